#include "cli/case_print.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "results/causes.h"
#include "results/no_effect.h"
#include "results/outcome.h"
#include "results/run_radio.h"
#include "results/summary.h"
#include "util/field.h"
#include "util/members.h"
#include "util/text.h"

enum { COLUMNS = 100 };

void print_wrapped(const char *lead, const char *format, ...)
{
    char *text = NULL;
    va_list args;
    va_start(args, format);
    int len = vasprintf(&text, format, args);
    va_end(args);
    if (len < 0)
        return;
    struct buf safe = {0};
    text_add_printable(&safe, text);
    size_t indent = strlen(lead), column = indent;
    text_print(stdout, lead);
    for (const char *word = buf_text(&safe); *word;) {
        size_t size = 1 + strcspn(word + 1, " ");
        if (*word == ' ' && column + size > COLUMNS) {
            printf("\n%*s", (int)indent, "");
            column = indent;
            word++;
            size--;
        }
        fwrite(word, 1, size, stdout);
        column += size;
        word += size;
    }
    putchar('\n');
    buf_free(&safe);
    free(text);
}

void print_list(const char *heading, json_t *list)
{
    if (json_array_size(list))
        printf("\n%s\n", heading);
    EACH_ITEM (item, list)
        print_wrapped("  - ", "%s", text_of(item));
}

void case_print_line(json_t *test_case)
{
    printf("%-14s ", member_text(test_case, "id"));
    text_print(stdout, member_text(test_case, "title"));
    if (!run_is_on(test_case, "lte"))
        printf(" (on %s)", radio_title(run_radio(test_case)));
    putchar('\n');
}

void case_print(json_t *test_case)
{
    const char *id = member_text(test_case, "id");
    print_wrapped("", "%s: %s", id, member_text(test_case, "title"));
    print_wrapped("Point: ", "%s.", member_text(test_case, "point"));
    if (*member_text(test_case, "about"))
        print_wrapped("", "%s", member_text(test_case, "about"));
    if (!run_is_on(test_case, "lte"))
        print_wrapped("", "It is on %s, so it needs a profile with an IWF, and %s among the CBC file's \"radios\".",
                      radio_title(run_radio(test_case)), run_is_on(test_case, "nr") ? "nr" : "lte and nr");
    printf("\nTo run it\n  mmesim test %s [PROFILE]%s [--expect KEY=VALUE]...\n", id,
           json_array_size(json_object_get(test_case, "iterations")) ? " [--iteration N]" : "");
    if (member_flag(test_case, "driven"))
        printf("  mmesim test %s [PROFILE] --cbc CBC-FILE\n", id);
    print_list("What to do, once the run has begun", json_object_get(test_case, "instructions"));
    print_list("Steps", json_object_get(test_case, "steps"));
    if (*member_text(test_case, "automatic")) {
        puts("\nChecked automatically");
        print_wrapped("  ", "%s.", member_text(test_case, "automatic"));
    }
    print_list("To check by hand", json_object_get(test_case, "manual"));

    struct buf keys = {0};
    EACH_ITEM (key, json_object_get(test_case, "expect"))
        buf_printf(&keys, "%s%s", key_index ? ", " : "", text_of(key));
    if (keys.len) {
        puts("\nKeys for --expect");
        print_wrapped("  ", "%s", buf_text(&keys));
    }
    buf_free(&keys);
    EACH_ITEM (row, json_object_get(test_case, "iterations")) {
        char lead[32];
        snprintf(lead, sizeof lead, "%5lld  ", member_number(row, "number"));
        if (!row_index)
            puts("\nIterations");
        print_wrapped(lead, "%s", member_text(row, "title"));
    }
}

void run_print_start(json_t *run)
{
    json_t *iteration = json_object_get(run, "iteration");
    putchar('\n');
    print_wrapped("", "%s%s: %s", member_text(run, "case"), run_radio_suffix(run), member_text(run, "title"));
    if (json_is_object(iteration))
        print_wrapped("", "Iteration %lld: %s", member_number(iteration, "number"), member_text(iteration, "title"));
    json_t *driven = json_object_get(run, "driven");
    if (json_is_object(driven)) {
        print_wrapped("", "%s is taken through it, once it has associated.", member_text(driven, "cbc"));
    } else {
        print_wrapped("Point: ", "%s.", member_text(run, "point"));
        print_list("What to do", json_object_get(run, "instructions"));
    }
    fflush(stdout);
}

static void print_labelled(const char *label, const char *text)
{
    char lead[32];
    snprintf(lead, sizeof lead, "  %-10s ", strcmp(label, "not-applicable") ? label : "not made");
    print_wrapped(lead, "%s", text);
}

/* `check` has `expected` and `seen`. */
static void print_seen(const char *lead, const char *id, json_t *check)
{
    const char *expected = member_text(check, "expected");
    print_wrapped(lead, "%s%s%s%s%s%s", id, *id ? ": " : "", *expected ? "expected " : "", expected,
                  *expected ? "; seen " : "", member_text(check, "seen"));
}

static void print_check(json_t *check)
{
    print_labelled(member_text(check, "result"), member_text(check, "text"));
    if (*member_text(check, "seen"))
        print_seen("             ", member_text(check, "id"), check);
    if (member_number(check, "differs_at"))
        print_wrapped("             ", "they differ from character %lld", member_number(check, "differs_at"));
    if (*member_text(check, "same_cause_as"))
        print_wrapped("             ", "the same cause as %s", member_text(check, "same_cause_as"));
    if (*member_text(check, "waiver"))
        print_wrapped("             ", "waived: %s", member_text(check, "waiver"));
    if (json_object_get(check, "recorded"))
        print_wrapped("             ", "a person's word. %s", member_text(json_object_get(check, "recorded"), "note"));
}

static void print_checks(json_t *run)
{
    json_t *ordered = checks_in_order(run), *lacking = json_object();
    size_t held = 0, others = 0;
    printf("\n");
    print_wrapped("The point: ", "%s.", member_text(run, "point"));
    EACH_ITEM (check, ordered) {
        bool passed = member_is(check, "result", "pass");
        held += passed && member_flag(check, "point");
        if (!passed && member_flag(check, "point"))
            print_check(check);
    }
    if (held)
        printf("  %-10s %zu check%s on it\n", "pass", held, held == 1 ? "" : "s");
    EACH_ITEM (check, ordered) {
        if (member_flag(check, "point") || member_is(check, "result", "pass"))
            continue;
        if (!others++)
            puts("\nOther checks that did not pass");
        if (*member_text(check, "lacks"))
            json_object_set_new(lacking, member_text(check, "lacks"), json_true());
        else
            print_check(check);
    }
    for (void *at = json_object_iter(lacking); at; at = json_object_iter_next(lacking, at))
        printf("%s%s",
               at != json_object_iter(lacking)                  ? ", "
               : json_is_object(json_object_get(run, "driven")) ? "  not made   No action gives a value for "
                                                                : "  unchecked  No --expect for ",
               json_object_iter_key(at));
    printf("%s", json_object_size(lacking) ? "\n" : "");
    json_decref(lacking);
    json_decref(ordered);
}

void print_live_alerts(const char *lead, json_t *subject)
{
    struct buf sentence = {0};
    summary_describe_live_alerts(subject, &sentence);
    if (sentence.len)
        print_wrapped(lead, "%s", buf_text(&sentence));
    buf_free(&sentence);
}

static void print_telling_lines(const char *lead, json_t *run)
{
    json_t *lines = member_is(run, "verdict", "pass") ? NULL : no_effect_telling_lines(run);
    if (lines)
        print_wrapped(lead, "An action drew no request, and the CBC's log of that time has:");
    EACH_ITEM (line, lines)
        print_wrapped(lead, "| %s", text_of(line));
    json_decref(lines);
}

void run_print_end(json_t *run)
{
    json_t *counts = json_object_get(run, "counts");
    print_checks(run);
    puts("\nSteps");
    if (*member_text(run, "option"))
        print_labelled("option", member_text(run, "option"));
    EACH_ITEM (step, json_object_get(run, "steps"))
        print_labelled(member_text(step, "state"), member_text(step, "text"));
    print_list("Notes", json_object_get(run, "notes"));
    EACH_ITEM (finding, json_object_get(run, "findings")) {
        if (!finding_index)
            puts("\nFindings");
        print_wrapped("  - ", "%s (%s): %s", member_text(finding, "code"), member_text(finding, "severity"),
                      member_text(finding, "text"));
    }
    putchar('\n');
    print_wrapped("", "%s", member_text(run, "reason"));
    print_telling_lines("", run);
    print_live_alerts("", run);
    printf("%s%s: %s (%lld pass, %lld fail, %lld warn, %lld manual, %lld unchecked)\n", member_text(run, "case"),
           run_radio_suffix(run), member_text(run, "outcome"), member_number(counts, "pass"),
           member_number(counts, "fail"), member_number(counts, "warn"), member_number(counts, "manual"),
           member_number(counts, "unchecked"));
    fflush(stdout);
}

void suite_print_start(json_t *suite)
{
    long long planned = member_number(suite, "planned");
    putchar('\n');
    print_wrapped("", "%s: %lld run%s, once it has associated", member_text(json_object_get(suite, "cbc"), "name"),
                  planned, planned == 1 ? "" : "s");
    fflush(stdout);
}

void suite_print_run(json_t *run, size_t number, size_t planned)
{
    long long iteration = member_number(json_object_get(run, "iteration"), "number");
    int width = snprintf(NULL, 0, "%zu", planned);
    char name[64], lead[128];
    snprintf(name, sizeof name, iteration ? "%s/%lld" : "%s", member_text(run, "case"), iteration);
    snprintf(lead, sizeof lead, "[%*zu/%zu] %-14s %-17s ", width, number, planned, member_text(run, "outcome"), name);
    if (run_is_on(run, "lte"))
        print_wrapped(lead, "%s", member_text(run, "title"));
    else
        print_wrapped(lead, "On %s: %s", radio_title(run_radio(run)), member_text(run, "title"));
    struct check_list checks = run_result_read(run).checks;
    struct buf reason = {0};
    if (member_is(run, "outcome", "pass") || member_is(run, "outcome", "waived"))
        outcome_add_unjudged_sources(&checks, &reason);
    else
        text_add_start(&reason, member_text(run, "reason"), 6 * (size_t)COLUMNS);
    if (reason.len)
        print_wrapped("            ", "%s", buf_text(&reason) + (*reason.data == ' '));
    buf_free(&reason);
    check_list_free(&checks);
    print_telling_lines("            ", run);
    print_live_alerts("            ", run);
    fflush(stdout);
}

void suite_print_change(json_t *run, size_t number, size_t planned)
{
    print_wrapped("", "The outcome of an earlier run has changed:");
    suite_print_run(run, number, planned);
}

void add_names(struct buf *out, json_t *names)
{
    out->len = 0;
    EACH_ITEM (name, names)
        buf_printf(out, "%s%s", name_index ? ", " : "", text_of(name));
}

void print_cases_by_radio(const char *lead, const char *words, json_t *lists)
{
    struct buf names = {0};
    for (const char *const *radio = coverage_names; *radio; radio++) {
        add_names(&names, json_object_get(lists, *radio));
        if (names.len)
            print_wrapped(lead, "on %s: %s%s", radio_title(*radio), words, buf_text(&names));
    }
    buf_free(&names);
}

static void print_outcomes_by_radio(json_t *suite)
{
    printf("\n%-14s %5s %5s %5s %5s\n", "Outcome", "Runs", "LTE", "NR", "Both");
    for (const char *const *outcome = outcome_names; *outcome; outcome++) {
        printf("%-14s %5lld", *outcome, member_number(json_object_get(suite, "counts"), *outcome));
        for (const char *const *radio = coverage_names; *radio; radio++)
            printf(" %5lld",
                   member_number(json_object_get(json_object_get(suite, "counts_by_radio"), *radio), *outcome));
        putchar('\n');
        json_t *lists = json_object();
        EACH_ITEM (run, outcome == outcome_names ? NULL : json_object_get(suite, "runs"))
            if (member_is(run, "outcome", *outcome))
                radio_lists_add(lists, run);
        print_cases_by_radio("    ", "", lists);
        json_decref(lists);
    }
}

static void print_outcomes(json_t *suite)
{
    struct buf cases = {0};
    printf("\n%-14s %5s  %s\n", "Outcome", "Runs", "Cases");
    for (const char *const *outcome = outcome_names; *outcome; outcome++) {
        const char *last = "";
        cases.len = 0;
        EACH_ITEM (run, outcome == outcome_names ? NULL : json_object_get(suite, "runs")) {
            if (!member_is(run, "outcome", *outcome) || member_is(run, "case", last))
                continue;
            last = member_text(run, "case");
            buf_printf(&cases, "%s%s", cases.len ? ", " : "", last);
        }
        char lead[48];
        snprintf(lead, sizeof lead, "%-14s %5lld%s", *outcome,
                 member_number(json_object_get(suite, "counts"), *outcome), cases.len ? "  " : "");
        print_wrapped(lead, "%s", buf_text(&cases));
    }
    buf_free(&cases);
}

static void print_spread(json_t *times, const char *kind, const char *heading)
{
    json_t *spread = json_object_get(times, kind);
    if (member_number(spread, "count"))
        printf("%s median %.4gs, 95%% within %.4gs, worst %.4gs, in %lld action%s\n", heading,
               member_real(spread, "median"), member_real(spread, "p95"), member_real(spread, "worst"),
               member_number(spread, "count"), plural(member_number(spread, "count")));
}

void print_times(json_t *suite)
{
    print_spread(json_object_get(suite, "times"), "to_air", "To air:     ");
    print_spread(json_object_get(suite, "times"), "off_air", "Off air:    ");
}

void print_cause(json_t *cause)
{
    print_wrapped("  ", "%s: %s", member_text(cause, "check"), member_text(cause, "text"));
    print_seen("    ", "", cause);
    print_wrapped("    ", "%s", member_text(cause, "effect"));
    if (*member_text(cause, "only_on"))
        print_wrapped("    ", "It is on %s only.", radio_title(member_text(cause, "only_on")));
}

static void print_remarks(json_t *suite)
{
    json_t *lines = json_array();
    for (const char *const *list = NAMES("findings", "warnings"); *list; list++) {
        EACH_ITEM (remark, json_object_get(suite, *list)) {
            size_t runs = json_array_size(json_object_get(remark, "runs"));
            bool finding = json_object_get(remark, "code");
            json_array_append_new(lines, json_sprintf("%s (%s), in %zu run%s: %s",
                                                      member_text(remark, finding ? "code" : "check"),
                                                      finding ? member_text(remark, "severity") : "warn", runs,
                                                      plural(runs), member_text(remark, "text")));
        }
    }
    print_list("Findings and warnings", lines);
    json_decref(lines);
}

void suite_print_end(json_t *suite)
{
    struct buf text = {0};
    (json_object_get(suite, "counts_by_radio") ? print_outcomes_by_radio : print_outcomes)(suite);
    print_times(suite);
    EACH_ITEM (cause, json_object_get(suite, "causes")) {
        printf("%s\n", cause_index ? "" : "\nFailures, by cause");
        print_cause(cause);
        add_names(&text, json_object_get(cause, "cases"));
        if (json_object_get(cause, "cases_by_radio"))
            print_cases_by_radio("    ", "in ", json_object_get(cause, "cases_by_radio"));
        else
            print_wrapped("    in ", "%s", buf_text(&text));
    }
    print_remarks(suite);
    print_list("Notes", json_object_get(suite, "notes"));
    EACH_ITEM (waiver, json_object_get(suite, "waivers")) {
        if (!member_flag(waiver, "stale"))
            continue;
        add_names(&text, json_object_get(waiver, "check"));
        if (*member_text(waiver, "radio"))
            buf_printf(&text, " on %s", radio_title(member_text(waiver, "radio")));
        putchar('\n');
        print_wrapped("", "The waiver of %s is stale: it covers no failure. Its reason is: %s", buf_text(&text),
                      member_text(waiver, "reason"));
    }
    text.len = 0;
    causes_suggest_waivers(json_object_get(suite, "causes"), &text);
    if (text.len)
        printf("\nIf these are known departures, put this in the CBC file, with your own reasons:\n\n%s",
               buf_text(&text));
    buf_free(&text);
    putchar('\n');
    print_live_alerts("", suite);
    if (*member_text(suite, "stopped"))
        print_wrapped("", "The suite was stopped. %s", member_text(suite, "stopped"));
    printf("suite: %s (%zu of %lld runs in %.1fs; the cases need %.1fs of waiting)\n", summary_outcome(suite),
           json_array_size(json_object_get(suite, "runs")), member_number(suite, "planned"),
           member_real(suite, "seconds"), member_real(suite, "needed_seconds"));
    fflush(stdout);
}
