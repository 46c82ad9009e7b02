#include "report/chart.h"
#include "report/drawing.h"
#include "report/html.h"
#include "report/markup.h"
#include "results/outcome.h"
#include "results/run_radio.h"
#include "results/summary.h"
#include "util/members.h"
#include "util/text.h"

const char *outcome_mark(const char *outcome)
{
    /* By outcome_names. */
    static const char *const marks[] = {"&#10003;", "&#10003;w", "&#9675;", "&#10005;", "?", "&#8211;"};
    int index = text_index(outcome, outcome_names);
    return index < 0 ? "" : marks[index];
}

void put_outcome(struct buf *out, const char *outcome)
{
    if (*outcome_mark(outcome))
        buf_printf(out, "<span class=\"result %s\">%s %s</span>", outcome, outcome_mark(outcome), outcome);
    else
        buf_add_text(out, "<span class=\"result\">not ended</span>");
}

void put_live_alerts(struct buf *out, json_t *subject)
{
    struct buf sentence = {0};
    summary_describe_live_alerts(subject, &sentence);
    if (sentence.len) {
        buf_add_text(out, "<p class=\"notice\"><b>");
        put_text(out, buf_text(&sentence));
        buf_add_text(out, "</b></p>\n");
    }
    buf_free(&sentence);
}

/* One of a check's two texts, with a mark from where they part to where they are alike again. */
static void put_marked(struct buf *out, const char *text, const char *other)
{
    size_t start = text_shared_start(text, other), end = strlen(text), other_end = strlen(other);
    for (; end > start && other_end > start && text[end - 1] == other[other_end - 1]; other_end--)
        end--;
    while ((text[end] & 0xc0) == 0x80)
        end++;
    put_start(out, text, start);
    buf_add_text(out, "<mark>");
    put_start(out, text + start, end - start);
    buf_add_text(out, "</mark>");
    put_text(out, text + end);
}

static void put_values(struct buf *out, json_t *check)
{
    const char *expected = member_text(check, "expected"), *seen = member_text(check, "seen");
    if (member_number(check, "differs_at")) {
        put_marked(out, expected, seen);
        buf_add_text(out, "</td><td class=\"value\">");
        put_marked(out, seen, expected);
        return;
    }
    put(out, check, "{expected}</td><td class=\"value\">");
    /* In a warning's text a line break is a character that may be at fault, so there it stays spelt out. */
    if (member_is(check, "source", "log") || member_is(check, "source", "alarms"))
        put_lines(out, seen);
    else
        put_text(out, seen);
}

static void put_check(struct buf *out, json_t *check)
{
    json_t *recorded = json_object_get(check, "recorded");
    put(out, check, "<tr><td><span class=\"result {result}\">{result}</span></td><td>");
    put(out, check,
        member_is(check, "result", "manual") ? "<label><input type=\"checkbox\"> {text}</label>" : "{text}");
    put_if(out, check, "waiver", "<br><span class=\"waived\">Waived: <bdi>{waiver}</bdi></span>");
    put_if(out, check, "same_cause_as", "<br><small>The same cause as {same_cause_as}</small>");
    if (recorded) {
        buf_add_text(out, "<br><b>A person's word</b>, of ");
        put_time(out, recorded, "time");
        buf_add_text(out, ". <bdi>");
        put_lines(out, member_text(recorded, "note"));
        buf_add_text(out, "</bdi>");
    }
    put_if(out, check, "differs_at", "<br><small>They differ from character {differs_at}.</small>");
    put(out, check, "<br><code>{id}</code></td><td class=\"value\">");
    put_values(out, check);
    put_if(out, check, "message", " <small>#{message}</small>");
    buf_add_text(out, "</td></tr>\n");
}

static void put_check_table(struct buf *out, json_t *checks)
{
    if (!json_array_size(checks))
        return;
    buf_add_text(out, "<table class=\"checks\"><thead><tr><th>Result</th><th>Check</th><th>Expected</th><th>Seen</th>"
                      "</tr></thead><tbody>\n");
    EACH_ITEM (check, checks)
        put_check(out, check);
    buf_add_text(out, "</tbody></table>\n");
}

/* The checks of the point, or the others. Those that passed on SBc are many, so they are folded away if `folds`. The
 * evidence for the point and a person's word never are. */
static void put_checks(struct buf *out, json_t *ordered, bool point, bool folds)
{
    json_t *telling = json_array(), *passed = json_array();
    EACH_ITEM (check, ordered) {
        bool plain = member_is(check, "result", "pass") && !json_object_get(check, "recorded") &&
                     (!point || member_is(check, "source", "sbc"));
        if (member_flag(check, "point") == point)
            json_array_append(plain && folds ? passed : telling, check);
    }
    size_t shown = json_array_size(telling), folded = json_array_size(passed);
    if (shown || folded)
        buf_printf(out, "<h3>%s</h3>\n", point ? "Checks of the point" : "Other checks");
    put_check_table(out, telling);
    if (folded) {
        buf_printf(out, "<details><summary>%zu%s check%s passed</summary>\n", folded, shown ? " more" : "",
                   folded == 1 ? "" : "s");
        put_check_table(out, passed);
        buf_add_text(out, "</details>\n");
    }
    json_decref(telling);
    json_decref(passed);
}

static void put_radio(struct buf *out, json_t *run)
{
    if (run_is_on(run, "lte"))
        return;
    buf_add_text(out, "<br>This run is mmesim's own, and no part of the CBC Test Specification. To run it again: ");
    put(out, run, "<code>mmesim test {case} PROFILE");
    put_if(out, json_object_get(run, "iteration"), "number", " --iteration {number}");
    buf_printf(out, "%s%s</code>", run_is_on(run, "nr") ? " --radio nr" : "",
               json_is_object(json_object_get(run, "driven")) ? " --cbc CBC-FILE" : "");
}

static void put_heading(struct buf *out, json_t *run)
{
    const char *reason = member_text(run, "reason");
    buf_add_text(out, "<h2>");
    put_case_name(out, run);
    put(out, run, ": {title}</h2>\n<p class=\"lead\">");
    put_outcome(out, member_text(run, "outcome"));
    put(out, run, " {reason}</p>\n");
    if (!strstr(reason, member_text(run, "point")))
        put(out, run, "<p><b>The point:</b> {point}.</p>\n");
    put(out, run, "<p class=\"quiet\">{about}<br>Run {id}, started ");
    put_time(out, run, "started");
    json_t *driven = json_object_get(run, "driven");
    put(out, driven, json_is_object(driven) ? ", driven against <bdi>{cbc}</bdi>." : ", by hand.");
    put_if(out, json_object_get(run, "iteration"), "number", "<br>Iteration {number}: {title}");
    put_if(out, run, "option", "<br>Option taken: {option}");
    put_radio(out, run);
    buf_add_text(out, "</p>\n");
    put_live_alerts(out, run);
    put_if(out, run, "rehearsal",
           "<p class=\"notice\">The simulator's own CBC took part, so this run says nothing of a real one.</p>\n");
}

static bool has_a_word(json_t *run)
{
    EACH_ITEM (check, json_object_get(run, "checks"))
        if (json_object_get(check, "recorded"))
            return true;
    return false;
}

static void put_actions_without_effect(struct buf *out, json_t *run)
{
    EACH_ITEM (action, member_is(run, "verdict", "pass") ? NULL : json_object_get(run, "without_effect")) {
        put(out, action, "<h3>An action that drew no request</h3>\n<p><bdi>{action}</bdi>, sent at ");
        put_time(out, action, "time");
        json_t *lines = json_object_get(action, "log");
        buf_add_text(out,
                     json_array_size(lines) ? ". The CBC then wrote:" : ". No line of the CBC's was read after it.");
        put_list(out, lines, "", "<br><code>{}</code>", "");
        put(out, action, member_number(action, "omitted") ? "<br>and {omitted} more lines.</p>\n" : "</p>\n");
    }
}

void put_run(struct buf *out, json_t *run, enum run_layout layout)
{
    bool folded = layout == RUN_FOLDED, folds = layout != RUN_IN_FULL;
    if (folded) {
        put(out, run, "<details class=\"run\" id=\"run-{id}\"><summary><b>");
        put_case_name(out, run);
        put(out, run, "</b> {reason}");
        buf_printf(out, "%s</summary>\n<div>", has_a_word(run) ? " <b>(with a person's word)</b>" : "");
    } else {
        put(out, run, "<section id=\"run-{id}\">");
    }
    put_heading(out, run);
    json_t *ordered = checks_in_order(run);
    put_checks(out, ordered, true, folds && (folded || !member_is(run, "outcome", "pass")));
    put_checks(out, ordered, false, folds);
    json_decref(ordered);
    put_actions_without_effect(out, run);
    put_drawings(out, run);
    put_chart(out, run);
    put_list(out, json_object_get(run, "steps"), "<h3>Steps</h3>\n<ol>",
             "<li>{text} <span class=\"result {state}\">{state}</span></li>\n", "</ol>\n");
    put_list(out, json_object_get(run, "notes"), "<h3>Notes</h3>\n<ul>", "<li>{}</li>\n", "</ul>\n");
    put_list(out, json_object_get(run, "findings"),
             "<h3>Findings</h3>\n<table><thead><tr><th>Severity</th><th>Finding</th><th>Clause</th>"
             "<th class=\"number\">Times</th><th class=\"number\">First in</th></tr></thead><tbody>\n",
             "<tr><td><span class=\"result {severity}\">{severity}</span></td><td>{text}<br><code>{code}</code></td>"
             "<td>{clause}</td><td class=\"number\">{count}</td><td class=\"number\">{message}</td></tr>\n",
             "</tbody></table>\n");
    buf_add_text(out, folded ? "</div></details>\n" : "</section>\n");
}
