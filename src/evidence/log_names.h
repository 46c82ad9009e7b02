/* Whether a line of a CBC's log names an eNB, a tracking area or a cell. */
#pragma once

#include "sbcap/ids.h"
#include "util/buf.h"

enum named_kind { NAMED_TAI, NAMED_ENB, NAMED_CELL };

/* A small number turns up in any time stamp, so it counts only in a list that follows a word such as "eNB" or "TAC";
 * or anywhere in `id`, if that has data. It may be in decimal or hex, with or without the PLMN before it. */
bool line_names(const char *line, struct span id, uint64_t key, enum named_kind kind);
