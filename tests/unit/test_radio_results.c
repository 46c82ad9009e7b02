/* What is kept and shown of a suite that is on both radios. */
#include <stdio.h>
#include <unistd.h>

#include "cli/case_print.h"
#include "report/report.h"
#include "results/comparison.h"
#include "results/packed_run.h"
#include "results/summary.h"
#include "suite_asserts.h"

#define BOTH "'radios': ['lte', 'nr']"
#define SELECTOR "'check': ['*.rat-selector-5gs', 'always.*', '*.no_finding.*'], 'reason': 'Known'"

static const char network[] = "network: {generate: {tas: 5, enbs_per_ta: 2, gnbs_per_ta: 2, cells_per_gnb: 4}}\n"
                              "mmes: [{tacs: 1-4}, {tacs: 1-4}, {tacs: 5}, {kind: iwf}]\n";

static struct buf shown;

static void assert_shows(const char *text)
{
    if (!strstr(buf_text(&shown), text))
        fail_msg("\"%s\" is not in: %s", text, buf_text(&shown));
}

static void assert_lacks(const char *text)
{
    assert_null(strstr(buf_text(&shown), text));
}

/* With single quotes in place of double ones. */
static void assert_json(json_t *value, const char *expected)
{
    char *text = json_dumps(value, JSON_ENCODE_ANY);
    assert_non_null(text);
    for (char *at = text; (at = strchr(at, '"'));)
        *at = '\'';
    assert_string_equal(text, expected);
    free(text);
}

static void show_report(enum report_format format, json_t *subject)
{
    struct run_source source = {.packed = json_object()};
    EACH_ITEM (each, bench_runs(bench))
        packed_runs_put(source.packed, run_pack(each));
    shown.len = 0;
    struct report *report = report_begin(format, FORM_USUAL, subject, &source, &shown);
    while (report_continue(report, &source, &shown))
        continue;
    report_free(report);
    json_decref(source.packed);
}

static void show_terminal(void)
{
    FILE *file = tmpfile();
    int before = dup(STDOUT_FILENO);
    assert_true(file && before >= 0);
    fflush(stdout);
    dup2(fileno(file), STDOUT_FILENO);
    EACH_ITEM (each, bench_runs(bench))
        suite_print_run(each, each_index + 1, json_array_size(bench_runs(bench)));
    suite_print_end(bench_suite(bench));
    dup2(before, STDOUT_FILENO);
    close(before);
    shown.len = 0;
    char part[4096];
    for (ssize_t len; (len = pread(fileno(file), part, sizeof part, (off_t)shown.len)) > 0;)
        buf_add(&shown, part, (size_t)len);
    fclose(file);
}

TEST(test_a_fault_on_nr_alone_is_shown_beside_the_passes_on_lte)
{
    run_on(network, "START-[12],RADIO-1", "no-rat-selector", BOTH);
    json_t *suite = bench_suite(bench), *cause = suite_item("causes", 0);
    assert_string_equal(joined(json_object_get(suite, "runs"), "outcome"), "pass fail pass fail fail");
    assert_json(json_object_get(cause, "cases_by_radio"), "{'nr': ['START-1', 'START-2'], 'both': ['RADIO-1']}");
    assert_string_equal(member_text(cause, "only_on"), "nr");

    show_terminal();
    assert_shows("[2/5] fail           START-1/1         On NR: ");
    assert_shows("pass               2     2     0     0\n");
    assert_shows("fail               3     0     2     1\n    on NR: START-1, START-2\n    on both radios: RADIO-1\n");
    assert_shows("It is on NR only.");
    assert_shows("    cases: [START-1, START-2]\n    radio: nr\n");

    show_report(REPORT_HTML, suite);
    assert_shows("<th>LTE</th><th>NR (mmesim's own)</th>");
    assert_shows("pass</a></td><td><a href=\"#run-2\" class=\"result fail\" title=\"START-1 on NR fail: ");
    assert_shows("Cases tried on LTE: <b>2</b>; on NR: <b>2</b>; on both radios at once: <b>1</b>.");
    assert_shows("On NR only");
    assert_shows("<code>mmesim test START-2 PROFILE --iteration 1 --radio nr --cbc CBC-FILE</code>");
    assert_shows("LTE cells: 30; eNBs: 10; tracking areas: 5. NR cells: 40; gNBs: 10; tracking areas: 5.");
    assert_shows("<dt>IWFs</dt><dd><b><bdi>iwf-a</bdi></b>: tracking areas: 5;");

    show_report(REPORT_JUNIT, suite);
    assert_shows("classname=\"START-1\" name=\"verdict\"");
    assert_shows("classname=\"START-1 on NR\" name=\"verdict\"");
    assert_shows("classname=\"RADIO-1 on both radios\" name=\"verdict\"");
}

TEST(test_a_cause_is_on_one_radio_only_if_the_other_was_judged_and_lacks_it)
{
    run_on(network, "START-1", "tais-for-cells", BOTH);
    assert_json(json_object_get(suite_item("causes", 0), "cases_by_radio"), "{'lte': ['START-1'], 'nr': ['START-1']}");
    assert_null(json_object_get(suite_item("causes", 0), "only_on"));
    show_terminal();
    assert_lacks("radio: ");

    open_on(network, "no-rat-selector", BOTH);
    bench_start_suite(bench, "START-1,RADIO-1", "'radio': 'nr'");
    bench_finish(bench);
    assert_null(json_object_get(suite_item("causes", 0), "only_on"));
    show_report(REPORT_HTML, bench_suite(bench));
    assert_shows(" cases, on NR</h1>");
    assert_shows("Nothing in this report counts towards the specification.");
    assert_shows("Only NR was chosen, and they are not run on it alone.</td><td><span class=\"tight\">RADIO-1<");
}

TEST(test_a_waiver_with_a_radio_covers_and_goes_stale_on_that_radio_alone)
{
    run_on(network, "START-1", "tais-for-cells",
           BOTH ", 'waivers': [{'check': '*.area_form', 'radio': 'nr', 'reason': 'Known'}]");
    assert_outcomes("fail waived");
    assert_int_equal(member_number(suite_item("waivers", 0), "covered"), 1);
    assert_null(json_object_get(suite_item("causes", 0), "only_on"));

    run_on(network, "START-1", "tais-for-cells", BOTH ", 'waivers': [{'check': '*.area_form', 'reason': 'Known'}]");
    assert_outcomes("waived waived");

    run_on(network, "RADIO-1", "no-rat-selector", BOTH ", 'waivers': [{" SELECTOR ", 'radio': 'nr'}]");
    assert_outcomes("fail");
    assert_false(member_flag(suite_item("waivers", 0), "stale"));

    run_on(network, "START-1", "no-rat-selector", BOTH ", 'waivers': [{" SELECTOR ", 'radio': 'lte'}]");
    assert_outcomes("pass fail");
    assert_true(member_flag(suite_item("waivers", 0), "stale"));
}

TEST(test_the_suggested_waivers_cover_the_failures_on_each_radio)
{
    struct buf changes = {0};
    run_on(network, "START-1,RADIO-1", "no-rat-selector,tais-for-cells", BOTH);
    buf_add_text(&changes, BOTH ", ");
    bench_suggest_waivers(bench, &changes);
    run_on(network, "START-1,RADIO-1", "no-rat-selector,tais-for-cells", buf_text(&changes));
    assert_string_equal(member_text(bench_suite(bench), "verdict"), "pass");
    buf_free(&changes);
}

TEST(test_suites_are_compared_radio_by_radio)
{
    run_on(network, "START-1", NULL, NULL);
    json_t *on_lte = summary_copy(bench_suite(bench));
    run_on(network, "START-1", NULL, BOTH);
    json_t *right = summary_copy(bench_suite(bench));
    run_on(network, "START-1", "no-rat-selector", BOTH);
    const struct {
        json_t *old, *new;
        const char *verdict, *list;
    } rows[] = {
        {on_lte, right, "same", "added"},
        {right, on_lte, "same", "gone"},
        {on_lte, bench_suite(bench), "worse", "worse"},
        {right, bench_suite(bench), "worse", "worse"},
        {bench_suite(bench), right, "better", "better"},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        json_t *comparison = suites_compare(rows[i].old, rows[i].new);
        assert_string_equal(member_text(comparison, "verdict"), rows[i].verdict);
        assert_string_equal(joined(json_object_get(comparison, rows[i].list), "name"), "START-1/1 on NR");
        assert_int_equal(member_number(comparison, "unchanged"), 1);
        json_decref(comparison);
    }
    json_decref(on_lte);
    json_decref(right);
}

TEST(test_a_run_on_nr_does_not_stand_in_for_one_on_lte)
{
    run_on(network, "START-[12]", NULL, BOTH);
    json_t *subject = report_subject(json_pack("[iii]", 1, 2, 4), json_pack("[ss]", "START-1", "START-2"), NULL);
    json_object_set_new(subject, "cases_by_radio",
                        json_pack("{s[ss] s[ss]}", "lte", "START-1", "START-2", "nr", "START-1", "START-2"));
    show_report(REPORT_HTML, subject);
    assert_lacks("CBC acceptance report");
    assert_shows("no run of them on LTE.</td><td><span class=\"tight\">START-2<");
    json_array_append_new(json_object_get(subject, "runs"), json_pack("{si}", "id", 3));
    show_report(REPORT_HTML, subject);
    assert_shows("CBC acceptance report");
    json_decref(subject);
}

TEST(test_with_lte_alone_no_output_names_a_radio)
{
    run("START-1", "tais-for-cells", NULL);
    for (enum report_format format = 0; format <= REPORT_FORMATS; format++) {
        if (format < REPORT_FORMATS)
            show_report(format, bench_suite(bench));
        else
            show_terminal();
        for (const char *const *word = NAMES("LTE", "NR", "IWF", "_radio", "radios", "radio\":", "radio:"); *word;
             word++)
            assert_lacks(*word);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_fault_on_nr_alone_is_shown_beside_the_passes_on_lte),
        cmocka_unit_test(test_a_cause_is_on_one_radio_only_if_the_other_was_judged_and_lacks_it),
        cmocka_unit_test(test_a_waiver_with_a_radio_covers_and_goes_stale_on_that_radio_alone),
        cmocka_unit_test(test_the_suggested_waivers_cover_the_failures_on_each_radio),
        cmocka_unit_test(test_suites_are_compared_radio_by_radio),
        cmocka_unit_test(test_a_run_on_nr_does_not_stand_in_for_one_on_lte),
        cmocka_unit_test(test_with_lte_alone_no_output_names_a_radio),
    };
    cases = bench_load_cases(NULL);
    int failed = cmocka_run_group_tests(tests, NULL, close_bench);
    json_decref(cases);
    buf_free(&shown);
    return failed;
}
