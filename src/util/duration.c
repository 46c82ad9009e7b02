#include "util/duration.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "util/alloc.h"

static const struct {
    const char *name;
    sim_time length;
} units[] = {{"h", HOUR}, {"m", MINUTE}, {"s", SECOND}, {"ms", MILLISECOND}};

bool duration_parse(const char *text, sim_time *duration)
{
    char *end;
    double amount = strtod(text, &end);
    if (end == text || end != text + strspn(text, "0123456789."))
        return false;
    end += *end == ' ';
    for (size_t i = 0; i < ARRAY_LEN(units); i++) {
        double length = amount * (double)units[i].length + 0.5;
        if (!strcmp(end, units[i].name) && length < (double)(LONGEST_DURATION + 1)) {
            *duration = (sim_time)length;
            return true;
        }
    }
    return false;
}

struct time_text duration_text(sim_time duration)
{
    size_t unit = duration >= SECOND || !duration ? 2 : 3;
    while (unit && duration > units[unit - 1].length && duration % units[unit - 1].length == 0)
        unit--;
    struct time_text out;
    snprintf(out.text, sizeof out.text, "%.15g%s", (double)duration / (double)units[unit].length, units[unit].name);
    return out;
}

/* The latest steps of the host's clock, in a ring. */
enum { STEPS = 256 };

static struct {
    pthread_mutex_t lock;
    _Atomic size_t count;
    sim_time from[STEPS], shift[STEPS];
    sim_time shift_before; /* the oldest of them */
} steps = {.lock = PTHREAD_MUTEX_INITIALIZER};

void day_shift_from(sim_time instant, sim_time shift)
{
    pthread_mutex_lock(&steps.lock);
    size_t slot = steps.count++ % STEPS;
    steps.shift_before = steps.shift[slot];
    steps.from[slot] = instant;
    steps.shift[slot] = shift;
    pthread_mutex_unlock(&steps.lock);
}

sim_time day_shift(sim_time instant)
{
    if (!steps.count)
        return 0;
    pthread_mutex_lock(&steps.lock);
    size_t step = steps.count, oldest = step > STEPS ? step - STEPS : 0;
    while (step > oldest && steps.from[(step - 1) % STEPS] > instant)
        step--;
    sim_time shift = step > oldest ? steps.shift[(step - 1) % STEPS] : steps.shift_before;
    pthread_mutex_unlock(&steps.lock);
    return shift;
}

sim_time time_of_day(sim_time instant)
{
    return instant == NEVER ? NEVER : instant + day_shift(instant);
}

struct time_text instant_text(sim_time instant)
{
    return time_of_day_text(time_of_day(instant));
}

struct time_text time_of_day_text(sim_time time)
{
    time_t seconds = time / SECOND;
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    struct time_text out;
    size_t len = strftime(out.text, sizeof out.text, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(out.text + len, sizeof out.text - len, ".%06dZ", (int)(time % SECOND));
    return out;
}

/* Reads exactly `count` digits, no larger than `max`, and then one of `ends` if that is not NULL. */
static bool take_digits(const char **text, int count, int max, const char *ends, int *out)
{
    for (*out = 0; count--; ++*text) {
        if (**text < '0' || **text > '9')
            return false;
        *out = *out * 10 + (**text - '0');
    }
    return *out <= max && (!ends || (**text && strchr(ends, *(*text)++)));
}

bool instant_parse(const char *text, sim_time *instant)
{
    struct tm at = {0};
    if (!take_digits(&text, 4, 9999, "-", &at.tm_year) || !take_digits(&text, 2, 12, "-", &at.tm_mon) ||
        !take_digits(&text, 2, 31, "Tt ", &at.tm_mday) || !take_digits(&text, 2, 23, ":", &at.tm_hour) ||
        !take_digits(&text, 2, 59, ":", &at.tm_min) || !take_digits(&text, 2, 59, NULL, &at.tm_sec))
        return false;
    at.tm_year -= 1900;
    int month = --at.tm_mon;
    *instant = timegm(&at) * SECOND;
    if (at.tm_mon != month)
        return false;
    if (*text == '.')
        for (sim_time unit = SECOND / 10; *++text >= '0' && *text <= '9'; unit /= 10)
            *instant += (*text - '0') * unit;
    char zone = *text++;
    int hours = 0, minutes = 0;
    if (!zone || !strchr("Zz+- ", zone) ||
        (strchr("+- ", zone) && !(take_digits(&text, 2, 23, ":", &hours) && take_digits(&text, 2, 59, NULL, &minutes))))
        return false;
    *instant += (zone == '-' ? 1 : -1) * (hours * HOUR + minutes * MINUTE);
    return !*text;
}
