#include <csv.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "config/profile.h"
#include "driver/file.h"
#include "util/flags.h"
#include "util/log.h"
#include "util/text.h"

static const struct flag check_flags[] = {
    {"--learn", NULL, "Check it as \"serve --learn\" reads it", false},
    {"--cells", NULL, "Print the cells as read, as a cell file, in place of the counts", false},
    {0},
};

static const struct usage usage = {
    .command = "check",
    .operands = "[PROFILE or CBC-FILE]",
    .max_operands = 1,
    .about = "Validates a profile and its cell files, and counts what it holds. PROFILE is a file, or the name of a\n"
             "built-in profile. Given a CBC file, it validates that, and runs and sends nothing. A fault is told with\n"
             "its file, line and cause, and the exit status is then 2.",
    .tables = {check_flags},
    .examples = "  mmesim check lab.yaml\n"
                "  mmesim check national\n"
                "  mmesim check cbc.yaml\n"
                "  mmesim check --cells lab.yaml > cells.csv",
};

static void clear_progress(bool *shown)
{
    if (*shown)
        fputs("\r\033[K", stderr);
    *shown = false;
}

static void tell(void *context, bool progress, const char *line)
{
    bool *shown = context;
    if (progress && !isatty(STDERR_FILENO))
        return;
    clear_progress(shown);
    if (progress)
        text_print(stderr, line);
    else
        log_notice(line);
    *shown = progress;
}

static void print_count(size_t count, const char *what, const char *after)
{
    printf("%zu %s%s%s", count, what, count == 1 ? "" : "s", after);
}

static void print_counts(const struct setup *setup)
{
    const struct network *network = &setup->network;
    size_t iwfs = 0, gnbs = 0;
    for (size_t i = 0; i < setup->mme_count; i++)
        iwfs += setup->mmes[i].radio == RADIO_NR;
    for (size_t i = 0; i < network->enbs.all.count; i++)
        gnbs += key_radio(network->enbs.all.items[i].key) == RADIO_NR;
    print_count(setup->mme_count - iwfs, "MME", ", ");
    if (iwfs)
        print_count(iwfs, "IWF", ", ");
    print_count(network->tas.all.count, "tracking area", ", ");
    print_count(network->enbs.all.count - gnbs, "eNB", ", ");
    if (gnbs)
        print_count(gnbs, "gNB", ", ");
    print_count(network->cells.count, "cell", "");
    if (gnbs)
        printf(" (%zu of NR)", network->nr_cells);
    puts(setup->learn ? "; more are learnt from requests" : "");
}

static void print_name(const char *name)
{
    struct buf shown = {0};
    /* So that a spreadsheet does not take it for a formula. */
    if (*name && strchr("=+-@", *name))
        buf_add_text(&shown, "'");
    text_add_printable(&shown, name);
    if (strpbrk(buf_text(&shown), ",;\""))
        csv_fwrite(stdout, shown.data, shown.len);
    else
        fputs(buf_text(&shown), stdout);
    buf_free(&shown);
}

static void print_cells(struct network *network)
{
    puts("ecgi,enb,kind,tac,name,lat,lon,eai");
    const uint32_t *order = network_sorted(network);
    for (size_t i = 0; i < network->cells.count; i++) {
        const struct cell *cell = &network->cells.items[order[i]];
        const struct cell_details *details = network_details(network, cell);
        enb_key enb = network_enb_key(network, cell);
        printf("%s,%" PRIu64 ",%s,%" PRIu64 ",", key_text(cell->key).text, key_number(enb),
               enb_kind_name(enb_kind_of(enb)), key_number(network_tai(network, cell)));
        print_name(details->name ? details->name : "");
        if (details->placed)
            printf(",%.15g,%.15g,", details->lat, details->lon);
        else
            fputs(",,,", stdout);
        for (size_t eai = 0; eai < details->eai_count; eai++)
            printf(eai ? " %u" : "%u", details->eais[eai]);
        putchar('\n');
    }
}

static int check_cbc_file(const char *path, struct problem *problem)
{
    struct cbc_file *file = cbc_file_load(path, problem);
    if (!file)
        return complain(EXIT_USAGE, problem);
    const struct capabilities *capabilities = &file->capabilities;
    size_t patterns = 0;
    for (size_t stream = 0; stream < STREAMS; stream++)
        for (size_t kind = 0; kind < LINE_KINDS; kind++)
            patterns += !!capabilities->lines[stream][kind];
    text_print(stdout, capabilities->name);
    printf(": submits by %s; %s status, %s log, %s alarms; ", file->submit.command ? "a command" : "HTTP",
           capabilities->has_status ? "a" : "no", capabilities->has_stream[SOURCE_LOG] ? "a" : "no",
           capabilities->has_stream[SOURCE_ALARMS] ? "some" : "no");
    print_count(patterns, "pattern", ", ");
    print_count(json_array_size(capabilities->waivers), "waiver", "\n");
    if (!capabilities->timer)
        puts("It gives no timer, so the cases in which the MME is silent will be open.");
    cbc_file_free(file);
    return EXIT_DONE;
}

int command_check(int argc, char **argv)
{
    struct flags flags;
    int status = EXIT_DONE;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    if (flags.operand_count && cbc_file_is_one(flags.operands[0])) {
        status = check_cbc_file(flags.operands[0], &flags.problem);
        flags_free(&flags);
        return status;
    }
    bool progress_shown = false;
    struct profile_options options = {.learn = flags_has(&flags, "--learn"), .tell = tell, .context = &progress_shown};
    struct setup setup = {0};
    bool good = profile_load(flags.operand_count ? flags.operands[0] : NULL, &options, &setup, &flags.problem);
    clear_progress(&progress_shown);
    if (!good)
        status = complain(EXIT_USAGE, &flags.problem);
    else if (flags_has(&flags, "--cells"))
        print_cells(&setup.network);
    else
        print_counts(&setup);
    setup_free(&setup);
    flags_free(&flags);
    return status;
}
