#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "util/flags.h"
#include "util/spool.h"
#include "util/text.h"

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"serve", command_serve, "Answer as the profile's MMEs, with a dashboard and an API"},
    {"test", command_test, "Serve until one test case has a verdict"},
    {"suite", command_suite, "Take a CBC through every test case, unattended"},
    {"explore", command_explore, "Search a CBC for the faults that no test case shows"},
    {"compare", command_compare, "Say what got worse or better between two suites"},
    {"cases", command_cases, "List the test cases, or tell how to run one"},
    {"cbc", command_cbc, "Act as a small CBC: start and stop warnings, send any PDU, or load an MME"},
    {"check", command_check, "Validate a profile or a CBC file"},
    {"decode", command_decode, "Show the PDUs of a dump or a capture, with findings"},
    {"export", command_export, "Write a journal as pcapng, JSON or CSV"},
};

static void print_help(FILE *out)
{
    fputs("Usage: mmesim COMMAND [FLAGS]\n\n"
          "An MME simulator, for testing a Cell Broadcast Centre over SBc-AP (3GPP TS 29.168).\n\nCommands:\n",
          out);
    for (size_t i = 0; i < ARRAY_LEN(commands); i++)
        fprintf(out, "  %-8s %s\n", commands[i].name, commands[i].summary);
    fputs("\nExamples:\n"
          "  mmesim serve\n"
          "  mmesim cbc write --text \"Flood warning\"\n"
          "  mmesim test START-12\n"
          "  mmesim suite cbc.yaml --report report.html\n"
          "  mmesim --version\n\n"
          "Exit status: 0 done or passed, 1 failed, 2 bad usage or input, 3 nothing to judge in time,\n"
          "4 could not listen.\n",
          out);
}

static int run(int argc, char **argv)
{
    if (text_index(argv[0], NAMES("version", "--version", "-V")) >= 0) {
        puts(PACKAGE_STRING);
        return EXIT_DONE;
    }
    if (flags_ask_only_for_help(argc, argv)) {
        print_help(stdout);
        return EXIT_DONE;
    }
    const char *names[ARRAY_LEN(commands) + 1] = {0};
    for (size_t i = 0; i < ARRAY_LEN(commands); i++) {
        names[i] = commands[i].name;
        if (!strcmp(argv[0], names[i]))
            return commands[i].run(argc, argv);
    }
    struct problem problem;
    struct field word = field_root(json_string_nocheck(argv[0]), &problem);
    field_unknown(&word, "command", names);
    json_decref(word.value);
    return complain(EXIT_USAGE, &problem);
}

int main(int argc, char **argv)
{
    alloc_init();
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    /* Both become errors from write, which are handled where they happen. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    int status = run(argc - 1, argv + 1);
    if ((fflush(stdout) || ferror(stdout) || spool_lost_stdout()) && status == EXIT_DONE) {
        fputs("mmesim: could not write all of standard output\n", stderr);
        return EXIT_FAILED;
    }
    return status;
}
