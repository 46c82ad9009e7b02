/* Between report.c, which takes a report through its runs, and the files that write each format. */
#pragma once

#include "report/report.h"

struct report {
    const struct report_writer *writer;
    enum report_form form;
    json_t *queue; /* the lines of the runs that it is yet to be given, as {id}; `begin` fills it */
    size_t next;
    uint64_t missing;
    json_t *state; /* an object, for the writer */
};

struct report_writer {
    /* `subject` is summed up afresh. Each line whose run the source lacks has `missing`. */
    void (*begin)(struct report *report, json_t *subject, const struct run_source *source, struct buf *out);

    /* `run` is NULL if the source lacks it. `item` is from the queue. */
    void (*add_run)(struct report *report, json_t *item, json_t *run, struct buf *out);
    void (*end)(struct report *report, struct buf *out);
};

extern const struct report_writer html_writer, junit_writer, json_writer;

/* A new reference, or NULL. */
json_t *run_source_get(const struct run_source *source, uint64_t id);

/* Queues the run of that line. The line itself is kept only if it is all that is left of the run. */
void report_queue(struct report *report, json_t *line);

bool subject_is_suite(json_t *subject);

/* Adds a sentence on the runs that the report lacks in whole or in part, if there are any. */
void subject_describe_gaps(json_t *subject, struct buf *out);
