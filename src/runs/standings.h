/* How each case stands after all of its runs. Standings are an object that starts empty. */
#pragma once

#include <jansson.h>

/* For a run that has begun, ended or changed, in any order. On each radio, an iteration rests on its latest run
 * that judged the CBC. One that was inconclusive, did not apply or was a rehearsal counts only where there is no such
 * run. */
void standings_take(json_t *standings, json_t *run);

/* Sets the case's `results`, one for each iteration and radio that has run; `outcome`, which is the worst of them or
 * null; and `last_run`. Each of its `radios` gets an `outcome` and a `last_run` of its own. A case with no `radios` is
 * on just one, and its runs on any other are left out. */
void standings_describe(json_t *standings, json_t *test_case);
