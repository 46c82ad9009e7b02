/* What --json wrote for a suite or a run, in this release or an earlier one; or a suite as the API gives it. */
#pragma once

#include <jansson.h>

#include "util/problem.h"

/* A new suite, with a line for each run; or NULL, with "file:line: cause" in the problem. One run is a suite of one. */
json_t *result_file_load(const char *path, struct problem *problem);
