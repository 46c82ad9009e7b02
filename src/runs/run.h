/* One run of a case while it goes on. It begins, follows the CBC on every path while it does the simulator's steps,
 * and closes. A run by hand does that from its start to its end; a driven one has work before and after. */
#pragma once

#include "cbe/capabilities.h"
#include "evidence/handset_evidence.h"
#include "results/always.h"
#include "results/no_effect.h"
#include "results/times.h"
#include "runs/sequence.h"
#include "util/limits.h"

/* Where the simulator's steps have got to. */
struct simulator_steps {
    cell_set picked;
    json_t *known;       /* the values that they have found: mme, picked, serving */
    cell_key pick_after; /* in a large area, eNBs are picked from after this cell; or 0 */
    bool fault_shown;    /* one has sent or done something */
    bool acting;         /* the records that come are of their doing */
    bool misfired;       /* the MME has sent what a step waits for, but without the fault */
};

/* How far a history has got. runs/history_steps.h keeps it. */
struct history_progress {
    size_t next;
    struct {
        sim_time time;   /* or 0 until it has begun */
        uint64_t record; /* its event, or the request that met its fault; or 0 */
        bool skipped;
        bool met_alert; /* one was on air, or was its subject */
        char alert[32]; /* the id of the one that it acts on, or empty */
    } entries[MOST_ENTRIES];
    uint64_t armed; /* a bit for each entry whose fault has yet to meet a request */

    /* What is yet to be put right. */
    cell_set failed; /* until the CBC has been told that they are back, or it would think so in the next case */
    bool down[LIMIT_MMES];
    bool mended; /* there was something, after the last entry */
};

/* What an episode has beyond any other history. runs/episode.h keeps it. */
struct episode_progress {
    bool given;
    size_t violations; /* those that have been looked at */
    json_t *failed;    /* an array of the ids of the checks that failed first; or NULL */
    json_t *late;      /* an array of the violations of earlier episodes that came during it; or NULL */
};

/* What a driven run has beyond one by hand. runs/driven.h sets it. */
struct run_driving {
    const struct capabilities *cbc; /* NULL in a run by hand */
    uint64_t suite;                 /* or 0 */
    const bool *mmes;               /* as in struct facts */
    uint32_t unasked;               /* a bit for each step of the best path whose action was never sent */
    sim_time asked;                 /* when the CBE last spoke or was answered */
    sim_time needed;                /* the time that the case's own waits took */
    struct check_list checks;
    struct always_results always;
    struct action_times times; /* once it ends */
    struct no_effect no_effect;
    json_t *live_alerts; /* an array of the ids of those that the CBC may still hold */
    json_t *drawings;    /* as ledger_take_drawings gives them; NULL until the end */
};

struct run {
    uint64_t id;
    struct sim *sim;
    struct plan plan;
    json_t *expect;
    sim_time started, began, closed, ended; /* the last three are NEVER until then */
    sim_time timeout;                       /* an instant, or NEVER */
    sim_time settle;

    struct observation seen;
    struct simulator_steps simulator;
    struct history_progress history;
    struct episode_progress episode;
    struct handset_evidence handsets;
    struct run_driving driven;
    struct sequence sequence;

    /* Each is a sentence, or NULL. The first two outweigh a failure, and the third does not. */
    char *inapplicable, *interrupted, *untried;
    json_t *words; /* an array of {word, time}: what a person has recorded */
};

/* With no plan yet. */
struct run *run_new(uint64_t id, struct sim *sim, sim_time now);
void run_free(struct run *run);

/* Once it has its plan, and again if that is replaced before it begins. */
void run_take_plan(struct run *run);

/* Stages the case. Fails if the simulator refuses its rules. */
bool run_begin(struct run *run, sim_time now, struct problem *problem);

/* Returns whether the record changed the run. One that is `aside` is shown, but is no part of the case. */
bool run_record(struct run *run, const struct record *record, const struct finding_list *findings, bool aside);

/* When the run is to close, or NEVER. */
sim_time run_due_close(const struct run *run);

/* Until when a step that may come next has a time of its own; or 0. */
sim_time run_step_allowed_until(const struct run *run);

/* Each makes the run due to close, unless it has such a reason already. */
void run_interrupt(struct run *run, const char *why);
PRINTF_LIKE(2, 3) void run_give_up(struct run *run, const char *format, ...);

/* Judges nothing more from SBc or by handsets, and gives the simulator back its rules and dialect. */
void run_close(struct run *run, sim_time now);

/* A new object, as the API shows a run. It shares the members of `expect`, which nobody changes. */
json_t *run_json(const struct run *run);
