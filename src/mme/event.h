/* Events as they are written, in a timeline, a rule or the API. mme/fire.c carries them out. */
#pragma once

#include <stdatomic.h>

#include "mme/selection.h"
#include "mme/sim.h"
#include "mme/tamper.h"

enum event_kind {
    EVENT_CELL_FAILURE,
    EVENT_CELL_RESTART,
    EVENT_MME_DOWN,
    EVENT_MME_UP,
    EVENT_ASSOCIATION,
    EVENT_SEND,
    EVENT_ADVANCE_CLOCK,
};

/* A timeline says `at` where the others say `after`. In a rule, `mme` may be left out. */
enum event_source { EVENT_IN_API, EVENT_IN_RULE, EVENT_IN_TIMELINE };

/* The memory of a rule, a timeline or a lone event. It lasts until the last of its events has fired. */
struct script {
    struct arena arena;
    atomic_size_t holders; /* its maker may let go on any thread */
    size_t waiting;        /* how many of them are events that wait in the simulator */
    enum radio radio;      /* of a name in it that gives none */
    size_t counted;        /* the octets that it counts for, while any does */
};

/* With one holder. `size` is what it is likely to need. */
struct script *script_new(size_t size, const struct setup *setup);
void script_release(struct script *script);

struct sim_event {
    struct script *script;
    struct span text; /* as it was written, in JSON; terminated */
    enum event_kind kind;
    sim_time after;

    /* Of cells. */
    struct selection selection;
    const bool *via; /* for each MME; or NULL */
    bool notify;
    const struct tamper *tamper;

    /* Of an MME. */
    uint32_t mme;        /* NO_INDEX: the one whose rule this is, and only the association that asked */
    struct address peer; /* only the associations with this host, and port unless 0; or no family for all */
    enum link_action action;
    struct span pdus[2]; /* by enum mnc_order */
    uint32_t ppid;

    sim_time duration; /* a stall's, which may be NEVER; or how far the clock goes */
};

extern const char *const event_kind_names[];

/* The event points into the script, and must itself lie there. Any thread may read events while the simulator runs:
 * the network is looked at only where it does not learn, and its cells then never come or go. */
bool event_read(const struct field *field, const struct setup *setup, enum event_source source, struct script *script,
                struct sim_event *event);

/* An event with a script of its own, or NULL. */
struct sim_event *event_read_alone(const struct field *field, const struct setup *setup, enum event_source source);

/* Releases its script. `event` may be NULL. */
void event_release(struct sim_event *event);

/* Only validates, and tells how long the event waits. */
bool event_check(const struct field *field, const struct setup *setup, enum event_source source, sim_time *after);

/* Whether `peer` is the host of `wanted`, and has its port unless that is 0. */
bool peer_matches(const struct address *wanted, const struct address *peer);

/* As the readers of util/field.h: MMEs by name, as a flag for each of the setup's. */
bool field_mmes(const struct field *list, const struct setup *setup, struct arena *arena, const bool **out);
