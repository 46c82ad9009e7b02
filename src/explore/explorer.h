/* An exploration: which history to run next, and what has come of them all. docs/explorer.md is its manual.
 *
 * It is given each run as JSON, with the member `episode`: {entries, began, mended, failed, late}. Each of `entries` is
 * {acted, met_alert, alert}. `failed` lists the checks that failed first. Each of `late` is a
 * violation of an earlier episode that came during this one: {run, kind, message, seen}. Both may be absent. */
#pragma once

#include "cbe/bind_case.h"

struct explorer;

/* `request` is {for, episodes, seed, without, settle, first_number}, all optional. NULL, with its problem set, if it is
 * wrong. `binding` is borrowed, and may be NULL for an explorer that is only to be freed. */
struct explorer *explorer_new(const struct field *request, const struct binding *binding, sim_time now);

/* Takes NULL. */
void explorer_free(struct explorer *explorer);

struct explorer_order {
    json_t *test_case; /* borrowed until the next order */
    sim_time settle;   /* or NEVER */
    uint32_t turn;     /* picks its eNBs, as in struct area_source */
    bool afresh;       /* the CBC is to be started again first */
};

/* False once there is nothing more to run. */
bool explorer_next(struct explorer *explorer, sim_time now, struct explorer_order *order);

/* Whether a run that ended now would be followed by another episode. If not, it must itself watch for what comes late.
 */
bool explorer_goes_on(const struct explorer *explorer, sim_time now);

/* The run of that order has ended. It is borrowed, and may be changed. */
void explorer_take(struct explorer *explorer, sim_time now, json_t *run);

/* Why no more can be run, as a sentence; or NULL. */
const char *explorer_halt(const struct explorer *explorer);

/* Gives up the tries of the failure in hand, and hands it back as it is. */
void explorer_stop(struct explorer *explorer, sim_time now);

/* A new reference to the run that shows the last failure to be handed back, once; or NULL. */
json_t *explorer_take_found_run(struct explorer *explorer);

/* Sets an exploration's own members in its suite, and adds its notes to the array. web/openapi.json has them. */
void explorer_describe(const struct explorer *explorer, json_t *suite, json_t *notes);
