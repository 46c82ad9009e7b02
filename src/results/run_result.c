#include "results/run_result.h"

#include "results/always.h"
#include "results/outcome.h"
#include "results/run_radio.h"
#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

enum { LONGEST_NOTE = 2000 };

struct run_result run_result_read(json_t *run)
{
    struct run_result result = {.case_id = member_text(run, "case"),
                                .radio = run_radio(run),
                                .point = member_text(run, "point"),
                                .inapplicable = member_text(run, "inapplicable"),
                                .interrupted = member_text(run, "interrupted"),
                                .untried = member_text(run, "untried"),
                                .ended = member_is(run, "state", "ended")};
    EACH_ITEM (step, json_object_get(run, "steps"))
        result.missed_step |= member_is(step, "state", "missed");
    check_list_from_json(json_object_get(run, "checks"), &result.checks);
    return result;
}

void run_result_write(const struct run_result *result, json_t *run)
{
    json_t *counts = json_object();
    for (enum result each = 0; each < RESULTS; each++)
        json_object_set_new(counts, result_names[each],
                            json_integer((json_int_t)check_list_count(&result->checks, each)));
    json_object_set_new(run, "checks", check_list_to_json(&result->checks));
    json_object_set_new(run, "counts", counts);
    if (!result->ended)
        return;
    struct buf reason = {0};
    enum outcome outcome = outcome_decide(result, &reason);
    json_object_set_new(run, "outcome", json_string(outcome_names[outcome]));
    json_object_set_new(run, "verdict", json_string(outcome_names[outcome_verdict(outcome)]));
    json_object_set_new(run, "reason", text_to_json(buf_text(&reason)));
    buf_free(&reason);
}

bool waiver_names(json_t *globs, const char *check_id)
{
    bool always = text_index(check_id, always_ids) >= 0;
    EACH_ITEM (glob, globs)
        if (globs_match(glob, check_id) && !(always && !strncmp(text_of(glob), "*.", 2)))
            return true;
    return false;
}

bool waiver_is_for(json_t *waiver, const char *case_id, const char *radio)
{
    return globs_match(json_object_get(waiver, "cases"), case_id) &&
           (!json_object_get(waiver, "radio") ||
            (member_is(waiver, "radio", or_empty(radio)) && strcmp(case_id, "EPISODE") != 0));
}

const char *waivers_cover(json_t *waivers, const char *case_id, const char *radio, const char *check_id)
{
    EACH_ITEM (waiver, waivers)
        if (waiver_names(json_object_get(waiver, "check"), check_id) && waiver_is_for(waiver, case_id, radio))
            return member_text(waiver, "reason");
    return NULL;
}

/* A chain of causes is short: from a handset to the ledger, and from there to a step. */
static const char *find_waiver(const struct run_result *result, const struct check_result *check, json_t *waivers)
{
    enum { LONGEST_CHAIN = 3 };
    const char *reason = NULL;
    for (int hops = 0; check && !reason && hops < LONGEST_CHAIN; hops++) {
        reason = waivers_cover(waivers, result->case_id, result->radio, check->id);
        if (!reason && check->counts_as)
            reason = waivers_cover(waivers, result->case_id, result->radio, check->counts_as);
        check = check_list_find(&result->checks, or_empty(check->same_cause_as));
    }
    return reason;
}

void run_result_waive(struct run_result *result, json_t *waivers)
{
    for (size_t i = 0; i < result->checks.all.count; i++) {
        struct check_result *check = &result->checks.all.items[i];
        if (check->result == RESULT_FAIL && (check->waiver = find_waiver(result, check, waivers)))
            check->result = RESULT_WAIVED;
    }
}

/* What the judge has measured, a person cannot overrule. */
static bool is_for_a_person(const struct check_result *check)
{
    return check->result == RESULT_MANUAL || check->word_time ||
           (check->result == RESULT_UNCHECKED && check->source <= SOURCE_STATUS);
}

bool run_result_take_word(struct run_result *result, const struct field *word, const char *time)
{
    static const enum result results[] = {RESULT_PASS, RESULT_FAIL, RESULT_NOT_APPLICABLE};
    const struct field *id = FIELD(word, "check"), *note = FIELD(word, "note");
    int choice = 0;
    if (!field_object(word, "a person's word on a check", NAMES("check", "result", "note")) || !field_required(id) ||
        !field_required(FIELD(word, "result")) ||
        !field_choice(FIELD(word, "result"), NAMES("pass", "fail", "not-applicable"), &choice))
        return false;
    if (note->value && (!json_is_string(note->value) || json_string_length(note->value) > LONGEST_NOTE))
        return field_expected(note, "text of at most %d octets", LONGEST_NOTE);
    struct check_result *check = check_list_find(&result->checks, text_of(id->value));
    if (!check)
        return field_expected(id, "the id of one of the run's checks");
    if (!is_for_a_person(check))
        return field_fail(id, "%s is not a manual check, so a person cannot decide it", check->id);
    check->result = results[choice];
    check->word_time = arena_strdup(&result->checks.texts, time);
    check->word_note = arena_strdup(&result->checks.texts, text_of(note->value));
    check->waiver = NULL;
    return true;
}

void run_upgrade(json_t *run)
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
