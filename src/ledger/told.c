/* What the CBC is told: answers, indications and lost associations. */
#include "ledger/entries.h"
#include "mme/event.h"

/* Each MME of a pool reports a restart, within this time of the others. */
#define SAME_RESTART (200 * MILLISECOND)

enum { KEPT_STARTS = 64 };

void ledger_add_fault(struct ledger *ledger, enum line_kind kind, sim_time due)
{
    struct told_faults *faults = &ledger->faults;
    faults->kinds |= 1U << kind;
    faults->recent[faults->count++ % RECENT_FAULTS] = (struct fault){kind, due};
}

static void note_trouble(struct ledger *ledger)
{
    for (size_t i = ledger->first_live; i < ledger->alerts.count; i++)
        ledger->alerts.items[i]->troubled = true;
}

static void note_odd_pdu(struct ledger *ledger, sim_time now)
{
    ledger->faults.odd_time = now;
    ledger->faults.odd_run = ledger->run;
    note_trouble(ledger);
}

/* For the wanted cells in those tracking areas. The CBC is excused only if it had asked the right MME. */
static void lose_tais(struct ledger *ledger, struct text_entry *text, const struct record *record, struct key_list tais)
{
    const struct network *network = ledger->network;
    for (size_t i = 0; i < tais.count; i++) {
        uint32_t ta = network_find_ta(network, tais.keys[i]);
        if (ta == NO_INDEX || !mme_serves_ta(&sim_setup(ledger->sim)->mmes[record->mme], network, ta))
            continue;
        for (uint32_t cell = network->tas.all.items[ta].first_cell; cell != NO_INDEX;
             cell = network->cells.items[cell].next_in_ta) {
            struct cell_entry *entry = text_cell(text, cell);
            if (entry && entry->wanted && !entry->on_air) {
                entry->excused = true;
                entry->told = entry->told == TOLD_ACCEPTED ? TOLD_ACCEPTED : TOLD_REFUSED;
            }
        }
    }
    ledger->changed |= tais.count > 0;
}

static void take_answer(struct ledger *ledger, struct request_entry *request, const struct record *record)
{
    const struct sbcap_message *answer = record->message;
    struct text_entry *text = request->text;
    bool accepted = answer->type != SBCAP_ERROR_INDICATION && !answer->cause,
         by_area = answer->cause == CAUSE_TRACKING_AREA_NOT_VALID && request->tais.count;
    for (size_t i = 0; i < request->cells.count; i++) {
        struct cell_entry *entry = text_cell(text, request->cells.items[i]);
        if (entry && request->stop && (entry->told == TOLD_STOP_WAITING || entry->told == TOLD_STOP_REFUSED)) {
            entry->told = accepted ? TOLD_STOPPED : TOLD_STOP_REFUSED;
        } else if (entry && !request->stop && (entry->told == TOLD_WAITING || entry->told == TOLD_REFUSED)) {
            entry->told = accepted ? TOLD_ACCEPTED : TOLD_REFUSED;
        }
        if (entry && accepted && !request->stop) {
            entry->confirmed = true;
            entry->in_question = false;
        }
    }
    text->counts.fresh = false;
    bool stray = false;
    for (size_t i = 0; i < answer->unknown_tais.count; i++)
        stray |=
            !key_list_has((struct key_list){request->tais.items, request->tais.count}, answer->unknown_tais.keys[i]);
    if (request->answered || request->late || stray)
        note_odd_pdu(ledger, record->time);
    request->answered = true;
    vec_free(&request->cells);
    if (request->stop) {
        text->alert->stop_excused |= (unsigned)(request->staged && answer->unknown_tais.count && !stray)
                                     << answer->radio;
        text->alert->stop_failed |= text->alert->stop_excused != 0;
        ledger->changed |= text->alert->stop_failed;
        return;
    }
    lose_tais(ledger, text, record,
              by_area ? (struct key_list){request->tais.items, request->tais.count} : answer->unknown_tais);
    if (!accepted && request->staged && (!by_area || text->extent == EXTENT_ANY))
        ledger->changed = text->alert->mmes[record->mme].refused = true;
}

static void take_report(struct ledger *ledger, struct request_entry *request, const struct record *record)
{
    if (request->failing.count && !request->stop)
        ledger_add_fault(ledger, KIND_CELLS_FAILED, record->time);
    for (size_t i = 0; i < request->failing.count; i++) {
        struct cell_entry *entry = text_cell(request->text, request->failing.items[i]);
        /* A later write has started it there, and the CBC may go by either report. */
        if (entry && !request->stop && entry->on_air)
            entry->in_question = true;
        else if (entry && (request->stop || entry->told < TOLD_STOP_WAITING))
            entry->told = request->stop ? TOLD_STOP_REFUSED : TOLD_LOST;
    }
    request->text->counts.fresh &= !request->failing.count;
    request->text->alert->troubled |= request->failing.count > 0;
    vec_free(&request->failing);
}

/* For an answer or a report. One stop may be of several texts. */
static void take_reply(struct ledger *ledger, const struct record *record)
{
    const struct sbcap_message *message = record->message;
    bool report = message->type == SBCAP_WRITE_INDICATION || message->type == SBCAP_STOP_INDICATION, late = false,
         of_case = false;
    for (size_t i = ledger->requests.count; i-- && ledger->requests.items[i].id >= record->request;) {
        struct request_entry *request = &ledger->requests.items[i];
        if (request->id != record->request)
            continue;
        of_case |= !request->text->alert->plain;
        late |= request->late && !report;
        if (request->allows_time) {
            alert_allow_time(ledger, request->text->alert, record->time);
            ledger->last_activity = record->time;
        }
        /* The CBC cannot be held to what a spoilt one says. */
        if (record->text)
            continue;
        if (report)
            take_report(ledger, request, record);
        else
            take_answer(ledger, request, record);
    }
    if (late)
        ledger_add_fault(ledger, KIND_LATE_ANSWER, record->time);
    if (!report && message->cause)
        ledger_add_fault(ledger, KIND_REFUSED, record->time);
    if (message->unknown_tais.count)
        ledger_add_fault(ledger, KIND_UNKNOWN_TAI, record->time);
    if (!of_case)
        return;
    cell_set_add_keys(&ledger->faults.tais, message->unknown_tais);
    cell_set_add_keys(&ledger->faults.enbs, message->empty_enbs);
}

/* A spoilt answer is as good as none. */
static void take_spoilt_answer(struct ledger *ledger, const struct record *record)
{
    for (size_t i = ledger->requests.count; i-- && ledger->requests.items[i].id >= record->request;) {
        const struct request_entry *request = &ledger->requests.items[i];
        if (request->id != record->request || request->answered)
            continue;
        request->text->alert->stop_failed |= request->stop;
        request->text->alert->stop_excused |= (unsigned)request->stop << record->message->radio;
        request->text->alert->mmes[record->mme].refused |= !request->stop;
        ledger->changed = true;
    }
}

static void note_cell_states(struct ledger *ledger, struct key_list cells, bool failed)
{
    while (failed && ledger->thought_failed.count < ledger->network->cells.count)
        vec_push(&ledger->thought_failed, false);
    for (size_t i = 0; i < cells.count; i++) {
        uint32_t cell = network_find_cell(ledger->network, cells.keys[i]);
        if (cell < ledger->thought_failed.count)
            ledger->thought_failed.items[cell] = failed;
    }
}

/* Whether it is news, and not another MME's report of the last restart. */
static bool note_enb(struct ledger *ledger, const struct record *record, bool restart)
{
    enb_key enb = record->message->enb;
    if (!restart) {
        ledger->restarting = false;
        return true;
    }
    if (ledger->restarting && enb == ledger->restarts[0].enb && record->time < ledger->restarts[0].time + SAME_RESTART)
        return false;
    memmove(ledger->restarts + 1, ledger->restarts, sizeof ledger->restarts - sizeof *ledger->restarts);
    ledger->restarts[0].enb = enb;
    ledger->restarts[0].time = record->time;
    return ledger->restarting = true;
}

sim_time ledger_last_restart_of(const struct ledger *ledger, const cell_set *cells)
{
    const struct network *network = ledger->network;
    sim_time last = 0;
    for (size_t i = 0; i < cells->count; i++) {
        enb_key enb =
            network->enbs.all.items[network->cells.items[network_find_cell(network, cells->items[i])].enb].key;
        for (size_t at = 0; at < RECENT_RESTARTS; at++)
            last = ledger->restarts[at].enb == enb ? later(last, ledger->restarts[at].time) : last;
    }
    return last;
}

static void take_cell_news(struct ledger *ledger, const struct record *record)
{
    const struct sbcap_message *message = record->message;
    bool restart = message->type == SBCAP_RESTART_INDICATION;
    note_cell_states(ledger, message->cells, !restart);
    if (!note_enb(ledger, record, restart))
        return;
    ledger->last_activity = record->time;
    ledger_add_fault(ledger, restart ? KIND_ENB_RESTART : KIND_ENB_FAILURE, record->time);
    if (!restart)
        cell_set_add_keys(&ledger->faults.enbs, (struct key_list){&message->enb, 1});
    EACH_LIVE_TEXT(text, ledger)
    {
        bool reloads = false, run_out = text->count && text->latest_end && record->time > text->latest_end;
        text->counts.fresh = false;
        for (size_t i = 0; i < message->cells.count; i++) {
            struct cell_entry *entry = text_cell(text, network_find_cell(ledger->network, message->cells.keys[i]));
            if (!entry || entry->on_air)
                continue;
            text->alert->lost_cells = text->alert->told_of_enb = true;
            /* A write that was refused or never sent is not on air anywhere, so there is nothing to reload. */
            if (entry->told != TOLD_ACCEPTED && entry->told != TOLD_LOST) {
                entry->told = entry->told == TOLD_NOTHING || entry->told == TOLD_REFUSED ? entry->told : TOLD_LOST;
                continue;
            }
            /* An eNB cannot lose what has run out. */
            entry->told = run_out ? entry->told : TOLD_LOST;
            entry->excused &= !restart || run_out;
            reloads |= restart && entry->wanted;
        }
        if (reloads)
            alert_prompt(ledger, text->alert, record->time, false);
    }
}

static void note_run_start(struct ledger *ledger, sim_time now)
{
    if (!ledger->run || (ledger->starts.count && ledger->starts.items[ledger->starts.count - 1].run == ledger->run))
        return;
    if (ledger->starts.count == KEPT_STARTS)
        memmove(ledger->starts.items, ledger->starts.items + 1, --ledger->starts.count * sizeof *ledger->starts.items);
    vec_push(&ledger->starts, (struct run_start){ledger->run, now});
}

static void take_pdu(struct ledger *ledger, const struct record *record)
{
    enum sbcap_type type = record->message->type;
    bool spoilt = record->text || record->message->undecodable.cause;
    note_run_start(ledger, record->time);
    if (spoilt) {
        note_odd_pdu(ledger, record->time);
        ledger_add_fault(ledger, KIND_BAD_PDU, record->time);
        take_spoilt_answer(ledger, record);
    }
    if (type != SBCAP_RESTART_INDICATION && type != SBCAP_FAILURE_INDICATION)
        take_reply(ledger, record);
    else if (!spoilt)
        take_cell_news(ledger, record);
}

static void take_event(struct ledger *ledger, const struct record *record)
{
    enum event_kind kind = record->event->kind;
    ledger->cells_upset |= kind == EVENT_CELL_FAILURE || kind == EVENT_CELL_RESTART;
    if (kind == EVENT_SEND)
        note_odd_pdu(ledger, record->time);
    /* The CBC's own clock has not moved, so nothing says when the alerts should now end. */
    EACH_LIVE_TEXT(text, ledger)
    if (kind == EVENT_ADVANCE_CLOCK && text->count)
        text->earliest_end = 0;
}

void ledger_take_news(struct ledger *ledger, const struct record *record)
{
    if (record->kind == RECORD_PDU_OUT) {
        take_pdu(ledger, record);
    } else if (record->event) {
        take_event(ledger, record);
    } else if (record->kind == RECORD_LINK_DOWN && !ledger->capabilities->on_demand) {
        ledger_add_fault(ledger, KIND_LINK_LOST, record->time);
        note_trouble(ledger);
    }
}

void ledger_begin_case(struct ledger *ledger, bool stops_fail_over)
{
    ledger->stops_fail_over = stops_fail_over;
    ledger->faults.kinds = 0;
    ledger->faults.enbs.count = ledger->faults.tais.count = 0;
}

const struct told_faults *ledger_faults(const struct ledger *ledger)
{
    return &ledger->faults;
}

uint64_t ledger_run_told_at(const struct ledger *ledger, sim_time time)
{
    for (size_t i = ledger->starts.count; i--;)
        if (ledger->starts.items[i].time <= time)
            return ledger->starts.items[i].run;
    return 0;
}
