#include "cli/outputs.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "report/report.h"
#include "results/summary.h"
#include "server/server.h"
#include "util/members.h"
#include "util/spool.h"

const struct flag output_flags[] = {
    {"--report", "FILE", "Write the acceptance report, as printable HTML", false},
    {"--junit", "FILE", "Write the outcomes and checks as JUnit XML", false},
    {"--json", "FILE", "Write them as JSON", false},
    {"--strict", NULL, "Exit with 3 if a case is open: nothing failed, but its point was not judged", false},
    {NULL, NULL, NULL, false},
};

static void write_json(json_t *suite, json_t *runs, struct buf *out)
{
    json_t *whole = suite ? json_copy(suite) : json_incref(json_array_get(runs, 0));
    if (suite)
        json_object_set(whole, "runs", runs);
    char *text = json_dumps(whole, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
    buf_printf(out, "%s\n", text ? text : "null");
    free(text);
    json_decref(whole);
}

/* In the order of output_flags. */
static void (*const writers[OUTPUTS])(json_t *suite, json_t *runs, struct buf *out) = {report_html, report_junit,
                                                                                       write_json};

static bool cannot_write(struct flags *flags, size_t output)
{
    const char *flag = output_flags[output].name;
    return problem_set(&flags->problem, "%s: cannot write %s: %s", flag, flags_text(flags, flag), strerror(errno));
}

bool outputs_open(struct outputs *outputs, struct flags *flags)
{
    for (size_t i = 0; i < OUTPUTS; i++) {
        const char *path = flags_text(flags, output_flags[i].name);
        outputs->files[i] = path ? fopen(path, "we") : NULL;
        if (path && !outputs->files[i])
            return cannot_write(flags, i);
    }
    return true;
}

/* One that is given as /dev/stdout comes after what has been printed, which may not have been written yet. */
static bool write_output(int fd, struct span text)
{
    struct stat file, standard;
    if (!fstat(fd, &file) && !fstat(STDOUT_FILENO, &standard) && file.st_dev == standard.st_dev &&
        file.st_ino == standard.st_ino)
        return fwrite(text.data, 1, text.len, stdout) == text.len && !fflush(stdout);
    return write_patiently(fd, text);
}

static int status_of(const struct flags *flags, json_t *suite, json_t *runs)
{
    json_t *subject = suite ? suite : json_array_get(runs, 0);
    bool open = flags_has(flags, "--strict") &&
                (suite ? strcmp(summary_outcome(suite), "pass") != 0 : member_is(subject, "outcome", "open"));
    return member_is(subject, "verdict", "fail")            ? EXIT_FAILED
           : member_is(subject, "verdict", "pass") && !open ? EXIT_DONE
                                                            : EXIT_NOTHING_TO_JUDGE;
}

int outputs_finish(struct outputs *outputs, struct flags *flags, json_t *suite, json_t *runs)
{
    int status = status_of(flags, suite, runs);
    bool good = true;
    for (size_t i = 0; i < OUTPUTS; i++) {
        if (!outputs->files[i])
            continue;
        struct buf text = {0};
        writers[i](suite, runs, &text);
        if (!write_output(fileno(outputs->files[i]), buf_span(&text)))
            good = cannot_write(flags, i);
        buf_free(&text);
    }
    return good ? status : complain(status == EXIT_DONE ? EXIT_USAGE : status, &flags->problem);
}

void outputs_close(struct outputs *outputs)
{
    for (size_t i = 0; i < OUTPUTS; i++)
        if (outputs->files[i])
            fclose(outputs->files[i]);
}

struct server *open_for_cbc(struct flags *flags, int *status)
{
    json_object_set_new(flags->given.value, "--cbc", json_string_nocheck(flags->operands[0]));
    /* A line for each message would bury the progress. */
    if (isatty(STDERR_FILENO) && !flags_text(flags, "--log-level"))
        json_object_set_new(flags->given.value, "--log-level", json_string("warning"));
    return server_open(flags, flags->operand_count > 1 ? flags->operands[1] : NULL, status);
}

void request_from_flags(json_t *request, const struct flags *flags, const char *const *names)
{
    for (; *names; names++)
        if (flags_has(flags, *names))
            json_object_set(request, *names + 2, json_object_get(flags->given.value, *names));
}

void name_the_flag(struct problem *problem)
{
    if (!strcmp(problem->path, "case"))
        problem_set(problem, "%s", problem->text);
    else if (!strncmp(problem->path, "expect.", strlen("expect.")))
        problem_set(problem, "--expect %s: %s", problem->path + strlen("expect."), problem->text);
    else if (*problem->path && *problem->path != '-')
        problem_set(problem, "--%s: %s", problem->path, problem->text);
}
