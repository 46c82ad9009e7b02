/* Test cases, their runs, and suites. A run or a suite that the judge has forgotten comes from the journal. */
#include <inttypes.h>
#include <string.h>

#include "http/page.h"
#include "http/routes.h"
#include "results/outcome.h"
#include "runs/suite.h"
#include "store/read.h"
#include "util/members.h"

static enum place list_cases(struct call *call)
{
    if (!judge_prepare_cases(call->api->scene.judge, NULL))
        return PLACE_SIGNALLING;
    return reply_array(call, judge_cases_json(call->api->scene.judge));
}

static enum place get_case(struct call *call)
{
    if (!judge_prepare_cases(call->api->scene.judge, call->name))
        return PLACE_SIGNALLING;
    json_t *found = judge_case_json(call->api->scene.judge, call->name);
    return found ? reply_json(call, 200, found) : reply_error(call, 404, "there is no case \"%.80s\"", call->name);
}

static uint64_t id_of(const json_t *run)
{
    return (uint64_t)json_integer_value(json_object_get(run, "id"));
}

/* Takes the list, whose cursor is an id. */
static enum place reply_by_id(struct call *call, json_t *list)
{
    call->gathered = list;
    struct page page;
    uint64_t after = 0;
    if (!page_open(&page, &call->query, &after))
        return reply_problem(call, 400);
    for (size_t i = 0; i < json_array_size(call->gathered); i++) {
        json_t *run = json_array_get(call->gathered, i);
        if (id_of(run) <= after)
            continue;
        if (page_is_full(&page))
            return reply_page(call, &page, json_integer((json_int_t)after));
        page_add(&page, json_incref(run));
        after = id_of(run);
    }
    return reply_page(call, &page, NULL);
}

static enum place list_runs(struct call *call)
{
    return FIELD(&call->query, "before")->value ? mark_journal(call)
                                                : reply_by_id(call, judge_runs_json(call->api->scene.judge));
}

/* Each is read whole for its brief, so a page of them is short. */
static enum place read_older(struct call *call)
{
    enum { USUAL = 30, MOST = 100 };
    enum shelf shelf = strstr(call->route->path, "suites") ? SHELF_SUITES : SHELF_RUNS;
    uint32_t before = 0, limit = USUAL;
    if (!field_number(FIELD(&call->query, "before"), 1, UINT32_MAX, &before) ||
        !field_number(FIELD(&call->query, "limit"), 1, MOST, &limit) ||
        !field_lacks(&call->query, NAMES("after"), "does not go with \"before\""))
        return reply_problem(call, 400);
    struct journal_reader *reader = await_journal(call);
    if (!reader)
        return PLACE_WEB;
    if (!(call->gathered = journal_saved_ids(reader, shelf, before, limit, NULL, &call->problem)))
        return reply_problem(call, 503);
    struct page page = {0};
    EACH_ITEM (id, call->gathered) {
        json_t *saved = route_stored(call, shelf, (uint64_t)json_integer_value(id));
        if (!saved) {
            json_decref(page.items);
            return PLACE_WEB;
        }
        page_add(&page, shelf == SHELF_RUNS ? run_brief(saved) : suite_brief(saved));
        json_decref(saved);
    }
    return reply_page(call, &page, NULL);
}

static void discard_order(void *order)
{
    run_order_free(order);
}

static enum place read_order(struct call *call)
{
    call->prepared = run_order_read(call->api->scene.judge, &call->body);
    call->discard = discard_order;
    return call->prepared ? PLACE_SIGNALLING : reply_problem(call, 400);
}

static enum place start_run(struct call *call)
{
    struct judge *judge = call->api->scene.judge;
    enum judge_start outcome = judge_start_order(judge, call->now, call->prepared, &call->id, &call->problem);
    if (outcome != JUDGE_STARTED)
        return reply_problem(call, outcome == JUDGE_BAD_REQUEST ? 400 : 409);
    return reply_json(call, 201, judge_run_json(judge, call->id));
}

static enum place get_run(struct call *call)
{
    const struct judge *judge = call->api->scene.judge;
    if (!route_read_id(call, "run"))
        return PLACE_WEB;
    if (call->id && call->id == judge_current(judge) && call_may_wait(call))
        return PLACE_PARKED;
    json_t *run = judge_run_json(judge, call->id);
    return run ? reply_json(call, 200, run) : mark_journal(call);
}

/* A driven run first cancels its alerts, which the call waits for. */
static enum place finish_run(struct call *call)
{
    struct judge *judge = call->api->scene.judge;
    if (!route_read_id(call, "run"))
        return PLACE_WEB;
    if (!call->steps) {
        judge_finish(judge, call->now, call->id);
        call->deadline = call->now + MINUTE;
    }
    return get_run(call);
}

json_t *route_stored(struct call *call, enum shelf shelf, uint64_t id)
{
    struct journal_reader *reader = await_journal(call);
    if (!reader)
        return NULL;
    json_t *saved = journal_saved(reader, shelf, id, &call->problem);
    if (json_is_object(saved) && shelf == SHELF_RUNS)
        run_upgrade(saved);
    if (json_is_object(saved))
        return saved;
    if (saved)
        reply_error(call, 404, "there is no %s %" PRIu64, shelf == SHELF_RUNS ? "run" : "suite", id);
    else
        reply_problem(call, 503);
    json_decref(saved);
    return NULL;
}

static enum place read_run(struct call *call)
{
    json_t *run = route_stored(call, SHELF_RUNS, call->id);
    return run ? reply_json(call, 200, run) : PLACE_WEB;
}

/* `call->gathered` holds the `word`. Where the judge has forgotten the run, or its suite, the journal adds those. */
static enum place take_word(struct call *call)
{
    const struct scene *scene = &call->api->scene;
    if (!call->steps) {
        if (!route_read_id(call, "run"))
            return PLACE_WEB;
        json_t *run = judge_run_json(scene->judge, call->id);
        uint64_t of_suite = (uint64_t)member_number(run, "suite");
        json_t *suite = suites_json(scene->suites, of_suite);
        bool known = run && (suite || !of_suite);
        json_decref(suite);
        call->gathered = json_pack("{sO so*}", "word", call->body.value, "run", run);
        if (!known)
            return mark_journal(call);
    }
    suites_recall(scene->suites, json_object_get(call->gathered, "suite"));
    struct field word = field_root(json_object_get(call->gathered, "word"), &call->problem);
    json_t *run = judge_take_word(scene->judge, call->now, call->id, json_object_get(call->gathered, "run"), &word);
    return run ? reply_json(call, 200, run) : reply_problem(call, 400);
}

static enum place fetch_for_word(struct call *call)
{
    if (!json_object_get(call->gathered, "run") &&
        json_object_set_new(call->gathered, "run", route_stored(call, SHELF_RUNS, call->id)))
        return PLACE_WEB;
    uint64_t suite = (uint64_t)member_number(json_object_get(call->gathered, "run"), "suite");
    struct journal_reader *reader = await_journal(call);
    if (reader &&
        json_object_set_new(call->gathered, "suite", journal_saved(reader, SHELF_SUITES, suite, &call->problem)))
        return reply_problem(call, 503);
    return reader ? PLACE_SIGNALLING : PLACE_WEB;
}

static enum place list_suites(struct call *call)
{
    return FIELD(&call->query, "before")->value ? mark_journal(call)
                                                : reply_by_id(call, suites_list_json(call->api->scene.suites));
}

static enum place start_suite(struct call *call)
{
    struct suites *suites = call->api->scene.suites;
    enum judge_start outcome = (strstr(call->route->path, "explorations") ? suites_explore : suites_start)(
        suites, call->now, &call->body, &call->id);
    if (outcome != JUDGE_STARTED)
        return reply_problem(call, outcome == JUDGE_BAD_REQUEST ? 400 : 409);
    return reply_json(call, 201, suites_json(suites, call->id));
}

static enum place get_suite(struct call *call)
{
    const struct suites *suites = call->api->scene.suites;
    if (!route_read_id(call, "suite"))
        return PLACE_WEB;
    if (call->id && call->id == suites_current(suites) && call_may_wait(call))
        return PLACE_PARKED;
    json_t *suite = suites_json(suites, call->id);
    return suite ? reply_json(call, 200, suite) : mark_journal(call);
}

static enum place finish_suite(struct call *call)
{
    struct suites *suites = call->api->scene.suites;
    if (!route_read_id(call, "suite"))
        return PLACE_WEB;
    if (!call->steps && call->id && call->id == suites_current(suites)) {
        suites_stop(suites, call->now, "The suite was finished early.");
        call->deadline = call->now + MINUTE;
    }
    return get_suite(call);
}

static enum place read_suite(struct call *call)
{
    json_t *suite = route_stored(call, SHELF_SUITES, call->id);
    return suite ? reply_json(call, 200, suite) : PLACE_WEB;
}

const struct http_route judge_routes[] = {
    {"GET", API "/cases", NAMES(PAGE_KEYS), .act = list_cases},
    {"GET", API "/cases/{id}", .act = get_case},
    {"GET", API "/runs", NAMES(PAGE_KEYS, "before"), .act = list_runs, .read = read_older},
    {"POST", API "/runs", .flags = ROUTE_BODY, .local = read_order, .act = start_run},
    {"GET", API "/runs/{id}", NAMES("wait"), .act = get_run, .read = read_run},
    {"POST", API "/runs/{id}/finish", .act = finish_run, .read = read_run},
    {"POST", API "/runs/{id}/checks", .flags = ROUTE_BODY, .act = take_word, .read = fetch_for_word},
    {"GET", API "/suites", NAMES(PAGE_KEYS, "before"), .act = list_suites, .read = read_older},
    {"POST", API "/suites", .flags = ROUTE_BODY, .act = start_suite},
    {"POST", API "/explorations", .flags = ROUTE_BODY, .act = start_suite},
    {"GET", API "/suites/{id}", NAMES("wait"), .act = get_suite, .read = read_suite},
    {"POST", API "/suites/{id}/finish", .act = finish_suite, .read = read_suite},
    {0},
};
