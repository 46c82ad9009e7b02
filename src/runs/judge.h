/* Stages a test case on the simulator, watches the CBC, and gives a verdict. One run goes on at a time.
 * web/openapi.json has the JSON of a case and of a run. While a run goes on, its checks are those of the steps seen so
 * far, and a later message may still change them. */
#pragma once

#include "findings/findings.h"
#include "mme/sim.h"
#include "results/summary.h"

struct judge;

struct tested_cbc;

struct judge_host {
    void *context;

    /* A run is worth keeping: it has ended, or a person's word or a late failure has changed it. Or, with no verdict
     * yet, it has started or played a step, and its member `undo` has the events for judge_restore. The JSON is
     * borrowed. May be NULL. */
    void (*changed)(void *context, json_t *run);
};

/* `cases` is the array that config/case_files.h loads; the judge takes a reference of its own. The simulator is
 * borrowed. Runs are numbered from `last_run` + 1. */
struct judge *judge_new(struct sim *sim, json_t *cases, uint64_t last_run, const struct judge_host *host);

/* A run that is going on is dropped, so to keep it call judge_abandon first. Does not touch the simulator. */
void judge_free(struct judge *judge);

/* From now on it drives the runs of cases that have actions. The CBC is borrowed. */
void judge_set_cbc(struct judge *judge, struct tested_cbc *cbc);

/* Takes in a run that `changed` gave out before a restart, oldest first. Borrows it. One that had not ended becomes
 * inconclusive, and its faults are undone. One of another shape is ignored. */
void judge_restore(struct judge *judge, sim_time now, json_t *run);

/* For a run from before those: it counts for its case, and is not remembered. It may be changed. */
void judge_restore_standing(struct judge *judge, json_t *run);

/* For every record, from the simulator's callback. `findings` are those of a PDU that came in, or NULL. */
void judge_record(struct judge *judge, const struct record *record, const struct finding_list *findings);

/* Does what is due, which may change the simulator. Call it after every call into the simulator and at the deadline,
 * which may be NEVER; and never from one of the simulator's callbacks. */
void judge_tick(struct judge *judge, sim_time now);
sim_time judge_deadline(const struct judge *judge);

enum judge_start {
    JUDGE_STARTED,
    JUDGE_BAD_REQUEST,  /* a wrong field, or no such case */
    JUDGE_CANNOT_STAGE, /* the network or the MMEs do not allow it */
    JUDGE_BUSY,         /* another run is going on */
};

/* `request` is {case, expect, iteration, radio, settle, timeout, by_hand}; only `case` is needed. With no timeout a run
 * waits until it is finished. A refusal changes nothing, and sets the request's problem. */
enum judge_start judge_start(struct judge *judge, sim_time now, const struct field *request, uint64_t *id);

/* The same in two steps, since a request may be large. Any thread may read or free an order. Reading gives NULL, with
 * the request's problem set, if it is wrong. An order can be tried once. */
struct run_order *run_order_read(const struct judge *judge, const struct field *request);
enum judge_start judge_start_order(struct judge *judge, sim_time now, struct run_order *order, uint64_t *id,
                                   struct problem *problem);
void run_order_free(struct run_order *order);

/* Starts a history that is in no catalogue, as runs/episode.h has it. The case is borrowed until the run ends, and
 * `settle` may be NEVER. The judge gives the ended run out with the member `episode`, and forgets it. */
enum judge_start judge_start_episode(struct judge *judge, sim_time now, json_t *test_case, sim_time settle,
                                     uint64_t *id, struct problem *problem);

/* Takes back such a run, without that member, and gives it out again as any other. */
void judge_keep(struct judge *judge, json_t *run);

/* As JSON: the most for an expected value that is not a list of cells, and for all those of a driven run together. */
enum { JUDGE_SMALL_EXPECT_OCTETS = 64 << 10 };

/* Ends the run with the verdict that it has earned; one that has ended stays as it is. A driven run is cut short, so
 * it is inconclusive, and it first cancels its alerts. False if it is unknown. */
bool judge_finish(struct judge *judge, sim_time now, uint64_t id);

/* Ends the run that is going on, if any, as inconclusive. `why` is a sentence, as "The simulator was stopped." */
void judge_abandon(struct judge *judge, sim_time now, const char *why);

/* The same, but a driven run first cancels its alerts, and so ends later. */
void judge_interrupt(struct judge *judge, sim_time now, const char *why);

/* Takes a person's word on a check of the run, as run_result_take_word does. `stored` is the run from the journal, for
 * one that the judge has forgotten, and is changed; or NULL. Returns the run as a new reference; or NULL, with the
 * word's problem set. */
json_t *judge_take_word(struct judge *judge, sim_time now, uint64_t id, json_t *stored, const struct field *word);

/* The id of the run that is going on, or 0. */
uint64_t judge_current(const struct judge *judge);

/* Whether that run is a driven one. */
bool judge_is_driving(const struct judge *judge);

/* Grows at every change to a run. */
uint64_t judge_version(const struct judge *judge);

/* For a change to a suite. */
void judge_touch(struct judge *judge);

/* The judge remembers this many runs that have ended; past that it forgets the oldest. */
enum { JUDGE_KEPT_RUNS = 500 };

/* Whether judge_run_json has the run. */
bool judge_knows(const struct judge *judge, uint64_t id);

/* Does a few milliseconds of the work that the first look at that case takes, or with NULL at all of them. True if none
 * was left. */
bool judge_prepare_cases(const struct judge *judge, const char *id);

/* Each returns a new reference that shares nothing changeable with the judge; or NULL if there is no such case or run.
 * A case's id may be in either letter case. The lists are arrays: in the catalogue's order, and in brief, oldest first.
 */
json_t *judge_cases_json(const struct judge *judge);
json_t *judge_case_json(const struct judge *judge, const char *id);
json_t *judge_runs_json(const struct judge *judge);
json_t *judge_run_json(const struct judge *judge, uint64_t id);

/* A new object, with the ids of the cases that have a run on each radio of the CBC; or NULL where there is only LTE. */
json_t *judge_cases_by_radio(const struct judge *judge);

/* New references, as results/packed_run.h has them: all that it knows; and one that has ended, or NULL. */
json_t *judge_packed_runs(const struct judge *judge);
json_t *judge_packed_run(const struct judge *judge, uint64_t id);

const struct sim *judge_sim(const struct judge *judge);

/* The `last_run` that it was made with. */
uint64_t judge_earlier_run(const struct judge *judge);

/* A new copy that later changes to the run do not reach. It shares `expect`, which may be large and never changes. */
json_t *run_copy(json_t *run);
