#include "util/buf.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/text.h"

void buf_add_number(struct buf *buf, uint64_t number)
{
    char digits[20];
    size_t first = sizeof digits;
    do {
        digits[--first] = (char)('0' + number % 10);
        number /= 10;
    } while (number);
    buf_add(buf, digits + first, sizeof digits - first);
}

void buf_add_hex(struct buf *buf, struct span octets)
{
    static const char digits[] = "0123456789abcdef";
    uint8_t *out = buf_extend(buf, octets.len * 2);
    for (size_t i = 0; i < octets.len; i++) {
        *out++ = digits[octets.data[i] >> 4];
        *out++ = digits[octets.data[i] & 15];
    }
}

void buf_printf(struct buf *buf, const char *format, ...)
{
    for (size_t needed = 127;;) {
        char *out = buf_room(buf, needed);
        size_t room = buf->capacity - buf->len;
        va_list args;
        va_start(args, format);
        int len = vsnprintf(out, room, format, args);
        va_end(args);
        needed = len < 0 ? 0 : (size_t)len;
        if (needed < room) {
            buf->len += needed;
            return;
        }
    }
}

bool buf_add_unhex(struct buf *buf, const char *hex, size_t *bad)
{
    for (const char *at = hex; *at; at++) {
        if (isspace((unsigned char)*at) || *at == ':')
            continue;
        int high = text_hex_digit(at[0]);
        int low = high < 0 ? -1 : text_hex_digit(at[1]);
        if (low < 0) {
            *bad = (size_t)(at - hex) + (high >= 0 && isgraph((unsigned char)at[1]));
            return false;
        }
        *buf_extend(buf, 1) = (uint8_t)(high << 4 | low);
        at++;
    }
    return true;
}

const char *buf_text(struct buf *buf)
{
    *buf_room(buf, 0) = '\0';
    return (const char *)buf->data;
}

struct span buf_span(const struct buf *buf)
{
    return (struct span){buf->data, buf->len};
}

void buf_free(struct buf *buf)
{
    free(buf->data);
    *buf = (struct buf){0};
}

bool span_equal(struct span a, struct span b)
{
    return a.len == b.len && (!a.len || !memcmp(a.data, b.data, a.len));
}
