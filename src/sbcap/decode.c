#include <string.h>

#include "aper/read.h"
#include "sbcap/codec.h"
#include "sbcap/schema.h"
#include "util/limits.h"

enum { NESTED_OF_EACH = 16, CRITICALITIES = SBCAP_NOTIFY + 1 };

struct decoding {
    struct aper_input input; /* first, so that a reader leads here */
    enum mnc_order order;
    struct sbcap_message *message;
    uint64_t seen;     /* IE_BIT of each, understood or not */
    enum radio family; /* of the IE in hand, as sbcap_ie_radio gives it */
    bool has_5gs;
};

static struct decoding *decoding_of(const struct aper_reader *reader)
{
    return (struct decoding *)reader->input;
}

/* Opens the field's value. */
static struct aper_reader read_field(struct aper_reader *reader, const struct aper_type *type,
                                     struct sbcap_field *field)
{
    struct decoding *decoding = decoding_of(reader);
    field->id = aper_read_number(reader, type->members[FIELD_ID]);
    if (!decoding->input.fault && decoding->message->undecodable.ie < 0)
        decoding->message->undecodable.ie = field->id;
    field->criticality = aper_read_number(reader, type->members[FIELD_CRITICALITY]);
    struct aper_reader value = aper_open(reader);
    field->value = aper_reader_span(&value);
    return value;
}

static void keep_nested(struct decoding *decoding, const struct sbcap_field *field, struct sbcap_fields *nested)
{
    size_t alike = 0;
    for (size_t i = 0; i < nested->count; i++) {
        if (nested->items[i].criticality == field->criticality &&
            (nested->items[i].id == field->id || ++alike == NESTED_OF_EACH))
            return;
    }
    if (!nested->items)
        nested->items = arena_alloc(decoding->input.arena, NESTED_OF_EACH * CRITICALITIES, sizeof *field);
    nested->items[nested->count++] = *field;
}

/* Every optional member that the readers below leave alone is an extension container. */
static void read_nested(struct aper_reader *reader, const struct aper_type *container)
{
    struct decoding *decoding = decoding_of(reader);
    size_t count = aper_read_run(reader, container, &(struct aper_progress){0});
    while (count-- && !reader->input->fault) {
        struct sbcap_field field;
        read_field(reader, container->members[0], &field);
        if (decoding->family != RADIO_NR)
            keep_nested(decoding, &field, &decoding->message->nested);
        if (decoding->family != RADIO_LTE)
            keep_nested(decoding, &field, &decoding->message->other_places.nested);
    }
}

static inline plmn_key plmn_of(uint64_t octets, enum mnc_order order)
{
    return order == MNC_ORDER_S1AP ? octets : plmn_from_wire(octets, order);
}

static enb_key read_gnb(struct aper_reader *reader, const struct aper_type *type)
{
    const struct aper_type *id = type->members[NODE_ID];
    unsigned presence = aper_read_presence(reader, type), index, bits = LEAST_GNB_BITS;
    plmn_key plmn = plmn_of(aper_read_number(reader, type->members[NODE_PLMN]), decoding_of(reader)->order);
    struct aper_reader inner, *chosen = aper_begin_choice(reader, id, &index, &inner);
    uint64_t value = index < id->count ? aper_read_bits(chosen, id->members[index], &bits) : 0;
    aper_end_sequence(reader, type, presence, NODE_REST);
    return make_enb(plmn, gnb_kind(bits), (uint32_t)value);
}

static uint64_t read_key(struct aper_reader *reader, const struct aper_type *type)
{
    if (type->kind == APER_CHOICE) {
        unsigned index;
        struct aper_reader inner, *chosen = aper_begin_choice(reader, type, &index, &inner);
        return index < type->count ? read_key(chosen, type->members[index]) : 0;
    }
    if (!type->leaves)
        return read_gnb(reader, type);
    uint64_t leaves[APER_MAX_LEAVES];
    aper_read_rows(reader, type, 1, leaves);
    if (type->leaves == EAI_LEAVES)
        return leaves[0];
    plmn_key plmn = plmn_of(leaves[0], decoding_of(reader)->order);
    return type->leaves == PLACE_LEAVES ? make_place(radio_of_place(type), plmn, leaves[1])
                                        : make_enb(plmn, leaves[1] % ENB_KINDS, leaves[2]);
}

/* For a list that cannot pass 64K items, and so is one run. */
static size_t read_count(struct aper_reader *reader, const struct aper_type *list)
{
    return aper_read_run(reader, list, &(struct aper_progress){0});
}

static void read_places(struct aper_reader *reader, const struct aper_type *item, size_t count, uint64_t *keys)
{
    enum mnc_order order = decoding_of(reader)->order;
    if (radio_of_place(item) == RADIO_LTE) {
        aper_read_pairs(reader, item, count, keys);
        for (size_t i = 0; order != MNC_ORDER_S1AP && i < count; i++)
            keys[i] = key_in_plmn(keys[i], plmn_from_wire(key_plmn(keys[i]), order));
        return;
    }
    for (size_t batch; (batch = next_batch(count)); count -= batch) {
        uint64_t leaves[ROWS_AT_ONCE * PLACE_LEAVES];
        aper_read_rows(reader, item, batch, leaves);
        for (const uint64_t *row = leaves; row < leaves + batch * PLACE_LEAVES; row += PLACE_LEAVES)
            *keys++ = make_place(RADIO_NR, plmn_of(row[0], order), row[1]);
    }
}

static struct key_list read_keys(struct aper_reader *reader, const struct aper_type *list)
{
    const struct aper_type *item = list->members[0];
    size_t count = read_count(reader, list);
    uint64_t *keys = arena_take(reader->input->arena, count * sizeof *keys);
    if (item->leaves == EAI_LEAVES) {
        aper_read_rows(reader, item, count, keys);
    } else if (item->leaves == PLACE_LEAVES) {
        read_places(reader, item, count, keys);
    } else {
        for (size_t i = 0; i < count; i++)
            keys[i] = read_key(reader, item);
    }
    return (struct key_list){keys, count};
}

static struct sbcap_area read_area(struct aper_reader *reader, const struct aper_type *type)
{
    static const enum area_form nr_forms[NR_AREA_FORMS] = {AREA_CELLS, AREA_CELLS, AREA_TAIS, AREA_EAIS};
    unsigned index;
    struct aper_reader inner, *chosen = aper_begin_choice(reader, type, &index, &inner);
    if (index >= type->count)
        return (struct sbcap_area){0};
    enum area_form form = type->count == NR_AREA_FORMS ? nr_forms[index] : index;
    if (type->members[index]->kind == APER_LIST)
        return (struct sbcap_area){form, read_keys(chosen, type->members[index])};
    uint64_t tai = read_key(chosen, type->members[index]);
    return (struct sbcap_area){form, {arena_copy(reader->input->arena, &tai, sizeof tai), 1}};
}

/* Returns the end of the rows that it filled. */
static struct sbcap_reported_cell *read_reported(struct aper_reader *reader, const struct aper_type *list,
                                                 enum area_form form, uint64_t area, struct sbcap_reported_cell *rows)
{
    const struct aper_type *item = list->members[0];
    enum mnc_order order = decoding_of(reader)->order;
    enum radio radio = radio_of_place(item);
    unsigned width = item->leaves;
    struct aper_progress progress = {0};
    for (size_t left = 0, batch; left || (left = aper_read_run(reader, list, &progress)); left -= batch) {
        uint64_t leaves[ROWS_AT_ONCE * APER_MAX_LEAVES];
        batch = next_batch(left);
        aper_read_rows(reader, item, batch, leaves);
        for (const uint64_t *row = leaves; row < leaves + batch * width; row += width)
            *rows++ = (struct sbcap_reported_cell){make_place(radio, plmn_of(row[0], order), row[1]), area, form,
                                                   width > REPORTED_BROADCASTS ? row[REPORTED_BROADCASTS] : 0};
    }
    return rows;
}

static struct sbcap_report read_report(struct aper_reader *reader, const struct aper_type *type)
{
    /* The cells under an EAI are E-UTRA ones on both radios, and so the smallest. */
    size_t most = aper_most_left(reader, type->members[AREA_EAIS]->members[0]->members[GROUP_CELLS]->members[0]);
    struct sbcap_reported_cell *rows = arena_take(reader->input->arena, most * sizeof *rows), *end = rows;
    unsigned presence = aper_read_presence(reader, type);
    if (presence >> AREA_CELLS & 1)
        end = read_reported(reader, type->members[AREA_CELLS], AREA_CELLS, 0, end);
    for (enum area_form form = AREA_TAIS; form <= AREA_EAIS; form++) {
        const struct aper_type *group = type->members[form]->members[0];
        size_t groups = presence >> form & 1 ? read_count(reader, type->members[form]) : 0;
        while (groups-- && !reader->input->fault) {
            unsigned members = aper_read_presence(reader, group);
            uint64_t area = read_key(reader, group->members[GROUP_AREA]);
            end = read_reported(reader, group->members[GROUP_CELLS], form, area, end);
            aper_end_sequence(reader, group, members, GROUP_REST);
        }
    }
    aper_end_sequence(reader, type, presence, REPORT_REST);
    return (struct sbcap_report){rows, (size_t)(end - rows)};
}

static struct sbcap_diagnostics read_diagnostics(struct aper_reader *reader, const struct aper_type *type)
{
    unsigned presence = aper_read_presence(reader, type);
    struct sbcap_diagnostics diagnostics = {
        .has_procedure = presence >> DIAGNOSTICS_PROCEDURE & 1,
        .has_trigger = presence >> DIAGNOSTICS_TRIGGER & 1,
        .has_criticality = presence >> DIAGNOSTICS_CRITICALITY & 1,
    };
    if (diagnostics.has_procedure)
        diagnostics.procedure = aper_read_number(reader, type->members[DIAGNOSTICS_PROCEDURE]);
    if (diagnostics.has_trigger)
        diagnostics.trigger = aper_read_number(reader, type->members[DIAGNOSTICS_TRIGGER]);
    if (diagnostics.has_criticality)
        diagnostics.criticality = aper_read_number(reader, type->members[DIAGNOSTICS_CRITICALITY]);
    if (presence >> DIAGNOSTICS_IES & 1) {
        const struct aper_type *list = type->members[DIAGNOSTICS_IES];
        diagnostics.count = read_count(reader, list);
        struct sbcap_diagnosed_ie *ies = arena_alloc(reader->input->arena, diagnostics.count, sizeof *ies);
        for (size_t i = 0; i < diagnostics.count; i++) {
            uint64_t row[APER_MAX_LEAVES];
            aper_read_rows(reader, list->members[0], 1, row);
            ies[i] = (struct sbcap_diagnosed_ie){row[DIAGNOSIS_ID], row[DIAGNOSIS_CRITICALITY], row[DIAGNOSIS_MISSING]};
        }
        diagnostics.ies = ies;
    }
    aper_end_sequence(reader, type, presence, DIAGNOSTICS_REST);
    return diagnostics;
}

static void read_value(struct aper_reader *reader, unsigned id, struct sbcap_message *message)
{
    const struct aper_type *type = schema->ies[id];
    const struct ie_binding *binding = &ie_bindings[id];
    void *member = (char *)message + member_offset(id, RADIO_LTE);
    switch (binding->kept_as) {
    case KEPT_NOT:
        aper_skip(reader, type);
        break;
    case KEPT_AS_NUMBER:
        if (binding->size == sizeof(uint8_t))
            *(uint8_t *)member = aper_read_number(reader, type);
        else if (binding->size == sizeof(uint16_t))
            *(uint16_t *)member = aper_read_number(reader, type);
        else
            *(uint32_t *)member = aper_read_number(reader, type);
        break;
    case KEPT_AS_OCTETS:
        *(struct span *)member = aper_read_octets(reader, type);
        break;
    case KEPT_AS_KEY:
        *(uint64_t *)member = read_key(reader, type);
        break;
    case KEPT_AS_KEYS:
        *(struct key_list *)member = read_keys(reader, type);
        break;
    case KEPT_AS_AREA:
        *(struct sbcap_area *)member = read_area(reader, type);
        break;
    case KEPT_AS_REPORT:
        *(struct sbcap_report *)member = read_report(reader, type);
        break;
    case KEPT_AS_DIAGNOSTICS:
        *(struct sbcap_diagnostics *)member = read_diagnostics(reader, type);
        break;
    }
}

/* Of an IE that is repeated the first counts, and the others are only checked. */
static void read_ie(struct aper_reader *reader, unsigned id, bool extension)
{
    struct decoding *decoding = decoding_of(reader);
    struct sbcap_message *message = decoding->message;
    if (decoding->seen & IE_BIT(id)) {
        aper_skip(reader, schema->ies[id]);
        aper_close(reader);
        return;
    }
    decoding->seen |= IE_BIT(id);
    decoding->family = sbcap_ie_radio(id);
    decoding->has_5gs |= decoding->family == RADIO_NR;
    decoding->input.beyond_schema = false;
    read_value(reader, id, message);
    if (!aper_close(reader) || decoding->input.beyond_schema) {
        memset((char *)message + member_offset(id, RADIO_LTE), 0, ie_bindings[id].size);
        return;
    }
    message->present |= IE_BIT(id);
    if (id == IE_BROADCAST_EMPTY_AREA_LIST)
        message->empty_list_as_ie = message->type == SBCAP_WRITE_INDICATION && !extension;
}

static void read_container(struct aper_reader *reader, const struct aper_type *container, bool extension)
{
    struct sbcap_message *message = decoding_of(reader)->message;
    struct sbcap_fields *fields = extension ? &message->envelope.extensions : &message->envelope.ies;
    size_t count = read_count(reader, container);
    fields->items = arena_take(reader->input->arena, count * sizeof *fields->items);
    for (; fields->count < count; fields->count++) {
        struct sbcap_field *field = &fields->items[fields->count];
        struct aper_reader value = read_field(reader, container->members[0], field);
        if (!reader->input->fault && sbcap_field_rule(message->type, field->id, extension))
            read_ie(&value, field->id, extension);
        if (reader->input->fault)
            return;
        message->undecodable.ie = -1;
    }
}

static void read_body(struct aper_reader *reader)
{
    const struct aper_type *type = body_type(decoding_of(reader)->message->type);
    unsigned presence = aper_read_presence(reader, type);
    for (unsigned i = 0; i < type->count; i++) {
        if (presence >> i & 1)
            read_container(reader, type->members[i], i == BODY_EXTENSIONS);
    }
    aper_end_sequence(reader, type, presence, type->count);
    aper_close(reader);
}

static void read_pdu(struct aper_reader *reader)
{
    struct sbcap_message *message = decoding_of(reader)->message;
    struct sbcap_envelope *envelope = &message->envelope;
    unsigned kind = aper_read_number(reader, schema->pdu);
    if (kind == schema->pdu->count) {
        reader->bit = 0;
        aper_fail(reader, "it is neither an initiating message nor an outcome");
        return;
    }
    const struct aper_type *head = schema->pdu->members[kind];
    envelope->kind = kind;
    envelope->procedure = aper_read_number(reader, head->members[FIELD_ID]);
    envelope->criticality = aper_read_number(reader, head->members[FIELD_CRITICALITY]);
    struct aper_reader body = aper_open(reader);
    if (reader->input->fault)
        return;
    message->type = sbcap_type_of(kind, envelope->procedure);
    read_body(&body);
    if (message->type == SBCAP_UNKNOWN && reader->input->fault) {
        /* Nothing says what the body of an unknown procedure looks like. */
        reader->input->fault = NULL;
        envelope->ies = envelope->extensions = (struct sbcap_fields){0};
        message->undecodable.ie = -1;
    }
    aper_close(reader);
}

bool sbcap_decode(struct span octets, enum mnc_order order, struct arena *arena, struct sbcap_message *message)
{
    *message = (struct sbcap_message){.undecodable.ie = -1};
    struct decoding decoding = {{.arena = arena, .read_optional = read_nested}, order, message, .family = RADIOS};
    struct aper_reader reader = aper_reader_of(octets, &decoding.input);
    if (octets.len > LIMIT_PDU_OCTETS)
        aper_fail(&reader, "it has %zu octets, and the limit for a PDU is %d", octets.len, LIMIT_PDU_OCTETS);
    else
        read_pdu(&reader);
    sbcap_read_as(message, decoding.has_5gs ? RADIO_NR : RADIO_LTE);
    if (!decoding.input.fault)
        return true;
    message->type = SBCAP_UNKNOWN;
    message->undecodable.cause = decoding.input.fault;
    message->undecodable.octet = decoding.input.fault_octet;
    message->undecodable.items = decoding.input.items;
    message->undecodable.most_items = decoding.input.most_items;
    return false;
}

bool sbcap_why_undecodable(const struct sbcap_message *message, struct problem *problem)
{
    int ie = message->undecodable.ie;
    if (ie < 0)
        return problem_set(problem, "the PDU cannot be decoded at octet %zu: %s", message->undecodable.octet,
                           message->undecodable.cause);
    return problem_set(problem, "the PDU cannot be decoded at octet %zu, in %s: %s", message->undecodable.octet,
                       sbcap_ie_label(ie).text, message->undecodable.cause);
}
