/* An .xlsx workbook (ECMA-376): its list of sheets, and the strings and number formats that they share. */
#pragma once

#include "cellplan/number_format.h"
#include "cellplan/xml_part.h"
#include "util/vec.h"

struct workbook_sheet {
    char *name, *id;
    char *part; /* NULL for one that has no rows, such as a chart */
    bool hidden;
};

struct workbook {
    struct archive *archive;
    struct problem *problem;
    VEC(struct workbook_sheet) sheets;
    struct buf strings; /* each terminated */
    VEC(uint32_t) string_starts;
    VEC(struct number_format) formats; /* of each style */
    bool dates_from_1904;
    bool uncalculated; /* its writer left the formulas for a spreadsheet to work out */
};

/* Whether the input starts as a workbook of any kind does, even one that cannot be read. */
bool workbook_recognise(const struct input *input);

/* The input and the problem must outlive it. Fails with no place. Close it even then. */
bool workbook_open(struct workbook *book, const struct input *input, struct problem *problem);
void workbook_close(struct workbook *book);

/* Adds the text of the string element that the part is at: its runs, without their phonetic readings. */
void workbook_add_string(struct xml_part *xml, struct buf *out);

/* Turns each _x000A_ into its character, and each line end into a line feed. */
void workbook_unescape(struct buf *text);
