/* Runs as documents. A report is made a part at a time and holds one run at a time, so its cost does not grow with its
 * length. One thread at a time may use it.
 *
 * Its subject is a suite; or, as report_subject makes it, some runs that are no suite. */
#pragma once

#include <jansson.h>

#include "util/buf.h"

enum report_format {
    /* One printable file with no script, which loads nothing. Its only style is a <style> element, so a server must
     * allow that in its Content-Security-Policy. */
    REPORT_HTML,
    REPORT_JUNIT, /* a test suite for each run, with a test for its outcome and one for each check */
    REPORT_JSON,  /* a suite, with its runs in full; or the first of some runs */
    REPORT_FORMATS
};

/* Of the HTML. */
enum report_form { FORM_USUAL, FORM_SHORT, FORM_FULL };
extern const char *const report_form_names[];

/* Where a report finds its runs. Either way may be NULL. */
struct run_source {
    json_t *packed; /* as in results/packed_run.h; it is tried first */
    void *context;
    json_t *(*load)(void *context, uint64_t id); /* a new reference, or NULL */
};

/* A new subject, which takes all three. `ids` are those of its runs, and `cases` those of every case that there is.
 * `conditions` and `cases` may be NULL. The caller may add `left_out` and `not_kept`, which count earlier runs that
 * are not among them; `earlier`, the id of the last run that may have had other conditions; and `cases_by_radio`, with
 * the ids of the cases that a whole report has on each radio. */
json_t *report_subject(json_t *ids, json_t *cases, json_t *conditions);

struct report;

/* Adds the start of the report, for which it looks at every run. The subject is borrowed only meanwhile. */
struct report *report_begin(enum report_format format, enum report_form form, json_t *subject,
                            const struct run_source *source, struct buf *out);

/* The first run of the subject that the source lacks, or 0. The report says so too. */
uint64_t report_missing(const struct report *report);

/* Adds the next part, of some tens of kilobytes. False if that was the last. */
bool report_continue(struct report *report, const struct run_source *source, struct buf *out);

/* Takes NULL. */
void report_free(struct report *report);

/* All of a report on one run. */
void report_run(enum report_format format, json_t *run, struct buf *out);
