/* Holds a header against the first rows under it. Headings alone can give a network that looks sound and is wrong, so
 * the values decide what the columns that have no known heading are. */
#pragma once

#include "cellplan/row.h"

struct survey {
    struct header *header;
    const struct splitter *headings;
    VEC(struct splitter) rows;
    const struct cell_file_options *options;
    const struct cell_import *import;
    const struct cell_place *place; /* with the header's line, for notes */
    unsigned line;
    bool only_lte; /* its NR rows do not count, since no column of ids is guessed from them */
};

/* Whether it takes another row, after so many octets were read for it. */
bool survey_has_room(const struct survey *survey, size_t octets);

/* Adds columns to the header, and tells the user of each. Fails, with no place, where the rows have two readings. */
bool survey_columns(const struct survey *survey, struct problem *problem);
