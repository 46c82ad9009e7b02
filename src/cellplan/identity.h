/* Which cell a row gives, and in which node. Every column that speaks of that must say the same. */
#pragma once

#include "cellplan/value.h"

bool identity_read_lte(const struct row_reader *reader, enum enb_kind *kind, uint64_t *out);

struct nr_identity {
    uint64_t nci;
    enum enb_kind kind;
    bool length_derived; /* from the gNB id and the NCI */
    bool whole;          /* a column gave the NCI itself */
    bool has_gnb;        /* a column gave the gNB id */
    bool round;          /* the NCI ends as one does that a spreadsheet has rounded, and no column confirms it */
};
bool identity_read_nr(const struct row_reader *reader, struct nr_identity *out);

/* For those two. */

/* The cell identity that a row's columns have given so far, and which of them gave it: COLUMNS if none has. */
struct identity {
    enum column source;
    uint64_t value;
};
bool identity_agree(const struct row_reader *reader, struct identity *identity, enum column column, uint64_t value);

/* Whether the text is at least so many digits, and starts with those of one of the profile's PLMNs. */
bool identity_runs_together(const struct row_reader *reader, const char *text, size_t least);
