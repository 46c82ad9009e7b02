#include "sbcap/check.h"

#include <stdio.h>

#include "sbcap/tables.h"

struct walk {
    const struct sbcap_message *message;
    void (*visit)(void *context, const struct sbcap_flaw *flaw);
    void *context;
    uint64_t seen;
};

static void report(const struct walk *walk, enum sbcap_flaw_kind kind, const struct sbcap_field *field, uint16_t after)
{
    walk->visit(walk->context, &(struct sbcap_flaw){kind, field->id, field->criticality, after});
}

static void walk_container(struct walk *walk, struct sbcap_fields fields, bool extension)
{
    const struct sbcap_ie_rule *furthest = NULL;
    for (size_t i = 0; i < fields.count; i++) {
        const struct sbcap_field *field = &fields.items[i];
        const struct sbcap_ie_rule *rule = sbcap_field_rule(walk->message->type, field->id, extension);
        if (!rule || walk->seen & IE_BIT(field->id)) {
            report(walk, rule ? SBCAP_FLAW_REPEATED : SBCAP_FLAW_UNKNOWN, field, 0);
            continue;
        }
        walk->seen |= IE_BIT(field->id);
        if (field->criticality != rule->criticality)
            report(walk, SBCAP_FLAW_CRITICALITY, field, 0);
        /* Only IEs that the receiver comprehends can be out of order. */
        if (sbcap_is_request(walk->message) && sbcap_ie_radio(field->id) == !walk->message->radio) {
            report(walk, SBCAP_FLAW_OTHER_RADIO, field, 0);
            continue;
        }
        if (!sbcap_has(walk->message, rule->id))
            report(walk, SBCAP_FLAW_UNKNOWN_VALUE, field, 0);
        if (furthest && rule < furthest)
            report(walk, SBCAP_FLAW_ORDER, field, furthest->id);
        else
            furthest = rule;
    }
}

void sbcap_find_flaws(const struct sbcap_message *message, void (*visit)(void *context, const struct sbcap_flaw *flaw),
                      void *context)
{
    struct walk walk = {message, visit, context, 0};
    walk_container(&walk, message->envelope.ies, false);
    walk_container(&walk, message->envelope.extensions, true);
    for (size_t i = 0; i < message->nested.count; i++)
        report(&walk, SBCAP_FLAW_NESTED, &message->nested.items[i], 0);
    const struct sbcap_message_rule *rules = sbcap_message_rule(message->type);
    for (const struct sbcap_ie_rule *rule = rules->ies; rule < rules->ies + rules->count; rule++) {
        if (rule->mandatory && !(walk.seen & IE_BIT(rule->id)))
            report(&walk, SBCAP_FLAW_MISSING, &(struct sbcap_field){.id = rule->id, .criticality = rule->criticality},
                   0);
    }
}

/* The gravest that a message has decides its answer. */
enum gravity { HARMLESS, NOTIFIED, MISCONSTRUCTED, INCOMPLETE, REJECTED };

struct weighing {
    bool any_order;
    struct arena *arena;
    enum gravity gravity;
    struct sbcap_flaw gravest;
    struct sbcap_diagnosed_ie *ies;
    size_t count;
};

static enum gravity gravity_of(const struct sbcap_flaw *flaw, bool any_order)
{
    switch (flaw->kind) {
    case SBCAP_FLAW_CRITICALITY:
        return HARMLESS;
    case SBCAP_FLAW_ORDER:
        return any_order ? HARMLESS : MISCONSTRUCTED;
    case SBCAP_FLAW_REPEATED:
        return MISCONSTRUCTED;
    case SBCAP_FLAW_MISSING:
        return INCOMPLETE;
    default:
        return flaw->criticality == SBCAP_REJECT ? REJECTED : flaw->criticality == SBCAP_NOTIFY ? NOTIFIED : HARMLESS;
    }
}

static void weigh(void *context, const struct sbcap_flaw *flaw)
{
    struct weighing *weighing = context;
    enum gravity gravity = gravity_of(flaw, weighing->any_order);
    bool graver = gravity > weighing->gravity;
    if (graver) {
        weighing->gravity = gravity;
        weighing->gravest = *flaw;
    }
    if (gravity == HARMLESS || gravity == MISCONSTRUCTED)
        return;
    if (!weighing->ies)
        weighing->ies = arena_alloc(weighing->arena, SBCAP_MAX_DIAGNOSED_IES, sizeof *weighing->ies);
    /* A full list still names the IE that decides the cause. */
    if (weighing->count == SBCAP_MAX_DIAGNOSED_IES && graver)
        weighing->count--;
    if (weighing->count < SBCAP_MAX_DIAGNOSED_IES)
        weighing->ies[weighing->count++] =
            (struct sbcap_diagnosed_ie){flaw->id, flaw->criticality, gravity == INCOMPLETE};
}

static const char *describe(const struct sbcap_flaw *flaw, struct arena *arena)
{
    char text[128];
    snprintf(text, sizeof text, "%s is %s", sbcap_ie_label(flaw->id).text,
             flaw->kind == SBCAP_FLAW_MISSING    ? "missing"
             : flaw->kind == SBCAP_FLAW_REPEATED ? "repeated"
             : flaw->kind == SBCAP_FLAW_ORDER    ? "out of order"
                                                 : "not understood");
    return arena_strdup(arena, text);
}

static struct sbcap_verdict error_indication(enum sbcap_cause cause, const char *fault)
{
    return (struct sbcap_verdict){.reply = SBCAP_REPLY_ERROR_INDICATION, .cause = cause, .fault = fault};
}

/* Diagnostics in an Error Indication say which message they are about. */
static void name_procedure(struct sbcap_verdict *verdict, const struct sbcap_envelope *envelope)
{
    struct sbcap_diagnostics *diagnostics = &verdict->diagnostics;
    verdict->has_diagnostics = true;
    diagnostics->has_procedure = diagnostics->has_trigger = diagnostics->has_criticality = true;
    diagnostics->procedure = envelope->procedure;
    diagnostics->trigger = envelope->kind;
    diagnostics->criticality = envelope->criticality;
}

static struct sbcap_verdict check_ies(const struct sbcap_message *message, bool any_order, struct arena *arena)
{
    static const enum sbcap_cause causes[] = {
        [MISCONSTRUCTED] = CAUSE_ABSTRACT_SYNTAX_ERROR_FALSELY_CONSTRUCTED_MESSAGE,
        [INCOMPLETE] = CAUSE_MISSING_MANDATORY_ELEMENT,
        [REJECTED] = CAUSE_PARAMETER_NOT_RECOGNISED,
    };
    struct weighing weighing = {.any_order = any_order, .arena = arena};
    sbcap_find_flaws(message, weigh, &weighing);
    struct sbcap_verdict verdict = {
        .carry_out = weighing.gravity <= NOTIFIED,
        .reply = SBCAP_REPLY_RESPONSE,
        .cause = causes[weighing.gravity],
        .has_diagnostics = weighing.count,
        .diagnostics = {.ies = weighing.ies, .count = weighing.count},
        .fault = weighing.gravity == HARMLESS ? NULL : describe(&weighing.gravest, arena),
    };
    if (!sbcap_has(message, IE_MESSAGE_IDENTIFIER) || !sbcap_has(message, IE_SERIAL_NUMBER)) {
        verdict.reply = SBCAP_REPLY_ERROR_INDICATION;
        name_procedure(&verdict, &message->envelope);
    }
    return verdict;
}

static struct sbcap_verdict check_message(const struct sbcap_message *message, bool any_order, struct arena *arena)
{
    if (message->undecodable.cause)
        return error_indication(CAUSE_TRANSFER_SYNTAX_ERROR, "cannot be decoded");
    switch (message->type) {
    case SBCAP_WRITE_REQUEST:
    case SBCAP_STOP_REQUEST:
    case SBCAP_ERROR_INDICATION:
        return check_ies(message, any_order, arena);
    case SBCAP_UNKNOWN: {
        struct sbcap_verdict verdict = error_indication(CAUSE_UNRECOGNISED_MESSAGE, "unknown procedure");
        if (message->envelope.criticality == SBCAP_IGNORE)
            return (struct sbcap_verdict){.fault = verdict.fault};
        name_procedure(&verdict, &message->envelope);
        return verdict;
    }
    default: {
        /* A logical error (4.5.4): in a response it is handled locally, and in an indication it is reported. */
        struct sbcap_verdict verdict =
            error_indication(CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "only an MME sends this message");
        if (message->envelope.kind != SBCAP_INITIATING)
            return (struct sbcap_verdict){.fault = verdict.fault};
        name_procedure(&verdict, &message->envelope);
        return verdict;
    }
    }
}

struct sbcap_verdict sbcap_check(const struct sbcap_message *message, bool any_order, struct arena *arena)
{
    struct sbcap_verdict verdict = check_message(message, any_order, arena);
    /* An Error Indication is never answered, however broken, or two peers could trade them for ever. */
    if (message->envelope.procedure == sbcap_message_rule(SBCAP_ERROR_INDICATION)->procedure)
        return (struct sbcap_verdict){.fault = verdict.fault};
    return verdict;
}
