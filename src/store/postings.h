/* The journal's index. Record ids are cut into spans, and a finished span gets one row for each term (a value that a
 * filter can ask for) with the places at which it stands. A filter intersects the places of its terms.
 *
 * SQLite's own indexes would cost a B-tree insertion for each record and each filter key, at scattered pages, and
 * would still scan when two common values never meet. These rows are only ever appended. */
#pragma once

#include "store/db.h"
#include "store/filter.h"

enum { SMALL_SPAN = 1024, LARGE_SPAN = 16384 };

/* Indexes the large spans that `last_record` finishes, and with `thorough` the small ones after them. */
void postings_add(struct db *db, uint64_t last_record, bool thorough);

/* Whether postings_add has anything to do. */
bool postings_due(struct db *db, uint64_t last_record, bool thorough);

/* Drops the spans that lie wholly before that record. */
void postings_forget(struct db *db, uint64_t oldest_record);

/* A range of ids, from `first` up to but not including `end`. */
struct id_range {
    uint64_t first, end;
};

/* Gives, within one transaction, ranges that hold every record that matches, and few others. */
struct candidates {
    struct db *db;
    int64_t terms[13];
    size_t term_count;
    uint64_t large_end, small_end; /* of what is indexed */
    bool backwards;
    struct id_range left;   /* not given yet */
    struct id_range loaded; /* the span that `places` is of */
    uint8_t places[LARGE_SPAN / 8];
};

void candidates_start(struct candidates *candidates, struct db *db, const struct journal_filter *filter,
                      struct id_range within, bool backwards);
bool candidates_next(struct candidates *candidates, struct id_range *range);
