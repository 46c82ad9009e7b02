#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/exploration_print.h"
#include "cli/outputs.h"
#include "explore/story.h"
#include "server/server.h"
#include "util/json.h"
#include "util/log.h"
#include "util/members.h"
#include "util/spool.h"

/* With no --db, the journal in memory would otherwise go on filling for hours. */
#define KEPT_MESSAGES "10000"

static const struct flag explore_flags[] = {
    {"--for", "DURATION", "Begin no episode after this long (default 5m, unless --episodes is given)", false},
    {"--episodes", "N", "Run at most this many episodes", false},
    {"--out", "PATH", "The folder in which each failure is written as a case file (default found)", false},
    {"--without", "KINDS", "Leave out these kinds of entry, as 'cbc-restart,huge-area'; may be repeated", true},
    {"--settle", "DURATION", "Watch this long after each event, in place of the CBC file's time", false},
    {NULL, NULL, NULL, false},
};

static const struct usage usage = {
    .command = "explore",
    .operands = "CBC-FILE [PROFILE]",
    .min_operands = 1,
    .max_operands = 2,
    .about = "Takes the CBC through histories that it makes up, and shrinks each failure to a short case.\n"
             "--seed fixes the episodes; without it each exploration has others.\n"
             "On a terminal the log shows only warnings and errors, unless --log-level is given.\n"
             "Exit status: 0 nothing failed, 1 a failure was found, 2 bad usage or input,\n"
             "3 it was stopped or could judge too little, 4 could not listen.",
    .tables = {explore_flags, output_flags, server_flags},
    .examples = "  mmesim explore cbc.yaml --for 5m\n"
                "  mmesim explore cbc.yaml lab.yaml --for 8h --seed 7 --out found --report night.html",
};

struct session {
    struct flags flags;
    struct server *server;
    struct outputs outputs;
    struct progress progress;
    uint64_t id;
    const char *folder;
    bool made_folder;
    json_t *places; /* for each failure that has been written: {file, command} */
};

/* Makes the folder, and gives the number after that of the last case in it, so that none is written over. */
static bool open_folder(struct session *session, json_int_t *number)
{
    const char *given = flags_text(&session->flags, "--out");
    session->folder = given ? given : "found";
    session->made_folder = !mkdir(session->folder, 0777);
    DIR *folder = session->made_folder || errno == EEXIST ? opendir(session->folder) : NULL;
    bool good = (folder && !access(session->folder, W_OK | X_OK)) ||
                problem_set(&session->flags.problem, "--out: cannot write in %s: %s", session->folder, strerror(errno));
    *number = 1;
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        long found =
            strncmp(entry->d_name, "FOUND-", strlen("FOUND-")) ? 0 : strtol(entry->d_name + strlen("FOUND-"), NULL, 10);
        *number = found >= *number && found < INT32_MAX ? found + 1 : *number;
    }
    if (folder)
        closedir(folder);
    return good;
}

/* After a space, and as a shell reads it. */
static void add_word(struct buf *command, const char *word)
{
    bool plain =
        *word && !word[strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_./:=+,@")];
    buf_add_text(command, plain ? " " : " '");
    for (; *word; word++)
        buf_printf(command, *word == '\'' ? "'\\'%c" : "%c", *word);
    buf_add_text(command, plain ? "" : "'");
}

static json_t *rerun_command(const struct flags *flags, const char *id, const char *file)
{
    struct buf command = {0};
    buf_printf(&command, "mmesim test %s", id);
    if (flags->operand_count > 1)
        add_word(&command, flags->operands[1]);
    for (const char *const *word = NAMES("--cases", file, "--cbc", flags->operands[0]); *word; word++)
        add_word(&command, *word);
    for (const char *const *flag = NAMES("--settle", "--transport", "--listen", "--udp-port", "--http"); *flag;
         flag++) {
        if (!flags_has(flags, *flag))
            continue;
        add_word(&command, *flag);
        add_word(&command, flags_text(flags, *flag));
    }
    json_t *json = text_to_json(buf_text(&command));
    buf_free(&command);
    return json;
}

static json_t *write_case(struct session *session, json_t *failure)
{
    const char *id = member_text(failure, "case");
    size_t len = strlen(session->folder);
    struct buf path = {0}, text = {0};
    json_t *one = json_pack("[O]", failure);
    buf_printf(&path, "%s%s%s.yaml", session->folder, session->folder[len - 1] == '/' ? "" : "/", id);
    story_write_cases(one, &text);
    int fd = open(buf_text(&path), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd < 0 || !write_patiently(fd, buf_span(&text))) {
        log_error("cannot write %s: %s; the case follows on standard output", buf_text(&path), strerror(errno));
        fputs(buf_text(&text), stdout);
    }
    if (fd >= 0)
        close(fd);
    json_t *place = json_pack("{so so}", "file", text_to_json(buf_text(&path)), "command",
                              rerun_command(&session->flags, id, buf_text(&path)));
    json_decref(one);
    buf_free(&path);
    buf_free(&text);
    return place;
}

/* A new copy of the suite, whose failures say where they have been written. Writes and tells those that are new. */
static json_t *take_failures(struct session *session)
{
    json_t *suite = suites_json(judging_suites(server_judging(session->server)), session->id);
    EACH_ITEM (failure, json_object_get(suite, "failures")) {
        bool is_new = failure_index == json_array_size(session->places);
        if (is_new) {
            progress_clear(&session->progress);
            json_array_append_new(session->places, write_case(session, failure));
        }
        json_object_update(failure, json_array_get(session->places, failure_index));
        if (is_new)
            exploration_print_failure(failure);
    }
    return suite;
}

static void on_suite(void *context, json_t *suite)
{
    struct session *session = context;
    if ((uint64_t)member_number(suite, "id") != session->id)
        return;
    if (json_array_size(json_object_get(suite, "failures")) > json_array_size(session->places))
        json_decref(take_failures(session));
    if (member_is(suite, "state", "ended"))
        server_quit(session->server);
    else
        progress_print(&session->progress, suite);
}

static bool start(struct session *session)
{
    json_int_t number;
    if (!open_folder(session, &number))
        return false;
    json_t *request = json_pack("{sI}", "first_number", number);
    request_from_flags(request, &session->flags, NAMES("--for", "--episodes", "--seed", "--without", "--settle"));
    struct field root = field_root(request, &session->flags.problem);
    bool started = suites_explore(judging_suites(server_judging(session->server)), server_catch_up(session->server),
                                  &root, &session->id) == JUDGE_STARTED;
    if (!started)
        name_the_flag(&session->flags.problem);
    json_decref(request);
    return started;
}

static int serve(struct session *session)
{
    struct judging *judging = server_judging(session->server);
    json_t *suite = take_failures(session);
    server_announce(session->server);
    exploration_print_start(suite);
    json_decref(suite);
    judging_watch(judging, &(struct judging_watcher){.context = session, .suite_changed = on_suite});
    server_run(session->server);
    judging_wind_down(judging);
    server_answer_calls(session->server);

    suite = take_failures(session);
    json_t *runs = judge_packed_runs(judging_judge(judging));
    progress_clear(&session->progress);
    exploration_print_end(suite);
    int status = outputs_finish_suite(&session->outputs, &session->flags, suite, runs);
    json_decref(suite);
    json_decref(runs);
    return status;
}

int command_explore(int argc, char **argv)
{
    struct session session = {0};
    struct flags *flags = &session.flags;
    int status = EXIT_DONE;
    if (!flags_read(flags, &usage, argc, argv, &status))
        return status;
    if (!flags_has(flags, "--db") && !flags_has(flags, "--retain-messages"))
        json_object_set_new(flags->given.value, "--retain-messages", json_string(KEPT_MESSAGES));
    session.progress.on_terminal = isatty(STDOUT_FILENO);
    session.places = json_array();
    session.server = open_for_cbc(flags, &status);
    if (session.server) {
        status = outputs_check(&session.outputs, flags) && start(&session) && outputs_open(&session.outputs, flags)
                     ? serve(&session)
                     : complain(EXIT_USAGE, &flags->problem);
        server_close(session.server);
    }
    if (session.made_folder && !json_array_size(session.places))
        rmdir(session.folder);
    outputs_close(&session.outputs);
    json_decref(session.places);
    flags_free(flags);
    return status;
}
