#include "report/html.h"
#include "report/markup.h"
#include "report/plot.h"
#include "results/summary.h"
#include "util/members.h"

static void put_heading(struct buf *out, json_t *suite)
{
    json_t *counts = json_object_get(suite, "counts");
    put(out, json_object_get(suite, "cbc"), "<h2 class=\"part\"><bdi>{name}</bdi> ");
    put_outcome(out, summary_outcome(suite));
    put(out, suite, "</h2>\n<p class=\"quiet\">Exploration {id}, with the seed {seed}, started ");
    put_time(out, suite, "started");
    put(out, suite, ". It took {seconds} s.</p>\n");
    if (*member_text(suite, "stopped"))
        put(out, suite, "<p class=\"notice\">It was stopped. {stopped}</p>\n");
    else if (!member_is(suite, "state", "ended"))
        buf_add_text(out, "<p class=\"notice\">It is still going on.</p>\n");
    put_live_alerts(out, suite);
    put_list(out, json_object_get(suite, "notes"), "", "<p class=\"notice\">{}</p>\n", "");
    put_counts(out, counts, member_number(suite, "episodes"), "episode");
    buf_add_text(out, "<p class=\"quiet\">An episode is a history that mmesim made up. A pass "
                      "says that these episodes showed no fault, and takes the place of no test case.</p>\n");
    put_list(out, json_object_get(suite, "waivers"), "<p><b>Waived, and so not searched for:</b></p><ul>",
             "<li>{reason}</li>", "</ul>\n");
}

static void put_failures(struct buf *out, json_t *suite)
{
    EACH_ITEM (failure, json_object_get(suite, "failures")) {
        buf_add_text(out, failure_index ? "" : "<h2 class=\"part\">Failures</h2>\n");
        put(out, failure, "<h3><a href=\"#run-{run}\">{case}: {title}</a></h3>\n");
        put_list(out, json_object_get(failure, "story"), "<ol>", "<li>{}.</li>", "</ol>\n");
        put(out, failure,
            "<p><span class=\"result fail\">{check}</span> {seen}.</p>\n<p class=\"quiet\">It came in episode "
            "{episode}");
        put(out, failure, member_number(failure, "again") ? ", and in {again} more" : "");
        put(out, failure, ". {repeatability} To run it again:<br><code>{command}</code></p>\n");
    }
}

static void put_tried(struct buf *out, json_t *suite)
{
    json_t *tried = json_array(), *not_tried = json_array();
    EACH_ITEM (kind, json_object_get(suite, "tried"))
        json_array_append(member_number(kind, "count") ? tried : not_tried, kind);
    EACH_ITEM (kind, not_tried) {
        buf_add_text(out, kind_index ? "" : "<h2 class=\"part\">Not tried</h2>\n<table><tbody>\n");
        put(out, kind, "<tr><td>{text} <code>{kind}</code></td><td>");
        put(out, kind,
            *member_text(kind, "why_not") ? "{why_not}</td></tr>\n" : "It never met a live alert.</td></tr>\n");
    }
    buf_add_text(out, json_array_size(not_tried) ? "</tbody></table>\n" : "");
    put_list(
        out, tried,
        "<h2 class=\"part\">Tried</h2>\n<p class=\"quiet\">How often each met a live alert.</p>\n<ul class=\"tried\">",
        "<li title=\"{kind}\"><b>{count}</b> &times; {text}</li>\n", "</ul>\n");
    json_decref(tried);
    json_decref(not_tried);
}

void put_exploration(struct buf *out, json_t *suite)
{
    put_heading(out, suite);
    put_failures(out, suite);
    put_times(out, suite);
    put_tried(out, suite);
    put_conditions(out, suite);
}
