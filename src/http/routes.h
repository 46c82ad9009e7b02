/* Which handlers answer which method and path. web/openapi.json describes the same routes. */
#pragma once

#include "http/call.h"

#define API "/api/v1"

enum route_flags {
    ROUTE_BODY = 1,   /* needs a JSON body */
    ROUTE_PUBLIC = 2, /* needs no credentials */
    ROUTE_FILTER = 4, /* its handler checks the query's keys */
};

/* A route has `local`, `act` or both (see `prepared` in http/call.h).
 * Each handler returns the place of the next step: either may ask for `read`, and `act` for another turn. */
struct http_route {
    const char *method, *path;
    const char *const *parameters; /* NULL-ended, or NULL for none */
    unsigned flags;
    enum place (*local)(struct call *call); /* on the web thread */
    enum place (*act)(struct call *call);   /* on the signalling thread */
    enum place (*read)(struct call *call);  /* on a reader */
};

/* Each ends in a route with no method. */
extern const struct http_route network_routes[], control_routes[], handset_routes[], journal_routes[], judge_routes[],
    report_routes[], site_routes[], metrics_routes[], decode_routes[];

/* Finds the route and reads the target into `call->name` and `call->query`; or sets the reply and returns false. */
bool route_call(struct call *call);

/* The dashboard's files, which any path outside the API may name. `call->name` is the path. */
extern const struct http_route file_route;

/* Adds the dashboard's Content-Security-Policy. Fails if `tile_url`, which may be NULL, cannot be part of one. */
bool site_policy(const char *tile_url, struct buf *policy, struct problem *problem);

/* On the signalling thread: marks this moment in the journal, and asks for a reader. */
enum place mark_journal(struct call *call);

/* On a reader: waits until the journal has all that came before the mark; or sets the reply and returns NULL. */
struct journal_reader *await_journal(struct call *call);

/* On a reader: a new reference to a run or a suite from the journal; or NULL, with the reply set. */
json_t *route_stored(struct call *call, enum shelf shelf, uint64_t id);

/* `call->name` as a number, in `call->id`; or sets the reply and returns false. `what` is as "message". */
bool route_read_id(struct call *call, const char *what);
