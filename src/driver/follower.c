#include "driver/follower.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/limits.h"
#include "util/thread.h"

enum { PAUSE_MS = 10, PAUSES_FOR_A_COPY = 20, LANDMARK_OCTETS = 1024 };

struct follower {
    char *path;
    int out, file;
    atomic_int error;
    atomic_bool skipped;
    pthread_t thread;

    /* How far it has read, and the octets before that place. A file that has them there is the same log. */
    off_t place;
    char landmark[LANDMARK_OCTETS];
    size_t landmark_len;

    off_t short_size; /* of a file that does not reach the place, at the last look */
    int pauses;       /* for which that file has been growing */
    bool mid_line;    /* the rest of this line is passed over */
};

/* False once nobody is listening. */
static bool pass_on(const struct follower *follower, const char *data, size_t len)
{
    for (ssize_t sent; len; data += sent, len -= (size_t)sent)
        if ((sent = send(follower->out, data, len, MSG_NOSIGNAL)) < 0)
            return false;
    return true;
}

static void set_error(struct follower *follower, int error)
{
    if (atomic_exchange(&follower->error, error) != error)
        pass_on(follower, "\n", 1);
}

static void move_to(struct follower *follower, off_t place)
{
    size_t len = place < LANDMARK_OCTETS ? (size_t)place : LANDMARK_OCTETS;
    ssize_t got = pread(follower->file, follower->landmark, len, place - (off_t)len);
    follower->place = place;
    follower->landmark_len = got == (ssize_t)len ? len : 0;
    follower->pauses = 0;
}

/* Turns to the file that now has the name. A CBC goes on writing to a rotated file until it is told, so an empty one
 * does not yet take the place of the old. */
static void look_for_file(struct follower *follower)
{
    struct stat named, held;
    int error = stat(follower->path, &named) ? errno : S_ISDIR(named.st_mode) ? EISDIR : 0;
    bool stays =
        !error && follower->file >= 0 && !fstat(follower->file, &held) &&
        ((named.st_ino == held.st_ino && named.st_dev == held.st_dev) || (S_ISREG(named.st_mode) && !named.st_size));
    int file = error || stays ? -1 : open(follower->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (file >= 0) {
        if (follower->file >= 0)
            close(follower->file);
        follower->file = file;
    }
    set_error(follower, error || stays || file >= 0 ? error : errno);
}

static bool is_hole(const struct follower *follower, off_t place)
{
    char octets[LANDMARK_OCTETS];
    return pread(follower->file, octets, sizeof octets, place) == sizeof octets && !octets[0] &&
           !memcmp(octets, octets + 1, sizeof octets - 1);
}

/* Reads the landmark and what follows it at one go, so that a file that is cut meanwhile cannot deceive. Returns how
 * much is new, which is at the start of `data`; or -1. */
static ssize_t read_regular(struct follower *follower, off_t size, char *data, size_t room)
{
    size_t len = follower->landmark_len;
    ssize_t got = pread(follower->file, data, room, follower->place - (off_t)len);
    if (got < 0)
        return -1;
    if ((size_t)got < len || size < follower->place || memcmp(data, follower->landmark, len) != 0) {
        /* It may be a copy that is still being written, whose old lines must not count again. */
        bool growing = size < follower->place && (!follower->pauses || size != follower->short_size);
        follower->short_size = size;
        if (!size || (growing && follower->pauses++ < PAUSES_FOR_A_COPY))
            return 0;
        move_to(follower, 0);
    } else if (size - follower->place > LIMIT_BACKLOG_OCTETS) {
        /* A writer keeps its place in a file that is cut, so all before its next line is zeros. */
        off_t within_reach = size - LIMIT_BACKLOG_OCTETS / 2;
        bool hole = is_hole(follower, follower->place) && is_hole(follower, within_reach);
        move_to(follower, hole ? within_reach : size);
        if (hole)
            return 0;
        follower->skipped = true;
    } else {
        follower->pauses = 0;
        follower->landmark_len = got < LANDMARK_OCTETS ? (size_t)got : LANDMARK_OCTETS;
        memcpy(follower->landmark, data + got - follower->landmark_len, follower->landmark_len);
        got -= (ssize_t)len;
        follower->place += got;
        const char *start = follower->mid_line ? memchr(data + len, '\n', (size_t)got) : data + len;
        follower->mid_line = !start;
        got = start ? data + len + got - start : 0;
        memmove(data, start ? start : data, (size_t)got);
        return got;
    }
    follower->mid_line = follower->landmark_len && follower->landmark[follower->landmark_len - 1] != '\n';
    *data = '\n';
    return 1;
}

static void *follow(void *context)
{
    struct follower *follower = context;
    for (;;) {
        char data[LANDMARK_OCTETS + (16 << 10)];
        struct stat held;
        ssize_t got = follower->file < 0 || fstat(follower->file, &held) ? 0
                      : S_ISREG(held.st_mode) ? read_regular(follower, held.st_size, data, sizeof data)
                                              : read(follower->file, data, sizeof data);
        if (got < 0 && errno != EAGAIN)
            set_error(follower, errno);
        else if (got <= 0)
            look_for_file(follower);
        if (got > 0 ? !pass_on(follower, data, (size_t)got)
                    : poll(&(struct pollfd){.fd = follower->out, .events = POLLIN}, 1, PAUSE_MS) > 0)
            return NULL;
    }
}

static void follower_free(struct follower *follower)
{
    if (follower->file >= 0)
        close(follower->file);
    close(follower->out);
    free(follower->path);
    free(follower);
}

struct follower *follower_start(const char *path, int out, struct problem *problem)
{
    struct follower *follower = xmalloc(sizeof *follower);
    *follower = (struct follower){.path = xstrdup(path), .out = out, .file = -1};
    look_for_file(follower);
    struct stat held;
    if (follower->file >= 0 && !fstat(follower->file, &held))
        move_to(follower, held.st_size);
    if (thread_start(&follower->thread, "follow", follow, follower, problem))
        return follower;
    follower_free(follower);
    return NULL;
}

int follower_error(const struct follower *follower)
{
    return follower->error;
}

bool follower_has_skipped(struct follower *follower)
{
    return atomic_exchange(&follower->skipped, false);
}

void follower_stop(struct follower *follower)
{
    if (!follower)
        return;
    pthread_join(follower->thread, NULL);
    follower_free(follower);
}
