/* Fits a case to one CBC and one network: its actions get their levels, texts and cells, and its checks the values
 * that follow from those. */
#pragma once

#include "cbe/action.h"
#include "mme/setup.h"

struct binding {
    const struct capabilities *capabilities;
    const struct setup *setup;
    const bool *mmes; /* those that the CBC uses */
    uint64_t tag;     /* 48 bits that differ at each start of the program: all in every id, and 16 in every text */
    uint32_t alerts;  /* how many there have been */
    enum radio radio; /* of a case that makes sense on each */
    uint32_t cases;   /* the same, in this suite; it picks the eNBs of the next */
};

/* What an entry of a history that is an event acts on. */
struct bound_entry {
    cell_set cells;
    index_vec mmes; /* it happens to them, or they report it */
};

/* A case's actions as they are written, and as they are sent. A zeroed one is empty, and arena_free frees one. */
struct bound_case {
    struct case_actions written;
    struct cbe_action actions[MOST_ACTIONS];
    struct bound_entry entries[MOST_ENTRIES];
    cell_set handset_areas[AREAS]; /* those that a history's handsets name */
    enum coverage radios;          /* that its alerts are asked on */
    bool spills;                   /* a shape or the whole network may put one on air on another radio too */
    uint32_t turn;                 /* as in struct area_source */
    struct arena arena;
};

/* Replaces `plan` by that of the case with its expected values, and fills `bound`. `expect` has the tester's values,
 * and gains the rest. With `iteration` 0 it takes the case's default, or else the first that the CBC can do. If it
 * cannot, the problem says why in a sentence, and the plan is that of the case by hand. */
bool bind_case(struct binding *binding, json_t *test_case, uint32_t iteration, json_t *expect, struct plan *plan,
               struct bound_case *bound, struct problem *problem);

/* Makes the plain alert that shows that the CBC works. With `reported`, it asks for the write's indication. It
 * is in the eNBs of that `turn`. */
bool bind_plain(struct binding *binding, bool reported, enum coverage radios, uint32_t turn, struct arena *arena,
                struct cbe_action *action, struct problem *problem);
