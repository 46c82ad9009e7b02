#include "ran/lineup.h"

#include <string.h>

#include "util/rng.h"

void lineups_init(struct lineups *lineups)
{
    *lineups = (struct lineups){0};
    while (lineups->all.count <= LINEUP_FAILED)
        vec_push(&lineups->all, xcalloc(1, sizeof(struct lineup)));
}

void lineups_free(struct lineups *lineups)
{
    free(lineups->all.items[LINEUP_IDLE]);
    free(lineups->all.items[LINEUP_FAILED]);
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
        return LINEUP_IDLE;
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

/* Cells in a row are taken so many at a time, in loops that the compiler turns into vector instructions. */
enum { STRIDE = 64 };
_Static_assert((int)STRIDE <= (int)NETWORK_BLOCK, "a stride lies in the blocks of its two ends");

static bool is_stride(const uint32_t *lineups, const uint32_t *cells, uint32_t lineup)
{
    uint32_t first = cells[0], differences = 0;
    if (cells[STRIDE - 1] != first + STRIDE - 1)
        return false;
    lineups += first;
    for (uint32_t i = 0; i < STRIDE; i++)
        differences |= (cells[i] ^ (first + i)) | (lineups[i] ^ lineup);
    return !differences;
}

static inline void give_to_row(struct network *network, uint32_t first, uint32_t count, uint32_t to)
{
    uint32_t *lineups = network->lineups.items + first;
    if (*lineups == to)
        return;
    for (uint32_t i = 0; i < count; i++)
        lineups[i] = to;
    network_touch(network, first);
    network_touch(network, first + count - 1);
}

size_t lineups_give(struct network *network, const uint32_t *cells, size_t count, uint32_t to)
{
    const uint32_t *lineups = network->lineups.items, from = lineups[cells[0]];
    size_t done = 0;
    while (done < count && lineups[cells[done]] == from) {
        if (done % STRIDE == 0 && count - done >= STRIDE && is_stride(lineups, cells + done, from)) {
            give_to_row(network, cells[done], STRIDE, to);
            done += STRIDE;
        } else {
            give_to_row(network, cells[done++], 1, to);
        }
    }
    return done;
}

void lineups_move(struct lineups *lineups, uint32_t from, uint32_t to, uint32_t cells)
{
    if (to > LINEUP_FAILED)
        lineups->all.items[to]->cells += cells;
    if (from <= LINEUP_FAILED)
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
