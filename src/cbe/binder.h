/* Between the files that bind a case. */
#pragma once

#include "cbe/area.h"
#include "cbe/bind_case.h"

struct binder {
    const struct binding *binding;
    const struct capabilities *capabilities;
    const char *test_case;
    uint32_t iteration, turn;
    enum coverage radios; /* of the action or the entry in hand */
    bool spills;
    json_t *expect;                /* NULL for the plain alert */
    const struct history *history; /* NULL unless the case has one */
    bool plain;
    struct arena *arena;
    struct {
        struct cbe_action state; /* as its last action that is no cancellation left it, but for `rest` */
        const struct case_info *first_info;
        bool in_use; /* its identifiers are */
    } alerts[MOST_ALERTS];
    uint32_t number; /* of the last alert */
    unsigned texts;
    bool row_is_at_fault; /* another iteration may do */
    struct problem *problem;
};

/* Each fails with the reason why the case does not apply. */
bool bind_need(struct binder *binder, unsigned ability);
bool bind_need_pool(struct binder *binder);

/* Makes those the radios in hand. */
bool bind_radios(struct binder *binder, enum coverage radios);

/* Marks an action of a history as skipped if it has nothing to act on. */
bool bind_action(struct binder *binder, struct case_action *action, struct cbe_action *out);

/* The rest of a history: its events, its faults, the restarts of the CBC, and its handsets. */
bool bind_history(struct binder *binder, const struct plan *plan, struct bound_case *bound);

static inline struct area_source binder_areas(const struct binder *binder)
{
    return (struct area_source){binder->binding->setup, binder->binding->mmes, binder->capabilities, binder->turn,
                                binder->arena,          binder->problem,       binder->radios};
}
