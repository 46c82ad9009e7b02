#include <string.h>

#include "store/state.h"

enum {
    AREAS_A_ROW = 256,
    SPARE_BROADCASTS = 1024, /* ended ones that may stay saved, beyond as many as are on air */
    RULES_OCTETS_A_SECOND = 1 << 20,
    RULES_OCTETS_A_ROW = 2000, /* SQLite reads the whole of a longer row at each search that passes it */
};

/* LEB128. */
static inline void add_number(struct buf *out, uint64_t number)
{
    enum { LONGEST = 10 };
    uint8_t *at = buf_extend(out, LONGEST);
    for (; number >= 0x80; number >>= 7)
        *at++ = (uint8_t)number | 0x80;
    *at++ = (uint8_t)number;
    out->len = (size_t)(at - out->data);
}

static void add_octets(struct buf *out, struct span octets)
{
    add_number(out, octets.len);
    buf_add(out, octets.data, octets.len);
}

static void put(struct buf *value, struct changes *changes, enum part part, uint64_t key)
{
    changes_put(changes, part, key, buf_span(value));
    value->len = 0;
}

static void save_warning(struct state_saver *saver, const struct warning *warning, struct changes *changes)
{
    const struct warning_content *content = &warning->content;
    add_number(&saver->value, content->message_identifier);
    add_number(&saver->value, content->serial_number);
    add_number(&saver->value, content->has_type);
    add_number(&saver->value, content->warning_type);
    add_number(&saver->value, content->data_coding_scheme);
    add_octets(&saver->value, content->pages);
    add_octets(&saver->value, content->coordinates);
    put(&saver->value, changes, PART_WARNINGS, warning->id);
}

static void save_broadcast(struct state_saver *saver, const struct broadcast *broadcast, struct changes *changes)
{
    add_number(&saver->value, broadcast->warning->id);
    add_number(&saver->value, (uint64_t)(broadcast->start + saver->shift));
    add_number(&saver->value, broadcast->period);
    add_number(&saver->value, broadcast->requested);
    put(&saver->value, changes, PART_BROADCASTS, broadcast->id);
    saver->broadcasts++;
}

/* A broadcast that ends is not deleted, since no cell refers to it any more. They are swept out together. */
static void save_all_broadcasts(struct state_saver *saver, const struct air *air, struct changes *changes)
{
    changes_clear(changes, PART_WARNINGS);
    changes_clear(changes, PART_BROADCASTS);
    saver->broadcasts = 0;
    saver->shift = day_shift(NEVER);
    for (const struct warning *warning = air->oldest; warning; warning = warning->next) {
        save_warning(saver, warning, changes);
        for (const struct broadcast *broadcast = warning->oldest; broadcast; broadcast = broadcast->next)
            save_broadcast(saver, broadcast, changes);
    }
    saver->last_broadcast = air->last_id;
    saver->ageings = air->ageings;
}

/* One pass over the blocks of cells that have changed. */
struct pass {
    struct state_saver *saver;
    const struct air *air;
    struct changes *changes;
    struct map new_broadcasts, new_warnings; /* those that it has saved */
    struct buf block;
};

static bool is_new(const struct pass *pass, struct map *seen, uint64_t id)
{
    if (id <= pass->saver->last_broadcast || map_get(seen, id) != NO_INDEX)
        return false;
    map_put(seen, id, 0);
    return true;
}

static void add_broadcasts(struct pass *pass, const struct cell *cell)
{
    const struct lineup *lineup = air_lineup(pass->air, cell);
    for (uint32_t at = 0; at < lineup->count; at++) {
        const struct broadcast *broadcast = lineup->broadcasts[at];
        add_number(&pass->block, broadcast->id);
        if (!is_new(pass, &pass->new_broadcasts, broadcast->id))
            continue;
        save_broadcast(pass->saver, broadcast, pass->changes);
        if (is_new(pass, &pass->new_warnings, broadcast->warning->id))
            save_warning(pass->saver, broadcast->warning, pass->changes);
    }
    add_number(&pass->block, 0);
}

static void save_block(struct pass *pass, size_t block)
{
    const struct network *network = pass->air->network;
    const struct cell *before = NULL;
    for (size_t i = block * NETWORK_BLOCK; i < network_block_end(network, block); i++) {
        const struct cell *cell = &network->cells.items[i];
        enum cell_state state = cell_state(network, cell);
        unsigned flags = (state == CELL_FAILED ? SAVED_FAILED : 0) | (cell->learnt ? SAVED_LEARNT : 0) |
                         (cell->stand_in ? SAVED_STAND_IN : 0);
        if (state == CELL_BROADCASTING)
            flags |= before && network_lineup(network, before) == network_lineup(network, cell) ? SAVED_AS_BEFORE
                                                                                                : SAVED_ON_AIR;
        if (!flags)
            continue;
        add_number(&pass->block, cell->key ^ (before ? before->key : 0));
        add_number(&pass->block, flags);
        if (cell->learnt) {
            add_number(&pass->block, enb_kind_of(network_enb_key(network, cell)));
            add_number(&pass->block, key_number(network_tai(network, cell)));
        }
        if (cell->stand_in) {
            const struct cell_details *details = network_details(network, cell);
            add_number(&pass->block, details->eai_count ? details->eais[0] + 1 : 0);
        }
        if (flags & SAVED_ON_AIR)
            add_broadcasts(pass, cell);
        before = cell;
    }
    if (pass->block.len || pass->saver->current)
        put(&pass->block, pass->changes, PART_CELLS, block);
}

static void save_cells(struct state_saver *saver, const struct air *air, struct changes *changes)
{
    const struct network *network = air->network;
    struct pass pass = {.saver = saver, .air = air, .changes = changes};
    for (size_t block = 0; block < network->block_versions.count; block++)
        if (!saver->current || network->block_versions.items[block] > saver->network_version)
            save_block(&pass, block);
    map_free(&pass.new_broadcasts);
    map_free(&pass.new_warnings);
    buf_free(&pass.block);
    saver->network_version = network->version;
    saver->last_broadcast = air->last_id;
}

static size_t learnt_areas(const struct network *network)
{
    return network->tas.all.count - network->tas.configured;
}

static void save_areas(struct state_saver *saver, const struct network *network, struct changes *changes)
{
    size_t count = learnt_areas(network);
    if (count == saver->areas)
        return;
    for (size_t i = saver->areas - saver->areas % AREAS_A_ROW; i < count; i++) {
        add_number(&saver->value, network->tas.all.items[network->tas.configured + i].key);
        if (i + 1 == count || (i + 1) % AREAS_A_ROW == 0)
            put(&saver->value, changes, PART_AREAS, i / AREAS_A_ROW);
    }
    saver->areas = count;
}

/* Every match changes a count, so the more rules there are, the less often those are saved. */
static void save_rules(struct state_saver *saver, const struct sim *sim, sim_time now, struct changes *changes)
{
    struct buf text = {0};
    sim_write_saved_rules(sim, &text);
    size_t len = text.len;
    changes_clear(changes, PART_RULES);
    for (size_t at = 0; at < len; at += RULES_OCTETS_A_ROW)
        changes_put(changes, PART_RULES, at / RULES_OCTETS_A_ROW,
                    (struct span){text.data + at, len - at < RULES_OCTETS_A_ROW ? len - at : RULES_OCTETS_A_ROW});
    buf_free(&text);
    saver->rules_version = sim_rules_version(sim);
    saver->rules_due = now == NEVER ? 0 : now + (sim_time)len * SECOND / RULES_OCTETS_A_SECOND;
}

sim_time state_due(const struct state_saver *saver, struct sim *sim)
{
    const struct air *air = sim_air(sim);
    if (!saver->current || saver->network_version != air->network->version || saver->ageings != air->ageings ||
        saver->areas != learnt_areas(air->network) || saver->shift != day_shift(NEVER))
        return 0;
    return saver->rules_version == sim_rules_version(sim) ? NEVER : saver->rules_due;
}

void state_save(struct state_saver *saver, struct sim *sim, sim_time now, struct changes *changes)
{
    const struct air *air = sim_air(sim);
    if (!saver->current) {
        changes_clear(changes, PART_CELLS);
        changes_clear(changes, PART_AREAS);
        saver->areas = 0;
    }
    if (!saver->current || saver->ageings != air->ageings || saver->shift != day_shift(NEVER) ||
        saver->broadcasts > 2 * air->broadcast_count + SPARE_BROADCASTS)
        save_all_broadcasts(saver, air, changes);
    if (!saver->current || saver->network_version != air->network->version)
        save_cells(saver, air, changes);
    save_areas(saver, air->network, changes);
    if (!saver->current || (saver->rules_version != sim_rules_version(sim) && now >= saver->rules_due))
        save_rules(saver, sim, now, changes);
    saver->current = true;
}

void state_notice(struct state_saver *saver, enum record_kind kind)
{
    if (kind == RECORD_RESET)
        saver->current = false;
    else if (kind == RECORD_RULES)
        saver->rules_due = 0;
}
