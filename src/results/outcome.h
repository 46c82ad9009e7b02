/* What a run's checks come to. It all works on the run as JSON, so that a person's word can change the outcome long
 * after the run has ended. */
#pragma once

#include "util/field.h"

/* "pass", "waived", "open", "fail", "inconclusive", "not-applicable" */
extern const char *const outcome_names[];

/* In the reason of a run whose point held by the log alone, or by the status alone. */
#define UNJUDGED_HALF "That is judged without"

/* "pass", "fail", "warn", "manual", "unchecked", "waived", "not-applicable" */
extern const char *const result_names[];

/* Only the first three are needed. */
struct check_result {
    const char *id, *text, *result;
    const char *expected, *seen;
    const char *source; /* of source_names, or "person"; NULL for SBc */
    const char *lacks;  /* the expected value that nobody gave */
    bool point;
    const size_t *step;
    uint64_t message;
};

void checks_add(json_t *checks, const struct check_result *check);

/* Adds enough of the check's "expected" or "seen" for a sentence. Two that start alike are quoted from where they part.
 */
void check_quote(json_t *check, const char *key, struct buf *out);

/* A new array of the run's checks with the point first, and within that what most needs a reader. */
json_t *checks_in_order(json_t *run);

/* Turns each failure that one of the waivers covers into "waived". A waiver is {check, cases, reason}, with globs. */
void outcome_waive(json_t *run, json_t *waivers);

/* Sets `counts` from the checks; and, if the run has ended, `verdict`, `outcome` and `reason` from those and from
 * `interrupted`, `untried` and `inapplicable`. */
void outcome_decide(json_t *run);

/* Takes a person's word on a check: `word` is {check, result, note}. A refusal changes nothing. The caller decides
 * the run again. */
bool outcome_record(json_t *run, const struct field *word, const char *time);

/* Gives a run from a journal of version 1 the members that it lacks. Its point was never judged, so it cannot pass. */
void outcome_upgrade(json_t *run);
