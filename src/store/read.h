/* Reading a journal, on any thread but the signalling one, and on several at once. No call keeps a lock or a
 * transaction once it has returned. Each returns a new reference; or NULL, with the problem set, if the journal cannot
 * be read. */
#pragma once

#include "store/filter.h"
#include "store/journal.h"

/* A page, oldest first, as {"items": [...], "next": the id to give as `after`, or null}.
 *
 * A message has `id`, `time`, `mme`, `peer`, `local`, `association` (a number), `transport`, `ours`, `direction`,
 * `type`, `rule`, `summary`, `outcome`, `request` (the id of the message that led to it), `stream`, `ppid`, `size`,
 * `message_identifier`, `serial_number`, `cause` (a number), `cells`, `delay`, `findings` (their codes) and `severity`
 * (the worst).
 *
 * A finding has `id`, `message` (its id, or null on an association), `time`, `mme`, `peer`, `code`, `severity`,
 * `clause` and `text`.
 *
 * An event has `id`, `time`, `kind` (of record_kind_names), `mme`, `peer`, `local`, `association`, `transport`, `ours`,
 * `rule`, `text`, `event` (as it was written), `findings` and `severity`.
 *
 * What does not apply is null. */
json_t *journal_page(struct journal_reader *reader, struct journal_mark mark, const struct journal_filter *filter,
                     struct problem *problem);

/* One message as on a page, but with its `findings` in full (`code`, `severity`, `clause`, `text`), and with `hex`,
 * `pdu` (null if it cannot be decoded) and `warning` (what a handset would show, or null). JSON null if the mark
 * covers no such message. */
json_t *journal_message(struct journal_reader *reader, struct journal_mark mark, uint64_t id, struct problem *problem);

/* A run or a suite as it was saved, or JSON null. A reset hides none. */
json_t *journal_saved(struct journal_reader *reader, enum shelf shelf, uint64_t id, struct problem *problem);

/* An array of the ids of the latest runs or suites below `before`, lowest first; and, unless `all` is NULL, how many
 * there are below it in all. */
json_t *journal_saved_ids(struct journal_reader *reader, enum shelf shelf, uint64_t before, uint32_t limit,
                          uint64_t *all, struct problem *problem);

/* The same for the runs on which some case's standing may rest. */
json_t *journal_latest_run_ids(struct journal_reader *reader, uint64_t before, struct problem *problem);

/* Opens a journal's file for reading alone, whether or not a simulator has it open, and gives its latest mark and
 * how many records a failing disk has ever kept out of it. */
struct journal_reader *journal_reader_open(const char *path, struct journal_mark *mark, uint64_t *lost,
                                           struct problem *problem);
void journal_reader_close(struct journal_reader *reader);
