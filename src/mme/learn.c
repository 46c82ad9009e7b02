/* Learning mode: the network grows to hold what requests name. */
#include "mme/route.h"
#include "util/limits.h"

enum { GUESSED_TAC = 1 };

static bool learn_tais(struct key_list tais, struct network *network, struct problem *problem)
{
    for (size_t i = 0; i < tais.count; i++)
        if (network_learn_ta(network, tais.keys[i]) == NO_INDEX)
            return problem_set(problem, "more than the limit of %d tracking areas", LIMIT_TRACKING_AREAS);
    return true;
}

/* The request's first tracking area that the MME serves, else the MME's own first. */
static tai_key guess_tai(const struct sbcap_message *request, const struct mme_setup *mme,
                         const struct network *network)
{
    for (size_t i = 0; i < request->tais.count; i++) {
        uint32_t ta = network_find_ta(network, request->tais.keys[i]);
        if (ta != NO_INDEX && mme_serves_ta(mme, network, ta))
            return request->tais.keys[i];
    }
    return mme->tais.count ? mme->tais.keys[0] : make_place(mme->radio, network->plmn, GUESSED_TAC);
}

/* The kind of eNB that the request or the network says the cell has; else the usual one. */
static enum enb_kind guess_kind(const struct sbcap_message *request, const struct network *network, cell_key cell)
{
    uint32_t owner = network_find_owner(network, cell);
    if (owner != NO_INDEX)
        return enb_kind_of(network->enbs.all.items[owner].key);
    if (sbcap_has_role(request, IE_GLOBAL_ENB_ID) && enb_of_cell(cell, enb_kind_of(request->enb)) == request->enb &&
        key_radio(request->enb) == key_radio(cell))
        return enb_kind_of(request->enb);
    return key_radio(cell) == RADIO_NR ? GNB_USUAL : ENB_MACRO;
}

static bool learn_cells(const struct sbcap_message *request, const struct mme_setup *mme, struct network *network,
                        struct problem *problem)
{
    struct cell_plan plan = {.tac = (uint32_t)key_number(guess_tai(request, mme, network)), .learnt = true};
    /* With a single TAI the request tells for certain where its cells are, which corrects an earlier guess. */
    uint32_t certain = request->tais.count == 1 ? network_find_ta(network, request->tais.keys[0]) : NO_INDEX;
    if (certain != NO_INDEX && !mme_serves_ta(mme, network, certain))
        certain = NO_INDEX;
    index_vec moved = {0};
    bool fits = true;
    for (size_t i = 0; fits && i < request->area.list.count; i++) {
        plan.key = request->area.list.keys[i];
        if (key_radio(plan.key) != mme->radio)
            continue;
        uint32_t index = network_find_cell(network, plan.key);
        if (index == NO_INDEX) {
            plan.enb_kind = guess_kind(request, network, plan.key);
            fits = network_add_cell(network, &plan, problem) != NO_INDEX;
        } else if (certain != NO_INDEX && network->cells.items[index].learnt &&
                   network->cells.items[index].ta != certain && key_plmn(plan.key) == key_plmn(request->tais.keys[0])) {
            vec_push(&moved, index);
        }
    }
    network_move_cells(network, moved.items, moved.count, certain);
    vec_free(&moved);
    return fits;
}

/* Gives a stand-in to each area of a write that has no cell, so that the alert is on air somewhere. */
static bool add_stand_ins(const struct sbcap_message *write, const struct mme_setup *mme, struct network *network,
                          struct problem *problem)
{
    struct key_list areas = write->area.list.count ? write->area.list : write->tais;
    bool of_eais = write->area.list.count && write->area.form == AREA_EAIS;
    tai_key guess = guess_tai(write, mme, network);
    if (!areas.count && !(mme->radio == RADIO_NR ? network->nr_cells : network->cells.count - network->nr_cells))
        return network_add_stand_in(network, guess, NULL, problem) != NO_INDEX;
    for (size_t i = 0; i < areas.count; i++) {
        uint32_t eai = (uint32_t)areas.keys[i], ta = of_eais ? NO_INDEX : network_find_ta(network, areas.keys[i]);
        bool empty = of_eais ? network_find_eai(network, mme->radio, eai) == NO_INDEX
                             : ta != NO_INDEX && !network->tas.all.items[ta].cell_count;
        if (empty &&
            network_add_stand_in(network, of_eais ? guess : areas.keys[i], of_eais ? &eai : NULL, problem) == NO_INDEX)
            return false;
    }
    return true;
}

bool route_learn(const struct sbcap_message *request, const struct mme_setup *mme, struct network *network,
                 struct problem *problem)
{
    bool fits = learn_tais(request->tais, network, problem);
    if (sbcap_is_for_ng_enbs(request))
        return fits;
    if (request->area.form == AREA_TAIS)
        fits &= learn_tais(request->area.list, network, problem);
    else if (request->area.form == AREA_CELLS)
        fits &= learn_cells(request, mme, network, problem);
    bool names_cells = request->area.list.count && request->area.form == AREA_CELLS;
    if (request->type == SBCAP_WRITE_REQUEST && !names_cells && !sbcap_has_role(request, IE_GLOBAL_ENB_ID))
        fits &= add_stand_ins(request, mme, network, problem);
    return fits;
}
