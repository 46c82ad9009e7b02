#include "cbc/own.h"

#include <sys/queue.h>

#include "cbc/print.h"
#include "cbc/reach.h"
#include "cbc/request.h"
#include "cbs/identity.h"
#include "sbcap/codec.h"
#include "util/json.h"
#include "util/log.h"
#include "util/timer.h"

enum { MOST_CALLS = 32, MESSAGE_CODES = 1024 };

#define ANSWER_TIME (30 * SECOND)
#define INDICATION_TIME SECOND

/* One request, with its association. */
struct call {
    struct own_cbc *own;
    LIST_ENTRY(call) siblings;
    struct assoc *assoc;
    struct event *deadline;
    struct buf pdu;
    bool up, answered, wants_indication;
};

struct own_cbc {
    struct event_base *base;
    struct transport *transport;
    struct sim *sim;
    const struct setup *setup;
    struct listener *const *listeners;
    LIST_HEAD(, call) calls;
    size_t call_count;
    struct reach reach;
    uint16_t message_code;                 /* of the last serial that was made up */
    uint16_t last_identifier, last_serial; /* of the last write, for a stop that names none */
};

struct own_cbc *own_cbc_new(struct event_base *base, struct transport *transport, struct sim *sim,
                            struct listener *const *listeners)
{
    struct own_cbc *own = xmalloc(sizeof *own);
    /* The codes start far from that of `mmesim cbc write`, so that the two can be used side by side. */
    *own = (struct own_cbc){.base = base,
                            .transport = transport,
                            .sim = sim,
                            .setup = sim_setup(sim),
                            .listeners = listeners,
                            .message_code = MESSAGE_CODES / 2,
                            .last_identifier = CBC_IDENTIFIER,
                            .last_serial = CBC_SERIAL};
    return own;
}

static void call_free(struct call *call)
{
    assoc_shutdown(call->assoc);
    event_free(call->deadline);
    buf_free(&call->pdu);
    call->own->call_count--;
    LIST_REMOVE(call, siblings);
    free(call);
}

void own_cbc_free(struct own_cbc *own)
{
    if (!own)
        return;
    for (struct call *call = LIST_FIRST(&own->calls), *next; call; call = next) {
        next = LIST_NEXT(call, siblings);
        call_free(call);
    }
    reach_free(&own->reach);
    free(own);
}

static void end_after(struct call *call, sim_time delay)
{
    timer_set(call->deadline, delay);
}

/* On a busy host a nationwide report takes longer than any fixed time. */
static void on_deadline(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct call *call = context;
    if (call->answered && call->wants_indication && sim_is_reporting(call->own->sim))
        end_after(call, INDICATION_TIME);
    else
        call_free(call);
}

static void on_up(void *context, struct assoc *assoc)
{
    struct call *call = context;
    struct problem problem;
    call->up = true;
    if (assoc_send(assoc, &(struct assoc_message){.octets = buf_span(&call->pdu), .ppid = SBCAP_PPID}, &problem)) {
        end_after(call, ANSWER_TIME);
        return;
    }
    log_warning("the test alert was not sent: %s", problem.text);
    call_free(call);
}

static void on_message(void *context, struct assoc *assoc, const struct assoc_message *pdu)
{
    (void)assoc;
    struct call *call = context;
    struct arena arena = {0};
    struct sbcap_message message;
    sbcap_decode(pdu->octets, MNC_ORDER_S1AP, &arena, &message);
    arena_free(&arena);
    if (!cbc_is_answer(message.type))
        return;
    call->answered = true;
    end_after(call, call->wants_indication ? INDICATION_TIME : 0);
}

static void on_down(void *context, struct assoc *assoc, const char *why)
{
    (void)assoc;
    struct call *call = context;
    if (!call->up)
        log_warning("the test alert was not sent: %s", why);
    call_free(call);
}

static const struct assoc_handler handler = {.up = on_up, .message = on_message, .down = on_down, .always_reads = true};

static void start_call(struct own_cbc *own, uint32_t mme, struct buf pdu, bool indication)
{
    struct call *call = xmalloc(sizeof *call);
    *call = (struct call){.own = own, .pdu = pdu, .wants_indication = indication};
    call->deadline = evtimer_new(own->base, on_deadline, call);
    struct address address = listener_address(own->listeners[mme]);
    struct dial dial = {.addresses = &address, .count = 1, .udp_port = transport_udp_port(own->transport)};
    call->assoc = assoc_dial(own->transport, &dial, &handler, call);
    LIST_INSERT_HEAD(&own->calls, call, siblings);
    own->call_count++;
}

/* NO_INDEX if none is named. Sets a flag for each MME that listens. */
static bool read_mme(const struct own_cbc *own, const struct field *field, bool *listens, uint32_t *mme)
{
    bool any = false;
    for (uint32_t each = 0; each < own->setup->mme_count; each++)
        any |= listens[each] = own->listeners[each];
    *mme = any ? NO_INDEX : 0;
    return field_mme(field, own->setup, mme) &&
           (*mme == NO_INDEX || listens[*mme] ||
            field_fail(field, "%s only dials, so a test alert cannot reach it", own->setup->mmes[*mme].name));
}

/* The cells would take a serial that is on air, as after a restart, for the warning that they already have. */
static uint16_t fresh_code(const struct own_cbc *own)
{
    bool on_air[MESSAGE_CODES] = {0};
    for (const struct warning *warning = sim_air(own->sim)->oldest; warning; warning = warning->next) {
        struct cbs_serial serial = cbs_serial_of(warning->content.serial_number);
        on_air[serial.message_code] |= serial.scope == CBS_SCOPE_PLMN;
    }
    uint16_t code = (own->message_code + 1) % MESSAGE_CODES;
    for (int tries = MESSAGE_CODES; tries && on_air[code]; tries--)
        code = (code + 1) % MESSAGE_CODES;
    return code;
}

/* A test alert: a request for each radio that it is for, with one identifier and serial. */
struct alert_requests {
    struct cbc_request requests[RADIOS];
    const struct sbcap_message *messages[RADIOS]; /* NULL for a radio that gets none */
};

/* Each radio's request starts as a copy of `defaults`. */
static bool read_requests(const struct own_cbc *own, const struct field *body, uint32_t mme,
                          const struct cbc_request *defaults, struct alert_requests *alert)
{
    json_t *bodies[RADIOS] = {0};
    bool sound = reach_split(body, own->setup, mme, bodies);
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        struct cbc_request *request = &alert->requests[radio];
        struct field part = *body;
        part.value = bodies[radio];
        if (sound && part.value) {
            *request = *defaults;
            request->radio = radio;
            alert->messages[radio] = &request->message;
            sound = cbc_request_from_body(request, &part, NAMES("mme", "action")) &&
                    (request->message.radio == radio ||
                     field_fail(FIELD(body, mme == NO_INDEX ? "enb" : "mme"),
                                "this is for the radio %s, and the request is for %s", radio_names[radio],
                                radio_names[request->message.radio]));
        }
        json_decref(bodies[radio]);
    }
    return sound;
}

/* An alert on both radios goes out even if one's MMEs only dial; its note then says so. */
static bool can_reach(const struct own_cbc *own, const struct field *body, const bool *listens,
                      const struct alert_requests *alert)
{
    bool both = alert->messages[RADIO_LTE] && alert->messages[RADIO_NR];
    for (enum radio radio = 0; radio < RADIOS; radio++)
        if (alert->messages[radio] && !setup_has_radio(own->setup, both ? NULL : listens, radio))
            return field_fail(body, "no %s listens, so a test alert cannot reach the radio %s", mme_noun(radio),
                              radio_names[radio]);
    return true;
}

static bool wants_indication(const struct cbc_request *request)
{
    return sbcap_has(&request->message,
                     request->stop ? IE_SEND_STOP_WARNING_INDICATION : IE_SEND_WRITE_REPLACE_WARNING_INDICATION);
}

/* To all of the reach's MMEs, or to none. */
static bool send_requests(struct own_cbc *own, struct alert_requests *alert, const struct field *body)
{
    const index_vec *mmes = &own->reach.mmes;
    if (own->call_count >= MOST_CALLS)
        return field_fail(body, "%d test alerts are waiting for their answers; try again later", MOST_CALLS);
    struct buf *pdus = xcalloc(mmes->count, sizeof *pdus);
    bool sound = true;
    for (size_t i = 0; sound && i < mmes->count; i++) {
        const struct mme_setup *mme = &own->setup->mmes[mmes->items[i]];
        alert->requests[mme->radio].mnc_order = mme->dialect.mnc_order;
        sound = cbc_request_encode(&alert->requests[mme->radio], &pdus[i], body->problem);
    }
    for (size_t i = 0; i < mmes->count; i++) {
        uint32_t mme = mmes->items[i];
        if (sound)
            start_call(own, mme, pdus[i], wants_indication(&alert->requests[own->setup->mmes[mme].radio]));
        else
            buf_free(&pdus[i]);
    }
    free(pdus);
    return sound;
}

static json_t *describe(struct own_cbc *own, const char *action, const struct sbcap_message *sent)
{
    struct reach *reach = &own->reach;
    json_t *mmes = json_array();
    for (size_t i = 0; i < reach->mmes.count; i++)
        json_array_append_new(mmes, text_to_json(own->setup->mmes[reach->mmes.items[i]].name));
    return json_pack("{sO ss si si so sI so sI}", "mme", json_array_get(mmes, 0), "action", action,
                     "message_identifier", sent->message_identifier, "serial_number", sent->serial_number, "mmes", mmes,
                     "cells", (json_int_t)reach->cells, "note",
                     text_to_json(reach->note.len ? buf_text(&reach->note) : NULL), "after",
                     (json_int_t)sim_last_record(own->sim));
}

json_t *own_cbc_send(struct own_cbc *own, const struct field *body)
{
    const char *const *actions = NAMES("write", "stop");
    int stop = 0;
    uint32_t mme;
    bool *listens = xcalloc(own->setup->mme_count, sizeof *listens);
    bool sound =
        field_choice(FIELD(body, "action"), actions, &stop) && read_mme(own, FIELD(body, "mme"), listens, &mme);
    uint16_t code = fresh_code(own);
    uint16_t fresh = cbs_serial_number((struct cbs_serial){.scope = CBS_SCOPE_PLMN, .message_code = code});
    const struct cbc_request defaults = {.stop = stop,
                                         .plmn = own->setup->plmn,
                                         .message_identifier = stop ? own->last_identifier : CBC_IDENTIFIER,
                                         .serial_number = stop ? own->last_serial : fresh};
    struct alert_requests alert = {0};
    sound = sound && read_requests(own, body, mme, &defaults, &alert) && can_reach(own, body, listens, &alert);
    if (sound)
        reach_find(&own->reach, own->sim, listens, mme, alert.messages);
    sound = sound && send_requests(own, &alert, body);
    const struct sbcap_message *sent = &alert.requests[alert.messages[RADIO_LTE] ? RADIO_LTE : RADIO_NR].message;
    if (sound && !stop) {
        own->message_code = code;
        own->last_identifier = sent->message_identifier;
        own->last_serial = sent->serial_number;
    }
    json_t *reply = sound ? describe(own, actions[stop], sent) : NULL;
    for (enum radio radio = 0; radio < RADIOS; radio++)
        cbc_request_free(&alert.requests[radio]);
    free(listens);
    return reply;
}

bool own_cbc_owns(const struct own_cbc *own, const struct assoc *accepted)
{
    const struct assoc_info *theirs = assoc_info(accepted);
    for (const struct call *call = LIST_FIRST(&own->calls); call; call = LIST_NEXT(call, siblings)) {
        const struct assoc_info *ours = assoc_info(call->assoc);
        if (ours->kind == theirs->kind && address_equal(&ours->local, &theirs->peer))
            return true;
    }
    return false;
}
