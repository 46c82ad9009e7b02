#include "cbe/cbe.h"

#define FIRST_PAUSE (50 * MILLISECOND)
#define LONGEST_PAUSE SECOND

static void call(struct cbe *cbe, sim_time now, struct cbe_alert *alert, const struct cbe_action *action)
{
    json_decref(cbe->json);
    cbe->json = cbe_action_to_json(action, alert ? &alert->history : NULL, cbe->capabilities, now);
    cbe->call = CALL_WAITING;
    cbe->verb = action->verb;
    cbe->alert = alert;
    cbe->sent = now;
    cbe->tries = 1;
    cbe->host.send(cbe->host.context, cbe->json);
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
    if (alert)
        alert->history.expires = expiry_of(alert, now, action);
    call(cbe, now, alert, action);
    if (!alert)
        return;
    vec_push(&alert->history.sent, now);
    alert->cancel_in_doubt = action->verb == VERB_CANCEL;
    if (action->verb != VERB_CANCEL)
        alert->last = *action;
    alert->last.rest = action->rest;
}

void cbe_ask_status(struct cbe *cbe, sim_time now, struct cbe_alert *alert)
{
    struct cbe_action action = alert->last;
    action.verb = VERB_STATUS;
    call(cbe, now, alert, &action);
}

void cbe_take_reply(struct cbe *cbe, enum reply_kind kind, const char *text, json_t *picked)
{
    cbe->given_up[cbe->verb == VERB_STATUS] &= kind == REPLY_BUSY;
    cbe->call = CALL_ANSWERED;
    cbe->reply_kind = kind == REPLY_BUSY ? REPLY_REFUSED : kind;
    cbe->reply.len = 0;
    buf_add_text(&cbe->reply, text);
    struct cbe_alert *alert = cbe->alert;
    if (!alert || cbe->verb == VERB_STATUS)
        return;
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
    if (cbe->call == CALL_WAITING && cbe->alert && cbe->verb != VERB_STATUS) {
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
    if (cancel.rest.count && !alert->cancel_in_doubt)
        cancel.infos = cancel.rest;
    cancel.rest.count = 0;
    return cancel;
}

void cbe_alert_clear(struct cbe_alert *alert)
{
    vec_free(&alert->history.sent);
    free(alert->history.reply);
    json_decref(alert->history.picked);
    *alert = (struct cbe_alert){0};
}
