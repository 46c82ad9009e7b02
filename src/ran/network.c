#include "ran/network.h"

#include <math.h>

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

static void join_ta(struct network *network, uint32_t index)
{
    struct cell *cells = network->cells.items;
    uint32_t last = group_append(&network->tas.all.items[cells[index].ta], index);
    cells[index].next_in_ta = NO_INDEX;
    network->details.items[index].previous_in_ta = last;
    if (last != NO_INDEX)
        cells[last].next_in_ta = index;
}

static void leave_ta(struct network *network, uint32_t index)
{
    struct cell *cells = network->cells.items;
    struct cell_details *details = network->details.items;
    struct cell_group *ta = &network->tas.all.items[cells[index].ta];
    uint32_t previous = details[index].previous_in_ta, next = cells[index].next_in_ta;
    *(previous == NO_INDEX ? &ta->first_cell : &cells[previous].next_in_ta) = next;
    *(next == NO_INDEX ? &ta->last_cell : &details[next].previous_in_ta) = previous;
    ta->cell_count--;
}

static void link_cell(struct network *network, uint32_t index)
{
    struct cell *cells = network->cells.items;
    cells[index].next_in_enb = NO_INDEX;
    uint32_t last = group_append(&network->enbs.all.items[cells[index].enb], index);
    if (last != NO_INDEX)
        cells[last].next_in_enb = index;
    join_ta(network, index);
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

static uint64_t eai_key(enum radio radio, uint64_t eai)
{
    return make_place(radio, 0, eai);
}

uint32_t network_find_eai(const struct network *network, enum radio radio, uint64_t eai)
{
    return map_get(&network->cell_by_eai, eai_key(radio, eai));
}

static bool has_room_for_ta(const struct network *network, tai_key key)
{
    return network->tas.all.count < LIMIT_TRACKING_AREAS || network_find_ta(network, key) != NO_INDEX;
}

static void extend(struct block_extent *extent, double lat, double lon)
{
    *extent = (struct block_extent){fmin(extent->south, lat), fmax(extent->north, lat), fmin(extent->west, lon),
                                    fmax(extent->east, lon)};
}

uint32_t network_add_cell(struct network *network, const struct cell_plan *plan, struct problem *problem)
{
    tai_key tai = place_beside(plan->key, plan->tac);
    if (network_find_cell(network, plan->key) != NO_INDEX)
        return problem_set(problem, "cell %s is there already", key_text(plan->key).text), NO_INDEX;
    if (network->cells.count >= LIMIT_CELLS)
        return problem_set(problem, "more than the limit of %d cells", LIMIT_CELLS), NO_INDEX;
    if (!has_room_for_ta(network, tai))
        return problem_set(problem, "more than the limit of %d tracking areas", LIMIT_TRACKING_AREAS), NO_INDEX;
    if (plan->eai_count > NETWORK_MAX_EAIS_A_CELL)
        return problem_set(problem, "more than the limit of %d EAIs in a cell", NETWORK_MAX_EAIS_A_CELL), NO_INDEX;

    uint32_t index = (uint32_t)network->cells.count;
    struct arena *arena = plan->learnt ? &network->learnt_arena : &network->arena;
    const char *name = plan->name ? arena_strdup(arena, plan->name) : NULL;
    network->has_names |= name && !plan->learnt;
    struct cell_details details = {
        .name = plan->stand_in ? "Stand-in" : name,
        .eais = plan->eai_count ? arena_copy(arena, plan->eais, plan->eai_count * sizeof *plan->eais) : NULL,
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
        .stand_in = plan->stand_in,
    };
    vec_push(&network->cells, cell);
    vec_push(&network->details, details);
    vec_push(&network->keys, cell.key);
    vec_push(&network->lineups, LINEUP_IDLE);
    map_put(&network->cell_by_key, cell.key, index);
    for (size_t i = 0; i < plan->eai_count; i++)
        if (network_find_eai(network, key_radio(cell.key), plan->eais[i]) == NO_INDEX)
            map_put(&network->cell_by_eai, eai_key(key_radio(cell.key), plan->eais[i]), index);
    network->nr_cells += key_radio(cell.key) == RADIO_NR;
    network->configured_cells += !plan->learnt;
    network->stand_ins += plan->stand_in;
    link_cell(network, index);
    if (index % NETWORK_BLOCK == 0) {
        vec_push(&network->block_versions, 0);
        vec_push(&network->extents, (struct block_extent){INFINITY, -INFINITY, INFINITY, -INFINITY});
    }
    if (plan->placed)
        extend(&network->extents.items[index / NETWORK_BLOCK], plan->lat, plan->lon);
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

/* Identities are taken from the top down, where operators have the fewest cells. */
uint32_t network_add_stand_in(struct network *network, tai_key tai, const uint32_t *eai, struct problem *problem)
{
    bool nr = key_radio(tai) == RADIO_NR;
    struct cell_plan plan = {.enb_kind = nr ? GNB_LONGEST : ENB_HOME,
                             .tac = (uint32_t)key_number(tai),
                             .eais = eai,
                             .eai_count = eai != NULL,
                             .learnt = true,
                             .stand_in = true};
    for (;; network->stand_in_tries++) {
        uint64_t below = (uint64_t)network->stand_in_tries << enb_local_bits(plan.enb_kind);
        plan.key = place_beside(tai, largest_number(KEY_CELL, key_radio(tai)) - below);
        if (network_find_cell(network, plan.key) == NO_INDEX)
            return network_add_cell(network, &plan, problem);
    }
}

void network_move_cells(struct network *network, const uint32_t *cells, size_t count, uint32_t ta)
{
    for (size_t i = 0; i < count; i++) {
        leave_ta(network, cells[i]);
        network->cells.items[cells[i]].ta = ta;
        join_ta(network, cells[i]);
        network_touch(network, cells[i]);
        network->layout_version = network->version;
    }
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
        const struct cell_details *details = network_details(network, cell);
        for (size_t i = 0; i < details->eai_count; i++)
            if (network_find_eai(network, key_radio(cell->key), details->eais[i]) == network->cells.count)
                map_remove(&network->cell_by_eai, eai_key(key_radio(cell->key), details->eais[i]));
        network->nr_cells -= key_radio(cell->key) == RADIO_NR;
    }
    network->stand_ins = network->stand_in_tries = 0;
    arena_reset(&network->learnt_arena);
    network->extents.count = network->block_versions.count = (network->cells.count + NETWORK_BLOCK - 1) / NETWORK_BLOCK;
    network->details.count = network->keys.count = network->lineups.count = network->cells.count;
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
    bool nr = key_radio(key) == RADIO_NR;
    size_t kinds = nr ? GNB_LONGEST - GNB_SHORTEST + 1 : ARRAY_LEN(longest_first);
    uint32_t enb = NO_INDEX;
    for (size_t i = 0; i < kinds && enb == NO_INDEX; i++)
        enb = network_find_enb(network, enb_of_cell(key, nr ? GNB_LONGEST - i : longest_first[i]));
    return enb;
}

struct keyed {
    uint64_t key;
    uint32_t index;
};

/* A radix sort, which passes over the octets that all the keys share. Frees `items`, and returns them in order. */
static struct keyed *sort_keyed(struct keyed *items, size_t count)
{
    uint64_t differences = 0;
    bool in_order = true;
    for (size_t i = 1; i < count; i++) {
        differences |= items[i].key ^ items[0].key;
        in_order &= items[i - 1].key <= items[i].key;
    }
    if (in_order)
        return items;
    struct keyed *spare = xcalloc(count, sizeof *spare);
    for (unsigned shift = 0; shift < 64; shift += 8) {
        if (!(uint8_t)(differences >> shift))
            continue;
        uint32_t places[UINT8_MAX + 2] = {0};
        for (size_t i = 0; i < count; i++)
            places[(uint8_t)(items[i].key >> shift) + 1]++;
        for (size_t octet = 1; octet <= UINT8_MAX; octet++)
            places[octet] += places[octet - 1];
        for (size_t i = 0; i < count; i++)
            spare[places[(uint8_t)(items[i].key >> shift)]++] = items[i];
        struct keyed *sorted = spare;
        spare = items;
        items = sorted;
    }
    free(spare);
    return items;
}

void indices_sort(index_vec *indices)
{
    size_t count = indices->count, rising = 1;
    while (rising < count && indices->items[rising - 1] < indices->items[rising])
        rising++;
    if (rising >= count)
        return;
    struct keyed *items = xrealloc(NULL, count, sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = (struct keyed){indices->items[i], indices->items[i]};
    items = sort_keyed(items, count);
    indices->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!i || items[i].index != items[i - 1].index)
            indices->items[indices->count++] = items[i].index;
    free(items);
}

size_t keys_sort(uint64_t *keys, size_t count)
{
    size_t rising = 1;
    while (rising < count && keys[rising - 1] < keys[rising])
        rising++;
    if (rising >= count)
        return count;
    struct keyed *items = xrealloc(NULL, count, sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = (struct keyed){.key = keys[i]};
    items = sort_keyed(items, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!i || items[i].key != items[i - 1].key)
            keys[kept++] = items[i].key;
    free(items);
    return kept;
}

/* The cells that have come since the last call are sorted, and merged in from the end. */
const uint32_t *network_sorted(struct network *network)
{
    const struct cell *cells = network->cells.items;
    index_vec *sorted = &network->sorted;
    size_t old = sorted->count, fresh = network->cells.count - old;
    vec_reserve(sorted, network->cells.count + 1);
    struct keyed *items = xrealloc(NULL, fresh, sizeof *items);
    for (size_t i = 0; i < fresh; i++)
        items[i] = (struct keyed){cells[old + i].key, (uint32_t)(old + i)};
    items = sort_keyed(items, fresh);
    while (fresh) {
        uint32_t *last = &sorted->items[old + fresh - 1];
        bool old_is_higher = old && cells[sorted->items[old - 1]].key > items[fresh - 1].key;
        *last = old_is_higher ? sorted->items[--old] : items[--fresh].index;
    }
    free(items);
    sorted->count = network->cells.count;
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
    vec_free(&network->keys);
    vec_free(&network->lineups);
    free_groups(&network->enbs);
    free_groups(&network->tas);
    vec_free(&network->block_versions);
    vec_free(&network->extents);
    map_free(&network->cell_by_key);
    vec_free(&network->sorted);
    map_free(&network->cell_by_eai);
    arena_free(&network->arena);
    arena_free(&network->learnt_arena);
    *network = (struct network){0};
}
