/* One run of a case while it goes on. It begins, follows the CBC on every path while it plays the simulator's steps,
 * and closes. A run by hand does that from its start to its end; a driven one has work before and after. */
#pragma once

#include "evidence/step_matcher.h"

/* When the CBC met the case's fault. Each time is NEVER until then. */
struct fault {
    sim_time unanswered;    /* a request came that gets no answer in time */
    sim_time answered_late; /* a delayed answer went out */
    sim_time shown;         /* a step of the simulator sent or did something */
    cell_set enbs, tais;    /* those that the MME reported as failed, and as unknown */
};

struct run {
    uint64_t id;
    struct sim *sim;
    struct plan plan;
    json_t *expect;
    sim_time started, began, closed, ended; /* the last three are NEVER until then */
    sim_time timeout;                       /* an instant, or NEVER */
    sim_time settle;

    /* For a pilot to set. */
    json_t *driven;    /* an object for the run's JSON; NULL in a run by hand */
    uint64_t suite;    /* or 0 */
    json_t *waivers;   /* borrowed; or NULL */
    json_t *checks;    /* an array of its own checks */
    const bool *mmes;  /* as in struct facts */
    sim_time patience; /* for a step that has no `within`; NEVER by hand */
    sim_time redial;   /* the same, for an association */
    uint32_t unasked;  /* a bit for each step of the best path whose action was never sent */
    sim_time asked;    /* when the CBE last spoke or was answered */

    struct step_matcher matchers[PLAN_MAX_OPTIONS];
    struct step_matcher *best; /* the one that fits what the CBC has done so far */
    struct tally tally;        /* of that one */

    VEC(struct arrival *) arrivals;
    size_t held;            /* octets in those */
    size_t heard;           /* PDUs from a CBC */
    sim_time last_activity; /* when one last put off the end */
    unsigned repeats;       /* how many have since the last step */
    sim_time answers_due;   /* when the last delayed answer goes out */
    sim_time left;          /* when a CBC first ended an association with the first step's MME, or NEVER */
    sim_time aged;          /* by advance-clock */
    cell_set picked;        /* by the simulator's steps */
    json_t *known;          /* the values that its steps have found: mme, picked, serving */
    struct fault fault;
    struct handsets handsets; /* those of its evidence, each named by its check */
    bool acting;              /* the records that come are of its own doing */
    bool misfired;            /* the MME has sent what a step waits for, but without the fault */
    bool rehearsal;           /* the simulator's own CBC stood in for the one under test */

    /* Each is a sentence, or NULL. The first two outweigh a failure, and the third does not. */
    char *inapplicable, *interrupted, *untried;

    json_t *sequence, *findings; /* arrays */
    size_t omitted;
    json_t *words; /* an array of {word, time}: what a person has recorded */
};

/* With no plan yet. */
struct run *run_new(uint64_t id, struct sim *sim, sim_time now);
void run_free(struct run *run);

/* Once it has its plan. */
void run_make_matchers(struct run *run);

/* Stages the case. Fails if the simulator refuses its rules. */
bool run_begin(struct run *run, sim_time now, struct problem *problem);

/* Whether the record changed the run. */
bool run_record(struct run *run, const struct record *record, const struct finding_list *findings);

/* Puts something that is no record in the sequence: `kind` is "action", "reply", or one of source_names. */
void run_add_entry(struct run *run, sim_time now, const char *kind, const char *text);

/* When the run is to close, or NEVER. */
sim_time run_due_close(const struct run *run);

/* Each makes the run due to close, unless it has such a reason already. */
void run_interrupt(struct run *run, const char *why);
PRINTF_LIKE(2, 3) void run_give_up(struct run *run, const char *format, ...);

/* Judges nothing more from SBc or by handsets, and gives the simulator back its rules and dialect. */
void run_close(struct run *run, sim_time now);

/* A new object, as the API shows a run. It shares the members of `expect`, which nobody changes. */
json_t *run_json(const struct run *run);
