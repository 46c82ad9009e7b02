/* Checks a case's rules and events when it loads, before there is a profile to run it on. */
#pragma once

#include "cases/plan.h"

/* `filled` is a plan's. Any MME and any cell is taken to exist, so a name that the profile lacks shows only in a run;
 * and so does a mistake in a rule or an event that uses an expected value. */
bool case_validate(const struct field *filled, const struct plan *plan);
