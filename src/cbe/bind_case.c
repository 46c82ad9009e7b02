#include "cbe/bind_case.h"

#include <stdio.h>

#include "cbe/binder.h"
#include "util/members.h"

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
    binder->history = plan->history.given ? &plan->history : NULL;
    if (!written->count && !binder->history)
        return problem_set(binder->problem, "The case has no actions, so it runs only by hand.");
    if (!bind_radios(binder, plan->radio))
        return false;
    if (!plan_can_stage(test_case, binding->setup, plan->radio, binder->problem))
        return problem_set(binder->problem, "%s.", binder->problem->text);
    bool pool = member_flag(json_object_get(test_case, "needs"), "pool");
    for (unsigned ability = 0; ability_names[ability]; ability++)
        if (written->requires >> ability & 1 && !bind_need(binder, ability))
            return false;
    if (pool && !bind_need_pool(binder))
        return false;
    for (size_t i = 0; i < written->count; i++) {
        for (size_t at = 0; at < written->items[i].info_count; at++)
            if (written->items[i].infos[at].language == ADDITIONAL_OR_LOCAL)
                written->items[i].infos[at].language = binder->capabilities->language_count > 1 &&
                                                       cbc_can(binder->capabilities, CAN_ADDITIONAL_IDENTIFIERS);
        if (!bind_action(binder, &written->items[i], &bound->actions[i]))
            return false;
    }
    bound->radios = written->count ? written->items[0].radio : plan->radio;
    for (size_t i = 0; i < written->count; i++)
        bound->radios = coverage_join(bound->radios, written->items[i].radio);
    bound->spills = binder->spills;
    binder->row_is_at_fault = false;
    return !binder->history || bind_history(binder, plan, bound);
}

static bool remake(struct plan *plan, const struct binder *binder, json_t *test_case, uint32_t iteration)
{
    struct field root = field_root(test_case, binder->problem);
    plan_free(plan);
    return plan_make(plan, &root, iteration, binder->expect,
                     (struct key_defaults){binder->binding->setup->plmn, binder->binding->radio});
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
        good = good && bind_actions(&binder, test_case, plan, bound) &&
               (binder.history || rebind(&binder, test_case, row, plan));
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
    uint32_t turn = binding->cases++;
    return bind_rows(binding, turn, test_case, iteration, expect, plan, bound, problem) ||
           (turn && binding->capabilities->shapes &&
            bind_rows(binding, 0, test_case, iteration, expect, plan, bound, problem));
}

bool bind_plain(struct binding *binding, bool reported, enum coverage radios, uint32_t turn, struct arena *arena,
                struct cbe_action *action, struct problem *problem)
{
    struct binder binder = {.binding = binding,
                            .capabilities = binding->capabilities,
                            .test_case = "PLAIN",
                            .plain = true,
                            .turn = turn,
                            .arena = arena,
                            .number = binding->alerts++,
                            .problem = problem};
    struct case_action plain = {.verb = VERB_ALERT,
                                .radio = radios,
                                .infos = {{.level = ANY, .pages = 1, .edge = EDGE_NONE, .prefix = ""}},
                                .info_count = 1,
                                .continuous = ANY,
                                .write_indication = reported};
    return bind_action(&binder, &plain, action) ||
           (turn && bind_plain(binding, reported, radios, 0, arena, action, problem));
}
