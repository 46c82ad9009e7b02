#include "report/html.h"
#include "report/chart.h"
#include "report/drawing.h"
#include "report/markup.h"
#include "report/plot.h"
#include "results/run_radio.h"
#include "results/summary.h"
#include "util/field.h"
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
    ".matrix a{display:inline-block;text-decoration:none;margin:0 .25em .1em 0;text-transform:none;"
    "letter-spacing:0;font-size:.9em}"
    ".matrix .pass{background:#e6f4ea}.matrix .fail{background:#fdeaea}"
    ".matrix th{white-space:nowrap;border-bottom-color:#d5dae0}.matrix td:has(a+a){width:50%}"
    "summary{cursor:pointer;margin:.5em 0;color:#545d68}.run>summary{color:inherit;margin:.25em 0}"
    ".run>div{margin:.8em 0 1.5em .3em;padding-left:1em;border-left:2px solid #d5dae0}"
    ".run:target::details-content{content-visibility:visible}"
    ".notice{border:1px solid #835400;padding:.5em .8em}"
    ".tried{columns:19em;list-style:none;padding:0}.tried b{display:inline-block;min-width:3.5em;text-align:right}"
    ".dense th,.dense td{padding-block:.15em}.half{width:56%}tr:only-child .half{width:30%}"
    "h2 small{font-size:.7em;font-weight:400}"
    "dl{display:grid;grid-template-columns:max-content minmax(0,1fr);gap:.2em 1.2em}dt{color:#545d68}dd{margin:0}"
    ".causes{padding-left:1.8em}.causes li{margin:.7em 0}.causes p{margin:.1em 0}"
    "q{quotes:none;unicode-bidi:isolate;overflow-wrap:anywhere;background:#f1f3f6}"
    "mark{background:#ffe2a8;text-decoration:underline}mark:empty::before{content:'\\2038'}"
    ".forms{text-align:right;color:#545d68}.forms label{margin-left:1em;white-space:nowrap}.unfolds{display:none}"
    "@supports selector(::details-content){.unfolds{display:inline}}body:has(#short:checked) .details{display:none}"
    "body:has(#full:checked) details::details-content{content-visibility:visible}"
    ".signature{display:flex;gap:2em;margin-top:3.5em}"
    ".signature span{flex:1;border-top:1px solid;font-size:.85em;color:#545d68}"
    "@media screen and (max-width:700px){body{font-size:12px;padding:0 .8em}td{overflow-wrap:anywhere}"
    "th,td{padding-inline:.3em}}"
    "@page{margin:15mm}"
    "@media print{body{margin:0;padding:0;max-width:none;font-size:8pt;line-height:1.3}h2.part{margin-top:.9em}"
    ".causes li{margin:.45em 0}.plot{margin:.3em 0}.plot svg{width:560px}section{break-before:page;border:0;margin:0}"
    ".forms{display:none}tr,li,dl,.signed{break-inside:avoid}h2,h3{break-after:avoid}a{text-decoration:none}"
    "summary{list-style:none}}";

static const char radio_style[] =
    ".radios thead th{border-bottom-color:#545d68}.matrix.radios td:nth-child(n+3){width:18%}"
    ".matrix.radios td:nth-child(n+3):has(a+a){width:30%}.radios td[colspan]{text-align:center}"
    "@media screen and (max-width:700px){.matrix.radios :is(thead th,a){white-space:normal;overflow-wrap:normal}}";

/* In the usual form of a suite with more runs than this, those that passed get no section. */
enum { MOST_SECTIONS = 150 };

static bool has_section(const struct report *report, json_t *subject, json_t *line)
{
    if (report->form == FORM_SHORT || member_flag(line, "missing"))
        return false;
    if (!subject_is_suite(subject))
        return true;
    return !member_is(line, "outcome", "not-applicable") &&
           (report->form == FORM_FULL || json_array_size(json_object_get(subject, "runs")) <= MOST_SECTIONS ||
            !member_is(line, "verdict", "pass"));
}

/* Those that need a reader come first. Returns how many ran and have no section. */
static size_t queue_sections(struct report *report, json_t *subject)
{
    size_t without = 0;
    for (const char *const *outcome = NAMES("fail", "inconclusive", "open", "waived", "pass", "not-applicable", "");
         *outcome; outcome++) {
        EACH_ITEM (line, json_object_get(subject, "runs")) {
            if (!member_is(line, "outcome", *outcome))
                continue;
            bool section = has_section(report, subject, line);
            json_object_set_new(line, "section", json_boolean(section));
            without += !section && member_is(line, "verdict", "pass");
            if (section)
                report_queue(report, line);
        }
    }
    return without;
}

static void put_name(struct buf *out, json_t *subject)
{
    if (summary_is_exploration(subject))
        buf_add_text(out, "CBC exploration report");
    else
        put_title(out, subject);
}

static void begin(struct report *report, json_t *subject, const struct run_source *source, struct buf *out)
{
    (void)source;
    size_t without = queue_sections(report, subject);
    bool explored = summary_is_exploration(subject), details = report->form != FORM_SHORT;
    json_object_set_new(report->state, "folds", json_boolean(subject_is_suite(subject)));
    buf_add_text(
        out, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
             "<meta name=\"viewport\" content=\"width=device-width\">"
             "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
             "<title>");
    put_name(out, subject);
    buf_printf(out, "</title>\n<style>%s%s%s%s%s</style></head>\n<body>", style, chart_style, drawing_style, plot_style,
               runs_have_nr(json_object_get(subject, "runs")) ? radio_style : "");
    if (details)
        buf_add_text(out, "<p class=\"forms\">Show and print: "
                          "<label><input type=\"radio\" name=\"form\" id=\"short\"> the summary alone</label> "
                          "<label><input type=\"radio\" name=\"form\" checked> the details too</label>");
    if (report->form == FORM_USUAL && !without)
        buf_add_text(out, " <label class=\"unfolds\"><input type=\"radio\" name=\"form\" id=\"full\"> everything, "
                          "unfolded</label>");
    buf_add_text(out, details ? "</p>\n<h1>" : "<h1>");
    put_name(out, subject);
    buf_add_text(out, "</h1>\n<p class=\"quiet\">Written by mmesim " PACKAGE_VERSION "</p>\n");
    (explored ? put_exploration : put_summary)(out, subject);
    buf_add_text(out, "<div class=\"details\">");
    if (!details || explored)
        return;
    buf_add_text(out, "<section><h2>Cases</h2>\n");
    if (without)
        buf_printf(out,
                   "<p class=\"quiet\">The %zu runs in which nothing failed have no section here. The full form of the "
                   "report has them.</p>\n",
                   without);
    put_case_tables(out, subject);
    buf_add_text(out, "</section>\n");
}

/* In a suite, each pass is one line that opens. */
static void add_run(struct report *report, json_t *item, json_t *run, struct buf *out)
{
    bool folded =
        report->form == FORM_USUAL && member_flag(report->state, "folds") && member_is(run, "outcome", "pass");
    if (folded != member_flag(report->state, "folding"))
        buf_add_text(out, folded ? "<section><h2>Passed</h2>\n" : "</section>\n");
    json_object_set_new(report->state, "folding", json_boolean(folded));
    if (run)
        put_run(out, run, folded ? RUN_FOLDED : report->form == FORM_FULL ? RUN_IN_FULL : RUN_APART);
    else
        put(out, item, "<p class=\"notice\" id=\"run-{id}\">The journal no longer has the details of run {id}.</p>\n");
}

static void end(struct report *report, struct buf *out)
{
    buf_add_text(out, member_flag(report->state, "folding") ? "</section>\n" : "");
    buf_add_text(out, "</div></body></html>\n");
}

const struct report_writer html_writer = {begin, add_run, end};
