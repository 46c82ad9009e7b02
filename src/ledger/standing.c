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
    NOT_STOPPED = ACTIVE | PARTIAL | FAILED | UNCERTAIN,
    NAMED_ALERTS = 32, /* a line is held against this many of the latest */
};

/* An alert's cells, over all its texts. */
struct tally {
    size_t wanted, off_air;
    size_t told[TOLD_STOPPED + 1]; /* of those that are wanted */
    size_t unstopped;              /* not wanted, and the CBC has not heard that they have ended */
    size_t refused_stops;
    size_t stops_to_send;
};

static void count_cells(const struct text_entry *text, struct tally *tally)
{
    for (size_t i = 0; i < text->cells.count; i++) {
        const struct cell_entry *entry = &text->by_cell.items[text->cells.items[i]];
        tally->wanted += entry->wanted;
        tally->off_air += entry->wanted && !entry->on_air;
        tally->told[entry->told] += entry->wanted;
        tally->unstopped +=
            !entry->allowed && (entry->told == TOLD_STOP_WAITING || (entry->on_air && entry->told != TOLD_STOPPED));
        tally->stops_to_send += !entry->allowed && entry->told == TOLD_ACCEPTED;
        tally->refused_stops += entry->told == TOLD_STOP_REFUSED;
    }
}

static unsigned states_once_cancelled(const struct alert_entry *alert, const struct tally *tally)
{
    if (tally->unstopped)
        return NOT_STOPPED;
    if (tally->refused_stops || alert->stop_failed || alert->reply != REPLY_TAKEN)
        return NOT_STOPPED | STOPPED;
    return STOPPED | (alert->troubled ? PARTIAL | FAILED | UNCERTAIN : 0);
}

/* Besides what it was told, a CBC may always say what is true of the air. */
static unsigned states_while_wanted(const struct alert_entry *alert, const struct tally *tally)
{
    size_t accepted = tally->told[TOLD_ACCEPTED];
    if (alert->reply != REPLY_TAKEN)
        return (NOT_STOPPED - (tally->off_air == tally->wanted && !accepted ? ACTIVE : 0)) | STOPPED;
    if (alert->stop_failed || tally->unstopped)
        return NOT_STOPPED;
    unsigned states = !accepted ? FAILED : accepted == tally->wanted ? ACTIVE : PARTIAL;
    if (tally->told[TOLD_WAITING])
        states |= UNCERTAIN | FAILED;
    if (!accepted && (tally->told[TOLD_STOPPED] || tally->told[TOLD_STOP_WAITING]))
        states |= STOPPED;
    if (tally->off_air)
        states |= tally->off_air == tally->wanted ? FAILED : PARTIAL;
    if (accepted && (alert->troubled || alert->partly_cancelled))
        states |= PARTIAL;
    return states | (alert->troubled ? UNCERTAIN : 0);
}

struct alert_standing ledger_standing(struct ledger *ledger, sim_time now, const char *id)
{
    const unsigned of_the_air = 1U << VIOLATION_MISSING | 1U << VIOLATION_STOPPED | 1U << VIOLATION_ENDS_EARLY |
                                1U << VIOLATION_STAYS | 1U << VIOLATION_CAME_BACK;
    const struct alert_entry *alert = id ? ledger_find_alert(ledger, id) : NULL;
    struct alert_standing standing = {0};
    struct tally tally = {0};
    if (!alert)
        return standing;
    ledger_look_at_air(ledger, now);
    for (size_t i = 0; i < alert->texts.count; i++) {
        const struct text_entry *text = alert->texts.items[i];
        count_cells(text, &tally);
        standing.written |= text->last_write.message > 0;
        standing.on_air |= text->on_air > 0;
        standing.may_have_run_out |= now >= text->earliest_end && (!text->ended || (alert->cancelled && !text->on_air));
        standing.wrong |= text->reported & of_the_air || text->missing || text->staying;
    }
    standing.stop_came = alert->stop_came;
    standing.stopping = alert->stop_came && tally.stops_to_send;
    standing.withdrawn = tally.told[TOLD_STOPPED] && !standing.may_have_run_out;
    standing.states = alert->cancelled ? states_once_cancelled(alert, &tally) : states_while_wanted(alert, &tally);
    standing.states |= standing.may_have_run_out ? STOPPED : 0;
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
