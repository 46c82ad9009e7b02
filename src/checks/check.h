/* The checks that a case can ask for on a step: reading them, and making them. docs/case-format.md lists them. */
#pragma once

#include "checks/arrival.h"
#include "mme/sim.h"

/* What it means when a check is not met. */
enum check_level {
    LEVEL_MUST,     /* a failure */
    LEVEL_SHOULD,   /* a warning */
    LEVEL_GIVEN,    /* the run did not try the case */
    LEVEL_ENOUGH,   /* it tried too easy a form of the case to judge its point */
    LEVEL_DISPUTED, /* nothing: the specification contradicts itself, so this always warns */
    CHECK_LEVELS
};

struct number_range {
    uint32_t low, high;
};

struct check {
    const struct check_kind *kind;
    enum check_level level;
    const char *name;  /* the part of its id after the step's name */
    const char *blank; /* the expected value that nobody gave, or NULL */

    /* Its value, in the members that its kind reads. */
    int choice;
    uint16_t ie;
    sim_time duration;
    const char *text;
    char language[3];
    const struct number_range *ranges;
    size_t range_count;
    cell_set cells; /* in the arena, so not to be freed */
};

struct facts {
    const struct sim *sim;
    const struct step_messages *step;
    const struct arrival *message;    /* the step's first; or each in turn, for a kind that looks at each */
    const struct step_messages *base; /* a step that this one is compared with */
    sim_time previous;                /* when the CBC's step before this one came, or its action was sent; or NEVER */
    const cell_set *expected;         /* the step's `cells`, or NULL */
    const cell_set *picked;           /* by the simulator's last step that picked */
    const bool *mmes;                 /* for each MME, whether the CBC is meant to use it; NULL for all */
    const cell_set *left;             /* where the alert is on air after this step; for CHECK_LEFT */
};

struct check_words {
    struct buf text, expected, seen;
    bool nearly;       /* it holds only with near equals in place of some characters */
    bool fanned_out;   /* it fails only because one request went to several MMEs at once */
    size_t differs_at; /* as in a check's result */
};

#define EXACT_TEXT "No character is replaced by its near equal"

enum check_value {
    VALUE_FLAG,
    VALUE_CHOICE,
    VALUE_CHOICES,
    VALUE_RANGES,
    VALUE_SECONDS, /* ranges, or durations */
    VALUE_PAGES,   /* ranges, or "needed", which has none */
    VALUE_SCOPE,   /* a choice, or its value in the serial */
    VALUE_TEXT,
    VALUE_LANGUAGE, /* `choice` is set if none will do too */
    VALUE_CELLS,
    VALUE_TIME,
    VALUE_IE
};

enum check_trait {
    CHECK_EACH = 1,         /* it must hold of each of the step's messages */
    CHECK_COMPARES = 2,     /* it must hold against each step in `of` or `beside` */
    CHECK_MENDS = 4,        /* another part of the request may yet make it hold */
    CHECK_GAP = 8,          /* it needs a step before this one */
    CHECK_LEFT = 16,        /* it needs `left`, which is dear to work out */
    CHECK_FROM_ACTION = 32, /* its time counts from the action, if that is later than the step before */
};

struct check_kind {
    const char *name;
    bool (*holds)(const struct check *check, const struct facts *facts, struct check_words *out);
    const char *const *choices;
    enum check_value value;
    unsigned traits;
};

/* The last has no name, and stands for a key that is an IE's name. */
extern const struct check_kind check_kinds[];

enum { ROUTING_ONE, ROUTING_EVERY, ROUTING_POOL, ROUTING_SAME };

/* Where a text is hard to encode. */
enum edge { EDGE_NONE = -1, EDGE_SPARE_BITS, EDGE_ESCAPE, EDGE_UCS2 };
extern const char *const edge_names[];

typedef VEC(struct check) check_vec;

/* Adds the checks under a step's `must`, `should`, `given`, `enough` and `disputed`. */
bool checks_read(const struct field *step, struct key_defaults defaults, struct arena *arena, check_vec *checks);

/* Whether `value` would do for the check that is called `name`. */
bool check_accepts(const char *name, const struct field *value, struct key_defaults defaults);
