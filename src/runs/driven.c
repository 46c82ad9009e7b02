#include "cbs/content.h"
#include "runs/driven_states.h"
#include "runs/simulator_steps.h"
#include "sbcap/tables.h"
#include "util/members.h"
#include "util/text.h"

/* With some MMEs associated, the CBC has this long to dial the rest. */
#define TIME_FOR_THE_REST (6 * SECOND)

/* A CBC may need a moment before it can use an association: this, or a tenth of its patience. */
#define TIME_TO_GET_READY (500 * MILLISECOND)

static const struct {
    state_entry *enter; /* or NULL */
    state_function *advance;
} states[OVER] = {
    [RESTARTING] = {enter_restarting, on_restarting},
    [ASSOCIATING] = {enter_associating, on_associating},
    [RESETTING] = {enter_resetting, on_resetting},
    [ASKING_FOR_UNKNOWN] = {enter_asking_for_unknown, on_asking_for_unknown},
    [PLAIN_ARRIVING] = {enter_plain_arriving, on_plain_arriving},
    [PLAIN_ACTIVE] = {NULL, on_plain_active},
    [PLAIN_HOLDING] = {NULL, on_plain_holding},
    [PLAIN_STILL_ACTIVE] = {NULL, on_plain_still_active},
    [PLAIN_ENDING] = {driven_begin_cancelling, on_plain_ending},
    [PLAIN_STOPPED] = {NULL, on_plain_stopped},
    [PLAIN_LINES] = {NULL, on_plain_lines},
    [PREPARING] = {enter_preparing, on_preparing},
    [STAGING] = {NULL, on_staging},
    [HISTORY_QUIETING] = {NULL, on_history_quieting},
    [HISTORY_STATUSES] = {NULL, on_history_statuses},
    [HISTORY_ENTRY] = {NULL, on_history_entry},
    [HISTORY_REPLY] = {NULL, on_history_reply},
    [HISTORY_RESTARTING] = {NULL, on_history_restarting},
    [HISTORY_MENDING] = {NULL, on_history_mending},
    [AWAITING_TURN] = {NULL, on_awaiting_turn},
    [STATUS_BETWEEN_ACTIONS] = {NULL, on_status_between_actions},
    [AWAITING_TIME] = {NULL, on_awaiting_time},
    [AWAITING_REPLY] = {NULL, on_awaiting_reply},
    [WATCHING] = {NULL, on_watching},
    [AWAITING_AIR] = {enter_awaiting_air, on_awaiting_air},
    [CHECKING_STATUS] = {NULL, on_checking_status},
    [CHECKING_OTHER_STATUSES] = {NULL, on_checking_other_statuses},
    [CHECKING_LINES] = {NULL, on_checking_lines},
    [CLOSING] = {NULL, on_closing},
    [CANCELLING] = {driven_begin_cancelling, on_cancelling},
    [STATUS_ONCE_CANCELLED] = {NULL, on_status_once_cancelled},
    [RESTORING] = {NULL, on_restoring},
    [RECOVERING] = {NULL, on_recovering},
    [HEALTH_ARRIVING] = {enter_health_arriving, on_health_arriving},
    [HEALTH_STATUS] = {NULL, on_health_status},
    [HEALTH_ENDING] = {driven_begin_cancelling, on_health_ending},
    [ENDING] = {NULL, on_ending},
};

/* A late request about an earlier alert must not use up this case's fault, or be kept off the air by it. */
static bool is_exempt(void *ledger, const struct record *record)
{
    return ledger_is_aside(ledger, record);
}

struct driven *driven_new(struct tested_cbc *cbc, struct run *run, json_t *test_case, uint32_t iteration,
                          enum radio radio, struct problem *problem)
{
    struct field root = field_root(test_case, problem);
    /* The case is bound once it is known which MMEs the CBC uses. Until then this plan stands for it. */
    if (!plan_make(&run->plan, &root, iteration, NULL, (struct key_defaults){sim_setup(cbc->sim)->plmn, radio}))
        return NULL;
    cbc->binding.radio = radio;
    if (!cbc->suite)
        tested_cbc_start_afresh(cbc, 0);
    json_t *given = run->expect;
    run->expect = json_copy(given);
    json_decref(given);
    run->driven = (struct run_driving){
        .cbc = cbc->capabilities, .suite = cbc->suite, .mmes = cbc->mmes, .live_alerts = json_array()};
    for (enum always_check check = 0; check < ALWAYS_CHECKS; check++)
        run->driven.always.unchecked[check] = "no alert was sent";
    run->driven.always.has_limits = cbc->capabilities->limits[TO_AIR] || cbc->capabilities->limits[OFF_AIR];
    run->handsets.area_is_known = cbc->capabilities->addressing != BY_NOTHING;
    /* Where the CBC is asked for single eNBs, each case has others already. */
    if (cbc->capabilities->addressing == BY_TAIS || cbc->capabilities->addressing == BY_NOTHING)
        run->simulator.pick_after = cbc->known.picked;
    sim_set_exemption(cbc->sim, (struct sim_exemption){cbc->ledger, is_exempt});
    ledger_begin_run(cbc->ledger, run->id, member_text(test_case, "id"));
    run->settle = cbc->capabilities->settle;
    run->sequence.aside = true;
    struct driven *driven = cbc->driven = xmalloc(sizeof *driven);
    *driven = (struct driven){.cbc = cbc,
                              .capabilities = cbc->capabilities,
                              .cbe = &cbc->cbe,
                              .run = run,
                              .test_case = test_case,
                              .iteration = iteration,
                              .state = STAY,
                              .wake = run->started,
                              .last_acted = run->started,
                              .broadcasts = sim_air(cbc->sim)->last_id};
    return driven;
}

static bool must_stop(struct driven *driven, sim_time now)
{
    struct run *run = driven->run;
    if (!driven_waits(driven, now, run->timeout))
        run_interrupt(run, "The run's time ran out.");
    return run->interrupted || run->untried || run->inapplicable;
}

bool driven_tick(struct driven *driven, sim_time now)
{
    driven->wake = NEVER;
    /* The first state is entered here, since only now does the host listen. */
    enum driven_state next = driven->state == STAY ? RESTARTING : STAY;
    do {
        if ((next == STAY ? driven->state : next) < CLOSING && must_stop(driven, now))
            next = CLOSING;
        if (next != STAY) {
            driven->state = next;
            driven->entered = now;
        }
        if (driven->state == OVER)
            return false;
        if (next != STAY && states[next].enter)
            states[next].enter(driven, now);
        next = states[driven->state].advance(driven, now);
    } while (next != STAY);
    driven->wake = earlier(driven->wake, cbe_tick(driven->cbe, now));
    ledger_allow_until(driven->cbc->ledger, run_step_allowed_until(driven->run));
    return true;
}

sim_time driven_deadline(const struct driven *driven)
{
    return driven->wake;
}

void driven_end(struct driven *driven, sim_time now)
{
    cbe_hang_up(driven->cbe);
    run_close(driven->run, now);
    sim_set_exemption(driven->cbc->sim, (struct sim_exemption){0});
    if (driven->state <= RESTORING) {
        json_t *events = simulator_last_events(driven->run);
        simulator_undo(driven->cbc->sim, now, events);
        json_decref(events);
    }
    struct run *run = driven->run;
    driven_note_live_alerts(driven, now);
    if (cbe_alert_was_sent(&driven->alerts[0]) || cbe_alert_was_sent(&driven->alerts[PLAIN_ALERT]))
        run->driven.always.unchecked[ALWAYS_UNDERSTANDS] = log_evidence_blind_to(&driven->cbc->logs, KIND_BAD_PDU);
    if (run->simulator.picked.count)
        driven->cbc->known.picked = run->simulator.picked.items[run->simulator.picked.count - 1];
    run->driven.needed = needed_time_total(&driven->waits);
    run->driven.times = ledger_take_times(driven->cbc->ledger);
    for (enum time_kind kind = 0; kind < TIME_KINDS; kind++)
        if (driven->capabilities->limits[kind] && run->driven.times.of[kind].count)
            run->driven.always.unchecked[ALWAYS_IN_TIME] = NULL;
    run->driven.drawings = ledger_take_drawings(driven->cbc->ledger);
    run->handsets.history = NULL;
}

void driven_free(struct driven *driven)
{
    if (!driven)
        return;
    driven->cbc->driven = NULL;
    driven->cbc->binding.radio = first_radio(driven->cbc->radios);
    ledger_end_run(driven->cbc->ledger);
    for (size_t i = 0; i <= PLAIN_ALERT; i++)
        cbe_alert_clear(&driven->alerts[i]);
    arena_free(&driven->bound.arena);
    buf_free(&driven->plain.trouble);
    buf_free(&driven->plain.other_text);
    needed_time_free(&driven->waits);
    free(driven);
}

void driven_record(struct driven *driven, const struct record *record)
{
    /* What follows may be the answer to that. */
    if (record->event)
        driven->unheard = 0;
    if (record->kind == RECORD_LINK_DOWN && !record->link->ours && !driven->capabilities->on_demand)
        driven->events.dropped = true;
    if (record->kind != RECORD_PDU_IN || record->link->ours)
        return;
    if (record->message->type == SBCAP_WRITE_REQUEST || record->message->type == SBCAP_STOP_REQUEST)
        no_effect_take_request(&driven->run->driven.no_effect, record->time,
                               record->message->type == SBCAP_STOP_REQUEST);
    /* A CBC that has begun to carry an action out has not merely been too busy for it. */
    driven->may_retry = false;
    /* After an action that came at once, the request may be for the one before. */
    if (driven->unheard && !driven->overlaps) {
        sim_time *slowest = &driven->cbc->known.slowest;
        *slowest = driven->cbe->tries == 1 ? later(*slowest - *slowest / 16, record->time - driven->unheard) : *slowest;
        driven->unheard = 0;
    }
    const struct sbcap_envelope *envelope = &record->message->envelope;
    driven->plain.undecodable |= record->message->undecodable.cause && record->message->undecodable.ie >= 0 &&
                                 sbcap_type_of(envelope->kind, envelope->procedure) == SBCAP_WRITE_REQUEST;
    if (driven->state == PLAIN_ARRIVING && record->message->type == SBCAP_WRITE_REQUEST &&
        !driven->plain.other_text.len && driven->plain.action.infos.count) {
        struct cbs_reading reading;
        cbs_read(record->message->data_coding_scheme, record->message->content, &reading);
        text_add_start(&driven->plain.other_text, reading.text, strlen(driven->plain.action.infos.items[0].text));
    }
}

static void add_reply(struct driven *driven, sim_time now, const char *word, const char *text)
{
    struct buf line = {0};
    buf_printf(&line, "%s%s", word, *text ? ": " : "");
    text_add_start(&line, text, KEPT_CHARACTERS);
    sequence_add(&driven->run->sequence, now, "reply", buf_text(&line));
    buf_free(&line);
}

void driven_take_reply(struct driven *driven, sim_time now, enum reply_kind kind, const char *text, json_t *picked)
{
    struct cbe *cbe = driven->cbe;
    bool first_try = cbe->tries == 1;
    if (kind == REPLY_BUSY && driven->may_retry && !driven->cbc->ended && !driven->run->interrupted &&
        cbe_retry(cbe, now)) {
        ledger_take_retry(driven->cbc->ledger);
        if (first_try)
            add_reply(driven, now, "not ready, so it is tried again", text);
        return;
    }
    cbe_take_reply(cbe, kind, text, picked);
    if (cbe->verb == VERB_STATUS)
        return;
    driven->events.action_failed |= kind != REPLY_TAKEN && cbe->verb != VERB_REPEAT;
    driven->no_replies = kind == REPLY_BROKEN ? driven->no_replies + 1 : 0;
    driven->last_acted = now;
    /* A CBC that has crashed refuses nothing. Another check tells of that. */
    ledger_take_reply(driven->cbc->ledger, now,
                      driven->cbc->ended && kind != REPLY_TAKEN ? REPLY_BROKEN : cbe->reply_kind);
    add_reply(driven, now, kind == REPLY_TAKEN ? "taken" : "not taken", text);
}

bool driven_take_line(struct driven *driven, sim_time now, enum source stream, const char *line, uint64_t named)
{
    struct log_evidence *logs = &driven->cbc->logs;
    if (named && named != driven->run->id)
        return true;
    no_effect_take_line(&driven->run->driven.no_effect, line);
    if (driven->state >= PLAIN_ARRIVING && driven->state <= PLAIN_LINES) {
        if (!driven->lines_tried)
            log_evidence_guard(logs, stream, line);
        /* Only an indication gives a CBC anything hard to understand. */
        return driven->plain.action.write_indication &&
               driven_standing(driven, now, &driven->alerts[PLAIN_ALERT]).written;
    }
    const char *quote =
        driven->state > STAGING && driven->state <= CHECKING_LINES ? log_evidence_take(logs, stream, line) : NULL;
    if (quote)
        sequence_add(&driven->run->sequence, now, source_names[stream], quote);
    return true;
}

bool driven_waits(struct driven *driven, sim_time now, sim_time time)
{
    if (now < time)
        driven->wake = earlier(driven->wake, time);
    return now < time;
}

static sim_time newest_association(const struct driven *driven)
{
    sim_time newest = 0;
    for (uint32_t mme = 0; !driven->capabilities->on_demand && mme < sim_setup(driven->cbc->sim)->mme_count; mme++) {
        sim_time since = tested_cbc_associated_since(driven->cbc, mme);
        newest = since == NEVER ? newest : later(newest, since);
    }
    return newest;
}

bool driven_waits_for_quiet(struct driven *driven, sim_time now)
{
    sim_time last = sim_is_reporting(driven->cbc->sim) ? now : driven->cbc->last_heard,
             patience = driven->capabilities->patience, moment = later(TIME_TO_GET_READY, patience / 10),
             since = later(driven->entered, driven->last_acted);
    /* A CBC that never stops talking or dialling does not hold the run up. */
    return driven_waits(driven, now, earlier(last + driven->run->settle / 20, since + patience)) ||
           driven_waits(driven, now,
                        earlier(newest_association(driven), since + driven->capabilities->redial) + moment);
}

void driven_abort_stale_links(struct driven *driven, sim_time now)
{
    struct tested_cbc *cbc = driven->cbc;
    const struct setup *setup = sim_setup(cbc->sim);
    json_t *events = json_array();
    for (uint32_t mme = 0; mme < setup->mme_count; mme++) {
        const struct mme_state *state = sim_mme(cbc->sim, mme);
        for (size_t i = 0; (cbc->mmes[mme] || !cbc->known.mmes_known) && i < state->links.count; i++)
            if (!state->links.items[i]->ours && state->links.items[i]->id <= cbc->last_stale_link)
                json_array_append_new(events,
                                      json_pack("{ss ss ss ss}", "event", "association", "action", "abort", "mme",
                                                setup->mmes[mme].name, "peer", state->links.items[i]->peer_text.text));
    }
    cbc->last_stale_link = 0;
    simulator_undo(cbc->sim, now, events);
    json_decref(events);
}

static bool may_use(const struct tested_cbc *cbc, uint32_t mme)
{
    return covers(cbc->radios, sim_setup(cbc->sim)->mmes[mme].radio);
}

bool driven_waits_for_associations(struct driven *driven, sim_time now, bool *any)
{
    struct tested_cbc *cbc = driven->cbc;
    bool on_demand = driven->capabilities->on_demand, all = true,
         named = FIELD(&(struct field){.value = driven->capabilities->written}, "mmes")->value,
         known = named || cbc->known.mmes_known;
    size_t count = sim_setup(cbc->sim)->mme_count;
    sim_time newest = 0;
    if (cbc->last_stale_link)
        driven_abort_stale_links(driven, now);
    *any = on_demand;
    for (uint32_t mme = 0; !on_demand && mme < count; mme++) {
        if (!sim_mme(cbc->sim, mme)->up || !(known ? cbc->mmes[mme] : may_use(cbc, mme)))
            continue;
        sim_time since = tested_cbc_associated_since(cbc, mme);
        all &= since != NEVER;
        *any |= since != NEVER;
        newest = since == NEVER ? newest : later(newest, since);
    }
    sim_time limit = *any && !known ? newest + TIME_FOR_THE_REST : driven->entered + driven->capabilities->redial;
    if (!(all && *any) && !cbc->known.gone && !cbc->ended && driven_waits(driven, now, limit))
        return true;
    if (*any && !cbc->ended && driven_waits_for_quiet(driven, now))
        return true;
    cbc->known.gone = !*any || (named && !all);
    for (uint32_t mme = 0; *any && !named && driven->state == ASSOCIATING && mme < count; mme++)
        cbc->mmes[mme] = may_use(cbc, mme) && (on_demand || tested_cbc_associated_since(cbc, mme) != NEVER);
    cbc->known.mmes_known |= *any;
    return false;
}

bool driven_met_fault(const struct driven *driven)
{
    const struct run *run = driven->run;
    return (run->plan.fault || run->plan.history.given) &&
           (run->seen.unanswered != NEVER || run->simulator.fault_shown);
}

void driven_add_check(struct driven *driven, enum source source, const char *id, const char *text, const char *fault)
{
    struct plan *plan = &driven->run->plan;
    for (size_t i = 0; i < plan->evidence.count; i++) {
        if (plan->evidence.items[i].source != source || plan->evidence.items[i].settled)
            continue;
        evidence_settle(&plan->evidence.items[i], !fault);
        buf_add_text(&plan->evidence.items[i].seen, fault ? fault : "it does");
        return;
    }
    check_list_add(&driven->run->driven.checks, &(struct check_result){.id = id,
                                                                       .text = text,
                                                                       .result = fault ? RESULT_FAIL : RESULT_PASS,
                                                                       .seen = fault ? fault : "it does",
                                                                       .source = source,
                                                                       .point = plan_is_point(plan, id)});
}
