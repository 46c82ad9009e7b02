#include "store/read.h"

#include <string.h>

#include "store/item.h"
#include "store/reader.h"
#include "store/schema.h"

static json_t *make_page(json_t *items, json_t *next)
{
    return json_pack("{so sO?}", "items", items, "next", next);
}

static bool allows(const char *wanted, const char *text)
{
    return !*wanted || (text && !strcmp(wanted, text));
}

static void add_items(json_t *items, const struct row *row, const struct journal_filter *filter)
{
    if (filter->list != JOURNAL_FINDINGS) {
        json_array_append_new(items, row_item(row));
        return;
    }
    for (size_t i = 0; i < row->finding_count; i++)
        if (row->id * FINDINGS_A_MESSAGE + i > filter->after && allows(filter->code, row->findings[i].code) &&
            allows(filter->severity, row->findings[i].severity))
            json_array_append_new(items, row_finding_item(row, i));
}

json_t *journal_page(struct journal_reader *reader, struct journal_mark mark, const struct journal_filter *filter,
                     struct problem *problem)
{
    /* One row more tells whether there is a next page. The message that holds a cursor of findings may add none. */
    struct scan scan = {.after = filter->after, .limit = filter->limit + 1};
    if (filter->list == JOURNAL_FINDINGS) {
        uint64_t message = filter->after / FINDINGS_A_MESSAGE;
        scan.after = message ? message - 1 : 0;
        scan.limit++;
    }
    json_t *page = NULL;
    if (reader_scan(reader, mark, filter, &scan, problem)) {
        json_t *items = json_array();
        for (size_t i = 0; i < scan.rows.count; i++)
            add_items(items, &scan.rows.items[filter->newest ? scan.rows.count - 1 - i : i], filter);
        bool more = !filter->newest && (scan.cut_short || json_array_size(items) > filter->limit);
        while (json_array_size(items) > filter->limit)
            json_array_remove(items, filter->newest ? 0 : json_array_size(items) - 1);
        page = make_page(items, more ? json_object_get(json_array_get(items, json_array_size(items) - 1), "id") : NULL);
    }
    scan_free(&scan);
    return page;
}

json_t *journal_message(struct journal_reader *reader, struct journal_mark mark, uint64_t id, struct problem *problem)
{
    if (!id)
        return json_null();
    struct journal_filter filter = journal_filter_all(JOURNAL_MESSAGES);
    filter.message = id;
    struct scan scan = {.limit = 1, .with_octets = true};
    json_t *message = NULL;
    if (reader_scan(reader, mark, &filter, &scan, problem))
        message = scan.rows.count ? row_detail(scan.rows.items) : json_null();
    scan_free(&scan);
    return message;
}

json_t *journal_saved(struct journal_reader *reader, enum shelf shelf, uint64_t id, struct problem *problem)
{
    static const char *const select[] = {
        [SHELF_RUNS] = "SELECT run FROM runs WHERE id = ?", [SHELF_SUITES] = "SELECT suite FROM suites WHERE id = ?"};
    struct db *db = reader_begin(reader);
    sqlite3_stmt *row = db_query(db, select[shelf], WITH(id));
    json_t *saved = json_null();
    if (db_step(db, row)) {
        struct span text = db_octets(row, 0);
        if (!(saved = json_loadb((const char *)text.data, text.len, 0, NULL)))
            db_check(db, SQLITE_CORRUPT);
    }
    if (reader_end(reader, problem))
        return saved;
    json_decref(saved);
    return NULL;
}

static json_t *read_ids(struct journal_reader *reader, const char *select, uint64_t before, uint32_t limit,
                        uint64_t *all, struct problem *problem)
{
    json_t *ids = json_array();
    struct db *db = reader_begin(reader);
    sqlite3_stmt *row = db_query(db, select, WITH(before));
    uint64_t count = 0;
    for (; (all || count < limit) && db_step(db, row); count++)
        if (count < limit)
            json_array_insert_new(ids, 0, json_integer(sqlite3_column_int64(row, 0)));
    if (all)
        *all = count;
    if (reader_end(reader, problem))
        return ids;
    json_decref(ids);
    return NULL;
}

json_t *journal_saved_ids(struct journal_reader *reader, enum shelf shelf, uint64_t before, uint32_t limit,
                          uint64_t *all, struct problem *problem)
{
    static const char *const select[] = {[SHELF_RUNS] = "SELECT id FROM runs WHERE id < ? ORDER BY id DESC",
                                         [SHELF_SUITES] = "SELECT id FROM suites WHERE id < ? ORDER BY id DESC"};
    return read_ids(reader, select[shelf], before, limit, all, problem);
}

json_t *journal_latest_run_ids(struct journal_reader *reader, uint64_t before, struct problem *problem)
{
    return read_ids(reader, "SELECT run FROM latest_runs WHERE run < ? ORDER BY run DESC", before, UINT32_MAX, NULL,
                    problem);
}
