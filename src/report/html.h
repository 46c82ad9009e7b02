/* The parts of the HTML report. html.c has its frame. The summary is in html_summary.c, with html_scope.c and
 * html_conditions.c, or for an exploration in html_exploration.c. html_cases.c has the tables of the details, and
 * html_run.c a section for each run. */
#pragma once

#include "report/writer.h"

/* For a run or a suite. */
void put_live_alerts(struct buf *out, json_t *subject);

/* The outcome as a label, with a sign so that it does not need colour. An empty one is "not ended". */
void put_outcome(struct buf *out, const char *outcome);

/* That sign alone. */
const char *outcome_mark(const char *outcome);

/* A run that is folded is one line until the reader opens it or follows a link to it. */
enum run_layout { RUN_APART, RUN_FOLDED, RUN_IN_FULL };
void put_run(struct buf *out, json_t *run, enum run_layout layout);

/* `counts` has a number for each outcome, of `total` things called `noun`. */
void put_counts(struct buf *out, json_t *counts, long long total, const char *noun);

/* "<a", with a link if the line has `section`, which html.c sets. */
void put_link_start(struct buf *out, json_t *line);

/* The title says "acceptance" only of a report that covers every case. */
bool scope_is_whole(json_t *subject);
void put_title(struct buf *out, json_t *subject);
void put_scope(struct buf *out, json_t *subject);

/* A list of ids, in which those that count on are given as a range. */
void put_case_ids(struct buf *out, json_t *ids);

/* The same for lists by radio, as results/run_radio.h has them. Each follows the name of its radio. */
void put_case_ids_by_radio(struct buf *out, json_t *lists);

/* The run's case, with its radio unless that is LTE. */
void put_case_name(struct buf *out, json_t *run);

void put_conditions(struct buf *out, json_t *subject);

/* Each is all that is under the title, up to the details. */
void put_summary(struct buf *out, json_t *subject);
void put_exploration(struct buf *out, json_t *suite);

void put_case_tables(struct buf *out, json_t *subject);
