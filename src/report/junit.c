/* GitLab shows only the body of a failure, an error or a skip, while others lead with its `message`, so each has both.
 * GitHub's dorny/test-reporter needs a `time` on every test and suite. */
#include "report/markup.h"
#include "report/writer.h"
#include "results/causes.h"
#include "results/outcome.h"
#include "results/run_radio.h"
#include "results/summary.h"
#include "util/members.h"

#define RESULT(tag, text) "<" tag " message=\"" text "\">" text "</" tag ">"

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

/* The rest of a verdict's body: each cause in the run, with what it would do. It closes what result_of_run opens. */
static void put_failures(struct buf *out, json_t *test)
{
    json_t *failures = member_is(test, "outcome", "fail") ? json_object_get(test, "failures") : NULL;
    EACH_ITEM (lead, failures) {
        if (!failure_is_cause(failures, lead))
            continue;
        put(out, lead, "\n\n{id}: {text}\n");
        put(out, lead, *member_text(lead, "expected") ? "expected {expected}; seen {seen}\n" : "seen {seen}\n");
        json_t *cause = lead_describe(test, lead, failure_fault(failures, lead));
        put(out, cause, "{effect}");
        json_decref(cause);
        put_list(out, json_object_get(lead, "log"), "\nThe CBC's log of that time:", "\n{}", "");
    }
    buf_add_text(out, member_is(test, "outcome", "fail") ? "</failure>" : "");
}

/* `test` has its `class` and `name`, and what `result` names; that is a failure, an error, a skipped, or empty. */
static void put_test(struct buf *out, json_t *test, const char *result, struct counts *counts)
{
    counts->tests++;
    counts->failures += !strncmp(result, "<failure", strlen("<failure"));
    counts->errors += !strncmp(result, "<error", strlen("<error"));
    counts->skipped += !strncmp(result, "<skipped", strlen("<skipped"));
    put(out, test, "    <testcase classname=\"{class}\" name=\"{name}\" ");
    buf_printf(out, "time=\"%.3f\">", member_real(test, "took"));
    put(out, test, result);
    put_failures(out, test);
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
        return RESULT("skipped", "{outcome}: {reason}");
    return member_is(run, "outcome", "fail") ? "<failure message=\"{reason}\">{reason}"
                                             : RESULT("error", "inconclusive: {reason}");
}

/* JUnit has no warning and no "not judged", so those are skipped: none of them may count as passed. */
static const char *result_of_check(json_t *check)
{
    if (member_is(check, "result", "fail"))
        return json_object_get(check, "recorded")
                   ? "<failure message=\"{text}\">{text}: failed by a person's word</failure>"
               : *member_text(check, "expected")
                   ? "<failure message=\"{text}\">{text}: expected {expected}; seen {seen}</failure>"
                   : "<failure message=\"{text}\">{text}: seen {seen}</failure>";
    if (member_is(check, "result", "waived"))
        return RESULT("skipped", "waived: {text} ({waiver})");
    return member_is(check, "result", "pass") ? "" : RESULT("skipped", "{result}: {text}");
}

/* Takes the tests. */
static void put_suite(struct buf *out, json_t *name, json_t *dated, double seconds, struct counts counts,
                      struct buf *tests)
{
    put(out, name, "  <testsuite name=\"{}\" ");
    buf_printf(out, "tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.3f\"", counts.tests,
               counts.failures, counts.errors, counts.skipped, seconds);
    put_if(out, dated, "started", " timestamp=\"{started}\"");
    buf_add_text(out, ">\n");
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
    json_t *title = iteration ? json_sprintf("%s iteration %lld%s", id, iteration, run_radio_suffix(run))
                              : run_case_on_radio(run),
           *of_case = run_case_on_radio(run), *name = unique(names, text_of(title));
    json_t *class = member_number(runs_of_case, text_of(of_case)) > 1 ? name : of_case, *checks = checks_in_order(run),
           *ids = json_object();
    struct buf tests = {0};
    struct counts counts = {0};
    put(&tests, run,
        "    <properties><property name=\"point\" value=\"{point}\"/><property name=\"outcome\" "
        "value=\"{outcome}\"/>");
    put_if(&tests, run, "radio", "<property name=\"radio\" value=\"{radio}\"/>");
    buf_add_text(&tests, "</properties>\n");
    double seconds = seconds_between(member_text(run, "started"), member_text(run, "ended"));
    json_t *line = member_flag(run, "missing") ? json_incref(run) : summary_line(run),
           *verdict = test_of(line, class, unique(ids, "verdict"));
    json_object_set_new(verdict, "took", json_real(seconds));
    put_test(&tests, verdict, result_of_run(run), &counts);
    json_decref(line);
    EACH_ITEM (check, checks)
        put_test(&tests, test_of(check, class, unique(ids, member_text(check, "id"))), result_of_check(check), &counts);
    put_list(&tests, json_object_get(run, "notes"), "    <system-out>", "{}\n", "</system-out>\n");
    put_live_alerts(&tests, run);
    put_suite(out, name, run, seconds, counts, &tests);
    json_decref(ids);
    json_decref(checks);
    json_decref(name);
    json_decref(title);
    json_decref(of_case);
}

/* What fails a suite, or leaves it inconclusive, besides its runs; and what the file does not cover. */
static void put_own_tests(struct buf *out, json_t *subject)
{
    json_t *name = json_string("suite"), *waivers = json_object_get(subject, "waivers"),
           *notes = json_object_get(subject, "notes");
    struct buf tests = {0}, gaps = {0};
    struct counts counts = {0};
    const char *complete = *member_text(subject, "stopped")       ? RESULT("error", "{stopped}")
                           : member_is(subject, "state", "ended") ? ""
                                                                  : RESULT("error", "The suite is still going on.");
    if (*complete || json_array_size(waivers) || json_array_size(notes))
        put_test(&tests, test_of(subject, name, json_string("complete")), complete, &counts);
    subject_describe_gaps(subject, &gaps);
    if (gaps.len)
        put_test(&tests, json_pack("{sO ss ss}", "class", name, "name", "every run", "text", buf_text(&gaps)),
                 RESULT("skipped", "This file is not complete. {text}"), &counts);
    EACH_ITEM (waiver, waivers)
        put_test(&tests, test_of(waiver, name, json_sprintf("waiver %zu", waiver_index + 1)),
                 member_flag(waiver, "stale") ? RESULT("failure", "This waiver covers no failure: {reason}") : "",
                 &counts);
    put_list(&tests, notes, "    <system-out>", "{}\n", "</system-out>\n");
    if (counts.tests)
        put_suite(out, name, subject, 0, counts, &tests);
    buf_free(&gaps);
    json_decref(name);
}

/* Its story is the failure's body, and its chart the test's output. */
static void put_found(struct buf *out, json_t *failure, const struct run_source *source, struct counts *counts)
{
    counts->tests++;
    counts->failures++;
    put(out, failure,
        "    <testcase classname=\"exploration\" name=\"{case}\" time=\"0\"><failure message=\"{title}\">");
    EACH_ITEM (line, json_object_get(failure, "story")) {
        buf_printf(out, "%zu. ", line_index + 1);
        put(out, line, "{}.\n");
    }
    put(out, failure, "{check}: {seen}.\n{repeatability} To run it again:\n{command}\n</failure><system-out>");
    json_t *run = run_source_get(source, (uint64_t)member_number(failure, "run"));
    EACH_ITEM (entry, json_object_get(run, "sequence")) {
        buf_printf(out, "%8.3f ", (double)member_number(entry, "offset_ms") / 1000);
        put(out, entry, *member_text(entry, "mme") ? "{kind} {mme}: {text}\n" : "{kind}: {text}\n");
    }
    json_decref(run);
    buf_add_text(out, "</system-out></testcase>\n");
}

/* A test for the whole, one for each failure, and one for each kind of entry, which is skipped if it was not tried. */
static void put_exploration(struct buf *out, json_t *suite, const struct run_source *source)
{
    json_t *name = json_string("exploration"), *tried = json_string("exploration.tried");
    struct buf tests = {0};
    struct counts counts = {0};
    put_test(&tests, test_of(suite, name, json_string("complete")),
             *member_text(suite, "stopped")        ? RESULT("error", "{stopped}")
             : !member_is(suite, "state", "ended") ? RESULT("error", "The exploration is still going on.")
             : member_is(suite, "verdict", "inconclusive")
                 ? RESULT("error", "Too few episodes could be judged.")
                 : "<system-out>{episodes} episodes, with the seed {seed}</system-out>",
             &counts);
    EACH_ITEM (failure, json_object_get(suite, "failures"))
        put_found(&tests, failure, source, &counts);
    EACH_ITEM (kind, json_object_get(suite, "tried"))
        put_test(&tests, test_of(kind, tried, json_string(member_text(kind, "kind"))),
                 member_number(kind, "count")    ? "<system-out>{text}: {count} times</system-out>"
                 : *member_text(kind, "why_not") ? RESULT("skipped", "not tried: {text}. {why_not}")
                                                 : RESULT("skipped", "not tried: {text}"),
                 &counts);
    put_list(&tests, json_object_get(suite, "notes"), "    <system-out>", "{}\n", "</system-out>\n");
    put_live_alerts(&tests, suite);
    put_suite(out, name, suite, member_real(suite, "seconds"), counts, &tests);
    json_decref(name);
    json_decref(tried);
}

static void begin(struct report *report, json_t *subject, const struct run_source *source, struct buf *out)
{
    json_t *runs_of_case = json_object();
    double seconds = 0;
    EACH_ITEM (line, summary_is_exploration(subject) ? NULL : json_object_get(subject, "runs")) {
        json_t *of_case = run_case_on_radio(line);
        member_count_up(runs_of_case, text_of(of_case));
        json_decref(of_case);
        seconds += seconds_between(member_text(line, "started"), member_text(line, "ended"));
        report_queue(report, line);
    }
    buf_printf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"mmesim\" time=\"%.3f\">\n",
               subject_is_suite(subject) ? member_real(subject, "seconds") : seconds);
    struct buf last = {0};
    if (summary_is_exploration(subject))
        put_exploration(&last, subject, source);
    else
        put_own_tests(&last, subject);
    json_object_update_new(report->state,
                           json_pack("{so s{} ss}", "runs_of_case", runs_of_case, "names", "last", buf_text(&last)));
    buf_free(&last);
}

static void add_run(struct report *report, json_t *item, json_t *run, struct buf *out)
{
    json_t *known =
        run || *member_text(item, "case")
            ? json_incref(run ? run : item)
            : json_pack("{sb so ss ss}", "missing", true, "case", json_sprintf("run %lld", member_number(item, "id")),
                        "outcome", "inconclusive", "reason", "The journal no longer has this run.");
    put_tests_of(out, known, json_object_get(report->state, "runs_of_case"), json_object_get(report->state, "names"));
    json_decref(known);
}

static void end(struct report *report, struct buf *out)
{
    buf_printf(out, "%s</testsuites>\n", member_text(report->state, "last"));
}

const struct report_writer junit_writer = {begin, add_run, end};
