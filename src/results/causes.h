/* A run's failures, and the causes that those of many runs come to. One cause is one fault of the CBC, whichever checks
 * showed it. web/openapi.json has the JSON of both. */
#pragma once

#include "results/faults.h"

/* A new array, with each check of the run that failed or was waived. */
json_t *failures_of(json_t *run, const struct check_list *sorted);

/* A new string: the check's id as a glob for every step that has it. */
json_t *check_glob(const struct check_result *check);

/* Of a run's failures: the one that explains this one, which may be itself; and the worst that a lead and those that it
 * explains show. */
json_t *failure_lead(json_t *failures, json_t *failure);
enum fault_kind failure_fault(json_t *failures, json_t *lead);

/* Whether it leads, and is not waived. */
bool failure_is_cause(json_t *failures, json_t *failure);

/* A new string, which two leads share if they are of one cause. */
json_t *cause_key(json_t *lead, enum fault_kind kind);

/* A new object with a cause's `check`, `text`, `expected`, `seen`, `harm` and `effect`, in the words of the run's
 * radio. */
json_t *lead_describe(json_t *run, json_t *lead, enum fault_kind kind);

/* By the member `key`; and where that is the same, by which has more `runs`. */
bool is_graver_or_commoner(json_t *item, json_t *other, const char *key, const char *const *gravest_first);

/* A new array of the object's causes, in that order by their `harm`. */
json_t *causes_sorted(json_t *by_key);

/* A new array of the causes of those lines of a suite, sorted. If one of the lines is not on LTE, each cause has
 * `cases_by_radio`, and may have `only_on`. */
json_t *causes_of(json_t *lines);

/* Adds the waivers that would cover them, as lines for a CBC file. */
void causes_suggest_waivers(json_t *causes, struct buf *out);
