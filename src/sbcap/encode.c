#include <inttypes.h>

#include "sbcap/codec.h"
#include "sbcap/frame.h"

struct encoding {
    struct aper_writer writer;
    enum mnc_order order;
    const struct sbcap_message *message;
    struct problem *problem;
};

static inline void split_key(uint64_t key, unsigned width, enum mnc_order order, uint64_t *leaves)
{
    if (width == EAI_LEAVES) {
        leaves[0] = key;
        return;
    }
    leaves[0] = order == MNC_ORDER_S1AP ? key_plmn(key) : plmn_to_wire(key_plmn(key), order);
    leaves[1] = width == ENB_LEAVES ? enb_kind_of(key) : key_radio(key) == RADIO_NR ? key_number(key) : (uint32_t)key;
    if (width == ENB_LEAVES)
        leaves[2] = key_number(key);
}

static void write_gnb(struct encoding *encoding, const struct aper_type *type, enb_key gnb)
{
    struct aper_writer *writer = &encoding->writer;
    const struct aper_type *id = type->members[NODE_ID];
    aper_write_presence(writer, type, 0, false);
    aper_write_number(writer, type->members[NODE_PLMN], plmn_to_wire(key_plmn(gnb), encoding->order));
    aper_write_number(writer, id, 0);
    aper_write_bits(writer, id->members[0], key_number(gnb), enb_kind_bits(enb_kind_of(gnb)));
}

static void write_key(struct encoding *encoding, const struct aper_type *type, uint64_t key)
{
    if (type->kind == APER_CHOICE) {
        unsigned index = key_radio(key) == RADIO_NR ? NODE_GNB : NODE_NG_ENB;
        aper_write_number(&encoding->writer, type, index);
        type = type->members[index];
    }
    if (!type->leaves) {
        write_gnb(encoding, type, key);
        return;
    }
    uint64_t leaves[APER_MAX_LEAVES];
    split_key(key, type->leaves, encoding->order, leaves);
    aper_write_rows(&encoding->writer, type, 1, leaves);
}

/* For a list that cannot pass 64K items, and so is one run. Returns 0 for a count that is out of range. */
static size_t write_count(struct aper_writer *writer, const struct aper_type *list, size_t count)
{
    return aper_write_run(writer, list, &(struct aper_remainder){.left = count});
}

static void write_keys(struct encoding *encoding, const struct aper_type *list, struct key_list keys)
{
    const struct aper_type *item = list->members[0];
    enum mnc_order order = encoding->order;
    unsigned width = item->leaves;
    size_t left = write_count(&encoding->writer, list, keys.count);
    for (; !width && left; left--)
        write_key(encoding, item, *keys.keys++);
    for (size_t batch; (batch = next_batch(left)); left -= batch) {
        uint64_t leaves[ROWS_AT_ONCE * APER_MAX_LEAVES];
        for (size_t i = 0; i < batch; i++)
            split_key(*keys.keys++, width, order, &leaves[i * width]);
        aper_write_rows(&encoding->writer, item, batch, leaves);
    }
}

static bool write_area(struct encoding *encoding, const struct aper_type *type, const struct sbcap_area *area)
{
    static const unsigned nr_indices[] = {
        [AREA_CELLS] = NR_AREA_CELLS, [AREA_TAIS] = NR_AREA_TAI, [AREA_EAIS] = NR_AREA_EAIS};
    unsigned index = type->count == NR_AREA_FORMS ? nr_indices[area->form] : area->form;
    if (area->form == AREA_CELLS && area->list.count && key_radio(area->list.keys[0]) == RADIO_LTE)
        index = NR_AREA_ECGIS;
    aper_write_number(&encoding->writer, type, index);
    if (type->members[index]->kind == APER_LIST)
        write_keys(encoding, type->members[index], area->list);
    else if (area->list.count == 1)
        write_key(encoding, type->members[index], area->list.keys[0]);
    else
        return problem_set(encoding->problem, "%s holds one tracking area, not %zu; give them in %s",
                           sbcap_ie_label(IE_WARNING_AREA_LIST_5GS).text, area->list.count,
                           sbcap_ie_label(IE_LIST_OF_5GS_TAIS).text);
    return true;
}

static void write_reported(struct encoding *encoding, const struct aper_type *list,
                           const struct sbcap_reported_cell *rows, size_t count)
{
    const struct aper_type *item = list->members[0];
    enum mnc_order order = encoding->order;
    unsigned width = item->leaves;
    struct aper_remainder remainder = {.left = count};
    for (size_t left = 0, batch; left || (left = aper_write_run(&encoding->writer, list, &remainder)); left -= batch) {
        uint64_t leaves[ROWS_AT_ONCE * APER_MAX_LEAVES];
        batch = next_batch(left);
        for (uint64_t *row = leaves; row < leaves + batch * width; row += width, rows++) {
            split_key(rows->cell, PLACE_LEAVES, order, row);
            if (width > REPORTED_BROADCASTS)
                row[REPORTED_BROADCASTS] = rows->broadcasts;
        }
        aper_write_rows(&encoding->writer, item, batch, leaves);
    }
}

/* The end of the rows from `first` on that are listed together. */
static size_t group_end(struct sbcap_report report, size_t first)
{
    const struct sbcap_reported_cell *lead = &report.rows[first];
    size_t end = first + 1;
    while (end < report.count && report.rows[end].form == lead->form &&
           (lead->form == AREA_CELLS || report.rows[end].area == lead->area))
        end++;
    return end;
}

static bool write_report(struct encoding *encoding, const struct aper_type *type, struct sbcap_report report)
{
    struct {
        size_t groups, first, end;
    } forms[REPORT_REST] = {0};
    unsigned presence = 0;
    for (size_t at = 0; at < report.count;) {
        enum area_form form = report.rows[at].form;
        if (!forms[form].groups++)
            forms[form].first = at;
        else if (forms[form].end != at)
            return problem_set(encoding->problem, "a report's rows of one form must stand together");
        at = forms[form].end = group_end(report, at);
        presence |= 1U << form;
    }
    aper_write_presence(&encoding->writer, type, presence, false);
    if (forms[AREA_CELLS].groups)
        write_reported(encoding, type->members[AREA_CELLS], &report.rows[forms[AREA_CELLS].first],
                       forms[AREA_CELLS].end - forms[AREA_CELLS].first);
    for (enum area_form form = AREA_TAIS; form <= AREA_EAIS; form++) {
        if (!forms[form].groups || !write_count(&encoding->writer, type->members[form], forms[form].groups))
            continue;
        const struct aper_type *group = type->members[form]->members[0];
        for (size_t at = forms[form].first, end; at < forms[form].end; at = end) {
            end = group_end(report, at);
            aper_write_presence(&encoding->writer, group, 0, false);
            write_key(encoding, group->members[GROUP_AREA], report.rows[at].area);
            write_reported(encoding, group->members[GROUP_CELLS], &report.rows[at], end - at);
        }
    }
    return true;
}

static void write_diagnostics(struct aper_writer *writer, const struct aper_type *type,
                              const struct sbcap_diagnostics *diagnostics)
{
    const bool has[] = {diagnostics->has_procedure, diagnostics->has_trigger, diagnostics->has_criticality,
                        diagnostics->count};
    const unsigned numbers[] = {diagnostics->procedure, diagnostics->trigger, diagnostics->criticality};
    unsigned presence = 0;
    for (unsigned i = 0; i < DIAGNOSTICS_REST; i++)
        presence |= (unsigned)has[i] << i;
    aper_write_presence(writer, type, presence, false);
    for (unsigned i = 0; i < DIAGNOSTICS_IES; i++) {
        if (has[i])
            aper_write_number(writer, type->members[i], numbers[i]);
    }
    const struct aper_type *list = type->members[DIAGNOSTICS_IES];
    size_t count = has[DIAGNOSTICS_IES] ? write_count(writer, list, diagnostics->count) : 0;
    for (const struct sbcap_diagnosed_ie *ie = diagnostics->ies; count--; ie++) {
        const uint64_t row[] = {
            [DIAGNOSIS_CRITICALITY] = ie->criticality, [DIAGNOSIS_ID] = ie->id, [DIAGNOSIS_MISSING] = ie->missing};
        aper_write_rows(writer, list->members[0], 1, row);
    }
}

static bool write_value(struct encoding *encoding, unsigned id)
{
    struct aper_writer *writer = &encoding->writer;
    const struct sbcap_message *message = encoding->message;
    const struct aper_type *type = schema->ies[id];
    const struct ie_binding *binding = &ie_bindings[id];
    const void *member = (const char *)message + member_offset(id, message->radio);
    switch (binding->kept_as) {
    case KEPT_NOT:
        break;
    case KEPT_AS_NUMBER:
        aper_write_number(writer, type,
                          binding->size == sizeof(uint8_t)    ? *(const uint8_t *)member
                          : binding->size == sizeof(uint16_t) ? *(const uint16_t *)member
                                                              : *(const uint32_t *)member);
        break;
    case KEPT_AS_OCTETS:
        aper_write_octets(writer, type, *(const struct span *)member);
        break;
    case KEPT_AS_KEY:
        write_key(encoding, type, *(const uint64_t *)member);
        break;
    case KEPT_AS_KEYS:
        write_keys(encoding, type, *(const struct key_list *)member);
        break;
    case KEPT_AS_AREA:
        return write_area(encoding, type, member);
    case KEPT_AS_REPORT:
        return write_report(encoding, type, *(const struct sbcap_report *)member);
    case KEPT_AS_DIAGNOSTICS:
        write_diagnostics(writer, type, &message->diagnostics);
        break;
    }
    return true;
}

static bool explain_range(const struct aper_writer *writer, const char *where, struct problem *problem)
{
    const struct aper_type *type = writer->fault.type;
    return problem_set(problem, "%s: %s of %" PRIu64 " is outside its range, %" PRIu64 " to %" PRIu64, where,
                       aper_range_subject(type), writer->fault.value, type->range.lower, type->range.upper);
}

static bool is_extension(const struct sbcap_message *message, const struct sbcap_ie_rule *rule)
{
    return rule->extension && !(rule->id == IE_BROADCAST_EMPTY_AREA_LIST && message->empty_list_as_ie);
}

static bool write_container(struct encoding *encoding, const struct aper_type *container, uint64_t ies)
{
    struct aper_writer *writer = &encoding->writer;
    const struct sbcap_message_rule *rules = sbcap_message_rule(encoding->message->type);
    write_count(writer, container, __builtin_popcountll(ies));
    for (const struct sbcap_ie_rule *rule = rules->ies; rule < rules->ies + rules->count; rule++) {
        if (!(ies & IE_BIT(rule->id)))
            continue;
        write_field_head(writer, container->members[0], rule->id, rule->criticality);
        size_t start = aper_begin_open(writer);
        if (!write_value(encoding, rule->id))
            return false;
        if (writer->fault.type)
            return explain_range(writer, sbcap_ie_label(rule->id).text, encoding->problem);
        aper_end_open(writer, start);
    }
    return true;
}

bool sbcap_encode(const struct sbcap_message *message, enum mnc_order order, struct buf *out, struct problem *problem)
{
    const struct sbcap_message_rule *rules = sbcap_message_rule(message->type);
    if (!rules)
        return problem_set(problem, "a message of unknown type cannot be encoded");
    uint64_t ies[BODY_MEMBERS] = {0};
    for (const struct sbcap_ie_rule *rule = rules->ies; rule < rules->ies + rules->count; rule++)
        ies[is_extension(message, rule) ? BODY_EXTENSIONS : BODY_IES] |= message->present & IE_BIT(rule->id);

    struct encoding encoding = {aper_writer_of(out), order, message, problem};
    const struct aper_type *body = body_type(message->type);
    write_pdu_head(&encoding.writer, rules->kind, rules->procedure, rules->criticality);
    size_t start = aper_begin_open(&encoding.writer);
    aper_write_presence(&encoding.writer, body, ies[BODY_EXTENSIONS] ? 1U << BODY_EXTENSIONS : 0, false);
    bool written =
        write_container(&encoding, body->members[BODY_IES], ies[BODY_IES]) &&
        (!ies[BODY_EXTENSIONS] || write_container(&encoding, body->members[BODY_EXTENSIONS], ies[BODY_EXTENSIONS]));
    aper_end_open(&encoding.writer, start);
    return aper_finish(&encoding.writer, written);
}

static void write_fields(struct aper_writer *writer, const struct aper_type *container, struct sbcap_fields fields)
{
    size_t count = write_count(writer, container, fields.count);
    for (const struct sbcap_field *field = fields.items; count--; field++) {
        write_field_head(writer, container->members[0], field->id, field->criticality);
        aper_write_open(writer, field->value);
    }
}

bool sbcap_encode_envelope(const struct sbcap_envelope *envelope, struct buf *out, struct problem *problem)
{
    const struct aper_type *body = body_type(sbcap_type_of(envelope->kind, envelope->procedure));
    bool extended = envelope->extensions.count;
    if (envelope->kind > SBCAP_UNSUCCESSFUL)
        return problem_set(problem, "a PDU is initiating, successful or unsuccessful");
    if (extended && body->count <= BODY_EXTENSIONS)
        return problem_set(problem, "an Error Indication has no extension container");
    struct aper_writer writer = aper_writer_of(out);
    write_pdu_head(&writer, envelope->kind, envelope->procedure, envelope->criticality);
    size_t start = aper_begin_open(&writer);
    aper_write_presence(&writer, body, extended ? 1U << BODY_EXTENSIONS : 0, false);
    write_fields(&writer, body->members[BODY_IES], envelope->ies);
    if (extended)
        write_fields(&writer, body->members[BODY_EXTENSIONS], envelope->extensions);
    aper_end_open(&writer, start);
    return aper_finish(&writer, true) || explain_range(&writer, "the PDU's list of IEs", problem);
}
