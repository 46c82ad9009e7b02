#include "cellplan/row_radio.h"

#include <string.h>

bool row_has_nr_prefix(const struct row_reader *reader)
{
    return !strncasecmp(value_raw(reader, COLUMN_ECGI), NR_PREFIX, strlen(NR_PREFIX));
}

/* The first column of that radio's own ids in which the row has a value; or COLUMNS. */
static enum column own_id(const struct row_reader *reader, enum radio radio)
{
    for (enum column column = 0; column < COLUMNS; column++)
        if (reader->header->ids_of[radio] >> column & 1 && value_given(reader, column))
            return column;
    return COLUMNS;
}

static enum technology radio_by_ids(const struct row_reader *reader)
{
    const struct header *header = reader->header;
    const struct cell_file_options *options = reader->options;
    if (options->radio == FILE_OF_NR || row_has_nr_prefix(reader))
        return TECHNOLOGY_NR;
    enum column lte = own_id(reader, RADIO_LTE), nr = own_id(reader, RADIO_NR);
    bool nr_sheet = header->of_sheet == TECHNOLOGY_NR || header->of_sheet == TECHNOLOGY_NSA;
    if (nr_sheet && (nr != COLUMNS || lte == COLUMNS))
        return header->of_sheet;
    if (lte != COLUMNS && (nr_sheet || (nr != COLUMNS && header->of_sheet != TECHNOLOGY_LTE))) {
        problem_set(reader->problem,
                    "column \"%s\" makes this an LTE cell, but %s \"%.47s\" an NR one; add a column \"radio\", or set "
                    "cells_file.radio to lte or nr",
                    header->heading[lte], nr_sheet ? "the sheet's name" : "column",
                    nr_sheet ? reader->place->sheet : header->heading[nr]);
        return TECHNOLOGY_UNKNOWN;
    }
    if (lte != COLUMNS || nr != COLUMNS)
        return lte != COLUMNS ? TECHNOLOGY_LTE : TECHNOLOGY_NR;
    if (header->ids_of[RADIO_LTE] || header->of_sheet == TECHNOLOGY_LTE)
        return TECHNOLOGY_LTE;
    bool only_nr = header_is_of_nr(header) || options->skips_lte ||
                   (options->gnb_bits && !header_has(header, COLUMN_RADIO) && !reader->place->sheet);
    return only_nr ? TECHNOLOGY_NR : TECHNOLOGY_LTE;
}

enum technology row_radio(const struct row_reader *reader)
{
    const char *text = value_raw(reader, COLUMN_RADIO);
    enum technology radio = *text ? technology_with_nr(text) : TECHNOLOGY_UNKNOWN;
    if (radio == TECHNOLOGY_UNKNOWN && header_has(reader->header, COLUMN_RADIO) &&
        !reader->header->guessed[COLUMN_RADIO]) {
        value_expected(reader, COLUMN_RADIO, "a radio technology, such as LTE, NR or GSM");
        return TECHNOLOGY_UNKNOWN;
    }
    if (radio == TECHNOLOGY_LTE_IMPLIED && !names_only_duplex(text))
        return TECHNOLOGY_LTE;
    if (radio == TECHNOLOGY_UNKNOWN || radio == TECHNOLOGY_LTE_IMPLIED)
        radio = radio_by_ids(reader);
    bool nsa = radio == TECHNOLOGY_NR && nr_mode_of(value_raw(reader, COLUMN_NR_MODE)) == NR_NSA;
    return nsa ? TECHNOLOGY_NSA : radio;
}

bool row_check_unread_modes(const struct row_reader *reader)
{
    const struct header *header = reader->header;
    if (header_has(header, COLUMN_NR_MODE) || reader->options->headings[COLUMN_NR_MODE])
        return true;
    for (size_t field = 0; field < header->filled; field++) {
        const char *text = splitter_field(reader->fields, field);
        if (strpbrk(text, "Nn") && !header_reads(header, field) && nr_mode_of(text) == NR_NSA)
            return problem_set(reader->problem,
                               "column %zu, which is not read, has \"%.40s\"; to skip NSA cells, name that column "
                               "under cells_file.columns.nr_mode; to load them, set columns: {nr_mode: false}",
                               field + 1, text);
    }
    return true;
}
