/* A case's checks on simulated handsets. They are the run's own, and never show among the user's. */
#pragma once

#include "runs/run.h"

/* Puts each handset that stays into its cell once that is known, and lets those that are there listen. */
void run_listen(struct run *run, sim_time now);

/* Settles each check whose steps are done, by what is on air now. */
void run_check_handsets(struct run *run, sim_time now);
