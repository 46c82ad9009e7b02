#include "cellplan/row.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "util/text.h"

static const char DIGITS[] = "0123456789";

/* A number, short enough to copy. */
struct numeral {
    char text[40];
};

static const char *raw_text(const struct row_reader *reader, enum column column)
{
    return splitter_field(reader->fields, reader->header->field_of[column]);
}

static enum stored_as stored_as(const struct row_reader *reader, enum column column)
{
    return splitter_stored_as(reader->fields, reader->header->field_of[column]);
}

/* "" for a field that is empty, or that says so as databases and spreadsheets do. */
static const char *text_of(const struct row_reader *reader, enum column column)
{
    static const char *const blanks[] = {"-",   "NULL", "null", "\\N",  "N/A", "n/a",  "#N/A", "NA",
                                         "NaN", "nan",  "None", "Null", "N/a", "n.a.", "N.A.", NULL};
    const char *text = raw_text(reader, column);
    return !*text || isdigit((uint8_t)*text) || text_index(text, blanks) < 0 ? text : "";
}

static bool given(const struct row_reader *reader, enum column column)
{
    return *text_of(reader, column);
}

PRINTF_LIKE(3, 4) static bool expected(const struct row_reader *reader, enum column column, const char *format, ...)
{
    char what[sizeof reader->problem->text];
    va_list args;
    va_start(args, format);
    vsnprintf(what, sizeof what, format, args);
    va_end(args);
    if (reader->header->guessed[column] || column == COLUMN_RADIO ||
        (column == COLUMN_ENB && header_identity(reader->header) <= COLUMN_ECI))
        snprintf(what + strlen(what), sizeof what - strlen(what),
                 "; to leave the column unread, set columns: {%s: false}", column_names[column]);
    const char *heading = reader->header->heading[column], *text = raw_text(reader, column);
    return *text ? problem_set(reader->problem, "\"%.60s\" in column \"%s\" is not %s", text, heading, what)
                 : problem_set(reader->problem, "column \"%s\" is empty, and needs %s", heading, what);
}

/* Takes off what a spreadsheet puts round digits to keep them as text: '001 or ="001". Too long a text gives "?". */
static struct numeral numeral_of(const char *text, size_t len)
{
    struct numeral out = {"?"};
    size_t before = len > 3 && !strncmp(text, "=\"", 2) && text[len - 1] == '"' ? 2 : len > 1 && text[0] == '\'';
    len -= before + (before == 2);
    if (len < sizeof out.text)
        *(char *)mempcpy(out.text, text + before, len) = '\0';
    return out;
}

/* A column that went through floating point has 257.0. But 257.000 may as well be 257 thousand, so it stays. */
static struct numeral without_fraction(struct numeral numeral)
{
    char *point = numeral.text + strspn(numeral.text, DIGITS);
    if (point > numeral.text && (*point == '.' || *point == ',')) {
        size_t zeros = strspn(point + 1, "0");
        if (zeros && zeros != 3 && !point[1 + zeros])
            *point = '\0';
    }
    return numeral;
}

static struct numeral whole_numeral(const struct row_reader *reader, enum column column)
{
    const char *text = text_of(reader, column);
    return without_fraction(numeral_of(text, strlen(text)));
}

static bool to_number(const struct row_reader *reader, enum column column, const char *text, const char *what,
                      uint32_t max, uint32_t *out)
{
    char prefixed[sizeof(struct numeral) + 2] = "0x";
    bool hex = reader->header->hex[column] && strncasecmp(text, "0x", 2) != 0;
    memcpy(prefixed + 2, text, strlen(text) + 1);
    uint64_t number;
    bool numeric = text_to_number(hex ? prefixed : text, &number);
    if (numeric && number <= max) {
        *out = (uint32_t)number;
        return true;
    }
    const char *advice = "";
    if (!numeric && text_to_number(prefixed, &number))
        advice = "; if it is hex, write 0x before it, or put \"hex\" after the column's heading";
    else if (!numeric && strcasestr(text, "e+"))
        advice = "; a spreadsheet has rounded it, so save the column with all its digits";
    else if (!numeric && isdigit((uint8_t)*text))
        advice = "; write plain digits, with no separator or fraction";
    return expected(reader, column, "%s from 0 to %u%s", what, max, advice);
}

/* "25,601" or "25 601". One group stays as it is where it may be a fraction, or after a point a local id. */
static struct numeral without_grouping(struct numeral numeral)
{
    static const char *const separators[] = {",", ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"};
    size_t len = strspn(numeral.text, DIGITS);
    const char *rest = numeral.text + len;
    if (!*rest || !len || len > 3 || numeral.text[0] == '0')
        return numeral;
    if (strlen(rest) == 4 && (!strcmp(rest, ",000") || (*rest == '.' && strtol(rest + 1, NULL, 10) <= UINT8_MAX)))
        return numeral;
    struct numeral plain = numeral;
    for (size_t i = 0; i < ARRAY_LEN(separators) && rest == numeral.text + len; i++) {
        size_t width = strlen(separators[i]);
        for (; !strncmp(rest, separators[i], width) && strspn(rest + width, DIGITS) == 3; rest += width + 3, len += 3)
            memcpy(plain.text + len, rest + width, 3);
    }
    plain.text[len] = '\0';
    return *rest ? numeral : plain;
}

static bool read_number(const struct row_reader *reader, enum column column, const char *what, uint32_t max,
                        uint32_t *out)
{
    struct numeral numeral = whole_numeral(reader, column);
    if (!reader->header->hex[column] && stored_as(reader, column) == STORED_AS_TEXT)
        numeral = without_grouping(numeral);
    return to_number(reader, column, numeral.text, what, max, out);
}

/* PLMNs */

static bool all_digits(const char *text, size_t least, size_t most)
{
    size_t len = strspn(text, DIGITS);
    return !text[len] && len >= least && len <= most;
}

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
        return expected(reader, column, "%s",
                        column == COLUMN_PLMN ? "a PLMN, such as 001-01" : "a number or MCC-MNC-N");
    return settle_plmn(reader, &written, plmn);
}

/* The dash after the PLMN of MCC-MNC-N, or of an ECGI's MCC-MNC-eNB-cell; or NULL. */
static const char *after_plmn(const char *text, enum column column)
{
    const char *last = strrchr(text, '-'), *first = strchr(text, '-'), *second = first ? strchr(first + 1, '-') : NULL;
    return column == COLUMN_ECGI && second && strchr(second + 1, '-') == last ? second : last;
}

/* These may be written MCC-MNC-N. */
static const enum column global_columns[] = {COLUMN_ECGI, COLUMN_TAC};

static bool read_plmn(const struct row_reader *reader, struct row_plmn *plmn)
{
    *plmn = (struct row_plmn){.key = reader->import->plmns[0]};
    if (header_has(reader->header, COLUMN_MCC)) {
        struct written_plmn written = {whole_numeral(reader, COLUMN_MCC), whole_numeral(reader, COLUMN_MNC),
                                       stored_as(reader, COLUMN_MNC) != STORED_AS_TEXT};
        if (!all_digits(written.mcc.text, 1, 3))
            return expected(reader, COLUMN_MCC, "an MCC of three digits");
        if (!all_digits(written.mnc.text, 1, 3))
            return expected(reader, COLUMN_MNC, "an MNC of two or three digits");
        if (!settle_plmn(reader, &written, plmn))
            return false;
    }
    const char *text = text_of(reader, COLUMN_PLMN);
    size_t prefix = plmn_prefix(text);
    bool has_plmn = reader->header->plmn_optional ? prefix > 0 : header_has(reader->header, COLUMN_PLMN);
    if (has_plmn && !read_joined_plmn(reader, COLUMN_PLMN, text, prefix ? prefix : strlen(text), plmn))
        return false;
    for (size_t i = 0; i < ARRAY_LEN(global_columns); i++) {
        text = text_of(reader, global_columns[i]);
        const char *dash = after_plmn(text, global_columns[i]);
        if (dash && dash == strchr(text, '-') && dash - text < 5)
            return expected(reader, global_columns[i], "a number or MCC-MNC-N");
        if (dash && !read_joined_plmn(reader, global_columns[i], text, (size_t)(dash - text), plmn))
            return false;
    }
    return true;
}

static bool read_global(const struct row_reader *reader, enum column column, const char *what, uint32_t max,
                        uint32_t *out)
{
    const char *dash = strrchr(text_of(reader, column), '-');
    return dash ? to_number(reader, column, numeral_of(dash + 1, strlen(dash + 1)).text, what, max, out)
                : read_number(reader, column, what, max, out);
}

/* Identities */

static bool read_kind(const struct row_reader *reader, enum enb_kind *kind)
{
    static const char *const spellings[] = {
        "macro", "home", "short", "long", "macroenb", "homeenb",       "shortmacro",   "longmacro", "20",
        "28",    "18",   "21",    "enb",  "henb",     "shortmacroenb", "longmacroenb", NULL};
    *kind = reader->options->kind;
    if (!given(reader, COLUMN_KIND))
        return true;
    int index = text_index(word_of(whole_numeral(reader, COLUMN_KIND).text).text, spellings);
    if (index < 0)
        return expected(reader, COLUMN_KIND,
                        "macro, home, short or long; if the column means something else, set cells_file.columns.kind "
                        "to false");
    *kind = index % ENB_KINDS;
    return true;
}

/* The cell identity that a row's columns have given so far, and which of them gave it. */
struct identity {
    enum column source;
    uint32_t value;
};

struct setting {
    char text[sizeof(struct quoted) + 32];
};

/* What to put under `columns`, to read one column and not another. */
static struct setting choosing(const struct header *header, enum column read, enum column unread)
{
    struct setting setting;
    if (header->guessed[read])
        snprintf(setting.text, sizeof setting.text, "%s: %s, %s: false", column_names[read],
                 quoted(header->heading[read]).text, column_names[unread]);
    else
        snprintf(setting.text, sizeof setting.text, "%s: false", column_names[unread]);
    return setting;
}

static bool agree(const struct row_reader *reader, struct identity *identity, enum column column, uint32_t value)
{
    if (identity->source != COLUMNS && identity->value != value)
        return problem_set(reader->problem,
                           "column \"%s\" makes this cell %u, but column \"%s\" makes it %u; "
                           "set columns: {%s} to go by the first, or columns: {%s} by the second",
                           reader->header->heading[identity->source], identity->value, reader->header->heading[column],
                           value, choosing(reader->header, identity->source, column).text,
                           choosing(reader->header, column, identity->source).text);
    *identity = (struct identity){column, value};
    return true;
}

/* Whether the text is longer than any identity, and starts with the digits of one of the profile's PLMNs. */
static bool runs_together(const struct row_reader *reader, const char *text)
{
    for (size_t i = 0; all_digits(text, sizeof "268435455", SIZE_MAX) && i < reader->import->plmn_count; i++) {
        struct id_text plmn = plmn_text(reader->import->plmns[i]);
        size_t mnc_len = strlen(plmn.text) - strlen("001-");
        if (!strncmp(text, plmn.text, 3) && !strncmp(text + 3, plmn.text + 4, mnc_len))
            return true;
    }
    return false;
}

static bool read_ecgi(const struct row_reader *reader, enum enb_kind kind, uint32_t *out)
{
    const char *text = text_of(reader, COLUMN_ECGI), *dash = after_plmn(text, COLUMN_ECGI), *last = strrchr(text, '-');
    if (runs_together(reader, text))
        return expected(reader, COLUMN_ECGI,
                        "clear, as it seems to start with the PLMN; write it as MCC-MNC-N, or if it is only the "
                        "identity, set columns: {eci: %s}",
                        quoted(reader->header->heading[COLUMN_ECGI]).text);
    if (dash == last)
        return read_global(reader, COLUMN_ECGI, "a cell identity", LARGEST_CELL, out);
    unsigned shift = CELL_BITS - enb_kind_bits(kind);
    uint32_t enb = 0, local = 0;
    bool good = to_number(reader, COLUMN_ECGI, numeral_of(dash + 1, (size_t)(last - dash - 1)).text,
                          "MCC-MNC-eNB-cell, with an eNB id", LARGEST_CELL >> shift, &enb) &&
                read_global(reader, COLUMN_ECGI, "MCC-MNC-eNB-cell, with a local id", (1U << shift) - 1, &local);
    *out = enb << shift | local;
    return good;
}

static bool read_whole_identities(const struct row_reader *reader, enum enb_kind kind, struct identity *identity)
{
    uint32_t value = 0;
    if (given(reader, COLUMN_ECGI) && !(read_ecgi(reader, kind, &value) && agree(reader, identity, COLUMN_ECGI, value)))
        return false;
    return !given(reader, COLUMN_ECI) || (read_number(reader, COLUMN_ECI, "a cell identity", LARGEST_CELL, &value) &&
                                          agree(reader, identity, COLUMN_ECI, value));
}

/* Every column that speaks of the identity must say the same. */
static bool read_identity(const struct row_reader *reader, enum enb_kind kind, uint32_t *out)
{
    struct identity identity = {COLUMNS, 0};
    if (!read_whole_identities(reader, kind, &identity))
        return false;
    unsigned shift = CELL_BITS - enb_kind_bits(kind);
    uint32_t largest_local = (1U << shift) - 1, enb = identity.value >> shift, value = 0;
    bool enb_known = given(reader, COLUMN_ENB) || identity.source != COLUMNS;
    if ((given(reader, COLUMN_ENB) || (!enb_known && header_has(reader->header, COLUMN_ENB))) &&
        !read_number(reader, COLUMN_ENB, "this kind of eNB's id", LARGEST_CELL >> shift, &enb))
        return false;
    if (given(reader, COLUMN_CELL)) {
        if (!read_number(reader, COLUMN_CELL, "a cell's id", LARGEST_CELL, &value) ||
            !agree(reader, &identity, COLUMN_CELL, enb_known && value <= largest_local ? enb << shift | value : value))
            return false;
        enb = enb_known ? enb : value >> shift;
    }
    if (given(reader, COLUMN_LOCAL) && (enb_known || identity.source != COLUMNS) &&
        (!read_number(reader, COLUMN_LOCAL, "a local id in this kind of eNB", largest_local, &value) ||
         !agree(reader, &identity, COLUMN_LOCAL, enb << shift | value)))
        return false;
    if (identity.source == COLUMNS && (kind != ENB_HOME || !enb_known))
        return expected(reader, header_identity(reader->header), "the cell's id");
    *out = identity.source == COLUMNS ? enb : identity.value;
    return *out >> shift == enb ||
           problem_set(reader->problem,
                       "cell %u is in %s eNB %u, not in eNB %u; that kind of eNB has local ids from 0 to %u", *out,
                       enb_kind_names[kind], *out >> shift, enb, largest_local);
}

/* The rest */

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
    if (!given(reader, column))
        return problem_set(
            reader->problem, "column \"%s\" has no value, but column \"%s\" has one; give both or neither",
            reader->header->heading[column], reader->header->heading[latitude ? COLUMN_LON : COLUMN_LAT]);
    return (to_degrees(text_of(reader, column), latitude ? "NS" : "EW", out) && *out >= -most && *out <= most) ||
           expected(reader, column, "a %s in decimal degrees from -%d to %d", latitude ? "latitude" : "longitude", most,
                    most);
}

static bool read_eais(const struct row_reader *reader, struct cell_row *row)
{
    static const char separators[] = " ,;|";
    struct numeral single = whole_numeral(reader, COLUMN_EAI);
    const char *text = all_digits(single.text, 1, sizeof single.text) ? single.text : text_of(reader, COLUMN_EAI);
    const char *comma = strchr(text, ',');
    if (comma && comma - text <= 3 && all_digits(comma + 1, 3, 3))
        return expected(reader, COLUMN_EAI, "clearly one EAI or two; drop the comma, or put a space after it");
    row->plan.eais = row->eais;
    for (size_t len; *(text += strspn(text, separators)); text += len) {
        len = strcspn(text, separators);
        if (row->plan.eai_count == NETWORK_MAX_EAIS_A_CELL)
            return problem_set(reader->problem, "a cell is limited to %d EAIs", NETWORK_MAX_EAIS_A_CELL);
        if (!to_number(reader, COLUMN_EAI, numeral_of(text, len).text, "a list of EAIs", LARGEST_EAI,
                       &row->eais[row->plan.eai_count++]))
            return false;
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
    const char *text = text_of(reader, COLUMN_MME);
    for (size_t len; *(text += strspn(text, separators)); text += len) {
        /* A name may have spaces in it, so the longer reading goes first. */
        int index = find_mme(names, text, len = strcspn(text, separators + 1));
        if (index < 0)
            index = find_mme(names, text, len = strcspn(text, separators));
        if (index < 0)
            return problem_set(reader->problem,
                               "the profile has no MME named \"%.*s\"; add it under mmes, or set "
                               "cells_file.columns.mme to false",
                               (int)strcspn(text, separators + 1), text);
        if (row->mme_count == LIMIT_MMES)
            return problem_set(reader->problem, "a row is limited to %d MMEs", LIMIT_MMES);
        row->mmes[row->mme_count++] = (uint32_t)index;
    }
    return true;
}

static bool read_name(const struct row_reader *reader, const char **name)
{
    const char *text = raw_text(reader, COLUMN_NAME);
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
    if (stored_as(reader, column) == STORED_AS_FORMULA)
        return problem_set(reader->problem,
                           "column \"%s\" has a formula that was never calculated; open the workbook in a spreadsheet, "
                           "recalculate it and save it",
                           heading);
    if (stored_as(reader, column) == STORED_AS_SCIENTIFIC && reader->header->hex[column])
        return problem_set(
            reader->problem,
            "column \"%s\" has hex with an E in it, which the spreadsheet took for a power of ten; enter it as text",
            heading);
    return true;
}

enum row_kind cell_row_read(const struct row_reader *reader, struct cell_row *row)
{
    const struct header *header = reader->header;
    enum technology radio =
        header_has(header, COLUMN_RADIO) ? technology_of(raw_text(reader, COLUMN_RADIO)) : TECHNOLOGY_LTE;
    enum service service =
        given(reader, COLUMN_ACTIVE) ? service_of(text_of(reader, COLUMN_ACTIVE), header->service) : IN_SERVICE;
    if (radio == TECHNOLOGY_OTHER)
        return ROW_OTHER_RADIO;
    for (enum column column = 0; service != OUT_OF_SERVICE && column < COLUMNS; column++)
        if (!check_stored(reader, column))
            return ROW_BAD;
    if (radio == TECHNOLOGY_UNKNOWN && !header->guessed[COLUMN_RADIO]) {
        expected(reader, COLUMN_RADIO, "a radio technology, such as LTE or GSM");
        return ROW_BAD;
    }
    if (service == OUT_OF_SERVICE)
        return ROW_OUT_OF_SERVICE;
    row->unclear = radio == TECHNOLOGY_UNKNOWN || service == SERVICE_UNKNOWN;
    struct row_plmn plmn;
    if (!read_plmn(reader, &plmn))
        return ROW_BAD;
    if (plmn.foreign && skips_other_plmns(reader))
        return ROW_OTHER_PLMN;
    struct cell_plan *plan = &row->plan;
    *plan = (struct cell_plan){.placed = given(reader, COLUMN_LAT) || given(reader, COLUMN_LON)};
    row->has_plmn = plmn.found;
    row->foreign = plmn.foreign;
    row->mme_count = 0;
    uint32_t identity = 0;
    bool good = read_kind(reader, &plan->enb_kind) && read_identity(reader, plan->enb_kind, &identity) &&
                read_global(reader, COLUMN_TAC, "a TAC", LARGEST_TAC, &plan->tac) &&
                (!plan->placed ||
                 (read_degrees(reader, COLUMN_LAT, &plan->lat) && read_degrees(reader, COLUMN_LON, &plan->lon))) &&
                read_name(reader, &plan->name) && read_eais(reader, row) && read_mmes(reader, row);
    plan->key = make_cell(plmn.key, identity);
    return good ? ROW_CELL : ROW_BAD;
}
