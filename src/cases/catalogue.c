#include "cases/catalogue.h"

#include <strings.h>

#include "cases/plan.h"
#include "util/json.h"
#include "util/members.h"

size_t catalogue_index(json_t *cases, const char *id)
{
    size_t index = 0;
    while (index < json_array_size(cases) && strcasecmp(id, member_text(json_array_get(cases, index), "id")) != 0)
        index++;
    return index;
}

json_t *catalogue_find(json_t *cases, const struct field *id)
{
    json_t *found = json_array_get(cases, catalogue_index(cases, text_of(id->value)));
    if (found || !field_required(id))
        return found;
    const char **ids = xcalloc(json_array_size(cases) + 1, sizeof *ids);
    EACH_ITEM (test_case, cases)
        ids[test_case_index] = member_text(test_case, "id");
    field_unknown(id, "case", ids);
    free(ids);
    return NULL;
}

bool catalogue_has_history(json_t *test_case)
{
    json_t *history = json_object_get(test_case, "history");
    return history && !json_is_null(history);
}

bool catalogue_can_drive(json_t *test_case)
{
    return catalogue_has_history(test_case) || json_array_size(json_object_get(test_case, "actions"));
}

static json_t *step_texts(const struct plan *plan)
{
    json_t *texts = json_array();
    size_t common = plan->paths[0].count;
    for (size_t i = 1; i < plan->path_count; i++)
        for (size_t step = 0; step < common; step++)
            if (step == plan->paths[i].count || plan->paths[i].steps[step].text != plan->paths[0].steps[step].text)
                common = step;
    for (size_t step = 0; step < common; step++)
        json_array_append_new(texts, json_string(plan->paths[0].steps[step].text));
    for (size_t i = 0; i < plan->history.count; i++)
        json_array_append_new(texts, text_to_json(plan->history.entries[i].text));
    struct buf text = {0};
    for (size_t i = 0; plan->path_count > 1 && i < plan->path_count; i++) {
        text.len = 0;
        buf_printf(&text, "Option %zu, %s:", i + 1, plan->paths[i].title);
        for (size_t step = common; step < plan->paths[i].count; step++)
            buf_printf(&text, " %s.", plan->paths[i].steps[step].text);
        json_array_append_new(texts, json_string(buf_text(&text)));
    }
    buf_free(&text);
    return texts;
}

/* What a person checks in a run by hand. */
static json_t *manual_texts(const struct plan *plan)
{
    json_t *texts = json_array();
    for (size_t i = 0; i < plan->evidence.count; i++)
        if (plan->evidence.items[i].source != SOURCE_HANDSET)
            json_array_append_new(texts, json_string(plan->evidence.items[i].text));
    json_array_extend(texts, json_object_get(plan->filled, "manual"));
    return texts;
}

static json_t *describe_usual(json_t *test_case)
{
    struct problem problem;
    struct field root = field_root(test_case, &problem);
    struct plan plan = {0};
    /* The loader has made this plan once, so it holds. */
    plan_make(&plan, &root, 0, NULL, (struct key_defaults){0});

    json_t *iterations = json_array();
    EACH_ITEM (row, json_object_get(test_case, "iterations"))
        json_array_append_new(
            iterations, json_pack("{sIss}", "number", (json_int_t)row_index + 1, "title", member_text(row, "title")));
    const char *id = member_text(test_case, "id"), *dash = strrchr(id, '-');
    /* clang-format off */
    json_t *json = json_pack("{ss ss% ss ss ss ss sb sb so so ss so so sO so}",
        "id", id,
        "group", id, dash ? (size_t)(dash - id) : strlen(id),
        "title", member_text(plan.filled, "title"),
        "origin", member_text(test_case, "origin"),
        "point", plan_point(&plan),
        "about", member_text(plan.filled, "about"),
        "driven", catalogue_can_drive(test_case),
        "by_hand", !plan.history.given,
        "instructions", member_list(plan.filled, "instructions"),
        "steps", step_texts(&plan),
        "automatic", member_text(plan.filled, "automatic"),
        "manual", manual_texts(&plan),
        "iterations", iterations,
        "expect", plan.expectable,
        "point_needs", json_array());
    /* clang-format on */
    plan_add_point_needs(&plan, json_object_get(json, "point_needs"));
    if (plan.radio != ON_LTE)
        json_object_set_new(json, "radio", json_string(coverage_names[plan.radio]));
    plan_free(&plan);
    return json;
}

bool catalogue_describe_more(json_t *test_case, struct description *description)
{
    if (!description->json) {
        description->json = describe_usual(test_case);
        return true;
    }
    if (description->iterations == json_array_size(json_object_get(test_case, "iterations")))
        return false;
    struct problem problem;
    struct field root = field_root(test_case, &problem);
    struct plan plan = {0};
    if (plan_make(&plan, &root, ++description->iterations, NULL, (struct key_defaults){0}))
        plan_add_point_needs(&plan, json_object_get(description->json, "point_needs"));
    plan_free(&plan);
    return true;
}

json_t *catalogue_describe(json_t *test_case)
{
    struct description description = {0};
    while (catalogue_describe_more(test_case, &description))
        continue;
    return description.json;
}
