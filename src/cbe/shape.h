/* Shapes on the map round some cells. */
#pragma once

#include "cbs/area.h"
#include "ran/network.h"

/* A zeroed one is absent. */
struct shape {
    const struct cbs_point *corners;
    size_t corner_count;
    struct cbs_point centre;
    double radius; /* in metres; 0 for no circle */
};

/* In metres; 0 if either cell has no position. */
double shape_distance(const struct network *network, uint32_t a, uint32_t b);

/* Sets the polygon, in the arena, and with `circle` that too. `inside`, which may be NULL, gets how many of the
 * network's cells lie in the last of those. False if a cell has no position. */
bool shape_round(const struct network *network, const index_vec *cells, bool circle, struct arena *arena,
                 struct shape *shape, size_t *inside);
