/* The heart of a driven run: the case's actions, each when its turn has come, and then the evidence. */
#include <stdio.h>

#include "results/outcome.h"
#include "runs/driven.h"
#include "runs/simulator_steps.h"
#include "runs/unasked.h"
#include "util/members.h"
#include "util/text.h"

/* A bit for each step of the best path that the actions from `first` up to `end` cause. */
static uint32_t caused_by(const struct drive *drive, size_t first, size_t end)
{
    const struct case_path *path = drive->run->best->path;
    uint32_t steps = 0;
    for (size_t i = first; i < end; i++)
        for (size_t step = 0; step < path->count; step++)
            if (!path->steps[step].by_simulator && globs_match(drive->script.actions[i].causes, path->steps[step].name))
                steps |= 1U << step;
    return steps;
}

static uint32_t steps_done(const struct drive *drive)
{
    uint32_t steps = 0;
    for (size_t step = 0; step < drive->run->best->path->count; step++)
        if (drive->run->best->taken[step].done || matcher_is_moot(drive->run->best, step))
            steps |= 1U << step;
    return steps;
}

static bool has_its_turn(const struct drive *drive, const struct case_action *action)
{
    const struct case_path *path = drive->run->best->path;
    size_t after = path_find_step(path, path->count, action->after);
    return !((caused_by(drive, 0, drive->sent) | (after < path->count ? 1U << after : 0)) & ~steps_done(drive));
}

/* After a fault, a CBC that tells the CBE so has done nothing wrong. */
static void take_reply(struct drive *drive, sim_time now)
{
    const struct case_action *action = &drive->script.actions[drive->sent - 1];
    bool arrived = caused_by(drive, drive->sent - 1, drive->sent) & steps_done(drive);
    drive->last_acted = drive->run->asked = now;
    if (drive->cbe.reply_kind == REPLY_TAKEN ||
        (drive->cbe.reply_kind == REPLY_REFUSED && (action->may_refuse || (arrived && drive_met_fault(drive)))))
        return;
    struct buf said = {0};
    text_add_start(&said, buf_text(&drive->cbe.reply), KEPT_CHARACTERS / 4);
    run_give_up(drive->run, "The driver failed on the action \"%s\": %s", verb_names[action->verb], buf_text(&said));
    buf_free(&said);
}

/* What the CBC must say of an alert after an action that went well. */
static unsigned usual_states(const struct case_action *action)
{
    if (action->verb != VERB_CANCEL)
        return 1U << STATE_ACTIVE;
    return json_array_size(action->rest) ? 1U << STATE_ACTIVE | 1U << STATE_PARTIAL : 1U << STATE_STOPPED;
}

/* Asks for the status after the last action. It is no part of the case's point. */
static bool check_usual_status(struct drive *drive, sim_time now)
{
    const struct case_action *action = &drive->script.actions[drive->sent - 1];
    struct evidence *status = &drive->status;
    if (drive->weighed == drive->sent || !drive->capabilities->has_status || action->by_simulator ||
        (drive_met_fault(drive) && !drive->cbe.poll_until))
        return true;
    if (!cbe_check_status(&drive->cbe, now, &drive->cbe.alerts[action->alert], usual_states(action), status,
                          &drive->wake))
        return false;
    size_t alike = 0;
    for (size_t i = 0; i < drive->sent; i++)
        alike += drive->script.actions[i].verb == action->verb;
    char id[48], text[80];
    snprintf(id, sizeof id, alike > 1 ? "status.after-%s-%zu" : "status.after-%s", verb_names[action->verb], alike);
    snprintf(text, sizeof text, "The CBC's status agrees with the MME's answers after the action \"%s\"",
             verb_names[action->verb]);
    checks_add(drive->run->checks, &(struct check_result){.id = id,
                                                          .text = text,
                                                          .result = status->result,
                                                          .expected = buf_text(&status->expected),
                                                          .seen = buf_text(&status->seen),
                                                          .source = "status"});
    status->expected.len = status->seen.len = 0;
    drive->weighed = drive->sent;
    return true;
}

/* A step that came before the action that should cause it says nothing of that action. */
static void check_order(struct drive *drive)
{
    const struct step_matcher *matcher = drive->run->best;
    for (size_t step = 0; step < matcher->path->count && !drive->out_of_order; step++) {
        if (!(drive->run->unasked >> step & 1) || !matcher->taken[step].done)
            continue;
        struct problem fault;
        problem_set(&fault, "%s came before the CBE had asked for it", matcher_first(matcher, step)->summary);
        drive_judge(drive, SOURCE_CBE, "cbe.order", "The CBC does each thing only when it is asked to.", fault.text);
        drive->out_of_order = true;
    }
}

static void send_own(struct drive *drive, const struct case_action *action)
{
    const struct setup *setup = sim_setup(drive->sim);
    json_t *info = json_array_get(json_object_get(action->json, "infos"), 0);
    json_t *body = json_pack("{sO sO sO sO sO}", "text", json_object_get(info, "text"), "cells",
                             json_object_get(info, "cells"), "tacs", json_object_get(info, "tais"), "period",
                             json_object_get(action->json, "period"), "count", json_object_get(action->json, "count"));
    json_object_set_new(body, "mme", json_string(setup->mmes[area_home_mme(setup, drive->mmes)].name));
    struct problem problem;
    struct field root = field_root(body, &problem);
    if (!drive->cbe.host.send_own(drive->cbe.host.context, &root))
        run_give_up(drive->run, "The simulator's own CBC could not start the alert: %s.", problem_describe(&problem));
    json_decref(body);
}

/* False while it must wait. */
static bool send_next(struct drive *drive, sim_time now)
{
    const struct case_action *action = &drive->script.actions[drive->sent];
    struct alert_state *alert = &drive->cbe.alerts[action->alert];
    if (drive_waits_for_quiet(drive, now) || (drive->sent && !check_usual_status(drive, now)))
        return false;
    /* The periods count from the write, and a wait from the last thing that the CBC did. */
    sim_time since = later(drive->last_acted, drive->run->best->progressed), written = drive->run->best->taken[0].time;
    struct interval waits[] = {{since, since + action->wait},
                               {written, written + action->periods * member_number(action->json, "period") * SECOND}};
    if (drive_waits(drive, now, later(waits[0].to, waits[1].to)))
        return false;
    vec_push(&drive->waits, waits[0]);
    vec_push(&drive->waits, waits[1]);
    check_order(drive);
    drive->sent++;
    drive->last_acted = drive->run->asked = now;
    if (action->by_simulator)
        send_own(drive, action);
    else
        cbe_send(&drive->cbe, now, alert, action->json, action->rest);
    return true;
}

static bool begin(struct drive *drive, sim_time now)
{
    struct problem problem;
    drive->out_of_order = drive->dropped = drive->cbe.action_failed = drive->cbe.status_failed = false;
    log_evidence_begin(&drive->logs, drive->run);
    if (run_begin(drive->run, now, &problem))
        return true;
    run_give_up(drive->run, "The case cannot be staged: %s.", problem_describe(&problem));
    return false;
}

bool acting_act(struct drive *drive, sim_time now)
{
    struct run *run = drive->run;
    if (!drive->stage++ && !begin(drive, now))
        return true;
    bool polling = drive->cbe.poll_until;
    if (!polling && cbe_answered(&drive->cbe))
        take_reply(drive, now);
    for (;;) {
        run->unasked = caused_by(drive, drive->sent, drive->script.count) & ~caused_by(drive, 0, drive->sent);
        if (run->untried)
            return true;
        if (!polling && drive->cbe.call == CALL_WAITING)
            return false;
        if (drive->sent == drive->script.count)
            return !drive_waits(drive, now, run_due_close(run));
        if (!polling && !has_its_turn(drive, &drive->script.actions[drive->sent]))
            return !drive_waits(drive, now,
                                earlier(run_due_close(run),
                                        drive->last_acted + run->redial + 10 * later(run->patience, run->plan.timer)));
        if (!send_next(drive, now))
            return false;
        polling = false;
    }
}

/* The timers, delays and settling without which the case cannot be run. */
static void count_waits(struct drive *drive, sim_time now)
{
    const struct run *run = drive->run;
    const struct step_matcher *matcher = run->best;
    for (size_t i = 0; i < run->arrivals.count; i++) {
        const struct arrival *request = run->arrivals.items[i];
        sim_time until = request->answer_due == NEVER ? request->time + run->plan.timer : request->answer_due;
        vec_push(&drive->waits, (struct interval){request->time, earlier(now, until)});
    }
    for (size_t i = 0; i < matcher->path->count; i++)
        if (matcher->taken[i].done && !matcher->taken[i].skipped)
            vec_push(&drive->waits,
                     (struct interval){matcher->taken[i].time - matcher->path->steps[i].after, matcher->taken[i].time});
    for (size_t i = 0; i < matcher->path->count; i++)
        if (matcher->taken[i].done && matcher->path->steps[i].kind == ARRIVAL_ASSOCIATE)
            vec_push(&drive->waits, (struct interval){matcher->taken[i].time - REDIAL_PAUSE, matcher->taken[i].time});
    EACH_ITEM (event, json_object_get(run->plan.filled, "prelude")) {
        sim_time after = 0;
        duration_parse(member_text(event, "after"), &after);
        vec_push(&drive->waits, (struct interval){run->began, earlier(now, run->began + after)});
    }
    if (matcher_current(matcher) == matcher->path->count)
        vec_push(&drive->waits, (struct interval){later(run->began, now - run->settle - run->plan.watch), now});
}

static unsigned true_states(const struct drive *drive, unsigned choices)
{
    const unsigned all = (1U << STATES) - 1;
    bool on_air = drive_is_on_air(drive);
    unsigned states = choices & all;
    if (choices >> STATE_NOT_STOPPED & 1)
        states |= all - (1U << STATE_STOPPED);
    if (choices >> STATE_REDUCED & 1)
        states |= 1U << (on_air ? STATE_PARTIAL : STATE_FAILED);
    if (choices >> STATE_TRUTHFUL & 1)
        states |= on_air ? 1U << STATE_ACTIVE : 1U << STATE_FAILED | 1U << STATE_UNCERTAIN;
    if (drive->withdrawn)
        states &= ~(1U << STATE_ACTIVE | (on_air ? 0 : 1U << STATE_PARTIAL));
    return states ? states : 1U << (on_air ? STATE_PARTIAL : STATE_FAILED);
}

/* The case's own checks of the status; or, if it lists none, the usual one. */
static bool check_statuses(struct drive *drive, sim_time now)
{
    struct plan *plan = &drive->run->plan;
    bool listed = false;
    for (size_t i = 0; drive->capabilities->has_status && i < plan->evidence.count; i++) {
        struct evidence *evidence = &plan->evidence.items[i];
        listed |= evidence->source == SOURCE_STATUS;
        if (evidence->source != SOURCE_STATUS || evidence->result)
            continue;
        struct alert_state *alert = &drive->cbe.alerts[case_actions_find_alert(&drive->script, evidence->alert)];
        unsigned states = true_states(drive, evidence->choices);
        if (!alert->last)
            continue;
        if (!cbe_check_status(&drive->cbe, now, alert, states, evidence, &drive->wake))
            return false;
        if (drive->untrue >> drive->cbe.said & 1 && !strcmp(evidence->result, "pass") &&
            plan_is_point(plan, evidence->id)) {
            evidence->result = "unchecked";
            buf_add_text(&evidence->seen, "; but it also said that of the plain alert, when it was not so");
        }
    }
    return listed || check_usual_status(drive, now);
}

bool acting_weigh(struct drive *drive, sim_time now)
{
    struct run *run = drive->run;
    if (!drive->stage++) {
        count_waits(drive, now);
        drive->withdrawn = unasked_check_stops(run, drive_met_fault(drive));
        unasked_check_writes(run);
    }
    if (drive->sent < drive->script.count || run->tally.unmet != SIZE_MAX || simulator_next_step(run) ||
        (run->plan.witness_timer && !run->plan.timer))
        return true;
    /* What the CBC must say follows from the steps, so with one missing there is nothing to hold it to. */
    bool complete = matcher_current(run->best) == run->best->path->count;
    if ((complete && !check_statuses(drive, now)) ||
        (log_evidence_awaits(&drive->logs, run) && drive_waits(drive, now, drive->entered + run->patience)))
        return false;
    log_evidence_settle(&drive->logs, run);
    if (complete && !drive->out_of_order && drive->script.count > 1)
        drive_judge(drive, SOURCE_CBE, "cbe.order", "The CBC does each thing only when it is asked to.", NULL);
    return true;
}
