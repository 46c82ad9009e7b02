/* A case's named values. A scalar that is exactly "$name" stands for one. */
#pragma once

#include "util/field.h"
#include "util/members.h"

/* A new copy of `tree` in which each reference is replaced from the object `values`, whose own references are followed
 * too. One that has no value becomes a blank. NULL if the values refer to each other without end. */
json_t *values_resolve(json_t *tree, json_t *values);

/* A new copy of a resolved `tree`, with its blanks filled from `given` where it has them. Those are taken literally,
 * and shared, since they may be large. */
json_t *values_supply(json_t *tree, json_t *given);

/* Sets a key in the object `names` for each blank in `tree`. */
void values_find_blanks(json_t *tree, json_t *names);

/* Every name that a tester may give under `expect`, then NULL. */
extern const char *const values_expectable[];
