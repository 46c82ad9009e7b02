/* The journal: every record in SQLite, and the state that a restart resumes from.
 *
 * The signalling thread gathers records in a batch, with no lock and no system call. journal_tick hands the batch to
 * the store thread together with what has changed in the simulator, and the two are committed as one.
 *
 * To read, call journal_flush on the signalling thread. On another thread, wait for the mark that it returns, and give
 * that mark to the functions of store/read.h or store/export.h. */
#pragma once

#include "mme/sim.h"

struct finding_list;

enum {
    /* A journal in memory keeps no more than this. */
    JOURNAL_MEMORY_RECORDS = 100000,
    JOURNAL_MEMORY_OCTETS = 64 << 20,
    JOURNAL_MEMORY_RUNS = 1000, /* this and the next hold for runs, and apart from those for suites */
    JOURNAL_MEMORY_RUN_OCTETS = 256 << 20,
};

struct journal_options {
    const char *path;         /* NULL: in memory */
    sim_time retain;          /* older records go; 0 for no limit */
    uint32_t retain_messages; /* only the newest so many stay; 0 for no limit */
    bool sparse;              /* most commits will hold a few records, so a new file gets small pages */
};

/* What the judge leaves in the journal, as JSON objects under ids of their own. */
enum shelf { SHELF_RUNS, SHELF_SUITES, SHELVES };

struct journal;

/* Opens or creates the journal, and starts its threads. Returns NULL, with the file untouched, if that is not a
 * journal, is of a newer version, or is in use. */
struct journal *journal_open(const struct journal_options *options, struct problem *problem);

/* Stores what is waiting, and frees the journal; no read may be under way. With `sim`, its last changes are stored
 * too. Pass NULL if it never served: the state in the file then stays as it was. */
void journal_close(struct journal *journal, struct sim *sim);

/*
 * On the signalling thread.
 */

/* The highest ids so far, from before a restart too. Give the first to sim_new, and number on from the second. */
uint64_t journal_last_record(const struct journal *journal);
uint64_t journal_last_saved(const struct journal *journal, enum shelf shelf);

/* Puts the saved broadcasts, failed and learnt cells and rules into a new simulator, before any journal_tick. A
 * RECORD_NOTE says what was resumed, and others what no longer fits. Fails if the saved state cannot be read. */
bool journal_resume(struct journal *journal, struct sim *sim, sim_time now, struct problem *problem);

/* Copies the record. `findings` may be NULL. */
void journal_record(struct journal *journal, const struct record *record, const struct finding_list *findings);

/* Keeps a run or a suite, in place of any with that id. The writer shares `value`, so it must not change afterwards.
 * With NULL a run is deleted. */
void journal_save(struct journal *journal, enum shelf shelf, uint64_t id, json_t *value);

/* Call this after every call, or burst of calls, that may have changed the simulator or the journal (never from a
 * callback of the simulator), and again by the time that it returns, which may be NEVER. It costs a few comparisons
 * except when a checkpoint is due, which is about every 20 ms while things change. */
sim_time journal_tick(struct journal *journal, struct sim *sim, sim_time now);

/* Whether the host should leave SCTP unread for now, as of the last journal_tick. While it should, journal_tick asks
 * to be called every millisecond. */
bool journal_is_behind(const struct journal *journal);

/* A moment in the journal. A read at a mark sees the records with ids above `view`, up to `last`. */
struct journal_mark {
    uint64_t view; /* the id of the latest reset, less one; 0 shows what came before it too */
    uint64_t last;
    uint64_t batch;
};

/* Hands over at once what is waiting, and returns the mark that covers it. It does not wait. */
struct journal_mark journal_flush(struct journal *journal, struct sim *sim, sim_time now);

/*
 * On any thread.
 */

/* Waits until all that `mark` covers has been stored, or counted as lost: a fraction of a millisecond, unless the disk
 * is slow. Returns false once `timeout` has passed. A timeout of 0 only asks. */
bool journal_wait(struct journal *journal, struct journal_mark mark, sim_time timeout);

struct journal_status {
    bool durable;               /* in a file */
    bool failing;               /* the disk is full, gives errors or does not answer */
    char error[160];            /* why, while it is failing */
    uint64_t records, messages; /* held now, in every view; the messages are among the records */
    uint64_t stored, lost;      /* records, since the journal was opened */
    uint64_t queued_octets;     /* handed over, and not yet stored */
    uint64_t runs_let_go;       /* by a journal in memory, past its limits */
    uint64_t pauses;            /* times that it has fallen behind */
};

struct journal_status journal_status(struct journal *journal);

/* For store/read.h and store/export.h. It belongs to the journal. */
struct journal_reader *journal_reader(struct journal *journal);
