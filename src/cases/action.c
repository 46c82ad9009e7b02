#include "cases/action.h"

#include "cases/values.h"
#include "cbs/content.h"
#include "util/members.h"

const char *const verb_names[] = {"alert", "update", "cancel", "prepare", "status", NULL};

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
    bool good = field_object(field, "an info", NAMES("level", "language", "pages", "edge", "area", "as")) &&
                field_choice(GIVEN(field, "level"), level_names, &info->level) &&
                field_choice(GIVEN(field, "language"), languages, &info->language) &&
                field_number(GIVEN(field, "pages"), 1, CBS_MAX_PAGES, &info->pages) &&
                field_choice(GIVEN(field, "edge"), edge_names, &edge) &&
                field_choice(GIVEN(field, "area"), area_names, &area) &&
                field_choice(FIELD(field, "as"), NAMES("second", "third"), &as);
    info->edge = edge;
    info->area = area;
    info->prefix = as == ANY ? "" : as ? "third_" : "second_";
    return good;
}

#define COMMON_KEYS "cbe", "alert", "causes", "after", "periods", "wait"

static bool read_alert(const struct field *field, struct case_action *action)
{
    enum { LONGEST_PERIOD = 131071 };
    const struct field *infos = FIELD(field, "infos");
    int by = 0;
    if (!field_object(
            field, "an alert",
            NAMES(COMMON_KEYS, "infos", "period", "runs", "write_indication", "stop_indication", "by", "may_refuse")))
        return false;
    if (field_count(infos) > MOST_LANGUAGES)
        return field_fail(infos, "an alert has at most %d infos", MOST_LANGUAGES);
    do {
        if (!read_info(ITEM(infos, action->info_count), &action->infos[action->info_count]))
            return false;
    } while (++action->info_count < field_count(infos));
    bool good = field_number(GIVEN(field, "period"), 1, LONGEST_PERIOD, &action->period) &&
                field_choice(GIVEN(field, "runs"), NAMES("counted", "continuous"), &action->continuous) &&
                read_flag(GIVEN(field, "write_indication"), &action->write_indication) &&
                read_flag(GIVEN(field, "stop_indication"), &action->stop_indication) &&
                field_choice(FIELD(field, "by"), NAMES("cbc", "simulator"), &by) &&
                field_bool(FIELD(field, "may_refuse"), &action->may_refuse);
    action->by_simulator = by;
    return good;
}

static bool read_change(const struct field *field, struct case_action *action)
{
    return (action->verb == VERB_UPDATE
                ? field_object(field, "an update", NAMES(COMMON_KEYS, "pages", "area", "slower"))
                : field_object(field, "a cancellation", NAMES(COMMON_KEYS, "area", "language", "all"))) &&
           field_number(GIVEN(field, "pages"), 1, CBS_MAX_PAGES, &action->pages) &&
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
    while (index < all->alert_count && strcmp(name, all->alerts[index]) != 0)
        index++;
    return index;
}

static bool name_alert(const struct field *field, struct case_actions *all, struct case_action *action)
{
    const char *name = FIELD(field, "alert")->value ? member_text(field->value, "alert") : "first";
    action->alert = case_actions_find_alert(all, name);
    bool known = action->alert < all->alert_count;
    if (action->verb != VERB_ALERT)
        return known || field_fail(field, "no earlier action starts an alert called \"%.40s\"", name);
    if (known)
        return field_fail(field, "two alerts are called \"%.40s\"; give this one another name in \"alert\"", name);
    if (all->alert_count == MOST_ALERTS)
        return field_fail(field, "a case has at most %d alerts", MOST_ALERTS);
    all->alerts[all->alert_count++] = name;
    return true;
}

static bool read_action(const struct field *field, const struct plan *plan, struct case_actions *all,
                        struct case_action *action)
{
    enum { MOST_PERIODS = 100 };
    int verb = 0;
    *action = (struct case_action){.continuous = ANY,
                                   .area = ANY,
                                   .language = ANY,
                                   .causes = FIELD(field, "causes")->value,
                                   .after = json_string_value(FIELD(field, "after")->value)};
    if (!field_required(FIELD(field, "cbe")) ||
        !field_choice(FIELD(field, "cbe"), NAMES("alert", "update", "cancel"), &verb))
        return false;
    action->verb = verb;
    return (verb == VERB_ALERT ? read_alert(field, action) : read_change(field, action)) &&
           name_alert(field, all, action) && check_steps(FIELD(field, "causes"), plan) &&
           check_steps(FIELD(field, "after"), plan) &&
           field_number(FIELD(field, "periods"), 0, MOST_PERIODS, &action->periods) &&
           field_duration(GIVEN(field, "wait"), &action->wait);
}

bool case_actions_read(const struct field *filled, const struct plan *plan, struct case_actions *all)
{
    const struct field *actions = FIELD(filled, "actions"), *requires = FIELD(filled, "requires");
    *all = (struct case_actions){0};
    if (field_count(actions) > MOST_ACTIONS)
        return field_fail(actions, "a case has at most %d actions", MOST_ACTIONS);
    for (; all->count < field_count(actions); all->count++)
        if (!read_action(ITEM(actions, all->count), plan, all, &all->items[all->count]))
            return false;
    for (size_t i = 0; i < field_count(requires); i++) {
        int ability = 0;
        if (!field_choice(ITEM(requires, i), ability_names, &ability))
            return false;
        all->requires |= 1U << ability;
    }
    for (size_t i = 0; all->count && i < plan->evidence.count; i++) {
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
