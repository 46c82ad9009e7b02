/* What the files that read a dump share. */
#pragma once

#include "trace/dump.h"
#include "trace/frames.h"
#include "trace/hex.h"
#include "trace/literal.h"
#include "trace/offsets.h"
#include "trace/outline.h"

enum holding { HOLDS_NOTHING, HOLDS_HEX, HOLDS_OFFSETS, HOLDS_LITERAL, HOLDS_OTHER_BASE, HOLDS_TSHARK_TREE };

struct hex_line {
    uint64_t number;
    size_t end;         /* in digits, from the first line's start */
    size_t last_column; /* that of its last digit */
};

struct dump {
    struct trace *trace;
    size_t most_octets;
    struct frames frames;

    /* The line in hand. */
    struct buf text, code; /* the second has no comments */
    uint64_t number;
    struct digits digits;
    struct buf octets;

    /* The lines before it that may go on. */
    enum holding holding;
    uint64_t first_line;
    bool spoilt; /* a fault has been told, and the rest of it is passed over */
    struct digits hex;
    VEC(struct hex_line) hex_lines;
    size_t hex_column; /* where the first of them has its hex, from 0 */
    bool among_words;
    size_t base64_width; /* of that line's base64, or 0 for hex */
    struct buf held;
    struct offset_block block;
    struct literal literal;
    bool in_comment;

    uint64_t may_repeat;
    /* Under each frame, tshark dumps again what it has made of it. */
    enum { UNDER_NO_HEADING, UNDER_FRAME, UNDER_COPY } under;
    uint64_t pdus_before_frame;
};

static inline size_t column_of(const struct buf *line, const char *at)
{
    return (size_t)(at - (const char *)line->data) + 1;
}

static inline bool only(const char *text, const char *characters)
{
    return !text[strspn(text, characters)];
}

/* The size that the start of a PDU or of a frame states; or 0. */
static inline size_t stated_size(struct span octets)
{
    return outline_may_start(octets) ? outline_size(octets) : outline_is_whole(octets) ? 0 : frame_size(octets);
}

static inline bool wants_more(struct span octets)
{
    return stated_size(octets) > octets.len;
}

void dump_fault(struct dump *dump, uint64_t line, size_t column, const char *cause);
void dump_note(struct dump *dump, uint64_t line, const struct problem *text);

/* Gives what was held, and starts to hold the line in hand. */
void dump_hold(struct dump *dump, enum holding holding);

/* Adds `octets` to `held`. */
void dump_hold_octets(struct dump *dump);

/* A fault in the line in hand, which makes what is held worthless. */
void dump_spoil(struct dump *dump, size_t column, const char *cause);

/* One line of hex is one PDU, whatever it holds. In any other form the octets may be several PDUs, or less than one.
 * Either may be a frame. */
void dump_give_line(struct dump *dump, struct span octets, uint64_t line);
void dump_give_gathered(struct dump *dump, struct span octets, uint64_t line);

/* Where the line in hand has octets with no offset, and then their text, leaves only the octets. */
void dump_cut_text_column(struct dump *dump);

/* Each gives what is held in its form. */
void dump_give_hex(struct dump *dump);
void dump_give_offsets(struct dump *dump);
void dump_give_literal(struct dump *dump);

/* Each takes the line in hand if it goes on with what is held, and returns whether it does. */
bool dump_take_more_hex(struct dump *dump, const char *text);
bool dump_take_more_offsets(struct dump *dump, const char *text);
bool dump_take_more_literal(struct dump *dump);
bool dump_take_more_tshark_tree(struct dump *dump, const char *text);

/* Each takes the line in hand if it is of its form, and returns whether it is. */
bool dump_take_tshark_tree(struct dump *dump, const char *text);
bool dump_take_hex(struct dump *dump, const char *text, bool only_a_pdu);
bool dump_take_offsets(struct dump *dump, const char *text);
enum hex_found dump_take_from_words(struct dump *dump, const char *text);
bool dump_take_literal(struct dump *dump);
bool dump_take_heading(struct dump *dump, const char *text);
bool dump_take_bad_hex(struct dump *dump, const char *text);
