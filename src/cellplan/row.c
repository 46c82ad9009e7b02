#include "cellplan/row.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "cellplan/row_radio.h"
#include "util/text.h"

static const char DIGITS[] = "0123456789";

/* PLMNs */

/* Whether `written` is `full`, or that with all its leading zeros dropped. */
static bool same_but_for_zeros(const char *written, const char *full)
{
    size_t zeros = strspn(full, "0");
    return !strcmp(written, full) || !strcmp(written, full + zeros - !full[zeros]);
}

/* A PLMN as a row has it. With no MNC, the MCC holds all the digits. */
struct written_plmn {
    struct numeral mcc, mnc;
    bool as_number; /* so 10 may as well be 010 */
};

static bool could_be(const struct written_plmn *written, plmn_key plmn)
{
    struct id_text full = plmn_text(plmn);
    if (!*written->mnc.text) {
        memmove(full.text + 3, full.text + 4, 4);
        return same_but_for_zeros(written->mcc.text, full.text);
    }
    full.text[3] = '\0';
    return strtol(written->mcc.text, NULL, 10) == strtol(full.text, NULL, 10) &&
           same_but_for_zeros(written->mnc.text, full.text + 4);
}

static bool as_written(const struct written_plmn *written, plmn_key *plmn)
{
    char text[2 * sizeof(struct numeral)];
    const char *mcc = written->mcc.text;
    if (*written->mnc.text)
        snprintf(text, sizeof text, "%03ld-%s", strtol(mcc, NULL, 10), written->mnc.text);
    else
        snprintf(text, sizeof text, "%.3s-%s", mcc, mcc + strnlen(mcc, 3));
    return plmn_parse(text, plmn);
}

static bool skips_other_plmns(const struct row_reader *reader)
{
    enum other_plmns choice = reader->options->other_plmns;
    bool is_export = header_has(reader->header, COLUMN_RADIO) && !reader->header->guessed[COLUMN_RADIO];
    return choice == OTHER_PLMNS_SKIP || (choice == OTHER_PLMNS_AUTO && is_export);
}

/* The PLMN that a row's columns have given so far. */
struct row_plmn {
    bool found, foreign;
    plmn_key key;
};

/* A spreadsheet drops leading zeros, so the digits are matched to the profile's PLMNs before they are believed. */
static bool settle_plmn(const struct row_reader *reader, const struct written_plmn *written, struct row_plmn *row)
{
    const struct cell_import *import = reader->import;
    const char *mcc = written->mcc.text, *mnc = written->mnc.text, *dash = *mnc ? "-" : "";
    plmn_key key = 0;
    size_t matches = 0;
    for (size_t i = 0; i < import->plmn_count; i++) {
        if (could_be(written, import->plmns[i]) && (!matches || key != import->plmns[i])) {
            key = import->plmns[i];
            matches++;
        }
    }
    if (!matches && skips_other_plmns(reader)) {
        row->foreign = true;
        return true;
    }
    if (matches != 1 && ((matches && written->as_number) || !as_written(written, &key)))
        return problem_set(reader->problem,
                           "the PLMN %s%s%s has lost its leading zeros, and fits %s of the profile's; write every "
                           "digit%s",
                           mcc, dash, mnc, matches ? "more than one" : "none",
                           matches ? written->as_number ? ", as text" : ""
                                   : ", or list the PLMN under the profile's plmn");
    if (row->found && row->key != key)
        return problem_set(reader->problem, "the row gives two PLMNs, %s and %s", plmn_text(row->key).text,
                           plmn_text(key).text);
    *row = (struct row_plmn){true, row->foreign || !matches, key};
    return true;
}

static const char PLMN_SEPARATORS[] = "-/_: ";

size_t plmn_prefix(const char *text)
{
    if (strspn(text, DIGITS) != 3 || !text[3] || !strchr(PLMN_SEPARATORS, text[3]))
        return 0;
    size_t mnc = strspn(text + 4, DIGITS), len = 4 + mnc;
    return mnc >= 1 && mnc <= 3 && text[len] == text[3] && isxdigit((uint8_t)text[len + 1]) ? len : 0;
}

/* "001-01", "001/01" or "00101". */
static bool read_joined_plmn(const struct row_reader *reader, enum column column, const char *text, size_t len,
                             struct row_plmn *plmn)
{
    struct written_plmn written = {without_fraction(numeral_of(text, len)), {""}, false};
    char *part = strpbrk(written.mcc.text, PLMN_SEPARATORS);
    if (part) {
        *part = '\0';
        written.mnc = numeral_of(part + 1, strlen(part + 1));
    }
    if (part ? !all_digits(written.mcc.text, 1, 3) || !all_digits(written.mnc.text, 1, 3)
             : !all_digits(written.mcc.text, 1, 6))
        return value_expected(reader, column, "%s",
                              column == COLUMN_PLMN ? "a PLMN, such as 001-01" : "a number or MCC-MNC-N");
    return settle_plmn(reader, &written, plmn);
}

static bool read_plmn(const struct row_reader *reader, struct row_plmn *plmn)
{
    *plmn = (struct row_plmn){.key = reader->import->plmns[0]};
    if (header_has(reader->header, COLUMN_MCC)) {
        struct written_plmn written = {value_numeral(reader, COLUMN_MCC), value_numeral(reader, COLUMN_MNC),
                                       value_stored_as(reader, COLUMN_MNC) != STORED_AS_TEXT};
        if (!all_digits(written.mcc.text, 1, 3))
            return value_expected(reader, COLUMN_MCC, "an MCC of three digits");
        if (!all_digits(written.mnc.text, 1, 3))
            return value_expected(reader, COLUMN_MNC, "an MNC of two or three digits");
        if (!settle_plmn(reader, &written, plmn))
            return false;
    }
    const char *text = value_text(reader, COLUMN_PLMN);
    size_t prefix = plmn_prefix(text);
    bool has_plmn = reader->header->plmn_optional ? prefix > 0 : header_has(reader->header, COLUMN_PLMN);
    if (has_plmn && !read_joined_plmn(reader, COLUMN_PLMN, text, prefix ? prefix : strlen(text), plmn))
        return false;
    if (reader->radio == RADIO_LTE && row_has_nr_prefix(reader))
        return value_expected(reader, COLUMN_ECGI, "an LTE cell%s",
                              reader->options->reads_nr ? ""
                                                        : "; to load NR cells, add an IWF under mmes, with kind: iwf");
    /* These may be written MCC-MNC-N. */
    const enum column global_columns[] = {header_column(reader->header, reader->radio, COLUMN_ECGI),
                                          header_column(reader->header, reader->radio, COLUMN_TAC)};
    for (size_t i = 0; i < ARRAY_LEN(global_columns); i++) {
        text = value_text(reader, global_columns[i]);
        const char *dash = value_after_plmn(text, global_columns[i]);
        if (dash && dash == strchr(text, '-') && dash - text < 5)
            return value_expected(reader, global_columns[i], "a number or MCC-MNC-N");
        if (dash && !read_joined_plmn(reader, global_columns[i], text, (size_t)(dash - text), plmn))
            return false;
    }
    return true;
}

/* The rest */

static bool read_place(const struct row_reader *reader, plmn_key plmn, struct cell_row *row)
{
    enum { NR_TAC_HEX_DIGITS = 6 };
    bool nr = reader->radio == RADIO_NR;
    enum column column = header_column(reader->header, reader->radio, COLUMN_TAC);
    uint64_t eci = 0, tac = 0;
    row->nr = (struct nr_identity){0};
    if (nr ? !identity_read_nr(reader, &row->nr) : !identity_read_lte(reader, &row->plan.enb_kind, &eci))
        return false;
    if (!header_has(reader->header, column))
        return value_fail_without_column(reader, "its tracking area code", COLUMN_TAC);
    if ((nr && !value_has_one_base(reader, column, NR_TAC_HEX_DIGITS)) ||
        !value_global(reader, column, nr ? "a 5GS TAC" : "a TAC", largest_number(KEY_TAI, reader->radio), &tac))
        return false;
    row->plan.key = make_place(reader->radio, plmn, nr ? row->nr.nci : eci);
    row->plan.enb_kind = nr ? row->nr.kind : row->plan.enb_kind;
    row->plan.tac = (uint32_t)tac;
    return true;
}

static const char *after(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) ? text : text + strlen(start);
}

/* "-46.05", "46,05", "4.6e1" or "46.05° S". `letters` are those of the positive and the negative side. */
static bool to_degrees(const char *text, const char *letters, double *out)
{
    const char *start = after(text, "\xe2\x88\x92"); /* the minus sign of typesetting */
    struct numeral numeral = numeral_of(start, strlen(start));
    char *comma = strchr(numeral.text, ','), *end;
    if (comma)
        *comma = '.';
    double degrees = strtod(numeral.text, &end);
    bool has_sign = !isdigit((uint8_t)numeral.text[0]) && numeral.text[0] != '.';
    if (end == numeral.text || end > numeral.text + strspn(numeral.text, "0123456789+-.eE") ||
        (start != text && has_sign))
        return false;
    const char *rest = after(after(after(end, " "), "\xc2\xb0"), " ");
    if (*rest && (rest[1] || !strchr(letters, toupper((uint8_t)*rest)) || has_sign || start != text))
        return false;
    *out = start != text || toupper((uint8_t)*rest) == letters[1] ? -degrees : degrees;
    return true;
}

static bool read_degrees(const struct row_reader *reader, enum column column, double *out)
{
    bool latitude = column == COLUMN_LAT;
    int most = latitude ? 90 : 180;
    if (!value_given(reader, column))
        return problem_set(
            reader->problem, "column \"%s\" has no value, but column \"%s\" has one; give both or neither",
            reader->header->heading[column], reader->header->heading[latitude ? COLUMN_LON : COLUMN_LAT]);
    return (to_degrees(value_text(reader, column), latitude ? "NS" : "EW", out) && *out >= -most && *out <= most) ||
           value_expected(reader, column, "a %s in decimal degrees from -%d to %d", latitude ? "latitude" : "longitude",
                          most, most);
}

static bool read_eais(const struct row_reader *reader, struct cell_row *row)
{
    static const char separators[] = " ,;|";
    struct numeral single = value_numeral(reader, COLUMN_EAI);
    const char *text = all_digits(single.text, 1, sizeof single.text) ? single.text : value_text(reader, COLUMN_EAI);
    const char *comma = strchr(text, ',');
    if (comma && comma - text <= 3 && all_digits(comma + 1, 3, 3))
        return value_expected(reader, COLUMN_EAI, "clearly one EAI or two; drop the comma, or put a space after it");
    row->plan.eais = row->eais;
    for (size_t len; *(text += strspn(text, separators)); text += len) {
        len = strcspn(text, separators);
        if (row->plan.eai_count == NETWORK_MAX_EAIS_A_CELL)
            return problem_set(reader->problem, "a cell is limited to %d EAIs", NETWORK_MAX_EAIS_A_CELL);
        uint64_t eai = 0;
        if (!value_to_number(reader, COLUMN_EAI, numeral_of(text, len).text, "a list of EAIs", LARGEST_EAI, &eai))
            return false;
        row->eais[row->plan.eai_count++] = (uint32_t)eai;
    }
    return true;
}

static int find_mme(const char *const *names, const char *text, size_t len)
{
    int found = -1;
    for (int i = 0; names[i]; i++)
        if (!strncasecmp(names[i], text, len) && !names[i][len] && (found < 0 || !strncmp(names[i], text, len)))
            found = i;
    return found;
}

static bool read_mmes(const struct row_reader *reader, struct cell_row *row)
{
    static const char separators[] = " ,;|";
    const char *const *names = reader->import->mme_names;
    enum column column = header_column(reader->header, reader->radio, COLUMN_MME);
    bool nr = reader->radio == RADIO_NR;
    const char *text = value_text(reader, column);
    for (size_t len; *(text += strspn(text, separators)); text += len) {
        /* A name may have spaces in it, so the longer reading goes first. */
        int index = find_mme(names, text, len = strcspn(text, separators + 1));
        if (index < 0)
            index = find_mme(names, text, len = strcspn(text, separators));
        if (index < 0)
            return problem_set(reader->problem,
                               "the profile has no %s named \"%.*s\"; add it under mmes, or set "
                               "cells_file.columns.%s to false",
                               nr ? "IWF" : "MME", (int)strcspn(text, separators + 1), text, column_names[column]);
        if (reader->import->mme_areas[index].radio != reader->radio)
            return problem_set(reader->problem,
                               "\"%s\" in column \"%s\" is an %s, which cannot serve this %s cell; name an %s, or set "
                               "cells_file.columns.%s to false",
                               names[index], reader->header->heading[column], nr ? "MME" : "IWF", nr ? "NR" : "LTE",
                               nr ? "IWF" : "MME", column_names[column]);
        if (row->mme_count == LIMIT_MMES)
            return problem_set(reader->problem, "a row is limited to %d MMEs", LIMIT_MMES);
        row->mmes[row->mme_count++] = (uint32_t)index;
    }
    return true;
}

static bool read_name(const struct row_reader *reader, const char **name)
{
    const char *text = value_raw(reader, COLUMN_NAME);
    /* The apostrophe that keeps a spreadsheet from taking it for a formula. */
    text += text[0] == '\'' && text[1] && strchr("=+-@", text[1]);
    *name = *text ? text : NULL;
    return strlen(text) <= LIMIT_NAME_OCTETS ||
           problem_set(reader->problem, "a name is limited to %d octets", LIMIT_NAME_OCTETS);
}

/* Refuses what a sheet has stored in place of the value that was meant. */
static bool check_stored(const struct row_reader *reader, enum column column)
{
    const char *heading = reader->header->heading[column];
    if (value_stored_as(reader, column) == STORED_AS_FORMULA)
        return problem_set(reader->problem,
                           "column \"%s\" has a formula that was never calculated; open the workbook in a spreadsheet, "
                           "recalculate it and save it",
                           heading);
    if (value_stored_as(reader, column) == STORED_AS_SCIENTIFIC && value_is_hex(reader, column))
        return problem_set(
            reader->problem,
            "column \"%s\" has hex with an E in it, which the spreadsheet took for a power of ten; enter it as text",
            heading);
    return true;
}

static enum row_kind read_cell(const struct row_reader *reader, struct cell_row *row)
{
    struct row_plmn plmn;
    if (!read_plmn(reader, &plmn))
        return ROW_BAD;
    if (plmn.foreign && skips_other_plmns(reader))
        return ROW_OTHER_PLMN;
    struct cell_plan *plan = &row->plan;
    *plan = (struct cell_plan){.placed = value_given(reader, COLUMN_LAT) || value_given(reader, COLUMN_LON)};
    row->has_plmn = plmn.found;
    row->foreign = plmn.foreign;
    row->mme_count = 0;
    bool good = read_place(reader, plmn.key, row) &&
                (!plan->placed ||
                 (read_degrees(reader, COLUMN_LAT, &plan->lat) && read_degrees(reader, COLUMN_LON, &plan->lon))) &&
                read_name(reader, &plan->name) && read_eais(reader, row) && read_mmes(reader, row);
    return good ? ROW_CELL : ROW_BAD;
}

/* UNKNOWN sets the problem. */
static enum technology radio_of(const struct row_reader *reader, bool *unclear)
{
    const struct header *header = reader->header;
    const char *text = value_raw(reader, COLUMN_RADIO);
    if (reader->options->reads_nr) {
        *unclear = header->guessed[COLUMN_RADIO] && !technology_with_nr(text);
        return row_radio(reader);
    }
    if (reader->options->radio == FILE_OF_LTE && row_has_nr_prefix(reader))
        return TECHNOLOGY_OTHER;
    enum technology radio = header_has(header, COLUMN_RADIO) ? technology_of(text) : TECHNOLOGY_LTE;
    *unclear = radio == TECHNOLOGY_UNKNOWN;
    if (*unclear && !header->guessed[COLUMN_RADIO]) {
        value_expected(reader, COLUMN_RADIO, "a radio technology, such as LTE or GSM");
        return TECHNOLOGY_UNKNOWN;
    }
    return radio == TECHNOLOGY_OTHER ? radio : TECHNOLOGY_LTE;
}

enum row_kind cell_row_read(const struct row_reader *reader, struct cell_row *row)
{
    enum technology radio = radio_of(reader, &row->unclear);
    enum service service = value_given(reader, COLUMN_ACTIVE)
                               ? service_of(value_text(reader, COLUMN_ACTIVE), reader->header->service)
                               : IN_SERVICE;
    if (radio == TECHNOLOGY_OTHER)
        return ROW_OTHER_RADIO;
    if (radio == TECHNOLOGY_NSA)
        return ROW_NSA;
    if (radio == TECHNOLOGY_LTE && reader->options->skips_lte)
        return ROW_UNWANTED_LTE;
    struct row_reader of_radio = *reader;
    of_radio.radio = radio == TECHNOLOGY_NR ? RADIO_NR : RADIO_LTE;
    for (enum column column = 0; service != OUT_OF_SERVICE && column < COLUMNS; column++)
        if (header_has(reader->header, column) && !check_stored(&of_radio, column))
            return ROW_BAD;
    if (radio == TECHNOLOGY_UNKNOWN)
        return ROW_BAD;
    if (service == OUT_OF_SERVICE)
        return ROW_OUT_OF_SERVICE;
    row->unclear |= service == SERVICE_UNKNOWN || (radio == TECHNOLOGY_NR && value_given(reader, COLUMN_NR_MODE) &&
                                                   !nr_mode_of(value_raw(reader, COLUMN_NR_MODE)));
    return read_cell(&of_radio, row);
}
