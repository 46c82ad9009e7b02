/* One suite bench at a time with the model CBC on it, and what the tests ask of its runs. */
#pragma once

#include "model_cbc.h"
#include "unit.h"

/* The test program sets the first. */
extern json_t *cases;
extern struct suite_bench *bench;

int close_bench(void **state);
void open_on(const char *network, const char *behaviours, const char *changes);
void run_on(const char *network, const char *only, const char *behaviours, const char *changes);
void run(const char *only, const char *behaviours, const char *changes);
json_t *run_at(size_t index);
const char *reason_at(size_t index);
json_t *suite_item(const char *list, size_t index);
json_t *action_at(size_t index);
json_t *first_info(json_t *action);

/* That member of each item, or with NULL the item itself, with spaces between them. Valid until the next call. */
const char *joined(json_t *list, const char *key);
void assert_outcomes(const char *expected);
void assert_all_pass(size_t count);
json_t *assert_check(size_t index, const char *id, const char *result);
const char *seen_by(size_t index, const char *id, const char *result);
void assert_notes(const char *first, const char *second);

/* The first cause that is that check. */
json_t *cause_of(const char *check);
const char *cases_of(json_t *cause);

/* The place of the first such entry that belongs to the case itself, or SIZE_MAX. */
size_t place_of(json_t *of_run, const char *kind);
size_t count_entries(json_t *of_run, const char *kind);
