#include "ran/lineup.h"

#include <string.h>

#include "util/rng.h"

void lineups_init(struct lineups *lineups)
{
    *lineups = (struct lineups){0};
    vec_push(&lineups->all, xcalloc(1, sizeof(struct lineup)));
}

void lineups_free(struct lineups *lineups)
{
    free(lineups->all.items[LINEUP_EMPTY]);
    vec_free(&lineups->all);
    vec_free(&lineups->spare);
    map_free(&lineups->by_digest);
}

static uint32_t take_index(struct lineups *lineups)
{
    if (lineups->spare.count)
        return lineups->spare.items[--lineups->spare.count];
    vec_push(&lineups->all, NULL);
    return (uint32_t)lineups->all.count - 1;
}

uint32_t lineups_find(struct lineups *lineups, struct broadcast *const *broadcasts, size_t count)
{
    if (!count)
        return LINEUP_EMPTY;
    /* A sum will do, since the same broadcasts always stand in the same order. */
    uint64_t digest = 0;
    for (size_t i = 0; i < count; i++)
        digest += rng_mix((uintptr_t)broadcasts[i]);
    size_t size = count * sizeof *broadcasts;
    for (uint32_t index; (index = map_get(&lineups->by_digest, digest)) != NO_INDEX; digest++) {
        const struct lineup *known = lineups->all.items[index];
        if (known->count == count && !memcmp(known->broadcasts, broadcasts, size))
            return index;
    }
    struct lineup *lineup = xmalloc(sizeof *lineup + size);
    *lineup = (struct lineup){.digest = digest, .count = (uint32_t)count};
    memcpy(lineup->broadcasts, broadcasts, size);
    uint32_t index = take_index(lineups);
    lineups->all.items[index] = lineup;
    map_put(&lineups->by_digest, digest, index);
    return index;
}

void lineups_move(struct lineups *lineups, uint32_t from, uint32_t to, uint32_t cells)
{
    if (to != LINEUP_EMPTY)
        lineups->all.items[to]->cells += cells;
    if (from == LINEUP_EMPTY)
        return;
    struct lineup *left = lineups->all.items[from];
    left->cells -= cells;
    if (left->cells)
        return;
    map_remove(&lineups->by_digest, left->digest);
    free(left);
    lineups->all.items[from] = NULL;
    vec_push(&lineups->spare, from);
}
