#include "cellplan/repeats.h"

#include <zlib.h>

void repeats_watch(struct repeats *repeats, const struct header *header, const struct splitter *headings)
{
    for (size_t field = 0; field < header->filled; field++) {
        const char *heading = splitter_field(headings, field);
        if (!*heading || header_reads(header, field) || topic_of(heading) == TOPIC_DETAIL)
            continue;
        vec_push(&repeats->fields, field);
        buf_printf(&repeats->headings, "%s%s", repeats->headings.len ? " or " : "", quoted(heading).text);
    }
}

static uint32_t digest_of(const struct repeats *repeats, const struct splitter *fields)
{
    uLong digest = 0;
    for (size_t i = 0; i < repeats->fields.count; i++) {
        const char *text = splitter_field(fields, repeats->fields.items[i]);
        digest = crc32_z(digest, (const uint8_t *)text, strlen(text) + 1);
    }
    return (uint32_t)digest;
}

void repeats_add(struct repeats *repeats, const struct splitter *fields, unsigned line)
{
    vec_push(&repeats->lines, line);
    if (repeats->fields.count)
        vec_push(&repeats->digests, digest_of(repeats, fields));
}

static const char *difference(const struct network *network, const struct cell *cell, const struct cell_plan *plan)
{
    if (key_number(network_tai(network, cell)) != plan->tac)
        return "another TAC";
    if (enb_kind_of(network_enb_key(network, cell)) != plan->enb_kind)
        return key_radio(cell->key) == RADIO_NR ? "another length of gNB id" : "another kind of eNB";
    const struct cell_details *details = network_details(network, cell);
    if (details->placed != plan->placed || (plan->placed && (details->lat != plan->lat || details->lon != plan->lon)))
        return "other coordinates";
    if (strcmp(details->name ? details->name : "", plan->name ? plan->name : "") != 0)
        return "another name";
    if (details->eai_count != plan->eai_count ||
        (plan->eai_count && memcmp(details->eais, plan->eais, plan->eai_count * sizeof *plan->eais) != 0))
        return "other EAIs";
    return NULL;
}

/* Adds what would settle it to the problem. */
static void advise(struct repeats *repeats, const struct row_reader *reader, bool on_enb_0)
{
    const struct header *header = reader->header;
    enum column own = header_identity(header);
    struct quoted heading = quoted(header->heading[own]);
    const char *other = repeats->fields.count == 1 ? buf_text(&repeats->headings) : "HEADING";
    if (on_enb_0)
        problem_set(reader->problem,
                    "%s; if column %s holds local ids, name that of the eNB ids too, as in columns: {enb: %s, local: "
                    "%s}; if it holds whole identities, set columns: {eci: %s}",
                    reader->problem->text, heading.text, other, heading.text, heading.text);
    else
        problem_set(reader->problem,
                    "%s; if these are two cells, name the column of their identities, as in columns: {eci: %s, %s: "
                    "false}; if they are one, set columns: {%s: %s}",
                    reader->problem->text, other, column_names[own], column_names[own], heading.text);
}

enum repeat repeats_check(struct repeats *repeats, const struct row_reader *reader, uint32_t index,
                          const struct cell_row *row)
{
    const struct cell_plan *plan = &row->plan;
    const struct header *header = reader->header;
    const struct network *network = reader->import->network;
    const char *differs = difference(network, &network->cells.items[index], plan);
    if (index < repeats->earlier_cells) {
        if (differs)
            problem_set(reader->problem, "cell %s is already in the network from another source, with %s",
                        key_text(plan->key).text, differs);
        return differs ? REPEAT_CONFLICTS : REPEAT_EXACT;
    }
    size_t own = index - repeats->earlier_cells;
    bool has_enb = header_has(header, COLUMN_ENB), whole = header_identity(header) <= COLUMN_ECI || !has_enb;
    bool on_enb_0 = !has_enb && !key_number(enb_of_cell(plan->key, plan->enb_kind));
    bool nr = key_radio(plan->key) == RADIO_NR;
    bool doubted = nr ? !row->nr.whole || row->nr.round : !header->identity_chosen && (on_enb_0 || !whole);
    if (!differs && (!repeats->fields.count || repeats->digests.items[own] == digest_of(repeats, reader->fields)))
        return REPEAT_EXACT;
    if (!differs && !doubted)
        return REPEAT_IN_WHAT_IS_READ;
    problem_set(reader->problem, "cell %s is already on %s %u, with %s%.120s%s", key_text(plan->key).text,
                place_unit(reader->place), repeats->lines.items[own], differs ? differs : "another value in column ",
                differs ? "" : buf_text(&repeats->headings), differs ? "" : ", which is not read");
    if (row->nr.round)
        problem_set(reader->problem, "%s; a spreadsheet may have rounded the NCIs", reader->problem->text);
    if (!nr && doubted && (!differs || on_enb_0 || header->by_sector))
        advise(repeats, reader, on_enb_0);
    return REPEAT_CONFLICTS;
}

void repeats_free(struct repeats *repeats)
{
    vec_free(&repeats->lines);
    vec_free(&repeats->fields);
    buf_free(&repeats->headings);
    vec_free(&repeats->digests);
}
