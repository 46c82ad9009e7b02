/* The states of a driven run after its case: its alerts are cancelled, the network is put back, and a CBC that may
 * have come to harm shows that it still works. */
#include "runs/driven_states.h"
#include "runs/simulator_steps.h"
#include "util/members.h"

/* An interrupted run gives an action under way this long, so that its cancellation does not overtake it. */
#define TIME_FOR_A_REPLY (2 * SECOND)

enum driven_state on_closing(struct driven *driven, sim_time now)
{
    if (driven->cbe->call == CALL_WAITING && driven_waits(driven, now, driven->entered + TIME_FOR_A_REPLY))
        return STAY;
    cbe_hang_up(driven->cbe);
    ledger_take_reply(driven->cbc->ledger, now, REPLY_BROKEN);
    driven->query.alert = NULL;
    run_close(driven->run, now);
    if (driven->run->episode.failed)
        ledger_expect_no_better(driven->cbc->ledger);
    if (driven_waits_for_mended_mmes(driven, now))
        return STAY;
    return driven->run->began != NEVER && !driven->run->interrupted && driven_waits_for_quiet(driven, now) ? STAY
                                                                                                           : CANCELLING;
}

enum driven_state on_cancelling(struct driven *driven, sim_time now)
{
    struct run *run = driven->run;
    unsigned left;
    if (driven_waits_for_cancellations(driven, now, &left))
        return STAY;
    if (driven->plain.astray && !driven->cancel_taken) {
        free(run->interrupted);
        run->interrupted = xstrdup(ASTRAY ", and its cancellation was not taken. CANCEL IT AT THE CBC NOW.");
    }
    return run->interrupted ? RESTORING : STATUS_ONCE_CANCELLED;
}

enum driven_state on_status_once_cancelled(struct driven *driven, sim_time now)
{
    if (!driven->run->interrupted && driven_waits_for_statuses(driven, now))
        return STAY;
    cbe_hang_up(driven->cbe);
    return RESTORING;
}

/* With its alerts cancelled the CBC has nothing to reload, so once it has taken in the answers it can be told that its
 * cells are back. */
enum driven_state on_restoring(struct driven *driven, sim_time now)
{
    if (driven_waits_for_quiet(driven, now))
        return STAY;
    json_t *events = simulator_last_events(driven->run);
    EACH_ITEM (event, events)
        if (member_is(event, "event", "cell-restart"))
            json_object_set_new(event, "notify", json_true());
    simulator_undo(driven->cbc->sim, now, events);
    json_decref(events);
    return RECOVERING;
}

/* Whether a plain alert that now fails is the CBC's doing. With no other sign, it may be the driver's. A history
 * leaves nothing else to show for a CBC that hangs on one of its actions. */
static bool suspects_cbc(const struct driven *driven)
{
    return driven_met_fault(driven) || driven->cbc->ended || driven->events.dropped ||
           (driven->events.status_failed && !driven->run->untried) ||
           (driven->events.action_failed && driven->run->plan.history.given);
}

enum driven_state on_recovering(struct driven *driven, sim_time now)
{
    const struct run *run = driven->run;
    bool any;
    if (run->began == NEVER || run->interrupted || !(suspects_cbc(driven) || driven->events.action_failed))
        return ENDING;
    /* After such a failure the CBC is started again anyway. */
    if (run->episode.given && check_list_count(&run->driven.checks, RESULT_FAIL))
        return ENDING;
    if (driven_waits_for_associations(driven, now, &any))
        return STAY;
    driven->plain.trouble.len = 0;
    if (!any && !driven->cbc->ended)
        buf_add_text(&driven->plain.trouble, "the CBC has no association");
    return any && !driven->cbc->ended ? HEALTH_ARRIVING : HEALTH_ENDING;
}

void enter_health_arriving(struct driven *driven, sim_time now)
{
    driven_send_plain(driven, now, false);
}

enum driven_state on_health_arriving(struct driven *driven, sim_time now)
{
    return !driven->run->interrupted && driven_waits_for_plain(driven, now) ? STAY : HEALTH_STATUS;
}

/* For a run in which no other alert has shown the status to be true. */
enum driven_state on_health_status(struct driven *driven, sim_time now)
{
    const struct run *run = driven->run;
    bool asks = driven->capabilities->has_status && run->driven.always.unchecked[ALWAYS_STATUS] && !run->interrupted &&
                !driven->plain.trouble.len && !driven->events.status_failed;
    if (asks && !driven_has_status(driven, now, &driven->alerts[PLAIN_ALERT], 0))
        return STAY;
    cbe_hang_up(driven->cbe);
    driven->query.alert = NULL;
    return HEALTH_ENDING;
}

static void fail_after_case(struct driven *driven, const char *fault)
{
    driven_add_check(driven, SOURCE_WORKING, "working.after-case",
                     "The CBC still works after the case: a plain alert and its cancellation go through", fault);
}

enum driven_state on_health_ending(struct driven *driven, sim_time now)
{
    struct buf *trouble = &driven->plain.trouble;
    unsigned left;
    if (driven_waits_for_cancellations(driven, now, &left))
        return STAY;
    if (driven->run->interrupted)
        return ENDING;
    if (driven->cbc->ended) {
        trouble->len = 0;
        buf_printf(trouble, "the CBC is no longer running: %s", driven->cbc->ended);
    } else if (!trouble->len && !driven->cancel_taken) {
        driven_quote_reply(driven, "the plain alert's cancellation was not taken", trouble);
    } else if (!trouble->len && left >> PLAIN_ALERT & 1) {
        buf_add_text(trouble, "the plain alert stayed on air after its cancellation");
    }
    const char *fault = trouble->len ? buf_text(trouble) : NULL;
    if (driven_met_fault(driven))
        driven_add_check(driven, SOURCE_WORKING, "working.after-fault",
                         "The CBC still works after the fault: a plain alert and its cancellation go through", fault);
    else if (fault && suspects_cbc(driven))
        fail_after_case(driven, fault);
    if (fault)
        driven->cbe->host.revive(driven->cbe->host.context, true);
    return ENDING;
}

/* No later run would see what the CBC does when its timer runs out, so the last one waits for that. */
enum driven_state on_ending(struct driven *driven, sim_time now)
{
    struct tested_cbc *cbc = driven->cbc;
    sim_time timer = driven->capabilities->timer ? driven->capabilities->timer : driven->run->settle;
    bool last = !cbc->more_runs && !cbc->known.halt && !driven->run->interrupted;
    if (driven_waits_for_quiet(driven, now) || ledger_is_waiting(cbc->ledger) ||
        (last && driven_waits(driven, now, ledger_last_activity(cbc->ledger) + timer + TIME_TO_REACT)))
        return STAY;
    /* The next run would start it again, and say nothing. */
    if (cbc->ended && driven->run->began != NEVER && !driven->run->interrupted &&
        !check_list_count(&driven->run->driven.checks, RESULT_FAIL)) {
        struct problem fault;
        problem_set(&fault, "the CBC is no longer running: %s", cbc->ended);
        fail_after_case(driven, fault.text);
    }
    if (driven->events.cancel_lost)
        run_give_up(driven->run, "The driver failed on the last cancellation, and the alert stayed on air.");
    driven_note_live_alerts(driven, now);
    driven_clear_air(driven, now);
    return OVER;
}
