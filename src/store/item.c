#include "store/item.h"

#include "sbcap/codec.h"
#include "sbcap/json.h"
#include "sbcap/tables.h"
#include "store/schema.h"
#include "util/json.h"
#include "util/text.h"

static void set_text(json_t *item, const char *key, const char *text)
{
    json_object_set_new_nocheck(item, key, text_to_json(text));
}

static void set_number(json_t *item, const char *key, int64_t number)
{
    json_object_set_new_nocheck(item, key, number == ROW_ABSENT ? json_null() : json_integer(number));
}

static json_t *start_item(const struct row *row, uint64_t id)
{
    json_t *item = json_object();
    set_number(item, "id", (int64_t)id);
    set_text(item, "time", time_of_day_text(row->time).text);
    set_text(item, "mme", row->mme);
    set_text(item, "peer", row->peer);
    return item;
}

static void describe_message(json_t *item, const struct row *row)
{
    set_text(item, "direction", record_kind_names[row->kind]);
    set_text(item, "type", sbcap_type_names[row->type]);
    set_text(item, "summary", row->summary);
    set_text(item, "outcome", row->text);
    set_number(item, "request", row->request);
    set_number(item, "stream", row->stream);
    set_number(item, "ppid", row->ppid);
    set_number(item, "size", (int64_t)row->octets.len);
    set_number(item, "message_identifier", row->message_identifier);
    set_number(item, "serial_number", row->serial_number);
    set_number(item, "cause", row->cause);
    set_number(item, "cells", row->cells);
    json_object_set_new(item, "delay",
                        row->delay == ROW_ABSENT ? json_null() : json_real(duration_seconds(row->delay)));
    if (row->radio == RADIO_NR)
        set_text(item, "radio", radio_names[RADIO_NR]);
}

static void describe_findings(json_t *item, const struct row *row)
{
    json_t *codes = json_array();
    const char *worst = NULL;
    for (size_t i = 0; i < row->finding_count; i++) {
        const char *severity = row->findings[i].severity ? row->findings[i].severity : "";
        json_array_append_new(codes, text_to_json(row->findings[i].code));
        if (!worst || text_index(severity, finding_severity_names) < text_index(worst, finding_severity_names))
            worst = severity;
    }
    json_object_set_new(item, "findings", codes);
    set_text(item, "severity", worst);
}

json_t *row_item(const struct row *row)
{
    json_t *item = start_item(row, row->id);
    set_text(item, "local", row->local);
    set_number(item, "association", row->association);
    set_text(item, "transport", row->transport);
    json_object_set_new(item, "ours", row->ours == ROW_ABSENT ? json_null() : json_boolean(row->ours));
    set_text(item, "rule", row->rule);
    describe_findings(item, row);
    if (row_is_message(row)) {
        describe_message(item, row);
        return item;
    }
    set_text(item, "kind", record_kind_names[row->kind]);
    set_text(item, "text", row->text);
    json_t *event = row->event ? json_loads(row->event, JSON_DECODE_ANY, NULL) : NULL;
    json_object_set_new(item, "event", event ? event : json_null());
    return item;
}

static json_t *describe_finding(json_t *item, const struct row_finding *finding)
{
    set_text(item, "code", finding->code);
    set_text(item, "severity", finding->severity);
    set_text(item, "clause", finding->clause);
    set_text(item, "text", finding->text);
    return item;
}

json_t *row_finding_item(const struct row *row, size_t index)
{
    json_t *item = start_item(row, row->id * FINDINGS_A_MESSAGE + index);
    set_number(item, "message", row_is_message(row) ? (int64_t)row->id : ROW_ABSENT);
    return describe_finding(item, &row->findings[index]);
}

static enum mnc_order order_of(const struct row *row)
{
    return row->mnc_order == 1 ? MNC_ORDER_NAS : MNC_ORDER_S1AP;
}

json_t *row_warning(const struct row *row)
{
    struct arena arena = {0};
    struct sbcap_message message;
    json_t *warning = json_null();
    if (row->type == SBCAP_WRITE_REQUEST && sbcap_decode(row->octets, order_of(row), &arena, &message))
        warning = sbcap_warning_to_json(&message);
    arena_free(&arena);
    return warning;
}

json_t *row_detail(const struct row *row)
{
    json_t *item = row_item(row), *findings = json_array();
    for (size_t i = 0; i < row->finding_count; i++)
        json_array_append_new(findings, describe_finding(json_object(), &row->findings[i]));
    json_object_set_new(item, "findings", findings);

    struct buf hex = {0};
    buf_add_hex(&hex, row->octets);
    set_text(item, "hex", buf_text(&hex));
    buf_free(&hex);

    struct problem undecodable;
    json_t *pdu = sbcap_to_json(row->octets, order_of(row), &undecodable);
    json_object_set_new(item, "pdu", pdu ? pdu : json_null());
    json_object_set_new(item, "warning", row_warning(row));
    return item;
}
