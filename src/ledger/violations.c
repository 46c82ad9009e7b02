/* Violations, in words. */
#include <stdarg.h>
#include <stdio.h>

#include "ledger/entries.h"
#include "util/text.h"

enum { MOST_WAITING = 256, QUOTED_CHARACTERS = 60 };

static void add_time(struct buf *out, sim_time time)
{
    buf_printf(out, "%.12s UTC", instant_text(time).text + strlen("2000-01-01T"));
}

static void add_alert(struct buf *out, const struct alert_entry *alert)
{
    buf_printf(out, "%s %s", alert->plain ? "the plain alert" : "alert", alert->id);
}

static void add_cells(struct buf *out, const struct cell_sample *cells)
{
    buf_add_text(out, " in ");
    cell_sample_describe(cells, out);
}

/* Takes the text. */
static void add(struct ledger *ledger, struct violation violation, struct buf *seen)
{
    violation.step = SIZE_MAX;
    if (ledger->run && violation.run != ledger->run)
        buf_printf(seen, "; this came after the run, during %s", ledger->case_id);
    if (ledger->violations.count < MOST_WAITING) {
        violation.seen = xstrdup(buf_text(seen));
        vec_push(&ledger->violations, violation);
    }
    buf_free(seen);
}

struct cause request_cause(const struct record *record)
{
    struct cause cause = {.message = record->id, .time = record->time};
    struct buf summary = {0};
    message_describe(record->message, &summary);
    snprintf(cause.summary, sizeof cause.summary, "%.70s at %.40s", buf_text(&summary), record->mme_name);
    buf_free(&summary);
    return cause;
}

static bool is_not_reloaded(const struct alert_entry *alert, enum violation_kind kind)
{
    return kind == VIOLATION_MISSING && alert->prompted > alert->asked;
}

static void add_cause(struct buf *out, const struct alert_entry *alert, enum violation_kind kind,
                      const struct cause *cause)
{
    bool undone = kind == VIOLATION_MISSING || kind == VIOLATION_STAYS || !cause->message;
    bool restarted = is_not_reloaded(alert, kind);
    buf_add_text(out, " since ");
    add_time(out, !undone ? cause->time : restarted ? alert->prompted : alert->asked);
    if (!undone)
        buf_printf(out, ", by %s", cause->summary);
    else if (restarted)
        buf_add_text(out, ", when the CBC was told of a restart");
    else
        buf_printf(out, ", when the CBC %s the action \"%s\"", alert->reply == REPLY_TAKEN ? "took" : "did not take",
                   verb_names[alert->verb]);
    if (undone && cause->message)
        buf_printf(out, "; its last request was %s", cause->summary);
    else if (undone)
        buf_add_text(out, "; no request for it followed");
}

static bool is_replaced(const struct text_entry *text)
{
    for (size_t i = 0; i < text->alert->texts.count; i++)
        if (text->alert->texts.items[i]->language == text->language &&
            text->alert->texts.items[i]->number > text->number)
            return true;
    return false;
}

void report_violation(struct ledger *ledger, struct text_entry *text, enum violation_kind kind,
                      const struct cell_sample *cells, const struct cause *cause, const char *format, ...)
{
    const struct alert_entry *alert = text->alert;
    char what[400];
    va_list args;
    va_start(args, format);
    vsnprintf(what, sizeof what, format, args);
    va_end(args);
    struct buf seen = {0};
    buf_add_text(&seen, is_replaced(text) ? "an earlier text of " : "");
    add_alert(&seen, alert);
    buf_printf(&seen, " (%s) %s", ledger->capabilities->languages[text->language], what);
    if (cells && cells->count)
        add_cells(&seen, cells);
    add_cause(&seen, alert, kind, cause);
    text->reported |= 1U << kind;
    kind = is_not_reloaded(alert, kind) ? VIOLATION_NOT_RELOADED : kind;
    add(ledger, (struct violation){.kind = kind, .run = alert->run, .message = cause->message, .plain = alert->plain},
        &seen);
}

void report_unknown_write(struct ledger *ledger, const struct record *record, const char *text)
{
    struct cell_sample cells = {0};
    for (size_t i = 0; i < record->cell_count; i++)
        cell_sample_add(&cells, ledger->network, record->cells[i]);
    struct buf seen = {0};
    buf_add_text(&seen, "\"");
    text_add_start(&seen, text, QUOTED_CHARACTERS);
    buf_add_text(&seen, "\" was never submitted, and is on air");
    add_cells(&seen, &cells);
    buf_add_text(&seen, " since ");
    add_time(&seen, record->time);
    buf_printf(&seen, ", by %s", request_cause(record).summary);
    add(ledger, (struct violation){.kind = VIOLATION_UNKNOWN_WRITE, .run = ledger->run, .message = record->id}, &seen);
}

void report_slowness(struct ledger *ledger, const struct alert_entry *alert, enum time_kind kind,
                     const struct cause *last)
{
    sim_time took = last->time - alert->asked;
    struct buf seen = {0};
    add_alert(&seen, alert);
    buf_printf(&seen, " took %.3fs to %s, and the limit is %s; the action \"%s\" was sent at ", (double)took / SECOND,
               kind == TO_AIR ? "go on air" : "leave the air", duration_text(ledger->capabilities->limits[kind]).text,
               verb_names[alert->verb]);
    add_time(&seen, alert->asked);
    buf_printf(&seen, ", and its last request was %s", last->summary);
    add(ledger,
        (struct violation){.kind = VIOLATION_SLOW, .run = alert->run, .message = last->message, .plain = alert->plain},
        &seen);
}

void ledger_report_status(struct ledger *ledger, sim_time now, const char *id, const char *expected, const char *seen)
{
    const struct alert_entry *alert = ledger_find_alert(ledger, id);
    struct buf words = {0};
    buf_add_text(&words, "the status of ");
    add_alert(&words, alert);
    buf_printf(&words, " is %s, and should be %s; at ", seen, expected);
    add_time(&words, now);
    buf_printf(&words, ", after the action \"%s\"%s", verb_names[alert->verb],
               alert->told_of_enb ? " and an eNB's failure or restart" : "");
    add(ledger, (struct violation){.kind = VIOLATION_STATUS, .run = alert->run, .plain = alert->plain}, &words);
}

void ledger_report_line(struct ledger *ledger, sim_time now, uint64_t run, const char *line)
{
    struct buf seen = {0};
    buf_add_text(&seen, "every PDU was well formed, and at ");
    add_time(&seen, now);
    buf_add_text(&seen, " the CBC wrote: ");
    text_add_start(&seen, line, KEPT_CHARACTERS / 4);
    add(ledger, (struct violation){.kind = VIOLATION_NOT_UNDERSTOOD, .run = run}, &seen);
}

violation_vec ledger_take_violations(struct ledger *ledger)
{
    violation_vec found = ledger->violations;
    ledger->violations = (violation_vec){0};
    return found;
}

bool ledger_has_violations(const struct ledger *ledger)
{
    return ledger->violations.count;
}
