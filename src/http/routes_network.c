/* The MMEs, the cells and what is on air. */
#include <math.h>
#include <string.h>

#include "http/page.h"
#include "http/routes.h"
#include "util/letter_case.h"
#include "util/text.h"

enum { POSITIONS_A_PAGE = 10000 };

static enum place get_health(struct call *call)
{
    return reply_json(call, 200, view_health(&call->api->scene, call->now));
}

static enum place list_mmes(struct call *call)
{
    return reply_array(call, view_mmes(&call->api->scene));
}

static enum place get_mme(struct call *call)
{
    uint32_t index = setup_find_mme(sim_setup(call->api->scene.sim), call->name);
    if (index == NO_INDEX)
        return reply_error(call, 404, "there is no MME \"%.80s\"", call->name);
    call->gathered = view_mmes(&call->api->scene);
    return reply_json(call, 200, json_incref(json_array_get(call->gathered, index)));
}

#define ANY_KEY UINT64_MAX

struct cell_filter {
    uint64_t after, tai, enb, gnb; /* each may be ANY_KEY; the nodes are without their kinds */
    int state, radio;
    const char *name;
    uint64_t warning; /* or ANY_KEY */
};

static bool read_node(const struct field *field, struct key_defaults defaults, enb_key *node)
{
    return !field->value || key_parse(json_string_value(field->value), defaults, KEY_ENB, node) ||
           field_expected(field, "%s's id, alone or as MCC-MNC-ID", defaults.radio == RADIO_NR ? "a gNB" : "an eNB");
}

/* A TAC with no prefix is of the radio that another filter asks for. A cursor has a prefix wherever it is NR's. */
static bool read_cell_filter(const struct field *query, struct key_defaults defaults, struct cell_filter *filter)
{
    *filter = (struct cell_filter){ANY_KEY, ANY_KEY, ANY_KEY, ANY_KEY, FILTER_ANY, FILTER_ANY, NULL, ANY_KEY};
    filter->name = json_string_value(FIELD(query, "name")->value);
    const struct key_defaults lte = {defaults.plmn, RADIO_LTE}, nr = {defaults.plmn, RADIO_NR};
    const struct field *warning = FIELD(query, "warning");
    if (!read_node(FIELD(query, "enb"), lte, &filter->enb) || !read_node(FIELD(query, "gnb"), nr, &filter->gnb) ||
        !field_choice(FIELD(query, "radio"), radio_names, &filter->radio))
        return false;
    if (warning->value && !text_to_number(json_string_value(warning->value), &filter->warning))
        return field_expected(warning, "the id of a warning");
    if (filter->radio != FILTER_ANY)
        defaults.radio = filter->radio;
    else if (filter->gnb != ANY_KEY)
        defaults.radio = RADIO_NR;
    return field_key(FIELD(query, "after"), lte, KEY_CELL, &filter->after) &&
           field_key(FIELD(query, "tac"), defaults, KEY_TAI, &filter->tai) &&
           field_choice(FIELD(query, "state"), cell_state_names, &filter->state);
}

static bool sends_warning(const struct air *air, const struct cell *cell, uint64_t warning)
{
    const struct lineup *lineup = air_lineup(air, cell);
    for (uint32_t at = 0; at < lineup->count; at++)
        if (lineup->broadcasts[at]->warning->id == warning)
            return true;
    return false;
}

static bool is_of_enb(const struct network *network, const struct cell *cell, uint64_t wanted)
{
    enb_key enb = network_enb_key(network, cell);
    return enb_as_named(enb) == wanted;
}

static bool cell_matches(const struct air *air, const struct cell *cell, const struct cell_filter *filter)
{
    const struct cell_details *details = network_details(air->network, cell);
    return (filter->state == FILTER_ANY || (int)cell_state(air->network, cell) == filter->state) &&
           (filter->radio == FILTER_ANY || (int)key_radio(cell->key) == filter->radio) &&
           (filter->tai == ANY_KEY || network_tai(air->network, cell) == filter->tai) &&
           (filter->enb == ANY_KEY || is_of_enb(air->network, cell, filter->enb)) &&
           (filter->gnb == ANY_KEY || is_of_enb(air->network, cell, filter->gnb)) &&
           (filter->warning == ANY_KEY || sends_warning(air, cell, filter->warning)) &&
           (!filter->name || (details->name && text_has_in_any_case(details->name, filter->name)));
}

/* The position in `sorted` of the first cell above `key`. */
static size_t first_after(const struct network *network, const uint32_t *sorted, cell_key key)
{
    size_t low = 0, high = network->cells.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (network->cells.items[sorted[middle]].key <= key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static enum place list_cells(struct call *call)
{
    const struct scene *scene = &call->api->scene;
    const struct air *air = sim_air(scene->sim);
    struct network *network = air->network;
    struct cell_filter filter;
    struct page page;
    if (!page_open(&page, &call->query, NULL) ||
        !read_cell_filter(&call->query, setup_defaults(sim_setup(scene->sim), NULL), &filter))
        return reply_problem(call, 400);

    const uint32_t *sorted = network_sorted(network);
    cell_key last = 0;
    for (size_t i = filter.after == ANY_KEY ? 0 : first_after(network, sorted, filter.after); i < network->cells.count;
         i++) {
        const struct cell *cell = &network->cells.items[sorted[i]];
        if (!cell_matches(air, cell, &filter))
            continue;
        if (page_is_full(&page))
            return reply_page(call, &page, json_string(key_text(last).text));
        page_add(&page, view_cell(scene, sorted[i], call->now));
        last = cell->key;
    }
    return reply_page(call, &page, NULL);
}

static enum place get_cell(struct call *call)
{
    const struct setup *setup = sim_setup(call->api->scene.sim);
    cell_key key;
    if (!key_parse(call->name, setup_defaults(setup, NULL), KEY_CELL, &key))
        return reply_error(call, 404, "there is no cell \"%.80s\"; a cell is MCC-MNC-N, or N alone%s", call->name,
                           scene_has_nr(&call->api->scene) ? ", with nr: before it on NR" : "");
    uint32_t index = network_find_cell(&setup->network, key);
    if (index == NO_INDEX)
        return reply_error(call, 404, "there is no cell %s", key_text(key).text);
    return reply_json(call, 200, view_cell(&call->api->scene, index, call->now));
}

/* Printing the numbers costs far more than copying them, so it is left to a reader. */
struct positions {
    uint32_t count;
    uint32_t next;                       /* or 0 */
    double degrees[POSITIONS_A_PAGE][2]; /* NAN for a cell that has none */
};

static enum place copy_positions(struct call *call)
{
    const struct network *network = &sim_setup(call->api->scene.sim)->network;
    uint32_t index = 0, limit = POSITIONS_A_PAGE;
    if (!field_number(FIELD(&call->query, "after"), 0, UINT32_MAX, &index) ||
        !field_number(FIELD(&call->query, "limit"), 1, POSITIONS_A_PAGE, &limit))
        return reply_problem(call, 400);
    struct positions *positions = call->copied = arena_alloc(&call->arena, 1, sizeof *positions);
    for (; index < network->cells.count && positions->count < limit; index++, positions->count++) {
        const struct cell_details *details = &network->details.items[index];
        positions->degrees[positions->count][0] = details->placed ? details->lat : NAN;
        positions->degrees[positions->count][1] = details->lon;
    }
    positions->next = index < network->cells.count ? index : 0;
    return PLACE_READER;
}

static enum place print_positions(struct call *call)
{
    const struct positions *positions = call->copied;
    struct page page = {.items = json_array()};
    for (size_t i = 0; i < positions->count; i++) {
        const double *degrees = positions->degrees[i];
        json_array_append_new(page.items, isnan(degrees[0]) ? json_null()
                                                            : json_pack("[ff]", round(degrees[0] * 1e6) / 1e6,
                                                                        round(degrees[1] * 1e6) / 1e6));
    }
    return reply_page(call, &page, positions->next ? json_integer(positions->next) : NULL);
}

static enum place list_warnings(struct call *call)
{
    struct page page;
    uint64_t after = 0;
    if (!page_open(&page, &call->query, &after))
        return reply_problem(call, 400);
    for (const struct warning *warning = sim_air(call->api->scene.sim)->oldest; warning; warning = warning->next) {
        if (warning->id <= after)
            continue;
        if (page_is_full(&page))
            return reply_page(call, &page, json_integer((json_int_t)warning->previous->id));
        page_add(&page, view_warning(&call->api->scene, warning, call->now));
    }
    return reply_page(call, &page, NULL);
}

const struct http_route network_routes[] = {
    {"GET", API "/health", .act = get_health},
    {"GET", API "/mmes", NAMES(PAGE_KEYS), .act = list_mmes},
    {"GET", API "/mmes/{name}", .act = get_mme},
    {"GET", API "/cells", NAMES("tac", "enb", "gnb", "radio", "state", "name", "warning", PAGE_KEYS),
     .act = list_cells},
    {"GET", API "/cells/{ecgi}", .act = get_cell},
    {"GET", API "/positions", NAMES(PAGE_KEYS), .act = copy_positions, .read = print_positions},
    {"GET", API "/warnings", NAMES(PAGE_KEYS), .act = list_warnings},
    {0},
};
