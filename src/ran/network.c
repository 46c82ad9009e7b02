#include "ran/network.h"

#include "util/limits.h"

static uint32_t group_for(struct cell_groups *groups, uint64_t key, bool learnt)
{
    uint32_t index = map_get(&groups->by_key, key);
    if (index != NO_INDEX)
        return index;
    index = (uint32_t)groups->all.count;
    vec_push(&groups->all, (struct cell_group){key, NO_INDEX, NO_INDEX, 0});
    map_put(&groups->by_key, key, index);
    groups->configured += !learnt;
    return index;
}

/* Makes `cell` the group's last, and returns the one that was, or NO_INDEX. */
static uint32_t group_append(struct cell_group *group, uint32_t cell)
{
    uint32_t last = group->last_cell;
    if (last == NO_INDEX)
        group->first_cell = cell;
    group->last_cell = cell;
    group->cell_count++;
    return last;
}

static void link_cell(struct network *network, uint32_t index)
{
    struct cell *cells = network->cells.items;
    cells[index].next_in_enb = cells[index].next_in_ta = NO_INDEX;
    uint32_t last = group_append(&network->enbs.all.items[cells[index].enb], index);
    if (last != NO_INDEX)
        cells[last].next_in_enb = index;
    last = group_append(&network->tas.all.items[cells[index].ta], index);
    if (last != NO_INDEX)
        cells[last].next_in_ta = index;
}

static void empty_groups(struct cell_groups *groups)
{
    for (size_t i = 0; i < groups->all.count; i++)
        groups->all.items[i] = (struct cell_group){groups->all.items[i].key, NO_INDEX, NO_INDEX, 0};
}

static void link_all_again(struct network *network)
{
    empty_groups(&network->enbs);
    empty_groups(&network->tas);
    for (uint32_t i = 0; i < network->cells.count; i++)
        link_cell(network, i);
    network->layout_version = ++network->version;
}

static bool has_room_for_ta(const struct network *network, tai_key key)
{
    return network->tas.all.count < LIMIT_TRACKING_AREAS || network_find_ta(network, key) != NO_INDEX;
}

uint32_t network_add_cell(struct network *network, const struct cell_plan *plan, struct problem *problem)
{
    tai_key tai = make_tai(key_plmn(plan->key), plan->tac);
    if (network_find_cell(network, plan->key) != NO_INDEX)
        return problem_set(problem, "cell %s is there already", key_text(plan->key).text), NO_INDEX;
    if (network->cells.count >= LIMIT_CELLS)
        return problem_set(problem, "more than the limit of %d cells", LIMIT_CELLS), NO_INDEX;
    if (!has_room_for_ta(network, tai))
        return problem_set(problem, "more than the limit of %d tracking areas", LIMIT_TRACKING_AREAS), NO_INDEX;
    if (plan->eai_count > NETWORK_MAX_EAIS_A_CELL)
        return problem_set(problem, "more than the limit of %d EAIs in a cell", NETWORK_MAX_EAIS_A_CELL), NO_INDEX;

    uint32_t index = (uint32_t)network->cells.count;
    struct cell_details details = {
        .name = plan->name ? arena_strdup(&network->arena, plan->name) : NULL,
        .eais = plan->eai_count ? arena_copy(&network->arena, plan->eais, plan->eai_count * sizeof *plan->eais) : NULL,
        .eai_count = (uint8_t)plan->eai_count,
        .placed = plan->placed,
        .lat = plan->lat,
        .lon = plan->lon,
    };
    struct cell cell = {
        .key = plan->key,
        .enb = group_for(&network->enbs, enb_of_cell(plan->key, plan->enb_kind), plan->learnt),
        .ta = group_for(&network->tas, tai, plan->learnt),
        .learnt = plan->learnt,
    };
    vec_push(&network->cells, cell);
    vec_push(&network->details, details);
    vec_push(&network->lineups, LINEUP_IDLE);
    map_put(&network->cell_by_key, cell.key, index);
    network->configured_cells += !plan->learnt;
    link_cell(network, index);
    if (index % NETWORK_BLOCK == 0)
        vec_push(&network->block_versions, 0);
    network_touch(network, index);
    network->layout_version = network->version;
    return index;
}

uint32_t network_learn_ta(struct network *network, tai_key key)
{
    uint32_t index = network_find_ta(network, key);
    if (index != NO_INDEX || !has_room_for_ta(network, key))
        return index;
    network->layout_version = ++network->version;
    return group_for(&network->tas, key, true);
}

void network_move_cells(struct network *network, const uint32_t *cells, size_t count, uint32_t ta)
{
    for (size_t i = 0; i < count; i++) {
        network->cells.items[cells[i]].ta = ta;
        network_touch(network, cells[i]);
    }
    if (count)
        link_all_again(network);
}

static void forget_learnt_groups(struct cell_groups *groups)
{
    while (groups->all.count > groups->configured)
        map_remove(&groups->by_key, groups->all.items[--groups->all.count].key);
}

void network_forget_learnt(struct network *network)
{
    if (network->cells.count == network->configured_cells && network->tas.all.count == network->tas.configured)
        return;
    while (network->cells.count > network->configured_cells) {
        const struct cell *cell = &network->cells.items[--network->cells.count];
        network->failed_cells -= network_lineup(network, cell) == LINEUP_FAILED;
        map_remove(&network->cell_by_key, cell->key);
    }
    network->block_versions.count = (network->cells.count + NETWORK_BLOCK - 1) / NETWORK_BLOCK;
    network->details.count = network->lineups.count = network->cells.count;
    network->sorted.count = 0;
    forget_learnt_groups(&network->enbs);
    forget_learnt_groups(&network->tas);
    link_all_again(network);
}

uint32_t network_find_cell(const struct network *network, cell_key key)
{
    return map_get(&network->cell_by_key, key);
}

void network_find_cells(const struct network *network, struct key_list keys, uint32_t *indices)
{
    for (size_t i = 0; i < keys.count; i++)
        map_prefetch(&network->cell_by_key, keys.keys[i]);
    for (size_t i = 0; i < keys.count; i++) {
        indices[i] = network_find_cell(network, keys.keys[i]);
        if (indices[i] != NO_INDEX)
            __builtin_prefetch(&network->cells.items[indices[i]]);
    }
}

uint32_t network_find_enb(const struct network *network, enb_key key)
{
    return map_get(&network->enbs.by_key, key);
}

uint32_t network_find_ta(const struct network *network, tai_key key)
{
    return map_get(&network->tas.by_key, key);
}

uint32_t network_find_owner(const struct network *network, cell_key key)
{
    static const enum enb_kind longest_first[] = {ENB_HOME, ENB_LONG, ENB_MACRO, ENB_SHORT};
    uint32_t enb = NO_INDEX;
    for (size_t i = 0; i < ARRAY_LEN(longest_first) && enb == NO_INDEX; i++)
        enb = network_find_enb(network, enb_of_cell(key, longest_first[i]));
    return enb;
}

static int compare_cells(const void *a, const void *b, void *context)
{
    const struct cell *cells = context;
    return key_compare(&cells[*(const uint32_t *)a].key, &cells[*(const uint32_t *)b].key);
}

const uint32_t *network_sorted(struct network *network)
{
    index_vec *sorted = &network->sorted;
    vec_reserve(sorted, network->cells.count + 1);
    bool in_order = true;
    for (; sorted->count < network->cells.count; sorted->count++) {
        uint32_t *last = &sorted->items[sorted->count];
        *last = (uint32_t)sorted->count;
        in_order = in_order && (!sorted->count || compare_cells(last - 1, last, network->cells.items) < 0);
    }
    if (!in_order)
        qsort_r(sorted->items, sorted->count, sizeof *sorted->items, compare_cells, network->cells.items);
    return sorted->items;
}

static void free_groups(struct cell_groups *groups)
{
    vec_free(&groups->all);
    map_free(&groups->by_key);
}

void network_free(struct network *network)
{
    vec_free(&network->cells);
    vec_free(&network->details);
    vec_free(&network->lineups);
    free_groups(&network->enbs);
    free_groups(&network->tas);
    vec_free(&network->block_versions);
    map_free(&network->cell_by_key);
    vec_free(&network->sorted);
    arena_free(&network->arena);
    *network = (struct network){0};
}
