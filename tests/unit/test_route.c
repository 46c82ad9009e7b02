/* Seeded lists of cells, in and out of the network's order, held against a plain reading of TS 29.168 4.3.3; and
 * seeded selections. */
#include "unit.h"

#include "mme/route.h"
#include "util/rng.h"

enum { ENBS = 40, CELLS_AN_ENB = 3, CELLS = ENBS * CELLS_AN_ENB, TACS = 5, PLMN = 0x00f110, LONGEST_LIST = 400 };

static struct network network;
static struct rng rng = {1};

/* A tracking area ends in the middle of an eNB, and comes back further on. */
static uint32_t tac_of(uint32_t cell)
{
    return 1 + cell / 10 % TACS;
}

static cell_key key_of(uint32_t enb, uint32_t local)
{
    return make_cell(PLMN, (1 + enb) * 256 + 1 + local);
}

/* Runs of cells, which may overlap, and among them cells that their eNB lacks and cells of no eNB. */
static struct key_list draw_cells(uint64_t *keys)
{
    size_t count = 0;
    for (uint64_t runs = 1 + rng_below(&rng, 5); runs--;) {
        uint32_t cell = (uint32_t)rng_below(&rng, CELLS + 5);
        for (uint64_t left = 1 + rng_below(&rng, LONGEST_LIST / 5 - 1); left--; cell++)
            keys[count++] = key_of(cell / CELLS_AN_ENB, cell % CELLS_AN_ENB);
        if (rng_below(&rng, 2))
            keys[count++] = key_of((uint32_t)rng_below(&rng, ENBS), CELLS_AN_ENB);
    }
    return (struct key_list){keys, count};
}

/* Half the time none. */
static struct key_list draw_tais(uint64_t *keys)
{
    size_t count = 0;
    for (uint32_t tac = rng_below(&rng, 2) ? 1 : TACS + 1; tac <= TACS; tac++)
        if (rng_below(&rng, 2))
            keys[count++] = make_tai(PLMN, tac);
    return (struct key_list){keys, count};
}

static bool lets_in(struct key_list tais, uint32_t cell)
{
    return !tais.count || key_list_has(tais, make_tai(PLMN, tac_of(cell)));
}

static bool is_reached(const struct route_query *query, uint32_t enb)
{
    if (sbcap_has(query->request, IE_GLOBAL_ENB_ID))
        return query->request->enb == make_enb(PLMN, ENB_MACRO, 1 + enb);
    for (uint32_t cell = enb * CELLS_AN_ENB; cell < (enb + 1) * CELLS_AN_ENB; cell++)
        if (lets_in(query->mme->tais, cell) && lets_in(query->request->tais, cell))
            return true;
    return false;
}

/* Some cells are made to succeed. Each cell and each empty eNB stands where the request first names it. */
static void check_route(struct route *route, const struct route_query *query, struct arena *scratch)
{
    bool taken[CELLS] = {0}, named[ENBS] = {0}, succeeded[ENBS] = {0};
    uint32_t enbs[ENBS];
    struct cell_outcome outcomes[CELLS];
    size_t cell_count = 0, enb_count = 0, empty_count = 0;
    struct key_list keys = query->request->area.list;
    for (size_t i = 0; i < keys.count; i++) {
        uint32_t enb = key_number(keys.keys[i]) / 256 - 1, local = key_number(keys.keys[i]) % 256 - 1;
        if (enb >= ENBS || !is_reached(query, enb))
            continue;
        if (!named[enb])
            enbs[enb_count++] = enb;
        named[enb] = true;
        uint32_t cell = enb * CELLS_AN_ENB + local;
        if (local == CELLS_AN_ENB || taken[cell])
            continue;
        taken[cell] = true;
        assert_true(cell_count < route->cells.count);
        assert_int_equal(route->cells.items[cell_count], cell);
        succeeded[enb] |= outcomes[cell_count++].succeeded = !rng_below(&rng, 4);
    }
    assert_int_equal(route->cells.count, cell_count);

    struct key_list empty = route_empty_enbs(route, outcomes, &network, scratch);
    for (size_t i = 0; i < enb_count; i++) {
        if (succeeded[enbs[i]])
            continue;
        assert_true(empty_count < empty.count);
        assert_int_equal(empty.keys[empty_count++], make_enb(PLMN, ENB_MACRO, 1 + enbs[i]));
    }
    assert_int_equal(empty.count, empty_count);
}

TEST(test_any_list_reaches_each_of_its_cells_once_and_in_its_order)
{
    struct problem problem;
    for (uint32_t cell = 0; cell < CELLS; cell++) {
        struct cell_plan plan = {key_of(cell / CELLS_AN_ENB, cell % CELLS_AN_ENB), .tac = tac_of(cell)};
        network_add_cell(&network, &plan, &problem);
    }
    struct route route = {0};
    struct arena scratch = {0};
    size_t routed = 0;
    for (int round = 0; round < 2000; round++) {
        uint64_t cells[LONGEST_LIST], served[TACS], listed[TACS];
        struct mme_setup mme = {.tais = draw_tais(served)};
        struct sbcap_message request = {.type = SBCAP_STOP_REQUEST, .present = IE_BIT(IE_WARNING_AREA_LIST)};
        request.tais = draw_tais(listed);
        request.area = (struct sbcap_area){AREA_CELLS, draw_cells(cells)};
        request.enb = make_enb(PLMN, ENB_MACRO, 1 + (uint32_t)rng_below(&rng, ENBS));
        request.present |= rng_below(&rng, 10) ? 0 : IE_BIT(IE_GLOBAL_ENB_ID);
        struct route_query query = {&request, &mme, &network, &standard_action, false};
        route_find(&route, &query, &scratch);
        if (!route.cause)
            check_route(&route, &query, &scratch);
        routed += !route.cause;
        arena_reset(&scratch);
    }
    assert_true(routed > 1500);
    arena_free(&scratch);
    route_free(&route);
    network_free(&network);
}

static json_t *draw_selection(const struct network *all)
{
    json_t *selection = json_pack("{si}", "percent", rng_below(&rng, 2) ? 100 : 40);
    const char *const *keys = NAMES("cells", "enbs", "tacs", "first_enbs", "first_cells", "on_air");
    for (size_t key = 0; keys[key]; key++) {
        if (rng_below(&rng, 3))
            continue;
        json_t *value = key < 3 ? json_array() : key < 5 ? json_integer(1 + (int)rng_below(&rng, 9)) : json_true();
        for (uint64_t left = 1 + rng_below(&rng, 9); key < 3 && left--;) {
            const struct cell *cell = &all->cells.items[rng_below(&rng, CELLS)];
            uint64_t named[] = {cell->key, network_enb_key(all, cell), network_tai(all, cell)};
            json_array_append_new(value, json_integer(key_number(named[key])));
        }
        json_object_set_new(selection, keys[key], value);
    }
    return selection;
}

TEST(test_cells_in_no_order_are_sorted_and_selected_as_by_a_walk_of_them_all)
{
    struct setup setup = {.plmn = PLMN};
    struct problem problem;
    uint32_t every[CELLS];
    for (uint32_t i = 0; i < CELLS; i++) {
        uint32_t cell = i * 49 % CELLS;
        struct cell_plan plan = {key_of(cell / CELLS_AN_ENB, cell % CELLS_AN_ENB), .tac = tac_of(cell)};
        every[i] = network_add_cell(&setup.network, &plan, &problem);
        setup.network.lineups.items[i] = (uint32_t)rng_below(&rng, LINEUP_FAILED + 2);
        const uint32_t *sorted = i % 17 ? NULL : network_sorted(&setup.network);
        for (uint32_t at = 0; sorted && at < i; at++)
            assert_true(setup.network.cells.items[sorted[at]].key < setup.network.cells.items[sorted[at + 1]].key);
    }
    for (int round = 0; round < 2000; round++) {
        struct field written = field_root(draw_selection(&setup.network), &problem);
        struct selection selection;
        struct rng same = rng;
        index_vec found = {0};
        setup.learn = round % 2;
        assert_true(selection_read(&written, &setup, RADIO_LTE, &setup.arena, &selection));
        selection_find(&selection, &setup.network, &same, &setup.arena, &found);
        const bool *picked = selection_pick(&selection, &setup.network, every, NULL, CELLS, &rng, &setup.arena);
        size_t count = 0;
        for (uint32_t i = 0; i < CELLS; i++)
            assert_true(!picked[i] || (count < found.count && found.items[count++] == i));
        assert_true(count == found.count && same.state == rng.state);
        vec_free(&found);
        json_decref(written.value);
    }
    setup_free(&setup);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_any_list_reaches_each_of_its_cells_once_and_in_its_order),
        cmocka_unit_test(test_cells_in_no_order_are_sorted_and_selected_as_by_a_walk_of_them_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
