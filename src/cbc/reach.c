#include "cbc/reach.h"

#include "util/text.h"

struct search {
    struct reach *reach;
    struct sim *sim;
    const struct sbcap_message *request;
    struct map tried; /* the MMEs' lists of tracking areas, by a digest */
    bool *taken;      /* for each cell */
    size_t addressed, changed, failed;
};

static bool is_stop(const struct search *search)
{
    return search->request->type == SBCAP_STOP_REQUEST;
}

static bool would_change(const struct search *search, const struct cell *cell)
{
    const struct sbcap_message *request = search->request;
    const struct air *air = sim_air(search->sim);
    enum cell_state state = cell_state(air->network, cell);
    bool has_it =
        state == CELL_BROADCASTING && (sbcap_has(request, IE_STOP_ALL_INDICATOR) ||
                                       air_find(air, cell, request->message_identifier, request->serial_number));
    return is_stop(search) ? has_it : !has_it && state != CELL_FAILED;
}

/* Routing is dear in a national network, and the MMEs of a pool mostly have the same list. */
static bool is_like_an_earlier(struct search *search, const struct mme_setup *mme)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < mme->tais.count; i++)
        digest = rng_mix(digest ^ mme->tais.keys[i]);
    bool known = map_get(&search->tried, digest) != NO_INDEX;
    map_put(&search->tried, digest, 0);
    return known;
}

/* Counts the cells that no MME before it reaches, and says whether the request concerns any of them. */
static bool adds_cells(struct search *search, uint32_t mme)
{
    const struct setup *setup = sim_setup(search->sim);
    struct route *route = &search->reach->route;
    if (is_like_an_earlier(search, &setup->mmes[mme]))
        return false;
    struct arena arena = {0};
    route_find(route,
               &(struct route_query){search->request, &setup->mmes[mme], &setup->network, &standard_action, false},
               &arena);
    arena_free(&arena);
    size_t before = is_stop(search) ? search->changed : search->addressed;
    for (size_t i = 0; i < route->cells.count; i++) {
        const struct cell *cell = &setup->network.cells.items[route->cells.items[i]];
        if (search->taken[route->cells.items[i]])
            continue;
        search->taken[route->cells.items[i]] = true;
        search->addressed++;
        search->changed += would_change(search, cell);
        search->failed += cell_state(&setup->network, cell) == CELL_FAILED;
    }
    return (is_stop(search) ? search->changed : search->addressed) > before;
}

static const char *why_nothing_changes(const struct search *search)
{
    const struct sbcap_message *request = search->request;
    if (!search->addressed)
        return sim_setup(search->sim)->learn ? "" : "No MME serves a cell in that area.";
    if (is_stop(search))
        return search->changed ? "" : "No cell there is sending that warning.";
    if (!search->changed)
        return search->failed == search->addressed
                   ? "Every cell there has failed."
                   : "A warning with that identifier and serial is on air there already.";
    return sbcap_has(request, IE_WARNING_TYPE) ||
                   air_timing_broadcasts(request_period(request), request->broadcasts_requested,
                                         sbcap_has(request, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR))
               ? ""
               : "With that period and count, a cell broadcasts nothing.";
}

/* Names the first of the MMEs that are left which alone has some of the cells. */
static void note_others(struct search *search, const bool *listens, uint32_t named)
{
    const struct setup *setup = sim_setup(search->sim);
    struct buf *note = &search->reach->note;
    for (uint32_t mme = 0; mme < setup->mme_count && !note->len; mme++) {
        size_t before = is_stop(search) ? search->changed : search->addressed;
        if (!adds_cells(search, mme))
            continue;
        size_t cells = (is_stop(search) ? search->changed : search->addressed) - before;
        if (named != NO_INDEX)
            buf_printf(note, "%s serves none of those cells; %s does.", setup->mmes[named].name, setup->mmes[mme].name);
        else
            buf_printf(note, "It does not reach %zu cell%s of %s, which %s.", cells, plural(cells),
                       setup->mmes[mme].name, listens[mme] ? "is down" : "only dials");
    }
}

void reach_find(struct reach *reach, struct sim *sim, const bool *listens, uint32_t named,
                const struct sbcap_message *request)
{
    const struct setup *setup = sim_setup(sim);
    struct search search = {reach, sim, request, .taken = xcalloc(setup->network.cells.count + 1, sizeof(bool))};
    uint32_t first = named;
    reach->mmes.count = reach->note.len = 0;
    for (uint32_t mme = 0; mme < setup->mme_count; mme++) {
        bool up = sim_mme(sim, mme)->up;
        if (named == NO_INDEX && listens[mme] && (first == NO_INDEX || (up && !sim_mme(sim, first)->up)))
            first = mme;
        if ((named == NO_INDEX ? listens[mme] && up : mme == named) && adds_cells(&search, mme))
            vec_push(&reach->mmes, mme);
    }
    bool up = sim_mme(sim, first)->up, reaches = reach->mmes.count;
    const char *why = why_nothing_changes(&search);
    reach->cells = up && !*why ? search.changed : 0;
    if (!reaches)
        vec_push(&reach->mmes, first);
    if (!up)
        buf_printf(&reach->note, "%s is down.", setup->mmes[first].name);
    else if (named == NO_INDEX || !reaches)
        note_others(&search, listens, named);
    if (!reach->note.len)
        buf_add_text(&reach->note, why);
    map_free(&search.tried);
    free(search.taken);
}

void reach_free(struct reach *reach)
{
    vec_free(&reach->mmes);
    buf_free(&reach->note);
    route_free(&reach->route);
}
