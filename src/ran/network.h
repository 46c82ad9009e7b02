/* The simulated radio network: cells of both radios, their eNBs or gNBs, and their tracking areas. Each is known by its
 * index, which lasts until learnt ones are forgotten. Other layers read the structs, and change them through the
 * functions. */
#pragma once

#include "sbcap/ids.h"
#include "util/map.h"
#include "util/vec.h"

typedef VEC(uint32_t) index_vec;

/* What every request reads. It is kept small, since a long list costs what its cells take to fetch from memory. */
struct cell {
    cell_key key;
    uint32_t enb, ta;
    uint32_t next_in_enb, next_in_ta; /* NO_INDEX after the last */
    bool learnt;                      /* a request named it; the profile did not */
    bool stand_in;                    /* learnt, and made up for an area that had no cell */
};

/* The rest of a cell. */
struct cell_details {
    const char *name; /* or NULL */
    const uint32_t *eais;
    double lat, lon;         /* if `placed` */
    uint32_t previous_in_ta; /* NO_INDEX for the first */
    uint8_t eai_count;
    bool placed;
};

/* A cell's lineup is the index of its list of broadcasts (ran/lineup.h). These two lists are empty. */
enum { LINEUP_IDLE, LINEUP_FAILED };

/* An eNB or a tracking area, with its cells in the order in which they joined it. */
struct cell_group {
    uint64_t key;
    uint32_t first_cell, last_cell, cell_count;
};

struct cell_groups {
    VEC(struct cell_group) all;
    struct map by_key;
    size_t configured; /* the rest are learnt */
};

/* Changes are tracked for blocks of this many cells, in index order. */
enum { NETWORK_BLOCK = 256, NETWORK_MAX_EAIS_A_CELL = 255 };

/* No cell of the block has a position outside it. With none, south is above north. */
struct block_extent {
    double south, north, west, east;
};

/* A zeroed network is empty. */
struct network {
    VEC(struct cell) cells;
    VEC(struct cell_details) details; /* in the same order */
    VEC(cell_key) keys;               /* the same; a long list is held against these in a quarter of the memory */
    index_vec lineups;                /* the same; they belong to ran/air.c */
    VEC(struct block_extent) extents; /* of each block */
    struct cell_groups enbs, tas;

    /* `version` grows at every change to a cell: added, failed, restarted, or a broadcast starting or ending in it.
     * A block's entry is the version of its last change, so whoever remembers a version can find what changed since.
     * `layout_version` is that of the last change to which cells there are, or to their tracking areas. */
    uint64_t version, layout_version;
    VEC(uint64_t) block_versions;
    size_t failed_cells;

    struct map cell_by_key;
    struct map cell_by_eai; /* the first of each radio in each emergency area */
    size_t configured_cells, stand_ins, nr_cells;
    bool has_names;          /* some configured cell has one */
    plmn_key plmn;           /* of a stand-in whose request names none */
    uint32_t stand_in_tries; /* identities that have been tried for them */
    index_vec sorted;
    struct arena arena, learnt_arena;
};

/* A cell to add. Its name and EAIs are copied. */
struct cell_plan {
    cell_key key;
    enum enb_kind enb_kind; /* with the cell's identity, this gives the eNB */
    uint32_t tac;           /* in the cell's PLMN */
    const char *name;
    const uint32_t *eais;
    size_t eai_count;
    bool placed;
    double lat, lon;
    bool learnt; /* once one is, so is every later one */
    bool stand_in;
};

/* Returns the new cell's index; or NO_INDEX if the cell is there already, or a limit is reached. */
uint32_t network_add_cell(struct network *network, const struct cell_plan *plan, struct problem *problem);

/* The tracking area's index, adding it as a learnt one with no cells if need be; or NO_INDEX at the limit. */
uint32_t network_learn_ta(struct network *network, tai_key key);

/* Adds a stand-in, with an eNB to itself, in that tracking area and, unless `eai` is NULL, that emergency area. Returns
 * as network_add_cell does. */
uint32_t network_add_stand_in(struct network *network, tai_key tai, const uint32_t *eai, struct problem *problem);

/* Moves learnt cells to the end of another tracking area. */
void network_move_cells(struct network *network, const uint32_t *cells, size_t count, uint32_t ta);

/* Removes every learnt cell, eNB and tracking area. They must have nothing on air. */
void network_forget_learnt(struct network *network);

/* Each gives an index, or NO_INDEX. */
uint32_t network_find_cell(const struct network *network, cell_key key);
uint32_t network_find_enb(const struct network *network, enb_key key);
uint32_t network_find_ta(const struct network *network, tai_key key);

/* The radio's first cell in that emergency area, or NO_INDEX. */
uint32_t network_find_eai(const struct network *network, enum radio radio, uint64_t eai);

/* As network_find_cell, for each of up to a few hundred cells. Their fetches from memory overlap, so it is several
 * times as fast. */
void network_find_cells(const struct network *network, struct key_list keys, uint32_t *indices);

/* The eNB, of any kind, whose id is the leading bits of `key`, whether or not it has that cell; or NO_INDEX. */
uint32_t network_find_owner(const struct network *network, cell_key key);

static inline const struct cell_details *network_details(const struct network *network, const struct cell *cell)
{
    return &network->details.items[cell - network->cells.items];
}

/* The index after the block's last cell. */
static inline size_t network_block_end(const struct network *network, size_t block)
{
    size_t end = (block + 1) * NETWORK_BLOCK;
    return end < network->cells.count ? end : network->cells.count;
}

static inline uint32_t network_lineup(const struct network *network, const struct cell *cell)
{
    return network->lineups.items[cell - network->cells.items];
}

static inline enb_key network_enb_key(const struct network *network, const struct cell *cell)
{
    return network->enbs.all.items[cell->enb].key;
}

static inline tai_key network_tai(const struct network *network, const struct cell *cell)
{
    return network->tas.all.items[cell->ta].key;
}

/* The index of every cell, lowest key first. Valid until a cell is added or forgotten. */
const uint32_t *network_sorted(struct network *network);

/* Puts the indices in rising order, each once, in a time that grows no faster than their number. */
void indices_sort(index_vec *indices);

/* The same for keys. Returns how many are left. */
size_t keys_sort(uint64_t *keys, size_t count);

/* Notes that the cell has changed. */
static inline void network_touch(struct network *network, uint32_t cell)
{
    network->block_versions.items[cell / NETWORK_BLOCK] = ++network->version;
}

void network_free(struct network *network);
