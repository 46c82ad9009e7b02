#include "server/judging.h"

#include "config/case_files.h"
#include "driver/driver.h"
#include "driver/scratch.h"
#include "server/environment.h"
#include "server/ports.h"
#include "store/read.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/members.h"

#define STOPPED "The simulator was stopped."

const struct flag judging_flags[] = {
    {"--cbc", "FILE", "A CBC file: mmesim then submits each case's alerts itself", false},
    {NULL, NULL, NULL, false},
};

struct judging {
    struct server *server;
    json_t *cases;
    struct judge *judge;
    struct suites *suites;
    struct judging_watcher watcher;
    struct children *children;
    bool winding_down, stopped;
    struct {
        uint64_t id;
        size_t runs, notes;
    } saved; /* of the suite that was saved last */

    /* With a CBC file. */
    struct cbc_file *file;
    struct tested_cbc *cbc;
    char *scratch;         /* for a CBC that it starts; or NULL */
    struct driver *driver; /* from the first tick on, when everything listens */
};

struct judging *judging_new(struct flags *flags)
{
    struct judging *judging = xcalloc(1, sizeof *judging);
    const char *path = flags_text(flags, "--cbc");
    judging->cases = case_files_load(FIELD(&flags->given, "--cases"), &flags->problem);
    if (judging->cases && (!path || (judging->file = cbc_file_load(path, &flags->problem))))
        return judging;
    judging_free(judging);
    return NULL;
}

static void on_run(void *context, json_t *run)
{
    struct judging *judging = context;
    json_t *copy = json_object_get(run, "episode") ? NULL : run_copy(run);
    journal_save(server_journal(judging->server), SHELF_RUNS, (uint64_t)member_number(run, "id"), copy);
    json_decref(copy);
    suites_see_run(judging->suites, run);
    if (!member_is(run, "state", "ended"))
        return;
    if (judging->watcher.run_ended)
        judging->watcher.run_ended(judging->watcher.context, run);
    if (judging->winding_down)
        server_quit(judging->server);
}

/* A suite grows with each run, so saving it each time would cost the square of their number. The journal has its runs
 * as well, and after a crash those make up for the lines that it lacks. */
static void save_suite(struct judging *judging, json_t *suite)
{
    uint64_t id = (uint64_t)member_number(suite, "id");
    size_t runs = json_array_size(json_object_get(suite, "runs")),
           notes = json_array_size(json_object_get(suite, "notes"));
    if (id == judging->saved.id && runs < 2 * judging->saved.runs && notes == judging->saved.notes &&
        !member_is(suite, "state", "ended") && !summary_is_exploration(suite))
        return;
    judging->saved.id = id;
    judging->saved.runs = runs;
    judging->saved.notes = notes;
    json_t *copy = json_deep_copy(suite);
    journal_save(server_journal(judging->server), SHELF_SUITES, id, copy);
    json_decref(copy);
}

static void on_suite(void *context, json_t *suite)
{
    struct judging *judging = context;
    save_suite(judging, suite);
    if (judging->watcher.suite_changed)
        judging->watcher.suite_changed(judging->watcher.context, suite);
}

static void send_action(void *judging, json_t *action)
{
    driver_send(((struct judging *)judging)->driver, action);
}

static void hang_up(void *judging)
{
    driver_hang_up(((struct judging *)judging)->driver);
}

static void revive(void *judging, bool stuck)
{
    driver_revive(((struct judging *)judging)->driver, stuck);
}

static bool send_own(void *judging, const struct field *body)
{
    json_t *sent = ports_send_test_alert(server_ports(((struct judging *)judging)->server), body);
    bool good = sent;
    json_decref(sent);
    return good;
}

static sim_time catch_up(void *server)
{
    return server_catch_up(server);
}

/* Gives a suite that was cut off a line for each of its runs. */
static void complete_suite(struct judging *judging, json_t *suite)
{
    struct journal *journal = server_journal(judging->server);
    struct problem problem;
    json_t *first = summary_is_exploration(suite) ? NULL : json_array_get(json_object_get(suite, "runs"), 0);
    bool own = json_is_array(json_object_get(suite, "runs"));
    for (uint64_t id = (uint64_t)(first ? member_number(first, "id") : member_number(suite, "run")); own; id++) {
        json_t *run = judge_knows(judging->judge, id)
                          ? judge_run_json(judging->judge, id)
                          : journal_saved(journal_reader(journal), SHELF_RUNS, id, &problem);
        own =
            json_equal(json_object_get(run, "suite"), json_object_get(suite, "id")) && member_is(run, "state", "ended");
        if (own) {
            summary_take_run(suite, run);
            json_object_set_new(suite, "seconds",
                                json_real(seconds_between(member_text(suite, "started"), member_text(run, "started"))));
        }
        json_decref(run);
    }
}

/* The runs before those that the judge remembers, where a case's standing may still rest on them. */
static bool restore_standings(struct judging *judging, struct problem *problem)
{
    struct journal *journal = server_journal(judging->server);
    uint64_t last = journal_last_saved(journal, SHELF_RUNS);
    json_t *ids = journal_latest_run_ids(journal_reader(journal),
                                         last > JUDGE_KEPT_RUNS ? last - JUDGE_KEPT_RUNS + 1 : 0, problem);
    bool good = ids;
    for (size_t i = 0; good && i < json_array_size(ids); i++) {
        json_t *run = journal_saved(journal_reader(journal), SHELF_RUNS,
                                    (uint64_t)json_integer_value(json_array_get(ids, i)), problem);
        good = run;
        judge_restore_standing(judging->judge, run);
        json_decref(run);
    }
    json_decref(ids);
    return good;
}

/* One at a time, since all of them as trees would take far more room than the judge keeps them in. */
static bool restore(struct judging *judging, enum shelf shelf, uint32_t kept, struct problem *problem)
{
    struct journal *journal = server_journal(judging->server);
    uint64_t last = journal_last_saved(journal, shelf);
    for (uint64_t id = last > kept ? last - kept + 1 : 1; id <= last; id++) {
        json_t *saved = journal_saved(journal_reader(journal), shelf, id, problem);
        if (!saved)
            return false;
        if (shelf == SHELF_SUITES && !member_is(saved, "state", "ended"))
            complete_suite(judging, saved);
        if (shelf == SHELF_RUNS)
            judge_restore(judging->judge, clock_now(), saved);
        else
            suites_restore(judging->suites, clock_now(), saved);
        json_decref(saved);
    }
    return true;
}

bool judging_start(struct judging *judging, struct server *server, struct problem *problem)
{
    struct journal *journal = server_journal(server);
    struct cbe_host host = {
        .context = judging, .send = send_action, .hang_up = hang_up, .revive = revive, .send_own = send_own};
    judging->server = server;
    judging->children = children_new(server_base(server));
    judging->judge = judge_new(server_sim(server), judging->cases, journal_last_saved(journal, SHELF_RUNS),
                               &(struct judge_host){judging, on_run});
    judging->cbc = judging->file ? xmalloc(sizeof *judging->cbc) : NULL;
    if (judging->file &&
        !tested_cbc_init(judging->cbc, server_sim(server), &judging->file->capabilities, &host, clock_now(), problem))
        return document_blame(&judging->file->document, problem);
    judge_set_cbc(judging->judge, judging->cbc);
    judging->suites = suites_new(judging->judge, judging->cases, judging->cbc,
                                 journal_last_saved(journal, SHELF_SUITES), &(struct suites_host){judging, on_suite});
    return restore_standings(judging, problem) && restore(judging, SHELF_RUNS, JUDGE_KEPT_RUNS, problem) &&
           restore(judging, SHELF_SUITES, KEPT_SUITES, problem);
}

void judging_serve(struct judging *judging, struct http_options *options)
{
    options->judge = judging->judge;
    options->suites = judging->suites;
}

void judging_record(struct judging *judging, const struct record *record, const struct finding_list *findings)
{
    if (judging->judge)
        judge_record(judging->judge, record, findings);
}

sim_time judging_tick(struct judging *judging, sim_time now)
{
    struct server *server = judging->server;
    if (judging->stopped)
        return NEVER;
    if (judging->file && !judging->driver) {
        json_t *variables = server_environment(server);
        judging->scratch = judging->file->start ? scratch_make() : NULL;
        if (judging->scratch)
            json_object_set_new(variables, "MMESIM_CBC_FOLDER", json_string_nocheck(judging->scratch));
        judging->driver = driver_new(server_base(server), judging->children, judging->file, judging->cbc, variables,
                                     &(struct driver_host){server, catch_up});
        driver_revive(judging->driver, false);
    }
    judge_tick(judging->judge, now);
    suites_tick(judging->suites, now);
    return judge_deadline(judging->judge);
}

void judging_wind_down(struct judging *judging)
{
    suites_stop(judging->suites, server_catch_up(judging->server), STOPPED);
    if (judge_current(judging->judge))
        log_info("cancelling the run's alerts; interrupt again to leave them");
    judging->winding_down = true;
    while (judge_current(judging->judge) && !server_run(judging->server))
        continue;
    judging->winding_down = false;
    sim_time now = server_catch_up(judging->server);
    judge_abandon(judging->judge, now, STOPPED);
    suites_tick(judging->suites, now);
}

void judging_stop(struct judging *judging, sim_time now)
{
    judging->watcher = (struct judging_watcher){0};
    if (judging->suites) {
        judge_abandon(judging->judge, now, STOPPED);
        suites_stop(judging->suites, now, STOPPED);
    }
    driver_free(judging->driver);
    judging->driver = NULL;
    children_free(judging->children);
    judging->children = NULL;
    scratch_remove(judging->scratch);
    judging->scratch = NULL;
    judging->stopped = true;
}

void judging_free(struct judging *judging)
{
    if (!judging)
        return;
    suites_free(judging->suites);
    judge_free(judging->judge);
    if (judging->cbc)
        tested_cbc_free(judging->cbc);
    free(judging->cbc);
    cbc_file_free(judging->file);
    json_decref(judging->cases);
    free(judging);
}

struct judge *judging_judge(struct judging *judging)
{
    return judging->judge;
}

struct suites *judging_suites(struct judging *judging)
{
    return judging->suites;
}

struct children *judging_children(struct judging *judging)
{
    return judging->children;
}

void judging_watch(struct judging *judging, const struct judging_watcher *watcher)
{
    judging->watcher = *watcher;
}
