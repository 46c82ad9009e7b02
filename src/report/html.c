#include "report/html.h"
#include "report/chart.h"
#include "report/drawing.h"
#include "report/markup.h"
#include "report/plot.h"
#include "report/report.h"
#include "results/outcome.h"
#include "results/summary.h"
#include "util/members.h"

static const char style[] =
    "body{font:14px/1.45 system-ui,sans-serif;color:#1b1f24;background:#fff;max-width:1060px;margin:2em auto;"
    "padding:0 1.5em;overflow-wrap:break-word}"
    "h1{font-size:1.7em;margin:0}h2{font-size:1.3em;margin:0 0 .3em}h3{font-size:1em;margin:1.4em 0 .4em}"
    "p{margin:.6em 0}h1+p{margin-top:0}h2.part{margin-top:1.4em}a{color:inherit}"
    "section{margin-top:2.5em;padding-top:1.2em;border-top:2px solid #1b1f24}"
    "table{border-collapse:collapse;width:100%}"
    "th,td{text-align:left;vertical-align:baseline;padding:.3em .6em;border-bottom:1px solid #d5dae0}"
    "th{font-size:.85em;color:#545d68;border-bottom-color:#545d68}"
    "td{unicode-bidi:plaintext}.value{overflow-wrap:anywhere;width:24%}.tight{white-space:nowrap}"
    ".reason{overflow-wrap:anywhere;width:55%}"
    ".checks td:first-child{width:6.5em}.checks td:nth-child(2),code{overflow-wrap:anywhere}"
    ".number{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap}"
    "small,.quiet{color:#545d68}code{font:.85em ui-monospace,monospace;color:#545d68}"
    ".result{font-weight:600;font-size:.8em;text-transform:uppercase;letter-spacing:.04em;white-space:nowrap;"
    "border:1px solid;border-radius:3px;padding:.05em .4em;color:#545d68}"
    ".pass,.done{color:#13672d}.fail,.missed,.error{color:#b3141f}.fail{border-width:2px}"
    ".warn,.warning,.inconclusive{color:#835400}.waived{color:#1d5f7a}.open{color:#4b3f9e;border-style:dashed}"
    ".not-applicable{color:#6b7480;border-style:dotted}.lead{font-size:1.1em}"
    ".tally>span{display:inline-block;margin-right:1.2em}"
    ".matrix a{display:inline-block;text-decoration:none;margin:.1em .25em .1em 0;text-transform:none;"
    "letter-spacing:0;font-size:.9em}"
    ".matrix .pass{background:#e6f4ea}.matrix .fail{background:#fdeaea}"
    ".matrix th{width:9em;border-bottom-color:#d5dae0}.matrix th,.matrix td{padding-block:.15em}"
    "summary{cursor:pointer;margin:.5em 0;color:#545d68}.run>summary{color:inherit;margin:.25em 0}"
    ".run>div{margin:.8em 0 1.5em .3em;padding-left:1em;border-left:2px solid #d5dae0}"
    ".run:target::details-content{content-visibility:visible}"
    ".notice{border:1px solid #835400;padding:.5em .8em}"
    ".tried{columns:19em;list-style:none;padding:0}.tried b{display:inline-block;min-width:3.5em;text-align:right}"
    ".signature{display:flex;gap:2em;margin-top:3.5em}"
    ".signature span{flex:1;border-top:1px solid;font-size:.85em;color:#545d68}"
    "@media screen and (max-width:700px){body{font-size:12px;padding:0 .8em}td{overflow-wrap:anywhere}"
    "th,td{padding-inline:.3em}}"
    "@page{margin:15mm}"
    "@media print{body{margin:0;padding:0;max-width:none;font-size:9pt}section{break-before:page;border:0;margin:0}"
    "tr,li,.signature{break-inside:avoid}h2,h3{break-after:avoid}a{text-decoration:none}summary{list-style:none}}";

/* In a suite with more runs than this, only those that failed or were inconclusive get a section. */
enum { MOST_SECTIONS = 150 };

static bool has_section(json_t *suite, json_t *runs, json_t *run)
{
    return !suite || (!member_is(run, "outcome", "not-applicable") &&
                      (json_array_size(runs) <= MOST_SECTIONS || member_is(run, "outcome", "fail") ||
                       member_is(run, "outcome", "inconclusive")));
}

/* The run's case, as a link if there is anywhere to go. */
static void put_case(struct buf *out, json_t *suite, json_t *runs, json_t *run)
{
    put(out, run, has_section(suite, runs, run) ? "<a class=\"tight\" href=\"#run-{id}\">" : "<a class=\"tight\">");
    put(out, run, "{case}</a>");
}

void put_counts(struct buf *out, json_t *counts, long long total, const char *noun)
{
    buf_printf(out, "<p class=\"tally\"><span>%lld %s%s:</span>", total, noun, total == 1 ? "" : "s");
    for (const char *const *outcome = outcome_names; *outcome; outcome++) {
        if (!member_number(counts, *outcome))
            continue;
        buf_printf(out, " <span><b>%lld</b> ", member_number(counts, *outcome));
        put_outcome(out, *outcome);
        buf_add_text(out, "</span>");
    }
    buf_add_text(out, "</p>\n");
}

static void put_tally(struct buf *out, json_t *runs)
{
    json_t *counts = json_object();
    EACH_ITEM (run, runs)
        member_count_up(counts, member_text(run, "outcome"));
    put_counts(out, counts, (long long)json_array_size(runs), "run");
    buf_add_text(out, "<p class=\"quiet\"><b>Pass</b> means that the case's own point was judged and held. "
                      "<b>Open</b> means that nothing failed, but the "
                      "point was not judged. <b>Waived</b> is a pass but for known departures. A manual or unchecked "
                      "check never counts as passed.</p>\n");
    json_decref(counts);
}

static void put_cbc(struct buf *out, json_t *suite)
{
    json_t *cbc = json_object_get(suite, "cbc"), *fixed = json_object_get(cbc, "fixed");
    put(out, cbc, "<h2 class=\"part\"><bdi>{name}</bdi> ");
    put_outcome(out, summary_outcome(suite));
    put(out, suite, "</h2>\n<p class=\"quiet\">Suite {id}, started ");
    put_time(out, suite, "started");
    put(out, suite,
        ". It took {seconds} s, and its cases need {needed_seconds} s of timers, periods and settling.</p>\n");
    if (*member_text(suite, "stopped"))
        put(out, suite, "<p class=\"notice\">It was to make {planned} runs, and was stopped. {stopped}</p>\n");
    else if (!member_is(suite, "state", "ended"))
        put(out, suite, "<p class=\"notice\">It is still going on, and is to make {planned} runs.</p>\n");
    put_live_alerts(out, suite);
    put_list(out, json_object_get(suite, "notes"), "", "<p class=\"notice\">{}</p>\n", "");
    if (json_array_size(json_object_get(cbc, "cannot"))) {
        buf_add_text(out, "<p><b>It cannot do:</b> ");
        put_joined(out, json_object_get(cbc, "cannot"));
        buf_add_text(out, ".</p>\n");
    }
    for (void *at = json_object_iter(fixed); at; at = json_object_iter_next(fixed, at)) {
        json_t *value = json_object_iter_value(at);
        buf_add_text(out, at == json_object_iter(fixed) ? "<p><b>It decides itself:</b> " : ", ");
        put_text(out, json_object_iter_key(at));
        put(out, value, json_is_true(value) ? " always" : json_is_false(value) ? " never" : " {}");
    }
    buf_add_text(out, json_object_size(fixed) ? ".</p>\n" : "");
}

static void put_waivers(struct buf *out, json_t *waivers)
{
    if (!json_array_size(waivers))
        return;
    buf_add_text(out,
                 "<h2 class=\"part\">Waivers</h2>\n<table><thead><tr><th>Checks</th><th>Cases</th><th>Reason</th><th "
                 "class=\"number\">Failures covered</th></tr></thead><tbody>\n");
    bool stale = false;
    EACH_ITEM (waiver, waivers) {
        buf_add_text(out, "<tr><td><code>");
        put_joined(out, json_object_get(waiver, "check"));
        buf_add_text(out, "</code></td><td>");
        put_joined(out, json_object_get(waiver, "cases"));
        put(out, waiver, "</td><td>{reason}</td><td class=\"number\">");
        put(out, waiver,
            member_flag(waiver, "stale") ? "<span class=\"result fail\">stale</span></td></tr>\n"
                                         : "{covered}</td></tr>\n");
        stale |= member_flag(waiver, "stale");
    }
    buf_add_text(out, "</tbody></table>\n");
    if (stale)
        buf_add_text(out, "<p class=\"quiet\">A stale waiver covers no failure in the cases that it names. It fails "
                          "the suite until it is removed.</p>\n");
}

/* A new object, of each row's heading to its runs. A row is a group such as START; or with `by_case`, a case. */
static json_t *matrix_rows(json_t *runs, bool by_case)
{
    json_t *rows = json_object();
    EACH_ITEM (run, runs) {
        const char *id = member_text(run, "case"), *dash = by_case ? NULL : strrchr(id, '-');
        size_t len = dash ? (size_t)(dash - id) : strlen(id);
        if (!json_object_getn(rows, id, len))
            json_object_setn_new(rows, id, len, json_array());
        json_array_append(json_object_getn(rows, id, len), run);
    }
    return rows;
}

static void put_matrix(struct buf *out, json_t *suite, json_t *runs)
{
    buf_add_text(out, "<h2 class=\"part\">Cases</h2>\n<table class=\"matrix\"><tbody>\n");
    bool by_case = false;
    EACH_ITEM (run, runs)
        by_case |= member_is(json_array_get(runs, run_index + 1), "case", member_text(run, "case"));
    json_t *rows = matrix_rows(runs, by_case);
    for (void *row = json_object_iter(rows); row; row = json_object_iter_next(rows, row)) {
        buf_add_text(out, "<tr><th>");
        put_text(out, json_object_iter_key(row));
        buf_add_text(out, "</th><td>");
        EACH_ITEM (run, json_object_iter_value(row)) {
            const char *dash = strrchr(member_text(run, "case"), '-');
            put(out, run, has_section(suite, runs, run) ? "<a href=\"#run-{id}\"" : "<a");
            put(out, run, " class=\"result {outcome}\" title=\"{case} {title}: {outcome}\">");
            if (by_case)
                put(out, json_object_get(run, "iteration"), "{number}");
            else
                put_text(out, dash ? dash + 1 : "");
            buf_printf(out, " %s</a>", outcome_mark(member_text(run, "outcome")));
        }
        buf_add_text(out, "</td></tr>\n");
    }
    json_decref(rows);
    buf_add_text(out, "</tbody></table>\n");
}

/* Each case once, as a link to the first of its runs that has this cause. */
static void put_cases_of(struct buf *out, json_t *suite, json_t *runs, json_t *cause)
{
    const char *before = "";
    size_t at = 0;
    EACH_ITEM (run, runs) {
        if (!json_equal(json_array_get(json_object_get(cause, "runs"), at), json_object_get(run, "id")))
            continue;
        if (!member_is(run, "case", before)) {
            buf_add_text(out, at ? ", " : "");
            put_case(out, suite, runs, run);
        }
        before = member_text(run, "case");
        at++;
    }
}

static void put_causes(struct buf *out, json_t *suite, json_t *runs)
{
    json_t *causes = json_object_get(suite, "causes");
    if (!json_array_size(causes))
        return;
    buf_add_text(out, "<h2 class=\"part\">Failures, by cause</h2>\n<table><thead><tr><th>Check</th><th>Expected, in "
                      "the first</th><th>Seen</th><th>Cases</th></tr></thead><tbody>\n");
    EACH_ITEM (cause, causes) {
        put(out, cause, "<tr><td>{text}<br><code>{check}</code>");
        put_if(out, cause, "point", " <small class=\"tight\">(the point)</small>");
        put(out, cause, "</td><td class=\"value\">{expected}</td><td class=\"value\">{seen}</td><td>");
        put_cases_of(out, suite, runs, cause);
        buf_add_text(out, "</td></tr>\n");
    }
    buf_add_text(out, "</tbody></table>\n");
}

/* A suite's runs of one outcome, under that heading; or with no suite, all the runs. */
static void put_table(struct buf *out, json_t *suite, json_t *runs, const char *outcome, const char *heading)
{
    size_t rows = 0;
    EACH_ITEM (run, runs) {
        if (suite && !member_is(run, "outcome", outcome))
            continue;
        if (!rows && suite)
            buf_printf(out, "<h2 class=\"part\">%s</h2>\n", heading);
        if (!rows++)
            buf_printf(out, "<table><thead><tr><th>Case</th>%s<th>Title</th><th>Reason</th></tr></thead><tbody>\n",
                       suite ? "" : "<th>Outcome</th>");
        buf_add_text(out, "<tr><td>");
        put_case(out, suite, runs, run);
        if (!suite) {
            buf_add_text(out, "</td><td>");
            put_outcome(out, member_text(run, "outcome"));
        }
        put(out, run, "</td><td>{title}");
        put_if(out, json_object_get(run, "iteration"), "number", "<br><small>Iteration {number}: {title}</small>");
        put_if(out, run, "rehearsal", "<br><small>Rehearsal, with the simulator's own CBC</small>");
        put(out, run, "</td><td class=\"reason\">{reason}</td></tr>\n");
    }
    buf_add_text(out, rows ? "</tbody></table>\n" : "");
}

/* Those that need a reader come first. In a suite, each pass is one line that opens. */
static void put_runs(struct buf *out, json_t *suite, json_t *runs)
{
    for (const char *const *outcome = NAMES("fail", "inconclusive", "open", "waived", "pass", "not-applicable", "");
         *outcome; outcome++) {
        bool folded = suite && !strcmp(*outcome, "pass");
        size_t count = 0;
        EACH_ITEM (run, runs) {
            if (!member_is(run, "outcome", *outcome) || !has_section(suite, runs, run))
                continue;
            if (!count++ && folded)
                buf_add_text(out, "<section><h2>Passed</h2>\n");
            put_run(out, run, folded);
        }
        buf_add_text(out, count && folded ? "</section>\n" : "");
    }
}

static void put_acceptance(struct buf *out, json_t *suite, json_t *runs)
{
    if (suite)
        put_cbc(out, suite);
    put_tally(out, runs);
    if (suite) {
        put_waivers(out, json_object_get(suite, "waivers"));
        put_matrix(out, suite, runs);
        put_causes(out, suite, runs);
        put_table(out, suite, runs, "inconclusive", "Inconclusive");
        put_table(out, suite, runs, "open", "Open");
        put_table(out, suite, runs, "not-applicable", "Not applicable");
    } else {
        put_table(out, NULL, runs, NULL, NULL);
    }
    buf_add_text(out, "<div class=\"signature\"><span>CBC and "
                      "version</span><span>Tester</span><span>Date</span><span>Signature</span></div>\n");
    put_runs(out, suite, runs);
}

void report_html(json_t *suite, json_t *runs, struct buf *out)
{
    bool explored = summary_is_exploration(suite);
    const char *title = explored ? "CBC exploration report" : "CBC acceptance report";
    buf_printf(out,
               "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
               "<meta name=\"viewport\" content=\"width=device-width\">"
               "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
               "<title>%s</title>\n<style>%s%s%s%s</style></head>\n<body><h1>%s</h1>\n"
               "<p class=\"quiet\">Written by mmesim %s</p>\n",
               title, style, chart_style, drawing_style, plot_style, title, PACKAGE_VERSION);
    (explored ? put_exploration : put_acceptance)(out, suite, runs);
    buf_add_text(out, "</body></html>\n");
}
