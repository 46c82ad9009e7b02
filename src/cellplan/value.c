#include "cellplan/value.h"

#include <ctype.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "util/text.h"

static const char DIGITS[] = "0123456789";

const char *value_raw(const struct row_reader *reader, enum column column)
{
    return splitter_field(reader->fields, reader->header->field_of[column]);
}

enum stored_as value_stored_as(const struct row_reader *reader, enum column column)
{
    return splitter_stored_as(reader->fields, reader->header->field_of[column]);
}

const char *value_text(const struct row_reader *reader, enum column column)
{
    static const char *const blanks[] = {"-",   "NULL", "null", "\\N",  "N/A", "n/a",  "#N/A", "NA",
                                         "NaN", "nan",  "None", "Null", "N/a", "n.a.", "N.A.", NULL};
    const char *text = value_raw(reader, column);
    if (reader->radio == RADIO_NR && column != COLUMN_MME && column != COLUMN_IWF &&
        !strncasecmp(text, NR_PREFIX, strlen(NR_PREFIX)))
        return text + strlen(NR_PREFIX);
    return !*text || isdigit((uint8_t)*text) || text_index(text, blanks) < 0 ? text : "";
}

bool value_given(const struct row_reader *reader, enum column column)
{
    return *value_text(reader, column);
}

bool value_expected(const struct row_reader *reader, enum column column, const char *format, ...)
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
    const char *heading = reader->header->heading[column], *text = value_raw(reader, column);
    return *text ? problem_set(reader->problem, "\"%.60s\" in column \"%s\" is not %s", text, heading, what)
                 : problem_set(reader->problem, "column \"%s\" is empty, and needs %s", heading, what);
}

struct numeral numeral_of(const char *text, size_t len)
{
    struct numeral out = {"?"};
    size_t before = len > 3 && !strncmp(text, "=\"", 2) && text[len - 1] == '"' ? 2 : len > 1 && text[0] == '\'';
    len -= before + (before == 2);
    if (len < sizeof out.text)
        *(char *)mempcpy(out.text, text + before, len) = '\0';
    return out;
}

struct numeral without_fraction(struct numeral numeral)
{
    char *point = numeral.text + strspn(numeral.text, DIGITS);
    if (point > numeral.text && (*point == '.' || *point == ',')) {
        size_t zeros = strspn(point + 1, "0");
        if (zeros && zeros != 3 && !point[1 + zeros])
            *point = '\0';
    }
    return numeral;
}

struct numeral value_numeral(const struct row_reader *reader, enum column column)
{
    const char *text = value_text(reader, column);
    return without_fraction(numeral_of(text, strlen(text)));
}

bool value_is_hex(const struct row_reader *reader, enum column column)
{
    enum column twin = column_twin(column);
    return reader->header->hex[column] ||
           (reader->radio == RADIO_NR && reader->options->hex[twin] && !header_has(reader->header, twin));
}

bool value_to_number(const struct row_reader *reader, enum column column, const char *text, const char *what,
                     uint64_t max, uint64_t *out)
{
    char prefixed[sizeof(struct numeral) + 2] = "0x";
    bool hex = value_is_hex(reader, column) && strncasecmp(text, "0x", 2) != 0;
    memcpy(prefixed + 2, text, strlen(text) + 1);
    uint64_t number;
    bool numeric = text_to_number(hex ? prefixed : text, &number);
    if (numeric && number <= max) {
        *out = number;
        return true;
    }
    const char *advice = "";
    if (!numeric && text_to_number(prefixed, &number))
        advice = "; if it is hex, write 0x before it, or put \"hex\" after the column's heading";
    else if (!numeric && strcasestr(text, "e+"))
        advice = "; a spreadsheet has rounded it, so save the column with all its digits";
    else if (!numeric && isdigit((uint8_t)*text))
        advice = "; write plain digits, with no separator or fraction";
    return value_expected(reader, column, "%s from 0 to %" PRIu64 "%s", what, max, advice);
}

/* "25,601" or "25 601". One group stays as it is where it may be a fraction, or after a point a local id. */
static struct numeral without_grouping(struct numeral numeral, long largest_local)
{
    static const char *const separators[] = {",", ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"};
    size_t len = strspn(numeral.text, DIGITS);
    const char *rest = numeral.text + len;
    if (!*rest || !len || len > 3 || numeral.text[0] == '0')
        return numeral;
    if (strlen(rest) == 4 && (!strcmp(rest, ",000") || (*rest == '.' && strtol(rest + 1, NULL, 10) <= largest_local)))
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

/* 6.8719476735E+10 has every digit. One with fewer stays as it is. */
static struct numeral without_exponent(struct numeral numeral)
{
    const char *text = numeral.text;
    if (!isdigit((uint8_t)text[0]) || (text[1] != '.' && text[1] != ','))
        return numeral;
    size_t places = strspn(text + 2, DIGITS);
    const char *rest = text + 2 + places;
    if (strncasecmp(rest, "e+", 2) != 0 || !all_digits(rest + 2, 1, 3) || strtoul(rest + 2, NULL, 10) != places)
        return numeral;
    struct numeral plain = {{text[0]}};
    memcpy(plain.text + 1, text + 2, places);
    return plain;
}

bool value_number(const struct row_reader *reader, enum column column, const char *what, uint64_t max, uint64_t *out)
{
    struct numeral numeral = value_numeral(reader, column);
    bool is_nci = reader->radio == RADIO_NR && max > UINT32_MAX;
    if (!value_is_hex(reader, column) && value_stored_as(reader, column) == STORED_AS_TEXT)
        numeral = is_nci ? without_grouping(without_exponent(numeral), LONG_MAX) : without_grouping(numeral, UINT8_MAX);
    return value_to_number(reader, column, numeral.text, what, max, out);
}

bool all_digits(const char *text, size_t least, size_t most)
{
    size_t len = strspn(text, DIGITS);
    return !text[len] && len >= least && len <= most;
}

const char *value_after_plmn(const char *text, enum column column)
{
    const char *last = strrchr(text, '-'), *first = strchr(text, '-'), *second = first ? strchr(first + 1, '-') : NULL;
    return (column == COLUMN_ECGI || column == COLUMN_NCGI) && second && strchr(second + 1, '-') == last ? second
                                                                                                         : last;
}

bool value_global(const struct row_reader *reader, enum column column, const char *what, uint64_t max, uint64_t *out)
{
    const char *dash = strrchr(value_text(reader, column), '-');
    return dash ? value_to_number(reader, column, numeral_of(dash + 1, strlen(dash + 1)).text, what, max, out)
                : value_number(reader, column, what, max, out);
}

bool value_has_one_base(const struct row_reader *reader, enum column column, size_t hex_digits)
{
    struct numeral numeral = value_numeral(reader, column);
    if (numeral.text[0] != '0' || !all_digits(numeral.text, hex_digits, hex_digits) ||
        strspn(numeral.text, "0") >= hex_digits - 1 || value_is_hex(reader, column) ||
        reader->options->headings[column])
        return true;
    return value_expected(reader, column,
                          "clearly decimal or hex; for hex, set hex: [%s]; for decimal, columns: {%s: %s}",
                          column_names[column], column_names[column], quoted(reader->header->heading[column]).text);
}

bool value_fail_without_column(const struct row_reader *reader, const char *what, enum column column)
{
    return problem_set(reader->problem,
                       "this row is of %s, and no column holds %s: head one \"%s\", or name it under "
                       "cells_file.columns.%s",
                       reader->radio == RADIO_NR ? "NR" : "LTE", what, column_names[column], column_names[column]);
}
