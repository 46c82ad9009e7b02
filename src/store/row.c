#include "store/row.h"

#include "mme/event.h"
#include "store/schema.h"

static const char *copy_text(struct arena *arena, const char *text)
{
    return text ? arena_strdup(arena, text) : NULL;
}

/* Writing an address costs more than all the rest of a copy, and there are few of ours. */
static const char *local_text(struct row_copier *copier, const struct link *link)
{
    size_t slot = link->mme % ARRAY_LEN(copier->locals);
    if (!copier->locals[slot].text.text[0] || !address_equal(&copier->locals[slot].address, &link->local)) {
        copier->locals[slot].address = link->local;
        copier->locals[slot].text = address_text(&link->local);
    }
    return copier->locals[slot].text.text;
}

static void copy_message(struct row *row, const struct record *record, struct buf *scratch, struct arena *arena)
{
    const struct sbcap_message *message = record->message;
    row->type = message->type;
    row->message_identifier = sbcap_has(message, IE_MESSAGE_IDENTIFIER) ? message->message_identifier : ROW_ABSENT;
    row->serial_number = sbcap_has(message, IE_SERIAL_NUMBER) ? message->serial_number : ROW_ABSENT;
    row->cause = sbcap_has(message, IE_CAUSE) ? message->cause : ROW_ABSENT;
    row->stream = record->stream;
    row->ppid = record->ppid;
    row->request = record->request ? (int64_t)record->request : ROW_ABSENT;
    row->cells = record_cells(record);
    row->delay = record->delay ? record->delay : ROW_ABSENT;
    row->mnc_order = record->dialect && record->dialect->mnc_order == MNC_ORDER_NAS;
    row->radio = message->radio;
    row->octets = (struct span){arena_copy(arena, record->octets.data, record->octets.len), record->octets.len};
    scratch->len = 0;
    message_describe(message, scratch);
    row->summary = arena_strdup(arena, buf_text(scratch));
}

static void copy_findings(struct row *row, const struct finding_list *findings, struct arena *arena)
{
    row->finding_count = findings->count < FINDINGS_A_MESSAGE ? findings->count : FINDINGS_A_MESSAGE;
    row->findings = arena_alloc(arena, row->finding_count, sizeof *row->findings);
    for (size_t i = 0; i < row->finding_count; i++) {
        const struct finding *finding = &findings->items[i];
        row->findings[i] = (struct row_finding){finding->code, finding_severity_names[finding->severity],
                                                finding->clause, arena_strdup(arena, finding->text)};
    }
}

void row_copy(struct row *row, const struct record *record, const struct finding_list *findings,
              struct row_copier *copier, struct arena *arena)
{
    sim_time shift = day_shift(record->time);
    *row = (struct row){
        .id = record->id,
        .time = record->time + shift,
        .shift = shift,
        .kind = record->kind,
        .mme = copy_text(arena, record->mme_name),
        .rule = copy_text(arena, record->rule),
        .text = copy_text(arena, record->text),
    };
    row->association = row->request = row->ppid = row->type = row->message_identifier = row->serial_number =
        row->cause = row->ours = row->stream = row->mnc_order = row->cells = row->delay = row->radio = ROW_ABSENT;
    if (record->link) {
        row->association = (int64_t)record->link->id;
        row->ours = record->link->ours;
        row->peer = arena_strdup(arena, record->link->peer_text.text);
        row->local = arena_strdup(arena, local_text(copier, record->link));
        row->transport = copy_text(arena, record->link->transport);
    }
    if (row_is_message(row))
        copy_message(row, record, &copier->scratch, arena);
    if (findings && findings->count)
        copy_findings(row, findings, arena);
    if (record->event)
        row->event = arena_copy(arena, record->event->text.data, record->event->text.len + 1);
}

void row_bind(const struct row *row, sqlite3_stmt *insert, int first)
{
    const int64_t numbers[] = {(int64_t)row->id,   row->time,    row->kind,        row->type,  row->message_identifier,
                               row->serial_number, row->cause,   row->association, row->ours,  row->stream,
                               row->ppid,          row->request, row->mnc_order,   row->cells, row->delay,
                               row->radio};
    const char *texts[] = {row->mme,  row->peer, row->local,   row->transport,
                           row->rule, row->text, row->summary, row->event};
    _Static_assert(ARRAY_LEN(numbers) + ARRAY_LEN(texts) + 2 == ROW_PARAMETERS, "one for each column");
    for (size_t i = 0; i < ARRAY_LEN(numbers); i++) {
        if (numbers[i] == ROW_ABSENT)
            sqlite3_bind_null(insert, first++);
        else
            sqlite3_bind_int64(insert, first++, numbers[i]);
    }
    sqlite3_bind_int64(insert, first++, (int64_t)row->finding_count);
    for (size_t i = 0; i < ARRAY_LEN(texts); i++)
        db_bind_text(insert, first++, texts[i]);
    db_bind_octets(insert, first, row->octets);
}

static int64_t next_number(sqlite3_stmt *select, int *column)
{
    int at = (*column)++;
    return sqlite3_column_type(select, at) == SQLITE_NULL ? ROW_ABSENT : sqlite3_column_int64(select, at);
}

static void read_findings(struct row *row, size_t expected, struct db *db, struct arena *arena)
{
    row->findings = arena_alloc(arena, expected, sizeof *row->findings);
    uint64_t first = row->id * FINDINGS_A_MESSAGE;
    sqlite3_stmt *select = db_query(db, "SELECT code, severity, clause, text FROM findings WHERE id >= ? AND id < ?",
                                    WITH(first, first + FINDINGS_A_MESSAGE));
    while (row->finding_count < expected && db_step(db, select))
        row->findings[row->finding_count++] =
            (struct row_finding){copy_text(arena, db_text(select, 0)), copy_text(arena, db_text(select, 1)),
                                 copy_text(arena, db_text(select, 2)), copy_text(arena, db_text(select, 3))};
}

void row_read(struct row *row, struct db *db, sqlite3_stmt *select, struct arena *arena)
{
    int column = 0;
    *row = (struct row){.id = next_number(select, &column)};
    row->time = next_number(select, &column);
    row->kind = next_number(select, &column);
    row->type = next_number(select, &column);
    row->message_identifier = next_number(select, &column);
    row->serial_number = next_number(select, &column);
    row->cause = next_number(select, &column);
    row->association = next_number(select, &column);
    row->ours = next_number(select, &column);
    row->stream = next_number(select, &column);
    row->ppid = next_number(select, &column);
    row->request = next_number(select, &column);
    row->mnc_order = next_number(select, &column);
    row->cells = next_number(select, &column);
    row->delay = next_number(select, &column);
    row->radio = next_number(select, &column);
    int64_t findings = next_number(select, &column);
    const char **texts[] = {&row->mme,  &row->peer, &row->local,   &row->transport,
                            &row->rule, &row->text, &row->summary, &row->event};
    for (size_t i = 0; i < ARRAY_LEN(texts); i++)
        *texts[i] = copy_text(arena, db_text(select, column++));
    struct span octets = db_octets(select, column++);
    row->octets.data = octets.data ? arena_copy(arena, octets.data, octets.len) : NULL;
    row->octets.len = octets.data ? octets.len : (size_t)sqlite3_column_int64(select, column);

    /* These index tables of names, and the file may have been edited. */
    bool known = row->kind >= 0 && row->kind <= RECORD_RESET && findings >= 0 && findings <= FINDINGS_A_MESSAGE &&
                 (!row_is_message(row) || (row->type >= 0 && row->type < SBCAP_TYPES));
    if (!known)
        db_check(db, SQLITE_CORRUPT);
    else if (findings)
        read_findings(row, (size_t)findings, db, arena);
}
