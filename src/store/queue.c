#include "store/queue.h"

#include <inttypes.h>
#include <stdio.h>

#include "store/retention.h"
#include "util/clock.h"
#include "util/log.h"
#include "util/thread.h"

enum {
    STUCK_OCTETS = 32 << 20, /* what is kept for a disk that does not answer */
    BUSY_RECORDS = 256,      /* a transaction of more than this means load, and the finer index can wait */
};

#define IDLE_AFTER (100 * MILLISECOND)
#define RECOVERY SECOND /* with no failure, before the disk counts as working again */
#define COMPLAINT_GAP (10 * SECOND)

/* With the lock held. */
static void note_failure(struct queue *queue, const char *why, uint64_t lost)
{
    sim_time now = clock_now();
    bool news = !queue->status.failing || (lost && now >= queue->quiet_until);
    queue->status.failing = true;
    queue->status.lost += lost;
    queue->failed_at = now;
    snprintf(queue->status.error, sizeof queue->status.error, "%s", why);
    if (!news)
        return;
    queue->quiet_until = lost ? now + COMPLAINT_GAP : now;
    log_error("the journal cannot be written: %s; the MMEs go on answering; records not stored so far: %" PRIu64, why,
              queue->status.lost);
}

/* With the lock held. Room for a small write proves little, so only stored records are a sign of health. */
static void note_success(struct queue *queue, uint64_t stored)
{
    queue->status.stored += stored;
    queue->status.runs_let_go = queue->writer->runs_let_go;
    queue->status.records = queue->writer->totals.records;
    queue->status.messages = queue->writer->totals.messages;
    if (!queue->status.failing || !stored || clock_now() < queue->failed_at + RECOVERY)
        return;
    queue->status.failing = false;
    queue->status.error[0] = '\0';
    log_warning("the journal is being written again; records not stored: %" PRIu64, queue->status.lost);
}

static void lock_readers(struct queue *queue, int (*action)(pthread_mutex_t *))
{
    if (queue->reader_lock)
        action(queue->reader_lock);
}

static bool has_retention(const struct queue *queue)
{
    return queue->writer->options.retain || queue->writer->options.retain_messages;
}

/* Whether the writer's error may be for want of room. */
static bool is_cramped(const struct queue *queue)
{
    return queue->syncer && queue->writer->db.error != SQLITE_BUSY;
}

/* After a failure: deletes what retention allows, in a step that the log has room for, and tries the work again. */
static bool commit_in_little_room(struct queue *queue, const struct work *work)
{
    if (!syncer_empty_log(queue->syncer) && !has_retention(queue))
        return false;
    for (uint64_t most = PRUNED_AT_ONCE; has_retention(queue) && most && is_cramped(queue); most /= 4)
        if (writer_prune(queue->writer, most))
            break;
    syncer_empty_log(queue->syncer);
    bool stored = writer_commit(queue->writer, work, false);
    /* The retention has yet to make up for these records, even if no others follow. */
    queue->writer->pruning |= stored && work->records && has_retention(queue);
    return stored;
}

/* With the lock held, which it lets go meanwhile. Another program's write lock is waited out, as a slow disk is. */
static bool commit(struct queue *queue, const struct work *work)
{
    bool stored, last_try;
    do {
        last_try = queue->stopping;
        pthread_mutex_unlock(&queue->lock);
        lock_readers(queue, pthread_mutex_lock);
        stored = writer_commit(queue->writer, work, true) || (is_cramped(queue) && commit_in_little_room(queue, work));
        lock_readers(queue, pthread_mutex_unlock);
        pthread_mutex_lock(&queue->lock);
    } while (!stored && queue->syncer && queue->writer->db.error == SQLITE_BUSY && !last_try);
    return stored;
}

/* With the lock held. Stores all that is queued, and returns how many records that was. */
static uint64_t store_queued(struct queue *queue)
{
    struct work work = {.batches = queue->first, .mark = queue->handed};
    work.lost = queue->status.lost - queue->lost_in_file;
    size_t octets = 0;
    changes_merge(&work.changes, &queue->changes);
    queue->first = NULL;
    queue->end = &queue->first;
    queue->first_handed = NEVER;
    for (const struct row_batch *batch = work.batches; batch; batch = batch->next) {
        work.records += batch->rows.count;
        octets += row_batch_octets(batch);
    }

    if (commit(queue, &work)) {
        queue->lost_in_file += work.lost;
        note_success(queue, work.records);
    } else {
        note_failure(queue, queue->syncer ? queue->writer->db.why : "out of memory", work.records);
        changes_merge(&work.changes, &queue->changes);
        changes_merge(&queue->changes, &work.changes);
    }
    queue->octets -= octets;
    queue->oldest = queue->first_handed;
    queue->stuck = false;
    queue->settled = work.mark.batch;
    pthread_cond_broadcast(&queue->progress);

    pthread_mutex_unlock(&queue->lock);
    row_batch_free(work.batches);
    changes_free(&work.changes);
    pthread_mutex_lock(&queue->lock);
    return work.records;
}

/* With the lock held. A failure here loses nothing, and is tried again. */
static void update_index(struct queue *queue, bool thorough)
{
    if (queue->status.failing)
        return;
    pthread_mutex_unlock(&queue->lock);
    lock_readers(queue, pthread_mutex_lock);
    bool indexed = writer_index(queue->writer, thorough) ||
                   (is_cramped(queue) && syncer_empty_log(queue->syncer) && writer_index(queue->writer, thorough));
    lock_readers(queue, pthread_mutex_unlock);
    pthread_mutex_lock(&queue->lock);
    if (!indexed && is_cramped(queue))
        note_failure(queue, queue->writer->db.why, 0);
}

/* With the lock held. Gives the disk back the room that retention has freed. A failure leaves the file as it is. */
static void shrink_file(struct queue *queue)
{
    struct db *db = &queue->writer->db;
    pthread_mutex_unlock(&queue->lock);
    db_begin_read(db);
    bool worth_it = retention_can_shrink(db);
    if (db_end(db) && worth_it) {
        syncer_empty_log(queue->syncer);
        db_script(db, "VACUUM");
        syncer_empty_log(queue->syncer);
    }
    pthread_mutex_lock(&queue->lock);
}

/* When to work although nothing new has come: for retention, the index, or what a failure has left. */
static sim_time next_chore(const struct queue *queue, bool thorough)
{
    if (queue->writer->pruning)
        return 0;
    if (!thorough)
        return clock_now() + IDLE_AFTER;
    bool owes = changes_any(&queue->changes) || queue->lost_in_file != queue->status.lost;
    return owes || queue->writer->options.retain ? clock_now() + SECOND : NEVER;
}

static void *run(void *context)
{
    struct queue *queue = context;
    pthread_mutex_lock(&queue->lock);
    bool may_shrink = queue->syncer && has_retention(queue); /* once, when the backlog from before has gone */
    for (sim_time chore = 0;;) {
        while (queue->first_handed == NEVER && !queue->stopping && cond_wait_until(&queue->wake, &queue->lock, chore))
            continue;
        bool last = queue->stopping;
        bool thorough = store_queued(queue) <= BUSY_RECORDS || last;
        if (may_shrink && !queue->writer->pruning && !queue->writer->db.error) {
            shrink_file(queue);
            may_shrink = false;
        }
        update_index(queue, thorough);
        if (last)
            break;
        chore = next_chore(queue, thorough);
    }
    if (queue->status.lost)
        log_error("the journal closes; records not stored: %" PRIu64, queue->status.lost);
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

void queue_init(struct queue *queue, struct writer *writer)
{
    queue->writer = writer;
    queue->end = &queue->first;
    queue->oldest = queue->first_handed = NEVER;
    pthread_mutex_init(&queue->lock, NULL);
    pthread_cond_init(&queue->wake, NULL);
    pthread_cond_init(&queue->progress, NULL);
}

static void on_hold(void *context, bool held)
{
    struct queue *queue = context;
    queue->held = held;
}

static void on_sync_failure(void *context, const char *why)
{
    struct queue *queue = context;
    pthread_mutex_lock(&queue->lock);
    note_failure(queue, why, 0);
    pthread_mutex_unlock(&queue->lock);
}

struct syncer_host queue_syncer_host(struct queue *queue)
{
    return (struct syncer_host){queue, on_hold, on_sync_failure};
}

bool queue_start(struct queue *queue, struct journal_mark mark, struct problem *problem)
{
    const struct totals *totals = &queue->writer->totals;
    queue->handed = mark;
    queue->status =
        (struct journal_status){.durable = queue->syncer, .records = totals->records, .messages = totals->messages};
    return thread_start(&queue->thread, "store", run, queue, problem);
}

static const char no_answer[] = "the disk does not answer, or another program has locked the file";

void queue_hand_over(struct queue *queue, struct row_batch *batch, struct changes *changes, struct journal_mark mark,
                     sim_time since)
{
    pthread_mutex_lock(&queue->lock);
    if (batch && queue->stuck && queue->octets >= STUCK_OCTETS) {
        note_failure(queue, no_answer, batch->rows.count);
        row_batch_free(batch);
    } else if (batch) {
        queue->octets += row_batch_octets(batch);
        *queue->end = batch;
        queue->end = &batch->next;
    }
    changes_merge(&queue->changes, changes);
    queue->handed = mark;
    queue->first_handed = earlier(queue->first_handed, since);
    queue->oldest = earlier(queue->oldest, since);
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->wake);
}

void queue_set_stuck(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->stuck = true;
    note_failure(queue, no_answer, 0);
    pthread_mutex_unlock(&queue->lock);
}

bool queue_wait(struct queue *queue, struct journal_mark mark, sim_time timeout)
{
    sim_time deadline = clock_now() + earlier(timeout, LONGEST_DURATION);
    pthread_mutex_lock(&queue->lock);
    while (queue->settled < mark.batch && cond_wait_until(&queue->progress, &queue->lock, deadline))
        continue;
    bool settled = queue->settled >= mark.batch;
    pthread_mutex_unlock(&queue->lock);
    return settled;
}

struct journal_status queue_status(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    struct journal_status status = queue->status;
    status.queued_octets = queue->octets;
    pthread_mutex_unlock(&queue->lock);
    return status;
}

void queue_stop(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->stopping = true;
    pthread_cond_signal(&queue->wake);
    pthread_mutex_unlock(&queue->lock);
    pthread_join(queue->thread, NULL);
}

void queue_free(struct queue *queue)
{
    changes_free(&queue->changes);
    pthread_cond_destroy(&queue->wake);
    pthread_cond_destroy(&queue->progress);
    pthread_mutex_destroy(&queue->lock);
}
