/* Reading the fields of a packet's headers. */
#pragma once

#include "util/buf.h"

/* A number of up to four octets, the first one highest. */
static inline uint32_t wire_number(const uint8_t *at, size_t octets)
{
    uint32_t number = 0;
    while (octets--)
        number = number << 8 | *at++;
    return number;
}

static inline struct span span_after(struct span span, size_t len)
{
    return len < span.len ? (struct span){span.data + len, span.len - len} : (struct span){span.data, 0};
}
