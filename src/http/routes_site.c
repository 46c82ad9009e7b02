/* What a browser needs and the simulator has no part in: the dashboard's files, the sign-in, the websocket's door. */
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

#include "http/routes.h"
#include "util/assets.h"
#include "util/limits.h"
#include "util/text.h"

#define LETTERS_AND_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

/* Adds the source that covers the tiles. A first label with {s} in it, which Leaflet varies, becomes a wildcard. */
static bool add_tile_source(const char *url, struct buf *policy)
{
    const char *host = !strncmp(url, "https://", 8) ? url + 8 : !strncmp(url, "http://", 7) ? url + 7 : NULL;
    if (!host || !text_is_utf8(url) || !strstr(url, "{z}") || !strstr(url, "{x}"))
        return false;
    size_t len = strcspn(host, "/?"), label = strcspn(host, "./?");
    const char *varying = strstr(host, "{s}");
    size_t skipped = varying && varying < host + label ? label : 0;
    if (len == skipped || strspn(host + skipped, LETTERS_AND_DIGITS ".-:") < len - skipped)
        return false;
    buf_printf(policy, " %.*s%s%.*s", (int)(host - url), url, skipped ? "*" : "", (int)(len - skipped), host + skipped);
    return true;
}

bool site_policy(const char *tile_url, struct buf *policy, struct problem *problem)
{
    buf_add_text(policy, "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
                         "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self' data:");
    return !tile_url || add_tile_source(tile_url, policy) ||
           problem_set(problem, "the tile URL \"%.120s\" is not like https://tiles.example/{z}/{x}/{y}.png", tile_url);
}

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".json", "application/json"},
        {".svg", "image/svg+xml"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < ARRAY_LEN(types); i++)
        if (!strcmp(extension, types[i][0]))
            return types[i][1];
    return NULL;
}

static enum place reply_file(struct call *call, const char *path)
{
    char name[256], tag[32];
    bool fits = snprintf(name, sizeof name, "web%s", path) < (int)sizeof name;
    const struct asset *asset = fits && path[0] == '/' && type_of(name) ? asset_find(name) : NULL;
    if (!asset)
        return reply_error(call, 404, "there is no file %.120s; the API is under " API, path);

    struct http_reply *reply = &call->reply;
    snprintf(tag, sizeof tag, "\"%zx-%lx\"", asset->size, crc32(0, (const Bytef *)asset->data, asset->size));
    buf_printf(&reply->headers, "ETag: %s\r\n", tag);
    reply->policy = call->api->page_policy;
    reply->cacheable = true;
    const char *cached = request_header(&call->request, HEADER_IF_NONE_MATCH);
    if (cached && strstr(cached, tag)) {
        reply->status = 304;
        return PLACE_WEB;
    }
    buf_add(&reply->body, asset->data, asset->size);
    return reply_body(call, type_of(name));
}

static enum place get_file(struct call *call)
{
    return reply_file(call, strcmp(call->name, "/") ? call->name : "/index.html");
}

static enum place get_openapi(struct call *call)
{
    return reply_file(call, "/openapi.json");
}

/* A tile URL may hold a key, so it is only for those who are signed in. */
static enum place reply_session(struct call *call, bool signed_in)
{
    return reply_json(call, 200,
                      json_pack("{sb sb ss?}", "token_required", call->api->guard.has_token, "signed_in", signed_in,
                                "tile_url", signed_in ? call->api->tile_url : NULL));
}

static enum place get_session(struct call *call)
{
    return reply_session(call, guard_check_credentials(&call->api->guard, &call->request, &call->problem));
}

static enum place set_session(struct call *call, bool signed_in)
{
    reply_session(call, signed_in || !call->api->guard.has_token);
    guard_add_cookie(&call->api->guard, signed_in, &call->reply.headers);
    return PLACE_WEB;
}

static enum place sign_in(struct call *call)
{
    const struct guard *guard = &call->api->guard;
    const struct field *field = FIELD(&call->body, "token");
    const char *token = "";
    if (!field_object(&call->body, "a sign-in", NAMES("token")) || !field_required(field) ||
        !field_text(field, &call->arena, &token))
        return reply_problem(call, 400);
    if (guard->has_token && !guard_is_token(guard, token))
        return reply_error(call, 401, "the token is wrong");
    return set_session(call, true);
}

static enum place sign_out(struct call *call)
{
    return set_session(call, false);
}

static bool header_is(const struct call *call, enum request_header header, const char *wanted)
{
    const char *value = request_header(&call->request, header);
    return value && !strcasecmp(value, wanted);
}

/* RFC 6455 4.2.1. With status 101, the connection is to go to http/websocket.h. */
static enum place open_websocket(struct call *call)
{
    enum { KEY_DIGITS = 22 };
    const char *key = request_header(&call->request, HEADER_WEBSOCKET_KEY);
    if (strcmp(call->request.method, "GET") != 0 || !header_is(call, HEADER_UPGRADE, "websocket") ||
        !header_is(call, HEADER_WEBSOCKET_VERSION, "13") || !key ||
        strspn(key, LETTERS_AND_DIGITS "+/") != KEY_DIGITS || strcmp(key + KEY_DIGITS, "==") != 0) {
        reply_error(call, 426, "this route needs a websocket handshake, of version 13");
        buf_add_text(&call->reply.headers, "Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n");
        return PLACE_WEB;
    }
    if (call->api->websockets >= LIMIT_WEBSOCKETS)
        return reply_error(call, 503, "the limit of %d websocket clients is reached", LIMIT_WEBSOCKETS);
    call->reply.status = 101;
    return PLACE_WEB;
}

const struct http_route file_route = {"GET", "/{path}", .flags = ROUTE_PUBLIC, .local = get_file};

const struct http_route site_routes[] = {
    {"GET", API "/openapi.json", .local = get_openapi},
    {"GET", API "/session", .flags = ROUTE_PUBLIC, .local = get_session},
    {"POST", API "/session", .flags = ROUTE_PUBLIC | ROUTE_BODY, .local = sign_in},
    {"DELETE", API "/session", .flags = ROUTE_PUBLIC, .local = sign_out},
    {"GET", API "/ws", .local = open_websocket},
    {0},
};
