/* Which eNBs a request reaches (TS 29.168 4.3.3), and which of their cells it addresses (TS 36.413 8.12). An IWF and
 * its gNBs do the same (TS 23.041 9.1.3.5.2). The work follows the size of the request's area, never that of the
 * network. */
#pragma once

#include "mme/action.h"

/* An eNB that a request concerns whether or not it takes a cell of it. */
struct route_enb {
    uint32_t enb;
    uint32_t cells_before; /* its place among the route's cells */
};

/* One request's route. A zeroed one is ready, and it is used again for the next request. */
struct route {
    enum sbcap_cause cause; /* if it is not 0, nothing is reached */
    VEC(tai_key) unknown_tais;
    index_vec cells;            /* each once */
    VEC(struct route_enb) enbs; /* one may stand here many times */
    struct key_list eais;       /* those of its area, sorted, in the scratch arena */

    /* An entry that equals `turn` belongs to this request, so nothing is cleared between two. */
    uint32_t turn;
    index_vec cell_taken, ta_known, ta_taken, enb_weighed, enb_reached, enb_told;

    /* While cells come in the order of their indices, none can come twice, and their marks are put off. */
    uint32_t first_untaken; /* no cell from this index on is in `cells` */
    size_t marked_cells;    /* the leading ones of `cells` */
};

struct route_query {
    const struct sbcap_message *request;
    const struct mme_setup *mme;
    const struct network *network;
    const struct action *action; /* for the TAIs that it makes unknown */
    bool list_all_reached;
};

void route_find(struct route *route, const struct route_query *query, struct arena *scratch);
void route_free(struct route *route);

/* For IE 29 or 42, once the cells have acted: the route's eNBs, and those of its cells, that succeeded in none. Call it
 * once for a request. */
struct key_list route_empty_enbs(struct route *route, const struct cell_outcome *outcomes,
                                 const struct network *network, struct arena *scratch);

/* Brings into being the cells and tracking areas that the request names, and a stand-in for each area of a write that
 * has no cell. Returns false if a limit left some out. */
bool route_learn(const struct sbcap_message *request, const struct mme_setup *mme, struct network *network,
                 struct problem *problem);
