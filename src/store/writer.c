#include "store/writer.h"

#include <stdlib.h>

#include "store/postings.h"
#include "store/retention.h"
#include "store/room.h"
#include "util/clock.h"
#include "util/json.h"
#include "util/members.h"

enum { ROWS_AN_INSERT = 32 };

#define LEAST_CORRECTION SECOND

size_t row_batch_octets(const struct row_batch *batch)
{
    return batch->arena.used + batch->rows.count * sizeof *batch->rows.items;
}

void row_batch_free(struct row_batch *batch)
{
    for (struct row_batch *next; batch; batch = next) {
        next = batch->next;
        vec_free(&batch->rows);
        arena_free(&batch->arena);
        free(batch);
    }
}

/* OR ROLLBACK spares SQLite a journal for undoing the one statement. */
static void compose_insert(struct buf *sql, size_t rows)
{
    buf_add_text(sql, "INSERT OR ROLLBACK INTO records (" ROW_COLUMNS ", octets) VALUES ");
    for (size_t row = 0; row < rows; row++) {
        buf_add_text(sql, row ? ", (?" : "(?");
        for (size_t column = 1; column < ROW_PARAMETERS; column++)
            buf_add_text(sql, ", ?");
        buf_add_text(sql, ")");
    }
}

bool writer_start(struct writer *writer)
{
    compose_insert(&writer->insert_many, ROWS_AN_INSERT);
    compose_insert(&writer->insert_one, 1);
    db_begin_read(&writer->db);
    writer->totals = totals_read(&writer->db);
    writer->first_record = writer->totals.last_record + 1;
    return db_end(&writer->db);
}

static void insert_rows(struct writer *writer, const struct row_batch *batch)
{
    for (size_t done = 0; done < batch->rows.count;) {
        size_t count = batch->rows.count - done >= ROWS_AN_INSERT ? ROWS_AN_INSERT : 1;
        sqlite3_stmt *insert =
            db_query(&writer->db, buf_text(count == 1 ? &writer->insert_one : &writer->insert_many), PLAIN);
        for (size_t i = 0; i < count; i++)
            row_bind(&batch->rows.items[done++], insert, 1 + (int)i * ROW_PARAMETERS);
        db_step(&writer->db, insert);
    }
}

static void insert_findings(struct db *db, const struct row *row)
{
    for (size_t i = 0; i < row->finding_count; i++) {
        sqlite3_stmt *insert =
            db_query(db, "INSERT INTO findings VALUES (?, ?, ?, ?, ?)", WITH(row->id * FINDINGS_A_MESSAGE + i));
        db_bind_text(insert, 2, row->findings[i].code);
        db_bind_text(insert, 3, row->findings[i].severity);
        db_bind_text(insert, 4, row->findings[i].clause);
        db_bind_text(insert, 5, row->findings[i].text);
        db_step(db, insert);
    }
}

/* What a transaction changes in the writer, if it is committed. */
struct draft {
    struct totals totals;
    sim_time shift;
    bool pruning;
};

static struct draft begin_draft(struct writer *writer)
{
    db_begin_write(&writer->db);
    return (struct draft){.totals = writer->totals, .shift = writer->shift, .pruning = writer->pruning};
}

static bool end_write(struct writer *writer)
{
    struct db *db = &writer->db;
    if (!writer->options.path)
        return db_end(db);
    room_claim_pages(db, writer->descriptor);
    if (!db_end(db))
        return false;
    /* A checkpoint that caught up meanwhile has cut the file back to what was committed before. */
    room_claim_pages(db, writer->descriptor);
    return true;
}

static bool commit_draft(struct writer *writer, const struct draft *draft)
{
    totals_write(&writer->db, &draft->totals);
    if (!end_write(writer))
        return false;
    writer->totals = draft->totals;
    writer->shift = draft->shift;
    writer->pruning = draft->pruning;
    return true;
}

/* The clock has this shift from the record after `last` on. */
static void follow_clock(struct writer *writer, struct draft *draft, uint64_t last, sim_time shift)
{
    if (llabs(shift - draft->shift) < LEAST_CORRECTION)
        return;
    retention_correct(&writer->db, writer->first_record, last, shift - draft->shift);
    draft->shift = shift;
}

static void store_batch(struct writer *writer, const struct row_batch *batch, struct draft *draft)
{
    struct totals *totals = &draft->totals;
    insert_rows(writer, batch);
    for (size_t i = 0; i < batch->rows.count; i++) {
        const struct row *row = &batch->rows.items[i];
        insert_findings(&writer->db, row);
        follow_clock(writer, draft, row->id - 1, row->shift);
        if (row->time < totals->last_time)
            db_run(&writer->db, "INSERT INTO clock_steps VALUES (?)", WITH(row->id));
        totals->last_time = row->time;
        totals->messages += row_is_message(row);
    }
    totals->records += batch->rows.count;
}

static void store_change(struct writer *writer, const struct change *change)
{
    struct db *db = &writer->db;
    if (!change->value.len && !change->json) {
        db_run(db,
               change->part == PART_RUNS ? "DELETE FROM runs WHERE id = ?2"
                                         : "DELETE FROM state WHERE part = ? AND key = ?",
               WITH(change->part, change->key));
        return;
    }
    static const char *const shelve[] = {[PART_RUNS] = "REPLACE INTO runs VALUES (?2, CAST(?3 AS TEXT))",
                                         [PART_SUITES] = "REPLACE INTO suites VALUES (?2, CAST(?3 AS TEXT))"};
    const char *sql = shelve[change->part] ? shelve[change->part] : "REPLACE INTO state VALUES (?1, ?2, ?3)";
    sqlite3_stmt *replace = db_query(db, sql, WITH(change->part, change->key));
    struct buf text = {0};
    if (change->json)
        buf_add_json(&text, json_incref(change->json));
    db_bind_octets(replace, 3, change->json ? buf_span(&text) : change->value);
    db_step(db, replace);
    buf_free(&text);
    if (change->part == PART_RUNS && writer->options.path && member_is(change->json, "state", "ended"))
        schema_note_run(db, change->key);
    uint64_t dropped =
        shelve[change->part] && !writer->options.path ? retention_trim_shelf(db, change->part - PART_RUNS) : 0;
    writer->runs_let_go += change->part == PART_RUNS ? dropped : 0;
}

static void prune(struct writer *writer, struct draft *draft, uint64_t most)
{
    sim_time now = clock_now(), shift = day_shift(NEVER);
    follow_clock(writer, draft, draft->totals.last_record, shift);
    draft->pruning =
        retention_prune(&writer->db, &writer->options, &draft->totals, now + shift, writer->totals.last_record, most);
}

bool writer_commit(struct writer *writer, const struct work *work, bool prunes)
{
    struct db *db = &writer->db;
    struct draft draft = begin_draft(writer);
    draft.totals.last_record = work->mark.last;
    draft.totals.view = work->mark.view;
    draft.totals.lost += work->lost;
    for (const struct row_batch *batch = work->batches; batch && !db->error; batch = batch->next)
        store_batch(writer, batch, &draft);
    for (enum part part = PART_CELLS; part < PARTS; part++)
        if (work->changes.cleared[part])
            db_run(db, "DELETE FROM state WHERE part = ?", WITH(part));
    for (size_t i = 0; i < work->changes.all.count; i++)
        store_change(writer, &work->changes.all.items[i]);
    if (prunes) {
        writer->pruning = false; /* a failure is not tried again at once */
        prune(writer, &draft, work->records + PRUNED_AT_ONCE);
    }
    return commit_draft(writer, &draft);
}

bool writer_prune(struct writer *writer, uint64_t most)
{
    struct draft draft = begin_draft(writer);
    prune(writer, &draft, most);
    return commit_draft(writer, &draft);
}

bool writer_index(struct writer *writer, bool thorough)
{
    struct db *db = &writer->db;
    db_begin_read(db);
    bool due = postings_due(db, writer->totals.last_record, thorough);
    if (!db_end(db) || !due)
        return !db->error;
    db_begin_write(db);
    postings_add(db, writer->totals.last_record, thorough);
    return end_write(writer);
}

void writer_free(struct writer *writer)
{
    db_close(&writer->db);
    buf_free(&writer->insert_many);
    buf_free(&writer->insert_one);
}
