/* The parts of the HTML report: html.c writes a suite's summary, html_exploration.c an exploration's, and html_run.c a
 * section for each run. */
#pragma once

#include <jansson.h>

#include "util/buf.h"

/* For a run or a suite. */
void put_live_alerts(struct buf *out, json_t *subject);

/* The outcome as a label, with a sign so that it does not need colour. An empty one is "not ended". */
void put_outcome(struct buf *out, const char *outcome);

/* That sign alone. */
const char *outcome_mark(const char *outcome);

/* With `folded`, the run is one line until the reader opens it or follows a link to it. */
void put_run(struct buf *out, json_t *run, bool folded);

/* `counts` has a number for each outcome, of `total` things called `noun`. */
void put_counts(struct buf *out, json_t *counts, long long total, const char *noun);

/* All that is under the title. */
void put_exploration(struct buf *out, json_t *suite, json_t *runs);
