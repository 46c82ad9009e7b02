/* Whether a text reads as it was submitted, but for characters that a CBC may fairly replace. */
#pragma once

#include <stdbool.h>

/* Both are UTF-8. A character that GSM 7-bit lacks may have become its near equal: a straight quote for a curly one, a
 * hyphen for a dash, a letter without its accent. A line break may have become another kind of break, or a space. */
bool cbs_reads_nearly_as(const char *seen, const char *asked);
