/* Which of the simulator's MMEs a test alert goes through, and why it may change nothing on air. */
#pragma once

#include "mme/route.h"
#include "mme/sim.h"

/* A zeroed one is ready, and it is used again for the next request. */
struct reach {
    index_vec mmes;  /* at least one */
    size_t cells;    /* in which the request has something to start or to stop */
    struct buf note; /* a sentence on what stands in its way; or empty */
    struct route route;
};

/* `listens` has a flag for each MME, of which at least one is set. `named` is the one to use, or NO_INDEX for those
 * that serve the request's area: of a pool, the first that is up. */
void reach_find(struct reach *reach, struct sim *sim, const bool *listens, uint32_t named,
                const struct sbcap_message *request);

void reach_free(struct reach *reach);
