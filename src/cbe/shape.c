#include "cbe/shape.h"

#include <math.h>

#define METRES_A_DEGREE 111195.0
#define MARGIN 0.0004 /* degrees, so that no cell lies on the edge */
#define GRID 1e5      /* five decimals, as CAP has them */

struct point {
    double lat, lon;
};

typedef VEC(struct point) points;

static struct point point_of(const struct network *network, uint32_t cell)
{
    return (struct point){network->details.items[cell].lat, network->details.items[cell].lon};
}

static double metres_between(struct point a, struct point b)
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
    const struct point *a = left, *b = right;
    return a->lon != b->lon ? (a->lon > b->lon) - (a->lon < b->lon) : (a->lat > b->lat) - (a->lat < b->lat);
}

static bool turns_left(struct point a, struct point b, struct point c)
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
            struct point next = all->items[upper ? all->count - 1 - i : i];
            while (hull.count >= start + 2 && !turns_left(hull.items[hull.count - 2], hull.items[hull.count - 1], next))
                hull.count--;
            vec_push(&hull, next);
        }
        hull.count--;
    }
    return hull;
}

static bool hull_has(const points *hull, struct point point)
{
    for (size_t i = 0; i < hull->count; i++)
        if (!turns_left(hull->items[i], hull->items[(i + 1) % hull->count], point))
            return false;
    return true;
}

static struct point on_grid(double lat, double lon)
{
    return (struct point){round(lat * GRID) / GRID, round(lon * GRID) / GRID};
}

bool shape_describe(const struct network *network, const index_vec *cells, bool circle, json_t *info, size_t *inside)
{
    for (size_t i = 0; i < cells->count; i++)
        if (!network->details.items[cells->items[i]].placed)
            return false;
    if (!cells->count)
        return false;
    points corners = {0};
    for (size_t i = 0; i < 4 * cells->count; i++) {
        struct point at = point_of(network, cells->items[i / 4]);
        vec_push(&corners, on_grid(at.lat + (i & 1 ? MARGIN : -MARGIN), at.lon + (i & 2 ? MARGIN : -MARGIN)));
    }
    points hull = hull_of(&corners);
    json_t *polygon = json_array();
    struct point centre = {0};
    for (size_t i = 0; i < hull.count; i++) {
        json_array_append_new(polygon, json_pack("[ff]", hull.items[i].lat, hull.items[i].lon));
        centre.lat += hull.items[i].lat / (double)hull.count;
        centre.lon += hull.items[i].lon / (double)hull.count;
    }
    json_object_set_new(info, "polygon", polygon);
    centre = on_grid(centre.lat, centre.lon);
    double radius = 0;
    for (size_t i = 0; circle && i < hull.count; i++)
        radius = fmax(radius, ceil(metres_between(centre, hull.items[i])));
    if (circle)
        json_object_set_new(info, "circle", json_pack("[fff]", centre.lat, centre.lon, radius / 1000));
    for (uint32_t cell = 0; inside && cell < network->cells.count; cell++)
        if (network->details.items[cell].placed)
            *inside += circle ? metres_between(centre, point_of(network, cell)) <= radius
                              : hull_has(&hull, point_of(network, cell));
    vec_free(&corners);
    vec_free(&hull);
    return true;
}
