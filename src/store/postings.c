#include "store/postings.h"

#include <string.h>

#include "mme/record.h"
#include "store/schema.h"

/* A term is one of these in its top octet, above a number or the FNV-1a hash of a text. Files hold them. */
enum term_key {
    TERM_IS_MESSAGE = 1,
    TERM_KIND,
    TERM_TYPE,
    TERM_MESSAGE_IDENTIFIER,
    TERM_SERIAL_NUMBER,
    TERM_MME,
    TERM_PEER,
    TERM_HOST,
    TERM_RULE,
    TERM_CODE,
    TERM_SEVERITY,
    TERM_HAS_FINDING,
    TERM_IS_NR, /* LTE has no term, since the spans of an older file would lack it */
    TERM_KEYS,
};

enum { TERM_VALUE_BITS = 56 };

static int64_t number_term(enum term_key key, uint64_t value)
{
    return (int64_t)((uint64_t)key << TERM_VALUE_BITS | (value & ((UINT64_C(1) << TERM_VALUE_BITS) - 1)));
}

static int64_t text_term(enum term_key key, const void *text, size_t len)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < len; i++)
        hash = (hash ^ ((const uint8_t *)text)[i]) * 0x100000001b3U;
    return number_term(key, hash);
}

static uint64_t indexed_end(struct db *db, uint64_t span)
{
    return db_run(db, "SELECT first + span FROM postings WHERE span = ? ORDER BY first DESC LIMIT 1", WITH(span));
}

/*
 * Writing.
 */

struct posting {
    int64_t term;
    VEC(uint16_t) places;
};

struct builder {
    VEC(struct posting) postings;
    struct map by_term;
    uint32_t latest[TERM_KEYS]; /* the posting of each key that was used last, plus one */
    uint16_t place;
};

static void post(struct builder *builder, int64_t term)
{
    uint32_t *latest = &builder->latest[term >> TERM_VALUE_BITS];
    if (!*latest || builder->postings.items[*latest - 1].term != term) {
        uint32_t index = map_get(&builder->by_term, term);
        if (index == NO_INDEX) {
            index = (uint32_t)builder->postings.count;
            map_put(&builder->by_term, term, index);
            vec_push(&builder->postings, (struct posting){.term = term});
        }
        *latest = index + 1;
    }
    vec_push(&builder->postings.items[*latest - 1].places, builder->place);
}

static void post_number(struct builder *builder, enum term_key key, sqlite3_stmt *row, int column)
{
    sqlite3_value *value = sqlite3_column_value(row, column);
    if (sqlite3_value_type(value) != SQLITE_NULL)
        post(builder, number_term(key, sqlite3_value_int64(value)));
}

static struct span post_text(struct builder *builder, enum term_key key, sqlite3_stmt *row, int column)
{
    struct span text = db_octets(row, column);
    if (text.len)
        post(builder, text_term(key, text.data, text.len));
    return text;
}

static void gather(struct builder *builder, struct db *db, uint64_t first, uint64_t span)
{
    sqlite3_stmt *row = db_query(db,
                                 "SELECT id, kind, type, message_identifier, serial_number, mme, rule, peer, radio"
                                 " FROM records WHERE id >= ? AND id < ?",
                                 WITH(first, first + span));
    while (db_step(db, row)) {
        builder->place = (uint16_t)(sqlite3_column_int64(row, 0) - first);
        int kind = sqlite3_column_int(row, 1);
        post(builder, number_term(TERM_IS_MESSAGE, kind <= RECORD_PDU_OUT));
        post(builder, number_term(TERM_KIND, kind));
        post_number(builder, TERM_TYPE, row, 2);
        post_number(builder, TERM_MESSAGE_IDENTIFIER, row, 3);
        post_number(builder, TERM_SERIAL_NUMBER, row, 4);
        if (sqlite3_column_int(row, 8) == RADIO_NR)
            post(builder, number_term(TERM_IS_NR, 1));
        post_text(builder, TERM_MME, row, 5);
        post_text(builder, TERM_RULE, row, 6);
        struct span peer = post_text(builder, TERM_PEER, row, 7);
        const uint8_t *colon = peer.len ? memrchr(peer.data, ':', peer.len) : NULL;
        if (colon)
            post(builder, text_term(TERM_HOST, peer.data, (size_t)(colon - peer.data) + 1));
    }
    row = db_query(db, "SELECT id, code, severity FROM findings WHERE id >= ? AND id < ?",
                   WITH(first * FINDINGS_A_MESSAGE, (first + span) * FINDINGS_A_MESSAGE));
    while (db_step(db, row)) {
        builder->place = (uint16_t)(sqlite3_column_int64(row, 0) / FINDINGS_A_MESSAGE - first);
        post(builder, number_term(TERM_HAS_FINDING, 1));
        post_text(builder, TERM_CODE, row, 1);
        post_text(builder, TERM_SEVERITY, row, 2);
    }
}

static void set_place(uint8_t *bitmap, size_t place)
{
    bitmap[place / 8] |= 1U << place % 8;
}

/* A list of two-octet places where that is shorter than the bitmap. Returns the length. */
static size_t encode_places(const struct posting *posting, uint64_t span, uint8_t *out)
{
    const uint16_t *places = posting->places.items;
    if (2 * posting->places.count < span / 8) {
        for (size_t i = 0; i < posting->places.count; i++) {
            out[2 * i] = places[i] >> 8;
            out[2 * i + 1] = (uint8_t)places[i];
        }
        return 2 * posting->places.count;
    }
    memset(out, 0, span / 8);
    for (size_t i = 0; i < posting->places.count; i++)
        set_place(out, places[i]);
    return span / 8;
}

static int compare_postings(const void *a, const void *b)
{
    int64_t left = ((const struct posting *)a)->term, right = ((const struct posting *)b)->term;
    return (left > right) - (left < right);
}

static void index_span(struct db *db, uint64_t first, uint64_t span)
{
    struct builder builder = {0};
    vec_reserve(&builder.postings, TERM_KEYS);
    gather(&builder, db, first, span);
    qsort(builder.postings.items, builder.postings.count, sizeof *builder.postings.items, compare_postings);
    for (size_t i = 0; i < builder.postings.count; i++) {
        struct posting *posting = &builder.postings.items[i];
        uint8_t places[LARGE_SPAN / 8];
        sqlite3_stmt *insert =
            db_query(db, "INSERT INTO postings VALUES (?, ?, ?, ?)", WITH(span, first, posting->term));
        db_bind_octets(insert, 4, (struct span){places, encode_places(posting, span, places)});
        db_step(db, insert);
        vec_free(&posting->places);
    }
    vec_free(&builder.postings);
    map_free(&builder.by_term);
}

/* Finds the first span of that size that is finished, has records and is not indexed. */
static bool find_due(struct db *db, uint64_t last_record, uint64_t span, uint64_t *first)
{
    uint64_t large_end = indexed_end(db, LARGE_SPAN), end = indexed_end(db, span);
    uint64_t id = db_run(db, "SELECT min(id) FROM records WHERE id >= ?", WITH(end > large_end ? end : large_end));
    *first = id - id % span;
    return id && *first + span <= last_record + 1;
}

bool postings_due(struct db *db, uint64_t last_record, bool thorough)
{
    uint64_t first;
    return find_due(db, last_record, LARGE_SPAN, &first) || (thorough && find_due(db, last_record, SMALL_SPAN, &first));
}

void postings_add(struct db *db, uint64_t last_record, bool thorough)
{
    uint64_t first;
    while (find_due(db, last_record, LARGE_SPAN, &first)) {
        db_run(db, "DELETE FROM postings WHERE span = ?", WITH(SMALL_SPAN));
        index_span(db, first, LARGE_SPAN);
    }
    while (thorough && find_due(db, last_record, SMALL_SPAN, &first))
        index_span(db, first, SMALL_SPAN);
}

void postings_forget(struct db *db, uint64_t oldest_record)
{
    static const int64_t spans[] = {SMALL_SPAN, LARGE_SPAN};
    for (size_t i = 0; i < ARRAY_LEN(spans); i++)
        db_run(db, "DELETE FROM postings WHERE span = ?1 AND first <= ?2 - ?1", WITH(spans[i], oldest_record));
}

/*
 * Reading.
 */

static void want_number(struct candidates *candidates, enum term_key key, int value)
{
    if (value != FILTER_ANY)
        candidates->terms[candidates->term_count++] = number_term(key, value);
}

static void want_text(struct candidates *candidates, enum term_key key, const char *text)
{
    if (*text)
        candidates->terms[candidates->term_count++] = text_term(key, text, strlen(text));
}

void candidates_start(struct candidates *candidates, struct db *db, const struct journal_filter *filter,
                      struct id_range within, bool backwards)
{
    _Static_assert(ARRAY_LEN(candidates->terms) == TERM_KEYS - 1, "one for each key");
    *candidates = (struct candidates){
        .db = db,
        .large_end = indexed_end(db, LARGE_SPAN),
        .small_end = indexed_end(db, SMALL_SPAN),
        .backwards = backwards,
        .left = within,
    };
    /* The likeliest to be rare come first, since a term that a span lacks ends its look-ups. */
    want_number(candidates, TERM_SERIAL_NUMBER, filter->serial_number);
    want_text(candidates, TERM_RULE, filter->rule);
    want_text(candidates, TERM_CODE, filter->code);
    want_text(candidates, TERM_SEVERITY, filter->severity);
    want_number(candidates, TERM_HAS_FINDING, filter->list == JOURNAL_FINDINGS ? 1 : FILTER_ANY);
    want_number(candidates, TERM_MESSAGE_IDENTIFIER, filter->message_identifier);
    want_text(candidates, TERM_PEER, filter->peer.text);
    want_number(candidates, TERM_TYPE, filter->type);
    want_text(candidates, TERM_HOST, filter->host.text);
    want_text(candidates, TERM_MME, filter->mme);
    want_number(candidates, TERM_IS_NR, filter->radio == RADIO_NR ? 1 : FILTER_ANY);
    want_number(candidates, TERM_KIND, filter->kind);
    if (filter->list == JOURNAL_EVENTS || !candidates->term_count)
        want_number(candidates, TERM_IS_MESSAGE, filter->list != JOURNAL_EVENTS);
}

/* Leaves in `places` only those where the term stands too, and tells whether there are any. */
static bool intersect(struct candidates *candidates, int64_t term, uint64_t span)
{
    sqlite3_stmt *row =
        db_query(candidates->db, "SELECT places FROM postings WHERE span = ? AND first = ? AND term = ?",
                 WITH(span, candidates->loaded.first, term));
    if (!db_step(candidates->db, row))
        return false;
    struct span stored = db_octets(row, 0);
    uint8_t listed[LARGE_SPAN / 8];
    if (stored.len != span / 8) {
        memset(listed, 0, span / 8);
        for (size_t i = 0; i + 1 < stored.len; i += 2)
            set_place(listed, (stored.data[i] << 8 | stored.data[i + 1]) % span);
        stored.data = listed;
    }
    uint64_t any = 0;
    for (size_t i = 0; i < span / 8; i += sizeof any) {
        uint64_t ours, theirs;
        memcpy(&ours, candidates->places + i, sizeof ours);
        memcpy(&theirs, stored.data + i, sizeof theirs);
        any |= ours &= theirs;
        memcpy(candidates->places + i, &ours, sizeof ours);
    }
    return any;
}

/* Loads the span that holds `id`, and tells whether it has a candidate. In one that is not indexed, all are. */
static bool load_span(struct candidates *candidates, uint64_t id)
{
    uint64_t span = id < candidates->large_end ? LARGE_SPAN : SMALL_SPAN;
    candidates->loaded = (struct id_range){id - id % span, id - id % span + span};
    memset(candidates->places, 0xff, span / 8);
    if (id < candidates->large_end || id < candidates->small_end)
        for (size_t i = 0; i < candidates->term_count; i++)
            if (!intersect(candidates, candidates->terms[i], span))
                return false;
    return true;
}

static uint64_t next_id(const struct candidates *candidates)
{
    return candidates->backwards ? candidates->left.end - 1 : candidates->left.first;
}

static bool next_is_loaded(const struct candidates *candidates)
{
    uint64_t id = next_id(candidates);
    return candidates->left.first < candidates->left.end && id >= candidates->loaded.first &&
           id < candidates->loaded.end;
}

/* Moves past the ids of the loaded span for as long as being a candidate is `wanted`. */
static void pass(struct candidates *candidates, bool wanted)
{
    while (next_is_loaded(candidates)) {
        uint64_t place = next_id(candidates) - candidates->loaded.first;
        unsigned octet = candidates->places[place / 8];
        if ((octet >> place % 8 & 1) != wanted)
            return;
        bool whole_octet = octet == (wanted ? 0xffU : 0) && place % 8 == (candidates->backwards ? 7U : 0) &&
                           candidates->left.end - candidates->left.first >= 8;
        if (candidates->backwards)
            candidates->left.end -= whole_octet ? 8 : 1;
        else
            candidates->left.first += whole_octet ? 8 : 1;
    }
}

bool candidates_next(struct candidates *candidates, struct id_range *range)
{
    struct id_range *left = &candidates->left;
    while (left->first < left->end && !candidates->db->error) {
        if (!next_is_loaded(candidates) && !load_span(candidates, next_id(candidates))) {
            if (candidates->backwards)
                left->end = candidates->loaded.first;
            else
                left->first = candidates->loaded.end;
            continue;
        }
        pass(candidates, false);
        if (!next_is_loaded(candidates))
            continue;
        *range = *left;
        pass(candidates, true);
        if (candidates->backwards)
            range->first = left->end;
        else
            range->end = left->first;
        return true;
    }
    return false;
}
