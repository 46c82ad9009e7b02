#include "driver/driver.h"

#include <ctype.h>
#include <netinet/in.h>
#include <signal.h>
#include <unistd.h>

#include "driver/command.h"
#include "driver/plain_text.h"
#include "driver/stream.h"
#include "driver/template.h"
#include "driver/transfer.h"
#include "util/json.h"
#include "util/log.h"
#include "util/members.h"
#include "util/text.h"
#include "util/timer.h"

/* The CBC's own process comes after the two streams. */
enum { FEED_CBC = STREAMS, FEEDS };

enum { HTTP_UNAVAILABLE = 503 };

/* For a CBC that was killed to let go of its ports. */
#define TIME_TO_DIE (200 * MILLISECOND)

struct feed {
    struct driver *driver;
    size_t index;
    struct stream *stream; /* or NULL */
};

struct driver {
    struct event_base *base;
    struct children *children;
    const struct cbc_file *file;
    struct tested_cbc *cbc;
    struct driver_host host;
    json_t *variables;
    struct feed feeds[FEEDS];
    struct event *restart;
    sim_time now; /* as of the burst of lines that is being read, or 0 */

    /* The action under way. */
    const struct channel *channel;
    json_t *action; /* or NULL */
    struct command *command;
    struct transfers *transfers;
    struct event *deadline;
    struct problem failure; /* why it could not be started, or empty */
};

void driver_hang_up(struct driver *driver)
{
    command_free(driver->command);
    driver->command = NULL;
    transfer_end(driver->transfers);
    evtimer_del(driver->deadline);
    json_decref(driver->action);
    driver->action = NULL;
}

/* Takes the text, which is UTF-8, and `picked`. */
static void reply(struct driver *driver, enum reply_kind kind, struct buf *text, json_t *picked)
{
    driver_hang_up(driver);
    struct buf safe = {0};
    redaction_apply(&driver->file->secrets.redaction, buf_text(text), &safe);
    while (safe.len && isspace(safe.data[safe.len - 1]))
        safe.len--;
    tested_cbc_take_reply(driver->cbc, driver->host.catch_up(driver->host.context), kind, buf_text(&safe), picked);
    buf_free(&safe);
    buf_free(text);
    json_decref(picked);
    driver->host.catch_up(driver->host.context);
}

static void add_said(const struct answer *answer, struct buf *text)
{
    const struct span parts[] = {answer->code ? (struct span){0} : answer->aside, answer->body};
    for (size_t i = 0; i < ARRAY_LEN(parts); i++) {
        buf_add_text(text, parts[i].len ? ": " : "");
        plain_text_add(text, parts[i]);
    }
}

/* It may quote a path, or what a server sent, in any encoding. */
static void add_failure(const char *start, const char *failure, struct buf *text)
{
    buf_add_text(text, start);
    text_add_start(text, failure, KEPT_CHARACTERS);
}

static void on_answer(void *context, const struct answer *answer)
{
    struct driver *driver = context;
    const struct endpoint *http = driver->command ? NULL : &driver->channel->http;
    struct buf text = {0}, body = {0};
    json_t *picked = NULL;
    bool taken = !answer->failure && !answer->flooded;
    bool unknown = answer->flooded;
    if (http && taken) {
        plain_text_add(&body, answer->aside);
        size_t head = body.len;
        plain_text_add(&body, answer->body);
        enum match match =
            endpoint_takes(http, member_text(driver->action, "action"), answer->code, buf_text(&body) + head);
        taken = match == MATCH_YES;
        unknown = match == MATCH_TOO_COSTLY;
        picked = endpoint_pick(http, buf_text(&body));
    }
    if (answer->flooded)
        buf_printf(&text, "it wrote more than %d KiB", LIMIT_REPLY_OCTETS >> 10);
    else if (unknown)
        buf_add_text(&text, "the pattern of \"taken_if\" takes too long to match the reply");
    else if (answer->failure)
        add_failure(http ? "" : "the command ", answer->failure, &text);
    else if (http && (!taken || answer->code / 100 != 2 || !answer->body.len))
        buf_printf(&text, "HTTP %ld", answer->code);
    if (text.len)
        add_said(answer, &text);
    else
        plain_text_add(&text, answer->body);
    buf_free(&body);
    bool busy = answer->unreached || answer->code == HTTP_UNAVAILABLE;
    reply(driver, unknown ? REPLY_BROKEN : taken ? REPLY_TAKEN : busy ? REPLY_BUSY : REPLY_REFUSED, &text, picked);
}

static void on_deadline(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct driver *driver = context;
    struct buf text = {0};
    bool started = !*driver->failure.text;
    if (started)
        buf_printf(&text, "no reply within %s", duration_text(driver->channel->timeout).text);
    add_failure("", driver->failure.text, &text);
    if (driver->command) {
        struct answer answer = command_so_far(driver->command);
        add_said(&answer, &text);
    }
    reply(driver, started ? REPLY_BROKEN : REPLY_REFUSED, &text, NULL);
}

static bool start_command(struct driver *driver)
{
    json_t *action = driver->action, *variables = json_copy(driver->variables),
           *info = json_array_get(json_object_get(action, "infos"), 0);
    json_object_update_new(
        variables,
        json_pack("{ss ss ss so}", "MMESIM_ACTION", member_text(action, "action"), "MMESIM_CASE",
                  member_text(action, "case"), "MMESIM_ID", member_text(action, "id"), "MMESIM_MESSAGE_IDENTIFIER",
                  info ? json_sprintf("%lld", member_number(info, "message_identifier")) : json_string("")));
    struct buf input = {0};
    buf_add_json_rounded(&input, json_incref(action), COORDINATE_DIGITS);
    buf_add_text(&input, "\n");
    struct child_options options = {
        .command = driver->channel->command, .folder = driver->file->folder, .variables = variables};
    driver->command =
        command_start(driver->children, driver->base, options, buf_span(&input), on_answer, driver, &driver->failure);
    buf_free(&input);
    json_decref(variables);
    return driver->command;
}

static bool start_request(struct driver *driver)
{
    json_t *more = json_pack("{ss ss sO}", "cap", member_text(driver->action, "cap"), "port",
                             member_text(driver->variables, "MMESIM_CBC_PORT"), "secret", driver->file->secrets.values);
    json_t *request = endpoint_request(&driver->channel->http, driver->action, more, &driver->failure);
    bool made = request;
    if (made)
        transfer_start(driver->transfers, request);
    json_decref(request);
    json_decref(more);
    return made;
}

/* Kills the CBC's process, and starts the next once that has let go of its ports. */
static void start_again(struct driver *driver)
{
    struct feed *cbc = &driver->feeds[FEED_CBC];
    timer_set(driver->restart, cbc->stream ? TIME_TO_DIE : 0);
    stream_free(cbc->stream, SIGKILL);
    cbc->stream = NULL;
}

void driver_send(struct driver *driver, json_t *action)
{
    const struct cbc_file *file = driver->file;
    int verb = text_index(member_text(action, "action"), verb_names);
    driver_hang_up(driver);
    driver->channel = verb == VERB_STATUS    ? &file->status
                      : verb == VERB_RESTART ? &file->restart
                      : verb == VERB_RESET   ? &file->reset
                                             : &file->submit;
    driver->action = json_copy(action);
    driver->failure.text[0] = '\0';
    if (driver->channel->by_start) {
        tested_cbc_mark_links_stale(driver->cbc);
        start_again(driver);
        return;
    }
    if (verb <= VERB_CANCEL || verb == VERB_STATUS)
        json_object_set_new(driver->action, "cap_identifier", cap_identifier(&file->cap, action));
    if (verb <= VERB_CANCEL) {
        struct buf cap = {0};
        cap_write(&file->cap, driver->action, &cap);
        json_object_set_new(driver->action, "cap", json_string(buf_text(&cap)));
        buf_free(&cap);
    }
    bool started = driver->channel->command ? start_command(driver) : start_request(driver);
    timer_set(driver->deadline, started ? driver->channel->timeout : 0);
}

/* The stream whose lines the feed gives, or STREAMS. With no log of its own, a CBC's output is its log. */
static size_t stream_of(const struct feed *feed)
{
    const struct line_source *log = &feed->driver->file->streams[SOURCE_LOG];
    return feed->index == FEED_CBC && !log->file && !log->command ? SOURCE_LOG : feed->index;
}

static void on_line(void *context, const char *line, const char *flaw)
{
    struct feed *feed = context;
    struct driver *driver = feed->driver;
    log_debug("the CBC's %s: %s", feed->index == FEED_CBC ? "output" : source_names[feed->index], line);
    if (!driver->now)
        driver->now = driver->host.catch_up(driver->host.context);
    if (stream_of(feed) == STREAMS)
        return;
    if (flaw)
        log_evidence_miss_part(&driver->cbc->logs, stream_of(feed), flaw);
    tested_cbc_take_line(driver->cbc, driver->now, stream_of(feed), line);
}

static void on_state(void *context, enum stream_state state, const char *why)
{
    struct feed *feed = context;
    struct tested_cbc *cbc = feed->driver->cbc;
    struct problem words;
    problem_set(&words, "the CBC's %s: %s", feed->index == FEED_CBC ? "process" : source_names[feed->index],
                why ? why : "");
    if (state == STREAM_ENDED || (why && stream_of(feed) < STREAMS))
        log_warning("%s", words.text);
    if (feed->index == FEED_CBC)
        tested_cbc_set_ended(cbc, state == STREAM_ENDED ? why : NULL);
    if (stream_of(feed) < STREAMS) {
        log_evidence_set_absent(&cbc->logs, stream_of(feed), state == STREAM_ABSENT ? words.text : NULL);
        log_evidence_set_lost(&cbc->logs, stream_of(feed), state >= STREAM_LOST ? words.text : NULL);
    }
}

static void on_changed(void *context)
{
    struct driver *driver = ((struct feed *)context)->driver;
    driver->now = 0;
    driver->host.catch_up(driver->host.context);
}

/* One that is free now, on loopback; or 0. */
static unsigned free_port(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t len = sizeof address;
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 && !bind(fd, (struct sockaddr *)&address, len))
        getsockname(fd, (struct sockaddr *)&address, &len);
    if (fd >= 0)
        close(fd);
    return ntohs(address.sin_port);
}

static void start_feed(struct feed *feed)
{
    struct driver *driver = feed->driver;
    const struct cbc_file *file = driver->file;
    struct line_source source =
        feed->index == FEED_CBC ? (struct line_source){.command = file->start} : file->streams[feed->index];
    struct stream_host host = {.context = feed, .line = on_line, .state = on_state, .changed = on_changed};
    struct buf path = {0};
    stream_free(feed->stream, SIGKILL);
    if (feed->index == FEED_CBC && source.command)
        json_object_set_new(driver->variables, "MMESIM_CBC_PORT", json_sprintf("%u", free_port()));
    if (source.file)
        path_from(file->folder, source.file, &path);
    struct child_options options = {.command = source.command, .folder = file->folder, .variables = driver->variables};
    feed->stream = source.file ? stream_of_file(driver->base, buf_text(&path), &file->secrets.redaction, &host)
                   : source.command
                       ? stream_of_command(driver->base, driver->children, options, &file->secrets.redaction, &host)
                       : NULL;
    buf_free(&path);
}

static void on_restart(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct driver *driver = context;
    start_feed(&driver->feeds[FEED_CBC]);
    if (driver->action && driver->channel->by_start)
        reply(driver, REPLY_TAKEN, &(struct buf){0}, NULL);
    on_changed(&driver->feeds[FEED_CBC]);
}

void driver_revive(struct driver *driver, bool stuck)
{
    for (struct feed *feed = driver->feeds; feed < driver->feeds + FEED_CBC; feed++)
        if (!feed->stream || stream_state(feed->stream) >= STREAM_CLOSED)
            start_feed(feed);
    struct feed *cbc = &driver->feeds[FEED_CBC];
    if (!driver->file->start || evtimer_pending(driver->restart, NULL) ||
        (cbc->stream && !stuck && stream_state(cbc->stream) != STREAM_ENDED))
        return;
    bool again = cbc->stream;
    start_again(driver);
    if (!again)
        return;
    log_warning("starting the CBC again");
    tested_cbc_expect_restart(driver->cbc);
}

struct driver *driver_new(struct event_base *base, struct children *children, const struct cbc_file *file,
                          struct tested_cbc *cbc, json_t *variables, const struct driver_host *host)
{
    struct driver *driver = xmalloc(sizeof *driver);
    *driver = (struct driver){.base = base,
                              .children = children,
                              .file = file,
                              .cbc = cbc,
                              .host = *host,
                              .variables = variables,
                              .restart = evtimer_new(base, on_restart, driver),
                              .transfers = transfers_new(base, on_answer, driver),
                              .deadline = evtimer_new(base, on_deadline, driver)};
    for (size_t i = 0; i < FEEDS; i++)
        driver->feeds[i] = (struct feed){.driver = driver, .index = i};
    return driver;
}

void driver_free(struct driver *driver)
{
    if (!driver)
        return;
    driver_hang_up(driver);
    for (size_t i = 0; i < FEEDS; i++)
        stream_free(driver->feeds[i].stream, SIGTERM);
    transfers_free(driver->transfers);
    event_free(driver->deadline);
    event_free(driver->restart);
    json_decref(driver->variables);
    free(driver);
}
