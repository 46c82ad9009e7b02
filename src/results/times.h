/* How long a CBC takes to put an alert on air and to take it off: in one run, and over any number in fixed memory. */
#pragma once

#include <jansson.h>

#include "util/duration.h"
#include "util/vec.h"

enum time_kind { TO_AIR, OFF_AIR, TIME_KINDS };
extern const char *const time_names[];

/* Those of one run. A zeroed one has none. */
struct action_times {
    VEC(sim_time) of[TIME_KINDS];
};

void action_times_free(struct action_times *times);

/* A new object, with an array of seconds for each kind. */
json_t *action_times_json(const struct action_times *times);

/* Each bucket is 2% wider than the last, from 0.1 ms to over an hour. */
enum { TIME_BUCKETS = 900, TIME_INTERVALS = 48 };

struct time_spread {
    uint32_t buckets[TIME_BUCKETS];
    uint64_t count;
    double best, worst;
};

/* The intervals are of one length, which doubles whenever they are used up. A zeroed one is empty. */
struct time_series {
    struct time_spread intervals[TIME_INTERVALS][TIME_KINDS];
    sim_time interval;
};

/* `times` is as action_times_json gives them, for a run that ended `elapsed` after the series began. */
void time_series_add(struct time_series *series, sim_time elapsed, json_t *times);

/* A new object: {to_air, off_air, over_time}. web/openapi.json has its form. */
json_t *time_series_json(const struct time_series *series);
