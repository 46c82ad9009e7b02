/* Which radio a row is of. */
#pragma once

#include "cellplan/value.h"

/* For a file whose NR rows are read: LTE, NR, NSA or OTHER, by the row's radio column, or else by the ids that it has
 * and by what the profile and the sheet's name say. UNKNOWN sets the problem. */
enum technology row_radio(const struct row_reader *reader);

/* Fails if a column that is not read calls the cell NSA. In a plan sorted by radio, the survey may see no NR row. */
bool row_check_unread_modes(const struct row_reader *reader);

/* Whether the row's ECGI is written as mmesim writes an NR cell. */
bool row_has_nr_prefix(const struct row_reader *reader);
