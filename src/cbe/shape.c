#include "cbe/shape.h"

#include <math.h>

#define METRES_A_DEGREE 111195.0
#define MARGIN 0.0004        /* degrees, so that no cell lies on the edge */
#define GRID 1e5             /* five decimals, as CAP has them */
#define LEAST_TOLERANCE 15.0 /* metres */
#define TOLERANCE_A_METRE 0.004

typedef VEC(struct cbs_point) points;

static struct cbs_point on_grid(double lat, double lon)
{
    return (struct cbs_point){round(lat * GRID) / GRID, round(lon * GRID) / GRID};
}

struct map_offset offset_between(struct cbs_point from, struct cbs_point to)
{
    return (struct map_offset){METRES_A_DEGREE * (to.lon - from.lon) * cos(from.lat * M_PI / 180),
                               METRES_A_DEGREE * (to.lat - from.lat)};
}

struct cbs_point point_at(struct cbs_point from, struct map_offset offset)
{
    return on_grid(from.lat + offset.north / METRES_A_DEGREE,
                   from.lon + offset.east / (METRES_A_DEGREE * cos(from.lat * M_PI / 180)));
}

static double metres_between(struct cbs_point a, struct cbs_point b)
{
    struct map_offset offset = offset_between(a, b);
    return hypot(offset.east, offset.north);
}

double cell_distance(const struct network *network, uint32_t a, uint32_t b)
{
    bool placed = network->details.items[a].placed && network->details.items[b].placed;
    return placed ? metres_between(cell_position(network, a), cell_position(network, b)) : 0;
}

bool cell_is_nearer(const struct network *network, uint32_t a, uint32_t b, double metres)
{
    /* Latitude alone rules most out, with no trigonometry. */
    const struct cell_details *from = &network->details.items[a], *to = &network->details.items[b];
    if (from->placed && to->placed && METRES_A_DEGREE * fabs(to->lat - from->lat) >= metres)
        return false;
    return cell_distance(network, a, b) < metres;
}

static int compare_points(const void *left, const void *right)
{
    const struct cbs_point *a = left, *b = right;
    return a->lon != b->lon ? (a->lon > b->lon) - (a->lon < b->lon) : (a->lat > b->lat) - (a->lat < b->lat);
}

static bool turns_left(struct cbs_point a, struct cbs_point b, struct cbs_point c)
{
    return (b.lon - a.lon) * (c.lat - a.lat) > (b.lat - a.lat) * (c.lon - a.lon);
}

/* The convex hull, anticlockwise, by Andrew's monotone chain. */
static points hull_of(points *all)
{
    points hull = {0};
    qsort(all->items, all->count, sizeof *all->items, compare_points);
    for (int upper = 0; upper < 2; upper++) {
        size_t start = hull.count;
        for (size_t i = 0; i < all->count; i++) {
            struct cbs_point next = all->items[upper ? all->count - 1 - i : i];
            while (hull.count >= start + 2 && !turns_left(hull.items[hull.count - 2], hull.items[hull.count - 1], next))
                hull.count--;
            vec_push(&hull, next);
        }
        hull.count -= hull.count > 1;
    }
    return hull;
}

bool shape_round(const struct network *network, const index_vec *cells, bool circle, struct arena *arena,
                 struct shape *shape)
{
    for (size_t i = 0; i < cells->count; i++)
        if (!network->details.items[cells->items[i]].placed)
            return false;
    if (!cells->count)
        return false;
    /* Only the outermost cells need their margins. */
    points places = {0}, corners = {0};
    for (size_t i = 0; i < cells->count; i++) {
        struct cbs_point at = cell_position(network, cells->items[i]);
        vec_push(&places, on_grid(at.lat, at.lon));
    }
    points outermost = hull_of(&places);
    for (size_t i = 0; i < 4 * outermost.count; i++) {
        struct cbs_point at = outermost.items[i / 4];
        vec_push(&corners, on_grid(at.lat + (i & 1 ? MARGIN : -MARGIN), at.lon + (i & 2 ? MARGIN : -MARGIN)));
    }
    points hull = hull_of(&corners);
    struct cbs_point centre = {0};
    for (size_t i = 0; i < hull.count; i++) {
        centre.lat += hull.items[i].lat / (double)hull.count;
        centre.lon += hull.items[i].lon / (double)hull.count;
    }
    centre = on_grid(centre.lat, centre.lon);
    double radius = 0;
    for (size_t i = 0; circle && i < hull.count; i++)
        radius = fmax(radius, ceil(metres_between(centre, hull.items[i])));
    struct polygon polygon = {arena_copy(arena, hull.items, hull.count * sizeof *hull.items), hull.count};
    *shape = (struct shape){{polygon}, 1, centre, radius};
    vec_free(&places);
    vec_free(&outermost);
    vec_free(&corners);
    vec_free(&hull);
    return true;
}

static double polygon_distance(const struct polygon *polygon, struct cbs_point point)
{
    double least = INFINITY;
    bool inside = false;
    struct map_offset a = offset_between(point, polygon->corners[polygon->count - 1]);
    for (size_t i = 0; i < polygon->count; i++) {
        struct map_offset b = offset_between(point, polygon->corners[i]), edge = {b.east - a.east, b.north - a.north};
        double along = -(a.east * edge.east + a.north * edge.north) / (edge.east * edge.east + edge.north * edge.north);
        along = fmin(1, fmax(0, along));
        least = fmin(least, hypot(a.east + along * edge.east, a.north + along * edge.north));
        inside ^= (a.north > 0) != (b.north > 0) && a.east - a.north * edge.east / edge.north > 0;
        a = b;
    }
    return inside ? -least : least;
}

double shape_distance(const struct shape *shape, struct cbs_point point)
{
    if (shape->radius > 0)
        return metres_between(shape->centre, point) - shape->radius;
    double least = INFINITY;
    for (size_t i = 0; i < shape->polygon_count; i++)
        least = fmin(least, polygon_distance(&shape->polygons[i], point));
    return least;
}

double shape_tolerance(const struct shape *shape)
{
    struct bounds bounds = shape_bounds(shape, 0);
    return fmax(LEAST_TOLERANCE, metres_between(bounds.south_west, bounds.north_east) * TOLERANCE_A_METRE);
}

static void widen(struct bounds *bounds, struct cbs_point point, double margin)
{
    struct cbs_point low = point_at(point, (struct map_offset){-margin, -margin}),
                     high = point_at(point, (struct map_offset){margin, margin});
    *bounds = (struct bounds){{fmin(bounds->south_west.lat, low.lat), fmin(bounds->south_west.lon, low.lon)},
                              {fmax(bounds->north_east.lat, high.lat), fmax(bounds->north_east.lon, high.lon)}};
}

struct bounds shape_bounds(const struct shape *shape, double margin)
{
    struct bounds bounds = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    if (shape->radius > 0)
        widen(&bounds, shape->centre, shape->radius + margin);
    for (size_t i = 0; shape->radius <= 0 && i < shape->polygon_count; i++)
        for (size_t corner = 0; corner < shape->polygons[i].count; corner++)
            widen(&bounds, shape->polygons[i].corners[corner], margin);
    return bounds;
}

void cells_within(const struct network *network, struct bounds bounds, index_vec *cells)
{
    struct cbs_point low = bounds.south_west, high = bounds.north_east;
    for (uint32_t block = 0; block < network->extents.count; block++) {
        struct block_extent extent = network->extents.items[block];
        if (extent.north < low.lat || extent.south > high.lat || extent.east < low.lon || extent.west > high.lon)
            continue;
        for (uint32_t cell = block * NETWORK_BLOCK; cell < network_block_end(network, block); cell++) {
            const struct cell_details *place = &network->details.items[cell];
            if (place->placed && place->lat >= low.lat && place->lat <= high.lat && place->lon >= low.lon &&
                place->lon <= high.lon)
                vec_push(cells, cell);
        }
    }
}
