#include "cbc/print.h"

#include <stdio.h>

#include "sbcap/codec.h"
#include "sbcap/json.h"
#include "sbcap/tables.h"
#include "util/flags.h"
#include "util/json.h"

enum { KEYS_SHOWN = 6 };

static void print_line(struct buf *line)
{
    buf_add_text(line, "\n");
    fwrite(line->data, 1, line->len, stdout);
    fflush(stdout);
    buf_free(line);
}

void cbc_print_json(json_t *object)
{
    struct buf line = {0};
    buf_add_json_rounded(&line, object, 9);
    print_line(&line);
}

void cbc_print_listening(struct address address, uint16_t udp_port)
{
    cbc_print_json(
        json_pack("{ss ss si}", "event", "listening", "address", address_text(&address).text, "udp_port", udp_port));
}

void cbc_print_up(bool json, const struct assoc_info *info)
{
    struct address_text local = address_text(&info->local), peer = address_text(&info->peer);
    if (json) {
        cbc_print_json(json_pack("{ss ss ss}", "event", "up", "local", local.text, "peer", peer.text));
        return;
    }
    struct buf line = {0};
    buf_printf(&line, "associated with %s from %s, over %s", peer.text, local.text, transport_names[info->kind]);
    print_line(&line);
}

void cbc_print_down(bool json, const char *why)
{
    if (json) {
        cbc_print_json(json_pack("{ss ss}", "event", "down", "why", why));
        return;
    }
    struct buf line = {0};
    buf_printf(&line, "association ended: %s", why);
    print_line(&line);
}

void cbc_print_error(bool json, struct problem *problem)
{
    if (json)
        cbc_print_json(json_pack("{ss ss}", "event", "error", "error", problem_describe(problem)));
    else
        complain(0, problem);
}

bool cbc_is_answer(enum sbcap_type type)
{
    return type == SBCAP_WRITE_RESPONSE || type == SBCAP_STOP_RESPONSE || type == SBCAP_ERROR_INDICATION;
}

static void add_keys(struct buf *line, const char *what, struct key_list list)
{
    if (list.count)
        buf_printf(line, "; %s", what);
    for (size_t i = 0; i < list.count && i < KEYS_SHOWN; i++)
        buf_printf(line, " %s", key_text(list.keys[i]).text);
    if (list.count > KEYS_SHOWN)
        buf_printf(line, " and %zu more", list.count - KEYS_SHOWN);
}

static void add_summary(struct buf *line, const struct sbcap_message *message)
{
    buf_add_text(line, sbcap_type_names[message->type]);
    if (sbcap_has(message, IE_MESSAGE_IDENTIFIER) && sbcap_has(message, IE_SERIAL_NUMBER))
        buf_printf(line, " %u/0x%04x", message->message_identifier, message->serial_number);
    if (sbcap_has(message, IE_CAUSE) && sbcap_cause_name(message->cause))
        buf_printf(line, ": %s", sbcap_cause_name(message->cause));
    else if (sbcap_has(message, IE_CAUSE))
        buf_printf(line, ": cause %u", message->cause);
    if (message->type == SBCAP_WRITE_INDICATION || message->type == SBCAP_STOP_INDICATION)
        buf_printf(line, ": %s in %zu cell%s", message->type == SBCAP_WRITE_INDICATION ? "scheduled" : "cancelled",
                   message->report.count, message->report.count == 1 ? "" : "s");
    if (sbcap_has_role(message, IE_GLOBAL_ENB_ID))
        buf_printf(line, ": %s %s", node_noun(key_radio(message->enb)), key_text(message->enb).text);
    add_keys(line, "cells", message->cells);
    add_keys(line, "unknown TAIs", message->unknown_tais);
    add_keys(line, message->radio == RADIO_NR ? "nothing in gNBs" : "nothing in eNBs", message->empty_enbs);
    for (size_t i = 0; i < message->diagnostics.count && i < KEYS_SHOWN; i++)
        buf_printf(line, "; IE %u %s", message->diagnostics.ies[i].id,
                   message->diagnostics.ies[i].missing ? "missing" : "not understood");
}

bool cbc_print_pdu(bool json, const struct assoc_message *message, struct arena *arena, struct sbcap_message *decoded)
{
    bool sound = sbcap_decode(message->octets, MNC_ORDER_S1AP, arena, decoded);
    struct buf text = {0};
    if (json) {
        struct problem ignored;
        buf_add_hex(&text, message->octets);
        cbc_print_json(json_pack("{ss ss sI si ss so?}", "event", "pdu", "hex", buf_text(&text), "ppid",
                                 (json_int_t)message->ppid, "stream", message->stream, "type",
                                 sbcap_type_names[decoded->type], "pdu",
                                 sbcap_to_json(message->octets, MNC_ORDER_S1AP, &ignored)));
        buf_free(&text);
        return sound;
    }
    if (sound) {
        add_summary(&text, decoded);
    } else {
        buf_printf(&text, "undecodable at octet %zu (%s): ", decoded->undecodable.octet, decoded->undecodable.cause);
        buf_add_hex(&text, message->octets);
    }
    if (message->ppid != SBCAP_PPID)
        buf_printf(&text, " (PPID %u)", message->ppid);
    print_line(&text);
    return sound;
}
