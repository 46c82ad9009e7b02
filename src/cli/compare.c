#include <stdio.h>

#include "cli/case_print.h"
#include "cli/commands.h"
#include "config/result_file.h"
#include "results/comparison.h"
#include "results/times.h"
#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

static const struct flag compare_flags[] = {
    {"--json", NULL, "Print the comparison as JSON", false},
    {NULL, NULL, NULL, false},
};

static const struct usage usage = {
    .command = "compare",
    .operands = "OLD.json NEW.json",
    .min_operands = 2,
    .max_operands = 2,
    .about = "Says what has changed between two suites, as their --json wrote them: by case, by cause and in time.\n"
             "Exit status: 0 nothing got worse, 1 something did, 2 bad usage or input,\n"
             "3 the new suite was stopped, or no case was judged in both.",
    .tables = {compare_flags},
    .examples = "  mmesim compare known.json tonight.json",
};

static void print_side(const char *lead, const char *path, json_t *side)
{
    long long runs = member_number(side, "runs");
    print_wrapped(lead, "%s: %s%s%lld run%s, started %.19s", path, member_text(side, "cbc"),
                  *member_text(side, "cbc") ? ", " : "", runs, plural((uint64_t)runs), member_text(side, "started"));
}

static void print_names(const char *lead, const char *words, json_t *names)
{
    struct buf text = {0};
    add_names(&text, names);
    if (text.len)
        print_wrapped(lead, "%s%s", words, buf_text(&text));
    buf_free(&text);
}

static const char *outcome_in(json_t *change, const char *side)
{
    return *member_text(change, side) ? member_text(change, side) : "not run";
}

/* They may be hundreds, so those with the same two outcomes share a line. */
static void print_by_outcomes(json_t *changes, const char *heading)
{
    json_t *groups = json_object();
    EACH_ITEM (change, changes) {
        json_t *key = json_sprintf("%s -> %s: ", outcome_in(change, "old"), outcome_in(change, "new"));
        if (!json_object_get(groups, text_of(key)))
            json_object_set_new(groups, text_of(key), json_array());
        member_add_once(groups, text_of(key), json_object_get(change, "name"));
        json_decref(key);
    }
    if (json_array_size(changes))
        printf("\n%s: %zu\n", heading, json_array_size(changes));
    for (void *at = json_object_iter(groups); at; at = json_object_iter_next(groups, at))
        print_names("  ", json_object_iter_key(at), json_object_iter_value(at));
    json_decref(groups);
}

static void print_cases(json_t *changes, const char *heading, bool with_reasons)
{
    EACH_ITEM (change, changes) {
        if (!change_index)
            printf("\n%s: %zu\n", heading, json_array_size(changes));
        print_wrapped("  ", "%-17s %s -> %s: %s", member_text(change, "name"), outcome_in(change, "old"),
                      outcome_in(change, "new"), member_text(change, "title"));
        print_names("      ", "now fails ", json_object_get(change, "gained"));
        print_names("      ", "no longer fails ", json_object_get(change, "lost"));
        if (with_reasons && !json_array_size(json_object_get(change, "gained")))
            print_wrapped("      ", "%s", member_text(change, "reason"));
    }
}

static void print_causes(json_t *causes, const char *heading, const char *only_here, const char *in_both)
{
    EACH_ITEM (cause, causes) {
        if (!cause_index)
            printf("\n%s\n", heading);
        print_cause(cause);
        const char *words = member_flag(cause, "in_both") ? in_both : only_here;
        if (json_object_get(cause, "cases_by_radio"))
            print_cases_by_radio("    ", words, json_object_get(cause, "cases_by_radio"));
        else
            print_names("    ", words, json_object_get(cause, "cases"));
    }
}

static void print_times_beside(json_t *comparison)
{
    bool any = false;
    for (enum time_kind kind = 0; kind < TIME_KINDS; kind++) {
        json_t *spreads[2];
        for (int side = 0; side < 2; side++)
            spreads[side] = json_object_get(json_object_get(json_object_get(comparison, side ? "new" : "old"), "times"),
                                            time_names[kind]);
        if (!member_number(spreads[0], "count") && !member_number(spreads[1], "count"))
            continue;
        if (!any)
            printf("\n%-22s %12s %12s\n", "Times", "Old", "New");
        any = true;
        for (const char *const *key = NAMES("median", "p95", "worst"); *key; key++) {
            printf("  %-8s %-11s", kind == TO_AIR ? "To air" : "Off air", strcmp(*key, "p95") ? *key : "95% within");
            for (int side = 0; side < 2; side++)
                if (member_number(spreads[side], "count"))
                    printf(" %11.4fs", member_real(spreads[side], *key));
                else
                    printf(" %12s", "not measured");
            putchar('\n');
        }
    }
}

static void print_comparison(const struct flags *flags, json_t *comparison)
{
    json_t *causes = json_object_get(comparison, "causes"), *worse = json_object_get(comparison, "worse"),
           *better = json_object_get(comparison, "better"), *added = json_object_get(comparison, "added"),
           *gone = json_object_get(comparison, "gone");
    print_side("Old: ", flags->operands[0], json_object_get(comparison, "old"));
    print_side("New: ", flags->operands[1], json_object_get(comparison, "new"));
    print_cases(worse, "Worse", true);
    print_cases(better, "Better", false);
    print_by_outcomes(added, "New");
    print_by_outcomes(gone, "Gone, or no longer judged");
    print_causes(json_object_get(causes, "gained"), "Worse, by cause", "new, in ", "now also in ");
    print_causes(json_object_get(causes, "lost"), "Better, by cause", "gone; it was in ", "no longer in ");
    print_times_beside(comparison);
    print_list("Notes", json_object_get(comparison, "notes"));
    printf("\ncompare: %s (%zu worse, %zu better, %zu new, %zu gone, %lld unchanged)\n",
           member_text(comparison, "verdict"), json_array_size(worse), json_array_size(better), json_array_size(added),
           json_array_size(gone), member_number(comparison, "unchanged"));
}

int command_compare(int argc, char **argv)
{
    struct flags flags;
    int status;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    json_t *old = result_file_load(flags.operands[0], &flags.problem),
           *new = old ? result_file_load(flags.operands[1], &flags.problem) : NULL,
           *comparison = new ? suites_compare(old, new) : NULL;
    if (comparison && flags_has(&flags, "--json")) {
        print_json(comparison, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
    } else if (comparison) {
        print_comparison(&flags, comparison);
    }
    status = !comparison                                        ? complain(EXIT_USAGE, &flags.problem)
             : member_is(comparison, "verdict", "worse")        ? EXIT_FAILED
             : member_is(comparison, "verdict", "inconclusive") ? EXIT_NOTHING_TO_JUDGE
                                                                : EXIT_DONE;
    json_decref(old);
    json_decref(new);
    json_decref(comparison);
    flags_free(&flags);
    return status;
}
