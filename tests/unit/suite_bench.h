/* Driven runs and whole suites on a virtual clock: the core, the judge and the suites on one side, and a CBC that a
 * test supplies on the other. Whatever passes between the two takes a millisecond. mmesim wakes only for that, and at
 * the deadlines that it gives, as in a server.
 *
 * In the environment, BENCH_SHOW=runs prints each run that did not pass, with its failed checks. BENCH_SHOW=sequences
 * prints every run with its sequence, and BENCH_SHOW=traffic each record, action, reply and line as it happens. */
#pragma once

#include "cbe/cbe.h"
#include "mme/setup.h"
#include "scripted_cbc.h"
#include "util/members.h"

/* Profiles. In the first two mme-a and mme-b are a pool, and mme-c has a tracking area to itself. */
extern const char large_network[];   /* stages every case */
extern const char small_network[];   /* the built-in one: all but those that need 2,000 cells */
extern const char one_mme_network[]; /* nor those that need a pool */

struct suite_bench;

/*
 * For the test.
 */

/* A new array of the built-in cases, and those of `more`, which is the text of a case file or NULL. */
json_t *bench_load_cases(const char *more);

/* The cases are borrowed. `profile` is YAML. `changes` is NULL, or members of a CBC file as JSON in single quotes; they
 * replace those of the example CBC's file, and null takes one out. In place of a way to reach the CBC, `log`, `alarms`,
 * `status`, `prepare`, `restart`, `reset`, `cap` and `counts_by_expiry` are flags. */
struct suite_bench *bench_open(json_t *cases, const char *profile, const char *changes);
void bench_close(struct suite_bench *bench);

/* `only` is globs with commas between them, or NULL for every case. `more` is other members of the request, as
 * "'iterations': 'all'", or NULL. Each start forgets the runs and actions so far. */
void bench_start_suite(struct suite_bench *bench, const char *only, const char *more);

/* `members` are those of the request, as "'seed': 7". Its runs are those of its failures. */
void bench_start_exploration(struct suite_bench *bench, const char *members);

/* One driven run outside a suite. `name` is a case's id, or as START-12/2 one of its iterations. */
void bench_start_case(struct suite_bench *bench, const char *name);

/* Until then the CBC answers every action and every query with HTTP 503. */
void bench_stay_busy(struct suite_bench *bench, sim_time duration);

/* As Ctrl-C does. The suite ends once its run has cleaned up. */
void bench_stop_suite(struct suite_bench *bench);

/* As a second Ctrl-C does: the run ends at once. */
void bench_abandon_suite(struct suite_bench *bench);

/* Each lets time pass: for that long; until the condition holds; until the suite or the run has ended. The last two
 * fail the test after hours of virtual time, and all do if the clock stands still. */
void bench_wait(struct suite_bench *bench, sim_time duration);
void bench_wait_until(struct suite_bench *bench, bool (*holds)(struct suite_bench *bench));
void bench_finish(struct suite_bench *bench);
bool bench_is_idle(struct suite_bench *bench);

/* Starts and finishes a suite; or, if `cases` names an iteration, that run. */
void bench_run(struct suite_bench *bench, const char *cases);

/* Each is borrowed until time next passes, and is as it stands now: the suite; an array of the runs that have ended;
 * an array of the first 1,000 actions that were sent, without those that ask for the status. */
json_t *bench_suite(struct suite_bench *bench);
json_t *bench_runs(struct suite_bench *bench);
json_t *bench_actions(struct suite_bench *bench);

/* The suite in one word, as its last line has it; and the waivers that it suggests, as `changes` for bench_open. */
const char *bench_suite_outcome(struct suite_bench *bench);
void bench_suggest_waivers(struct suite_bench *bench, struct buf *changes);

size_t bench_warnings_on_air(struct suite_bench *bench);
size_t bench_associations_ended(const struct suite_bench *bench);

/* Prints the run's outcome and reason, and its checks that failed. */
void bench_print_run(json_t *run);

/*
 * For the CBC.
 */

struct bench_cbc {
    void *context;

    /* It begins with no association: at first, and when mmesim starts it again. */
    void (*start)(void *context);

    /* The action is borrowed. Unless bench_reply follows within 10 s, the driver gives it up. */
    void (*act)(void *context, json_t *action);
    void (*receive)(void *context, uint32_t mme, struct span octets);
    void (*lose_association)(void *context, uint32_t mme, bool orderly);
    void (*free)(void *context);
};

/* The CBC is copied, and bench_close frees its context. */
void bench_attach(struct suite_bench *bench, const struct bench_cbc *cbc);

sim_time bench_now(const struct suite_bench *bench);
const struct setup *bench_setup(const struct suite_bench *bench);
struct capabilities *bench_capabilities(struct suite_bench *bench);

/* A timer of the CBC. It is dropped if the CBC hangs or ends. */
void bench_after(struct suite_bench *bench, sim_time delay, void (*call)(void *object), void *object);

/* False if the MME is down. */
bool bench_associate(struct suite_bench *bench, uint32_t mme);
void bench_send(struct suite_bench *bench, uint32_t mme, struct span octets);

/* To the last action, unless mmesim has given that up. */
void bench_reply(struct suite_bench *bench, bool taken, const char *text);
void bench_reply_as(struct suite_bench *bench, enum reply_kind kind, const char *text);

/* The line can be read `lag` later. */
void bench_log(struct suite_bench *bench, sim_time lag, const char *line);
void bench_alarm(struct suite_bench *bench, const char *line);

/* After either, the CBC is not called until it is started again. Only a crash ends its associations. */
void bench_crash(struct suite_bench *bench);
void bench_hang(struct suite_bench *bench);
