/* The phases of a driven run before and after its case. Each returns true once it is over. */
#include "results/outcome.h"
#include "runs/driven.h"
#include "runs/simulator_steps.h"
#include "util/members.h"
#include "util/text.h"

/* With some MMEs associated, the CBC has this long to dial the rest. */
#define TIME_FOR_THE_REST (6 * SECOND)

/* An interrupted run gives an action under way this long, so that its cancellation does not overtake it. */
#define TIME_TO_LAND (2 * SECOND)

/* However short the settling, the lines about the plain alert have this long to be read. */
#define TIME_FOR_LINES (250 * MILLISECOND)

/* A CBC's retries make the plain alert last up to this many of its timers. */
enum { MOST_TIMERS = 10 };

#define ASTRAY "The CBC took a plain alert, and it did not reach mmesim's MMEs. It may have gone to another network"

static bool is_stopping(const struct drive *drive)
{
    return drive->run->interrupted || drive->run->untried || drive->run->inapplicable;
}

/* When the MME's first association with a CBC began, or NEVER. */
static sim_time associated_since(const struct drive *drive, uint32_t mme)
{
    const struct mme_state *state = sim_mme(drive->sim, mme);
    for (size_t i = 0; i < state->links.count; i++)
        if (!state->links.items[i]->ours)
            return state->links.items[i]->since;
    return NEVER;
}

/* Waits for the MMEs that the CBC is known to use, or else for all. Sets `*any` to whether it has one. */
static bool await_associations(struct drive *drive, sim_time now, bool *any)
{
    bool named = FIELD(&(struct field){.value = drive->capabilities->written}, "mmes")->value,
         known = named || drive->mmes_known, all = true;
    size_t count = sim_setup(drive->sim)->mme_count;
    sim_time newest = 0;
    *any = drive->capabilities->on_demand;
    for (uint32_t mme = 0; !drive->capabilities->on_demand && mme < count; mme++) {
        if (!sim_mme(drive->sim, mme)->up || (known && !drive->mmes[mme]))
            continue;
        sim_time since = associated_since(drive, mme);
        all &= since != NEVER;
        *any |= since != NEVER;
        newest = since == NEVER ? newest : later(newest, since);
    }
    sim_time limit = *any && !known ? newest + TIME_FOR_THE_REST : drive->entered + drive->capabilities->redial;
    if (!(all && *any) && !drive->gone && !drive->cbc_ended && drive_waits(drive, now, limit))
        return false;
    drive->gone = !*any || (named && !all);
    for (uint32_t mme = 0; *any && !named && drive->phase == PHASE_CONNECT && mme < count; mme++)
        drive->mmes[mme] = drive->capabilities->on_demand || associated_since(drive, mme) != NEVER;
    drive->mmes_known |= *any;
    return true;
}

/* A killed process sends no ABORT over UDP, so its associations would pass for those of the next. */
static void abort_stale_links(struct drive *drive, sim_time now)
{
    const struct setup *setup = sim_setup(drive->sim);
    json_t *events = json_array();
    for (uint32_t mme = 0; drive->stale_links && mme < setup->mme_count; mme++)
        if ((drive->mmes[mme] || !drive->mmes_known) && associated_since(drive, mme) != NEVER)
            json_array_append_new(events, json_pack("{ss ss ss}", "event", "association", "action", "abort", "mme",
                                                    setup->mmes[mme].name));
    drive->stale_links = false;
    simulator_undo(drive->sim, now, events);
    json_decref(events);
}

static bool connect_cbc(struct drive *drive, sim_time now)
{
    if (drive->phase == PHASE_CONNECT && !drive->stage++)
        drive->cbe.host.revive(drive->cbe.host.context, false);
    abort_stale_links(drive, now);
    bool any;
    if (!await_associations(drive, now, &any))
        return false;
    if (drive->cbc_ended)
        run_give_up(drive->run, "Nothing was sent, since the CBC is not running: %s", drive->cbc_ended);
    else if (!any)
        run_give_up(drive->run, "The CBC did not associate with an MME within %s, so nothing was sent.",
                    duration_text(drive->capabilities->redial).text);
    return true;
}

static bool has_streams(const struct drive *drive)
{
    return drive->capabilities->has_stream[SOURCE_LOG] || drive->capabilities->has_stream[SOURCE_ALARMS];
}

/* A CBC that misses every answer, or misreads every indication, logs and believes the same as one that meets a fault.
 * So the first fault case has a plain alert of its own, which asks for an indication and outlasts the CBC's timer. */
static bool must_probe(const struct drive *drive)
{
    return !drive->probed && drive->run->plan.fault && (drive->capabilities->has_status || has_streams(drive));
}

/* When the timer of the plain alert's last request has run out, and its line has been read. */
static sim_time end_of_timer(const struct drive *drive)
{
    sim_time timer = drive->capabilities->timer;
    return earlier(later(drive->entered, drive->last_heard), drive->entered + MOST_TIMERS * timer) + timer +
           TIME_FOR_LINES;
}

static bool cast(struct drive *drive, sim_time now)
{
    (void)now;
    struct run *run = drive->run;
    struct problem problem;
    if (!bind_case(&drive->binding, drive->test_case, drive->iteration, run->expect, &run->plan, &drive->script,
                   &problem))
        run->inapplicable = xstrdup(problem_describe(&problem));
    else if (must_probe(drive))
        drive->vetted = false;
    run_make_matchers(run);
    return true;
}

static void tell_of_reply(struct drive *drive, const char *what)
{
    buf_printf(&drive->trouble, "%s: ", what);
    text_add_start(&drive->trouble, buf_text(&drive->cbe.reply), KEPT_CHARACTERS / 4);
}

/* Sends a plain alert, and waits for its reply and its write. What goes wrong is left in `trouble`. */
static bool send_plain(struct drive *drive, sim_time now)
{
    struct alert_state *alert = &drive->cbe.alerts[PLAIN_ALERT];
    if (!drive->stage) {
        drive->stage++;
        drive->trouble.len = drive->other_text.len = 0;
        drive->plain_arrived = false;
        alert_state_clear(alert);
        json_decref(drive->plain.json);
        json_decref(drive->plain.rest);
        struct problem problem;
        if (!bind_plain(&drive->binding, drive->phase == PHASE_PLAIN && must_probe(drive), &drive->plain, &problem)) {
            buf_printf(&drive->trouble, "a plain alert cannot be made: %s", problem.text);
            return true;
        }
        cbe_send(&drive->cbe, now, alert, drive->plain.json, drive->plain.rest);
    }
    if (cbe_answered(&drive->cbe)) {
        drive->last_acted = now;
        if (drive->cbe.reply_kind != REPLY_TAKEN) {
            /* It is still cancelled, since a driver can fail after the CBC has taken it. */
            tell_of_reply(drive, "a plain alert was not taken");
            return true;
        }
    }
    if (drive->cbe.call != CALL_NONE ||
        (!drive->plain_arrived && drive_waits(drive, now, drive->last_acted + drive->capabilities->patience)))
        return false;
    if (!drive->plain_arrived)
        buf_printf(&drive->trouble, "a plain alert was taken, and did not reach mmesim's MMEs within %s",
                   duration_text(drive->capabilities->patience).text);
    drive->unsafe = !drive->plain_arrived && drive->phase == PHASE_PLAIN;
    return true;
}

/* Cancels every alert through the CBC, and waits for the air to clear. Sets `*left` if something stays on air. */
static bool cancel_all(struct drive *drive, sim_time now, bool *left)
{
    if (!drive->stage++)
        drive->cancel_taken = false;
    if (cbe_answered(&drive->cbe)) {
        drive->cancel_taken |= drive->cbe.reply_kind == REPLY_TAKEN;
        if (drive->cbe.reply_kind != REPLY_TAKEN)
            sim_remark(drive->sim, now, NULL, "the CBC did not take the cancellation of %s, and may still hold it",
                       member_text(drive->cbe.calling->last, "id"));
        drive->last_acted = now;
    }
    if (drive->cbe.call == CALL_WAITING ||
        cbe_cancel_next(&drive->cbe, now, drive_met_fault(drive) && drive_is_on_air(drive)))
        return false;
    if (drive->cancel_taken && drive_is_on_air(drive) &&
        drive_waits(drive, now, drive->last_acted + drive->capabilities->patience))
        return false;
    *left = drive_is_on_air(drive);
    drive_clear_air(drive, now);
    return true;
}

/* A CBC that garbles the start of every text ends here too, so the reason quotes what did come. */
static void stop_as_astray(struct drive *drive)
{
    struct buf why = {0};
    buf_add_text(&why, ASTRAY ", so mmesim has cancelled it and sends nothing more.");
    if (drive->other_text.len)
        buf_printf(&why, " A write did come, but its text was \"%s\" in place of \"%s\".", buf_text(&drive->other_text),
                   member_text(json_array_get(json_object_get(drive->plain.json, "infos"), 0), "text"));
    run_interrupt(drive->run, buf_text(&why));
    buf_free(&why);
}

static bool open_with_plain(struct drive *drive, sim_time now)
{
    if (!drive->stage)
        log_evidence_listen(&drive->logs);
    if (drive->vetted || !send_plain(drive, now))
        return drive->vetted;
    if (drive->unsafe)
        stop_as_astray(drive);
    else if (drive->trouble.len)
        run_give_up(drive->run, "The case was not sent, since %s", buf_text(&drive->trouble));
    return true;
}

static bool cancel_plain(struct drive *drive, sim_time now)
{
    bool left;
    return drive->vetted || cancel_all(drive, now, &left);
}

/* A status that says one thing whatever happens cannot show that an alert is so. */
static bool try_status(struct drive *drive, sim_time now)
{
    if (drive->vetted || !drive->capabilities->has_status)
        return true;
    const unsigned all = (1U << STATES) - 1, active = 1U << STATE_ACTIVE;
    unsigned true_ones = drive->phase == PHASE_PLAIN_STOPPED ? all - active : active;
    if (!cbe_check_status(&drive->cbe, now, &drive->cbe.alerts[PLAIN_ALERT], true_ones, &drive->status, &drive->wake))
        return false;
    drive->untrue |= 1U << drive->cbe.said & all & ~true_ones;
    drive->status.expected.len = drive->status.seen.len = 0;
    return true;
}

static bool hold_plain(struct drive *drive, sim_time now)
{
    if (!must_probe(drive))
        return true;
    if (drive_waits(drive, now, end_of_timer(drive)))
        return false;
    vec_push(&drive->waits, (struct interval){drive->entered, end_of_timer(drive)});
    return true;
}

/* An alert with few broadcasts may have run out by now. */
static bool try_status_again(struct drive *drive, sim_time now)
{
    return !must_probe(drive) || (!drive->cbe.poll_until && !drive_is_on_air(drive)) || try_status(drive, now);
}

static bool hear_plain_out(struct drive *drive, sim_time now)
{
    if (drive->vetted)
        return true;
    bool streams = has_streams(drive), probing = must_probe(drive);
    sim_time end = later(drive->entered + later(drive->run->settle, TIME_FOR_LINES), probing ? end_of_timer(drive) : 0);
    if (drive_waits_for_quiet(drive, now) || (streams && drive_waits(drive, now, end)))
        return false;
    if (streams)
        vec_push(&drive->waits, (struct interval){drive->entered, end});
    /* A source that is started again has yet to show that its patterns can fail. */
    drive->vetted = !log_evidence_missed_guard(&drive->logs);
    drive->probed |= probing && drive->vetted;
    return true;
}

static bool prepare(struct drive *drive, sim_time now)
{
    if (!drive->capabilities->prepares)
        return true;
    if (!drive->stage++) {
        json_t *first = drive->script.actions[0].json, *action = json_pack("{ss}", "action", "prepare");
        for (const char *const *key = NAMES("case", "iteration", "write_indication", "stop_indication"); *key; key++)
            json_object_set(action, *key, json_object_get(first, *key));
        cbe_send(&drive->cbe, now, NULL, action, NULL);
        json_decref(action);
    }
    if (!cbe_answered(&drive->cbe))
        return false;
    drive->trouble.len = 0;
    if (drive->cbe.reply_kind != REPLY_TAKEN) {
        tell_of_reply(drive, "The driver failed to prepare the CBC");
        run_give_up(drive->run, "%s", buf_text(&drive->trouble));
    }
    return true;
}

static bool clean(struct drive *drive, sim_time now)
{
    if (!drive->stage && drive->cbe.call == CALL_WAITING && drive_waits(drive, now, drive->entered + TIME_TO_LAND))
        return false;
    if (!drive->stage) {
        cbe_hang_up(&drive->cbe);
        run_close(drive->run, now);
    }
    bool left;
    if (!cancel_all(drive, now, &left))
        return false;
    if (left && drive->cancel_taken && drive->run->began != NEVER)
        checks_add(drive->run->checks,
                   &(struct check_result){.id = "cbe.cleared",
                                          .text = "The cancellation at the end of the run takes the alert off the air",
                                          .result = "warn",
                                          .seen = "it stayed on air in some cells",
                                          .source = source_names[SOURCE_CBE]});
    if (drive->unsafe && !drive->cancel_taken) {
        free(drive->run->interrupted);
        drive->run->interrupted = xstrdup(ASTRAY ", and its cancellation was not taken. CANCEL IT AT THE CBC NOW.");
    }
    /* With its alerts cancelled the CBC has nothing to reload, so once it has taken in the
     * answers it can be told that its cells are back. */
    json_t *events = simulator_last_events(drive->run);
    if (json_array_size(events) && drive_waits_for_quiet(drive, now)) {
        json_decref(events);
        return false;
    }
    EACH_ITEM (event, events)
        if (member_is(event, "event", "cell-restart"))
            json_object_set_new(event, "notify", json_true());
    simulator_undo(drive->sim, now, events);
    json_decref(events);
    return true;
}

/* Whether a plain alert that now fails is the CBC's doing. With no other sign, it may be the driver's. */
static bool suspects_cbc(const struct drive *drive)
{
    return drive_met_fault(drive) || drive->cbc_ended || drive->dropped ||
           (drive->cbe.status_failed && !drive->run->untried);
}

static bool checks_health(const struct drive *drive)
{
    return drive->checks_health && !drive->run->interrupted;
}

static bool recover(struct drive *drive, sim_time now)
{
    bool any;
    if (drive_waits_for_quiet(drive, now))
        return false;
    drive->checks_health = drive->run->began != NEVER && (suspects_cbc(drive) || drive->cbe.action_failed);
    if (!checks_health(drive))
        return true;
    if (!await_associations(drive, now, &any))
        return false;
    drive->trouble.len = 0;
    if (!any && !drive->cbc_ended)
        buf_add_text(&drive->trouble, "the CBC has no association");
    return true;
}

static bool send_again(struct drive *drive, sim_time now)
{
    return !checks_health(drive) || (!drive->stage && (drive->trouble.len || drive->cbc_ended)) ||
           send_plain(drive, now);
}

static bool cancel_again(struct drive *drive, sim_time now)
{
    bool left;
    if (!cancel_all(drive, now, &left))
        return false;
    if (!checks_health(drive))
        return true;
    if (drive->cbc_ended) {
        drive->trouble.len = 0;
        buf_printf(&drive->trouble, "the CBC is no longer running: %s", drive->cbc_ended);
    } else if (!drive->trouble.len && !drive->cancel_taken)
        tell_of_reply(drive, "the plain alert's cancellation was not taken");
    else if (!drive->trouble.len && left)
        buf_add_text(&drive->trouble, "the plain alert stayed on air after its cancellation");
    const char *trouble = drive->trouble.len ? buf_text(&drive->trouble) : NULL;
    if (drive_met_fault(drive))
        drive_judge(drive, SOURCE_WORKING, "working.after-fault",
                    "The CBC still works after the fault: a plain alert and its cancellation go through", trouble);
    else if (trouble && suspects_cbc(drive))
        drive_judge(drive, SOURCE_WORKING, "working.after-case",
                    "The CBC still works after the case: a plain alert and its cancellation go through", trouble);
    if (trouble)
        drive->cbe.host.revive(drive->cbe.host.context, true);
    return true;
}

static bool wait_for_quiet(struct drive *drive, sim_time now)
{
    return !drive_waits_for_quiet(drive, now);
}

static bool (*const phases[])(struct drive *drive, sim_time now) = {
    [PHASE_CONNECT] = connect_cbc,
    [PHASE_CAST] = cast,
    [PHASE_PLAIN] = open_with_plain,
    [PHASE_PLAIN_ACTIVE] = try_status,
    [PHASE_PLAIN_HOLD] = hold_plain,
    [PHASE_PLAIN_STILL_ACTIVE] = try_status_again,
    [PHASE_PLAIN_CANCEL] = cancel_plain,
    [PHASE_PLAIN_STOPPED] = try_status,
    [PHASE_PLAIN_LINES] = hear_plain_out,
    [PHASE_PREPARE] = prepare,
    [PHASE_RECONNECT] = connect_cbc,
    [PHASE_ACT] = acting_act,
    [PHASE_WEIGH] = acting_weigh,
    [PHASE_CLEAN] = clean,
    [PHASE_RECOVER] = recover,
    [PHASE_AGAIN] = send_again,
    [PHASE_AGAIN_CANCEL] = cancel_again,
    [PHASE_QUIET] = wait_for_quiet,
};

static void enter(struct drive *drive, sim_time now, enum phase phase)
{
    drive->phase = phase;
    drive->entered = now;
    drive->stage = 0;
}

bool course_advance(struct drive *drive, sim_time now)
{
    while (drive->phase < PHASE_OVER) {
        if (drive->phase < PHASE_CLEAN && !drive_waits(drive, now, drive->run->timeout))
            run_interrupt(drive->run, "The run's time ran out.");
        if (drive->phase < PHASE_CLEAN && is_stopping(drive))
            enter(drive, now, PHASE_CLEAN);
        if (!phases[drive->phase](drive, now))
            return true;
        enter(drive, now, drive->phase + 1);
    }
    return false;
}
