/* Suites: the judge's cases in turn, each as a driven run. One goes on at a time. web/openapi.json has a suite's JSON.
 */
#pragma once

#include "runs/judge.h"
#include "runs/tested_cbc.h"

struct suites;

struct suites_host {
    void *context;

    /* A suite has started, gained a run, or ended. The JSON is borrowed. */
    void (*changed)(void *context, json_t *suite);
};

/* This many that have ended are remembered. */
enum { KEPT_SUITES = 20 };

/* All are borrowed. `cbc` is NULL without a CBC file, and then no suite can start. Ids go on from `last`. */
struct suites *suites_new(struct judge *judge, json_t *cases, struct tested_cbc *cbc, uint64_t last,
                          const struct suites_host *host);

/* Takes NULL. */
void suites_free(struct suites *suites);

/* Takes in a suite that `changed` gave out before a restart, oldest first, with a line for each of its runs. One that
 * had not ended becomes inconclusive. */
void suites_restore(struct suites *suites, sim_time now, json_t *saved);

/* Takes in an older suite from the journal, so that a change to one of its runs reaches it. It is not listed. */
void suites_recall(struct suites *suites, json_t *saved);

/* `request` is {only, iterations, radio, settle, timeout}, all optional. JUDGE_CANNOT_STAGE is for want of a CBC file.
 */
enum judge_start suites_start(struct suites *suites, sim_time now, const struct field *request, uint64_t *id);

/* The same for an exploration, which is a suite whose runs are those of its failures. `request` is as for
 * explorer_new. */
enum judge_start suites_explore(struct suites *suites, sim_time now, const struct field *request, uint64_t *id);

/* For each run that the judge gives out. */
void suites_see_run(struct suites *suites, json_t *run);

/* Starts the next run, or ends the suite. Call it after judge_tick. */
void suites_tick(struct suites *suites, sim_time now);

/* Starts no more runs, and interrupts the one that is going on. `why` is a sentence. */
void suites_stop(struct suites *suites, sim_time now, const char *why);

/* For what a person does to the network, which must not be laid to the CBC: it stops a suite, or a driven run. */
void suites_disturb(struct suites *suites, sim_time now, const char *why);

/* The id of the suite that is going on, or 0. */
uint64_t suites_current(const struct suites *suites);

/* The name in the CBC file, or NULL if there is none. */
const char *suites_cbc(const struct suites *suites);

/* New references: one suite, or NULL; and an array of them all without their lists, oldest first. */
json_t *suites_json(const struct suites *suites, uint64_t id);
json_t *suites_list_json(const struct suites *suites);

/* New references: the last suite that it remembers before that id and that is no exploration, or NULL; an array of the
 * ids of all cases that the radios allow; and the conditions as they are now. */
json_t *suites_before(const struct suites *suites, uint64_t id);
json_t *suites_case_ids(const struct suites *suites);
json_t *suites_conditions(const struct suites *suites);
