#include "cases/action.h"

#include "cases/values.h"
#include "cbs/content.h"
#include "util/members.h"

const char *const verb_names[] = {"alert", "update", "cancel", "repeat", "prepare", "status", "restart", "reset", NULL};

static const char *const languages[] = {"local", "additional", "second-additional", "additional-or-local", NULL};

/* A member that is "any", or an expected value that nobody gave, is absent. */
static struct field given_member(const struct field *object, const char *key)
{
    struct field member = field_member(object, key);
    if (blank_name(member.value) || !strcmp(text_of(member.value), "any"))
        member.value = NULL;
    return member;
}
#define GIVEN(object, key) ((const struct field[]){given_member(object, key)})

/* Also takes the value of the check on its IE. */
static bool read_flag(const struct field *field, bool *out)
{
    *out = !strcmp(text_of(field->value), "present");
    return *out || !strcmp(text_of(field->value), "absent") || field_bool(field, out);
}

static bool read_info(const struct field *field, struct case_info *info)
{
    int edge = EDGE_NONE, area = AREA_HOME, as = ANY;
    *info = (struct case_info){.level = ANY, .pages = 1};
    bool good = field_object(field, "an info", NAMES("level", "language", "pages", "text", "edge", "area", "as")) &&
                field_alert_text(GIVEN(field, "text"), &info->text) &&
                field_choice(GIVEN(field, "level"), level_names, &info->level) &&
                field_choice(GIVEN(field, "language"), languages, &info->language) &&
                field_number(GIVEN(field, "pages"), 1, CBS_MAX_PAGES, &info->pages) &&
                field_choice(GIVEN(field, "edge"), edge_names, &edge) &&
                field_choice(GIVEN(field, "area"), area_names, &area) &&
                field_choice(FIELD(field, "as"), NAMES("second", "third"), &as);
    info->edge = edge;
    info->area = area;
    info->prefix = as == ANY ? "" : as ? "third_" : "second_";
    return good &&
           (!info->text || edge == EDGE_NONE || field_fail(field, "an info has \"text\" or \"edge\", not both"));
}

#define STEP_KEYS "causes", "after", "periods", "wait"
#define COMMON_KEYS "cbe", "alert", "at_once", "radio", STEP_KEYS

static bool read_alert(const struct field *field, struct case_action *action)
{
    enum { LONGEST_PERIOD = 131071 };
    const struct field *infos = FIELD(field, "infos");
    int by = 0;
    if (!field_object(field, "an alert",
                      NAMES(COMMON_KEYS, "infos", "period", "runs", "write_indication", "stop_indication", "by",
                            "may_refuse", "count", "times", "expired")))
        return false;
    if (field_count(infos) > MOST_LANGUAGES)
        return field_fail(infos, "an alert has at most %d infos", MOST_LANGUAGES);
    do {
        if (!read_info(ITEM(infos, action->info_count), &action->infos[action->info_count]))
            return false;
    } while (++action->info_count < field_count(infos));
    bool good = field_number(GIVEN(field, "period"), 1, LONGEST_PERIOD, &action->period) &&
                field_number(GIVEN(field, "count"), 1, UINT16_MAX, &action->count) &&
                field_bool(FIELD(field, "expired"), &action->expired) &&
                field_choice(GIVEN(field, "runs"), NAMES("counted", "continuous"), &action->continuous) &&
                read_flag(GIVEN(field, "write_indication"), &action->write_indication) &&
                read_flag(GIVEN(field, "stop_indication"), &action->stop_indication) &&
                field_choice(FIELD(field, "by"), NAMES("cbc", "simulator"), &by) &&
                field_bool(FIELD(field, "may_refuse"), &action->may_refuse);
    action->by_simulator = by;
    if (!good || !(action->count || action->expired))
        return good;
    if (action->continuous == true)
        return field_fail(FIELD(field, "runs"), "a continuous alert has no count, and does not expire");
    action->continuous = false;
    return true;
}

static bool read_change(const struct field *field, struct case_action *action)
{
    if (action->verb == VERB_REPEAT)
        return field_object(field, "a repeat", NAMES(COMMON_KEYS));
    return (action->verb == VERB_UPDATE
                ? field_object(field, "an update", NAMES(COMMON_KEYS, "pages", "text", "area", "slower"))
                : field_object(field, "a cancellation", NAMES(COMMON_KEYS, "area", "language", "all"))) &&
           field_number(GIVEN(field, "pages"), 1, CBS_MAX_PAGES, &action->pages) &&
           field_alert_text(GIVEN(field, "text"), &action->text) &&
           field_choice(GIVEN(field, "area"), area_names, &action->area) &&
           field_choice(GIVEN(field, "language"), NAMES("local", "additional", "second-additional"),
                        &action->language) &&
           field_bool(FIELD(field, "slower"), &action->slower) && field_bool(FIELD(field, "all"), &action->all);
}

/* A fragment may name the steps of several kinds of case, so one that the case has is enough. */
static bool check_steps(const struct field *names, const struct plan *plan)
{
    bool found = !field_count(names);
    for (size_t i = 0; i < field_count(names); i++)
        for (const struct case_path *path = plan->paths; path < plan->paths + plan->path_count; path++)
            found |= path_find_step(path, path->count, text_of(ITEM(names, i)->value)) < path->count;
    return found || field_expected(names, "the name of a step of the CBC");
}

size_t case_actions_find_alert(const struct case_actions *all, const char *name)
{
    size_t index = 0;
    while (index < all->alert_count && (!all->alerts[index] || strcmp(name, all->alerts[index]) != 0))
        index++;
    return index;
}

/* `name` is NULL for a further alert of one entry. */
static bool add_alert(const struct field *field, const char *name, struct case_actions *all, struct case_action *action)
{
    if (all->alert_count == MOST_ALERTS)
        return field_fail(field, "a case has at most %d alerts", MOST_ALERTS);
    action->alert = all->alert_count;
    all->alerts[all->alert_count++] = name;
    return true;
}

static bool name_alert(const struct field *field, bool in_history, struct case_actions *all, struct case_action *action)
{
    const struct field *given = FIELD(field, "alert");
    const char *name = given->value ? json_string_value(given->value) : "first";
    if (!name && in_history)
        return field_expected(given, "a name, as text");
    name = or_empty(name);
    action->alert = case_actions_find_alert(all, name);
    bool known = action->alert < all->alert_count;
    if (action->verb == VERB_ALERT)
        return known
                   ? field_fail(field, "two alerts are called \"%.40s\"; give this one another name in \"alert\"", name)
                   : add_alert(field, name, all, action);
    action->skipped = !known;
    action->alert = known ? action->alert : 0;
    return known || in_history || field_fail(field, "no earlier action starts an alert called \"%.40s\"", name);
}

static bool read_action(const struct field *field, const struct plan *plan, struct case_actions *all,
                        struct case_action *action)
{
    enum { MOST_PERIODS = 100 };
    int verb = 0;
    bool in_history = plan->history.given;
    *action = (struct case_action){.continuous = ANY,
                                   .area = ANY,
                                   .language = ANY,
                                   .causes = FIELD(field, "causes")->value,
                                   .after = json_string_value(FIELD(field, "after")->value)};
    if (!field_required(FIELD(field, "cbe")) ||
        !field_choice(FIELD(field, "cbe"),
                      in_history ? NAMES("alert", "update", "cancel", "repeat") : NAMES("alert", "update", "cancel"),
                      &verb) ||
        !(in_history ? field_lacks(field, NAMES(STEP_KEYS, "by"), "is for a case with steps, and not for a history")
                     : field_lacks(field, NAMES("at_once", "times", "expired", "radio"), "is for a history")))
        return false;
    action->verb = verb;
    return (verb == VERB_ALERT ? read_alert(field, action) : read_change(field, action)) &&
           name_alert(field, in_history, all, action) && check_steps(FIELD(field, "causes"), plan) &&
           check_steps(FIELD(field, "after"), plan) &&
           field_number(FIELD(field, "periods"), 0, MOST_PERIODS, &action->periods) &&
           field_duration(GIVEN(field, "wait"), &action->wait);
}

/* One action; or, for an alert with `times`, that many. */
static bool read_item(const struct field *field, size_t index, const struct plan *plan, struct case_actions *all)
{
    struct case_action action;
    uint32_t times = 1;
    if (!read_action(field, plan, all, &action) || !field_number(FIELD(field, "times"), 1, MOST_ALERTS, &times))
        return false;
    if (all->count + times > MOST_ACTIONS)
        return field_fail(field, "a case has at most %d actions", MOST_ACTIONS);
    action.entry = index;
    action.radio = plan->radio;
    for (size_t i = 0; action.verb != VERB_ALERT && i < all->count; i++)
        if (all->items[i].verb == VERB_ALERT && all->items[i].alert == action.alert)
            action.radio = all->items[i].radio;
    if (!field_coverage(FIELD(field, "radio"), &action.radio))
        return false;
    all->items[all->count++] = action;
    for (action.further = true; --times; all->items[all->count++] = action)
        if (!add_alert(field, NULL, all, &action))
            return false;
    return true;
}

bool case_actions_read(const struct field *filled, const struct plan *plan, struct case_actions *all)
{
    const struct history *history = &plan->history;
    const struct field *list = FIELD(filled, history->given ? "history" : "actions"),
                       *requires = FIELD(filled, "requires");
    *all = (struct case_actions){0};
    for (size_t i = 0; i < field_count(list); i++)
        if ((!history->given || history->entries[i].kind == ENTRY_ACTION) && !read_item(ITEM(list, i), i, plan, all))
            return false;
    for (size_t i = 0; i < field_count(requires); i++) {
        int ability = 0;
        if (!field_choice(ITEM(requires, i), ability_names, &ability))
            return false;
        all->requires |= 1U << ability;
    }
    for (size_t i = 0; all->count && !history->given && i < plan->evidence.count; i++) {
        const char *alert = plan->evidence.items[i].alert;
        if (alert && case_actions_find_alert(all, alert) == all->alert_count)
            return field_fail(FIELD(filled, "evidence"), "no action starts an alert called \"%.40s\"", alert);
    }
    return true;
}

bool actions_check(const struct field *filled, const struct plan *plan)
{
    struct case_actions all;
    return case_actions_read(filled, plan, &all);
}
