#include "http/call.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "http/routes.h"
#include "runs/judge.h"
#include "util/json.h"
#include "util/limits.h"

/* What anyone at all can make the server hold. */
enum { PUBLIC_BODY_OCTETS = 4 << 10 };

/* A larger body would hold up the signalling thread, and goes to the parser. */
enum { SMALL_BODY_OCTETS = 8 << 10 };
#define LONGEST_WAIT HOUR

void api_init(struct api *api, const struct http_options *options, sim_time now)
{
    struct buf policy = {0};
    struct problem none;
    site_policy(options->tile_url, &policy, &none);
    *api = (struct api){
        .guard = guard_make(options->token),
        .tile_url = options->tile_url ? xstrdup(options->tile_url) : NULL,
        .page_policy = xstrdup(buf_text(&policy)),
        .setup = sim_setup(options->sim),
        .scene = {options->sim, options->journal, options->judge, options->suites, now, options->host.context,
                  options->host.find_endpoint},
        .host = options->host,
    };
    buf_free(&policy);
}

void api_free(struct api *api)
{
    free(api->tile_url);
    free(api->page_policy);
}

struct call *call_new(struct api *api)
{
    struct call *call = xcalloc(1, sizeof *call);
    call->api = api;
    call->query = field_root(json_object(), &call->problem);
    call->body = field_root(NULL, &call->problem);
    request_init(&call->request);
    return call;
}

void reply_end_stream(struct http_reply *reply)
{
    if (reply->stream)
        reply->free_stream(reply->stream);
    reply->stream = NULL;
}

static void clear_reply(struct http_reply *reply)
{
    json_decref(reply->json);
    buf_free(&reply->headers);
    buf_free(&reply->body);
    reply_end_stream(reply);
    *reply = (struct http_reply){0};
}

static void release_body(struct call *call)
{
    json_decref(call->body.value);
    call->body.value = NULL;
}

static void release_all(struct call *call)
{
    release_body(call);
    if (call->prepared)
        call->discard(call->prepared);
    call->prepared = NULL;
}

void call_free(struct call *call)
{
    if (!call)
        return;
    if (call->counted_as_waiting)
        call->api->waits--;
    release_all(call);
    clear_reply(&call->reply);
    json_decref(call->query.value);
    json_decref(call->gathered);
    arena_free(&call->arena);
    request_free(&call->request);
    free(call);
}

enum place reply_json(struct call *call, int status, json_t *json)
{
    clear_reply(&call->reply);
    call->reply = (struct http_reply){.status = status, .type = "application/json", .json = json};
    return PLACE_WEB;
}

enum place reply_done(struct call *call)
{
    return reply_json(call, 200, json_pack("{sb}", "done", true));
}

enum place reply_body(struct call *call, const char *type)
{
    call->reply.status = 200;
    call->reply.type = type;
    return PLACE_WEB;
}

enum place reply_problem(struct call *call, int status)
{
    json_t *field = call->problem.path[0] ? text_to_json(call->problem.path) : NULL;
    reply_json(call, status,
               json_pack("{so so*}", "error", text_to_json(problem_describe(&call->problem)), "field", field));
    if (status == 401)
        buf_add_text(&call->reply.headers, "WWW-Authenticate: Bearer realm=\"mmesim\"\r\n");
    return PLACE_WEB;
}

enum place reply_error(struct call *call, int status, const char *format, ...)
{
    char text[2 * sizeof call->problem.text];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    problem_set(&call->problem, "%s", text);
    return reply_problem(call, status);
}

/* At most one too many for each empty list or mapping. */
static size_t count_values(struct span json)
{
    size_t count = 1;
    bool quoted = false;
    for (size_t i = 0; i < json.len; i++) {
        uint8_t octet = json.data[i];
        if (octet == '\\')
            i++;
        else if (octet == '"')
            quoted = !quoted;
        else if (!quoted)
            count += octet == ',' || octet == '[' || octet == '{';
    }
    return count;
}

static bool read_body(struct call *call)
{
    const struct buf *text = &call->request.body;
    json_error_t error;
    json_t *tree = NULL;
    if (text->len &&
        !(tree = json_loadb((char *)text->data, text->len, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &error)))
        return problem_set(&call->problem, "the body is not JSON: line %d, column %d: %s", error.line, error.column,
                           error.text);
    call->body = field_root(tree, &call->problem);
    if (call->route->flags & ROUTE_BODY)
        return call->body.value || problem_set(&call->problem, "this route needs a JSON body");
    return field_object(&call->body, "the body, which this route does not use", (const char *const[]){NULL});
}

/* Returns PLACE_SIGNALLING if `act` is to follow. */
static enum place prepare(struct call *call)
{
    if (!read_body(call))
        return reply_problem(call, 400);
    return call->route->local ? call->route->local(call) : PLACE_SIGNALLING;
}

static enum place parse_apart(struct call *call)
{
    enum { OCTETS_A_VALUE = 256, COPIES_OF_TEXT = 4 };
    if (!alloc_has_room(call->body_values * OCTETS_A_VALUE + call->request.body.len * COPIES_OF_TEXT))
        return reply_error(call, 503, "the process has too little memory left to read a body of this size");
    enum place next = prepare(call);
    call->parsed_apart = next == PLACE_SIGNALLING;
    if (!call->parsed_apart)
        release_all(call);
    return next;
}

static enum place start(struct call *call)
{
    call->body_values = count_values(buf_span(&call->request.body));
    if (call->body_values > LIMIT_HTTP_BODY_VALUES)
        return reply_error(call, 413, "the body passes the limit of %d JSON values", LIMIT_HTTP_BODY_VALUES);
    if (call->route->act)
        return call->request.body.len > SMALL_BODY_OCTETS ? PLACE_PARSER : PLACE_SIGNALLING;
    enum place place = prepare(call);
    release_body(call);
    return place;
}

/* A request that is refused by its head is still read to its end if it has no body, so that the connection can stay. */
static bool take_head(struct call *call)
{
    if (!route_call(call))
        return call->request.has_body;
    if (call->route->flags & ROUTE_PUBLIC)
        call->request.body_limit = PUBLIC_BODY_OCTETS;
    const char *expect = request_header(&call->request, HEADER_EXPECT);
    call->wants_continue = expect && !strcasecmp(expect, "100-continue") && !call->request.http_1_0;
    return false;
}

bool call_take(struct call *call, struct span *input)
{
    for (;;) {
        switch (request_read(&call->request, input, &call->problem)) {
        case REQUEST_MORE:
            return false;
        case REQUEST_HEAD:
            if (take_head(call))
                return true;
            break;
        case REQUEST_WHOLE:
            call->complete = true;
            if (!call->reply.status)
                call->place = start(call);
            return true;
        case REQUEST_BAD:
            reply_problem(call, call->request.refusal);
            return true;
        }
    }
}

static bool read_wait(struct call *call)
{
    const struct field *field = FIELD(&call->query, "wait");
    sim_time wait = 0;
    if (!field_duration(field, &wait) || (wait > LONGEST_WAIT && !field_expected(field, "at most 1h")))
        return false;
    call->deadline = call->now + wait;
    return true;
}

static enum place act(struct call *call)
{
    struct api *api = call->api;
    call->now = api->host.catch_up(api->host.context);
    call->seen_record = sim_last_record(api->scene.sim);
    call->seen_judge = judge_version(api->scene.judge);
    enum place place = PLACE_SIGNALLING;
    if (!call->steps && !read_wait(call))
        place = reply_problem(call, 400);
    else if (!call->steps && !call->parsed_apart)
        place = prepare(call);
    if (place == PLACE_SIGNALLING)
        place = call->route->act(call);
    call->steps++;
    if (!call->parsed_apart)
        release_body(call);
    api->host.catch_up(api->host.context);
    return place;
}

bool call_may_wait(const struct call *call)
{
    return call->now < call->deadline;
}

static enum place park(struct call *call)
{
    if (call->counted_as_waiting)
        return PLACE_PARKED;
    if (call->api->waits++ >= LIMIT_HTTP_WAITS) {
        call->api->waits--;
        return reply_error(call, 503, "the limit of %d waiting calls is reached", LIMIT_HTTP_WAITS);
    }
    call->counted_as_waiting = true;
    return PLACE_PARKED;
}

void call_step(struct call *call)
{
    if (call->place == PLACE_PARSER) {
        call->place = parse_apart(call);
    } else if (call->place == PLACE_RELEASE) {
        release_all(call);
        call->parsed_apart = false;
        call->place = call->after_release;
    } else {
        enum place next = call->place == PLACE_READER ? call->route->read(call) : act(call);
        if (call->place == PLACE_READER)
            call_render(call);
        call->after_release = next == PLACE_PARKED ? park(call) : next;
        call->place = call->parsed_apart ? PLACE_RELEASE : call->after_release;
    }
}

bool call_is_due(const struct call *call, sim_time now)
{
    const struct scene *scene = &call->api->scene;
    return now >= call->deadline || call->seen_record != sim_last_record(scene->sim) ||
           call->seen_judge != judge_version(scene->judge);
}

void call_render(struct call *call)
{
    struct http_reply *reply = &call->reply;
    if (!reply->json)
        return;
    buf_add_json(&reply->body, reply->json);
    buf_add_text(&reply->body, "\n");
    reply->json = NULL;
}
