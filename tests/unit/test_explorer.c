/* The explorer against the model CBC, on a virtual clock. tests/long/explorer.py has the example CBC's flaws. */
#include "explore/histories.h"
#include "explore/shrinker.h"
#include "explore/story.h"
#include "results/times.h"
#include "suite_asserts.h"

static void explore(const char *request, const char *behaviours, const char *changes)
{
    open_on(small_network, behaviours, changes);
    bench_start_exploration(bench, request);
    bench_finish(bench);
}

static bool has_found(struct suite_bench *of_bench)
{
    return json_array_size(bench_runs(of_bench)) || bench_is_idle(of_bench);
}

static json_t *explore_until_found(const char *behaviours, const char *changes)
{
    open_on(small_network, behaviours, changes);
    bench_start_exploration(bench, "'seed': 1, 'for': '10m'");
    bench_wait_until(bench, has_found);
    bench_abandon_suite(bench);
    json_t *failure = suite_item("failures", 0);
    if (!failure)
        fail_msg("nothing was found with %s", behaviours);
    return failure;
}

static long long episodes_that(const char *outcome)
{
    return member_number(json_object_get(bench_suite(bench), "counts"), outcome);
}

static json_t *tried(const char *name)
{
    EACH_ITEM (kind, json_object_get(bench_suite(bench), "tried"))
        if (member_is(kind, "kind", name))
            return kind;
    fail_msg("there is no kind %s", name);
    return NULL;
}

static void assert_history(json_t *history, const char *expected)
{
    json_t *wanted = quoted_json(expected);
    if (!json_equal(history, wanted))
        fail_msg("the history is %s", json_dumps(history, 0));
    json_decref(wanted);
}

static void assert_nothing_found(void)
{
    json_t *failure = suite_item("failures", 0);
    if (failure)
        fail_msg("%s", json_dumps(failure, 0));
    assert_string_equal(bench_suite_outcome(bench), "pass");
}

TEST(test_a_right_cbc_meets_every_kind_and_fails_nothing)
{
    explore("'seed': 1, 'for': '5m'", NULL, NULL);
    assert_nothing_found();
    EACH_ITEM (kind, json_object_get(bench_suite(bench), "tried"))
        if (!member_number(kind, "count"))
            assert_contains(member_text(kind, "why_not"), "too few cells");
    assert_true(episodes_that("pass") > 50);
    assert_int_equal(json_array_size(bench_runs(bench)), 0);
    assert_int_equal(bench_warnings_on_air(bench), 0);
    assert_in_range(json_number_value(json_object_get(bench_suite(bench), "seconds")), 300, 330);
}

TEST(test_other_ways_of_working_fail_nothing)
{
    static const struct {
        const char *behaviours, *changes;
    } rows[] = {
        {"queues", "'status': null"},
        {"splits-by-enb,paces", "'area': 'tais'"},
        {"never-fails-over,status-by-identifier", "'cannot': ['pool', 'same-identifier', 'counted']"},
        {"moves-by-difference,sends-coordinates", "'area': 'polygon', 'timer': null, 'restart': null, 'cap': null"},
        {"holds-reply", "'area': 'everywhere', 'shapes': null"},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        explore("'seed': 2, 'episodes': 25", rows[i].behaviours, rows[i].changes);
        assert_nothing_found();
        assert_int_equal(!strstr(joined(json_object_get(bench_suite(bench), "notes"), NULL), "Only the air"), i > 0);
    }
}

TEST(test_a_seed_fixes_the_episodes_whatever_the_cbc_does)
{
    explore("'seed': 7, 'episodes': 8", NULL, "'restart': null");
    json_t *first = json_incref(json_object_get(bench_suite(bench), "tried"));
    explore("'seed': 7, 'episodes': 8", "splits-by-enb,status-lags", "'restart': null");
    assert_true(json_equal(json_object_get(bench_suite(bench), "tried"), first));
    assert_int_equal(member_number(bench_suite(bench), "episodes"), 8);
    explore("'seed': 8, 'episodes': 8", NULL, "'restart': null");
    assert_false(json_equal(json_object_get(bench_suite(bench), "tried"), first));
    json_decref(first);
}

TEST(test_what_the_cbc_cannot_do_or_the_user_leaves_out_is_not_tried)
{
    explore("'seed': 1, 'episodes': 20, 'without': 'stop-*,cbc-restart'", NULL, "'cannot': ['update'], 'timer': null");
    assert_contains(member_text(tried("new-text"), "why_not"), "It needs \"update\"");
    assert_contains(member_text(tried("write-late"), "why_not"), "no \"timer\"");
    assert_string_equal(member_text(tried("stop-refusal"), "why_not"), "It was left out.");
    EACH_ITEM (action, bench_actions(bench))
        assert_true(member_is(action, "action", "alert") || member_is(action, "action", "cancel"));
    assert_int_equal(episodes_that("pass"), 20);
}

static const char *outcome_of_found(json_t *failure, const char *behaviours)
{
    struct buf file = {0};
    json_t *one = json_pack("[O]", failure), *usual = cases;
    story_write_cases(one, &file);
    cases = bench_load_cases(buf_text(&file));
    run("FOUND-1", behaviours, NULL);
    json_decref(cases);
    cases = usual;
    json_decref(one);
    buf_free(&file);
    return member_text(run_at(0), "outcome");
}

TEST(test_a_failure_is_shrunk_to_a_case_that_fails_with_the_flaw_and_passes_without)
{
    json_t *failure = json_incref(explore_until_found("reloads-cancelled-part", NULL));
    assert_int_equal(member_number(failure, "entries"), 3);
    assert_contains(joined(json_object_get(failure, "history"), "event"), "cell-");
    assert_string_equal(member_text(failure, "check"), "always.ends");
    assert_contains(member_text(failure, "title"), "An alert is on air after its end, with ");
    assert_contains(member_text(failure, "title"), "a cancel in some cells");
    assert_contains(joined(json_object_get(failure, "story"), NULL), "is cancelled in ");
    assert_int_equal(member_number(failure, "failed"), 3);
    assert_string_equal(member_text(run_at(0), "case"), "FOUND-1");
    assert_int_equal(member_number(run_at(0), "id"), member_number(failure, "run"));
    assert_string_equal(outcome_of_found(failure, "reloads-cancelled-part"), "fail");
    assert_string_equal(outcome_of_found(failure, NULL), "pass");
    json_decref(failure);
}

TEST(test_a_known_failure_is_counted_and_leaves_later_episodes_alone)
{
    explore("'seed': 1, 'episodes': 30", "drops-non-ascii", NULL);
    long long met = 0;
    EACH_ITEM (failure, json_object_get(bench_suite(bench), "failures")) {
        assert_int_equal(member_number(failure, "entries"), 1);
        assert_string_equal(member_text(failure, "check"), "always.asked");
        met += 1 + member_number(failure, "again");
    }
    assert_true(met > (long long)json_array_size(bench_runs(bench)));
    assert_int_equal(episodes_that("fail"), met);
    assert_int_equal(episodes_that("pass"), 30 - met);
    assert_string_equal(bench_suite_outcome(bench), "fail");
}

TEST(test_a_waived_failure_is_neither_shrunk_nor_reported)
{
    explore("'seed': 1, 'episodes': 12", "drops-non-ascii",
            "'waivers': [{'check': 'always.asked', 'reason': 'Known'}]");
    assert_int_equal(json_array_size(json_object_get(bench_suite(bench), "failures")), 0);
    assert_true(episodes_that("open") > 0);
    assert_string_equal(member_text(bench_suite(bench), "verdict"), "pass");
}

TEST(test_a_crash_or_a_hang_is_a_failure_and_the_exploration_goes_on)
{
    for (const char *const *flaw = NAMES("crashes-on-stop-indication", "hangs-on-stop-indication"); *flaw; flaw++) {
        explore("'seed': 1, 'episodes': 15", *flaw, NULL);
        json_t *failure = suite_item("failures", 0);
        assert_contains(member_text(failure, "check"), "working.after-");
        assert_history(json_object_get(failure, "history"), "[{'cbe': 'alert', 'stop_indication': true}]");
        assert_int_equal(member_number(bench_suite(bench), "episodes"), 15);
        assert_true(episodes_that("pass") >= 5);
    }
}

TEST(test_what_comes_after_its_episode_has_passed_is_found)
{
    json_t *failure = json_incref(explore_until_found("comes-back-late", NULL));
    assert_string_equal(member_text(failure, "check"), "always.ends");
    assert_int_equal(member_number(failure, "failed"), 3);
    assert_in_range(member_number(failure, "entries"), 3, 8);
    assert_string_equal(outcome_of_found(failure, "comes-back-late"), "fail");
    json_decref(failure);
}

TEST(test_nothing_follows_a_plain_alert_that_goes_elsewhere)
{
    explore("'for': '5m'", "sends-elsewhere", NULL);
    assert_string_equal(joined(bench_actions(bench), "action"), "alert cancel");
    assert_string_equal(bench_suite_outcome(bench), "inconclusive");
    explore("'for': '5m'", "refuses-alerts", NULL);
    assert_contains(member_text(bench_suite(bench), "stopped"), "No episode could begin. The case was not sent");
    assert_string_equal(bench_suite_outcome(bench), "inconclusive");
}

static bool is_shrinking_on_air(struct suite_bench *of_bench)
{
    return bench_warnings_on_air(of_bench) && *member_text(bench_suite(of_bench), "shrinking");
}

TEST(test_an_interrupt_cancels_and_hands_back_the_failure_as_it_is)
{
    open_on(small_network, "reloads-cancelled-part", NULL);
    bench_start_exploration(bench, "'seed': 1");
    bench_wait_until(bench, is_shrinking_on_air);
    bench_stop_suite(bench);
    bench_finish(bench);
    assert_int_equal(bench_warnings_on_air(bench), 0);
    assert_int_equal(member_number(suite_item("failures", 0), "tries"), 0);
    assert_contains(member_text(suite_item("failures", 0), "repeatability"), "was stopped before");
    assert_string_equal(bench_suite_outcome(bench), "fail");
}

static bool has_sent_cancel_of_episode(struct suite_bench *of_bench)
{
    return json_array_size(bench_actions(of_bench)) == 4;
}

TEST(test_a_failure_stands_though_its_cleaning_up_is_interrupted)
{
    open_on(small_network, "reuses-freed-codes", NULL);
    bench_start_exploration(bench, "'seed': 1");
    bench_wait_until(bench, has_sent_cancel_of_episode);
    bench_abandon_suite(bench);
    assert_string_equal(member_text(suite_item("failures", 0), "check"), "always.once");
    assert_string_equal(member_text(run_at(0), "outcome"), "fail");
}

static double time_of(json_t *times, const char *kind, const char *which)
{
    return json_number_value(json_object_get(json_object_get(times, kind), which));
}

TEST(test_the_times_are_those_of_the_cbcs_queue)
{
    explore("'seed': 1, 'episodes': 10, 'without': 'many-alerts'", "queues", NULL);
    json_t *times = json_object_get(bench_suite(bench), "times");
    for (const char *const *kind = NAMES("to_air", "off_air"); *kind; kind++) {
        assert_true(time_of(times, *kind, "count") >= 5);
        assert_in_range(1000 * time_of(times, *kind, "median"), 990, 3030);
        assert_in_range(1000 * time_of(times, *kind, "worst"), 3000, 3010);
    }
}

TEST(test_times_over_hours_keep_their_course_in_a_fixed_number_of_intervals)
{
    struct time_series *series = xcalloc(1, sizeof *series);
    for (sim_time second = 1; second <= 30000; second++) {
        json_t *times = json_pack("{s[f]}", "to_air", (double)second / 1e4);
        time_series_add(series, second * SECOND, times);
        json_decref(times);
    }
    json_t *json = time_series_json(series), *intervals = json_object_get(json, "over_time");
    assert_int_equal(time_of(json, "to_air", "count"), 30000);
    assert_float_equal(time_of(json, "to_air", "median"), 1.5, 0.015);
    assert_float_equal(time_of(json, "to_air", "p95"), 2.85, 0.029);
    assert_float_equal(time_of(json, "to_air", "worst"), 3, 0);
    assert_int_equal(json_array_size(intervals), 47);
    assert_float_equal(time_of(json_array_get(intervals, 10), "to_air", "median"), 0.672, 0.007);
    assert_true(json_is_null(json_object_get(json_object_get(json, "off_air"), "median")));
    json_decref(json);
    free(series);
}

/* It fails if an alert with two languages is cancelled after a refusal was set. */
static json_t *pretend_to_run(json_t *history)
{
    bool languages = false, refusal = false, failed = false;
    json_t *entries = json_array();
    EACH_ITEM (entry, history) {
        languages |= json_array_size(json_object_get(entry, "infos")) == 2;
        refusal |= member_is(entry, "next", "stop");
        json_array_append_new(entries, json_pack("{sb}", "acted", !failed));
        failed |= languages && refusal && member_is(entry, "cbe", "cancel");
    }
    json_t *run = failed ? json_pack("{s{sO}}", "episode", "entries", entries) : NULL;
    json_decref(entries);
    return run;
}

TEST(test_the_shrinker_leaves_only_the_entries_and_keys_that_matter)
{
    json_t *history = quoted_json("[{'cbe': 'alert', 'count': 3}, {'event': 'mme-down'}, {'cbe': 'update', 'pages': 2},"
                                  " {'cbe': 'alert', 'alert': 'second', 'stop_indication': true, 'infos': [{'area': "
                                  "'wide'}, {'language': 'additional'}]},"
                                  " {'cbc': 'restart'}, {'next': 'stop', 'then': {'cause': 7}}, {'cbe': 'cancel', "
                                  "'alert': 'second', 'area': 'part'},"
                                  " {'wait': '4s'}]");
    json_t *best = json_incref(history);
    struct shrinker *shrinker = shrinker_new(history, "second");
    size_t tries = 0;
    for (json_t *shorter; (shorter = shrinker_next(shrinker)); json_decref(shorter), tries++) {
        json_t *failed = pretend_to_run(shorter);
        shrinker_take(shrinker, failed);
        if (failed) {
            json_decref(best);
            best = history_cut(shorter, failed);
        }
        json_decref(failed);
    }
    assert_history(best, "[{'cbe': 'alert', 'infos': [{}, {'language': 'additional'}]},"
                         " {'next': 'stop', 'then': {'cause': 7}}, {'cbe': 'cancel'}]");
    assert_true(tries <= 16);
    shrinker_free(shrinker);
    json_decref(best);
    json_decref(history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_right_cbc_meets_every_kind_and_fails_nothing),
        cmocka_unit_test(test_other_ways_of_working_fail_nothing),
        cmocka_unit_test(test_a_seed_fixes_the_episodes_whatever_the_cbc_does),
        cmocka_unit_test(test_what_the_cbc_cannot_do_or_the_user_leaves_out_is_not_tried),
        cmocka_unit_test(test_a_failure_is_shrunk_to_a_case_that_fails_with_the_flaw_and_passes_without),
        cmocka_unit_test(test_a_known_failure_is_counted_and_leaves_later_episodes_alone),
        cmocka_unit_test(test_a_waived_failure_is_neither_shrunk_nor_reported),
        cmocka_unit_test(test_a_crash_or_a_hang_is_a_failure_and_the_exploration_goes_on),
        cmocka_unit_test(test_what_comes_after_its_episode_has_passed_is_found),
        cmocka_unit_test(test_nothing_follows_a_plain_alert_that_goes_elsewhere),
        cmocka_unit_test(test_an_interrupt_cancels_and_hands_back_the_failure_as_it_is),
        cmocka_unit_test(test_a_failure_stands_though_its_cleaning_up_is_interrupted),
        cmocka_unit_test(test_the_times_are_those_of_the_cbcs_queue),
        cmocka_unit_test(test_times_over_hours_keep_their_course_in_a_fixed_number_of_intervals),
        cmocka_unit_test(test_the_shrinker_leaves_only_the_entries_and_keys_that_matter),
    };
    cases = json_array();
    int failed = cmocka_run_group_tests(tests, NULL, close_bench);
    json_decref(cases);
    return failed;
}
