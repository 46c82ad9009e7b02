#include "util/text.h"

#include <ctype.h>
#include <string.h>

enum { REPLACEMENT = 0xfffd, LONGEST_NAME = 63 };

int text_hex_digit(char digit)
{
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    int lower = digit | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

bool text_to_number(const char *text, uint64_t *number)
{
    int base = 10;
    if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) {
        base = 16;
        text += 2;
    }
    uint64_t value = 0;
    do {
        int digit = text_hex_digit(*text);
        if (digit < 0 || digit >= base || __builtin_mul_overflow(value, base, &value) ||
            __builtin_add_overflow(value, digit, &value))
            return false;
    } while (*++text);
    *number = value;
    return true;
}

int text_index(const char *text, const char *const *names)
{
    for (int i = 0; names[i]; i++)
        if (!strcmp(text, names[i]))
            return i;
    return -1;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edits from one to the other, whatever their case; swapping neighbours counts as one. */
static size_t distance(const char *a, const char *b)
{
    size_t a_len = strnlen(a, LONGEST_NAME), b_len = strnlen(b, LONGEST_NAME);
    uint8_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= a_len; i++) {
        for (size_t j = 0; j <= b_len; j++) {
            size_t best = i + j;
            if (i && j) {
                bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
                best = least(cost[i - 1][j - 1] + differ, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = least(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a_len][b_len];
}

const char *text_nearest(const char *text, const char *const *names, bool *likely)
{
    const char *nearest = NULL;
    size_t best = SIZE_MAX;
    const char *longer = NULL;
    size_t len = strlen(text);
    for (; *names; names++) {
        if (!longer && len && !strncmp(*names, text, len) && (*names)[len] == '-')
            longer = *names;
        size_t edits = distance(text, *names);
        if (edits < best) {
            best = edits;
            nearest = *names;
        }
    }
    *likely = best <= 1 + (len - strspn(text, "-")) / 3;
    return longer && !*likely ? longer : nearest;
}

void text_add_choices(struct buf *out, const char *const *names)
{
    for (size_t i = 0; names[i]; i++)
        buf_printf(out, "%s%s", !i ? "" : names[i + 1] ? ", " : " or ", names[i]);
}

uint32_t text_next_char(const char **text)
{
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    const uint8_t *at = (const uint8_t *)(*text)++;
    if (at[0] < 0x80)
        return at[0];
    if (at[0] < 0xc0 || at[0] >= 0xf8)
        return REPLACEMENT;
    int more = at[0] >= 0xf0 ? 3 : at[0] >= 0xe0 ? 2 : 1;
    uint32_t code = at[0] & (0x3f >> more);
    for (int i = 1; i <= more; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return REPLACEMENT;
        code = code << 6 | (at[i] & 0x3f);
    }
    if (code < smallest[more] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
        return REPLACEMENT;
    *text += more;
    return code;
}

void text_add_char(struct buf *out, uint32_t code_point)
{
    if (code_point < 0x80) {
        *buf_extend(out, 1) = (uint8_t)code_point;
        return;
    }
    static const uint8_t lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = 1 + (code_point >= 0x800) + (code_point >= 0x10000);
    uint8_t *at = buf_extend(out, (size_t)more + 1);
    *at++ = (uint8_t)(lead[more] | code_point >> 6 * more);
    while (more--)
        *at++ = (uint8_t)(0x80 | (code_point >> 6 * more & 0x3f));
}

bool text_is_utf8(const char *text)
{
    while (*text) {
        const char *start = text;
        if (text_next_char(&text) == REPLACEMENT && text == start + 1)
            return false;
    }
    return true;
}

/* C0, DEL, C1, the separators of lines and paragraphs, and the controls that set the direction of what follows. Joiners
 * and the marks of direction (U+200E, U+200F, U+061C) act as letters do, and Arabic, Hebrew and emoji need them. */
static bool disturbs_a_line(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

void text_add_start(struct buf *out, const char *text, size_t characters)
{
    for (; *text && characters; characters--)
        text_add_char(out, text_next_char(&text));
    buf_add_text(out, *text ? "..." : "");
}

static void add_escaped(struct buf *out, const char *text, bool keep_lines)
{
    for (;;) {
        const char *plain = text;
        while (*text >= 0x20 && *text < 0x7f)
            text++;
        buf_add(out, plain, (size_t)(text - plain));
        if (!*text)
            return;
        uint32_t code = text_next_char(&text);
        /* A CR by itself lets what follows overwrite its line. */
        bool is_layout = code == '\t' || code == '\n' || (code == '\r' && *text == '\n');
        if (!disturbs_a_line(code) || (keep_lines && is_layout))
            text_add_char(out, code);
        else if (code == '\n' || code == '\r')
            buf_add_text(out, code == '\n' ? "\\n" : "\\r");
        else
            buf_printf(out, "\\u%04x", code);
    }
}

void text_add_printable(struct buf *out, const char *text)
{
    add_escaped(out, text, false);
}

void text_add_printable_lines(struct buf *out, const char *text)
{
    add_escaped(out, text, true);
}

void text_print(FILE *file, const char *text)
{
    struct buf line = {0};
    text_add_printable(&line, text);
    fputs(buf_text(&line), file);
    buf_free(&line);
}

size_t text_shared_start(const char *text, const char *other)
{
    size_t len = 0;
    while (text[len] && text[len] == other[len])
        len++;
    while (len && (text[len] & 0xc0) == 0x80)
        len--;
    return len;
}

size_t text_first_difference(const char *text, const char *other)
{
    size_t number = 1;
    for (; *text && *other; number++)
        if (text_next_char(&text) != text_next_char(&other))
            return number;
    return *text || *other ? number : 0;
}
