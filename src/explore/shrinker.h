/* Looks for a shorter and simpler history that fails as a given one did. It first drops many entries at once, then one
 * at a time, and then the keys that they can do without. It takes it that a history which passes still does with less.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>

struct shrinker;

/* The history is tidy, and is borrowed until shrinker_free. `blamed` names the alert that went wrong, or is NULL. */
struct shrinker *shrinker_new(json_t *history, const char *blamed);

/* Takes NULL. */
void shrinker_free(struct shrinker *shrinker);

/* A new history to try, or NULL when there is none left. */
json_t *shrinker_next(struct shrinker *shrinker);

/* What came of the last one. `run` is NULL unless it failed in the same way. */
void shrinker_take(struct shrinker *shrinker, json_t *run);
