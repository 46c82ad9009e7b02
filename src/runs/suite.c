#include "runs/suite.h"

#include "explore/explorer.h"
#include "results/summary.h"
#include "runs/conditions.h"
#include "util/members.h"

struct suites {
    struct judge *judge;
    json_t *cases;
    struct tested_cbc *cbc;
    struct suites_host host;
    json_t *all, *recalled; /* oldest first */
    uint64_t last;

    /* The one that is going on. */
    json_t *current;  /* borrowed from `all`; or NULL */
    json_t *requests; /* for its runs */
    size_t next;
    sim_time started;
    struct explorer *explorer; /* in place of those, if it is an exploration */
    json_t *episode;           /* a run that has ended, for the explorer to take; or NULL */
};

struct suites *suites_new(struct judge *judge, json_t *cases, struct tested_cbc *cbc, uint64_t last,
                          const struct suites_host *host)
{
    struct suites *suites = xmalloc(sizeof *suites);
    *suites = (struct suites){.judge = judge,
                              .cases = json_incref(cases),
                              .cbc = cbc,
                              .host = *host,
                              .all = json_array(),
                              .recalled = json_array(),
                              .last = last};
    return suites;
}

void suites_free(struct suites *suites)
{
    if (!suites)
        return;
    json_decref(suites->cases);
    json_decref(suites->all);
    json_decref(suites->recalled);
    json_decref(suites->requests);
    json_decref(suites->episode);
    explorer_free(suites->explorer);
    free(suites);
}

/* Takes the reference. */
static void remember(json_t *list, json_t *suite)
{
    json_array_append_new(list, suite);
    if (json_array_size(list) > KEPT_SUITES)
        json_array_remove(list, 0);
}

static void tell(struct suites *suites, json_t *suite)
{
    summary_make(suite);
    judge_touch(suites->judge);
    suites->host.changed(suites->host.context, suite);
}

static void mark_ended(json_t *suite, sim_time now)
{
    json_object_update_new(suite, json_pack("{ss ss sn}", "state", "ended", "ended", instant_text(now).text, "run"));
}

void suites_restore(struct suites *suites, sim_time now, json_t *saved)
{
    if (member_number(saved, "id") <= 0 || !json_is_array(json_object_get(saved, "runs")))
        return;
    json_t *suite = summary_copy(saved);
    remember(suites->all, suite);
    if (member_is(suite, "state", "ended"))
        return;
    mark_ended(suite, now);
    json_object_set_new(suite, "stopped", json_string("The simulator ended during the suite, without warning."));
    tell(suites, suite);
}

static json_t *read_globs(const struct suites *suites, const struct field *only)
{
    json_t *globs = json_array();
    for (size_t i = 0; i < field_count(only); i++)
        add_words(text_of(ITEM(only, i)->value), globs);
    bool good =
        !only->value || json_array_size(globs) || field_expected(only, "the ids of cases, or globs such as START-*");
    EACH_ITEM (glob, globs) {
        json_t *alone = json_pack("[O]", glob);
        bool named = false, found = false;
        EACH_ITEM (test_case, suites->cases) {
            named |= only_names(alone, member_text(test_case, "id"), SIZE_MAX);
            for (size_t row = 0; row <= json_array_size(json_object_get(test_case, "iterations")); row++)
                found |= only_names(alone, member_text(test_case, "id"), row);
        }
        json_decref(alone);
        good = good && (found || field_fail(only, "\"%.80s\" names no %s; \"mmesim cases\" lists them", text_of(glob),
                                            named ? "iteration that the case has" : "case"));
    }
    if (good)
        return globs;
    json_decref(globs);
    return NULL;
}

/* The CBC's; or with no CBC file, the profile's. */
static enum coverage radios_at_hand(const struct suites *suites)
{
    const struct setup *setup = sim_setup(judge_sim(suites->judge));
    return suites->cbc                               ? suites->cbc->radios
           : !setup_has_radio(setup, NULL, RADIO_NR) ? ON_LTE
           : setup_has_radio(setup, NULL, RADIO_LTE) ? ON_BOTH
                                                     : ON_NR;
}

/* Whether the iteration has a run that is on `on`, where there are those radios. */
static bool has_run(json_t *test_case, size_t row, enum coverage on, enum coverage radios)
{
    return coverage_join(on, radios) == radios && case_coverage(test_case, row, first_radio(on)) == on;
}

static size_t count_runs(json_t *test_case, enum coverage radios)
{
    size_t rows = json_array_size(json_object_get(test_case, "iterations")), count = 0;
    for (size_t row = rows > 0; row <= rows; row++)
        for (enum coverage on = 0; on <= ON_BOTH; on++)
            count += has_run(test_case, row, on, radios);
    return count;
}

json_t *suites_case_ids(const struct suites *suites)
{
    json_t *ids = json_array();
    EACH_ITEM (test_case, suites->cases)
        if (count_runs(test_case, radios_at_hand(suites)))
            json_array_append_new(ids, json_string(member_text(test_case, "id")));
    return ids;
}

static bool read_radios(const struct suites *suites, const struct field *field, enum coverage *radios)
{
    enum radio radio = RADIO_LTE;
    *radios = radios_at_hand(suites);
    if (!field->value || !field_radio(field, &radio))
        return !field->value;
    bool has = covers(*radios, radio);
    *radios = (enum coverage)radio;
    return has || field_fail(field, "this needs %s among the CBC file's \"radios\", and an %s in the profile",
                             radio_names[radio], mme_noun(radio));
}

static void add_requests(const struct field *suite, json_t *test_case, size_t row, enum coverage radios,
                         json_t *requests)
{
    for (enum coverage on = 0; on <= ON_BOTH; on++)
        if (has_run(test_case, row, on, radios))
            json_array_append_new(requests,
                                  json_pack("{ss so ss sO? sO?}", "case", member_text(test_case, "id"), "iteration",
                                            row ? json_integer((json_int_t)row) : json_null(), "radio",
                                            coverage_names[on], "settle", FIELD(suite, "settle")->value, "timeout",
                                            FIELD(suite, "timeout")->value));
}

/* A new array, with a request for each run, and in `*scope` a new object that says what those cover; or NULL. */
static json_t *plan_runs(const struct suites *suites, const struct field *request, json_t **scope)
{
    int every_row = 0;
    sim_time duration;
    size_t all_runs = 0;
    enum coverage radios;
    if (!field_object(request, "a suite", NAMES("only", "iterations", "radio", "settle", "timeout")) ||
        !field_choice(FIELD(request, "iterations"), NAMES("one", "all"), &every_row) ||
        !read_radios(suites, FIELD(request, "radio"), &radios) ||
        !field_duration(FIELD(request, "settle"), &duration) || !field_duration(FIELD(request, "timeout"), &duration))
        return NULL;
    json_t *globs = read_globs(suites, FIELD(request, "only")), *requests = globs ? json_array() : NULL;
    EACH_ITEM (test_case, globs ? suites->cases : NULL) {
        const char *id = member_text(test_case, "id");
        size_t rows = json_array_size(json_object_get(test_case, "iterations")), before = json_array_size(requests);
        bool whole = !json_array_size(globs) || only_names(globs, id, 0);
        for (size_t row = 0; row <= rows; row++)
            if (row ? (whole && every_row) || only_names(globs, id, row) : whole && !(rows && every_row))
                add_requests(request, test_case, row, radios, requests);
        all_runs += json_array_size(requests) == before ? 0 : count_runs(test_case, radios);
    }
    if (globs && !json_array_size(requests)) {
        field_fail(FIELD(request, "only"), "none of those cases is run on %s alone", coverage_names[radios]);
        json_decref(globs);
        json_decref(requests);
        return NULL;
    }
    if (globs)
        *scope =
            json_pack("{so so ss sI so* so* so*}", "cases", suites_case_ids(suites), "only", globs, "iterations",
                      every_row ? "all" : "one", "all_runs", (json_int_t)all_runs, "radio",
                      json_copy(FIELD(request, "radio")->value), "settle", json_copy(FIELD(request, "settle")->value),
                      "timeout", json_copy(FIELD(request, "timeout")->value));
    return requests;
}

static json_t *describe_cbc(const struct capabilities *capabilities)
{
    json_t *cannot = json_array(), *fixed = json_object_get(capabilities->written, "fixed");
    for (unsigned ability = 0; ability_names[ability]; ability++)
        if (!cbc_can(capabilities, ability))
            json_array_append_new(cannot, json_string(ability_names[ability]));
    return json_pack("{ss so so}", "name", capabilities->name, "cannot", cannot, "fixed",
                     json_is_object(fixed) ? json_deep_copy(fixed) : json_object());
}

/* Takes the requests with their scope, or the explorer. The other is NULL. */
static enum judge_start start(struct suites *suites, sim_time now, json_t *requests, json_t *scope,
                              struct explorer *explorer, uint64_t *id, struct problem *problem)
{
    if (!suites->cbc || suites->current || judge_current(suites->judge)) {
        if (!suites->cbc)
            problem_set(problem, "%s needs a CBC file; start mmesim with --cbc",
                        explorer ? "an exploration" : "a suite");
        else
            problem_set(problem, "%s is going on; finish it first",
                        suites->explorer  ? "an exploration"
                        : suites->current ? "a suite"
                                          : "a run");
        json_decref(requests);
        json_decref(scope);
        explorer_free(explorer);
        return suites->cbc ? JUDGE_BUSY : JUDGE_CANNOT_STAGE;
    }
    const struct capabilities *capabilities = suites->cbc->capabilities;
    *id = ++suites->last;
    /* clang-format off */
    suites->current = json_pack("{sI ss ss sn ss sn sn so so* so sI sn sf so s[] s[]}",
        "id", (json_int_t)*id,
        "kind", explorer ? "exploration" : "suite",
        "state", "running",
        "verdict",
        "started", instant_text(now).text,
        "ended", "stopped",
        "cbc", describe_cbc(capabilities),
        "scope", scope,
        "conditions", conditions_json(suites->cbc->sim, suites->cbc),
        "planned", (json_int_t)json_array_size(requests),
        "run",
        "seconds", 0.0,
        "waivers", json_deep_copy(capabilities->waivers),
        "notes", "runs");
    /* clang-format on */
    remember(suites->all, suites->current);
    json_decref(suites->requests);
    suites->requests = requests;
    suites->explorer = explorer;
    suites->next = 0;
    suites->started = now;
    tested_cbc_start_afresh(suites->cbc, *id);
    suites_tick(suites, now);
    return JUDGE_STARTED;
}

enum judge_start suites_start(struct suites *suites, sim_time now, const struct field *request, uint64_t *id)
{
    json_t *scope = NULL, *requests = plan_runs(suites, request, &scope);
    return requests ? start(suites, now, requests, scope, NULL, id, request->problem) : JUDGE_BAD_REQUEST;
}

enum judge_start suites_explore(struct suites *suites, sim_time now, const struct field *request, uint64_t *id)
{
    struct explorer *explorer = explorer_new(request, suites->cbc ? &suites->cbc->binding : NULL, now);
    return explorer ? start(suites, now, NULL, NULL, explorer, id, request->problem) : JUDGE_BAD_REQUEST;
}

static json_t *find(const struct suites *suites, uint64_t id)
{
    EACH_ITEM (suite, suites->all)
        if ((uint64_t)member_number(suite, "id") == id)
            return suite;
    EACH_ITEM (suite, suites->recalled)
        if ((uint64_t)member_number(suite, "id") == id)
            return suite;
    return NULL;
}

void suites_recall(struct suites *suites, json_t *saved)
{
    if (json_is_array(json_object_get(saved, "runs")) && !find(suites, (uint64_t)member_number(saved, "id")))
        remember(suites->recalled, summary_copy(saved));
}

void suites_see_run(struct suites *suites, json_t *run)
{
    json_t *suite = find(suites, (uint64_t)member_number(run, "suite"));
    if (!suite || !member_is(run, "state", "ended"))
        return;
    if (json_object_get(run, "episode")) {
        suites->episode = json_incref(run);
        return;
    }
    summary_take_run(suite, run);
    if (suite != suites->current)
        tell(suites, suite);
}

static void stop(struct suites *suites, const char *why)
{
    if (!*member_text(suites->current, "stopped"))
        json_object_set_new(suites->current, "stopped", json_string(why));
}

/* Each gives the id of the run that it has started, or 0. */
static uint64_t start_next_case(struct suites *suites, sim_time now)
{
    struct problem problem;
    struct field request = field_root(json_array_get(suites->requests, suites->next++), &problem);
    uint64_t run = 0;
    suites->cbc->more_runs = suites->next < json_array_size(suites->requests);
    if (request.value && !*member_text(suites->current, "stopped") &&
        judge_start(suites->judge, now, &request, &run) != JUDGE_STARTED)
        stop(suites, problem_describe(&problem));
    return run;
}

static uint64_t start_next_episode(struct suites *suites, sim_time now)
{
    struct explorer *explorer = suites->explorer;
    struct explorer_order order = {0};
    struct problem problem;
    uint64_t run = 0;
    if (suites->episode) {
        if (*member_text(suites->episode, "interrupted"))
            stop(suites, member_text(suites->episode, "interrupted"));
        explorer_take(explorer, now, suites->episode);
        json_decref(suites->episode);
        suites->episode = NULL;
    }
    if (explorer_halt(explorer))
        stop(suites, explorer_halt(explorer));
    if (!*member_text(suites->current, "stopped") && explorer_next(explorer, now, &order)) {
        suites->cbc->needs_restart = order.afresh;
        suites->cbc->binding.cases = order.turn;
        suites->cbc->more_runs = explorer_goes_on(explorer, now);
        if (judge_start_episode(suites->judge, now, order.test_case, order.settle, &run, &problem) != JUDGE_STARTED)
            stop(suites, problem_describe(&problem));
    }
    if (!run)
        explorer_stop(explorer, now);
    json_t *found = explorer_take_found_run(explorer);
    if (found)
        judge_keep(suites->judge, found);
    json_decref(found);
    return run;
}

void suites_tick(struct suites *suites, sim_time now)
{
    json_t *suite = suites->current;
    if (suites->explorer)
        suites->cbc->more_runs = explorer_goes_on(suites->explorer, now);
    if (!suite || judge_current(suites->judge))
        return;
    if (suites->cbc->known.halt)
        stop(suites, suites->cbc->known.halt);
    uint64_t run = suites->explorer ? start_next_episode(suites, now) : start_next_case(suites, now);
    conditions_note_links(json_object_get(suite, "conditions"), suites->cbc->sim);
    json_t *notes = json_array();
    tested_cbc_add_notes(suites->cbc, notes);
    if (suites->explorer)
        explorer_describe(suites->explorer, suite, notes);
    json_object_update_new(suite, json_pack("{sI sf so}", "run", (json_int_t)run, "seconds",
                                            duration_seconds(now - suites->started), "notes", notes));
    if (!run) {
        mark_ended(suite, now);
        explorer_free(suites->explorer);
        suites->explorer = NULL;
        suites->current = NULL;
        suites->cbc->suite = 0;
    }
    tell(suites, suite);
}

void suites_stop(struct suites *suites, sim_time now, const char *why)
{
    if (suites->current)
        stop(suites, why);
    judge_interrupt(suites->judge, now, why);
    suites_tick(suites, now);
}

void suites_disturb(struct suites *suites, sim_time now, const char *why)
{
    if (suites->current || judge_is_driving(suites->judge))
        suites_stop(suites, now, why);
}

uint64_t suites_current(const struct suites *suites)
{
    return (uint64_t)member_number(suites->current, "id");
}

const char *suites_cbc(const struct suites *suites)
{
    return suites->cbc ? suites->cbc->capabilities->name : NULL;
}

json_t *suites_json(const struct suites *suites, uint64_t id)
{
    return summary_copy(find(suites, id));
}

json_t *suites_before(const struct suites *suites, uint64_t id)
{
    json_t *before = NULL;
    EACH_ITEM (suite, suites->all)
        if ((uint64_t)member_number(suite, "id") < id && !summary_is_exploration(suite))
            before = suite;
    return summary_copy(before);
}

json_t *suites_conditions(const struct suites *suites)
{
    return conditions_json(judge_sim(suites->judge), suites->cbc);
}

json_t *suites_list_json(const struct suites *suites)
{
    json_t *list = json_array();
    EACH_ITEM (suite, suites->all)
        json_array_append_new(list, suite_brief(suite));
    return list;
}
