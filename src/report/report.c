#include "report/writer.h"
#include "results/packed_run.h"
#include "results/summary.h"
#include "util/members.h"
#include "util/text.h"

const char *const report_form_names[] = {"usual", "short", "full", NULL};

enum { PART_OCTETS = 32 << 10 };

json_t *report_subject(json_t *ids, json_t *cases, json_t *conditions)
{
    json_t *lines = json_array();
    EACH_ITEM (id, ids)
        json_array_append_new(lines, json_pack("{sO}", "id", id));
    json_decref(ids);
    return json_pack("{ss ss so so* so*}", "kind", "runs", "state", "ended", "runs", lines, "scope",
                     cases ? json_pack("{so}", "cases", cases) : NULL, "conditions", conditions);
}

bool subject_is_suite(json_t *subject)
{
    return !member_is(subject, "kind", "runs");
}

void subject_describe_gaps(json_t *subject, struct buf *out)
{
    long long left_out = member_number(subject, "left_out"), not_kept = member_number(subject, "not_kept"), missing = 0;
    EACH_ITEM (line, json_object_get(subject, "runs"))
        missing += member_flag(line, "missing");
    if (left_out)
        buf_printf(out, "It leaves out %lld earlier run%s, since one report takes only the latest %zu. ", left_out,
                   plural((uint64_t)left_out), json_array_size(json_object_get(subject, "runs")));
    if (not_kept)
        buf_printf(out, "It lacks %lld earlier run%s that the journal in memory has let go; --db keeps them all. ",
                   not_kept, plural((uint64_t)not_kept));
    if (missing)
        buf_printf(out, "The journal lacks the details of %lld run%s. ", missing, plural((uint64_t)missing));
    out->len -= left_out || not_kept || missing;
}

json_t *run_source_get(const struct run_source *source, uint64_t id)
{
    json_t *run = run_unpack(packed_runs_get(source->packed, id));
    return run || !source->load ? run : source->load(source->context, id);
}

void report_queue(struct report *report, json_t *line)
{
    json_array_append_new(report->queue, member_flag(line, "missing")
                                             ? json_incref(line)
                                             : json_pack("{sI}", "id", (json_int_t)member_number(line, "id")));
}

/* A new subject. A person may have had a word on a run since its line was made, and an older release made other lines.
 */
static json_t *sum_up_afresh(struct report *report, json_t *given, const struct run_source *source)
{
    json_t *subject = json_copy(given), *lines = json_array();
    EACH_ITEM (line, json_object_get(given, "runs")) {
        uint64_t id = (uint64_t)member_number(line, "id");
        json_t *run = run_source_get(source, id);
        /* A disk that has filled up may hold the run only as it began. */
        bool stale = member_is(line, "state", "ended") && !member_is(run, "state", "ended");
        json_t *fresh = run && !stale ? summary_line(run) : json_copy(line);
        if (!run || stale) {
            json_object_set_new(fresh, "missing", json_true());
            report->missing = report->missing ? report->missing : id;
        }
        json_array_append_new(lines, fresh);
        json_decref(run);
    }
    json_object_set_new(subject, "runs", lines);
    summary_make(subject);
    return subject;
}

struct report *report_begin(enum report_format format, enum report_form form, json_t *subject,
                            const struct run_source *source, struct buf *out)
{
    static const struct report_writer *const writers[REPORT_FORMATS] = {&html_writer, &junit_writer, &json_writer};
    struct report *report = xmalloc(sizeof *report);
    *report = (struct report){.writer = writers[format], .form = form, .queue = json_array(), .state = json_object()};
    json_t *fresh = sum_up_afresh(report, subject, source);
    report->writer->begin(report, fresh, source, out);
    json_decref(fresh);
    return report;
}

uint64_t report_missing(const struct report *report)
{
    return report->missing;
}

bool report_continue(struct report *report, const struct run_source *source, struct buf *out)
{
    for (size_t start = out->len; report->next < json_array_size(report->queue); report->next++) {
        if (out->len - start >= PART_OCTETS)
            return true;
        json_t *item = json_array_get(report->queue, report->next),
               *run = member_flag(item, "missing") ? NULL : run_source_get(source, (uint64_t)member_number(item, "id"));
        report->writer->add_run(report, item, run, out);
        json_decref(run);
    }
    report->writer->end(report, out);
    return false;
}

void report_free(struct report *report)
{
    if (!report)
        return;
    json_decref(report->queue);
    json_decref(report->state);
    free(report);
}

void report_run(enum report_format format, json_t *run, struct buf *out)
{
    struct run_source source = {.packed = json_object()};
    json_t *subject = report_subject(json_pack("[O]", json_object_get(run, "id")), NULL, NULL);
    packed_runs_put(source.packed, run_pack(run));
    struct report *report = report_begin(format, FORM_USUAL, subject, &source, out);
    while (report_continue(report, &source, out))
        continue;
    report_free(report);
    json_decref(subject);
    json_decref(source.packed);
}
