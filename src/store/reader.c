#include "store/reader.h"

#include "store/postings.h"
#include "store/read.h"
#include "store/schema.h"

/* What one scan copies out, unless a single row is larger. */
enum { PAGE_OCTETS = 16 << 20, CHUNK_OCTETS = 256 << 10 };

#define MATCHING                                                                                                       \
    "SELECT " ROW_COLUMNS ", CASE WHEN ?3 THEN octets END, length(octets) FROM records AS r"                           \
    " WHERE id >= ?1 AND id < ?2 AND (?9 OR (kind > 1) = ?4) AND (?5 < 0 OR serial_number = ?5)"                       \
    " AND (?6 < 0 OR message_identifier = ?6) AND (?7 < 0 OR type = ?7) AND (?8 < 0 OR kind = ?8)"                     \
    " AND (?11 < 0 OR kind <= 1 AND ifnull(radio, 0) = ?11)"                                                           \
    " AND (?12 IS NULL OR rule = ?12) AND (?13 IS NULL OR mme = ?13) AND (?14 IS NULL OR peer = ?14)"                  \
    " AND (?15 IS NULL OR substr(peer, 1, length(?15)) = ?15)"                                                         \
    " AND (NOT ?9 OR findings AND EXISTS (SELECT 1 FROM findings AS f WHERE f.id >= r.id * ?10"                        \
    " AND f.id < (r.id + 1) * ?10 AND (?16 IS NULL OR code = ?16) AND (?17 IS NULL OR severity = ?17)))"

struct db *reader_begin(struct journal_reader *reader)
{
    pthread_mutex_lock(&reader->lock);
    db_begin_read(reader->db);
    return reader->db;
}

bool reader_end(struct journal_reader *reader, struct problem *problem)
{
    bool good = db_end(reader->db) || problem_set(problem, "cannot read the journal: %s", reader->db->why);
    pthread_mutex_unlock(&reader->lock);
    return good;
}

static sqlite3_stmt *prepare_filter(struct db *db, const struct journal_filter *filter, bool with_octets)
{
    struct db_numbers numbers =
        WITH(0, 0, with_octets, filter->list == JOURNAL_EVENTS, filter->serial_number, filter->message_identifier,
             filter->type, filter->kind, filter->list == JOURNAL_FINDINGS, FINDINGS_A_MESSAGE, filter->radio);
    sqlite3_stmt *select =
        db_query(db, filter->newest ? MATCHING " ORDER BY id DESC" : MATCHING " ORDER BY id", numbers);
    const char *texts[] = {filter->rule,      filter->mme,  filter->peer.text,
                           filter->host.text, filter->code, filter->severity};
    for (size_t i = 0; i < ARRAY_LEN(texts); i++)
        db_bind_text(select, (int)(numbers.count + 1 + i), *texts[i] ? texts[i] : NULL);
    return select;
}

/* The first id of a range in time order whose record is not before `time`. */
static uint64_t find_time(struct db *db, struct id_range range, sim_time time)
{
    while (range.first < range.end) {
        uint64_t middle = range.first + (range.end - range.first) / 2;
        if (db_run(db, "SELECT time < ? FROM records WHERE id >= ? AND id < ? ORDER BY id LIMIT 1",
                   WITH(time, middle, range.end)))
            range.first = middle + 1;
        else
            range.end = middle;
    }
    return range.first;
}

/* Takes, from the near end of `left`, a stretch through which the clock was never set back. */
static struct id_range take_stretch(struct db *db, struct id_range *left, bool backwards)
{
    struct id_range stretch = *left;
    uint64_t step = db_run(db,
                           backwards ? "SELECT max(record) FROM clock_steps WHERE record > ? AND record < ?"
                                     : "SELECT min(record) FROM clock_steps WHERE record > ? AND record < ?",
                           WITH(left->first, left->end));
    if (!step)
        left->first = left->end;
    else if (backwards)
        stretch.first = left->end = step;
    else
        stretch.end = left->first = step;
    return stretch;
}

static void scan_range(struct db *db, const struct journal_filter *filter, struct id_range within, struct scan *scan)
{
    sqlite3_stmt *select = prepare_filter(db, filter, scan->with_octets);
    struct candidates candidates;
    candidates_start(&candidates, db, filter, within, filter->newest);
    for (struct id_range range; !scan->cut_short && candidates_next(&candidates, &range);) {
        sqlite3_reset(select);
        sqlite3_bind_int64(select, 1, (int64_t)range.first);
        sqlite3_bind_int64(select, 2, (int64_t)range.end);
        while (!scan->cut_short && db_step(db, select)) {
            vec_reserve(&scan->rows, scan->rows.count + 1);
            row_read(&scan->rows.items[scan->rows.count++], db, select, &scan->arena);
            scan->cut_short =
                scan->rows.count >= scan->limit || scan->arena.used >= (scan->with_octets ? CHUNK_OCTETS : PAGE_OCTETS);
        }
    }
}

static uint64_t larger(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* The ids that are stored, that the mark covers and that the filter allows. */
static struct id_range find_bounds(struct db *db, struct journal_mark mark, const struct journal_filter *filter,
                                   uint64_t after)
{
    uint64_t newest = db_run(db, "SELECT max(id) FROM records", PLAIN);
    struct id_range range = {larger(after, filter->every_view ? 0 : mark.view) + 1,
                             (mark.last < newest ? mark.last : newest) + 1};
    range.first = larger(range.first, db_run(db, "SELECT min(id) FROM records", PLAIN));
    if (filter->before && filter->before < range.end)
        range.end = filter->before;
    if (filter->message) {
        range.first = larger(range.first, filter->message);
        range.end = filter->message < range.end ? filter->message + 1 : 0;
    }
    return range;
}

bool reader_scan(struct journal_reader *reader, struct journal_mark mark, const struct journal_filter *filter,
                 struct scan *scan, struct problem *problem)
{
    scan->rows.count = 0;
    scan->cut_short = false;
    arena_reset(&scan->arena);
    struct db *db = reader_begin(reader);
    struct id_range left = find_bounds(db, mark, filter, scan->after);
    while (left.first < left.end && !scan->cut_short) {
        struct id_range stretch = take_stretch(db, &left, filter->newest);
        if (filter->since != FILTER_ANY)
            stretch.first = find_time(db, stretch, filter->since);
        if (filter->until != FILTER_ANY)
            stretch.end = find_time(db, stretch, filter->until);
        scan_range(db, filter, stretch, scan);
    }
    return reader_end(reader, problem);
}

void scan_free(struct scan *scan)
{
    vec_free(&scan->rows);
    arena_free(&scan->arena);
}

/* A reader with a file and a connection of its own. */
struct file_reader {
    struct journal_reader reader;
    struct journal_file file;
    struct db db;
};

/* A kill during a migration leaves a change half made, and only a connection that may write can undo it. */
static bool undo_half_made_change(struct file_reader *own, const char *name, struct problem *problem)
{
    struct db *db = &own->db;
    db_open(db, own->file.path, SQLITE_OPEN_READONLY);
    db_run(db, "PRAGMA user_version", PLAIN);
    bool half_made = sqlite3_extended_errcode(db->handle) == SQLITE_READONLY_ROLLBACK;
    db_close(db);
    if (!half_made)
        return true;
    db_open(db, own->file.path, SQLITE_OPEN_READWRITE);
    db_run(db, "PRAGMA user_version", PLAIN);
    bool undone =
        !db->error || problem_set(problem,
                                  "%s has a change that was cut off, and it cannot be undone here: %s; copy that file "
                                  "and %s-journal to a folder in which you can write, and use the copy",
                                  name, db->why, name);
    db_close(db);
    return undone;
}

struct journal_reader *journal_reader_open(const char *path, struct journal_mark *mark, uint64_t *lost,
                                           struct problem *problem)
{
    struct file_reader *own = xcalloc(1, sizeof *own);
    own->reader.db = &own->db;
    pthread_mutex_init(&own->reader.lock, NULL);
    bool good = journal_file_open(&own->file, path, false, problem) && undo_half_made_change(own, path, problem);
    if (good) {
        db_open(&own->db, own->file.path, SQLITE_OPEN_READONLY);
        good = schema_check(&own->db, path, problem);
    }
    if (good) {
        struct totals totals = totals_read(reader_begin(&own->reader));
        *mark = (struct journal_mark){.view = totals.view, .last = totals.last_record};
        *lost = totals.lost;
        good = reader_end(&own->reader, problem);
    }
    if (good)
        return &own->reader;
    journal_reader_close(&own->reader);
    return NULL;
}

void journal_reader_close(struct journal_reader *reader)
{
    struct file_reader *own = (struct file_reader *)reader;
    db_close(&own->db);
    journal_file_close(&own->file);
    pthread_mutex_destroy(&reader->lock);
    free(own);
}
