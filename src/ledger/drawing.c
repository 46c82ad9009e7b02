/* A picture of a shape, with the cells that the CBC got wrong. It is made of SVG paths, so that the report and the
 * dashboard show the same. */
#include <math.h>

#include "ledger/entries.h"

enum { SIDE = 480, CIRCLE_CORNERS = 72, MOST_DRAWINGS = 4, MOST_MARKS = 1500 /* of one kind */ };

/* In the order of drawing. The first two are of cells with no fault. */
enum layer_kind { LAYER_OTHER, LAYER_RIGHT, LAYER_MISSED, LAYER_EXTRA, LAYER_SHUT_OUT, LAYERS };

static const struct {
    const char *name, *symbol, *words, *mark; /* the last is a path, from the cell's position */
} kinds[LAYERS] = {
    [LAYER_OTHER] = {"other", "·", "other cells", "m-1 -1h2v2h-2z"},
    [LAYER_RIGHT] = {"right", "●", "rightly on air", "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z"},
    [LAYER_MISSED] = {"missed", "✕", "missed", "m-4 -4l8 8m0 -8l-8 8"},
    [LAYER_EXTRA] = {"extra", "■", "too many", "m-3.5 -3.5h7v7h-7z"},
    [LAYER_SHUT_OUT] = {"shut-out", "◆", "shut out by the coordinates", "m0 -5l5 5l-5 5l-5 -5z"},
};

struct frame {
    struct cbs_point centre;
    double scale; /* units of the picture to a metre */
};

struct layer {
    struct buf path;
    size_t drawn, undrawn;
};

/* A square, with room round the shape for its overshoot and the nearest cells beyond. */
static struct frame frame_round(const struct shape *shape, double overshoot)
{
    struct bounds bounds = shape_bounds(shape, overshoot);
    struct map_offset size = offset_between(bounds.south_west, bounds.north_east);
    return (struct frame){point_at(bounds.south_west, (struct map_offset){size.east / 2, size.north / 2}),
                          SIDE / (1.5 * fmax(size.east, size.north))};
}

/* Adds the command and the point, unless that is outside the picture. */
static bool add_point(struct buf *path, const char *command, const struct frame *frame, struct cbs_point point)
{
    struct map_offset offset = offset_between(frame->centre, point);
    double x = SIDE / 2.0 + offset.east * frame->scale, y = SIDE / 2.0 - offset.north * frame->scale;
    bool inside = fmin(x, y) >= 0 && fmax(x, y) <= SIDE;
    if (inside)
        buf_printf(path, "%s%.1f %.1f", command, x, y);
    return inside;
}

static json_t *draw_outline(const struct shape *shape, const struct frame *frame)
{
    struct buf path = {0};
    for (size_t i = 0; shape->radius > 0 && i < CIRCLE_CORNERS; i++) {
        double angle = 2 * M_PI * (double)i / CIRCLE_CORNERS;
        add_point(&path, i ? "L" : "M", frame,
                  point_at(shape->centre, (struct map_offset){shape->radius * cos(angle), shape->radius * sin(angle)}));
    }
    for (size_t i = 0; shape->radius <= 0 && i < shape->polygon_count; i++)
        for (size_t corner = 0; corner < shape->polygons[i].count; corner++)
            add_point(&path, corner ? "L" : i ? "zM" : "M", frame, shape->polygons[i].corners[corner]);
    json_t *outline = json_sprintf("%sz", buf_text(&path));
    buf_free(&path);
    return outline;
}

static void add_mark(struct layer *layers, enum layer_kind kind, const struct frame *frame,
                     const struct network *network, uint32_t cell)
{
    struct layer *layer = &layers[kind];
    bool drawn = layer->drawn < MOST_MARKS && network->details.items[cell].placed &&
                 add_point(&layer->path, "M", frame, cell_position(network, cell));
    if (drawn)
        buf_add_text(&layer->path, kinds[kind].mark);
    layer->drawn += drawn;
    layer->undrawn += !drawn;
}

/* Takes the layer's path. */
static json_t *layer_to_json(enum layer_kind kind, struct layer *layer)
{
    struct buf label = {0};
    size_t count = layer->drawn + (kind == LAYER_OTHER ? 0 : layer->undrawn);
    buf_printf(&label, "%s %zu %s", kinds[kind].symbol, count, kinds[kind].words);
    if (count > layer->drawn)
        buf_printf(&label, ", of which %zu not drawn", layer->undrawn);
    json_t *json = json_pack("{ss sI ss ss}", "kind", kinds[kind].name, "count", (json_int_t)count, "label",
                             buf_text(&label), "path", buf_text(&layer->path));
    buf_free(&label);
    buf_free(&layer->path);
    return json;
}

static json_t *draw(const struct ledger *ledger, const struct text_entry *text)
{
    const struct network *network = ledger->network;
    struct frame frame = frame_round(&text->shape, ledger->capabilities->overshoot);
    struct layer layers[LAYERS] = {0};
    for (size_t i = 0; i < text->cells.count; i++) {
        const struct cell_entry *entry = text_cell(text, text->cells.items[i]);
        enum layer_kind kind = entry->fault ? LAYER_RIGHT + entry->fault : entry->reference ? LAYER_RIGHT : LAYER_OTHER;
        add_mark(layers, kind, &frame, network, text->cells.items[i]);
    }
    index_vec nearby = {0};
    cells_within(network, shape_bounds(&(struct shape){.centre = frame.centre, .radius = SIDE / frame.scale / 2}, 0),
                 &nearby);
    for (size_t i = 0; i < nearby.count; i++)
        if (!text_cell(text, nearby.items[i]))
            add_mark(layers, LAYER_OTHER, &frame, network, nearby.items[i]);
    vec_free(&nearby);
    json_t *drawn = json_array();
    for (enum layer_kind kind = 0; kind < LAYERS; kind++)
        if (layers[kind].drawn || (kind != LAYER_OTHER && layers[kind].undrawn))
            json_array_append_new(drawn, layer_to_json(kind, &layers[kind]));
    return json_pack("{so si so so}", "caption",
                     json_sprintf("The area of alert %s (%s). North is up, and the picture is %.1f km wide.",
                                  text->alert->id, ledger->capabilities->languages[text->language],
                                  SIDE / frame.scale / 1000),
                     "size", SIDE, "outline", draw_outline(&text->shape, &frame), "layers", drawn);
}

void ledger_draw(struct ledger *ledger, struct text_entry *text)
{
    if (text->needs_drawing && json_array_size(ledger->drawings) < MOST_DRAWINGS)
        json_array_append_new(ledger->drawings, draw(ledger, text));
    for (size_t i = 0; text->needs_drawing && i < text->cells.count; i++)
        text_cell(text, text->cells.items[i])->fault = CELL_RIGHT;
    text->needs_drawing = false;
}

json_t *ledger_take_drawings(struct ledger *ledger)
{
    EACH_LIVE_TEXT(text, ledger)
    ledger_draw(ledger, text);
    json_t *drawings = ledger->drawings;
    ledger->drawings = json_array();
    return drawings;
}
