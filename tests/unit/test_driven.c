/* What driven runs and suites may and may not conclude, against the model CBC on a virtual clock. */
#include "suite_asserts.h"

static const char more_cases[] = "cases:\n"
                                 "  - id: LATE-1\n"
                                 "    title: The answer to a stop is late\n"
                                 "    use: [case, alerts, cancels, told, told-stopped]\n"
                                 "    rules: [{when: {request: stop}, then: {delay: 2500ms}}]\n"
                                 "    steps: [{use: any-write}, {use: any-stop, retries: true}]\n"
                                 "    turns_on: ['status.*']\n";

enum { CASES_WITH_NR = 7 };

/* A right CBC. */

/* The model's network is too small for SCALE-4. */
TEST(test_a_right_cbc_passes_every_case)
{
    run_on(large_network, NULL, NULL, NULL);
    assert_int_equal(json_array_size(bench_runs(bench)), json_array_size(cases) - CASES_WITH_NR);
    EACH_ITEM (each, bench_runs(bench))
        assert_string_equal(member_text(each, "outcome"),
                            member_is(each, "case", "SCALE-4") ? "not-applicable" : "pass");
    assert_string_equal(bench_suite_outcome(bench), "pass");
    assert_null(suite_item("notes", 0));
    assert_int_equal(bench_warnings_on_air(bench), 0);
    EACH_ITEM (each, bench_runs(bench))
        assert_null(find_check(each, "cbe.cleared", "warn"));
}

TEST(test_a_right_cbc_passes_every_iteration_of_the_faults)
{
    open_on(small_network, NULL, "'prepare': true");
    bench_start_suite(bench, "START-12,START-13,FAILRESTART-*,ERROR-*", "'iterations': 'all'");
    bench_finish(bench);
    assert_all_pass(34);
}

TEST(test_a_cbc_may_send_one_mme_its_cells_in_several_requests)
{
    run("START-13,UPDATE-5,FAILRESTART-2,ERROR-6,ERROR-7,CANCEL-1", "splits-in-halves", NULL);
    assert_all_pass(6);
}

TEST(test_a_run_outside_a_suite_takes_its_iteration_and_ends_no_association)
{
    open_on(small_network, NULL, NULL);
    bench_wait(bench, SECOND);
    bench_run(bench, "START-12/2");
    assert_outcomes("pass");
    assert_int_equal(member_number(json_object_get(run_at(0), "iteration"), "number"), 2);
    assert_int_equal(bench_associations_ended(bench), 0);
}

/* Outcomes. */

TEST(test_a_cbc_that_calls_a_refused_stop_done_fails_on_that)
{
    run("ERROR-2", "stopped-after-refusal", NULL);
    assert_outcomes("fail");
    assert_contains(reason_at(0), "The point is not met: ");
    assert_contains(reason_at(0), "seen stopped");
    json_t *failed = run_at(0);
    assert_true(place_of(failed, "action") < place_of(failed, "in") &&
                place_of(failed, "in") < place_of(failed, "out") && place_of(failed, "out") < place_of(failed, "log"));
    assert_true(place_of(failed, "log") != SIZE_MAX);
}

TEST(test_a_run_outlasts_the_timer_of_a_cbc_that_may_have_dropped_the_answer)
{
    run("ERROR-2", "stopped-after-timer", "'settle': '50ms'");
    assert_outcomes("fail");
    assert_contains(reason_at(0), "seen stopped");
    run("ERROR-6,ERROR-7", "drops-stray-tai", "'status': null");
    assert_check(0, "write.once", "fail");
    assert_check(1, "stop.once", "fail");
}

TEST(test_a_cbc_that_misses_every_answer_does_not_pass_for_one_that_notices_silence)
{
    static const struct {
        const char *only, *behaviours, *changes, *outcome, *note;
    } rows[] = {
        {"START-1,TIMEOUT-1", "misses-write-answers,never-fails-over", "'status': null, 'cannot': ['pool']", "open",
         "did not answer the write"},
        {"START-1,TIMEOUT-2", "misses-stop-answers,never-fails-over", "'status': null", "open",
         "did not answer the stop"},
        {"START-1,TIMEOUT-1", "misses-write-answers,never-fails-over,active-while-pending",
         "'evidence': null, 'cannot': ['pool']", "fail", "The status \"uncertain\" proves nothing"},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        run(rows[i].only, rows[i].behaviours, rows[i].changes);
        assert_string_equal(member_text(run_at(1), "outcome"), rows[i].outcome);
        assert_contains(text_of(suite_item("notes", 0)), rows[i].note);
    }
    assert_contains(seen_by(1, "always.status", "fail"), "is uncertain, and should be active");
}

TEST(test_a_cbc_that_takes_every_indication_for_a_failure_does_not_pass_for_one_that_reads_it)
{
    run("FAILRESTART-1", "reads-empty-indications", NULL);
    assert_contains(seen_by(0, "always.status", "fail"), "is partial, and should be active");
    assert_notes("The log pattern for cells-failed proves nothing", "The status \"partial\" proves nothing");
    run("FAILRESTART-1", "reads-empty-indications", "'status': null");
    assert_outcomes("open");
}

TEST(test_a_cbc_may_withdraw_an_alert_only_if_no_mme_has_answered)
{
    run("START-1,ERROR-3", "withdraws", NULL);
    assert_outcomes("fail fail");
    assert_contains(seen_by(0, "always.reaches", "fail"), "is off the air too early in 6 cells");
    assert_check(1, "cbe.kept", "fail");
    assert_null(suite_item("causes", 1));
    run("START-12", "stops-unanswered-write", NULL);
    assert_outcomes("pass");
    assert_check(0, "unexpected.stop", "warn");
}

TEST(test_a_last_cancellation_that_leaves_the_alert_on_air_fails)
{
    run("START-1,START-9", "stops-one-tai", NULL);
    assert_null(find_check(run_at(0), "cbe.cleared", "warn"));
    assert_check(1, "cbe.cleared", "warn");
    assert_check(1, "always.ends", "fail");
}

TEST(test_a_status_that_never_changes_proves_no_point)
{
    static const struct {
        const char *network, *only, *behaviour, *note;
    } rows[] = {
        {small_network, "START-8", "always-failed", "The status \"failed\" proves nothing"},
        {small_network, "START-10", "always-partial", "The status \"partial\" proves nothing"},
        {large_network, "SCALE-1", "always-active", "The status \"active\" proves nothing"},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        run_on(rows[i].network, rows[i].only, rows[i].behaviour, "'evidence': null");
        assert_outcomes("open");
        assert_notes(rows[i].note, NULL);
    }
}

TEST(test_a_pass_by_the_log_alone_says_that_the_status_was_not_judged)
{
    run("ERROR-2", NULL, "'status': null");
    assert_outcomes("pass");
    assert_contains(reason_at(0), "That is judged without the CBC's status.");
}

TEST(test_with_no_evidence_no_off_wire_point_passes)
{
    run("START-8,ERROR-2,TIMEOUT-1", NULL, "'status': null, 'evidence': null");
    assert_outcomes("open open open");
    assert_string_equal(bench_suite_outcome(bench), "open");
}

TEST(test_a_suite_that_could_try_nothing_does_not_say_pass)
{
    run("SCALE-1", NULL, NULL);
    assert_string_equal(bench_suite_outcome(bench), "not-applicable");
    assert_null(action_at(0));
    assert_int_equal(count_entries(run_at(0), "in"), 0);
}

TEST(test_a_crash_is_laid_to_its_case_and_the_suite_goes_on)
{
    run_on(large_network, "SCALE-1,TEXT-1", "crashes-on-large", NULL);
    assert_outcomes("fail pass");
    assert_contains(member_text(cause_of("working.after-fault"), "seen"), "the CBC is no longer running: ");
}

TEST(test_a_crash_in_a_case_with_no_fault_fails_it_even_if_no_status_is_asked_for)
{
    run("STOP-3,STOP-5,UPDATE-7", "crashes-on-stop-indication", "'status': null");
    assert_outcomes("fail pass fail");
    assert_contains(reason_at(0), "(the CBC is no longer running: ");
    assert_string_equal(cases_of(cause_of("working.after-case")), "STOP-3 UPDATE-7");
}

TEST(test_a_cbc_that_hangs_is_started_again_and_fails_the_case_in_which_that_shows)
{
    run("STOP-3,STOP-5,TEXT-1", "hangs-on-stop-indication", NULL);
    assert_outcomes("fail pass pass");
    assert_contains(reason_at(0), "no reply within 10s");
    run("STOP-3,STOP-5,TEXT-1", "hangs-on-stop-indication", "'status': null");
    assert_outcomes("pass inconclusive pass");
    assert_contains(reason_at(1), "no reply within 10s");
}

TEST(test_a_reason_names_a_false_belief_before_a_gap_in_the_log_and_each_belief_is_a_cause)
{
    run("ERROR-1,ERROR-2", "ignores-cause", NULL);
    assert_check(0, "log.refused", "fail");
    assert_check(1, "log.refused", "fail");
    assert_contains(reason_at(0), "; seen active");
    assert_contains(reason_at(1), "; seen stopped");
    size_t beliefs = 0;
    EACH_ITEM (cause, json_object_get(bench_suite(bench), "causes"))
        if (member_is(cause, "check", "status.first"))
            assert_string_equal(cases_of(cause), beliefs++ ? "ERROR-2" : "ERROR-1");
    assert_int_equal(beliefs, 2);
}

TEST(test_two_long_texts_are_quoted_from_where_they_part)
{
    enum { ALIKE = 24 };
    run("START-6", "garbles-second-page", NULL);
    const char *expected = member_text(cause_of("*.text"), "expected"), *seen = member_text(cause_of("*.text"), "seen");
    assert_memory_equal(expected, "\"...", 4);
    assert_string_equal(expected + strlen(expected) - 4, "...\"");
    assert_memory_equal(expected, seen, ALIKE);
    assert_int_not_equal(expected[ALIKE], seen[ALIKE]);
    char both[400];
    snprintf(both, sizeof both, "(expected %s; seen %s)", expected, seen);
    assert_contains(reason_at(0), both);
}

TEST(test_one_departure_reads_as_one_cause)
{
    run("START-1,START-2,START-3", "not-concurrent", NULL);
    assert_string_equal(cases_of(cause_of("*.concurrent-warning-message-indicator")), "START-1 START-2 START-3");
    assert_null(suite_item("causes", 1));
}

/* Waivers. */

#define AREA_WAIVER(cases) "{'check': '*.area_form', 'cases': '" cases "', 'reason': 'It takes whole areas'}"

TEST(test_the_suggested_waivers_cover_the_failures_and_the_checks_still_show)
{
    run("START-1,START-2", "tais-for-cells,not-concurrent", "'area': 'tais'");
    assert_outcomes("fail fail");
    struct buf changes = {0};
    buf_add_text(&changes, "'area': 'tais', ");
    bench_suggest_waivers(bench, &changes);
    run("START-1,START-2", "tais-for-cells,not-concurrent", buf_text(&changes));
    buf_free(&changes);
    assert_outcomes("waived waived");
    assert_string_equal(bench_suite_outcome(bench), "pass");
    for (size_t i = 0; i < 2; i++) {
        assert_int_equal(member_number(suite_item("waivers", i), "covered"), 2);
        assert_false(member_flag(suite_item("waivers", i), "stale"));
    }
    assert_null(suite_item("waivers", 2));
    assert_string_equal(seen_by(0, "write.area_form", "waived"), "tais");
    assert_contains(member_text(assert_check(0, "write.area_form", "waived"), "waiver"), "Known departure");
}

TEST(test_a_waiver_covers_only_its_own_checks_and_cases)
{
    run("START-1,START-2,START-3", "tais-for-cells,no-indications",
        "'area': 'tais', 'waivers': [" AREA_WAIVER("START-1,START-3") "]");
    assert_outcomes("waived fail fail");
}

TEST(test_a_waiver_that_covers_nothing_is_stale)
{
    run("START-1", NULL, "'waivers': [" AREA_WAIVER("START-*") ", " AREA_WAIVER("STOP-*") "]");
    assert_outcomes("pass");
    assert_string_equal(bench_suite_outcome(bench), "fail");
    assert_true(member_flag(suite_item("waivers", 0), "stale"));
    assert_false(member_flag(suite_item("waivers", 1), "stale"));
}

TEST(test_waiving_the_point_leaves_the_case_open)
{
    static const char everything[] = "'waivers': [{'check': '*', 'reason': 'Everything'}]";
    run("ERROR-2", "stopped-after-refusal", everything);
    assert_outcomes("open");
    run("TEXT-5", "garbles-second-page", everything);
    assert_outcomes("open");
}

/* What the CBC file says of the CBC. */

TEST(test_a_cbc_that_is_asked_for_another_kind_of_area_passes)
{
    run("START-1,START-9,UPDATE-5,STOP-9", NULL, "'area': 'tais'");
    assert_all_pass(4);
    run("START-1,START-9,UPDATE-5,STOP-9", NULL, "'area': 'polygon'");
    assert_all_pass(4);
}

TEST(test_a_case_that_the_cbc_cannot_do_sends_nothing_and_says_why)
{
    run("START-3,START-13,STOP-9,UPDATE-1,ETWS-1", NULL,
        "'fixed': {'write_indication': false}, 'cannot': ['pool', 'partial-cancel', 'update', 'etws']");
    static const char *const words[] = {"indication", "pool", "partial-cancel", "update", "etws"};
    for (size_t i = 0; i < ARRAY_LEN(words); i++) {
        assert_string_equal(member_text(run_at(i), "outcome"), "not-applicable");
        assert_contains(reason_at(i), words[i]);
    }
    assert_null(action_at(0));
}

TEST(test_what_is_fixed_is_asked_for_and_expected)
{
    run("START-3", NULL, "'fixed': {'period': 7}, 'cannot': ['level-1']");
    assert_outcomes("pass");
    EACH_ITEM (action, bench_actions(bench)) {
        assert_int_equal(member_number(action, "period"), 7);
        assert_int_not_equal(member_number(first_info(action), "message_identifier"), 4370);
    }
}

TEST(test_a_cbc_that_departs_from_what_is_fixed_fails)
{
    run("START-3", "longer-period", "'fixed': {'period': 7}");
    assert_string_equal(member_text(cause_of("*.period"), "expected"), "7");
    assert_string_equal(member_text(cause_of("*.period"), "seen"), "8");
    assert_null(suite_item("causes", 1));
}

/* Safety. */

TEST(test_an_alert_that_goes_elsewhere_is_cancelled_and_nothing_follows)
{
    run("START-1,START-2", "sends-elsewhere", NULL);
    assert_string_equal(joined(bench_actions(bench), "action"), "alert cancel");
    assert_string_equal(member_text(action_at(1), "id"), member_text(action_at(0), "id"));
    assert_outcomes("inconclusive");
    assert_string_equal(bench_suite_outcome(bench), "inconclusive");
    assert_contains(member_text(bench_suite(bench), "stopped"), "did not reach mmesim's MMEs");
    assert_contains(reason_at(0), "has cancelled it");
}

TEST(test_if_that_cannot_be_cancelled_the_user_is_told_to)
{
    run("START-1,START-2", "sends-elsewhere,refuses-cancels", NULL);
    assert_outcomes("inconclusive");
    assert_contains(reason_at(0), "CANCEL IT AT THE CBC NOW.");
}

TEST(test_another_write_does_not_pass_for_the_plain_alert)
{
    run("START-1,START-2", "writes-older-text", NULL);
    assert_int_equal(json_array_size(bench_runs(bench)), 1);
    assert_true(count_entries(run_at(0), "in"));
    assert_contains(member_text(bench_suite(bench), "stopped"), "did not reach");
    assert_contains(reason_at(0), "its text was \"TEST only 0000-1a, older\" in place of \"TEST only ");
}

TEST(test_no_case_is_sent_until_a_plain_alert_has_arrived)
{
    run("START-1,START-2", "refuses-alerts", NULL);
    assert_string_equal(joined(bench_actions(bench), "action"), "alert cancel alert cancel");
    assert_outcomes("inconclusive inconclusive");
    assert_contains(reason_at(0), "a plain alert was not taken: not allowed");
    assert_contains(reason_at(1), "a plain alert was not taken: not allowed");
}

TEST(test_every_text_says_that_it_is_a_test)
{
    run("UPDATE-2,CONCURRENCY-5,TEXT-*,ETWS-1", NULL, NULL);
    assert_all_pass(11);
    EACH_ITEM (action, bench_actions(bench))
        EACH_ITEM (info, json_object_get(action, "infos"))
            assert_memory_equal(member_text(info, "text"), "TEST only ", strlen("TEST only "));
}

static bool has_sent_the_cases_alert(struct suite_bench *of_bench)
{
    return json_array_size(bench_actions(of_bench)) == 3;
}

TEST(test_an_interrupt_cancels_what_is_active)
{
    open_on(small_network, "drops-later-alerts", "'patience': '1m'");
    bench_start_suite(bench, NULL, NULL);
    bench_wait_until(bench, has_sent_the_cases_alert);
    bench_stop_suite(bench);
    bench_finish(bench);
    assert_string_equal(joined(bench_actions(bench), "action"), "alert cancel alert cancel");
    assert_string_equal(member_text(action_at(3), "id"), member_text(action_at(2), "id"));
    assert_outcomes("inconclusive");
}

TEST(test_a_suite_that_is_stopped_while_a_write_is_unanswered_leaves_nothing_for_the_next)
{
    open_on(small_network, NULL, NULL);
    bench_start_suite(bench, "START-12", NULL);
    bench_wait_until(bench, has_sent_the_cases_alert);
    bench_wait(bench, 500 * MILLISECOND);
    bench_stop_suite(bench);
    bench_finish(bench);
    assert_outcomes("inconclusive");
    bench_run(bench, "START-1,STOP-1");
    assert_outcomes("pass pass");
    assert_int_equal(bench_warnings_on_air(bench), 0);
}

/* Evidence. */

TEST(test_a_line_from_before_the_fault_does_not_count)
{
    open_on(small_network, "ignores-cause", "'status': null");
    bench_log(bench, 0, "mme-a refused the stop of an earlier day");
    bench_wait(bench, SECOND);
    bench_run(bench, "ERROR-2");
    assert_outcomes("fail");
    assert_check(0, "log.refused", "fail");
}

TEST(test_a_status_that_cannot_be_had_neither_passes_nor_fails)
{
    run("ERROR-2", "no-status", "'evidence': null");
    assert_outcomes("open");
    assert_contains(seen_by(0, "status.first", "unchecked"), "no console");
}

TEST(test_a_pattern_that_matches_with_no_fault_proves_nothing)
{
    run("ERROR-2", NULL, "'status': null, 'evidence': {'refused': {'log': 'cancel|refused'}}");
    assert_outcomes("open");
    assert_check(0, "log.refused", "unchecked");
    assert_notes("also matched during the plain alert, when nothing was wrong: cancel mmesim-", NULL);
}

static bool has_sent_the_cases_cancel(struct suite_bench *of_bench)
{
    return json_array_size(bench_actions(of_bench)) == 4;
}

TEST(test_a_pattern_that_takes_too_long_proves_nothing)
{
    open_on(small_network, NULL, "'status': null, 'evidence': {'refused': {'log': '(a+)+$'}}");
    bench_start_suite(bench, "ERROR-2", NULL);
    bench_wait_until(bench, has_sent_the_cases_cancel);
    bench_log(bench, 500 * MILLISECOND, "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!");
    bench_finish(bench);
    assert_outcomes("open");
    assert_contains(seen_by(0, "log.refused", "unchecked"), "takes too long");
}

TEST(test_with_no_pattern_the_check_stays_manual_and_shows_the_lines)
{
    run("ERROR-2", NULL, "'status': null, 'evidence': null");
    assert_outcomes("open");
    assert_contains(seen_by(0, "log.refused", "manual"), "refused the stop");
}

static void raise_alarms_for_ever(void *object)
{
    bench_alarm(object, "nothing to report");
    bench_after(object, 5 * MILLISECOND, raise_alarms_for_ever, object);
}

TEST(test_an_endless_source_holds_nothing_up)
{
    open_on(small_network, NULL,
            "'status': null, 'alarms': true, 'evidence': {'refused': {'log': 'refused', 'alarms': 'trouble'}}");
    raise_alarms_for_ever(bench);
    bench_run(bench, "ERROR-2");
    assert_check(0, "log.refused", "pass");
    assert_check(0, "alarms.refused", "fail");
    assert_check(0, "working.after-fault", "pass");
    assert_true(json_array_size(json_object_get(run_at(0), "sequence")) < 60);
}

static void send_nonsense_for_ever(void *object)
{
    static const uint8_t unknown_procedure[] = {0x00, 0xc8, 0x00, 0x03, 0x00, 0x00, 0x00};
    bench_send(object, 0, (struct span){unknown_procedure, sizeof unknown_procedure});
    bench_after(object, 200 * MILLISECOND, send_nonsense_for_ever, object);
}

TEST(test_a_cbc_that_never_stops_sending_nonsense_gets_a_verdict_in_every_case)
{
    open_on(small_network, NULL, NULL);
    bench_after(bench, 100 * MILLISECOND, send_nonsense_for_ever, bench);
    bench_run(bench, NULL);
    assert_int_equal(json_array_size(bench_runs(bench)), json_array_size(cases) - CASES_WITH_NR);
    assert_check(0, "unexpected.other", "fail");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_right_cbc_passes_every_case),
        cmocka_unit_test(test_a_right_cbc_passes_every_iteration_of_the_faults),
        cmocka_unit_test(test_a_cbc_may_send_one_mme_its_cells_in_several_requests),
        cmocka_unit_test(test_a_run_outside_a_suite_takes_its_iteration_and_ends_no_association),
        cmocka_unit_test(test_a_cbc_that_calls_a_refused_stop_done_fails_on_that),
        cmocka_unit_test(test_a_run_outlasts_the_timer_of_a_cbc_that_may_have_dropped_the_answer),
        cmocka_unit_test(test_a_cbc_that_misses_every_answer_does_not_pass_for_one_that_notices_silence),
        cmocka_unit_test(test_a_cbc_that_takes_every_indication_for_a_failure_does_not_pass_for_one_that_reads_it),
        cmocka_unit_test(test_a_cbc_may_withdraw_an_alert_only_if_no_mme_has_answered),
        cmocka_unit_test(test_a_last_cancellation_that_leaves_the_alert_on_air_fails),
        cmocka_unit_test(test_a_status_that_never_changes_proves_no_point),
        cmocka_unit_test(test_a_pass_by_the_log_alone_says_that_the_status_was_not_judged),
        cmocka_unit_test(test_with_no_evidence_no_off_wire_point_passes),
        cmocka_unit_test(test_a_suite_that_could_try_nothing_does_not_say_pass),
        cmocka_unit_test(test_a_crash_is_laid_to_its_case_and_the_suite_goes_on),
        cmocka_unit_test(test_a_crash_in_a_case_with_no_fault_fails_it_even_if_no_status_is_asked_for),
        cmocka_unit_test(test_a_cbc_that_hangs_is_started_again_and_fails_the_case_in_which_that_shows),
        cmocka_unit_test(test_a_reason_names_a_false_belief_before_a_gap_in_the_log_and_each_belief_is_a_cause),
        cmocka_unit_test(test_two_long_texts_are_quoted_from_where_they_part),
        cmocka_unit_test(test_one_departure_reads_as_one_cause),
        cmocka_unit_test(test_the_suggested_waivers_cover_the_failures_and_the_checks_still_show),
        cmocka_unit_test(test_a_waiver_covers_only_its_own_checks_and_cases),
        cmocka_unit_test(test_a_waiver_that_covers_nothing_is_stale),
        cmocka_unit_test(test_waiving_the_point_leaves_the_case_open),
        cmocka_unit_test(test_a_cbc_that_is_asked_for_another_kind_of_area_passes),
        cmocka_unit_test(test_a_case_that_the_cbc_cannot_do_sends_nothing_and_says_why),
        cmocka_unit_test(test_what_is_fixed_is_asked_for_and_expected),
        cmocka_unit_test(test_a_cbc_that_departs_from_what_is_fixed_fails),
        cmocka_unit_test(test_an_alert_that_goes_elsewhere_is_cancelled_and_nothing_follows),
        cmocka_unit_test(test_if_that_cannot_be_cancelled_the_user_is_told_to),
        cmocka_unit_test(test_another_write_does_not_pass_for_the_plain_alert),
        cmocka_unit_test(test_no_case_is_sent_until_a_plain_alert_has_arrived),
        cmocka_unit_test(test_every_text_says_that_it_is_a_test),
        cmocka_unit_test(test_an_interrupt_cancels_what_is_active),
        cmocka_unit_test(test_a_suite_that_is_stopped_while_a_write_is_unanswered_leaves_nothing_for_the_next),
        cmocka_unit_test(test_a_line_from_before_the_fault_does_not_count),
        cmocka_unit_test(test_a_status_that_cannot_be_had_neither_passes_nor_fails),
        cmocka_unit_test(test_a_pattern_that_matches_with_no_fault_proves_nothing),
        cmocka_unit_test(test_a_pattern_that_takes_too_long_proves_nothing),
        cmocka_unit_test(test_with_no_pattern_the_check_stays_manual_and_shows_the_lines),
        cmocka_unit_test(test_an_endless_source_holds_nothing_up),
        cmocka_unit_test(test_a_cbc_that_never_stops_sending_nonsense_gets_a_verdict_in_every_case),
    };
    cases = bench_load_cases(more_cases);
    int failed = cmocka_run_group_tests(tests, NULL, close_bench);
    json_decref(cases);
    return failed;
}
