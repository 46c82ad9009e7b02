/* Runs of hex digits, on a line of their own or among the words of a log; and of base64. */
#pragma once

#include "util/buf.h"

#define BLANKS " \t\r\v\f"

/* A line may be wrapped in the middle of an octet, so these are counted in digits. A zeroed run is empty. */
struct digits {
    struct buf octets; /* after an odd count, the low half of the last is 0 */
    size_t count;
};

void digits_add(struct digits *digits, unsigned value);

/* Adds those of `more` from `start` up to `end`. */
void digits_add_part(struct digits *digits, const struct digits *more, size_t start, size_t end);

static inline void digits_cut(struct digits *digits, size_t count)
{
    digits->count = count;
    digits->octets.len = (count + 1) / 2;
}

/* The whole octets. */
static inline struct span digits_span(const struct digits *digits)
{
    return (struct span){digits->octets.data, digits->count / 2};
}

/* How many hex digits the text starts with. */
size_t hex_width(const char *text);

struct hex_run {
    const char *start, *end;
    const char *lone; /* the digit that has no partner, or NULL */
    bool base64;
};

/* Reads groups of digits, parted by blanks or colons, or pairs parted by dashes or commas, in place of what `digits`
 * had. It ends before a group that runs into other letters, and after one with a lone digit. With `half`, the first
 * digit completes an octet of the line before. */
struct hex_run hex_read(const char *text, bool half, struct digits *digits);

/* Reads a word of base64, or as much as makes `enough` digits, in place of what `digits` had. Returns where it ends. */
const char *base64_read(const char *text, size_t enough, struct digits *digits);

enum hex_found { FOUND_NOTHING, FOUND_OTHER_HEX, FOUND_PDU };

/* Looks through any text for hex or base64 that starts as a PDU does. */
enum hex_found hex_find(const char *text, struct digits *digits, struct hex_run *run);
