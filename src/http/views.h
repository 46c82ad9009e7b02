/* What the simulator holds, as the JSON that the API and the websocket both send. web/openapi.json describes each
 * shape. Every call is for the signalling thread, and returns a new reference that shares nothing with the simulator,
 * so that it can go to another thread. */
#pragma once

#include "mme/sim.h"

struct journal;
struct judge;
struct suites;

/* Where an MME really listens, which for port 0 is not what its profile says. */
struct mme_endpoint {
    struct mme_addresses listen;
    const char *transports[3]; /* of "kernel", "raw" and "udp"; the rest NULL */
    uint16_t udp_port;         /* or 0 */
};

/* What the views look at. Everything is borrowed. */
struct scene {
    struct sim *sim;
    struct journal *journal;
    struct judge *judge;
    struct suites *suites;
    sim_time started;

    void *context;
    /* `endpoint` comes zeroed. */
    void (*find_endpoint)(void *context, uint32_t mme, struct mme_endpoint *endpoint);
};

/* Whether the profile has an IWF or an NR cell. Where it has neither, no reply has a member about NR. */
bool scene_has_nr(const struct scene *scene);

/* How many NR cells there are in each state. */
struct nr_totals {
    size_t by_state[CELL_FAILED + 1];
};
struct nr_totals count_nr_cells(const struct network *network);

/* How many of the cells that send the warning are NR's. */
uint32_t count_active_nr_cells(const struct network *network, const struct warning *warning);

json_t *view_health(const struct scene *scene, sim_time now);

/* An array of them all. */
json_t *view_mmes(const struct scene *scene);

json_t *view_cell(const struct scene *scene, uint32_t index, sim_time now);
json_t *view_warning(const struct scene *scene, const struct warning *warning, sim_time now);
json_t *view_handset(const struct scene *scene, const struct handset *handset);
