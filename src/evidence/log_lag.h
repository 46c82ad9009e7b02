/* How far a CBC's log and alarms lag, and which lines they may still owe. A line that could be a late one about an
 * earlier case must not pass for evidence in this one, so a case begins only once no such line can come. */
#pragma once

#include "ledger/ledger.h"

/* A zeroed one needs only the first two. */
struct log_lag {
    const struct told_faults *faults;
    sim_time patience;
    uint64_t unlogged[STREAMS][LINE_KINDS]; /* the first fault of that kind that no line has told of */
    sim_time worst[STREAMS];                /* 0 for a stream that keeps up */
};

/* A line of that kind has come. Returns whether an earlier fault can account for it. */
bool log_lag_take(struct log_lag *lag, sim_time now, enum source stream, enum line_kind kind);

/* Until when a line of that kind may still come about a fault so far. */
sim_time log_lag_owes_until(const struct log_lag *lag, enum source stream, enum line_kind kind);

/* Until when a line about something that happened at `time` may come, by the lag that has been seen. */
sim_time log_lag_covers(const struct log_lag *lag, enum source stream, sim_time time);
