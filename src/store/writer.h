/* What the store thread does to the tables: one transaction for each batch, and the retention that goes with it. */
#pragma once

#include "store/changes.h"
#include "store/journal.h"
#include "store/row.h"
#include "store/schema.h"

/* Records that are handed over together. */
struct row_batch {
    struct row_batch *next;
    VEC(struct row) rows;
    struct arena arena;
};

size_t row_batch_octets(const struct row_batch *batch);

/* Frees those after it too. */
void row_batch_free(struct row_batch *batch);

/* Records that a transaction deletes for retention, beyond as many as it adds. */
enum { PRUNED_AT_ONCE = 8192 };

struct writer {
    struct db db;
    struct journal_options options;
    int descriptor;        /* of the file, if there is one */
    struct totals totals;  /* as committed */
    uint64_t first_record; /* since the journal was opened */
    sim_time shift;        /* the day_shift that those have been corrected to */
    bool pruning;          /* retention has more to remove than one transaction should */
    uint64_t runs_let_go;
    struct buf insert_many, insert_one;
};

/* What one transaction stores. */
struct work {
    struct row_batch *batches; /* there may be none */
    struct changes changes;
    struct journal_mark mark; /* covers them */
    uint64_t records;
    uint64_t lost; /* records that have gone unstored since the last success */
};

/* Reads the totals, from a connection that has the tables. */
bool writer_start(struct writer *writer);

/* Stores the work as one, and with `prunes` applies the retention. */
bool writer_commit(struct writer *writer, const struct work *work, bool prunes);

/* Applies the retention alone, to `most` records or fewer. */
bool writer_prune(struct writer *writer, uint64_t most);

/* Brings the index up to date, in a transaction of its own. Reads are right without it, only slower. */
bool writer_index(struct writer *writer, bool thorough);

void writer_free(struct writer *writer);
