#include "driver/plain_text.h"

#include <ctype.h>

#include "util/limits.h"
#include "util/text.h"

enum { BYTE_ORDER_MARK = 0xfeff, REPLACEMENT = 0xfffd, ESC = 0x1b };

#define OTHER_ENCODING "a line is in neither UTF-8 nor UTF-16"

static bool is_line_end(uint32_t letter)
{
    return letter == '\n' || letter == '\r';
}

static bool is_ascii_text(uint8_t octet)
{
    return (octet >= ' ' && octet <= '~') || octet == '\t' || octet == ESC;
}

static size_t span_of(const char *at, char low, char high)
{
    size_t len = 0;
    while (at[len] >= low && at[len] <= high)
        len++;
    return len;
}

/* The length of a sequence of ECMA-48, such as one that sets a colour, erases the line or names the window; or 0. */
static size_t sequence_length(const char *at)
{
    if (at[0] != ESC)
        return 0;
    if (at[1] == ']') {
        size_t len = 2 + strcspn(at + 2, "\a\033\r\n");
        return at[len] == '\a' ? len + 1 : at[len] == ESC && at[len + 1] == '\\' ? len + 2 : 0;
    }
    size_t len = at[1] == '[' ? 2 + span_of(at + 2, '0', '?') : 1;
    len += span_of(at + len, ' ', '/');
    return at[len] >= '0' && at[len] <= '~' ? len + 1 : 0;
}

static void add_utf8(struct buf *out, struct span octets)
{
    struct buf text = {0};
    for (size_t i = 0; i < octets.len; i++)
        *buf_extend(&text, 1) = octets.data[i] ? octets.data[i] : 0xff;
    for (const char *at = buf_text(&text); *at;) {
        size_t len = sequence_length(at);
        uint32_t letter = len ? BYTE_ORDER_MARK : text_next_char(&at);
        at += len;
        if (letter != BYTE_ORDER_MARK)
            text_add_char(out, letter);
    }
    buf_free(&text);
}

static uint32_t unit_at(const uint8_t *at, bool big_endian)
{
    return (uint32_t)at[!big_endian] << 8 | at[big_endian];
}

static void add_utf16(struct buf *out, struct span octets, bool big_endian)
{
    struct buf text = {0};
    for (size_t i = 0; i + 2 <= octets.len; i += 2) {
        uint32_t unit = unit_at(octets.data + i, big_endian),
                 next = i + 4 <= octets.len ? unit_at(octets.data + i + 2, big_endian) : 0;
        if (unit >> 10 == 0x36 && next >> 10 == 0x37) {
            unit = 0x10000 + ((unit & 0x3ff) << 10 | (next & 0x3ff));
            i += 2;
        }
        if (unit)
            text_add_char(&text, unit >> 11 == 0x1b ? REPLACEMENT : unit);
    }
    add_utf8(out, buf_span(&text));
    buf_free(&text);
}

void plain_text_add(struct buf *out, struct span octets)
{
    for (int big_endian = 0; big_endian <= 1 && octets.len >= 4; big_endian++) {
        uint32_t first = unit_at(octets.data, big_endian), second = unit_at(octets.data + 2, big_endian);
        if (first == BYTE_ORDER_MARK || (first && first < 0x80 && second && second < 0x80)) {
            add_utf16(out, octets, big_endian);
            return;
        }
    }
    add_utf8(out, octets);
}

/* By a line's first two octets, after the zeros and line ends that were passed over. */
static void find_form(struct plain_lines *lines)
{
    uint8_t first = lines->octets.data[0], second = lines->octets.data[1];
    bool marked = (first == 0xff && second == 0xfe) || (first == 0xfe && second == 0xff);
    if (marked) {
        lines->was_utf16 = true;
        lines->big_endian = first == 0xfe;
        lines->octets.len = 0;
        return;
    }
    bool ascii = is_ascii_text(first) && (is_ascii_text(second) || is_line_end(second));
    lines->was_utf16 = !ascii && (lines->was_utf16 || (!second && is_ascii_text(first)));
    lines->form = lines->was_utf16 ? FORM_UTF16 : FORM_UTF8;
    /* The zero that was passed over is the first character's high half. */
    if (lines->was_utf16 && lines->big_endian && lines->after_zero) {
        lines->octets.len = 0;
        buf_add(&lines->octets, (uint8_t[]){0, first, second}, 3);
    }
}

static bool ends_utf16(struct plain_lines *lines, uint8_t octet)
{
    /* No text in UTF-16 has so many such octets on end, so the line was taken wrongly for that. */
    enum { SURELY_ASCII = 16 };
    if (is_line_end(octet) && lines->ascii_run >= SURELY_ASCII) {
        lines->form = FORM_UTF8;
        lines->was_utf16 = false;
        return true;
    }
    uint32_t unit = lines->octets.len % 2 ? 0 : unit_at(lines->octets.data + lines->octets.len - 2, lines->big_endian);
    /* That is no character, but a line end that is read one octet out of step. */
    if (unit == '\n' << 8)
        lines->flaw = OTHER_ENCODING;
    if (!is_line_end(unit) && unit != '\n' << 8)
        return false;
    lines->octets.len -= 2;
    return true;
}

bool plain_lines_add(struct plain_lines *lines, uint8_t octet)
{
    if (!lines->started)
        lines->big_endian = !octet;
    lines->started = true;
    if (!lines->octets.len && (!octet || is_line_end(octet))) {
        lines->after_zero = !octet;
        return false;
    }
    /* The last two octets are always kept, to find the end by. */
    if (lines->octets.len == LIMIT_LINE_OCTETS + 2) {
        lines->octets.len -= 2;
        lines->flaw = "a line is too long to be read whole";
    }
    *buf_extend(&lines->octets, 1) = octet;
    if (lines->form == FORM_UNKNOWN && lines->octets.len == 2)
        find_form(lines);
    bool ends = lines->form == FORM_UTF16 ? ends_utf16(lines, octet) : lines->form == FORM_UTF8 && is_line_end(octet);
    lines->ascii_run = is_ascii_text(octet) ? lines->ascii_run + 1 : 0;
    if (ends && lines->form == FORM_UTF8)
        lines->octets.len--;
    return ends;
}

/* Whether it has a word with a zero after each letter. */
static bool has_wide_word(struct span octets)
{
    enum { LETTERS = 4 };
    size_t letters = 0;
    for (size_t i = 0; i + 1 < octets.len && letters < LETTERS; i++)
        letters = !octets.data[i] ? letters : isalpha(octets.data[i]) && !octets.data[i + 1] ? letters + 1 : 0;
    return letters == LETTERS;
}

const char *plain_lines_take(struct plain_lines *lines, struct buf *out)
{
    const char *flaw = lines->flaw;
    if (lines->form == FORM_UTF16)
        add_utf16(out, buf_span(&lines->octets), lines->big_endian);
    else
        add_utf8(out, buf_span(&lines->octets));
    if (!flaw && lines->form != FORM_UTF16 && has_wide_word(buf_span(&lines->octets)))
        flaw = OTHER_ENCODING;
    lines->octets.len = 0;
    lines->form = FORM_UNKNOWN;
    lines->after_zero = false;
    lines->flaw = NULL;
    return flaw;
}

void plain_lines_free(struct plain_lines *lines)
{
    buf_free(&lines->octets);
}
