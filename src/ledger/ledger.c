/* The ledger's alerts, and what was asked for each. */
#include "ledger/entries.h"

enum {
    KEPT_ALERTS = 1000,
    LARGE_AREA = 256, /* of more cells than this, the ledger forgets which they were once the run has ended */
};

struct ledger *ledger_new(struct sim *sim, const struct capabilities *capabilities, const bool *mmes)
{
    struct ledger *ledger = xmalloc(sizeof *ledger);
    *ledger = (struct ledger){.sim = sim,
                              .network = &sim_setup(sim)->network,
                              .capabilities = capabilities,
                              .mmes = mmes,
                              .drawings = json_array()};
    return ledger;
}

static void alert_free(struct alert_entry *alert)
{
    for (size_t i = 0; i < alert->texts.count; i++) {
        struct text_entry *text = alert->texts.items[i];
        free(text->text);
        free(text->mark);
        free(text->nearly);
        vec_free(&text->by_cell);
        vec_free(&text->cells);
        vec_free(&text->references);
        free(text);
    }
    vec_free(&alert->texts);
    free(alert->mmes);
    free(alert->id);
    free(alert);
}

void ledger_free(struct ledger *ledger)
{
    if (!ledger)
        return;
    ledger_drop_requests(ledger, ledger->requests.count);
    for (size_t i = 0; i < ledger->alerts.count; i++)
        alert_free(ledger->alerts.items[i]);
    vec_free(&ledger->alerts);
    vec_free(&ledger->requests);
    vec_free(&ledger->starts);
    vec_free(&ledger->thought_failed);
    action_times_free(&ledger->times);
    vec_free(&ledger->faults.enbs);
    vec_free(&ledger->faults.tais);
    violations_free(&ledger->violations);
    free(ledger->case_id);
    free(ledger->note);
    json_decref(ledger->drawings);
    free(ledger);
}

void ledger_forget_serials(struct ledger *ledger)
{
    ledger->first_serial = ledger->texts + 1;
}

void ledger_take_restart(struct ledger *ledger)
{
    ledger->first_since_restart = ledger->texts + 1;
}

void ledger_begin_run(struct ledger *ledger, uint64_t run, const char *case_id)
{
    free(ledger->case_id);
    ledger->case_id = xstrdup(case_id);
    ledger->run = run;
    ledger->has_failed = false;
}

void ledger_end_run(struct ledger *ledger)
{
    ledger_drop_requests(ledger, ledger->requests.count);
    EACH_LIVE_TEXT(text, ledger)
    {
        text->alert->live = text->alert->awaits_reply = false;
        text->ended = true;
        text->shape = (struct shape){0};
        text->on_air = text->missing = text->staying = text->mistimed = 0;
        vec_free(&text->by_cell);
        if (text->cells.count > LARGE_AREA)
            vec_free(&text->cells);
    }
    ledger->old_texts_stay &= ledger_is_waiting(ledger);
    size_t old = ledger->alerts.count > KEPT_ALERTS ? ledger->alerts.count - KEPT_ALERTS : 0;
    for (size_t i = 0; i < ledger->alerts.count; i++) {
        if (i < old)
            alert_free(ledger->alerts.items[i]);
        else
            ledger->alerts.items[i - old] = ledger->alerts.items[i];
    }
    ledger->first_live = ledger->alerts.count -= old;
    if (ledger->first_serial < ledger->first_since_restart)
        ledger->first_serial = ledger->first_since_restart;
    ledger->run = 0;
}

void text_make_room(struct text_entry *text, size_t cells)
{
    size_t known = text->by_cell.count;
    vec_reserve(&text->by_cell, cells);
    text->by_cell.count = text->by_cell.capacity;
    memset(text->by_cell.items + known, 0, (text->by_cell.count - known) * sizeof *text->by_cell.items);
}

struct alert_entry *ledger_find_alert(const struct ledger *ledger, const char *id)
{
    for (size_t i = ledger->first_live; i < ledger->alerts.count; i++)
        if (!strcmp(ledger->alerts.items[i]->id, id))
            return ledger->alerts.items[i];
    return NULL;
}

void alert_allow_time(struct ledger *ledger, struct alert_entry *alert, sim_time time)
{
    alert->busy = later(alert->busy, time);
    for (size_t i = ledger->first_live; i < ledger->alerts.count; i++)
        ledger->alerts.items[i]->busy = later(ledger->alerts.items[i]->busy, time);
}

void alert_prompt(struct ledger *ledger, struct alert_entry *alert, sim_time now, bool at_once)
{
    for (struct mme_entry *mme = alert->mmes; mme < alert->mmes + sim_setup(ledger->sim)->mme_count; mme++)
        *mme = (struct mme_entry){
            .left_unanswered = {at_once && mme->left_unanswered[0], at_once && mme->left_unanswered[1]}};
    alert->prompted = ledger->last_activity = now;
    alert->prompts++;
    alert->repeats = 0;
    alert_allow_time(ledger, alert, now);
    ledger->changed = true;
}

static struct alert_entry *add_alert(struct ledger *ledger, sim_time now, const char *id, bool plain)
{
    struct alert_entry *alert = xmalloc(sizeof *alert);
    *alert = (struct alert_entry){.id = xstrdup(id),
                                  .run = ledger->run,
                                  .plain = plain,
                                  .live = true,
                                  .mmes = xcalloc(sim_setup(ledger->sim)->mme_count + 1, sizeof *alert->mmes),
                                  .first_asked = now};
    vec_push(&ledger->alerts, alert);
    return alert;
}

static struct text_entry *find_text(const struct alert_entry *alert, const char *mark)
{
    for (size_t i = 0; i < alert->texts.count; i++)
        if (!strcmp(alert->texts.items[i]->mark, mark))
            return alert->texts.items[i];
    return NULL;
}

/* A cell that could not take the earlier text need not be tried with the new one. */
static struct text_entry *add_text(struct ledger *ledger, struct alert_entry *alert, const struct cbe_info *info)
{
    struct text_entry *text = xmalloc(sizeof *text);
    *text = (struct text_entry){.alert = alert,
                                .number = ++ledger->texts,
                                .text = xstrdup(info->text),
                                .mark = xstrdup(info->mark),
                                .language = info->language,
                                .identifier = info->identifier};
    for (size_t i = 0; i < alert->texts.count; i++) {
        const struct text_entry *old = alert->texts.items[i];
        for (size_t at = 0; !old->ended && old->language == info->language && at < old->cells.count; at++)
            if (old->by_cell.items[old->cells.items[at]].excused)
                text_list_cell(text, old->cells.items[at])->excused = true;
    }
    vec_push(&alert->texts, text);
    return text;
}

static void allow(struct text_entry *text, uint32_t cell, bool wanted)
{
    struct cell_entry *entry = text_list_cell(text, cell);
    entry->asked = entry->allowed = true;
    entry->wanted = wanted;
}

static void allow_all(const struct ledger *ledger, struct text_entry *text, const cell_set *cells, bool wanted)
{
    for (size_t i = 0; i < cells->count; i++) {
        uint32_t cell = network_find_cell(ledger->network, cells->items[i]);
        if (cell != NO_INDEX)
            allow(text, cell, wanted);
    }
}

static void want_everywhere(const struct ledger *ledger, struct text_entry *text)
{
    const struct network *network = ledger->network;
    const struct setup *setup = sim_setup(ledger->sim);
    bool *served = xcalloc(network->tas.all.count + 1, sizeof *served);
    for (uint32_t ta = 0; ta < network->tas.all.count; ta++)
        for (uint32_t mme = 0; mme < setup->mme_count; mme++)
            served[ta] |= ledger->mmes[mme] && mme_serves_ta(&setup->mmes[mme], network, ta);
    text_make_room(text, network->cells.count);
    vec_reserve(&text->cells, network->cells.count);
    for (uint32_t cell = 0; cell < network->cells.count; cell++)
        if (served[network->cells.items[cell].ta])
            allow(text, cell, true);
    free(served);
}

/* What a failed stop has left on air stays excused, unless the whole alert is `cancelled`. */
static void end_everywhere(struct text_entry *text, bool cancelled)
{
    for (size_t i = 0; i < text->cells.count; i++) {
        struct cell_entry *entry = &text->by_cell.items[text->cells.items[i]];
        entry->may_stay &= !entry->allowed && !cancelled;
        entry->wanted = entry->allowed = false;
    }
    text->ended = true;
}

static void set_area(struct ledger *ledger, struct text_entry *text, const struct cbe_area *area)
{
    if (text->period && text->extent >= EXTENT_EVERYWHERE && area->extent >= text->extent)
        return;
    ledger_draw(ledger, text);
    end_everywhere(text, false);
    text->ended = false;
    text->shape = area_is_shape(area) ? area->shape : (struct shape){0};
    text->extent = area->extent;
    text->radios = area->radios;
    if (area->extent == EXTENT_EVERYWHERE)
        want_everywhere(ledger, text);
    allow_all(ledger, text, &area->near, false);
    allow_all(ledger, text, &area->cells, true);
}

/* The CBC may go by `expires`, which is cut to the second, and round down; or it may count the broadcasts so far
 * towards a new number. */
static void set_timing(struct text_entry *text, sim_time now, const struct cbe_action *action, sim_time expires)
{
    bool retimed = text->period != action->period;
    text->moved = !retimed;
    if (!retimed)
        return;
    sim_time period = action->period * SECOND, pace = text->period ? text->period * SECOND : period,
             so_far = (now - text->alert->first_asked + pace - 1) / pace;
    text->earliest_end =
        action->count ? earlier(expires, now + (action->count - so_far) * period) - 2 * period - SECOND : NEVER;
    text->may_lapse = action->brief ? expires - period - SECOND : NEVER;
    text->latest_end = 0;
    text->earlier_period = text->period;
    text->period = action->period;
    text->count = action->count;
    for (size_t i = 0; i < text->cells.count; i++)
        text->by_cell.items[text->cells.items[i]].confirmed = false;
}

static const struct cbe_info *find_info(const struct cbe_infos *infos, const struct text_entry *text)
{
    for (size_t i = 0; i < infos->count; i++)
        if (!strcmp(infos->items[i].mark, text->mark))
            return &infos->items[i];
    return NULL;
}

static void end_in_area(const struct ledger *ledger, struct text_entry *text, const struct cbe_area *area)
{
    for (size_t i = 0; i < area->cells.count; i++) {
        struct cell_entry *entry = text_cell(text, network_find_cell(ledger->network, area->cells.items[i]));
        if (entry)
            entry->wanted = entry->allowed = entry->may_stay = false;
    }
    for (size_t i = 0; i < area->near.count; i++) {
        struct cell_entry *entry = text_cell(text, network_find_cell(ledger->network, area->near.items[i]));
        if (entry)
            entry->wanted = false;
    }
    text->ended = true;
    for (size_t i = 0; i < text->cells.count; i++)
        text->ended &= !text->by_cell.items[text->cells.items[i]].wanted;
}

/* Nothing waits for a write that would change nothing on air, as when its cells have failed. */
static bool may_still_write(const struct alert_entry *alert)
{
    for (size_t i = 0; i < alert->texts.count; i++) {
        const struct text_entry *text = alert->texts.items[i];
        for (size_t at = 0; !text->ended && at < text->cells.count; at++) {
            const struct cell_entry *entry = &text->by_cell.items[text->cells.items[at]];
            if (entry->wanted && (entry->told == TOLD_NOTHING || entry->in_question))
                return true;
        }
    }
    return false;
}

static void ask(struct ledger *ledger, struct alert_entry *alert, sim_time now, const struct cbe_action *action,
                sim_time expires)
{
    bool cancels = action->verb == VERB_CANCEL;
    alert->cancelled = cancels && !action->rest.count;
    alert->was_right = !action->at_once && !may_still_write(alert);
    alert->expired |= action->expired;
    size_t texts = alert->texts.count, on_air = 0;
    for (size_t i = 0; !cancels && i < action->infos.count; i++) {
        const struct cbe_info *info = &action->infos.items[i];
        struct text_entry *text = find_text(alert, info->mark);
        text = text ? text : add_text(ledger, alert, info);
        set_area(ledger, text, &info->area);
        set_timing(text, now, action, expires);
        for (size_t at = 0; action->verb == VERB_UPDATE && at < text->cells.count; at++)
            text->by_cell.items[text->cells.items[at]].in_question = true;
    }
    for (size_t i = 0; i < alert->texts.count; i++) {
        struct text_entry *text = alert->texts.items[i];
        const struct cbe_info *ending = cancels ? find_info(&action->infos, text) : NULL;
        alert->was_right &= !text_is_wrong(text);
        on_air += text->on_air;
        text->cleared &= text->ended;
        text->cleared |= alert->expired;
        if (!find_info(&action->rest, text) || alert->expired)
            end_everywhere(text, alert->cancelled && !(ledger->has_failed && text->reported));
        else if (ending)
            end_in_area(ledger, text, &ending->area);
    }
    alert->timed = alert->was_right && !alert->expired && (cancels ? on_air > 0 : alert->texts.count > texts);
    alert->verb = action->verb;
    alert->asked = now;
    alert->awaits_reply = true;
    alert->told_of_enb = false;
    alert->partly_cancelled |= cancels;
    alert->stop_came = alert->stop_failed = alert->stop_lost = alert->write_failed = alert->must_take = false;
    alert->stop_excused = 0;
    alert_prompt(ledger, alert, now, action->at_once);
}

void ledger_ask(struct ledger *ledger, sim_time now, const struct cbe_action *action, sim_time expires, bool plain)
{
    ledger_look_at_air(ledger, now);
    struct alert_entry *own = ledger_find_alert(ledger, action->id);
    own = own ? own : add_alert(ledger, now, action->id, plain);
    for (size_t i = ledger->first_live; i < ledger->alerts.count; i++) {
        struct alert_entry *alert = ledger->alerts.items[i];
        if (alert == own)
            ask(ledger, alert, now, action, expires);
        else if (action->all && !alert->cancelled)
            ask(ledger, alert, now, &(struct cbe_action){.verb = VERB_CANCEL}, expires);
    }
}

void ledger_take_retry(struct ledger *ledger)
{
    for (size_t i = ledger->first_live; i < ledger->alerts.count; i++)
        ledger->alerts.items[i]->timed &= !ledger->alerts.items[i]->awaits_reply;
}

void ledger_demand_taking(struct ledger *ledger, const char *id)
{
    ledger_find_alert(ledger, id)->must_take = true;
}

void ledger_expect_no_better(struct ledger *ledger)
{
    ledger->has_failed = true;
}

void ledger_take_reply(struct ledger *ledger, sim_time now, enum reply_kind reply)
{
    for (size_t i = ledger->first_live; i < ledger->alerts.count; i++) {
        struct alert_entry *alert = ledger->alerts.items[i];
        if (!alert->awaits_reply)
            continue;
        alert->awaits_reply = false;
        alert->reply = reply;
        alert_allow_time(ledger, alert, now);
        ledger->changed = true;
    }
}

bool ledger_record(struct ledger *ledger, const struct record *record)
{
    if (!ledger->alerts.count || (record->link && record->link->ours))
        return false;
    /* A reset may take cells away, and it ends the run. */
    if (record->kind == RECORD_RESET) {
        EACH_LIVE_TEXT(text, ledger)
        {
            text->cells.count = text->by_cell.count = 0;
            text->ended = ledger->changed = true;
        }
        ledger_drop_requests(ledger, ledger->requests.count);
        ledger->thought_failed.count = 0;
        return false;
    }
    if (record->message || record->event)
        ledger_look_at_air(ledger, record->time);
    if (record->kind == RECORD_PDU_IN)
        return ledger_take_request(ledger, record);
    ledger_take_news(ledger, record);
    return false;
}

sim_time ledger_timers_end(const struct ledger *ledger)
{
    return ledger->timers_end;
}

sim_time ledger_last_activity(const struct ledger *ledger)
{
    return ledger->last_activity;
}

struct action_times ledger_take_times(struct ledger *ledger)
{
    struct action_times times = ledger->times;
    ledger->times = (struct action_times){0};
    return times;
}

const char *ledger_note(const struct ledger *ledger)
{
    return ledger->note;
}
