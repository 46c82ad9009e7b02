#include "store/schema.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mme/record.h"

enum { APPLICATION_ID = 0x4d4d4573 /* "MMEs" */ };

/* Files hold these numbers, so they keep their meanings. */
_Static_assert(RECORD_PDU_IN == 0 && RECORD_PDU_OUT == 1 && RECORD_LINK_UP == 2 && RECORD_LINK_DOWN == 3 &&
                   RECORD_EVENT == 4 && RECORD_NOTE == 5 && RECORD_RULES == 6 && RECORD_RESET == 7,
               "records.kind");
_Static_assert(SBCAP_UNKNOWN == 0 && SBCAP_WRITE_REQUEST == 1 && SBCAP_WRITE_RESPONSE == 2 && SBCAP_STOP_REQUEST == 3 &&
                   SBCAP_STOP_RESPONSE == 4 && SBCAP_ERROR_INDICATION == 5 && SBCAP_WRITE_INDICATION == 6 &&
                   SBCAP_STOP_INDICATION == 7 && SBCAP_RESTART_INDICATION == 8 && SBCAP_FAILURE_INDICATION == 9,
               "records.type");
_Static_assert(ENB_MACRO == 0 && ENB_HOME == 1 && ENB_SHORT == 2 && ENB_LONG == 3, "a learnt cell's kind of eNB");
_Static_assert(GNB_SHORTEST == 4 && GNB_LONGEST == 14 && NR_PLACE == 1 && KEY_TAG_SHIFT == 60, "NR's cells and gNBs");
_Static_assert(RADIO_LTE == 0 && RADIO_NR == 1, "records.radio");

/* For each case, iteration and radio, and each of what runs/standings.c tells apart, the latest run. */
#define NOTE_LATEST_RUNS(which)                                                                                        \
    "INSERT INTO latest_runs SELECT json_array(run ->> 'case', run ->> '$.iteration.number',"                          \
    " ifnull(run ->> 'radio', 'lte'),"                                                                                 \
    " run ->> 'verdict' IN ('pass', 'fail') AND NOT ifnull(run ->> 'rehearsal', 0)), id FROM runs"                     \
    " WHERE " which " AND json_valid(run) ON CONFLICT (name) DO UPDATE SET run = max(run, excluded.run)"

/* Each takes a file from the version that is its index to the next, and a new file goes through them all. A change of
 * format is a new entry at the end; one that has been released never changes. */
static const char *const migrations[] = {
    /* The long columns come last, so that a scan does not read them. `postings` keeps its rowid, so that a search
     * passes through keys alone and not through bitmaps. */
    "CREATE TABLE records (id INTEGER PRIMARY KEY, time INTEGER, kind INTEGER, type INTEGER,"
    " message_identifier INTEGER, serial_number INTEGER, cause INTEGER, association INTEGER, ours INTEGER,"
    " stream INTEGER, ppid INTEGER, request INTEGER, mnc_order INTEGER, findings INTEGER, mme TEXT, peer TEXT,"
    " local TEXT, transport TEXT, rule TEXT, text TEXT, summary TEXT, event TEXT, octets BLOB);"
    "CREATE TABLE findings (id INTEGER PRIMARY KEY, code TEXT, severity TEXT, clause TEXT, text TEXT);"
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, run TEXT);"
    "CREATE TABLE state (part INTEGER, key INTEGER, value BLOB, PRIMARY KEY (part, key)) WITHOUT ROWID;"
    "CREATE TABLE postings (span INTEGER, first INTEGER, term INTEGER, places BLOB,"
    " PRIMARY KEY (span, first, term));"
    "CREATE TABLE clock_steps (record INTEGER PRIMARY KEY);"
    "CREATE TABLE totals (last_record INTEGER, view INTEGER, records INTEGER, messages INTEGER, lost INTEGER,"
    " last_time INTEGER);"
    "INSERT INTO totals VALUES (0, 0, 0, 0, 0, 0);",

    "CREATE TABLE suites (id INTEGER PRIMARY KEY, suite TEXT);"
    "CREATE TABLE clock_corrections (first INTEGER, last INTEGER, step INTEGER);",

    "ALTER TABLE records ADD COLUMN cells INTEGER;"
    "ALTER TABLE records ADD COLUMN delay INTEGER;"
    "ALTER TABLE records ADD COLUMN radio INTEGER;"
    "CREATE TABLE latest_runs (name TEXT PRIMARY KEY, run INTEGER) WITHOUT ROWID;" NOTE_LATEST_RUNS("true") ";",
};

enum { SCHEMA_VERSION = ARRAY_LEN(migrations) };

void schema_note_run(struct db *db, uint64_t id)
{
    db_run(db, NOTE_LATEST_RUNS("id = ?"), WITH(id));
}

struct totals totals_read(struct db *db)
{
    sqlite3_stmt *row = db_query(db, "SELECT last_record, view, records, messages, lost, last_time FROM totals", PLAIN);
    if (!db_step(db, row)) {
        db_check(db, SQLITE_CORRUPT);
        return (struct totals){0};
    }
    return (struct totals){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1), sqlite3_column_int64(row, 2),
                           sqlite3_column_int64(row, 3), sqlite3_column_int64(row, 4), sqlite3_column_int64(row, 5)};
}

void totals_write(struct db *db, const struct totals *totals)
{
    db_run(db, "UPDATE totals SET last_record = ?, view = ?, records = ?, messages = ?, lost = ?, last_time = ?",
           WITH(totals->last_record, totals->view, totals->records, totals->messages, totals->lost, totals->last_time));
}

static bool refuse_foreign(const char *name, struct problem *problem)
{
    return problem_set(problem, "%s is not an mmesim journal, and is left as it is; name another file", name);
}

static bool check_identity(int64_t application, int64_t version, const char *name, struct problem *problem)
{
    if (application != APPLICATION_ID || version < 1)
        return refuse_foreign(name, problem);
    if (version > SCHEMA_VERSION)
        return problem_set(problem, "%s is a journal of version %lld, and this mmesim knows up to %d; use a newer one",
                           name, (long long)version, SCHEMA_VERSION);
    return true;
}

/* SQLite recovers and checkpoints what it opens, so it never sees a file whose header is not ours. */
static bool check_header(int descriptor, const char *name, struct problem *problem)
{
    static const char magic[] = "SQLite format 3";
    enum { VERSION_WORD = 15, APPLICATION_WORD = 17, WORDS = 25 };
    uint32_t header[WORDS];
    ssize_t got = pread(descriptor, header, sizeof header, 0);
    if (got < 0)
        return problem_set(problem, "cannot read the journal %s: %s", name, strerror(errno));
    if (got != sizeof header || memcmp(header, magic, sizeof magic) != 0)
        return refuse_foreign(name, problem);
    return check_identity(ntohl(header[APPLICATION_WORD]), ntohl(header[VERSION_WORD]), name, problem);
}

bool journal_file_open(struct journal_file *file, const char *path, bool writing, struct problem *problem)
{
    int flags = O_CLOEXEC | O_NONBLOCK | O_NOCTTY | (writing ? O_RDWR | O_CREAT : O_RDONLY);
    *file = (struct journal_file){.descriptor = open(path, flags, 0644)};
    struct stat about;
    if (file->descriptor >= 0)
        file->path = realpath(path, NULL);
    if (!file->path || fstat(file->descriptor, &about))
        return problem_set(problem, "cannot open the journal %s: %s", path, strerror(errno));
    if (!S_ISREG(about.st_mode))
        return refuse_foreign(path, problem);
    if (writing && flock(file->descriptor, LOCK_EX | LOCK_NB))
        return errno == EWOULDBLOCK
                   ? problem_set(problem, "%s is in use by another mmesim; stop that one, or name another file", path)
                   : problem_set(problem, "cannot lock the journal %s: %s", path, strerror(errno));
    return (writing && !about.st_size) || check_header(file->descriptor, path, problem);
}

void journal_file_close(struct journal_file *file)
{
    if (file->descriptor >= 0)
        close(file->descriptor);
    free(file->path);
}

bool journal_file_refuse(const struct db *db, const char *name, struct problem *problem)
{
    bool full = db->error == SQLITE_FULL || strstr(db->why, strerror(ENOSPC));
    return problem_set(problem, "cannot open the journal %s: %s%s", name, db->why,
                       full ? "; free 2 MiB on that disk, and --retain-messages can then free more" : "");
}

/* The header may be older than what the write-ahead log holds, so the version is asked for again. 0 is a new file. */
static bool read_version(struct db *db, const char *name, int64_t *version, struct problem *problem)
{
    int64_t application = db_run(db, "PRAGMA application_id", PLAIN);
    *version = db_run(db, "PRAGMA user_version", PLAIN);
    bool empty = !application && !*version && !db_run(db, "SELECT count(*) FROM sqlite_schema", PLAIN);
    if (db->error)
        return journal_file_refuse(db, name, problem);
    return empty || check_identity(application, *version, name, problem);
}

bool schema_upgrade(struct db *db, const char *name, bool sparse, struct problem *problem)
{
    int64_t version;
    if (!read_version(db, name, &version, problem))
        return false;
    if (version == SCHEMA_VERSION)
        return true;
    char stamp[96];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID,
             SCHEMA_VERSION);
    /* A commit writes each page that it touches whole, and touches several however little it holds. */
    db_run(db, sparse ? "PRAGMA page_size = 512" : "PRAGMA page_size = 8192", PLAIN);
    db_begin_write(db);
    while (version < SCHEMA_VERSION)
        db_script(db, migrations[version++]);
    db_script(db, stamp);
    return db_end(db) || journal_file_refuse(db, name, problem);
}

bool schema_check(struct db *db, const char *name, struct problem *problem)
{
    enum { FIRST_WITH_COUNTS = 3 };
    int64_t version;
    if (!read_version(db, name, &version, problem))
        return false;
    if (version && version < FIRST_WITH_COUNTS)
        db_script(db, "PRAGMA temp_store = MEMORY;"
                      "CREATE TEMP VIEW records AS SELECT *, NULL AS cells, NULL AS delay, NULL AS radio"
                      " FROM main.records");
    return version || refuse_foreign(name, problem);
}
