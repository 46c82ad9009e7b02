#include "report/markup.h"
#include "report/report.h"
#include "results/outcome.h"
#include "results/summary.h"
#include "util/members.h"

struct counts {
    size_t tests, failures, errors, skipped;
};

/* A new string: `name`, with a number after it if `used` has it already. CI servers drop a test whose class and name
 * are those of another. */
static json_t *unique(json_t *used, const char *name)
{
    member_count_up(used, name);
    return member_number(used, name) > 1 ? json_sprintf("%s (%lld)", name, member_number(used, name))
                                         : json_string(name);
}

/* `test` has its `class` and `name`, and what `result` names; that is a failure, an error, a skipped, or empty. */
static void put_test(struct buf *out, json_t *test, const char *result, struct counts *counts)
{
    counts->tests++;
    counts->failures += !strncmp(result, "<failure", strlen("<failure"));
    counts->errors += !strncmp(result, "<error", strlen("<error"));
    counts->skipped += !strncmp(result, "<skipped", strlen("<skipped"));
    put(out, test, "    <testcase classname=\"{class}\" name=\"{name}\">");
    put(out, test, result);
    json_t *recorded = json_object_get(test, "recorded");
    if (recorded)
        put(out, recorded, "<system-out>a person's word, of {time}: {note}</system-out>");
    else
        put_if(out, test, "seen", "<system-out>seen {seen}</system-out>");
    put_if(out, test, "outcome", "<system-out>{outcome}: {reason}</system-out>");
    buf_add_text(out, "</testcase>\n");
    json_decref(test);
}

/* Takes `name`. */
static json_t *test_of(json_t *subject, json_t *class, json_t *name)
{
    json_t *test = json_copy(subject);
    json_object_set(test, "class", class);
    json_object_set_new(test, "name", name);
    return test;
}

static const char *result_of_run(json_t *run)
{
    if (member_is(run, "outcome", "pass") || member_is(run, "outcome", "waived"))
        return "";
    if (member_is(run, "outcome", "open") || member_is(run, "outcome", "not-applicable"))
        return "<skipped message=\"{outcome}: {reason}\"/>";
    return member_is(run, "outcome", "fail") ? "<failure message=\"{reason}\"/>"
                                             : "<error message=\"inconclusive: {reason}\"/>";
}

/* JUnit has no warning and no "not judged", so those are skipped: none of them may count as passed. */
static const char *result_of_check(json_t *check)
{
    if (member_is(check, "result", "fail"))
        return json_object_get(check, "recorded") ? "<failure message=\"{text}\">by a person's word</failure>"
               : *member_text(check, "expected")
                   ? "<failure message=\"{text}\">expected {expected}; seen {seen}</failure>"
                   : "<failure message=\"{text}\">seen {seen}</failure>";
    if (member_is(check, "result", "waived"))
        return "<skipped message=\"waived: {text} ({waiver})\"/>";
    return member_is(check, "result", "pass") ? "" : "<skipped message=\"{result}: {text}\"/>";
}

/* Takes the tests. */
static void put_suite(struct buf *out, json_t *name, json_t *dated, struct counts counts, struct buf *tests)
{
    put(out, name, "  <testsuite name=\"{}\" ");
    buf_printf(out, "tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" ", counts.tests, counts.failures,
               counts.errors, counts.skipped);
    put(out, dated, "timestamp=\"{started}\">\n");
    buf_printf(out, "%s  </testsuite>\n", buf_text(tests));
    buf_free(tests);
}

static void put_live_alerts(struct buf *out, json_t *run)
{
    struct buf sentence = {0};
    summary_describe_live_alerts(run, &sentence);
    if (sentence.len) {
        buf_add_text(out, "    <system-err>");
        put_text(out, buf_text(&sentence));
        buf_add_text(out, "</system-err>\n");
    }
    buf_free(&sentence);
}

static void put_tests_of(struct buf *out, json_t *run, json_t *runs_of_case, json_t *names)
{
    const char *id = member_text(run, "case");
    long long iteration = member_number(json_object_get(run, "iteration"), "number");
    json_t *title = iteration ? json_sprintf("%s iteration %lld", id, iteration) : json_string(id),
           *name = unique(names, text_of(title));
    json_t *class = member_number(runs_of_case, id) > 1 ? name : json_object_get(run, "case"),
           *checks = checks_in_order(run), *ids = json_object();
    struct buf tests = {0};
    struct counts counts = {0};
    put(&tests, run,
        "    <properties><property name=\"point\" value=\"{point}\"/><property name=\"outcome\" "
        "value=\"{outcome}\"/></properties>\n");
    put_test(&tests, test_of(run, class, unique(ids, "verdict")), result_of_run(run), &counts);
    EACH_ITEM (check, checks)
        put_test(&tests, test_of(check, class, unique(ids, member_text(check, "id"))), result_of_check(check), &counts);
    put_list(&tests, json_object_get(run, "notes"), "    <system-out>", "{}\n", "</system-out>\n");
    put_live_alerts(&tests, run);
    put_suite(out, name, run, counts, &tests);
    json_decref(ids);
    json_decref(checks);
    json_decref(name);
    json_decref(title);
}

/* What fails a suite, or leaves it inconclusive, besides its runs. */
static void put_own_tests(struct buf *out, json_t *suite)
{
    json_t *name = json_string("suite");
    struct buf tests = {0};
    struct counts counts = {0};
    put_test(&tests, test_of(suite, name, json_string("complete")),
             *member_text(suite, "stopped")       ? "<error message=\"{stopped}\"/>"
             : member_is(suite, "state", "ended") ? ""
                                                  : "<error message=\"The suite is still going on.\"/>",
             &counts);
    EACH_ITEM (waiver, json_object_get(suite, "waivers"))
        put_test(&tests, test_of(waiver, name, json_sprintf("waiver %zu", waiver_index + 1)),
                 member_flag(waiver, "stale") ? "<failure message=\"This waiver covers no failure: {reason}\"/>" : "",
                 &counts);
    put_list(&tests, json_object_get(suite, "notes"), "    <system-out>", "{}\n", "</system-out>\n");
    put_suite(out, name, suite, counts, &tests);
    json_decref(name);
}

/* Its story is the failure's body, and its chart the test's output. */
static void put_found(struct buf *out, json_t *failure, json_t *runs, struct counts *counts)
{
    counts->tests++;
    counts->failures++;
    put(out, failure, "    <testcase classname=\"exploration\" name=\"{case}\"><failure message=\"{title}\">");
    EACH_ITEM (line, json_object_get(failure, "story")) {
        buf_printf(out, "%zu. ", line_index + 1);
        put(out, line, "{}.\n");
    }
    put(out, failure, "{check}: {seen}.\n{repeatability} To run it again:\n{command}\n</failure><system-out>");
    EACH_ITEM (run, runs) {
        EACH_ITEM (entry, member_number(run, "id") == member_number(failure, "run") ? json_object_get(run, "sequence")
                                                                                    : NULL) {
            buf_printf(out, "%8.3f ", (double)member_number(entry, "offset_ms") / 1000);
            put(out, entry, *member_text(entry, "mme") ? "{kind} {mme}: {text}\n" : "{kind}: {text}\n");
        }
    }
    buf_add_text(out, "</system-out></testcase>\n");
}

/* A test for the whole, one for each failure, and one for each kind of entry, which is skipped if it was not tried. */
static void put_exploration(struct buf *out, json_t *suite, json_t *runs)
{
    json_t *name = json_string("exploration"), *tried = json_string("exploration.tried");
    struct buf tests = {0};
    struct counts counts = {0};
    put_test(&tests, test_of(suite, name, json_string("complete")),
             *member_text(suite, "stopped")        ? "<error message=\"{stopped}\"/>"
             : !member_is(suite, "state", "ended") ? "<error message=\"The exploration is still going on.\"/>"
             : member_is(suite, "verdict", "inconclusive")
                 ? "<error message=\"Too few episodes could be judged.\"/>"
                 : "<system-out>{episodes} episodes, with the seed {seed}</system-out>",
             &counts);
    EACH_ITEM (failure, json_object_get(suite, "failures"))
        put_found(&tests, failure, runs, &counts);
    EACH_ITEM (kind, json_object_get(suite, "tried"))
        put_test(&tests, test_of(kind, tried, json_string(member_text(kind, "kind"))),
                 member_number(kind, "count")    ? "<system-out>{text}: {count} times</system-out>"
                 : *member_text(kind, "why_not") ? "<skipped message=\"not tried: {text}. {why_not}\"/>"
                                                 : "<skipped message=\"not tried: {text}\"/>",
                 &counts);
    put_list(&tests, json_object_get(suite, "notes"), "    <system-out>", "{}\n", "</system-out>\n");
    put_live_alerts(&tests, suite);
    put_suite(out, name, suite, counts, &tests);
    json_decref(name);
    json_decref(tried);
}

static void put_runs(struct buf *out, json_t *suite, json_t *runs)
{
    json_t *runs_of_case = json_object(), *names = json_object();
    EACH_ITEM (run, runs)
        member_count_up(runs_of_case, member_text(run, "case"));
    EACH_ITEM (run, runs)
        put_tests_of(out, run, runs_of_case, names);
    if (suite &&
        (*member_text(suite, "stopped") || !member_is(suite, "state", "ended") ||
         json_array_size(json_object_get(suite, "waivers")) || json_array_size(json_object_get(suite, "notes"))))
        put_own_tests(out, suite);
    json_decref(runs_of_case);
    json_decref(names);
}

void report_junit(json_t *suite, json_t *runs, struct buf *out)
{
    buf_add_text(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"mmesim\">\n");
    (summary_is_exploration(suite) ? put_exploration : put_runs)(out, suite, runs);
    buf_add_text(out, "</testsuites>\n");
}
