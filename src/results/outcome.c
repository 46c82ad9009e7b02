#include "results/outcome.h"

#include "results/faults.h"

const char *const outcome_names[] = {"pass", "waived", "open", "fail", "inconclusive", "not-applicable", NULL};

/* The log and the status can each show an off-wire point. */
static bool is_alternative(const struct check_result *check)
{
    return check->source == SOURCE_LOG || check->source == SOURCE_STATUS;
}

/* Whether the point was judged and held. If not, `*gap` is the check that is to blame, or NULL if there is none. */
static bool point_held(const struct check_list *sorted, const struct check_result **gap)
{
    bool any = false, shown = false;
    const struct check_result *unshown = NULL;
    *gap = NULL;
    for (size_t i = 0; i < sorted->all.count && sorted->all.items[i].point; i++) {
        const struct check_result *check = &sorted->all.items[i];
        bool passed = check->result == RESULT_PASS;
        any |= passed;
        if (is_alternative(check) && check->result != RESULT_WAIVED && check->result != RESULT_FAIL) {
            shown |= passed;
            unshown = unshown || passed ? unshown : check;
        } else if (!passed && !*gap) {
            *gap = check;
        }
    }
    if (!*gap && !shown)
        *gap = unshown;
    return any && !*gap;
}

static void add_check(struct buf *out, const struct check_result *check)
{
    size_t len = strlen(check->text);
    buf_add(out, check->text, len - (len && check->text[len - 1] == '.'));
    if (check->word_time) {
        buf_printf(out, " (a person's word: %s%s%s)", result_names[check->result],
                   *or_empty(check->word_note) ? ", " : "", or_empty(check->word_note));
    } else if (check->result == RESULT_MANUAL) {
        buf_add_text(out, " (to check by hand)");
    } else if (*or_empty(check->expected)) {
        buf_add_text(out, " (expected ");
        check_quote(check, check->expected, out);
        buf_add_text(out, "; seen ");
        check_quote(check, check->seen, out);
        buf_add_text(out, ")");
    } else if (*or_empty(check->seen) && !check->lacks) {
        buf_printf(out, " (%s)", check->seen);
    }
    buf_add_text(out, check->result == RESULT_WAIVED ? ", which is waived." : ".");
}

/* The point comes first. Then the check that explains others, and then the greater harm. */
static int gravity_of(const struct check_list *checks, const struct check_result *check)
{
    return FAULT_KINDS * (2 * check->point + (fault_lead(checks, check) == check)) - (int)fault_shown_by(checks, check);
}

static const struct check_result *gravest_failure(const struct check_list *sorted)
{
    const struct check_result *gravest = NULL;
    for (size_t i = 0; i < sorted->all.count; i++) {
        const struct check_result *check = &sorted->all.items[i];
        if (check->result == RESULT_FAIL && (!gravest || gravity_of(sorted, check) > gravity_of(sorted, gravest)))
            gravest = check;
    }
    return gravest;
}

/* Failures that have a cause of their own, besides that one's. */
static size_t count_other_causes(const struct check_list *checks, const struct check_result *failed)
{
    size_t count = 0;
    for (size_t i = 0; i < checks->all.count; i++) {
        const struct check_result *check = &checks->all.items[i];
        count +=
            check->result == RESULT_FAIL && fault_lead(checks, check) == check && check != fault_lead(checks, failed);
    }
    return count;
}

static void explain_failure(const struct run_result *result, const struct check_list *sorted,
                            const struct check_result *failed, bool held, struct buf *reason)
{
    size_t more = count_other_causes(sorted, failed);
    if (failed->point)
        buf_printf(reason, "The point is not met: %s. This check failed: ", result->point);
    else
        buf_printf(reason, "The point %s this check failed: ", held ? "held, but" : "was not judged, and");
    add_check(reason, failed);
    if (more)
        buf_printf(reason, " So did %zu more.", more);
    if (*result->untried)
        buf_printf(reason, " %s", result->untried);
}

void outcome_add_unjudged_sources(const struct check_list *checks, struct buf *out)
{
    const enum source sources[] = {SOURCE_LOG, SOURCE_STATUS};
    for (size_t at = 0; at < ARRAY_LEN(sources); at++) {
        bool asked = false, held = false;
        for (size_t i = 0; i < checks->all.count; i++) {
            const struct check_result *check = &checks->all.items[i];
            bool counts = check->point && check->source == sources[at];
            asked |= counts;
            held |= counts && check->result == RESULT_PASS;
        }
        if (asked && !held)
            buf_printf(out, " That is judged without the CBC's %s.", source_names[sources[at]]);
    }
}

static enum outcome explain_pass(const struct run_result *result, struct buf *reason)
{
    const struct check_list *checks = &result->checks;
    size_t waived = check_list_count(checks, RESULT_WAIVED), manual = check_list_count(checks, RESULT_MANUAL),
           unchecked = check_list_count(checks, RESULT_UNCHECKED);
    bool by_word = false;
    for (size_t i = 0; i < checks->all.count; i++) {
        const struct check_result *check = &checks->all.items[i];
        by_word |= check->point && check->result == RESULT_PASS && check->word_time;
    }
    buf_printf(reason, "The point held%s: %s.", by_word ? ", by a person's word" : "", result->point);
    outcome_add_unjudged_sources(checks, reason);
    if (waived)
        buf_printf(reason, " Waivers cover %zu failed check%s.", waived, waived == 1 ? "" : "s");
    if (manual)
        buf_printf(reason, " %zu check%s left for a person.", manual, manual == 1 ? " is" : "s are");
    if (unchecked)
        buf_printf(reason, " %zu check%s could not be made.", unchecked, unchecked == 1 ? "" : "s");
    return waived ? OUTCOME_WAIVED : OUTCOME_PASS;
}

static enum outcome decide_by_checks(const struct run_result *result, const struct check_list *sorted,
                                     struct buf *reason)
{
    const struct check_result *gap, *failed = gravest_failure(sorted);
    /* If a missed step is waived, those after it must not count as seen. */
    bool held = point_held(sorted, &gap) && !*result->untried && !result->missed_step;
    if (failed) {
        explain_failure(result, sorted, failed, held, reason);
        return OUTCOME_FAIL;
    }
    if (*result->untried) {
        buf_add_text(reason, result->untried);
        return OUTCOME_INCONCLUSIVE;
    }
    if (held)
        return explain_pass(result, reason);
    buf_printf(reason, "Nothing failed, but the point was not judged: %s.", result->point);
    if (gap) {
        buf_add_text(reason, " It turns on this: ");
        add_check(reason, gap);
    }
    return OUTCOME_OPEN;
}

enum outcome outcome_decide(const struct run_result *result, struct buf *reason)
{
    if (*result->inapplicable || *result->interrupted) {
        buf_add_text(reason, *result->inapplicable ? result->inapplicable : result->interrupted);
        return *result->inapplicable ? OUTCOME_NOT_APPLICABLE : OUTCOME_INCONCLUSIVE;
    }
    struct check_list sorted = {0};
    for (size_t i = 0; i < result->checks.all.count; i++)
        vec_push(&sorted.all, result->checks.all.items[i]);
    check_list_sort(&sorted);
    enum outcome outcome = decide_by_checks(result, &sorted, reason);
    check_list_free(&sorted);
    return outcome;
}

enum outcome outcome_verdict(enum outcome outcome)
{
    return outcome <= OUTCOME_OPEN ? OUTCOME_PASS : outcome == OUTCOME_FAIL ? OUTCOME_FAIL : OUTCOME_INCONCLUSIVE;
}
