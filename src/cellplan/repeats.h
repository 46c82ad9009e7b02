/* Whether a row that gives a cell again is that cell, or shows that the file is misread. */
#pragma once

#include "cellplan/row.h"

/* Zeroed, it has only the network's cells to compare with. */
struct repeats {
    size_t earlier_cells; /* in the network, from other sources */
    index_vec lines;      /* of this file's cells */

    /* The columns that are not read and may tell cells apart; and for each cell, a digest of what its row has there. */
    VEC(size_t) fields;
    struct buf headings;
    index_vec digests;
};

/* Once the header is settled. */
void repeats_watch(struct repeats *repeats, const struct header *header, const struct splitter *headings);

/* For each cell that the file adds. */
void repeats_add(struct repeats *repeats, const struct splitter *fields, unsigned line);

enum repeat { REPEAT_EXACT, REPEAT_IN_WHAT_IS_READ, REPEAT_CONFLICTS };

/* For a row whose cell is in the network at `index`. A conflict sets the reader's problem. */
enum repeat repeats_check(struct repeats *repeats, const struct row_reader *reader, uint32_t index,
                          const struct cell_row *row);

void repeats_free(struct repeats *repeats);
