/* A failure in words, and as a case file. */
#pragma once

#include "explore/failure.h"

/* A new object with its `case`, `check`, `title`, `story`, `seen`, `entries`, `history`, `failed`, `tries` and
 * `repeatability`. */
json_t *story_tell(const struct failure *failure, const struct kinds *kinds, const char *id);

/* Adds a case file that has each of an array of those. */
void story_write_cases(json_t *failures, struct buf *out);
