/* Hex with no offsets: on one line, wrapped over several, or among the words of a log. */
#include <ctype.h>

#include "trace/reading.h"
#include "util/text.h"

enum { WIDEST_ROW = 64 /* octets, beside their text */ };

/* What may stand round the lines of a string that code has wrapped. */
#define BEFORE_HEX BLANKS "\"'+("
#define AFTER_HEX BLANKS "\"'+\\,;:)}]"

static void fault_lone_digit(struct dump *dump, uint64_t line, size_t column)
{
    dump_fault(dump, line, column, "a hex digit stands alone; give the PDU as pairs of hex digits");
}

static size_t width_of(const struct dump *dump, size_t line)
{
    return dump->hex_lines.items[line].end - (line ? dump->hex_lines.items[line - 1].end : 0);
}

/* Whether the lines look wrapped by a tool: all of one width, but for the last and one that starts among words. */
static bool looks_wrapped(const struct dump *dump)
{
    size_t count = dump->hex_lines.count, first = dump->hex_column && count > 2, width = width_of(dump, first);
    for (size_t i = first; i + 1 < count; i++)
        if (width_of(dump, i) != width)
            return false;
    return count > 2 ? width_of(dump, count - 1) <= width : count == 2 && width_of(dump, 1) == width;
}

/* Lines that do not add up to a PDU, and do not look wrapped, are each a PDU of their own. */
void dump_give_hex(struct dump *dump)
{
    struct span octets = digits_span(&dump->hex);
    bool together = dump->base64_width || (octets.len && stated_size(octets) == octets.len) ||
                    outline_is_whole(octets) || looks_wrapped(dump);
    struct digits part = {0};
    for (size_t i = together ? dump->hex_lines.count - 1 : 0; i < dump->hex_lines.count; i++) {
        const struct hex_line *line = &dump->hex_lines.items[i];
        digits_cut(&part, 0);
        digits_add_part(&part, &dump->hex, together ? 0 : line->end - width_of(dump, i), line->end);
        if (part.count % 2)
            fault_lone_digit(dump, line->number, line->last_column);
        else if (together || (!i && dump->among_words))
            dump_give_gathered(dump, digits_span(&part), dump->first_line);
        else
            dump_give_line(dump, digits_span(&part), line->number);
    }
    buf_free(&part.octets);
}

static void hold_hex(struct dump *dump, struct hex_run run)
{
    digits_add_part(&dump->hex, &dump->digits, 0, dump->digits.count);
    vec_push(&dump->hex_lines, (struct hex_line){dump->number, dump->hex.count, column_of(&dump->text, run.end - 1)});
    if (!wants_more(digits_span(&dump->hex)) || dump->hex.octets.len > dump->most_octets)
        dump_flush(dump);
}

static void start_hex(struct dump *dump, struct hex_run run, bool among_words)
{
    dump_hold(dump, HOLDS_HEX);
    dump->among_words = among_words;
    dump->hex_column = among_words ? column_of(&dump->text, run.start) - 1 : 0;
    dump->base64_width = run.base64 ? (size_t)(run.end - run.start) : 0;
    hold_hex(dump, run);
}

static bool read_hex_line(struct dump *dump, const char *start, bool half, const char *after, struct hex_run *run)
{
    *run = hex_read(start, half, &dump->digits);
    return dump->digits.count && only(run->end, after);
}

void dump_cut_text_column(struct dump *dump)
{
    const char *text = buf_text(&dump->text), *at = text + strspn(text, BLANKS);
    dump->octets.len = 0;
    while (hex_width(at) == 2 && at[2] == ' ' && dump->octets.len < WIDEST_ROW) {
        *buf_extend(&dump->octets, 1) = (uint8_t)(text_hex_digit(at[0]) << 4 | text_hex_digit(at[1]));
        size_t gap = strspn(at + 2, " ");
        if (gap > 1 && text_mirrors(at + 2 + gap, buf_span(&dump->octets))) {
            dump->text.len = (size_t)(at + 2 - text);
            return;
        }
        at += 2 + gap;
    }
}

/* Tools wrap base64 at a multiple of four letters, so each line is whole octets. */
static bool take_more_base64(struct dump *dump, const char *text)
{
    struct hex_run run = {.start = text + strspn(text, BLANKS "\"'")};
    run.end = base64_read(run.start, SIZE_MAX, &dump->digits);
    size_t width = (size_t)(run.end - run.start);
    if (dump->base64_width % 4 || !width || width > dump->base64_width || !only(run.end, "=" AFTER_HEX) ||
        outline_starts(digits_span(&dump->digits)))
        return false;
    hold_hex(dump, run);
    return true;
}

bool dump_take_more_hex(struct dump *dump, const char *text)
{
    if (dump->base64_width)
        return take_more_base64(dump, text);
    struct hex_run run;
    bool half = dump->hex.count % 2;
    /* A log may put its prefix before each line. */
    bool prefixed =
        dump->hex_column && dump->hex_column < dump->text.len && !isalnum((uint8_t)text[dump->hex_column - 1]);
    if (!(prefixed && !only(text, "0123456789abcdefABCDEF" BLANKS) &&
          read_hex_line(dump, text + dump->hex_column, half, AFTER_HEX, &run)) &&
        !read_hex_line(dump, text + strspn(text, BEFORE_HEX), half, AFTER_HEX, &run))
        return false;
    /* Only a frame has the start of a PDU inside it. */
    if (!half && outline_may_start(digits_span(&dump->hex)) && outline_starts(digits_span(&dump->digits)))
        return false;
    hold_hex(dump, run);
    return true;
}

/* PowerShell heads its dump with the numbers of the columns. */
static bool is_ruler(const char *text, struct span octets)
{
    return *text == ' ' &&
           span_equal(octets, (struct span){(const uint8_t *)"\0\1\2\3\4\5\6\7\10\11\12\13\14\15\16\17", 16});
}

/* A number in a column before a whole PDU, as a packet's; or one alone with a comma, as in a list. */
static bool starts_with_number(struct dump *dump, const char *text)
{
    text += strspn(text, BLANKS);
    const char *after = text + (strncmp(text, "0x", 2) ? strspn(text, "0123456789") : 2 + hex_width(text + 2));
    if (after > text && *after == ',' && only(after + 1, BLANKS))
        return true;
    const char *next = after + strspn(after, BLANKS ",;");
    if (after == text || next == after)
        return false;
    hex_read(next, false, &dump->digits);
    return hex_width(next) == dump->digits.count && outline_is_pdu(digits_span(&dump->digits));
}

bool dump_take_hex(struct dump *dump, const char *text, bool only_a_pdu)
{
    struct hex_run run;
    if (!only_a_pdu && starts_with_number(dump, text))
        return false;
    if (!read_hex_line(dump, text + strspn(text, BLANKS ":"), false, BLANKS ":,-", &run) ||
        (only_a_pdu && !outline_is_pdu(digits_span(&dump->digits))))
        return false;
    if (!is_ruler(text, digits_span(&dump->digits)))
        start_hex(dump, run, false);
    return true;
}

/* Whether the line is meant as hex and nothing else: it is one word, or no word of it is plain text. */
static bool is_meant_as_hex(const char *text)
{
    const char *word = text + strspn(text, BLANKS);
    size_t len = strcspn(word, BLANKS);
    bool in_a_tree = *word == '<' || (word > text && !isdigit((uint8_t)*word));
    if (only(word + len, BLANKS))
        return !in_a_tree && word[len - 1] != ':' && !strpbrk(word, "=\"',");
    for (; *word; word += len + strspn(word + len, BLANKS)) {
        len = strcspn(word, BLANKS);
        size_t plain = 0;
        while (isalnum((uint8_t)word[plain]) || word[plain] == ':')
            plain++;
        if (plain < len || (len > 2 && hex_width(word) < len && strcspn(word, "0123456789" BLANKS) >= len))
            return false;
    }
    return isxdigit((uint8_t)text[strspn(text, BLANKS)]) && !strchr(text, ':');
}

bool dump_take_bad_hex(struct dump *dump, const char *text)
{
    if (!is_meant_as_hex(text))
        return false;
    const char *start = text + strspn(text, BLANKS);
    start += strncasecmp(start, "0x", 2) ? 0 : 2;
    size_t bad = 0;
    dump->octets.len = 0;
    buf_add_unhex(&dump->octets, start, &bad);
    if (isxdigit((uint8_t)start[bad]))
        fault_lone_digit(dump, dump->number, column_of(&dump->text, start + bad));
    else
        dump_fault(dump, dump->number, column_of(&dump->text, start + bad),
                   "not a hex digit; give the PDU as pairs of hex digits");
    return true;
}

enum hex_found dump_take_from_words(struct dump *dump, const char *text)
{
    bool numbered = starts_with_number(dump, text);
    struct hex_run run = hex_read(text + strspn(text, BLANKS), false, &dump->digits);
    if (!numbered && dump->digits.count && !outline_is_whole(digits_span(&dump->digits)) && is_meant_as_hex(text))
        return FOUND_NOTHING;
    enum hex_found first = hex_find(text, &dump->digits, &run);
    for (enum hex_found found = first; found == FOUND_PDU && !trace_stopped(dump->trace);
         found = hex_find(run.end, &dump->digits, &run)) {
        start_hex(dump, run, true);
        if (!only(run.end, AFTER_HEX))
            dump_flush(dump);
    }
    return first;
}
