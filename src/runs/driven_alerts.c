/* What the states of a driven run do with alerts: send them, and cancel them. */
#include "runs/driven_states.h"
#include "util/members.h"
#include "util/text.h"

static bool calls_for_request(struct driven *driven, sim_time now, const struct cbe_alert *alert,
                              const struct cbe_action *action)
{
    return action->verb == VERB_CANCEL ? driven_standing(driven, now, alert).on_air
                                       : action->verb != VERB_REPEAT && !action->expired;
}

void driven_send(struct driven *driven, sim_time now, struct cbe_alert *alert, const struct cbe_action *action)
{
    struct buf text = {0};
    cbe_action_describe(action, driven->capabilities, &text);
    sequence_add(&driven->run->sequence, now, "action", buf_text(&text));
    if (alert && calls_for_request(driven, now, alert, action))
        no_effect_begin(&driven->run->driven.no_effect, now, driven->capabilities->patience, buf_text(&text),
                        action->verb == VERB_CANCEL);
    buf_free(&text);
    driven->last_acted = now;
    driven->may_retry = true;
    driven->unheard = alert ? now : 0;
    driven->overlaps = action->at_once;
    cbe_send(driven->cbe, now, alert, action);
    if (!alert || action->verb == VERB_REPEAT)
        return;
    driven->cbc->used = true;
    driven->status_checked &= ~(1U << (alert - driven->alerts));
    ledger_ask(driven->cbc->ledger, now, action, alert->history.expires, alert == &driven->alerts[PLAIN_ALERT]);
    const char **unchecked = driven->run->driven.always.unchecked;
    if (!unchecked[ALWAYS_ASKED])
        return;
    for (enum always_check check = 0; check < ALWAYS_CHECKS; check++)
        unchecked[check] = NULL;
    unchecked[ALWAYS_IN_TIME] = "no action was timed, since each met a fault";
    unchecked[ALWAYS_STATUS] =
        driven->capabilities->has_status ? "no status that proves anything could be had" : "the CBC file has no status";
}

struct cbe_action driven_first_alert(const struct driven *driven)
{
    for (size_t i = 0; i < driven->bound.written.count; i++)
        if (driven->bound.written.items[i].verb == VERB_ALERT)
            return driven->bound.actions[i];
    return (struct cbe_action){.case_id = member_text(driven->test_case, "id"), .period = driven->capabilities->period};
}

void driven_send_about_case(struct driven *driven, sim_time now, enum verb verb)
{
    struct cbe_action action = driven_first_alert(driven);
    action.verb = verb;
    driven_send(driven, now, NULL, &action);
}

void driven_give_up_action(struct driven *driven)
{
    struct buf said = {0};
    driven_quote_reply(driven, "", &said);
    run_give_up(driven->run, "The driver failed on the action \"%s\"%s", verb_names[driven->cbe->verb],
                buf_text(&said));
    buf_free(&said);
}

void driven_quote_reply(struct driven *driven, const char *what, struct buf *out)
{
    buf_printf(out, "%s: ", what);
    text_add_start(out, buf_text(&driven->cbe->reply), KEPT_CHARACTERS / 4);
}

struct alert_standing driven_standing(struct driven *driven, sim_time now, const struct cbe_alert *alert)
{
    return ledger_standing(driven->cbc->ledger, now, alert->last.id);
}

void driven_send_plain(struct driven *driven, sim_time now, bool reported)
{
    struct plain_alert *plain = &driven->plain;
    struct problem problem;
    plain->trouble.len = plain->other_text.len = 0;
    plain->undecodable = false;
    cbe_alert_clear(&driven->alerts[PLAIN_ALERT]);
    plain->stage = cbc_has_prepared_timing(driven->capabilities) ? PLAIN_PREPARING : PLAIN_SENT;
    if (!bind_plain(&driven->cbc->binding, reported, driven->bound.radios,
                    driven->state == HEALTH_ARRIVING ? driven->bound.turn : 0, &driven->bound.arena, &plain->action,
                    &problem)) {
        buf_printf(&plain->trouble, "a plain alert cannot be made: %s", problem.text);
        return;
    }
    struct cbe_action action = plain->action;
    action.verb = plain->stage == PLAIN_SENT ? VERB_ALERT : VERB_PREPARE;
    driven_send(driven, now, plain->stage == PLAIN_SENT ? &driven->alerts[PLAIN_ALERT] : NULL, &action);
}

/* Sends the plain alert once the CBC is prepared for it, which may have made that start again. */
static void send_prepared_plain(struct driven *driven, sim_time now)
{
    bool any;
    if (driven->cbe->call != CALL_NONE || driven_waits_for_associations(driven, now, &any))
        return;
    driven->plain.stage = PLAIN_SENT;
    driven_send(driven, now, &driven->alerts[PLAIN_ALERT], &driven->plain.action);
}

bool driven_waits_for_plain(struct driven *driven, sim_time now)
{
    struct plain_alert *plain = &driven->plain;
    sim_time patience = driven->capabilities->patience;
    /* It is still cancelled, since a driver can fail after the CBC has taken it. */
    if (cbe_answered(driven->cbe) && driven->cbe->reply_kind != REPLY_TAKEN)
        driven_quote_reply(driven,
                           plain->stage == PLAIN_SENT ? "a plain alert was not taken"
                                                      : "the CBC could not be prepared for a plain alert",
                           &plain->trouble);
    if (plain->trouble.len)
        return false;
    if (plain->stage == PLAIN_PREPARING) {
        send_prepared_plain(driven, now);
        return true;
    }
    bool arrived = plain->undecodable || driven_standing(driven, now, &driven->alerts[PLAIN_ALERT]).written;
    /* It may stand in a queue behind the requests for other alerts. */
    sim_time busy = later(driven->last_acted, ledger_last_activity(driven->cbc->ledger));
    if (driven->cbe->call != CALL_NONE || (!arrived && driven_waits(driven, now, busy + patience)))
        return true;
    /* The first write may be one of several. */
    if (arrived && ledger_is_waiting(driven->cbc->ledger))
        return true;
    if (!arrived)
        buf_printf(&plain->trouble, "a plain alert was taken, and did not reach mmesim's MMEs within %s",
                   duration_text(patience).text);
    plain->astray = !arrived && driven->state == PLAIN_ARRIVING;
    return false;
}

static struct broadcast *find_broadcast(const struct driven *driven)
{
    for (const struct warning *warning = sim_air(driven->cbc->sim)->newest; warning; warning = warning->previous)
        if (warning->newest->id > driven->broadcasts)
            return warning->newest;
    return NULL;
}

void driven_clear_air(struct driven *driven, sim_time now)
{
    struct sim *sim = driven->cbc->sim;
    for (const struct broadcast *broadcast; (broadcast = find_broadcast(driven));) {
        struct warning_content content = broadcast->warning->content;
        struct air_targets targets = {.cells =
                                          xmemdup(broadcast->cells.items, broadcast->cells.count * sizeof(uint32_t)),
                                      .count = broadcast->cells.count};
        air_stop(sim_air(sim), now, content.message_identifier, content.serial_number, false, targets);
        free((void *)targets.cells);
        sim_remark(sim, now, NULL, "%u/0x%04x was left on air, so the run takes it off", content.message_identifier,
                   content.serial_number);
    }
}

void driven_note_live_alerts(struct driven *driven, sim_time now)
{
    json_t *ids = driven->run->driven.live_alerts;
    for (const struct cbe_alert *alert = driven->alerts; alert <= driven->alerts + PLAIN_ALERT; alert++) {
        struct alert_standing standing = driven_standing(driven, now, alert);
        bool held = cbe_alert_is_held(alert) && (!alert->refused || standing.written) &&
                    !(alert->last.expired || (alert->last.brief && standing.ends && now > standing.ends));
        if ((held || alert->reply_lost || standing.on_air) && !globs_match(ids, alert->last.id))
            json_array_append_new(ids, json_string(alert->last.id));
    }
}

/* Cancels the next alert that the CBC may still hold, and returns false if there is none. After a fault that also goes
 * for one that has been cancelled once, since the MMEs are now well again. */
static bool cancel_next(struct driven *driven, sim_time now)
{
    /* A CBC that hangs would hold up an episode for each of its alerts, which are named as live instead. */
    if (driven->run->episode.given && driven->no_replies >= 2)
        return false;
    for (struct cbe_alert *alert = driven->alerts; alert <= driven->alerts + PLAIN_ALERT; alert++) {
        if (!cbe_alert_was_sent(alert) || alert->cleaned_up ||
            !(cbe_alert_is_held(alert) || (driven_met_fault(driven) && driven_standing(driven, now, alert).on_air)))
            continue;
        struct cbe_action cancel = cbe_alert_cancellation(alert);
        alert->cleaned_up = true;
        driven_send(driven, now, alert, &cancel);
        return true;
    }
    return false;
}

bool driven_waits_for_queue(struct driven *driven, sim_time now)
{
    enum { MARGIN = 3 };
    return driven->unheard &&
           driven_waits(driven, now,
                        driven->unheard + earlier(MARGIN * driven->cbc->known.slowest, driven->capabilities->patience));
}

void driven_begin_cancelling(struct driven *driven, sim_time now)
{
    (void)now;
    driven->cancel_taken = false;
}

/* An alert may run out while a CBC that paces its requests is still stopping it. Those would hold up the next alert. */
static bool waits_for_stops(struct driven *driven, sim_time now)
{
    for (const struct cbe_alert *alert = driven->alerts; alert <= driven->alerts + PLAIN_ALERT; alert++)
        if (driven_standing(driven, now, alert).stopping)
            return driven_waits(driven, now,
                                ledger_last_activity(driven->cbc->ledger) + driven->capabilities->patience);
    return false;
}

bool driven_waits_for_cancellations(struct driven *driven, sim_time now, unsigned *left)
{
    struct cbe *cbe = driven->cbe;
    struct ledger *ledger = driven->cbc->ledger;
    if (cbe_answered(cbe)) {
        driven->cancel_taken |= cbe->reply_kind == REPLY_TAKEN;
        driven->events.cancel_lost |=
            cbe->reply_kind == REPLY_BROKEN && driven_standing(driven, now, cbe->alert).on_air;
        if (cbe->reply_kind != REPLY_TAKEN)
            sim_note(driven->cbc->sim, now, NULL, "the CBC did not take the cancellation of %s, and may still hold it",
                     cbe->alert->last.id);
    }
    /* When a timer runs out, the CBC may still turn to another MME with what has been cancelled. */
    if (cbe->call == CALL_WAITING || cancel_next(driven, now) || ledger_is_waiting(ledger) ||
        driven_waits(driven, now, ledger_timers_end(ledger) + TIME_TO_REACT) || waits_for_stops(driven, now) ||
        driven_waits_for_queue(driven, now))
        return true;
    *left = 0;
    for (size_t i = 0; i <= PLAIN_ALERT; i++)
        *left |= (unsigned)driven_standing(driven, now, &driven->alerts[i]).on_air << i;
    /* The status of what mmesim itself takes off the air says nothing. */
    driven->status_checked |= *left;
    driven_note_live_alerts(driven, now);
    driven_clear_air(driven, now);
    return false;
}
