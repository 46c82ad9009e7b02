#include "trace/hex.h"

#include <ctype.h>

#include "trace/outline.h"
#include "util/text.h"

/* Enough digits to tell a PDU's start; and the fewest that are believed where a line is wrapped before that. */
enum { TELLING_DIGITS = 2 * OUTLINE_TELLING_OCTETS, FEWEST_DIGITS = 16 };

void digits_add(struct digits *digits, unsigned value)
{
    if (digits->count++ % 2)
        digits->octets.data[digits->octets.len - 1] |= value;
    else
        *buf_extend(&digits->octets, 1) = (uint8_t)(value << 4);
}

void digits_add_part(struct digits *digits, const struct digits *more, size_t start, size_t end)
{
    for (size_t i = start; i < end; i++)
        digits_add(digits, more->octets.data[i / 2] >> (i % 2 ? 0 : 4) & 0xf);
}

size_t hex_width(const char *text)
{
    size_t width = 0;
    while (isxdigit((uint8_t)text[width]))
        width++;
    return width;
}

/* "0x", or the x of PostgreSQL's "\x", which stands once before all the digits. */
static const char *after_prefix(const char *text)
{
    if (text[0] == 'x' && hex_width(text + 1) >= FEWEST_DIGITS)
        return text + 1;
    return text[0] == '0' && (text[1] | 0x20) == 'x' ? text + 2 : text;
}

static const char *next_group(const char *end, size_t width)
{
    bool between_pairs = width == 2 && (*end == '-' || *end == ',');
    const char *next = end + between_pairs + strspn(end + between_pairs, BLANKS ":");
    return between_pairs && !(isxdigit((uint8_t)next[0]) && isxdigit((uint8_t)next[1]) && !isalnum((uint8_t)next[2]))
               ? end
               : next;
}

#define UNTIL_WHOLE (SIZE_MAX - 1)

/* It stops at the end of a group, once it has `enough` digits; or with UNTIL_WHOLE, a whole PDU. */
static struct hex_run read_groups(const char *text, bool half, size_t enough, struct digits *digits)
{
    struct hex_run run = {.start = text, .end = text};
    size_t size = 0; /* it is worked out again only once that many octets are there */
    digits_cut(digits, 0);
    for (const char *at = after_prefix(text); !run.lone && digits->count < enough;) {
        size_t width = hex_width(at);
        if (!width || isalpha((uint8_t)at[width]))
            break;
        for (size_t i = 0; i < width; i++)
            digits_add(digits, (unsigned)text_hex_digit(at[i]));
        run.end = at + width;
        if ((digits->count + half) % 2)
            run.lone = run.end - 1;
        struct span octets = digits_span(digits);
        if (enough == UNTIL_WHOLE && octets.len >= size) {
            size = outline_size(octets);
            if (size && size == octets.len)
                break;
            size = size && size < octets.len ? SIZE_MAX : size;
        }
        at = next_group(run.end, width);
    }
    return run;
}

struct hex_run hex_read(const char *text, bool half, struct digits *digits)
{
    return read_groups(text, half, SIZE_MAX, digits);
}

static bool has_words(const char *text)
{
    while (*text && !isalnum((uint8_t)*text))
        text++;
    return *text;
}

/* A number after a PDU, as in "... 40 10 19 octets", is no part of it. Octets that are left over at the line's end are.
 */
static struct hex_run read_among_words(const char *text, struct digits *digits)
{
    enum { LONGEST_LEFTOVER = 4096 };
    struct hex_run run = read_groups(text, false, UNTIL_WHOLE, digits);
    if (run.lone)
        return has_words(run.end) ? read_groups(text, false, digits->count - 1, digits) : run;
    bool one_group = hex_width(after_prefix(text)) == digits->count;
    if (one_group || strnlen(run.end, LONGEST_LEFTOVER) == LONGEST_LEFTOVER)
        return run;
    run = hex_read(text, false, digits);
    return run.lone || has_words(run.end) ? read_groups(text, false, UNTIL_WHOLE, digits) : run;
}

const char *base64_read(const char *text, size_t enough, struct digits *digits)
{
    static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    unsigned bits = 0, held = 0;
    digits_cut(digits, 0);
    for (const char *letter; *text && digits->count < enough && (letter = strchr(alphabet, *text)); text++) {
        bits = (bits << 6 | (unsigned)(letter - alphabet)) & 0xfff;
        for (held += 6; held >= 4; held -= 4)
            digits_add(digits, bits >> (held - 4) & 0xf);
    }
    digits_cut(digits, digits->count - digits->count % 2);
    return text;
}

/* Only the start of each word is read until it shows a PDU, so that the time does not grow as the line's square. */
enum hex_found hex_find(const char *text, struct digits *digits, struct hex_run *run)
{
    enum hex_found found = FOUND_NOTHING;
    bool in_base64 = false;
    for (const char *at = text; *at; at++) {
        in_base64 &= isalnum((uint8_t)*at) || *at == '+' || *at == '/';
        if (!isalnum((uint8_t)*at) || (at > text && isalnum((uint8_t)at[-1])))
            continue;
        *run = read_groups(at, false, TELLING_DIGITS, digits);
        if (outline_starts(digits_span(digits)) ||
            (digits->count >= FEWEST_DIGITS && outline_may_start(digits_span(digits)) && !has_words(run->end))) {
            *run = read_among_words(at, digits);
            return FOUND_PDU;
        }
        if (digits->count >= TELLING_DIGITS)
            found = FOUND_OTHER_HEX;
        if (in_base64)
            continue;
        in_base64 = true;
        base64_read(at, TELLING_DIGITS, digits);
        if (outline_starts(digits_span(digits))) {
            *run = (struct hex_run){.start = at, .end = base64_read(at, SIZE_MAX, digits), .base64 = true};
            return FOUND_PDU;
        }
    }
    return found;
}
