/* The kinds of fault that failed checks tell of, in order of harm; and which check of a run explains which. */
#pragma once

#include "results/check_result.h"

enum harm {
    HARM_FALSE_ALERT,
    HARM_MISSED_ALERT,
    HARM_UNENDED_ALERT,
    HARM_REPEAT,
    HARM_TIMING,
    HARM_STATUS,
    HARM_CRASH,
    HARM_NOT_UNDERSTOOD,
    HARM_DELAY,
    HARM_LOG,
    HARM_FORM,
};
extern const char *const harm_names[], *const harm_titles[];

enum fault_kind {
    FAULT_UNSUBMITTED,
    FAULT_LEVEL,
    FAULT_TEXT,
    FAULT_LATER_PAGE,
    FAULT_LANGUAGE,
    FAULT_EXTRA_CELLS,
    FAULT_MISSING,
    FAULT_NOT_RELOADED,
    FAULT_STOPPED,
    FAULT_COORDINATES,
    FAULT_ENDS_EARLY,
    FAULT_STAYS,
    FAULT_CAME_BACK,
    FAULT_SECOND_SERIAL,
    FAULT_REUSED_SERIAL,
    FAULT_PERIOD,
    FAULT_ENDS_LATE,
    FAULT_SAYS_ON_AIR,
    FAULT_SAYS_EVERYWHERE,
    FAULT_SAYS_STOPPED,
    FAULT_STATUS,
    FAULT_STAYS_AWAY,
    FAULT_STOPS_WORKING,
    FAULT_NOT_UNDERSTOOD,
    FAULT_SLOW,
    FAULT_NOT_LOGGED,
    FAULT_NOT_NAMED,
    FAULT_ROUTING,
    FAULT_FORM,
    FAULT_KINDS
};

struct fault_row {
    const char *name;
    enum harm harm;
    const char *effect;        /* a sentence on what the public or the operator would meet */
    const char *const *checks; /* globs of those that look for it, or NULL */
};
extern const struct fault_row fault_rows[FAULT_KINDS];

/* FAULT_FORM for a name that is none. */
enum fault_kind fault_named(const char *name);

/* The kind that a check of that id looks for, or FAULT_FORM. */
enum fault_kind fault_sought_by(const char *id);

static inline bool fault_is_on_air(enum fault_kind kind)
{
    return fault_rows[kind].harm <= HARM_TIMING;
}

/* What a failed check shows by itself. In a run with a ledger, only that can show harm on air. */
enum fault_kind fault_shown_by(const struct check_list *checks, const struct check_result *failed);

/* The failed check that explains this one, which may be itself. This only orders what is shown: unlike
 * `same_cause_as`, it does not widen a waiver. */
const struct check_result *fault_lead(const struct check_list *checks, const struct check_result *failed);
