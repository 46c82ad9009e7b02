/* How the ledger's findings are told, and what a driven run does to be fair. test_always.c has the flaws and habits. */
#include "suite_asserts.h"

static const char more_cases[] =
    "cases:\n"
    "  - {id: LAB-PROMPT, title: Prompt, use: [case, alerts], steps: [{use: write, must: {prompt: 200ms}}]}\n"
    "  - {id: LAB-WITHIN, title: Within, use: [case, alerts], steps: [{use: write, within: 200ms}]}\n"
    "  - id: LAB-AIR\n"
    "    title: The point is the air\n"
    "    use: [case, alerts]\n"
    "    turns_on: [always.ends]\n"
    "    steps: [{use: any-write}]\n";

static const char *live_alerts(json_t *subject)
{
    return joined(json_object_get(subject, "live_alerts"), NULL);
}

static bool has_sent_case(struct suite_bench *unused)
{
    (void)unused;
    json_t *last = action_at(json_array_size(bench_actions(bench)) - 1);
    return last && !member_is(last, "case", "PLAIN");
}

/* What a failure says. */

TEST(test_every_driven_run_has_each_check_of_the_ledger)
{
    run("START-1", NULL, NULL);
    for (const char *const *id = NAMES("always.asked", "always.reaches", "always.ends", "always.once", "always.timing",
                                       "always.status", "always.understands");
         *id; id++)
        assert_false(member_flag(assert_check(0, *id, "pass"), "point"));
    run("START-1", NULL, "'status': null, 'evidence': null");
    assert_outcomes("pass");
    assert_contains(seen_by(0, "always.status", "unchecked"), "has no status");
    assert_contains(seen_by(0, "always.understands", "unchecked"), "has no pattern");
}

TEST(test_a_failure_names_the_alert_the_cells_the_time_and_the_cause)
{
    run("FAILRESTART-3", "failure-writes-everywhere", NULL);
    json_t *check = assert_check(0, "always.asked", "fail");
    for (const char *const *part =
             NAMES(member_text(action_at(2), "id"), "cells (001-01-", "since 08:00:0", "by write-replace 4370/0x");
         *part; part++)
        assert_contains(member_text(check, "seen"), *part);
    assert_true(member_number(check, "message") > 0);
    run("FAILRESTART-3", "cancel-skips-reduced", NULL);
    assert_contains(seen_by(0, "always.ends", "fail"), "when the CBC took the action \"cancel\"; no request");
}

TEST(test_a_late_failure_changes_the_run_that_submitted_the_alert)
{
    run("FAILRESTART-3,ERROR-6,ERROR-7,TEXT-[1-5]", "comes-back-late", NULL);
    assert_outcomes("fail pass pass pass pass pass pass pass");
    assert_true(member_flag(assert_check(0, "always.ends", "fail"), "late"));
    assert_contains(seen_by(0, "always.ends", "fail"), "this came after the run, during ERROR-7");
    assert_string_equal(cases_of(cause_of("always.ends")), "FAILRESTART-3");
    assert_string_equal(member_text(bench_suite(bench), "verdict"), "fail");
}

TEST(test_a_failure_after_the_suite_has_ended_changes_its_verdict)
{
    run("FAILRESTART-3", "comes-back-late", NULL);
    assert_outcomes("pass");
    bench_wait(bench, 10 * SECOND);
    assert_outcomes("fail");
    assert_string_equal(member_text(bench_suite(bench), "verdict"), "fail");
}

TEST(test_a_case_may_turn_on_a_check_of_the_ledger)
{
    run("LAB-AIR", NULL, NULL);
    assert_outcomes("pass");
    run("LAB-AIR", "refuses-later-cancels", NULL);
    assert_contains(reason_at(0), "The point is not met");
}

/* One cause, and waivers. */

TEST(test_a_fault_that_a_step_has_told_of_is_one_cause_and_one_waiver)
{
    run("TEXT-5", "garbles-second-page", NULL);
    assert_string_equal(member_text(assert_check(0, "always.asked", "fail"), "same_cause_as"), "write.text");
    assert_string_equal(joined(json_object_get(bench_suite(bench), "causes"), "check"), "*.text");
    run("START-1", "longer-period", "'waivers': [{'check': '*.period', 'reason': 'It adds a second'}]");
    assert_outcomes("waived");
    assert_check(0, "always.timing", "waived");
}

TEST(test_a_waiver_of_another_check_hides_nothing_on_air)
{
    run("RESTART-3", "failure-writes-everywhere",
        "'waivers': [{'check': ['*.once', '*.cells', '*.asked', 'unexpected.*'], 'reason': 'It repeats itself'}]");
    assert_outcomes("fail");
    assert_check(0, "always.asked", "fail");
}

TEST(test_a_waiver_may_name_the_ledgers_check_or_the_one_that_it_replaced)
{
    run("START-1", "withdraws", "'waivers': [{'check': ['cbe.kept', 'handset.*'], 'reason': 'Known'}]");
    assert_check(0, "always.reaches", "waived");
    assert_false(member_flag(suite_item("waivers", 0), "stale"));
    run("FAILRESTART-3", "failure-stops-healthy-cells", "'waivers': [{'check': 'always.reaches', 'reason': 'Known'}]");
    assert_outcomes("waived");
    assert_check(0, "cbe.kept", "waived");
}

TEST(test_causes_on_air_come_first_in_order_of_harm)
{
    run("START-1,START-2,START-3,FAILRESTART-3,RESTART-1", "not-concurrent,endless-reload,failure-writes-everywhere",
        NULL);
    assert_string_equal(member_text(suite_item("causes", 0), "check"), "always.asked");
}

/* Alerts that may still be live. */

TEST(test_an_alert_whose_cancellation_is_refused_is_named)
{
    run("START-1,START-2", "refuses-later-cancels", NULL);
    assert_contains(live_alerts(run_at(0)), member_text(action_at(2), "id"));
    /* Each run also leaves the plain alert that was to show whether the CBC still works. */
    assert_int_equal(json_array_size(json_object_get(bench_suite(bench), "live_alerts")), 4);
    run("START-1,ERROR-2,TIMEOUT-*,LINK-2", NULL, NULL);
    assert_string_equal(live_alerts(bench_suite(bench)), "");
}

TEST(test_a_suite_stops_if_its_first_alert_cannot_be_cancelled)
{
    run("START-*", "refuses-cancels", NULL);
    assert_outcomes("fail");
    assert_int_equal(json_array_size(bench_actions(bench)), 2);
    assert_contains(member_text(bench_suite(bench), "stopped"), "could not be cancelled");
    assert_string_equal(live_alerts(bench_suite(bench)), member_text(action_at(0), "id"));
}

TEST(test_an_alert_is_named_if_an_interrupt_cuts_off_its_reply_or_its_cancellation)
{
    open_on(small_network, "holds-reply,retries-same-mme", NULL);
    bench_start_suite(bench, "TIMEOUT-1", NULL);
    bench_wait_until(bench, has_sent_case);
    bench_stop_suite(bench);
    bench_finish(bench);
    assert_string_equal(live_alerts(bench_suite(bench)), member_text(action_at(2), "id"));

    open_on(small_network, NULL, NULL);
    bench_start_suite(bench, "START-1", NULL);
    bench_wait_until(bench, has_sent_case);
    bench_wait(bench, 100 * MILLISECOND);
    bench_abandon_suite(bench);
    assert_string_equal(live_alerts(bench_suite(bench)), member_text(action_at(2), "id"));
}

TEST(test_a_suite_that_is_stopped_while_a_write_has_no_answer_leaves_nothing_for_the_next)
{
    for (const char *const *only = NAMES("START-12", "TIMEOUT-1"); *only; only++) {
        open_on(small_network, "fails-over-cancelled", NULL);
        bench_start_suite(bench, *only, NULL);
        bench_wait_until(bench, has_sent_case);
        bench_wait(bench, 100 * MILLISECOND);
        bench_stop_suite(bench);
        bench_finish(bench);
        assert_outcomes("inconclusive");
        assert_check(0, "always.ends", "fail");
        bench_wait(bench, 2 * SECOND);
        assert_int_equal(bench_warnings_on_air(bench), 0);
        bench_run(bench, "START-1");
        assert_outcomes("pass");
    }
}

/* What is fair. */

TEST(test_a_cbc_that_is_busy_is_tried_again_until_redial_has_passed)
{
    open_on(small_network, NULL, "'status': null");
    bench_stay_busy(bench, 20 * SECOND);
    bench_run(bench, "START-1,START-2");
    assert_outcomes("pass pass");

    open_on(small_network, NULL, "'redial': '5s'");
    sim_time start = bench_now(bench);
    bench_stay_busy(bench, HOUR);
    bench_run(bench, "START-*");
    assert_contains(reason_at(12), "a plain alert was not taken: HTTP 503");
    assert_true(bench_now(bench) - start < 20 * SECOND);
    assert_string_equal(live_alerts(bench_suite(bench)), "");
}

TEST(test_prompt_and_within_count_from_the_action)
{
    run("LAB-PROMPT,LAB-WITHIN", NULL, NULL);
    assert_outcomes("pass pass");
    assert_check(0, "write.prompt", "pass");
    run("LAB-PROMPT,LAB-WITHIN", "queues", NULL);
    assert_check(0, "write.prompt", "fail");
    assert_check(1, "write.seen", "fail");
    run("LAB-WITHIN", "queues,holds-reply", NULL);
    assert_contains(seen_by(0, "write.seen", "fail"), "and not within 200ms");
}

TEST(test_no_check_of_a_step_is_left_out_without_a_word)
{
    run("CONCURRENCY-6", NULL, NULL);
    assert_outcomes("pass");
    assert_string_equal(member_text(assert_check(0, "write.scope", "not-applicable"), "lacks"), "scope");
    assert_contains(seen_by(0, "second-stop.waited", "not-applicable"), "it came first");
    run("FAILRESTART-4", NULL, NULL);
    assert_contains(joined(json_object_get(run_at(0), "notes"), NULL), "so its checks are not made");
}

TEST(test_successive_cases_use_other_enbs_where_there_is_room)
{
    for (const char *const *changes = NAMES("'area': 'cells'", "'area': 'polygon'", "'area': 'tais'"); *changes;
         changes++) {
        json_t *restarted = json_object();
        run_on(large_network, "RESTART-[1-3]", NULL, *changes);
        assert_all_pass(3);
        EACH_ITEM (each, bench_runs(bench))
            json_object_set_new(restarted, member_text(find_check(each, "reload.picked_enb", "pass"), "seen"),
                                json_true());
        assert_int_equal(json_object_size(restarted), 3);
        json_decref(restarted);
    }
}

TEST(test_a_log_that_keeps_up_costs_no_time)
{
    run_on(large_network, NULL, NULL, NULL);
    double took = json_number_value(json_object_get(bench_suite(bench), "seconds")),
           needed = json_number_value(json_object_get(bench_suite(bench), "needed_seconds"));
    assert_true(took < 1.15 * needed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_driven_run_has_each_check_of_the_ledger),
        cmocka_unit_test(test_a_failure_names_the_alert_the_cells_the_time_and_the_cause),
        cmocka_unit_test(test_a_late_failure_changes_the_run_that_submitted_the_alert),
        cmocka_unit_test(test_a_failure_after_the_suite_has_ended_changes_its_verdict),
        cmocka_unit_test(test_a_case_may_turn_on_a_check_of_the_ledger),
        cmocka_unit_test(test_a_fault_that_a_step_has_told_of_is_one_cause_and_one_waiver),
        cmocka_unit_test(test_a_waiver_of_another_check_hides_nothing_on_air),
        cmocka_unit_test(test_a_waiver_may_name_the_ledgers_check_or_the_one_that_it_replaced),
        cmocka_unit_test(test_causes_on_air_come_first_in_order_of_harm),
        cmocka_unit_test(test_an_alert_whose_cancellation_is_refused_is_named),
        cmocka_unit_test(test_a_suite_stops_if_its_first_alert_cannot_be_cancelled),
        cmocka_unit_test(test_an_alert_is_named_if_an_interrupt_cuts_off_its_reply_or_its_cancellation),
        cmocka_unit_test(test_a_suite_that_is_stopped_while_a_write_has_no_answer_leaves_nothing_for_the_next),
        cmocka_unit_test(test_a_cbc_that_is_busy_is_tried_again_until_redial_has_passed),
        cmocka_unit_test(test_prompt_and_within_count_from_the_action),
        cmocka_unit_test(test_no_check_of_a_step_is_left_out_without_a_word),
        cmocka_unit_test(test_successive_cases_use_other_enbs_where_there_is_room),
        cmocka_unit_test(test_a_log_that_keeps_up_costs_no_time),
    };
    cases = bench_load_cases(more_cases);
    int failed = cmocka_run_group_tests(tests, NULL, close_bench);
    json_decref(cases);
    return failed;
}
