/* The tables with which the details begin: each case with its runs' outcomes, and the reasons that need a reader. */
#include "report/html.h"
#include "report/markup.h"
#include "results/run_radio.h"
#include "util/members.h"

void put_link_start(struct buf *out, json_t *line)
{
    put(out, line, member_flag(line, "section") ? "<a href=\"#run-{id}\"" : "<a");
}

void put_case_name(struct buf *out, json_t *run)
{
    put(out, run, "{case}");
    buf_add_text(out, run_radio_suffix(run));
}

static size_t count_on(json_t *lines, const char *radio)
{
    size_t count = 0;
    EACH_ITEM (line, lines)
        count += run_is_on(line, radio);
    return count;
}

/* The outcomes of one case's runs on that radio. */
static void put_results(struct buf *out, json_t *row, const char *radio)
{
    bool several = count_on(row, radio) > 1;
    EACH_ITEM (line, row) {
        json_t *iteration = json_object_get(line, "iteration");
        if (!run_is_on(line, radio))
            continue;
        put_link_start(out, line);
        put(out, line, " class=\"result {outcome}\" title=\"");
        put_case_name(out, line);
        put(out, line, " {outcome}");
        put_if(out, iteration, "title", ": {title}");
        buf_printf(out, "\">%s ", outcome_mark(member_text(line, "outcome")));
        put(out, several ? iteration : line, several ? "{number}</a>" : "{outcome}</a>");
    }
}

/* A case that is on both radios at once stands across their columns. */
static void put_cells(struct buf *out, json_t *row, bool by_radio)
{
    bool across = count_on(row, "both");
    buf_add_text(out, across ? "<td colspan=\"2\">" : "<td>");
    put_results(out, row, across ? "both" : "lte");
    if (by_radio && !across) {
        buf_add_text(out, "</td><td>");
        put_results(out, row, "nr");
    }
    buf_add_text(out, across ? "<small class=\"tight\">on both at once</small></td>" : "</td>");
}

static void put_matrix(struct buf *out, json_t *lines)
{
    json_t *rows = json_object();
    EACH_ITEM (line, lines) {
        if (!json_object_get(rows, member_text(line, "case")))
            json_object_set_new(rows, member_text(line, "case"), json_array());
        json_array_append(json_object_get(rows, member_text(line, "case")), line);
    }
    bool by_radio = runs_have_nr(lines);
    buf_add_text(out, by_radio
                          ? "<table class=\"matrix dense radios\"><thead><tr><th>Case</th><th>Title</th><th>LTE</th>"
                            "<th>NR (mmesim's own)</th></tr></thead><tbody>\n"
                          : "<table class=\"matrix dense\"><tbody>\n");
    for (void *at = json_object_iter(rows); at; at = json_object_iter_next(rows, at)) {
        json_t *row = json_object_iter_value(at);
        put(out, json_array_get(row, 0), "<tr><th>{case}</th><td>{title}</td>");
        put_cells(out, row, by_radio);
        buf_add_text(out, "</tr>\n");
    }
    json_decref(rows);
    buf_add_text(out, "</tbody></table>\n");
}

/* The runs of one outcome, under that heading; or with NULL, all of them. */
static void put_table(struct buf *out, json_t *lines, const char *outcome, const char *heading)
{
    size_t rows = 0;
    bool by_radio = runs_have_nr(lines);
    EACH_ITEM (line, lines) {
        if (outcome && !member_is(line, "outcome", outcome))
            continue;
        if (!rows && outcome)
            buf_printf(out, "<h2 class=\"part\">%s</h2>\n", heading);
        if (!rows++)
            buf_printf(out,
                       "<table class=\"dense\"><thead><tr><th>Case</th>%s<th>Title</th><th>Reason</th></tr></thead>"
                       "<tbody>\n",
                       outcome ? "" : "<th>Outcome</th>");
        buf_add_text(out, "<tr><td>");
        put_link_start(out, line);
        put(out, line, " class=\"tight\">{case}</a>");
        if (by_radio)
            buf_printf(out, "<br><small>on %s</small>", radio_title(run_radio(line)));
        if (!outcome) {
            buf_add_text(out, "</td><td>");
            put_outcome(out, member_text(line, "outcome"));
        }
        put(out, line, "</td><td>{title}");
        put_if(out, json_object_get(line, "iteration"), "number", "<br><small>Iteration {number}: {title}</small>");
        put_if(out, line, "rehearsal", "<br><small>Rehearsal, with the simulator's own CBC</small>");
        put(out, line, "</td><td class=\"reason\">{reason}</td></tr>\n");
    }
    buf_add_text(out, rows ? "</tbody></table>\n" : "");
}

void put_case_tables(struct buf *out, json_t *subject)
{
    json_t *lines = json_object_get(subject, "runs");
    if (!subject_is_suite(subject)) {
        put_table(out, lines, NULL, NULL);
        return;
    }
    put_matrix(out, lines);
    put_table(out, lines, "inconclusive", "Inconclusive");
    put_table(out, lines, "open", "Open");
    put_table(out, lines, "not-applicable", "Not applicable");
}
