#include "cases/terms.h"

#include <stddef.h>

const char *const area_names[] = {"home", "wide", "two-tas", "pair", "moved", "part", "large", "everywhere", NULL};

/* clang-format off */
const char *const ability_names[] = {
    "update", "pool", "area", "everywhere", "partial-cancel", "cancel-language", "several-languages",
    "same-identifier", "stop-all", "extended-period", "continuous", "counted",
    "level-1", "level-2", "level-3", "amber", "monthly-test", "exercise", "operator", "level-4", "local-test",
    "eu-info", "etws", NULL,
};

/* TS 23.041 9.4.1.2.2 ties 4371 and 4375 to these three values. The rest are ours. */
const struct level levels[LEVELS] = {
    {4370, 4383, "Extreme", "Immediate", "Observed"},
    {4371, 4384, "Extreme", "Immediate", "Observed"},
    {4375, 4388, "Severe", "Immediate", "Observed"},
    {4379, 4392, "Severe", "Immediate", "Observed"},
    {4380, 4393, "Minor", "Unknown", "Unknown"},
    {4381, 4394, "Minor", "Unknown", "Unknown"},
    {4382, 4395, "Minor", "Unknown", "Unknown"},
    {4396, 4397, "Moderate", "Expected", "Likely"},
    {4398, 4399, "Minor", "Unknown", "Unknown"},
    {6400, 0, "Minor", "Future", "Possible"},
    {4352, 0, "Extreme", "Immediate", "Observed"},
};
/* clang-format on */
