#include "report/plot.h"

#include <math.h>

#include "report/markup.h"
#include "results/times.h"
#include "util/field.h"
#include "util/members.h"

const char plot_style[] =
    ".plot{margin:1em 0;break-inside:avoid}.plot svg{width:720px;max-width:100%;font-size:11px}"
    ".plot line{stroke:#d5dae0}.plot text{fill:#545d68}.plot span{margin-right:1.2em}"
    ".plot polyline{fill:none;stroke:currentColor;stroke-width:2}.plot circle{fill:currentColor}"
    ".plot .median{color:#1d5f7a}.plot .p95{color:#835400}.plot .p95 polyline{stroke-dasharray:5 4}";

enum { WIDTH = 720, HEIGHT = 150, LEFT = 64, RIGHT = 24, TOP = 10, BOTTOM = 24, TICKS = 4 };

/* The least of 1, 2 and 5 times a power of ten that is enough. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static double x_of(double share)
{
    return LEFT + share * (WIDTH - LEFT - RIGHT);
}

static double y_of(double share)
{
    return HEIGHT - BOTTOM - share * (HEIGHT - BOTTOM - TOP);
}

static void put_line(struct buf *out, json_t *intervals, const char *key, double end, double top)
{
    struct buf points = {0};
    buf_printf(out, "<g class=\"%s\">", key);
    EACH_ITEM (interval, intervals) {
        json_t *spread = json_object_get(interval, "to_air");
        double x = x_of((member_real(interval, "from") + member_real(interval, "to")) / 2 / end),
               y = y_of(member_real(spread, key) / top);
        if (!member_number(spread, "count"))
            continue;
        buf_printf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>", x, y);
        buf_printf(&points, "%.1f,%.1f ", x, y);
    }
    buf_printf(out, "<polyline points=\"%s\"/></g>", buf_text(&points));
    buf_free(&points);
}

static void put_plot(struct buf *out, json_t *intervals)
{
    double end = 1, most = 0.001;
    EACH_ITEM (interval, intervals) {
        end = fmax(end, member_real(interval, "to"));
        most = fmax(most, member_real(json_object_get(interval, "to_air"), "p95"));
    }
    double unit = end > 7200  ? 3600
                  : end > 120 ? 60
                              : 1,
           across = round_step(end / unit / 8), up = round_step(most / TICKS);
    buf_printf(
        out,
        "<figure class=\"plot\"><svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"The time to air, over time\">",
        WIDTH, HEIGHT);
    for (int tick = 0; tick <= TICKS; tick++) {
        double y = y_of((double)tick / TICKS);
        buf_printf(out,
                   "<line x1=\"%d\" x2=\"%d\" y1=\"%.1f\" y2=\"%.1f\"/><text x=\"%d\" y=\"%.1f\" "
                   "text-anchor=\"end\">%g s</text>",
                   LEFT, WIDTH - RIGHT, y, y, LEFT - 6, y + 4, tick * up);
    }
    for (int tick = 0; tick * across * unit <= end; tick++)
        buf_printf(out, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%g %s</text>",
                   x_of(tick * across * unit / end), HEIGHT - 6, tick * across,
                   unit > 60  ? "h"
                   : unit > 1 ? "min"
                              : "s");
    put_line(out, intervals, "p95", end, TICKS * up);
    put_line(out, intervals, "median", end, TICKS * up);
    buf_add_text(
        out,
        "</svg><figcaption>The time to air, from the start to the end. <span class=\"median\">&#9473; median</span> "
        "<span class=\"p95\">&#9549; 95% are within</span></figcaption></figure>\n");
}

void put_times(struct buf *out, json_t *subject)
{
    json_t *times = json_object_get(subject, "times"),
           *limits = json_object_get(json_object_get(json_object_get(subject, "conditions"), "cbc_file"), "limits");
    if (!member_number(json_object_get(times, "to_air"), "count"))
        return;
    buf_add_text(
        out,
        "<h2 class=\"part\">Times</h2>\n<table><thead><tr><th>From the sending of</th><th class=\"number\">Actions</th>"
        "<th class=\"number\">Median</th><th class=\"number\">95% within</th><th class=\"number\">Worst</th>"
        "<th class=\"number\">Limit</th></tr></thead><tbody>\n");
    for (enum time_kind kind = 0; kind < TIME_KINDS; kind++) {
        json_t *spread = json_object_get(times, time_names[kind]);
        if (!member_number(spread, "count"))
            continue;
        buf_printf(out, "<tr><td>%s</td><td class=\"number\">%lld</td>",
                   kind == OFF_AIR ? "A cancel, until it is off the air"
                                   : "An alert or a new text, until it is on air in every cell",
                   member_number(spread, "count"));
        for (const char *const *key = NAMES("median", "p95", "worst"); *key; key++)
            buf_printf(out, "<td class=\"number\">%.4g s</td>", member_real(spread, *key));
        double limit = member_real(limits, time_names[kind]);
        if (limit > 0)
            buf_printf(out, "<td class=\"number%s\">%g s</td></tr>\n",
                       member_real(spread, "worst") > limit ? " error" : "", limit);
        else
            buf_add_text(out, "<td class=\"number\">none</td></tr>\n");
    }
    buf_add_text(out,
                 "</tbody></table>\n<p class=\"quiet\">Only actions that met no fault count. The times include the "
                 "driver's own.</p>\n");
    put_plot(out, json_object_get(times, "over_time"));
}
