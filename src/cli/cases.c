#include <stdio.h>

#include "cases/catalogue.h"
#include "cli/case_print.h"
#include "cli/commands.h"
#include "config/case_files.h"
#include "util/flags.h"
#include "util/json.h"
#include "util/members.h"

static const struct flag cases_flags[] = {
    {"--cases", "PATH", "A test case of your own, or a folder of them; may be repeated", true},
    {"--json", NULL, "Print JSON", false},
    {NULL, NULL, NULL, false},
};

static const struct usage usage = {
    .command = "cases",
    .operands = "[CASE]",
    .max_operands = 1,
    .about = "Lists the test cases, or tells what one checks and how to run it.",
    .tables = {cases_flags},
    .examples = "  mmesim cases\n"
                "  mmesim cases START-12\n"
                "  mmesim cases --cases lab/",
};

/* A new reference to what is to be printed: one case, or the list; or NULL. */
static json_t *describe(json_t *cases, struct flags *flags)
{
    if (!flags->operand_count) {
        json_t *list = json_array();
        EACH_ITEM (test_case, cases)
            json_array_append_new(list, catalogue_describe(test_case));
        return list;
    }
    json_t *id = json_string_nocheck(flags->operands[0]);
    struct field field = field_root(id, &flags->problem);
    json_t *test_case = catalogue_find(cases, &field);
    json_decref(id);
    return test_case ? catalogue_describe(test_case) : NULL;
}

int command_cases(int argc, char **argv)
{
    struct flags flags;
    int status = EXIT_DONE;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    json_t *cases = case_files_load(FIELD(&flags.given, "--cases"), &flags.problem);
    json_t *shown = cases ? describe(cases, &flags) : NULL;
    if (!shown) {
        status = complain(EXIT_USAGE, &flags.problem);
    } else if (flags_has(&flags, "--json")) {
        print_json(shown, JSON_INDENT(2));
    } else if (flags.operand_count) {
        case_print(shown);
    } else {
        EACH_ITEM (test_case, shown)
            case_print_line(test_case);
    }
    json_decref(shown);
    json_decref(cases);
    flags_free(&flags);
    return status;
}
