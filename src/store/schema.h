/* The journal's tables, and telling a journal from any other file. docs/journal.md describes the format. */
#pragma once

#include "store/db.h"
#include "util/problem.h"

/* A finding's id is that of its message times this, plus its place among the message's findings. */
#define FINDINGS_A_MESSAGE 1000

/* The one row of the table of that name. */
struct totals {
    uint64_t last_record, view;
    uint64_t records, messages, lost;
    int64_t last_time;
};

struct totals totals_read(struct db *db);
void totals_write(struct db *db, const struct totals *totals);

/* A journal's file, held open. Closing it ends every lock that SQLite has on the file in this process, so it comes
 * after the connections. */
struct journal_file {
    char *path; /* absolute, and with no links: SQLite's own files stand beside it */
    int descriptor;
};

/* Opens a file whose header is a journal's. To write, it may also be empty or missing, and becomes ours alone. Changes
 * nothing in it. Call journal_file_close whether or not it fails. */
bool journal_file_open(struct journal_file *file, const char *path, bool writing, struct problem *problem);
void journal_file_close(struct journal_file *file);

/* Gives the error of `db` as the reason why the journal cannot be opened. Returns false. */
bool journal_file_refuse(const struct db *db, const char *name, struct problem *problem);

/* Creates the tables, or migrates them to this release's version, in one transaction. `name` is for the problem,
 * and `sparse` is as in a journal's options. */
bool schema_upgrade(struct db *db, const char *name, bool sparse, struct problem *problem);

/* Fails unless the records can be read as they are, which so far those of every version can. */
bool schema_check(struct db *db, const char *name, struct problem *problem);

/* After a run is stored in a file: keeps `latest_runs` true. */
void schema_note_run(struct db *db, uint64_t id);
