/* Reports on runs and suites, and comparisons. The signalling thread only shares what the judge holds. A reader takes
 * the rest from the journal, and gives a report out a part at a time.
 *
 * `call->gathered` has `packed`, the judge's runs; `suite` and `before`, if it remembers them; and for runs that are no
 * suite, `cases`, `conditions`, `earlier`, any `cases_by_radio`, and any `ids` that were chosen. */
#include <inttypes.h>

#include "explore/story.h"
#include "http/routes.h"
#include "report/report.h"
#include "results/comparison.h"
#include "results/packed_run.h"
#include "results/run_result.h"
#include "runs/suite.h"
#include "store/read.h"
#include "util/limits.h"
#include "util/members.h"
#include "util/text.h"

static json_t *load_run(void *context, uint64_t id)
{
    struct call *call = context;
    json_t *run = journal_saved(journal_reader(call->api->scene.journal), SHELF_RUNS, id, &call->problem);
    if (!json_is_object(run))
        return NULL;
    run_upgrade(run);
    return run;
}

static struct run_source source_of(struct call *call)
{
    return (struct run_source){json_object_get(call->gathered, "packed"), call, load_run};
}

static void free_report(void *report)
{
    report_free(report);
}

static enum place continue_report(struct call *call)
{
    struct run_source source = source_of(call);
    if (!report_continue(call->reply.stream, &source, &call->reply.body))
        reply_end_stream(&call->reply);
    return reply_body(call, strstr(call->route->path, "junit") ? "application/xml" : "text/html; charset=utf-8");
}

/* Takes the subject. With `all_needed`, a run that is nowhere is an error. */
static enum place begin_report(struct call *call, json_t *subject, bool all_needed)
{
    struct run_source source = source_of(call);
    bool junit = strstr(call->route->path, "junit");
    int form = FORM_USUAL;
    struct report *report =
        field_choice(FIELD(&call->query, "form"), report_form_names, &form)
            ? report_begin(junit ? REPORT_JUNIT : REPORT_HTML, form, subject, &source, &call->reply.body)
            : NULL;
    json_decref(subject);
    if (!report)
        return reply_problem(call, 400);
    call->reply.stream = report;
    call->reply.free_stream = free_report;
    uint64_t missing = report_missing(report);
    if (all_needed && missing)
        return *call->problem.text ? reply_problem(call, 503)
                                   : reply_error(call, 404, "there is no run %" PRIu64, missing);
    if (!junit)
        call->reply.policy = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; "
                             "frame-ancestors 'none'";
    return continue_report(call);
}

static bool read_run_ids(const struct field *field, struct arena *arena, json_t *ids)
{
    char *rest = arena_strdup(arena, json_string_value(field->value));
    for (const char *word; (word = strsep(&rest, ","));) {
        uint64_t id;
        if (!text_to_number(word, &id) || id > INT64_MAX || json_array_size(ids) == LIMIT_REPORT_RUNS)
            return field_expected(field, "at most %d ids of runs, parted by commas", LIMIT_REPORT_RUNS);
        json_array_append_new(ids, json_integer((json_int_t)id));
    }
    return true;
}

static enum place gather_runs(struct call *call)
{
    const struct scene *scene = &call->api->scene;
    const struct field *chosen = FIELD(&call->query, "runs");
    if (*call->name && !route_read_id(call, "run"))
        return PLACE_WEB;
    json_t *ids = *call->name ? json_pack("[I]", (json_int_t)call->id) : chosen->value ? json_array() : NULL;
    call->gathered =
        json_pack("{so so* so so sI so*}", "packed", judge_packed_runs(scene->judge), "cases_by_radio",
                  judge_cases_by_radio(scene->judge), "cases", suites_case_ids(scene->suites), "conditions",
                  suites_conditions(scene->suites), "earlier", (json_int_t)judge_earlier_run(scene->judge), "ids", ids);
    return chosen->value && !read_run_ids(chosen, &call->arena, ids) ? reply_problem(call, 400) : mark_journal(call);
}

static bool is_lower(json_t *id, json_t *other)
{
    return json_integer_value(id) < json_integer_value(other);
}

/* A new array of the latest runs, of the journal and of the judge: a full disk leaves some with the judge alone. It
 * counts the others in `gaps`. NULL if the journal cannot be read. */
static json_t *latest_runs(struct call *call, struct journal_reader *reader, json_t *gaps)
{
    uint64_t stored, let_go = journal_status(call->api->scene.journal).runs_let_go;
    json_t *ids = journal_saved_ids(reader, SHELF_RUNS, INT64_MAX, LIMIT_REPORT_RUNS, &stored, &call->problem),
           *unstored = json_copy(json_object_get(call->gathered, "packed"));
    uint64_t left_out = stored - json_array_size(ids);
    EACH_ITEM (id, ids)
        packed_runs_drop(unstored, (uint64_t)json_integer_value(id));
    for (void *at = json_object_iter(unstored); ids && at; at = json_object_iter_next(unstored, at)) {
        json_array_append(ids, json_object_get(packed_run_brief(json_object_iter_value(at)), "id"));
        let_go -= let_go > 0;
    }
    json_decref(unstored);
    sort_items(ids, is_lower);
    for (; json_array_size(ids) > LIMIT_REPORT_RUNS; left_out++)
        json_array_remove(ids, 0);
    json_object_update_new(gaps,
                           json_pack("{sI sI}", "left_out", (json_int_t)left_out, "not_kept", (json_int_t)let_go));
    return ids;
}

static enum place report_runs(struct call *call)
{
    if (call->reply.stream)
        return continue_report(call);
    struct journal_reader *reader = await_journal(call);
    if (!reader)
        return PLACE_WEB;
    json_t *gathered = call->gathered, *chosen = json_object_get(gathered, "ids"),
           *more = json_pack("{sO sO*}", "earlier", json_object_get(gathered, "earlier"), "cases_by_radio",
                             json_object_get(gathered, "cases_by_radio")),
           *ids = chosen ? json_incref(chosen) : latest_runs(call, reader, more);
    if (!ids) {
        json_decref(more);
        return reply_problem(call, 503);
    }
    json_t *subject = report_subject(ids, json_incref(json_object_get(gathered, "cases")),
                                     json_incref(json_object_get(gathered, "conditions")));
    json_object_update_new(subject, more);
    return begin_report(call, subject, chosen);
}

static enum place gather_suite(struct call *call)
{
    const struct scene *scene = &call->api->scene;
    if (!route_read_id(call, "suite"))
        return PLACE_WEB;
    call->gathered =
        json_pack("{so so*}", "packed", judge_packed_runs(scene->judge), "suite", suites_json(scene->suites, call->id));
    return mark_journal(call);
}

/* A new reference; or NULL, with the reply set. The judge's is the truer, since the journal's disk may be full. */
static json_t *take_suite(struct call *call, const char *key, uint64_t id)
{
    json_t *suite = json_incref(json_object_get(call->gathered, key));
    json_object_del(call->gathered, key);
    return suite ? suite : route_stored(call, SHELF_SUITES, id);
}

static enum place report_suite(struct call *call)
{
    if (call->reply.stream)
        return continue_report(call);
    json_t *suite = await_journal(call) ? take_suite(call, "suite", call->id) : NULL;
    return suite ? begin_report(call, suite, false) : PLACE_WEB;
}

static enum place read_found_cases(struct call *call)
{
    json_t *suite = take_suite(call, "suite", call->id);
    if (!suite)
        return PLACE_WEB;
    story_write_cases(json_object_get(suite, "failures"), &call->reply.body);
    json_decref(suite);
    return reply_body(call, "application/yaml");
}

static enum place gather_two_suites(struct call *call)
{
    const struct suites *suites = call->api->scene.suites;
    uint32_t with = 0;
    if (!route_read_id(call, "suite"))
        return PLACE_WEB;
    if (!field_number(FIELD(&call->query, "with"), 1, UINT32_MAX, &with))
        return reply_problem(call, 400);
    call->gathered = json_pack("{sI so* so*}", "with", (json_int_t)with, "suite", suites_json(suites, call->id),
                               "before", with ? suites_json(suites, with) : suites_before(suites, call->id));
    return mark_journal(call);
}

/* A new reference; or NULL, with the reply set. */
static json_t *take_suite_before(struct call *call)
{
    uint64_t with = (uint64_t)member_number(call->gathered, "with");
    if (with || json_object_get(call->gathered, "before"))
        return take_suite(call, "before", with);
    struct journal_reader *reader = await_journal(call);
    if (!reader)
        return NULL;
    for (uint64_t id = call->id; id-- > 1;) {
        json_t *suite = journal_saved(reader, SHELF_SUITES, id, &call->problem);
        if (!suite)
            reply_problem(call, 503);
        if (!suite || (json_is_object(suite) && !summary_is_exploration(suite)))
            return suite;
        json_decref(suite);
    }
    reply_error(call, 404, "there is no suite before suite %" PRIu64, call->id);
    return NULL;
}

static enum place compare_suites(struct call *call)
{
    json_t *new = take_suite(call, "suite", call->id), *old = new ? take_suite_before(call) : NULL;
    if (old && (summary_is_exploration(old) || summary_is_exploration(new)))
        reply_error(call, 409, "an exploration cannot be compared, since its episodes differ each time");
    else if (old)
        reply_json(call, 200, suites_compare(old, new));
    json_decref(old);
    json_decref(new);
    return PLACE_WEB;
}

const struct http_route report_routes[] = {
    {"GET", API "/runs/{id}/report.html", NAMES("form"), .act = gather_runs, .read = report_runs},
    {"GET", API "/report.html", NAMES("runs", "form"), .act = gather_runs, .read = report_runs},
    {"GET", API "/junit.xml", NAMES("runs"), .act = gather_runs, .read = report_runs},
    {"GET", API "/suites/{id}/report.html", NAMES("form"), .act = gather_suite, .read = report_suite},
    {"GET", API "/suites/{id}/junit.xml", .act = gather_suite, .read = report_suite},
    {"GET", API "/suites/{id}/found.yaml", .act = gather_suite, .read = read_found_cases},
    {"GET", API "/suites/{id}/comparison", NAMES("with"), .act = gather_two_suites, .read = compare_suites},
    {0},
};
