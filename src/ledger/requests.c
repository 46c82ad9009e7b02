/* Ties each request of the CBC to its text, and notes what the MME is about to make of it. */
#include <ctype.h>

#include "cbe/test_text.h"
#include "cbs/content.h"
#include "ledger/entries.h"
#include "sbcap/tables.h"
#include "util/rng.h"

enum {
    MOST_REFERENCES = 1024, /* of a text */
    MOST_REQUESTS = 4096,
    MOST_REQUEST_CELLS = 8 << 20,
};

uint64_t content_digest(struct span pages)
{
    uint64_t digest = pages.len;
    for (size_t i = 0; i < pages.len; i++)
        digest = digest * 1099511628211U ^ pages.data[i];
    return rng_mix(digest);
}

size_t text_find_reference(const struct text_entry *text, const struct warning_content *content)
{
    for (size_t at = text->references.count; at; at--) {
        const struct reference *reference = &text->references.items[at - 1];
        if (reference->identifier == content->message_identifier && reference->serial == content->serial_number &&
            reference->digest == content_digest(content->pages))
            return at;
    }
    return 0;
}

/* The newest text that fits, among the alerts from `first` on. */
static struct text_entry *find_text(const struct ledger *ledger, size_t first,
                                    bool (*fits)(const struct text_entry *text, const void *given), const void *given)
{
    for (size_t i = ledger->alerts.count; i > first; i--) {
        const struct alert_entry *alert = ledger->alerts.items[i - 1];
        for (size_t at = alert->texts.count; at--;)
            if (fits(alert->texts.items[at], given))
                return alert->texts.items[at];
    }
    return NULL;
}

static bool has_mark(const struct text_entry *text, const void *mark)
{
    return !strncmp(mark, text->mark, strlen(text->mark));
}

static bool has_mark_in(const struct text_entry *text, const void *words)
{
    const char *at = strcasestr(words, text->mark);
    return at && !isalnum((unsigned char)at[strlen(text->mark)]);
}

static bool was_written_as(const struct text_entry *text, const void *content)
{
    return text_find_reference(text, content);
}

static bool has_identifier_of(const struct text_entry *text, const void *content)
{
    return text->identifier == ((const struct warning_content *)content)->message_identifier;
}

static bool awaits_first_write(const struct text_entry *text, const void *content)
{
    return !text->references.count && !text->ended && has_identifier_of(text, content);
}

static bool is_stopped_by(const struct text_entry *text, const void *message)
{
    const struct sbcap_message *stop = message;
    for (size_t i = 0; i < text->references.count; i++)
        if (text->references.items[i].identifier == stop->message_identifier &&
            text->references.items[i].serial == stop->serial_number)
            return true;
    return false;
}

/* A write with no mark may be a primary notification or a garbled text, and then goes by its identifier. */
static struct text_entry *tie_unmarked(const struct ledger *ledger, const struct warning_content *content)
{
    struct text_entry *text = find_text(ledger, ledger->first_live, was_written_as, content);
    text = text ? text : find_text(ledger, ledger->first_live, awaits_first_write, content);
    text = text ? text : find_text(ledger, 0, was_written_as, content);
    return text ? text : find_text(ledger, ledger->first_live, has_identifier_of, content);
}

/* A write, as a handset reads it, and what it is about. */
struct tie {
    struct warning_content content;
    struct cbs_reading reading;
    struct text_entry *text;  /* or NULL */
    const char *earlier_mark; /* in the reading, if it is from before this program started */
};

static void tie_write(const struct ledger *ledger, const struct sbcap_message *write, struct tie *tie)
{
    const char *own = ledger->alerts.items[0]->texts.items[0]->mark;
    tie->content = request_content(write);
    cbs_read(sbcap_has(write, IE_DATA_CODING_SCHEME) ? write->data_coding_scheme : CBS_NO_SCHEME, write->content,
             &tie->reading);
    const char *mark = test_text_find_mark(tie->reading.text);
    tie->earlier_mark = mark && strncmp(mark, own, strcspn(own, "-")) != 0 ? mark : NULL;
    tie->text = mark ? find_text(ledger, 0, has_mark, mark)
                     : find_text(ledger, ledger->first_live, has_mark_in, tie->reading.text);
    if (!tie->text && !tie->earlier_mark)
        tie->text = tie_unmarked(ledger, &tie->content);
}

static bool is_aside(const struct text_entry *text)
{
    return text && (text->alert->plain || !text->alert->live);
}

bool ledger_is_aside(const struct ledger *ledger, const struct record *record)
{
    struct tie tie;
    if (!ledger->alerts.count || !record->message || record->link->ours)
        return false;
    if (record->message->type != SBCAP_WRITE_REQUEST)
        return is_aside(find_text(ledger, 0, is_stopped_by, record->message));
    tie_write(ledger, record->message, &tie);
    return tie.earlier_mark || is_aside(tie.text);
}

void ledger_drop_requests(struct ledger *ledger, size_t count)
{
    for (size_t i = 0; i < ledger->requests.count; i++) {
        struct request_entry *request = &ledger->requests.items[i];
        if (i >= count) {
            ledger->requests.items[i - count] = *request;
            continue;
        }
        vec_free(&request->cells);
        vec_free(&request->failing);
        vec_free(&request->tais);
    }
    ledger->requests.count -= count;
    ledger->request_cells = 0;
}

/* Its timer starts before its request gets here. */
static bool outlasts_timer(const struct ledger *ledger, const struct record *record)
{
    sim_time timer = later(ledger->capabilities->timer, SHORTEST_TIMER);
    return record->silent || (record->delay && record->delay >= timer - timer / 10);
}

/* No MME of that kind would take it, so the CBC may give those cells up. */
static bool is_too_large(const struct record *record)
{
    return dialect_is_too_large(record->dialect, record->octets.len);
}

static struct request_entry *add_request(struct ledger *ledger, struct text_entry *text, const struct record *record)
{
    if (ledger->requests.count >= MOST_REQUESTS || ledger->request_cells > MOST_REQUEST_CELLS)
        ledger_drop_requests(ledger, (ledger->requests.count + 1) / 2);
    size_t kept = record->silent ? 0 : record->cell_count;
    struct request_entry request = {.id = record->id,
                                    .text = text,
                                    .stop = record->message->type == SBCAP_STOP_REQUEST,
                                    .staged = record->rule,
                                    .late = outlasts_timer(ledger, record),
                                    .cells = {xmemdup(record->cells, kept * sizeof *record->cells), kept, kept}};
    cell_set_add_keys(&request.tais, record->message->tais);
    ledger->request_cells += kept + request.tais.count;
    vec_push(&ledger->requests, request);
    return &ledger->requests.items[ledger->requests.count - 1];
}

/* `new_cells` says that it is for cells that the CBC had not yet asked for. A stop for all alerts counts as a repeat
 * only of the one that it has `named`. */
static void note_activity(struct ledger *ledger, struct alert_entry *alert, const struct record *record, bool new_cells,
                          bool named)
{
    sim_time timer = ledger->capabilities->timer;
    bool unanswered = outlasts_timer(ledger, record);
    alert->repeats = new_cells ? 0 : alert->repeats + named;
    alert->troubled |= unanswered || !record->applied;
    alert->timed &= !record->rule;
    ledger->changed = true;
    if (alert->repeats <= MOST_REPEATS && (named || new_cells)) {
        if (alert->live)
            ledger->requests.items[ledger->requests.count - 1].allows_time = true;
        ledger->last_activity = record->time;
        ledger->timers_end = later(ledger->timers_end, unanswered ? record->time + timer : 0);
        alert_allow_time(ledger, alert, record->time + (unanswered ? timer : record->delay));
    }
    /* Nobody can wait for a failover without knowing the timer. */
    for (uint32_t mme = 0; unanswered && record->rule && mme < sim_setup(ledger->sim)->mme_count; mme++)
        alert->mmes[mme].silent |= mme == record->mme || !timer;
    alert->mmes[record->mme].left_unanswered[record->message->type == SBCAP_STOP_REQUEST] |= unanswered && record->rule;
}

static bool takes_no_write(const struct ledger *ledger, uint32_t cell)
{
    const struct air *air = sim_air(ledger->sim);
    return ledger->network->lineups.items[cell] == LINEUP_FAILED ||
           air_lineup(air, &ledger->network->cells.items[cell])->count >= air->cell_capacity;
}

/* Each cell's first write may have the whole count, however long the CBC took. A later one must end when those do. */
static void note_write(struct ledger *ledger, struct text_entry *text, const struct record *record)
{
    struct request_entry *request = add_request(ledger, text, record);
    uint32_t lineup = NO_INDEX;
    bool new_cells = false, starts = false, unable = false,
         not_carried_out = (record->rule && !record->applied && !record->silent) || is_too_large(record);
    for (size_t i = 0; i < record->cell_count; i++) {
        struct cell_entry *entry = text_list_cell(text, record->cells[i]);
        /* The CBC may know where a cell is that the profile gives no position. */
        bool open = text->extent != EXTENT_EXACT ||
                    (text_has_shape(text) && !ledger->network->details.items[record->cells[i]].placed);
        if (!text->ended && open && !entry->asked) {
            entry->asked = entry->allowed = true;
            entry->wanted = text->extent == EXTENT_ANY;
        }
        new_cells |= entry->told == TOLD_NOTHING;
        starts |= entry->allowed && !entry->confirmed;
        entry->told = entry->told == TOLD_ACCEPTED ? TOLD_ACCEPTED : TOLD_WAITING;
        if (ledger->network->lineups.items[record->cells[i]] != lineup) {
            lineup = ledger->network->lineups.items[record->cells[i]];
            unable = takes_no_write(ledger, record->cells[i]);
        }
        bool fails = record->applied && !entry->on_air && (unable || (record->refuses && record->refuses[i]));
        if (fails || not_carried_out)
            entry->excused = true;
        if (fails)
            vec_push(&request->failing, record->cells[i]);
    }
    text->alert->timed &= !request->failing.count;
    if (!text->latest_end || (starts && !text->moved)) {
        sim_time count = text->count + (record->message->broadcasts_requested > text->count);
        text->latest_end = later(text->latest_end, record->time + count * text->period * SECOND);
    }
    text->alert->write_failed |= is_too_large(record) || (record->rule && (!record->applied || request->late));
    note_activity(ledger, text->alert, record, new_cells, true);
}

static size_t add_reference(struct text_entry *text, const struct warning_content *content)
{
    size_t at = text_find_reference(text, content);
    if (at || text->references.count == MOST_REFERENCES)
        return at;
    vec_push(&text->references, (struct reference){.identifier = content->message_identifier,
                                                   .serial = content->serial_number,
                                                   .digest = content_digest(content->pages),
                                                   .has_text = content->pages.len});
    return text->references.count;
}

static void note_earlier_start(struct ledger *ledger, const struct record *record, const char *words)
{
    struct buf note = {0};
    buf_printf(&note,
               "The CBC wrote an alert that mmesim had submitted before it was last started, as %s: \"%.*s\". Cancel "
               "that at the CBC.",
               request_cause(record).summary, (int)strcspn(words, ", "), words);
    free(ledger->note);
    ledger->note = xstrdup(buf_text(&note));
    buf_free(&note);
}

static bool take_write(struct ledger *ledger, const struct record *record)
{
    struct tie tie;
    tie_write(ledger, record->message, &tie);
    struct text_entry *text = tie.text;
    bool on_air = record->applied && record->cell_count && (tie.content.pages.len || tie.content.has_type);
    if (tie.earlier_mark)
        note_earlier_start(ledger, record, tie.earlier_mark);
    else if (!text && on_air && ledger->first_live < ledger->alerts.count)
        report_unknown_write(ledger, record, tie.reading.text);
    if (!text)
        return tie.earlier_mark;
    size_t reference = add_reference(text, &tie.content);
    text->last_write = request_cause(record);
    text->alert->first_write = text->alert->first_write ? text->alert->first_write : record->id;
    text->alert->has_primary |= on_air && tie.content.has_type;
    if (text->alert->live)
        note_write(ledger, text, record);
    if (on_air)
        ledger_check_write(ledger, text, record, &tie.reading, reference);
    /* After the check, which asks whether the CBC's time had run out. */
    if (!text->alert->live)
        note_activity(ledger, text->alert, record, false, true);
    return is_aside(text);
}

static void note_stop(struct ledger *ledger, struct text_entry *text, const struct record *record)
{
    index_vec failing = {0};
    bool new_cells = false, withdraws = false, live = text->alert->live;
    for (size_t i = 0; live && i < record->cell_count; i++) {
        struct cell_entry *entry = text_cell(text, record->cells[i]);
        if (!entry || entry->told == TOLD_NOTHING || entry->told == TOLD_STOPPED)
            continue;
        new_cells |= entry->stop_prompt != text->alert->prompts;
        entry->stop_prompt = text->alert->prompts;
        withdraws |= entry->wanted && entry->on_air && record->applied && !record->silent;
        if (entry->told != TOLD_REFUSED && entry->told != TOLD_LOST)
            entry->told = TOLD_STOP_WAITING;
        if (record->refuses && record->refuses[i])
            vec_push(&failing, record->cells[i]);
    }
    if (live)
        add_request(ledger, text, record)->failing = failing;
    text->last_stop = request_cause(record);
    text->alert->stop_came = true;
    bool refused = is_too_large(record) || (record->rule && ((!record->applied && !record->silent) || record->refuses));
    bool unanswered = record->rule && outlasts_timer(ledger, record);
    text->alert->stop_excused |= (unsigned)(refused || (unanswered && !ledger->stops_fail_over))
                                 << record->message->radio;
    text->alert->stop_failed |= refused || unanswered;
    text->alert->stop_lost |= refused || record->silent;
    /* An outage that is over excuses nothing that the CBC itself then takes off the air. */
    for (uint32_t mme = 0; withdraws && mme < sim_setup(ledger->sim)->mme_count; mme++)
        text->alert->mmes[mme].absent = false;
    note_activity(ledger, text->alert, record, new_cells, is_stopped_by(text, record->message));
}

static bool take_stop(struct ledger *ledger, const struct record *record)
{
    bool all = sbcap_has(record->message, IE_STOP_ALL_INDICATOR);
    struct text_entry *named = find_text(ledger, 0, is_stopped_by, record->message);
    if (named && !named->alert->live)
        note_stop(ledger, named, record);
    EACH_LIVE_TEXT(text, ledger)
    {
        if (all || is_stopped_by(text, record->message))
            note_stop(ledger, text, record);
        /* One under a wrong serial is still a stop. */
        text->alert->stop_came |= !named;
    }
    return is_aside(named);
}

bool ledger_take_request(struct ledger *ledger, const struct record *record)
{
    enum sbcap_type type = record->message->type;
    if (record->message->undecodable.cause || (type != SBCAP_WRITE_REQUEST && type != SBCAP_STOP_REQUEST))
        return false;
    if (record->applied)
        ledger->acted = request_cause(record);
    if (outlasts_timer(ledger, record))
        ledger_add_fault(ledger, KIND_NO_ANSWER, record->time + ledger->capabilities->timer);
    return type == SBCAP_WRITE_REQUEST ? take_write(ledger, record) : take_stop(ledger, record);
}
