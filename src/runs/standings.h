/* How each case stands after all of its runs. Standings are an object that starts empty. */
#pragma once

#include <jansson.h>

/* For a run that has ended or has changed since, in any order. An iteration rests on its latest run that judged the
 * CBC. One that was inconclusive, did not apply or was a rehearsal counts only where there is no such run. */
void standings_take(json_t *standings, json_t *run);

/* Sets the case's `results`, one for each iteration that has run, and `outcome`, which is the worst of them or null. */
void standings_describe(json_t *standings, json_t *test_case);
