/* A case's checks on what SBc does not show: the CBC's log, alarms and status, and handsets. Each is read with the
 * plan, and later holds what was made of it. docs/case-format.md has the keys. */
#pragma once

#include "results/check_result.h"
#include "util/field.h"
#include "util/vec.h"

/* What a line can tell of: "no-answer", "late-answer" and so on. */
enum line_kind {
    KIND_NO_ANSWER,
    KIND_LATE_ANSWER,
    KIND_REFUSED,
    KIND_UNKNOWN_TAI,
    KIND_CELLS_FAILED,
    KIND_ENB_FAILURE,
    KIND_ENB_RESTART,
    KIND_BAD_PDU,
    KIND_LINK_LOST,
    LINE_KINDS
};
extern const char *const line_kind_names[];

/* What a CBC can say of an alert. The last three stand for whichever of the others is true at the time. */
enum state {
    STATE_ACTIVE,
    STATE_PARTIAL,
    STATE_FAILED,
    STATE_UNCERTAIN,
    STATE_STOPPED,
    STATES,
    STATE_NOT_STOPPED = STATES,
    STATE_REDUCED,  /* partial, or failed if no cell is left */
    STATE_TRUTHFUL, /* active if it is on air; else failed or uncertain */
};
extern const char *const state_names[];

/* Sets of states, with a bit for each. */
enum { ALL_STATES = (1U << STATES) - 1, ALL_BUT_STOPPED = ALL_STATES - (1U << STATE_STOPPED) };

/* In place of a step's name: where the CBC has the first alert once every step is done. */
#define EVIDENCE_NOW "now"

struct evidence {
    enum source source;
    const char *id, *text;
    bool should; /* it only warns */

    unsigned choices; /* a bit for each kind of line, or each state, that will do */
    enum { NAMES_NOTHING, NAMES_ENB, NAMES_TAI, NAMES_PLACE } names;
    const char *alert; /* whose status it is */

    /* A handset. Each list has names of steps, or in a history of areas and alerts. It is borrowed from the plan. */
    json_t *in, *outside, *shows;
    bool stays; /* it is there from those steps on; otherwise it comes at the end */
    bool moves; /* at the end it goes to a cell that the alert has gained */

    enum result result; /* RESULT_MANUAL until it is settled */
    bool settled;
    struct buf expected, seen;
};

typedef VEC(struct evidence) evidence_vec;

bool evidence_read(const struct field *list, struct arena *arena, evidence_vec *all);

/* Sets the result by whether it holds. */
void evidence_settle(struct evidence *evidence, bool holds);

void evidence_set_result(struct evidence *evidence, enum result result);

void evidence_free(evidence_vec *all);
