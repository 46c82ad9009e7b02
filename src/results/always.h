/* The checks that every driven run has, in order of harm; and the ways in which a CBC can break them. */
#pragma once

#include "results/check_result.h"
#include "util/duration.h"

enum always_check {
    ALWAYS_ASKED,
    ALWAYS_REACHES,
    ALWAYS_ENDS,
    ALWAYS_ONCE,
    ALWAYS_TIMING,
    ALWAYS_STATUS,
    ALWAYS_UNDERSTANDS,
    ALWAYS_IN_TIME,
    ALWAYS_CHECKS
};

/* "always.asked" and so on, then NULL. */
extern const char *const always_ids[];

enum violation_kind {
    VIOLATION_UNKNOWN_WRITE,
    VIOLATION_IDENTIFIER,
    VIOLATION_TEXT,
    VIOLATION_LATER_PAGE,
    VIOLATION_LANGUAGE,
    VIOLATION_EXTRA_CELLS,
    VIOLATION_MISSING,
    VIOLATION_NOT_RELOADED,
    VIOLATION_STOPPED,
    VIOLATION_COORDINATES,
    VIOLATION_ENDS_EARLY,
    VIOLATION_STAYS,
    VIOLATION_CAME_BACK,
    VIOLATION_SECOND_SERIAL,
    VIOLATION_REUSED_SERIAL,
    VIOLATION_PERIOD,
    VIOLATION_ENDS_LATE,
    VIOLATION_STATUS,
    VIOLATION_NOT_UNDERSTOOD,
    VIOLATION_SLOW,
    VIOLATION_KINDS
};

struct violation {
    enum violation_kind kind;
    uint64_t run;     /* that submitted the alert */
    uint64_t message; /* that caused it, or 0 */
    size_t step;      /* that the message is part of, or SIZE_MAX; for the run to set */
    bool plain;       /* the alert is a plain one */
    char *seen;       /* names the alert, the cells, the time and the cause */
};

typedef VEC(struct violation) violation_vec;

void violations_free(violation_vec *violations);

/* What a run's checks of the ledger come to. A zeroed one has passed them all. */
struct always_results {
    const char *radio; /* of the run, which a waiver may ask for */
    violation_vec violations;
    const char *unchecked[ALWAYS_CHECKS]; /* why one with no violation was not judged: a constant, or NULL */
    bool has_limits;                      /* without them there is no ALWAYS_IN_TIME */
};

/* Adds the checks to a list that has the case's own. Where one of those failed for the same message, one of the two
 * names the other in `same_cause_as`. `waivers` are as for waivers_cover. */
void always_add_checks(const struct always_results *results, json_t *waivers, const char *case_id,
                       struct check_list *checks);

/* Fails the check of a run that has ended. False if it had failed already. */
bool always_add_late(const struct violation *violation, struct check_list *checks);
