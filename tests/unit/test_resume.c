#include <inttypes.h>
#include <stdio.h>

#include "journal_rig.h"
#include "store/changes.h"
#include "unit.h"
#include "util/rng.h"

#define MMES "mmes: [{name: a, listen: '127.0.0.1:1'}]\n"
#define NETWORK(enbs, more) MMES "network: {generate: {tas: 1, enbs_per_ta: " #enbs ", cells_per_enb: 3}" more "}\n"
#define START(profile) assert_true(rig_start(rig, profile, (struct journal_options){.path = rig->path}))

static const char learning[] = NETWORK(300, ", learn: true");

static struct network *network_of(struct rig *rig)
{
    return &rig->setup.network;
}

/* Everything about the cells that a restart must keep, a line for each. */
static struct buf picture(struct rig *rig)
{
    struct air *air = sim_air(rig->sim);
    const struct network *network = air->network;
    air_expire(air, rig->now);
    struct buf out = {0};
    buf_printf(&out, "%zu warnings, %zu broadcasts, %zu areas\n", air->warning_count, air->broadcast_count,
               network->tas.all.count);
    for (const struct cell *cell = network->cells.items; cell < network->cells.items + network->cells.count; cell++) {
        buf_printf(&out, "%" PRIx64 " %" PRIx64 " %" PRIx64 " %d %d", cell->key, network_tai(network, cell),
                   network_enb_key(network, cell), cell_state(network, cell) == CELL_FAILED, cell->learnt);
        const struct lineup *lineup = air_lineup(air, cell);
        for (uint32_t at = 0; at < lineup->count; at++) {
            const struct broadcast *broadcast = lineup->broadcasts[at];
            const struct warning_content *content = &broadcast->warning->content;
            buf_printf(&out, " [%" PRId64 " %u %u %u %u %d %u %u ", broadcast->start, broadcast->period,
                       broadcast->requested, content->message_identifier, content->serial_number, content->has_type,
                       content->warning_type, content->data_coding_scheme);
            buf_add_hex(&out, content->pages);
            buf_add_text(&out, "/");
            buf_add_hex(&out, content->coordinates);
        }
        buf_add_text(&out, "\n");
    }
    return out;
}

static struct air_write plain_write(uint16_t serial)
{
    static const uint8_t pages[] = {1, 2, 3, 4, 5, 6, 7, 8};
    return (struct air_write){
        .content = {.message_identifier = 4370, .serial_number = serial, .pages = {pages, sizeof pages}},
        .period = 10,
        .concurrent = true,
    };
}

/* Writes, or with `stop` stops, in `count` cells from that index on. */
static void request(struct rig *rig, struct air_write write, bool stop, uint32_t first, uint32_t count)
{
    uint32_t cells[512];
    for (uint32_t i = 0; i < count; i++)
        cells[i] = (first + i) % network_of(rig)->cells.count;
    struct air_targets targets = {.cells = cells, .count = count};
    if (stop)
        air_stop(sim_air(rig->sim), rig->now, 4370, write.content.serial_number, false, targets);
    else
        air_write(sim_air(rig->sim), rig->now, &write, targets);
}

static void learn(struct rig *rig, uint32_t identity, enum enb_kind kind, uint32_t tac)
{
    struct cell_plan plan = {.key = make_cell(0x134001, identity), .enb_kind = kind, .tac = tac, .learnt = true};
    network_add_cell(network_of(rig), &plan, &rig->problem);
}

static void change_at_random(struct rig *rig, struct rng *rng)
{
    struct air_write write = plain_write(rng_below(rng, 6));
    write.content.pages.len = rng_below(rng, 9);
    write.content.coordinates = (struct span){write.content.pages.data, rng_below(rng, 3)};
    write.content.has_type = rng_below(rng, 2);
    write.content.warning_type = write.content.has_type * 0x180;
    write.content.data_coding_scheme = rng_below(rng, 2) * 0x48;
    write.period = rng_below(rng, 4) * 40000;
    write.requested = rng_below(rng, 3);
    write.concurrent = rng_below(rng, 8);
    write.retime = rng_below(rng, 2);
    uint32_t cell = rng_below(rng, network_of(rig)->cells.count), choice = rng_below(rng, 400);
    if (choice < 250)
        request(rig, write, choice < 80, cell, 1 + rng_below(rng, choice % 8 ? 4 : 400));
    else if (choice < 300)
        air_set_failed(sim_air(rig->sim), cell, choice % 2);
    else if (choice < 370)
        learn(rig, rng_below(rng, LARGEST_CELL), rng_below(rng, ENB_KINDS), rng_below(rng, 9));
    else if (choice < 390)
        for (int i = 0; i < 40; i++)
            network_learn_ta(network_of(rig), make_tai(0x00f110, rng_below(rng, LARGEST_TAC)));
    else if (choice < 399)
        air_age(sim_air(rig->sim), HOUR);
    else
        sim_reset(rig->sim, rig->now);
}

static void test_any_history_resumes_to_the_same_cells(void **state)
{
    struct rig *rig = *state;
    struct rng rng = {4};
    START(learning);
    for (int life = 0; life < 12; life++) {
        for (int step = 0; step < 150; step++) {
            change_at_random(rig, &rng);
            rig->now += (sim_time)rng_below(&rng, 10) * MILLISECOND;
            air_expire(sim_air(rig->sim), rig->now);
            journal_tick(rig->journal, rig->sim, rig->now);
        }
        /* As after a kill, only what the ticks have saved is there. */
        journal_tick(rig->journal, rig->sim, rig->now += 20 * MILLISECOND);
        journal_close(rig->journal, NULL);
        rig->now += (sim_time)rng_below(&rng, 5) * HOUR;
        struct buf before = picture(rig);
        sim_free(rig->sim);
        setup_free(&rig->setup);

        START(learning);
        struct buf after = picture(rig);
        assert_string_equal(buf_text(&before), buf_text(&after));
        assert_null(strstr(buf_text(&rig->notes), "not resumed"));
        buf_free(&before);
        buf_free(&after);
    }
}

static uint32_t sent_in_first_cell(struct rig *rig, uint16_t serial)
{
    const struct broadcast *broadcast = air_find(sim_air(rig->sim), network_of(rig)->cells.items, 4370, serial);
    return broadcast ? broadcast_sent(broadcast, rig->now) : 0;
}

static void test_counts_run_on_while_the_simulator_is_down(void **state)
{
    struct rig *rig = *state;
    START(learning);
    struct air_write brief = plain_write(2);
    brief.requested = 3;
    request(rig, plain_write(1), false, 0, 3);
    request(rig, brief, false, 0, 3);
    rig_stop(rig);

    rig->now += 95 * SECOND;
    START(learning);
    assert_int_equal(sent_in_first_cell(rig, 1), 10);
    assert_int_equal(sent_in_first_cell(rig, 2), 0);
    assert_contains(buf_text(&rig->notes), "warnings on air 1, broadcasting cells 3");
    assert_contains(buf_text(&rig->notes), "ended meanwhile 1");
    rig_stop(rig);

    rig->now -= 24 * HOUR;
    START(learning);
    rig->now += 15 * SECOND;
    assert_int_equal(sent_in_first_cell(rig, 1), 2);
}

static void test_what_resuming_reads_does_not_grow_with_history(void **state)
{
    struct rig *rig = *state;
    START(learning);
    request(rig, plain_write(0), false, 0, 1);
    for (uint16_t serial = 1; serial <= 6000; serial++) {
        request(rig, plain_write(serial), false, serial, 2);
        journal_flush(rig->journal, rig->sim, rig->now);
        request(rig, plain_write(serial), true, serial, 2);
    }
    rig_stop(rig);
    struct db db = rig_connect(rig);
    assert_in_range(db_run(&db, "SELECT count(*) FROM state WHERE part = ?", WITH(PART_BROADCASTS)), 1, 1100);
    db_close(&db);
    START(learning);
    assert_int_equal(sim_air(rig->sim)->broadcast_count, 1);
    assert_int_equal(sent_in_first_cell(rig, 0), 1);
}

static void test_a_changed_network_keeps_what_fits_and_says_what_did_not(void **state)
{
    struct rig *rig = *state;
    START(NETWORK(3, ", learn: true"));
    learn(rig, 77, ENB_MACRO, 9);
    request(rig, plain_write(1), false, 0, 8);
    request(rig, plain_write(2), false, 0, 1);
    air_set_failed(sim_air(rig->sim), 8, true);
    air_set_failed(sim_air(rig->sim), 1, true);
    rig_stop(rig);

    START(NETWORK(2, ", warnings_per_cell: 1"));
    assert_int_equal(sim_air(rig->sim)->broadcasting_cells, 5);
    assert_int_equal(network_of(rig)->lineups.items[1], LINEUP_FAILED);
    const char *notes = buf_text(&rig->notes);
    assert_contains(notes, "warning 4370/0x0001 in cell 001-01-769 and others (2 in all), which the network no longer");
    assert_contains(notes, "warning 4370/0x0002 in cell 001-01-257 (1 in all), past the limit of warnings that one");
    assert_contains(notes, "the failure of cell 001-01-771 (1 in all)");
    assert_contains(notes, "learnt cell 310-410-77 (1 in all), since learning is off");
    assert_contains(notes, "learnt tracking area 310-410-9 (1 in all)");
}

static void test_damaged_state_is_refused_or_read_and_never_crashes(void **state)
{
    struct rig *rig = *state;
    struct rng rng = {9};
    START(learning);
    for (int step = 0; step < 100; step++)
        change_at_random(rig, &rng);
    rig_stop(rig);
    struct db db = rig_connect(rig);
    db_script(&db, "CREATE TABLE sound AS SELECT * FROM state");
    db_close(&db);

    int refused = 0;
    for (int round = 0; round < 40; round++) {
        db = rig_connect(rig);
        db_script(&db, "PRAGMA synchronous = OFF; DELETE FROM state; INSERT INTO state SELECT * FROM sound");
        db_run(&db,
               "UPDATE state SET value = CAST(substr(value, 1, ?2 % length(value)) || char(?3) ||"
               " substr(value, ?2 % length(value) + 2) AS BLOB) WHERE part = ?1",
               WITH(PART_CELLS + round % 5, rng_below(&rng, 1000), rng_below(&rng, 300)));
        assert_int_equal(db.error, 0);
        db_close(&db);
        if (!rig_start(rig, learning, (struct journal_options){.path = rig->path})) {
            assert_contains(rig->problem.text, "saved state is damaged");
            refused++;
        }
        rig_stop(rig);
    }
    assert_in_range(refused, 10, 40);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(test_any_history_resumes_to_the_same_cells),
        RIG_TEST(test_counts_run_on_while_the_simulator_is_down),
        RIG_TEST(test_what_resuming_reads_does_not_grow_with_history),
        RIG_TEST(test_a_changed_network_keeps_what_fits_and_says_what_did_not),
        RIG_TEST(test_damaged_state_is_refused_or_read_and_never_crashes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
