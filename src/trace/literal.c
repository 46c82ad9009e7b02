#include "trace/literal.h"

#include <ctype.h>
#include <stdlib.h>

#include "trace/hex.h"
#include "trace/outline.h"
#include "util/text.h"

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, BLANKS);
}

static bool is_one_of(char character, const char *set)
{
    return character && strchr(set, character);
}

void literal_blank_comments(char *line, bool *in_comment)
{
    char quote = '\0';
    for (char *at = line; *at; at++) {
        if (*in_comment) {
            *in_comment = strncmp(at, "*/", 2) != 0;
            memset(at, ' ', *in_comment ? 1 : 2);
        } else if (quote) {
            quote = *at == quote ? '\0' : quote;
            at += *at == '\\' && at[1];
        } else if (*at == '"' || *at == '\'') {
            quote = *at;
        } else if (!strncmp(at, "/*", 2)) {
            *in_comment = true;
            memset(at, ' ', 2);
        } else if ((*at == '#' || !strncmp(at, "//", 2)) && (at == line || is_one_of(at[-1], BLANKS ",{["))) {
            *at = '\0';
            return;
        }
    }
}

/* Lists */

/* "0x8f", "143", or Java's "(byte) 0x8f" and "-113". Returns its end, or NULL. */
static const char *read_number(const char *text, struct buf *octets, bool *hex)
{
    size_t cast = *text == '(' ? strspn(text + 1, "abcdefghijklmnopqrstuvwxyz8_ ") : 0;
    if (cast > 1 && text[1 + cast] == ')')
        text = skip_blanks(text + cast + 2);
    const char *digits = text + (*text == '-');
    if (!isdigit((uint8_t)*digits))
        return NULL;
    bool prefixed = digits[0] == '0' && (digits[1] | 0x20) == 'x';
    char *end;
    long value = strtol(text, &end, prefixed ? 16 : 10);
    if (value < INT8_MIN || value > UINT8_MAX || (size_t)(end - digits) > strlen("0x00"))
        return NULL;
    end += (*end | 0x20) == 'u';
    if (isalnum((uint8_t)*end) || *end == '.' || *end == '-')
        return NULL;
    *hex = prefixed;
    *buf_extend(octets, 1) = (uint8_t)value;
    return end;
}

/* It stops once it has `enough` octets. */
static struct literal read_list(const char *text, size_t enough, struct buf *octets)
{
    struct literal list = {.form = LITERAL_LIST};
    bool hex = false, commas = false, decimals = false;
    octets->len = 0;
    text = skip_blanks(text);
    for (const char *end; octets->len < enough && (end = read_number(text, octets, &hex));) {
        text = skip_blanks(end);
        list.open = *text == ',';
        commas |= list.open;
        decimals |= !hex;
        list.sure |= hex;
        text = skip_blanks(text + list.open);
    }
    list.sure &= commas || !decimals;
    list.closed = *text && strcmp(text, "\\") != 0;
    list.open &= !list.closed;
    list.bad = list.closed && !is_one_of(*text, "}])>;") ? text : NULL;
    return list;
}

/* After a word of a log, with no bracket. It has a PDU's first octet. */
static bool starts_0x_list(const char *text)
{
    return !strncmp(text, " 0x", 3) && is_one_of(text[3], "024") && text[4] == '0';
}

static struct literal find_list(const char *line, struct buf *octets)
{
    const char *first = skip_blanks(line);
    for (const char *at = first; *at; at += *at != '\0') {
        /* A log has lists of other things, so among its words only the start of a PDU will do. */
        bool in_code = at == first || at[-1] == '{' || (at[-1] == '[' && at == first + 1);
        /* Such a start may be looked for at each number of a list, so the rest is read only once it is found. */
        struct literal list = read_list(at, OUTLINE_TELLING_OCTETS, octets);
        if (in_code || outline_may_start(buf_span(octets)))
            list = read_list(at, SIZE_MAX, octets);
        list.sure &= in_code && (octets->len > 1 || list.open);
        if (list.sure)
            return list;
        if (outline_starts(buf_span(octets)) || (list.open && (in_code || outline_may_start(buf_span(octets))))) {
            list.bad = in_code ? list.bad : NULL;
            return list;
        }
        while (*at && !is_one_of(*at, "{[(<=:") && !(at > line && isalpha((uint8_t)at[-1]) && starts_0x_list(at)))
            at++;
        if (!*at)
            break;
    }
    return (struct literal){0};
}

/* Strings */

/* `text` follows a backslash. Returns the escape's end, or NULL. */
static const char *read_escape(const char *text, uint8_t *octet)
{
    static const char letters[] = "abtnvfr";
    if (*text == 'x' && isxdigit((uint8_t)text[1])) {
        bool two = isxdigit((uint8_t)text[2]);
        *octet = (uint8_t)(two ? text_hex_digit(text[1]) << 4 | text_hex_digit(text[2]) : text_hex_digit(text[1]));
        return text + 2 + two;
    }
    unsigned value = 0;
    const char *end = text;
    for (; end < text + 3 && *end >= '0' && *end <= '7'; end++)
        value = value * 8 + (unsigned)(*end - '0');
    if (end > text) {
        *octet = (uint8_t)value;
        return value <= UINT8_MAX ? end : NULL;
    }
    *octet = is_one_of(*text, letters) ? '\a' + (strchr(letters, *text) - letters) : (uint8_t)*text;
    return is_one_of(*text, letters) || is_one_of(*text, "\\'\"?") ? text + 1 : NULL;
}

/* The quote that opens a further part of a string, or NULL. */
static const char *next_quote(const char *text)
{
    text += strspn(text, BLANKS "+");
    text += *text == 'b';
    return is_one_of(*text, "\"'") ? text : NULL;
}

/* With no quote at `text`, the string ends at a blank. */
static struct literal read_string(const char *text, struct buf *octets)
{
    struct literal string = {.form = LITERAL_STRING};
    octets->len = 0;
    for (const char *part = text; part; part = next_quote(text)) {
        bool quoted = *part != '\\';
        char quote = quoted ? *part : ' ';
        for (text = part + quoted; *text && *text != quote && strcmp(text, "\\") != 0;) {
            uint8_t *octet = buf_extend(octets, 1);
            *octet = (uint8_t)*text;
            const char *end = *text == '\\' ? read_escape(text + 1, octet) : *octet < 0x7f ? text + 1 : NULL;
            if (!end) {
                string.bad = text;
                return string;
            }
            text = end;
        }
        text += *text == quote;
    }
    text = skip_blanks(text);
    string.open = is_one_of(*text, "\\+");
    string.closed = *text && !string.open;
    return string;
}

static struct literal find_string(const char *line, struct buf *octets)
{
    enum { MOST_BEFORE_ESCAPE = 6 }; /* octets that are printed as they are */
    const char *escape = line;
    while ((escape = strchr(escape, '\\')) && escape[1] != 'x' && escape[1] != '0')
        escape++;
    if (!escape)
        return (struct literal){0};
    const char *start = escape;
    while (start > line && escape - start <= MOST_BEFORE_ESCAPE && !is_one_of(*start, "\"'"))
        start--;
    start = is_one_of(*start, "\"'") ? start : escape;
    struct literal string = read_string(start, octets);
    string.sure = start == next_quote(line) || start == skip_blanks(line) || outline_may_start(buf_span(octets));
    return string;
}

struct literal literal_find(const char *line, struct buf *octets)
{
    struct literal string = find_string(line, octets);
    return string.form ? string : find_list(line, octets);
}

struct literal literal_resume(const char *line, enum literal_form form, struct buf *octets)
{
    if (form == LITERAL_LIST)
        return read_list(line, SIZE_MAX, octets);
    const char *start = *skip_blanks(line) == '\\' ? skip_blanks(line) : next_quote(line);
    return start ? read_string(start, octets) : (struct literal){0};
}
