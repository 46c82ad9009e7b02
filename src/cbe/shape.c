#include "cbe/shape.h"

#include <math.h>

#define METRES_A_DEGREE 111195.0
#define MARGIN 0.0004 /* degrees, so that no cell lies on the edge */
#define GRID 1e5      /* five decimals, as CAP has them */

typedef VEC(struct cbs_point) points;

static struct cbs_point point_of(const struct network *network, uint32_t cell)
{
    return (struct cbs_point){network->details.items[cell].lat, network->details.items[cell].lon};
}

static double metres_between(struct cbs_point a, struct cbs_point b)
{
    return METRES_A_DEGREE * hypot(a.lat - b.lat, (a.lon - b.lon) * cos(a.lat * M_PI / 180));
}

double shape_distance(const struct network *network, uint32_t a, uint32_t b)
{
    bool placed = network->details.items[a].placed && network->details.items[b].placed;
    return placed ? metres_between(point_of(network, a), point_of(network, b)) : 0;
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
        hull.count--;
    }
    return hull;
}

static bool hull_has(const points *hull, struct cbs_point point)
{
    for (size_t i = 0; i < hull->count; i++)
        if (!turns_left(hull->items[i], hull->items[(i + 1) % hull->count], point))
            return false;
    return true;
}

static struct cbs_point on_grid(double lat, double lon)
{
    return (struct cbs_point){round(lat * GRID) / GRID, round(lon * GRID) / GRID};
}

bool shape_round(const struct network *network, const index_vec *cells, bool circle, struct arena *arena,
                 struct shape *shape, size_t *inside)
{
    for (size_t i = 0; i < cells->count; i++)
        if (!network->details.items[cells->items[i]].placed)
            return false;
    if (!cells->count)
        return false;
    points corners = {0};
    for (size_t i = 0; i < 4 * cells->count; i++) {
        struct cbs_point at = point_of(network, cells->items[i / 4]);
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
    *shape = (struct shape){arena_copy(arena, hull.items, hull.count * sizeof *hull.items), hull.count, centre, radius};
    for (uint32_t cell = 0; inside && cell < network->cells.count; cell++)
        if (network->details.items[cell].placed)
            *inside += circle ? metres_between(centre, point_of(network, cell)) <= radius
                              : hull_has(&hull, point_of(network, cell));
    vec_free(&corners);
    vec_free(&hull);
    return true;
}
