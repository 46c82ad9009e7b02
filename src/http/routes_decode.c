/* Decodes a pasted dump. It touches nothing of the simulator, so a reader does the work. */
#include "http/routes.h"
#include "sbcap/codec.h"
#include "trace/trace.h"
#include "util/limits.h"

struct decoding {
    const char *text;
    enum mnc_order order;
    struct trace trace;
    json_t *items, *errors, *notes;
    size_t octets;
    struct arena arena;
};

/* Returns false, and ends the reading, once the reply is full. */
static bool has_room(struct decoding *decoding, uint64_t line, size_t octets)
{
    size_t entries =
        json_array_size(decoding->items) + json_array_size(decoding->errors) + json_array_size(decoding->notes);
    decoding->octets += octets;
    if (entries < LIMIT_DECODED_PDUS && decoding->octets <= LIMIT_PDU_OCTETS)
        return true;
    struct problem why;
    problem_set(&why,
                "this and the rest are not read: a reply is limited to %d PDUs and remarks, and to %d MiB of PDUs; use "
                "mmesim decode",
                LIMIT_DECODED_PDUS, LIMIT_PDU_OCTETS >> 20);
    trace_tell_line(line, 0, why.text, &why);
    json_array_append_new(decoding->errors, json_string(why.text));
    decoding->trace.stop = true;
    return false;
}

static void on_pdu(void *context, const struct trace_pdu *pdu)
{
    struct decoding *decoding = context;
    if (!has_room(decoding, pdu->place, pdu->octets.len))
        return;
    struct sbcap_message message;
    struct buf hex = {0};
    sbcap_decode(pdu->octets, decoding->order, &decoding->arena, &message);
    json_t *item =
        trace_pdu_to_json(pdu->octets, decoding->order, &message, trace_findings(pdu, &message, &decoding->arena));
    buf_add_hex(&hex, pdu->octets);
    json_object_update_new(item, json_pack("{sI sI ss}", "line", (json_int_t)pdu->place, "size",
                                           (json_int_t)pdu->octets.len, "hex", buf_text(&hex)));
    json_array_append_new(decoding->items, item);
    buf_free(&hex);
    arena_reset(&decoding->arena);
}

static void add_remark(struct decoding *decoding, json_t *list, uint64_t line, size_t column, const char *text)
{
    struct problem remark;
    trace_tell_line(line, column, text, &remark);
    if (has_room(decoding, line, 0))
        json_array_append_new(list, json_string(remark.text));
}

static void on_fault(void *context, uint64_t line, size_t column, const char *cause)
{
    add_remark(context, ((struct decoding *)context)->errors, line, column, cause);
}

static void on_note(void *context, uint64_t line, const char *text)
{
    add_remark(context, ((struct decoding *)context)->notes, line, 0, text);
}

static enum place take_text(struct call *call)
{
    struct decoding *decoding = call->copied = arena_alloc(&call->arena, 1, sizeof *decoding);
    int order = MNC_ORDER_S1AP;
    if (!field_object(&call->body, "what to decode", NAMES("text", "mnc_order")) ||
        !field_required(FIELD(&call->body, "text")) ||
        !field_text(FIELD(&call->body, "text"), &call->arena, &decoding->text) ||
        !field_choice(FIELD(&call->body, "mnc_order"), NAMES("s1ap", "nas"), &order))
        return reply_problem(call, 400);
    decoding->order = order;
    return PLACE_READER;
}

static enum place decode_text(struct call *call)
{
    struct decoding *decoding = call->copied;
    decoding->trace = (struct trace){
        .context = decoding, .pdu = on_pdu, .fault = on_fault, .note = on_note, .cancelled = &call->api->stopping};
    decoding->items = json_array();
    decoding->errors = json_array();
    decoding->notes = json_array();
    struct text_source source = {
        .name = "the text", .in_memory = true, .octets = {(const uint8_t *)decoding->text, strlen(decoding->text)}};
    struct problem remark;
    if (!trace_read(&decoding->trace, &source, &remark))
        json_array_append_new(decoding->errors, json_string(remark.text));
    for (enum trace_skip kind = 0; kind < TRACE_SKIPS; kind++)
        if (trace_tell_skipped(&decoding->trace, kind, &remark))
            json_array_append_new(decoding->notes, json_string(remark.text));
    arena_free(&decoding->arena);
    json_t *found =
        json_pack("{so so so}", "items", decoding->items, "errors", decoding->errors, "notes", decoding->notes);
    if (!call->api->stopping)
        return reply_json(call, 200, found);
    json_decref(found);
    return reply_error(call, 503, "the server is stopping");
}

const struct http_route decode_routes[] = {
    {"POST", API "/decode", .flags = ROUTE_BODY, .local = take_text, .read = decode_text},
    {0},
};
