/* One episode as the maker first draws it: a few kinds of entry at random, each where it has something to act on. The
 * draft keeps a rough account of its alerts, and from that lists which entries meet which circumstances. */
#pragma once

#include "explore/kinds.h"
#include "util/rng.h"

/* What an entry can meet: each kind that its alert or the network has had, and these. */
enum {
    MET_NOTHING = KINDS, /* every entry does */
    MET_NO_ANSWER,       /* from any MME of the pool, to one of its requests */
    MET_OTHER_ALERT,
    MET_ENDED_ALERT,
    MET_OTHER_CELLS, /* an eNB that has no alert, while another has */
    CIRCUMSTANCES,
};

enum { LONGEST_EPISODE = 20, MOST_DRAFTED = LONGEST_EPISODE + 8 };

struct drafted_entry {
    enum kind kind;
    size_t form; /* of the usable ones */
    size_t alert;
    kind_set options;
};

struct meeting {
    enum kind kind;
    bool doubled; /* an action comes at once, a fault is for both MMEs, or an event meets an alert that has ended */
    kind_set circumstances;
    kind_set upsets; /* each may hide what the others would show, so the meeting counts for less */
};

struct draft {
    struct drafted_entry entries[MOST_DRAFTED];
    size_t count;
    struct meeting meetings[5 * MOST_DRAFTED];
    size_t meeting_count;
    double seconds; /* about how long it will take */
};

void draft_draw(struct draft *draft, const struct kinds *kinds, const struct capabilities *capabilities,
                struct rng *rng);
