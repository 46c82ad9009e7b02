#include "driver/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cbe/cbe.h"
#include "driver/follower.h"
#include "driver/plain_text.h"
#include "util/clock.h"
#include "util/text.h"
#include "util/timer.h"

/* The MMEs wait while lines are matched, so after this long the event loop gets its turn. */
#define LONGEST_BURST MILLISECOND

/* A command's output closes just before it ends, and how it ended says more. */
#define TIME_TO_END (100 * MILLISECOND)

struct stream {
    struct stream_host host;
    const struct redaction *redaction;
    struct event *readable, *resume; /* the first is NULL if it never started */
    struct child *child;
    struct follower *follower;
    char *path;
    int error; /* the follower's, as last told */
    enum stream_state state;
    sim_time closed; /* when its output did, or 0 */
    bool ended;
    bool calling, released; /* its host is being called; and has let it go, so it is freed once that returns */
    char how[48];           /* the command ended */

    uint8_t data[4096];
    size_t used, held; /* of `data` */
    struct plain_lines lines;
    struct buf last;
};

static void end_line(struct stream *stream)
{
    struct buf text = {0};
    const char *flaw = plain_lines_take(&stream->lines, &text);
    if (text.len && !stream->released) {
        stream->last.len = 0;
        redaction_apply(stream->redaction, buf_text(&text), &stream->last);
        stream->host.line(stream->host.context, buf_text(&stream->last), flaw);
    }
    buf_free(&text);
}

static void tell(struct stream *stream, enum stream_state state, const char *why)
{
    stream->state = state;
    if (!stream->released)
        stream->host.state(stream->host.context, state, state == STREAM_OPEN ? NULL : why);
}

static void tell_of_file(struct stream *stream)
{
    struct problem why;
    bool skipped = follower_has_skipped(stream->follower);
    int error = follower_error(stream->follower);
    if (skipped) {
        problem_set(&why, "%s grows faster than it can be read, so lines were skipped", stream->path);
        tell(stream, STREAM_LOST, why.text);
    }
    if (skipped || error != stream->error) {
        problem_set(&why, "%s cannot be read: %s", stream->path, strerror(error));
        stream->error = error;
        tell(stream, !error ? STREAM_OPEN : error == ENOENT ? STREAM_ABSENT : STREAM_LOST, why.text);
    }
}

/* Once all that it has written is read. */
static void tell_of_command(struct stream *stream)
{
    if (stream->state == STREAM_ENDED || (!stream->ended && (!stream->closed || stream->state == STREAM_CLOSED)))
        return;
    end_line(stream);
    event_del(stream->readable);
    if (!stream->ended && clock_now() < stream->closed + TIME_TO_END) {
        timer_set(stream->resume, TIME_TO_END);
        return;
    }
    struct problem why;
    struct buf last = {0};
    text_add_start(&last, buf_text(&stream->last), KEPT_CHARACTERS / 20);
    problem_set(&why, "its command %s%s%s", stream->ended ? stream->how : "has closed its output",
                last.len ? ", after: " : "", buf_text(&last));
    buf_free(&last);
    tell(stream, stream->ended ? STREAM_ENDED : STREAM_CLOSED, why.text);
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct stream *stream = context;
    ssize_t got = 1;
    stream->calling = true;
    if (stream->used == stream->held) {
        got = read(event_get_fd(stream->readable), stream->data, sizeof stream->data);
        stream->used = 0;
        stream->held = got > 0 ? (size_t)got : 0;
    }
    if (!got && !stream->closed)
        stream->closed = clock_now();
    for (sim_time end = clock_now() + LONGEST_BURST; stream->used < stream->held;) {
        if (!plain_lines_add(&stream->lines, stream->data[stream->used++]))
            continue;
        end_line(stream);
        if (clock_now() > end || stream->released)
            break;
    }
    if (stream->used < stream->held || (stream->ended && got > 0))
        timer_set(stream->resume, 0);
    if (stream->follower)
        tell_of_file(stream);
    else if (got <= 0)
        tell_of_command(stream);
    stream->host.changed(stream->host.context);
    stream->calling = false;
    if (stream->released)
        stream_free(stream, 0);
}

static void on_ended(void *context, const char *how)
{
    struct stream *stream = context;
    snprintf(stream->how, sizeof stream->how, "%s", how ? how : "has ended");
    stream->ended = true;
    timer_set(stream->resume, 0);
}

/* `ends` is a pipe or a pair of sockets, if `made`. */
static struct stream *stream_new(struct event_base *base, bool made, const int ends[2],
                                 const struct redaction *redaction, const struct stream_host *host,
                                 struct problem *problem)
{
    if (!made)
        problem_set(problem, "it cannot be read: %s", strerror(errno));
    struct stream *stream = xmalloc(sizeof *stream);
    *stream = (struct stream){.host = *host, .redaction = redaction, .resume = evtimer_new(base, on_readable, stream)};
    if (made) {
        evutil_make_socket_nonblocking(ends[0]);
        stream->readable = event_new(base, ends[0], EV_READ | EV_PERSIST, on_readable, stream);
        event_add(stream->readable, NULL);
    }
    return stream;
}

static struct stream *started(struct stream *stream, const struct problem *problem)
{
    tell(stream, stream->child || stream->follower ? STREAM_OPEN : STREAM_ENDED, problem->text);
    return stream;
}

struct stream *stream_of_command(struct event_base *base, struct children *children, struct child_options options,
                                 const struct redaction *redaction, const struct stream_host *host)
{
    int ends[2];
    struct problem problem;
    struct stream *stream = stream_new(base, !pipe2(ends, O_CLOEXEC), ends, redaction, host, &problem);
    if (stream->readable) {
        options.input = -1;
        options.output = options.errors = ends[1];
        options.ended = on_ended;
        options.context = stream;
        stream->child = child_start(children, &options, &problem);
        close(ends[1]);
    }
    return started(stream, &problem);
}

struct stream *stream_of_file(struct event_base *base, const char *path, const struct redaction *redaction,
                              const struct stream_host *host)
{
    int ends[2];
    struct problem problem;
    struct stream *stream =
        stream_new(base, !socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends), ends, redaction, host, &problem);
    stream->path = xstrdup(path);
    if (stream->readable)
        stream->follower = follower_start(path, ends[1], &problem);
    return started(stream, &problem);
}

enum stream_state stream_state(const struct stream *stream)
{
    return stream->state;
}

void stream_free(struct stream *stream, int signal)
{
    if (!stream)
        return;
    child_release(stream->child, signal);
    stream->child = NULL;
    stream->released = true;
    if (stream->calling)
        return;
    event_free(stream->resume);
    if (stream->readable) {
        int fd = event_get_fd(stream->readable);
        event_free(stream->readable);
        close(fd);
    }
    follower_stop(stream->follower);
    plain_lines_free(&stream->lines);
    buf_free(&stream->last);
    free(stream->path);
    free(stream);
}
