#include "mme/route.h"

#include <string.h>

struct router {
    struct route *route;
    const struct sbcap_message *request;
    const struct mme_setup *mme;
    const struct network *network;
    uint32_t only_enb; /* or NO_INDEX */
    bool list_all;
};

static void size_marks(index_vec *marks, size_t count, bool clear)
{
    if (clear)
        marks->count = 0;
    if (marks->count >= count)
        return;
    vec_reserve(marks, count);
    memset(marks->items + marks->count, 0, (count - marks->count) * sizeof *marks->items);
    marks->count = count;
}

static void begin(struct route *route, const struct network *network)
{
    bool wrapped = route->turn == UINT32_MAX;
    route->turn = wrapped ? 1 : route->turn + 1;
    size_marks(&route->cell_taken, network->cells.count, wrapped);
    size_marks(&route->ta_known, network->tas.all.count, wrapped);
    size_marks(&route->ta_taken, network->tas.all.count, wrapped);
    size_marks(&route->enb_weighed, network->enbs.all.count, wrapped);
    size_marks(&route->enb_reached, network->enbs.all.count, wrapped);
    size_marks(&route->enb_told, network->enbs.all.count, wrapped);
    route->cause = CAUSE_MESSAGE_ACCEPTED;
    route->marked_cells = route->first_untaken = 0;
    route->unknown_tais.count = route->cells.count = route->enbs.count = route->eais.count = 0;
}

/* Marks the entry, and tells whether that is new. */
static bool mark(const struct route *route, index_vec *marks, uint32_t index)
{
    bool fresh = marks->items[index] != route->turn;
    marks->items[index] = route->turn;
    return fresh;
}

/* Marks the known TAIs and lists the others, each once. Returns whether any is known. */
static bool weigh_tais(const struct router *router, const struct action *action)
{
    struct route *route = router->route;
    struct key_list tais = router->request->tais;
    struct map unknown = {0};
    bool any = false;
    for (size_t i = 0; i < tais.count; i++) {
        uint32_t ta = network_find_ta(router->network, tais.keys[i]);
        if (map_get(&unknown, tais.keys[i]) != NO_INDEX)
            continue;
        if (ta != NO_INDEX && mme_serves_ta(router->mme, router->network, ta) && i >= action->unknown_first &&
            !key_list_has(action->unknown_tais, tais.keys[i])) {
            mark(route, &route->ta_known, ta);
            any = true;
        } else {
            map_put(&unknown, tais.keys[i], 0);
            vec_push(&route->unknown_tais, tais.keys[i]);
        }
    }
    map_free(&unknown);
    return any;
}

static bool has_known_ta(const struct router *router, uint32_t enb)
{
    const struct cell *cells = router->network->cells.items;
    for (uint32_t at = router->network->enbs.all.items[enb].first_cell; at != NO_INDEX; at = cells[at].next_in_enb)
        if (router->route->ta_known.items[cells[at].ta] == router->route->turn)
            return true;
    return false;
}

static bool is_reached(const struct router *router, uint32_t enb)
{
    struct route *route = router->route;
    if (router->only_enb != NO_INDEX)
        return enb == router->only_enb;
    if (mark(route, &route->enb_weighed, enb) &&
        (router->request->tais.count ? has_known_ta(router, enb) : mme_serves_enb(router->mme, router->network, enb)))
        mark(route, &route->enb_reached, enb);
    return route->enb_reached.items[enb] == route->turn;
}

static inline void list_enb(struct route *route, uint32_t enb)
{
    vec_push(&route->enbs, (struct route_enb){enb, (uint32_t)route->cells.count});
}

static inline void take_cell(struct route *route, uint32_t cell)
{
    if (cell >= route->first_untaken) {
        route->first_untaken = cell + 1;
    } else {
        while (route->marked_cells < route->cells.count)
            mark(route, &route->cell_taken, route->cells.items[route->marked_cells++]);
        if (route->cell_taken.items[cell] == route->turn)
            return;
    }
    vec_push(&route->cells, cell);
}

static void take_range(struct route *route, uint32_t first, uint32_t count)
{
    if (first < route->first_untaken) {
        for (uint32_t i = 0; i < count; i++)
            take_cell(route, first + i);
        return;
    }
    vec_reserve(&route->cells, route->cells.count + count);
    uint32_t *cells = route->cells.items + route->cells.count;
#pragma GCC unroll 8
    for (uint32_t i = 0; i < count; i++)
        cells[i] = first + i;
    route->cells.count += count;
    route->first_untaken = first + count;
}

/* How many of the cells from `first` on have those keys, and its tracking area. */
static uint32_t count_in_order(const struct network *network, uint32_t first, struct key_list keys)
{
    const struct cell *cells = network->cells.items + first;
    const struct cell_group *ta = &network->tas.all.items[cells->ta];
    /* Configured cells join it in rising order, and if they lie side by side they need not be fetched. */
    bool together = ta->last_cell < network->configured_cells && ta->last_cell - ta->first_cell + 1 == ta->cell_count;
    size_t left = (together ? ta->last_cell + 1 : network->cells.count) - first,
           most = left < keys.count ? left : keys.count, count = 0;
    const cell_key *own = network->keys.items + first;
#pragma GCC unroll 8
    for (; count < most; count++)
        if (own[count] != keys.keys[count] || (!together && cells[count].ta != cells->ta))
            break;
    return (uint32_t)count;
}

/* Whether that alone shows the request to reach each eNB with a cell in the tracking area. */
static bool reaches_ta(const struct router *router, uint32_t ta)
{
    if (router->only_enb != NO_INDEX)
        return false;
    return router->request->tais.count ? router->route->ta_known.items[ta] == router->route->turn
                                       : mme_serves_ta(router->mme, router->network, ta);
}

/* `index` is the cell's, or NO_INDEX. */
static inline void take_named_cell(const struct router *router, cell_key key, uint32_t index)
{
    if (index == NO_INDEX) {
        uint32_t enb = network_find_owner(router->network, key);
        if (enb != NO_INDEX && is_reached(router, enb))
            list_enb(router->route, enb);
        return;
    }
    /* A learnt cell's tracking area is a guess, which must not keep a request from it. */
    const struct cell *cell = &router->network->cells.items[index];
    if (reaches_ta(router, cell->ta) || is_reached(router, cell->enb) ||
        (cell->learnt && key_radio(key) == router->mme->radio && router->only_enb == NO_INDEX &&
         !router->route->unknown_tais.count))
        take_cell(router->route, index);
}

/* Deals with the leading keys that name the cells from `first` on, in one tracking area. Returns how many they are. */
static uint32_t take_in_order(const struct router *router, uint32_t first, struct key_list keys)
{
    const struct cell *cells = router->network->cells.items;
    uint32_t count = first < router->network->cells.count ? count_in_order(router->network, first, keys) : 0;
    if (count && reaches_ta(router, cells[first].ta))
        take_range(router->route, first, count);
    else
        for (uint32_t i = 0; i < count; i++)
            take_named_cell(router, keys.keys[i], first + i);
    return count;
}

/* Where a list runs in the network's own order, its cells need no looking up. The longer it has been out of order, the
 * more of them are looked up at once. */
static void take_named_cells(const struct router *router, struct key_list keys)
{
    enum { MOST_AT_ONCE = 256, LONG_RUN = 16 };
    uint32_t next = (uint32_t)router->network->cells.count, indices[MOST_AT_ONCE];
    for (size_t done, at_once = 1; keys.count; keys.keys += done, keys.count -= done) {
        done = take_in_order(router, next, keys);
        next += (uint32_t)done;
        at_once = done < LONG_RUN ? at_once : 1;
        if (done)
            continue;
        done = at_once < keys.count ? at_once : keys.count;
        network_find_cells(router->network, (struct key_list){keys.keys, done}, indices);
        for (size_t i = 0; i < done; i++) {
            take_named_cell(router, keys.keys[i], indices[i]);
            next = indices[i] == NO_INDEX ? next : indices[i] + 1;
        }
        at_once = at_once < MOST_AT_ONCE ? 2 * at_once : at_once;
    }
}

static void take_named_ta(const struct router *router, tai_key key)
{
    const struct cell *cells = router->network->cells.items;
    uint32_t ta = network_find_ta(router->network, key);
    if (ta == NO_INDEX || !mark(router->route, &router->route->ta_taken, ta))
        return;
    for (uint32_t at = router->network->tas.all.items[ta].first_cell; at != NO_INDEX; at = cells[at].next_in_ta)
        if (is_reached(router, cells[at].enb))
            take_cell(router->route, at);
}

static bool is_in_eais(const struct cell_details *cell, struct key_list eais)
{
    for (size_t i = 0; i < cell->eai_count; i++)
        if (key_list_has(eais, cell->eais[i]))
            return true;
    return false;
}

/* For a request whose area, if it has one, is not a way to find its cells. */
static void visit_enb(const struct router *router, uint32_t enb)
{
    const struct cell *cells = router->network->cells.items;
    const struct cell_group *group = &router->network->enbs.all.items[enb];
    bool whole = !sbcap_has_role(router->request, IE_WARNING_AREA_LIST);
    /* An eNB's cells are in rising order, and if they lie side by side they need not be fetched. */
    if (whole && group->last_cell - group->first_cell + 1 == group->cell_count)
        take_range(router->route, group->first_cell, group->cell_count);
    else
        for (uint32_t at = group->first_cell; at != NO_INDEX; at = cells[at].next_in_enb)
            if (whole || is_in_eais(&router->network->details.items[at], router->route->eais))
                take_cell(router->route, at);
    if (router->list_all)
        list_enb(router->route, enb);
}

static void visit_reached_enbs(const struct router *router)
{
    const struct network *network = router->network;
    struct route *route = router->route;
    struct key_list tais = router->request->tais;
    if (router->only_enb != NO_INDEX) {
        visit_enb(router, router->only_enb);
        return;
    }
    for (uint32_t enb = 0; !tais.count && enb < network->enbs.all.count; enb++)
        if (mme_serves_enb(router->mme, network, enb))
            visit_enb(router, enb);
    /* The marks are spent here: a TAI loses its own once it is walked, and an eNB once it is visited. */
    for (size_t i = 0; i < tais.count; i++) {
        uint32_t ta = network_find_ta(network, tais.keys[i]);
        if (ta == NO_INDEX || route->ta_known.items[ta] != route->turn)
            continue;
        for (uint32_t at = network->tas.all.items[ta].first_cell; at != NO_INDEX;
             at = network->cells.items[at].next_in_ta) {
            uint32_t enb = network->cells.items[at].enb;
            if (is_reached(router, enb))
                visit_enb(router, enb);
            route->enb_reached.items[enb] = 0;
        }
        route->ta_known.items[ta] = 0;
    }
}

/* The tracking area of an emergency area's stand-in is a guess too. */
static void take_stand_ins(const struct router *router, struct key_list eais)
{
    const struct network *network = router->network;
    for (size_t i = 0; network->stand_ins && i < eais.count; i++) {
        uint32_t cell = network_find_eai(network, router->mme->radio, eais.keys[i]);
        if (cell != NO_INDEX && network->cells.items[cell].stand_in)
            take_named_cell(router, network->cells.items[cell].key, cell);
    }
}

void route_find(struct route *route, const struct route_query *query, struct arena *scratch)
{
    const struct sbcap_message *request = query->request;
    struct router router = {route, request, query->mme, query->network, NO_INDEX, query->list_all_reached};
    begin(route, query->network);
    if (request->tais.count && !weigh_tais(&router, query->action)) {
        route->cause = CAUSE_TRACKING_AREA_NOT_VALID;
        return;
    }
    /* No ng-eNB is simulated. */
    if (sbcap_is_for_ng_enbs(request))
        return;
    if (sbcap_has_role(request, IE_GLOBAL_ENB_ID)) {
        router.only_enb = network_find_enb(query->network, request->enb);
        if (router.only_enb == NO_INDEX || !mme_serves_enb(query->mme, query->network, router.only_enb)) {
            route->cause = CAUSE_PARAMETER_VALUE_INVALID;
            return;
        }
    }
    struct key_list area = request->area.list;
    if (request->area.form == AREA_EAIS) {
        uint64_t *eais = arena_copy(scratch, area.keys, area.count * sizeof *eais);
        qsort(eais, area.count, sizeof *eais, key_compare);
        route->eais = (struct key_list){eais, area.count};
        take_stand_ins(&router, area);
    } else if (request->area.form == AREA_CELLS) {
        take_named_cells(&router, area);
    } else {
        for (size_t i = 0; i < area.count; i++)
            take_named_ta(&router, area.keys[i]);
    }
    if (!sbcap_has_role(request, IE_WARNING_AREA_LIST) || route->eais.count || router.list_all)
        visit_reached_enbs(&router);
}

struct key_list route_empty_enbs(struct route *route, const struct cell_outcome *outcomes,
                                 const struct network *network, struct arena *scratch)
{
    size_t successes = 0;
    while (successes < route->cells.count && outcomes[successes].succeeded)
        successes++;
    if (successes == route->cells.count && !route->enbs.count)
        return (struct key_list){arena_take(scratch, 0), 0};
    for (size_t i = 0; i < route->cells.count; i++)
        if (outcomes[i].succeeded)
            mark(route, &route->enb_told, network->cells.items[route->cells.items[i]].enb);
    uint64_t *keys = arena_take(scratch, (route->enbs.count + route->cells.count) * sizeof *keys);
    struct key_list empty = {keys, 0};
    for (size_t cells = 0, enbs = 0; cells < route->cells.count || enbs < route->enbs.count;) {
        bool cell_first = enbs == route->enbs.count || cells < route->enbs.items[enbs].cells_before;
        uint32_t enb =
            cell_first ? network->cells.items[route->cells.items[cells++]].enb : route->enbs.items[enbs++].enb;
        if (mark(route, &route->enb_told, enb))
            keys[empty.count++] = network->enbs.all.items[enb].key;
    }
    return empty;
}

void route_free(struct route *route)
{
    vec_free(&route->unknown_tais);
    vec_free(&route->cells);
    vec_free(&route->enbs);
    vec_free(&route->cell_taken);
    vec_free(&route->ta_known);
    vec_free(&route->ta_taken);
    vec_free(&route->enb_weighed);
    vec_free(&route->enb_reached);
    vec_free(&route->enb_told);
}
