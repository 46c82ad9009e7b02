#include "checks/arrival.h"

#include "cbs/content.h"
#include "sbcap/check.h"
#include "util/text.h"

static enum arrival_kind kind_of(const struct record *record)
{
    if (record->kind != RECORD_PDU_IN)
        return record->kind == RECORD_LINK_UP ? ARRIVAL_ASSOCIATE : ARRIVAL_DISCONNECT;
    if (record->message->undecodable.cause)
        return ARRIVAL_OTHER;
    switch (record->message->type) {
    case SBCAP_WRITE_REQUEST:
        return ARRIVAL_WRITE;
    case SBCAP_STOP_REQUEST:
        return ARRIVAL_STOP;
    case SBCAP_ERROR_INDICATION:
        return ARRIVAL_ERROR_INDICATION;
    default:
        return ARRIVAL_OTHER;
    }
}

static struct span keep(struct arrival *arrival, struct span octets)
{
    return (struct span){arena_copy(&arrival->arena, octets.data, octets.len), octets.len};
}

static void keep_message(struct arrival *arrival, const struct sbcap_message *message)
{
    arrival->message = (struct sbcap_message){
        .type = message->type,
        .present = message->present,
        .radio = message->radio,
        .message_identifier = message->message_identifier,
        .serial_number = message->serial_number,
        .broadcasts_requested = message->broadcasts_requested,
        .warning_type = message->warning_type,
        .cause = message->cause,
        .data_coding_scheme = message->data_coding_scheme,
        .tais.count = message->tais.count,
        .area = {.form = message->area.form, .list.count = message->area.list.count},
        .enb = message->enb,
        .diagnostics = message->diagnostics,
    };
    arrival->message.diagnostics.ies = arena_copy(&arrival->arena, message->diagnostics.ies,
                                                  message->diagnostics.count * sizeof *message->diagnostics.ies);
    arrival->period = request_period(message);
    arrival->content = keep(arrival, message->content);

    struct cbs_reading reading;
    cbs_read(sbcap_has(message, IE_DATA_CODING_SCHEME) ? message->data_coding_scheme : CBS_NO_SCHEME, message->content,
             &reading);
    arrival->text = arena_strdup(&arrival->arena, reading.text);
    arrival->language = arena_strdup(&arrival->arena, reading.language);
    arrival->pages = reading.page_count;
}

static void keep_fault(struct arrival *arrival, const struct record *record)
{
    struct sbcap_verdict verdict = sbcap_check(record->message, false, &arrival->arena);
    if (record->dialect->strict_ppid && record->ppid != SBCAP_PPID)
        arrival->fault = "a PPID other than 24, which this MME discards";
    else if (!verdict.carry_out)
        arrival->fault = verdict.fault ? arena_strdup(&arrival->arena, verdict.fault) : NULL;
}

/* Sets `named` and `unknown`, and lists the named cells' indices in any order. */
static void look_up_named(struct arrival *arrival, const struct record *record, const struct network *network,
                          index_vec *indices)
{
    enum { AT_ONCE = 256 };
    cell_set keys = {0};
    cell_set_add_keys(&keys, record->message->area.list);
    uint32_t found[AT_ONCE];
    for (size_t i = 0; i < keys.count; i++) {
        size_t left = keys.count - i;
        if (i % AT_ONCE == 0)
            network_find_cells(
                network, (struct key_list){.keys = keys.items + i, .count = left < AT_ONCE ? left : AT_ONCE}, found);
        if (found[i % AT_ONCE] == NO_INDEX) {
            vec_push(&arrival->unknown, keys.items[i]);
        } else {
            vec_push(&arrival->named, keys.items[i]);
            vec_push(indices, found[i % AT_ONCE]);
        }
    }
    vec_free(&keys);
}

/* Sets `served` and `tais_match`, from the indices of the named cells. */
static void note_named(struct arrival *arrival, const struct record *record, const struct setup *setup,
                       const uint32_t *indices, size_t count)
{
    const struct network *network = &setup->network;
    /* A CBC may give every MME the whole area, with the TAIs of the cells that other MMEs serve. */
    enum { ALLOWED = 1, NEEDED = 2, LISTED = 4 };
    uint8_t *marks = xcalloc(network->tas.all.count + 1, 1);
    cell_set others = {0};
    size_t lacking = 0;
    bool guessed = false, spare = false;
    for (size_t i = 0; i < count; i++) {
        const struct cell *cell = &network->cells.items[indices[i]];
        bool served = mme_serves_enb(&setup->mmes[record->mme], network, cell->enb);
        guessed |= cell->learnt;
        lacking += served && !(marks[cell->ta] & NEEDED);
        marks[cell->ta] |= served ? ALLOWED | NEEDED : ALLOWED;
        if (!served)
            vec_push(&others, cell->key);
    }
    for (size_t i = 0; i < record->message->tais.count; i++) {
        uint32_t ta = network_find_ta(network, record->message->tais.keys[i]);
        spare |= ta == NO_INDEX || !marks[ta];
        if (ta != NO_INDEX && marks[ta] == (ALLOWED | NEEDED)) {
            marks[ta] |= LISTED;
            lacking--;
        }
    }
    /* A learnt cell's tracking area is a guess, which cannot be held against the CBC. */
    arrival->tais_match = guessed || (!lacking && !spare);
    cell_set_borrow(&arrival->served, &arrival->named);
    cell_set_sort(&others);
    if (others.count)
        cell_set_remove(&arrival->served, &others);
    vec_free(&others);
    free(marks);
}

static void keep_named_cells(struct arrival *arrival, const struct record *record, const struct setup *setup)
{
    /* Where the route holds every cell, none needs looking up again. */
    bool routed = record->cell_count == record->message->area.list.count;
    index_vec found = {0};
    if (routed)
        cell_set_borrow(&arrival->named, &arrival->cells);
    else
        look_up_named(arrival, record, &setup->network, &found);
    note_named(arrival, record, setup, routed ? record->cells : found.items, routed ? record->cell_count : found.count);
    vec_free(&found);
}

static void keep_cells(struct arrival *arrival, const struct record *record, const struct setup *setup)
{
    const struct network *network = &setup->network;
    const struct sbcap_message *message = record->message;
    vec_reserve(&arrival->cells, record->cell_count);
    for (size_t i = 0; i < record->cell_count; i++) {
        cell_key key = network->keys.items[record->cells[i]];
        vec_push(&arrival->cells, key);
        if (record->refuses && record->refuses[i])
            vec_push(&arrival->refused, key);
    }
    cell_set_sort(&arrival->cells);
    cell_set_sort(&arrival->refused);
    if (!sbcap_has_role(message, IE_WARNING_AREA_LIST) || message->area.form != AREA_CELLS) {
        cell_set_borrow(&arrival->served, &arrival->cells);
        arrival->tais_match = true;
    } else {
        keep_named_cells(arrival, record, setup);
    }
}

struct arrival *arrival_new(const struct record *record, const struct finding_list *findings, const struct setup *setup,
                            sim_time aged)
{
    struct arrival *arrival = xmalloc(sizeof *arrival);
    *arrival = (struct arrival){
        .kind = kind_of(record),
        .id = record->id,
        .link = record->link->id,
        .mme = record->mme,
        .mme_name = setup->mmes[record->mme].name,
        .peer = record->link->peer,
        .time = record->time,
        .air_time = record->time + aged,
        .text = "",
        .language = "",
        .ours = record->link->ours,
        .answer_due = record->silent ? NEVER : record->time + record->delay,
        .applied = record->applied,
        .accepted = !record->silent && !record->delay && record->applied,
    };
    struct buf summary = {0};
    if (record->kind == RECORD_PDU_IN) {
        message_describe(record->message, &summary);
        keep_message(arrival, record->message);
        keep_cells(arrival, record, setup);
        keep_fault(arrival, record);
        arrival->octets = keep(arrival, record->octets);
    } else {
        buf_printf(&summary, "%s association with %s", record->kind == RECORD_LINK_UP ? "a new" : "the end of the",
                   record->link->peer_text.text);
    }
    buf_printf(&summary, " at %s", arrival->mme_name);
    arrival->summary = arena_strdup(&arrival->arena, buf_text(&summary));
    buf_free(&summary);

    for (size_t i = findings ? findings->count : 0; i--;)
        arrival->findings[text_index(findings->items[i].code, finding_code_names)] =
            arena_strdup(&arrival->arena, findings->items[i].text);
    return arrival;
}

void arrival_free(struct arrival *arrival)
{
    vec_free(&arrival->cells);
    vec_free(&arrival->refused);
    cell_set_let_go(&arrival->named);
    cell_set_let_go(&arrival->served);
    vec_free(&arrival->unknown);
    arena_free(&arrival->arena);
    free(arrival);
}

size_t arrival_size(const struct arrival *arrival)
{
    size_t keys = arrival->cells.count + arrival->refused.count + arrival->named.count + arrival->served.count +
                  arrival->unknown.count;
    return sizeof *arrival + arrival->arena.used + keys * sizeof(cell_key);
}

/* The alert's end has come nearer. */
static bool counts_down(const struct arrival *first, const struct arrival *later)
{
    sim_time before = first->message.broadcasts_requested, now = later->message.broadcasts_requested;
    if (!now || now >= before)
        return false;
    return !first->accepted || (later->cells.count && !cell_set_shared(&first->cells, &later->cells) &&
                                (before - now - 1) * first->period * SECOND <= later->time - first->time + SECOND);
}

bool arrival_same_request(const struct arrival *first, const struct arrival *later)
{
    const uint64_t of_area = IE_BIT(IE_LIST_OF_TAIS) | IE_BIT(IE_WARNING_AREA_LIST) | IE_BIT(IE_LIST_OF_5GS_TAIS) |
                             IE_BIT(IE_WARNING_AREA_LIST_5GS);
    const struct sbcap_message *x = &first->message, *y = &later->message;
    return first->kind == later->kind && (x->present | of_area) == (y->present | of_area) &&
           x->message_identifier == y->message_identifier && x->serial_number == y->serial_number &&
           first->period == later->period &&
           (x->broadcasts_requested == y->broadcasts_requested || counts_down(first, later)) &&
           x->warning_type == y->warning_type && x->data_coding_scheme == y->data_coding_scheme &&
           span_equal(first->content, later->content);
}

bool arrival_same_reference(const struct arrival *a, const struct arrival *b)
{
    return a && b && a->message.message_identifier == b->message.message_identifier &&
           a->message.serial_number == b->message.serial_number;
}

bool arrival_is_more_of(const struct arrival *arrival, const cell_set *whole, const cell_set *so_far)
{
    const cell_set *cells = &arrival->served;
    return whole && cells->count && !cell_set_shared(cells, so_far) && cell_set_shared(cells, whole) == cells->count;
}

bool arrival_lasts_until(const struct arrival *write, sim_time air_time)
{
    sim_time count = write->message.broadcasts_requested;
    return write->period && (!count || air_time - write->air_time < count * write->period * SECOND);
}

/* Whether `later` reaches a cell in which `first` took effect. One that failed or was disowned may be tried again. */
static bool repeats_success(const struct arrival *first, const struct arrival *later)
{
    return first->accepted &&
           cell_set_shared(&first->cells, &later->cells) > cell_set_shared(&first->refused, &later->cells);
}

void step_messages_add(struct step_messages *taken, const struct arrival *arrival)
{
    bool overlaps = cell_set_shared(&taken->served, &arrival->served);
    for (size_t i = 0; overlaps && i < taken->parts.count; i++) {
        const struct arrival *earlier_part = taken->parts.items[i];
        bool hasty = arrival->time < earlier(earlier_part->answer_due, earlier_part->time + SHORTEST_TIMER);
        bool may_double = !taken->doubled && earlier_part->mme != arrival->mme;
        bool repeats = (may_double || !taken->needless) && repeats_success(earlier_part, arrival);
        if (repeats && !taken->needless)
            taken->needless = arrival;
        if (may_double && (repeats || (hasty && cell_set_shared(&earlier_part->served, &arrival->served))))
            taken->doubled = arrival;
    }
    vec_push(&taken->parts, arrival);
    cell_set_borrow(&taken->cells, &arrival->cells);
    cell_set_borrow(&taken->named, &arrival->named);
    cell_set_borrow(&taken->served, &arrival->served);
    cell_set_borrow(&taken->unknown, &arrival->unknown);
    cell_set_borrow(&taken->refused, &arrival->refused);
}

void step_messages_free(struct step_messages *taken)
{
    vec_free(&taken->parts);
    cell_set_let_go(&taken->cells);
    cell_set_let_go(&taken->named);
    cell_set_let_go(&taken->served);
    cell_set_let_go(&taken->unknown);
    cell_set_let_go(&taken->refused);
}
