/* Simulated handsets. Each sits in a cell, and shows the warnings on air there as TS 23.041 8 and 9.1.3.4.2 say. */
#pragma once

#include "ran/air.h"

enum { HANDSET_MAX_LANGUAGES = 16, HANDSET_MAX_ALERTS = 256, HANDSET_MAX_STORED = 32 };

/* A warning that a handset has shown. Of an ETWS one it has the notifications that were new: one, or both. */
struct alert {
    sim_time time;
    cell_key cell;
    tai_key tai;
    struct warning_content content; /* without coordinates; the pages belong to the alert */
};

/* A warning that a handset was outside of, kept for a geo-fencing trigger. */
struct stored_warning {
    struct alert alert; /* with its coordinates */
    sim_time until;     /* on the handsets' clock */
};

struct handset_place {
    uint32_t cell;
    bool placed; /* it has a position of its own; otherwise it is where its cell is */
    double lat, lon;
    char languages[HANDSET_MAX_LANGUAGES][3]; /* two lower-case letters each */
    size_t language_count;
};

struct handset {
    char *name;
    struct handset_place place;
    VEC(struct alert) alerts;          /* oldest first; past HANDSET_MAX_ALERTS the oldest is no longer shown */
    struct map known;                  /* the warnings that it has shown, and the second at which it forgets each */
    uint64_t newest_heard;             /* the id of the newest broadcast that it has weighed in this place */
    sim_time forgets;                  /* on the handsets' clock: when it first forgets one of those, or NEVER */
    VEC(struct stored_warning) stored; /* oldest first; past HANDSET_MAX_STORED the oldest is dropped */
};

/* A zeroed set is empty. */
struct handsets {
    VEC(struct handset *) all; /* oldest first */
    uint64_t version;          /* grows at every change, and at every alert */
    sim_time aged;             /* how far the handsets' clock is ahead */
    sim_time forgets;          /* no later than the first of theirs, if there is a handset */
};

struct handset *handsets_find(const struct handsets *handsets, const char *name);

/* Adds the handset or moves it, and lets it hear its cell. NULL at LIMIT_HANDSETS. */
struct handset *handsets_put(struct handsets *handsets, const struct air *air, sim_time now, const char *name,
                             const struct handset_place *place, struct problem *problem);
void handsets_remove(struct handsets *handsets, struct handset *handset);

/* Lets every handset hear what has started in its cell, and again what it has forgotten. Call it after a write, and
 * at the deadline, which may be NEVER. */
void handsets_listen(struct handsets *handsets, const struct air *air, sim_time now);
sim_time handsets_deadline(const struct handsets *handsets);

/* Makes all that the handsets remember older by that much. */
void handsets_age(struct handsets *handsets, sim_time by);

/* Removes them all. The set can be used again. */
void handsets_clear(struct handsets *handsets);

/* For how long a handset in that cell takes a warning for a repeat: an hour in Japan, and a day elsewhere (TS 23.041
 * 8.2). */
sim_time handset_memory(cell_key cell);
