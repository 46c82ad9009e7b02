/* A suite as JSON, with each of its runs in full in place of its line. */
#include "util/json.h"
#include "report/writer.h"
#include "util/members.h"

/* With `indent` before each line but the first. */
static void add_value(struct buf *out, json_t *value, const char *indent)
{
    struct buf text = {0};
    buf_add_json_as(&text, value, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
    const char *at = text.len ? buf_text(&text) : "null";
    for (const char *end; (end = strchr(at, '\n')); at = end + 1) {
        buf_add(out, at, (size_t)(end + 1 - at));
        buf_add_text(out, indent);
    }
    buf_add_text(out, at);
    buf_free(&text);
}

static void begin(struct report *report, json_t *subject, const struct run_source *source, struct buf *out)
{
    (void)source;
    EACH_ITEM (line, json_object_get(subject, "runs"))
        report_queue(report, line);
    if (!subject_is_suite(subject))
        return;
    json_object_set_new(report->state, "suite", json_true());
    json_object_del(subject, "runs");
    add_value(out, subject, "");
    out->len -= strlen("\n}");
    buf_add_text(out, ",\n  \"runs\": [");
}

static void add_run(struct report *report, json_t *item, json_t *run, struct buf *out)
{
    bool suite = member_flag(report->state, "suite");
    if (suite)
        buf_add_text(out, report->next ? ",\n    " : "\n    ");
    if (suite || !report->next)
        add_value(out, run ? run : item, suite ? "    " : "");
}

static void end(struct report *report, struct buf *out)
{
    buf_add_text(out, member_flag(report->state, "suite") ? "\n  ]\n}\n" : "\n");
}

const struct report_writer json_writer = {begin, add_run, end};
