/* A workbook's numbers as text. Of a number's format, only what changes its meaning counts. */
#pragma once

#include "util/buf.h"

struct number_format {
    uint8_t digits; /* "000" shows the MNC 1 as 001 */
    bool date, scientific;
};

/* ECMA-376 part 1, 18.8.30 and 18.8.31. */
struct number_format number_format_built_in(uint32_t id);
struct number_format number_format_of(const char *code);

/* Adds the number that a sheet stores as `stored`, to the 15 digits that a spreadsheet shows. Returns false if it is
 * no number. */
bool number_format_add(struct buf *out, const char *stored, struct number_format format, bool dates_from_1904);
