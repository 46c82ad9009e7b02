#include "results/times.h"

#include <math.h>

#include "util/members.h"

#define SHORTEST 1e-4
#define GROWTH 1.02
#define FIRST_INTERVAL (10 * SECOND)

const char *const time_names[] = {"to_air", "off_air", NULL};

void action_times_free(struct action_times *times)
{
    for (enum time_kind kind = 0; kind < TIME_KINDS; kind++)
        vec_free(&times->of[kind]);
}

json_t *action_times_json(const struct action_times *times)
{
    json_t *json = json_object();
    for (enum time_kind kind = 0; kind < TIME_KINDS; kind++) {
        json_t *list = json_array();
        for (size_t i = 0; i < times->of[kind].count; i++)
            json_array_append_new(list, json_real((double)times->of[kind].items[i] / SECOND));
        json_object_set_new(json, time_names[kind], list);
    }
    return json;
}

static void add_spread(struct time_spread *sum, const struct time_spread *more)
{
    if (!more->count)
        return;
    sum->best = sum->count ? fmin(sum->best, more->best) : more->best;
    for (size_t i = 0; i < TIME_BUCKETS; i++)
        sum->buckets[i] += more->buckets[i];
    sum->count += more->count;
    sum->worst = fmax(sum->worst, more->worst);
}

static void double_interval(struct time_series *series)
{
    for (size_t i = 1; i < TIME_INTERVALS; i++) {
        for (enum time_kind kind = 0; kind < TIME_KINDS; kind++) {
            add_spread(&series->intervals[i / 2][kind], &series->intervals[i][kind]);
            series->intervals[i][kind] = (struct time_spread){0};
        }
    }
    series->interval *= 2;
}

void time_series_add(struct time_series *series, sim_time elapsed, json_t *times)
{
    series->interval = later(series->interval, FIRST_INTERVAL);
    while (elapsed / series->interval >= TIME_INTERVALS)
        double_interval(series);
    for (enum time_kind kind = 0; kind < TIME_KINDS; kind++) {
        struct time_spread *spread = &series->intervals[elapsed / series->interval][kind];
        EACH_ITEM (time, json_object_get(times, time_names[kind])) {
            double seconds = json_number_value(time);
            spread->buckets[lround(fmin(log(fmax(seconds, SHORTEST) / SHORTEST) / log(GROWTH), TIME_BUCKETS - 1))]++;
            spread->best = spread->count++ ? fmin(spread->best, seconds) : seconds;
            spread->worst = fmax(spread->worst, seconds);
        }
    }
}

/* To a tenth of a millisecond, and never outside what was measured. */
static json_t *seconds_json(const struct time_spread *spread, double seconds)
{
    return spread->count ? json_real(round(fmin(fmax(seconds, spread->best), spread->worst) * 1e4) / 1e4) : json_null();
}

static json_t *percentile_json(const struct time_spread *spread, unsigned percent)
{
    size_t bucket = 0;
    for (uint64_t below = spread->buckets[0]; 100 * below < percent * spread->count;)
        below += spread->buckets[++bucket];
    return seconds_json(spread, SHORTEST * pow(GROWTH, (double)bucket));
}

static json_t *spreads_json(const struct time_spread spreads[TIME_KINDS])
{
    json_t *json = json_object();
    for (const struct time_spread *spread = spreads; spread < spreads + TIME_KINDS; spread++)
        json_object_set_new(json, time_names[spread - spreads],
                            json_pack("{sI so so so}", "count", (json_int_t)spread->count, "median",
                                      percentile_json(spread, 50), "p95", percentile_json(spread, 95), "worst",
                                      seconds_json(spread, spread->worst)));
    return json;
}

json_t *time_series_json(const struct time_series *series)
{
    struct time_spread whole[TIME_KINDS] = {0};
    json_t *over_time = json_array();
    for (sim_time i = 0; i < TIME_INTERVALS; i++) {
        const struct time_spread *spreads = series->intervals[i];
        if (!spreads[TO_AIR].count && !spreads[OFF_AIR].count)
            continue;
        for (enum time_kind kind = 0; kind < TIME_KINDS; kind++)
            add_spread(&whole[kind], &spreads[kind]);
        json_t *interval = json_pack("{sf sf}", "from", duration_seconds(i * series->interval), "to",
                                     duration_seconds((i + 1) * series->interval));
        json_object_update_new(interval, spreads_json(spreads));
        json_array_append_new(over_time, interval);
    }
    json_t *json = spreads_json(whole);
    json_object_set_new(json, "over_time", over_time);
    return json;
}
