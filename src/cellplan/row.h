/* The values in one row of a cell file. */
#pragma once

#include "cellplan/identity.h"
#include "util/limits.h"

struct cell_row {
    struct cell_plan plan; /* points into this struct, and into the fields */
    bool has_plmn;         /* the row gives one */
    bool foreign;          /* its PLMN is not one of the profile's */
    bool unclear;          /* its radio or its state is a word that is not known */
    struct nr_identity nr; /* zeroed for LTE */
    uint32_t eais[NETWORK_MAX_EAIS_A_CELL];
    uint32_t mmes[LIMIT_MMES];
    size_t mme_count;
};

enum row_kind { ROW_CELL, ROW_OTHER_RADIO, ROW_NSA, ROW_UNWANTED_LTE, ROW_OTHER_PLMN, ROW_OUT_OF_SERVICE, ROW_BAD };

/* The length of the MCC-MNC with which a longer id starts, as in 460-11-1234-1; or 0. */
size_t plmn_prefix(const char *text);

/* For ROW_BAD the problem has the cause, with no place. */
enum row_kind cell_row_read(const struct row_reader *reader, struct cell_row *row);
