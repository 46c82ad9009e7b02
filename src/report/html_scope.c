/* What was and was not run, and who left it out. */
#include "report/html.h"
#include "report/markup.h"
#include "results/summary.h"
#include "util/field.h"
#include "util/members.h"
#include "util/text.h"

/* A new object, with a member for each case that has a run that has ended. */
static json_t *cases_run(json_t *subject)
{
    json_t *cases = json_object();
    EACH_ITEM (line, json_object_get(subject, "runs"))
        if (member_is(line, "state", "ended"))
            json_object_set_new(cases, member_text(line, "case"), json_true());
    return cases;
}

static json_t *all_cases(json_t *subject)
{
    return json_object_get(json_object_get(subject, "scope"), "cases");
}

bool scope_is_whole(json_t *subject)
{
    json_t *run = cases_run(subject);
    bool whole = json_array_size(all_cases(subject)) && member_is(subject, "state", "ended") &&
                 !*member_text(subject, "stopped") && !member_number(subject, "left_out") &&
                 !member_number(subject, "not_kept");
    EACH_ITEM (id, all_cases(subject))
        whole &= json_object_get(run, text_of(id)) != NULL;
    json_decref(run);
    return whole;
}

void put_title(struct buf *out, json_t *subject)
{
    json_t *run = cases_run(subject), *lines = json_object_get(subject, "runs");
    size_t count = json_object_size(run), all = json_array_size(all_cases(subject));
    if (scope_is_whole(subject))
        buf_add_text(out, "CBC acceptance report");
    else if (json_array_size(lines) == 1 && !subject_is_suite(subject))
        put(out, json_array_get(lines, 0), "CBC test report: {case} alone");
    else if (count < all)
        buf_printf(out, "CBC test report: %zu of %zu cases", count, all);
    else
        buf_printf(out, "CBC test report: %zu run%s", json_array_size(lines), plural(json_array_size(lines)));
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

/* `rows` has, under each reason, {who, cases}. */
static void add_case(json_t *rows, const char *who, const char *why, json_t *id)
{
    if (!json_object_get(rows, why))
        json_object_set_new(rows, why, json_pack("{ss ss s[]}", "who", who, "why", why, "cases"));
    member_add_once(json_object_get(rows, why), "cases", id);
}

static void add_never_begun(json_t *rows, json_t *subject)
{
    json_t *run = cases_run(subject), *only = json_object_get(json_object_get(subject, "scope"), "only");
    struct buf chosen = {0};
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
        else if (member_is(subject, "state", "ended"))
            add_case(rows, "The early stop", member_text(subject, "stopped"), id);
        else
            add_case(rows, "Nobody", "They are still to come.", id);
    }
    buf_free(&chosen);
    json_decref(run);
}

/* From its words, which a run of any release has. */
static const char *who_rules_out(const char *reason)
{
    for (const char *const *words = NAMES("profile", "The network", "MMEs"); *words; words++)
        if (strstr(reason, *words))
            return "The profile";
    return strstr(reason, "CBC") ? "The CBC file" : "The case";
}

/* A case is left out only if no iteration of it applied. */
static void add_not_applicable(json_t *rows, json_t *subject)
{
    json_t *applied = json_object();
    struct buf why = {0};
    EACH_ITEM (line, json_object_get(subject, "runs"))
        if (!member_is(line, "outcome", "not-applicable"))
            json_object_set_new(applied, member_text(line, "case"), json_true());
    EACH_ITEM (line, json_object_get(subject, "runs")) {
        const char *id = member_text(line, "case"), *reason = member_text(line, "reason");
        if (json_object_get(applied, id))
            continue;
        json_object_set_new(applied, id, json_true());
        size_t named = strncmp(reason, id, strlen(id)) ? 0 : strlen(id);
        why.len = 0;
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
    put_if(out, scope, "settle", " The tester set the settling time to {settle}.");
    put_if(out, scope, "timeout", " Each run was given {timeout} at most.");
}

void put_scope(struct buf *out, json_t *subject)
{
    json_t *by_reason = json_object(), *run = cases_run(subject);
    add_not_applicable(by_reason, subject);
    size_t tried = json_object_size(run), all = json_array_size(all_cases(subject));
    for (void *at = json_object_iter(by_reason); at; at = json_object_iter_next(by_reason, at))
        tried -= json_array_size(json_object_get(json_object_iter_value(at), "cases"));
    add_never_begun(by_reason, subject);
    buf_add_text(out, "<h2 class=\"part\">What was run</h2>\n<p>");
    if (all)
        buf_printf(out, "<b>%zu of the %zu cases</b> %s tried.", tried, all, tried == 1 ? "was" : "were");
    else
        buf_printf(out, "<b>%zu case%s</b> tried. Which others there were is not recorded.", tried, plural(tried));
    put_iterations(out, subject);
    buf_add_text(out, "</p>\n");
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
    json_decref(run);
}
