/* What the cells are sending (TS 36.413 8.12). Counts are worked out from the time when they are asked for. Other
 * layers read the structs, and change them through the functions. */
#pragma once

#include "ran/lineup.h"
#include "ran/recent_texts.h"
#include "util/heap.h"

/* What a write says. */
struct warning_content {
    uint16_t message_identifier, serial_number;
    bool has_type; /* an ETWS primary notification */
    uint16_t warning_type;
    uint8_t data_coding_scheme;
    struct span pages;       /* Warning Message Content; empty for a primary notification alone */
    struct span coordinates; /* or empty */
};

/* One content that is on air somewhere, however many writes put it there. */
struct warning {
    uint64_t id; /* that of the broadcast that brought it */
    struct warning_content content;
    uint32_t active_cells;
    struct broadcast *oldest, *newest; /* never NULL */
    struct warning *previous, *next;   /* oldest first */
    uint64_t digest;
    uint32_t slot;
};

/* The cells that one write started, which share their timing. */
struct broadcast {
    struct heap_node expiry;
    uint64_t id; /* grows with each one */
    struct warning *warning;
    sim_time start;
    uint32_t period;    /* seconds */
    uint32_t requested; /* 0: until stopped */
    uint32_t active_cells;
    struct broadcast *previous, *next; /* of the same warning, oldest first */
    index_vec cells;                   /* those that it started in; some may have left since */
};

struct air {
    struct network *network;
    uint32_t cell_capacity; /* warnings that one cell can hold */

    struct warning *oldest, *newest;
    size_t warning_count, broadcast_count, broadcasting_cells;
    uint64_t ageings; /* grows when air_age moves every start, which touches no cell */

    uint64_t last_id;
    size_t cell_broadcasts, content_octets;
    struct heap expiries;
    struct map warning_by_digest;
    VEC(struct warning *) warnings;
    struct lineups lineups;
    struct recent_texts recent;
    VEC(struct broadcast *) draft; /* of the next lineup */
};

enum { AIR_DEFAULT_CELL_CAPACITY = 256 };

void air_init(struct air *air, struct network *network, uint32_t cell_capacity);
void air_free(struct air *air);

struct air_write {
    struct warning_content content; /* copied */
    uint32_t period, requested;
    bool concurrent;
    bool replace_updates; /* a new update number ends the old one, even with `concurrent` */
    bool retime;          /* an identifier and serial that are on air start again, with this timing */
};

/* Whether a text with this timing is ever sent. */
bool air_timing_broadcasts(uint32_t period, uint32_t requested, bool concurrent);

/* What became of a request in one cell. */
struct cell_outcome {
    uint16_t broadcasts; /* for a stop: how many had been sent */
    bool succeeded;
};

/* The cells that a request acts on, none of which is listed twice. */
struct air_targets {
    const uint32_t *cells;
    size_t count;
    const bool *refuses;           /* for each, whether it is to fail; or NULL */
    struct cell_outcome *outcomes; /* zeroed, to be filled in for each; or NULL */
};

/* Returns the limit that made the write fail in some cells, in words, or NULL. `start` is in the past only for a
 * broadcast that is being resumed. */
const char *air_write(struct air *air, sim_time start, const struct air_write *write, struct air_targets targets);

/* Ends that identifier and serial in each cell, or with `all` everything. It succeeds where something ended. */
void air_stop(struct air *air, sim_time now, uint16_t message_identifier, uint16_t serial_number, bool all,
              struct air_targets targets);

/* A cell that fails or restarts loses its warnings. */
void air_set_failed(struct air *air, uint32_t cell, bool failed);

/* The same for cells of which none is listed twice. */
void air_set_all_failed(struct air *air, const uint32_t *cells, size_t count, bool failed);

/* Takes off the air what has ended by `now`. air_deadline is when that next has work to do, or NEVER. */
void air_expire(struct air *air, sim_time now);
sim_time air_deadline(const struct air *air);

/* Takes everything off the air, and forgets what has been on it. */
void air_clear(struct air *air);

/* Makes every broadcast older by that much. */
void air_age(struct air *air, sim_time by);

/* What the cell has on air. Valid until the air next changes. */
static inline const struct lineup *air_lineup(const struct air *air, const struct cell *cell)
{
    return air->lineups.all.items[network_lineup(air->network, cell)];
}

/* The cell's broadcast of that identifier and serial, or NULL. */
const struct broadcast *air_find(const struct air *air, const struct cell *cell, uint16_t message_identifier,
                                 uint16_t serial_number);

/* The other text that last went on air under the content's identifier and serial, if that is recent; or NULL. */
const struct recent_text *air_find_earlier_text(const struct air *air, const struct warning_content *content);

enum cell_state { CELL_IDLE, CELL_BROADCASTING, CELL_FAILED };
extern const char *const cell_state_names[];

static inline enum cell_state cell_state(const struct network *network, const struct cell *cell)
{
    uint32_t lineup = network_lineup(network, cell);
    return lineup == LINEUP_FAILED ? CELL_FAILED : lineup == LINEUP_IDLE ? CELL_IDLE : CELL_BROADCASTING;
}

/* How many times the warning has gone on air by `now`. The first is at its start. */
uint32_t broadcast_sent(const struct broadcast *broadcast, sim_time now);

/* When it next goes on air, and when it leaves the air; each may be NEVER. */
sim_time broadcast_next(const struct broadcast *broadcast, sim_time now);
sim_time broadcast_end(const struct broadcast *broadcast);
