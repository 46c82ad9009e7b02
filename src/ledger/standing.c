/* How an alert stands, and what the CBC may say of it. */
#include <ctype.h>
#include <stdio.h>

#include "ledger/entries.h"

enum {
    ACTIVE = 1U << STATE_ACTIVE,
    PARTIAL = 1U << STATE_PARTIAL,
    FAILED = 1U << STATE_FAILED,
    UNCERTAIN = 1U << STATE_UNCERTAIN,
    STOPPED = 1U << STATE_STOPPED,
    NAMED_ALERTS = 32, /* a line is held against this many of the latest */
};

static void count_cells(const struct ledger *ledger, struct text_entry *text)
{
    struct cell_counts counts = {.fresh = true};
    for (size_t i = 0; i < text->cells.count; i++) {
        uint32_t cell = text->cells.items[i];
        const struct cell_entry *entry = &text->by_cell.items[cell];
        counts.thought_failed +=
            entry->wanted && cell < ledger->thought_failed.count && ledger->thought_failed.items[cell];
        counts.wanted += entry->wanted;
        counts.lost_besides += entry->allowed && !entry->wanted && entry->told == TOLD_LOST;
        counts.up_to_date += entry->wanted && entry->told == TOLD_ACCEPTED && !entry->in_question;
        counts.off_air += entry->wanted && !entry->on_air;
        counts.told[entry->told] += entry->wanted;
        counts.unstopped +=
            !entry->allowed && (entry->told == TOLD_STOP_WAITING || (entry->on_air && entry->told != TOLD_STOPPED));
        counts.stops_to_send += !entry->allowed && entry->told == TOLD_ACCEPTED;
        counts.refused_stops += entry->told == TOLD_STOP_REFUSED;
    }
    text->counts = counts;
}

static void add_counts(struct cell_counts *sum, const struct cell_counts *counts)
{
    sum->wanted += counts->wanted;
    sum->off_air += counts->off_air;
    sum->lost_besides += counts->lost_besides;
    sum->up_to_date += counts->up_to_date;
    sum->thought_failed += counts->thought_failed;
    for (size_t i = 0; i < ARRAY_LEN(sum->told); i++)
        sum->told[i] += counts->told[i];
    sum->unstopped += counts->unstopped;
    sum->stops_to_send += counts->stops_to_send;
    sum->refused_stops += counts->refused_stops;
}

static unsigned states_once_cancelled(const struct alert_entry *alert, const struct cell_counts *tally)
{
    if (tally->unstopped)
        return ALL_BUT_STOPPED;
    if (tally->refused_stops || alert->stop_lost || alert->stop_excused || alert->reply != REPLY_TAKEN)
        return ALL_BUT_STOPPED | STOPPED;
    return STOPPED | (alert->troubled || alert->lost_cells ? PARTIAL | FAILED | UNCERTAIN : 0);
}

/* Besides what it was told, a CBC may always say what is true of the air. */
static unsigned states_while_wanted(const struct alert_entry *alert, const struct cell_counts *tally)
{
    size_t accepted = tally->told[TOLD_ACCEPTED];
    if (alert->reply != REPLY_TAKEN)
        return (ALL_BUT_STOPPED - (tally->off_air == tally->wanted && !accepted ? ACTIVE : 0)) | STOPPED;
    if (alert->stop_failed || tally->unstopped)
        return ALL_BUT_STOPPED;
    unsigned states = !accepted ? FAILED : accepted == tally->wanted ? ACTIVE : PARTIAL;
    if (tally->told[TOLD_WAITING])
        states |= UNCERTAIN | FAILED;
    if (!accepted && (tally->told[TOLD_STOPPED] || tally->told[TOLD_STOP_WAITING]))
        states |= STOPPED;
    if (tally->off_air)
        states |= tally->off_air == tally->wanted ? FAILED : PARTIAL;
    if (alert->troubled && !tally->up_to_date)
        states |= FAILED;
    if (tally->thought_failed)
        states |= tally->thought_failed == tally->wanted ? FAILED | PARTIAL : PARTIAL;
    if (accepted &&
        (alert->troubled || alert->partly_cancelled || (alert->lost_cells && (tally->off_air || tally->lost_besides))))
        states |= PARTIAL;
    return states | (alert->troubled || alert->lost_cells || tally->thought_failed ? UNCERTAIN : 0);
}

struct alert_standing ledger_standing(struct ledger *ledger, sim_time now, const char *id)
{
    const unsigned of_the_air = 1U << VIOLATION_MISSING | 1U << VIOLATION_STOPPED | 1U << VIOLATION_ENDS_EARLY |
                                1U << VIOLATION_STAYS | 1U << VIOLATION_CAME_BACK;
    const struct alert_entry *alert = id ? ledger_find_alert(ledger, id) : NULL;
    struct alert_standing standing = {0};
    struct cell_counts tally = {0};
    if (!alert)
        return standing;
    ledger_look_at_air(ledger, now);
    for (size_t i = 0; i < alert->texts.count; i++) {
        struct text_entry *text = alert->texts.items[i];
        if (!text->counts.fresh || !alert->live)
            count_cells(ledger, text);
        add_counts(&tally, &text->counts);
        standing.ends = later(standing.ends, text->count ? text->latest_end : 0);
        if (text->nearly) {
            standing.nearly.asked = text->text;
            standing.nearly.seen = text->nearly;
        }
        standing.on_air |= text->on_air > 0;
        standing.may_have_run_out |= now >= text->earliest_end && (!text->ended || (alert->cancelled && !text->on_air));
        standing.wrong |= text->reported & of_the_air || text->missing || text->staying;
    }
    standing.written = alert->first_write;
    standing.may_have_run_out |= alert->expired;
    standing.stop_came = alert->stop_came;
    standing.stopping = alert->stop_came && tally.stops_to_send;
    standing.withdrawn = tally.told[TOLD_STOPPED] && !standing.may_have_run_out;
    standing.states = alert->cancelled ? states_once_cancelled(alert, &tally) : states_while_wanted(alert, &tally);
    if (standing.may_have_run_out && !standing.on_air && !alert->cancelled && tally.told[TOLD_LOST])
        standing.states |= ACTIVE;
    /* The CBC cannot know that cells for which it could send no stop have lost the text anyway. */
    standing.states |= alert->troubled && tally.stops_to_send ? ALL_BUT_STOPPED : 0;
    standing.states |= (standing.may_have_run_out ? STOPPED : 0) | (alert->expired ? FAILED : 0);
    return standing;
}

static bool has_word(const char *line, const char *word)
{
    for (const char *at = line; (at = strcasestr(at, word)); at++)
        if (!isalnum((unsigned char)at[strlen(word)]))
            return true;
    return false;
}

static bool is_named_in(const struct alert_entry *alert, const char *line)
{
    bool named = has_word(line, alert->id);
    for (size_t i = 0; !named && i < alert->texts.count; i++) {
        const struct text_entry *text = alert->texts.items[i];
        char serial[8];
        snprintf(serial, sizeof serial, "0x%04x", text->references.count ? text->references.items[0].serial : 0);
        /* A small number in hex could be anything. */
        named = has_word(line, text->mark) || (strncmp(serial, "0x00", 4) != 0 && has_word(line, serial));
    }
    return named;
}

uint64_t ledger_run_named_in(const struct ledger *ledger, const char *line)
{
    for (size_t i = ledger->alerts.count; i-- && i + NAMED_ALERTS >= ledger->alerts.count;)
        if (is_named_in(ledger->alerts.items[i], line))
            return ledger->alerts.items[i]->run;
    return 0;
}
