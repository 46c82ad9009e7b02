#include "runs/standings.h"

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

void standings_take(json_t *standings, json_t *run)
{
    if (!*member_text(run, "outcome"))
        return;
    if (!json_object_get(standings, member_text(run, "case")))
        json_object_set_new(standings, member_text(run, "case"), json_array());
    json_t *results = json_object_get(standings, member_text(run, "case")),
           *result = json_pack("{sI so? ss sb}", "id", (json_int_t)member_number(run, "id"), "iteration",
                               json_copy(json_object_get(json_object_get(run, "iteration"), "number")), "outcome",
                               member_text(run, "outcome"), "rehearsal", member_flag(run, "rehearsal"));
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

void standings_describe(json_t *standings, json_t *test_case)
{
    const char *const *worst_first = NAMES("fail", "inconclusive", "open", "waived", "pass", "not-applicable");
    json_t *results = member_list(standings, member_text(test_case, "id"));
    const char *worst = NULL;
    EACH_ITEM (result, results)
        if (!worst || text_index(member_text(result, "outcome"), worst_first) < text_index(worst, worst_first))
            worst = member_text(result, "outcome");
    json_object_set_new(test_case, "outcome", text_to_json(worst));
    json_object_set_new(test_case, "results", results);
}
