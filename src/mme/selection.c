#include "mme/selection.h"

#include "util/limits.h"

/* The node of the next kind, from `*kind` on, that has that name; or NO_INDEX. */
static uint32_t next_of_name(const struct network *network, enb_key name, enum enb_kind *kind)
{
    for (; *kind <= GNB_LONGEST; ++*kind) {
        enb_key key = make_enb(key_plmn(name), *kind, (uint32_t)key_number(name));
        uint32_t index = key_radio(key) == key_radio(name) ? network_find_enb(network, key) : NO_INDEX;
        if (index != NO_INDEX)
            return index;
    }
    return NO_INDEX;
}

static uint32_t find_enb_of_any_kind(const struct network *network, enb_key name)
{
    return next_of_name(network, name, &(enum enb_kind){ENB_MACRO});
}

struct list_kind {
    const char *key, *what;
    enum key_kind kind;
    uint32_t (*find)(const struct network *, uint64_t);
};

/* Adds to what `list` has. */
static bool read_list(const struct field *parent, const struct setup *setup, enum radio radio, struct list_kind kind,
                      struct arena *arena, struct key_list *list)
{
    const struct field *field = FIELD(parent, kind.key);
    size_t count = field_count(field);
    if (field->value && !count)
        return field_fail(field, "the list is empty; name a %s, or leave \"%s\" out", kind.what, kind.key);
    uint64_t *keys = arena_alloc(arena, count + list->count, sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        if (!field_key(ITEM(field, i), (struct key_defaults){setup->plmn, radio}, kind.kind, &keys[i]))
            return false;
        if (!setup->learn && kind.find(&setup->network, keys[i]) == NO_INDEX)
            return field_fail(ITEM(field, i), "the network has no %s %s", kind.what, key_text(keys[i]).text);
    }
    for (size_t i = 0; i < list->count; i++)
        keys[count++] = list->keys[i];
    *list = (struct key_list){keys, keys_sort(keys, count)};
    return true;
}

static void add_listed_cells(struct key_list keys, const struct network *network, index_vec *cells)
{
    uint32_t found[256];
    for (size_t count; keys.count; keys.keys += count, keys.count -= count) {
        count = keys.count < ARRAY_LEN(found) ? keys.count : ARRAY_LEN(found);
        network_find_cells(network, (struct key_list){keys.keys, count}, found);
        for (size_t i = 0; i < count; i++)
            if (found[i] != NO_INDEX)
                vec_push(cells, found[i]);
    }
}

static const uint32_t *find_for_good(struct key_list keys, const struct network *network, struct arena *arena)
{
    index_vec cells = {0};
    add_listed_cells(keys, network, &cells);
    indices_sort(&cells);
    const uint32_t *found = arena_copy(arena, cells.items, cells.count * sizeof *found);
    vec_free(&cells);
    return found;
}

bool selection_read_keys(const struct field *field, const struct setup *setup, enum radio usual, struct arena *arena,
                         struct selection *selection)
{
    static const struct list_kind cells = {"cells", "cell", KEY_CELL, network_find_cell};
    static const struct list_kind enbs = {"enbs", "eNB", KEY_ENB, find_enb_of_any_kind};
    static const struct list_kind gnbs = {"gnbs", "gNB", KEY_ENB, find_enb_of_any_kind};
    static const struct list_kind tacs = {"tacs", "tracking area", KEY_TAI, network_find_ta};
    *selection = (struct selection){.has_radio = FIELD(field, "radio")->value, .radio = usual, .percent = 100};
    if (!field_radio(FIELD(field, "radio"), &selection->radio) ||
        !read_list(field, setup, selection->radio, cells, arena, &selection->cells) ||
        !read_list(field, setup, RADIO_LTE, enbs, arena, &selection->enbs) ||
        !read_list(field, setup, RADIO_NR, gnbs, arena, &selection->enbs) ||
        !read_list(field, setup, selection->radio, tacs, arena, &selection->tais) ||
        !field_bool(FIELD(field, "on_air"), &selection->on_air) ||
        !field_number(FIELD(field, "first_enbs"), 1, LIMIT_CELLS, &selection->first_enbs) ||
        !field_number(FIELD(field, "first_cells"), 1, LIMIT_CELLS, &selection->first_cells) ||
        !field_real(FIELD(field, "percent"), 0, 100, &selection->percent))
        return false;
    if (!setup->learn)
        selection->found = find_for_good(selection->cells, &setup->network, arena);
    selection->given = selection->cells.count || selection->enbs.count || selection->tais.count ||
                       selection->has_radio || selection->on_air || selection->first_enbs || selection->first_cells ||
                       FIELD(field, "percent")->value;
    return selection->given || field_fail(field, "no cells are selected; give cells, enbs, tacs or percent");
}

bool selection_read(const struct field *field, const struct setup *setup, enum radio usual, struct arena *arena,
                    struct selection *selection)
{
    return !field->value || (field_object(field, "a selection", NAMES(SELECTION_KEYS)) &&
                             selection_read_keys(field, setup, usual, arena, selection));
}

static bool is_named(const struct selection *selection, const struct network *network, const struct cell *cell)
{
    return !(selection->cells.count + selection->enbs.count + selection->tais.count) ||
           key_list_has(selection->cells, cell->key) ||
           key_list_has(selection->enbs, enb_as_named(network_enb_key(network, cell))) ||
           key_list_has(selection->tais, network_tai(network, cell));
}

bool *selection_pick(const struct selection *selection, const struct network *network, const uint32_t *cells,
                     const bool *concerned, size_t count, struct rng *rng, struct arena *arena)
{
    bool *picked = arena_alloc(arena, count, sizeof *picked);
    struct map first_enbs = {0};
    size_t left = 0;
    for (size_t i = 0; i < count && (!selection->first_cells || left < selection->first_cells); i++) {
        const struct cell *cell = &network->cells.items[cells[i]];
        if (!is_named(selection, network, cell) || (selection->has_radio && key_radio(cell->key) != selection->radio) ||
            (selection->on_air && cell_state(network, cell) != CELL_BROADCASTING))
            continue;
        if (first_enbs.count < selection->first_enbs)
            map_put(&first_enbs, cell->enb, 0);
        picked[i] = !selection->first_enbs || map_get(&first_enbs, cell->enb) != NO_INDEX;
        left += picked[i];
    }
    map_free(&first_enbs);
    for (size_t i = 0; concerned && i < count; i++) {
        left -= picked[i] && !concerned[i];
        picked[i] &= concerned[i];
    }

    /* Selection sampling keeps exactly the share that was asked for, to the nearest cell, and at least one. */
    double share = (double)left * selection->percent / 100;
    size_t wanted = share > 0 && share < 1 ? 1 : (size_t)(2 * share + 1) / 2;
    for (size_t i = 0; wanted < left; i++) {
        if (picked[i]) {
            picked[i] = rng_below(rng, left--) < wanted;
            wanted -= picked[i];
        }
    }
    return picked;
}

static void add_cells_of_enb(const struct network *network, uint32_t enb, index_vec *cells)
{
    for (uint32_t at = network->enbs.all.items[enb].first_cell; at != NO_INDEX;
         at = network->cells.items[at].next_in_enb)
        vec_push(cells, at);
}

static void add_named(const struct selection *selection, const struct network *network, index_vec *cells)
{
    if (!selection->found)
        add_listed_cells(selection->cells, network, cells);
    for (size_t i = 0; selection->found && i < selection->cells.count; i++)
        vec_push(cells, selection->found[i]);
    for (size_t i = 0; i < selection->enbs.count; i++) {
        uint32_t enb;
        for (enum enb_kind kind = 0; (enb = next_of_name(network, selection->enbs.keys[i], &kind)) != NO_INDEX; kind++)
            add_cells_of_enb(network, enb, cells);
    }
    for (size_t i = 0; i < selection->tais.count; i++) {
        uint32_t ta = network_find_ta(network, selection->tais.keys[i]);
        for (uint32_t at = ta == NO_INDEX ? NO_INDEX : network->tas.all.items[ta].first_cell; at != NO_INDEX;
             at = network->cells.items[at].next_in_ta)
            vec_push(cells, at);
    }
}

/* For a selection with no list: at least the cells that its other keys will keep. Returns how many it passed over. */
static size_t add_likely(const struct selection *selection, const struct network *network, index_vec *cells)
{
    if (selection->first_enbs && !selection->on_air && !selection->has_radio) {
        for (uint32_t enb = 0; enb < selection->first_enbs && enb < network->enbs.all.count; enb++)
            add_cells_of_enb(network, enb, cells);
        return 0;
    }
    size_t enough =
        selection->first_cells && !selection->first_enbs && !selection->has_radio ? selection->first_cells : SIZE_MAX;
    uint32_t at = 0;
    for (; at < network->cells.count && cells->count < enough; at++)
        if (!selection->on_air || network->lineups.items[at] > LINEUP_FAILED)
            vec_push(cells, at);
    return at - cells->count;
}

size_t selection_find(const struct selection *selection, const struct network *network, struct rng *rng,
                      struct arena *scratch, index_vec *cells)
{
    size_t looked_at = selection->cells.count + selection->enbs.count + selection->tais.count;
    if (looked_at)
        add_named(selection, network, cells);
    else
        looked_at = add_likely(selection, network, cells);
    indices_sort(cells);
    struct selection narrowing = *selection;
    narrowing.cells.count = narrowing.enbs.count = narrowing.tais.count = 0;
    size_t count = cells->count;
    const bool *picked = selection_pick(&narrowing, network, cells->items, NULL, count, rng, scratch);
    cells->count = 0;
    for (size_t i = 0; i < count; i++)
        if (picked[i])
            cells->items[cells->count++] = cells->items[i];
    return looked_at + count;
}
