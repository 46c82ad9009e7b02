#include "runs/standings.h"

#include "results/run_radio.h"
#include "util/field.h"
#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

static bool has_judged(json_t *result)
{
    return text_index(member_text(result, "outcome"), NAMES("pass", "waived", "open", "fail")) >= 0 &&
           !member_flag(result, "rehearsal");
}

static bool takes_place_of(json_t *result, json_t *other)
{
    long long id = member_number(result, "id"), other_id = member_number(other, "id");
    return id == other_id || (has_judged(result) == has_judged(other) ? id > other_id : has_judged(result));
}

static bool is_earlier_iteration(json_t *result, json_t *other)
{
    return member_number(result, "iteration") < member_number(other, "iteration");
}

/* The standing of the run's case on its radio: {last_run, results}. */
static json_t *standing_of(json_t *standings, json_t *run)
{
    json_t *name = run_case_on_radio(run), *standing = json_object_get(standings, text_of(name));
    if (!standing)
        json_object_set_new(standings, text_of(name), standing = json_pack("{sn s[]}", "last_run", "results"));
    json_decref(name);
    return standing;
}

static void note_last_run(json_t *standing, json_t *run)
{
    if (member_number(run, "id") < member_number(json_object_get(standing, "last_run"), "id"))
        return;
    json_t *last = json_pack("{sI ss? ss?}", "id", (json_int_t)member_number(run, "id"), "verdict",
                             json_string_value(json_object_get(run, "verdict")), "outcome",
                             json_string_value(json_object_get(run, "outcome")));
    run_copy_radio(run, last);
    json_object_set_new(standing, "last_run", last);
}

void standings_take(json_t *standings, json_t *run)
{
    json_t *standing = standing_of(standings, run);
    note_last_run(standing, run);
    if (!*member_text(run, "outcome"))
        return;
    json_t *results = json_object_get(standing, "results"),
           *result = json_pack("{sI so? ss sb}", "id", (json_int_t)member_number(run, "id"), "iteration",
                               json_copy(json_object_get(json_object_get(run, "iteration"), "number")), "outcome",
                               member_text(run, "outcome"), "rehearsal", member_flag(run, "rehearsal"));
    run_copy_radio(run, result);
    EACH_ITEM (other, results) {
        if (member_number(other, "iteration") != member_number(result, "iteration"))
            continue;
        if (takes_place_of(result, other))
            json_array_set(results, other_index, result);
        json_decref(result);
        return;
    }
    json_array_append_new(results, result);
    sort_items(results, is_earlier_iteration);
}

static json_t *worst_of(json_t *results)
{
    const char *const *worst_first = NAMES("fail", "inconclusive", "open", "waived", "pass", "not-applicable");
    const char *worst = NULL;
    EACH_ITEM (result, results)
        if (!worst || text_index(member_text(result, "outcome"), worst_first) < text_index(worst, worst_first))
            worst = member_text(result, "outcome");
    return text_to_json(worst);
}

/* Sets the `last_run` and `outcome` of `part`, which has a radio, and adds its results to the list. */
static void describe_on_radio(json_t *standings, const char *id, json_t *part, json_t *results)
{
    json_t *name = json_sprintf("%s%s", id, run_radio_suffix(part)),
           *standing = json_object_get(standings, text_of(name)), *own = member_list(standing, "results");
    json_object_update_new(part,
                           json_pack("{so? so}", "last_run", json_deep_copy(json_object_get(standing, "last_run")),
                                     "outcome", worst_of(own)));
    json_array_extend(results, own);
    json_decref(own);
    json_decref(name);
}

void standings_describe(json_t *standings, json_t *test_case)
{
    json_t *radios = json_object_get(test_case, "radios"), *results = json_array(), *last = NULL;
    EACH_ITEM (part, radios) {
        describe_on_radio(standings, member_text(test_case, "id"), part, results);
        if (member_number(json_object_get(part, "last_run"), "id") > member_number(last, "id"))
            last = json_object_get(part, "last_run");
    }
    if (radios)
        json_object_update_new(test_case,
                               json_pack("{so? so}", "last_run", json_deep_copy(last), "outcome", worst_of(results)));
    else
        describe_on_radio(standings, member_text(test_case, "id"), test_case, results);
    sort_items(results, is_earlier_iteration);
    json_object_set_new(test_case, "results", results);
}
