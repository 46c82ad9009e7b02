/* Shapes on the map round some cells. */
#pragma once

#include <jansson.h>

#include "ran/network.h"

/* In metres; 0 if either cell has no position. */
double shape_distance(const struct network *network, uint32_t a, uint32_t b);

/* Sets `polygon` in `info`, as [[lat, lon], ...]; and with `circle` that too, as [lat, lon, kilometres]. `inside`,
 * which may be NULL, gets how many of the network's cells lie in the last of those. False if a cell has no position. */
bool shape_describe(const struct network *network, const index_vec *cells, bool circle, json_t *info, size_t *inside);
