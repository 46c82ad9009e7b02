/* One failure, from the episode that showed it to the case that is handed back: it is shrunk, tried again, and put in
 * words. */
#pragma once

#include "explore/kinds.h"
#include "explore/shrinker.h"

enum { CONFIRMING_TRIES = 3 };

struct failure {
    char *check;
    json_t *history, *run; /* the shortest that has failed, cut; and that run */
    sim_time took;         /* that run */

    json_t *earlier;           /* the history of an earlier episode that may have a part in it; or NULL */
    json_t *whole;             /* what the shrinker works on */
    struct shrinker *shrinker; /* NULL once it is being confirmed */
    bool reproduced;
    unsigned shrinks, tries, failed;
};

/* The id of the check for which the run of an episode counts as a failure, borrowed from it; or NULL. */
const char *failure_check_of(json_t *run);

/* Whether the two ids stand for one kind of failure. */
bool failure_is_of(const char *check, const char *other);

/* `history` is the episode's. All are borrowed. */
struct failure *failure_new(json_t *history, json_t *run, json_t *earlier, sim_time took);

/* Takes NULL. */
void failure_free(struct failure *failure);

/* A new history to try; or NULL once all are done. `left` is the time that the exploration has, or NEVER. */
json_t *failure_next(struct failure *failure, const struct binding *binding, sim_time left);

/* What came of that history. */
void failure_take(struct failure *failure, json_t *history, json_t *run, sim_time took);

/* What the check saw in the run, borrowed. */
json_t *failure_seen(const struct failure *failure);
