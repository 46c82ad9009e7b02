#include "store/retention.h"

#include "store/postings.h"

enum {
    ROW_OCTETS = 256, /* a guess at what a row takes beside its PDU */
    LEAST_TO_SHRINK_BY = 1 << 20,
    MOST_TO_REWRITE = 32 << 20,
};

struct measure {
    const char *pages, *free_pages, *page_size;
};

#define MEASURE(schema)                                                                                                \
    {                                                                                                                  \
        "PRAGMA " schema ".page_count", "PRAGMA " schema ".freelist_count", "PRAGMA " schema ".page_size"              \
    }

static const struct measure whole = MEASURE("main");

static int64_t octets_in_use(struct db *db, const struct measure *measure)
{
    int64_t pages = db_run(db, measure->pages, PLAIN) - db_run(db, measure->free_pages, PLAIN);
    return pages * db_run(db, measure->page_size, PLAIN);
}

#define SHELF(table, column)                                                                                           \
    {                                                                                                                  \
        .separate = "DROP TABLE " table "; ATTACH ':memory:' AS of_" table ";"                                         \
                    "CREATE TABLE of_" table "." table " (id INTEGER PRIMARY KEY, " column " TEXT)",                   \
        .keep_newest =                                                                                                 \
            "DELETE FROM " table " WHERE id <= (SELECT id FROM " table " ORDER BY id DESC LIMIT 1 OFFSET ?)",          \
        .drop_oldest = "DELETE FROM " table " WHERE id = (SELECT min(id) FROM " table ")"                              \
                       " AND id < (SELECT max(id) FROM " table ") RETURNING 1",                                        \
        .measure = MEASURE("of_" table),                                                                               \
    }

static const struct {
    const char *separate, *keep_newest, *drop_oldest;
    struct measure measure;
} shelves[SHELVES] = {[SHELF_RUNS] = SHELF("runs", "run"), [SHELF_SUITES] = SHELF("suites", "suite")};

void retention_separate_shelves(struct db *db)
{
    for (enum shelf shelf = 0; shelf < SHELVES; shelf++)
        db_script(db, shelves[shelf].separate);
}

uint64_t retention_trim_shelf(struct db *db, enum shelf shelf)
{
    db_run(db, shelves[shelf].keep_newest, WITH(JOURNAL_MEMORY_RUNS));
    uint64_t dropped = db->error ? 0 : (uint64_t)sqlite3_changes(db->handle);
    while (octets_in_use(db, &shelves[shelf].measure) > JOURNAL_MEMORY_RUN_OCTETS &&
           db_run(db, shelves[shelf].drop_oldest, PLAIN))
        dropped++;
    return dropped;
}

void retention_correct(struct db *db, uint64_t first, uint64_t last, sim_time step)
{
    if (first <= last)
        db_run(db, "INSERT INTO clock_corrections VALUES (?, ?, ?)", WITH(first, last, step));
}

/* What must be added to the times of a stretch of records. A zeroed one is of no record. */
struct correction {
    uint64_t last;
    sim_time step;
};

/* For ids that only grow. */
static sim_time true_time(struct db *db, struct correction *known, uint64_t id, sim_time time)
{
    if (id > known->last) {
        known->step = db_run(db, "SELECT total(step) FROM clock_corrections WHERE ? BETWEEN first AND last", WITH(id));
        known->last = db_run(db,
                             "SELECT ifnull(min(iif(first > ?1, first - 1, last)), ?2) FROM clock_corrections"
                             " WHERE last >= ?1",
                             WITH(id, INT64_MAX));
    }
    return time + known->step;
}

static bool too_many(const struct journal_options *options, const struct totals *totals)
{
    return (options->retain_messages && totals->messages > options->retain_messages) ||
           (!options->path && totals->records > JOURNAL_MEMORY_RECORDS);
}

static void delete_up_to(struct db *db, uint64_t last)
{
    db_run(db, "DELETE FROM records WHERE id <= ?", WITH(last));
    db_run(db, "DELETE FROM findings WHERE id < ?", WITH((last + 1) * FINDINGS_A_MESSAGE));
    db_run(db, "DELETE FROM clock_steps WHERE record <= ?", WITH(last));
    db_run(db, "DELETE FROM clock_corrections WHERE last <= ?", WITH(last));
    postings_forget(db, last + 1);
}

bool retention_prune(struct db *db, const struct journal_options *options, struct totals *totals, sim_time now,
                     uint64_t settled, uint64_t most)
{
    int64_t excess = options->path ? 0 : octets_in_use(db, &whole) - JOURNAL_MEMORY_OCTETS;
    if (!options->retain && excess <= 0 && !too_many(options, totals))
        return false;
    struct correction correction = {0};
    sim_time expiry = now - options->retain;
    uint64_t last = 0;
    sqlite3_stmt *row = db_query(db, "SELECT id, time, kind, length(octets) FROM records ORDER BY id", PLAIN);
    for (; most && db_step(db, row); most--) {
        uint64_t id = sqlite3_column_int64(row, 0);
        bool expired = options->retain && true_time(db, &correction, id, sqlite3_column_int64(row, 1)) < expiry;
        if (!expired && !too_many(options, totals) && (excess <= 0 || id > settled))
            break;
        last = id;
        totals->records--;
        totals->messages -= sqlite3_column_int(row, 2) <= RECORD_PDU_OUT;
        excess -= sqlite3_column_int64(row, 3) + ROW_OCTETS;
    }
    sqlite3_reset(row);
    if (last)
        delete_up_to(db, last);
    return !most;
}

bool retention_can_shrink(struct db *db)
{
    int64_t used = octets_in_use(db, &whole);
    int64_t unused = db_run(db, whole.free_pages, PLAIN) * db_run(db, whole.page_size, PLAIN);
    return unused > used && unused >= LEAST_TO_SHRINK_BY && used <= MOST_TO_REWRITE;
}
