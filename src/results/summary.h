/* What a suite's runs come to. It works on the suite as JSON, and replaces members rather than change them. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "util/buf.h"

/* Each gives a new object with the members that lists show. */
json_t *run_brief(json_t *run);
json_t *suite_brief(json_t *suite);

/* Whether one of a suite's `only`, each a glob with "/N" after it or not, names the case. With a `row` of 0 only one
 * with no such number counts, with SIZE_MAX any, and with another only one with that number. */
bool only_names(json_t *only, const char *id, size_t row);

bool summary_is_exploration(json_t *suite);

/* A new object: the run as a suite has it among its `runs`. Such a line never changes, so threads may share it. */
json_t *summary_line(json_t *run);

/* A new copy that later changes to the suite do not reach. It shares the lines. Takes NULL. */
json_t *summary_copy(json_t *suite);

/* Between two times in RFC 3339; 0 if either is none. */
double seconds_between(const char *from, const char *to);

/* Adds a line for a run that has ended, in place of any that it had. */
void summary_take_run(json_t *suite, json_t *run);

/* Sets `counts`, `causes`, `findings`, `warnings`, `times`, `live_alerts`, `needed_seconds` and each waiver's `covered`
 * and `stale`; and, if it has ended, `verdict`. Of those an exploration gets only its causes, waivers and verdict.
 * A suite with a run that is not on LTE also gets `counts_by_radio`. */
void summary_make(json_t *suite);

/* Adds a sentence that names the `live_alerts` of a run or a suite, if it has any. */
void summary_describe_live_alerts(json_t *subject, struct buf *out);

/* The verdict of a suite that has ended; but a pass is "open" if a run is, and "not-applicable" if every run is. */
const char *summary_outcome(json_t *suite);
