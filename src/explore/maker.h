/* Makes up episodes. Of many drafts it takes the one that, for its time, has the most entries meeting circumstances
 * that they have seldom met. It learns nothing from the CBC, so a seed fixes the episodes. */
#pragma once

#include "explore/draft.h"

/* A zeroed one with a seed is ready. */
struct maker {
    struct rng rng;
    size_t episodes;                          /* with both radios */
    double meetings[2][KINDS][CIRCUMSTANCES]; /* how often so far, by `doubled` */
    size_t turns[KINDS];                      /* an option's forms are taken in turn */
};

/* A new history that fits the CBC. The kinds have been fitted. */
json_t *maker_next(struct maker *maker, const struct kinds *kinds, const struct binding *binding);
