#include "mme/record.h"

#include "sbcap/tables.h"

const char *const record_kind_names[] = {
    "in", "out", "association-up", "association-down", "event", "note", "rules", "reset", NULL,
};

static const char *const short_names[SBCAP_TYPES] = {
    [SBCAP_WRITE_REQUEST] = "write-replace",
    [SBCAP_WRITE_RESPONSE] = "write-replace response",
    [SBCAP_STOP_REQUEST] = "stop",
    [SBCAP_STOP_RESPONSE] = "stop response",
    [SBCAP_ERROR_INDICATION] = "error indication",
    [SBCAP_WRITE_INDICATION] = "write-replace indication",
    [SBCAP_STOP_INDICATION] = "stop indication",
    [SBCAP_RESTART_INDICATION] = "restart indication",
    [SBCAP_FAILURE_INDICATION] = "failure indication",
};

static void add_count(struct buf *out, size_t count, const char *noun)
{
    buf_add_text(out, ", ");
    buf_add_number(out, count);
    buf_add_text(out, noun);
    buf_add_text(out, count == 1 ? "" : "s");
}

void cause_describe(uint8_t cause, struct buf *out)
{
    buf_add_number(out, cause);
    if (sbcap_cause_name(cause)) {
        buf_add_text(out, " (");
        buf_add_text(out, sbcap_cause_name(cause));
        buf_add_text(out, ")");
    }
}

static void add_reference(const struct sbcap_message *message, struct buf *out)
{
    if (!sbcap_has(message, IE_MESSAGE_IDENTIFIER) || !sbcap_has(message, IE_SERIAL_NUMBER))
        return;
    buf_add_text(out, " ");
    buf_add_number(out, message->message_identifier);
    buf_add_text(out, "/0x");
    buf_add_hex(out, (struct span){(uint8_t[]){message->serial_number >> 8, message->serial_number & 0xff}, 2});
}

static void add_area(const struct sbcap_message *message, struct buf *out)
{
    static const char *const nouns[] = {[AREA_CELLS] = " cell", [AREA_TAIS] = " TAI", [AREA_EAIS] = " EAI"};
    if (sbcap_has_role(message, IE_WARNING_AREA_LIST))
        add_count(out, message->area.list.count, nouns[message->area.form]);
    else if (sbcap_has_role(message, IE_LIST_OF_TAIS))
        add_count(out, message->tais.count, " TAI");
    else if (!sbcap_has_role(message, IE_GLOBAL_ENB_ID))
        buf_add_text(out, ", everywhere");
    if (message->radio == RADIO_NR)
        buf_add_text(out, sbcap_is_for_ng_enbs(message) ? ", for ng-eNBs" : " on NR");
    buf_add_text(out, sbcap_is_test(message) ? ", test flag" : "");
}

void message_describe(const struct sbcap_message *message, struct buf *out)
{
    if (message->type == SBCAP_UNKNOWN) {
        if (message->undecodable.cause)
            buf_add_text(out, "undecodable PDU");
        else
            buf_printf(out, "unknown message of procedure %u", message->envelope.procedure);
        return;
    }
    buf_add_text(out, message->undecodable.cause ? "undecodable " : "");
    buf_add_text(out, short_names[message->type]);
    add_reference(message, out);
    if (message->undecodable.cause)
        return;
    buf_add_text(out, sbcap_has(message, IE_STOP_ALL_INDICATOR) ? ", stop-all" : "");
    if (sbcap_has_role(message, IE_GLOBAL_ENB_ID))
        buf_printf(out, ", %s %s", node_noun(key_radio(message->enb)), key_text(message->enb).text);
    if (sbcap_is_request(message))
        add_area(message, out);
    if (message->type >= SBCAP_WRITE_INDICATION)
        add_count(out, message->report.count + message->cells.count, message->radio == RADIO_NR ? " NR cell" : " cell");
    if (sbcap_has_role(message, IE_BROADCAST_EMPTY_AREA_LIST))
        add_count(out, message->empty_enbs.count, message->radio == RADIO_NR ? " empty gNB" : " empty eNB");
    if (sbcap_has(message, IE_CAUSE)) {
        buf_add_text(out, ", cause ");
        cause_describe(message->cause, out);
    }
    if (sbcap_has_role(message, IE_UNKNOWN_TRACKING_AREA_LIST))
        add_count(out, message->unknown_tais.count, " unknown TAI");
}

int64_t record_cells(const struct record *record)
{
    switch (record->message->type) {
    case SBCAP_WRITE_REQUEST:
    case SBCAP_STOP_REQUEST:
        return record->kind == RECORD_PDU_IN ? (int64_t)record->cell_count : -1;
    case SBCAP_WRITE_INDICATION:
    case SBCAP_STOP_INDICATION:
        return (int64_t)record->message->report.count;
    case SBCAP_RESTART_INDICATION:
    case SBCAP_FAILURE_INDICATION:
        return (int64_t)record->message->cells.count;
    default:
        return -1;
    }
}

void record_describe(const struct record *record, struct buf *out)
{
    size_t start = out->len;
    buf_add_text(out, record->mme_name ? record->mme_name : "");
    if (record->link) {
        buf_add_text(out, record->kind == RECORD_PDU_IN ? " <- " : record->kind == RECORD_PDU_OUT ? " -> " : " -- ");
        buf_add_text(out, record->link->peer_text.text);
    }
    if (record->message) {
        buf_add_text(out, " ");
        message_describe(record->message, out);
    }
    if (record->text) {
        buf_add_text(out, out->len > start ? ": " : "");
        buf_add_text(out, record->text);
    }
    if (record->rule)
        buf_printf(out, " (rule \"%s\")", record->rule);
}

uint32_t request_period(const struct sbcap_message *request)
{
    if (sbcap_has(request, IE_EXTENDED_REPETITION_PERIOD))
        return request->extended_repetition_period;
    return request->repetition_period < SBCAP_LONGEST_PERIOD ? request->repetition_period : SBCAP_LONGEST_PERIOD;
}

struct warning_content request_content(const struct sbcap_message *request)
{
    bool has_text = sbcap_has(request, IE_DATA_CODING_SCHEME) &&
                    air_timing_broadcasts(request_period(request), request->broadcasts_requested,
                                          sbcap_has(request, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR));
    return (struct warning_content){
        .message_identifier = request->message_identifier,
        .serial_number = request->serial_number,
        .has_type = sbcap_has(request, IE_WARNING_TYPE),
        .warning_type = request->warning_type,
        .data_coding_scheme = request->data_coding_scheme,
        .pages = has_text ? request->content : (struct span){0},
        .coordinates = request->coordinates,
    };
}
