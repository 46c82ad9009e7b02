/* Messages as CSV (RFC 4180), in which no text becomes a formula, or controls a terminal. */
#pragma once

#include "store/row.h"

void spreadsheet_add_header(struct buf *out);

/* The row has its octets. */
void spreadsheet_add_message(const struct row *row, struct buf *out);
