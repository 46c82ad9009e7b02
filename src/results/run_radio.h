/* A run is known by its case, its iteration and its radio. The radio is "lte", "nr" or "both", and JSON leaves out the
 * first, so that nothing of it shows where there is only LTE. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "sbcap/ids.h"
#include "util/buf.h"

/* The three, and then NULL. */
extern const char *const coverage_names[];

/* Of a run, or of anything else that has such a `radio`. The text is static. */
const char *run_radio(json_t *run);
bool run_is_on(json_t *run, const char *radio);

/* Gives `to` the run's `radio`, unless that is LTE. */
void run_copy_radio(json_t *run, json_t *to);

/* Whether any of a list of runs is not on LTE. */
bool runs_have_nr(json_t *runs);

/* "LTE", "NR" or "both radios". */
const char *radio_title(const char *radio);

/* What follows the run's name: nothing on LTE, or as " on NR". */
const char *run_radio_suffix(json_t *run);

/* A new string: the run's case, with that suffix. */
json_t *run_case_on_radio(json_t *run);

/* Adds the run's case to `lists`, an object with a list of cases under each radio that has any. */
void radio_lists_add(json_t *lists, json_t *run);

/* Adds a sentence that is written of LTE, in the words of that radio. */
void radio_add_words(struct buf *out, const char *text, enum radio radio);
