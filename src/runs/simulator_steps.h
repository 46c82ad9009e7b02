/* The simulator's part in a run: its steps, and the events before and after them. */
#pragma once

#include "runs/run.h"

/* Sets the user's rules aside for the case's, and fires its prelude. */
bool simulator_stage(struct run *run, sim_time now, struct problem *problem);

/* In place of those that are staged; or with NULL, the case's own. */
bool simulator_set_rules(struct run *run, sim_time now, json_t *rules, struct problem *problem);

/* The event is borrowed, and may have blanks. */
bool simulator_fire(struct run *run, sim_time now, json_t *event, struct problem *problem);

/* The simulator's step that is next, or NULL. Such steps come before the options, so it is the same on every path. */
const struct step *simulator_next_step(const struct run *run);

/* For a PDU that went out, and for a note. */
void simulator_see_sent(struct run *run, const struct record *record);
void simulator_see_note(struct run *run, const struct record *record);

/* Plays the steps that are due, and says whether there were any. simulator_due is when it next has work, or NEVER. */
bool simulator_do_due_steps(struct run *run, sim_time now);
sim_time simulator_due(const struct run *run);

/* Whether the next step waits for a PDU that the CBC's requests so far will never draw. */
bool simulator_step_cannot_come(const struct run *run);

/* A new array of the events that undo what the case has done so far. */
json_t *simulator_last_events(const struct run *run);

/* Fires such events. One that is refused leaves a note. */
void simulator_undo(struct sim *sim, sim_time now, json_t *events);
