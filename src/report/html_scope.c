/* What was and was not run, and who left it out. */
#include "report/html.h"
#include "report/markup.h"
#include "results/run_radio.h"
#include "results/summary.h"
#include "util/field.h"
#include "util/members.h"
#include "util/text.h"

/* A new object, with a member for each case that has a run that has ended: on that radio, or with NULL on any. */
static json_t *cases_run(json_t *subject, const char *radio)
{
    json_t *cases = json_object();
    EACH_ITEM (line, json_object_get(subject, "runs"))
        if (member_is(line, "state", "ended") && (!radio || run_is_on(line, radio)))
            json_object_set_new(cases, member_text(line, "case"), json_true());
    return cases;
}

static json_t *all_cases(json_t *subject)
{
    return json_object_get(json_object_get(subject, "scope"), "cases");
}

/* A new array of the cases that should have a run on that radio, and have none. */
static json_t *lacking_on(json_t *subject, const char *radio)
{
    json_t *run = cases_run(subject, radio), *lacking = json_array();
    EACH_ITEM (id, json_object_get(json_object_get(subject, "cases_by_radio"), radio))
        if (!json_object_get(run, text_of(id)))
            json_array_append(lacking, id);
    json_decref(run);
    return lacking;
}

static bool is_on_nr_alone(json_t *subject)
{
    EACH_ITEM (line, json_object_get(subject, "runs"))
        if (!run_is_on(line, "nr"))
            return false;
    return json_array_size(json_object_get(subject, "runs"));
}

bool scope_is_whole(json_t *subject)
{
    json_t *run = cases_run(subject, NULL);
    bool whole = json_array_size(all_cases(subject)) && member_is(subject, "state", "ended") &&
                 !*member_text(subject, "stopped") && !member_number(subject, "left_out") &&
                 !member_number(subject, "not_kept");
    EACH_ITEM (id, all_cases(subject))
        whole &= json_object_get(run, text_of(id)) != NULL;
    json_decref(run);
    for (const char *const *radio = coverage_names; *radio; radio++) {
        json_t *lacking = lacking_on(subject, *radio);
        whole &= !json_array_size(lacking);
        json_decref(lacking);
    }
    return whole;
}

void put_title(struct buf *out, json_t *subject)
{
    json_t *run = cases_run(subject, NULL), *lines = json_object_get(subject, "runs");
    size_t count = json_object_size(run), all = json_array_size(all_cases(subject));
    if (scope_is_whole(subject))
        buf_add_text(out, "CBC acceptance report");
    else if (json_array_size(lines) == 1 && !subject_is_suite(subject))
        put(out, json_array_get(lines, 0), "CBC test report: {case} alone");
    else if (count < all)
        buf_printf(out, "CBC test report: %zu of %zu cases", count, all);
    else
        buf_printf(out, "CBC test report: %zu run%s", json_array_size(lines), plural(json_array_size(lines)));
    buf_add_text(out, is_on_nr_alone(subject) ? ", on NR" : "");
    json_decref(run);
}

/* Whether `next` is as START-4 is to START-3. */
static bool counts_on(const char *id, const char *next)
{
    const char *dash = strrchr(id, '-');
    uint64_t number, next_number;
    return dash && !strncmp(id, next, (size_t)(dash + 1 - id)) && text_to_number(dash + 1, &number) &&
           text_to_number(next + (dash + 1 - id), &next_number) && next_number == number + 1;
}

void put_case_ids(struct buf *out, json_t *ids)
{
    for (size_t first = 0, last; first < json_array_size(ids); first = last + 1) {
        for (last = first; counts_on(text_of(json_array_get(ids, last)), text_of(json_array_get(ids, last + 1)));)
            last++;
        last = last == first + 1 ? first : last;
        put(out, json_array_get(ids, first), first ? ", <span class=\"tight\">{}" : "<span class=\"tight\">{}");
        if (last > first) {
            buf_add_text(out, " to ");
            put_text(out, strrchr(text_of(json_array_get(ids, last)), '-') + 1);
        }
        buf_add_text(out, "</span>");
    }
}

void put_case_ids_by_radio(struct buf *out, json_t *lists)
{
    size_t count = 0;
    for (const char *const *radio = coverage_names; *radio; radio++) {
        if (!json_object_get(lists, *radio))
            continue;
        buf_printf(out, "%son %s, ", count++ ? "; " : "", radio_title(*radio));
        put_case_ids(out, json_object_get(lists, *radio));
    }
}

/* `rows` has, under each reason, {who, cases}. */
static void add_case(json_t *rows, const char *who, const char *why, json_t *id)
{
    if (!json_object_get(rows, why))
        json_object_set_new(rows, why, json_pack("{ss ss s[]}", "who", who, "why", why, "cases"));
    member_add_once(json_object_get(rows, why), "cases", id);
}

static void add_never_begun(json_t *rows, json_t *subject)
{
    json_t *run = cases_run(subject, NULL), *only = json_object_get(json_object_get(subject, "scope"), "only");
    const char *radio = member_text(json_object_get(subject, "scope"), "radio");
    struct buf chosen = {0}, one_radio = {0};
    buf_printf(&one_radio, "Only %s was chosen, and they are not run on it alone.", radio_title(radio));
    EACH_ITEM (glob, only)
        buf_printf(&chosen, "%s%s", glob_index ? ", " : "Only these were chosen: ", text_of(glob));
    buf_add_text(&chosen, ".");
    EACH_ITEM (id, all_cases(subject)) {
        if (json_object_get(run, text_of(id)))
            continue;
        if (!subject_is_suite(subject))
            add_case(rows, "The tester", "This report has no run of them.", id);
        else if (json_array_size(only) && !only_names(only, text_of(id), SIZE_MAX))
            add_case(rows, "The tester", buf_text(&chosen), id);
        else if (*radio && member_is(subject, "state", "ended") && !*member_text(subject, "stopped"))
            add_case(rows, "The tester", buf_text(&one_radio), id);
        else if (member_is(subject, "state", "ended"))
            add_case(rows, "The early stop", member_text(subject, "stopped"), id);
        else
            add_case(rows, "Nobody", "They are still to come.", id);
    }
    buf_free(&chosen);
    buf_free(&one_radio);
    json_decref(run);
}

/* Those that have a run on another radio. */
static void add_lacking_radios(json_t *rows, json_t *subject)
{
    json_t *run = cases_run(subject, NULL);
    for (const char *const *radio = coverage_names; *radio; radio++) {
        json_t *lacking = lacking_on(subject, *radio),
               *why = json_sprintf("This report has no run of them on %s.", radio_title(*radio));
        EACH_ITEM (id, lacking)
            if (json_object_get(run, text_of(id)))
                add_case(rows, "The tester", text_of(why), id);
        json_decref(lacking);
        json_decref(why);
    }
    json_decref(run);
}

/* From its words, which a run of any release has. */
static const char *who_rules_out(const char *reason)
{
    for (const char *const *words = NAMES("profile", "The network", "MMEs", "IWFs"); *words; words++)
        if (strstr(reason, *words))
            return "The profile";
    return strstr(reason, "CBC") ? "The CBC file" : "The case";
}

/* A new object, with a member for each case of which an iteration applied: on that radio, or with NULL on any. */
static json_t *cases_applied(json_t *subject, const char *radio)
{
    json_t *applied = json_object();
    EACH_ITEM (line, json_object_get(subject, "runs"))
        if (!member_is(line, "outcome", "not-applicable") && (!radio || run_is_on(line, radio)))
            json_object_set_new(applied, member_text(line, "case"), json_true());
    return applied;
}

static size_t count_tried(json_t *subject, const char *radio)
{
    json_t *run = cases_run(subject, radio), *applied = cases_applied(subject, radio);
    size_t tried = 0;
    for (void *at = json_object_iter(run); at; at = json_object_iter_next(run, at))
        tried += json_object_get(applied, json_object_iter_key(at)) != NULL;
    json_decref(run);
    json_decref(applied);
    return tried;
}

/* A case is left out of a radio only if no iteration of it applied there. */
static void add_not_applicable(json_t *rows, json_t *subject, const char *radio)
{
    json_t *applied = cases_applied(subject, radio), *lines = json_object_get(subject, "runs");
    bool by_radio = runs_have_nr(lines);
    struct buf why = {0};
    EACH_ITEM (line, lines) {
        const char *id = member_text(line, "case"), *reason = member_text(line, "reason");
        if (!run_is_on(line, radio) || json_object_get(applied, id))
            continue;
        json_object_set_new(applied, id, json_true());
        size_t named = strncmp(reason, id, strlen(id)) ? 0 : strlen(id);
        why.len = 0;
        if (by_radio)
            buf_printf(&why, "On %s: ", radio_title(radio));
        buf_printf(&why, "%s%s", named ? "The case" : "", reason + named);
        add_case(rows, who_rules_out(reason), buf_text(&why), json_object_get(line, "case"));
    }
    buf_free(&why);
    json_decref(applied);
}

static bool by_who(json_t *row, json_t *other)
{
    return strcmp(member_text(row, "who"), member_text(other, "who")) < 0;
}

static void put_iterations(struct buf *out, json_t *subject)
{
    json_t *scope = json_object_get(subject, "scope");
    long long further = member_number(scope, "all_runs") - member_number(subject, "planned");
    bool numbered = false;
    EACH_ITEM (choice, json_object_get(scope, "only"))
        numbered |= !!strchr(text_of(choice), '/');
    if (further > 0)
        buf_printf(out, " The tester chose %s, which leaves out %lld further ones.",
                   numbered ? "some of the iterations" : "one iteration of each", further);
    else if (member_is(scope, "iterations", "all"))
        buf_add_text(out, " The tester chose every iteration of each.");
    if (*member_text(scope, "radio"))
        buf_printf(out, " The tester chose %s alone.", radio_title(member_text(scope, "radio")));
    put_if(out, scope, "settle", " The tester set the settling time to {settle}.");
    put_if(out, scope, "timeout", " Each run was given {timeout} at most.");
}

static void put_radios(struct buf *out, json_t *subject)
{
    if (!runs_have_nr(json_object_get(subject, "runs")))
        return;
    size_t on_lte = count_tried(subject, "lte");
    buf_printf(out,
               "<p>Cases tried on LTE: <b>%zu</b>; on NR: <b>%zu</b>; on both radios at once: <b>%zu</b>. The CBC Test "
               "Specification has no 5G case, so every run with NR is mmesim's own. %s</p>\n",
               on_lte, count_tried(subject, "nr"), count_tried(subject, "both"),
               on_lte ? "Only runs on LTE can count towards the specification."
                      : "Nothing in this report counts towards the specification.");
}

void put_scope(struct buf *out, json_t *subject)
{
    json_t *by_reason = json_object();
    size_t tried = count_tried(subject, NULL), all = json_array_size(all_cases(subject));
    for (const char *const *radio = coverage_names; *radio; radio++)
        add_not_applicable(by_reason, subject, *radio);
    add_never_begun(by_reason, subject);
    add_lacking_radios(by_reason, subject);
    buf_add_text(out, "<h2 class=\"part\">What was run</h2>\n<p>");
    if (all)
        buf_printf(out, "<b>%zu of the %zu cases</b> %s tried.", tried, all, tried == 1 ? "was" : "were");
    else
        buf_printf(out, "<b>%zu case%s</b> tried. Which others there were is not recorded.", tried, plural(tried));
    put_iterations(out, subject);
    buf_add_text(out, "</p>\n");
    put_radios(out, subject);
    json_t *rows = member_values(by_reason);
    sort_items(rows, by_who);
    EACH_ITEM (row, rows) {
        buf_add_text(out, row_index ? ""
                                    : "<table class=\"dense\"><thead><tr><th>Left out by</th><th>Why</th><th>Cases</th>"
                                      "</tr></thead><tbody>\n");
        put(out, row, "<tr><td class=\"tight\">{who}</td><td class=\"half\">{why}</td><td>");
        put_case_ids(out, json_object_get(row, "cases"));
        buf_add_text(out, "</td></tr>\n");
    }
    buf_add_text(out, json_array_size(rows) ? "</tbody></table>\n" : "");
    json_decref(rows);
    json_decref(by_reason);
}
