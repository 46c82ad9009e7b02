/* The lines of a dump with offsets, gathered into its octets. */
#include <ctype.h>

#include "trace/reading.h"

enum { LONGEST_LOG_PREFIX = 200 };

/* A part of a frame has some of the headers before the PDU, and padding after it. */
void dump_give_offsets(struct dump *dump)
{
    enum { MOST_HEADERS = 128, MOST_PADDING = 3 };
    offset_block_settle(&dump->block, &dump->held);
    struct span octets = buf_span(&dump->held);
    bool known = outline_is_pdu(octets) || link_layer_guess(octets);
    for (size_t at = 1; !known && at < MOST_HEADERS; at++) {
        struct span rest = span_after(octets, at);
        size_t size = outline_size(rest);
        if (!outline_starts(rest) || size > rest.len || size + MOST_PADDING < rest.len)
            continue;
        struct problem text;
        problem_set(&text, "passed over %zu octets before the PDU, and %zu after it", at, rest.len - size);
        dump_note(dump, dump->first_line, &text);
        octets = (struct span){rest.data, size};
        break;
    }
    dump_give_gathered(dump, octets, dump->first_line);
}

static void hold_offset_line(struct dump *dump, const struct offset_line *line)
{
    if (line->bad)
        dump_spoil(dump, column_of(&dump->text, line->bad),
                   "this is neither an octet nor the text of the line's octets");
    dump_hold_octets(dump);
    dump->block.last_octets = dump->octets.len;
    dump->block.repeats = false;
    if (!line->group_width)
        dump_flush(dump);
}

static void repeat_last_line(struct dump *dump, uint64_t octets)
{
    if (octets > dump->may_repeat || octets > dump->most_octets - dump->held.len) {
        dump_spoil(dump, 0, "the \"*\" above stands for too many octets; dump them all, as with hexdump -v");
        return;
    }
    dump->may_repeat -= octets;
    uint8_t *added = buf_extend(&dump->held, octets);
    for (size_t i = 0; i < octets; i++)
        added[i] = *(added + i - dump->block.last_octets);
}

/* The start of the next word within what may be a log's prefix, or NULL. */
static const char *next_word(const char *text, const char *word)
{
    word += strcspn(word, BLANKS);
    word += strspn(word, BLANKS);
    return *word && word - text <= LONGEST_LOG_PREFIX ? word : NULL;
}

bool dump_take_more_offsets(struct dump *dump, const char *text)
{
    const char *first = text + strspn(text, BLANKS);
    if (*first == '*' && only(first + 1, BLANKS))
        return dump->block.repeats = true;
    for (const char *word = first; word && !trace_stopped(dump->trace); word = next_word(text, word)) {
        struct offset_line line;
        uint64_t repeated = 0;
        if (!offset_line_read(word, &line, &dump->octets) || (word != first && !line.group_width))
            continue;
        if (!dump->spoilt && offset_block_takes(&dump->block, &line, dump->held.len, &repeated)) {
            repeat_last_line(dump, repeated);
            hold_offset_line(dump, &line);
            return true;
        }
        bool alike = line.offset_width == dump->block.first.offset_width && line.marked == dump->block.first.marked;
        if (!alike || (word != first && !line.marked))
            continue;
        if (!line.offset[RADIX_HEX] || outline_may_start(buf_span(&dump->octets)) || !line.group_width)
            return dump->spoilt && !line.group_width;
        struct problem why;
        problem_set(&why, "this offset does not follow the %zu octets above it; is a line missing?", dump->held.len);
        dump_spoil(dump, 0, why.text);
        return true;
    }
    return false;
}

static bool starts_block(const struct offset_line *line, struct span octets, bool among_words)
{
    enum { USUAL_WIDTH = 16 };
    bool from_zero = !line->offset[RADIX_HEX];
    if (among_words)
        return from_zero && line->marked && line->offset_width >= 4 && octets.len >= 4 && !line->bad;
    if (from_zero)
        return octets.len && (line->marked || line->offset_width != line->group_width || outline_starts(octets));
    return octets.len && line->marked && !line->bad &&
           (line->offset[RADIX_HEX] % USUAL_WIDTH == 0 || line->offset_width > 8 || outline_may_start(octets));
}

/* The first line of od or hexdump, where it has octal, decimal or characters. */
static bool starts_other_base(const char *text)
{
    if (strncmp(text, "0000000 ", strlen("0000000 ")) != 0)
        return false;
    const char *group = text + strlen("0000000");
    size_t gap = strspn(group, BLANKS), width = strcspn(group + gap, BLANKS);
    return width && (width > hex_width(group + gap) || width == 1 || width & (width - 1) || (width == 2 && gap > 1));
}

bool dump_take_offsets(struct dump *dump, const char *text)
{
    if (starts_other_base(text)) {
        dump_hold(dump, HOLDS_OTHER_BASE);
        dump_spoil(dump, 0, "this dump is not in hex; make it with od -Ax -tx1, hexdump -C or xxd");
        return true;
    }
    const char *first = text + strspn(text, BLANKS);
    for (const char *word = first; word && !trace_stopped(dump->trace); word = next_word(text, word)) {
        struct offset_line line;
        if (!offset_line_read(word, &line, &dump->octets) ||
            !starts_block(&line, buf_span(&dump->octets), word != first))
            continue;
        dump_hold(dump, HOLDS_OFFSETS);
        dump->block = (struct offset_block){.first = line};
        hold_offset_line(dump, &line);
        return true;
    }
    return false;
}

/* "Frame (87 bytes):", and after it "Reassembled SCTP Message (2000 bytes):" and the like. */
bool dump_take_heading(struct dump *dump, const char *text)
{
    const char *size = strrchr(text, '(');
    if (!size || !isdigit((uint8_t)size[1]) || (!strstr(size, " bytes):") && !strstr(size, " byte):")))
        return false;
    dump_flush(dump);
    if (!strncmp(text, "Frame (", strlen("Frame ("))) {
        dump->under = UNDER_FRAME;
        dump->pdus_before_frame = dump->trace->pdus;
    } else if (dump->under) {
        bool first_sight = !strncmp(text, "Reassembled SCTP", strlen("Reassembled SCTP")) &&
                           dump->trace->pdus == dump->pdus_before_frame;
        dump->under = first_sight ? UNDER_FRAME : UNDER_COPY;
    }
    return true;
}
