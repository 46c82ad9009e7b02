#include "cbe/cbe.h"

static void call(struct cbe *cbe, sim_time now, struct cbe_alert *alert, const struct cbe_action *action)
{
    json_t *json = cbe_action_to_json(action, alert ? &alert->history : NULL, cbe->capabilities, now);
    cbe->call = CALL_WAITING;
    cbe->verb = action->verb;
    cbe->alert = alert;
    cbe->host.send(cbe->host.context, json);
    json_decref(json);
}

void cbe_send(struct cbe *cbe, sim_time now, struct cbe_alert *alert, const struct cbe_action *action)
{
    sim_time lasts = (sim_time)action->period * action->count * SECOND;
    if (alert && (!cbe_alert_was_sent(alert) || action->period != alert->last.period))
        alert->history.expires = lasts ? now + lasts : NEVER;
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

bool cbe_take_reply(struct cbe *cbe, enum reply_kind kind, const char *text, json_t *picked)
{
    if (cbe->call != CALL_WAITING)
        return false;
    cbe->call = CALL_ANSWERED;
    cbe->reply_kind = kind;
    cbe->reply.len = 0;
    buf_add_text(&cbe->reply, text);
    struct cbe_alert *alert = cbe->alert;
    if (!alert || cbe->verb == VERB_STATUS)
        return true;
    alert->cancel_in_doubt &= kind != REPLY_TAKEN;
    if (!alert->history.reply) {
        alert->history.reply = xstrdup(text);
        alert->history.picked = json_incref(picked);
    }
    return true;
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
    if (cbe->call == CALL_WAITING)
        cbe->host.hang_up(cbe->host.context);
    cbe->call = CALL_NONE;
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
