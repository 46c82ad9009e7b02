#include "cbe/bind_case.h"

#include <stdio.h>

#include "cbs/coding.h"
#include "util/members.h"

enum { USUAL_COUNT = 60, LONGEST_PLAIN_PERIOD = 4095 };

struct binder {
    const struct binding *binding;
    const struct capabilities *capabilities;
    const char *test_case;
    long long iteration;
    json_t *expect;
    json_t *states[MOST_ALERTS]; /* each alert as it stands, borrowed from its last action that is no cancellation */
    json_t *rests[MOST_ALERTS];  /* its infos that are on air, borrowed likewise */
    const struct case_action *starts[MOST_ALERTS];
    json_t *identifiers; /* an array of those that alerts have so far */
    uint32_t number;     /* of the last alert */
    unsigned texts;
    bool row_is_at_fault; /* another iteration may do */
    struct problem *problem;
};

static bool need(struct binder *binder, unsigned ability)
{
    binder->row_is_at_fault = ability >= CAN_FIRST_LEVEL || ability == CAN_SAME_IDENTIFIER;
    return cbc_can(binder->capabilities, ability) ||
           problem_set(binder->problem, "The case needs \"%s\", which the CBC cannot do.", ability_names[ability]);
}

/* Takes the reference. The tester's own value stands. */
static void expect(struct binder *binder, const char *prefix, const char *name, json_t *value)
{
    char key[48];
    snprintf(key, sizeof key, "%s%s", prefix, name);
    if (!json_object_get(binder->expect, key))
        json_object_set(binder->expect, key, value);
    json_decref(value);
}

static uint16_t identifier_of(int level, const struct case_info *info)
{
    return info->language ? levels[level].additional : levels[level].local;
}

static bool is_in_use(const struct binder *binder, uint16_t identifier)
{
    EACH_ITEM (used, binder->identifiers)
        if (json_integer_value(used) == identifier)
            return true;
    return false;
}

/* For any level: the first that the CBC can do in all the alert's languages, and best one that no other alert has. */
static int choose_level(const struct binder *binder, const struct case_action *action, const struct case_info *info)
{
    int fallback = 0;
    for (int level = LEVEL_ETWS - 1; info->level == ANY && level >= 0; level--)
        fallback = cbc_can(binder->capabilities, CAN_FIRST_LEVEL + level) ? level : fallback;
    for (int level = 0; info->level == ANY && level < LEVEL_ETWS; level++) {
        bool fits = cbc_can(binder->capabilities, CAN_FIRST_LEVEL + level);
        for (size_t i = 0; i < action->info_count; i++)
            fits &=
                identifier_of(level, &action->infos[i]) && !is_in_use(binder, identifier_of(level, &action->infos[i]));
        if (fits)
            return level;
    }
    return info->level == ANY ? fallback : info->level;
}

static bool write_text(struct binder *binder, const struct case_info *info, uint32_t pages, json_t *json)
{
    const struct capabilities *capabilities = binder->capabilities;
    if (info->edge != EDGE_NONE && capabilities->fixed.ucs2 == (info->edge != EDGE_UCS2))
        return problem_set(binder->problem, "The case needs another coding than the one that the CBC is fixed to.");
    char mark[32];
    snprintf(mark, sizeof mark, "%04x-%u%c", binder->binding->tag, binder->number % 100000, 'a' + binder->texts++ % 26);
    struct buf text = {0};
    bool ucs2 = test_text_write(&(struct test_text){.language = capabilities->languages[info->language],
                                                    .mark = mark,
                                                    .pages = pages,
                                                    .edge = info->edge,
                                                    .ucs2 = capabilities->fixed.ucs2},
                                &text);
    json_object_update_new(json, json_pack("{ss ss}", "text", buf_text(&text), "coding",
                                           ucs2 || capabilities->fixed.ucs2 > 0 ? "ucs2" : "gsm7"));
    buf_free(&text);
    return true;
}

static bool place(struct binder *binder, enum area area, json_t *info, const char *prefix)
{
    bool exact;
    const struct binding *binding = binder->binding;
    if ((area == AREA_EVERYWHERE && !need(binder, CAN_EVERYWHERE)) ||
        !area_pick(area, binding->setup, binding->mmes, binder->capabilities->addressing, info, &exact,
                   binder->problem))
        return false;
    if (exact)
        expect(binder, prefix, "cells", json_incref(json_object_get(info, "cells")));
    return true;
}

static bool bind_info(struct binder *binder, const struct case_action *action, const struct case_info *info,
                      json_t *json)
{
    const struct capabilities *capabilities = binder->capabilities;
    int level = choose_level(binder, action, info);
    uint16_t identifier = identifier_of(level, info);
    if (!need(binder, CAN_FIRST_LEVEL + level) || (is_in_use(binder, identifier) && !need(binder, CAN_SAME_IDENTIFIER)))
        return false;
    binder->row_is_at_fault = true;
    if ((size_t)info->language >= capabilities->language_count || !identifier)
        return problem_set(binder->problem, "The case needs %d languages at a level that has them.",
                           info->language + 1);
    binder->row_is_at_fault = false;
    const char *language = capabilities->languages[info->language];
    /* clang-format off */
    json_object_update_new(json, json_pack("{ss ss ss si ss ss ss}",
        "language", language,
        "language_tag", capabilities->language_tags[info->language],
        "level", level_names[level],
        "message_identifier", identifier,
        "severity", levels[level].severity,
        "urgency", levels[level].urgency,
        "certainty", levels[level].certainty));
    /* clang-format on */
    if (!write_text(binder, info, info->pages, json) || !place(binder, info->area, json, info->prefix))
        return false;
    /* A handset shows the local language whatever the coding says, so a prefix for it may be left out. */
    bool unnamed = !info->language && (member_is(json, "coding", "ucs2") ||
                                       cbs_coding_of(cbs_scheme_for(false, language)).language_prefix);
    expect(binder, info->prefix, "language", unnamed ? json_pack("[ss]", language, "none") : json_string(language));
    expect(binder, info->prefix, "message_identifier", json_integer(identifier));
    expect(binder, info->prefix, "text", json_string(member_text(json, "text")));
    return true;
}

/* `slack` is by how many broadcasts the CBC may rightly ask for fewer. */
static void expect_timing(struct binder *binder, const char *prefix, json_t *alert, long long slack)
{
    const struct capabilities *capabilities = binder->capabilities;
    long long count = member_number(alert, "count");
    bool loose = count && capabilities->fixed.count == NOT_FIXED;
    slack = loose ? slack + capabilities->counts_by_expiry : 0;
    expect(binder, prefix, "period", json_integer(member_number(alert, "period")));
    expect(binder, prefix, "count",
           slack ? json_sprintf("%lld-%lld", count > slack ? count - slack : 1, count + capabilities->counts_by_expiry)
                 : json_integer(count));
}

static bool bind_timing(struct binder *binder, const struct case_action *action, json_t *json)
{
    const struct capabilities *capabilities = binder->capabilities;
    uint32_t period = capabilities->fixed.period ? capabilities->fixed.period
                      : action->period           ? action->period
                                                 : capabilities->period;
    if (action->period && period != action->period)
        return problem_set(binder->problem, "The case needs a period of its own, and the CBC's is fixed.");
    bool continuous = action->continuous != ANY                ? action->continuous
                      : capabilities->fixed.count != NOT_FIXED ? !capabilities->fixed.count
                                                               : !cbc_can(capabilities, CAN_COUNTED);
    if ((period > LONGEST_PLAIN_PERIOD && !need(binder, CAN_EXTENDED_PERIOD)) ||
        !need(binder, continuous ? CAN_CONTINUOUS : CAN_COUNTED))
        return false;
    if (capabilities->fixed.count != NOT_FIXED && continuous != !capabilities->fixed.count)
        return problem_set(binder->problem, "The case needs a %s alert, and the CBC's count is fixed.",
                           continuous ? "continuous" : "counted");
    /* It must outlast a CBC that retries. */
    sim_time count =
        earlier(UINT16_MAX,
                USUAL_COUNT + (capabilities->timer > 5 * SECOND ? 20 * capabilities->timer / (period * SECOND) : 0));
    json_object_set_new(json, "period", json_integer(period));
    json_object_set_new(json, "count",
                        json_integer(continuous                               ? 0
                                     : capabilities->fixed.count != NOT_FIXED ? capabilities->fixed.count
                                                                              : count));
    return true;
}

static bool bind_alert(struct binder *binder, struct case_action *action)
{
    const struct capabilities *capabilities = binder->capabilities;
    binder->number++;
    /* clang-format off */
    action->json = json_pack("{ss ss so so si sb sb s[]}",
        "action", "alert",
        "case", binder->test_case,
        "iteration", binder->iteration ? json_integer(binder->iteration) : json_null(),
        "id", json_sprintf("mmesim-%04x-%u", binder->binding->tag, binder->number),
        "message_code", 1 + (binder->number - 1) % 1023,
        "write_indication", capabilities->fixed.write_indication == NOT_FIXED ? action->write_indication : capabilities->fixed.write_indication,
        "stop_indication", capabilities->fixed.stop_indication == NOT_FIXED ? action->stop_indication : capabilities->fixed.stop_indication,
        "infos");
    /* clang-format on */
    json_t *infos = json_object_get(action->json, "infos");
    if (!bind_timing(binder, action, action->json) || (action->info_count > 1 && !need(binder, CAN_SEVERAL_LANGUAGES)))
        return false;
    for (size_t i = 0; i < action->info_count; i++) {
        json_array_append_new(infos, json_object());
        if (!bind_info(binder, action, &action->infos[i], json_array_get(infos, i)))
            return false;
    }
    EACH_ITEM (info, infos)
        json_array_append(binder->identifiers, json_object_get(info, "message_identifier"));
    expect_timing(binder, "", action->json, 0);
    expect(binder, "", "pages", json_string("needed"));
    action->rest = json_incref(infos);
    binder->starts[action->alert] = action;
    return true;
}

/* A copy of the alert as it stands, with infos of its own. */
static json_t *follow_up(struct binder *binder, struct case_action *action)
{
    json_t *infos = json_array();
    EACH_ITEM (info, binder->rests[action->alert])
        json_array_append_new(infos, json_copy(info));
    action->json = json_copy(binder->states[action->alert]);
    json_object_update_new(action->json, json_pack("{ss so}", "action", verb_names[action->verb], "infos", infos));
    return infos;
}

static bool bind_update(struct binder *binder, struct case_action *action)
{
    json_t *infos = follow_up(binder, action), *first = json_array_get(infos, 0);
    if (!need(binder, CAN_UPDATE))
        return false;
    if (action->slower && binder->capabilities->fixed.period)
        return problem_set(binder->problem, "The case changes the period, and the CBC's is fixed.");
    if ((action->pages && !write_text(binder, binder->starts[action->alert]->infos, action->pages, first)) ||
        (action->area != ANY && !place(binder, action->area, first, "new_")))
        return false;
    long long period = member_number(action->json, "period"), count = member_number(action->json, "count");
    if (action->slower) {
        json_object_set_new(action->json, "period", json_integer(period *= 2));
        json_object_set_new(action->json, "count",
                            json_integer(binder->capabilities->fixed.count == NOT_FIXED ? count / 2 : count));
    }
    expect(binder, "new_", "text", json_string(member_text(first, "text")));
    /* The CBC may count the broadcasts so far towards the new number. */
    expect_timing(binder, "new_", action->json,
                  1 + action->periods + (action->wait + binder->capabilities->patience) / (period * SECOND));
    action->rest = json_incref(infos);
    return true;
}

/* Takes out of the list whatever `less` has. */
static void subtract(json_t *info, const char *key, json_t *less)
{
    json_t *gone = json_object(), *kept = json_array();
    EACH_ITEM (name, json_object_get(less, key))
        json_object_set_new(gone, text_of(name), json_true());
    EACH_ITEM (name, json_object_get(info, key))
        if (!json_object_get(gone, text_of(name)))
            json_array_append(kept, name);
    if (json_array_size(kept))
        json_object_set(info, key, kept);
    json_decref(kept);
    json_decref(gone);
}

static bool bind_cancel(struct binder *binder, struct case_action *action)
{
    json_t *infos = follow_up(binder, action), *ending = json_array();
    action->rest = json_array();
    bool good = (!action->all || need(binder, CAN_STOP_ALL)) &&
                (action->area == ANY || need(binder, CAN_PARTIAL_CANCEL)) &&
                (action->language == ANY || need(binder, CAN_CANCEL_LANGUAGE));
    EACH_ITEM (info, infos) {
        bool ends =
            action->language == ANY || member_is(info, "language", binder->capabilities->languages[action->language]);
        json_array_append(ends ? ending : action->rest, info);
        if (!good || !ends || action->area == ANY)
            continue;
        json_t *rest = json_copy(info);
        json_array_append_new(action->rest, rest);
        good = place(binder, action->area, info, "stopped_");
        subtract(rest, "cells", info);
        subtract(rest, "tais", info);
    }
    json_object_update_new(action->json, json_pack("{so sb sb}", "infos", ending, "whole",
                                                   !json_array_size(action->rest), "all", action->all));
    return good;
}

static bool bind_action(struct binder *binder, struct case_action *action)
{
    bool good = action->verb == VERB_ALERT    ? bind_alert(binder, action)
                : action->verb == VERB_UPDATE ? bind_update(binder, action)
                                              : bind_cancel(binder, action);
    if (action->verb != VERB_CANCEL)
        binder->states[action->alert] = action->json;
    binder->rests[action->alert] = action->rest;
    return good;
}

/* A check that no action gives a value to is dropped. One on a flag that the CBC decides itself follows the CBC, unless
 * the case needs it otherwise. */
static bool fit_checks(struct binder *binder, struct plan *plan, struct step *step)
{
    size_t kept = 0;
    for (size_t i = 0; i < step->checks.count; i++) {
        struct check check = step->checks.items[i];
        bool write = check.ie == IE_SEND_WRITE_REPLACE_WARNING_INDICATION;
        int fixed = write ? binder->capabilities->fixed.write_indication : binder->capabilities->fixed.stop_indication;
        if (!check.kind->name && (write || check.ie == IE_SEND_STOP_WARNING_INDICATION) && fixed != NOT_FIXED &&
            fixed != check.choice) {
            char id[160];
            snprintf(id, sizeof id, "%s.%s", step->name, check.name);
            if (check.level == LEVEL_MUST && (check.choice || plan_is_point(plan, id)))
                return problem_set(binder->problem,
                                   "The case needs a %s that asks for %s indication, and the CBC's %s does.",
                                   write ? "write" : "stop", fixed ? "no" : "its", fixed ? "always" : "never");
            check.choice = fixed;
        }
        if (!check.blank)
            step->checks.items[kept++] = check;
    }
    step->checks.count = kept;
    return true;
}

static bool bind_script(struct binder *binder, json_t *test_case, const struct plan *plan, struct case_actions *script)
{
    const struct binding *binding = binder->binding;
    struct field filled = field_root(plan->filled, binder->problem);
    if (!case_actions_read(&filled, plan, script))
        return false;
    if (!script->count)
        return problem_set(binder->problem, "The case has no actions, so it runs only by hand.");
    if (!plan_can_stage(test_case, binding->setup, binder->problem))
        return problem_set(binder->problem, "%s.", binder->problem->text);
    bool pool = member_flag(json_object_get(test_case, "needs"), "pool");
    for (unsigned ability = 0; ability_names[ability]; ability++)
        if ((script->requires >> ability & 1 || (pool && ability == CAN_POOL)) && !need(binder, ability))
            return false;
    if (pool && !area_has_pool(binding->setup, binding->mmes))
        return problem_set(binder->problem,
                           "The case needs a pool, and the CBC is not associated with two MMEs of one.");
    for (size_t i = 0; i < script->count; i++)
        if (!bind_action(binder, &script->actions[i]))
            return false;
    binder->row_is_at_fault = false;
    return true;
}

static bool remake(struct plan *plan, const struct binder *binder, json_t *test_case, uint32_t iteration)
{
    struct field root = field_root(test_case, binder->problem);
    plan_free(plan);
    return plan_make(plan, &root, iteration, binder->expect, binder->binding->setup->plmn);
}

/* Makes the plan again, now that the expected values are known. It keeps its actions, from which the script borrows. */
static bool rebind(struct binder *binder, json_t *test_case, uint32_t iteration, struct plan *plan)
{
    json_t *actions = json_incref(json_object_get(plan->filled, "actions"));
    bool good = remake(plan, binder, test_case, iteration);
    json_object_set_new(plan->filled, "actions", actions);
    for (struct case_path *path = plan->paths; good && path < plan->paths + plan->path_count; path++)
        for (size_t i = 0; good && i < path->count; i++)
            good = fit_checks(binder, plan, &path->steps[i]);
    return good;
}

bool bind_case(const struct binding *binding, json_t *test_case, uint32_t iteration, json_t *expect, struct plan *plan,
               struct case_actions *script, struct problem *problem)
{
    size_t rows = json_array_size(json_object_get(test_case, "iterations"));
    bool any_row = !iteration && rows && !json_object_get(test_case, "default_iteration"), good = false;
    struct problem later_problem;
    for (uint32_t row = any_row ? 1 : iteration;; row++) {
        struct binder binder = {.binding = binding,
                                .capabilities = binding->capabilities,
                                .test_case = member_text(test_case, "id"),
                                .expect = json_copy(expect),
                                .identifiers = json_array(),
                                .number = *binding->numbers,
                                .problem = any_row && row > 1 ? &later_problem : problem};
        if (binding->capabilities->timer && !json_object_get(expect, "cbc_timeout"))
            json_object_set_new(binder.expect, "cbc_timeout",
                                json_string(duration_text(binding->capabilities->timer).text));
        case_actions_free(script);
        good = remake(plan, &binder, test_case, row);
        binder.iteration = member_number(plan->iteration, "number");
        good = good && bind_script(&binder, test_case, plan, script) && rebind(&binder, test_case, row, plan);
        if (good) {
            json_object_update(expect, binder.expect);
            *binding->numbers = binder.number;
        }
        json_decref(binder.expect);
        json_decref(binder.identifiers);
        if (good || !any_row || !binder.row_is_at_fault || row == rows)
            break;
    }
    if (!good) {
        case_actions_free(script);
        remake(plan, &(struct binder){.binding = binding, .problem = &later_problem}, test_case, iteration);
    }
    return good;
}

bool bind_plain(const struct binding *binding, bool reported, struct case_action *action, struct problem *problem)
{
    struct binder binder = {.binding = binding,
                            .capabilities = binding->capabilities,
                            .test_case = "PLAIN",
                            .expect = json_object(),
                            .identifiers = json_array(),
                            .number = (*binding->numbers)++,
                            .problem = problem};
    *action = (struct case_action){.verb = VERB_ALERT,
                                   .infos = {{.level = ANY, .pages = 1, .edge = EDGE_NONE, .prefix = ""}},
                                   .info_count = 1,
                                   .continuous = ANY,
                                   .write_indication = reported};
    bool good = bind_alert(&binder, action);
    json_decref(binder.expect);
    json_decref(binder.identifiers);
    return good;
}
