/* The lists of broadcasts that cells have on air. Cells with the same list share it, so a request's work is done once
 * for each different list and not for each cell. A list never changes: a cell moves to another. */
#pragma once

#include "ran/network.h"

struct broadcast;

struct lineup {
    uint64_t digest;
    uint32_t cells; /* that hold it */
    uint32_t count;
    struct broadcast *broadcasts[]; /* oldest first */
};

/* The index of the list with nothing in it, which is always there. */
enum { LINEUP_EMPTY = 0 };

struct lineups {
    VEC(struct lineup *) all; /* NULL at an index that is spare */
    index_vec spare;
    struct map by_digest;
};

void lineups_init(struct lineups *lineups);

/* No cell may hold any but the empty one. */
void lineups_free(struct lineups *lineups);

/* The index of the list of those broadcasts. If it is new, lineups_move must then give it a cell. */
uint32_t lineups_find(struct lineups *lineups, struct broadcast *const *broadcasts, size_t count);

/* Notes that so many cells have left one list for another. A list is freed when its last cell leaves. */
void lineups_move(struct lineups *lineups, uint32_t from, uint32_t to, uint32_t cells);
