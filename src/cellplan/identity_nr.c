/* An NCI is a gNB id of 22 to 32 bits and then a local id (TS 38.413 9.3.1.7), and does not tell where they part. */
#include <inttypes.h>
#include <string.h>

#include "cellplan/identity.h"
#include "util/text.h"

enum { NCI_HEX_DIGITS = 9, LARGEST_LOCAL_ID = (1 << (NR_CELL_BITS - LEAST_GNB_BITS)) - 1 };
enum { ROUNDED_TO = 100000, ROUNDED_FROM = 1000000000 }; /* 6.87195E+10, written out again */

static const uint64_t LARGEST_NCI = (UINT64_C(1) << NR_CELL_BITS) - 1;

/* What the row has said so far. */
struct nr_row {
    const struct row_reader *reader;
    unsigned bits; /* 0 until it is known */
    struct identity identity;
    enum column gnb_source; /* or COLUMNS */
    uint64_t gnb;
    struct {
        enum column column;
        uint64_t value;
        bool may_be_whole;
    } ids[4]; /* those that are, or may be, local */
    size_t id_count;
};

/* "24", "24-bit" or "24 bits"; or 0. */
static unsigned length_in(const struct row_reader *reader, enum column column)
{
    struct numeral numeral = value_numeral(reader, column);
    char *rest;
    unsigned long bits = strtoul(numeral.text, &rest, 10);
    bool good = !*rest || text_index(word_of(rest).text, NAMES("bit", "bits")) >= 0;
    return good && bits >= LEAST_GNB_BITS && bits <= MOST_GNB_BITS ? (unsigned)bits : 0;
}

/* In a mixed plan, `kind` may also call a gNB's site "macro". */
static bool read_length(struct nr_row *row)
{
    const struct row_reader *reader = row->reader;
    bool has_own = value_given(reader, COLUMN_GNB_BITS);
    enum column column = has_own ? COLUMN_GNB_BITS : COLUMN_KIND;
    bool given = has_own || strspn(value_numeral(reader, COLUMN_KIND).text, "0123456789");
    row->bits = given ? length_in(reader, column) : reader->options->gnb_bits;
    return !given || row->bits ||
           value_expected(reader, column, "the length of a gNB id, from %d to %d bits", LEAST_GNB_BITS, MOST_GNB_BITS);
}

static void add_id(struct nr_row *row, enum column column, uint64_t value, bool may_be_whole)
{
    row->ids[row->id_count].column = column;
    row->ids[row->id_count].value = value;
    row->ids[row->id_count++].may_be_whole = may_be_whole;
}

static bool read_ncgi(struct nr_row *row, enum column column)
{
    const struct row_reader *reader = row->reader;
    const char *text = value_text(reader, column), *dash = value_after_plmn(text, column), *last = strrchr(text, '-');
    uint64_t value = 0;
    if (identity_runs_together(reader, text, strlen("00101") + 1))
        return value_expected(reader, column,
                              "clear, as it seems to start with the PLMN; write it as MCC-MNC-N, or if it is only the "
                              "identity, set columns: {nci: %s}",
                              quoted(reader->header->heading[column]).text);
    if (dash == last)
        return value_has_one_base(reader, column, NCI_HEX_DIGITS) &&
               value_global(reader, column, "an NR cell identity", LARGEST_NCI, &value) &&
               identity_agree(reader, &row->identity, column, value);
    if (!value_to_number(reader, column, numeral_of(dash + 1, (size_t)(last - dash - 1)).text,
                         "MCC-MNC-gNB-cell, with a gNB id", UINT32_MAX, &row->gnb) ||
        !value_global(reader, column, "MCC-MNC-gNB-cell, with a local id", LARGEST_LOCAL_ID, &value))
        return false;
    row->gnb_source = column;
    add_id(row, column, value, false);
    return true;
}

static bool read_nci(const struct row_reader *reader, enum column column, const char *what, uint64_t *out)
{
    return value_has_one_base(reader, column, NCI_HEX_DIGITS) && value_number(reader, column, what, LARGEST_NCI, out);
}

static bool read_whole_ids(struct nr_row *row)
{
    const struct row_reader *reader = row->reader;
    enum column ncgi = header_column(reader->header, RADIO_NR, COLUMN_ECGI);
    enum column nci = header_column(reader->header, RADIO_NR, COLUMN_ECI);
    uint64_t value = 0;
    return (!value_given(reader, ncgi) || read_ncgi(row, ncgi)) &&
           (!value_given(reader, nci) || (read_nci(reader, nci, "an NR cell identity", &value) &&
                                          identity_agree(reader, &row->identity, nci, value)));
}

static bool read_gnb(struct nr_row *row)
{
    const struct row_reader *reader = row->reader;
    enum column column = header_column(reader->header, RADIO_NR, COLUMN_ENB);
    bool known = row->identity.source != COLUMNS || row->gnb_source != COLUMNS;
    uint64_t gnb = 0;
    if (!header_has(reader->header, column) || (known && !value_given(reader, column)))
        return true;
    if (!value_number(reader, column, "a gNB id", UINT32_MAX, &gnb))
        return false;
    if (row->gnb_source != COLUMNS && gnb != row->gnb)
        return value_expected(reader, column, "gNB %" PRIu64 ", which column \"%s\" gives", row->gnb,
                              reader->header->heading[row->gnb_source]);
    row->gnb = gnb;
    row->gnb_source = column;
    return true;
}

/* A sector's number need not be its local id, and a plain "cell" may be its name. They give way to surer columns. */
static bool read_other_ids(struct nr_row *row)
{
    static const enum column surest_first[] = {COLUMN_NR_CELL, COLUMN_LOCAL, COLUMN_CELL};
    const struct row_reader *reader = row->reader;
    for (size_t i = 0; i < ARRAY_LEN(surest_first); i++) {
        enum column column = surest_first[i];
        bool loose =
            column == COLUMN_LOCAL ? reader->header->by_sector : column == COLUMN_CELL && reader->header->loose_cell;
        bool known = row->identity.source != COLUMNS || (row->id_count && row->gnb_source != COLUMNS);
        uint64_t value = 0;
        if (!value_given(reader, column) || (loose && known))
            continue;
        if (!read_nci(reader, column, "a cell's id", &value))
            return false;
        add_id(row, column, value, column != COLUMN_LOCAL);
    }
    return true;
}

/* An id that is too large for a local one is whole; so is one with nothing beside it. */
static bool find_whole_id(struct nr_row *row)
{
    uint64_t largest_local = row->bits ? LARGEST_NCI >> row->bits : LARGEST_LOCAL_ID;
    for (size_t i = 0; i < row->id_count; i++) {
        bool alone = row->identity.source == COLUMNS && row->gnb_source == COLUMNS;
        if (!row->ids[i].may_be_whole || (!alone && row->ids[i].value <= largest_local))
            continue;
        if (!identity_agree(row->reader, &row->identity, row->ids[i].column, row->ids[i].value))
            return false;
        row->ids[i].column = COLUMNS;
    }
    return true;
}

static bool fail_without_id(const struct row_reader *reader)
{
    static const enum column sources[] = {COLUMN_ECGI, COLUMN_ECI, COLUMN_CELL, COLUMN_LOCAL};
    for (size_t i = 0; i < ARRAY_LEN(sources); i++) {
        enum column column = header_column(reader->header, RADIO_NR, sources[i]);
        if (header_has(reader->header, column) && !value_given(reader, column))
            return value_expected(reader, column, "the cell's id");
    }
    return value_given(reader, COLUMN_LOCAL) ? value_fail_without_column(reader, "the gNB id", COLUMN_GNB)
                                             : value_fail_without_column(reader, "the cell's identity", COLUMN_NCI);
}

/* One length at most makes an NCI start with a given gNB id, unless that id is 0. */
static bool derive_length(struct nr_row *row)
{
    const struct row_reader *reader = row->reader;
    if (row->identity.source == COLUMNS || row->gnb_source == COLUMNS || !row->gnb)
        return problem_set(reader->problem,
                           "this NR cell needs the length of its gNB's id, which the row does not tell; set "
                           "cells_file.gnb_bits, from %d to %d, or add a column \"gnb_bits\"",
                           LEAST_GNB_BITS, MOST_GNB_BITS);
    for (row->bits = LEAST_GNB_BITS; row->bits <= MOST_GNB_BITS; row->bits++)
        if (row->identity.value >> (NR_CELL_BITS - row->bits) == row->gnb)
            return true;
    return problem_set(reader->problem,
                       "cell %" PRIu64 " in column \"%s\" is not in gNB %" PRIu64 " in column \"%s\", with any length "
                       "of id from %d to %d bits",
                       row->identity.value, reader->header->heading[row->identity.source], row->gnb,
                       reader->header->heading[row->gnb_source], LEAST_GNB_BITS, MOST_GNB_BITS);
}

static bool join_ids(struct nr_row *row)
{
    const struct row_reader *reader = row->reader;
    unsigned shift = NR_CELL_BITS - row->bits;
    uint64_t largest_local = LARGEST_NCI >> row->bits;
    if (row->gnb_source == COLUMNS)
        row->gnb = row->identity.value >> shift;
    if (row->gnb > LARGEST_NCI >> shift)
        return value_expected(reader, row->gnb_source, "a %u-bit gNB id, from 0 to %" PRIu64, row->bits,
                              LARGEST_NCI >> shift);
    if (row->identity.source != COLUMNS && row->identity.value >> shift != row->gnb)
        return problem_set(reader->problem,
                           "cell %" PRIu64 " is in %u-bit gNB %" PRIu64 ", not in gNB %" PRIu64
                           "; a gNB with that length of id has local ids from 0 to %" PRIu64,
                           row->identity.value, row->bits, row->identity.value >> shift, row->gnb, largest_local);
    for (size_t i = 0; i < row->id_count; i++) {
        enum column column = row->ids[i].column;
        if (column == COLUMNS)
            continue;
        bool local = row->ids[i].value <= largest_local;
        if (!local && !row->ids[i].may_be_whole)
            return value_expected(reader, column, "a local id in a %u-bit gNB, from 0 to %" PRIu64, row->bits,
                                  largest_local);
        if (!identity_agree(reader, &row->identity, column, (local ? row->gnb << shift : 0) | row->ids[i].value))
            return false;
    }
    return true;
}

bool identity_read_nr(const struct row_reader *reader, struct nr_identity *out)
{
    struct nr_row row = {.reader = reader, .identity.source = COLUMNS, .gnb_source = COLUMNS};
    if (!read_length(&row) || !read_whole_ids(&row) || !read_gnb(&row) || !read_other_ids(&row) || !find_whole_id(&row))
        return false;
    enum column source = row.identity.source;
    *out = (struct nr_identity){
        .length_derived = !row.bits, .whole = source != COLUMNS, .has_gnb = row.gnb_source != COLUMNS};
    if (!out->whole && !(out->has_gnb && row.id_count))
        return fail_without_id(reader);
    if ((!row.bits && !derive_length(&row)) || !join_ids(&row))
        return false;
    if (!out->has_gnb && !row.gnb && (source == COLUMN_CELL || source == COLUMN_NR_CELL) &&
        !reader->options->headings[source])
        return problem_set(
            reader->problem,
            "column \"%s\" puts this cell on gNB 0, so it seems to hold local ids; name the column of "
            "gNB ids under cells_file.columns.gnb; or if they are whole identities, set columns: {%s: %s}",
            reader->header->heading[source], column_names[source], quoted(reader->header->heading[source]).text);
    out->nci = row.identity.value;
    out->kind = gnb_kind(row.bits);
    out->round = out->whole && out->nci >= ROUNDED_FROM && out->nci % ROUNDED_TO == 0 &&
                 !value_is_hex(reader, source) && !value_given(reader, COLUMN_LOCAL);
    return true;
}
