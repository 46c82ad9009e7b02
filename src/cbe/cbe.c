#include "cbe/cbe.h"

#include <strings.h>

#include "util/members.h"
#include "util/text.h"

#define FIRST_PAUSE (20 * MILLISECOND)
#define LONGEST_PAUSE (500 * MILLISECOND)

enum { QUOTED_CHARACTERS = 60 };

static void describe_info(json_t *info, struct buf *out)
{
    size_t cells = json_array_size(json_object_get(info, "cells"));
    buf_printf(out, "%s %s (%lld), ", member_text(info, "language"), member_text(info, "level"),
               member_number(info, "message_identifier"));
    if (cells)
        buf_printf(out, "%zu cell%s, \"", cells, cells == 1 ? "" : "s");
    else
        buf_add_text(out, "everywhere, \"");
    text_add_start(out, member_text(info, "text"), QUOTED_CHARACTERS);
    buf_add_text(out, "\"");
}

static void describe(json_t *action, struct buf *out)
{
    buf_add_text(out, member_text(action, "action"));
    if (*member_text(action, "id"))
        buf_printf(out, " %s", member_text(action, "id"));
    if (member_is(action, "action", "cancel") && member_flag(action, "whole")) {
        buf_add_text(out, member_flag(action, "all") ? ", with every other alert" : "");
        return;
    }
    EACH_ITEM (info, json_object_get(action, "infos")) {
        buf_add_text(out, info_index ? "; " : ": ");
        describe_info(info, out);
    }
    if (member_is(action, "action", "cancel"))
        return;
    if (member_number(action, "period"))
        buf_printf(out, "; every %llds, count %lld", member_number(action, "period"), member_number(action, "count"));
    buf_printf(out, "; %s write indication, %s stop indication",
               member_flag(action, "write_indication") ? "with" : "no",
               member_flag(action, "stop_indication") ? "with" : "no");
}

/* As CAP has a time: to the second, and with UTC as -00:00. */
static json_t *cap_time(sim_time time)
{
    return json_sprintf("%.19s-00:00", instant_text(time).text);
}

/* A new copy of the action, with what only the moment knows. */
static json_t *complete(sim_time now, struct alert_state *alert, json_t *json)
{
    json_t *action = json_copy(json);
    if (!alert)
        return action;
    if (!alert->previous)
        alert->previous = json_array();
    sim_time lasts = member_number(json, "period") * member_number(json, "count") * SECOND;
    bool same_timing = alert->last && member_number(json, "period") == member_number(alert->last, "period");
    /* clang-format off */
    json_object_update_new(action, json_pack("{sI so so so sO? sO?}",
        "version", (json_int_t)json_array_size(alert->previous),
        "sent", cap_time(now),
        "expires", same_timing ? json_incref(json_object_get(alert->last, "expires")) : lasts ? cap_time(now + lasts) : json_null(),
        "previous", json_copy(alert->previous),
        "reply", alert->reply,
        "picked", alert->picked));
    /* clang-format on */
    return action;
}

static void call(struct cbe *cbe, struct alert_state *alert, json_t *action, bool quietly)
{
    cbe->call = CALL_WAITING;
    cbe->calling = alert;
    cbe->quietly = quietly;
    cbe->host.send(cbe->host.context, action);
}

static void keep(json_t **slot, json_t *value)
{
    json_incref(value);
    json_decref(*slot);
    *slot = value;
}

void cbe_send(struct cbe *cbe, sim_time now, struct alert_state *alert, json_t *json, json_t *rest)
{
    json_t *action = complete(now, alert, json);
    struct buf text = {0};
    describe(action, &text);
    run_add_entry(cbe->run, now, "action", buf_text(&text));
    buf_free(&text);
    if (alert) {
        alert->sent = alert->last ? alert->sent : now;
        keep(&alert->rest, rest);
        alert->in_doubt = member_is(action, "action", "cancel");
        if (!alert->in_doubt)
            keep(&alert->last, action);
        json_array_append_new(alert->previous, json_pack("{sO sO}", "version", json_object_get(action, "version"),
                                                         "sent", json_object_get(action, "sent")));
    }
    call(cbe, alert, action, false);
    json_decref(action);
}

void cbe_take_reply(struct cbe *cbe, sim_time now, enum reply_kind kind, const char *text, json_t *picked)
{
    if (cbe->call != CALL_WAITING)
        return;
    cbe->call = CALL_ANSWERED;
    cbe->reply_kind = kind;
    cbe->reply.len = 0;
    buf_add_text(&cbe->reply, text);
    if (cbe->quietly)
        return;
    cbe->action_failed |= kind != REPLY_TAKEN;
    if (cbe->calling && kind == REPLY_TAKEN)
        cbe->calling->in_doubt = false;
    if (cbe->calling && !cbe->calling->reply) {
        cbe->calling->reply = json_string(text);
        keep(&cbe->calling->picked, picked);
    }
    struct buf line = {0};
    buf_printf(&line, "%s%s", kind == REPLY_TAKEN ? "taken" : "not taken", *text ? ": " : "");
    text_add_start(&line, text, KEPT_CHARACTERS);
    run_add_entry(cbe->run, now, "reply", buf_text(&line));
    buf_free(&line);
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
    if (cbe->call == CALL_WAITING) {
        cbe->host.hang_up(cbe->host.context);
        if (cbe->calling && !cbe->quietly)
            cbe->calling->cancelled_again = false;
    }
    cbe->call = CALL_NONE;
    cbe->poll_until = 0;
}

bool cbe_cancel_next(struct cbe *cbe, sim_time now, bool again)
{
    for (struct alert_state *alert = cbe->alerts; alert <= cbe->alerts + PLAIN_ALERT; alert++) {
        bool held = json_array_size(alert->rest);
        if (!alert->last || alert->cancelled_again || !(held || again || alert->in_doubt))
            continue;
        alert->cancelled_again = true;
        json_t *cancel = json_copy(alert->last);
        json_object_update_new(cancel,
                               json_pack("{ss sO sb sb}", "action", "cancel", "infos",
                                         held && !alert->in_doubt ? alert->rest : json_object_get(alert->last, "infos"),
                                         "whole", true, "all", false));
        cbe_send(cbe, now, alert, cancel, NULL);
        json_decref(cancel);
        return true;
    }
    return false;
}

/* The first state whose pattern matches; with no patterns, the one whose name the reply is. STATES for none.
 * A reply that a pattern cannot get through is as good as none, and becomes the reason. */
static enum state state_of(struct cbe *cbe)
{
    const char *reply = buf_text(&cbe->reply);
    bool patterns = false;
    for (enum state state = 0; state < STATES; state++) {
        const struct pattern *pattern = cbe->capabilities->states[state];
        enum match match = pattern ? pattern_match(pattern, reply, NULL) : MATCH_NO;
        patterns |= !!pattern;
        if (match == MATCH_YES)
            return state;
        if (match == MATCH_TOO_COSTLY) {
            cbe->reply_kind = REPLY_BROKEN;
            cbe->reply.len = 0;
            buf_printf(&cbe->reply, "the pattern for %s takes too long to match the reply", state_names[state]);
            return STATES;
        }
    }
    enum state state = 0;
    while (state < STATES && (patterns || strcasecmp(reply + strspn(reply, " \t\n"), state_names[state]) != 0))
        state++;
    return state;
}

static void settle_status(struct cbe *cbe, sim_time now, enum state said, unsigned states, struct evidence *evidence)
{
    const char *reply = buf_text(&cbe->reply);
    cbe->said = said;
    bool anything_else = states == ((1U << STATES) - 1 - (1U << STATE_STOPPED)),
         answered = cbe->reply_kind == REPLY_TAKEN;
    cbe->status_failed |= !answered;
    for (enum state state = 0; !anything_else && state < STATES; state++)
        if (states >> state & 1)
            buf_printf(&evidence->expected, "%s%s", evidence->expected.len ? " or " : "", state_names[state]);
    buf_add_text(&evidence->expected, anything_else ? "anything but stopped" : "");
    buf_add_text(&evidence->seen, !answered        ? "the status could not be had"
                                  : said == STATES ? "none of the states"
                                                   : state_names[said]);
    if (!answered || said == STATES || strcmp(reply, state_names[said]) != 0) {
        buf_add_text(&evidence->seen, ": \"");
        text_add_start(&evidence->seen, reply, KEPT_CHARACTERS / 4);
        buf_add_text(&evidence->seen, "\"");
    }
    /* Words that nobody can read are not "anything but stopped". */
    if (!answered || (said == STATES && anything_else))
        evidence->result = "unchecked";
    else
        evidence_settle(evidence, states >> said & 1);
    run_add_entry(cbe->run, now, "status", buf_text(&evidence->seen));
}

bool cbe_check_status(struct cbe *cbe, sim_time now, struct alert_state *alert, unsigned states,
                      struct evidence *evidence, sim_time *wake)
{
    if (!cbe->poll_until) {
        cbe->poll_until = now + cbe->capabilities->patience;
        cbe->next_poll = now;
        cbe->pause = FIRST_PAUSE;
    }
    if (cbe_answered(cbe)) {
        enum state said = cbe->reply_kind == REPLY_TAKEN ? state_of(cbe) : STATES;
        if (states >> said & 1 || now >= cbe->poll_until || cbe->reply_kind == REPLY_BROKEN) {
            settle_status(cbe, now, said, states, evidence);
            cbe->poll_until = 0;
            return true;
        }
        cbe->next_poll = earlier(now + cbe->pause, cbe->poll_until);
        cbe->pause = earlier(2 * cbe->pause, LONGEST_PAUSE);
    }
    if (cbe->call == CALL_NONE && now < cbe->next_poll) {
        *wake = earlier(*wake, cbe->next_poll);
    } else if (cbe->call == CALL_NONE) {
        json_t *action = complete(now, alert, alert->last);
        json_object_set_new(action, "action", json_string("status"));
        call(cbe, alert, action, true);
        json_decref(action);
    }
    return false;
}

void alert_state_clear(struct alert_state *alert)
{
    json_decref(alert->last);
    json_decref(alert->rest);
    json_decref(alert->previous);
    json_decref(alert->reply);
    json_decref(alert->picked);
    *alert = (struct alert_state){0};
}
