#include "results/outcome.h"

#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

const char *const outcome_names[] = {"pass", "waived", "open", "fail", "inconclusive", "not-applicable", NULL};
const char *const result_names[] = {"pass", "fail", "warn", "manual", "unchecked", "waived", "not-applicable", NULL};

enum { LONGEST_NOTE = 2000, QUOTED_CHARACTERS = 200, LEAD_OCTETS = 20 };

void checks_add(json_t *checks, const struct check_result *check)
{
    /* clang-format off */
    json_array_append_new(checks, json_pack("{ss ss ss sb ss so so ss? so so}",
        "id", check->id,
        "text", check->text,
        "result", check->result,
        "point", check->point,
        "source", check->source ? check->source : "sbc",
        "expected", text_to_json(check->expected),
        "seen", text_to_json(check->seen),
        "lacks", check->lacks,
        "step", check->step ? json_integer((json_int_t)*check->step) : json_null(),
        "message", check->message ? json_integer((json_int_t)check->message) : json_null()));
    /* clang-format on */
}

json_t *checks_in_order(json_t *run)
{
    json_t *ordered = json_array();
    for (int point = 1; point >= 0; point--)
        for (const char *const *result =
                 NAMES("fail", "waived", "warn", "unchecked", "manual", "not-applicable", "pass");
             *result; result++)
            EACH_ITEM (check, json_object_get(run, "checks"))
                if (member_flag(check, "point") == point && member_is(check, "result", *result))
                    json_array_append(ordered, check);
    return ordered;
}

void outcome_waive(json_t *run, json_t *waivers)
{
    EACH_ITEM (check, json_object_get(run, "checks")) {
        bool fails = member_is(check, "result", "fail");
        EACH_ITEM (waiver, waivers) {
            if (fails && globs_match(json_object_get(waiver, "check"), member_text(check, "id")) &&
                globs_match(json_object_get(waiver, "cases"), member_text(run, "case"))) {
                json_object_set_new(check, "result", json_string("waived"));
                json_object_set_new(check, "waiver", json_string(member_text(waiver, "reason")));
                fails = false;
            }
        }
    }
}

/* The log and the status can each show an off-wire point. */
static bool is_alternative(json_t *check)
{
    return member_is(check, "source", "log") || member_is(check, "source", "status");
}

/* Whether the point was judged and held. If not, `*gap` is the check that is to blame, or NULL if there is none. */
static bool point_held(json_t *ordered, json_t **gap)
{
    bool any = false, shown = false;
    json_t *unshown = NULL;
    *gap = NULL;
    EACH_ITEM (check, ordered) {
        if (!member_flag(check, "point"))
            continue;
        bool passed = member_is(check, "result", "pass");
        any |= passed;
        if (is_alternative(check) && !member_is(check, "result", "waived") && !member_is(check, "result", "fail")) {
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

void check_quote(json_t *check, const char *key, struct buf *out)
{
    const char *expected = member_text(check, "expected"), *seen = member_text(check, "seen"),
               *value = member_text(check, key);
    size_t alike = 0;
    while (expected[alike] && expected[alike] == seen[alike])
        alike++;
    bool quoted = *value == '"', skips = alike > 4 * (size_t)LEAD_OCTETS && expected[alike] != seen[alike];
    if (skips) {
        for (value += alike - LEAD_OCTETS; (*value & 0xc0) == 0x80;)
            value++;
        buf_add_text(out, quoted ? "\"..." : "...");
    }
    struct buf part = {0};
    buf_add(&part, value, member_is(check, "source", "log") ? strcspn(value, "\n") : strlen(value));
    buf_add_text(&part, value[part.len] ? " ..." : "");
    size_t before = out->len;
    text_add_start(out, buf_text(&part), skips ? 3 * LEAD_OCTETS : QUOTED_CHARACTERS);
    buf_add_text(out, quoted && out->len - before != part.len ? "\"" : "");
    buf_free(&part);
}

static void add_values(struct buf *out, json_t *check)
{
    buf_add_text(out, " (expected ");
    check_quote(check, "expected", out);
    buf_add_text(out, "; seen ");
    check_quote(check, "seen", out);
    buf_add_text(out, ")");
}

static void add_check(struct buf *out, json_t *check)
{
    const char *text = member_text(check, "text"), *expected = member_text(check, "expected"),
               *seen = member_text(check, "seen");
    json_t *recorded = json_object_get(check, "recorded");
    size_t len = strlen(text);
    buf_add(out, text, len - (len && text[len - 1] == '.'));
    if (recorded)
        buf_printf(out, " (a person's word: %s%s%s)", member_text(check, "result"),
                   *member_text(recorded, "note") ? ", " : "", member_text(recorded, "note"));
    else if (member_is(check, "result", "manual"))
        buf_add_text(out, " (to check by hand)");
    else if (*expected)
        add_values(out, check);
    else if (*seen && !*member_text(check, "lacks"))
        buf_printf(out, " (%s)", seen);
    buf_add_text(out, member_is(check, "result", "waived") ? ", which is waived." : ".");
}

static void explain_failure(json_t *run, json_t *failed, bool held, struct buf *reason)
{
    long long more = member_number(json_object_get(run, "counts"), "fail") - 1;
    if (member_flag(failed, "point"))
        buf_printf(reason, "The point is not met: %s. This check failed: ", member_text(run, "point"));
    else
        buf_printf(reason, "The point %s this check failed: ", held ? "held, but" : "was not judged, and");
    add_check(reason, failed);
    if (more)
        buf_printf(reason, " So did %lld more.", more);
    if (*member_text(run, "untried"))
        buf_printf(reason, " %s", member_text(run, "untried"));
}

/* The log or the status alone lets the point hold, and nobody may take that for both. */
static void tell_of_unjudged_half(json_t *ordered, struct buf *reason)
{
    for (const char *const *source = NAMES("log", "status"); *source; source++) {
        bool asked = false, held = false;
        EACH_ITEM (check, ordered) {
            bool counts = member_flag(check, "point") && member_is(check, "source", *source);
            asked |= counts;
            held |= counts && member_is(check, "result", "pass");
        }
        if (asked && !held)
            buf_printf(reason, " " UNJUDGED_HALF " the CBC's %s.", *source);
    }
}

/* The first, except that a false belief is a graver fault than a gap in the log. */
static json_t *gravest_failure(json_t *ordered)
{
    json_t *gravest = NULL;
    EACH_ITEM (check, ordered) {
        bool graver = member_is(gravest, "source", "log") && member_is(check, "source", "status") &&
                      member_flag(check, "point") == member_flag(gravest, "point");
        if (member_is(check, "result", "fail") && (!gravest || graver))
            gravest = check;
    }
    return gravest;
}

static const char *decide(json_t *run, json_t *ordered, struct buf *reason)
{
    json_t *counts = json_object_get(run, "counts"), *gap;
    const char *untried = member_text(run, "untried");
    bool held = point_held(ordered, &gap) && !*untried;
    /* If a missed step is waived, those after it must not count as seen. */
    EACH_ITEM (step, json_object_get(run, "steps"))
        held &= !member_is(step, "state", "missed");
    for (const char *const *key = NAMES("inapplicable", "interrupted"); *key; key++) {
        buf_add_text(reason, member_text(run, *key));
        if (reason->len)
            return strcmp(*key, "interrupted") ? "not-applicable" : "inconclusive";
    }
    json_t *failed = gravest_failure(ordered);
    if (failed) {
        explain_failure(run, failed, held, reason);
        return "fail";
    }
    if (*untried) {
        buf_add_text(reason, untried);
        return "inconclusive";
    }
    if (!held) {
        buf_printf(reason, "Nothing failed, but the point was not judged: %s.", member_text(run, "point"));
        if (gap) {
            buf_add_text(reason, " It turns on this: ");
            add_check(reason, gap);
        }
        return "open";
    }
    long long waived = member_number(counts, "waived");
    bool by_word = false;
    EACH_ITEM (check, ordered)
        by_word |=
            member_flag(check, "point") && member_is(check, "result", "pass") && json_object_get(check, "recorded");
    buf_printf(reason, "The point held%s: %s.", by_word ? ", by a person's word" : "", member_text(run, "point"));
    tell_of_unjudged_half(ordered, reason);
    if (waived)
        buf_printf(reason, " Waivers cover %lld failed check%s.", waived, waived == 1 ? "" : "s");
    if (member_number(counts, "manual") || member_number(counts, "unchecked"))
        buf_printf(reason, " Not judged beside it: %lld manual, %lld unchecked.", member_number(counts, "manual"),
                   member_number(counts, "unchecked"));
    return waived ? "waived" : "pass";
}

void outcome_decide(json_t *run)
{
    json_t *counts = json_object();
    for (const char *const *result = result_names; *result; result++)
        json_object_set_new(counts, *result, json_integer(0));
    EACH_ITEM (check, json_object_get(run, "checks"))
        member_count_up(counts, member_text(check, "result"));
    json_object_set_new(run, "counts", counts);
    if (!member_is(run, "state", "ended"))
        return;

    json_t *ordered = checks_in_order(run);
    struct buf reason = {0};
    const char *outcome = decide(run, ordered, &reason);
    const char *verdict = !strcmp(outcome, "fail")                                    ? "fail"
                          : text_index(outcome, NAMES("pass", "waived", "open")) >= 0 ? "pass"
                                                                                      : "inconclusive";
    json_object_set_new(run, "outcome", json_string(outcome));
    json_object_set_new(run, "verdict", json_string(verdict));
    json_object_set_new(run, "reason", text_to_json(buf_text(&reason)));
    buf_free(&reason);
    json_decref(ordered);
}

/* What the judge has measured, a person cannot overrule. */
static bool is_for_a_person(json_t *check)
{
    return member_is(check, "result", "manual") || json_object_get(check, "recorded") ||
           (member_is(check, "result", "unchecked") && (is_alternative(check) || member_is(check, "source", "alarms")));
}

bool outcome_record(json_t *run, const struct field *word, const char *time)
{
    const char *const *results = NAMES("pass", "fail", "not-applicable");
    const struct field *id = FIELD(word, "check"), *note = FIELD(word, "note");
    int result = 0;
    if (!field_object(word, "a person's word on a check", NAMES("check", "result", "note")) || !field_required(id) ||
        !field_required(FIELD(word, "result")) || !field_choice(FIELD(word, "result"), results, &result))
        return false;
    if (note->value && (!json_is_string(note->value) || json_string_length(note->value) > LONGEST_NOTE))
        return field_expected(note, "text of at most %d octets", LONGEST_NOTE);
    EACH_ITEM (check, json_object_get(run, "checks")) {
        if (!member_is(check, "id", text_of(id->value)))
            continue;
        if (!is_for_a_person(check))
            return field_fail(id, "%s is not a manual check, so a person cannot decide it", text_of(id->value));
        json_object_set_new(check, "result", json_string(results[result]));
        json_object_set_new(check, "recorded", json_pack("{ss ss}", "time", time, "note", text_of(note->value)));
        json_object_del(check, "waiver");
        return true;
    }
    return field_expected(id, "the id of one of the run's checks");
}

void outcome_upgrade(json_t *run)
{
    if (json_object_get(run, "outcome"))
        return;
    bool passed = member_is(run, "verdict", "pass"), failed = member_is(run, "verdict", "fail");
    json_t *lacking = json_pack("{ss ss sn sn ss? sn sn}", "outcome", passed ? "open" : member_text(run, "verdict"),
                                "point", member_text(run, "title"), "suite", "driven", "interrupted",
                                passed || failed ? NULL : member_text(run, "reason"), "untried", "inapplicable");
    json_object_update_missing(run, lacking);
    json_decref(lacking);
    EACH_ITEM (check, json_object_get(run, "checks")) {
        lacking = json_pack("{sb ss sn}", "point", false, "source",
                            member_is(check, "result", "manual") ? "person" : "sbc", "lacks");
        json_object_update_missing(check, lacking);
        json_decref(lacking);
    }
}
