#include "cbe/bind_case.h"

#include <stdio.h>

#include "cbe/area.h"
#include "cbe/test_text.h"
#include "cbs/coding.h"
#include "util/members.h"

enum { USUAL_COUNT = 60, LONGEST_PLAIN_PERIOD = 4095 };

struct binder {
    const struct binding *binding;
    const struct capabilities *capabilities;
    const char *test_case;
    uint32_t iteration, turn;
    json_t *expect;
    struct arena *arena;
    struct {
        struct cbe_action state; /* as its last action that is no cancellation left it, but for `rest` */
        const struct case_info *first_info;
    } alerts[MOST_ALERTS];
    uint16_t identifiers[MOST_ALERTS * MOST_LANGUAGES]; /* that alerts have so far */
    size_t identifier_count;
    uint32_t number; /* of the last alert */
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
    for (size_t i = 0; i < binder->identifier_count; i++)
        if (binder->identifiers[i] == identifier)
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

static bool write_text(struct binder *binder, const struct case_info *info, uint32_t pages, struct cbe_info *out)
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
    out->text = arena_strdup(binder->arena, buf_text(&text));
    out->mark = arena_strdup(binder->arena, mark);
    out->ucs2 = ucs2 || capabilities->fixed.ucs2 > 0;
    buf_free(&text);
    return true;
}

static bool place(struct binder *binder, enum area area, struct cbe_area *out, const char *prefix)
{
    const struct binding *binding = binder->binding;
    if ((area == AREA_EVERYWHERE && !need(binder, CAN_EVERYWHERE)) ||
        !area_pick(area, binding->setup, binding->mmes, binder->capabilities->addressing, binder->turn, binder->arena,
                   out, binder->problem))
        return false;
    if (out->extent == EXTENT_EXACT)
        expect(binder, prefix, "cells", cell_set_to_json(&out->cells));
    return true;
}

static bool bind_info(struct binder *binder, const struct case_action *action, const struct case_info *info,
                      struct cbe_info *out)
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
    *out = (struct cbe_info){.language = info->language, .level = level, .identifier = identifier};
    if (!write_text(binder, info, info->pages, out) || !place(binder, info->area, &out->area, info->prefix))
        return false;
    /* A handset shows the local language whatever the coding says, so a prefix for it may be left out. */
    bool unnamed = !info->language && (out->ucs2 || cbs_coding_of(cbs_scheme_for(false, language)).language_prefix);
    expect(binder, info->prefix, "language", unnamed ? json_pack("[ss]", language, "none") : json_string(language));
    expect(binder, info->prefix, "message_identifier", json_integer(identifier));
    expect(binder, info->prefix, "text", json_string(out->text));
    return true;
}

/* `slack` is by how many broadcasts the CBC may rightly ask for fewer. */
static void expect_timing(struct binder *binder, const char *prefix, const struct cbe_action *action, long long slack)
{
    const struct capabilities *capabilities = binder->capabilities;
    long long count = action->count;
    bool loose = count && capabilities->fixed.count == NOT_FIXED;
    slack = loose ? slack + capabilities->counts_by_expiry : 0;
    expect(binder, prefix, "period", json_integer(action->period));
    expect(binder, prefix, "count",
           slack ? json_sprintf("%lld-%lld", count > slack ? count - slack : 1, count + capabilities->counts_by_expiry)
                 : json_integer(count));
}

static bool bind_timing(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    const struct capabilities *capabilities = binder->capabilities;
    int fixed_count = capabilities->fixed.count;
    uint32_t period = capabilities->fixed.period ? capabilities->fixed.period
                      : action->period           ? action->period
                                                 : capabilities->period;
    if (action->period && period != action->period)
        return problem_set(binder->problem, "The case needs a period of its own, and the CBC's is fixed.");
    bool continuous = action->continuous != ANY  ? action->continuous
                      : fixed_count != NOT_FIXED ? !fixed_count
                                                 : !cbc_can(capabilities, CAN_COUNTED);
    if ((period > LONGEST_PLAIN_PERIOD && !need(binder, CAN_EXTENDED_PERIOD)) ||
        !need(binder, continuous ? CAN_CONTINUOUS : CAN_COUNTED))
        return false;
    if (fixed_count != NOT_FIXED && continuous != !fixed_count)
        return problem_set(binder->problem, "The case needs a %s alert, and the CBC's count is fixed.",
                           continuous ? "continuous" : "counted");
    /* It must outlast a CBC that retries. */
    sim_time timer = capabilities->timer,
             count = earlier(UINT16_MAX, USUAL_COUNT + (timer > 5 * SECOND ? 20 * timer / (period * SECOND) : 0));
    out->period = period;
    out->count = (uint32_t)(continuous ? 0 : fixed_count != NOT_FIXED ? fixed_count : count);
    return true;
}

static bool fixed_or(int fixed, bool asked)
{
    return fixed == NOT_FIXED ? asked : fixed;
}

static bool bind_alert(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    const struct capabilities *capabilities = binder->capabilities;
    char id[32];
    snprintf(id, sizeof id, "mmesim-%04x-%u", binder->binding->tag, ++binder->number);
    *out = (struct cbe_action){
        .verb = VERB_ALERT,
        .case_id = arena_strdup(binder->arena, binder->test_case),
        .iteration = binder->iteration,
        .id = arena_strdup(binder->arena, id),
        .message_code = 1 + (binder->number - 1) % 1023,
        .write_indication = fixed_or(capabilities->fixed.write_indication, action->write_indication),
        .stop_indication = fixed_or(capabilities->fixed.stop_indication, action->stop_indication),
        .infos.count = action->info_count,
    };
    if (!bind_timing(binder, action, out) || (action->info_count > 1 && !need(binder, CAN_SEVERAL_LANGUAGES)))
        return false;
    for (size_t i = 0; i < action->info_count; i++)
        if (!bind_info(binder, action, &action->infos[i], &out->infos.items[i]))
            return false;
    for (size_t i = 0; i < action->info_count; i++)
        binder->identifiers[binder->identifier_count++] = out->infos.items[i].identifier;
    expect_timing(binder, "", out, 0);
    expect(binder, "", "pages", json_string("needed"));
    out->rest = out->infos;
    binder->alerts[action->alert].first_info = action->infos;
    return true;
}

/* The alert as it stands. */
static struct cbe_action follow_up(const struct binder *binder, const struct case_action *action)
{
    struct cbe_action next = binder->alerts[action->alert].state;
    next.verb = action->verb;
    next.infos = next.rest;
    return next;
}

static bool bind_update(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    *out = follow_up(binder, action);
    struct cbe_info *first = out->infos.items;
    if (!need(binder, CAN_UPDATE))
        return false;
    if (action->slower && binder->capabilities->fixed.period)
        return problem_set(binder->problem, "The case changes the period, and the CBC's is fixed.");
    if ((action->pages && !write_text(binder, binder->alerts[action->alert].first_info, action->pages, first)) ||
        (action->area != ANY && !place(binder, action->area, &first->area, "new_")))
        return false;
    if (action->slower) {
        out->period *= 2;
        out->count /= binder->capabilities->fixed.count == NOT_FIXED ? 2 : 1;
    }
    expect(binder, "new_", "text", json_string(or_empty(first->text)));
    /* The CBC may count the broadcasts so far towards the new number. */
    expect_timing(binder, "new_", out,
                  1 + action->periods + (action->wait + binder->capabilities->patience) / (out->period * SECOND));
    out->rest = out->infos;
    return true;
}

/* Takes out of the set whatever `less` has, unless that would leave nothing. */
static void subtract(struct arena *arena, cell_set *set, const cell_set *less)
{
    cell_set rest = {arena_copy(arena, set->items, set->count * sizeof *set->items), set->count, set->count};
    cell_set_remove(&rest, less);
    if (rest.count)
        *set = (cell_set){rest.items, rest.count, 0};
}

static bool bind_cancel(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    *out = follow_up(binder, action);
    const struct cbe_infos before = out->infos;
    out->infos.count = out->rest.count = 0;
    out->all = action->all;
    if ((action->all && !need(binder, CAN_STOP_ALL)) || (action->area != ANY && !need(binder, CAN_PARTIAL_CANCEL)) ||
        (action->language != ANY && !need(binder, CAN_CANCEL_LANGUAGE)))
        return false;
    for (size_t i = 0; i < before.count; i++) {
        struct cbe_info ending = before.items[i], staying = ending;
        bool ends = action->language == ANY || ending.language == action->language;
        if (ends && action->area != ANY) {
            if (!place(binder, action->area, &ending.area, "stopped_"))
                return false;
            subtract(binder->arena, &staying.area.cells, &ending.area.cells);
            subtract(binder->arena, &staying.area.tais, &ending.area.tais);
        }
        if (ends)
            out->infos.items[out->infos.count++] = ending;
        if (!ends || action->area != ANY)
            out->rest.items[out->rest.count++] = staying;
    }
    return true;
}

static bool bind_action(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    bool good = action->verb == VERB_ALERT    ? bind_alert(binder, action, out)
                : action->verb == VERB_UPDATE ? bind_update(binder, action, out)
                                              : bind_cancel(binder, action, out);
    if (action->verb != VERB_CANCEL)
        binder->alerts[action->alert].state = *out;
    binder->alerts[action->alert].state.rest = out->rest;
    return good;
}

/* Whether the simulator's steps that follow this one of the CBC wait for its indication. */
static bool needs_indication(const struct case_path *path, size_t index)
{
    for (size_t i = index + 1; i < path->count && path->steps[i].by_simulator; i++)
        if (path->steps[i].until == UNTIL_INDICATION && !path->steps[i].with)
            return true;
    return false;
}

/* A check on a flag that the CBC decides itself follows the CBC, unless it is the case's point or its fault needs it.
 */
static bool fit_checks(struct binder *binder, struct plan *plan, struct case_path *path, size_t index)
{
    struct step *step = &path->steps[index];
    for (size_t i = 0; i < step->checks.count; i++) {
        struct check *check = &step->checks.items[i];
        bool write = check->ie == IE_SEND_WRITE_REPLACE_WARNING_INDICATION;
        int fixed = write ? binder->capabilities->fixed.write_indication : binder->capabilities->fixed.stop_indication;
        if (check->kind->name || !(write || check->ie == IE_SEND_STOP_WARNING_INDICATION) || fixed == NOT_FIXED ||
            fixed == check->choice)
            continue;
        char id[160];
        snprintf(id, sizeof id, "%s.%s", step->name, check->name);
        if (check->level == LEVEL_MUST && (plan_is_point(plan, id) || (!fixed && needs_indication(path, index))))
            return problem_set(binder->problem,
                               "The case needs a %s that asks for %s indication, and the CBC's %s does.",
                               write ? "write" : "stop", fixed ? "no" : "its", fixed ? "always" : "never");
        check->choice = fixed;
    }
    return true;
}

static bool bind_actions(struct binder *binder, json_t *test_case, const struct plan *plan, struct bound_case *bound)
{
    const struct binding *binding = binder->binding;
    struct case_actions *written = &bound->written;
    struct field filled = field_root(plan->filled, binder->problem);
    if (!case_actions_read(&filled, plan, written))
        return false;
    if (!written->count)
        return problem_set(binder->problem, "The case has no actions, so it runs only by hand.");
    if (!plan_can_stage(test_case, binding->setup, binder->problem))
        return problem_set(binder->problem, "%s.", binder->problem->text);
    bool pool = member_flag(json_object_get(test_case, "needs"), "pool");
    for (unsigned ability = 0; ability_names[ability]; ability++)
        if ((written->requires >> ability & 1 || (pool && ability == CAN_POOL)) && !need(binder, ability))
            return false;
    if (pool && !area_has_pool(binding->setup, binding->mmes))
        return problem_set(binder->problem,
                           "The case needs a pool, and the CBC is not associated with two MMEs of one.");
    for (size_t i = 0; i < written->count; i++) {
        for (size_t at = 0; at < written->items[i].info_count; at++)
            if (written->items[i].infos[at].language == ADDITIONAL_OR_LOCAL)
                written->items[i].infos[at].language = binder->capabilities->language_count > 1;
        if (!bind_action(binder, &written->items[i], &bound->actions[i]))
            return false;
    }
    binder->row_is_at_fault = false;
    return true;
}

static bool remake(struct plan *plan, const struct binder *binder, json_t *test_case, uint32_t iteration)
{
    struct field root = field_root(test_case, binder->problem);
    plan_free(plan);
    return plan_make(plan, &root, iteration, binder->expect, binder->binding->setup->plmn);
}

/* Makes the plan again, now that the expected values are known. It keeps its actions, from which the bound case
 * borrows. */
static bool rebind(struct binder *binder, json_t *test_case, uint32_t iteration, struct plan *plan)
{
    json_t *actions = json_incref(json_object_get(plan->filled, "actions"));
    bool good = remake(plan, binder, test_case, iteration);
    json_object_set_new(plan->filled, "actions", actions);
    for (struct case_path *path = plan->paths; good && path < plan->paths + plan->path_count; path++)
        for (size_t i = 0; good && i < path->count; i++)
            good = fit_checks(binder, plan, path, i);
    return good;
}

static bool bind_rows(struct binding *binding, uint32_t turn, json_t *test_case, uint32_t iteration, json_t *expect,
                      struct plan *plan, struct bound_case *bound, struct problem *problem)
{
    size_t rows = json_array_size(json_object_get(test_case, "iterations"));
    bool any_row = !iteration && rows && !json_object_get(test_case, "default_iteration"), good = false;
    struct problem later_problem;
    for (uint32_t row = any_row ? 1 : iteration;; row++) {
        struct binder binder = {.binding = binding,
                                .capabilities = binding->capabilities,
                                .test_case = member_text(test_case, "id"),
                                .expect = json_copy(expect),
                                .turn = turn,
                                .arena = &bound->arena,
                                .number = binding->alerts,
                                .problem = any_row && row > 1 ? &later_problem : problem};
        if (binding->capabilities->timer && !json_object_get(expect, "cbc_timeout"))
            json_object_set_new(binder.expect, "cbc_timeout",
                                json_string(duration_text(binding->capabilities->timer).text));
        good = remake(plan, &binder, test_case, row);
        binder.iteration = (uint32_t)member_number(plan->iteration, "number");
        good = good && bind_actions(&binder, test_case, plan, bound) && rebind(&binder, test_case, row, plan);
        if (good) {
            json_object_update(expect, binder.expect);
            binding->alerts = binder.number;
            bound->turn = turn;
        }
        json_decref(binder.expect);
        if (good || !any_row || !binder.row_is_at_fault || row == rows)
            break;
    }
    if (!good) {
        bound->written.count = 0;
        remake(plan, &(struct binder){.binding = binding, .problem = &later_problem}, test_case, iteration);
    }
    return good;
}

/* A shape round other eNBs than the first may take in cells that are not theirs. */
bool bind_case(struct binding *binding, json_t *test_case, uint32_t iteration, json_t *expect, struct plan *plan,
               struct bound_case *bound, struct problem *problem)
{
    enum addressing addressing = binding->capabilities->addressing;
    uint32_t turn = binding->cases++;
    return bind_rows(binding, turn, test_case, iteration, expect, plan, bound, problem) ||
           (turn && (addressing == BY_POLYGON || addressing == BY_CIRCLE) &&
            bind_rows(binding, 0, test_case, iteration, expect, plan, bound, problem));
}

bool bind_plain(struct binding *binding, bool reported, uint32_t turn, struct arena *arena, struct cbe_action *action,
                struct problem *problem)
{
    struct binder binder = {.binding = binding,
                            .capabilities = binding->capabilities,
                            .test_case = "PLAIN",
                            .expect = json_object(),
                            .turn = turn,
                            .arena = arena,
                            .number = binding->alerts++,
                            .problem = problem};
    const struct case_action plain = {.verb = VERB_ALERT,
                                      .infos = {{.level = ANY, .pages = 1, .edge = EDGE_NONE, .prefix = ""}},
                                      .info_count = 1,
                                      .continuous = ANY,
                                      .write_indication = reported};
    bool good = bind_alert(&binder, &plain, action);
    json_decref(binder.expect);
    return good || (turn && bind_plain(binding, reported, 0, arena, action, problem));
}
