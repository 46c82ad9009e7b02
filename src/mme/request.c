/* What an MME or an IWF does with a PDU from a CBC (TS 29.168 4.3.3, 4.3.3A and 4.5). */
#include "mme/event.h"
#include "mme/state.h"
#include "sbcap/check.h"
#include "sbcap/codec.h"
#include "util/limits.h"

/* One PDU on its way through. */
struct handling {
    struct sim *sim;
    sim_time now;
    const struct dialect *dialect;
    struct sbcap_message request;
    struct sbcap_verdict verdict; /* the standard's at first, and then as the route and the rule change it */
    const struct action *action;
    struct indication_shape shape;
    sim_time indication_delay;
    struct cell_outcome *outcomes; /* one for each of the route's cells, if there will be indications */
    struct record record;
    struct origin origin;
};

static void find_route(struct handling *handling)
{
    struct sim *sim = handling->sim;
    struct route_query query = {&handling->request, &sim->setup->mmes[handling->origin.mme], &sim->setup->network,
                                handling->action, handling->dialect->empty_list_all};
    route_find(&sim->route, &query, &sim->scratch);
    handling->record.cells = sim->route.cells.items;
    handling->record.cell_count = sim->route.cells.count;
}

static bool stops_nothing(const struct handling *handling)
{
    const struct air *air = &handling->sim->air;
    const struct sbcap_message *request = &handling->request;
    if (request->type != SBCAP_STOP_REQUEST || sbcap_has(request, IE_STOP_ALL_INDICATOR))
        return false;
    for (size_t i = 0; i < handling->record.cell_count; i++)
        if (air_find(air, &air->network->cells.items[handling->record.cells[i]], request->message_identifier,
                     request->serial_number))
            return false;
    return true;
}

/* A stop that fails in a cell with nothing to stop would not show. NULL where every cell counts. */
static const bool *find_stoppable(const struct handling *handling)
{
    const struct air *air = &handling->sim->air;
    const struct sbcap_message *request = &handling->request;
    if (request->type != SBCAP_STOP_REQUEST || !selection_is_a_share(&handling->action->fail))
        return NULL;
    bool *stoppable = arena_alloc(&handling->sim->scratch, handling->record.cell_count, sizeof *stoppable);
    for (size_t i = 0; i < handling->record.cell_count; i++) {
        const struct cell *cell = &air->network->cells.items[handling->record.cells[i]];
        stoppable[i] = sbcap_has(request, IE_STOP_ALL_INDICATOR)
                           ? cell_state(air->network, cell) == CELL_BROADCASTING
                           : !!air_find(air, cell, request->message_identifier, request->serial_number);
    }
    return stoppable;
}

/* Lays the rule's error over the standard's answer. */
static void answer_with_error(struct handling *handling)
{
    const struct action *action = handling->action;
    const struct sbcap_envelope *envelope = &handling->request.envelope;
    struct sbcap_verdict *verdict = &handling->verdict;
    struct sbcap_diagnosed_ie *ies = arena_alloc(&handling->sim->scratch, action->not_understood_count, sizeof *ies);
    /* Only an IE marked reject can refuse a request, and diagnostics never say ignore (TS 29.168 4.3.4.3.3). */
    for (size_t i = 0; i < action->not_understood_count; i++)
        ies[i] = (struct sbcap_diagnosed_ie){.id = action->not_understood[i], .criticality = SBCAP_REJECT};
    bool alone = action->answer == ANSWER_ERROR_INDICATION;
    verdict->reply = alone ? SBCAP_REPLY_ERROR_INDICATION : SBCAP_REPLY_RESPONSE;
    verdict->cause = action->cause;
    verdict->has_diagnostics = alone || action->not_understood_count;
    verdict->diagnostics = (struct sbcap_diagnostics){
        .has_procedure = alone,
        .has_trigger = alone,
        .has_criticality = alone,
        .procedure = envelope->procedure,
        .trigger = envelope->kind,
        .criticality = envelope->criticality,
        .ies = ies,
        .count = action->not_understood_count,
    };
}

static void refuse(struct handling *handling, enum sbcap_cause cause)
{
    handling->verdict.carry_out = false;
    handling->verdict.cause = cause;
}

/* Draws the waits. Past the limit of what may be pending, the request is refused at once instead. */
static void plan_waits(struct handling *handling)
{
    struct sim *sim = handling->sim;
    const struct action *action = handling->action;
    handling->shape = indication_shape_over(&action->indication, &sim->usual_shapes[handling->origin.mme]);
    if (action->answer != ANSWER_SILENCE) {
        handling->record.delay = delay_draw(action->delay, &sim->rng);
        handling->indication_delay = delay_draw(handling->shape.delay, &sim->rng);
    }
    size_t waiting = handling->record.delay || handling->indication_delay;
    for (size_t i = 0; i < action->event_count; i++)
        waiting += action->events[i].after > 0;
    struct problem problem;
    if (pending_has_room(sim, waiting, &problem))
        return;
    handling->action = &standard_action;
    handling->shape.send = SEND_NEVER;
    handling->record.delay = 0;
    handling->verdict.fault = arena_strdup(&sim->scratch, problem.text);
    refuse(handling, CAUSE_MME_CAPACITY_EXCEEDED);
}

/* For a write or a stop that can be given a Response. */
static void decide(struct handling *handling)
{
    struct sim *sim = handling->sim;
    struct sbcap_verdict *verdict = &handling->verdict;
    struct problem problem;
    if (sim->setup->learn && verdict->carry_out &&
        !route_learn(&handling->request, &sim->setup->mmes[handling->origin.mme], &sim->setup->network, &problem))
        sim_say(sim, handling->now, RECORD_NOTE, &handling->origin, "cannot learn all that the next request names: %s",
                problem.text);
    find_route(handling);
    const struct action *action = rulebook_decide(sim, &handling->record);
    handling->origin.rule = handling->record.rule;
    if (action) {
        handling->action = action;
        if (action->unknown_first || action->unknown_tais.count)
            find_route(handling);
    }
    if (verdict->carry_out && sim->route.cause)
        refuse(handling, sim->route.cause);
    if (verdict->carry_out && handling->dialect->stop_unknown_errs && stops_nothing(handling))
        refuse(handling, CAUSE_VALID_MESSAGE_NOT_IDENTIFIED);
    plan_waits(handling);

    action = handling->action;
    verdict->carry_out &= action->apply;
    if (action->answer == ANSWER_SILENCE)
        verdict->reply = SBCAP_REPLY_NONE;
    else if (action->answer != ANSWER_ACCEPT)
        answer_with_error(handling);
    if (verdict->carry_out && action->fail.given)
        handling->record.refuses =
            selection_pick(&action->fail, &sim->setup->network, sim->route.cells.items, find_stoppable(handling),
                           sim->route.cells.count, &sim->rng, &sim->scratch);
}

/* No rule sees it. It is routed all the same, so that its record says which cells go without. */
static void discard_as_too_large(struct handling *handling)
{
    struct problem fault;
    if (handling->verdict.reply == SBCAP_REPLY_RESPONSE)
        find_route(handling);
    problem_set(&fault, "discarded, because it has %zu octets and this MME takes %u", handling->record.octets.len,
                handling->dialect->max_message);
    handling->verdict = (struct sbcap_verdict){.fault = arena_strdup(&handling->sim->scratch, fault.text)};
}

static bool is_passed_as_test(const struct handling *handling)
{
    return handling->verdict.carry_out && sbcap_is_test(&handling->request);
}

static const char *describe_decision(const struct handling *handling)
{
    const struct sbcap_verdict *verdict = &handling->verdict;
    struct buf *text = &handling->sim->text;
    bool accepted = verdict->reply == SBCAP_REPLY_RESPONSE && !verdict->cause;
    text->len = 0;
    if (verdict->reply == SBCAP_REPLY_NONE) {
        buf_add_text(text, handling->action->answer == ANSWER_SILENCE ? "silence" : "no answer");
    } else if (accepted) {
        buf_add_text(text, "accept");
    } else {
        buf_add_text(text, verdict->reply == SBCAP_REPLY_RESPONSE ? "error " : "error indication ");
        cause_describe(verdict->cause, text);
    }
    if (handling->record.delay)
        buf_printf(text, " after %s", duration_text(handling->record.delay).text);
    if (is_passed_as_test(handling))
        buf_add_text(text, ", as a test that is not broadcast");
    else if (handling->record.applied != accepted)
        buf_add_text(text, accepted ? ", but not carried out" : ", but carried out");
    if (verdict->fault)
        buf_printf(text, "; %s", verdict->fault);
    return buf_text(text);
}

static void carry_out(struct handling *handling)
{
    struct sim *sim = handling->sim;
    const struct sbcap_message *request = &handling->request;
    const struct record *record = &handling->record;
    struct air_targets targets = {record->cells, record->cell_count, record->refuses, handling->outcomes};
    if (request->type == SBCAP_STOP_REQUEST) {
        air_stop(&sim->air, handling->now, request->message_identifier, request->serial_number,
                 sbcap_has(request, IE_STOP_ALL_INDICATOR), targets);
        return;
    }
    struct air_write write = {
        .content = request_content(request),
        .period = request_period(request),
        .requested = request->broadcasts_requested,
        .concurrent = sbcap_has(request, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR),
        .replace_updates = handling->dialect->update_replaces,
        .retime = handling->dialect->retime,
    };
    const char *limit = air_write(&sim->air, handling->now, &write, targets);
    if (limit)
        sim_say(sim, handling->now, RECORD_NOTE, &handling->origin, "the write failed in some cells, at %s", limit);
    handsets_listen(&sim->handsets, &sim->air, handling->now);
    air_expire(&sim->air, handling->now);
}

/* The gNBs answer as they would for a real write, and keep nothing of it (TS 23.041 9.3.64). */
static void pass_as_test(const struct handling *handling)
{
    const struct network *network = &handling->sim->setup->network;
    const struct record *record = &handling->record;
    struct warning_content content = request_content(&handling->request);
    if (!content.pages.len && !content.has_type)
        return;
    for (size_t i = 0; handling->outcomes && i < record->cell_count; i++)
        handling->outcomes[i].succeeded =
            network->lineups.items[record->cells[i]] != LINEUP_FAILED && !(record->refuses && record->refuses[i]);
}

/* Those that the rule names on the request's radio. LTE's sort first. */
static struct key_list tais_of_rule(const struct handling *handling)
{
    struct key_list all = handling->action->unknown_tais;
    size_t lte = all.count;
    while (lte && key_radio(all.keys[lte - 1]) == RADIO_NR)
        lte--;
    return handling->request.radio == RADIO_LTE || !all.count ? (struct key_list){all.keys, lte}
                                                              : (struct key_list){all.keys + lte, all.count - lte};
}

/* The request's own unknown TAIs, where the cause allows them, and then any others that the rule names. */
static struct key_list list_unknown_tais(const struct handling *handling)
{
    struct route *route = &handling->sim->route;
    struct key_list added = tais_of_rule(handling);
    size_t most = handling->request.radio == RADIO_NR ? SBCAP_MAX_NR_TAIS : SBCAP_MAX_CELLS;
    enum sbcap_cause cause = handling->verdict.cause;
    if (cause && !(cause == CAUSE_TRACKING_AREA_NOT_VALID && handling->dialect->unknown_tais_with_error))
        return added;
    struct map listed = {0};
    for (size_t i = 0; added.count && i < route->unknown_tais.count; i++)
        map_put(&listed, route->unknown_tais.items[i], 0);
    for (size_t i = 0; i < added.count && route->unknown_tais.count < most; i++)
        if (map_get(&listed, added.keys[i]) == NO_INDEX)
            vec_push(&route->unknown_tais, added.keys[i]);
    map_free(&listed);
    return (struct key_list){route->unknown_tais.items, route->unknown_tais.count};
}

static const struct tamper *tamper_for(const struct action *action, enum tamper_message message)
{
    return action->tamper && action->tamper->message == message ? action->tamper : NULL;
}

static void answer(struct handling *handling)
{
    struct sim *sim = handling->sim;
    const struct sbcap_message *request = &handling->request;
    const struct sbcap_verdict *verdict = &handling->verdict;
    struct sbcap_message message = {
        .type = SBCAP_ERROR_INDICATION,
        .radio = request->radio,
        .present = IE_BIT(IE_CAUSE) | (verdict->has_diagnostics ? IE_BIT(IE_CRITICALITY_DIAGNOSTICS) : 0),
        .message_identifier = request->message_identifier,
        .serial_number = request->serial_number,
        .cause = verdict->cause,
        .diagnostics = verdict->diagnostics,
    };
    if (verdict->reply == SBCAP_REPLY_RESPONSE) {
        message.type = request->type == SBCAP_STOP_REQUEST ? SBCAP_STOP_RESPONSE : SBCAP_WRITE_RESPONSE;
        message.unknown_tais = list_unknown_tais(handling);
        message.present |= IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER);
        if (message.unknown_tais.count)
            sbcap_add_role(&message, IE_UNKNOWN_TRACKING_AREA_LIST);
    }
    sim->reply.answer.copies = handling->action->copies;
    batch_add(sim, handling->now, &handling->origin, &sim->reply.answer, &message,
              tamper_for(handling->action, TAMPER_RESPONSE));
    if (!handling->record.delay)
        reply_send_answer(sim, handling->now, &handling->origin, &sim->reply);
}

static bool sends_indications(const struct handling *handling)
{
    const struct sbcap_message *request = &handling->request;
    bool asked = sbcap_has(request, IE_SEND_WRITE_REPLACE_WARNING_INDICATION) ||
                 sbcap_has(request, IE_SEND_STOP_WARNING_INDICATION);
    return !handling->record.silent && (handling->shape.send == SEND_ALWAYS ||
                                        (handling->shape.send != SEND_NEVER && asked && handling->verdict.carry_out));
}

static void report(struct handling *handling)
{
    struct sim *sim = handling->sim;
    if (handling->outcomes)
        indications_build(sim, handling->now, &handling->origin, &handling->request, handling->outcomes,
                          &handling->shape, tamper_for(handling->action, TAMPER_INDICATION),
                          !handling->record.delay && !handling->indication_delay);
    sim->reply.indication_delay = handling->indication_delay;
    reply_finish(sim, handling->now, &handling->origin, handling->record.delay);
}

size_t sim_receive(struct sim *sim, sim_time now, struct link *link, uint16_t stream, uint32_t ppid, struct span octets)
{
    struct mme_state *mme = &sim->mmes[link->mme];
    struct handling handling = {
        .sim = sim,
        .now = now,
        .dialect = &mme->dialect,
        .action = &standard_action,
        .record =
            {.kind = RECORD_PDU_IN, .mme = link->mme, .link = link, .octets = octets, .stream = stream, .ppid = ppid},
        .origin = {.mme = link->mme, .link = link->id, .stream = stream},
    };
    handling.record.message = &handling.request;
    long_reports_finish(sim, now, link->mme);
    air_expire(&sim->air, now);
    sbcap_decode(octets, mme->dialect.mnc_order, &sim->scratch, &handling.request);
    sbcap_read_as(&handling.request, sim->setup->mmes[link->mme].radio);
    mme->received[handling.request.type]++;
    if (mme->dialect.strict_ppid && ppid != SBCAP_PPID)
        handling.verdict.fault = "discarded, because its PPID is not 24";
    else
        handling.verdict = sbcap_check(&handling.request, mme->dialect.any_ie_order, &sim->scratch);
    if (dialect_is_too_large(&mme->dialect, octets.len))
        discard_as_too_large(&handling);
    bool is_request = handling.verdict.reply == SBCAP_REPLY_RESPONSE;
    if (is_request)
        decide(&handling);

    handling.verdict.carry_out &= is_request;
    handling.record.applied = handling.verdict.carry_out && !is_passed_as_test(&handling);
    handling.record.silent = handling.verdict.reply == SBCAP_REPLY_NONE;
    handling.record.text = describe_decision(&handling);
    sim_emit(sim, now, &handling.record);
    handling.origin.request = handling.record.id;
    /* The MME answers without waiting for the eNBs (TS 29.168 4.3.3). */
    if (!handling.record.silent)
        answer(&handling);
    if (sends_indications(&handling))
        handling.outcomes = arena_alloc(&sim->scratch, handling.record.cell_count, sizeof *handling.outcomes);
    if (handling.record.applied)
        carry_out(&handling);
    else if (is_passed_as_test(&handling))
        pass_as_test(&handling);
    if (!handling.record.silent)
        report(&handling);
    /* An event may end the association that asked, so these come last. */
    events_fire(sim, now, &handling.origin, handling.action);
    arena_reset(&sim->scratch);
    return handling.record.cell_count;
}

void sim_refuse_large(struct sim *sim, sim_time now, struct link *link, size_t octets)
{
    struct handling handling = {
        .sim = sim,
        .now = now,
        .verdict = {.reply = SBCAP_REPLY_ERROR_INDICATION, .cause = CAUSE_MME_MEMORY_EXCEEDED},
        .action = &standard_action,
        .origin = {.mme = link->mme, .link = link->id},
    };
    sim_note(sim, now, link, "refused a message of %zu octets: more than the limit of %d MiB", octets,
             LIMIT_PDU_OCTETS >> 20);
    answer(&handling);
}
