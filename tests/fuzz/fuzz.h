/* What the fuzz targets share. docs/testing.md says how to run them. */
#pragma once

#include <jansson.h>

#include "mme/sim.h"

/* Each target defines it. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define INVARIANT(condition) ((condition) ? (void)0 : invariant_broken(__FILE__, __LINE__, #condition))
_Noreturn void invariant_broken(const char *file, int line, const char *condition);

/* An input is a script. Its steps are parted by a line end and "@", so that a mutation inside one spares the others.
 * If it starts with "*", the next two octets are a width and a distance from the end. That piece of the first step is
 * repeated until the step has 256 KiB, on which a reader that takes quadratic time passes the limit for one input. */
struct step {
    uint8_t verb, operand; /* its first two octets */
    struct span rest;      /* a copy of its own, so that ASan sees a read past its end */
};

void play_steps(struct span script, void (*play)(void *context, const struct step *step), void *context);

/* The text is one line of UTF-8 that says something. */
void check_sentence(const char *text);

/* The tree is whole, and can be written. Releases it. */
void check_tree(json_t *json);

/* The network's lists and indexes agree with its cells. */
void check_network(const struct network *network);

/* The air's counters agree with what its cells hold at `now`. */
void check_air(const struct air *air, sim_time now);
