#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "sbcap/codec.h"
#include "store/export.h"
#include "store/read.h"
#include "util/clock.h"
#include "util/files.h"
#include "util/flags.h"
#include "util/text.h"

/* In the order of enum export_format. */
static const struct flag output_flags[] = {
    {"--pcap", "FILE", "A pcapng capture, for Wireshark", false},
    {"--json", "FILE", "Every message decoded, and the events", false},
    {"--csv", "FILE", "A row for each message, for a spreadsheet", false},
    {0},
};

enum { FORMATS = ARRAY_LEN(output_flags) - 1 };

static const struct flag filter_flags[] = {
    {"--mme", "NAME", "Only this MME's", false},
    {"--peer", "ADDRESS[:PORT]", "Only this CBC's", false},
    {"--direction", "in|out", "Only to, or only from, the MMEs", false},
    {"--radio", "lte|nr", "Only the MMEs', or only the IWFs'", false},
    {"--type", "TYPE", "Only this type, such as stop-warning-request", false},
    {"--message-identifier", "N", "Only with this Message Identifier", false},
    {"--serial-number", "N", "Only with this Serial Number", false},
    {"--rule", "NAME", "Only those that this rule decided", false},
    {"--since", "TIME", "From this time (RFC 3339), or from this long ago", false},
    {"--until", "TIME", "Before this time", false},
    {"--after", "ID", "Only with higher ids", false},
    {"--view", "all|current", "With current, only since the last reset (default all)", false},
    {0},
};

static const struct usage usage = {
    .command = "export",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Writes a journal's messages in one or more formats. The simulator may be running on it.\n"
             "A FILE of - is standard output.",
    .tables = {output_flags, filter_flags},
    .examples = "  mmesim export lab.db --pcap lab.pcapng\n"
                "  mmesim export lab.db --csv today.csv --since 24h --mme mme-a\n"
                "  mmesim export lab.db --pcap - | tshark -r -",
};

static void replace_all(char *text, char from, char to)
{
    for (; (text = strchr(text, from)); text++)
        *text = to;
}

/* The flags are the API's filter keys, spelt as flags. */
static bool read_filter(struct flags *flags, struct journal_filter *filter)
{
    json_t *query = json_pack("{ss}", "view", "all");
    char name[32];
    for (const struct flag *flag = filter_flags; flag->name; flag++) {
        snprintf(name, sizeof name, "%s", flag->name + strlen("--"));
        replace_all(name, '-', '_');
        if (flags_has(flags, flag->name))
            json_object_set(query, name, FIELD(&flags->given, flag->name)->value);
    }
    struct field root = field_root(query, &flags->problem);
    bool good = journal_filter_read(&root, JOURNAL_EXPORT, NULL, clock_now(), filter);
    json_decref(query);
    if (!good) {
        snprintf(name, sizeof name, "%.31s", flags->problem.path);
        replace_all(name, '_', '-');
        snprintf(flags->problem.path, sizeof flags->problem.path, "--%s", name);
    }
    return good;
}

static bool check_outputs(struct flags *flags)
{
    bool any = false;
    if (!files_claim_journal(flags->operands[0], &flags->problem))
        return false;
    for (size_t i = 0; i < FORMATS; i++) {
        const char *name = output_flags[i].name, *path = flags_text(flags, name);
        if (!path)
            continue;
        any = true;
        if (!files_claim_output(name, path, &flags->problem))
            return false;
        if (i == EXPORT_PCAPNG && !strcmp(path, "-") && isatty(STDOUT_FILENO))
            return field_fail(FIELD(&flags->given, name), "a capture is not for a terminal; name a file, or pipe it");
    }
    return any || problem_set(&flags->problem, "export needs --pcap FILE, --json FILE or --csv FILE");
}

static bool cannot_write(const char *path, struct problem *problem)
{
    return problem_set(problem, "cannot write %s: %s", path, strerror(errno));
}

static void print_count(const char *path, uint64_t count, char end)
{
    text_print(stderr, path);
    fprintf(stderr, ": %" PRIu64 " message%s%c", count, plural(count), end);
}

static bool copy_out(struct journal_export *export, FILE *file, const char *path, struct problem *problem)
{
    struct buf chunk = {0};
    bool good = true, shows_progress = isatty(STDERR_FILENO) && file != stdout;
    sim_time next_shown = clock_now() + SECOND;
    for (enum export_progress progress = EXPORT_MORE; good && progress == EXPORT_MORE; chunk.len = 0) {
        progress = journal_export_next(export, &chunk, problem);
        good = progress != EXPORT_FAILED &&
               (!chunk.len || fwrite(chunk.data, chunk.len, 1, file) == 1 || cannot_write(path, problem));
        if (shows_progress && clock_now() >= next_shown) {
            print_count(path, journal_export_count(export), '\r');
            next_shown = clock_now() + SECOND;
        }
    }
    buf_free(&chunk);
    return good && (!fflush(file) || cannot_write(path, problem));
}

static int write_output(struct journal_export *export, const char *path, struct problem *problem)
{
    bool standard = !strcmp(path, "-");
    FILE *file = standard ? stdout : fopen(path, "we");
    if (!file) {
        cannot_write(path, problem);
        return complain(EXIT_USAGE, problem);
    }
    bool good = copy_out(export, file, path, problem);
    if (!standard && fclose(file) && good)
        good = cannot_write(path, problem);
    if (!good) {
        problem_set(problem, "%s; the export is incomplete", problem->text);
        return complain(EXIT_FAILED, problem);
    }
    if (!standard)
        print_count(path, journal_export_count(export), '\n');
    return EXIT_DONE;
}

static int run(struct flags *flags)
{
    struct journal_filter filter;
    if (!read_filter(flags, &filter) || !check_outputs(flags))
        return flags_complain(flags);
    struct journal_mark mark;
    uint64_t lost;
    struct journal_reader *reader = journal_reader_open(flags->operands[0], &mark, &lost, &flags->problem);
    if (!reader)
        return complain(EXIT_USAGE, &flags->problem);
    if (lost)
        fprintf(stderr, "mmesim: this journal has gaps; records that a failing disk did not store: %" PRIu64 "\n",
                lost);
    sbcap_init();
    int status = EXIT_DONE;
    for (size_t format = 0; format < FORMATS && status == EXIT_DONE; format++) {
        const char *path = flags_text(flags, output_flags[format].name);
        if (!path)
            continue;
        struct journal_export *export = journal_export_new(reader, mark, &filter, format);
        status = write_output(export, path, &flags->problem);
        journal_export_free(export);
    }
    journal_reader_close(reader);
    return status;
}

int command_export(int argc, char **argv)
{
    struct flags flags;
    int status;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    status = run(&flags);
    flags_free(&flags);
    return status;
}
