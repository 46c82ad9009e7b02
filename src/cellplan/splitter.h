/* A row of trimmed fields: split from lines of CSV, or added one by one from a sheet. */
#pragma once

#include <csv.h>

#include "util/buf.h"
#include "util/vec.h"

/* How a sheet holds a value. */
enum stored_as {
    STORED_AS_TEXT,
    STORED_AS_NUMBER,     /* so it has no leading zeros, and its point is a decimal one */
    STORED_AS_SCIENTIFIC, /* the same, and shown as 1.00E+03 */
    STORED_AS_FORMULA,    /* with no value */
};

struct splitter {
    struct csv_parser parser;
    struct buf text; /* the fields, each terminated */
    VEC(size_t) starts;
    struct buf stored_as; /* an octet for each field of a sheet's row */
    bool in_row;          /* a quoted field runs on into the next line */
};

enum split { SPLIT_ROW, SPLIT_UNFINISHED, SPLIT_STRAY_QUOTE };

/* Makes a zeroed or used splitter ready for the start of a row. */
void splitter_start(struct splitter *splitter, char delimiter);
enum split splitter_feed(struct splitter *splitter, const char *line, size_t len);
char splitter_delimiter(struct splitter *splitter);

void splitter_clear(struct splitter *splitter);
void splitter_add(struct splitter *splitter, const char *text, enum stored_as stored_as);
void splitter_add_empty(struct splitter *splitter, size_t count);
enum stored_as splitter_stored_as(const struct splitter *splitter, size_t index);

/* A field of the last row; "" past its end. */
const char *splitter_field(const struct splitter *splitter, size_t index);

/* How many fields the last row has, up to its last one that is not empty. */
size_t splitter_filled(const struct splitter *splitter);

void splitter_free(struct splitter *splitter);
