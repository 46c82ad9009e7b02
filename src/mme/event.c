#include "mme/event.h"

#include "sbcap/json.h"
#include "util/json.h"

const char *const event_kind_names[] = {
    "cell-failure", "cell-restart", "mme-down", "mme-up", "association", "send", "advance-clock", NULL,
};

struct script *script_new(size_t size, const struct setup *setup)
{
    struct script *script = xcalloc(1, sizeof *script);
    arena_start(&script->arena, size);
    script->holders = 1;
    script->radio = setup_defaults(setup, NULL).radio;
    return script;
}

void script_release(struct script *script)
{
    if (--script->holders)
        return;
    arena_free(&script->arena);
    free(script);
}

bool peer_matches(const struct address *wanted, const struct address *peer)
{
    return address_same_host(wanted, peer) && (!wanted->port || wanted->port == peer->port);
}

bool field_mmes(const struct field *list, const struct setup *setup, struct arena *arena, const bool **out)
{
    if (!list->value)
        return true;
    if (!field_count(list))
        return field_fail(list, "the list is empty; name an MME, or leave \"%s\" out", list->key);
    bool *named = arena_alloc(arena, setup->mme_count, sizeof *named);
    for (size_t i = 0; i < field_count(list); i++) {
        uint32_t mme = 0;
        if (!field_mme(ITEM(list, i), setup, &mme))
            return false;
        named[mme] = true;
    }
    *out = named;
    return true;
}

static bool read_stall(const struct field *field, struct sim_event *event)
{
    int action = 0;
    event->duration = NEVER;
    if (!field_required(FIELD(field, "action")) ||
        !field_choice(FIELD(field, "action"), NAMES("abort", "shutdown", "stall", "resume"), &action))
        return false;
    event->action = action;
    if (FIELD(field, "for")->value && action != LINK_STALL)
        return field_fail(FIELD(field, "for"), "\"for\" goes only with the action stall");
    return field_duration(FIELD(field, "for"), &event->duration);
}

static bool read_pdu(const struct field *field, struct arena *arena, struct sim_event *event)
{
    const struct field *hex = FIELD(field, "hex"), *pdu = FIELD(field, "pdu");
    if (!hex->value == !pdu->value)
        return field_fail(field, "give what to send as either \"hex\" or \"pdu\"");
    struct buf octets = {0};
    bool valid = true;
    for (int order = MNC_ORDER_S1AP; valid && order <= MNC_ORDER_NAS; order++) {
        octets.len = 0;
        valid = pdu->value ? sbcap_from_json(pdu, order, &octets) : field_hex(hex, arena, &event->pdus[order]);
        if (valid && pdu->value)
            event->pdus[order] = (struct span){arena_copy(arena, octets.data, octets.len), octets.len};
    }
    buf_free(&octets);
    return valid && (event->pdus[0].len || field_fail(hex, "SCTP cannot carry an empty message")) &&
           field_number(FIELD(field, "ppid"), 0, UINT32_MAX, &event->ppid);
}

static bool read_mme(const struct field *field, const struct setup *setup, enum event_source source,
                     struct sim_event *event)
{
    if (source != EVENT_IN_RULE && setup->mme_count == 1)
        event->mme = 0;
    else if (source != EVENT_IN_RULE && !field_required(FIELD(field, "mme")))
        return false;
    return field_mme(FIELD(field, "mme"), setup, &event->mme) && field_address(FIELD(field, "peer"), 0, &event->peer);
}

bool event_read(const struct field *field, const struct setup *setup, enum event_source source, struct script *script,
                struct sim_event *event)
{
    struct arena *arena = &script->arena;
    *event = (struct sim_event){.script = script, .notify = true, .mme = NO_INDEX, .ppid = SBCAP_PPID};
    const char *when = source == EVENT_IN_TIMELINE ? "at" : "after";
    int kind = 0;
    if (!json_is_object(field->value))
        return field_expected(field, "an event, such as {event: cell-failure, cells: [257]}");
    if (!field_required(FIELD(field, "event")) || !field_choice(FIELD(field, "event"), event_kind_names, &kind) ||
        !field_duration(FIELD(field, when), &event->after))
        return false;
    event->kind = kind;
    bool valid = false;
    switch (event->kind) {
    case EVENT_CELL_FAILURE:
    case EVENT_CELL_RESTART:
        valid = field_object(field, "this event", NAMES("event", when, SELECTION_KEYS, "via", "notify", "tamper")) &&
                field_mmes(FIELD(field, "via"), setup, arena, &event->via) &&
                selection_read_keys(field, setup, event->via ? setup_defaults(setup, event->via).radio : script->radio,
                                    arena, &event->selection) &&
                field_bool(FIELD(field, "notify"), &event->notify) &&
                tamper_read(FIELD(field, "tamper"), setup, TAMPER_INDICATION, arena, &event->tamper);
        break;
    case EVENT_MME_DOWN:
    case EVENT_MME_UP:
        valid = field_object(field, "this event", NAMES("event", when, "mme")) && read_mme(field, setup, source, event);
        break;
    case EVENT_ASSOCIATION:
        valid = field_object(field, "this event", NAMES("event", when, "mme", "peer", "action", "for")) &&
                read_mme(field, setup, source, event) && read_stall(field, event);
        break;
    case EVENT_SEND:
        valid = field_object(field, "this event", NAMES("event", when, "mme", "peer", "hex", "pdu", "ppid")) &&
                read_mme(field, setup, source, event) && read_pdu(field, arena, event);
        break;
    case EVENT_ADVANCE_CLOCK:
        valid = field_object(field, "this event", NAMES("event", when, "by")) && field_required(FIELD(field, "by")) &&
                field_duration(FIELD(field, "by"), &event->duration);
        break;
    }
    if (!valid || (source == EVENT_IN_TIMELINE && !field_required(FIELD(field, "at"))))
        return false;
    event->text = json_to_span(field->value, arena);
    return true;
}

struct sim_event *event_read_alone(const struct field *field, const struct setup *setup, enum event_source source)
{
    struct script *script = script_new(2 * sizeof(struct sim_event), setup);
    struct sim_event *event = arena_take(&script->arena, sizeof *event);
    if (event_read(field, setup, source, script, event))
        return event;
    script_release(script);
    return NULL;
}

void event_release(struct sim_event *event)
{
    if (event)
        script_release(event->script);
}

bool event_check(const struct field *field, const struct setup *setup, enum event_source source, sim_time *after)
{
    struct sim_event *event = event_read_alone(field, setup, source);
    bool valid = event;
    *after = valid ? event->after : 0;
    event_release(event);
    return valid;
}
