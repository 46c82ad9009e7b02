/* What a suite's runs come to. It works on the suite as JSON, and replaces members rather than change them. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "util/buf.h"

/* A new object with the members of the run that lists show. */
json_t *run_brief(json_t *run);

bool summary_is_exploration(json_t *suite);

/* Adds a line for a run that has ended, in place of any that it had. */
void summary_take_run(json_t *suite, json_t *run);

/* Sets `counts`, `causes`, `live_alerts`, `needed_seconds` and each waiver's `covered` and `stale`; and, if it has
 * ended, `verdict`. An exploration has its own `counts`, `live_alerts` and `needed_seconds`. */
void summary_make(json_t *suite);

/* Adds a sentence that names the `live_alerts` of a run or a suite, if it has any. */
void summary_describe_live_alerts(json_t *subject, struct buf *out);

/* Adds the waivers that would cover the suite's failures, as lines for a CBC file. */
void summary_suggest_waivers(json_t *suite, struct buf *out);

/* The verdict of a suite that has ended; but a pass is "open" if a run is, and "not-applicable" if every run is. */
const char *summary_outcome(json_t *suite);
