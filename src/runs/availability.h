/* Which cases can be run with a profile and a CBC, and on which radios. `cbc` is NULL where there is no CBC file. */
#pragma once

#include "runs/tested_cbc.h"

/* The radio of a run that names none. */
enum radio availability_usual_radio(const struct setup *setup, const struct tested_cbc *cbc);

/* If not, the problem says why. */
bool availability_can_stage(const struct setup *setup, json_t *test_case, enum coverage radios, bool driven,
                            struct problem *problem);

/* As judge_cases_by_radio. */
json_t *availability_by_radio(const struct setup *setup, const struct tested_cbc *cbc, json_t *cases);

/* Gives the case's description its `unavailable`, and where the profile has NR its `radios`. */
void availability_describe(const struct setup *setup, const struct tested_cbc *cbc, json_t *test_case, json_t *json);
