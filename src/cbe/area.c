#include "cbe/area.h"

#include <math.h>

#include "cbe/picker.h"
#include "cbe/test_shapes.h"

/* Takes the keys, in any order. */
static cell_set set_in_arena(cell_set keys, struct arena *arena)
{
    cell_set_sort(&keys);
    cell_set kept = {arena_copy(arena, keys.items, keys.count * sizeof *keys.items), keys.count, 0};
    vec_free(&keys);
    return kept;
}

static void list_cells(const struct picker *picker, struct cbe_area *out)
{
    cell_set cells = {0}, tais = {0};
    for (size_t i = 0; i < picker->cells.count; i++) {
        vec_push(&cells, picker_cell(picker, picker->cells.items[i])->key);
        vec_push(&tais, network_tai(picker->network, picker_cell(picker, picker->cells.items[i])));
    }
    out->cells = set_in_arena(cells, picker->source->arena);
    out->tais = set_in_arena(tais, picker->source->arena);
}

/* Whether the area was picked on the cell's radio alone. */
static bool is_own(const struct picker *picker, uint32_t cell)
{
    return (enum coverage)key_radio(picker_cell(picker, cell)->key) == picker->source->radios;
}

/* Lists the cells that have been picked, with those that are well inside the shape, and those that the CBC may take
 * besides. A shape that is `fitted` round the picked ones is to have no more of their radio: returns how many it has.
 */
static size_t list_cells_inside(struct picker *picker, bool fitted, struct cbe_area *out)
{
    double overshoot = picker->source->capabilities->overshoot, usual = shape_tolerance(&out->shape);
    index_vec nearby = {0};
    cell_set near = {0};
    size_t own = 0;
    cells_within(picker->network, shape_bounds(&out->shape, overshoot + usual), &nearby);
    for (size_t i = 0; i < nearby.count; i++) {
        uint32_t cell = nearby.items[i];
        bool counted = fitted && is_own(picker, cell);
        double distance = shape_distance(&out->shape, cell_position(picker->network, cell)),
               tolerance = counted ? 0 : usual;
        bool inside = distance <= -tolerance && picker_servers_of(picker, picker_cell(picker, cell)->ta);
        own += inside && counted;
        if (inside && !counted)
            vec_push(&picker->cells, cell);
        else if (!inside && distance <= overshoot + tolerance)
            vec_push(&near, picker_cell(picker, cell)->key);
    }
    vec_free(&nearby);
    list_cells(picker, out);
    cell_set_sort(&near);
    cell_set_remove(&near, &out->cells);
    out->near = set_in_arena(near, picker->source->arena);
    return own;
}

#define NO_POSITIONS "The CBC is asked by a shape on the map, and the network's cells have no positions."

/* For the cells that have been picked, in the CBC's usual way. */
static bool describe(struct picker *picker, struct cbe_area *out)
{
    const struct area_source *source = picker->source;
    *out = (struct cbe_area){.extent = EXTENT_EXACT, .by = source->capabilities->addressing, .radios = source->radios};
    bool placed = shape_round(picker->network, &picker->cells, out->by == BY_CIRCLE, source->arena, &out->shape);
    if (!area_is_shape(out)) {
        list_cells(picker, out);
        return true;
    }
    if (!placed)
        return problem_set(source->problem, NO_POSITIONS);
    size_t picked = 0;
    for (size_t i = 0; i < picker->cells.count; i++)
        picked += is_own(picker, picker->cells.items[i]);
    out->extent = list_cells_inside(picker, true, out) == picked ? EXTENT_EXACT : EXTENT_AT_LEAST;
    return out->extent == EXTENT_EXACT || picked >= LARGE_CELLS ||
           problem_set(source->problem, "The CBC is asked by a shape on the map, and the one round the eNBs that the "
                                        "case needs takes in other cells.");
}

/* For each tracking area, whether the CBC reaches it; with `apart`, through none of home's MMEs. The caller frees it.
 */
static bool *find_served(const struct picker *picker, bool apart)
{
    bool *served = xcalloc(picker->network->tas.all.count, sizeof *served);
    for (uint32_t ta = 0; ta < picker->network->tas.all.count; ta++) {
        served[ta] =
            key_radio(picker->network->tas.all.items[ta].key) == picker->radio && picker_servers_of(picker, ta);
        for (uint32_t mme = 0; apart && mme < picker->setup->mme_count; mme++)
            served[ta] &= !(picker_serves(picker, mme, ta) && picker_serves(picker, mme, picker->home));
    }
    return served;
}

/* The cell of those tracking areas that is nearest to `from`; or NO_INDEX. */
static uint32_t nearest_cell(const struct picker *picker, const bool *tas, uint32_t from)
{
    struct cbs_point origin = cell_position(picker->network, from);
    double width = offset_between(origin, (struct cbs_point){origin.lat, origin.lon + 1}).east /
                   offset_between(origin, (struct cbs_point){origin.lat + 1, origin.lon}).north,
           least = INFINITY;
    uint32_t best = NO_INDEX;
    if (!memchr(tas, true, picker->network->tas.all.count))
        return best;
    for (uint32_t block = 0; block < picker->network->extents.count; block++) {
        struct block_extent extent = picker->network->extents.items[block];
        double north = fmax(0, fmax(extent.south - origin.lat, origin.lat - extent.north)),
               east = fmax(0, fmax(extent.west - origin.lon, origin.lon - extent.east)) * width;
        if (north * north + east * east >= least)
            continue;
        for (uint32_t cell = block * NETWORK_BLOCK; cell < network_block_end(picker->network, block); cell++) {
            const struct cell_details *place = &picker->network->details.items[cell];
            north = place->lat - origin.lat;
            east = (place->lon - origin.lon) * width;
            if (place->placed && north * north + east * east < least && tas[picker_cell(picker, cell)->ta]) {
                best = cell;
                least = north * north + east * east;
            }
        }
    }
    return best;
}

/* Round two eNBs that are near each other, one of home's pool and one of another. */
static bool draw_across_pools(struct picker *picker, uint32_t site, struct cbe_area *out)
{
    bool *tas = find_served(picker, true);
    uint32_t across = nearest_cell(picker, tas, site);
    memset(tas, 0, picker->network->tas.all.count * sizeof *tas);
    for (uint32_t ta = picker->home; ta != NO_INDEX; ta = picker_next_ta(picker, ta))
        tas[ta] = true;
    if (across != NO_INDEX) {
        picker_add_site(picker, across);
        picker_add_site(picker, nearest_cell(picker, tas, across));
    }
    free(tas);
    const char *peers = mme_noun(picker->radio);
    if (across == NO_INDEX)
        return problem_set(picker->source->problem,
                           "The case needs cells under two pools of %ss, and the CBC's %ss are all of one.", peers,
                           peers);
    return shape_round(picker->network, &picker->cells, out->by == BY_CIRCLE, picker->source->arena, &out->shape) ||
           problem_set(picker->source->problem, NO_POSITIONS);
}

static bool draw_test_shape(struct picker *picker, enum area area, uint32_t site, struct cbe_area *out)
{
    const struct area_source *source = picker->source;
    bool *served = find_served(picker, false);
    bool drawn =
        test_shape_place(&(struct shape_order){area, picker->network, served, site, source->capabilities->overshoot},
                         source->arena, &out->shape);
    free(served);
    return drawn ||
           problem_set(source->problem,
                       "The network has too few cells round the first eNB for the shape \"%s\" to show anything.",
                       area_names[area]);
}

static bool pick_shape(struct picker *picker, enum area area, struct cbe_area *out)
{
    const struct area_source *source = picker->source;
    unsigned shapes = source->capabilities->shapes;
    bool circle = area == AREA_CIRCLE || (area == AREA_TWO_POOLS && shapes == TAKES_CIRCLE);
    uint32_t site = picker_first_site(picker, picker->home);
    if (!(shapes & (circle ? TAKES_CIRCLE : area == AREA_TWO_POLYGONS ? TAKES_POLYGONS : TAKES_POLYGON)))
        return problem_set(source->problem, "The case needs \"%s\" among the CBC file's \"shapes\".",
                           circle                      ? "circle"
                           : area == AREA_TWO_POLYGONS ? "polygons"
                                                       : "polygon");
    if (!picker->network->details.items[site].placed)
        return problem_set(source->problem, NO_POSITIONS);
    *out = (struct cbe_area){.extent = EXTENT_EXACT, .by = circle ? BY_CIRCLE : BY_POLYGON, .radios = source->radios};
    if (!(area == AREA_TWO_POOLS ? draw_across_pools(picker, site, out) : draw_test_shape(picker, area, site, out)))
        return false;
    list_cells_inside(picker, false, out);
    return true;
}

static struct picker picker_for(const struct area_source *source)
{
    return (struct picker){
        .source = source, .setup = source->setup, .network = &source->setup->network, .mmes = source->mmes};
}

static bool turn_to(struct picker *picker, enum radio radio)
{
    picker->radio = radio;
    return picker_find_home(picker) ||
           problem_set(picker->source->problem,
                       "The CBC's %ss serve no cell; give the profile the cells that the CBC knows.", mme_noun(radio));
}

static bool add_units(struct picker *picker, enum area area, bool whole)
{
    bool by_tais = picker->source->capabilities->addressing == BY_TAIS;
    EACH_RADIO (radio, picker->source->radios)
        if (!turn_to(picker, radio) || !picker_add_units(picker, area, by_tais, whole))
            return false;
    return true;
}

bool area_pick(const struct area_source *source, enum area area, struct cbe_area *out)
{
    struct picker picker = picker_for(source);
    *out = (struct cbe_area){
        .extent = area == AREA_EVERYWHERE ? EXTENT_EVERYWHERE : EXTENT_ANY, .by = BY_NOTHING, .radios = source->radios};
    if (!turn_to(&picker, first_radio(source->radios)))
        return false;
    if (area == AREA_EVERYWHERE)
        return true;
    if (source->capabilities->addressing == BY_NOTHING)
        return area == AREA_HOME || area == AREA_WIDE || area == AREA_LARGE ||
               problem_set(source->problem, "The CBC cannot be asked for an area.");
    bool good = area >= AREA_CONCAVE ? pick_shape(&picker, area, out)
                                     : add_units(&picker, area, true) && describe(&picker, out);
    vec_free(&picker.cells);
    return good;
}

bool area_pick_enbs(const struct area_source *source, enum area area, cell_set *cells)
{
    struct picker picker = picker_for(source);
    struct cbe_area picked = {0};
    bool good = turn_to(&picker, first_radio(source->radios));
    for (uint32_t ta = 0; good && area == AREA_EVERYWHERE && ta < picker.network->tas.all.count; ta++)
        if (covers(source->radios, key_radio(picker.network->tas.all.items[ta].key)) && picker_servers_of(&picker, ta))
            picker_add_ta(&picker, ta);
    if (good && area != AREA_EVERYWHERE)
        good = area >= AREA_CONCAVE ? pick_shape(&picker, area, &picked) : add_units(&picker, area, false);
    list_cells(&picker, &picked);
    *cells = picked.cells;
    vec_free(&picker.cells);
    return good;
}

bool area_mend(const struct area_source *source, struct cbe_area *area)
{
    struct area_source as_picked = *source;
    as_picked.radios = area->radios;
    struct picker picker = picker_for(&as_picked);
    if (!area->cut)
        return true;
    if (!area->cells.count)
        return problem_set(source->problem, "The case updates a network-wide alert that has been cancelled in part, "
                                            "and the CBE has no way to name what is left.");
    for (size_t i = 0; i < area->cells.count; i++)
        vec_push(&picker.cells, network_find_cell(picker.network, area->cells.items[i]));
    bool good = describe(&picker, area);
    vec_free(&picker.cells);
    return good;
}

index_vec area_home_pool(const struct setup *setup, const bool *mmes, enum radio radio)
{
    struct picker picker = {.setup = setup, .network = &setup->network, .mmes = mmes, .radio = radio};
    index_vec pool = {0};
    bool found = picker_find_home(&picker);
    for (uint32_t mme = 0; found && mme < setup->mme_count; mme++)
        if (picker_serves(&picker, mme, picker.home))
            vec_push(&pool, mme);
    return pool;
}
