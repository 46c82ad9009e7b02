#include "cbe/area.h"

#include "cbe/shape.h"

enum { UNITS = 3, LARGE_CELLS = 2000, MOST_TRIED = 20000 };

struct picker {
    const struct setup *setup;
    const struct network *network;
    const bool *mmes;
    uint32_t home;   /* a tracking area */
    index_vec cells; /* of the area so far */
};

static bool serves(const struct picker *picker, uint32_t mme, uint32_t ta)
{
    return picker->mmes[mme] && mme_serves_ta(&picker->setup->mmes[mme], picker->network, ta);
}

static size_t servers_of(const struct picker *picker, uint32_t ta)
{
    size_t count = 0;
    for (uint32_t mme = 0; mme < picker->setup->mme_count; mme++)
        count += serves(picker, mme, ta);
    return count;
}

static const struct cell *cell_at(const struct picker *picker, uint32_t index)
{
    return &picker->network->cells.items[index];
}

static bool has_two_enbs(const struct picker *picker, const struct cell_group *ta)
{
    for (uint32_t cell = ta->first_cell; cell != NO_INDEX; cell = cell_at(picker, cell)->next_in_ta)
        if (cell_at(picker, cell)->enb != cell_at(picker, ta->first_cell)->enb)
            return true;
    return false;
}

/* The first tracking area that has a pool and two eNBs; or else the one that comes nearest to that. */
static bool find_home(struct picker *picker)
{
    enum { BEST = 4 };
    int best = 0;
    for (uint32_t ta = 0; ta < picker->network->tas.all.count && best < BEST; ta++) {
        const struct cell_group *group = &picker->network->tas.all.items[ta];
        size_t servers = group->cell_count ? servers_of(picker, ta) : 0;
        int score = servers ? 1 + 2 * (servers > 1) + has_two_enbs(picker, group) : 0;
        if (score > best) {
            best = score;
            picker->home = ta;
        }
    }
    return best;
}

/* The tracking area after `after` that has cells under the same MMEs as home; or NO_INDEX. Home is the first. */
static uint32_t next_ta(const struct picker *picker, uint32_t after)
{
    for (uint32_t ta = after == picker->home ? 0 : after + 1; after != NO_INDEX && ta < picker->network->tas.all.count;
         ta++) {
        bool alike = ta != picker->home && picker->network->tas.all.items[ta].cell_count;
        for (uint32_t mme = 0; alike && mme < picker->setup->mme_count; mme++)
            alike = serves(picker, mme, ta) == serves(picker, mme, picker->home);
        if (alike)
            return ta;
    }
    return NO_INDEX;
}

static void add_ta(struct picker *picker, uint32_t ta)
{
    for (uint32_t cell = picker->network->tas.all.items[ta].first_cell; cell != NO_INDEX;
         cell = cell_at(picker, cell)->next_in_ta)
        vec_push(&picker->cells, cell);
}

/* The cells that the eNB of `site` has in that cell's tracking area. */
static void add_site(struct picker *picker, uint32_t site)
{
    const struct cell *given = cell_at(picker, site);
    for (uint32_t cell = picker->network->enbs.all.items[given->enb].first_cell; cell != NO_INDEX;
         cell = cell_at(picker, cell)->next_in_enb)
        if (cell_at(picker, cell)->ta == given->ta)
            vec_push(&picker->cells, cell);
}

/* A cell of the tracking area's eNB that is nearest to the first of `sites`, after it, and none of them; or NO_INDEX.
 * Near ones fit in a shape with no other between them. */
static uint32_t nearest_site(const struct picker *picker, uint32_t ta, const uint32_t *sites, size_t count)
{
    uint32_t best = NO_INDEX;
    double least = 0;
    size_t tried = 0;
    for (uint32_t cell = ta == picker->home ? sites[0] : picker->network->tas.all.items[ta].first_cell;
         cell != NO_INDEX && tried++ < MOST_TRIED; cell = cell_at(picker, cell)->next_in_ta) {
        bool taken = false;
        for (size_t i = 0; i < count; i++)
            taken |= cell_at(picker, sites[i])->enb == cell_at(picker, cell)->enb;
        double distance = taken ? 0 : shape_distance(picker->network, sites[0], cell);
        if (!taken && (best == NO_INDEX || distance < least)) {
            best = cell;
            least = distance;
        }
    }
    return best;
}

/* A cell of the eNB from which that turn starts. It leaves enough eNBs after it for any area. */
static uint32_t first_site(const struct picker *picker, uint32_t turn)
{
    enum { STRIDE = 7 };
    index_vec starts = {0};
    size_t enbs = 0, tried = 0;
    uint32_t first = picker->network->tas.all.items[picker->home].first_cell, enb = NO_INDEX;
    for (uint32_t cell = first; cell != NO_INDEX && tried++ < MOST_TRIED; cell = cell_at(picker, cell)->next_in_ta) {
        if (cell_at(picker, cell)->enb != enb && enbs++ % STRIDE == 0)
            vec_push(&starts, cell);
        enb = cell_at(picker, cell)->enb;
    }
    size_t usable = (enbs + STRIDE - UNITS) / STRIDE;
    first = usable && starts.count ? starts.items[turn % usable] : first;
    vec_free(&starts);
    return first;
}

/* False if the network has too few. */
static bool add_sites(struct picker *picker, enum area area, uint32_t turn)
{
    uint32_t sites[UNITS] = {first_site(picker, turn)};
    size_t count = 1, wanted = area == AREA_PART ? 1 : area == AREA_WIDE || area == AREA_MOVED ? UNITS : 2;
    for (uint32_t ta = area == AREA_TWO_TAS ? next_ta(picker, picker->home) : picker->home;
         ta != NO_INDEX && count < wanted;) {
        sites[count] = nearest_site(picker, ta, sites, count);
        if (sites[count] != NO_INDEX)
            count++;
        else
            ta = area == AREA_HOME ? NO_INDEX : next_ta(picker, ta);
    }
    for (size_t i = area == AREA_MOVED; i < count; i++)
        add_site(picker, sites[i]);
    return count >= (area == AREA_HOME ? 1 : area == AREA_WIDE ? 2 : wanted);
}

static bool add_tas(struct picker *picker, enum area area)
{
    size_t count = 0, wanted = area == AREA_HOME || area == AREA_PART ? 1 : area == AREA_MOVED ? UNITS : 2;
    for (uint32_t ta = picker->home; ta != NO_INDEX; ta = next_ta(picker, ta)) {
        if (count++ || area != AREA_MOVED)
            add_ta(picker, ta);
        if (area == AREA_LARGE ? picker->cells.count >= LARGE_CELLS : count == wanted)
            return true;
    }
    return area == AREA_WIDE;
}

/* Takes the keys, in any order. */
static cell_set set_in_arena(cell_set keys, struct arena *arena)
{
    cell_set_sort(&keys);
    cell_set kept = {arena_copy(arena, keys.items, keys.count * sizeof *keys.items), keys.count, 0};
    vec_free(&keys);
    return kept;
}

static bool describe(const struct picker *picker, enum addressing addressing, struct arena *arena, struct cbe_area *out,
                     struct problem *problem)
{
    cell_set cells = {0}, tais = {0};
    for (size_t i = 0; i < picker->cells.count; i++) {
        vec_push(&cells, cell_at(picker, picker->cells.items[i])->key);
        vec_push(&tais, network_tai(picker->network, cell_at(picker, picker->cells.items[i])));
    }
    out->cells = set_in_arena(cells, arena);
    out->tais = set_in_arena(tais, arena);
    bool by_shape = addressing == BY_POLYGON || addressing == BY_CIRCLE;
    size_t inside = 0;
    if (!shape_round(picker->network, &picker->cells, addressing == BY_CIRCLE, arena, &out->shape,
                     by_shape ? &inside : NULL) &&
        by_shape)
        return problem_set(problem,
                           "The CBC is asked by a shape on the map, and the network's cells have no positions.");
    out->extent = !by_shape || inside == picker->cells.count ? EXTENT_EXACT : EXTENT_AT_LEAST;
    return out->extent == EXTENT_EXACT || picker->cells.count >= LARGE_CELLS ||
           problem_set(problem, "The CBC is asked by a shape on the map, and the one round the eNBs that the case "
                                "needs takes in other cells.");
}

bool area_pick(enum area area, const struct setup *setup, const bool *mmes, enum addressing addressing, uint32_t turn,
               struct arena *arena, struct cbe_area *out, struct problem *problem)
{
    struct picker picker = {.setup = setup, .network = &setup->network, .mmes = mmes};
    *out = (struct cbe_area){.extent = area == AREA_EVERYWHERE ? EXTENT_EVERYWHERE : EXTENT_ANY};
    if (!find_home(&picker))
        return problem_set(problem, "The CBC's MMEs serve no cell; give the profile the cells that the CBC knows.");
    if (area == AREA_EVERYWHERE)
        return true;
    if (addressing == BY_NOTHING)
        return area == AREA_HOME || area == AREA_WIDE || area == AREA_LARGE ||
               problem_set(problem, "The CBC cannot be asked for an area.");
    bool whole_tas = addressing == BY_TAIS || area == AREA_LARGE;
    bool good = whole_tas ? add_tas(&picker, area) : add_sites(&picker, area, turn);
    if (!good)
        problem_set(problem, "The CBC's MMEs have too few %s for the area \"%s\".",
                    area == AREA_LARGE                  ? "cells"
                    : whole_tas || area == AREA_TWO_TAS ? "tracking areas"
                                                        : "eNBs",
                    area_names[area]);
    good = good && describe(&picker, addressing, arena, out, problem);
    vec_free(&picker.cells);
    return good;
}

bool area_has_pool(const struct setup *setup, const bool *mmes)
{
    struct picker picker = {.setup = setup, .network = &setup->network, .mmes = mmes};
    return find_home(&picker) && servers_of(&picker, picker.home) > 1;
}

uint32_t area_home_mme(const struct setup *setup, const bool *mmes)
{
    struct picker picker = {.setup = setup, .network = &setup->network, .mmes = mmes};
    uint32_t mme = 0;
    for (bool found = find_home(&picker); found && !serves(&picker, mme, picker.home);)
        mme++;
    return mme;
}
