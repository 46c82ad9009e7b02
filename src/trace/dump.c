#include "trace/dump.h"

#include <ctype.h>

#include "trace/reading.h"
#include "util/limits.h"

enum {
    CHARACTERS_AN_OCTET = 8,  /* room for "0x00, " */
    REPEATS_A_CHARACTER = 64, /* octets that "*" lines may stand for, beyond one PDU */
};

static size_t most_octets(const struct trace *trace)
{
    return trace->most_octets ? trace->most_octets : LIMIT_PDU_OCTETS;
}

size_t dump_longest_line(const struct trace *trace)
{
    return CHARACTERS_AN_OCTET * most_octets(trace);
}

struct dump *dump_new(struct trace *trace)
{
    struct dump dump = {.trace = trace, .frames.chunks.trace = trace};
    dump.may_repeat = dump.most_octets = most_octets(trace);
    return xmemdup(&dump, sizeof dump);
}

void dump_fault(struct dump *dump, uint64_t line, size_t column, const char *cause)
{
    if (!trace_stopped(dump->trace))
        dump->trace->fault(dump->trace->context, line, column, cause);
}

static void fault_too_long(struct dump *dump, uint64_t line)
{
    struct problem why;
    problem_set(&why, "longer than the limit of %zu octets for a PDU", dump->most_octets);
    dump_fault(dump, line, 0, why.text);
}

void dump_note(struct dump *dump, uint64_t line, const struct problem *text)
{
    if (!trace_stopped(dump->trace))
        dump->trace->note(dump->trace->context, line, text->text);
}

static void give(struct dump *dump, struct span octets, uint64_t line)
{
    if (octets.len > dump->most_octets)
        fault_too_long(dump, line);
    else
        trace_give(dump->trace, &(struct trace_pdu){.octets = octets, .place = line, .ppid = SBCAP_PPID});
}

static bool give_as_frame(struct dump *dump, struct span octets, uint64_t line)
{
    const struct link_layer *link = outline_is_pdu(octets) ? NULL : link_layer_guess(octets);
    if (link)
        frames_take(&dump->frames, link, octets, false, (struct trace_pdu){.place = line});
    return link;
}

void dump_give_line(struct dump *dump, struct span octets, uint64_t line)
{
    if (!give_as_frame(dump, octets, line))
        give(dump, octets, line);
}

void dump_give_gathered(struct dump *dump, struct span octets, uint64_t line)
{
    if (give_as_frame(dump, octets, line))
        return;
    for (size_t size; outline_starts(octets) && outline_starts(span_after(octets, size = outline_size(octets)));
         octets = span_after(octets, size))
        give(dump, (struct span){octets.data, size}, line);
    if (wants_more(octets)) {
        struct problem text;
        problem_set(&text,
                    "the PDU that starts here has %zu octets, and its length asks for more; was it copied whole?",
                    octets.len);
        dump_note(dump, line, &text);
    }
    give(dump, octets, line);
}

void dump_flush(struct dump *dump)
{
    enum holding holding = dump->spoilt ? HOLDS_NOTHING : dump->holding;
    if (holding == HOLDS_HEX)
        dump_give_hex(dump);
    else if (holding == HOLDS_OFFSETS && dump->under != UNDER_COPY)
        dump_give_offsets(dump);
    else if (holding == HOLDS_LITERAL)
        dump_give_literal(dump);
    dump->holding = HOLDS_NOTHING;
    dump->spoilt = dump->in_comment = false;
    dump->held.len = dump->hex_lines.count = 0;
    digits_cut(&dump->hex, 0);
}

void dump_hold(struct dump *dump, enum holding holding)
{
    dump_flush(dump);
    dump->holding = holding;
    dump->first_line = dump->number;
}

void dump_spoil(struct dump *dump, size_t column, const char *cause)
{
    if (!dump->spoilt)
        dump_fault(dump, dump->number, column, cause);
    dump->spoilt = true;
}

void dump_hold_octets(struct dump *dump)
{
    if (!dump->spoilt && dump->held.len + dump->octets.len > dump->most_octets) {
        fault_too_long(dump, dump->first_line);
        dump->spoilt = true;
    }
    if (!dump->spoilt)
        buf_add(&dump->held, dump->octets.data, dump->octets.len);
}

/* Text that is pasted from a page has no-break spaces, and that of a terminal has colours. */
static void copy_plainly(struct buf *out, const char *line)
{
    out->len = 0;
    line += strncmp(line, "\xef\xbb\xbf", 3) ? 0 : 3;
    while (*line) {
        size_t len = strcspn(line, "\xc2\xa0\033");
        buf_add(out, line, len);
        line += len;
        size_t colour = strncmp(line, "\033[", 2) ? 0 : 2 + strspn(line + 2, "0123456789;");
        if (colour && isalpha((uint8_t)line[colour])) {
            line += colour + 1;
        } else if (*line) {
            line += !strncmp(line, "\xc2\xa0", 2);
            *buf_extend(out, 1) = *line == '\xa0' ? ' ' : (uint8_t)*line;
            line++;
        }
    }
}

static bool take_more(struct dump *dump, const char *text)
{
    if (dump->holding == HOLDS_TSHARK_TREE)
        return dump_take_more_tshark_tree(dump, text);
    if (dump->holding == HOLDS_OTHER_BASE)
        return !strcmp(text, "*") || (hex_width(text) == strlen("0000000") && strspn(text, "0") < hex_width(text));
    return dump->holding == HOLDS_HEX       ? dump_take_more_hex(dump, text)
           : dump->holding == HOLDS_OFFSETS ? dump_take_more_offsets(dump, text)
                                            : dump->holding == HOLDS_LITERAL && dump_take_more_literal(dump);
}

void dump_line(struct dump *dump, const char *line, uint64_t number)
{
    dump->number = number;
    if (strlen(line) > dump_longest_line(dump->trace)) {
        dump_flush(dump);
        fault_too_long(dump, number);
        return;
    }
    copy_plainly(&dump->text, line);
    dump_cut_text_column(dump);
    dump->may_repeat += REPEATS_A_CHARACTER * dump->text.len;
    const char *text = buf_text(&dump->text);
    if (take_more(dump, text))
        return;
    dump_flush(dump);
    if (only(text, BLANKS))
        dump->under = UNDER_NO_HEADING;
    if (only(text, BLANKS) || *text == '#' || dump_take_tshark_tree(dump, text) || dump_take_hex(dump, text, true) ||
        dump_take_offsets(dump, text) || dump_take_hex(dump, text, false))
        return;
    enum hex_found found = dump_take_from_words(dump, text);
    if (found != FOUND_PDU && !dump_take_literal(dump) && !dump_take_heading(dump, text) &&
        !dump_take_bad_hex(dump, text))
        trace_skip(dump->trace, found == FOUND_OTHER_HEX ? SKIP_OTHER_HEX : SKIP_TEXT, number);
}

void dump_pause(struct dump *dump)
{
    struct span held = buf_span(&dump->held);
    if (dump->holding == HOLDS_HEX || (dump->holding == HOLDS_LITERAL && !dump->literal.open) ||
        (dump->holding == HOLDS_OFFSETS && dump->block.first.marked && outline_is_whole(held)))
        dump_flush(dump);
}

void dump_end(struct dump *dump)
{
    dump_flush(dump);
    frames_end(&dump->frames);
    buf_free(&dump->text);
    buf_free(&dump->code);
    buf_free(&dump->digits.octets);
    buf_free(&dump->octets);
    buf_free(&dump->hex.octets);
    vec_free(&dump->hex_lines);
    buf_free(&dump->held);
    free(dump);
}
