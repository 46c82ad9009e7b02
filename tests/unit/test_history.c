/* Histories, shapes and users' texts, against the model CBC on a virtual clock. test_always.c has the flaws that the
 * built-in ones catch.
 *
 * In the environment, HISTORY_SEED and HISTORY_COUNT choose the histories that are made up, and HISTORY_HABITS the
 * behaviours of the CBC that meets them. */
#include <stdio.h>

#include "suite_asserts.h"
#include "util/rng.h"

static const char more_cases[] =
    "cases:\n"
    "  - id: IDLE-1\n"
    "    title: Entries with nothing to act on\n"
    "    history:\n"
    "      - {cbe: cancel}\n"
    "      - {event: mme-up}\n"
    "      - {cbe: alert, infos: [{area: part}]}\n"
    "      - {cbe: cancel, area: moved}\n"
    "      - {wait: expiry, alert: other}\n"
    "      - {cbe: cancel}\n"
    "      - {cbe: update, pages: 1}\n"
    "      - {cbe: cancel}\n"
    "    evidence: [{status: active, alert: other, text: The other is active.}]\n"
    "  - id: UNMET-1\n"
    "    title: A fault that meets no request\n"
    "    history: [{cbe: alert}, {next: write, then: {answer: silence}}]\n"
    "  - {id: UNMET-2, title: No alert, history: []}\n"
    "  - id: LEFT-1\n"
    "    title: Faults that the history leaves\n"
    "    history: [{cbe: alert}, {event: cell-failure}, {event: mme-down, mme: all}, {wait: 20s}]\n"
    "    evidence:\n"
    "      - {status: active, text: It is active again.}\n"
    "      - {log: enb-failure, text: The log has the failure.}\n"
    "  - id: HANDSET-1\n"
    "    title: Handsets\n"
    "    history:\n"
    "      - {cbe: alert, infos: [{area: pair, text: Flood}]}\n"
    "      - {cbe: update, text: All clear}\n"
    "      - {cbe: cancel, area: part}\n"
    "    evidence:\n"
    "      - {handset: stays, stays: true, in: [part], shows: [first], text: Both texts.}\n"
    "      - {handset: comes, in: [pair], outside: [part], shows: [first], text: The new text.}\n"
    "      - {handset: nothing, in: [part], text: Nothing.}\n"
    "      - {handset: wrong, in: [part], shows: [first], should: true, text: Not so.}\n"
    "    turns_on: [handset.stays, handset.comes, handset.nothing]\n"
    "  - id: CUT-1\n"
    "    title: An update after a cancel of a part\n"
    "    history: [{cbe: alert, infos: [{area: pair}]}, {cbe: cancel, area: part}, {cbe: update, pages: 1}]\n"
    "  - id: NEAR-1\n"
    "    title: Quotes\n"
    "    history: [{cbe: alert, infos: [{text: “Go”}]}]\n";

static const char *step_states(size_t index)
{
    return joined(json_object_get(run_at(index), "steps"), "state");
}

TEST(test_an_entry_with_nothing_to_act_on_is_skipped)
{
    run("IDLE-1", NULL, NULL);
    assert_outcomes("pass");
    assert_string_equal(step_states(0), "skipped skipped done skipped skipped done skipped skipped");
    assert_string_equal(joined(bench_actions(bench), "action"), "alert cancel alert cancel");
    assert_check(0, "status.other", "not-applicable");
}

TEST(test_a_history_that_was_not_staged_is_inconclusive)
{
    run("UNMET-*", NULL, NULL);
    assert_outcomes("inconclusive inconclusive");
    assert_contains(reason_at(0), "no request met the fault of entry 2, \"The next write gets no answer\"");
    assert_contains(reason_at(1), "its history has no alert");
    run("RESTART-4", NULL, "'fixed': {'count': 3}");
    assert_contains(reason_at(0), "the alert had run out");
}

TEST(test_a_point_that_could_not_be_judged_is_open)
{
    run("POOL-2,CANCEL-4", NULL, "'timer': null");
    assert_outcomes("open open");
    run("POOL-3,CHANGE-2", NULL, "'status': null");
    assert_outcomes("open open");
}

TEST(test_a_history_needs_what_its_entries_do)
{
    run("POOL-1,RECOVERY-1,CAP-*,SHAPE-[123]", NULL,
        "'restart': null, 'cap': null, 'shapes': null, 'cannot': ['pool']");
    EACH_ITEM (each, bench_runs(bench))
        assert_string_equal(member_text(each, "outcome"), "not-applicable");
    assert_int_equal(json_array_size(bench_actions(bench)), 0);
    run_on(one_mme_network, "SHAPE-4", NULL, NULL);
    assert_contains(reason_at(0), "all of one");
}

TEST(test_every_fault_is_put_right_before_the_last_checks)
{
    run("LEFT-1,START-1", NULL, NULL);
    assert_outcomes("pass pass");
    assert_check(1, "status.first", "pass");
    assert_check(1, "log.enb-failure", "pass");
    assert_int_equal(bench_setup(bench)->network.failed_cells, 0);
    run("LEFT-1", "avoids-once-failed-cells,reloads-one-broadcast", NULL);
    assert_check(0, "always.reaches", "fail");
}

TEST(test_an_interrupt_during_an_outage_brings_the_mmes_back_to_cancel)
{
    open_on(small_network, NULL, NULL);
    bench_start_suite(bench, "LEFT-1", NULL);
    bench_wait(bench, 15 * SECOND);
    assert_int_equal(bench_warnings_on_air(bench), 1);
    bench_stop_suite(bench);
    bench_finish(bench);
    assert_outcomes("inconclusive");
    assert_int_equal(json_array_size(json_object_get(run_at(0), "live_alerts")), 0);
    assert_int_equal(bench_setup(bench)->network.failed_cells, 0);
}

TEST(test_handsets_stand_in_areas_and_show_alerts)
{
    run("HANDSET-1", NULL, NULL);
    assert_outcomes("pass");
    assert_contains(seen_by(0, "handset.stays", "pass"), ": Flood\", \"TEST only ");
    assert_null(strstr(seen_by(0, "handset.comes", "pass"), "Flood"));
    assert_contains(seen_by(0, "handset.wrong", "warn"), "nothing");
}

TEST(test_an_update_after_a_cancel_of_a_part_names_what_is_left)
{
    for (const char *const *changes = NAMES("'area': 'cells'", "'area': 'polygon'", "'area': 'tais'"); *changes;
         changes++) {
        run("CUT-1", NULL, *changes);
        assert_outcomes("pass");
    }
}

TEST(test_near_equals_and_a_change_of_order_only_warn)
{
    run("TEXT-8,NEAR-1", "straightens-quotes", NULL);
    assert_outcomes("pass pass");
    assert_check(0, "write.text.exact", "warn");
    assert_contains(seen_by(1, "cbe.text.exact", "warn"), "\"Go\"");
    run("TEXT-8,SCALE-3,NEAR-1", NULL, NULL);
    assert_null(find_check(run_at(0), "write.text.exact", "warn"));
    assert_check(1, "cbe.in-order", "pass");
    assert_null(find_check(run_at(2), "cbe.text.exact", "warn"));
    run("SCALE-3", "newest-first", NULL);
    assert_outcomes("pass");
    assert_contains(seen_by(0, "cbe.in-order", "warn"), "-2 was written before ");
}

TEST(test_the_files_own_texts_stand_in_for_a_plain_page)
{
    run("START-2,TEXT-1", NULL, "'texts': {'en': 'Flood', 'sl': ' Poplave v Škofji Loki\\n'}");
    assert_outcomes("pass pass");
    assert_null(strstr(member_text(first_info(action_at(0)), "text"), "Flood"));
    json_t *info = first_info(action_at(2));
    assert_memory_equal(member_text(info, "text"), "TEST only ", strlen("TEST only "));
    assert_string_equal(strchr(member_text(info, "text"), ':'), ": Poplave v Škofji Loki");
    assert_string_equal(member_text(info, "coding"), "ucs2");
    assert_null(strstr(member_text(first_info(action_at(4)), "text"), "Flood"));
    run("TEXT-[678]", NULL, "'fixed': {'coding': 'gsm7'}");
    assert_outcomes("pass pass not-applicable");
}

static long long cells_drawn(size_t index, const char *kind)
{
    json_t *drawings = json_object_get(run_at(index), "drawings");
    assert_int_equal(json_array_size(drawings), 1);
    EACH_ITEM (layer, json_object_get(json_array_get(drawings, 0), "layers"))
        if (member_is(layer, "kind", kind))
            return member_number(layer, "count");
    return 0;
}

static void assert_drawn_as_told(size_t index, const char *kind, const char *check)
{
    char words[40];
    snprintf(words, sizeof words, " in %lld cell", cells_drawn(index, kind));
    assert_contains(seen_by(index, check, "fail"), words);
}

TEST(test_a_wrong_shape_is_drawn_with_the_cells_that_the_failure_counts)
{
    run_on(large_network, "SHAPE-1", "takes-box-of-shape", NULL);
    assert_drawn_as_told(0, "extra", "always.asked");
    assert_int_equal(cells_drawn(0, "missed"), 0);
    assert_true(cells_drawn(0, "right") >= 40);
    run_on(large_network, "SHAPE-3", "shrinks-shape", NULL);
    assert_drawn_as_told(0, "missed", "always.reaches");
    run("SHAPE-2", "swaps-coordinates", NULL);
    assert_true(cells_drawn(0, "shut-out") > 0);
    run("SHAPE-*", NULL, NULL);
    EACH_ITEM (each, bench_runs(bench))
        assert_int_equal(json_array_size(json_object_get(each, "drawings")), 0);
}

TEST(test_a_cbc_that_is_usually_given_cells_is_given_none_with_a_shape)
{
    run("SHAPE-2", NULL, NULL);
    json_t *info = first_info(action_at(2));
    assert_string_equal(member_text(info, "area"), "polygon");
    assert_true(json_is_null(json_object_get(info, "cells")));
    assert_int_equal(json_array_size(json_object_get(info, "polygons")), 2);
    run("SHAPE-1", NULL, "'area': 'polygon'");
    assert_true(json_array_size(json_object_get(first_info(action_at(2)), "cells")) > 0);
}

TEST(test_a_cbc_is_reset_between_cases_and_may_then_use_its_serials_again)
{
    run("START-1,START-2,SCALE-1,TEXT-1", NULL, "'reset': true");
    assert_outcomes("pass pass not-applicable pass");
    assert_string_equal(joined(bench_actions(bench), "action"),
                        "alert cancel alert cancel reset alert cancel reset alert cancel");
}

TEST(test_a_cbc_may_have_its_timing_from_prepare)
{
    run("STOP-5,UPDATE-9,FAILRESTART-3,RESTART-6,LEFT-1", "timing-from-prepare,reloads-full-count",
        "'prepare': true, 'fixed': {'period': 'prepare', 'count': 'prepare'}");
    assert_outcomes("pass not-applicable pass pass pass");
}

TEST(test_a_cbc_with_one_alert_to_an_identifier_may_give_its_status_by_that)
{
    run("SERIAL-1,RECOVERY-1,POOL-1", "status-by-identifier", "'cannot': ['same-identifier']");
    assert_outcomes("pass pass pass");
    run("SERIAL-1", "status-by-identifier", NULL);
    assert_check(0, "always.status", "fail");
}

TEST(test_a_cbc_may_lack_the_identifiers_for_additional_languages)
{
    run("START-2,CONCURRENCY-3,RESTART-3,RESTART-7", NULL, "'cannot': ['additional-identifiers']");
    assert_outcomes("not-applicable not-applicable pass pass");
    EACH_ITEM (action, bench_actions(bench))
        EACH_ITEM (info, json_object_get(action, "infos"))
            assert_in_range(member_number(info, "message_identifier"), 4370, 4382);
}

/* Histories that nobody wrote. */

static const char *const some_entries[] = {
    "cbe: alert, alert: %c",
    "cbe: alert, alert: %c, write_indication: true, infos: [{area: pair}]",
    "cbe: alert, alert: %c, infos: [{area: moved}, {area: pair, language: additional}]",
    "cbe: alert, alert: %c, count: 4",
    "cbe: alert, alert: %c, expired: true",
    "cbe: update, alert: %c, pages: 1",
    "cbe: update, alert: %c, area: moved",
    "cbe: cancel, alert: %c",
    "cbe: cancel, alert: %c, area: part",
    "cbe: repeat, alert: %c",
    "wait: expiry, alert: %c",
    "cbe: update, alert: %c, slower: true",
    "cbe: update, alert: %c, pages: 2, at_once: true",
    "cbe: cancel, alert: %c, at_once: true",
    "cbe: cancel, alert: %c, language: additional",
    "event: cell-failure, area: part",
    "event: cell-restart, area: pair",
    "event: cell-restart, area: part, via: pool",
    "event: mme-down, mme: first",
    "event: mme-down, mme: second",
    "event: mme-up, mme: pool",
    "event: association, mme: pool, action: shutdown",
    "next: write, then: {answer: silence}",
    "next: write, then: {answer: silence, apply: true}",
    "next: write, then: {cause: 7}",
    "next: stop, then: {answer: silence}",
    "next: stop, then: {cause: 7}",
    "next: write, then: {delay: $late}",
    "next: stop, then: {delay: $late}",
    "cbc: restart",
};

enum { KINDS_OF_ALERT = 5, LONGEST = 9 };

static void add_history(struct rng *rng, size_t number, struct buf *file)
{
    char next = 'a';
    buf_printf(file, "  - {id: MADE-%zu, title: Made up, history: [", number);
    for (size_t i = 0, count = 2 + rng_below(rng, LONGEST); i < count; i++) {
        size_t kind = rng_below(rng, i || rng_below(rng, 3) == 0 ? ARRAY_LEN(some_entries) : KINDS_OF_ALERT);
        const char *entry = some_entries[kind], *name = strstr(entry, "%c");
        buf_printf(file, "%s{%.*s", i ? ", " : "", (int)(name ? (size_t)(name - entry) : strlen(entry)), entry);
        if (name)
            buf_printf(file, "%c%s", kind < KINDS_OF_ALERT ? next++ : 'a' + (int)rng_below(rng, 2), name + 2);
        buf_add_text(file, "}");
    }
    buf_add_text(file, "]}\n");
}

static uint64_t from_environment(const char *name, uint64_t usual)
{
    const char *value = getenv(name);
    return value ? strtoull(value, NULL, 10) : usual;
}

TEST(test_any_entries_make_a_valid_history_that_a_right_cbc_does_not_fail)
{
    struct rng rng = {from_environment("HISTORY_SEED", 1)};
    struct buf file = {0};
    size_t count = from_environment("HISTORY_COUNT", 150), failed = 0, passed = 0;
    buf_add_text(&file, "cases:\n");
    for (size_t i = 1; i <= count; i++)
        add_history(&rng, i, &file);
    json_t *usual = cases;
    cases = bench_load_cases(buf_text(&file));
    run("MADE-*", getenv("HISTORY_HABITS"), NULL);
    EACH_ITEM (each, bench_runs(bench)) {
        passed += member_is(each, "outcome", "pass");
        if (!member_is(each, "outcome", "fail"))
            continue;
        char id[32];
        snprintf(id, sizeof id, "%s,", member_text(each, "case"));
        const char *line = strstr(buf_text(&file), id);
        printf("%.*s\n", (int)strcspn(line, "\n"), line);
        bench_print_run(each);
        failed++;
    }
    close_bench(NULL);
    json_decref(cases);
    cases = usual;
    buf_free(&file);
    assert_int_equal(failed, 0);
    assert_true(passed > count / 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_an_entry_with_nothing_to_act_on_is_skipped),
        cmocka_unit_test(test_a_history_that_was_not_staged_is_inconclusive),
        cmocka_unit_test(test_a_point_that_could_not_be_judged_is_open),
        cmocka_unit_test(test_a_history_needs_what_its_entries_do),
        cmocka_unit_test(test_every_fault_is_put_right_before_the_last_checks),
        cmocka_unit_test(test_an_interrupt_during_an_outage_brings_the_mmes_back_to_cancel),
        cmocka_unit_test(test_handsets_stand_in_areas_and_show_alerts),
        cmocka_unit_test(test_an_update_after_a_cancel_of_a_part_names_what_is_left),
        cmocka_unit_test(test_near_equals_and_a_change_of_order_only_warn),
        cmocka_unit_test(test_the_files_own_texts_stand_in_for_a_plain_page),
        cmocka_unit_test(test_a_wrong_shape_is_drawn_with_the_cells_that_the_failure_counts),
        cmocka_unit_test(test_a_cbc_that_is_usually_given_cells_is_given_none_with_a_shape),
        cmocka_unit_test(test_a_cbc_is_reset_between_cases_and_may_then_use_its_serials_again),
        cmocka_unit_test(test_a_cbc_may_have_its_timing_from_prepare),
        cmocka_unit_test(test_a_cbc_with_one_alert_to_an_identifier_may_give_its_status_by_that),
        cmocka_unit_test(test_a_cbc_may_lack_the_identifiers_for_additional_languages),
        cmocka_unit_test(test_any_entries_make_a_valid_history_that_a_right_cbc_does_not_fail),
    };
    cases = bench_load_cases(more_cases);
    if (getenv("HISTORY_COUNT"))
        cmocka_set_test_filter("test_any_entries_*");
    int failed = cmocka_run_group_tests(tests, NULL, close_bench);
    json_decref(cases);
    return failed;
}
