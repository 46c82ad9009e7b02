#include "cbc/reach.h"

#include <strings.h>

#include "util/members.h"
#include "util/text.h"

#define PLACE_LISTS NAMES("tacs", "cells", "tais")

enum { BOTH_RADIOS = 1 << RADIO_LTE | 1 << RADIO_NR };

static enum radio radio_of_name(const char *name, enum radio usual)
{
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        size_t len = strlen(radio_names[radio]);
        if (!strncasecmp(name, radio_names[radio], len) && name[len] == ':')
            return radio;
    }
    return usual;
}

/* A bit for each radio that the list names. */
static unsigned radios_in(const struct field *list, enum radio usual)
{
    unsigned radios = 0;
    for (size_t i = 0; i < field_count(list); i++) {
        const json_t *item = field_item(list, i).value;
        radios |= json_is_string(item) ? 0 : 1U << usual;
        for (const char *at = text_of(item); *(at += strspn(at, ", ")); at += strcspn(at, ", "))
            radios |= 1U << radio_of_name(at, usual);
    }
    return radios;
}

/* Gives each body its own radio's names as one text, so that no error tells of a place in a list that nobody wrote. */
static bool split_list(const struct field *list, enum radio usual, json_t *bodies[RADIOS])
{
    struct buf names[RADIOS] = {0};
    struct arena arena = {0};
    bool sound = true;
    for (size_t i = 0; sound && i < field_count(list); i++) {
        const char *at = "";
        sound = field_text(ITEM(list, i), &arena, &at);
        for (; *(at += strspn(at, ", ")); at += strcspn(at, ", ")) {
            struct buf *own = &names[radio_of_name(at, usual)];
            buf_add(own, at, strcspn(at, ", "));
            buf_add_text(own, ",");
        }
    }
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        if (names[radio].len)
            json_object_set_new(bodies[radio], list->key, json_string(buf_text(&names[radio])));
        buf_free(&names[radio]);
    }
    arena_free(&arena);
    return sound;
}

/* Without its part of a list, a radio's request would be for a wider area than was asked. */
static bool split_lists(const struct field *body, enum radio usual, json_t *bodies[RADIOS])
{
    for (enum radio radio = 0; radio < RADIOS; radio++)
        bodies[radio] = json_copy(body->value);
    for (const char *const *key = PLACE_LISTS; *key; key++) {
        const struct field *list = FIELD(body, *key);
        if (field_count(list) && radios_in(list, usual) != BOTH_RADIOS)
            return field_fail(list,
                              "the area is on both radios, so each list must name both; an NR name starts with nr:");
        if (!split_list(list, usual, bodies))
            return false;
    }
    return true;
}

bool reach_split(const struct field *body, const struct setup *setup, uint32_t named, json_t *bodies[RADIOS])
{
    enum radio usual = named == NO_INDEX ? setup_defaults(setup, NULL).radio : setup->mmes[named].radio;
    bool nr_only = FIELD(body, "gnb")->value || json_is_true(FIELD(body, "test")->value);
    if (named != NO_INDEX || nr_only || FIELD(body, "enb")->value || FIELD(body, "radio")->value) {
        enum radio radio = nr_only ? RADIO_NR : usual;
        if (!field_radio(FIELD(body, "radio"), &radio))
            return false;
        bodies[named == NO_INDEX ? radio : usual] = json_incref(body->value);
        return true;
    }
    unsigned radios = 0;
    for (const char *const *key = PLACE_LISTS; *key; key++)
        radios |= radios_in(FIELD(body, *key), usual);
    if (radios == BOTH_RADIOS)
        return split_lists(body, usual, bodies);
    for (enum radio radio = 0; radio < RADIOS; radio++)
        if (radios ? radios == 1U << radio : setup_has_radio(setup, NULL, radio))
            bodies[radio] = json_incref(body->value);
    return true;
}

struct search {
    struct reach *reach;
    struct sim *sim;
    const struct sbcap_message *const *requests; /* by radio */
    const struct sbcap_message *request;         /* one of them, for what they have in common */
    struct map tried;                            /* the MMEs' lists of tracking areas, by a digest */
    bool *taken;                                 /* for each cell */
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
    uint64_t digest = mme->radio;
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
    const struct sbcap_message *request = search->requests[setup->mmes[mme].radio];
    if (!request || is_like_an_earlier(search, &setup->mmes[mme]))
        return false;
    struct arena arena = {0};
    route_find(route, &(struct route_query){request, &setup->mmes[mme], &setup->network, &standard_action, false},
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

static const char *nobody_serves(const struct search *search)
{
    return !search->requests[RADIO_NR]    ? "No MME serves a cell in that area."
           : !search->requests[RADIO_LTE] ? "No IWF serves a cell in that area."
                                          : "No MME or IWF serves a cell in that area.";
}

static const char *why_nothing_changes(const struct search *search)
{
    const struct sbcap_message *request = search->request;
    if (!search->addressed && !sim_setup(search->sim)->learn)
        return nobody_serves(search);
    if (sbcap_is_test(request))
        return "With the test flag, an IWF answers and broadcasts nothing.";
    if (!search->addressed)
        return "";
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

/* Of the MMEs that listen and have a request, the first that is up, or else the first. `radio` is RADIOS for any. */
static uint32_t first_listener(const struct search *search, const bool *listens, enum radio radio)
{
    const struct setup *setup = sim_setup(search->sim);
    uint32_t first = NO_INDEX;
    for (uint32_t mme = 0; mme < setup->mme_count; mme++) {
        enum radio own = setup->mmes[mme].radio;
        if (!listens[mme] || !search->requests[own] || (radio != RADIOS && own != radio))
            continue;
        if (sim_mme(search->sim, mme)->up)
            return mme;
        first = first == NO_INDEX ? mme : first;
    }
    return first;
}

/* A network that learns takes a write on each of its radios, though it knows none of the cells yet. */
static void add_learners(const struct search *search, const bool *listens)
{
    index_vec *mmes = &search->reach->mmes;
    bool reached[RADIOS] = {0};
    for (size_t i = 0; i < mmes->count; i++)
        reached[sim_setup(search->sim)->mmes[mmes->items[i]].radio] = true;
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        uint32_t mme = first_listener(search, listens, radio);
        if (!reached[radio] && mme != NO_INDEX && sim_mme(search->sim, mme)->up)
            vec_push(mmes, mme);
    }
}

void reach_find(struct reach *reach, struct sim *sim, const bool *listens, uint32_t named,
                const struct sbcap_message *const requests[RADIOS])
{
    const struct setup *setup = sim_setup(sim);
    struct search search = {reach, sim, requests, requests[requests[RADIO_LTE] ? RADIO_LTE : RADIO_NR],
                            .taken = xcalloc(setup->network.cells.count + 1, sizeof(bool))};
    uint32_t first = named == NO_INDEX ? first_listener(&search, listens, RADIOS) : named;
    reach->mmes.count = reach->note.len = 0;
    for (uint32_t mme = 0; mme < setup->mme_count; mme++)
        if ((named == NO_INDEX ? listens[mme] && sim_mme(sim, mme)->up : mme == named) && adds_cells(&search, mme))
            vec_push(&reach->mmes, mme);
    bool up = sim_mme(sim, first)->up, reaches = reach->mmes.count;
    const char *why = why_nothing_changes(&search);
    reach->cells = up && !*why ? search.changed : 0;
    if (setup->learn && named == NO_INDEX && !is_stop(&search))
        add_learners(&search, listens);
    if (!reach->mmes.count)
        vec_push(&reach->mmes, first);
    if (!up)
        buf_printf(&reach->note, "%s is down.", setup->mmes[first].name);
    else if (!reaches || (named == NO_INDEX && !sbcap_is_test(search.request)))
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
