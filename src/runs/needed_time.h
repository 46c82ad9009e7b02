/* The timers, delays and settling without which a case cannot be run, against which a suite's time is measured. */
#pragma once

#include "runs/run.h"

struct interval {
    sim_time from, to;
};

/* A zeroed one is empty. */
struct needed_time {
    VEC(struct interval) waits;
};

void needed_time_add(struct needed_time *needed, sim_time from, sim_time to);

/* Adds those of a case whose steps have just ended. */
void needed_time_add_steps(struct needed_time *needed, const struct run *run, sim_time now);

/* How long at least one of the waits was going on. */
sim_time needed_time_total(struct needed_time *needed);

void needed_time_free(struct needed_time *needed);
