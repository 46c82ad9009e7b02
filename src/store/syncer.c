#include "store/syncer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "store/checkpoint.h"
#include "store/room.h"
#include "util/clock.h"
#include "util/thread.h"

/* Of the log. */
enum { CHECKPOINT_KIB = 8 << 10, RESTART_KIB = 64 << 10 };

struct syncer {
    struct db *writer;
    struct syncer_host host;
    int file, log;
    int page_octets;
    pthread_t thread;
    sim_time futile_until; /* the writer's: the log is not emptied again before this, or the next commit */

    pthread_mutex_t checkpoint_lock;
    struct checkpointer checkpointer;

    pthread_mutex_t lock;
    pthread_cond_t wake;
    int kib;   /* in the log, as are the next two */
    int fresh; /* added since the last checkpoint began */
    int restart_at;
    bool dirty, stopping;
};

/* With the lock held: whether commits have outrun the disk by so much that they must wait for it. */
static bool is_outrun(const struct syncer *syncer)
{
    return syncer->kib >= syncer->restart_at + RESTART_KIB;
}

static int on_commit(void *context, sqlite3 *handle, const char *name, int frames)
{
    (void)handle, (void)name;
    struct syncer *syncer = context;
    int kib = (int)((int64_t)frames * syncer->page_octets >> 10);
    syncer->futile_until = 0;
    pthread_mutex_lock(&syncer->lock);
    syncer->fresh += kib > syncer->kib ? kib - syncer->kib : kib;
    syncer->kib = kib;
    if (kib < RESTART_KIB)
        syncer->restart_at = RESTART_KIB;
    if (is_outrun(syncer))
        syncer->host.hold(syncer->host.context, true);
    if (!syncer->dirty || syncer->fresh >= CHECKPOINT_KIB)
        pthread_cond_signal(&syncer->wake);
    syncer->dirty = true;
    pthread_mutex_unlock(&syncer->lock);
    return SQLITE_OK;
}

static void sync_file(struct syncer *syncer, int descriptor)
{
    if (!fdatasync(descriptor))
        return;
    char why[128];
    snprintf(why, sizeof why, "cannot sync: %s", strerror(errno));
    syncer->host.fail(syncer->host.context, why);
}

static bool checkpoint(struct syncer *syncer, bool (*how)(struct checkpointer *checkpointer))
{
    const struct db *db = &syncer->checkpointer.db;
    pthread_mutex_lock(&syncer->checkpoint_lock);
    bool done = how(&syncer->checkpointer);
    if (db->error && db->error != SQLITE_BUSY)
        syncer->host.fail(syncer->host.context, db->why);
    pthread_mutex_unlock(&syncer->checkpoint_lock);
    return done;
}

/* Under steady load no checkpoint ever catches up with the writer, so the log would grow for ever. */
static void restart_log(struct syncer *syncer)
{
    syncer->host.hold(syncer->host.context, true);
    if (checkpoint(syncer, checkpoint_some))
        checkpoint(syncer, checkpoint_and_restart);
}

static void *run(void *context)
{
    struct syncer *syncer = context;
    pthread_mutex_lock(&syncer->lock);
    for (;;) {
        while (!syncer->dirty && !syncer->stopping)
            pthread_cond_wait(&syncer->wake, &syncer->lock);
        sim_time due = clock_now() + SECOND;
        while (syncer->fresh < CHECKPOINT_KIB && !syncer->stopping &&
               cond_wait_until(&syncer->wake, &syncer->lock, due))
            continue;
        if (syncer->stopping)
            break;
        bool moves = syncer->fresh >= CHECKPOINT_KIB;
        syncer->fresh = moves ? 0 : syncer->fresh;
        syncer->dirty = false;
        pthread_mutex_unlock(&syncer->lock);

        sync_file(syncer, syncer->log);
        /* SQLite syncs the file only after a checkpoint that catches up, which would leave it all to the hold. */
        if (moves && checkpoint(syncer, checkpoint_some))
            sync_file(syncer, syncer->file);
        pthread_mutex_lock(&syncer->lock);
        if (syncer->kib >= syncer->restart_at) {
            /* Another program's long read can prevent it, and must not cost a hold at every pass. */
            syncer->restart_at = syncer->kib + RESTART_KIB;
            pthread_mutex_unlock(&syncer->lock);
            restart_log(syncer);
            pthread_mutex_lock(&syncer->lock);
        }
        syncer->host.hold(syncer->host.context, is_outrun(syncer));
    }
    pthread_mutex_unlock(&syncer->lock);
    return NULL;
}

static void syncer_free(struct syncer *syncer)
{
    if (syncer->log >= 0)
        close(syncer->log);
    checkpointer_close(&syncer->checkpointer);
    pthread_cond_destroy(&syncer->wake);
    pthread_mutex_destroy(&syncer->lock);
    pthread_mutex_destroy(&syncer->checkpoint_lock);
    free(syncer);
}

static bool open_log(struct syncer *syncer, const char *path, struct problem *problem)
{
    const struct db *db = &syncer->checkpointer.db;
    if (checkpointer_open(&syncer->checkpointer, path))
        syncer->log = open(sqlite3_filename_wal(sqlite3_db_filename(db->handle, "main")), O_RDWR | O_CLOEXEC);
    return syncer->log >= 0 || problem_set(problem, "cannot open the write-ahead log of the journal %s: %s", path,
                                           db->error ? db->why : strerror(errno));
}

struct syncer *syncer_start(const struct journal_file *file, struct db *writer, const struct syncer_host *host,
                            struct problem *problem)
{
    struct syncer *syncer = xmalloc(sizeof *syncer);
    *syncer = (struct syncer){.writer = writer, .host = *host, .file = file->descriptor, .log = -1};
    syncer->restart_at = RESTART_KIB;
    syncer->page_octets = (int)db_run(writer, "PRAGMA page_size", PLAIN);
    pthread_mutex_init(&syncer->lock, NULL);
    pthread_mutex_init(&syncer->checkpoint_lock, NULL);
    pthread_cond_init(&syncer->wake, NULL);
    if (!open_log(syncer, file->path, problem) || !thread_start(&syncer->thread, "sync", run, syncer, problem)) {
        syncer_free(syncer);
        return NULL;
    }
    room_reserve_log(syncer->log);
    sqlite3_wal_hook(writer->handle, on_commit, syncer);
    return syncer;
}

bool syncer_empty_log(struct syncer *syncer)
{
    if (clock_now() < syncer->futile_until)
        return false;
    bool emptied = checkpoint(syncer, checkpoint_and_shorten);
    room_reserve_log(syncer->log);
    syncer->futile_until = clock_now() + SECOND;
    return emptied;
}

void syncer_stop(struct syncer *syncer)
{
    pthread_mutex_lock(&syncer->lock);
    syncer->stopping = true;
    pthread_cond_signal(&syncer->wake);
    pthread_mutex_unlock(&syncer->lock);
    pthread_join(syncer->thread, NULL);
    checkpoint(syncer, checkpoint_all);
    sqlite3_wal_hook(syncer->writer->handle, NULL, NULL);
    syncer_free(syncer);
}
