/* Cases and runs, in the forms of runs/judge.h, as text on standard output. */
#pragma once

#include <jansson.h>

#include "util/buf.h"

/* Prints `lead` and then the text, with its later lines under its first. */
PRINTF_LIKE(2, 3) void print_wrapped(const char *lead, const char *format, ...);

/* Nothing for an empty list. */
void print_list(const char *heading, json_t *list);

/* For a run or a suite. */
void print_live_alerts(const char *lead, json_t *subject);

/* Puts the names in the buffer, with commas between them. */
void add_names(struct buf *out, json_t *names);

/* A line for each radio that has cases, from lists as results/run_radio.h has them. */
void print_cases_by_radio(const char *lead, const char *words, json_t *lists);

/* Of a suite or an exploration. */
void print_times(json_t *suite);

/* Its check, an example, and its effect. */
void print_cause(json_t *cause);

/* One line, for a list. */
void case_print_line(json_t *test_case);

/* What the case is, and how to run it. */
void case_print(json_t *test_case);

/* What the tester must do now that the run has begun. */
void run_print_start(json_t *run);

/* The steps, every check that did not pass, and last the verdict. */
void run_print_end(json_t *run);

/* A suite as it starts, a line for each of its runs and again for one that changes, and its table and causes at the
 * end. */
void suite_print_start(json_t *suite);
void suite_print_run(json_t *run, size_t number, size_t planned);
void suite_print_change(json_t *run, size_t number, size_t planned);
void suite_print_end(json_t *suite);
