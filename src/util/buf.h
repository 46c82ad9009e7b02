/* Octets: a view of someone else's, and a growing buffer of our own that also builds text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "util/alloc.h"

struct span {
    const uint8_t *data;
    size_t len;
};

/* A zeroed buffer is empty. Set `len` to 0 to use it again. */
struct buf {
    uint8_t *data;
    size_t len, capacity;
};

/* Makes room for `len` more octets and a terminator, and returns where they would go. */
static inline NEVER_NULL char *buf_room(struct buf *buf, size_t len)
{
    if (UNLIKELY(!buf->data || buf->len + len >= buf->capacity))
        buf->data = xgrow(buf->data, &buf->capacity, buf->len + len + 1, 1);
    return (char *)buf->data + buf->len;
}

/* Adds `len` octets for the caller to fill, and returns the first. */
static inline NEVER_NULL uint8_t *buf_extend(struct buf *buf, size_t len)
{
    uint8_t *added = (uint8_t *)buf_room(buf, len);
    buf->len += len;
    return added;
}

static inline void buf_add(struct buf *buf, const void *data, size_t len)
{
    if (len)
        memcpy(buf_extend(buf, len), data, len);
}

static inline void buf_add_text(struct buf *buf, const char *text)
{
    buf_add(buf, text, strlen(text));
}

void buf_add_number(struct buf *buf, uint64_t number);
void buf_add_hex(struct buf *buf, struct span octets);
PRINTF_LIKE(2, 3) void buf_printf(struct buf *buf, const char *format, ...);

/* Adds the octets that `hex` spells, in either case; white space and colons may part them. On a bad or lone digit
 * returns false, with its offset in `*bad`. */
bool buf_add_unhex(struct buf *buf, const char *hex, size_t *bad);

/* The contents, terminated. Valid until the buffer next changes. */
NEVER_NULL const char *buf_text(struct buf *buf);
struct span buf_span(const struct buf *buf);
void buf_free(struct buf *buf);

bool span_equal(struct span a, struct span b);
