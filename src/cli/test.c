#include <unistd.h>

#include "cli/case_print.h"
#include "cli/commands.h"
#include "cli/outputs.h"
#include "driver/child.h"
#include "server/environment.h"
#include "util/log.h"
#include "util/members.h"
#include "util/text.h"

static const struct flag test_flags[] = {
    {"--timeout", "DURATION", "End the run after this long, whatever has been seen (default 5m)", false},
    {"--settle", "DURATION", "Watch this long after the last step, for what must not come (default 2s)", false},
    {"--iteration", "N", "A row of the case's table", false},
    {"--radio", "lte|nr", "Run it through an MME or an IWF (default lte, unless there is only nr)", false},
    {"--expect", "KEY=VALUE", "What the CBC should send, as period=60; may be repeated", true},
    {"--exec", "COMMAND", "A shell command that makes the CBC act, run once the MMEs listen", false},
    {NULL, NULL, NULL, false},
};

static const struct usage usage = {
    .command = "test",
    .operands = "CASE [PROFILE]",
    .min_operands = 1,
    .max_operands = 2,
    .about = "Stages a test case, and serves until the CBC has earned a verdict. \"mmesim cases\" lists the cases.\n"
             "Exit status: 0 nothing failed, 1 failed, 2 bad usage or input, 3 inconclusive, 4 could not listen.",
    .tables = {test_flags, judging_flags, output_flags, server_flags},
    .examples = "  mmesim test START-1 --expect message_identifier=4370 --expect cells=257,258\n"
                "  mmesim test START-12 lab.yaml --iteration 2 --expect cbc_timeout=10s --report start-12.html\n"
                "  mmesim test START-12 --cbc cbc.yaml\n"
                "  mmesim test STOP-1 --exec ./send-and-cancel.sh --timeout 1m --junit stop-1.xml",
};

struct test {
    struct flags flags;
    struct server *server;
    uint64_t run;
    struct outputs outputs;
};

static bool read_expect(const struct field *pairs, json_t *expect)
{
    for (size_t i = 0; i < field_count(pairs); i++) {
        struct field pair = *pairs;
        pair.value = ITEM(pairs, i)->value;
        const char *text = text_of(pair.value), *equals = strchr(text, '=');
        if (!equals || equals == text || !text_is_utf8(text))
            return field_expected(&pair, "KEY=VALUE, such as period=60");
        if (json_object_getn(expect, text, (size_t)(equals - text)))
            return field_fail(&pair, "%.*s is given twice; part the values of a list with commas", (int)(equals - text),
                              text);
        json_object_setn_new(expect, text, (size_t)(equals - text), json_string(equals + 1));
    }
    return true;
}

static bool start_run(struct test *test)
{
    struct flags *flags = &test->flags;
    json_t *request =
        json_pack("{so ss s{}}", "case", json_string_nocheck(flags->operands[0]), "timeout", "5m", "expect");
    request_from_flags(request, flags, NAMES("--timeout", "--settle", "--iteration", "--radio"));
    struct field root = field_root(request, &flags->problem);
    bool started = read_expect(FIELD(&flags->given, "--expect"), json_object_get(request, "expect")) &&
                   judge_start(judging_judge(server_judging(test->server)), server_catch_up(test->server), &root,
                               &test->run) == JUDGE_STARTED;
    if (!started)
        name_the_flag(&flags->problem);
    json_decref(request);
    return started;
}

static void on_run_ended(void *context, json_t *run)
{
    struct test *test = context;
    if ((uint64_t)member_number(run, "id") == test->run)
        server_quit(test->server);
}

/* A CBC that meets a staged fault may well make its command fail, so that ends only a run that has heard nothing. */
static void on_exec_ended(void *context, const char *how)
{
    if (!how)
        return;
    struct test *test = context;
    struct judge *judge = judging_judge(server_judging(test->server));
    sim_time now = server_catch_up(test->server);
    json_t *run = judge_run_json(judge, test->run);
    struct buf why = {0};
    buf_printf(&why, "The command of --exec %s before anything came from a CBC.", how);
    if (member_is(run, "state", "waiting"))
        judge_interrupt(judge, now, buf_text(&why));
    else
        log_info("the command of --exec %s", how);
    buf_free(&why);
    json_decref(run);
    server_catch_up(test->server);
}

/* Its output goes to standard error, and it ends with the server. */
static bool start_exec(struct test *test, const char *command)
{
    struct child_options options = {.command = command,
                                    .variables = server_environment(test->server),
                                    .input = -1,
                                    .output = STDERR_FILENO,
                                    .errors = STDERR_FILENO,
                                    .ended = on_exec_ended,
                                    .context = test};
    struct child *child = child_start(judging_children(server_judging(test->server)), &options, &test->flags.problem);
    json_decref(options.variables);
    return child;
}

static int serve(struct test *test)
{
    struct judging *judging = server_judging(test->server);
    struct judge *judge = judging_judge(judging);
    json_t *run = judge_run_json(judge, test->run);
    server_announce(test->server);
    run_print_start(run);
    json_decref(run);

    const char *command = flags_text(&test->flags, "--exec");
    if (command && !start_exec(test, command))
        return complain(EXIT_USAGE, &test->flags.problem);
    judging_watch(judging, &(struct judging_watcher){.context = test, .run_ended = on_run_ended});
    server_catch_up(test->server);
    if (judge_current(judge) == test->run)
        server_run(test->server);
    judging_wind_down(judging);
    /* A script may be waiting for the verdict, or have asked for it with "finish". */
    server_answer_calls(test->server);

    run = judge_run_json(judge, test->run);
    run_print_end(run);
    int status = outputs_finish_run(&test->outputs, &test->flags, judging_suites(judging), run);
    json_decref(run);
    return status;
}

int command_test(int argc, char **argv)
{
    struct test test = {0};
    int status = EXIT_DONE;
    if (!flags_read(&test.flags, &usage, argc, argv, &status))
        return status;
    test.server = server_open(&test.flags, test.flags.operand_count > 1 ? test.flags.operands[1] : NULL, &status);
    if (test.server) {
        status =
            outputs_check(&test.outputs, &test.flags) && start_run(&test) && outputs_open(&test.outputs, &test.flags)
                ? serve(&test)
                : complain(EXIT_USAGE, &test.flags.problem);
        server_close(test.server);
    }
    outputs_close(&test.outputs);
    flags_free(&test.flags);
    return status;
}
