/* Suites and explorations of a CBC that has both radios. */
#include <stdio.h>

#include "suite_asserts.h"
#include "util/text.h"

#define BOTH "'radios': ['lte', 'nr']"

/* The same numbers stand for cells, nodes and tracking areas of both radios, which share their sites. */
static const char network[] = "network: {generate: {tas: 5, enbs_per_ta: 12, gnbs_per_ta: 12}}\n"
                              "mmes: [{tacs: 1-4}, {tacs: 1-4}, {tacs: 5},\n"
                              "       {kind: iwf, tacs: 1-4}, {kind: iwf, tacs: 1-4}, {kind: iwf, tacs: 5}]\n";

/* The cases that need more cells than it has. */
static bool is_too_large(json_t *of_run)
{
    return text_index(member_text(of_run, "case"), NAMES("SCALE-1", "SCALE-2", "SCALE-4", "RADIO-6")) >= 0;
}

/* Each run with that outcome, as "START-1/nr". Valid until the next call. */
static const char *runs_that(const char *outcome)
{
    static char text[4000];
    size_t len = 0;
    *text = 0;
    EACH_ITEM (each, bench_runs(bench))
        if (member_is(each, "outcome", outcome) && len < sizeof text - 64)
            len +=
                (size_t)snprintf(text + len, sizeof text - len, "%s%s%s%s", len ? " " : "", member_text(each, "case"),
                                 *member_text(each, "radio") ? "/" : "", member_text(each, "radio"));
    return text;
}

static size_t count_wrong(const char *what)
{
    size_t wrong = 0;
    EACH_ITEM (each, bench_runs(bench)) {
        if (member_is(each, "outcome", is_too_large(each) ? "not-applicable" : "pass"))
            continue;
        printf("%s, on %s: ", what, member_text(each, "radio"));
        bench_print_run(each);
        wrong++;
    }
    return wrong;
}

TEST(test_a_right_cbc_passes_each_case_on_each_radio_however_it_is_asked)
{
    for (const char *const *changes = NAMES(BOTH, BOTH ", 'area': 'polygon'", BOTH ", 'area': 'tais'"); *changes;
         changes++) {
        run_on(network, NULL, NULL, *changes);
        assert_string_equal(runs_that("fail"), "");
        assert_string_equal(runs_that("inconclusive"), "");
        assert_string_equal(runs_that("open"), "");
        assert_non_null(strstr(runs_that("pass"), "START-1 START-1/nr START-2 START-2/nr "));
        assert_non_null(strstr(runs_that("pass"), " ERROR-4/nr ERROR-5 ERROR-6 "));
        assert_non_null(strstr(runs_that("pass"), " RADIO-1/both RADIO-2/both RADIO-3/both RADIO-4/both RADIO-5/both"));
        assert_non_null(strstr(runs_that("pass"), " RADIO-7/nr"));
        assert_true(changes[1] == NULL || strstr(*changes, "polygon") || !count_wrong("no habit"));
    }
}

TEST(test_each_iteration_of_a_fault_is_run_on_the_radios_that_have_its_ie)
{
    open_on(network, NULL, BOTH);
    bench_start_suite(bench, "ERROR-[2-4],START-12", "'iterations': 'all', 'radio': 'nr'");
    bench_finish(bench);
    assert_string_equal(runs_that("pass"), "START-12/nr START-12/nr ERROR-2/nr ERROR-2/nr ERROR-2/nr ERROR-3/nr "
                                           "ERROR-3/nr ERROR-4/nr ERROR-4/nr");
    assert_int_equal(member_number(json_object_get(bench_suite(bench), "scope"), "all_runs"), 9);
}

TEST(test_no_legal_habit_fails_on_nr_or_on_both)
{
    size_t wrong = 0;
    for (enum behaviour habit = FIRST_HABIT; habit < BEHAVIOURS; habit++) {
        if (habit == GOES_BY_COVERAGE || habit == TIMING_FROM_PREPARE || habit == STATUS_BY_IDENTIFIER)
            continue;
        run_on(network, "RADIO-[1-5],START-8,RESTART-2", behaviour_names[habit], BOTH ", 'area': 'polygon'");
        wrong += count_wrong(behaviour_names[habit]);
    }
    assert_int_equal(wrong, 0);
}

static void assert_fails(const char *flaw, const char *only, const char *changes, const char *failed, const char *check,
                         const char *finding)
{
    run_on(network, only, flaw, changes);
    assert_string_equal(runs_that("fail"), failed);
    assert_string_equal(runs_that("inconclusive"), "");
    EACH_ITEM (each, bench_runs(bench)) {
        if (!member_is(each, "outcome", "fail"))
            continue;
        assert_check(each_index, check, "fail");
        assert_true(!finding || strstr(joined(json_object_get(each, "findings"), "code"), finding));
    }
}

TEST(test_each_flaw_on_nr_fails_there_and_is_named)
{
    assert_fails("no-rat-selector", "START-1", BOTH, "START-1/nr", "write.rat-selector-5gs", "rat-selector");
    assert_fails("no-rat-selector", "RADIO-1", BOTH, "RADIO-1/both", "always.reaches", "rat-selector");
    assert_fails("stops-without-selector", "STOP-1", BOTH, "STOP-1/nr", "stop.rat-selector-5gs", "rat-selector");
    assert_fails("sets-test-flag", "START-1", BOTH, "START-1/nr", "write.test-flag-5gs", "test-flag");
    assert_fails("lte-area-at-iwf", "START-1", BOTH, "START-1/nr", "always.asked", "lte-ie");
    assert_fails("nr-ies-at-mme", "START-1", BOTH, "START-1/nr", "always.asked", "5gs-ie");
    assert_fails("shapes-without-nr", "SHAPE-3", BOTH, "SHAPE-3 SHAPE-3/nr", "always.reaches", NULL);
    assert_fails("reads-lte-lists", "RESTART-1", BOTH, "RESTART-1/nr", "reload.seen", NULL);
    assert_fails("tells-restarts-by-dummy", "RESTART-1,RADIO-5", BOTH, "RADIO-5/both", "always.reaches", NULL);
    assert_fails("reloads-longest-gnb-id", "RESTART-1", BOTH, "RESTART-1/nr", "reload.picked_enb", "unknown-enb");
    assert_string_equal(seen_by(1, "reload.picked_enb", "fail"), "nr:001-01-8, a 32-bit id");
    assert_fails("needs-both-cores", "RADIO-[1-3]", BOTH, "RADIO-2/both RADIO-3/both", "always.reaches", NULL);
    assert_fails("stops-nr-after-lte", "RADIO-[1-4]", BOTH, "RADIO-3/both RADIO-4/both", "always.ends", NULL);
}

TEST(test_a_cbc_that_loses_count_of_its_serials_fails_at_each_restart_and_nowhere_else)
{
    assert_fails("codes-from-one", "START-1,RECOVERY-1,CAP-*", BOTH, "RECOVERY-1 RECOVERY-1/nr", "always.once", NULL);
}

TEST(test_a_cause_on_nr_speaks_of_gnbs)
{
    run_on(network, "RESTART-1", "reads-lte-lists", BOTH);
    assert_string_equal(member_text(suite_item("causes", 0), "effect"),
                        "After a gNB's restart, people in its cells would not be warned.");
}

/* The steps of a case look at one radio, so only the ledger sees these. */
TEST(test_a_shape_must_reach_the_other_radio_too)
{
    open_on(network, "shapes-without-nr", BOTH ", 'area': 'polygon'");
    bench_start_suite(bench, "START-1", "'radio': 'lte'");
    bench_finish(bench);
    assert_non_null(strstr(seen_by(0, "always.reaches", "fail"), "nr:001-01-"));
    assert_check(0, "write.cells", "pass");
}

TEST(test_a_cbc_with_lte_alone_is_not_held_to_nr)
{
    run_on(network, "START-[16],SHAPE-3,RADIO-*", "shapes-without-nr", NULL);
    assert_string_equal(runs_that("pass"), "START-1 START-6 SHAPE-3");
    assert_int_equal(json_array_size(bench_runs(bench)), 3);
}

TEST(test_a_suite_says_so_if_the_profile_has_no_iwf)
{
    run_on(small_network, "START-1", NULL, BOTH);
    assert_string_equal(runs_that("pass"), "START-1");
    assert_notes("Nothing was run on NR", NULL);
}

TEST(test_the_first_alert_on_each_radio_is_a_plain_one)
{
    run_on(network, "START-[12]", NULL, BOTH);
    struct buf alerts = {0};
    EACH_ITEM (action, bench_actions(bench))
        if (member_is(action, "action", "alert"))
            buf_printf(&alerts, "%s %.3s, ", member_text(action, "case"),
                       text_of(json_array_get(json_object_get(first_info(action), "cells"), 0)));
    assert_string_equal(buf_text(&alerts),
                        "PLAIN 001, START-1 001, PLAIN nr:, START-1 nr:, START-2 001, START-2 nr:, ");
    buf_free(&alerts);
}

TEST(test_a_case_names_an_ie_by_its_role_or_as_lte_does)
{
    json_t *built_in = cases;
    cases = bench_load_cases("cases:\n"
                             "  - id: LAB-1\n"
                             "    title: An eNB\n"
                             "    use: [case, alerts]\n"
                             "    rules: [{when: {has_ie: [list-of-tais]}, then: {unknown_tais: [9]}}]\n"
                             "    steps:\n"
                             "      - {use: write, must: {list-of-tais: present, warning-area: absent}}\n"
                             "      - {simulator: It answers, until: response, shows: {ie: unknown-tracking-areas}}\n");
    run_on(network, "LAB-1", NULL, BOTH);
    for (size_t i = 0; i < RADIOS; i++) {
        assert_check(i, "write.list-of-tais", "pass");
        assert_string_equal(member_text(assert_check(i, "write.warning-area-list", "fail"), "text"),
                            i ? "IE warning-area-list-5gs is absent" : "IE warning-area-list is absent");
        assert_string_equal(joined(json_object_get(run_at(i), "steps"), "state"), "done done");
    }
    assert_string_equal(member_text(run_at(1), "title"), "A gNB");
    close_bench(NULL);
    json_decref(cases);
    cases = built_in;
}

static json_t *explore(const char *behaviours, const char *members)
{
    open_on(network, behaviours, BOTH);
    bench_start_exploration(bench, members);
    bench_finish(bench);
    return json_object_get(bench_suite(bench), "failures");
}

TEST(test_the_explorer_mixes_the_radios)
{
    assert_int_equal(json_array_size(explore(NULL, "'seed': 1, 'episodes': 30")), 0);
    json_t *found = json_array_get(explore("needs-both-cores", "'seed': 1, 'episodes': 60"), 0);
    char *history = json_dumps(json_object_get(found, "history"), 0);
    assert_true(history && strstr(history, "mme-down"));
    free(history);
    found = json_array_get(
        explore("no-rat-selector", "'seed': 1, 'episodes': 4, 'without': '*-*,circle,concave,everywhere'"), 0);
    assert_non_null(found);
    assert_string_equal(joined(json_object_get(found, "history"), "radio"), "nr");
    assert_int_equal(member_number(found, "failed"), 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_right_cbc_passes_each_case_on_each_radio_however_it_is_asked),
        cmocka_unit_test(test_each_iteration_of_a_fault_is_run_on_the_radios_that_have_its_ie),
        cmocka_unit_test(test_no_legal_habit_fails_on_nr_or_on_both),
        cmocka_unit_test(test_each_flaw_on_nr_fails_there_and_is_named),
        cmocka_unit_test(test_a_cbc_that_loses_count_of_its_serials_fails_at_each_restart_and_nowhere_else),
        cmocka_unit_test(test_a_cause_on_nr_speaks_of_gnbs),
        cmocka_unit_test(test_a_shape_must_reach_the_other_radio_too),
        cmocka_unit_test(test_a_cbc_with_lte_alone_is_not_held_to_nr),
        cmocka_unit_test(test_a_suite_says_so_if_the_profile_has_no_iwf),
        cmocka_unit_test(test_the_first_alert_on_each_radio_is_a_plain_one),
        cmocka_unit_test(test_a_case_names_an_ie_by_its_role_or_as_lte_does),
        cmocka_unit_test(test_the_explorer_mixes_the_radios),
    };
    cases = bench_load_cases(NULL);
    int failed = cmocka_run_group_tests(tests, NULL, close_bench);
    json_decref(cases);
    return failed;
}
