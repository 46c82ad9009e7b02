#include "explore/histories.h"

#include "util/members.h"

json_t *history_as_case(json_t *history)
{
    return json_pack("{ss ss ss sO}", "id", EPISODE_ID, "title", "An episode of the explorer", "point",
                     "What is on air is what was asked for", "history", history);
}

bool history_fits(json_t *history, const struct binding *binding, struct problem *problem)
{
    struct binding copy = *binding;
    struct plan plan = {0};
    struct bound_case *bound = xcalloc(1, sizeof *bound);
    json_t *test_case = history_as_case(history), *expect = json_object();
    bool fits = bind_case(&copy, test_case, 0, expect, &plan, bound, problem);
    plan_free(&plan);
    arena_free(&bound->arena);
    free(bound);
    json_decref(test_case);
    json_decref(expect);
    return fits;
}

const char *entry_alert(json_t *entry)
{
    if (!json_object_get(entry, "cbe") && !member_is(entry, "wait", "expiry"))
        return NULL;
    return json_object_get(entry, "alert") ? member_text(entry, "alert") : "first";
}

bool entry_prepares(json_t *entry)
{
    return json_object_get(entry, "next") || (json_object_get(entry, "wait") && !entry_alert(entry));
}

void entry_name_alert(json_t *entry, size_t number)
{
    static const char *const names[] = {"first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"};
    json_object_del(entry, "alert");
    if (number)
        json_object_set_new(entry, "alert",
                            number < ARRAY_LEN(names) ? json_string(names[number])
                                                      : json_sprintf("alert-%zu", number + 1));
}

json_t *history_tidy(json_t *history)
{
    json_t *tidy = json_array(), *numbers = json_object();
    EACH_ITEM (entry, history) {
        const char *name = entry_alert(entry);
        if (member_is(entry, "cbe", "alert"))
            json_object_set_new(numbers, name, json_integer((json_int_t)json_object_size(numbers)));
        if (name && !json_object_get(numbers, name))
            continue;
        json_t *copy = json_deep_copy(entry);
        if (name)
            entry_name_alert(copy, (size_t)member_number(numbers, name));
        if (!json_object_get(json_array_get(tidy, json_array_size(tidy) - 1), "cbe"))
            json_object_del(copy, "at_once");
        json_array_append_new(tidy, copy);
    }
    if (!json_object_size(numbers))
        json_array_append_new(tidy, json_pack("{ss}", "cbe", "alert"));
    json_decref(numbers);
    return tidy;
}

/* NULL if none names any. */
static const char *radios_of_alerts(json_t *history)
{
    const char *radios = NULL;
    EACH_ITEM (entry, history)
        if (member_is(entry, "cbe", "alert") && json_object_get(entry, "radio"))
            radios =
                !radios || member_is(entry, "radio", radios) ? member_text(entry, "radio") : coverage_names[ON_BOTH];
    return radios;
}

json_t *history_cut(json_t *history, json_t *run)
{
    json_t *acted = json_array(), *entries = json_object_get(json_object_get(run, "episode"), "entries");
    EACH_ITEM (entry, history)
        if (member_flag(json_array_get(entries, entry_index), "acted"))
            json_array_append(acted, entry);
    /* Only the plain alert has been sent, which is on the history's radios. */
    if (!json_array_size(acted))
        json_array_append_new(acted, json_pack("{ss ss*}", "cbe", "alert", "radio", radios_of_alerts(history)));
    json_t *tidy = history_tidy(acted);
    json_decref(acted);
    return tidy;
}

json_t *history_join(json_t *first, json_t *second, sim_time pause)
{
    json_t *whole = json_copy(first);
    json_array_append_new(whole, json_pack("{ss ss}", "event", "mme-up", "mme", "all"));
    EACH_ITEM (entry, first)
        if (member_is(entry, "cbe", "alert"))
            json_array_append_new(whole, json_pack("{ss ss}", "cbe", "cancel", "alert", entry_alert(entry)));
    json_array_append_new(whole, json_pack("{ss}", "wait", duration_text(pause).text));
    EACH_ITEM (entry, second) {
        json_t *copy = json_copy(entry);
        if (entry_alert(entry))
            json_object_set_new(copy, "alert", json_sprintf("later %s", entry_alert(entry)));
        json_array_append_new(whole, copy);
    }
    json_t *tidy = history_tidy(whole);
    json_decref(whole);
    return tidy;
}
