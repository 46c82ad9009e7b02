/* Which radios a test alert is for, which of the simulator's MMEs it goes through, and why it may change nothing on
 * air. */
#pragma once

#include "mme/route.h"
#include "mme/sim.h"

/* Parts a test alert's body into one for each radio that it is for, as new references, and leaves the others NULL. A
 * name with no prefix is of the setup's usual radio, and a body that names no place is for every radio that has an MME.
 * `named` is the MME that the body asks for, or NO_INDEX. */
bool reach_split(const struct field *body, const struct setup *setup, uint32_t named, json_t *bodies[RADIOS]);

/* A zeroed one is ready, and it is used again for the next request. */
struct reach {
    index_vec mmes;  /* at least one */
    size_t cells;    /* in which the request has something to start or to stop */
    struct buf note; /* a sentence on what stands in its way; or empty */
    struct route route;
};

/* `requests` has NULL for a radio that gets none. `listens` has a flag for each MME, and is set for at least one whose
 * radio has a request. `named` is the one to use, or NO_INDEX for those that serve the area: of a pool, the first that
 * is up. */
void reach_find(struct reach *reach, struct sim *sim, const bool *listens, uint32_t named,
                const struct sbcap_message *const requests[RADIOS]);

void reach_free(struct reach *reach);
