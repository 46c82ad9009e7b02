#include "cbe/cbe.h"

#define FIRST_PAUSE (50 * MILLISECOND)
#define LONGEST_PAUSE SECOND

/* Far more than the clocks of two hosts differ by. */
#define TIME_SINCE_EXPIRY (10 * MINUTE)

/* Takes the JSON. */
static void call(struct cbe *cbe, sim_time now, struct cbe_alert *alert, enum verb verb, json_t *json)
{
    json_decref(cbe->json);
    cbe->json = json;
    cbe->call = CALL_WAITING;
    cbe->verb = verb;
    cbe->alert = alert;
    cbe->sent = now;
    cbe->tries = 1;
    cbe->host.send(cbe->host.context, cbe->json);
}

/* Whether the action under way asks for something of an alert. */
static bool changes_alert(const struct cbe *cbe)
{
    return cbe->alert && cbe->verb <= VERB_CANCEL;
}

bool cbe_retry(struct cbe *cbe, sim_time now)
{
    bool *given_up = &cbe->given_up[cbe->verb == VERB_STATUS];
    *given_up |= now >= cbe->sent + cbe->capabilities->redial;
    if (*given_up)
        return false;
    cbe->retry = now + earlier(cbe->tries++ * FIRST_PAUSE, LONGEST_PAUSE);
    return true;
}

sim_time cbe_tick(struct cbe *cbe, sim_time now)
{
    if (cbe->retry && now >= cbe->retry) {
        cbe->retry = 0;
        cbe->host.send(cbe->host.context, cbe->json);
    }
    return cbe->retry ? cbe->retry : NEVER;
}

static sim_time expiry_of(const struct cbe_alert *alert, sim_time now, const struct cbe_action *action)
{
    if (cbe_alert_was_sent(alert) && action->period == alert->last.period)
        return alert->history.expires;
    return action->count ? now + (sim_time)action->period * action->count * SECOND : NEVER;
}

void cbe_send(struct cbe *cbe, sim_time now, struct cbe_alert *alert, const struct cbe_action *action)
{
    if (!alert || action->verb == VERB_REPEAT) {
        call(cbe, now, alert, action->verb,
             alert ? json_incref(alert->message) : cbe_action_to_json(action, NULL, cbe->capabilities, now));
        return;
    }
    sim_time sent = now;
    if (action->verb == VERB_ALERT && action->expired)
        sent -= (sim_time)action->period * action->count * SECOND + TIME_SINCE_EXPIRY;
    alert->history.expires = expiry_of(alert, sent, action);
    json_decref(alert->message);
    alert->message = cbe_action_to_json(action, &alert->history, cbe->capabilities, sent);
    call(cbe, now, alert, action->verb, json_incref(alert->message));
    vec_push(&alert->history.sent, sent);
    alert->cancel_in_doubt = action->verb == VERB_CANCEL;
    if (action->verb != VERB_CANCEL)
        alert->last = *action;
    alert->last.rest = action->rest;
}

void cbe_ask_status(struct cbe *cbe, sim_time now, struct cbe_alert *alert)
{
    struct cbe_action action = alert->last;
    action.verb = VERB_STATUS;
    call(cbe, now, alert, VERB_STATUS, cbe_action_to_json(&action, &alert->history, cbe->capabilities, now));
}

void cbe_take_reply(struct cbe *cbe, enum reply_kind kind, const char *text, json_t *picked)
{
    cbe->given_up[cbe->verb == VERB_STATUS] &= kind == REPLY_BUSY;
    cbe->call = CALL_ANSWERED;
    cbe->reply_kind = kind == REPLY_BUSY ? REPLY_REFUSED : kind;
    cbe->reply.len = 0;
    buf_add_text(&cbe->reply, text);
    struct cbe_alert *alert = cbe->alert;
    if (!changes_alert(cbe))
        return;
    if (kind == REPLY_TAKEN)
        alert->history.taken = alert->history.sent.count - 1;
    alert->cancel_in_doubt &= kind != REPLY_TAKEN;
    alert->refused |= cbe->verb == VERB_ALERT && cbe->reply_kind == REPLY_REFUSED;
    alert->reply_lost |= cbe->verb != VERB_CANCEL && kind == REPLY_BROKEN;
    if (!alert->history.reply) {
        alert->history.reply = xstrdup(text);
        alert->history.picked = json_incref(picked);
    }
}

bool cbe_answered(struct cbe *cbe)
{
    bool answered = cbe->call == CALL_ANSWERED;
    if (answered)
        cbe->call = CALL_NONE;
    return answered;
}

void cbe_hang_up(struct cbe *cbe)
{
    if (cbe->call == CALL_WAITING && !cbe->retry)
        cbe->host.hang_up(cbe->host.context);
    if (cbe->call == CALL_WAITING && changes_alert(cbe)) {
        cbe->alert->refused |= cbe->retry && cbe->verb == VERB_ALERT;
        cbe->alert->reply_lost |= !cbe->retry && cbe->verb != VERB_CANCEL;
        cbe->alert->cleaned_up = false;
    }
    cbe->call = CALL_NONE;
    cbe->retry = 0;
}

void cbe_free(struct cbe *cbe)
{
    buf_free(&cbe->reply);
    json_decref(cbe->json);
}

bool cbe_alert_is_held(const struct cbe_alert *alert)
{
    return alert->last.rest.count || alert->cancel_in_doubt;
}

struct cbe_action cbe_alert_cancellation(const struct cbe_alert *alert)
{
    struct cbe_action cancel = alert->last;
    cancel.verb = VERB_CANCEL;
    cancel.at_once = false;
    if (cancel.rest.count && !alert->cancel_in_doubt)
        cancel.infos = cancel.rest;
    cancel.rest.count = 0;
    return cancel;
}

void cbe_alert_clear(struct cbe_alert *alert)
{
    vec_free(&alert->history.sent);
    json_decref(alert->message);
    free(alert->history.reply);
    json_decref(alert->history.picked);
    *alert = (struct cbe_alert){0};
}
