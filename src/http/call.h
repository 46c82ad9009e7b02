/* One request on its way to a reply. It moves between threads a step at a time, and is touched by one alone at any
 * moment. Nothing here touches a socket or starts a thread, so a test or a fuzzer can take every step itself:
 *
 *     struct call *call = call_new(api);
 *     if (call_take(call, &octets))
 *         while (call->place != PLACE_WEB)
 *             call_step(call);
 *     call_render(call); */
#pragma once

#include <stdatomic.h>

#include "findings/findings.h"
#include "http/guard.h"
#include "http/http.h"
#include "http/place.h"
#include "store/filter.h"
#include "store/journal.h"

/* What every call shares. */
struct api {
    /* These never change. */
    struct guard guard;
    char *tile_url;
    char *page_policy;
    const struct setup *setup; /* for the readers of rules and events, which look at nothing in it that does */

    /* These are for the signalling thread. */
    struct scene scene;
    struct http_host host;
    uint64_t findings[FINDING_CODES];

    atomic_bool stopping; /* no reply will be sent any more, so long work may be left undone */
    atomic_uint connections, websockets, waits;
    atomic_size_t held; /* octets of bodies and replies under way */
    atomic_ullong backlogs_dropped;
    atomic_ullong replies[5]; /* by the status's first digit, less one */
};

/* The options have passed http_check_options. */
void api_init(struct api *api, const struct http_options *options, sim_time now);
void api_free(struct api *api);

struct http_reply {
    int status;
    const char *type;   /* Content-Type */
    const char *policy; /* Content-Security-Policy, or NULL for one that allows nothing */
    bool cacheable;
    struct buf headers; /* any others, as whole lines */
    json_t *json;       /* until call_render puts it in `body` */
    struct buf body;
    void *stream; /* while more is to come: a step at PLACE_READER adds it to `body` */
    void (*free_stream)(void *stream);
    bool broken; /* the stream failed part of the way */
};

/* Frees its stream, if it has one. */
void reply_end_stream(struct http_reply *reply);

struct call {
    struct api *api;
    struct request request;
    struct http_reply reply;
    enum place place;    /* of the next step; at PLACE_WEB there is none */
    bool complete;       /* the whole request has been read */
    bool wants_continue; /* the client waits for "100 Continue" before it sends the body */
    size_t body_values;
    bool parsed_apart;        /* the parser has made its tree, and waits to release it */
    enum place after_release; /* of the step that follows that one */

    /* For the route's handlers. */
    const struct http_route *route;
    struct arena arena;
    const char *name; /* what stood for {...} in the route's path */
    struct problem problem;
    struct field query;
    struct field body; /* only during the route's first step */
    size_t steps;      /* how many it has taken on the signalling thread before this one */
    sim_time now;      /* at the latest of them */

    /* For a handler to leave for the next. */
    struct journal_mark mark;
    struct journal_filter filter;
    uint64_t id;
    json_t *gathered; /* a reference of its own */
    void *copied;     /* in `arena` */

    /* A route that has both `local` and `act` takes `local` first, on whichever thread parses the body, to do the work
     * that needs no state. What it leaves here goes to `discard`, off the signalling thread, after `act`. */
    void *prepared;
    void (*discard)(void *prepared);

    /* Waiting. */
    sim_time deadline;
    uint64_t seen_record, seen_judge;
    bool counted_as_waiting;
};

struct call *call_new(struct api *api);
void call_free(struct call *call);

/* Reads from `input`, and moves it past what was used. True once the call needs no more: it is complete, or is refused
 * already. */
bool call_take(struct call *call, struct span *input);

/* Takes the step that `call->place` names, on that thread, and sets the place of the next. */
void call_step(struct call *call);

/* On the signalling thread: whether a call at PLACE_PARKED has reason to take its step. */
bool call_is_due(const struct call *call, sim_time now);

/* Turns the reply's JSON, if it has any, into its body. */
void call_render(struct call *call);

/*
 * For handlers. Each sets the reply, in place of any other, and returns PLACE_WEB.
 */

/* Takes the reference. */
enum place reply_json(struct call *call, int status, json_t *json);

/* For a change that has nothing to show. */
enum place reply_done(struct call *call);

/* With the body as it stands. */
enum place reply_body(struct call *call, const char *type);

/* The error that `call->problem` holds. */
enum place reply_problem(struct call *call, int status);
PRINTF_LIKE(3, 4) enum place reply_error(struct call *call, int status, const char *format, ...);

/* Whether a handler that has nothing to give yet should return PLACE_PARKED, and be called again later. */
bool call_may_wait(const struct call *call);
