/* The kinds of entry that episodes are made of, and the options that an alert or an action can have besides. */
#pragma once

#include "cbe/bind_case.h"

enum kind {
    DO_ALERT,
    DO_MANY_ALERTS,
    DO_EXPIRED_ALERT,
    DO_REPEAT,
    DO_NEW_TEXT,
    DO_MOVE,
    DO_SLOWER,
    DO_CANCEL,
    DO_CANCEL_PART,
    DO_CANCEL_LANGUAGE,
    DO_CANCEL_ALL,

    DO_EXPIRY,
    DO_WAIT,
    DO_CELL_FAILURE,
    DO_CELL_RESTART,
    DO_UNTOLD_FAILURE,
    DO_UNTOLD_RESTART,
    DO_MME_DOWN,
    DO_POOL_DOWN,
    DO_MME_UP,
    DO_ABORT,
    DO_SHUTDOWN,
    DO_CBC_RESTART,

    DO_WRITE_SILENCE,
    DO_WRITE_LOST_ANSWER,
    DO_WRITE_LATE,
    DO_WRITE_SLOW,
    DO_WRITE_REFUSAL,
    DO_WRITE_CELLS_FAIL,
    DO_WRITE_UNKNOWN_TAI,
    DO_STOP_SILENCE,
    DO_STOP_LOST_ANSWER,
    DO_STOP_LATE,
    DO_STOP_SLOW,
    DO_STOP_REFUSAL,

    /* An alert has at most one of these, */
    WITH_ONE_CELL,
    WITH_SOME_ENBS,
    WITH_TWO_TAS,
    WITH_LARGE_AREA,
    WITH_HUGE_AREA,
    WITH_EVERYWHERE,
    WITH_CONCAVE,
    WITH_TWO_POLYGONS,
    WITH_CIRCLE,
    WITH_TWO_POOLS,
    /* one of these, */
    WITH_PAGES,
    WITH_PAGE_EDGE,
    WITH_CHARACTERS,
    /* and any of these that go together. */
    WITH_LANGUAGES,
    WITH_LEVEL,
    WITH_ETWS,
    WITH_WRITE_INDICATION,
    WITH_STOP_INDICATION,
    WITH_NO_END,
    WITH_FEW_BROADCASTS,

    WITH_AT_ONCE,
    KINDS,
    FIRST_OPTION = WITH_ONE_CELL,
};

/* A bit for each. */
typedef uint64_t kind_set;
#define KIND_BIT(kind) ((kind_set)1 << (kind))
#define KIND_RANGE(first, last) (KIND_BIT((last) + 1) - KIND_BIT(first))

struct kind_row {
    const char *name, *words;
    const char *forms; /* a list of the ways to write it, as JSON in single quotes */
    struct {
        double settles, timers, seconds;
    } takes;         /* about how long */
    enum kind needs; /* an option that its alert must have; or 0 */
};
extern const struct kind_row kind_rows[KINDS];

/* About how long it takes. */
double kind_seconds(enum kind kind, const struct capabilities *capabilities);

/* Each kind's forms as an array. */
struct kinds {
    json_t *all[KINDS];
    json_t *usable[KINDS];  /* once they have been fitted: those that this CBC and network allow */
    json_t *why_not[KINDS]; /* a sentence for a kind that has none; or NULL */
};

void kinds_init(struct kinds *kinds);
void kinds_free(struct kinds *kinds);

/* Once it is known which MMEs the CBC uses. `without` has globs of the names to leave out. */
void kinds_fit(struct kinds *kinds, const struct binding *binding, json_t *without);

/* Every kind that the entry is of. The cancel of a part is a cancel too. */
kind_set kinds_of_entry(const struct kinds *kinds, json_t *entry);

/* The same, with only the narrowest of those that are not options. */
kind_set narrow_kinds_of_entry(const struct kinds *kinds, json_t *entry);

/* Lays an option's form over an alert's entry. */
void entry_add_option(json_t *entry, json_t *form);
