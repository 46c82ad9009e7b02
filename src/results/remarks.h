/* What fails nothing and is still worth knowing: findings, and checks that warn. They are counted over a suite. */
#pragma once

#include "results/check_result.h"

/* Sets `findings` and `warnings` in the suite's line for the run. */
void remarks_take_run(json_t *line, json_t *run, const struct check_list *checks);

/* Sets the same two in the suite, from its lines: the gravest first, and then the commonest. */
void remarks_count(json_t *suite);
