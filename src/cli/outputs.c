#include "cli/outputs.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "results/packed_run.h"
#include "results/summary.h"
#include "server/server.h"
#include "util/files.h"
#include "util/members.h"
#include "util/spool.h"

/* The first are in the order of enum report_format. */
const struct flag output_flags[] = {
    {"--report", "FILE", "Write the acceptance report, as printable HTML", false},
    {"--junit", "FILE", "Write the outcomes and checks as JUnit XML", false},
    {"--json", "FILE", "Write them as JSON", false},
    {"--report-form", "FORM", "usual (the default); short, the summary alone; or full, with every run unfolded", false},
    {"--strict", NULL, "Exit with 3 if a case is open: nothing failed, but its point was not judged", false},
    {NULL, NULL, NULL, false},
};

static bool cannot_write(struct flags *flags, size_t output)
{
    const char *flag = output_flags[output].name;
    return problem_set(&flags->problem, "%s: cannot write %s: %s", flag, flags_text(flags, flag), strerror(errno));
}

bool outputs_check(struct outputs *outputs, struct flags *flags)
{
    bool good = field_choice(FIELD(&flags->given, "--report-form"), report_form_names, &outputs->form);
    for (size_t i = 0; good && i < REPORT_FORMATS; i++) {
        const char *flag = output_flags[i].name, *path = flags_text(flags, flag);
        good = !path || files_claim_output(flag, path, &flags->problem);
    }
    return good;
}

static bool is_standard_output(int fd)
{
    struct stat file, standard;
    return !fstat(fd, &file) && !fstat(STDOUT_FILENO, &standard) && file.st_dev == standard.st_dev &&
           file.st_ino == standard.st_ino;
}

/* None is emptied unless all can be written. Then all are, so that no old report can pass for this one. */
bool outputs_open(struct outputs *outputs, struct flags *flags)
{
    for (size_t i = 0; i < REPORT_FORMATS; i++) {
        const char *path = flags_text(flags, output_flags[i].name);
        outputs->files[i] = path ? fopen(path, "ae") : NULL;
        if (path && !outputs->files[i])
            return cannot_write(flags, i);
    }
    for (size_t i = 0; i < REPORT_FORMATS; i++) {
        int fd = outputs->files[i] ? fileno(outputs->files[i]) : -1;
        if (fd >= 0 && !is_standard_output(fd) && ftruncate(fd, 0) && errno != EINVAL)
            return cannot_write(flags, i);
    }
    return true;
}

/* One that is given as /dev/stdout comes after what has been printed, which may not have been written yet. */
static bool write_part(int fd, struct span text)
{
    return is_standard_output(fd) ? fwrite(text.data, 1, text.len, stdout) == text.len && !fflush(stdout)
                                  : write_patiently(fd, text);
}

static bool write_output(const struct outputs *outputs, enum report_format format, json_t *subject, json_t *runs)
{
    struct run_source source = {.packed = runs};
    struct buf text = {0};
    struct report *report = report_begin(format, outputs->form, subject, &source, &text);
    bool good = true;
    for (bool more = true; good && more; text.len = 0) {
        more = report_continue(report, &source, &text);
        good = write_part(fileno(outputs->files[format]), buf_span(&text));
    }
    report_free(report);
    buf_free(&text);
    return good;
}

static int finish(struct outputs *outputs, struct flags *flags, json_t *subject, json_t *runs, const char *outcome)
{
    int status = !strcmp(outcome, "fail") ? EXIT_FAILED : !strcmp(outcome, "pass") ? EXIT_DONE : EXIT_NOTHING_TO_JUDGE;
    bool good = true;
    for (enum report_format format = 0; format < REPORT_FORMATS; format++)
        if (outputs->files[format] && !write_output(outputs, format, subject, runs))
            good = cannot_write(flags, format);
    return good ? status : complain(status == EXIT_DONE ? EXIT_USAGE : status, &flags->problem);
}

int outputs_finish_suite(struct outputs *outputs, struct flags *flags, json_t *suite, json_t *runs)
{
    return finish(outputs, flags, suite, runs,
                  flags_has(flags, "--strict") ? summary_outcome(suite) : member_text(suite, "verdict"));
}

int outputs_finish_run(struct outputs *outputs, struct flags *flags, const struct suites *suites, json_t *run)
{
    json_t *runs = json_object(), *subject = report_subject(json_pack("[O]", json_object_get(run, "id")),
                                                            suites_case_ids(suites), suites_conditions(suites));
    packed_runs_put(runs, run_pack(run));
    bool open = flags_has(flags, "--strict") && member_is(run, "outcome", "open");
    int status = finish(outputs, flags, subject, runs, open ? "open" : member_text(run, "verdict"));
    json_decref(runs);
    json_decref(subject);
    return status;
}

void outputs_close(struct outputs *outputs)
{
    for (size_t i = 0; i < REPORT_FORMATS; i++)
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
