#include "runs/sequence.h"

#include "sbcap/tables.h"
#include "util/json.h"

enum {
    MOST_IN_SEQUENCE = 500,
    MOST_EVIDENCE_IN_SEQUENCE = 200, /* beyond those */
};

void sequence_init(struct sequence *sequence, sim_time now)
{
    *sequence = (struct sequence){.entries = json_array(), .findings = json_array(), .started = now};
}

static json_t *add_entry(struct sequence *sequence, sim_time time, const char *kind, const char *text)
{
    /* clang-format off */
    json_t *entry = json_pack("{sn ss sI ss sn sn sb sn so sb}",
        "id",
        "time", instant_text(time).text,
        "offset_ms", (json_int_t)((time - sequence->started) / MILLISECOND),
        "kind", kind,
        "mme", "peer",
        "ours", false,
        "type",
        "text", text_to_json(text),
        "aside", sequence->aside);
    /* clang-format on */
    json_array_append_new(sequence->entries, entry);
    return entry;
}

void sequence_add(struct sequence *sequence, sim_time now, const char *kind, const char *text)
{
    if (json_array_size(sequence->entries) < MOST_IN_SEQUENCE + MOST_EVIDENCE_IN_SEQUENCE)
        add_entry(sequence, now, kind, text);
    else
        sequence->omitted++;
}

void sequence_blame(struct sequence *sequence, const char *check)
{
    if (json_array_size(sequence->entries) >= MOST_IN_SEQUENCE + MOST_EVIDENCE_IN_SEQUENCE || !check)
        return;
    json_t *entry = json_array_get(sequence->entries, json_array_size(sequence->entries) - 1);
    if (!json_object_get(entry, "checks"))
        json_object_set_new(entry, "checks", json_array());
    json_array_append_new(json_object_get(entry, "checks"), json_string(check));
}

void sequence_add_record(struct sequence *sequence, const struct record *record, bool aside)
{
    if (json_array_size(sequence->entries) >= MOST_IN_SEQUENCE) {
        sequence->omitted++;
        return;
    }
    struct buf text = {0};
    if (record->message)
        message_describe(record->message, &text);
    if (record->text)
        buf_printf(&text, "%s%s", text.len ? ": " : "", record->text);
    const struct link *link = record->link;
    json_object_update_new(add_entry(sequence, record->time, record_kind_names[record->kind], buf_text(&text)),
                           json_pack("{sb sI ss? ss? sb ss?}", "aside", aside || sequence->aside, "id",
                                     (json_int_t)record->id, "mme", record->mme_name, "peer",
                                     link ? link->peer_text.text : NULL, "ours", link && link->ours, "type",
                                     record->message ? sbcap_type_names[record->message->type] : NULL));
    buf_free(&text);
}

static void add_finding(struct sequence *sequence, const struct finding *finding, uint64_t message)
{
    for (size_t i = 0; i < json_array_size(sequence->findings); i++) {
        json_t *known = json_array_get(sequence->findings, i), *count = json_object_get(known, "count");
        if (!strcmp(json_string_value(json_object_get(known, "code")), finding->code)) {
            json_integer_set(count, json_integer_value(count) + 1);
            return;
        }
    }
    json_t *entry = finding_to_json(finding);
    json_object_set_new(entry, "message", message ? json_integer((json_int_t)message) : json_null());
    json_object_set_new(entry, "count", json_integer(1));
    json_array_append_new(sequence->findings, entry);
}

void sequence_add_findings(struct sequence *sequence, const struct record *record, const struct finding_list *findings)
{
    for (size_t i = 0; findings && i < findings->count; i++)
        add_finding(sequence, &findings->items[i], record->message ? record->id : 0);
}

json_t *sequence_entries(const struct sequence *sequence)
{
    /* Only the last can still change. */
    json_t *copy = json_copy(sequence->entries);
    size_t count = json_array_size(copy);
    if (count)
        json_array_set_new(copy, count - 1, json_deep_copy(json_array_get(copy, count - 1)));
    return copy;
}

void sequence_free(struct sequence *sequence)
{
    json_decref(sequence->entries);
    json_decref(sequence->findings);
}
