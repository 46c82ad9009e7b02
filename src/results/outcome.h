/* What a run's checks come to. */
#pragma once

#include "results/run_result.h"

enum outcome {
    OUTCOME_PASS,
    OUTCOME_WAIVED,
    OUTCOME_OPEN,
    OUTCOME_FAIL,
    OUTCOME_INCONCLUSIVE,
    OUTCOME_NOT_APPLICABLE,
};
extern const char *const outcome_names[];

/* For a run that has ended. Adds the reason, in sentences. */
enum outcome outcome_decide(const struct run_result *result, struct buf *reason);

/* OUTCOME_PASS, OUTCOME_FAIL or OUTCOME_INCONCLUSIVE. */
enum outcome outcome_verdict(enum outcome outcome);

/* The log or the status alone lets a point hold, and nobody may take that for both. Adds a sentence, after a space, for
 * each of the two that the point asks for and that did not hold. */
void outcome_add_unjudged_sources(const struct check_list *checks, struct buf *out);
