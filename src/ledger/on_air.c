/* Where each text is on air; and what is missing or stays for longer than the CBC has. */
#include "ledger/entries.h"

/* What one list of broadcasts has of a text. Cells that share the list come in runs. */
struct carried {
    uint32_t lineup;
    bool any;                          /* a primary notification counts too */
    const struct broadcast *broadcast; /* with the text; or NULL */
};

static void find_carried(const struct ledger *ledger, const struct text_entry *text, uint32_t cell,
                         struct carried *carried)
{
    if (ledger->network->lineups.items[cell] == carried->lineup)
        return;
    const struct lineup *lineup = air_lineup(sim_air(ledger->sim), &ledger->network->cells.items[cell]);
    *carried = (struct carried){.lineup = ledger->network->lineups.items[cell]};
    for (uint32_t i = 0; i < lineup->count; i++) {
        const struct warning_content *content = &lineup->broadcasts[i]->warning->content;
        if (!text_find_reference(text, content))
            continue;
        carried->any = true;
        carried->broadcast = content->pages.len ? lineup->broadcasts[i] : carried->broadcast;
    }
}

static bool is_usable(const struct ledger *ledger, uint32_t mme)
{
    const struct mme_state *state = sim_mme(ledger->sim, mme);
    bool associated = ledger->capabilities->on_demand;
    for (size_t i = 0; i < state->links.count; i++)
        if (!state->links.items[i]->ours && !(associated = !state->links.items[i]->stalled))
            break;
    return state->up && associated;
}

static void note_absent_mmes(struct ledger *ledger)
{
    for (uint32_t mme = 0; ledger->first_live < ledger->alerts.count && mme < sim_setup(ledger->sim)->mme_count;
         mme++) {
        for (size_t i = ledger->first_live; ledger->mmes[mme] && !is_usable(ledger, mme) && i < ledger->alerts.count;
             i++) {
            struct alert_entry *alert = ledger->alerts.items[i];
            /* The CBC may try it all the same, and wait for its timer. */
            if (!alert->mmes[mme].absent)
                alert_allow_time(ledger, alert, alert->prompted + ledger->capabilities->timer);
            ledger->changed |= !alert->mmes[mme].absent;
            alert->mmes[mme].absent = alert->troubled = true;
        }
    }
}

/* Whether the CBC has no way left to a tracking area; or with NO_INDEX, to any. The last answer is kept in `memo`. */
struct way {
    bool to_stop;
    uint32_t ta;
    bool known, closed;
};

static bool has_no_way(const struct ledger *ledger, const struct alert_entry *alert, uint32_t ta, struct way *memo)
{
    const struct setup *setup = sim_setup(ledger->sim);
    if (memo->known && memo->ta == ta)
        return memo->closed;
    bool any = false, all = true, refused = false;
    for (uint32_t mme = 0; mme < setup->mme_count; mme++) {
        if (!ledger->mmes[mme] || (ta != NO_INDEX && !mme_serves_ta(&setup->mmes[mme], ledger->network, ta)))
            continue;
        bool unavailable =
            alert->mmes[mme].absent || alert->mmes[mme].silent || alert->mmes[mme].left_unanswered[memo->to_stop];
        any |= unavailable;
        all &= unavailable;
        refused |= alert->mmes[mme].refused;
    }
    bool fails_over = cbc_can(ledger->capabilities, CAN_POOL) && ta != NO_INDEX;
    *memo = (struct way){memo->to_stop, ta, true, refused || (fails_over ? all : any)};
    return memo->closed;
}

/* The cells in which a text is not as it was asked for. */
struct survey {
    struct cell_sample missing, staying, mistimed;
    bool settles; /* they are about to be reported, so they no longer count */
};

/* What the CBC did not take may or may not be on air, but a cancellation of it all must work. */
static bool is_in_doubt(const struct alert_entry *alert)
{
    return !alert->awaits_reply && alert->reply != REPLY_TAKEN &&
           !((alert->cancelled || alert->must_take) && alert->reply == REPLY_REFUSED);
}

/* It may come in a write of its own, which a fault may have met. */
static bool lacks_primary(const struct text_entry *text)
{
    return text->identifier == levels[LEVEL_ETWS].local && text->on_air && !text->ended && !text->alert->has_primary &&
           !text->alert->troubled && !(text->reported >> VIOLATION_MISSING & 1);
}

/* A CBC that chooses its own area must reach at least one cell, on each radio that the alert is for. */
static bool lacks_a_radio(const struct ledger *ledger, const struct text_entry *text)
{
    bool lacks[RADIOS] = {covers(text->radios, RADIO_LTE), covers(text->radios, RADIO_NR)};
    if (text->extent != EXTENT_ANY)
        return !text->cells.count;
    for (size_t i = 0; i < text->cells.count && (lacks[RADIO_LTE] || lacks[RADIO_NR]); i++)
        lacks[key_radio(ledger->network->cells.items[text->cells.items[i]].key)] = false;
    return lacks[RADIO_LTE] || lacks[RADIO_NR];
}

/* One pass over a text's cells. */
struct look {
    const struct ledger *ledger;
    struct text_entry *text;
    struct survey *survey;
    struct carried carried;
    struct way way, way_to_stop;
    bool excused, may_stay; /* in every cell */
    bool over, lapsed;
    bool by_place; /* where the last cell is has counted */
};

static const struct cell *place_of(struct look *look, uint32_t cell)
{
    look->by_place = true;
    return &look->ledger->network->cells.items[cell];
}

/* Brings the entry up to date, and gives the sample that the cell belongs in; or NULL. The outcome may depend on
 * nothing of the cell but its entry, its lineup, and by place_of its tracking area and radio. */
static struct cell_sample *look_at_cell(struct look *look, uint32_t cell, struct cell_entry *entry)
{
    const struct ledger *ledger = look->ledger;
    struct text_entry *text = look->text;
    const struct alert_entry *alert = text->alert;
    const struct carried *carried = &look->carried;
    struct survey *survey = look->survey;
    look->by_place = false;
    find_carried(ledger, text, cell, &look->carried);
    bool lost = entry->on_air && !carried->any && entry->wanted;
    if (lost && !ledger->cells_upset && !look->over)
        text->lost_by = ledger->acted;
    entry->on_air = carried->any;
    if (carried->any && !entry->allowed) {
        bool may_stay = entry->may_stay || look->may_stay ||
                        alert->stop_excused >> key_radio(place_of(look, cell)->key) & 1 ||
                        has_no_way(ledger, alert, place_of(look, cell)->ta, &look->way_to_stop);
        entry->may_stay = may_stay || survey->settles;
        return may_stay ? NULL : &survey->staying;
    }
    if (!entry->wanted)
        return NULL;
    if (carried->broadcast) {
        entry->excused = false;
        bool has_old_period = text->earlier_period && carried->broadcast->period == text->earlier_period;
        entry->may_keep_period = has_old_period && (entry->may_keep_period || look->may_stay || look->excused ||
                                                    has_no_way(ledger, alert, place_of(look, cell)->ta, &look->way));
        return has_old_period && !entry->may_keep_period ? &survey->mistimed : NULL;
    }
    bool excused = entry->excused || look->excused || carried->lineup == LINEUP_FAILED ||
                   (lost && ledger->cells_upset) || (look->over && (entry->reference || entry->told == TOLD_LOST)) ||
                   look->lapsed || has_no_way(ledger, alert, place_of(look, cell)->ta, &look->way);
    if (!excused && survey->settles)
        text_mark_cell(text, entry, CELL_MISSED);
    entry->excused = excused || survey->settles;
    return excused ? NULL : &survey->missing;
}

/* Most cells are like the one before, so each run of such cells is looked at once. Returns how many have the text on
 * air and should not. */
static size_t look_at_runs(struct look *look)
{
    const struct network *network = look->ledger->network;
    struct text_entry *text = look->text;
    const uint32_t *cell = text->cells.items, *lineups = network->lineups.items;
    const struct cell *places = network->cells.items;
    struct cell_entry *entries = text->by_cell.items;
    size_t unwanted = 0, count = text->cells.count;
    text->on_air = 0;
    for (size_t first = 0, end; first < count; first = end) {
        struct cell_entry *entry = &entries[cell[first]], before = *entry;
        struct cell_sample *sample = look_at_cell(look, cell[first], entry);
        uint32_t lineup = lineups[cell[first]], ta = places[cell[first]].ta;
        for (end = first + 1;
             end < count && lineups[cell[end]] == lineup && (!look->by_place || places[cell[end]].ta == ta) &&
             entries_are_equal(&entries[cell[end]], &before);
             end++)
            entries[cell[end]] = *entry;
        if (sample)
            cell_sample_add_all(sample, network, cell + first, end - first);
        text->on_air += entry->on_air ? end - first : 0;
        unwanted += entry->on_air && !entry->allowed ? end - first : 0;
    }
    return unwanted;
}

static void look_at_cells(struct ledger *ledger, struct text_entry *text, sim_time now, struct survey *survey)
{
    const struct alert_entry *alert = text->alert;
    /* A CBC may hold the new text back while the old cannot be stopped, and keep the old while the new cannot start. */
    struct look look = {.ledger = ledger,
                        .text = text,
                        .survey = survey,
                        .carried = {.lineup = NO_INDEX},
                        .way_to_stop = {.to_stop = true},
                        .excused = alert->stop_failed || is_in_doubt(alert),
                        .may_stay = is_in_doubt(alert) || (alert->write_failed && alert->verb == VERB_UPDATE),
                        .over = now >= text->earliest_end || text->reported >> VIOLATION_ENDS_EARLY & 1,
                        .lapsed = now >= text->may_lapse && !text->last_write.message};
    size_t unwanted = look_at_runs(&look);
    text->counts.fresh = false;
    text->missing = survey->missing.count + lacks_primary(text);
    text->staying = survey->staying.count;
    text->mistimed = text->reported >> VIOLATION_PERIOD & 1 ? 0 : survey->mistimed.count;
    text->cleared |= !unwanted && alert->was_right && alert->verb != VERB_ALERT && !is_in_doubt(alert) &&
                     (alert->stop_came || (text->ended && text->lost_by.message != ledger->acted.message &&
                                           ledger->acted.time >= alert->asked));
    if (lacks_a_radio(ledger, text) && !text->ended && !look.excused && !(text->reported >> VIOLATION_MISSING & 1))
        text->missing += now < text->may_lapse && !has_no_way(ledger, alert, NO_INDEX, &look.way);
}

/* For a text whose run has ended, and that a late write has put on air. */
static void look_at_warnings(struct ledger *ledger, struct text_entry *text, struct survey *survey)
{
    const struct air *air = sim_air(ledger->sim);
    for (const struct warning *warning = air->oldest; warning; warning = warning->next) {
        if (!text_find_reference(text, &warning->content))
            continue;
        for (const struct broadcast *each = warning->oldest; each; each = each->next)
            for (size_t i = 0; i < each->cells.count; i++)
                if (air_find(air, &air->network->cells.items[each->cells.items[i]], warning->content.message_identifier,
                             warning->content.serial_number) == each)
                    cell_sample_add(&survey->staying, air->network, each->cells.items[i]);
    }
    text->staying = text->alert->stop_failed ? 0 : survey->staying.count;
}

static void look_at_text(struct ledger *ledger, struct text_entry *text, sim_time now, struct survey *survey)
{
    if (text->alert->live)
        look_at_cells(ledger, text, now, survey);
    else if (text->staying)
        look_at_warnings(ledger, text, survey);
}

/* Of the alerts that can be wrong. */
static size_t first_watched(const struct ledger *ledger)
{
    return ledger->old_texts_stay ? 0 : ledger->first_live;
}

/* Once the last action has had its effect in every cell. */
static void note_time(struct ledger *ledger, struct alert_entry *alert)
{
    bool cancel = alert->verb == VERB_CANCEL, done = true;
    enum time_kind kind = cancel ? OFF_AIR : TO_AIR;
    const struct cause *last = NULL;
    for (size_t i = 0; i < alert->texts.count; i++) {
        const struct text_entry *text = alert->texts.items[i];
        const struct cause *request = cancel ? &text->last_stop : &text->last_write;
        alert->timed &= !text->reported && !alert->troubled && !alert->lost_cells && !is_in_doubt(alert);
        done &= !(cancel ? text->staying : text->missing);
        last = last && last->time >= request->time ? last : request;
    }
    if (alert->timed && done && last && last->time >= alert->asked) {
        sim_time took = last->time - alert->asked, limit = ledger->capabilities->limits[kind];
        vec_push(&ledger->times.of[kind], took);
        if (limit && took > limit)
            report_slowness(ledger, alert, kind, last);
    }
    alert->timed &= !done;
}

void ledger_look_at_air(struct ledger *ledger, sim_time now)
{
    note_absent_mmes(ledger);
    bool changed = ledger->changed || ledger->air_version != ledger->network->version;
    for (size_t i = first_watched(ledger); changed && i < ledger->alerts.count; i++)
        for (size_t at = 0; at < ledger->alerts.items[i]->texts.count; at++)
            look_at_text(ledger, ledger->alerts.items[i]->texts.items[at], now, &(struct survey){0});
    for (size_t i = ledger->first_live; changed && i < ledger->alerts.count; i++)
        note_time(ledger, ledger->alerts.items[i]);
    ledger->air_version = ledger->network->version;
    ledger->changed = ledger->cells_upset = false;
}

static sim_time deadline_of(const struct ledger *ledger, const struct alert_entry *alert)
{
    return alert->awaits_reply
               ? NEVER
               : later(alert->busy + ledger->capabilities->patience, alert->live ? ledger->allowed_until : 0);
}

void ledger_allow_until(struct ledger *ledger, sim_time time)
{
    ledger->allowed_until = time;
}

/* The request, if it came since the CBC had reason to send one. */
static const struct cause *if_since(const struct cause *cause, sim_time since)
{
    static const struct cause none;
    return cause->time >= since ? cause : &none;
}

static void report_what_is_left(struct ledger *ledger, struct text_entry *text, sim_time now)
{
    const struct alert_entry *alert = text->alert;
    struct survey survey = {.settles = true};
    look_at_text(ledger, text, now, &survey);
    /* An update may begin with a stop, and then it is the write that is lacking. */
    bool stopped = text->lost_by.message && text->lost_by.time >= alert->prompted &&
                   (alert->verb != VERB_UPDATE || text->lost_by.message > text->last_write.message);
    if (!survey.missing.count && lacks_primary(text))
        report_violation(ledger, text, VIOLATION_MISSING, NULL, &text->last_write, "has no primary notification");
    else if (text->missing && stopped)
        report_violation(ledger, text, VIOLATION_STOPPED, &survey.missing, &text->lost_by, "is off the air too early");
    else if (text->missing)
        report_violation(ledger, text, VIOLATION_MISSING, &survey.missing, if_since(&text->last_write, alert->prompted),
                         "is not on air");
    bool written_since = text->last_write.time > alert->asked && text->last_write.message > text->last_stop.message;
    if (text->staying && text->ended && written_since)
        report_violation(ledger, text, VIOLATION_CAME_BACK, &survey.staying, &text->last_write,
                         "had ended, and is on air");
    else if (text->staying)
        report_violation(ledger, text, VIOLATION_STAYS, &survey.staying, if_since(&text->last_stop, alert->asked),
                         "should have ended, and is still on air");
    if (text->mistimed)
        report_violation(ledger, text, VIOLATION_PERIOD, &survey.mistimed, if_since(&text->last_write, alert->asked),
                         "still repeats every %us in place of every %us", text->earlier_period, text->period);
    text->missing = text->staying = text->mistimed = 0;
}

void ledger_check(struct ledger *ledger, sim_time now)
{
    ledger_look_at_air(ledger, now);
    for (size_t i = first_watched(ledger); i < ledger->alerts.count; i++) {
        const struct alert_entry *alert = ledger->alerts.items[i];
        for (size_t at = 0; at < alert->texts.count; at++)
            if (text_is_wrong(alert->texts.items[at]) && now >= deadline_of(ledger, alert))
                report_what_is_left(ledger, alert->texts.items[at], now);
    }
}

/* Sets `*waiting` even if the deadline is not yet known. */
static sim_time first_deadline(const struct ledger *ledger, bool *waiting)
{
    sim_time first = NEVER;
    *waiting = false;
    for (size_t i = first_watched(ledger); i < ledger->alerts.count; i++) {
        const struct alert_entry *alert = ledger->alerts.items[i];
        for (size_t at = 0; at < alert->texts.count; at++) {
            *waiting |= text_is_wrong(alert->texts.items[at]);
            first = text_is_wrong(alert->texts.items[at]) ? earlier(first, deadline_of(ledger, alert)) : first;
        }
    }
    return first;
}

sim_time ledger_deadline(const struct ledger *ledger)
{
    bool waiting;
    return first_deadline(ledger, &waiting);
}

bool ledger_is_waiting(const struct ledger *ledger)
{
    bool waiting;
    first_deadline(ledger, &waiting);
    return waiting;
}
