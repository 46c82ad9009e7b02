/* What a write does wrong at once: its content, its cells, its serial and its timing. */
#include <strings.h>

#include "cbs/area.h"
#include "cbs/content.h"
#include "cbs/identity.h"
#include "cbs/near.h"
#include "ledger/entries.h"
#include "util/text.h"

enum { QUOTED_CHARACTERS = 30 };

/* A CBC's own sum of the broadcasts that are left is a little older than its request. */
#define TIME_TO_SEND (500 * MILLISECOND)

/* One write, and the cells in which it starts a broadcast. */
struct write {
    struct ledger *ledger;
    struct text_entry *text;
    const struct record *record;
    const struct cause *cause;
    size_t reference;
    index_vec cells;
    struct cell_sample sample;
    index_vec failed; /* those in which it would have, had they worked */
};

static bool is_new(const struct write *write, enum violation_kind kind)
{
    return !(write->text->reported >> kind & 1);
}

/* A cell that has that identifier and serial on air goes on as it is. */
static void find_started_cells(struct write *write)
{
    const struct record *record = write->record;
    const struct network *network = write->ledger->network;
    uint32_t lineup = NO_INDEX;
    bool starts = false;
    vec_reserve(&write->cells, record->cell_count);
    uint32_t *started = write->cells.items;
    size_t count = 0;
    for (size_t i = 0; i < record->cell_count; i++) {
        if (network->lineups.items[record->cells[i]] != lineup) {
            const struct cell *cell = &network->cells.items[record->cells[i]];
            lineup = network_lineup(network, cell);
            starts =
                lineup != LINEUP_FAILED && (record->dialect->retime || !air_find(sim_air(write->ledger->sim), cell,
                                                                                 record->message->message_identifier,
                                                                                 record->message->serial_number));
        }
        if (lineup == LINEUP_FAILED || (starts && record->refuses && record->refuses[i])) {
            vec_push(&write->failed, record->cells[i]);
        } else if (starts) {
            started[count++] = record->cells[i];
        }
    }
    write->cells.count = count;
    cell_sample_add_all(&write->sample, network, started, count);
}

static void report_text(const struct write *write, const struct cbs_reading *reading)
{
    const char *asked = write->text->text, *seen = reading->text;
    size_t alike = text_shared_start(asked, seen);
    bool later_page = reading->page_count > 1 && alike >= reading->page_ends[0];
    struct buf quotes[2] = {0};
    text_add_start(&quotes[0], seen + alike, QUOTED_CHARACTERS);
    text_add_start(&quotes[1], asked + alike, QUOTED_CHARACTERS);
    report_violation(write->ledger, write->text, later_page ? VIOLATION_LATER_PAGE : VIOLATION_TEXT, &write->sample,
                     write->cause, "reads \"%s%s\" in place of \"%s%s\"", alike ? "..." : "", buf_text(&quotes[0]),
                     alike ? "..." : "", buf_text(&quotes[1]));
    buf_free(&quotes[0]);
    buf_free(&quotes[1]);
}

/* A handset shows a text of a local identifier whether or not its language is named. */
static void check_content(const struct write *write, const struct cbs_reading *reading, bool has_text)
{
    struct text_entry *text = write->text;
    uint16_t identifier = write->record->message->message_identifier;
    const char *language = write->ledger->capabilities->languages[text->language];
    if (identifier != text->identifier)
        report_violation(write->ledger, text, VIOLATION_IDENTIFIER, &write->sample, write->cause,
                         "has the identifier %u in place of %u", identifier, text->identifier);
    if (has_text && !cbs_reads_nearly_as(reading->text, text->text))
        report_text(write, reading);
    else if (has_text && !text->nearly && strcmp(reading->text, text->text) != 0)
        text->nearly = xstrdup(reading->text);
    bool additional = cbs_identifier_of(text->identifier).language_role == CBS_ADDITIONAL_LANGUAGE;
    if (has_text && (*reading->language ? strcasecmp(reading->language, language) != 0 : additional))
        report_violation(write->ledger, text, VIOLATION_LANGUAGE, &write->sample, write->cause, "names %s%s",
                         *reading->language ? "the language " : "no language", reading->language);
}

static bool had_time_to_end(const struct write *write)
{
    const struct alert_entry *alert = write->text->alert;
    return write->text->cleared ||
           (!alert->live && write->record->time > alert->busy + write->ledger->capabilities->patience);
}

/* A write that was on its way when the alert ended may still come, and the CBC then has its time to stop it. One that
 * only a failure keeps off the air is as wrong as any. */
static void check_cells(const struct write *write, const index_vec *cells)
{
    struct text_entry *text = write->text;
    struct cell_sample extra = {0}, back = {0};
    bool too_late = had_time_to_end(write), started = cells == &write->cells;
    const char *how = started ? "on air" : "written", *but = started ? "" : ", though it cannot start,";
    for (size_t i = 0; i < cells->count; i++) {
        struct cell_entry *entry = text_cell(text, cells->items[i]);
        bool asked = !entry || entry->asked || text->extent != EXTENT_EXACT;
        if ((entry && (entry->allowed || entry->may_stay)) || (asked && !too_late))
            continue;
        cell_sample_add(asked ? &back : &extra, write->ledger->network, cells->items[i]);
        if (entry)
            entry->may_stay = true;
        if (!asked)
            text_mark_cell(text, entry, CELL_EXTRA);
    }
    if (extra.count)
        report_violation(write->ledger, text, VIOLATION_EXTRA_CELLS, &extra, write->cause, "is %s unasked%s", how, but);
    if (back.count && is_new(write, VIOLATION_CAME_BACK))
        report_violation(write->ledger, text, VIOLATION_CAME_BACK, &back, write->cause,
                         text->alert->expired ? "had expired when it was submitted, and is %s%s"
                                              : "had ended, and is %s again%s",
                         how, but);
    else if (started && !text->alert->live && !too_late)
        text->staying = cells->count;
    write->ledger->old_texts_stay |= !text->alert->live && text->staying;
}

/* The handsets stand where their cells are. */
static void check_coordinates(const struct write *write)
{
    const struct network *network = write->ledger->network;
    struct span coordinates = write->record->message->coordinates;
    struct cell_sample outside = {0};
    struct cbs_area area;
    /* The write for the area before may have been on its way. */
    bool overtaken = write->text->alert->verb == VERB_UPDATE && !write->text->alert->was_right;
    if (overtaken || !coordinates.len || write->text->extent == EXTENT_ANY || !is_new(write, VIOLATION_COORDINATES))
        return;
    cbs_area_read(coordinates, &area);
    for (size_t i = 0; i < write->cells.count; i++) {
        struct cell_entry *entry = text_cell(write->text, write->cells.items[i]);
        const struct cell_details *cell = &network->details.items[write->cells.items[i]];
        if (!entry->wanted || !cell->placed || cbs_area_contains(&area, (struct cbs_point){cell->lat, cell->lon}))
            continue;
        cell_sample_add(&outside, network, write->cells.items[i]);
        text_mark_cell(write->text, entry, CELL_SHUT_OUT);
    }
    if (outside.count)
        report_violation(write->ledger, write->text, VIOLATION_COORDINATES, &outside, write->cause,
                         "has coordinates, from latitude %.4f and longitude %.4f, that shut out the handsets",
                         area.points[0].lat, area.points[0].lon);
}

static void check_second_serial(const struct write *write)
{
    struct text_entry *text = write->text;
    struct cell_sample again = {0};
    uint16_t serial = write->record->message->serial_number, before = 0;
    for (size_t i = 0; i < write->cells.count; i++) {
        struct cell_entry *entry = text_cell(text, write->cells.items[i]);
        if (entry->reference && text->references.items[entry->reference - 1].serial != serial) {
            before = text->references.items[entry->reference - 1].serial;
            cell_sample_add(&again, write->ledger->network, write->cells.items[i]);
        }
        entry->reference = (uint16_t)write->reference;
    }
    if (again.count && is_new(write, VIOLATION_SECOND_SERIAL))
        report_violation(write->ledger, text, VIOLATION_SECOND_SERIAL, &again, write->cause,
                         "had the serial 0x%04x, and sounds again under 0x%04x", before, serial);
}

/* Whether a handset that has shown the other text takes this one for it (TS 23.041 9.4.1.2.1). */
static bool is_in_scope_of(const struct write *write, const struct text_entry *other)
{
    const struct network *network = write->ledger->network;
    enum cbs_scope scope = cbs_serial_of(write->record->message->serial_number).scope;
    if (scope == CBS_SCOPE_PLMN || !other->cells.count)
        return true;
    struct map places = {0};
    for (size_t i = 0; i < other->cells.count; i++) {
        uint32_t cell = other->cells.items[i];
        if (cell < network->cells.count)
            map_put(&places, scope == CBS_SCOPE_TRACKING_AREA ? network->cells.items[cell].ta : cell, 0);
    }
    bool shared = false;
    for (size_t i = 0; !shared && i < write->record->cell_count; i++) {
        uint32_t cell = write->record->cells[i];
        shared = map_get(&places, scope == CBS_SCOPE_TRACKING_AREA ? network->cells.items[cell].ta : cell) != NO_INDEX;
    }
    map_free(&places);
    return shared;
}

static bool went_on_air_as(const struct text_entry *text, const struct sbcap_message *message)
{
    for (size_t i = 0; i < text->references.count; i++) {
        const struct reference *reference = &text->references.items[i];
        if (reference->went_on_air && reference->has_text && reference->serial == message->serial_number &&
            reference->identifier == message->message_identifier)
            return true;
    }
    return false;
}

static void check_reused_serial(const struct write *write)
{
    const struct ledger *ledger = write->ledger;
    for (size_t i = ledger->alerts.count; i-- && is_new(write, VIOLATION_REUSED_SERIAL);) {
        for (size_t at = 0; at < ledger->alerts.items[i]->texts.count; at++) {
            const struct text_entry *other = ledger->alerts.items[i]->texts.items[at];
            if (other == write->text || other->number < ledger->first_serial ||
                other->number + RECENT_TEXTS < ledger->texts || !went_on_air_as(other, write->record->message) ||
                !is_in_scope_of(write, other))
                continue;
            report_violation(write->ledger, write->text, VIOLATION_REUSED_SERIAL, &write->sample, write->cause,
                             "has the identifier and serial of a text of %s, so handsets take it for a repeat",
                             other->alert->id);
            return;
        }
    }
}

static void check_end(const struct write *write, sim_time end)
{
    struct text_entry *text = write->text;
    const struct record *record = write->record;
    const struct capabilities *capabilities = write->ledger->capabilities;
    uint32_t count = record->message->broadcasts_requested;
    sim_time period = text->period * SECOND, queued = record->time - text->alert->prompted,
             latest = text->latest_end + period + TIME_TO_SEND +
                      (text->latest_end - record->time < text->count * period ? queued : 0);
    bool late = text->count && end > latest;
    if (text->count && record->time - queued > text->latest_end + TIME_TO_SEND) {
        if (is_new(write, VIOLATION_CAME_BACK))
            report_violation(write->ledger, text, VIOLATION_CAME_BACK, &write->sample, write->cause,
                             "had run out, and is on air again");
    } else if (capabilities->prepared.count ? count == text->count : capabilities->fixed.count == (int)count) {
        /* The CBC file says that every write has that count. */
    } else if (late && is_new(write, VIOLATION_ENDS_LATE)) {
        report_violation(write->ledger, text, VIOLATION_ENDS_LATE, &write->sample, write->cause, "%s%s%s",
                         count ? "is to end " : "has no end",
                         count ? duration_text((end - text->latest_end) / SECOND * SECOND).text : "",
                         count ? " later than asked" : "");
    } else if (end < text->earliest_end && is_new(write, VIOLATION_ENDS_EARLY)) {
        report_violation(write->ledger, text, VIOLATION_ENDS_EARLY, &write->sample, write->cause,
                         "is to end too early, after %u broadcast%s,", count, count == 1 ? "" : "s");
    }
}

/* A write with the period from before an update may have been on its way, so the CBC has its time to mend that. */
static void check_timing(const struct write *write)
{
    const struct sbcap_message *message = write->record->message;
    uint32_t period = request_period(message);
    if (period == write->text->period)
        check_end(write, message->broadcasts_requested
                             ? write->record->time + (sim_time)message->broadcasts_requested * period * SECOND
                             : NEVER);
    else if (period != write->text->earlier_period && is_new(write, VIOLATION_PERIOD))
        report_violation(write->ledger, write->text, VIOLATION_PERIOD, &write->sample, write->cause,
                         "repeats every %us in place of every %us", period, write->text->period);
}

void ledger_check_write(struct ledger *ledger, struct text_entry *text, const struct record *record,
                        const struct cbs_reading *reading, size_t reference)
{
    struct write write = {
        .ledger = ledger, .text = text, .record = record, .cause = &text->last_write, .reference = reference};
    struct reference unlisted = {.has_text = true},
                     *known = reference ? &text->references.items[reference - 1] : &unlisted;
    bool judged = text->alert->live && !text->ended && known->has_text;
    find_started_cells(&write);
    if (judged && !known->went_on_air)
        check_reused_serial(&write);
    if (write.cells.count) {
        if (!known->went_on_air)
            check_content(&write, reading, known->has_text);
        known->went_on_air = true;
        check_cells(&write, &write.cells);
    } else {
        check_cells(&write, &write.failed);
    }
    /* A write that was on its way when the alert ended sounds all the same. */
    if (write.cells.count && text->alert->live && known->has_text)
        check_second_serial(&write);
    if (write.cells.count && judged) {
        check_coordinates(&write);
        check_timing(&write);
    }
    vec_free(&write.cells);
    vec_free(&write.failed);
}
