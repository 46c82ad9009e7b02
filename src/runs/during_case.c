/* The states of a driven run during its case: the actions, each when its turn has come, and then the evidence. */
#include <stdio.h>

#include "cbe/area.h"
#include "runs/driven_states.h"
#include "runs/simulator_steps.h"
#include "util/members.h"

#define ORDER_TEXT "The CBC does each thing only when it is asked to."

/* A bit for each step of the best path that the actions from `first` up to `end` cause. */
static uint32_t caused_by(const struct driven *driven, size_t first, size_t end)
{
    const struct case_path *path = driven->run->seen.best->path;
    uint32_t steps = 0;
    for (size_t i = first; i < end; i++)
        for (size_t step = 0; step < path->count; step++)
            if (!path->steps[step].by_simulator &&
                globs_match(driven->bound.written.items[i].causes, path->steps[step].name))
                steps |= 1U << step;
    return steps;
}

static uint32_t steps_done(const struct driven *driven)
{
    const struct step_matcher *best = driven->run->seen.best;
    uint32_t steps = 0;
    for (size_t step = 0; step < best->path->count; step++)
        if (best->taken[step].done || matcher_is_moot(best, step))
            steps |= 1U << step;
    return steps;
}

/* The best path may change with each message. */
static void note_unasked_steps(struct driven *driven)
{
    driven->run->driven.unasked =
        caused_by(driven, driven->sent, driven->bound.written.count) & ~caused_by(driven, 0, driven->sent);
}

/* The next action would hide what the last has left undone. But a case may send it while a request has no answer. */
static bool waits_for_air(const struct driven *driven, sim_time now)
{
    return ledger_is_waiting(driven->cbc->ledger) && now >= ledger_timers_end(driven->cbc->ledger);
}

enum driven_state on_awaiting_turn(struct driven *driven, sim_time now)
{
    const struct run *run = driven->run;
    note_unasked_steps(driven);
    if (driven->sent == driven->bound.written.count)
        return WATCHING;
    const struct case_path *path = run->seen.best->path;
    size_t after = path_find_step(path, path->count, driven->bound.written.items[driven->sent].after);
    if ((caused_by(driven, 0, driven->sent) | (after < path->count ? 1U << after : 0)) & ~steps_done(driven)) {
        sim_time longest = driven->capabilities->redial + 10 * later(driven->capabilities->patience, run->plan.timer);
        return driven_waits(driven, now, earlier(run_due_close(run), driven->last_acted + longest)) ? STAY
                                                                                                    : AWAITING_AIR;
    }
    return driven_waits_for_quiet(driven, now) || waits_for_air(driven, now) ? STAY
           : driven->sent                                                    ? STATUS_BETWEEN_ACTIONS
                                                                             : AWAITING_TIME;
}

/* What the CBC must say of an alert after an action that went well. */
static unsigned usual_states(const struct cbe_action *action)
{
    if (action->verb != VERB_CANCEL)
        return 1U << STATE_ACTIVE;
    return action->rest.count ? 1U << STATE_ACTIVE | 1U << STATE_PARTIAL : 1U << STATE_STOPPED;
}

/* Asks for the status after the last action. It is no part of the case's point. */
static bool waits_for_usual_status(struct driven *driven, sim_time now)
{
    const struct case_action *action = &driven->bound.written.items[driven->sent - 1];
    struct evidence status = {.choices = usual_states(&driven->bound.actions[driven->sent - 1])};
    if (!driven->capabilities->has_status || action->by_simulator || (driven_met_fault(driven) && !driven->query.alert))
        return false;
    if (!driven_settle_status(driven, now, &driven->alerts[action->alert], &status))
        return true;
    size_t alike = 0;
    for (size_t i = 0; i < driven->sent; i++)
        alike += driven->bound.written.items[i].verb == action->verb;
    char id[48], text[80];
    snprintf(id, sizeof id, alike > 1 ? "status.after-%s-%zu" : "status.after-%s", verb_names[action->verb], alike);
    snprintf(text, sizeof text, "The CBC's status agrees with the MME's answers after the action \"%s\"",
             verb_names[action->verb]);
    check_list_add(&driven->run->driven.checks, &(struct check_result){.id = id,
                                                                       .text = text,
                                                                       .result = status.result,
                                                                       .expected = buf_text(&status.expected),
                                                                       .seen = buf_text(&status.seen),
                                                                       .source = SOURCE_STATUS});
    buf_free(&status.expected);
    buf_free(&status.seen);
    return false;
}

enum driven_state on_status_between_actions(struct driven *driven, sim_time now)
{
    return waits_for_usual_status(driven, now) ? STAY : AWAITING_TIME;
}

/* A step that came before the action that should cause it says nothing of that action. */
static void check_order(struct driven *driven, sim_time now, const struct cbe_alert *alert)
{
    const struct step_matcher *best = driven->run->seen.best;
    note_unasked_steps(driven);
    for (size_t step = 0; step < best->path->count && !driven->events.out_of_order; step++) {
        if (!(driven->run->driven.unasked >> step & 1) || !best->taken[step].done)
            continue;
        if (best->path->steps[step].kind == ARRIVAL_STOP && driven_standing(driven, now, alert).may_have_run_out) {
            run_give_up(driven->run, RUN_OUT);
            return;
        }
        struct problem fault;
        problem_set(&fault, "%s came before the CBE had asked for it", matcher_first(best, step)->summary);
        driven_add_check(driven, SOURCE_CBE, "cbe.order", ORDER_TEXT, fault.text);
        driven->events.out_of_order = true;
    }
}

static void send_by_simulator(struct driven *driven, const struct cbe_action *action)
{
    const struct setup *setup = sim_setup(driven->cbc->sim);
    const struct cbe_info *info = action->infos.items;
    enum radio radio = first_radio(driven->run->plan.radio);
    cell_set cells = cell_set_on(&info->area.cells, radio), tais = cell_set_on(&info->area.tais, radio);
    index_vec pool = area_home_pool(setup, driven->cbc->mmes, radio);
    json_t *body =
        json_pack("{ss so* so* si si ss}", "text", info->text, "cells", cells.count ? cell_set_to_json(&cells) : NULL,
                  "tacs", tais.count ? cell_set_to_json(&tais) : NULL, "period", (int)action->period, "count",
                  (int)action->count, "mme", setup->mmes[pool.items[0]].name);
    vec_free(&pool);
    struct problem problem;
    struct field root = field_root(body, &problem);
    if (!driven->cbe->host.send_own(driven->cbe->host.context, &root))
        run_give_up(driven->run, "The simulator's own CBC could not start the alert: %s.", problem_describe(&problem));
    json_decref(body);
}

enum driven_state on_awaiting_time(struct driven *driven, sim_time now)
{
    const struct case_action *written = &driven->bound.written.items[driven->sent];
    const struct cbe_action *action = &driven->bound.actions[driven->sent];
    const struct step_matcher *best = driven->run->seen.best;
    /* The periods count from the write, and a wait from the last thing that the CBC did. */
    sim_time since = later(driven->last_acted, best->progressed), first = best->taken[0].time,
             periods = (sim_time)written->periods * action->period * SECOND;
    if (driven_waits(driven, now, later(since + written->wait, first + periods)) || waits_for_air(driven, now))
        return STAY;
    needed_time_add(&driven->waits, since, since + written->wait);
    needed_time_add(&driven->waits, first, first + periods);
    check_order(driven, now, &driven->alerts[written->alert]);
    if (driven->run->untried)
        return CLOSING;
    driven->sent++;
    driven->last_acted = driven->run->driven.asked = now;
    for (size_t i = 0; i < driven->run->plan.path_count; i++)
        driven->run->seen.matchers[i].asked = now;
    note_unasked_steps(driven);
    if (written->by_simulator) {
        send_by_simulator(driven, action);
        return AWAITING_TURN;
    }
    driven_send(driven, now, &driven->alerts[written->alert], action);
    driven->may_retry = !written->may_refuse;
    return AWAITING_REPLY;
}

/* After a fault, a CBC that tells the CBE so has done nothing wrong. */
enum driven_state on_awaiting_reply(struct driven *driven, sim_time now)
{
    if (!cbe_answered(driven->cbe))
        return STAY;
    const struct case_action *action = &driven->bound.written.items[driven->sent - 1];
    enum reply_kind reply = driven->cbe->reply_kind;
    bool arrived = caused_by(driven, driven->sent - 1, driven->sent) & steps_done(driven);
    driven->run->driven.asked = now;
    if (reply == REPLY_TAKEN ||
        (reply == REPLY_REFUSED && (action->may_refuse || (arrived && driven_met_fault(driven)))))
        return AWAITING_TURN;
    driven_give_up_action(driven);
    return CLOSING;
}

enum driven_state on_watching(struct driven *driven, sim_time now)
{
    return driven_waits(driven, now, run_due_close(driven->run)) ? STAY : AWAITING_AIR;
}

void enter_awaiting_air(struct driven *driven, sim_time now)
{
    if (driven->run->plan.history.given)
        return;
    driven->status_checked = 0;
    needed_time_add_steps(&driven->waits, driven->run, now);
}

enum driven_state on_awaiting_air(struct driven *driven, sim_time now)
{
    driven->case_over = now;
    return ledger_is_waiting(driven->cbc->ledger) ? STAY : CHECKING_STATUS;
}

/* The case's own checks of the status; or, if it lists none, the usual one. */
static bool waits_for_own_statuses(struct driven *driven, sim_time now)
{
    struct plan *plan = &driven->run->plan;
    bool listed = false;
    for (size_t i = 0; driven->capabilities->has_status && i < plan->evidence.count; i++) {
        struct evidence *evidence = &plan->evidence.items[i];
        listed |= evidence->source == SOURCE_STATUS;
        if (evidence->source != SOURCE_STATUS || evidence->settled)
            continue;
        size_t named = case_actions_find_alert(&driven->bound.written, evidence->alert);
        if (named == driven->bound.written.alert_count) {
            evidence_set_result(evidence, RESULT_NOT_APPLICABLE);
            buf_add_text(&evidence->seen, "the history has no such alert");
        } else if (cbe_alert_was_sent(&driven->alerts[named]) &&
                   !driven_settle_status(driven, now, &driven->alerts[named], evidence)) {
            return true;
        }
    }
    return !listed && !plan->history.given && waits_for_usual_status(driven, now);
}

/* Whether the case got far enough for its evidence to mean anything. */
static bool was_staged(const struct driven *driven)
{
    const struct run *run = driven->run;
    return run->plan.history.given ||
           (driven->sent == driven->bound.written.count && run->seen.tally.unmet == SIZE_MAX &&
            !simulator_next_step(run) && !observation_excuse(&run->seen));
}

enum driven_state on_checking_status(struct driven *driven, sim_time now)
{
    const struct run *run = driven->run;
    if (run->plan.witness_timer && !run->plan.timer)
        return CLOSING;
    /* What the case wants the CBC to say follows from the steps, so with one missing there is nothing to hold it to. */
    bool due = driven->query.alert || (was_staged(driven) && observation_is_complete(&run->seen));
    return due && waits_for_own_statuses(driven, now) ? STAY : CHECKING_OTHER_STATUSES;
}

enum driven_state on_checking_other_statuses(struct driven *driven, sim_time now)
{
    return driven_waits_for_statuses(driven, now) ? STAY : was_staged(driven) ? CHECKING_LINES : CLOSING;
}

static void note_missing_lines(struct run *run, sim_time now)
{
    struct buf text = {0};
    for (size_t i = 0; i < run->plan.evidence.count; i++) {
        struct evidence *evidence = &run->plan.evidence.items[i];
        if ((int)evidence->source >= STREAMS || evidence->result != RESULT_FAIL)
            continue;
        text.len = 0;
        buf_printf(&text, "missing from the %s: %s", source_names[evidence->source], buf_text(&evidence->expected));
        sequence_add(&run->sequence, now, "note", buf_text(&text));
        sequence_blame(&run->sequence, evidence->id);
    }
    buf_free(&text);
}

enum driven_state on_checking_lines(struct driven *driven, sim_time now)
{
    struct log_evidence *logs = &driven->cbc->logs;
    if (log_evidence_awaits(logs) && driven_waits(driven, now, driven->case_over + driven->capabilities->patience))
        return STAY;
    log_evidence_settle(logs);
    note_missing_lines(driven->run, now);
    if (observation_is_complete(&driven->run->seen) && !driven->events.out_of_order &&
        driven->bound.written.count > 1 && !driven->run->plan.history.given)
        driven_add_check(driven, SOURCE_CBE, "cbe.order", ORDER_TEXT, NULL);
    return CLOSING;
}
