#include "cbe/picker.h"

enum { UNITS = 3, HUGE_CELLS = 9500, MOST_TRIED = 20000 };

bool picker_serves(const struct picker *picker, uint32_t mme, uint32_t ta)
{
    return picker->mmes[mme] && mme_serves_ta(&picker->setup->mmes[mme], picker->network, ta);
}

size_t picker_servers_of(const struct picker *picker, uint32_t ta)
{
    size_t count = 0;
    for (uint32_t mme = 0; mme < picker->setup->mme_count; mme++)
        count += picker_serves(picker, mme, ta);
    return count;
}

static bool has_two_enbs(const struct picker *picker, const struct cell_group *ta)
{
    for (uint32_t cell = ta->first_cell; cell != NO_INDEX; cell = picker_cell(picker, cell)->next_in_ta)
        if (picker_cell(picker, cell)->enb != picker_cell(picker, ta->first_cell)->enb)
            return true;
    return false;
}

bool picker_find_home(struct picker *picker)
{
    enum { BEST = 4 };
    int best = 0;
    for (uint32_t ta = 0; ta < picker->network->tas.all.count && best < BEST; ta++) {
        const struct cell_group *group = &picker->network->tas.all.items[ta];
        size_t servers =
            group->cell_count && key_radio(group->key) == picker->radio ? picker_servers_of(picker, ta) : 0;
        int score = servers ? 1 + 2 * (servers > 1) + has_two_enbs(picker, group) : 0;
        if (score > best) {
            best = score;
            picker->home = ta;
        }
    }
    return best;
}

uint32_t picker_next_ta(const struct picker *picker, uint32_t after)
{
    for (uint32_t ta = after == picker->home ? 0 : after + 1; after != NO_INDEX && ta < picker->network->tas.all.count;
         ta++) {
        bool alike = ta != picker->home && picker->network->tas.all.items[ta].cell_count;
        for (uint32_t mme = 0; alike && mme < picker->setup->mme_count; mme++)
            alike = picker_serves(picker, mme, ta) == picker_serves(picker, mme, picker->home);
        if (alike)
            return ta;
    }
    return NO_INDEX;
}

void picker_add_ta(struct picker *picker, uint32_t ta)
{
    for (uint32_t cell = picker->network->tas.all.items[ta].first_cell; cell != NO_INDEX;
         cell = picker_cell(picker, cell)->next_in_ta)
        vec_push(&picker->cells, cell);
}

void picker_add_site(struct picker *picker, uint32_t site)
{
    const struct cell *given = picker_cell(picker, site);
    for (uint32_t cell = picker->network->enbs.all.items[given->enb].first_cell; cell != NO_INDEX;
         cell = picker_cell(picker, cell)->next_in_enb)
        if (picker_cell(picker, cell)->ta == given->ta)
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
         cell != NO_INDEX && tried++ < MOST_TRIED; cell = picker_cell(picker, cell)->next_in_ta) {
        bool taken = false;
        for (size_t i = 0; i < count; i++)
            taken |= picker_cell(picker, sites[i])->enb == picker_cell(picker, cell)->enb;
        if (!taken && (best == NO_INDEX || cell_is_nearer(picker->network, sites[0], cell, least))) {
            best = cell;
            least = cell_distance(picker->network, sites[0], cell);
        }
    }
    return best;
}

uint32_t picker_first_site(const struct picker *picker, uint32_t ta)
{
    enum { STRIDE = 7 };
    index_vec starts = {0};
    size_t enbs = 0, tried = 0;
    uint32_t first = picker->network->tas.all.items[ta].first_cell, enb = NO_INDEX;
    for (uint32_t cell = first; cell != NO_INDEX && tried++ < MOST_TRIED;
         cell = picker_cell(picker, cell)->next_in_ta) {
        if (picker_cell(picker, cell)->enb != enb && enbs++ % STRIDE == 0)
            vec_push(&starts, cell);
        enb = picker_cell(picker, cell)->enb;
    }
    size_t usable = (enbs + STRIDE - UNITS) / STRIDE;
    first = usable && starts.count ? starts.items[picker->source->turn % usable] : first;
    vec_free(&starts);
    return first;
}

/* False if the network has too few. */
static bool add_sites(struct picker *picker, enum area area)
{
    uint32_t sites[UNITS] = {picker_first_site(picker, picker->home)};
    size_t count = 1, wanted = area == AREA_PART ? 1 : area == AREA_WIDE || area == AREA_MOVED ? UNITS : 2;
    for (uint32_t ta = area == AREA_TWO_TAS ? picker_next_ta(picker, picker->home) : picker->home;
         ta != NO_INDEX && count < wanted;) {
        sites[count] = nearest_site(picker, ta, sites, count);
        if (sites[count] != NO_INDEX)
            count++;
        else
            ta = area == AREA_HOME ? NO_INDEX : picker_next_ta(picker, ta);
    }
    for (size_t i = area == AREA_MOVED; i < count; i++)
        picker_add_site(picker, sites[i]);
    return count >= (area == AREA_HOME ? 1 : area == AREA_WIDE ? 2 : wanted);
}

static bool is_large(enum area area)
{
    return area == AREA_LARGE || area == AREA_HUGE || area == AREA_VAST;
}

/* With `whole` false, an eNB of each. */
static bool add_tas(struct picker *picker, enum area area, bool whole)
{
    size_t count = 0, wanted = area == AREA_HOME || area == AREA_PART ? 1 : area == AREA_MOVED ? UNITS : 2;
    size_t enough = picker->cells.count + (area == AREA_VAST   ? SBCAP_MAX_NR_CELLS + 1
                                           : area == AREA_HUGE ? HUGE_CELLS
                                                               : LARGE_CELLS);
    for (uint32_t ta = picker->home; ta != NO_INDEX; ta = picker_next_ta(picker, ta)) {
        if (count++ || area != AREA_MOVED)
            whole ? picker_add_ta(picker, ta) : picker_add_site(picker, picker_first_site(picker, ta));
        if (is_large(area) ? picker->cells.count >= enough : count == wanted)
            return true;
    }
    return area == AREA_WIDE;
}

/* Home has a cell that the CBC reaches, so there is one. */
static uint32_t find_highest(const struct picker *picker, bool by_tac)
{
    uint32_t best = NO_INDEX;
    uint64_t highest = 0;
    for (uint32_t ta = 0; ta < picker->network->tas.all.count; ta++) {
        const struct cell_group *group = &picker->network->tas.all.items[ta];
        if (key_radio(group->key) != picker->radio || !picker_servers_of(picker, ta))
            continue;
        for (uint32_t cell = group->first_cell; cell != NO_INDEX; cell = picker_cell(picker, cell)->next_in_ta) {
            uint64_t number = key_number(by_tac ? group->key : picker_cell(picker, cell)->key);
            if (best == NO_INDEX || number > highest) {
                best = cell;
                highest = number;
            }
        }
    }
    return best;
}

bool picker_add_units(struct picker *picker, enum area area, bool by_tais, bool whole)
{
    bool tas = by_tais || is_large(area);
    if (area == AREA_HIGHEST_CELL || area == AREA_HIGHEST_TAC) {
        uint32_t cell = find_highest(picker, area == AREA_HIGHEST_TAC);
        if (by_tais && whole)
            picker_add_ta(picker, picker_cell(picker, cell)->ta);
        else
            picker_add_site(picker, cell);
        return true;
    }
    if (area == AREA_CELL) {
        vec_push(&picker->cells, picker_first_site(picker, picker->home));
        return !(by_tais && whole) ||
               problem_set(picker->source->problem, "The CBC is asked by tracking areas, and not for one cell.");
    }
    return (tas ? add_tas(picker, area, whole || is_large(area)) : add_sites(picker, area)) ||
           problem_set(picker->source->problem, "The CBC's %ss have too few %s for the area \"%s\".",
                       mme_noun(picker->radio),
                       is_large(area)                ? "cells"
                       : tas || area == AREA_TWO_TAS ? "tracking areas"
                       : picker->radio == RADIO_NR   ? "gNBs"
                                                     : "eNBs",
                       area_names[area]);
}
