/* The air must be right in every case. Each flaw of the model CBC fails the cases in which it does harm, on the check
 * that names the harm, and no others. Each habit is legal, and fails none.
 *
 * In the environment, ALWAYS_ROW=GLOBS tries just the rows with those behaviours. ALWAYS_SURVEY=row judges nothing, and
 * prints which of each row's cases do not pass, and on which checks; ALWAYS_SURVEY=suite does so for every case. */
#include <stdio.h>

#include "model_cbc.h"
#include "unit.h"

/* Faults that the built-in cases do not stage. */
static const char lab_cases[] =
    "cases:\n"
    "  - id: LAB-1\n"
    "    title: An alert is cancelled before the late answer to its write\n"
    "    history: [{next: write, then: {delay: $late}}, {cbe: alert}, {cbe: cancel, at_once: true}]\n"
    "  - id: LAB-2\n"
    "    title: An eNB restarts after five seconds\n"
    "    history: [{cbe: alert}, {wait: 5s}, {event: cell-restart}]\n"
    "  - id: LAB-3\n"
    "    title: The MME refuses a reload\n"
    "    history: [{cbe: alert}, {next: write, then: {cause: mme-capacity-exceeded}}, {event: cell-restart}]\n"
    "  - id: LAB-4\n"
    "    title: An MME that takes little\n"
    "    dialect: {max_message: 160}\n"
    "    history: [{cbe: alert, infos: [{area: wide}]}, {cbe: cancel}]\n"
    "  - id: LAB-5\n"
    "    title: An eNB that never had the alert comes back after its end\n"
    "    history: [{event: cell-failure}, {cbe: alert, count: 3}, {wait: expiry}, {event: cell-restart}]\n"
    "  - id: LAB-6\n"
    "    title: A text that a refused stop has left on air meets another update\n"
    "    history: [{cbe: alert}, {next: stop, then: {cause: 7}}, {cbe: update, pages: 1}, {cbe: update, pages: 1}]\n"
    "  - id: LAB-7\n"
    "    title: An eNB comes back while no MME can say so\n"
    "    history: [{cbe: alert}, {event: cell-failure}, {event: mme-down, mme: all}, {event: cell-restart}]\n"
    "    evidence: [{status: active, text: In the end the CBC is told.}]\n"
    "  - id: LAB-8\n"
    "    title: An eNB restarts after a new timing that no MME was there for\n"
    "    history:\n"
    "      - {cbe: alert, infos: [{area: everywhere}]}\n"
    "      - {event: mme-down, mme: all}\n"
    "      - {cbe: update, slower: true}\n"
    "      - {event: mme-up, mme: all}\n"
    "      - {event: cell-restart}\n"
    "  - id: FAIR-1\n"
    "    title: An alert moves before its first write has come\n"
    "    history: [{cbe: alert, infos: [{area: part}]}, {cbe: update, area: moved, at_once: true}]\n"
    "  - id: FAIR-2\n"
    "    title: A part is cancelled between the silences of two MMEs\n"
    "    history:\n"
    "      - {next: write, then: {answer: silence}}\n"
    "      - {next: write, then: {answer: silence}}\n"
    "      - {cbe: alert, infos: [{area: pair}]}\n"
    "      - {cbe: cancel, area: part, at_once: true}\n"
    "  - id: FAIR-3\n"
    "    title: No stop can be sent for cells that have lost the text unreported\n"
    "    history:\n"
    "      - {cbe: alert}\n"
    "      - {event: cell-restart, area: home, notify: false}\n"
    "      - {event: mme-down, mme: pool}\n"
    "      - {cbe: update, pages: 1}\n"
    "  - id: FAIR-4\n"
    "    title: A reload has an unknown tracking area, in which other cells have failed unreported\n"
    "    history:\n"
    "      - {event: cell-failure, area: pair, notify: false}\n"
    "      - {cbe: alert}\n"
    "      - {next: write, then: {unknown_tais: {first: 1}}}\n"
    "      - {event: cell-restart}\n"
    "  - id: FAIR-5\n"
    "    title: Actions that change nothing on air\n"
    "    history: [{event: cell-failure, area: pair}, {cbe: alert}, {cbe: update, pages: 1}, {cbe: cancel}]\n"
    "  - id: FAIR-6\n"
    "    title: Late answers about cells that have failed\n"
    "    history:\n"
    "      - {event: cell-failure, area: pair}\n"
    "      - {next: write, then: {delay: $late}}\n"
    "      - {next: write, then: {delay: $late}}\n"
    "      - {cbe: alert, write_indication: true}\n"
    "  - id: FAIR-7\n"
    "    title: An alert runs out with a failed eNB\n"
    "    history: [{event: cell-failure}, {cbe: alert, write_indication: true, count: 3}, {wait: expiry}]\n"
    "  - id: FAIR-8\n"
    "    title: A shape moves before its write has come\n"
    "    history: [{cbe: alert, infos: [{area: concave}]}, {cbe: update, area: wide, at_once: true}]\n";

struct row {
    const char *behaviours;
    const char *cases; /* as bench_run takes them */

    /* Globs of those cases that do not pass, or NULL; and of checks, one of which fails in each of them. */
    const char *affected, *check;

    const char *outcome; /* of the affected cases, if it is not "fail" */
    const char *changes; /* to the CBC file */
    const char *network; /* if it is not the small one */
    bool stops_suite;    /* after the first run */
};

#define THREE_BROADCASTS "'fixed': {'count': 3}"
#define OVERSHOOT "'overshoot': '1km'"
#define POLYGON "'area': 'polygon'"

/* clang-format off */
static const struct row flaws[] = {
    /* What goes on air unasked. */
    {"failure-writes-everywhere", "START-1,FAILRESTART-3,TEXT-1", "FAILRESTART-3", .check = "always.asked"},
    {"failover-drops-cells", "START-1,START-12,TEXT-1", "START-12", .check = "always.asked", .network = large_network},
    {"update-flashes-draft", "START-1,CANCEL-1,TEXT-1", "CANCEL-1", .check = "always.asked"},
    {"drops-non-ascii", "TEXT-[1678]", "TEXT-[68]", .check = "always.asked"},
    {"takes-box-of-shape", "SHAPE-[123]", "*", .check = "always.asked"},
    {"takes-box-of-shape", "SHAPE-[123]", "*", .check = "always.asked", .changes = OVERSHOOT, .network = large_network},
    {"goes-by-coverage", "SHAPE-[123]", "*", .check = "always.asked", .network = large_network},

    /* What does not reach its cells. */
    {"shrinks-shape", "SHAPE-[123]", "*", .check = "always.reaches", .changes = OVERSHOOT, .network = large_network},
    {"swaps-coordinates", "SHAPE-*", "*", .check = "always.reaches"},
    {"refuses-during-outage", "POOL-*", "POOL-1", .check = "always.reaches"},
    {"never-redials", "POOL-3", "POOL-3", .check = "cbc.associates"},
    {"forgets-on-restart", "RECOVERY-1,SHAPE-1", "RECOVERY-1", .check = "always.reaches"},
    {"clears-on-restart", "RECOVERY-1,SHAPE-1", "RECOVERY-1", .check = "always.reaches"},
    {"failure-stops-healthy-cells", "START-1,FAILRESTART-3,TEXT-1", "FAILRESTART-3", .check = "always.reaches"},
    {"swaps-coordinates", "START-1,STOP-9", "*", .check = "always.reaches", .changes = POLYGON},
    {"new-alert-stops-older", "START-1,FAILRESTART-5,TEXT-1", "FAILRESTART-5", .check = "always.reaches"},
    {"avoids-once-failed-cells", "START-1,RESTART-3", "RESTART-3", .check = "always.reaches"},
    {"never-fails-over", "START-12,TIMEOUT-1", "TIMEOUT-1", .check = "always.reaches"},
    {"never-reloads-nationwide", "RESTART-1,RESTART-8", "RESTART-8", .check = "always.reaches"},
    {"never-reloads-nationwide", "LAB-8", "LAB-8", .check = "always.reaches"},
    {"reloads-one-broadcast", "START-1,LAB-2", "LAB-2", .check = "always.reaches"},

    /* What does not leave the air, or comes back. */
    {"refuses-cancels", "START-1,START-2", "START-1", .check = "always.ends", .stops_suite = true},
    {"refuses-later-cancels", "START-1", "START-1", .check = "always.ends"},
    {"stops-old-area", "UPDATE-1,UPDATE-5,TEXT-1", "UPDATE-5", .check = "always.ends"},
    {"cancel-skips-reduced", "START-1,START-10,FAILRESTART-3,TEXT-1", "START-10,FAILRESTART-3", .check = "always.ends"},
    {"cancel-skips-unanswered", "START-1,START-12,START-13", "START-12", .check = "always.ends"},
    {"comes-back-soon", "FAILRESTART-3,ERROR-6,TEXT-1", "FAILRESTART-3", .check = "always.ends"},
    {"failure-writes-first-alert", "FAILRESTART-3,TEXT-1", "FAILRESTART-3", .check = "always.ends"},
    {"comes-back-soon", "FAILRESTART-3", "FAILRESTART-3", .check = "always.ends"},
    {"flaps-once-cancelled", "FAILRESTART-3,TEXT-1", "FAILRESTART-3", .check = "always.ends"},
    {"comes-back-late", "FAILRESTART-3,ERROR-6,ERROR-7,TEXT-*", "FAILRESTART-3", .check = "always.ends"},
    {"comes-back-soon", "START-9,START-10,START-12", "START-9,START-10", .check = "always.ends"},
    {"stops-one-tai", "START-1,START-9,TEXT-1", "START-9", .check = "always.ends"},
    {"stops-1000-cells", "SCALE-1,TEXT-1", "SCALE-1", .check = "always.ends", .network = large_network},
    {"cancel-skips-reloaded", "START-1,RESTART-1,TEXT-1", "RESTART-1", .check = "always.ends"},
    {"cancel-skips-after-link-loss", "START-1,LINK-3,TEXT-1", "LINK-3", .check = "always.ends"},
    {"ignores-second-cancel", "STOP-1,ERROR-2,TIMEOUT-2,TEXT-1", "ERROR-2,TIMEOUT-2", .check = "always.ends"},
    {"fails-over-cancelled", "START-13,CANCEL-4,LAB-2", "CANCEL-4", .check = "always.ends"},
    {"reloads-cancelled", "FAILRESTART-3,RESTART-1", "FAILRESTART-3", .check = "always.ends"},
    {"reloads-cancelled-part", "RESTART-1,RESTART-9", "RESTART-9", .check = "always.ends"},
    {"reloads-first-text", "RESTART-1,RESTART-4", "RESTART-4", .check = "always.ends"},
    {"reloads-expired", "START-1,RESTART-6", "RESTART-6", .check = "always.ends"},
    {"ignores-expiry", "CAP-*", "CAP-2", .check = "always.ends"},
    {"ignores-expiry,queues", "CAP-2", "CAP-2", .check = "always.ends"},
    {"stops-at-one-mme", "TIMEOUT-2,POOL-*", "POOL-2", .check = "always.ends"},
    {"cancel-skips-unanswered", "CANCEL-4", "CANCEL-4", .check = "always.ends"},
    {"ignores-second-cancel", "POOL-*", "POOL-3", .check = "always.ends"},

    /* What a handset shows twice, or not at all. */
    {"reloads-new-serial", "START-1,LAB-2", "LAB-2", .check = "always.once"},
    {"new-serial-after-link-loss", "START-1,LINK-3,TEXT-1", "LINK-3", .check = "always.once"},
    {"reuses-freed-codes", "START-1,STOP-1", "*", .check = "always.once"},
    {"reuses-freed-codes", "SERIAL-1", "*", .check = "handset.stays"},
    {"takes-copies", "CAP-*", "CAP-1", .check = "always.once"},
    {"takes-copies,queues", "CAP-1", "CAP-1", .check = "always.once"},
    {"codes-from-one", "TEXT-*,RECOVERY-1,CAP-*,SHAPE-*", "RECOVERY-1", .check = "always.once"},

    /* Timing. */
    {"slow-second-language", "START-2,CONCURRENCY-3,TEXT-1", "CONCURRENCY-3", .check = "always.timing"},
    {"endless-reload", "START-1,RESTART-1,TEXT-1", "RESTART-1", .check = "always.timing"},
    {"reloads-full-count", "START-1,LAB-2", "LAB-2", .check = "always.timing"},

    /* The status and the log. */
    {"active-after-late-answer", "START-1,LAB-1", "LAB-1", .check = "always.status"},
    {"active-after-failed-reload", "RESTART-1,LAB-3", "LAB-3", .check = "always.status"},
    {"stopped-after-refusal", "POOL-3", "POOL-3", .check = "always.status"},
    {"ignores-cause", "CHANGE-*", "CHANGE-2", .check = "always.status"},
    {"active-while-pending,no-timer", "LAB-4", "LAB-4", .check = "always.status"},
    {"failed-for-unknown-id", "START-1,START-8", "START-8", .outcome = "open", .changes = "'evidence': null"},
    {"cannot-decode-large", "START-3,SCALE-1,TEXT-1", "SCALE-1", .check = "always.understands",
     .network = large_network},
    {"log-lags,never-logs-unanswered-stop", "TIMEOUT-1,TIMEOUT-2", "TIMEOUT-2", .check = "log.no-answer"},
    {"names-nothing-in-log", "START-1,FAILRESTART-3", "FAILRESTART-3", .check = "log.names-place"},
};

static const struct row habits[] = {
    {"", .cases = "LAB-*"},
    {"", "LAB-2", "LAB-2", .outcome = "inconclusive", .changes = THREE_BROADCASTS},
    {"", "CONCURRENCY-6,TIMEOUT-2", "CONCURRENCY-6", .outcome = "inconclusive", .changes = THREE_BROADCASTS},

    /* What explorations have found in the ledger. */
    {"", .cases = "FAIR-*"},
    {"queues", .cases = "FAIR-*", .changes = "'status': null"},
    {"active-until-cancelled", .cases = "FAIR-7"},
    {"sends-coordinates", .cases = "FAIR-8"},

    /* What is beside a case's point. */
    {"", .cases = "STOP-9,UPDATE-5,UPDATE-7", .changes = "'fixed': {'stop_indication': false}"},
    {"", .cases = "START-6,START-9,UPDATE-11", .changes = "'fixed': {'write_indication': false}"},
    {"", .cases = "FAILRESTART-5,RESTART-3", .changes = "'languages': ['en']"},

    /* Which MME, and in how many requests. */
    {"retries-same-mme", .cases = "START-12,START-13,TIMEOUT-*"},
    {"retries-same-mme", "START-13/2", "START-13", .outcome = "inconclusive"},
    {"never-fails-over", .cases = "START-12,TIMEOUT-*", .changes = "'cannot': ['pool']"},
    {"takes-mmes-in-turn", .cases = "START-1,START-13,STOP-9,UPDATE-5,CONCURRENCY-3,RESTART-2,LINK-1"},
    {"splits-by-tai", "START-9,START-11,CANCEL-2", "START-9", .outcome = "inconclusive"},
    {"splits-by-enb", .cases = "START-3,START-13,STOP-9,UPDATE-1,UPDATE-5,FAILRESTART-3,RESTART-1"},
    {"splits-by-enb,paces", .cases = "START-3,STOP-1,UPDATE-1,CONCURRENCY-3,RESTART-3,CANCEL-2"},
    {"splits-by-enb,paces", "SCALE-1,TEXT-1", "SCALE-1", .outcome = "inconclusive", .changes = "'period': '3s'",
     .network = large_network},
    {"reloads-through-other-mme", .cases = "RESTART-*"},

    /* When. */
    {"queues,counts-from-expiry", .cases = "START-1,STOP-1,UPDATE-1,UPDATE-5,UPDATE-9,CONCURRENCY-3,RESTART-1",
     .changes = "'counts_by_expiry': true"},
    {"queues", .cases = "START-1,START-12,STOP-5,UPDATE-5,FAILRESTART-3"},
    {"reloads-after-pause", .cases = "RESTART-*,LAB-2"},
    {"holds-reply", .cases = "START-1,START-8,START-12,START-13,UPDATE-1,TIMEOUT-2,LINK-2"},
    {"status-lags", .cases = "START-1,START-10,STOP-1,UPDATE-1,FAILRESTART-3,ERROR-2,RESTART-3"},
    {"log-lags", .cases = "START-8,START-9,FAILRESTART-3,ERROR-3,ERROR-6,TIMEOUT-*,TEXT-*"},

    /* Associations. */
    {"slow-link", .cases = "START-1,LINK-*"},
    {"slow-link", .cases = "START-1,LINK-*", .network = one_mme_network},
    {"slow-redial", .cases = "LINK-*"},
    {"waits-for-association", .cases = "LINK-*", .network = one_mme_network},
    {"rewrites-after-link-loss", .cases = "LINK-*,TEXT-1"},

    /* Updates and ends. */
    {"writes-before-stopping", .cases = "UPDATE-1,UPDATE-2,CANCEL-1,RESTART-4"},
    {"updates-under-new-code", .cases = "UPDATE-1,CANCEL-1,RESTART-4"},
    {"moves-by-difference", .cases = "UPDATE-5,UPDATE-7"},
    {"stops-twice", .cases = "START-1,STOP-1,STOP-9,CONCURRENCY-2,CANCEL-2"},
    {"retries-refused-stop", .cases = "ERROR-2,TEXT-1"},
    {"stops-at-expiry", .cases = "START-1,STOP-1,RESTART-6", .changes = THREE_BROADCASTS},
    {"stops-unanswered-write", .cases = "START-12,START-13,TIMEOUT-1"},
    {"stops-refused-write", .cases = "START-8,ERROR-1"},
    {"failed-after-silence", .cases = "START-12,TIMEOUT-1"},
    {"sends-coordinates", .cases = "START-1,STOP-9,UPDATE-5,RESTART-1", .changes = POLYGON},

    /* Shapes and texts. */
    {"sends-coordinates", .cases = "SHAPE-*", .network = large_network},
    {"goes-by-coverage", "START-1,STOP-1,FAILRESTART-3,RESTART-[14589],SHAPE-*", "RESTART-9", .outcome = "not-applicable",
     .changes = POLYGON "," OVERSHOOT, .network = large_network},
    {"straightens-quotes", .cases = "TEXT-8"},
    {"refuses-busy-update", "CHANGE-*", "CHANGE-1", .outcome = "inconclusive"},
};
/* clang-format on */

static json_t *cases;

static bool matches(const char *globs, const char *text)
{
    json_t *words = json_array();
    add_words(globs ? globs : "", words);
    bool found = globs_match(words, text);
    json_decref(words);
    return found;
}

static bool is_chosen(const struct row *row)
{
    const char *chosen = getenv("ALWAYS_ROW");
    json_t *names = json_array();
    bool found = !chosen;
    add_words(*row->behaviours ? row->behaviours : "none", names);
    EACH_ITEM (name, names)
        found |= matches(chosen, text_of(name));
    json_decref(names);
    return found;
}

static struct suite_bench *run_row(const struct row *row, bool whole_suite)
{
    const char *usual = whole_suite ? large_network : small_network;
    struct suite_bench *bench = bench_open(cases, row->network ? row->network : usual, row->changes);
    model_cbc_attach(bench, row->behaviours);
    bench_run(bench, whole_suite ? NULL : row->cases);
    return bench;
}

static void print_row(const struct row *row, const char *cases_run)
{
    printf("%s%s%s%s [%s]:", *row->behaviours ? row->behaviours : "none", row->changes ? " with " : "",
           row->changes ? row->changes : "", row->network == one_mme_network ? " on one MME" : "", cases_run);
}

static void survey(const struct row *row, bool whole_suite)
{
    struct suite_bench *bench = run_row(row, whole_suite);
    size_t passed = 0;
    print_row(row, whole_suite ? "every case" : row->cases);
    EACH_ITEM (run, bench_runs(bench)) {
        passed += member_is(run, "outcome", "pass");
        if (member_is(run, "outcome", "pass"))
            continue;
        printf(" %s %s", member_text(run, "case"), member_text(run, "outcome"));
        EACH_ITEM (check, json_object_get(run, "checks"))
            if (member_is(check, "result", "fail"))
                printf(" %s", member_text(check, "id"));
        printf(";");
    }
    printf(" %zu pass\n", passed);
    bench_close(bench);
}

static bool fails_check(json_t *run, const char *globs)
{
    EACH_ITEM (check, json_object_get(run, "checks"))
        if (member_is(check, "result", "fail") && matches(globs, member_text(check, "id")))
            return true;
    return false;
}

static bool is_run_as_expected(const struct row *row, json_t *run)
{
    bool affected = matches(row->affected, member_text(run, "case"));
    const char *outcome = !affected      ? "pass"
                          : row->outcome ? row->outcome
                                         : "fail",
               *check = affected ? row->check : NULL;
    if (member_is(run, "outcome", outcome) && (!check || fails_check(run, check)))
        return true;
    print_row(row, row->cases);
    printf(" expected %s%s%s\n", outcome, check ? " on " : "", check ? check : "");
    bench_print_run(run);
    return false;
}

static bool is_row_as_expected(const struct row *row)
{
    struct suite_bench *bench = run_row(row, false);
    bool stopped = *member_text(bench_suite(bench), "stopped");
    size_t runs = json_array_size(bench_runs(bench));
    bool good = row->stops_suite ? stopped && runs == 1 : !stopped && runs;
    if (!good) {
        print_row(row, row->cases);
        printf(" expected %s, and it %s after %zu\n",
               row->stops_suite ? "the suite to stop after one run" : "every run", stopped ? "stopped" : "ended", runs);
    }
    EACH_ITEM (run, bench_runs(bench))
        good &= is_run_as_expected(row, run);
    bench_close(bench);
    return good;
}

static void try_rows(const struct row *rows, size_t count)
{
    const char *extent = getenv("ALWAYS_SURVEY");
    size_t wrong = 0;
    for (const struct row *row = rows; row < rows + count; row++) {
        if (!is_chosen(row))
            continue;
        if (extent)
            survey(row, !strcmp(extent, "suite"));
        else
            wrong += !is_row_as_expected(row);
    }
    fflush(stdout);
    if (wrong)
        fail_msg("%zu of %zu rows are wrong", wrong, count);
}

TEST(test_each_flaw_fails_the_cases_in_which_it_does_harm_and_no_others)
{
    try_rows(flaws, ARRAY_LEN(flaws));
}

TEST(test_no_legal_habit_fails_a_case)
{
    try_rows(habits, ARRAY_LEN(habits));
}

/* Three of the habits need keys in the CBC file, and have tests of their own. */
TEST(test_no_legal_habit_fails_a_history)
{
    size_t wrong = 0;
    for (enum behaviour habit = FIRST_HABIT; habit < BEHAVIOURS; habit++) {
        if (habit == GOES_BY_COVERAGE || habit == TIMING_FROM_PREPARE || habit == STATUS_BY_IDENTIFIER ||
            !is_chosen(&(struct row){.behaviours = behaviour_names[habit]}))
            continue;
        struct row row = {behaviour_names[habit],
                          .cases =
                              "RESTART-[4-9],POOL-*,CANCEL-4,CHANGE-*,SERIAL-*,RECOVERY-*,CAP-*,SCALE-3,SHAPE-*,LAB-*"};
        struct suite_bench *bench = run_row(&row, false);
        EACH_ITEM (run, bench_runs(bench))
            if (habit != REFUSES_BUSY_UPDATE || !member_is(run, "case", "CHANGE-1"))
                wrong += !is_run_as_expected(&row, run);
        bench_close(bench);
    }
    assert_int_equal(wrong, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_each_flaw_fails_the_cases_in_which_it_does_harm_and_no_others),
        cmocka_unit_test(test_no_legal_habit_fails_a_case),
        cmocka_unit_test(test_no_legal_habit_fails_a_history),
    };
    cases = bench_load_cases(lab_cases);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    json_decref(cases);
    return failed;
}
