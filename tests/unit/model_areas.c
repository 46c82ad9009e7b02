/* The model CBC's reading of an area. It finds the cells in a shape as a handset would, and not as the judge does. */
#include <math.h>

#include "model_state.h"
#include "unit.h"

static struct cbs_point read_point(json_t *point, bool swapped)
{
    return (struct cbs_point){json_number_value(json_array_get(point, swapped)),
                              json_number_value(json_array_get(point, !swapped))};
}

static void read_shapes(json_t *info, bool swapped, struct cbs_area *area)
{
    json_t *circle = json_object_get(info, "circle");
    struct problem problem;
    *area = (struct cbs_area){0};
    if (circle)
        assert_true(cbs_area_add_circle(area, read_point(circle, swapped),
                                        1000 * json_number_value(json_array_get(circle, 2)) + 8, &problem));
    EACH_ITEM (polygon, circle ? NULL : json_object_get(info, "polygons")) {
        struct cbs_point points[CBS_MAX_POINTS];
        assert_true(json_array_size(polygon) <= CBS_MAX_POINTS);
        EACH_ITEM (point, polygon)
            points[point_index] = read_point(point, swapped);
        assert_true(cbs_area_add_polygon(area, points, json_array_size(polygon), &problem));
    }
}

/* How many of eight points, so many metres from that one, are in the area. */
static unsigned count_round(const struct cbs_area *area, struct cbs_point point, double metres)
{
    unsigned count = 0;
    for (int i = 0; i < 8; i++)
        count += cbs_area_contains(
            area, (struct cbs_point){point.lat + metres / 111195 * cos(i * M_PI / 4),
                                     point.lon + metres / 111195 * sin(i * M_PI / 4) / cos(point.lat * M_PI / 180)});
    return count;
}

static bool is_in_box(const struct cbs_area *area, struct cbs_point point)
{
    bool sides[4] = {0};
    double reach = area->shapes[0].circle ? area->shapes[0].radius / 111195 : 0;
    for (size_t i = 0; i < area->point_count; i++) {
        double north = area->points[i].lat - point.lat,
               east = (area->points[i].lon - point.lon) * cos(point.lat * M_PI / 180);
        sides[0] |= north + reach > 0;
        sides[1] |= north - reach < 0;
        sides[2] |= east + reach > 0;
        sides[3] |= east - reach < 0;
    }
    return sides[0] && sides[1] && sides[2] && sides[3];
}

static bool takes(const struct model_cbc *cbc, const struct cbs_area *area, const struct cell_details *cell)
{
    struct cbs_point point = {cell->lat, cell->lon};
    if (cbc->does[SHAPES_WITHOUT_NR] &&
        key_radio(cbc->network->cells.items[cell - cbc->network->details.items].key) == RADIO_NR)
        return false;
    if (cbc->does[TAKES_BOX_OF_SHAPE])
        return is_in_box(area, point);
    if (cbs_area_contains(area, point))
        return !cbc->does[SHRINKS_SHAPE] || count_round(area, point, 500) == 8;
    return cbc->does[GOES_BY_COVERAGE] && count_round(area, point, 900);
}

struct cells model_read_cells(const struct model_cbc *cbc, json_t *info)
{
    bool by_shape = member_is(info, "area", "polygon") || member_is(info, "area", "circle");
    struct cells cells = {0};
    struct cbs_area area;
    if (by_shape)
        read_shapes(info, false, &area);
    for (uint32_t cell = 0; cell < cbc->network->cells.count; cell++)
        if (by_shape ? takes(cbc, &area, &cbc->network->details.items[cell]) : member_is(info, "area", "everywhere"))
            cells_add(&cells, cell);
    EACH_ITEM (name, by_shape ? NULL : json_object_get(info, "cells")) {
        cell_key key;
        assert_true(key_parse(text_of(name), setup_defaults(cbc->setup, NULL), KEY_CELL, &key));
        cells_add(&cells, network_find_cell(cbc->network, key));
    }
    return cells;
}

struct span model_read_coordinates(struct model_cbc *cbc, json_t *info)
{
    if (!cbc->does[SWAPS_COORDINATES] && !cbc->does[SENDS_COORDINATES])
        return (struct span){0};
    struct cbs_area area;
    struct buf octets = {0};
    read_shapes(info, cbc->does[SWAPS_COORDINATES], &area);
    cbs_area_write(&area, &octets);
    struct span kept = {arena_copy(&cbc->arena, octets.data, octets.len), octets.len};
    buf_free(&octets);
    return kept;
}
