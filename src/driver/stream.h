/* The lines that a command prints, or that are added to a file, read on the event loop a little at a time. */
#pragma once

#include "driver/child.h"
#include "driver/redaction.h"

enum stream_state {
    STREAM_OPEN,
    STREAM_ABSENT, /* its file is not there; no line is lost, since it is read from its start once it is */
    STREAM_LOST,   /* lines may be lost */
    STREAM_CLOSED, /* its command goes on, but has closed its output */
    STREAM_ENDED,
};

struct stream_host {
    void *context;

    /* A line that is not empty: UTF-8, without secrets. `flaw` is why some of it could not be read, or NULL. */
    void (*line)(void *context, const char *line, const char *flaw);

    /* At the start, and at each change. `why` is NULL for STREAM_OPEN. */
    void (*state)(void *context, enum stream_state state, const char *why);

    /* After each burst of the other two. */
    void (*changed)(void *context);
};

struct stream;

/* Each starts at once, and tells through `state` if it cannot. Of the options it reads the command, the folder and the
 * variables. The redaction is borrowed. */
struct stream *stream_of_command(struct event_base *base, struct children *children, struct child_options options,
                                 const struct redaction *redaction, const struct stream_host *host);
struct stream *stream_of_file(struct event_base *base, const char *path, const struct redaction *redaction,
                              const struct stream_host *host);

/* As it was last told. */
enum stream_state stream_state(const struct stream *stream);

/* `signal` is as for child_release. Takes NULL. The host may call it from `line` and `changed`. */
void stream_free(struct stream *stream, int signal);
