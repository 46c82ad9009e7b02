#include "report/chart.h"

#include "report/markup.h"
#include "results/run_radio.h"
#include "util/field.h"
#include "util/members.h"
#include "util/text.h"

/* The chart is a table, so that its words wrap, print and can be searched. The lifelines are the borders of its two
 * middle columns. */
const char chart_style[] =
    ".chart{table-layout:fixed}.chart td,.chart th{border:0;padding:.25em 0;font-size:.9em;vertical-align:bottom}"
    ".chart tr>:first-child{width:4.8em;padding-right:1.6em}.chart tr>:last-child{width:7.5em;padding-left:.6em}"
    ".chart td:nth-child(n+2){border-left:2px solid #aab2bd}"
    ".chart th:nth-child(n+2){padding-left:0;text-indent:-1em}"
    ".chart div{margin:0 .1em;padding:0 .9em .1em;position:relative;overflow-wrap:anywhere;unicode-bidi:plaintext}"
    ".chart .right,.chart .left{border-bottom:1.5px solid}.chart .left{border-bottom-style:dashed;text-align:right}"
    ".chart .right::after,.chart .left::after{content:'';position:absolute;bottom:-5.5px;border:5px solid transparent}"
    ".chart .right::after{right:-6px;border-left:9px solid}.chart .left::after{left:-6px;border-right:9px solid}"
    ".chart .said{width:fit-content;margin:0 .5em 0 auto;padding:.15em .5em;background:#eef3fb;border:1px solid "
    "#b9c9e4;border-radius:3px}"
    ".chart .happens{text-align:right;font-style:italic;color:#835400}"
    ".chart .aside{color:#6b7480}.chart .blamed{color:#b3141f;font-weight:600}";

enum { MOST_ALIKE = 3 };

static bool is_blamed(json_t *run, json_t *entry)
{
    EACH_ITEM (check, json_object_get(run, "checks"))
        if (member_is(check, "result", "fail") &&
            (globs_match(json_object_get(entry, "checks"), member_text(check, "id")) ||
             (member_number(entry, "id") && member_number(check, "message") == member_number(entry, "id"))))
            return true;
    return false;
}

/* What came before and after the case matters only if it may be what went wrong. */
static bool shows_asides(json_t *run)
{
    EACH_ITEM (check, json_object_get(run, "checks"))
        if ((member_is(check, "source", "working") ||
             (member_is(check, "source", "ledger") && !json_object_get(check, "same_cause_as"))) &&
            member_is(check, "result", "fail"))
            return true;
    return member_is(run, "outcome", "inconclusive");
}

static void put_row(struct buf *out, json_t *run, json_t *entry)
{
    const char *kind = member_text(entry, "kind");
    bool with_cbe = text_index(kind, NAMES("action", "reply", "status", "log", "alarms")) >= 0;
    const char *shape = text_index(kind, NAMES("action", "in")) >= 0   ? "<div class=\"right\">{text}</div>"
                        : text_index(kind, NAMES("reply", "out")) >= 0 ? "<div class=\"left\">{text}</div>"
                        : with_cbe ? "<div class=\"said\"><b>{kind}</b> <bdi>{text}</bdi></div>"
                                   : "<div class=\"happens\">{text}</div>";
    buf_printf(out, "<tr class=\"%s\"><td class=\"number\">%.3f</td><td>",
               is_blamed(run, entry)         ? "blamed"
               : member_flag(entry, "aside") ? "aside"
                                             : "",
               (double)member_number(entry, "offset_ms") / 1000);
    put(out, entry, with_cbe ? shape : "");
    buf_add_text(out, "</td><td>");
    put(out, entry, with_cbe ? "" : shape);
    put(out, entry, "</td><td>{mme}");
    put_if(out, entry, "id", " <small>#{id}</small>");
    buf_add_text(out, "</td></tr>\n");
}

void put_chart(struct buf *out, json_t *run)
{
    json_t *sequence = json_object_get(run, "sequence");
    if (!json_array_size(sequence))
        return;
    buf_printf(out,
               "<h3>Sequence</h3>\n<table class=\"chart\"><thead><tr><th class=\"number\">Time "
               "(s)</th><th>CBE</th><th>CBC</th><th>%s</th></tr></thead><tbody>\n",
               run_is_on(run, "lte")  ? "MME"
               : run_is_on(run, "nr") ? "IWF"
                                      : "MME, IWF");
    bool asides = shows_asides(run);
    size_t alike = 0;
    EACH_ITEM (entry, sequence) {
        json_t *next = json_array_get(sequence, entry_index + 1);
        if (member_flag(entry, "aside") && !asides)
            continue;
        if (++alike <= MOST_ALIKE)
            put_row(out, run, entry);
        if (member_is(entry, "kind", "out") && member_is(next, "kind", "out") &&
            member_is(next, "type", member_text(entry, "type")))
            continue;
        if (alike > MOST_ALIKE)
            buf_printf(out,
                       "<tr><td></td><td></td><td><div class=\"left\">and %zu more of these</div></td><td></td></tr>\n",
                       alike - MOST_ALIKE);
        alike = 0;
    }
    buf_add_text(out, "</tbody></table>\n");
    if (member_number(run, "sequence_omitted"))
        put(out, run, "<p class=\"quiet\">{sequence_omitted} later entries were not kept.</p>\n");
}
