#include "results/always.h"

#include <fnmatch.h>

#include "results/faults.h"
#include "results/run_result.h"

const char *const always_ids[] = {"always.asked",       "always.reaches", "always.ends",
                                  "always.once",        "always.timing",  "always.status",
                                  "always.understands", "always.in-time", NULL};

static const char *const always_texts[ALWAYS_CHECKS] = {
    [ALWAYS_ASKED] = "Nothing goes on air that was not asked for",
    [ALWAYS_REACHES] = "Every cell that was asked for carries the alert until its end",
    [ALWAYS_ENDS] = "What is cancelled, replaced or expired leaves the air, and stays off",
    [ALWAYS_ONCE] = "A handset that stays shows each text once",
    [ALWAYS_TIMING] = "The period is as asked, and no broadcast is later than asked",
    [ALWAYS_STATUS] = "The CBC's status agrees with what the MMEs have told it",
    [ALWAYS_UNDERSTANDS] = "The CBC understands every PDU that is well formed",
    [ALWAYS_IN_TIME] = "Alerts go on air and off it within the CBC file's limits",
};

/* Checks that released CBC files may waive. Each now stands beside the check of the ledger that has taken its place. */
static const struct check_result submitted = {.id = "cbe.submitted",
                                              .text = "The CBC writes only the alerts that were submitted",
                                              .result = RESULT_FAIL},
                                 kept = {.id = "cbe.kept",
                                         .text = "The CBC leaves the alert on air until it is cancelled",
                                         .result = RESULT_FAIL},
                                 cleared = {.id = "cbe.cleared",
                                            .text = "The cancellation takes the alert off the air",
                                            .result = RESULT_WARN};

#define OF_A_MISSING_TEXT                                                                                              \
    "seen", "cells", "leaves", "reach", "area", "same.area", "well_formed", "text", "warning-message-content",         \
        "warning-type", "different.reference", "different.serial"

/* `own` has globs for the checks of a step that look at the same thing, without the step's name. */
static const struct {
    enum always_check check;
    enum fault_kind fault;
    const char *const *own;
    const struct check_result *released;
} kinds[VIOLATION_KINDS] = {
    [VIOLATION_UNKNOWN_WRITE] = {ALWAYS_ASKED, FAULT_UNSUBMITTED, NAMES("text", "message_identifier", "alert_type"),
                                 &submitted},
    [VIOLATION_IDENTIFIER] = {ALWAYS_ASKED, FAULT_LEVEL, NAMES("message_identifier", "alert_type", "same.identifier"),
                              &submitted},
    [VIOLATION_TEXT] = {ALWAYS_ASKED, FAULT_TEXT, NAMES("text", "same.text"), &submitted},
    [VIOLATION_LATER_PAGE] = {ALWAYS_ASKED, FAULT_LATER_PAGE, NAMES("text", "same.text"), &submitted},
    [VIOLATION_LANGUAGE] = {ALWAYS_ASKED, FAULT_LANGUAGE, NAMES("*language")},
    [VIOLATION_EXTRA_CELLS] = {ALWAYS_ASKED, FAULT_EXTRA_CELLS, NAMES("cells", "leaves", "area", "same.area")},
    [VIOLATION_MISSING] = {ALWAYS_REACHES, FAULT_MISSING, NAMES(OF_A_MISSING_TEXT)},
    [VIOLATION_NOT_RELOADED] = {ALWAYS_REACHES, FAULT_NOT_RELOADED, NAMES(OF_A_MISSING_TEXT)},
    [VIOLATION_STOPPED] = {ALWAYS_REACHES, FAULT_STOPPED,
                           NAMES("seen", "cells", "leaves", "area", "stop-all-indicator", "concurrent-*", "order"),
                           &kept},
    [VIOLATION_COORDINATES] = {ALWAYS_REACHES, FAULT_COORDINATES},
    [VIOLATION_ENDS_EARLY] = {ALWAYS_REACHES, FAULT_ENDS_EARLY, NAMES("*count", "runs")},
    [VIOLATION_STAYS] = {ALWAYS_ENDS, FAULT_STAYS,
                         NAMES("seen", "same.identifier", "same.serial", "cells", "leaves", "area", "well_formed"),
                         &cleared},
    [VIOLATION_CAME_BACK] = {ALWAYS_ENDS, FAULT_CAME_BACK, NAMES("cells", "leaves", "area")},
    [VIOLATION_SECOND_SERIAL] = {ALWAYS_ONCE, FAULT_SECOND_SERIAL, NAMES("same.serial", "same.reference")},
    [VIOLATION_REUSED_SERIAL] = {ALWAYS_ONCE, FAULT_REUSED_SERIAL,
                                 NAMES("different.reference", "different.serial", "different.code",
                                       "different.update")},
    [VIOLATION_PERIOD] = {ALWAYS_TIMING, FAULT_PERIOD, NAMES("seen", "period", "*.period", "same.timing")},
    [VIOLATION_ENDS_LATE] = {ALWAYS_TIMING, FAULT_ENDS_LATE, NAMES("*count", "runs")},
    [VIOLATION_STATUS] = {ALWAYS_STATUS, FAULT_STATUS},
    [VIOLATION_NOT_UNDERSTOOD] = {ALWAYS_UNDERSTANDS, FAULT_NOT_UNDERSTOOD},
    [VIOLATION_SLOW] = {ALWAYS_IN_TIME, FAULT_SLOW},
};

void violations_free(violation_vec *violations)
{
    for (size_t i = 0; i < violations->count; i++)
        free(violations->items[i].seen);
    vec_free(violations);
}

static bool tells_the_same(const struct check_result *own, const struct violation *violation)
{
    if (violation->kind == VIOLATION_STATUS)
        return own->source == SOURCE_STATUS;
    if (own->source == SOURCE_WORKING)
        return violation->plain && (violation->kind == VIOLATION_MISSING || violation->kind == VIOLATION_NOT_RELOADED ||
                                    violation->kind == VIOLATION_STAYS);
    /* A plain alert has no steps, and a flaw that shows in a step shows in it too. */
    bool same_message = violation->plain || !violation->message || !own->message ||
                        own->message == violation->message || (own->of_step && own->step == violation->step);
    const char *dot = strchr(own->id, '.');
    for (const char *const *glob = kinds[violation->kind].own; same_message && dot && glob && *glob; glob++)
        if (!fnmatch(*glob, dot + 1, 0))
            return true;
    return false;
}

/* Violations come in order of harm, so that check keeps the first that is traced to it. */
static const char *trace_to_own_failure(struct check_list *checks, size_t count, const struct violation *violation)
{
    for (struct check_result *own = checks->all.items; own && own < checks->all.items + count; own++) {
        if (own->result != RESULT_FAIL || !tells_the_same(own, violation))
            continue;
        own->fault = own->fault ? own->fault : fault_rows[kinds[violation->kind].fault].name;
        return own->id;
    }
    return NULL;
}

/* The case's check that has told of the violation already, or the released one if a waiver names that; or NULL. */
static const char *find_cause(const struct violation *violation, json_t *waivers, const char *case_id,
                              const char *radio, struct check_list *checks, size_t own_count)
{
    const char *own = trace_to_own_failure(checks, own_count, violation);
    if (own || !kinds[violation->kind].released)
        return own;
    struct check_result released = *kinds[violation->kind].released;
    bool waived = released.result == RESULT_FAIL && waivers_cover(waivers, case_id, radio, released.id);
    released.source = SOURCE_CBE;
    released.fault = fault_rows[kinds[violation->kind].fault].name;
    released.seen = violation->seen;
    released.message = violation->message;
    released.same_cause_as = waived ? NULL : always_ids[kinds[violation->kind].check];
    if (!check_list_find(checks, released.id))
        check_list_add(checks, &released);
    return waived ? released.id : NULL;
}

/* A stray message and what a handset shows say less of the harm than the ledger does. */
static void point_to_ledger(const struct violation *violation, struct check_list *checks, size_t own_count)
{
    enum always_check check = kinds[violation->kind].check;
    for (size_t i = 0; i < own_count; i++) {
        struct check_result *own = &checks->all.items[i];
        bool same = own->source == SOURCE_HANDSET ? check <= ALWAYS_ONCE
                                                  : !own->of_step && own->message && own->message == violation->message;
        if (same && own->result == RESULT_FAIL && !own->same_cause_as)
            own->same_cause_as = always_ids[check];
    }
}

static struct check_result passed(enum always_check check)
{
    return (struct check_result){.id = always_ids[check], .text = always_texts[check], .source = SOURCE_LEDGER};
}

static struct check_result failed(const struct violation *violation)
{
    struct check_result result = passed(kinds[violation->kind].check);
    result.result = RESULT_FAIL;
    result.fault = fault_rows[kinds[violation->kind].fault].name;
    result.seen = violation->seen;
    result.message = violation->message;
    return result;
}

void always_add_checks(const struct always_results *results, json_t *waivers, const char *case_id,
                       struct check_list *checks)
{
    size_t own_count = checks->all.count;
    for (enum always_check check = 0; check < ALWAYS_CHECKS; check++) {
        if (check == ALWAYS_IN_TIME && !results->has_limits)
            continue;
        struct check_result result = passed(check);
        if ((result.seen = results->unchecked[check]))
            result.result = RESULT_UNCHECKED;
        /* It shows the first violation that nothing else tells of; or else the first that no waiver covers. */
        int shown = 0;
        for (size_t i = 0; i < results->violations.count; i++) {
            const struct violation *violation = &results->violations.items[i];
            if (kinds[violation->kind].check != check)
                continue;
            const char *cause = find_cause(violation, waivers, case_id, results->radio, checks, own_count);
            int rank = !cause ? 3 : waivers_cover(waivers, case_id, results->radio, cause) ? 1 : 2;
            if (!cause)
                point_to_ledger(violation, checks, own_count);
            if (rank > shown) {
                shown = rank;
                result = failed(violation);
                result.same_cause_as = cause;
            }
        }
        check_list_add(checks, &result);
    }
}

bool always_add_late(const struct violation *violation, struct check_list *checks)
{
    struct check_result late = failed(violation), *known = check_list_find(checks, late.id);
    if (!known || (!known->same_cause_as && (known->result == RESULT_FAIL || known->result == RESULT_WAIVED)))
        return false;
    late.seen = arena_strdup(&checks->texts, late.seen);
    late.point = known->point;
    late.late = true;
    *known = late;
    return true;
}
