#include "evidence/log_lag.h"

/* A stream whose lines come within this time keeps up. One that does not may be this much later again. */
#define USUAL_LAG (250 * MILLISECOND)

static uint64_t first_recent(const struct told_faults *faults)
{
    return faults->count > RECENT_FAULTS ? faults->count - RECENT_FAULTS : 0;
}

bool log_lag_take(struct log_lag *lag, sim_time now, enum source stream, enum line_kind kind)
{
    uint64_t *unlogged = &lag->unlogged[stream][kind];
    sim_time least = NEVER;
    bool owed = false;
    for (uint64_t i = first_recent(lag->faults); i < lag->faults->count; i++) {
        const struct fault *fault = &lag->faults->recent[i % RECENT_FAULTS];
        if (fault->kind != kind || now > fault->due + lag->patience)
            continue;
        least = fault->due <= now + USUAL_LAG ? earlier(least, now - fault->due) : least;
        if (!owed && i >= *unlogged) {
            owed = true;
            *unlogged = i + 1;
        }
    }
    if (owed && least != NEVER && least > USUAL_LAG)
        lag->worst[stream] = later(lag->worst[stream], least);
    return owed;
}

sim_time log_lag_covers(const struct log_lag *lag, enum source stream, sim_time time)
{
    return lag->worst[stream] ? time + lag->worst[stream] + USUAL_LAG : time;
}

sim_time log_lag_owes_until(const struct log_lag *lag, enum source stream, enum line_kind kind)
{
    sim_time until = 0;
    for (uint64_t i = first_recent(lag->faults); i < lag->faults->count; i++) {
        const struct fault *fault = &lag->faults->recent[i % RECENT_FAULTS];
        if (fault->kind == kind)
            until = later(until, i >= lag->unlogged[stream][kind] ? fault->due + lag->patience
                                                                  : log_lag_covers(lag, stream, fault->due));
    }
    return until;
}
