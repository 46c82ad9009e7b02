#include "server/server.h"

#include <event2/thread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "findings/findings.h"
#include "sbcap/codec.h"
#include "server/judging.h"
#include "server/options.h"
#include "server/ports.h"
#include "server/reload.h"
#include "server/service.h"
#include "util/clock.h"
#include "util/files.h"
#include "util/log.h"
#include "util/spool.h"
#include "util/text.h"
#include "util/thread.h"
#include "util/timer.h"

static const int signals[] = {SIGINT, SIGTERM, SIGHUP};

struct server {
    struct server_options options;
    struct setup setup;
    struct event_base *base;
    struct transport *transport;
    struct ports *ports;
    struct journal *journal;
    struct sim *sim;
    struct judging *judging;
    struct http *http;
    struct reloader reloader;

    struct event *timer, *signal_events[ARRAY_LEN(signals)];
    sim_time timer_due;
    sim_time told_shift; /* the day_shift as of the last note about it */
    bool served, quitting;
    bool outlives_terminal, interrupted;
    int ending_signal;

    struct arena findings;
    struct redials redials;
    struct buf line;
};

static void log_record(struct server *server, const struct record *record, struct finding_list findings)
{
    enum log_level level = record->kind == RECORD_NOTE && !record->routine ? LOG_LEVEL_WARNING : LOG_LEVEL_INFO;
    if (log_enabled(level)) {
        server->line.len = 0;
        record_describe(record, &server->line);
        log_line_at(record->time, level, buf_text(&server->line));
    }
    if (record->message && log_enabled(LOG_LEVEL_DEBUG)) {
        enum { SHOWN_OCTETS = 400 };
        server->line.len = 0;
        buf_add_hex(
            &server->line,
            (struct span){record->octets.data, record->octets.len < SHOWN_OCTETS ? record->octets.len : SHOWN_OCTETS});
        log_debug("message %llu, stream %u, PPID %u, %zu octets: %s", (unsigned long long)record->id, record->stream,
                  record->ppid, record->octets.len, buf_text(&server->line));
    }
    for (const struct finding *finding = findings.items; finding && finding < findings.items + findings.count;
         finding++)
        log_printf(finding->severity == FINDING_INFO ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING,
                   "%s <- %s finding %s (%s): %s", record->mme_name, record->link->peer_text.text, finding->code,
                   finding->clause, finding->text);
}

static void on_record(void *context, const struct record *record)
{
    struct server *server = context;
    struct finding_list findings = record->kind == RECORD_PDU_IN
                                       ? findings_of(record, sim_air(server->sim), &server->setup, &server->findings)
                                       : findings_of_association(&server->redials, record, &server->findings);
    log_record(server, record, findings);
    journal_record(server->journal, record, &findings);
    judging_record(server->judging, record, &findings);
    if (server->http)
        http_record(server->http, record, &findings);
    arena_reset(&server->findings);
}

static bool on_send(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                    struct problem *problem)
{
    (void)context;
    return ports_send(link, stream, ppid, octets, problem);
}

static void on_control(void *context, const struct link *link, enum link_action action)
{
    (void)context;
    ports_control(link, action);
}

static bool on_set_up(void *context, uint32_t mme, bool up, struct problem *problem)
{
    return ports_set_up(((struct server *)context)->ports, mme, up, problem);
}

/* Returns when to look again, so that the journal learns of a step even while nothing else happens. */
static sim_time tell_of_clock_step(struct server *server, sim_time now)
{
    sim_time step = day_shift(now) - server->told_shift, size = llabs(step);
    if (size >= SECOND / 2) {
        sim_note(server->sim, now, NULL, "the host's clock was set %s by %s; delays and broadcasts run on as they were",
                 step > 0 ? "forward" : "back", duration_text((size + SECOND / 2) / SECOND * SECOND).text);
        server->told_shift += step;
    }
    return now + SECOND;
}

static void catch_up_to(void *context, sim_time now)
{
    struct server *server = context;
    sim_tick(server->sim, now);
    sim_time clock_due = tell_of_clock_step(server, now);
    sim_time judging_due = judging_tick(server->judging, now);
    sim_time due = journal_tick(server->journal, server->sim, now);
    transport_pause(server->transport, journal_is_behind(server->journal));
    due = earlier(earlier(due, clock_due), earlier(sim_deadline(server->sim), judging_due));
    /* A timer that is early does no harm, and moving it for every request would. */
    if (due < server->timer_due) {
        event_base_update_cache_time(server->base);
        timer_set(server->timer, due - clock_now());
        server->timer_due = due;
    }
}

sim_time server_catch_up(struct server *server)
{
    sim_time now = clock_now();
    catch_up_to(server, now);
    return now;
}

static sim_time catch_up(void *context)
{
    return server_catch_up(context);
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    ((struct server *)context)->timer_due = NEVER;
    server_catch_up(context);
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)what;
    struct server *server = context;
    if (number == SIGHUP && server->outlives_terminal) {
        if (server->served)
            reloader_start(&server->reloader);
        return;
    }
    /* A terminal that closes sends several, and none of them asks to leave the run's alerts on air. */
    if (number == SIGHUP && server->interrupted)
        return;
    server->interrupted = true;
    server->ending_signal = number;
    server_quit(server);
}

void server_outlive_terminal(struct server *server)
{
    server->outlives_terminal = true;
}

static void find_endpoint(void *context, uint32_t mme, struct mme_endpoint *endpoint)
{
    ports_find_endpoint(((struct server *)context)->ports, mme, endpoint);
}

static json_t *test_alert(void *context, const struct field *body)
{
    return ports_send_test_alert(((struct server *)context)->ports, body);
}

static bool open_loop(struct server *server, struct problem *problem)
{
    /* The limits on associations and browsers need more descriptors than a shell usually allows. */
    struct rlimit files;
    if (!getrlimit(RLIMIT_NOFILE, &files)) {
        enum { ENOUGH_FILES = 8192 };
        if (files.rlim_cur < ENOUGH_FILES)
            files.rlim_cur = files.rlim_max < ENOUGH_FILES ? files.rlim_max : ENOUGH_FILES;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    evthread_use_pthreads();
    struct event_config *config = event_config_new();
    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER);
    server->base = event_base_new_with_config(config);
    event_config_free(config);
    if (!server->base)
        return problem_set(problem, "cannot make an event loop");
#ifdef __SANITIZE_THREAD__
    /* ThreadSanitizer can lose a signal that comes during a thread's first blocking call, so that call is made here. */
    usleep(1);
#endif
    server->timer = evtimer_new(server->base, on_timer, server);
    server->timer_due = NEVER;
    struct sigaction inherited;
    server->outlives_terminal = !sigaction(SIGHUP, NULL, &inherited) && inherited.sa_handler == SIG_IGN;
    for (size_t i = 0; i < ARRAY_LEN(signals); i++)
        evsignal_add(server->signal_events[i] = evsignal_new(server->base, signals[i], on_signal, server), NULL);
    thread_unblock_after(SIGINT);
    thread_unblock_after(SIGTERM);
    return true;
}

static bool open_sctp(struct server *server, struct problem *problem)
{
    server->transport = transport_new(server->base, server->options.transport, server->options.udp_port, problem);
    if (server->transport)
        server->ports = ports_new(server->base, server->transport, &server->setup, catch_up_to, server, problem);
    return server->ports;
}

static bool open_core(struct server *server, struct problem *problem)
{
    const char *path = server->options.journal.path;
    if (path && !files_claim_journal(path, problem))
        return false;
    server->journal = journal_open(&server->options.journal, problem);
    if (!server->journal)
        return false;
    struct sim_host host = {server, on_record, on_send, on_control, on_set_up};
    server->sim = sim_new(&server->setup, &host, clock_now(), journal_last_record(server->journal));
    return journal_resume(server->journal, server->sim, clock_now(), problem) &&
           judging_start(server->judging, server, problem);
}

static bool open_http(struct server *server, struct problem *problem)
{
    struct http_options *options = &server->options.http;
    options->base = server->base;
    options->sim = server->sim;
    options->journal = server->journal;
    judging_serve(server->judging, options);
    options->host = (struct http_host){server, catch_up, find_endpoint, test_alert};
    server->http = http_start(options, problem);
    return server->http;
}

struct server *server_open(struct flags *flags, const char *profile, int *status)
{
    struct server *server = xcalloc(1, sizeof *server);
    struct problem *problem = &flags->problem;
    sbcap_init();
    *status = EXIT_USAGE;
    if (!server_options_read(flags, profile, &server->options, &server->setup)) {
        server_close(server);
        return NULL;
    }
    server->judging = judging_new(flags);
    bool opened = server->judging && open_loop(server, problem) && open_core(server, problem);
    if (!opened || !open_sctp(server, problem) || !open_http(server, problem)) {
        *status = complain(opened ? EXIT_CANNOT_LISTEN : EXIT_USAGE, problem);
        server_close(server);
        return NULL;
    }
    *status = EXIT_DONE;
    server->served = true;
    server->reloader =
        (struct reloader){profile, server->sim, &server->setup, server->http, catch_up, .context = server};
    log_start_writer();
    spool_stdout();
    ports_start(server->ports, server->sim);
    return server;
}

static void add_addresses(struct buf *out, const char *name, const char *verb, const struct mme_addresses *addresses)
{
    for (size_t i = 0; i < addresses->count; i++) {
        if (!i) {
            text_add_printable(out, name);
            buf_add_text(out, verb);
        }
        buf_printf(out, "%s%s", address_text(&addresses->items[i]).text, i + 1 < addresses->count ? ", " : "\n");
    }
}

void server_announce(struct server *server)
{
    struct buf out = {0};
    for (uint32_t i = 0; i < server->setup.mme_count; i++) {
        const struct mme_setup *mme = &server->setup.mmes[i];
        struct mme_endpoint endpoint = {0};
        ports_find_endpoint(server->ports, i, &endpoint);
        add_addresses(&out, mme->name, " listens on ", &endpoint.listen);
        add_addresses(&out, mme->name, " dials ", &mme->connect);
    }
    transport_describe(server->transport, &out);
    struct address http = http_address(server->http);
    printf("%sdashboard: http://%s/\nmmesim ready\n", buf_text(&out), address_text(&http).text);
    fflush(stdout);
    buf_free(&out);
    service_notify("READY=1");
}

int server_run(struct server *server)
{
    server->ending_signal = 0;
    server_catch_up(server);
    while (!server->quitting)
        event_base_dispatch(server->base);
    server->quitting = false;
    return server->ending_signal;
}

void server_quit(struct server *server)
{
    server->quitting = true;
    event_base_loopbreak(server->base);
}

void server_answer_calls(struct server *server)
{
    for (sim_time end = clock_now() + 2 * SECOND; http_owes_replies(server->http) && clock_now() < end;) {
        event_base_loopexit(server->base, &(struct timeval){.tv_usec = 2 * MILLISECOND});
        event_base_dispatch(server->base);
    }
}

void server_close(struct server *server)
{
    sim_time now = clock_now();
    if (server->served)
        service_notify("STOPPING=1");
    if (server->judging)
        judging_stop(server->judging, now);
    http_stop(server->http);
    server->http = NULL;
    ports_free(server->ports, now);
    if (server->journal)
        journal_close(server->journal, server->served ? server->sim : NULL);
    server->served = false;
    if (server->timer) {
        event_free(server->timer);
        if (server->transport)
            transport_settle(server->transport, SECOND);
        transport_free(server->transport);
        for (size_t i = 0; i < ARRAY_LEN(signals); i++)
            event_free(server->signal_events[i]);
        event_base_free(server->base);
    }
    judging_free(server->judging);
    sim_free(server->sim);
    log_stop_writer();
    unspool_stdout();
    setup_free(&server->setup);
    arena_free(&server->findings);
    buf_free(&server->line);
    free(server);
}

struct event_base *server_base(struct server *server)
{
    return server->base;
}

struct sim *server_sim(struct server *server)
{
    return server->sim;
}

struct judging *server_judging(struct server *server)
{
    return server->judging;
}

struct journal *server_journal(struct server *server)
{
    return server->journal;
}

struct ports *server_ports(struct server *server)
{
    return server->ports;
}

struct address server_mme_address(const struct server *server, uint32_t mme)
{
    struct mme_endpoint endpoint = {0};
    ports_find_endpoint(server->ports, mme, &endpoint);
    return endpoint.listen.items[0];
}

struct address server_http_address(const struct server *server)
{
    return http_address(server->http);
}

uint16_t server_udp_port(const struct server *server)
{
    return transport_udp_port(server->transport);
}
