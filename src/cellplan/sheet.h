/* The rows of one sheet of a workbook, as the fields that a CSV file of it would have. */
#pragma once

#include "cellplan/splitter.h"
#include "cellplan/workbook.h"

/* It must not move while it is open. A failure sets `xml.failed`, and the workbook's problem, with no place. */
struct sheet {
    struct workbook *book;
    struct xml_part xml;
    unsigned row; /* the number of the last one; 0 outside the rows */
    bool in_rows;
    struct buf stored, text; /* of the cell in hand */
};

/* Close it even after a failure. */
void sheet_open(struct sheet *sheet, struct workbook *book, const struct workbook_sheet *which);
void sheet_close(struct sheet *sheet);

/* Gives the next row that has a value, cut or filled to `width` fields unless that is 0. Returns false after the last,
 * and on a failure. */
bool sheet_next_row(struct sheet *sheet, struct splitter *fields, size_t width);

/* Merged cells, of which only the first has the value. Fields count from 0, and rows from 1. */
struct merged_cells {
    size_t first_field, last_field;
    unsigned first_row, last_row;
};

/* Passes over any rows that are left. When it returns false, the whole sheet is read and checked. */
bool sheet_next_merge(struct sheet *sheet, struct merged_cells *merged);
