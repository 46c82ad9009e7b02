#include "util/input.h"

#include <errno.h>
#include <fcntl.h>
#include <nettle/sha2.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "util/files.h"
#include "util/limits.h"

enum {
    CHUNK = 1 << 16,
    TELLING_OCTETS = 16, /* more than any signature at a file's start */
    GZIP_WINDOW = 16 + MAX_WBITS,
    GZIP_GRACE = 16 << 20, /* a file may unpack to this much whatever its ratio */
};

struct unpacker {
    z_stream inflater;
    bool in_member;
    uint64_t packed_octets;
    uint8_t packed[2 * CHUNK]; /* the start of a pipe may take more than one read */
};

bool problem_place(struct problem *problem, const char *name, unsigned line)
{
    enum { LONGEST_NAME = 200 }; /* leaves room for the cause */
    size_t len = strlen(name);
    const char *cut = len > LONGEST_NAME ? "..." : "";
    name += len > LONGEST_NAME ? len - LONGEST_NAME : 0;
    return line ? problem_set(problem, "%s%s:%u: %s", cut, name, line, problem->text)
                : problem_set(problem, "%s%s: %s", cut, name, problem->text);
}

void buf_drop_front(struct buf *buf, size_t len)
{
    if (len)
        memmove(buf->data, buf->data + len, buf->len -= len);
}

static size_t read_memory(struct span *memory, uint8_t *out)
{
    size_t len = memory->len < CHUNK ? memory->len : CHUNK;
    if (len) {
        memcpy(out, memory->data, len);
        *memory = (struct span){memory->data + len, memory->len - len};
    }
    return len;
}

static size_t read_source(struct input *input, uint8_t *out)
{
    if (input->source->in_memory)
        return read_memory(&input->memory, out);
    if (input->on_pause && !poll(&(struct pollfd){.fd = input->fd, .events = POLLIN}, 1, INPUT_PAUSE_MS))
        input->on_pause(input->context);
    ssize_t len = TEMP_FAILURE_RETRY(read(input->fd, out, CHUNK));
    if (len < 0)
        problem_set(&input->fault, "cannot be read: %s", strerror(errno));
    else if (input->source->digest)
        sha256_update(input->source->digest, (size_t)len, out);
    return len < 0 ? 0 : (size_t)len;
}

static size_t read_gzip(struct input *input, uint8_t *out)
{
    struct unpacker *unpacker = input->unpacker;
    z_stream *inflater = &unpacker->inflater;
    inflater->next_out = out;
    inflater->avail_out = CHUNK;
    while (inflater->avail_out && !input->fault.text[0]) {
        if (!inflater->avail_in) {
            inflater->next_in = unpacker->packed;
            inflater->avail_in = (uInt)read_source(input, unpacker->packed);
        }
        uInt before = inflater->avail_in;
        if (!before && !unpacker->in_member)
            break;
        int status = inflate(inflater, Z_NO_FLUSH);
        unpacker->packed_octets += before - inflater->avail_in;
        unpacker->in_member = status != Z_STREAM_END;
        if (status == Z_STREAM_END)
            inflateReset(inflater);
        else if (status == Z_BUF_ERROR)
            problem_set(&input->fault, "the gzip data ends early; the file was cut short");
        else if (status != Z_OK)
            problem_set(&input->fault, "the gzip data is damaged: %s", inflater->msg ? inflater->msg : "bad stream");
    }
    return CHUNK - inflater->avail_out;
}

static bool fail_too_large(const struct input *input, struct problem *problem)
{
    return problem_set(problem, "%s is limited to %u MiB", input->limits.what, (unsigned)(input->limits.octets >> 20));
}

uint64_t input_most_unpacked(uint64_t packed)
{
    return GZIP_GRACE + packed * LIMIT_GZIP_RATIO;
}

ssize_t input_read_at(const struct input *input, uint64_t offset, void *out, size_t len)
{
    if (offset >= input->size)
        return 0;
    len = len < input->size - offset ? len : (size_t)(input->size - offset);
    if (!input->source->in_memory)
        return TEMP_FAILURE_RETRY(pread(input->fd, out, len, (off_t)offset));
    memcpy(out, input->source->octets.data + offset, len);
    return (ssize_t)len;
}

void input_read(struct input *input)
{
    uint8_t *out = buf_extend(&input->octets, CHUNK);
    size_t len = input->unpacker ? read_gzip(input, out) : read_source(input, out);
    input->octets.len -= CHUNK - len;
    input->total += len;
    if (input->total > input->limits.octets)
        fail_too_large(input, &input->fault);
    else if (input->unpacker && input->total > input_most_unpacked(input->unpacker->packed_octets))
        problem_set(&input->fault,
                    "a gzip file is limited to unpacking to %d times its size; if this one is sound, unpack it first",
                    LIMIT_GZIP_RATIO);
    input->ended = !len || input->fault.text[0];
}

/* Someone who types a short line does not wait for it to be read. A pcapng file starts with a line end. */
static bool has_start(const struct buf *octets)
{
    return octets->len >= TELLING_OCTETS || (octets->len > 1 && octets->data[octets->len - 1] == '\n');
}

static bool read_start(struct input *input, struct problem *problem)
{
    struct buf *octets = &input->octets;
    while (!input->ended && !has_start(octets))
        input_read(input);
    if (octets->len >= 2 && !memcmp(octets->data, "\x1f\x8b", 2)) {
        struct unpacker *unpacker = input->unpacker = xcalloc(1, sizeof *unpacker);
        if (inflateInit2(&unpacker->inflater, GZIP_WINDOW) != Z_OK)
            return problem_set(problem, "zlib did not start");
        unpacker->inflater.next_in = memcpy(unpacker->packed, octets->data, octets->len);
        unpacker->inflater.avail_in = (uInt)octets->len;
        input->total = octets->len = 0;
        input_read(input);
    }
    return !input->fault.text[0] || octets->len || problem_set(problem, "%s", input->fault.text);
}

/* A file that is too large as it lies is refused at once, and not after minutes of reading. */
static bool open_file(struct input *input, struct problem *problem)
{
    const struct text_source *source = input->source;
    input->fd =
        source->standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(source->name, O_RDONLY | O_CLOEXEC);
    if (input->fd < 0)
        return problem_set(problem, "cannot be read: %s", strerror(errno));
    if (!source->standard_input)
        files_note_input(source->name);
    struct stat about;
    input->size = !fstat(input->fd, &about) && S_ISREG(about.st_mode) ? (uint64_t)about.st_size : 0;
    return input->size <= input->limits.octets || fail_too_large(input, problem);
}

bool input_open(struct input *input, const struct text_source *source, struct text_limits limits,
                struct problem *problem)
{
    *input = (struct input){
        .source = source, .limits = limits, .size = source->octets.len, .fd = -1, .memory = source->octets};
    if ((source->in_memory || open_file(input, problem)) && read_start(input, problem))
        return true;
    input_close(input);
    return problem_place(problem, source->name, 0);
}

void input_close(struct input *input)
{
    if (input->fd >= 0)
        close(input->fd);
    if (input->unpacker)
        inflateEnd(&input->unpacker->inflater);
    free(input->unpacker);
    buf_free(&input->octets);
}
