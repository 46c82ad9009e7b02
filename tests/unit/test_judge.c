/* What holds of every run: honest results, refusals, putting things back, limits and reports. */
#include "config/case_files.h"
#include "ran/cell_set.h"
#include "report/report.h"
#include "scripted_cbc.h"
#include "unit.h"
#include "util/members.h"
#include "util/rng.h"

static json_t *cases;
static struct judge_bench bench;
static json_t *run;

static void open_bench(const char *profile)
{
    if (bench.sim)
        judge_bench_close(&bench);
    judge_bench_open(&bench, profile, cases);
}

static void play_on(const char *script)
{
    judge_bench_play(&bench, script);
    json_decref(run);
    run = judge_bench_run(&bench);
}

static void play(const char *id, const char *request, const char *script)
{
    open_bench(NULL);
    assert_int_equal(judge_bench_start(&bench, id, request), JUDGE_STARTED);
    play_on(script);
}

static long long count(const char *result)
{
    return member_number(json_object_get(run, "counts"), result);
}

static const char *first_note(void)
{
    return text_of(json_array_get(json_object_get(run, "notes"), 0));
}

#define assert_member(object, key, text) assert_string_equal(member_text(object, key), text)
#define assert_check(id, result) assert_non_null(find_check(run, id, result))

TEST(test_what_nobody_gave_and_what_sbc_cannot_show_are_not_passed)
{
    play("START-1", NULL, "write; finish");
    assert_member(run, "verdict", "pass");
    assert_int_equal(count("unchecked"), 8);
    assert_int_equal(count("manual"), 0);
    assert_int_equal(count("warn"), 0);
    assert_contains(member_text(run, "reason"), "8 checks could not be made");
    assert_member(find_check(run, "write.text", "unchecked"), "seen", "\"Flood\"");
    long long passed = count("pass");

    play("START-1",
         "'expect': {'message_identifier': '0x1112', 'language': 'de-AT', 'text': 'Flood', 'pages': 1, "
         "'cells': ['001-01-513', 258, 257], 'period': 60, 'count': '10', 'scope': 'plmn'}",
         "write; finish");
    assert_int_equal(count("unchecked"), 0);
    assert_int_equal(count("pass"), passed + 8);

    play("START-1", "'expect': {'period': '1m', 'scope': 1, 'language': 'DE'}", "write; finish");
    assert_int_equal(count("pass"), passed + 3);
    play("START-1", "'expect': {'period': '10s-59s', 'scope': '3'}", "write; finish");
    assert_member(find_check(run, "write.period", "fail"), "expected", "10 to 59");
    assert_member(find_check(run, "write.scope", "fail"), "expected", "cell");
}

TEST(test_each_wrong_expected_value_fails_with_both_values)
{
    play("START-1",
         "'expect': {'message_identifier': 4371, 'language': 'it', 'text': '$period', 'pages': 2, "
         "'cells': [257, 258, 259], 'period': '10-20', 'count': 0, 'scope': 'cell'}",
         "write; finish");
    assert_member(run, "verdict", "fail");
    assert_int_equal(count("fail"), 8);
    assert_member(find_check(run, "write.text", "fail"), "expected", "\"$period\"");
    assert_member(find_check(run, "write.period", "fail"), "expected", "10 to 20");
    assert_member(find_check(run, "write.period", "fail"), "seen", "60");
    assert_contains(member_text(find_check(run, "write.cells", "fail"), "seen"), "lacking 1 cell (001-01-259)");
}

TEST(test_a_should_that_is_not_met_warns_and_still_passes)
{
    static const char *const rows[][3] = {
        {"START-1", "write -tais", "write.list-of-tais"},
        {"START-1", "write tais=1,2", "write.tais_match"},
        {"START-1", "write tais=1,2 cells=257,258,257", "write.tais_match"},
        {"START-1", "write ppid=0", "write.no_finding.ppid"},
        {"START-1", "write cells=257,99999", "write.no_finding.unknown-cell"},
        {"START-1", "write; write", "write.once"},
        {"START-1", "write; stop", "unexpected.stop"},
        {"START-4", "write id=4383 +ind", "write.send-write-replace-warning-indication"},
        {"STOP-5", "write count=0; wait 119s; stop", "stop.periods"},
        {"CONCURRENCY-3", "write; set id=4383 lang=en; write; wait 1m; stop; wait 6s; stop id=4370", "stop.prompt"},
        {"CONCURRENCY-6",
         "write; set id=4383; write lang=en; write lang=it serial=0x4020; stop; wait 1s; stop id=4370; stop "
         "serial=0x4020",
         "third-stop.waited"},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        play(rows[i][0], NULL, rows[i][1]);
        play_on("finish");
        if (!member_is(run, "verdict", "pass") || count("warn") != 1 || !find_check(run, rows[i][2], "warn"))
            fail_msg("%s: %s", rows[i][2], json_dumps(json_object_get(run, "checks"), 0));
    }
}

TEST(test_a_request_that_the_mme_discards_does_not_pass)
{
    open_bench("dialect: {ppid: strict}");
    judge_bench_start(&bench, "START-1", NULL);
    play_on("write ppid=0; finish");
    assert_check("write.well_formed", "fail");
}

TEST(test_steps_tick_off_and_the_run_ends_when_it_has_settled)
{
    play("STOP-1", "'settle': '7s'", "connect");
    assert_member(run, "state", "waiting");
    play_on("write; wait 1m");
    assert_member(run, "state", "running");
    assert_member(json_array_get(json_object_get(run, "steps"), 0), "state", "done");
    assert_member(json_array_get(json_object_get(run, "steps"), 1), "state", "current");
    play_on("stop; wait 6999ms");
    assert_member(run, "state", "settling");
    assert_true(json_is_null(json_object_get(run, "verdict")));
    play_on("wait 1ms");
    assert_member(run, "verdict", "pass");
    assert_int_equal(json_array_size(json_object_get(run, "sequence")), 5);

    play_on("complain; finish");
    assert_int_equal(json_array_size(bench.ended), 1);
    assert_true(json_equal(run, json_array_get(bench.ended, 0)));
    assert_false(judge_finish(bench.judge, bench.now, 2));
}

TEST(test_retries_are_reported_with_their_timing)
{
    play("START-12", "'expect': {'cbc_timeout': '5s'}", "write; wait 5s; write; wait 7s; write mme=b; wait 1m");
    assert_string_equal(first_note(), "The write was repeated 2 times, after 5s at mme-a, 12s at mme-b.");
    play("START-12", NULL, "write; wait 1m");
    assert_contains(first_note(), "Give cbc_timeout");
    play("START-1", "'expect': {'cbc_timeout': '5s'}", "write; wait 1m");
    assert_contains(first_note(), "no use for the expected cbc_timeout");
}

TEST(test_a_cbc_that_retries_for_ever_gets_a_verdict)
{
    play("TIMEOUT-1", NULL, "write");
    for (int i = 0; i < 20; i++)
        play_on("wait 1s; write");
    assert_member(run, "verdict", "pass");
}

TEST(test_a_flood_ends_the_run_without_a_pass)
{
    play("STOP-1", NULL, "write");
    for (int i = 0; i < 1001; i++)
        judge_bench_play(&bench, "complain");
    play_on("");
    assert_member(run, "verdict", "inconclusive");
    assert_contains(member_text(run, "reason"), "1,000 messages");
    assert_int_equal(json_array_size(json_object_get(run, "sequence")), 500);
    assert_true(member_number(run, "sequence_omitted") > 0);
}

TEST(test_a_run_sets_the_rules_and_dialect_aside_and_puts_them_back)
{
    open_bench("{dialect: {same_serial: retime}, rules: [{name: mine, then: {answer: error, cause: 7}}]}");
    judge_bench_start(&bench, "UPDATE-1", NULL);
    play_on("write; write serial=0x4011 text=Over");
    assert_null(strstr(buf_text(&bench.sent), "cause,reject,7"));
    assert_int_equal(sim_air(bench.sim)->warning_count, 1);
    play_on("finish; write");
    assert_contains(buf_text(&bench.sent), "cause,reject,7");
    assert_false(sim_mme(bench.sim, 0)->dialect.update_replaces);
    assert_true(sim_mme(bench.sim, 0)->dialect.retime);
}

TEST(test_what_is_on_air_is_what_the_case_says)
{
    static const struct {
        const char *id, *script;
        size_t cells;
    } rows[] = {{"START-8", "write", 0},   {"START-12", "write", 3},        {"ERROR-1", "write", 0},
                {"TIMEOUT-1", "write", 0}, {"TIMEOUT-2", "write; stop", 3}, {"ERROR-2", "write; stop", 3},
                {"ERROR-6", "write", 3},   {"ERROR-7", "write; stop", 0},   {"FAILRESTART-3", "write; wait 1s", 1}};
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        play(rows[i].id, NULL, rows[i].script);
        assert_int_equal(sim_air(bench.sim)->broadcasting_cells, rows[i].cells);
    }
    play("UPDATE-9", NULL, "write; write period=30");
    assert_int_equal(sim_air(bench.sim)->newest->newest->period, 30);
}

TEST(test_a_reset_or_a_stop_makes_the_run_inconclusive)
{
    play("FAILRESTART-3", NULL, "write; wait 1s; reset");
    assert_member(run, "verdict", "inconclusive");
    assert_member(run, "reason", "The simulator was reset.");
    play("START-1", NULL, "write");
    judge_abandon(bench.judge, bench.now, "The simulator was stopped.");
    play_on("");
    assert_member(run, "verdict", "inconclusive");
    assert_false(sim_is_staged(bench.sim));
}

TEST(test_a_run_ends_as_soon_as_its_cbc_has_missed_what_the_case_is_about)
{
    play("START-12", "'iteration': 2", "write; drop; wait 12s");
    assert_member(run, "verdict", "inconclusive");
    assert_contains(member_text(run, "reason"), "its association has gone");
    play("RESTART-1", NULL, "write; drop; wait 1s");
    assert_contains(member_text(run, "reason"), "no CBC was told");
    play("START-12", "'iteration': 2", "write; wait 5s; drop; write; wait 1m");
    assert_member(run, "verdict", "pass");
}

TEST(test_the_simulator_s_own_cbc_marks_a_rehearsal)
{
    play("START-1", NULL, "write +ours; finish");
    assert_true(json_is_true(json_object_get(run, "rehearsal")));
}

TEST(test_a_wrong_request_is_refused_with_its_field_and_changes_nothing)
{
    static const char *const rows[][3] = {
        {"STRAT-1", NULL, "case: unknown case \"STRAT-1\"; did you mean \"START-1\"?"},
        {"START-1", "'iteration': 27", "iteration: expected a whole number from 1 to 26"},
        {"START-8", "'expect': {'iteration': 1}", "expect.iteration: START-8 has no iterations"},
        {"START-1", "'expect': {'peroid': 1}", "did you mean \"period\"?"},
        {"START-1", "'expect': {'period': 'soon'}", "expect.period: expected a whole number"},
        {"START-1", "'expect': {'period': '1500ms'}", "expect.period: expected a whole number"},
        {"START-1", "'expect': {'language': 'German'}", "expect.language: expected a language's two letters"},
        {"START-1", "'expect': {'count': -1}", "expect.count: expected a whole number"},
        {"START-1", "'expect': {'cells': []}", "expect.cells: expected at least one value"},
        {"START-1", "'expect': {'new_cells': [{'$': 'x'}]}", "expect.new_cells: expected"},
        {"START-1", "'expect': {'text': {'$': 'x'}}", "expect.text: expected text"},
        {"START-1", "'expect': {'scope': 'world'}", "expect.scope: unknown scope"},
        {"START-1", "'expect': {'cbc_timeout': 5}", "expect.cbc_timeout: expected a duration"},
        {"START-1", "'expect': []", "expect: expected"},
        {"START-1", "'timeout': 5", "timeout: expected a duration"},
    };
    open_bench(NULL);
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        assert_int_equal(judge_bench_start(&bench, rows[i][0], rows[i][1]), JUDGE_BAD_REQUEST);
        assert_contains(problem_describe(&bench.problem), rows[i][2]);
    }
    assert_false(sim_is_staged(bench.sim));
    assert_int_equal(judge_bench_start(&bench, "start-1", NULL), JUDGE_STARTED);
    assert_int_equal(bench.run, 1);
    assert_int_equal(judge_bench_start(&bench, "START-2", NULL), JUDGE_BUSY);
}

TEST(test_cases_use_the_user_s_own_network_and_refuse_what_it_cannot_stage)
{
    open_bench("{plmn: 310-410, mmes: [{name: only, listen: '127.0.0.1:1'}], "
               "network: {enbs: [{id: 70, tac: 9, cells: [1, 2]}]}}");
    static const char *const rows[][2] = {{"START-13", "needs a pool"},
                                          {"RESTART-2", "needs a pool"},
                                          {"START-9", "in 2 tracking areas"},
                                          {"START-11", "on 2 eNBs"},
                                          {"SCALE-1", "the built-in profile \"national\""}};
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        assert_int_equal(judge_bench_start(&bench, rows[i][0], NULL), JUDGE_CANNOT_STAGE);
        assert_contains(bench.problem.text, rows[i][1]);
        json_t *test_case = judge_case_json(bench.judge, rows[i][0]);
        assert_member(test_case, "unavailable", bench.problem.text);
        json_decref(test_case);
    }
    assert_int_equal(judge_bench_start(&bench, "RESTART-1", "'expect': {'cells': 17921}"), JUDGE_STARTED);
    play_on("set cells=17921; write; wait 1s; write enb=70; wait 5s");
    assert_member(run, "verdict", "pass");
    assert_contains(buf_text(&bench.sent), "[310-410-17921,310-410-17922]");

    open_bench("network: {learn: true}");
    assert_int_equal(judge_bench_start(&bench, "FAILRESTART-3", NULL), JUDGE_STARTED);
    play_on("write cells=70001,80001 tais=7,8; wait 5s");
    assert_member(run, "verdict", "pass");
    assert_int_equal(count("warn"), 0);
}

TEST(test_a_run_from_the_journal_is_known_again)
{
    play("START-1", NULL, "write; finish");
    open_bench(NULL);
    json_t *odd = quoted_json("{'id': 9}");
    judge_restore(bench.judge, bench.now, odd);
    judge_restore(bench.judge, bench.now, run);
    json_t *again = judge_run_json(bench.judge, 1), *test_case = judge_case_json(bench.judge, "START-1");
    assert_true(json_equal(again, run));
    assert_member(json_object_get(test_case, "last_run"), "verdict", "pass");
    judge_bench_start(&bench, "START-1", NULL);
    assert_int_equal(bench.run, 2);
    json_decref(odd);
    json_decref(again);
    json_decref(test_case);
}

TEST(test_a_warning_s_text_stays_text_in_the_reports)
{
    play("START-1", "'expect': {'text': 'a\\u0001\\uffff{id}'}", "write text=<script>&\"; finish");
    for (enum report_format format = REPORT_HTML; format <= REPORT_JUNIT; format++) {
        struct buf out = {0};
        report_run(format, run, &out);
        assert_contains(buf_text(&out), "&#60;script&#62;&#38;&#34;");
        assert_contains(buf_text(&out), "{id}");
        assert_null(strstr(buf_text(&out), "<script"));
        assert_null(strstr(buf_text(&out), "\xef\xbf\xbf"));
        assert_null(strchr(buf_text(&out), 1));
        buf_free(&out);
    }
}

static cell_set set_of_bits(uint64_t bits)
{
    cell_set set = {0};
    for (cell_key key = 0; key < 64; key++)
        if (bits >> key & 1)
            vec_push(&set, key);
    return set;
}

static void expect_bits(cell_set *set, unsigned bits)
{
    cell_set expected = set_of_bits(bits);
    assert_true(cell_set_equal(set, &expected));
    vec_free(&expected);
    cell_set_let_go(set);
}

TEST(test_sets_of_cells_agree_with_sets_of_bits_and_leave_what_they_borrow_alone)
{
    for (unsigned pair = 0; pair < 64 * 64; pair++) {
        unsigned x = pair / 64, y = pair % 64;
        cell_set a = set_of_bits(x), b = set_of_bits(y), sum = {0}, kept = {0}, rest = {0};
        assert_int_equal(cell_set_shared(&a, &b), __builtin_popcount(x & y));
        cell_set_borrow(&sum, &a);
        cell_set_borrow(&sum, &b);
        expect_bits(&sum, x | y);
        cell_set_borrow(&kept, &a);
        cell_set_keep(&kept, &b);
        expect_bits(&kept, x & y);
        cell_set_borrow(&rest, &a);
        cell_set_remove(&rest, &b);
        expect_bits(&rest, x & ~y);
        expect_bits(&a, x);
        expect_bits(&b, y);
    }
}

TEST(test_long_sets_share_as_many_cells_as_their_bits_do)
{
    for (uint64_t seed = 0; seed < 20000; seed++) {
        uint64_t x = rng_mix(seed), y = rng_mix(~seed);
        for (uint64_t thinning = 0; thinning < seed % 4; thinning++)
            y &= rng_mix(y + thinning);
        cell_set a = set_of_bits(x), b = set_of_bits(y);
        assert_int_equal(cell_set_shared(&a, &b), __builtin_popcountll(x & y));
        assert_int_equal(cell_set_shared(&b, &a), __builtin_popcountll(x & y));
        vec_free(&a);
        vec_free(&b);
    }
}

int main(void)
{
    struct problem problem;
    cases = case_files_load(NULL, &problem);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_what_nobody_gave_and_what_sbc_cannot_show_are_not_passed),
        cmocka_unit_test(test_each_wrong_expected_value_fails_with_both_values),
        cmocka_unit_test(test_a_should_that_is_not_met_warns_and_still_passes),
        cmocka_unit_test(test_a_request_that_the_mme_discards_does_not_pass),
        cmocka_unit_test(test_steps_tick_off_and_the_run_ends_when_it_has_settled),
        cmocka_unit_test(test_retries_are_reported_with_their_timing),
        cmocka_unit_test(test_a_cbc_that_retries_for_ever_gets_a_verdict),
        cmocka_unit_test(test_a_flood_ends_the_run_without_a_pass),
        cmocka_unit_test(test_a_run_sets_the_rules_and_dialect_aside_and_puts_them_back),
        cmocka_unit_test(test_what_is_on_air_is_what_the_case_says),
        cmocka_unit_test(test_a_reset_or_a_stop_makes_the_run_inconclusive),
        cmocka_unit_test(test_a_run_ends_as_soon_as_its_cbc_has_missed_what_the_case_is_about),
        cmocka_unit_test(test_the_simulator_s_own_cbc_marks_a_rehearsal),
        cmocka_unit_test(test_a_wrong_request_is_refused_with_its_field_and_changes_nothing),
        cmocka_unit_test(test_cases_use_the_user_s_own_network_and_refuse_what_it_cannot_stage),
        cmocka_unit_test(test_a_run_from_the_journal_is_known_again),
        cmocka_unit_test(test_a_warning_s_text_stays_text_in_the_reports),
        cmocka_unit_test(test_sets_of_cells_agree_with_sets_of_bits_and_leave_what_they_borrow_alone),
        cmocka_unit_test(test_long_sets_share_as_many_cells_as_their_bits_do),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    judge_bench_close(&bench);
    json_decref(run);
    json_decref(cases);
    return failed;
}
