#include "http/feed_records.h"

#include <string.h>

#include "sbcap/tables.h"
#include "util/text.h"

enum { ABSENT = -1 };

/* Plain values alone, so that taking a record is a few copies. The texts are cut to fit. */
struct note {
    enum record_kind kind;
    enum sbcap_type type;
    uint64_t id, link, request;
    sim_time time, delay;
    int64_t mme, message_identifier, serial_number, cause, cells;
    size_t findings;
    enum finding_severity severity; /* of the worst */
    bool is_pdu, ours, silent;
    struct address_text peer;
    char rule[96], text[256];
};

/* The notes are counted from the last reset, and number n is in ring[n % FEED_RECORDS]. */
struct feed_records {
    uint64_t added, sent;
    struct note ring[FEED_RECORDS];
};

struct feed_records *feed_records_new(void)
{
    return xcalloc(1, sizeof(struct feed_records));
}

void feed_records_free(struct feed_records *records)
{
    free(records);
}

/* A text that is too long ends, after a whole character, in an ellipsis. */
static void copy_text(char *to, size_t size, const char *text)
{
    static const char ellipsis[] = "\u2026";
    if (!text)
        text = "";
    size_t len = strnlen(text, size);
    if (len < size) {
        memcpy(to, text, len + 1);
        return;
    }
    len = size - sizeof ellipsis;
    while (len && (text[len] & 0xc0) == 0x80)
        len--;
    memcpy(to, text, len);
    memcpy(to + len, ellipsis, sizeof ellipsis);
}

static void note_pdu(struct note *note, const struct record *record)
{
    const struct sbcap_message *message = record->message;
    note->type = message->type;
    note->message_identifier = sbcap_has(message, IE_MESSAGE_IDENTIFIER) ? message->message_identifier : ABSENT;
    note->serial_number = sbcap_has(message, IE_SERIAL_NUMBER) ? message->serial_number : ABSENT;
    note->cause = sbcap_has(message, IE_CAUSE) ? message->cause : ABSENT;
    note->cells = record_cells(record);
    note->request = record->request;
    note->delay = record->delay;
    note->silent = record->silent;
}

void feed_records_add(struct feed_records *records, const struct record *record, const struct finding_list *findings)
{
    if (record->kind == RECORD_RESET)
        records->added = records->sent = 0;
    struct note *note = &records->ring[records->added++ % FEED_RECORDS];
    note->kind = record->kind;
    note->id = record->id;
    note->time = record->time;
    note->mme = record->mme == NO_INDEX ? ABSENT : (int64_t)record->mme;
    note->link = record->link ? record->link->id : 0;
    note->ours = record->link && record->link->ours;
    note->peer = record->link ? record->link->peer_text : (struct address_text){""};
    copy_text(note->rule, sizeof note->rule, record->rule);
    copy_text(note->text, sizeof note->text, record->text);
    note->is_pdu = record->message != NULL;
    if (note->is_pdu)
        note_pdu(note, record);
    note->findings = findings ? findings->count : 0;
    note->severity = FINDING_INFO;
    for (size_t i = 0; i < note->findings; i++)
        if (findings->items[i].severity < note->severity)
            note->severity = findings->items[i].severity;
}

/* A busy feed writes thousands of members a second on the signalling thread, so these allocate nothing. */
static void add_key(struct buf *out, const char *key)
{
    buf_add(out, ",\"", 2);
    buf_add_text(out, key);
    buf_add(out, "\":", 2);
}

static void add_number(struct buf *out, const char *key, int64_t number)
{
    if (number < 0)
        return;
    add_key(out, key);
    buf_add_number(out, (uint64_t)number);
}

static void add_flag(struct buf *out, const char *key, bool flag)
{
    if (!flag)
        return;
    add_key(out, key);
    buf_add_text(out, "true");
}

static bool stands_for_itself(char octet)
{
    return octet >= ' ' && octet <= '~' && octet != '"' && octet != '\\';
}

static void add_string(struct buf *out, const char *key, const char *text)
{
    if (!text || !*text)
        return;
    add_key(out, key);
    buf_add(out, "\"", 1);
    while (*text) {
        size_t plain = 0;
        while (stands_for_itself(text[plain]))
            plain++;
        buf_add(out, text, plain);
        text += plain;
        if (!*text)
            break;
        uint32_t code_point = text_next_char(&text);
        if (code_point < 0x80)
            buf_printf(out, "\\u%04x", code_point);
        else
            text_add_char(out, code_point);
    }
    buf_add(out, "\"", 1);
}

static void add_pdu(struct buf *out, const struct note *note)
{
    add_string(out, "type", sbcap_type_names[note->type]);
    add_number(out, "message_identifier", note->message_identifier);
    add_number(out, "serial_number", note->serial_number);
    add_number(out, "cause", note->cause);
    add_number(out, "cells", note->cells);
    add_number(out, "request", note->request ? (int64_t)note->request : ABSENT);
    add_number(out, "delay", note->delay ? note->delay : ABSENT);
    add_flag(out, "silent", note->silent);
}

static void add_note(struct buf *out, const struct note *note)
{
    buf_add_text(out, "{\"id\":");
    buf_add_number(out, note->id);
    add_number(out, "time", time_of_day(note->time));
    add_string(out, "kind", record_kind_names[note->kind]);
    add_number(out, "mme", note->mme);
    add_number(out, "association", note->link ? (int64_t)note->link : ABSENT);
    add_string(out, "peer", note->peer.text);
    add_flag(out, "ours", note->ours);
    add_string(out, "rule", note->rule);
    add_string(out, "text", note->text);
    if (note->is_pdu)
        add_pdu(out, note);
    if (note->findings) {
        add_number(out, "findings", (int64_t)note->findings);
        add_string(out, "severity", finding_severity_names[note->severity]);
    }
    buf_add_text(out, "}");
}

static void add_notes(const struct feed_records *records, uint64_t from, struct buf *out)
{
    uint64_t skipped = records->added - from > FEED_RECORDS ? records->added - from - FEED_RECORDS : 0;
    add_number(out, "skipped", (int64_t)skipped);
    buf_add_text(out, ",\"records\":[");
    for (uint64_t i = from + skipped; i < records->added; i++) {
        if (i > from + skipped)
            buf_add_text(out, ",");
        add_note(out, &records->ring[i % FEED_RECORDS]);
    }
    buf_add_text(out, "]");
}

void feed_records_snapshot(const struct feed_records *records, struct buf *out)
{
    add_notes(records, 0, out);
}

void feed_records_changes(struct feed_records *records, struct buf *out)
{
    if (records->sent < records->added)
        add_notes(records, records->sent, out);
    records->sent = records->added;
}
