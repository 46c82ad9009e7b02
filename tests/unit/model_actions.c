/* The model CBC's side towards the CBE: alerts, updates, cancellations and the status. */
#include <time.h>

#include "model_state.h"
#include "unit.h"
#include "util/text.h"

static bool is(const char *word, const char *other)
{
    return !strcmp(word, other);
}

static const char *keep_text(struct model_cbc *cbc, const char *text)
{
    return arena_copy(&cbc->arena, text, strlen(text) + 1);
}

bool message_has_expired(const struct model_message *message)
{
    return message->count && model_now(message->cbc) >= message->expires;
}

bool message_is_live(const struct model_message *message)
{
    return cells_count(message->wanted) && !message_has_expired(message) && !message->given_up;
}

uint32_t message_remaining(const struct model_message *message)
{
    sim_time period = message->period * SECOND, left = message->expires - model_now(message->cbc);
    return !message->count ? 0 : left <= 0 ? 1 : (left + period - 1) / period;
}

static struct model_message *keep_message(const struct model_message *message)
{
    struct model_cbc *cbc = message->cbc;
    struct model_message *kept = arena_copy(&cbc->arena, message, sizeof *message);
    vec_push(&cbc->messages, kept);
    return kept;
}

struct model_message *message_copy(const struct model_message *message)
{
    struct model_message *copy = keep_message(message);
    copy->written = copy->accepted = copy->unanswered = copy->reported = (struct cells){0};
    return copy;
}

static bool is_code_on_air(const struct model_cbc *cbc, unsigned code)
{
    for (size_t i = 0; i < cbc->messages.count; i++)
        if ((cbc->messages.items[i]->serial >> 4 & 1023) == code && message_is_live(cbc->messages.items[i]))
            return true;
    return false;
}

uint16_t model_new_serial(struct model_cbc *cbc)
{
    unsigned code = cbc->does[REUSES_FREED_CODES] ? 1 : 1 + cbc->codes++ % 1023;
    while (cbc->does[REUSES_FREED_CODES] && is_code_on_air(cbc, code))
        code++;
    return 0x4000 | code << 4;
}

/* Reading an action. */

static const char *read_text(struct model_cbc *cbc, json_t *info)
{
    struct buf text = {0};
    for (const char *at = cbc->does[WRITES_OLDER_TEXT] ? "TEST only 0000-1a, older" : member_text(info, "text"); *at;) {
        uint32_t letter = text_next_char(&at);
        if (cbc->does[STRAIGHTENS_QUOTES] && (letter == 0x201c || letter == 0x201d))
            letter = '"';
        if (letter < 0x80 || !cbc->does[DROPS_NON_ASCII])
            text_add_char(&text, letter);
    }
    const char *kept = keep_text(cbc, buf_text(&text));
    buf_free(&text);
    return kept;
}

static sim_time read_time(const char *text)
{
    struct tm parts = {0};
    assert_non_null(strptime(text, "%Y-%m-%dT%H:%M:%S", &parts));
    return timegm(&parts) * SECOND;
}

static struct model_message *read_message(struct model_cbc *cbc, struct model_alert *alert, json_t *action,
                                          size_t index)
{
    json_t *info = json_array_get(json_object_get(action, "infos"), index);
    struct model_message message = {
        .cbc = cbc,
        .alert = alert,
        .identifier = member_number(info, "message_identifier"),
        .language = keep_text(cbc, member_text(info, "language")),
        .text = read_text(cbc, info),
        .coordinates = model_read_coordinates(cbc, info),
        .ucs2 = member_is(info, "coding", "ucs2"),
        .everywhere = member_is(info, "area", "everywhere"),
        .write_indication = member_flag(action, "write_indication") && !cbc->does[NO_INDICATIONS],
        .stop_indication = member_flag(action, "stop_indication") && !cbc->does[NO_INDICATIONS],
        .period = member_number(action, "period") + cbc->does[LONGER_PERIOD],
        .count = member_number(action, "count"),
        .area = model_read_cells(cbc, info),
        .lost = cbc->failed,
    };
    if (cbc->does[TIMING_FROM_PREPARE]) {
        message.period = cbc->prepared_period ? cbc->prepared_period : 77;
        message.count = cbc->prepared_count;
    }
    if (index && cbc->does[SLOW_SECOND_LANGUAGE])
        message.period = SBCAP_LONGEST_PERIOD;
    if (cbc->does[AVOIDS_ONCE_FAILED_CELLS])
        message.area = cells_without(message.area, cbc->ever_failed);
    message.wanted = message.area;
    message.expires = message.count && cbc->does[COUNTS_FROM_EXPIRY]
                          ? read_time(member_text(action, "expires"))
                          : model_now(cbc) + (sim_time)message.count * message.period * SECOND;
    return keep_message(&message);
}

/* Alerts and updates. */

static void end_message(void *object)
{
    struct model_message *message = object;
    message->wanted = (struct cells){0};
    message_stop(message, message->written);
}

static void plan_end(struct model_message *message)
{
    if (message->count && message->cbc->does[STOPS_AT_EXPIRY])
        bench_after(message->cbc->bench, message->expires - model_now(message->cbc), end_message, message);
}

static void take_alert(struct model_cbc *cbc, struct model_alert *alert, json_t *action)
{
    for (size_t i = 0; cbc->does[NEW_ALERT_STOPS_OLDER] && i < cbc->messages.count; i++)
        if (message_is_live(cbc->messages.items[i]))
            message_stop(cbc->messages.items[i], cbc->messages.items[i]->written);
    for (size_t i = 0; i < json_array_size(json_object_get(action, "infos")); i++) {
        struct model_message *message = read_message(cbc, alert, action, i);
        message->serial = model_new_serial(cbc);
        message_write(message, message->wanted);
        plan_end(message);
    }
}

static struct model_message *find_current(const struct model_cbc *cbc, const struct model_alert *alert,
                                          const char *language)
{
    for (size_t i = cbc->messages.count; i--;)
        if (cbc->messages.items[i]->alert == alert && is(cbc->messages.items[i]->language, language))
            return cbc->messages.items[i];
    return NULL;
}

static void flash_draft(const struct model_message *message)
{
    struct model_message *draft = message_copy(message);
    draft->alert = NULL;
    draft->text = "Enter the text here";
    draft->serial = model_new_serial(draft->cbc);
    message_write(draft, draft->wanted);
    bench_after(draft->cbc->bench, 50 * MILLISECOND, end_message, draft);
}

/* Only a new text gets a new serial, and so sounds again. */
static void replace(struct model_message *old, struct model_message *new)
{
    struct model_cbc *cbc = new->cbc;
    bool new_text = !is(old->text, new->text), same_period = old->period == new->period;
    new->previous = old;
    new->serial = new_text && cbc->does[UPDATES_UNDER_NEW_CODE] ? model_new_serial(cbc)
                                                                : (old->serial & ~15) | ((old->serial + new_text) & 15);
    if (same_period)
        new->expires = old->expires;
    old->wanted = (struct cells){0};
    if (cbc->does[UPDATE_FLASHES_DRAFT])
        flash_draft(new);
    /* What a failed stop has left under this serial is now the old message's to stop. */
    for (struct model_message *left = old->previous; !old->held_back && left && left->serial == old->serial;
         left = left->previous) {
        old->written = cells_or(old->written, left->written);
        left->written = (struct cells){0};
    }
    struct model_message *first = NULL; /* whose stops come before the write */
    if (old->held_back) {
        for (first = old->previous; first->successor != old;)
            first = first->previous;
        old->held_back = false;
    } else if (!new_text && same_period && cbc->does[MOVES_BY_DIFFERENCE] && !message_is_waiting(old)) {
        new->written = cells_and(old->written, new->wanted);
        new->accepted = new->reported = cells_and(old->accepted, new->wanted);
        new->lost = old->lost;
        old->written = cells_without(old->written, new->wanted);
        message_write(new, cells_without(new->wanted, new->accepted));
    } else if (cells_count(old->written) && !(new_text && cbc->does[WRITES_BEFORE_STOPPING])) {
        first = old;
    } else {
        message_write(new, new->wanted);
    }
    message_stop(old, old->written);
    if (first) {
        first->successor = new;
        new->held_back = true;
        message_release_successor(first);
    }
    plan_end(new);
}

static void take_update(struct model_cbc *cbc, struct model_alert *alert, json_t *action)
{
    EACH_ITEM (info, json_object_get(action, "infos")) {
        struct model_message *old = find_current(cbc, alert, member_text(info, "language"));
        if (old)
            replace(old, read_message(cbc, alert, action, info_index));
    }
}

/* Cancellations. */

static void come_back(void *object)
{
    struct model_message *message = object, *copy = message_copy(message);
    copy->alert = NULL;
    copy->wanted = copy->area;
    message_write(copy, copy->wanted);
    copy->wanted = (struct cells){0};
}

/* The cells that a flaw leaves of those in which a cancelled message is to be stopped. */
static struct cells cells_to_stop(const struct model_message *message, struct cells due)
{
    const bool *does = message->cbc->does;
    if ((does[CANCEL_SKIPS_REDUCED] && cells_count(cells_and(message->lost, message->area))) ||
        (does[CANCEL_SKIPS_UNANSWERED] && !cells_count(message->accepted)) ||
        (does[CANCEL_SKIPS_AFTER_LINK_LOSS] && message->met_link_loss))
        return (struct cells){0};
    if (does[STOPS_OLD_AREA] && message->previous && cells_count(due))
        return message->previous->area;
    if (does[CANCEL_SKIPS_RELOADED])
        return cells_without(due, message->reloaded);
    return does[STOPS_1000_CELLS] && !message->everywhere ? cells_first(due, 1000) : due;
}

/* Writes it and stops it in turn, for ever. */
static void flap(void *object)
{
    struct model_message *message = object;
    bool stops = cells_count(message->wanted);
    message->wanted = stops ? (struct cells){0} : message->area;
    message->expires = NEVER;
    (stops ? message_stop : message_write)(message, message->area);
    bench_after(message->cbc->bench, stops ? 10 * MILLISECOND : SECOND, flap, message);
}

static void cancel(struct model_message *message, struct cells cells, bool stop_all)
{
    struct model_cbc *cbc = message->cbc;
    if (cbc->does[IGNORES_SECOND_CANCEL] && !cells_count(message->wanted))
        return;
    bool reduced = cells_count(cells_and(message->lost, message->wanted));
    if (reduced && (cbc->does[COMES_BACK_SOON] || cbc->does[COMES_BACK_LATE]))
        bench_after(cbc->bench, cbc->does[COMES_BACK_SOON] ? 300 * MILLISECOND : 3 * SECOND, come_back, message);
    if (reduced && cbc->does[FLAPS_ONCE_CANCELLED])
        bench_after(cbc->bench, 10 * MILLISECOND, flap, message);
    message->wanted = cells_without(message->wanted, cells);
    if (message_has_expired(message))
        message->written = (struct cells){0};
    struct cells due = cells_and(message->written, cells), stopped = cells_to_stop(message, due);
    message->written = cells_without(message->written, cells_without(due, stopped));
    for (int i = 0; i <= cbc->does[STOPS_TWICE]; i++)
        model_request((struct model_request){.message = message, .stop = true, .stop_all = stop_all, .cells = stopped});
}

static void take_cancel(struct model_cbc *cbc, struct model_alert *alert, json_t *action)
{
    bool all = member_flag(action, "all");
    for (size_t i = 0; i < cbc->messages.count; i++) {
        struct model_message *message = cbc->messages.items[i];
        if (message->alert != alert && !(all && (message_is_live(message) || cells_count(message->written))))
            continue;
        if (member_flag(action, "whole")) {
            cancel(message, cells_or(message->area, message->written), all);
            continue;
        }
        EACH_ITEM (info, json_object_get(action, "infos"))
            if (member_is(info, "language", message->language))
                cancel(message, model_read_cells(cbc, info), false);
    }
}

/* The status. */

static const char *message_status(const struct model_message *message)
{
    const bool *does = message->cbc->does;
    size_t wanted = cells_count(message->wanted);
    bool unanswered = cells_count(message->unanswered);
    if (message->false_status)
        return message->false_status;
    if (message->held_back || message_is_waiting(message))
        return does[ACTIVE_WHILE_PENDING] && wanted ? "active" : "pending";
    if (message_has_expired(message) && wanted && does[ACTIVE_UNTIL_CANCELLED])
        return "active";
    if (message_has_expired(message) || (!wanted && !cells_count(message->written)))
        return "stopped";
    if (!wanted)
        return unanswered || !cells_count(message->accepted) ? "uncertain" : "active";
    size_t on_air = cells_count(cells_without(cells_and(message->accepted, message->wanted), message->lost));
    if (on_air)
        return on_air == wanted ? "active" : "partial";
    return unanswered && !does[FAILED_AFTER_SILENCE] ? "uncertain" : "failed";
}

static const char *alert_status(const struct model_cbc *cbc, const struct model_alert *alert)
{
    const char *status = alert->queued ? "pending" : "stopped";
    for (size_t i = 0; i < cbc->messages.count && !is(status, "pending"); i++) {
        const char *word = cbc->messages.items[i]->alert == alert ? message_status(cbc->messages.items[i]) : "stopped";
        bool on_air = is(word, "active") || is(word, "partial") || is(status, "active") || is(status, "partial");
        if (!is(word, "stopped"))
            status = is(status, "stopped") || is(status, word) || is(word, "pending") ? word
                     : on_air                                                         ? "partial"
                                                                                      : "uncertain";
    }
    return status;
}

static void give_status(struct model_cbc *cbc, struct model_alert *alert)
{
    const bool *does = cbc->does;
    const char *word = does[ALWAYS_ACTIVE]                                              ? "active"
                       : does[ALWAYS_PARTIAL]                                           ? "partial"
                       : does[ALWAYS_FAILED] || (!alert && does[FAILED_FOR_UNKNOWN_ID]) ? "failed"
                                                                                        : NULL;
    if (word || !alert || does[NO_STATUS]) {
        bench_reply(cbc->bench, word, word ? word : does[NO_STATUS] ? "no console" : "no such alert");
        return;
    }
    if (!does[STATUS_LAGS] || model_now(cbc) >= alert->status_time + 700 * MILLISECOND) {
        alert->status = alert_status(cbc, alert);
        alert->status_time = model_now(cbc);
    }
    bench_reply(cbc->bench, true, alert->status);
}

/* Taking an action. */

static struct model_alert *find_alert(const struct model_cbc *cbc, json_t *action)
{
    for (size_t i = cbc->alerts.count; i--;)
        if (member_is(action, "id", cbc->alerts.items[i]->id))
            return cbc->alerts.items[i];
    return NULL;
}

void model_release_reply(struct model_cbc *cbc)
{
    if (!cbc->reply_held || is(alert_status(cbc, cbc->reply_held), "pending"))
        return;
    bench_reply(cbc->bench, true, cbc->reply_held->id);
    cbc->reply_held = NULL;
}

static void take_next(void *context)
{
    struct model_cbc *cbc = context;
    size_t next = cbc->does[NEWEST_FIRST] ? json_array_size(cbc->queue) - 1 : 0;
    json_t *action = json_array_get(cbc->queue, next);
    struct model_alert *alert = find_alert(cbc, action);
    alert->queued--;
    if (member_is(action, "action", "alert"))
        take_alert(cbc, alert, action);
    else if (member_is(action, "action", "update"))
        take_update(cbc, alert, action);
    else
        take_cancel(cbc, alert, action);
    json_array_remove(cbc->queue, next);
    model_release_reply(cbc);
}

static void enqueue(struct model_cbc *cbc, struct model_alert *alert, json_t *action)
{
    sim_time now = model_now(cbc), due = now + (cbc->does[QUEUES] ? (1 + cbc->actions++ % 3) * SECOND : 0);
    if (cbc->does[NEWEST_FIRST] && member_is(action, "action", "alert"))
        due += 100 * MILLISECOND;
    cbc->queue_end = due > cbc->queue_end ? due : cbc->queue_end;
    alert->queued++;
    json_array_append(cbc->queue, action);
    bench_after(cbc->bench, cbc->queue_end - now, take_next, cbc);
}

static bool has_outage(const struct model_cbc *cbc)
{
    for (uint32_t mme = 0; mme < cbc->setup->mme_count; mme++)
        if (cbc->associations[mme].usable == NEVER)
            return true;
    return false;
}

static bool refuses(struct model_cbc *cbc, const struct model_alert *alert, json_t *action)
{
    const char *expires = member_text(action, "expires");
    if (member_is(action, "action", "cancel"))
        return cbc->does[REFUSES_CANCELS] || (cbc->does[REFUSES_LATER_CANCELS] && cbc->cancels++);
    return cbc->does[REFUSES_ALERTS] || (cbc->does[REFUSES_DURING_OUTAGE] && has_outage(cbc)) ||
           (cbc->does[REFUSES_BUSY_UPDATE] && alert && is(alert_status(cbc, alert), "pending")) ||
           (*expires && read_time(expires) < model_now(cbc) && !cbc->does[IGNORES_EXPIRY]);
}

void model_act(void *context, json_t *action)
{
    struct model_cbc *cbc = context;
    const char *verb = member_text(action, "action");
    struct model_alert *alert = find_alert(cbc, action);
    cbc->reply_held = NULL;
    if (is(verb, "status")) {
        long long identifier = member_number(json_array_get(json_object_get(action, "infos"), 0), "message_identifier");
        for (size_t i = 0; alert && cbc->does[STATUS_BY_IDENTIFIER] && i < cbc->messages.count; i++)
            alert = cbc->messages.items[i]->identifier == identifier ? cbc->messages.items[i]->alert : alert;
        give_status(cbc, alert);
        return;
    }
    if (is(verb, "reset"))
        cbc->alerts.count = cbc->messages.count = cbc->requests.count = cbc->codes = 0;
    if (is(verb, "prepare")) {
        cbc->prepared_period = member_number(action, "period");
        cbc->prepared_count = member_number(action, "count");
    }
    if (is(verb, "prepare") || is(verb, "reset") || (is(verb, "alert") && alert && !cbc->does[TAKES_COPIES])) {
        bench_reply(cbc->bench, true, "");
        return;
    }
    model_log(cbc, "%s %s", verb, member_text(action, "id"));
    if (refuses(cbc, alert, action) || (!alert && !is(verb, "alert"))) {
        bench_reply(cbc->bench, false, alert || is(verb, "alert") ? "not allowed" : "no such alert");
        return;
    }
    if (!alert) {
        struct model_alert new = {
            .id = keep_text(cbc, member_text(action, "id")), .status = "pending", .status_time = model_now(cbc)};
        alert = arena_copy(&cbc->arena, &new, sizeof new);
        vec_push(&cbc->alerts, alert);
    }
    if (!cbc->does[SENDS_ELSEWHERE] && !(cbc->does[DROPS_LATER_ALERTS] && cbc->alerts.count > 1))
        enqueue(cbc, alert, action);
    if (cbc->does[HOLDS_REPLY])
        cbc->reply_held = alert;
    else
        bench_reply(cbc->bench, true, alert->id);
}
