/* The summary of a suite or of some runs, which must stand alone. */
#include "report/html.h"
#include "report/markup.h"
#include "report/plot.h"
#include "results/faults.h"
#include "results/outcome.h"
#include "results/run_radio.h"
#include "results/summary.h"
#include "util/members.h"
#include "util/text.h"

/* It ends the paragraph. */
static void put_outcomes(struct buf *out, json_t *counts)
{
    for (const char *const *outcome = outcome_names;; outcome++) {
        const char *name = or_empty(*outcome);
        if (member_number(counts, name)) {
            buf_printf(out, " <span><b>%lld</b> ", member_number(counts, name));
            put_outcome(out, name);
            buf_add_text(out, "</span>");
        }
        if (!*outcome)
            break;
    }
    buf_add_text(out, "</p>\n");
}

void put_counts(struct buf *out, json_t *counts, long long total, const char *noun)
{
    buf_printf(out, "<p class=\"tally\"><span>%lld %s%s:</span>", total, noun, total == 1 ? "" : "s");
    put_outcomes(out, counts);
}

static void put_counts_by_radio(struct buf *out, json_t *subject)
{
    for (const char *const *radio = coverage_names; *radio; radio++) {
        size_t total = 0;
        EACH_ITEM (line, json_object_get(subject, "runs"))
            total += run_is_on(line, *radio);
        if (!total)
            continue;
        buf_printf(out, "<p class=\"tally\"><span>%zu run%s on <b>%s</b>:</span>", total, plural(total),
                   radio_title(*radio));
        put_outcomes(out, json_object_get(json_object_get(subject, "counts_by_radio"), *radio));
    }
}

static void put_cbc(struct buf *out, json_t *suite)
{
    put(out, json_object_get(suite, "cbc"), "<h2 class=\"part\"><bdi>{name}</bdi> ");
    put_outcome(out, summary_outcome(suite));
    buf_add_text(out, scope_is_whole(suite) ? "" : " <small>in this part only</small>");
    put(out, suite, "</h2>\n<p class=\"quiet\">Suite {id}, started ");
    put_time(out, suite, "started");
    put(out, suite,
        ". It took {seconds} s, and its cases need {needed_seconds} s of timers, periods and settling.</p>\n");
    if (*member_text(suite, "stopped"))
        put(out, suite, "<p class=\"notice\">It was to make {planned} runs, and was stopped. {stopped}</p>\n");
    else if (!member_is(suite, "state", "ended"))
        put(out, suite, "<p class=\"notice\">It is still going on, and is to make {planned} runs.</p>\n");
}

static void put_notices(struct buf *out, json_t *subject)
{
    struct buf gaps = {0};
    long long rehearsals = 0;
    subject_describe_gaps(subject, &gaps);
    if (gaps.len)
        buf_printf(out, "<p class=\"notice\"><b>This report is not complete.</b> %s</p>\n", buf_text(&gaps));
    buf_free(&gaps);
    EACH_ITEM (line, json_object_get(subject, "runs"))
        rehearsals += member_flag(line, "rehearsal");
    if (rehearsals)
        buf_printf(out,
                   "<p class=\"notice\">The simulator's own CBC took part in %lld of the runs. Those say nothing of a "
                   "real one.</p>\n",
                   rehearsals);
    put_live_alerts(out, subject);
    put_list(out, json_object_get(subject, "notes"), "", "<p class=\"notice\">{}</p>\n", "");
}

static void put_tally(struct buf *out, json_t *subject)
{
    json_t *lines = json_object_get(subject, "runs");
    bool by_radio = runs_have_nr(lines);
    if (by_radio)
        put_counts_by_radio(out, subject);
    else
        put_counts(out, json_object_get(subject, "counts"), (long long)json_array_size(lines), "run");
    buf_add_text(out, "<p class=\"quiet\"><b>Pass</b> means that the case's own point was judged and held. "
                      "<b>Open</b> means that nothing failed, but the "
                      "point was not judged. <b>Waived</b> is a pass but for known departures. A manual or unchecked "
                      "check never counts as passed.</p>\n");
    for (const char *const *outcome = NAMES("inconclusive", "open"); *outcome; outcome++) {
        json_t *found = json_object();
        EACH_ITEM (line, lines)
            if (member_is(line, "outcome", *outcome))
                radio_lists_add(found, line);
        if (json_object_size(found)) {
            buf_add_text(out, "<p>");
            put_outcome(out, *outcome);
            buf_add_text(out, " ");
            if (by_radio)
                put_case_ids_by_radio(out, found);
            else
                put_case_ids(out, json_object_get(found, "lte"));
            buf_add_text(out, "</p>\n");
        }
        json_decref(found);
    }
}

static void put_cause(struct buf *out, json_t *subject, json_t *cause)
{
    int harm = text_index(member_text(cause, "harm"), harm_names);
    buf_printf(out, "<li><span class=\"result %s\">%s</span> ", harm <= HARM_CRASH ? "fail" : "warn",
               harm_titles[harm]);
    if (*member_text(cause, "only_on"))
        buf_printf(out, "<span class=\"result\">On %s only</span> ", radio_title(member_text(cause, "only_on")));
    put(out, cause, "<b>{effect}</b>\n<p>Failed check: {text} <code>{check}</code>");
    put_if(out, cause, "point", " <small class=\"tight\">(the point)</small>");
    buf_add_text(out, "<br>In ");
    EACH_ITEM (line, json_object_get(subject, "runs")) {
        if (member_number(line, "id") != member_number(cause, "run"))
            continue;
        put_link_start(out, line);
        buf_add_text(out, " class=\"tight\">");
        put_case_name(out, line);
        buf_add_text(out, "</a>: ");
        break;
    }
    put(out, cause, *member_text(cause, "expected") ? "expected <q>{expected}</q>; seen " : "");
    put(out, cause, "<q>{seen}</q></p>\n");
    put_list(out, json_object_get(cause, "log"), "<p>The CBC's log of that time:", "<br><code>{}</code>", "</p>\n");
    size_t runs = json_array_size(json_object_get(cause, "runs"));
    buf_printf(out, "<p class=\"quiet\">It fails %zu run%s: ", runs, plural(runs));
    if (json_object_get(cause, "cases_by_radio"))
        put_case_ids_by_radio(out, json_object_get(cause, "cases_by_radio"));
    else
        put_case_ids(out, json_object_get(cause, "cases"));
    const char *last = "";
    EACH_ITEM (check, json_object_get(cause, "checks")) {
        if (member_is(check, "check", member_text(cause, "check")) || member_is(check, "check", last))
            continue;
        put(out, check, *last ? ", <code>{check}</code>" : ". It also shows in <code>{check}</code>");
        last = member_text(check, "check");
    }
    buf_add_text(out, ".</p></li>\n");
}

static void put_causes(struct buf *out, json_t *subject)
{
    json_t *causes = json_object_get(subject, "causes");
    if (!json_array_size(causes))
        return;
    buf_add_text(out, "<h2 class=\"part\">Failures, by cause <small>the most harmful first</small></h2>\n"
                      "<ol class=\"causes\">\n");
    EACH_ITEM (cause, causes)
        put_cause(out, subject, cause);
    buf_add_text(out, "</ol>\n");
}

static void put_remark(struct buf *out, json_t *remark, const char *markup)
{
    put(out, remark, markup);
    buf_printf(out, "<td class=\"number\">%zu</td>", json_array_size(json_object_get(remark, "runs")));
    put(out, remark, "<td class=\"number\">{count}</td></tr>\n");
}

static void put_remarks(struct buf *out, json_t *subject)
{
    json_t *findings = json_object_get(subject, "findings"), *warnings = json_object_get(subject, "warnings");
    buf_add_text(out, "<h2 class=\"part\">Findings and warnings</h2>\n");
    if (!json_array_size(findings) && !json_array_size(warnings)) {
        buf_add_text(out, "<p>None.</p>\n");
        return;
    }
    buf_add_text(out, "<table class=\"dense\"><thead><tr><th>Severity</th><th>What, in the first</th>"
                      "<th class=\"number\">Runs</th><th class=\"number\">Times</th></tr></thead><tbody>\n");
    EACH_ITEM (finding, findings)
        put_remark(out, finding,
                   "<tr><td><span class=\"result {severity}\">{severity}</span></td>"
                   "<td><code>{code}</code> {text} <small>({clause})</small></td>");
    EACH_ITEM (warning, warnings) {
        put(out, warning, "<tr><td><span class=\"result warn\">warn</span></td><td><code>{check}</code> {text}");
        put_remark(out, warning, *member_text(warning, "seen") ? " <small>(seen {seen})</small></td>" : "</td>");
    }
    buf_add_text(out, "</tbody></table>\n");
}

static void put_waivers(struct buf *out, json_t *waivers)
{
    if (!json_array_size(waivers))
        return;
    buf_add_text(out, "<h2 class=\"part\">Waivers</h2>\n<table class=\"dense\"><thead><tr><th>Checks</th><th>Cases</th>"
                      "<th>Reason</th><th class=\"number\">Failures covered</th></tr></thead><tbody>\n");
    bool stale = false;
    EACH_ITEM (waiver, waivers) {
        buf_add_text(out, "<tr><td><code>");
        put_joined(out, json_object_get(waiver, "check"));
        buf_add_text(out, "</code></td><td>");
        put_joined(out, json_object_get(waiver, "cases"));
        if (*member_text(waiver, "radio"))
            buf_printf(out, ", on %s", radio_title(member_text(waiver, "radio")));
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

static void put_signature(struct buf *out, json_t *subject)
{
    if (!member_is(subject, "state", "ended"))
        return;
    buf_add_text(out, "<div class=\"signed\">");
    if (!scope_is_whole(subject))
        buf_add_text(out, "<p><b>This is no acceptance of the CBC.</b> A signature here is only for the runs in this "
                          "report.</p>");
    buf_add_text(out, "<div class=\"signature\"><span>CBC and version</span><span>Tester</span><span>Date</span>"
                      "<span>Signature</span></div></div>\n");
}

void put_summary(struct buf *out, json_t *subject)
{
    if (subject_is_suite(subject))
        put_cbc(out, subject);
    put_notices(out, subject);
    put_tally(out, subject);
    put_scope(out, subject);
    put_causes(out, subject);
    put_remarks(out, subject);
    put_times(out, subject);
    put_waivers(out, json_object_get(subject, "waivers"));
    put_conditions(out, subject);
    put_signature(out, subject);
}
