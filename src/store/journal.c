#include "store/journal.h"

#include <string.h>

#include "store/queue.h"
#include "store/retention.h"
#include "store/room.h"
#include "store/state.h"
#include "util/clock.h"

/* A record waits to be handed over, and then to be stored. Once it has waited BEHIND_AFTER in all, no more is read,
 * so a kill loses less than 100 ms of signalling however slow the disk is. */
#define GATHERING (20 * MILLISECOND)
#define BEHIND_AFTER (70 * MILLISECOND)
#define STUCK_AFTER (3 * SECOND)

enum {
    BATCH_OCTETS = 2 << 20,
    BEHIND_OCTETS = 16 << 20,
    BLOCKING_OCTETS = 48 << 20, /* only one request that has very many answers gets this far */
};

struct journal {
    struct journal_file file;
    struct writer writer;
    struct db reading; /* for a file */
    struct journal_reader reader;
    struct queue queue;
    _Atomic uint64_t pauses;

    /* The signalling thread's. */
    struct row_batch *batch; /* or NULL */
    sim_time batch_begun;
    struct changes changes;
    struct row_copier copier;
    struct state_saver saver;
    struct journal_mark mark;
    uint64_t last_saved[SHELVES];
    sim_time due;        /* of the next hand-over, or NEVER */
    sim_time held_since; /* or NEVER */
    bool behind;
};

static bool is_durable(const struct journal *journal)
{
    return journal->file.path;
}

static bool open_tables(struct journal *journal, const char *path, const char *name, struct problem *problem)
{
    struct db *db = &journal->writer.db;
    db_open(db, path, SQLITE_OPEN_READWRITE);
    if (!schema_upgrade(db, name, journal->writer.options.sparse && is_durable(journal), problem))
        return false;
    if (!is_durable(journal))
        retention_separate_shelves(db);
    db_script(db, "PRAGMA secure_delete = OFF; PRAGMA temp_store = MEMORY");
    journal->last_saved[SHELF_RUNS] = db_run(db, "SELECT max(id) FROM runs", PLAIN);
    journal->last_saved[SHELF_SUITES] = db_run(db, "SELECT max(id) FROM suites", PLAIN);
    return (!db->error && writer_start(&journal->writer)) || journal_file_refuse(db, name, problem);
}

static bool open_memory(struct journal *journal, struct problem *problem)
{
    journal->reader.db = &journal->writer.db;
    journal->queue.reader_lock = &journal->reader.lock;
    return open_tables(journal, ":memory:", "in memory", problem);
}

static bool open_file(struct journal *journal, const char *path, struct problem *problem)
{
    struct db *db = &journal->writer.db;
    if (!journal_file_open(&journal->file, path, true, problem) ||
        !open_tables(journal, journal->file.path, path, problem))
        return false;
    journal->writer.descriptor = journal->file.descriptor;
    room_free_parked(journal->file.descriptor);
    db_script(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 134217728;"
                  "PRAGMA cache_size = -8192; SELECT * FROM totals");
    if (db->error)
        return journal_file_refuse(db, path, problem);
    journal->reader.db = &journal->reading;
    db_open(&journal->reading, journal->file.path, SQLITE_OPEN_READONLY);
    if (!schema_check(&journal->reading, path, problem))
        return false;
    struct syncer_host host = queue_syncer_host(&journal->queue);
    journal->queue.syncer = syncer_start(&journal->file, db, &host, problem);
    return journal->queue.syncer;
}

static void journal_free(struct journal *journal)
{
    db_close(&journal->reading);
    writer_free(&journal->writer);
    journal_file_close(&journal->file);
    queue_free(&journal->queue);
    pthread_mutex_destroy(&journal->reader.lock);
    buf_free(&journal->copier.scratch);
    buf_free(&journal->saver.value);
    free(journal);
}

struct journal *journal_open(const struct journal_options *options, struct problem *problem)
{
    /* Counting its memory costs SQLite a lock at every allocation. Once it is in use, this does nothing. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    struct journal *journal = xcalloc(1, sizeof *journal);
    journal->file.descriptor = -1;
    journal->writer.options = *options;
    journal->due = journal->held_since = NEVER;
    pthread_mutex_init(&journal->reader.lock, NULL);
    queue_init(&journal->queue, &journal->writer);
    bool opened = options->path ? open_file(journal, options->path, problem) : open_memory(journal, problem);
    journal->writer.options.path = journal->file.path;
    journal->mark = (struct journal_mark){journal->writer.totals.view, journal->writer.totals.last_record, 0};
    if (!opened || !queue_start(&journal->queue, journal->mark, problem)) {
        if (journal->queue.syncer)
            syncer_stop(journal->queue.syncer);
        journal_free(journal);
        return NULL;
    }
    return journal;
}

static void hand_over(struct journal *journal, sim_time now)
{
    if (!journal->batch && !changes_any(&journal->changes))
        return;
    journal->mark.batch++;
    /* However long this thread has been kept from handing over, that is no sign of a stuck disk. */
    sim_time waited = journal->batch ? earlier(now - journal->batch_begun, BEHIND_AFTER) : 0;
    queue_hand_over(&journal->queue, journal->batch, &journal->changes, journal->mark, now - waited);
    journal->batch = NULL;
}

void journal_close(struct journal *journal, struct sim *sim)
{
    if (sim && is_durable(journal))
        state_save(&journal->saver, sim, NEVER, &journal->changes);
    hand_over(journal, clock_now());
    queue_stop(&journal->queue);
    if (is_durable(journal)) {
        syncer_stop(journal->queue.syncer);
        db_close(&journal->reading);
        /* This leaves one plain file, which can be copied, or read where nothing can be written. With another
         * program reading it fails, and the syncer has put everything in the file all the same. */
        sqlite3_exec(journal->writer.db.handle, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL);
        room_park_reserve(journal->file.descriptor);
    }
    journal_free(journal);
}

uint64_t journal_last_record(const struct journal *journal)
{
    return journal->mark.last;
}

uint64_t journal_last_saved(const struct journal *journal, enum shelf shelf)
{
    return journal->last_saved[shelf];
}

bool journal_resume(struct journal *journal, struct sim *sim, sim_time now, struct problem *problem)
{
    struct changes saved = {0};
    state_load(reader_begin(&journal->reader), &saved);
    bool good = reader_end(&journal->reader, problem) && state_resume(&saved, sim, now, problem);
    changes_free(&saved);
    return good;
}

void journal_record(struct journal *journal, const struct record *record, const struct finding_list *findings)
{
    if (!journal->batch) {
        journal->batch = xcalloc(1, sizeof *journal->batch);
        journal->batch_begun = record->time;
    }
    struct row_batch *batch = journal->batch;
    vec_reserve(&batch->rows, batch->rows.count + 1);
    row_copy(&batch->rows.items[batch->rows.count++], record, findings, &journal->copier, &batch->arena);
    journal->mark.last = record->id;
    journal->due = earlier(journal->due, record->time + GATHERING);
    if (record->kind == RECORD_RESET)
        journal->mark.view = record->id - 1;
    state_notice(&journal->saver, record->kind);

    /* As a rule the next tick takes a full batch, with the state that goes with it. */
    if (row_batch_octets(batch) < BEHIND_OCTETS)
        return;
    hand_over(journal, record->time);
    if (journal->queue.octets >= BLOCKING_OCTETS && !journal->queue.stuck &&
        !queue_wait(&journal->queue, journal->mark, STUCK_AFTER))
        queue_set_stuck(&journal->queue);
}

void journal_save(struct journal *journal, enum shelf shelf, uint64_t id, json_t *value)
{
    changes_put_json(&journal->changes, PART_RUNS + shelf, id, value);
    journal->last_saved[shelf] = id > journal->last_saved[shelf] ? id : journal->last_saved[shelf];
    journal->due = 0;
}

struct journal_mark journal_flush(struct journal *journal, struct sim *sim, sim_time now)
{
    if (is_durable(journal) && state_due(&journal->saver, sim) <= now)
        state_save(&journal->saver, sim, now, &journal->changes);
    hand_over(journal, now);
    journal->due = NEVER;
    return journal->mark;
}

/* Decides whether the host should stop reading, and returns when to look again. */
static sim_time watch_queue(struct journal *journal, sim_time now)
{
    struct queue *queue = &journal->queue;
    sim_time oldest = queue->oldest, since = earlier(oldest, journal->held_since);
    if (oldest <= now - STUCK_AFTER && !queue->stuck && is_durable(journal))
        queue_set_stuck(queue);
    bool late = is_durable(journal) && (oldest <= now - BEHIND_AFTER || journal->held_since != NEVER);
    bool given_up = is_durable(journal) && (queue->stuck || since <= now - STUCK_AFTER);
    bool behind = (late || queue->octets >= BEHIND_OCTETS) && !given_up;
    if (behind && !journal->behind)
        journal->pauses++;
    journal->behind = behind;
    if (behind)
        return now + MILLISECOND;
    return oldest == NEVER || queue->stuck ? NEVER : (oldest > now - BEHIND_AFTER ? oldest : now) + BEHIND_AFTER;
}

sim_time journal_tick(struct journal *journal, struct sim *sim, sim_time now)
{
    sim_time state = is_durable(journal) ? state_due(&journal->saver, sim) : NEVER;
    if (state != NEVER)
        journal->due = earlier(journal->due, (state > now ? state : now) + GATHERING);
    bool held = journal->queue.held;
    if (now >= journal->due || (held && journal->held_since == NEVER) ||
        (journal->batch && row_batch_octets(journal->batch) >= BATCH_OCTETS)) {
        journal_flush(journal, sim, now);
        journal->due = is_durable(journal) ? state_due(&journal->saver, sim) : NEVER;
    }
    journal->held_since = held ? earlier(journal->held_since, now) : NEVER;
    return earlier(journal->due, watch_queue(journal, now));
}

bool journal_is_behind(const struct journal *journal)
{
    return journal->behind;
}

bool journal_wait(struct journal *journal, struct journal_mark mark, sim_time timeout)
{
    return queue_wait(&journal->queue, mark, timeout);
}

struct journal_status journal_status(struct journal *journal)
{
    struct journal_status status = queue_status(&journal->queue);
    status.pauses = journal->pauses;
    return status;
}

struct journal_reader *journal_reader(struct journal *journal)
{
    return &journal->reader;
}
