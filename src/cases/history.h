/* A case's history: a flat list of things that happen, in place of steps and actions. Any entry can be taken out, and
 * what is left is still a history. docs/histories.md has the keys. */
#pragma once

#include "cases/radio.h"
#include "cases/terms.h"
#include "mme/event.h"

enum { MOST_ENTRIES = 64 };

enum entry_kind {
    ENTRY_ACTION,  /* cases/action.h reads the rest of it */
    ENTRY_CELLS,   /* they fail or restart */
    ENTRY_MMES,    /* they go down, come up, or end their associations */
    ENTRY_FAULT,   /* for the next request */
    ENTRY_RESTART, /* of the CBC */
    ENTRY_WAIT,
};

/* Among the MMEs that the CBC uses. The pool is those that serve the area "home". */
enum mme_role { ROLE_NONE = -1, ROLE_FIRST, ROLE_SECOND, ROLE_POOL, ROLE_OTHERS, ROLE_ALL };

struct history_entry {
    enum entry_kind kind;
    const char *text; /* in words */
    bool at_once;
    enum coverage radio; /* its own, or else the run's */

    enum event_kind event;
    enum area area;
    enum mme_role role; /* the MMEs that it happens to, or that report it */
    bool notify, orderly;

    json_t *rule; /* a reference of its own */

    sim_time wait;
    const char *expiry; /* the alert whose end it waits for; or NULL */
};

/* A zeroed one is absent. Its texts are in the arena that history_read was given. */
struct history {
    bool given;
    struct history_entry *entries;
    size_t count;
};

/* The history needs history_free whatever the result. */
bool history_read(const struct field *list, enum coverage radio, struct arena *arena, struct history *history);
void history_free(struct history *history);

/* Whether any of the first `count` entries is something that goes wrong. */
bool history_has_fault(const struct history *history, size_t count);
