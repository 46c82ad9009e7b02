/* All that a run's outcome depends on. A run that has ended is kept as JSON, so it is read back into this whenever a
 * check changes. */
#pragma once

#include "results/check_result.h"
#include "util/field.h"

/* The texts are borrowed, and each is empty if it does not apply. */
struct run_result {
    const char *case_id, *radio, *point;
    const char *inapplicable, *interrupted, *untried; /* the first two outweigh a failure, and the third does not */
    bool ended, missed_step;
    struct check_list checks;
};

/* Borrows from the run. The checks need check_list_free. */
struct run_result run_result_read(json_t *run);

/* Sets the run's `checks` and `counts`; and, if it has ended, its `outcome`, `verdict` and `reason`. */
void run_result_write(const struct run_result *result, json_t *run);

/* Whether one of a waiver's globs names the check. One such as "*.once" means the check of that name in every step, so
 * it does not name "always.once". */
bool waiver_names(json_t *globs, const char *check_id);

/* A waiver is {check, cases, reason}, with globs, and may have a `radio`. With that it is for the runs on that radio
 * alone: not for one on both, nor for an episode, where the fault may be on the other. */
bool waiver_is_for(json_t *waiver, const char *case_id, const char *radio);

/* Gives the reason of the first that covers the check, or NULL. */
const char *waivers_cover(json_t *waivers, const char *case_id, const char *radio, const char *check_id);

/* Turns each failure that a waiver covers into "waived", and with it those that have the same cause. */
void run_result_waive(struct run_result *result, json_t *waivers);

/* Takes a person's word on a check: `word` is {check, result, note}. A refusal changes nothing. */
bool run_result_take_word(struct run_result *result, const struct field *word, const char *time);

/* Gives a run from a journal of version 1 the members that it lacks. Its point was never judged, so it cannot pass. */
void run_upgrade(json_t *run);
