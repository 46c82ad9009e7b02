/* Placing, moving and reading simulated handsets. */
#include <string.h>

#include "http/page.h"
#include "http/routes.h"

enum { LONGEST_NAME = 64 };

static struct handsets *handsets_of(const struct call *call)
{
    return sim_handsets(call->api->scene.sim);
}

static json_t *handset_at(const struct call *call, size_t index)
{
    return view_handset(&call->api->scene, handsets_of(call)->all.items[index]);
}

static enum place list_handsets(struct call *call)
{
    return reply_list(call, handsets_of(call)->all.count, handset_at);
}

static bool read_languages(const struct field *list, struct handset_place *place)
{
    if (!list->value)
        return true;
    place->language_count = field_count(list);
    if (place->language_count > HANDSET_MAX_LANGUAGES)
        return field_fail(list, "a handset has at most %d languages", HANDSET_MAX_LANGUAGES);
    for (size_t i = 0; i < place->language_count; i++)
        if (!field_language(ITEM(list, i), place->languages[i]))
            return false;
    return true;
}

/* A handset that moves to another cell leaves its own position behind. */
static bool read_cell(const struct field *field, const struct setup *setup, struct handset_place *place)
{
    if (!field->value)
        return place->cell != NO_INDEX || field_required(field);
    cell_key key = 0;
    if (!field_key(field, setup_defaults(setup, NULL), KEY_CELL, &key))
        return false;
    uint32_t cell = network_find_cell(&setup->network, key);
    if (cell == NO_INDEX)
        return field_fail(field, "there is no cell %s", key_text(key).text);
    place->placed = place->placed && cell == place->cell;
    place->cell = cell;
    return true;
}

/* Null takes the position away. */
static bool read_position(const struct field *body, struct handset_place *place)
{
    const struct field *lat = FIELD(body, "lat"), *lon = FIELD(body, "lon");
    if (!lat->value != !lon->value)
        return field_fail(lat->value ? lon : lat, "give \"lat\" and \"lon\" together");
    if (json_object_get(body->value, "lat"))
        place->placed = lat->value != NULL;
    return field_real(lat, -90, 90, &place->lat) && field_real(lon, -180, 180, &place->lon);
}

/* `alerts` and `radio` are let through, so that what GET gave can be put back. */
static bool read_name(struct call *call, const char **name)
{
    const struct field *field = FIELD(&call->body, "name");
    json_object_del(call->body.value, "alerts");
    json_object_del(call->body.value, "radio");
    *name = call->name;
    if (!field_object(&call->body, "a handset", NAMES("name", "cell", "languages", "lat", "lon")) ||
        (!*call->name && !field_required(field)) || !field_text(field, &call->arena, name))
        return false;
    if (*call->name && strcmp(*name, call->name) != 0)
        return field_fail(field, "it differs from the name in the URL; a handset cannot be renamed");
    /* No URL can name the last two. */
    if (!**name || strlen(*name) > LONGEST_NAME || !strcmp(*name, ".") || !strcmp(*name, ".."))
        return field_fail(field, "a handset's name has 1 to %d octets, and is not \".\" or \"..\"", LONGEST_NAME);
    return true;
}

/* For POST too, where the URL has no name. */
static enum place put_handset(struct call *call)
{
    struct sim *sim = call->api->scene.sim;
    const char *name;
    if (!read_name(call, &name))
        return reply_problem(call, 400);
    const struct handset *known = handsets_find(handsets_of(call), name);
    if (known && !*call->name) {
        field_fail(FIELD(&call->body, "name"),
                   "there is a handset \"%s\" already; move that one, or choose another name", name);
        return reply_problem(call, 409);
    }
    struct handset_place place = known ? known->place : (struct handset_place){.cell = NO_INDEX};
    if (!read_cell(FIELD(&call->body, "cell"), sim_setup(sim), &place) || !read_position(&call->body, &place) ||
        !read_languages(FIELD(&call->body, "languages"), &place))
        return reply_problem(call, 400);
    const struct handset *handset =
        handsets_put(handsets_of(call), sim_air(sim), call->now, name, &place, &call->problem);
    if (!handset)
        return reply_problem(call, 409);
    return reply_json(call, known ? 200 : 201, view_handset(&call->api->scene, handset));
}

/* Sets the reply if there is none of that name. */
static struct handset *find_handset(struct call *call)
{
    struct handset *handset = handsets_find(handsets_of(call), call->name);
    if (!handset)
        reply_error(call, 404, "there is no handset \"%.80s\"", call->name);
    return handset;
}

static enum place get_handset(struct call *call)
{
    const struct handset *handset = find_handset(call);
    return handset ? reply_json(call, 200, view_handset(&call->api->scene, handset)) : PLACE_WEB;
}

static enum place delete_handset(struct call *call)
{
    struct handset *handset = find_handset(call);
    if (!handset)
        return PLACE_WEB;
    handsets_remove(handsets_of(call), handset);
    return reply_done(call);
}

const struct http_route handset_routes[] = {
    {"GET", API "/handsets", NAMES(PAGE_KEYS), .act = list_handsets},
    {"POST", API "/handsets", .flags = ROUTE_BODY, .act = put_handset},
    {"GET", API "/handsets/{name}", .act = get_handset},
    {"PUT", API "/handsets/{name}", .flags = ROUTE_BODY, .act = put_handset},
    {"DELETE", API "/handsets/{name}", .act = delete_handset},
    {0},
};
