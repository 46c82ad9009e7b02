#include "cbe/test_shapes.h"

#include <math.h>

/* The outlines have the cell that they leave out at 0,0, and are turned by 45 degrees or an odd multiple. That puts
 * the cell in a corner of the box round the circle. */
#define GAP 0.27         /* between that cell and the outline, at least */
#define REACH 2.3        /* of the furthest part of any outline */
#define GROWTH 1.3       /* from one size to the next */
#define LEAST_SIZE 300.0 /* metres */

enum { SIZES = 24, TURNS = 4, ENOUGH_CELLS = 40, MOST_NEARBY = 5000 };

static const struct map_offset letter_u[] = {{-1, -1},     {1, -1},       {1, 1},    {0.3, 1},
                                             {0.3, -0.35}, {-0.3, -0.35}, {-0.3, 1}, {-1, 1}},
                               west[] = {{-1.2, -0.6}, {-0.4, -0.8}, {-0.3, 0.9}, {-1.1, 0.8}},
                               east[] = {{0.3, -0.7}, {1.2, -0.5}, {1.1, 1}, {0.4, 0.8}}, circle_centre = {0, 1.3};

struct placing {
    struct cbs_point origin;
    double size, angle;
};

static struct map_offset turned(struct map_offset offset, double angle, double factor)
{
    return (struct map_offset){factor * (offset.east * cos(angle) - offset.north * sin(angle)),
                               factor * (offset.east * sin(angle) + offset.north * cos(angle))};
}

static struct cbs_point placed(const struct placing *placing, struct map_offset offset)
{
    return point_at(placing->origin, turned(offset, placing->angle, placing->size));
}

static void add_polygon(const struct placing *placing, const struct map_offset *outline, size_t count,
                        struct arena *arena, struct shape *shape)
{
    struct cbs_point *corners = arena_alloc(arena, count, sizeof *corners);
    for (size_t i = 0; i < count; i++)
        corners[i] = placed(placing, outline[i]);
    shape->polygons[shape->polygon_count++] = (struct polygon){corners, count};
}

static struct shape draw(enum area area, const struct placing *placing, struct arena *arena)
{
    struct shape shape = {0};
    if (area == AREA_CONCAVE) {
        add_polygon(placing, letter_u, ARRAY_LEN(letter_u), arena, &shape);
    } else if (area == AREA_TWO_POLYGONS) {
        add_polygon(placing, west, ARRAY_LEN(west), arena, &shape);
        add_polygon(placing, east, ARRAY_LEN(east), arena, &shape);
    } else {
        shape = (struct shape){.centre = placed(placing, circle_centre), .radius = round(placing->size)};
    }
    return shape;
}

/* How many cells are inside; or 0 if one side has none, or the shape runs off the map. */
static size_t count_inside(const struct shape_order *order, const struct placing *placing, const struct shape *shape,
                           const index_vec *nearby)
{
    struct bounds bounds = shape_bounds(shape, 0);
    double tolerance = shape_tolerance(shape);
    size_t count = 0;
    bool sides[2] = {0};
    if (fmax(-bounds.south_west.lat, bounds.north_east.lat) > 90 ||
        fmax(-bounds.south_west.lon, bounds.north_east.lon) > 180 ||
        shape_distance(shape, placing->origin) <= order->overshoot + tolerance)
        return 0;
    for (size_t i = 0; i < nearby->count; i++) {
        struct cbs_point point = cell_position(order->network, nearby->items[i]);
        if (!order->served[order->network->cells.items[nearby->items[i]].ta] ||
            shape_distance(shape, point) > -tolerance)
            continue;
        struct map_offset upright = turned(offset_between(placing->origin, point), -placing->angle, 1 / placing->size);
        sides[upright.east > 0] |= upright.north > 0 && fabs(upright.east) > GAP;
        count++;
    }
    return sides[0] && sides[1] ? count : 0;
}

bool test_shape_place(const struct shape_order *order, struct arena *arena, struct shape *shape)
{
    struct placing placing = {cell_position(order->network, order->left_out), fmax(LEAST_SIZE, order->overshoot / GAP),
                              0};
    index_vec nearby = {0};
    size_t most = 0;
    for (unsigned size = 0; size < SIZES && most < ENOUGH_CELLS && !(most && nearby.count > MOST_NEARBY); size++) {
        nearby.count = 0;
        cells_within(order->network,
                     shape_bounds(&(struct shape){.centre = placing.origin, .radius = REACH * placing.size}, 0),
                     &nearby);
        for (unsigned turn = 0; turn < TURNS && most < ENOUGH_CELLS; turn++) {
            placing.angle = (2 * turn + 1) * M_PI / 4;
            struct shape tried = draw(order->area, &placing, arena);
            size_t count = count_inside(order, &placing, &tried, &nearby);
            if (count > most) {
                most = count;
                *shape = tried;
            }
        }
        placing.size *= GROWTH;
    }
    vec_free(&nearby);
    return most;
}
