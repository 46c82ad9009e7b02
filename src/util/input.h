/* The octets of a file, of standard input or of memory, a piece at a time, and unpacked if they are gzip. */
#pragma once

#include <sys/types.h>

#include "util/buf.h"
#include "util/problem.h"

/* A file at `name`; or what stands for it: `octets` with `in_memory`, or standard input. */
struct text_source {
    const char *name;
    bool in_memory;
    struct span octets;
    const char *encoding; /* a name that iconv knows, for a file with no byte-order mark; NULL to tell from the text */
    const char *encoding_key; /* where the user can give `encoding`, if anywhere */
    bool standard_input;
    bool quiet;                /* it will be read again, and a guess is told then */
    struct sha256_ctx *digest; /* of a file as it lies; or NULL */
};

struct text_limits {
    const char *what; /* "a profile" */
    size_t line_octets;
    uint64_t octets; /* once unpacked; whole MiB */
};

/* A pipe that gives nothing for this long has paused. */
enum { INPUT_PAUSE_MS = 100 };

struct input {
    const struct text_source *source;
    struct text_limits limits;
    struct buf octets;    /* read, and not yet dropped */
    bool ended;           /* nothing more will be added */
    uint64_t size;        /* of a regular file or of memory, as it lies; else 0 */
    struct problem fault; /* why it ended early, with no place; or empty */

    /* If set, it is called when a pipe pauses, before the wait goes on. */
    void (*on_pause)(void *context);
    void *context;

    int fd;
    struct span memory;
    struct unpacker *unpacker;
    uint64_t total;
};

/* Reads enough of the start to tell what kind of file it is. The source must outlive the input. Fails with
 * "name: cause", and then there is nothing to close. */
bool input_open(struct input *input, const struct text_source *source, struct text_limits limits,
                struct problem *problem);

/* Adds to `octets`, or sets `ended`. From a pipe it takes what has come, and does not wait for more. */
void input_read(struct input *input);

/* Up to `len` octets at `offset`, as they lie, of an input that has a size. Returns how many; or -1, with errno. */
ssize_t input_read_at(const struct input *input, uint64_t offset, void *out, size_t len);

/* What so many packed octets are allowed to unpack to. */
uint64_t input_most_unpacked(uint64_t packed);

void input_close(struct input *input);

/* Removes that many octets from the buffer's start. */
void buf_drop_front(struct buf *buf, size_t len);

/* Puts "name:line: ", or "name: " for line 0, before the problem's text. Returns false. */
bool problem_place(struct problem *problem, const char *name, unsigned line);
