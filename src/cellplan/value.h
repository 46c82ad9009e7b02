/* One field of a cell file's row, as text or as a number. A column that the file lacks is empty. A function that
 * returns false has set the reader's problem, with no place. */
#pragma once

#include "cellplan/header.h"

struct row_reader {
    const struct header *header;
    const struct splitter *fields;
    const struct cell_file_options *options;
    const struct cell_import *import;
    struct problem *problem;
    const struct cell_place *place;
    enum radio radio; /* of the row, once that is known */
};

/* A number, short enough to copy. */
struct numeral {
    char text[40];
};

/* Takes off what a spreadsheet puts round digits to keep them as text: '001 or ="001". Too long a text gives "?". */
struct numeral numeral_of(const char *text, size_t len);

/* A column that went through floating point has 257.0. But 257.000 may as well be 257 thousand, so it stays. */
struct numeral without_fraction(struct numeral numeral);

bool all_digits(const char *text, size_t least, size_t most);

const char *value_raw(const struct row_reader *reader, enum column column);
enum stored_as value_stored_as(const struct row_reader *reader, enum column column);

/* "" for a field that is empty, or that says so as databases and spreadsheets do. An NR row's lacks any "nr:". */
const char *value_text(const struct row_reader *reader, enum column column);
bool value_given(const struct row_reader *reader, enum column column);
struct numeral value_numeral(const struct row_reader *reader, enum column column);
bool value_is_hex(const struct row_reader *reader, enum column column);

/* The dash after the PLMN of MCC-MNC-N, or of a global cell id's MCC-MNC-node-cell; or NULL. */
const char *value_after_plmn(const char *text, enum column column);

/* The whole field; the N of a field that may be MCC-MNC-N; or a numeral's text that was cut from the field. */
bool value_number(const struct row_reader *reader, enum column column, const char *what, uint64_t max, uint64_t *out);
bool value_global(const struct row_reader *reader, enum column column, const char *what, uint64_t max, uint64_t *out);
bool value_to_number(const struct row_reader *reader, enum column column, const char *text, const char *what,
                     uint64_t max, uint64_t *out);

/* 5G's tools write ids as hex of a fixed width, so this refuses a TAC such as 000100. */
bool value_has_one_base(const struct row_reader *reader, enum column column, size_t hex_digits);

PRINTF_LIKE(3, 4) bool value_expected(const struct row_reader *reader, enum column column, const char *format, ...);
bool value_fail_without_column(const struct row_reader *reader, const char *what, enum column column);
