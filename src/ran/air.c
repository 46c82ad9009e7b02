#include "ran/air.h"

#include <string.h>

#include "util/limits.h"
#include "util/rng.h"

const char *const cell_state_names[] = {"idle", "broadcasting", "failed", NULL};

enum { UPDATE_NUMBER_BITS = 4 };

/* Both warnings and broadcasts stand in lists from `oldest` to `newest`, through `previous` and `next`. */
#define LIST_APPEND(list, item)                                                                                        \
    ((item)->previous = (list)->newest, *((list)->newest ? &(list)->newest->next : &(list)->oldest) = (item),          \
     (list)->newest = (item))
#define LIST_REMOVE(list, item)                                                                                        \
    (*((item)->previous ? &(item)->previous->next : &(list)->oldest) = (item)->next,                                   \
     *((item)->next ? &(item)->next->previous : &(list)->newest) = (item)->previous)

void air_init(struct air *air, struct network *network, uint32_t cell_capacity)
{
    *air = (struct air){.network = network, .cell_capacity = cell_capacity ? cell_capacity : AIR_DEFAULT_CELL_CAPACITY};
    lineups_init(&air->lineups);
}

void air_free(struct air *air)
{
    air_clear(air);
    heap_free(&air->expiries);
    map_free(&air->warning_by_digest);
    vec_free(&air->warnings);
    lineups_free(&air->lineups);
    vec_free(&air->draft);
}

static uint64_t digest_span(uint64_t digest, struct span octets)
{
    for (size_t at = 0; at < octets.len; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, octets.data + at, octets.len - at < sizeof word ? octets.len - at : sizeof word);
        digest = rng_mix(digest ^ word);
    }
    return rng_mix(digest + octets.len);
}

/* All of a content but its octets. */
static uint64_t heading_of(const struct warning_content *content)
{
    return (uint64_t)content->message_identifier << 48 | (uint64_t)content->serial_number << 32 |
           (uint64_t)content->warning_type << 16 | (uint64_t)content->data_coding_scheme << 8 | content->has_type;
}

static struct span copy_span(uint8_t *to, struct span from)
{
    if (from.len)
        memcpy(to, from.data, from.len);
    return (struct span){to, from.len};
}

static size_t octets_of(const struct warning_content *content)
{
    return content->pages.len + content->coordinates.len;
}

/* The warning with that content, which is new if none is on air. */
static struct warning *warning_for(struct air *air, const struct warning_content *content, uint64_t id)
{
    uint64_t digest = digest_span(digest_span(rng_mix(heading_of(content)), content->pages), content->coordinates);
    for (uint32_t slot; (slot = map_get(&air->warning_by_digest, digest)) != NO_INDEX; digest = rng_mix(digest + id)) {
        struct warning *known = air->warnings.items[slot];
        if (heading_of(&known->content) == heading_of(content) && span_equal(known->content.pages, content->pages) &&
            span_equal(known->content.coordinates, content->coordinates))
            return known;
    }
    struct warning *warning = xmalloc(sizeof *warning + octets_of(content));
    *warning = (struct warning){.id = id, .content = *content, .digest = digest, .slot = (uint32_t)air->warnings.count};
    uint8_t *octets = (uint8_t *)(warning + 1);
    warning->content.pages = copy_span(octets, content->pages);
    warning->content.coordinates = copy_span(octets + content->pages.len, content->coordinates);
    vec_push(&air->warnings, warning);
    map_put(&air->warning_by_digest, digest, warning->slot);
    LIST_APPEND(air, warning);
    air->warning_count++;
    air->content_octets += octets_of(content);
    return warning;
}

static void drop_warning(struct air *air, struct warning *warning)
{
    struct warning *moved = air->warnings.items[--air->warnings.count];
    air->warnings.items[moved->slot = warning->slot] = moved;
    map_put(&air->warning_by_digest, moved->digest, moved->slot);
    map_remove(&air->warning_by_digest, warning->digest);
    LIST_REMOVE(air, warning);
    air->warning_count--;
    air->content_octets -= octets_of(&warning->content);
    free(warning);
}

static struct broadcast *start_broadcast(struct air *air, sim_time start, const struct air_write *write)
{
    struct broadcast *broadcast = xmalloc(sizeof *broadcast);
    *broadcast = (struct broadcast){
        .id = ++air->last_id, .start = start, .period = write->period, .requested = write->requested};
    broadcast->warning = warning_for(air, &write->content, broadcast->id);
    LIST_APPEND(broadcast->warning, broadcast);
    heap_add(&air->expiries, &broadcast->expiry, broadcast_end(broadcast));
    air->broadcast_count++;
    return broadcast;
}

static void drop_broadcast(struct air *air, struct broadcast *broadcast)
{
    heap_remove(&air->expiries, &broadcast->expiry);
    LIST_REMOVE(broadcast->warning, broadcast);
    if (!broadcast->warning->oldest)
        drop_warning(air, broadcast->warning);
    air->broadcast_count--;
    air->cell_broadcasts -= broadcast->cells.count;
    vec_free(&broadcast->cells);
    free(broadcast);
}

/* Which of a cell's broadcasts are meant: those whose identifier and serial, as one number, agree in `mask`, and that
 * leave the air by `ended`. */
struct match {
    uint32_t reference, mask;
    sim_time ended;
};

static uint32_t reference_of(uint16_t message_identifier, uint16_t serial_number)
{
    return (uint32_t)message_identifier << 16 | serial_number;
}

static struct match match_exactly(uint16_t message_identifier, uint16_t serial_number)
{
    return (struct match){reference_of(message_identifier, serial_number), UINT32_MAX, NEVER};
}

static const struct match match_all = {.ended = NEVER};

static bool matches(const struct broadcast *broadcast, struct match match)
{
    const struct warning_content *content = &broadcast->warning->content;
    return !((reference_of(content->message_identifier, content->serial_number) ^ match.reference) & match.mask) &&
           broadcast->expiry.due <= match.ended;
}

static const struct broadcast *find_match(const struct lineup *lineup, struct match match)
{
    for (uint32_t i = 0; i < lineup->count; i++)
        if (matches(lineup->broadcasts[i], match))
            return lineup->broadcasts[i];
    return NULL;
}

/* Makes the draft of what stays of a lineup when those that match end. */
static void draft_without(struct air *air, uint32_t from, struct match ending)
{
    const struct lineup *lineup = air->lineups.all.items[from];
    air->draft.count = 0;
    for (uint32_t i = 0; i < lineup->count; i++)
        if (!matches(lineup->broadcasts[i], ending))
            vec_push(&air->draft, lineup->broadcasts[i]);
}

static uint32_t lineup_of_draft(struct air *air)
{
    return lineups_find(&air->lineups, air->draft.items, air->draft.count);
}

static uint32_t lineup_without(struct air *air, uint32_t from, struct match ending)
{
    draft_without(air, from, ending);
    return air->draft.count == air->lineups.all.items[from]->count ? from : lineup_of_draft(air);
}

/* Keeps the counts, once so many cells have gone from one lineup to another. A broadcast ends with its last cell. */
static void count_move(struct air *air, uint32_t from, uint32_t to, uint32_t cells)
{
    if (from == to)
        return;
    const struct lineup *before = air->lineups.all.items[from], *after = air->lineups.all.items[to];
    /* What stays keeps its order, and anything new comes last. */
    uint32_t stayed = 0;
    for (uint32_t i = 0; i < before->count; i++) {
        struct broadcast *broadcast = before->broadcasts[i];
        if (stayed < after->count && after->broadcasts[stayed] == broadcast) {
            stayed++;
            continue;
        }
        broadcast->warning->active_cells -= cells;
        broadcast->active_cells -= cells;
        if (!broadcast->active_cells)
            drop_broadcast(air, broadcast);
    }
    for (uint32_t i = stayed; i < after->count; i++) {
        after->broadcasts[i]->warning->active_cells += cells;
        after->broadcasts[i]->active_cells += cells;
    }
    air->broadcasting_cells += after->count ? cells : 0;
    air->broadcasting_cells -= before->count ? cells : 0;
    lineups_move(&air->lineups, from, to, cells);
}

/* A request's way through its cells, in runs that have one lineup and no cell that refuses. */
struct walk {
    struct air_targets targets;
    size_t at, refusal; /* the next cell, and the first from there that refuses */
};

/* Passes over cells that refuse. Returns the next one's lineup, or NO_INDEX at the end. */
static uint32_t next_lineup(const struct air *air, struct walk *walk)
{
    const bool *refuses = walk->targets.refuses;
    size_t count = walk->targets.count;
    if (walk->at == walk->refusal) {
        while (refuses && walk->at < count && refuses[walk->at])
            walk->at++;
        for (walk->refusal = refuses ? walk->at : count; walk->refusal < count && !refuses[walk->refusal];)
            walk->refusal++;
    }
    return walk->at < count ? air->network->lineups.items[walk->targets.cells[walk->at]] : NO_INDEX;
}

/* Gives the next run, or `most` cells of it, that lineup and that outcome. Returns how many cells that was. */
static size_t move_run(struct air *air, struct walk *walk, uint32_t to, struct cell_outcome outcome, size_t most)
{
    const uint32_t *cells = walk->targets.cells + walk->at;
    uint32_t from = air->network->lineups.items[*cells];
    size_t left = walk->refusal - walk->at, count = lineups_give(air->network, cells, left < most ? left : most, to);
    count_move(air, from, to, (uint32_t)count);
    for (size_t i = 0; walk->targets.outcomes && i < count; i++)
        walk->targets.outcomes[walk->at + i] = outcome;
    walk->at += count;
    return count;
}

static bool holds(const struct lineup *lineup, const struct broadcast *broadcast)
{
    for (uint32_t i = 0; i < lineup->count; i++)
        if (lineup->broadcasts[i] == broadcast)
            return true;
    return false;
}

/* Ends whatever has run out by `now` in the cells of a broadcast that has. The broadcast goes with its last cell. */
static void end_everywhere(struct air *air, const struct broadcast *broadcast, sim_time now)
{
    struct walk walk = {.targets = {.cells = broadcast->cells.items, .count = broadcast->cells.count}};
    for (size_t left = broadcast->active_cells; left;) {
        uint32_t from = next_lineup(air, &walk);
        bool held = holds(air->lineups.all.items[from], broadcast);
        uint32_t to = held ? lineup_without(air, from, (struct match){.ended = now}) : from;
        size_t count = move_run(air, &walk, to, (struct cell_outcome){0}, SIZE_MAX);
        left -= held ? count : 0;
    }
}

bool air_timing_broadcasts(uint32_t period, uint32_t requested, bool concurrent)
{
    return period ? requested || concurrent : requested == 1;
}

/* The limit that leaves no room for the write in a cell where `staying` other warnings go on, or NULL. */
static const char *limit_reached(const struct air *air, uint32_t staying, bool started)
{
    if (staying >= air->cell_capacity)
        return "the limit of warnings that one cell holds";
    if (air->cell_broadcasts >= LIMIT_CELL_BROADCASTS)
        return "the limit of 16,000,000 broadcasts in cells";
    if (!started && air->broadcast_count >= LIMIT_BROADCASTS)
        return "the limit of 100,000 writes on air";
    if (!started && air->content_octets >= LIMIT_CONTENT_OCTETS)
        return "the limit of 64 MiB of content on air";
    return NULL;
}

/* One write on its way through its cells. */
struct writing {
    struct air_write write;
    sim_time start;
    struct match same, replaced;
    struct broadcast *broadcast; /* once a cell has started it */
    const char *limit;
};

/* The lineup that the write makes of a cell's, or NO_INDEX if it fails there. */
static uint32_t lineup_after(struct air *air, struct writing *writing, uint32_t from)
{
    const struct air_write *write = &writing->write;
    if (!write->retime && find_match(air->lineups.all.items[from], writing->same))
        return from;
    if (from == LINEUP_FAILED || (!write->content.pages.len && !write->content.has_type))
        return NO_INDEX;
    draft_without(air, from, writing->replaced);
    const char *reached = limit_reached(air, (uint32_t)air->draft.count, writing->broadcast);
    if (reached) {
        writing->limit = reached;
        return NO_INDEX;
    }
    if (!writing->broadcast)
        writing->broadcast = start_broadcast(air, writing->start, write);
    vec_push(&air->draft, writing->broadcast);
    return lineup_of_draft(air);
}

static void start_run(struct air *air, struct walk *walk, uint32_t to, index_vec *started)
{
    const uint32_t *cells = walk->targets.cells + walk->at;
    size_t room = LIMIT_CELL_BROADCASTS - air->cell_broadcasts;
    size_t count = move_run(air, walk, to, (struct cell_outcome){.succeeded = true}, room);
    vec_reserve(started, started->count + count);
    memcpy(started->items + started->count, cells, count * sizeof *cells);
    started->count += count;
    air->cell_broadcasts += count;
}

const char *air_write(struct air *air, sim_time start, const struct air_write *write, struct air_targets targets)
{
    struct match same = match_exactly(write->content.message_identifier, write->content.serial_number);
    struct writing writing = {*write, start, same, .replaced = write->concurrent ? same : match_all};
    if (write->replace_updates)
        writing.replaced.mask <<= UPDATE_NUMBER_BITS;
    if (!write->content.pages.len || !air_timing_broadcasts(write->period, write->requested, write->concurrent)) {
        /* At most a primary notification is left, and that has no timing (TS 36.413 8.12.1.2). */
        writing.write.content.pages.len = writing.write.content.data_coding_scheme = 0;
        writing.write.period = writing.write.requested = 0;
    }
    struct walk walk = {.targets = targets};
    for (uint32_t from; (from = next_lineup(air, &walk)) != NO_INDEX;) {
        uint32_t to = lineup_after(air, &writing, from);
        if (to == NO_INDEX || to == from)
            move_run(air, &walk, from, (struct cell_outcome){.succeeded = to == from}, SIZE_MAX);
        else
            start_run(air, &walk, to, &writing.broadcast->cells);
    }
    const struct broadcast *started = writing.broadcast;
    if (started && started->cells.count && writing.write.content.pages.len)
        recent_texts_add(&air->recent,
                         &(struct recent_text){same.reference, digest_span(0, write->content.pages), start,
                                               air->network->cells.items[started->cells.items[0]].key});
    return writing.limit;
}

const struct recent_text *air_find_earlier_text(const struct air *air, const struct warning_content *content)
{
    const struct recent_text *text =
        recent_texts_find(&air->recent, reference_of(content->message_identifier, content->serial_number));
    return text && content->pages.len && text->digest != digest_span(0, content->pages) ? text : NULL;
}

void air_stop(struct air *air, sim_time now, uint16_t message_identifier, uint16_t serial_number, bool all,
              struct air_targets targets)
{
    struct match ending = all ? match_all : match_exactly(message_identifier, serial_number);
    struct walk walk = {.targets = targets};
    for (uint32_t from; (from = next_lineup(air, &walk)) != NO_INDEX;) {
        const struct broadcast *ended = find_match(air->lineups.all.items[from], ending);
        uint32_t sent = ended && !all ? broadcast_sent(ended, now) : 0;
        struct cell_outcome outcome = {sent < UINT16_MAX ? (uint16_t)sent : UINT16_MAX, ended};
        move_run(air, &walk, lineup_without(air, from, ending), outcome, SIZE_MAX);
    }
}

void air_set_failed(struct air *air, uint32_t cell, bool failed)
{
    air_set_all_failed(air, &cell, 1, failed);
}

void air_set_all_failed(struct air *air, const uint32_t *cells, size_t count, bool failed)
{
    struct walk walk = {.targets = {.cells = cells, .count = count}};
    for (uint32_t from; (from = next_lineup(air, &walk)) != NO_INDEX;) {
        size_t moved = move_run(air, &walk, failed ? LINEUP_FAILED : LINEUP_IDLE, (struct cell_outcome){0}, SIZE_MAX);
        air->network->failed_cells += moved * ((size_t)failed - (from == LINEUP_FAILED));
    }
}

void air_expire(struct air *air, sim_time now)
{
    while (air->broadcast_count && air_deadline(air) <= now)
        end_everywhere(air, (struct broadcast *)air->expiries.nodes.items[0], now);
}

void air_clear(struct air *air)
{
    air_expire(air, NEVER);
    recent_texts_free(&air->recent);
}

sim_time air_deadline(const struct air *air)
{
    return heap_deadline(&air->expiries);
}

void air_age(struct air *air, sim_time by)
{
    /* Every end moves alike, so the heap keeps its order. Only a broadcast with no end can get as old as this. */
    const sim_time oldest = INT64_MIN / 4;
    for (size_t i = 0; i < air->expiries.nodes.count; i++) {
        struct broadcast *broadcast = (struct broadcast *)air->expiries.nodes.items[i];
        if (broadcast->start > oldest)
            broadcast->start -= by;
        broadcast->expiry.due = broadcast_end(broadcast);
    }
    recent_texts_age(&air->recent, by);
    air->ageings++;
}

const struct broadcast *air_find(const struct air *air, const struct cell *cell, uint16_t message_identifier,
                                 uint16_t serial_number)
{
    return find_match(air_lineup(air, cell), match_exactly(message_identifier, serial_number));
}

uint32_t broadcast_sent(const struct broadcast *broadcast, sim_time now)
{
    if (!broadcast->period || now - broadcast->start < broadcast->period * SECOND)
        return 1;
    int64_t sent = 1 + (now - broadcast->start) / (broadcast->period * SECOND);
    uint32_t most = broadcast->requested ? broadcast->requested : UINT32_MAX;
    return sent < most ? (uint32_t)sent : most;
}

sim_time broadcast_next(const struct broadcast *broadcast, sim_time now)
{
    if (!broadcast->period)
        return NEVER;
    sim_time period = broadcast->period * SECOND;
    sim_time elapsed = now > broadcast->start ? now - broadcast->start : 0;
    sim_time next = broadcast->start + (elapsed / period + 1) * period;
    return next < broadcast_end(broadcast) ? next : NEVER;
}

sim_time broadcast_end(const struct broadcast *broadcast)
{
    return broadcast->requested ? broadcast->start + SECOND * broadcast->period * broadcast->requested : NEVER;
}
