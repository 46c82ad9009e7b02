/* The lists of broadcasts that cells have on air. Cells with the same list share it, so a request's work is done once
 * for each run of such cells. A list never changes: a cell moves to another. */
#pragma once

#include "ran/network.h"

struct broadcast;

struct lineup {
    uint64_t digest;
    uint32_t cells; /* that hold it */
    uint32_t count;
    struct broadcast *broadcasts[]; /* oldest first */
};

struct lineups {
    VEC(struct lineup *) all; /* NULL at an index that is spare */
    index_vec spare;
    struct map by_digest;
};

void lineups_init(struct lineups *lineups);

/* No cell may hold any but the two empty ones, which are always there. */
void lineups_free(struct lineups *lineups);

/* The index of the list of those broadcasts. If it is new, lineups_move must then give it a cell. */
uint32_t lineups_find(struct lineups *lineups, struct broadcast *const *broadcasts, size_t count);

/* Gives `to` to the leading cells that have the first one's lineup, and returns how many those are. It leaves
 * lineups_move to the caller. */
size_t lineups_give(struct network *network, const uint32_t *cells, size_t count, uint32_t to);

/* Notes that so many cells have left one list for another. A list is freed when its last cell leaves. */
void lineups_move(struct lineups *lineups, uint32_t from, uint32_t to, uint32_t cells);
