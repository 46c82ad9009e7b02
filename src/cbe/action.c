#include "cbe/action.h"

#include "util/text.h"

enum { QUOTED_CHARACTERS = 60 };

/* As CAP has a time: to the second, and with UTC as -00:00. */
static json_t *cap_time(sim_time time)
{
    return time == NEVER ? json_null() : json_sprintf("%.19s-00:00", instant_text(time).text);
}

static void add_area(const struct cbe_area *area, json_t *info)
{
    const struct shape *shape = &area->shape;
    json_t *polygon = shape->corner_count ? json_array() : json_null();
    for (size_t i = 0; i < shape->corner_count; i++)
        json_array_append_new(polygon, json_pack("[ff]", shape->corners[i].lat, shape->corners[i].lon));
    json_object_set_new(info, "cells", area->cells.count ? cell_set_to_json(&area->cells) : json_null());
    json_object_set_new(info, "tais", area->tais.count ? cell_set_to_json(&area->tais) : json_null());
    json_object_set_new(info, "polygon", polygon);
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
        add_area(&info->area, json);
        json_array_append_new(list, json);
    }
    return list;
}

json_t *cbe_action_to_json(const struct cbe_action *action, const struct cbe_history *history,
                           const struct capabilities *capabilities, sim_time now)
{
    /* clang-format off */
    json_t *json = json_pack("{ss ss so sb sb}",
        "action", verb_names[action->verb],
        "case", action->case_id,
        "iteration", action->iteration ? json_integer(action->iteration) : json_null(),
        "write_indication", action->write_indication,
        "stop_indication", action->stop_indication);
    if (!history)
        return json;
    json_t *previous = json_array();
    for (size_t i = 0; i < history->sent.count; i++)
        json_array_append_new(previous, json_pack("{sI so}",
            "version", (json_int_t)i,
            "sent", cap_time(history->sent.items[i])));
    json_object_update_new(json, json_pack("{ss si so sI sI sI so so so ss? sO?}",
        "id", action->id,
        "message_code", action->message_code,
        "infos", infos_to_json(&action->infos, capabilities),
        "period", (json_int_t)action->period,
        "count", (json_int_t)action->count,
        "version", (json_int_t)history->sent.count,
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
        buf_printf(out, "%zu cell%s, \"", cells, cells == 1 ? "" : "s");
    else
        buf_add_text(out, "everywhere, \"");
    text_add_start(out, info->text, QUOTED_CHARACTERS);
    buf_add_text(out, "\"");
}

void cbe_action_describe(const struct cbe_action *action, const struct capabilities *capabilities, struct buf *out)
{
    bool prepares = action->verb == VERB_PREPARE;
    buf_printf(out, "%s%s%s", verb_names[action->verb], prepares ? "" : " ", prepares ? "" : action->id);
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
    if (!prepares)
        buf_printf(out, "; every %us, count %u", action->period, action->count);
    buf_printf(out, "; %s write indication, %s stop indication", action->write_indication ? "with" : "no",
               action->stop_indication ? "with" : "no");
}
