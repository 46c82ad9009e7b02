/* The states of a driven run whose case is a history: each entry once things are quiet, and at the end every fault is
 * put right. */
#include <stdio.h>

#include "runs/driven_states.h"
#include "runs/episode.h"
#include "runs/history_steps.h"

/* Past an alert's last broadcast by this much, the CBC's own sum says that it is over too. */
#define TIME_PAST_THE_END (750 * MILLISECOND)

/* NULL once all are done. */
static const struct history_entry *next_entry(const struct driven *driven)
{
    const struct run *run = driven->run;
    return run->history.next < run->plan.history.count ? &run->plan.history.entries[run->history.next] : NULL;
}

/* Whether the next action belongs to the next entry. */
static bool has_action(const struct driven *driven)
{
    return driven->sent < driven->bound.written.count &&
           driven->bound.written.items[driven->sent].entry == driven->run->history.next;
}

static enum driven_state finish_entry(struct driven *driven, sim_time now, bool acted)
{
    struct history_progress *progress = &driven->run->history;
    progress->entries[progress->next].time = now;
    progress->entries[progress->next++].skipped = !acted;
    return HISTORY_QUIETING;
}

/* No entry that waits for quiet comes before then. */
static void watch_until(struct driven *driven, sim_time now, sim_time until)
{
    driven->history.until = later(driven->history.until, until);
    driven->status_checked = driven->status_untrue;
    needed_time_add(&driven->waits, now, until);
}

/* An episode takes no further entry until it is known whether the last has failed. */
static bool is_held_up(struct driven *driven, sim_time now)
{
    bool held = driven->run->episode.given &&
                (ledger_has_violations(driven->cbc->ledger) || episode_ends_at_failure(driven->run));
    driven->wake = held ? now : driven->wake;
    return held;
}

/* A CBC may take a restart that comes soon after another of that cell for a copy (TS 29.168 4.3.3E.2). It would then
 * be excused its reload, and the history would show nothing. */
static void keep_clear_of_restarts(struct driven *driven, sim_time now)
{
    for (size_t i = 0; i < driven->run->plan.history.count; i++) {
        sim_time last = ledger_last_restart_of(driven->cbc->ledger, &driven->bound.entries[i].cells);
        if (now < last + driven->capabilities->patience)
            watch_until(driven, now, last + driven->capabilities->patience);
    }
}

void driven_begin_history(struct driven *driven, sim_time now)
{
    keep_clear_of_restarts(driven, now);
    driven->history.disturbed = now;
    driven->run->handsets.history = &driven->bound;
    driven->run->handsets.capabilities = driven->capabilities;
    handset_evidence_listen(&driven->run->handsets, now);
    for (uint32_t mme = 0; !driven->capabilities->on_demand && mme < sim_setup(driven->cbc->sim)->mme_count; mme++)
        driven->history.associated[mme] =
            driven->cbc->mmes[mme] && tested_cbc_associated_since(driven->cbc, mme) != NEVER;
}

/* An MME that is up, and that the CBC has yet to come back to; or NO_INDEX. */
static uint32_t find_missing_mme(const struct driven *driven)
{
    for (uint32_t mme = 0; mme < sim_setup(driven->cbc->sim)->mme_count; mme++)
        if (driven->history.associated[mme] && sim_mme(driven->cbc->sim, mme)->up &&
            tested_cbc_associated_since(driven->cbc, mme) == NEVER)
            return mme;
    return NO_INDEX;
}

static bool waits_for_redial(struct driven *driven, sim_time now)
{
    return find_missing_mme(driven) != NO_INDEX && !driven->cbc->ended &&
           driven_waits(driven, now, driven->history.disturbed + driven->capabilities->redial);
}

bool driven_waits_for_mended_mmes(struct driven *driven, sim_time now)
{
    if (history_mend_mmes(driven->run, now))
        driven->history.disturbed = now;
    return driven->history.disturbed &&
           (waits_for_redial(driven, now) || (driven->run->interrupted && driven_waits_for_quiet(driven, now)));
}

/* The ledger excuses what no MME was there for, so a CBC that stays away must not pass by that. */
static void check_associations(struct driven *driven)
{
    uint32_t mme = find_missing_mme(driven);
    struct problem fault;
    if (driven->cbc->ended) {
        run_give_up(driven->run, "The history was cut short, since the CBC is no longer running.");
    } else if (mme != NO_INDEX) {
        problem_set(&fault, "it has not come back to %s within %s", sim_setup(driven->cbc->sim)->mmes[mme].name,
                    duration_text(driven->capabilities->redial).text);
        check_list_add(&driven->run->driven.checks,
                       &(struct check_result){.id = "cbc.associates",
                                              .text = "The CBC associates again with each MME that is up",
                                              .result = RESULT_FAIL,
                                              .seen = fault.text,
                                              .source = SOURCE_SBC});
        run_give_up(driven->run, "The history was cut short there.");
    }
}

static sim_time end_of_answers(const struct driven *driven)
{
    return later(ledger_timers_end(driven->cbc->ledger) + TIME_TO_REACT,
                 driven->run->seen.answers_due + driven->run->settle);
}

static bool waits_for_quiet(struct driven *driven, sim_time now)
{
    const struct run *run = driven->run;
    sim_time timers_end = ledger_timers_end(driven->cbc->ledger), answered = run->seen.answers_due + run->settle;
    if (now < later(timers_end, answered)) {
        driven->status_checked = driven->status_untrue;
        needed_time_add(&driven->waits, now, later(timers_end, answered));
    }
    return waits_for_redial(driven, now) || driven_waits_for_queue(driven, now) ||
           ledger_is_waiting(driven->cbc->ledger) ||
           driven_waits(driven, now, later(driven->history.until, end_of_answers(driven))) ||
           driven_waits_for_quiet(driven, now);
}

/* An entry that comes at once still lets the last action meet the fault that was set for it. Nor does it overtake a
 * repeat, since nothing would tell that one's requests from its own. */
enum driven_state on_history_quieting(struct driven *driven, sim_time now)
{
    const struct history_entry *entry = next_entry(driven);
    uint64_t armed = driven->run->history.armed;
    if (is_held_up(driven, now))
        return STAY;
    if (entry && entry->at_once && driven->cbe->verb != VERB_REPEAT)
        return armed && armed == driven->history.armed && ledger_is_waiting(driven->cbc->ledger) ? STAY : HISTORY_ENTRY;
    if (waits_for_quiet(driven, now))
        return STAY;
    check_associations(driven);
    return HISTORY_STATUSES;
}

enum driven_state on_history_statuses(struct driven *driven, sim_time now)
{
    if (driven_waits_for_statuses(driven, now) || is_held_up(driven, now))
        return STAY;
    /* If every cell was excused, nothing was waited for, and the requests have come only now. */
    if (now < end_of_answers(driven))
        return HISTORY_QUIETING;
    return next_entry(driven) ? HISTORY_ENTRY : HISTORY_MENDING;
}

/* Such an alert would meet none of the faults that follow, and so pass. */
static bool has_run_out_too_soon(struct driven *driven, sim_time now)
{
    for (const struct cbe_alert *alert = driven->alerts; alert < driven->alerts + PLAIN_ALERT; alert++)
        if (alert->last.rest.count && !alert->last.brief && !alert->last.expired &&
            driven_standing(driven, now, alert).may_have_run_out)
            return true;
    return false;
}

/* Whether the alert is still there for the action to change. */
static bool can_act(struct driven *driven, sim_time now, const struct cbe_alert *alert, const struct cbe_action *action)
{
    struct alert_standing standing = driven_standing(driven, now, alert);
    if (action->verb == VERB_ALERT || action->verb == VERB_REPEAT)
        return true;
    if (alert->refused && !standing.written)
        return false;
    if (action->verb == VERB_CANCEL && !action->rest.count)
        return cbe_alert_is_held(alert) || standing.on_air;
    return !standing.may_have_run_out;
}

/* After a fault the CBC may refuse only what it has no way to do. But it may be busy with the action before. */
static bool must_take(struct driven *driven, sim_time now, const struct case_action *written)
{
    return driven_met_fault(driven) && !written->may_refuse && !written->further && !next_entry(driven)->at_once &&
           (written->verb == VERB_ALERT || driven_standing(driven, now, &driven->alerts[written->alert]).on_air);
}

static enum driven_state send_action(struct driven *driven, sim_time now)
{
    struct case_action *written = &driven->bound.written.items[driven->sent];
    struct cbe_action action = driven->bound.actions[driven->sent++];
    struct cbe_alert *alert = &driven->alerts[written->alert];
    if ((written->skipped |= !can_act(driven, now, alert, &action)))
        return finish_entry(driven, now, false);
    if (action.verb == VERB_CANCEL && !action.infos.count)
        action = cbe_alert_cancellation(alert);
    struct history_progress *progress = &driven->run->history;
    snprintf(progress->entries[progress->next].alert, sizeof progress->entries->alert, "%s", action.id);
    progress->entries[progress->next].met_alert |= action.verb == VERB_ALERT;
    action.at_once = next_entry(driven)->at_once;
    bool demanded = action.verb != VERB_REPEAT && must_take(driven, now, written);
    driven->history.armed = driven->run->history.armed;
    driven_send(driven, now, alert, &action);
    driven->may_retry = !written->may_refuse && !history_has_outage(driven->run);
    if (demanded)
        ledger_demand_taking(driven->cbc->ledger, action.id);
    /* The right answer to these two is nothing, so there is nothing to wait for. */
    if (action.verb == VERB_REPEAT || action.expired)
        watch_until(driven, now, now + driven->run->settle);
    return HISTORY_REPLY;
}

/* Whether the ledger can judge what follows from the CBC's refusal, which may otherwise be the driver's fault. */
static bool can_judge_refusal(struct driven *driven, sim_time now, const struct case_action *written)
{
    const struct cbe_alert *alert = &driven->alerts[written->alert];
    if (written->verb == VERB_CANCEL && !alert->last.rest.count)
        return true;
    return written->may_refuse || written->verb == VERB_REPEAT ||
           driven_standing(driven, now, alert).may_have_run_out ||
           (driven_met_fault(driven) && !written->further && !next_entry(driven)->at_once);
}

enum driven_state on_history_reply(struct driven *driven, sim_time now)
{
    if (!cbe_answered(driven->cbe))
        return STAY;
    enum reply_kind reply = driven->cbe->reply_kind;
    if (reply == REPLY_BROKEN ||
        (reply == REPLY_REFUSED && !can_judge_refusal(driven, now, &driven->bound.written.items[driven->sent - 1]))) {
        driven_give_up_action(driven);
        return CLOSING;
    }
    return has_action(driven) ? send_action(driven, now) : finish_entry(driven, now, true);
}

static bool wait_for_expiry(struct driven *driven, sim_time now, const char *name)
{
    size_t index = case_actions_find_alert(&driven->bound.written, name);
    const struct cbe_alert *alert = &driven->alerts[index];
    if (index == driven->bound.written.alert_count || !alert->last.rest.count || !alert->last.count ||
        alert->last.expired)
        return false;
    sim_time ends = driven_standing(driven, now, alert).ends;
    if (!ends && driven->run->episode.given)
        return false;
    if (!ends)
        run_give_up(driven->run, "The run did not try the case: the alert ran out before the CBC had written it.");
    driven->alerts[index].last.brief = true;
    watch_until(driven, now, ends + TIME_PAST_THE_END);
    return true;
}

enum driven_state on_history_entry(struct driven *driven, sim_time now)
{
    struct run *run = driven->run;
    const struct history_entry *entry = next_entry(driven);
    if (!entry->expiry && has_run_out_too_soon(driven, now)) {
        run_give_up(run, RUN_OUT);
        return CLOSING;
    }
    run->history.entries[run->history.next].time = now;
    for (const struct cbe_alert *alert = driven->alerts; alert < driven->alerts + PLAIN_ALERT; alert++)
        run->history.entries[run->history.next].met_alert |= driven_standing(driven, now, alert).on_air;
    if (entry->kind == ENTRY_ACTION)
        return send_action(driven, now);
    if (entry->kind == ENTRY_RESTART) {
        tested_cbc_mark_links_stale(driven->cbc);
        ledger_take_restart(driven->cbc->ledger);
        driven->events.restarted = run->simulator.fault_shown = true;
        driven_send_about_case(driven, now, VERB_RESTART);
        return HISTORY_RESTARTING;
    }
    if (entry->kind == ENTRY_WAIT && entry->expiry)
        return finish_entry(driven, now, wait_for_expiry(driven, now, entry->expiry));
    bool acted =
        entry->kind == ENTRY_WAIT || history_stage_entry(run, now, entry, &driven->bound.entries[run->history.next]);
    if (acted && entry->kind != ENTRY_FAULT)
        watch_until(driven, now, now + (entry->kind == ENTRY_WAIT ? entry->wait : run->settle));
    if (entry->kind == ENTRY_MMES)
        driven->history.disturbed = now;
    return finish_entry(driven, now, acted);
}

enum driven_state on_history_restarting(struct driven *driven, sim_time now)
{
    if (!cbe_answered(driven->cbe))
        return STAY;
    if (driven->cbe->reply_kind != REPLY_TAKEN) {
        driven->cbc->last_stale_link = 0;
        driven_give_up_action(driven);
        return CLOSING;
    }
    driven_abort_stale_links(driven, now);
    driven->history.disturbed = now;
    watch_until(driven, now, now + driven->run->settle);
    return finish_entry(driven, now, true);
}

/* It comes back here each time that things are quiet again. The MMEs come first, since they tell of the cells. */
enum driven_state on_history_mending(struct driven *driven, sim_time now)
{
    struct run *run = driven->run;
    if (run->episode.given)
        history_drop_faults(run, now);
    for (size_t i = 0; i < run->plan.history.count; i++)
        if (run->history.armed >> i & 1)
            run_give_up(run, "The run did not try the case: no request met the fault of entry %zu, \"%s\".", i + 1,
                        run->plan.history.entries[i].text);
    if (!driven->bound.written.alert_count)
        run_give_up(run, "The run did not try the case: its history has no alert.");
    sim_time settled = driven->last_acted + run->settle + run->plan.watch;
    if (history_mend_mmes(run, now) || history_mend_cells(run, now)) {
        run->history.mended = true;
        driven->history.disturbed = now;
        watch_until(driven, now, now + run->settle);
    } else if (now < settled) {
        watch_until(driven, driven->last_acted, settled);
    } else {
        driven_add_history_checks(driven, now);
        return AWAITING_AIR;
    }
    return HISTORY_QUIETING;
}
