#include "cbe/action.h"

#include "util/text.h"

enum { QUOTED_CHARACTERS = 60 };

/* As CAP has a time: to the second, and with UTC as -00:00. */
static json_t *cap_time(sim_time time)
{
    return time == NEVER ? json_null() : json_sprintf("%.19s-00:00", instant_text(time).text);
}

static json_t *polygons_to_json(const struct shape *shape)
{
    json_t *all = shape->polygon_count ? json_array() : json_null();
    for (const struct polygon *polygon = shape->polygons; polygon < shape->polygons + shape->polygon_count; polygon++) {
        json_t *corners = json_array();
        for (size_t i = 0; i < polygon->count; i++)
            json_array_append_new(corners, json_pack("[ff]", polygon->corners[i].lat, polygon->corners[i].lon));
        json_array_append_new(all, corners);
    }
    return all;
}

static void add_area(const struct cbe_area *area, const struct capabilities *capabilities, json_t *info)
{
    const struct shape *shape = &area->shape;
    /* A driver that usually passes the cells on must not do so where the CBC is to choose them. */
    bool listed = area->cells.count && !(area_is_shape(area) && capabilities->addressing < BY_POLYGON);
    json_t *polygons = polygons_to_json(shape);
    json_object_update_new(info, json_pack("{ss so? so? sO? sO}", "area", addressing_names[area->by], "cells",
                                           listed ? cell_set_to_json(&area->cells) : NULL, "tais",
                                           listed ? cell_set_to_json(&area->tais) : NULL, "polygon",
                                           json_array_get(polygons, 0), "polygons", polygons));
    json_decref(polygons);
    if (shape->radius > 0)
        json_object_set_new(info, "circle",
                            json_pack("[fff]", shape->centre.lat, shape->centre.lon, shape->radius / 1000));
}

static json_t *infos_to_json(const struct cbe_infos *infos, const struct capabilities *capabilities)
{
    json_t *list = json_array();
    for (const struct cbe_info *info = infos->items; info < infos->items + infos->count; info++) {
        /* clang-format off */
        json_t *json = json_pack("{ss ss ss si ss ss ss ss ss}",
            "language", capabilities->languages[info->language],
            "language_tag", capabilities->language_tags[info->language],
            "level", level_names[info->level],
            "message_identifier", info->identifier,
            "severity", levels[info->level].severity,
            "urgency", levels[info->level].urgency,
            "certainty", levels[info->level].certainty,
            "text", info->text,
            "coding", info->ucs2 ? "ucs2" : "gsm7");
        /* clang-format on */
        add_area(&info->area, capabilities, json);
        json_array_append_new(list, json);
    }
    return list;
}

json_t *cbe_action_to_json(const struct cbe_action *action, const struct cbe_history *history,
                           const struct capabilities *capabilities, sim_time now)
{
    /* clang-format off */
    json_t *json = json_pack("{ss ss so sb sb sI sI}",
        "action", verb_names[action->verb],
        "case", action->case_id,
        "iteration", action->iteration ? json_integer(action->iteration) : json_null(),
        "write_indication", action->write_indication,
        "stop_indication", action->stop_indication,
        "period", (json_int_t)action->period,
        "count", (json_int_t)action->count);
    if (!history)
        return json;
    json_t *previous = json_array();
    for (size_t i = 0; i < history->sent.count; i++)
        json_array_append_new(previous, json_pack("{sI so}",
            "version", (json_int_t)i,
            "sent", cap_time(history->sent.items[i])));
    json_object_update_new(json, json_pack("{ss si so sI sI so so so ss? sO?}",
        "id", action->id,
        "message_code", action->message_code,
        "infos", infos_to_json(&action->infos, capabilities),
        "version", (json_int_t)history->sent.count,
        "version_taken", (json_int_t)history->taken,
        "sent", cap_time(now),
        "expires", cap_time(history->expires),
        "previous", previous,
        "reply", history->reply,
        "picked", history->picked));
    /* clang-format on */
    if (action->verb == VERB_CANCEL)
        json_object_update_new(json, json_pack("{sb sb}", "whole", !action->rest.count, "all", action->all));
    return json;
}

static void describe_info(const struct cbe_info *info, const struct capabilities *capabilities, struct buf *out)
{
    size_t cells = info->area.cells.count;
    buf_printf(out, "%s %s (%u), ", capabilities->languages[info->language], level_names[info->level],
               info->identifier);
    if (cells)
        buf_printf(out, "%s%zu cell%s, \"",
                   info->area.by == BY_CIRCLE           ? "a circle with "
                   : info->area.by != BY_POLYGON        ? ""
                   : info->area.shape.polygon_count > 1 ? "two polygons with "
                                                        : "a polygon with ",
                   cells, cells == 1 ? "" : "s");
    else
        buf_add_text(out, "everywhere, \"");
    text_add_start(out, info->text, QUOTED_CHARACTERS);
    buf_add_text(out, "\"");
}

void cbe_action_describe(const struct cbe_action *action, const struct capabilities *capabilities, struct buf *out)
{
    bool prepares = action->verb == VERB_PREPARE;
    buf_add_text(out, verb_names[action->verb]);
    if (action->verb <= VERB_REPEAT)
        buf_printf(out, " %s%s", action->id,
                   action->verb == VERB_ALERT && action->expired ? ", which has expired" : "");
    if (action->verb > VERB_CANCEL && !prepares)
        return;
    if (action->verb == VERB_CANCEL && !action->rest.count) {
        buf_add_text(out, action->all ? ", with every other alert" : "");
        return;
    }
    for (size_t i = 0; !prepares && i < action->infos.count; i++) {
        buf_add_text(out, i ? "; " : ": ");
        describe_info(&action->infos.items[i], capabilities, out);
    }
    if (action->verb == VERB_CANCEL)
        return;
    if (!prepares || cbc_has_prepared_timing(capabilities))
        buf_printf(out, "; every %us, count %u", action->period, action->count);
    buf_printf(out, "; %s write indication, %s stop indication", action->write_indication ? "with" : "no",
               action->stop_indication ? "with" : "no");
}
