/* A driven run: it waits for the CBC, sees a plain alert arrive, stages the case and sends its actions, checks the
 * evidence, cleans up, and after a fault or a sign of trouble sees that the CBC still works. runs/driven_states.h names
 * its states. */
#pragma once

#include "runs/run.h"
#include "runs/tested_cbc.h"

struct driven;

/* Gives the run its plan, and drives it from then on. `iteration` is 0 for any. All are borrowed. NULL if the request
 * is wrong. */
struct driven *driven_new(struct tested_cbc *cbc, struct run *run, json_t *test_case, uint32_t iteration,
                          enum radio radio, struct problem *problem);

/* Takes the run as far as it can go now. False once it is over; otherwise driven_deadline is when it next has work. */
bool driven_tick(struct driven *driven, sim_time now);
sim_time driven_deadline(const struct driven *driven);

/* The run is about to end, whatever its state. */
void driven_end(struct driven *driven, sim_time now);

/* Takes NULL. */
void driven_free(struct driven *driven);

/* For the tested CBC to pass on. */
void driven_record(struct driven *driven, const struct record *record);
void driven_take_reply(struct driven *driven, sim_time now, enum reply_kind kind, const char *text, json_t *picked);

/* `named` is the run whose alert the line names, or 0. False if the line shows that its pattern proves nothing. */
bool driven_take_line(struct driven *driven, sim_time now, enum source stream, const char *line, uint64_t named);
