/* Seeded writes, stops, failures and expiries in a few blocks of cells, held against a model that keeps a plain list in
 * each cell. */
#include "unit.h"

#include "ran/air.h"
#include "util/rng.h"

enum { CELLS = 3 * NETWORK_BLOCK + 7, CAPACITY = 4, STEPS = 5000, IDENTIFIER = 4370, PERIOD = 10 };

struct held {
    uint16_t serial;
    uint32_t requested;
    sim_time start;
};

static struct model_cell {
    struct held held[CAPACITY];
    uint32_t count;
    bool failed, changed;
} model[CELLS];

static struct network network;
static struct air air;
static struct rng rng;
static sim_time now;
static uint32_t cells[CELLS];
static bool refuses[CELLS];
static struct cell_outcome outcomes[CELLS];
static const uint8_t page[84] = {1};

static int start(void **state)
{
    (void)state;
    struct problem problem;
    for (uint32_t i = 0; i < CELLS; i++)
        network_add_cell(&network, &(struct cell_plan){.key = make_cell(0x00f110, 256 + i), .tac = 1}, &problem);
    air_init(&air, &network, CAPACITY);
    memset(model, 0, sizeof model);
    return 0;
}

static int finish(void **state)
{
    (void)state;
    air_free(&air);
    network_free(&network);
    return 0;
}

static bool one_in(unsigned odds)
{
    return !rng_below(&rng, odds);
}

/* Cells in a row, or every so many, forwards or backwards; at times the last takes another's place, or some refuse. */
static struct air_targets draw_targets(void)
{
    size_t count = 1 + rng_below(&rng, one_in(3) ? 4 : CELLS), step = one_in(4) ? 2 + rng_below(&rng, 5) : 1;
    count = one_in(5) ? 64 : (count + step - 1) / step; /* one stride, perhaps over the end of a block */
    size_t first = rng_below(&rng, CELLS - (count - 1) * step);
    bool backwards = one_in(4), some_refuse = one_in(4);
    for (size_t i = 0; i < count; i++) {
        cells[backwards ? count - 1 - i : i] = (uint32_t)(first + i * step);
        refuses[i] = some_refuse && one_in(3);
    }
    if (count > 1 && one_in(3)) {
        uint32_t *other = &cells[rng_below(&rng, count)], last = cells[--count];
        *other = last;
    }
    memset(outcomes, 0, sizeof outcomes);
    return (struct air_targets){cells, count, some_refuse ? refuses : NULL, outcomes};
}

/* Two message codes, with three update numbers each. */
static uint16_t draw_serial(void)
{
    return (uint16_t)(0x4010 + 0x10 * rng_below(&rng, 2) + rng_below(&rng, 3));
}

static void model_remove(struct model_cell *cell, uint32_t at)
{
    memmove(&cell->held[at], &cell->held[at + 1], (--cell->count - at) * sizeof *cell->held);
    cell->changed = true;
}

static bool model_write(struct model_cell *cell, const struct air_write *write)
{
    uint16_t serial = write->content.serial_number, replaced = !write->concurrent ? 0 : 0xffff;
    replaced &= write->replace_updates ? 0xfff0 : 0xffff;
    struct model_cell after = *cell;
    for (uint32_t at = cell->count; at--;) {
        if (cell->held[at].serial == serial && !write->retime)
            return true;
        if (!((cell->held[at].serial ^ serial) & replaced))
            model_remove(&after, at);
    }
    if (after.count == CAPACITY)
        return false;
    after.held[after.count++] = (struct held){serial, write->requested, now};
    after.changed = true;
    *cell = after;
    return true;
}

static void write_somewhere(void)
{
    struct air_write write = {.content = {IDENTIFIER, draw_serial(), .pages = {page, sizeof page}}, .period = PERIOD};
    write.concurrent = !one_in(8);
    write.requested = (uint32_t)rng_below(&rng, 6) + !write.concurrent;
    write.replace_updates = one_in(6);
    write.retime = one_in(6);
    struct air_targets targets = draw_targets();
    air_write(&air, now, &write, targets);
    for (size_t i = 0; i < targets.count; i++) {
        struct model_cell *cell = &model[cells[i]];
        assert_int_equal(outcomes[i].succeeded, !refuses[i] && !cell->failed && model_write(cell, &write));
    }
}

static void stop_somewhere(void)
{
    uint16_t serial = draw_serial();
    bool all = one_in(6);
    struct air_targets targets = draw_targets();
    air_stop(&air, now, IDENTIFIER, serial, all, targets);
    for (size_t i = 0; i < targets.count; i++) {
        struct model_cell *cell = &model[cells[i]];
        sim_time sent = 0;
        for (uint32_t at = refuses[i] ? 0 : cell->count; at--;) {
            if (all || cell->held[at].serial == serial) {
                sent = 1 + (now - cell->held[at].start) / (PERIOD * SECOND);
                model_remove(cell, at);
            }
        }
        assert_int_equal(outcomes[i].succeeded, sent > 0);
        assert_int_equal(outcomes[i].broadcasts, all ? 0 : sent);
    }
}

static void fail_or_restart_a_cell(void)
{
    uint32_t cell = (uint32_t)rng_below(&rng, CELLS);
    model[cell] = (struct model_cell){.failed = !model[cell].failed, .changed = true};
    air_set_failed(&air, cell, model[cell].failed);
}

static void restart_every_cell(void)
{
    for (uint32_t cell = 0; cell < CELLS; cell++)
        air_set_failed(&air, cell, false);
    memset(model, 0, sizeof model);
}

static void let_time_pass(void)
{
    now += (sim_time)rng_below(&rng, 15) * SECOND;
    air_expire(&air, now);
    for (struct model_cell *cell = model; cell < model + CELLS; cell++)
        for (uint32_t at = cell->count; at--;)
            if (cell->held[at].requested && cell->held[at].start + SECOND * PERIOD * cell->held[at].requested <= now)
                model_remove(cell, at);
}

static void check_cells(void)
{
    size_t broadcasting = 0, held = 0;
    for (uint32_t i = 0; i < CELLS; i++) {
        const struct lineup *lineup = air_lineup(&air, &network.cells.items[i]);
        assert_int_equal(lineup->count, model[i].count);
        assert_int_equal(cell_state(&network, &network.cells.items[i]) == CELL_FAILED, model[i].failed);
        for (uint32_t at = 0; at < lineup->count; at++) {
            assert_int_equal(lineup->broadcasts[at]->warning->content.serial_number, model[i].held[at].serial);
            assert_int_equal(lineup->broadcasts[at]->start, model[i].held[at].start);
            assert_int_equal(lineup->broadcasts[at]->requested, model[i].held[at].requested);
        }
        broadcasting += lineup->count > 0;
        held += lineup->count;
    }
    assert_int_equal(air.broadcasting_cells, broadcasting);
    for (const struct warning *warning = air.oldest; warning; warning = warning->next) {
        uint32_t active = 0;
        for (const struct broadcast *each = warning->oldest; each; each = each->next)
            active += each->active_cells;
        assert_true(active && active == warning->active_cells);
        held -= active;
    }
    assert_int_equal(held, 0);
}

/* The journal and the dashboard see a change in no other way. */
static void check_changed_blocks(uint64_t version_before)
{
    for (uint32_t block = 0; block < network.block_versions.count; block++) {
        bool changed = false;
        for (uint32_t i = block * NETWORK_BLOCK; i < (block + 1) * NETWORK_BLOCK && i < CELLS; i++) {
            changed |= model[i].changed;
            model[i].changed = false;
        }
        assert_int_equal(network.block_versions.items[block] > version_before, changed);
        assert_true(network.block_versions.items[block] <= network.version);
    }
}

static size_t lineups_in_use(void)
{
    return air.lineups.by_digest.count;
}

TEST(test_cells_outcomes_and_changed_blocks_agree_with_the_model)
{
    static void (*const steps[])(void) = {write_somewhere, write_somewhere,        write_somewhere,
                                          stop_somewhere,  fail_or_restart_a_cell, let_time_pass};
    rng = (struct rng){1};
    for (int step = 0; step < STEPS; step++) {
        /* Long runs of like cells are soon broken up, so every so often it all begins again. */
        if (step % 25 == 0)
            restart_every_cell();
        uint64_t version = network.version;
        steps[rng_below(&rng, ARRAY_LEN(steps))]();
        check_cells();
        check_changed_blocks(version);
    }
    air_clear(&air);
    assert_int_equal(lineups_in_use() + air.broadcast_count + air.warning_count + air.cell_broadcasts, 0);
}

TEST(test_cells_that_come_to_send_the_same_share_one_list_again)
{
    struct air_write write = {{IDENTIFIER, 0, .pages = {page, sizeof page}}, PERIOD, .concurrent = true};
    for (uint32_t i = 0; i < CELLS; i++)
        cells[i] = i;
    air_write(&air, now, &write, (struct air_targets){cells, .count = CELLS});
    for (write.content.serial_number = 1; write.content.serial_number <= 100; write.content.serial_number++)
        air_write(&air, now, &write, (struct air_targets){&cells[write.content.serial_number], .count = 1});
    assert_int_equal(lineups_in_use(), 101);
    for (uint16_t serial = 1; serial <= 100; serial++)
        air_stop(&air, now, IDENTIFIER, serial, false, (struct air_targets){&cells[serial], .count = 1});
    assert_int_equal(lineups_in_use(), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(test_cells_outcomes_and_changed_blocks_agree_with_the_model, start, finish),
        cmocka_unit_test_setup_teardown(test_cells_that_come_to_send_the_same_share_one_list_again, start, finish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
