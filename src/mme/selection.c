#include "mme/selection.h"

#include "util/limits.h"

static enb_key as_macro(enb_key enb)
{
    return make_enb(key_plmn(enb), ENB_MACRO, key_number(enb));
}

static uint32_t find_enb_of_any_kind(const struct network *network, enb_key enb)
{
    uint32_t index = NO_INDEX;
    for (int kind = 0; kind < ENB_KINDS && index == NO_INDEX; kind++)
        index = network_find_enb(network, make_enb(key_plmn(enb), kind, key_number(enb)));
    return index;
}

struct list_kind {
    const char *key, *what;
    bool (*read)(const struct field *, plmn_key, uint64_t *);
    uint32_t (*find)(const struct network *, uint64_t);
};

static bool read_list(const struct field *parent, const struct setup *setup, struct list_kind kind, struct arena *arena,
                      struct key_list *list)
{
    const struct field *field = FIELD(parent, kind.key);
    size_t count = field_count(field);
    if (field->value && !count)
        return field_fail(field, "the list is empty; name a %s, or leave \"%s\" out", kind.what, kind.key);
    uint64_t *keys = arena_alloc(arena, count, sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        if (!kind.read(ITEM(field, i), setup->plmn, &keys[i]))
            return false;
        if (!setup->learn && kind.find(&setup->network, keys[i]) == NO_INDEX)
            return field_fail(ITEM(field, i), "the network has no %s %s", kind.what, key_text(keys[i]).text);
    }
    qsort(keys, count, sizeof *keys, key_compare);
    *list = (struct key_list){keys, count};
    return true;
}

bool selection_read_keys(const struct field *field, const struct setup *setup, struct arena *arena,
                         struct selection *selection)
{
    static const struct list_kind cells = {"cells", "cell", field_cell, network_find_cell};
    static const struct list_kind enbs = {"enbs", "eNB", field_enb, find_enb_of_any_kind};
    static const struct list_kind tacs = {"tacs", "tracking area", field_tai, network_find_ta};
    *selection = (struct selection){.percent = 100};
    if (!read_list(field, setup, cells, arena, &selection->cells) ||
        !read_list(field, setup, enbs, arena, &selection->enbs) ||
        !read_list(field, setup, tacs, arena, &selection->tais) ||
        !field_bool(FIELD(field, "on_air"), &selection->on_air) ||
        !field_number(FIELD(field, "first_enbs"), 1, LIMIT_CELLS, &selection->first_enbs) ||
        !field_number(FIELD(field, "first_cells"), 1, LIMIT_CELLS, &selection->first_cells) ||
        !field_real(FIELD(field, "percent"), 0, 100, &selection->percent))
        return false;
    selection->given = selection->cells.count || selection->enbs.count || selection->tais.count || selection->on_air ||
                       selection->first_enbs || selection->first_cells || FIELD(field, "percent")->value;
    return selection->given || field_fail(field, "no cells are selected; give cells, enbs, tacs or percent");
}

bool selection_read(const struct field *field, const struct setup *setup, struct arena *arena,
                    struct selection *selection)
{
    return !field->value || (field_object(field, "a selection", NAMES(SELECTION_KEYS)) &&
                             selection_read_keys(field, setup, arena, selection));
}

static bool is_named(const struct selection *selection, const struct network *network, const struct cell *cell)
{
    return !(selection->cells.count + selection->enbs.count + selection->tais.count) ||
           key_list_has(selection->cells, cell->key) ||
           key_list_has(selection->enbs, as_macro(network_enb_key(network, cell))) ||
           key_list_has(selection->tais, network_tai(network, cell));
}

bool *selection_pick(const struct selection *selection, const struct network *network, const uint32_t *cells,
                     size_t count, struct rng *rng, struct arena *arena)
{
    bool *picked = arena_alloc(arena, count, sizeof *picked);
    struct map first_enbs = {0};
    size_t left = 0;
    for (size_t i = 0; i < count && (!selection->first_cells || left < selection->first_cells); i++) {
        const struct cell *cell = &network->cells.items[cells[i]];
        if (!is_named(selection, network, cell) ||
            (selection->on_air && cell_state(network, cell) != CELL_BROADCASTING))
            continue;
        if (first_enbs.count < selection->first_enbs)
            map_put(&first_enbs, cell->enb, 0);
        picked[i] = !selection->first_enbs || map_get(&first_enbs, cell->enb) != NO_INDEX;
        left += picked[i];
    }
    map_free(&first_enbs);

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
