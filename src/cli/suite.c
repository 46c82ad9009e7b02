#include "cli/case_print.h"
#include "cli/commands.h"
#include "cli/outputs.h"
#include "results/packed_run.h"
#include "server/server.h"
#include "util/members.h"

static const struct flag suite_flags[] = {
    {"--only", "GLOBS", "Run just these cases, as 'STOP-*,START-12/2'; may be repeated", true},
    {"--iterations", "one|all", "Run one iteration of each case (the default), or all", false},
    {"--radio", "lte|nr", "Run on just this one of the CBC file's radios", false},
    {"--settle", "DURATION", "Watch this long after each case's last step, in place of the CBC file's time", false},
    {"--timeout", "DURATION", "End each run after this long, as inconclusive", false},
    {NULL, NULL, NULL, false},
};

static const struct usage usage = {
    .command = "suite",
    .operands = "CBC-FILE [PROFILE]",
    .min_operands = 1,
    .max_operands = 2,
    .about = "Takes the CBC through every test case, unattended. The CBC file says how to submit an alert to it.\n"
             "On a terminal the log shows only warnings and errors, unless --log-level is given.\n"
             "Exit status: 0 nothing failed, 1 a case failed or a waiver is stale, 2 bad usage or input,\n"
             "3 a case was inconclusive, 4 could not listen.",
    .tables = {suite_flags, output_flags, server_flags},
    .examples = "  mmesim suite cbc.yaml --report report.html\n"
                "  mmesim suite cbc.yaml lab.yaml --only 'START-*,STOP-8' --iterations all --junit cbc.xml",
};

struct session {
    struct flags flags;
    struct server *server;
    struct outputs outputs;
    uint64_t id;
    size_t planned;
    uint64_t first; /* the id of its first run */
    json_t *runs;   /* packed, since the judge keeps only the latest */
};

static void on_run_ended(void *context, json_t *run)
{
    struct session *session = context;
    if ((uint64_t)member_number(run, "suite") != session->id)
        return;
    uint64_t id = (uint64_t)member_number(run, "id");
    json_t *known = packed_run_brief(packed_runs_get(session->runs, id)),
           *packed = judge_packed_run(judging_judge(server_judging(session->server)), id);
    session->first = session->first ? session->first : id;
    /* An earlier one may have failed late, or a person may have had a word on it. */
    if (!known)
        suite_print_run(run, id - session->first + 1, session->planned);
    else if (!member_is(known, "reason", member_text(run, "reason")))
        suite_print_change(run, id - session->first + 1, session->planned);
    packed_runs_put(session->runs, packed ? packed : run_pack(run));
}

static void on_suite_changed(void *context, json_t *suite)
{
    struct session *session = context;
    if ((uint64_t)member_number(suite, "id") == session->id && member_is(suite, "state", "ended"))
        server_quit(session->server);
}

static bool start(struct session *session)
{
    json_t *request = json_object();
    request_from_flags(request, &session->flags, NAMES("--only", "--iterations", "--radio", "--settle", "--timeout"));
    struct field root = field_root(request, &session->flags.problem);
    bool started = suites_start(judging_suites(server_judging(session->server)), server_catch_up(session->server),
                                &root, &session->id) == JUDGE_STARTED;
    if (!started)
        name_the_flag(&session->flags.problem);
    json_decref(request);
    return started;
}

static int serve(struct session *session)
{
    struct judging *judging = server_judging(session->server);
    json_t *suite = suites_json(judging_suites(judging), session->id);
    session->planned = (size_t)member_number(suite, "planned");
    server_announce(session->server);
    suite_print_start(suite);
    json_decref(suite);
    judging_watch(judging, &(struct judging_watcher){
                               .context = session, .run_ended = on_run_ended, .suite_changed = on_suite_changed});
    server_run(session->server);
    judging_wind_down(judging);
    server_answer_calls(session->server);

    suite = suites_json(judging_suites(judging), session->id);
    suite_print_end(suite);
    int status = outputs_finish_suite(&session->outputs, &session->flags, suite, session->runs);
    json_decref(suite);
    return status;
}

int command_suite(int argc, char **argv)
{
    struct session session = {0};
    struct flags *flags = &session.flags;
    int status = EXIT_DONE;
    if (!flags_read(flags, &usage, argc, argv, &status))
        return status;
    session.runs = json_object();
    session.server = open_for_cbc(flags, &status);
    if (session.server) {
        status = outputs_check(&session.outputs, flags) && start(&session) && outputs_open(&session.outputs, flags)
                     ? serve(&session)
                     : complain(EXIT_USAGE, &flags->problem);
        server_close(session.server);
    }
    outputs_close(&session.outputs);
    json_decref(session.runs);
    flags_free(flags);
    return status;
}
