/* Shapes on the map, and the cells in them. */
#pragma once

#include "cbs/area.h"
#include "ran/network.h"

enum { MOST_POLYGONS = 2 };

struct polygon {
    const struct cbs_point *corners; /* the first is not repeated at the end */
    size_t count;
};

/* A zeroed one is absent. One that has a circle is that circle, and its polygon only stands in for it. */
struct shape {
    struct polygon polygons[MOST_POLYGONS];
    size_t polygon_count;
    struct cbs_point centre;
    double radius; /* in metres; 0 for no circle */
};

/* Metres from some point, on a flat map. */
struct map_offset {
    double east, north;
};

struct map_offset offset_between(struct cbs_point from, struct cbs_point to);

/* To five decimals, as CAP has a position. */
struct cbs_point point_at(struct cbs_point from, struct map_offset offset);

static inline struct cbs_point cell_position(const struct network *network, uint32_t cell)
{
    return (struct cbs_point){network->details.items[cell].lat, network->details.items[cell].lon};
}

/* In metres; 0 if either cell has no position. */
double cell_distance(const struct network *network, uint32_t a, uint32_t b);
bool cell_is_nearer(const struct network *network, uint32_t a, uint32_t b, double metres);

/* The shape round the cells, in the arena: a polygon, and with `circle` that too. False if a cell has no position. */
bool shape_round(const struct network *network, const index_vec *cells, bool circle, struct arena *arena,
                 struct shape *shape);

/* How many metres the point is outside the shape; negative inside. */
double shape_distance(const struct shape *shape, struct cbs_point point);

/* Within this many metres of its edge, CBCs differ on what is inside: their maps are not flat as ours is. */
double shape_tolerance(const struct shape *shape);

struct bounds {
    struct cbs_point south_west, north_east;
};

/* With a margin of that many metres. */
struct bounds shape_bounds(const struct shape *shape, double margin);

/* Adds each cell that has a position within the bounds. */
void cells_within(const struct network *network, struct bounds bounds, index_vec *cells);
