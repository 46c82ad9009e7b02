/* What a journal lets go of: records past the user's retention, and in memory whatever is past the limits. */
#pragma once

#include "store/journal.h"
#include "store/schema.h"

/* For a journal in memory, before its first transaction. Runs and suites each get a database of their own, so that
 * their size never counts against the records'. */
void retention_separate_shelves(struct db *db);

/* For a journal in memory, after each run or suite. The newest always stays. Returns how many went. */
uint64_t retention_trim_shelf(struct db *db, enum shelf shelf);

/* Says that the host's clock has been set by `step` since it timed the records from `first` to `last`. They keep their
 * times, and are deleted by their true age. */
void retention_correct(struct db *db, uint64_t first, uint64_t last, sim_time step);

/* Deletes the oldest records while there is a reason to, and takes them off the totals. Returns whether it has stopped
 * at `most`. `now` is the time of day. Size alone never deletes those after `settled`, which have only just come. */
bool retention_prune(struct db *db, const struct journal_options *options, struct totals *totals, sim_time now,
                     uint64_t settled, uint64_t most);

/* Whether most of the file is unused, and the rest so small that rewriting it takes only a moment. */
bool retention_can_shrink(struct db *db);
