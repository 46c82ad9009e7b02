#include "http/connection.h"

#include <errno.h>
#include <string.h>

#include "http/response.h"
#include "http/websocket.h"
#include "util/clock.h"
#include "util/limits.h"
#include "util/log.h"

enum {
    PROGRESS_SECONDS = 10, /* for a request's head, and for each SMALL_OCTETS of its body */
    SMALL_OCTETS = 64 << 10,
    LINGER_SECONDS = 5,
};

enum phase {
    PHASE_IDLE,
    PHASE_READING,
    PHASE_WORKING, /* another thread has the call */
    PHASE_WRITING,
    PHASE_LINGERING, /* closing with input unread would reset the connection, and could lose the reply */
};

struct connection {
    struct job job;
    struct call *call;
    atomic_bool gone; /* the socket has closed */

    /* The rest is the web thread's alone. */
    struct web *web;
    struct lws *wsi;
    struct lws_dll2 listed;
    lws_sorted_usec_list_t timer;
    enum phase phase;
    bool unanswered; /* its call is among the web's */
    struct buf in, out;
    size_t sent, held;
    size_t body_when_timed;
    enum response_end end;
};

static void on_timeout(lws_sorted_usec_list_t *timer);

/* 0 for none. */
static void set_timeout(struct connection *connection, int seconds)
{
    lws_sul_cancel(&connection->timer);
    if (seconds)
        lws_sul_schedule(connection->web->context, 0, &connection->timer, on_timeout, seconds * LWS_US_PER_SEC);
}

/* It may be freed by the time that this returns. */
static void close_now(struct connection *connection)
{
    lws_set_timeout(connection->wsi, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
}

/* Small bodies and replies always have room, so a few greedy clients cannot lock out the rest. */
static bool hold(struct connection *connection, size_t octets)
{
    connection->web->api.held += octets - connection->held;
    size_t total = connection->web->api.held;
    connection->held = octets;
    return octets <= SMALL_OCTETS || total == octets || total <= LIMIT_HTTP_HELD_OCTETS;
}

static void set_no_room(struct problem *problem)
{
    problem_set(problem, "the large bodies and replies under way have reached the limit of %d MiB; try again",
                LIMIT_HTTP_HELD_OCTETS >> 20);
}

static void refuse_for_room(struct call *call)
{
    set_no_room(&call->problem);
    reply_problem(call, 503);
}

static void end_call(struct connection *connection)
{
    call_free(connection->call);
    connection->call = NULL;
    connection->web->unanswered -= connection->unanswered;
    connection->unanswered = false;
    connection->end = RESPONSE_KEEP;
    hold(connection, 0);
}

static void free_connection(struct connection *connection)
{
    end_call(connection);
    buf_free(&connection->in);
    buf_free(&connection->out);
    free(connection);
}

static void count_reply(const struct call *call)
{
    call->api->replies[call->reply.status / 100 - 1]++;
    const struct buf *target = &call->request.target;
    log_debug("http: %s %.*s: %d", call->request.method, (int)target->len, target->len ? (char *)target->data : "",
              call->reply.status);
}

static void begin_reply(struct connection *connection)
{
    struct call *call = connection->call;
    buf_free(&call->request.body);
    call_render(call);
    /* Any other method has had its effect, and an error must mean that there was none. */
    if (!hold(connection, call->reply.body.len) && !strcmp(call->request.method, "GET")) {
        refuse_for_room(call);
        call_render(call);
    }
    count_reply(call);
    connection->end = response_begin(call, clock_now(), &connection->out);
}

static void continue_reply(struct connection *connection)
{
    struct call *call = connection->call;
    if (!call->reply.broken && !hold(connection, call->reply.body.len)) {
        call->reply.broken = true;
        set_no_room(&call->problem);
    }
    if (call->reply.broken)
        log_warning("an export or a report is cut short: %s", problem_describe(&call->problem));
    connection->end = response_continue(call, &connection->out);
}

static void send_reply(struct connection *connection)
{
    if (connection->end == RESPONSE_MORE)
        continue_reply(connection);
    else
        begin_reply(connection);
    buf_free(&connection->call->reply.body);
    hold(connection, connection->out.len);
    connection->phase = PHASE_WRITING;
    set_timeout(connection, WEB_STALL_SECONDS);
    lws_callback_on_writable(connection->wsi);
}

static enum place step(struct job *job)
{
    struct connection *connection = (struct connection *)job;
    /* A change that has been asked for in full is made, whether or not the client stays for the reply. */
    bool only_reads = !strcmp(connection->call->request.method, "GET") || connection->call->steps;
    if (connection->gone && only_reads && !connection->call->parsed_apart)
        return PLACE_WEB;
    call_step(connection->call);
    return connection->call->place;
}

static bool is_due(struct job *job)
{
    const struct connection *connection = (struct connection *)job;
    return connection->gone || call_is_due(connection->call, clock_now());
}

static void finish(struct job *job)
{
    struct connection *connection = (struct connection *)job;
    if (connection->gone)
        free_connection(connection);
    else
        send_reply(connection);
}

static void send_away(struct connection *connection)
{
    connection->phase = PHASE_WORKING;
    connection->web->unanswered += !connection->unanswered;
    connection->unanswered = true;
    set_timeout(connection, 0);
    workers_send(connection->web->workers, &connection->job, connection->call->place);
}

static void begin_call(struct connection *connection)
{
    connection->call = call_new(&connection->web->api);
    connection->phase = PHASE_READING;
    connection->body_when_timed = 0;
    set_timeout(connection, PROGRESS_SECONDS);
    lws_dll2_remove(&connection->listed);
    lws_dll2_add_tail(&connection->listed, &connection->web->connections);
}

static void await_more(struct connection *connection)
{
    struct call *call = connection->call;
    if (call->wants_continue) {
        call->wants_continue = false;
        buf_add_text(&connection->out, "HTTP/1.1 100 Continue\r\n\r\n");
        lws_callback_on_writable(connection->wsi);
    }
    if (call->request.body.len >= connection->body_when_timed + SMALL_OCTETS) {
        connection->body_when_timed = call->request.body.len;
        set_timeout(connection, PROGRESS_SECONDS);
    }
}

/* This and the handlers that follow return false to close the connection. */
static bool take_input(struct connection *connection)
{
    struct buf *in = &connection->in;
    if (connection->phase == PHASE_IDLE && in->len)
        begin_call(connection);
    if (connection->phase != PHASE_READING)
        return true;

    struct call *call = connection->call;
    struct span input = buf_span(in);
    bool taken = call_take(call, &input);
    memmove(in->data, input.data, input.len);
    in->len = input.len;
    if (!in->len)
        buf_free(in);

    if (!hold(connection, call->request.body.len) && !taken) {
        refuse_for_room(call);
        send_reply(connection);
    } else if (!taken) {
        await_more(connection);
    } else if (call->reply.status == 101) {
        count_reply(call);
        websockets_admit(connection->web->websockets, lws_get_socket_fd(connection->wsi),
                         request_header(&call->request, HEADER_WEBSOCKET_KEY));
        return false;
    } else if (call->place == PLACE_WEB) {
        send_reply(connection);
    } else {
        send_away(connection);
    }
    return true;
}

/* Reading goes on during a call, to notice a client that leaves, until too many requests are lined up behind it. */
static void pace_input(struct connection *connection)
{
    lws_rx_flow_control(connection->wsi, connection->in.len < SMALL_OCTETS);
}

static bool on_input(struct connection *connection, const void *octets, size_t len)
{
    if (connection->phase == PHASE_LINGERING)
        return true;
    buf_add(&connection->in, octets, len);
    bool stays = take_input(connection);
    pace_input(connection);
    return stays;
}

static bool on_written(struct connection *connection)
{
    if (connection->end == RESPONSE_MORE) {
        connection->call->place = PLACE_READER;
        send_away(connection);
        return true;
    }
    bool closing = connection->end == RESPONSE_CLOSE;
    end_call(connection);
    connection->phase = closing ? PHASE_LINGERING : PHASE_IDLE;
    set_timeout(connection, closing ? LINGER_SECONDS : 0);
    if (closing) {
        buf_free(&connection->in);
        shutdown(lws_get_socket_fd(connection->wsi), SHUT_WR);
    }
    return on_input(connection, NULL, 0);
}

/* lws_write would keep a copy of what the socket does not take, and stop noticing input meanwhile. */
static bool on_writable(struct connection *connection)
{
    struct buf *out = &connection->out;
    bool replying = connection->phase == PHASE_WRITING;
    if (connection->sent < out->len) {
        ssize_t taken = send(lws_get_socket_fd(connection->wsi), out->data + connection->sent,
                             out->len - connection->sent, MSG_NOSIGNAL);
        if (taken < 0 && errno != EAGAIN && errno != EINTR)
            return false;
        connection->sent += taken > 0 ? (size_t)taken : 0;
        if (taken > 0 && replying)
            set_timeout(connection, WEB_STALL_SECONDS);
    }
    if (connection->sent < out->len) {
        lws_callback_on_writable(connection->wsi);
        return true;
    }
    buf_free(out);
    connection->sent = 0;
    return !replying || on_written(connection);
}

static void on_timeout(lws_sorted_usec_list_t *timer)
{
    struct connection *connection = lws_container_of(timer, struct connection, timer);
    if (connection->phase != PHASE_READING) {
        close_now(connection);
        return;
    }
    reply_error(connection->call, 408, "the request came too slowly: its head, and each %d KiB of its body, have %d s",
                SMALL_OCTETS >> 10, PROGRESS_SECONDS);
    send_reply(connection);
}

static void on_close(struct connection *connection)
{
    set_timeout(connection, 0);
    lws_dll2_remove(&connection->listed);
    connection->web->api.connections--;
    connection->gone = true;
    if (connection->phase != PHASE_WORKING)
        free_connection(connection);
}

static struct connection *new_connection(struct lws *wsi)
{
    struct connection *connection = xcalloc(1, sizeof *connection);
    connection->job = (struct job){.step = step, .is_due = is_due, .finish = finish};
    connection->web = web_of(wsi);
    connection->wsi = wsi;
    connection->end = RESPONSE_KEEP;
    connection->web->api.connections++;
    lws_dll2_add_tail(&connection->listed, &connection->web->connections);
    return connection;
}

static int on_connection(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in, size_t len)
{
    (void)user;
    switch (reason) {
    case LWS_CALLBACK_RAW_ADOPT:
        lws_set_opaque_user_data(wsi, new_connection(wsi));
        return 0;
    case LWS_CALLBACK_RAW_RX:
        return on_input(lws_get_opaque_user_data(wsi), in, len) ? 0 : -1;
    case LWS_CALLBACK_RAW_WRITEABLE:
        return on_writable(lws_get_opaque_user_data(wsi)) ? 0 : -1;
    case LWS_CALLBACK_RAW_CLOSE:
        if (lws_get_opaque_user_data(wsi))
            on_close(lws_get_opaque_user_data(wsi));
        return 0;
    default:
        return 0;
    }
}

const struct lws_protocols connection_protocol = {.name = "connection", .callback = on_connection};

bool connections_make_room(struct web *web)
{
    if (web->connections.count < LIMIT_HTTP_CONNECTIONS)
        return true;
    for (struct lws_dll2 *at = web->connections.head; at; at = at->next) {
        struct connection *connection = lws_container_of(at, struct connection, listed);
        if (connection->phase != PHASE_WORKING && connection->phase != PHASE_WRITING) {
            close_now(connection);
            return true;
        }
    }
    return false;
}
