/* What the CBC has done on SBc during a case, held against each of the case's paths. */
#pragma once

#include "evidence/step_matcher.h"

#define RUN_OUT "The run did not try the case: the alert had run out before the CBC was to act on it."

struct observation {
    const struct plan *plan;
    struct sim *sim;
    struct step_matcher matchers[PLAN_MAX_OPTIONS];
    struct step_matcher *best; /* the one that fits what the CBC has done so far */
    struct tally tally;        /* of that one */

    VEC(struct arrival *) arrivals;
    size_t held;            /* octets in those */
    size_t heard;           /* PDUs from a CBC */
    sim_time last_activity; /* when one last put off the end */
    unsigned repeats;       /* how many have since the last that brought the case on */
    sim_time unanswered;    /* when the first request came that gets no answer in time, or NEVER */
    sim_time answers_due;   /* when the last delayed answer goes out */
    sim_time left;          /* when a CBC first ended an association with the first step's MME, or NEVER */
    sim_time aged;          /* by advance-clock */
};

/* For one that has taken nothing yet. All are borrowed. `mmes` is as in struct facts, and NULL in a run by hand. */
void observation_init(struct observation *seen, const struct plan *plan, struct sim *sim, const cell_set *picked,
                      const bool *mmes);

/* For a PDU that came in, or an association that began or ended. False if it can hold no more. */
bool observation_take(struct observation *seen, const struct record *record, const struct finding_list *findings);

/* Whether every step of the best path is done. */
bool observation_is_complete(const struct observation *seen);

/* A sentence on why the CBC had no reason for the step that it owes, so that the case was not tried; or NULL. */
const char *observation_excuse(const struct observation *seen);

/* How many of the matcher's steps are still to come. */
size_t observation_steps_left(const struct step_matcher *matcher);

void observation_free(struct observation *seen);
