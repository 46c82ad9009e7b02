/* What an exploration keeps of its episodes, in a size that does not grow with their number. */
#pragma once

#include "explore/kinds.h"
#include "results/times.h"

struct tally {
    uint64_t episodes;
    json_t *outcomes;      /* an object of counts */
    json_t *unjudged;      /* the same, by the first few reasons for which episodes were not judged */
    json_t *live_alerts;   /* an array of the latest that the CBC may still hold */
    uint64_t tried[KINDS]; /* how often each met a live alert */
    bool status_judged;
    double needed_seconds;
    struct time_series times;
};

/* For a zeroed one. */
void tally_init(struct tally *tally);
void tally_free(struct tally *tally);

/* For every run, also one that tries a failure again. */
void tally_add_run(struct tally *tally, json_t *run);

/* For the run of an episode, which ended `elapsed` into the exploration. */
void tally_add_episode(struct tally *tally, const struct kinds *kinds, json_t *history, json_t *run, sim_time elapsed);

/* Sets the suite's `episodes`, `counts`, `live_alerts`, `needed_seconds`, `tried` and `times`, and adds to the notes.
 */
void tally_describe(const struct tally *tally, const struct kinds *kinds, json_t *suite, json_t *notes);
