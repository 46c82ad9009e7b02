#include "aper/read.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "aper/bits.h"

struct aper_reader aper_reader_of(struct span octets, struct aper_input *input)
{
    return (struct aper_reader){.input = input, .data = octets.data, .end = octets.len * 8, .readable = octets.len};
}

/* Where the reader's octet stands in the outermost ones, among the lengths of any fragments. */
static size_t outermost_octet(const struct aper_reader *reader, size_t octet)
{
    for (; reader->outer; reader = reader->outer) {
        const uint8_t *outer = reader->outer->data;
        size_t at = reader->origin;
        while (outer[at] >= FRAGMENT && octet >= (size_t)(outer[at] - FRAGMENT) * FRAGMENT_UNIT) {
            size_t size = (size_t)(outer[at] - FRAGMENT) * FRAGMENT_UNIT;
            octet -= size;
            at += 1 + size;
        }
        octet += at + ((outer[at] & FRAGMENT) == LONG_LENGTH ? 2 : 1);
    }
    return octet;
}

void aper_fail(struct aper_reader *reader, const char *format, ...)
{
    struct aper_input *input = reader->input;
    if (!input->fault) {
        char text[160];
        va_list args;
        va_start(args, format);
        vsnprintf(text, sizeof text, format, args);
        va_end(args);
        input->fault = arena_strdup(input->arena, text);
        input->fault_octet = outermost_octet(reader, reader->bit / 8);
    }
    reader->bit = reader->end;
}

static uint64_t take_near_end(struct aper_reader *reader, unsigned width)
{
    if (width > reader->end - reader->bit) {
        reader->bit = reader->end;
        aper_fail(reader, "the octets end in the middle of a value");
        return 0;
    }
    uint8_t last[WORD_OCTETS] = {0};
    memcpy(last, reader->data + reader->bit / 8, reader->readable - reader->bit / 8);
    uint64_t value = load_word(last) << reader->bit % 8 >> (WORD_BITS - width);
    reader->bit += width;
    return value;
}

/* At most 56 bits. */
static inline uint64_t take(struct aper_reader *reader, unsigned width)
{
    size_t bit = reader->bit;
    if (!width)
        return 0;
    if (bit + width > reader->end || bit / 8 + WORD_OCTETS > reader->readable)
        return take_near_end(reader, width);
    reader->bit = bit + width;
    return load_word(reader->data + bit / 8) << bit % 8 >> (WORD_BITS - width);
}

static inline void align(struct aper_reader *reader)
{
    reader->bit = round_to_octet(reader->bit);
}

static void fail_range(struct aper_reader *reader, const struct aper_type *type, size_t start, uint64_t value)
{
    reader->bit = start;
    if (!reader->input->fault && type->kind == APER_LIST && value > type->range.upper) {
        reader->input->items = value;
        reader->input->most_items = type->range.upper;
    }
    aper_fail(reader, "%s of %" PRIu64 " is outside its range, %" PRIu64 " to %" PRIu64, aper_range_subject(type),
              value, type->range.lower, type->range.upper);
}

static inline uint64_t read_constrained(struct aper_reader *reader, const struct aper_type *type)
{
    const struct aper_range *range = &type->range;
    if (range->aligned)
        align(reader);
    size_t start = reader->bit;
    uint64_t value = take(reader, range->width);
    if (range->wide) {
        bool too_long = value >= octets_for(range->upper - range->lower);
        if (too_long) {
            aper_fail(reader, "a number takes %" PRIu64 " octets, which is more than its range allows", value + 1);
            return range->lower;
        }
        align(reader);
        value = take(reader, 8 * (value + 1));
    }
    if (value <= range->upper - range->lower)
        return range->lower + value;
    fail_range(reader, type, start, range->lower + value);
    return range->lower;
}

/* A length determinant. `*more` tells that it is a fragment's, so that another follows what it counts. */
static inline size_t read_length(struct aper_reader *reader, bool *more)
{
    align(reader);
    size_t first = take(reader, 8);
    *more = first > FRAGMENT && first <= FRAGMENT + MOST_UNITS;
    if (first < SHORT_LENGTHS)
        return first;
    if (first < FRAGMENT)
        return (first - LONG_LENGTH) << 8 | take(reader, 8);
    if (*more)
        return (first - FRAGMENT) * FRAGMENT_UNIT;
    reader->bit -= 8;
    aper_fail(reader, "0x%zx cannot start a length", first);
    return 0;
}

/* `start` is where the length stands, for the fault. */
static inline struct span take_octets(struct aper_reader *reader, size_t start, size_t len)
{
    align(reader);
    size_t left = (reader->end - reader->bit) / 8;
    if (len > left) {
        reader->bit = start;
        aper_fail(reader, "a length is %zu octets, with only %zu left", len, left);
        return (struct span){0};
    }
    reader->bit += len * 8;
    return (struct span){len ? reader->data + reader->bit / 8 - len : NULL, len};
}

static inline struct span read_piece(struct aper_reader *reader, bool *more)
{
    size_t start = round_to_octet(reader->bit);
    return take_octets(reader, start, read_length(reader, more));
}

/* The first pass finds the size, so that no more is allocated than has really arrived. */
static struct span gather_fragments(struct aper_reader *reader)
{
    struct aper_reader ahead = *reader;
    size_t len = 0;
    for (bool more = true; more;)
        len += read_piece(&ahead, &more).len;
    if (reader->input->fault) {
        reader->bit = reader->end;
        return (struct span){0};
    }
    uint8_t *whole = arena_take(reader->input->arena, len), *at = whole;
    for (bool more = true; more;) {
        struct span piece = read_piece(reader, &more);
        if (piece.len)
            at = mempcpy(at, piece.data, piece.len);
    }
    return (struct span){whole, len};
}

struct aper_reader aper_open(struct aper_reader *reader)
{
    align(reader);
    size_t origin = reader->bit / 8;
    bool more;
    struct span octets = read_piece(reader, &more);
    size_t readable = octets.len + reader->readable - reader->bit / 8;
    if (more) {
        reader->bit = origin * 8;
        octets = gather_fragments(reader);
        readable = octets.len;
    }
    if (reader->input->fault)
        return aper_reader_of((struct span){0}, reader->input);
    return (struct aper_reader){reader->input, octets.data, 0, octets.len * 8, readable, reader, origin};
}

bool aper_close(struct aper_reader *reader)
{
    /* X.691 11.1.3: a value that needs no bits is one octet. */
    if (!reader->end)
        aper_fail(reader, "a value is empty, and must take at least one octet");
    else
        reader->bit = reader->bit ? round_to_octet(reader->bit) : 8;
    size_t left = (reader->end - reader->bit) / 8;
    if (left)
        aper_fail(reader, "%zu %s left over after the end of a value", left, left == 1 ? "octet is" : "octets are");
    return !reader->input->fault;
}

uint64_t aper_read_number(struct aper_reader *reader, const struct aper_type *type)
{
    if (!type->extensible || !take(reader, 1))
        return read_constrained(reader, type);
    uint64_t index = type->count;
    if (take(reader, 1))
        aper_open(reader); /* the index is 64 or more, in counted octets */
    else
        index = type->range.upper + 1 + take(reader, SMALL_BITS);
    if (index < type->count)
        return index;
    reader->input->beyond_schema = true;
    return type->count;
}

uint64_t aper_read_bits(struct aper_reader *reader, const struct aper_type *type, unsigned *size)
{
    *size = read_constrained(reader, type);
    align(reader);
    return take(reader, *size);
}

struct span aper_read_octets(struct aper_reader *reader, const struct aper_type *type)
{
    size_t start = reader->bit;
    if (!type->range.wide)
        return take_octets(reader, start, read_constrained(reader, type));
    struct aper_reader inner = aper_open(reader);
    struct span octets = aper_reader_span(&inner);
    if (octets.len < type->range.lower || octets.len > type->range.upper)
        fail_range(reader, type, start, octets.len);
    return octets;
}

struct aper_reader *aper_begin_choice(struct aper_reader *reader, const struct aper_type *type, unsigned *index,
                                      struct aper_reader *inner)
{
    *index = aper_read_number(reader, type);
    if (*index <= type->range.upper)
        return reader;
    *inner = aper_open(reader);
    return inner;
}

void aper_end_choice(struct aper_reader *reader, const struct aper_type *type, unsigned index)
{
    if (index > type->range.upper && index < type->count)
        aper_close(reader);
}

unsigned aper_read_presence(struct aper_reader *reader, const struct aper_type *type)
{
    unsigned presence = ((1U << type->count) - 1) & ~type->optional;
    if (type->extensible && take(reader, 1))
        presence |= APER_EXTENDED;
    for (unsigned left = type->optional; left; left &= left - 1) {
        if (take(reader, 1))
            presence |= left & -left;
    }
    return presence;
}

void aper_read_additions(struct aper_reader *reader, void (*visit)(void *context, const struct span *value),
                         void *context)
{
    bool more = false;
    size_t count = take(reader, 1) ? read_length(reader, &more) : take(reader, SMALL_BITS) + 1;
    if (more || !count || count > reader->end - reader->bit) {
        aper_fail(reader, "there cannot be %zu extension additions here", count);
        return;
    }
    struct aper_reader map = *reader;
    reader->bit += count;
    for (size_t i = 0; i < count && !reader->input->fault; i++) {
        bool present = take(&map, 1);
        struct aper_reader inner = present ? aper_open(reader) : map;
        struct span value = aper_reader_span(&inner);
        if (visit)
            visit(context, present ? &value : NULL);
    }
}

static void pass_optional(struct aper_reader *reader, const struct aper_type *type)
{
    (reader->input->read_optional ? reader->input->read_optional : aper_skip)(reader, type);
}

void aper_end_sequence(struct aper_reader *reader, const struct aper_type *type, unsigned presence, unsigned first)
{
    for (unsigned i = first; i < type->count; i++) {
        if (presence >> i & 1)
            pass_optional(reader, type->members[i]);
    }
    if (presence & APER_EXTENDED)
        aper_read_additions(reader, NULL, NULL);
}

size_t aper_read_run(struct aper_reader *reader, const struct aper_type *list, struct aper_progress *progress)
{
    if (progress->done || reader->input->fault)
        return 0;
    size_t start = list->range.aligned || list->range.wide ? round_to_octet(reader->bit) : reader->bit;
    bool more = false;
    size_t run = list->range.wide ? read_length(reader, &more) : read_constrained(reader, list);
    progress->done = !more;
    progress->total += run;
    if (progress->total > list->range.upper || (!more && progress->total < list->range.lower)) {
        fail_range(reader, list, start, progress->total);
    } else if (run * list->members[0]->least_bits > reader->end - reader->bit) {
        reader->bit = start;
        aper_fail(reader, "a list's count is %zu, and the octets end before that many items", run);
    }
    return reader->input->fault ? 0 : run;
}

/* Returns the end of the leaves that it filled. */
static uint64_t *read_row(struct aper_reader *reader, const struct aper_type *type, uint64_t *leaves)
{
    if (type->kind == APER_SEQUENCE) {
        unsigned presence = aper_read_presence(reader, type);
        for (unsigned i = 0; i < type->count; i++) {
            if (!(type->optional >> i & 1))
                leaves = read_row(reader, type->members[i], leaves);
            else if (presence >> i & 1)
                pass_optional(reader, type->members[i]);
        }
        aper_end_sequence(reader, type, presence, type->count);
    } else if (type->kind == APER_CHOICE) {
        unsigned index;
        struct aper_reader inner, *chosen = aper_begin_choice(reader, type, &index, &inner);
        *leaves++ = index;
        *leaves++ = index < type->count ? aper_read_number(chosen, type->members[index]) : 0;
        aper_end_choice(chosen, type, index);
    } else {
        *leaves++ = aper_read_number(reader, type);
    }
    return leaves;
}

/* How many of the next rows, up to `count`, can be read by one layout without passing the end. A row that ends at the
 * same bit of an octet as it starts is followed by rows like it, evenly spaced. */
static size_t count_alike(const struct aper_reader *reader, const struct aper_layout *layout, size_t count)
{
    size_t alike = layout->end % 8 == reader->bit % 8 ? count : count > 0;
    for (; alike; alike /= 2) {
        size_t last = reader->bit / 8 + (alike - 1) * (layout->end / 8);
        if (last * 8 + layout->end <= reader->end && last + ROW_OCTETS <= reader->readable)
            break;
    }
    return alike;
}

static void pass_alike(struct aper_reader *reader, const struct aper_layout *layout, size_t count)
{
    reader->bit += count * (layout->end - reader->bit % 8);
}

/* Reads rows by one layout for as long as they keep to it, and returns how many. `width` is a constant to each caller,
 * so that the inner loop unrolls. */
static inline __attribute__((always_inline)) size_t read_laid_out(struct aper_reader *reader,
                                                                  const struct aper_layout *layouts, unsigned width,
                                                                  size_t count, uint64_t *restrict leaves)
{
    const struct aper_layout layout = layouts[reader->bit % 8];
    const uint8_t *at = reader->data + reader->bit / 8;
    size_t alike = count_alike(reader, &layout, count), done = 0;
    for (; done < alike && !(load_word(at) & layout.flags); done++, at += layout.end / 8) {
#pragma GCC unroll 3
        for (unsigned i = 0; i < width; i++) {
            unsigned offset = layout.offsets[i];
            *leaves++ = load_word(at + offset / 8) << offset % 8 >> (WORD_BITS - layout.widths[i]);
        }
    }
    pass_alike(reader, &layout, done);
    return done;
}

void aper_read_rows(struct aper_reader *reader, const struct aper_type *type, size_t count, uint64_t *leaves)
{
    while (count) {
        size_t done = !type->layouts      ? 0
                      : type->leaves == 1 ? read_laid_out(reader, type->layouts, 1, count, leaves)
                      : type->leaves == 2 ? read_laid_out(reader, type->layouts, 2, count, leaves)
                                          : read_laid_out(reader, type->layouts, 3, count, leaves);
        if (!done) {
            read_row(reader, type, leaves);
            done = 1;
        }
        leaves += done * type->leaves;
        count -= done;
    }
}

/* As read_laid_out, for pairs that lie within one word. */
static size_t read_close_pairs(struct aper_reader *reader, const struct aper_layout *layouts, size_t count,
                               uint64_t *restrict pairs)
{
    const struct aper_layout layout = layouts[reader->bit % 8];
    if (layout.end > WORD_BITS)
        return 0;
    unsigned high_shift = WORD_BITS - layout.offsets[0] - layout.widths[0], low_shift = WORD_BITS - layout.end;
    uint64_t high_mask = (UINT64_C(1) << layout.widths[0]) - 1, low_mask = (UINT64_C(1) << layout.widths[1]) - 1;
    const uint8_t *at = reader->data + reader->bit / 8;
    size_t alike = count_alike(reader, &layout, count), done = 0;
    for (; done < alike; done++, at += layout.end / 8) {
        uint64_t word = load_word(at);
        if (word & layout.flags)
            break;
        pairs[done] = (word >> high_shift & high_mask) << 32 | (word >> low_shift & low_mask);
    }
    pass_alike(reader, &layout, done);
    return done;
}

void aper_read_pairs(struct aper_reader *reader, const struct aper_type *type, size_t count, uint64_t *pairs)
{
    for (size_t done; count; pairs += done, count -= done) {
        done = type->layouts ? read_close_pairs(reader, type->layouts, count, pairs) : 0;
        if (!done) {
            uint64_t leaves[APER_MAX_LEAVES] = {0};
            aper_read_rows(reader, type, 1, leaves);
            *pairs = leaves[0] << 32 | leaves[1];
            done = 1;
        }
    }
}

void aper_skip(struct aper_reader *reader, const struct aper_type *type)
{
    unsigned number;
    switch (type->kind) {
    case APER_NUMBER:
    case APER_ENUMERATED:
        aper_read_number(reader, type);
        break;
    case APER_BITS:
        aper_read_bits(reader, type, &number);
        break;
    case APER_OCTETS:
        aper_read_octets(reader, type);
        break;
    case APER_SEQUENCE:
        number = aper_read_presence(reader, type);
        for (unsigned i = 0; i < type->count; i++) {
            if (number >> i & 1)
                aper_skip(reader, type->members[i]);
        }
        aper_end_sequence(reader, type, number, type->count);
        break;
    case APER_CHOICE: {
        struct aper_reader inner, *chosen = aper_begin_choice(reader, type, &number, &inner);
        if (number < type->count)
            aper_skip(chosen, type->members[number]);
        aper_end_choice(chosen, type, number);
        break;
    }
    case APER_LIST: {
        struct aper_progress progress = {0};
        for (size_t run; (run = aper_read_run(reader, type, &progress));) {
            while (run-- && !reader->input->fault)
                aper_skip(reader, type->members[0]);
        }
        break;
    }
    }
}
