/* The simulator's part in a history: its events and its faults, and putting those right. */
#pragma once

#include "runs/run.h"

/* For an entry that is an event or a fault. False if it has nothing to act on. One that cannot be staged gives the run
 * up. */
bool history_stage_entry(struct run *run, sim_time now, const struct history_entry *entry,
                         const struct bound_entry *bound);

/* Takes back the faults that have met no request. */
void history_drop_faults(struct run *run, sim_time now);

/* For every record while the case goes on. */
void history_see_record(struct run *run, const struct record *record);

/* Whether the history has an MME down. */
bool history_has_outage(const struct run *run);

/* Each puts that right, and says whether there was anything to. The second tells the CBC. */
bool history_mend_mmes(struct run *run, sim_time now);
bool history_mend_cells(struct run *run, sim_time now);

/* A new array of the events that would do both, for a run that is cut short. */
json_t *history_mending_events(const struct run *run);
