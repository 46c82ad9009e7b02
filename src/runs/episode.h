/* A history that the explorer has made up. It ends at its first failure, and goes on past a fault that meets no
 * request.
 */
#pragma once

#include "runs/run.h"

/* Gives the run up if a violation that no waiver covers has come. Returns whether it has done so, now or before. */
bool episode_ends_at_failure(struct run *run);

/* Keeps a violation that belongs to an earlier episode. */
void episode_take_late(struct run *run, const struct violation *violation);

/* A new object, for the member `episode` of a run that has ended. explore/explorer.h has its form. */
json_t *episode_json(const struct run *run);
