/* One thing that the CBE asks of the CBC. docs/cbc-file.md has its JSON. */
#pragma once

#include "cases/action.h"
#include "cbe/capabilities.h"
#include "cbe/shape.h"

/* What the CBC must address. */
enum extent {
    EXTENT_EXACT,      /* just the area's cells */
    EXTENT_AT_LEAST,   /* those; and others, since the shape takes in more */
    EXTENT_EVERYWHERE, /* every cell under its MMEs */
    EXTENT_ANY,        /* what it likes, since it cannot be asked for an area */
};

/* The last two extents have no cells and no shape. Whatever these structs point to is in their maker's arena and never
 * changes, so they are copied by assignment. */
struct cbe_area {
    enum extent extent;
    enum addressing by;
    enum coverage radios; /* that it was picked on; a shape or the whole network takes in the other's cells too */
    cell_set cells, tais;
    cell_set near; /* others that it may address too, since they are at the shape's edge or within its overshoot */
    struct shape shape;
    bool cut; /* a cancellation has taken cells out, so the rest no longer fits them */
};

static inline bool area_is_shape(const struct cbe_area *area)
{
    return area->by == BY_POLYGON || area->by == BY_CIRCLE;
}

/* One language of an alert. */
struct cbe_info {
    int language; /* a position among the CBC's; 0 is the local one */
    int level;    /* of `levels` */
    uint16_t identifier;
    const char *text;
    const char *mark; /* the part of the text that no other text has */
    bool ucs2;
    struct cbe_area area;
};

struct cbe_infos {
    struct cbe_info items[MOST_LANGUAGES];
    size_t count;
};

struct cbe_action {
    enum verb verb;
    const char *case_id, *id;
    uint32_t iteration; /* or 0 */
    uint16_t message_code;
    bool write_indication, stop_indication;
    uint32_t period, count;
    bool brief;             /* the case gave the count, so the alert may run out before the case ends */
    bool at_once;           /* the CBC may still be at work on the action before */
    bool expired;           /* its first message is sent as if it had been held up until after its end */
    struct cbe_infos infos; /* of a cancellation, what is to end */
    struct cbe_infos rest;  /* what stays on air after it */
    bool all;               /* a cancellation is of every other alert too */
};

/* What the CBE remembers of an alert's earlier actions. A zeroed one has had none. */
struct cbe_history {
    VEC(sim_time) sent;
    size_t taken;     /* the position of the last that the CBC took, or 0 */
    sim_time expires; /* or NEVER */
    char *reply;      /* to the first; or NULL */
    json_t *picked;   /* from that reply; or NULL */
};

/* A new object. `history` is NULL for an action that is about no alert. */
json_t *cbe_action_to_json(const struct cbe_action *action, const struct cbe_history *history,
                           const struct capabilities *capabilities, sim_time now);

/* Adds a line for a run's sequence. */
void cbe_action_describe(const struct cbe_action *action, const struct capabilities *capabilities, struct buf *out);
