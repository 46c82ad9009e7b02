#include <stdio.h>

#include "store/state.h"

/* Reads a saved value. Past a fault it gives zeros, and `*damaged` is set. */
struct cursor {
    struct span left;
    bool *damaged;
};

static uint64_t take_number(struct cursor *cursor, uint64_t max)
{
    uint64_t number = 0;
    for (unsigned shift = 0; cursor->left.len && shift < 64; shift += 7) {
        uint8_t octet = *cursor->left.data++;
        cursor->left.len--;
        number |= (uint64_t)(octet & 0x7f) << shift;
        if (octet < 0x80 && number <= max)
            return number;
        if (octet < 0x80)
            break;
    }
    *cursor->damaged = true;
    cursor->left.len = 0;
    return 0;
}

static struct span take_octets(struct cursor *cursor)
{
    size_t len = take_number(cursor, SIZE_MAX);
    if (len > cursor->left.len) {
        *cursor->damaged = true;
        len = 0;
    }
    struct span octets = {cursor->left.data, len};
    cursor->left = (struct span){len ? octets.data + len : octets.data, cursor->left.len - len};
    return octets;
}

/* Things of one kind that no longer fit, with the first for an example. */
struct misfits {
    size_t count;
    uint64_t first;
};

static void add_misfit(struct misfits *misfits, uint64_t key)
{
    if (!misfits->count++)
        misfits->first = key;
}

struct saved_broadcast {
    struct air_write write;
    sim_time start;
    index_vec cells;
    struct misfits missing;
};

struct resume {
    struct sim *sim;
    struct air *air;
    sim_time now;
    bool learns, damaged;
    VEC(struct warning_content) warnings;
    VEC(struct saved_broadcast) broadcasts; /* oldest first */
    struct map warning_by_id, broadcast_by_id;
    index_vec in_cell; /* the broadcasts of the cell being read */
    size_t learnt, ended;
    struct misfits failed, unlearnt, areas;
};

static void read_warning(struct resume *resume, uint64_t id, struct cursor *cursor)
{
    struct warning_content content = {.message_identifier = take_number(cursor, UINT16_MAX)};
    content.serial_number = take_number(cursor, UINT16_MAX);
    content.has_type = take_number(cursor, 1);
    content.warning_type = take_number(cursor, UINT16_MAX);
    content.data_coding_scheme = take_number(cursor, UINT8_MAX);
    content.pages = take_octets(cursor);
    content.coordinates = take_octets(cursor);
    map_put(&resume->warning_by_id, id, (uint32_t)resume->warnings.count);
    vec_push(&resume->warnings, content);
}

static void read_broadcast(struct resume *resume, uint64_t id, struct cursor *cursor)
{
    enum { LONGEST_PERIOD = 1 << 20 };
    uint32_t warning = map_get(&resume->warning_by_id, take_number(cursor, UINT64_MAX));
    sim_time start = (sim_time)(take_number(cursor, UINT64_MAX) - (uint64_t)day_shift(NEVER));
    /* A clock that has been set back must not leave a start in the future. */
    struct saved_broadcast saved = {.start = earlier(start, resume->now)};
    saved.write.period = take_number(cursor, LONGEST_PERIOD);
    saved.write.requested = take_number(cursor, UINT16_MAX);
    saved.write.concurrent = true; /* whatever shared a cell before does so again */
    if (warning >= resume->warnings.count || saved.start < INT64_MIN / 2) {
        resume->damaged = true;
        return;
    }
    saved.write.content = resume->warnings.items[warning];
    map_put(&resume->broadcast_by_id, id, (uint32_t)resume->broadcasts.count);
    vec_push(&resume->broadcasts, saved);
}

static bool is_place(uint64_t key, enum key_kind kind)
{
    return key == place_beside(key, key_number(key)) && key_number(key) <= largest_number(kind, key_radio(key));
}

static tai_key take_tai(struct cursor *cursor)
{
    tai_key tai = take_number(cursor, UINT64_MAX);
    *cursor->damaged |= !is_place(tai, KEY_TAI);
    return is_place(tai, KEY_TAI) ? tai : 0;
}

static void read_areas(struct resume *resume, struct cursor *cursor)
{
    struct network *network = resume->air->network;
    while (cursor->left.len) {
        tai_key tai = take_tai(cursor);
        if ((resume->learns ? network_learn_ta(network, tai) : network_find_ta(network, tai)) == NO_INDEX)
            add_misfit(&resume->areas, tai);
    }
}

/* Reads a learnt cell's eNB and tracking area, and adds the cell unless it is `known` or does not fit. */
static uint32_t learn_cell(struct resume *resume, cell_key key, uint32_t known, bool stand_in, struct cursor *cursor)
{
    struct cell_plan plan = {.key = key, .enb_kind = take_number(cursor, GNB_LONGEST), .learnt = true};
    plan.tac = take_number(cursor, largest_number(KEY_TAI, key_radio(key)));
    if (key_radio(make_enb(0, plan.enb_kind, 0)) != key_radio(key)) {
        resume->damaged = true;
        return NO_INDEX;
    }
    uint32_t eai = (stand_in ? take_number(cursor, LARGEST_EAI + 1) : 0) - 1;
    plan.stand_in = stand_in;
    plan.eais = &eai;
    plan.eai_count = eai <= LARGEST_EAI;
    if (known != NO_INDEX)
        return known;
    struct problem full;
    uint32_t cell = resume->learns ? network_add_cell(resume->air->network, &plan, &full) : NO_INDEX;
    if (cell == NO_INDEX)
        add_misfit(&resume->unlearnt, key);
    else
        resume->learnt++;
    return cell;
}

static void read_cell_broadcasts(struct resume *resume, struct cursor *cursor)
{
    for (uint64_t id; (id = take_number(cursor, UINT64_MAX));) {
        uint32_t broadcast = map_get(&resume->broadcast_by_id, id);
        if (broadcast == NO_INDEX)
            resume->damaged = true;
        else
            vec_push(&resume->in_cell, broadcast);
    }
}

static void read_cells(struct resume *resume, struct cursor *cursor)
{
    for (cell_key key = 0; cursor->left.len;) {
        key ^= take_number(cursor, UINT64_MAX);
        unsigned flags = take_number(cursor, 2 * SAVED_STAND_IN - 1);
        resume->damaged |= !is_place(key, KEY_CELL);
        if (resume->damaged)
            return;
        uint32_t cell = network_find_cell(resume->air->network, key);
        if (flags & SAVED_LEARNT)
            cell = learn_cell(resume, key, cell, flags & SAVED_STAND_IN, cursor);
        if (flags & SAVED_FAILED && cell == NO_INDEX)
            add_misfit(&resume->failed, key);
        else if (flags & SAVED_FAILED)
            air_set_failed(resume->air, cell, true);
        if (!(flags & SAVED_AS_BEFORE))
            resume->in_cell.count = 0;
        if (flags & SAVED_ON_AIR)
            read_cell_broadcasts(resume, cursor);
        for (size_t i = 0; i < resume->in_cell.count; i++) {
            struct saved_broadcast *saved = &resume->broadcasts.items[resume->in_cell.items[i]];
            if (cell == NO_INDEX)
                add_misfit(&saved->missing, key);
            else
                vec_push(&saved->cells, cell);
        }
    }
}

static void tell_misfits(struct resume *resume, struct misfits misfits, const char *what, const char *why)
{
    if (misfits.count)
        sim_note(resume->sim, resume->now, NULL, "not resumed: %s %s%s (%zu in all), %s", what,
                 key_text(misfits.first).text, misfits.count > 1 ? " and others" : "", misfits.count, why);
}

static void restart_broadcast(struct resume *resume, const struct saved_broadcast *saved)
{
    if (!saved->cells.count && !saved->missing.count)
        return;
    struct broadcast timing = {
        .start = saved->start, .period = saved->write.period, .requested = saved->write.requested};
    if (broadcast_end(&timing) <= resume->now) {
        resume->ended++;
        return;
    }
    struct cell_outcome *outcomes = xcalloc(saved->cells.count + 1, sizeof *outcomes);
    struct air_targets targets = {saved->cells.items, saved->cells.count, .outcomes = outcomes};
    const char *limit = air_write(resume->air, saved->start, &saved->write, targets);
    struct misfits refused = {0};
    for (size_t i = 0; limit && i < saved->cells.count; i++)
        if (!outcomes[i].succeeded)
            add_misfit(&refused, resume->air->network->cells.items[targets.cells[i]].key);
    free(outcomes);

    char what[48], why[128];
    snprintf(what, sizeof what, "warning %u/0x%04x in cell", saved->write.content.message_identifier,
             saved->write.content.serial_number);
    snprintf(why, sizeof why, "past %s", limit ? limit : "a limit");
    tell_misfits(resume, saved->missing, what, "which the network no longer has");
    tell_misfits(resume, refused, what, why);
}

static void report(struct resume *resume)
{
    const char *why = resume->learns ? "past the network's limits" : "since learning is off";
    tell_misfits(resume, resume->failed, "the failure of cell", "which the network no longer has");
    tell_misfits(resume, resume->unlearnt, "learnt cell", why);
    tell_misfits(resume, resume->areas, "learnt tracking area", why);
    if (!resume->air->warning_count && !resume->air->network->failed_cells && !resume->learnt && !resume->ended)
        return;
    sim_remark(resume->sim, resume->now, NULL,
               "resumed from the journal: warnings on air %zu, broadcasting cells %zu, failed cells %zu, "
               "learnt cells %zu, broadcasts that ended meanwhile %zu",
               resume->air->warning_count, resume->air->broadcasting_cells, resume->air->network->failed_cells,
               resume->learnt, resume->ended);
}

void state_load(struct db *db, struct changes *saved)
{
    /* From the last part to the first, each refers only to what has been read. */
    sqlite3_stmt *row = db_query(db, "SELECT part, key, value FROM state WHERE part BETWEEN ? AND ? ORDER BY 1 DESC, 2",
                                 WITH(PART_CELLS, PART_RULES));
    while (db_step(db, row))
        changes_put(saved, sqlite3_column_int(row, 0), sqlite3_column_int64(row, 1), db_octets(row, 2));
}

bool state_resume(const struct changes *saved, struct sim *sim, sim_time now, struct problem *problem)
{
    struct resume resume = {.sim = sim, .air = sim_air(sim), .now = now, .learns = sim_setup(sim)->learn};
    struct buf rules_text = {0};
    for (size_t i = 0; i < saved->all.count && !resume.damaged; i++) {
        const struct change *row = &saved->all.items[i];
        struct cursor cursor = {row->value, &resume.damaged};
        if (row->part == PART_WARNINGS) {
            read_warning(&resume, row->key, &cursor);
        } else if (row->part == PART_BROADCASTS) {
            read_broadcast(&resume, row->key, &cursor);
        } else if (row->part == PART_AREAS) {
            read_areas(&resume, &cursor);
        } else if (row->part == PART_CELLS) {
            read_cells(&resume, &cursor);
        } else {
            buf_add(&rules_text, row->value.data, row->value.len);
        }
    }
    json_t *rules = json_loadb(buf_text(&rules_text), rules_text.len, 0, NULL);
    resume.damaged |= rules_text.len && !rules;
    buf_free(&rules_text);
    for (size_t i = 0; i < resume.broadcasts.count; i++) {
        if (!resume.damaged)
            restart_broadcast(&resume, &resume.broadcasts.items[i]);
        vec_free(&resume.broadcasts.items[i].cells);
    }
    if (!resume.damaged)
        report(&resume);
    if (!resume.damaged && rules)
        sim_restore_rules(sim, now, rules);
    json_decref(rules);
    vec_free(&resume.warnings);
    vec_free(&resume.broadcasts);
    vec_free(&resume.in_cell);
    map_free(&resume.warning_by_id);
    map_free(&resume.broadcast_by_id);
    return !resume.damaged ||
           problem_set(problem, "the journal's saved state is damaged; to keep its records and start with nothing on "
                                "air, run \"DELETE FROM state\" on it with sqlite3");
}
