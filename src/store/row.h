/* A record as the journal holds it: plain values that share nothing with the simulator. */
#pragma once

#include "findings/findings.h"
#include "store/db.h"

enum { ROW_ABSENT = -1 };

struct row_finding {
    const char *code, *severity, *clause, *text;
};

/* A text that does not apply is NULL, and a number ROW_ABSENT. */
struct row {
    uint64_t id;
    sim_time time;  /* of day */
    sim_time shift; /* the day_shift in that, which is not stored */
    int64_t association, request, ppid, cells, delay;
    int32_t kind, type, message_identifier, serial_number, cause, ours, stream, mnc_order, radio;
    const char *mme, *peer, *local, *transport, *rule, *text, *summary;
    const char *event;  /* JSON */
    struct span octets; /* `data` is NULL where a read has not asked for them */
    struct row_finding *findings;
    size_t finding_count;
};

static inline bool row_is_message(const struct row *row)
{
    return row->kind <= RECORD_PDU_OUT;
}

/* What copying remembers from one record to the next. A zeroed one is ready. */
struct row_copier {
    struct buf scratch;
    struct {
        struct address address;
        struct address_text text;
    } locals[16];
};

void row_copy(struct row *row, const struct record *record, const struct finding_list *findings,
              struct row_copier *copier, struct arena *arena);

/* Every column of `records`, in the order of the next two functions, but `octets`, which follows them. */
#define ROW_COLUMNS                                                                                                    \
    "id, time, kind, type, message_identifier, serial_number, cause, association, ours, stream, ppid, request,"        \
    " mnc_order, cells, delay, radio, findings, mme, peer, local, transport, rule, text, summary, event"
enum { ROW_PARAMETERS = 26 };

/* Binds ROW_COLUMNS and the octets, from the parameter `first` on. */
void row_bind(const struct row *row, sqlite3_stmt *insert, int first);

/* Reads ROW_COLUMNS, the octets or NULL, and their length; then the row's findings. */
void row_read(struct row *row, struct db *db, sqlite3_stmt *select, struct arena *arena);
