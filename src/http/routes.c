#include "http/routes.h"

#include <string.h>

#include "util/text.h"

static const struct http_route *const tables[] = {network_routes, control_routes, handset_routes,
                                                  journal_routes, judge_routes,   report_routes,
                                                  site_routes,    metrics_routes, decode_routes};

/* In the call's arena. NULL, with the reply set, unless it spells UTF-8 text. */
static const char *percent_decode(struct call *call, const char *text, size_t len, bool in_query)
{
    char *decoded = arena_alloc(&call->arena, len + 1, 1), *out = decoded;
    for (size_t i = 0; i < len; i++) {
        int octet = in_query && text[i] == '+' ? ' ' : (unsigned char)text[i];
        if (octet == '%') {
            int high = i + 2 < len ? text_hex_digit(text[i + 1]) : -1;
            int low = high < 0 ? -1 : text_hex_digit(text[i + 2]);
            octet = low < 0 ? 0 : high << 4 | low;
            i += 2;
        }
        *out++ = (char)octet;
        if (!octet)
            break;
    }
    if (strlen(decoded) == (size_t)(out - decoded) && text_is_utf8(decoded))
        return decoded;
    reply_error(call, 400, "\"%.*s\" in the URL is not percent-encoded UTF-8", len < 80 ? (int)len : 80, text);
    return NULL;
}

static bool read_query(struct call *call, const char *query)
{
    for (const char *at = query + strspn(query, "&"); *at; at += strspn(at, "&")) {
        size_t len = strcspn(at, "&"), key_len = strcspn(at, "=&"), skipped = key_len + (key_len < len);
        const char *key = percent_decode(call, at, key_len, true);
        const char *value = key ? percent_decode(call, at + skipped, len - skipped, true) : NULL;
        if (!value)
            return false;
        if (json_object_get(call->query.value, key)) {
            field_fail(FIELD(&call->query, key), "it is in the query twice; give it once");
            reply_problem(call, 400);
            return false;
        }
        json_object_set_new(call->query.value, key, json_string(value));
        at += len;
    }
    const struct http_route *route = call->route;
    const char *const none[] = {NULL};
    if (route->flags & ROUTE_FILTER ||
        field_object(&call->query, "the query", route->parameters ? route->parameters : none))
        return true;
    reply_problem(call, 400);
    return false;
}

/* `name` gets the segment that stands for the pattern's {...}, if it has one. */
static bool path_matches(const char *pattern, const char *path, struct span *name)
{
    size_t fixed = strcspn(pattern, "{");
    *name = (struct span){0};
    if (!pattern[fixed])
        return !strcmp(pattern, path);
    if (strncmp(pattern, path, fixed) != 0)
        return false;
    *name = (struct span){(const uint8_t *)path + fixed, strcspn(path + fixed, "/")};
    return name->len && !strcmp(pattern + strcspn(pattern, "}") + 1, path + fixed + name->len);
}

static void allow(struct buf *allowed, const char *method)
{
    buf_printf(allowed, "%s%s%s", allowed->len ? ", " : "", method, strcmp(method, "GET") ? "" : ", HEAD");
}

/* Adds the methods of the other routes with that path to `allowed`. */
static const struct http_route *find_route(const char *method, const char *path, struct span *name, struct buf *allowed)
{
    for (size_t i = 0; i < ARRAY_LEN(tables); i++) {
        for (const struct http_route *route = tables[i]; route->method; route++) {
            if (!path_matches(route->path, path, name))
                continue;
            if (!strcmp(route->method, method))
                return route;
            allow(allowed, route->method);
        }
    }
    *name = (struct span){(const uint8_t *)path, strlen(path)};
    bool in_api = !strncmp(path, "/api/", strlen("/api/"));
    return !allowed->len && !in_api && !strcmp(method, "GET") ? &file_route : NULL;
}

static void refuse_route(struct call *call, const char *path, struct buf *allowed)
{
    if (!allowed->len) {
        reply_error(call, 404, "there is no route %.120s; " API "/openapi.json lists them", path);
        return;
    }
    reply_error(call, 405, "%.120s does not take %s; use %s", path, call->request.method, buf_text(allowed));
    buf_printf(&call->reply.headers, "Allow: %s\r\n", buf_text(allowed));
}

static bool check_access(struct call *call)
{
    const struct guard *guard = &call->api->guard;
    if (!call->request.http_1_0 && !request_header(&call->request, HEADER_HOST)) {
        reply_error(call, 400, "the Host header is missing");
        return false;
    }
    if (!guard_check_site(guard, &call->request, &call->problem)) {
        reply_problem(call, 403);
        return false;
    }
    if ((call->route && call->route->flags & ROUTE_PUBLIC) ||
        guard_check_credentials(guard, &call->request, &call->problem))
        return true;
    reply_problem(call, 401);
    return false;
}

bool route_call(struct call *call)
{
    char *path = arena_strdup(&call->arena, buf_text(&call->request.target));
    char *query = path + strcspn(path, "?");
    if (*query)
        *query++ = '\0';

    struct span name;
    struct buf allowed = {0};
    const char *method = call->request.method;
    call->route = find_route(strcmp(method, "HEAD") ? method : "GET", path, &name, &allowed);
    bool admitted = check_access(call);
    if (admitted && !call->route)
        refuse_route(call, path, &allowed);
    buf_free(&allowed);
    if (!admitted || !call->route)
        return false;

    call->name = percent_decode(call, (const char *)name.data, name.len, false);
    return call->name && (call->route == &file_route || read_query(call, query));
}

bool route_read_id(struct call *call, const char *what)
{
    if (text_to_number(call->name, &call->id) && call->id <= INT64_MAX)
        return true;
    reply_error(call, 404, "there is no %s \"%.80s\"; its id is a number", what, call->name);
    return false;
}
