/* A run that has ended, kept as text: a tree takes ten times the room. A packed run never changes, so threads may share
 * it. */
#pragma once

#include <jansson.h>
#include <stdint.h>

/* Each gives a new reference. A run and its packed form share `expect`, which may be large and never changes. The
 * second takes NULL. */
json_t *run_pack(json_t *run);
json_t *run_unpack(json_t *packed);

/* Its run_brief, borrowed. */
json_t *packed_run_brief(json_t *packed);

/* An object of packed runs goes by their ids, in the order in which they were first put. `put` takes the reference, and
 * `get` gives a borrowed one or NULL. */
void packed_runs_put(json_t *runs, json_t *packed);
json_t *packed_runs_get(json_t *runs, uint64_t id);
void packed_runs_drop(json_t *runs, uint64_t id);
