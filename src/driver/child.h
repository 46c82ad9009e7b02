/* Shell commands, each in a process group of its own, watched from the event loop. Nothing here blocks but
 * children_free. */
#pragma once

#include <event2/event.h>
#include <jansson.h>

#include "util/duration.h"
#include "util/problem.h"

struct children;
struct child;

struct child_options {
    const char *command;
    const char *folder;        /* or NULL for ours */
    json_t *variables;         /* an object of texts, laid over our environment */
    int input, output, errors; /* descriptors, which stay the caller's; -1 for /dev/null */

    /* The shell has ended. `how` is NULL for status 0, or as "exited with status 1". */
    void (*ended)(void *context, const char *how);
    void *context;
};

struct children *children_new(struct event_base *base);

/* Stops every child's process group, and waits two seconds at most before it kills what is left. Takes NULL. */
void children_free(struct children *children);

/* The child lasts until child_release, even if it has ended. NULL if it cannot be started. */
struct child *child_start(struct children *children, const struct child_options *options, struct problem *problem);

/* Calls back no more. `signal`, unless it is 0, goes to the whole group; but SIGTERM only from children_free,
 * which sees that it is heeded. Takes NULL. */
void child_release(struct child *child, int signal);
