/* What the states of a driven run do with alerts: send them, ask for their status, and cancel them. */
#include "cbe/test_text.h"
#include "cbs/content.h"
#include "runs/driven_states.h"
#include "util/text.h"

void driven_send(struct driven *driven, sim_time now, struct cbe_alert *alert, const struct cbe_action *action)
{
    struct buf text = {0};
    cbe_action_describe(action, driven->capabilities, &text);
    sequence_add(&driven->run->sequence, now, "action", buf_text(&text));
    buf_free(&text);
    driven->last_acted = now;
    cbe_send(driven->cbe, now, alert, action);
}

void driven_quote_reply(struct driven *driven, const char *what, struct buf *out)
{
    buf_printf(out, "%s: ", what);
    text_add_start(out, buf_text(&driven->cbe->reply), KEPT_CHARACTERS / 4);
}

bool driven_has_status(struct driven *driven, sim_time now, struct cbe_alert *alert, unsigned states)
{
    if (!driven->query.alert)
        status_begin(&driven->query, driven->cbe, now, alert);
    if (!status_is_final(&driven->query, driven->cbe, now, states, &driven->wake))
        return false;
    driven->query.alert = NULL;
    driven->events.status_failed |= driven->cbe->reply_kind != REPLY_TAKEN;
    struct buf said = {0};
    status_describe_reply(&driven->query, driven->cbe, &said);
    sequence_add(&driven->run->sequence, now, "status", buf_text(&said));
    buf_free(&said);
    return true;
}

void driven_send_plain(struct driven *driven, sim_time now, bool reported)
{
    struct plain_alert *plain = &driven->plain;
    struct problem problem;
    plain->trouble.len = plain->other_text.len = 0;
    plain->arrived = false;
    cbe_alert_clear(&driven->alerts[PLAIN_ALERT]);
    if (bind_plain(&driven->cbc->binding, reported, &driven->bound.arena, &plain->action, &problem))
        driven_send(driven, now, &driven->alerts[PLAIN_ALERT], &plain->action);
    else
        buf_printf(&plain->trouble, "a plain alert cannot be made: %s", problem.text);
}

bool driven_waits_for_plain(struct driven *driven, sim_time now)
{
    struct plain_alert *plain = &driven->plain;
    sim_time patience = driven->capabilities->patience;
    /* It is still cancelled, since a driver can fail after the CBC has taken it. */
    if (cbe_answered(driven->cbe) && driven->cbe->reply_kind != REPLY_TAKEN)
        driven_quote_reply(driven, "a plain alert was not taken", &plain->trouble);
    if (plain->trouble.len)
        return false;
    if (driven->cbe->call != CALL_NONE || (!plain->arrived && driven_waits(driven, now, driven->last_acted + patience)))
        return true;
    if (!plain->arrived)
        buf_printf(&plain->trouble, "a plain alert was taken, and did not reach mmesim's MMEs within %s",
                   duration_text(patience).text);
    driven->cbc->known.astray = !plain->arrived && driven->state == PLAIN_ARRIVING;
    return false;
}

/* A fault in its text or in its identifier must not hide it, and another of our alerts must not pass for it. */
void driven_look_for_plain(struct driven *driven, const struct sbcap_message *message)
{
    const struct cbe_info *info = driven->plain.action.infos.items;
    if (!info->text || message->type != SBCAP_WRITE_REQUEST)
        return;
    struct cbs_reading reading;
    cbs_read(message->data_coding_scheme, message->content, &reading);
    const char *seen = strstr(reading.text, TEST_TEXT_START);
    if (seen ? !strncmp(seen, info->text, strlen(TEST_TEXT_START) + strlen(info->mark))
             : message->message_identifier == info->identifier)
        driven->plain.arrived = true;
    else if (!driven->plain.other_text.len)
        text_add_start(&driven->plain.other_text, reading.text, strlen(info->text));
}

static struct broadcast *find_broadcast(const struct driven *driven)
{
    for (const struct warning *warning = sim_air(driven->cbc->sim)->newest; warning; warning = warning->previous)
        if (warning->newest->id > driven->broadcasts)
            return warning->newest;
    return NULL;
}

bool driven_is_on_air(const struct driven *driven)
{
    return find_broadcast(driven);
}

static void clear_air(struct driven *driven, sim_time now)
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

/* Cancels the next alert that the CBC may still hold, and returns false if there is none. After a fault that also goes
 * for one that has been cancelled once. */
static bool cancel_next(struct driven *driven, sim_time now)
{
    bool again = driven_met_fault(driven) && driven_is_on_air(driven);
    for (struct cbe_alert *alert = driven->alerts; alert <= driven->alerts + PLAIN_ALERT; alert++) {
        if (!cbe_alert_was_sent(alert) || alert->cleaned_up || !(cbe_alert_is_held(alert) || again))
            continue;
        struct cbe_action cancel = cbe_alert_cancellation(alert);
        alert->cleaned_up = true;
        driven_send(driven, now, alert, &cancel);
        return true;
    }
    return false;
}

void driven_begin_cancelling(struct driven *driven, sim_time now)
{
    (void)now;
    driven->cancel_taken = false;
}

bool driven_waits_for_cancellations(struct driven *driven, sim_time now, bool *left)
{
    struct cbe *cbe = driven->cbe;
    if (cbe_answered(cbe)) {
        driven->cancel_taken |= cbe->reply_kind == REPLY_TAKEN;
        if (cbe->reply_kind != REPLY_TAKEN)
            sim_remark(driven->cbc->sim, now, NULL,
                       "the CBC did not take the cancellation of %s, and may still hold it", cbe->alert->last.id);
    }
    if (cbe->call == CALL_WAITING || cancel_next(driven, now))
        return true;
    *left = driven_is_on_air(driven);
    if (driven->cancel_taken && *left && driven_waits(driven, now, driven->last_acted + driven->capabilities->patience))
        return true;
    clear_air(driven, now);
    return false;
}
