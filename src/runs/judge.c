#include "runs/judge.h"

#include "cases/catalogue.h"
#include "results/outcome.h"
#include "results/packed_run.h"
#include "results/run_radio.h"
#include "runs/availability.h"
#include "runs/driven.h"
#include "runs/episode.h"
#include "runs/simulator_steps.h"
#include "runs/standings.h"
#include "util/json.h"
#include "util/members.h"

enum { PLANS_A_CALL = 16 };

struct judge {
    struct sim *sim;
    struct judge_host host;
    json_t *cases;
    struct description *described; /* by position in `cases`; empty until somebody asks */
    json_t *ended;                 /* the runs that it remembers, packed, oldest first */
    json_t *standings;
    struct run *run;
    struct tested_cbc *cbc; /* or NULL */
    struct driven *driven;  /* of that run, or NULL */
    uint64_t earlier_run, last_run, version;
};

struct judge *judge_new(struct sim *sim, json_t *cases, uint64_t last_run, const struct judge_host *host)
{
    struct judge *judge = xmalloc(sizeof *judge);
    *judge = (struct judge){.sim = sim,
                            .host = host ? *host : (struct judge_host){0},
                            .cases = json_incref(cases),
                            .described = xcalloc(json_array_size(cases) + 1, sizeof *judge->described),
                            .ended = json_object(),
                            .standings = json_object(),
                            .earlier_run = last_run,
                            .last_run = last_run};
    return judge;
}

void judge_free(struct judge *judge)
{
    if (!judge)
        return;
    driven_free(judge->driven);
    if (judge->run)
        run_free(judge->run);
    for (size_t i = 0; i < json_array_size(judge->cases); i++)
        json_decref(judge->described[i].json);
    free(judge->described);
    json_decref(judge->cases);
    json_decref(judge->ended);
    json_decref(judge->standings);
    free(judge);
}

void judge_set_cbc(struct judge *judge, struct tested_cbc *cbc)
{
    judge->cbc = cbc;
}

static void note_last_run(struct judge *judge, json_t *run)
{
    long long id = member_number(run, "id");
    standings_take(judge->standings, run);
    judge->last_run = (uint64_t)id > judge->last_run ? (uint64_t)id : judge->last_run;
    judge->version++;
}

static void tell(struct judge *judge, json_t *run)
{
    note_last_run(judge, run);
    if (judge->host.changed)
        judge->host.changed(judge->host.context, run);
}

/* In place of what it had of that run. */
static void remember(struct judge *judge, json_t *run)
{
    packed_runs_put(judge->ended, run_pack(run));
    if (json_object_size(judge->ended) > JUDGE_KEPT_RUNS)
        json_object_del(judge->ended, json_object_iter_key(json_object_iter(judge->ended)));
}

/* So that a crash leaves the run in the journal, with what would undo it. */
static void tell_progress(struct judge *judge)
{
    json_t *run = run_json(judge->run);
    json_object_set_new(run, "undo", simulator_last_events(judge->run));
    /* It may be large, and this is written at every step. */
    json_object_set_new(run, "expect", json_object());
    tell(judge, run);
    json_decref(run);
}

static void end_cut_off_run(struct judge *judge, sim_time now, json_t *run)
{
    simulator_undo(judge->sim, now, json_object_get(run, "undo"));
    json_object_del(run, "undo");
    json_object_update_new(run, json_pack("{ss ss ss}", "state", "ended", "ended", instant_text(now).text,
                                          "interrupted", "The simulator ended during the run, without warning."));
    EACH_ITEM (step, json_object_get(run, "steps"))
        if (member_is(step, "state", "current") || member_is(step, "state", "pending"))
            json_object_set_new(step, "state", json_string("missed"));
    struct run_result result = run_result_read(run);
    run_result_write(&result, run);
    check_list_free(&result.checks);
}

void judge_restore(struct judge *judge, sim_time now, json_t *saved)
{
    bool cut_off = json_object_get(saved, "undo");
    if (member_number(saved, "id") <= 0 || !*member_text(saved, "case") ||
        !(cut_off || *member_text(saved, "verdict")) || !json_is_array(json_object_get(saved, "checks")))
        return;
    json_t *run = json_deep_copy(saved);
    run_upgrade(run);
    if (cut_off)
        end_cut_off_run(judge, now, run);
    remember(judge, run);
    if (cut_off)
        tell(judge, run);
    else
        note_last_run(judge, run);
    json_decref(run);
}

void judge_restore_standing(struct judge *judge, json_t *run)
{
    if (!*member_text(run, "verdict") || !json_is_array(json_object_get(run, "checks")))
        return;
    run_upgrade(run);
    note_last_run(judge, run);
}

void judge_record(struct judge *judge, const struct record *record, const struct finding_list *findings)
{
    bool aside = judge->cbc && tested_cbc_record(judge->cbc, record) && judge->driven;
    if (judge->run)
        judge->version += run_record(judge->run, record, findings, aside);
}

static json_t *find_ended(const struct judge *judge, uint64_t id)
{
    return packed_runs_get(judge->ended, id);
}

static void fail_ended_run(struct judge *judge, sim_time now, const struct violation *violation)
{
    json_t *run = run_unpack(find_ended(judge, violation->run));
    struct run_result result = run_result_read(run);
    if (run && always_add_late(violation, &result.checks)) {
        run_result_waive(&result, judge->cbc->capabilities->waivers);
        run_result_write(&result, run);
        sim_note(judge->sim, now, NULL, "run %llu, of %s%s, has a late failure: %s", (unsigned long long)violation->run,
                 member_text(run, "case"), run_radio_suffix(run), violation->seen);
        remember(judge, run);
        tell(judge, run);
    }
    check_list_free(&result.checks);
    json_decref(run);
}

/* Lays what the ledger finds to the run that submitted the alert. */
static void check_ledger(struct judge *judge, sim_time now)
{
    enum { MOST_OF_A_RUN = 200 };
    if (!judge->cbc)
        return;
    ledger_check(judge->cbc->ledger, now);
    violation_vec found = ledger_take_violations(judge->cbc->ledger);
    for (size_t i = 0; i < found.count; i++) {
        if (!judge->run || judge->run->id != found.items[i].run) {
            if (judge->run && judge->run->episode.given && !find_ended(judge, found.items[i].run))
                episode_take_late(judge->run, &found.items[i]);
            fail_ended_run(judge, now, &found.items[i]);
        } else if (judge->run->driven.always.violations.count < MOST_OF_A_RUN) {
            vec_push(&judge->run->driven.always.violations, found.items[i]);
            found.items[i].seen = NULL;
            judge->version++;
        }
    }
    violations_free(&found);
}

static void end_run(struct judge *judge, sim_time now)
{
    struct run *run = judge->run;
    if (judge->driven) {
        driven_end(judge->driven, now);
        driven_free(judge->driven);
        judge->driven = NULL;
    } else {
        /* A reset has put everything back already. */
        json_t *events = sim_is_staged(run->sim) ? simulator_last_events(run) : NULL;
        run_close(run, now);
        judge->run = NULL;
        simulator_undo(run->sim, now, events);
        json_decref(events);
    }
    judge->run = NULL;
    run->ended = now;
    json_t *json = run_json(run);
    judge->version += json_array_size(run->sequence.entries);
    if (run->episode.given)
        json_object_set_new(json, "episode", episode_json(run));
    else
        remember(judge, json);
    run_free(run);
    tell(judge, json);
    json_decref(json);
}

void judge_keep(struct judge *judge, json_t *run)
{
    remember(judge, run);
    tell(judge, run);
}

static void do_simulator_steps(struct judge *judge, sim_time now)
{
    if (judge->run->began == NEVER || judge->run->closed != NEVER)
        return;
    handset_evidence_listen(&judge->run->handsets, now);
    if (simulator_do_due_steps(judge->run, now))
        tell_progress(judge);
}

void judge_tick(struct judge *judge, sim_time now)
{
    struct run *run = judge->run;
    if (run)
        do_simulator_steps(judge, now);
    check_ledger(judge, now);
    if (!run)
        return;
    size_t entry = run->history.next;
    bool over = judge->driven ? !driven_tick(judge->driven, now) : run_due_close(run) <= now;
    check_ledger(judge, now);
    if (over)
        end_run(judge, now);
    else if (run->history.next != entry)
        tell_progress(judge);
}

sim_time judge_deadline(const struct judge *judge)
{
    const struct run *run = judge->run;
    sim_time own =
        run ? earlier(simulator_due(run), judge->driven ? driven_deadline(judge->driven) : run_due_close(run)) : NEVER;
    return earlier(own, judge->cbc ? ledger_deadline(judge->cbc->ledger) : NEVER);
}

static bool read_iteration(const struct field *field, json_t *test_case, uint32_t *iteration)
{
    size_t rows = json_array_size(json_object_get(test_case, "iterations"));
    if (field->value && !rows)
        return field_fail(field, "%s has no iterations", member_text(test_case, "id"));
    return field_number(field, 1, (uint32_t)rows, iteration);
}

struct run_order {
    json_t *test_case; /* borrowed */
    json_t *expect;
    size_t expect_octets;
    uint32_t iteration;
    enum radio radio;
    bool by_hand, episode;
    sim_time settle, timeout; /* or NEVER */
    struct plan plan;         /* for a run by hand */
};

/* Only a list of cells has reason to be large, and every other value is spelt out at each check. */
static bool measure_expect(const struct field *expect, size_t *total)
{
    for (void *at = json_object_iter(expect->value); at; at = json_object_iter_next(expect->value, at)) {
        const char *name = json_object_iter_key(at);
        size_t octets = json_dumpb(json_object_iter_value(at), NULL, 0, JSON_COMPACT | JSON_ENCODE_ANY);
        if (octets > JUDGE_SMALL_EXPECT_OCTETS && !strstr(name, "cells"))
            return field_fail(FIELD(expect, name), "it passes the limit of %d KiB", JUDGE_SMALL_EXPECT_OCTETS >> 10);
        *total += octets;
    }
    return true;
}

static bool read_radio(const struct judge *judge, const struct field *field, struct run_order *order)
{
    enum coverage asked = (enum coverage)availability_usual_radio(sim_setup(judge->sim), judge->cbc);
    if (!field_coverage(field, &asked))
        return false;
    enum coverage own = case_coverage(order->test_case, order->iteration, first_radio(asked));
    order->radio = first_radio(own);
    return !field->value || own == asked ||
           field_fail(field, "%s%s is on %s", order->iteration ? "this iteration of " : "",
                      member_text(order->test_case, "id"),
                      asked == ON_BOTH ? "one radio at a time"
                      : own == ON_BOTH ? "both radios at once"
                      : own == ON_NR   ? "nr alone"
                                       : "lte alone");
}

static bool read_order(const struct judge *judge, const struct field *request, struct run_order *order)
{
    if (!field_object(request, "a run", NAMES("case", "expect", "iteration", "radio", "settle", "timeout", "by_hand")))
        return false;
    order->test_case = catalogue_find(judge->cases, FIELD(request, "case"));
    const struct field *expect = FIELD(request, "expect");
    struct field root = field_root(order->test_case, request->problem);
    order->expect = expect->value ? json_incref(expect->value) : json_object();
    if (!order->test_case || !read_iteration(FIELD(expect, "iteration"), order->test_case, &order->iteration) ||
        !read_iteration(FIELD(request, "iteration"), order->test_case, &order->iteration) ||
        !read_radio(judge, FIELD(request, "radio"), order))
        return false;
    struct key_defaults where = {sim_setup(judge->sim)->plmn, order->radio};
    return plan_check_expect(expect, where) && measure_expect(expect, &order->expect_octets) &&
           field_duration(FIELD(request, "settle"), &order->settle) &&
           field_duration(FIELD(request, "timeout"), &order->timeout) &&
           field_bool(FIELD(request, "by_hand"), &order->by_hand) &&
           plan_make(&order->plan, &root, order->iteration, order->expect, where);
}

struct run_order *run_order_read(const struct judge *judge, const struct field *request)
{
    struct run_order *order = xmalloc(sizeof *order);
    *order = (struct run_order){.settle = NEVER, .timeout = NEVER};
    if (read_order(judge, request, order))
        return order;
    run_order_free(order);
    return NULL;
}

void run_order_free(struct run_order *order)
{
    if (!order)
        return;
    plan_free(&order->plan);
    json_decref(order->expect);
    free(order);
}

static enum judge_start begin(struct judge *judge, struct run_order *order, struct run *run, struct problem *problem)
{
    json_t *test_case = order->test_case;
    if (judge->run) {
        problem_set(problem, "run %llu, of %s, is going on; finish it first", (unsigned long long)judge->run->id,
                    member_text(judge->run->plan.filled, "id"));
        return JUDGE_BUSY;
    }
    run->timeout = order->timeout == NEVER ? NEVER : run->started + order->timeout;
    run->expect = json_incref(order->expect);
    run->episode.given = order->episode;

    bool driven = judge->cbc && !order->by_hand && (judge->cbc->suite || catalogue_can_drive(test_case));
    /* A driven run makes its plans while signalling waits. */
    if (driven && order->expect_octets > JUDGE_SMALL_EXPECT_OCTETS) {
        problem_set(problem,
                    "the expected values pass the limit of %d KiB for a run that mmesim drives, which chooses its own "
                    "cells; leave them out, or give by_hand",
                    JUDGE_SMALL_EXPECT_OCTETS >> 10);
        return JUDGE_BAD_REQUEST;
    }
    if (driven && !(judge->driven = driven_new(judge->cbc, run, test_case, order->iteration, order->radio, problem)))
        return JUDGE_BAD_REQUEST;
    if (!driven) {
        run->plan = order->plan;
        order->plan = (struct plan){0};
    }
    run_take_plan(run);
    run->driven.always.radio = coverage_names[run->plan.radio];
    run->settle = order->settle == NEVER ? run->settle : order->settle;
    if (driven)
        return JUDGE_STARTED;
    if (!availability_can_stage(sim_setup(judge->sim), test_case, run->plan.radio, false, problem))
        return JUDGE_CANNOT_STAGE;
    if (!run_begin(run, run->started, problem)) {
        problem_set(problem, "%s cannot be staged: %s", member_text(test_case, "id"), problem_describe(problem));
        return JUDGE_CANNOT_STAGE;
    }
    return JUDGE_STARTED;
}

enum judge_start judge_start_order(struct judge *judge, sim_time now, struct run_order *order, uint64_t *id,
                                   struct problem *problem)
{
    struct run *run = run_new(judge->last_run + 1, judge->sim, now);
    enum judge_start result = begin(judge, order, run, problem);
    if (result != JUDGE_STARTED) {
        run_free(run);
        return result;
    }
    /* Another thread may free the order, and must not count references to what is now the run's. */
    json_decref(order->expect);
    order->expect = NULL;
    judge->run = run;
    tell_progress(judge);
    *id = run->id;
    return JUDGE_STARTED;
}

enum judge_start judge_start(struct judge *judge, sim_time now, const struct field *request, uint64_t *id)
{
    struct run_order *order = run_order_read(judge, request);
    enum judge_start result = order ? judge_start_order(judge, now, order, id, request->problem) : JUDGE_BAD_REQUEST;
    run_order_free(order);
    return result;
}

enum judge_start judge_start_episode(struct judge *judge, sim_time now, json_t *test_case, sim_time settle,
                                     uint64_t *id, struct problem *problem)
{
    struct run_order order = {.test_case = test_case,
                              .expect = json_object(),
                              .radio = availability_usual_radio(sim_setup(judge->sim), judge->cbc),
                              .episode = true,
                              .settle = settle,
                              .timeout = NEVER};
    enum judge_start result = judge_start_order(judge, now, &order, id, problem);
    json_decref(order.expect);
    return result;
}

json_t *run_copy(json_t *run)
{
    return json_copy_sharing(run, "expect");
}

bool judge_finish(struct judge *judge, sim_time now, uint64_t id)
{
    if (!judge->run || judge->run->id != id)
        return find_ended(judge, id);
    if (judge->driven) {
        judge_interrupt(judge, now, "The run was finished early.");
        return true;
    }
    do_simulator_steps(judge, now);
    end_run(judge, now);
    return true;
}

void judge_interrupt(struct judge *judge, sim_time now, const char *why)
{
    if (judge->run)
        run_interrupt(judge->run, why);
    judge_tick(judge, now);
}

void judge_abandon(struct judge *judge, sim_time now, const char *why)
{
    if (!judge->run)
        return;
    run_interrupt(judge->run, why);
    end_run(judge, now);
}

json_t *judge_take_word(struct judge *judge, sim_time now, uint64_t id, json_t *stored, const struct field *word)
{
    struct run *going = judge->run && judge->run->id == id ? judge->run : NULL;
    json_t *run = going                   ? run_json(going)
                  : find_ended(judge, id) ? run_unpack(find_ended(judge, id))
                                          : json_incref(stored);
    struct time_text time = instant_text(now);
    struct run_result result = run_result_read(run);
    bool taken = run_result_take_word(&result, word, time.text);
    if (taken && going) {
        EACH_ITEM (said, going->words)
            if (member_is(json_object_get(said, "word"), "check", member_text(word->value, "check")))
                json_array_remove(going->words, said_index);
        json_array_append_new(going->words,
                              json_pack("{so ss}", "word", json_deep_copy(word->value), "time", time.text));
        tell_progress(judge);
    }
    if (taken)
        run_result_write(&result, run);
    check_list_free(&result.checks);
    if (taken && find_ended(judge, id))
        remember(judge, run);
    if (taken && !going)
        tell(judge, run);
    json_t *copy = taken ? run_copy(run) : NULL;
    json_decref(run);
    return copy;
}

void judge_touch(struct judge *judge)
{
    judge->version++;
}

bool judge_knows(const struct judge *judge, uint64_t id)
{
    return (judge->run && judge->run->id == id) || find_ended(judge, id);
}

uint64_t judge_current(const struct judge *judge)
{
    return judge->run ? judge->run->id : 0;
}

bool judge_is_driving(const struct judge *judge)
{
    return judge->driven;
}

uint64_t judge_version(const struct judge *judge)
{
    /* A driven run adds to its sequence by itself. */
    return judge->version + (judge->run ? json_array_size(judge->run->sequence.entries) : 0);
}

bool judge_prepare_cases(const struct judge *judge, const char *id)
{
    size_t left = PLANS_A_CALL, only = id ? catalogue_index(judge->cases, id) : 0;
    EACH_ITEM (test_case, judge->cases)
        while (left && (!id || test_case_index == only) &&
               catalogue_describe_more(test_case, &judge->described[test_case_index]))
            left--;
    return left == PLANS_A_CALL;
}

static json_t *case_json(const struct judge *judge, size_t index)
{
    json_t *test_case = json_array_get(judge->cases, index);
    if (!test_case)
        return NULL;
    while (catalogue_describe_more(test_case, &judge->described[index]))
        continue;
    json_t *json = json_deep_copy(judge->described[index].json);
    availability_describe(sim_setup(judge->sim), judge->cbc, test_case, json);
    standings_describe(judge->standings, json);
    return json;
}

json_t *judge_cases_by_radio(const struct judge *judge)
{
    return availability_by_radio(sim_setup(judge->sim), judge->cbc, judge->cases);
}

json_t *judge_cases_json(const struct judge *judge)
{
    json_t *list = json_array();
    for (size_t i = 0; i < json_array_size(judge->cases); i++)
        json_array_append_new(list, case_json(judge, i));
    return list;
}

json_t *judge_case_json(const struct judge *judge, const char *id)
{
    return case_json(judge, catalogue_index(judge->cases, id));
}

json_t *judge_runs_json(const struct judge *judge)
{
    json_t *list = json_array();
    for (void *at = json_object_iter(judge->ended); at; at = json_object_iter_next(judge->ended, at))
        json_array_append(list, packed_run_brief(json_object_iter_value(at)));
    if (judge->run) {
        json_t *current = run_json(judge->run);
        json_array_append_new(list, run_brief(current));
        json_decref(current);
    }
    return list;
}

json_t *judge_run_json(const struct judge *judge, uint64_t id)
{
    return judge->run && judge->run->id == id ? run_json(judge->run) : run_unpack(find_ended(judge, id));
}

json_t *judge_packed_runs(const struct judge *judge)
{
    json_t *runs = json_copy(judge->ended), *current = judge->run ? run_json(judge->run) : NULL;
    if (current)
        packed_runs_put(runs, run_pack(current));
    json_decref(current);
    return runs;
}

json_t *judge_packed_run(const struct judge *judge, uint64_t id)
{
    return json_incref(find_ended(judge, id));
}

const struct sim *judge_sim(const struct judge *judge)
{
    return judge->sim;
}

uint64_t judge_earlier_run(const struct judge *judge)
{
    return judge->earlier_run;
}
