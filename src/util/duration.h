/* Instants and durations, and how they are written. Nothing here reads a clock. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Microseconds. An instant counts from the Unix epoch on a clock that never steps, so it is the time of day only until
 * the host's clock is set. */
typedef int64_t sim_time;

#define MILLISECOND ((sim_time)1000)
#define SECOND (1000 * MILLISECOND)
#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define LONGEST_DURATION (87600 * HOUR)
#define NEVER INT64_MAX

/* Returned by value, so that `duration_text(d).text` can be an argument. */
struct time_text {
    char text[40];
};

/* A number, which may have a fraction, and a unit: ms, s, m or h. At most LONGEST_DURATION. */
bool duration_parse(const char *text, sim_time *duration);

/* "12s", "1.5s", "250ms". */
struct time_text duration_text(sim_time duration);

/* What the host's clock showed at that instant, or will show. Whatever leaves the process as a time goes through here.
 * Safe on any thread. */
sim_time time_of_day(sim_time instant);

/* By how much that is ahead of the instant itself. With NEVER, by how much it is now. */
sim_time day_shift(sim_time instant);

/* For the clock, which calls it at each step that it notices. */
void day_shift_from(sim_time instant, sim_time shift);

/* RFC 3339 in UTC, to the microsecond: of an instant's time of day, and of what is a time of day already. */
struct time_text instant_text(sim_time instant);
struct time_text time_of_day_text(sim_time time);

/* Reads RFC 3339, as a time of day. A query string turns an offset's "+" into a space, so that is taken too. */
bool instant_parse(const char *text, sim_time *instant);

static inline sim_time earlier(sim_time a, sim_time b)
{
    return a < b ? a : b;
}

static inline sim_time later(sim_time a, sim_time b)
{
    return a > b ? a : b;
}

/* To a millisecond. */
static inline double duration_seconds(sim_time duration)
{
    sim_time milliseconds = duration / MILLISECOND;
    return (double)milliseconds / 1000;
}
