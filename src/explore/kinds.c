#include "explore/kinds.h"

#include "explore/histories.h"
#include "util/members.h"

#define AREA(name) "{'infos': [{'area': '" name "'}]}"
#define LEVEL(name) "{'infos': [{'level': '" name "'}]}"
#define TEXT(text) "{'infos': [{'text': '" text "'}]}"
#define FAULT(request, then) "{'next': '" request "', 'then': {" then "}}"
#define CELLS(event, more)                                                                                             \
    "{'event': '" event "', 'area': 'part'" more "}, {'event': '" event "', 'area': 'moved'" more "},"                 \
    "{'event': '" event "', 'area': 'pair'" more "}, {'event': '" event "', 'area': 'cell'" more "}"

/* An answer after 150 ms is well under a timer of this. */
#define TIMER_FOR_SLOW (750 * MILLISECOND)

/* clang-format off */
const struct kind_row kind_rows[KINDS] = {
    [DO_ALERT] = {"alert", "an alert", "{'cbe': 'alert'}"},
    [DO_MANY_ALERTS] = {"many-alerts", "many alerts at once", "{'cbe': 'alert', 'times': 20}, {'cbe': 'alert', 'times': 3}",
                        {.seconds = 0.5}},
    [DO_EXPIRED_ALERT] = {"expired-alert", "an alert that has already expired", "{'cbe': 'alert', 'expired': true}", {1, 0, 0}},
    [DO_REPEAT] = {"repeat", "a message that comes twice", "{'cbe': 'repeat'}", {1, 0, 0}},
    [DO_NEW_TEXT] = {"new-text", "a new text", "{'cbe': 'update', 'pages': 1}, {'cbe': 'update', 'pages': 2}"},
    [DO_MOVE] = {"move", "a new area",
                 "{'cbe': 'update', 'area': 'moved'}, {'cbe': 'update', 'area': 'part'}, {'cbe': 'update', 'area': 'wide'}"},
    [DO_SLOWER] = {"slower", "a new period", "{'cbe': 'update', 'slower': true}"},
    [DO_CANCEL] = {"cancel", "a cancel", "{'cbe': 'cancel'}"},
    [DO_CANCEL_PART] = {"cancel-part", "a cancel in some cells",
                        "{'cbe': 'cancel', 'area': 'part'}, {'cbe': 'cancel', 'area': 'moved'}, {'cbe': 'cancel', 'area': 'cell'}"},
    [DO_CANCEL_LANGUAGE] = {"cancel-language", "a cancel of one language",
                            "{'cbe': 'cancel', 'language': 'additional'}, {'cbe': 'cancel', 'language': 'local'}",
                            .needs = WITH_LANGUAGES},
    [DO_CANCEL_ALL] = {"cancel-all", "a cancel of every alert", "{'cbe': 'cancel', 'all': true}"},

    [DO_EXPIRY] = {"expiry", "an alert that runs out", "{'wait': 'expiry'}", {.seconds = 0.75}, WITH_FEW_BROADCASTS},
    [DO_WAIT] = {"wait", "a pause", "{'wait': '4s'}", {.seconds = 4}},
    [DO_CELL_FAILURE] = {"cell-failure", "a failure of cells", CELLS("cell-failure", ""), {1, 0, 0}},
    [DO_CELL_RESTART] = {"cell-restart", "a restart of cells",
                         "{'event': 'cell-restart', 'area': 'pair', 'via': 'pool'}," CELLS("cell-restart", ""), {1, 0, 0}},
    [DO_UNTOLD_FAILURE] = {"untold-failure", "a failure that no MME reports", CELLS("cell-failure", ", 'notify': false"), {1, 0, 0}},
    [DO_UNTOLD_RESTART] = {"untold-restart", "a restart that no MME reports", CELLS("cell-restart", ", 'notify': false"), {1, 0, 0}},
    [DO_MME_DOWN] = {"mme-down", "one MME down", "{'event': 'mme-down', 'mme': 'first'}, {'event': 'mme-down', 'mme': 'second'}",
                     {1, 0, 0}},
    [DO_POOL_DOWN] = {"pool-down", "a whole pool down", "{'event': 'mme-down', 'mme': 'pool'}, {'event': 'mme-down', 'mme': 'all'}",
                      {1, 0, 0}},
    [DO_MME_UP] = {"mme-up", "MMEs that come back", "{'event': 'mme-up', 'mme': 'all'}", {.seconds = 0.8}},
    [DO_ABORT] = {"abort", "an aborted association",
                  "{'event': 'association', 'action': 'abort', 'mme': 'first'}, {'event': 'association', 'action': 'abort', 'mme': 'all'}",
                  {.seconds = 0.8}},
    [DO_SHUTDOWN] = {"shutdown", "an association that is shut down",
                     "{'event': 'association', 'action': 'shutdown', 'mme': 'first'},"
                     "{'event': 'association', 'action': 'shutdown', 'mme': 'all'}", {.seconds = 0.8}},
    [DO_CBC_RESTART] = {"cbc-restart", "a restart of the CBC", "{'cbc': 'restart'}", {.seconds = 1}},

    [DO_WRITE_SILENCE] = {"write-silence", "a write that is lost", FAULT("write", "'answer': 'silence', 'apply': false"), {0, 1.25, 0}},
    [DO_WRITE_LOST_ANSWER] = {"write-lost-answer", "a write whose answer is lost", FAULT("write", "'answer': 'silence', 'apply': true"),
                              {0, 1.25, 0}},
    [DO_WRITE_LATE] = {"write-late", "a write that is answered late", FAULT("write", "'delay': '$late'"), {1, 1.5, 0}},
    [DO_WRITE_SLOW] = {"write-slow", "a write that is answered slowly", FAULT("write", "'delay': '150ms'"), {1, 0, 0.15}},
    [DO_WRITE_REFUSAL] = {"write-refusal", "a refused write",
                          FAULT("write", "'cause': 'mme-capacity-exceeded'") "," FAULT("write", "'cause': 'unspecified-error'")},
    [DO_WRITE_CELLS_FAIL] = {"write-cells-fail", "a write that fails in one eNB", FAULT("write", "'fail': {'first_enbs': 1}")},
    [DO_WRITE_UNKNOWN_TAI] = {"write-unknown-tai", "a write with an unknown tracking area", FAULT("write", "'unknown_tais': {'first': 1}")},
    [DO_STOP_SILENCE] = {"stop-silence", "a stop that is lost", FAULT("stop", "'answer': 'silence', 'apply': false"), {0, 1.25, 0}},
    [DO_STOP_LOST_ANSWER] = {"stop-lost-answer", "a stop whose answer is lost", FAULT("stop", "'answer': 'silence', 'apply': true"),
                             {0, 1.25, 0}},
    [DO_STOP_LATE] = {"stop-late", "a stop that is answered late", FAULT("stop", "'delay': '$late'"), {1, 1.5, 0}},
    [DO_STOP_SLOW] = {"stop-slow", "a stop that is answered slowly", FAULT("stop", "'delay': '150ms'"), {1, 0, 0.15}},
    [DO_STOP_REFUSAL] = {"stop-refusal", "a refused stop",
                         FAULT("stop", "'cause': 'mme-capacity-exceeded'") "," FAULT("stop", "'cause': 'unspecified-error'")},

    [WITH_ONE_CELL] = {"one-cell", "an area of one cell", AREA("cell")},
    [WITH_SOME_ENBS] = {"some-enbs", "an area of several eNBs", AREA("pair") "," AREA("wide")},
    [WITH_TWO_TAS] = {"two-tas", "two tracking areas", AREA("two-tas")},
    [WITH_LARGE_AREA] = {"large-area", "an area of 2,000 cells", AREA("large"), {.seconds = 0.1}},
    [WITH_HUGE_AREA] = {"huge-area", "an area of 9,500 cells", AREA("huge"), {.seconds = 0.3}},
    [WITH_EVERYWHERE] = {"everywhere", "the whole network", AREA("everywhere"), {.seconds = 0.3}},
    [WITH_CONCAVE] = {"concave", "a concave polygon", AREA("concave")},
    [WITH_TWO_POLYGONS] = {"two-polygons", "two polygons", AREA("two-polygons")},
    [WITH_CIRCLE] = {"circle", "a circle", AREA("circle")},
    [WITH_TWO_POOLS] = {"two-pools", "a shape across two pools", AREA("two-pools")},
    [WITH_PAGES] = {"pages", "a text of several pages", "{'infos': [{'pages': 2}]}, {'infos': [{'pages': 15}]}"},
    [WITH_PAGE_EDGE] = {"page-edge", "a text at the edge of a page or a coding",
                        "{'infos': [{'edge': 'spare-bits'}]}, {'infos': [{'edge': 'escape'}]}, {'infos': [{'edge': 'ucs2'}]}"},
    [WITH_CHARACTERS] = {"characters", "unusual characters",
                         TEXT("Köln, Malmö, Tromsø, España: à £5, ¥9 {x} [y] ~^|") ","
                         TEXT("one\\ntwo & <b>3</b> \\\"so\\\" it\\u0027s &amp; 50% C:\\\\new") ","
                         TEXT("“Go” – it’s Škofja, Łódź, Győr…")},
    [WITH_LANGUAGES] = {"languages", "several languages",
                        "{'infos': [{}, {'language': 'additional'}]},"
                        "{'infos': [{}, {'language': 'additional'}, {'language': 'second-additional'}]}"},
    [WITH_LEVEL] = {"level", "a given level",
                    LEVEL("level-1") "," LEVEL("level-2") "," LEVEL("level-3") "," LEVEL("level-4") "," LEVEL("amber") ","
                    LEVEL("monthly-test") "," LEVEL("exercise") "," LEVEL("operator") "," LEVEL("local-test")},
    [WITH_ETWS] = {"etws", "an ETWS warning", LEVEL("etws")},
    [WITH_WRITE_INDICATION] = {"write-indication", "the indication of a write", "{'write_indication': true}"},
    [WITH_STOP_INDICATION] = {"stop-indication", "the indication of a stop", "{'stop_indication': true}"},
    [WITH_NO_END] = {"no-end", "an alert with no end", "{'runs': 'continuous'}"},
    [WITH_FEW_BROADCASTS] = {"few-broadcasts", "an alert of three broadcasts", "{'count': 3}"},
    [WITH_AT_ONCE] = {"at-once", "an action that does not wait for the last", "{'at_once': true}"},
};
/* clang-format on */

double kind_seconds(enum kind kind, const struct capabilities *capabilities)
{
    const struct kind_row *row = &kind_rows[kind];
    return row->takes.settles * duration_seconds(capabilities->settle) +
           row->takes.timers * duration_seconds(capabilities->timer) + row->takes.seconds +
           (kind == DO_EXPIRY ? 3.0 * capabilities->period : 0);
}

void kinds_init(struct kinds *kinds)
{
    *kinds = (struct kinds){0};
    for (enum kind kind = 0; kind < KINDS; kind++) {
        struct buf text = {0};
        buf_printf(&text, "[%s]", kind_rows[kind].forms);
        for (size_t i = 0; i < text.len; i++)
            text.data[i] = text.data[i] == '\'' ? '"' : text.data[i];
        kinds->all[kind] = json_loads(buf_text(&text), 0, NULL);
        buf_free(&text);
    }
}

void kinds_free(struct kinds *kinds)
{
    for (enum kind kind = 0; kind < KINDS; kind++) {
        json_decref(kinds->all[kind]);
        json_decref(kinds->usable[kind]);
        json_decref(kinds->why_not[kind]);
    }
}

void entry_add_option(json_t *entry, json_t *form)
{
    json_t *infos = json_object_get(entry, "infos"), *copy = json_deep_copy(form);
    EACH_ITEM (info, infos ? json_object_get(copy, "infos") : NULL)
        if (json_object_update(json_array_get(infos, info_index), info))
            json_array_append(infos, info);
    json_object_update_missing(entry, copy);
    json_decref(copy);
}

/* What the CBC file alone rules out, though such a history would run; or NULL. */
static const char *find_objection(enum kind kind, const struct capabilities *capabilities)
{
    const kind_set timed = KIND_RANGE(DO_WRITE_SILENCE, DO_WRITE_SLOW) | KIND_RANGE(DO_STOP_SILENCE, DO_STOP_SLOW),
                   unasked = KIND_RANGE(DO_CELL_FAILURE, DO_UNTOLD_RESTART) | KIND_RANGE(DO_ABORT, DO_SHUTDOWN);
    if (timed >> kind & 1 && !capabilities->timer)
        return "The CBC file has no \"timer\".";
    if ((kind == DO_WRITE_SLOW || kind == DO_STOP_SLOW) && capabilities->timer < TIMER_FOR_SLOW)
        return "The CBC's timer is too short for a delay to be well under it.";
    if (unasked >> kind & 1 && capabilities->on_demand)
        return "The CBC associates only when it has something to send.";
    if ((kind == DO_MOVE || (kind >= WITH_ONE_CELL && kind < WITH_EVERYWHERE)) &&
        capabilities->addressing == BY_NOTHING)
        return "The CBC cannot be asked for an area.";
    if ((kind == WITH_WRITE_INDICATION && capabilities->fixed.write_indication != NOT_FIXED) ||
        (kind == WITH_STOP_INDICATION && capabilities->fixed.stop_indication != NOT_FIXED))
        return "The CBC decides that itself.";
    return NULL;
}

static bool form_fits(const struct kinds *kinds, enum kind kind, json_t *form, const struct binding *binding,
                      struct problem *problem)
{
    json_t *alert = json_pack("{ss}", "cbe", "alert"), *history = json_pack("[o]", alert);
    if (kind_rows[kind].needs)
        entry_add_option(alert, json_array_get(kinds->all[kind_rows[kind].needs], 0));
    if (kind >= FIRST_OPTION || kind <= DO_EXPIRED_ALERT)
        entry_add_option(alert, form);
    else
        json_array_append(history, form);
    bool fits = history_fits(history, binding, problem);
    json_decref(history);
    return fits;
}

void kinds_fit(struct kinds *kinds, const struct binding *binding, json_t *without)
{
    for (enum kind kind = 0; kind < KINDS; kind++) {
        enum kind needs = kind_rows[kind].needs;
        bool left_out =
            globs_match(without, kind_rows[kind].name) || (needs && globs_match(without, kind_rows[needs].name));
        const char *why_not =
            left_out && kind != DO_ALERT ? "It was left out." : find_objection(kind, binding->capabilities);
        struct problem problem;
        kinds->usable[kind] = json_array();
        EACH_ITEM (form, why_not ? NULL : kinds->all[kind])
            if (form_fits(kinds, kind, form, binding, &problem))
                json_array_append(kinds->usable[kind], form);
        const char *reason = why_not ? why_not : problem.text;
        if (!json_array_size(kinds->usable[kind]))
            kinds->why_not[kind] = strncmp(reason, "The case", strlen("The case")) != 0
                                       ? json_string(reason)
                                       : json_sprintf("It%s", reason + strlen("The case"));
    }
}

static bool has_form(json_t *value, json_t *form)
{
    if (!json_is_object(form) && !json_is_array(form))
        return json_equal(value, form);
    bool has = value;
    EACH_ITEM (item, form)
        has = has && has_form(json_array_get(value, item_index), item);
    for (void *at = json_object_iter(form); has && at; at = json_object_iter_next(form, at))
        has = has_form(json_object_get(value, json_object_iter_key(at)), json_object_iter_value(at));
    return has;
}

kind_set kinds_of_entry(const struct kinds *kinds, json_t *entry)
{
    kind_set found = 0;
    for (enum kind kind = 0; kind < KINDS; kind++)
        EACH_ITEM (form, kinds->all[kind])
            found |= has_form(entry, form) ? KIND_BIT(kind) : 0;
    return found;
}

kind_set narrow_kinds_of_entry(const struct kinds *kinds, json_t *entry)
{
    kind_set found = kinds_of_entry(kinds, entry), own = found % KIND_BIT(FIRST_OPTION);
    /* The wider kind comes first. */
    return own & (own - 1) ? found - (own & -own) : found;
}
