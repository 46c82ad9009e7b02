/* Reads aligned PER, one part of a value at a time, so that the caller keeps each part in the form that suits it.
 *
 * The first fault sticks. After it every read gives the least value, or nothing, so callers look only at the end. */
#pragma once

#include "aper/type.h"
#include "util/buf.h"

struct aper_reader;

/* What a reader and those of the open types inside it share. */
struct aper_input {
    struct arena *arena; /* for fragments that are put together, and for the fault */
    const char *fault;
    size_t fault_octet;       /* in the outermost octets */
    size_t items, most_items; /* if the fault is a list that is too long */
    bool beyond_schema;       /* an alternative or an enumerated item of a later version has been met */

    /* If set, reads each optional member of a row or of a SEQUENCE's end, which would otherwise be skipped. */
    void (*read_optional)(struct aper_reader *reader, const struct aper_type *type);
};

struct aper_reader {
    struct aper_input *input;
    const uint8_t *data;
    size_t bit, end;
    size_t readable; /* octets at `data` that may be touched, which can be more than are ours */
    const struct aper_reader *outer;
    size_t origin; /* the octet of `outer` at which our length stands */
};

struct aper_reader aper_reader_of(struct span octets, struct aper_input *input);

/* A reader of the open type that comes next. `reader` must outlive it. */
struct aper_reader aper_open(struct aper_reader *reader);

/* It is a fault if an octet is left, or if there never was one. Returns whether the input is free of faults. */
bool aper_close(struct aper_reader *reader);

static inline struct span aper_reader_span(const struct aper_reader *reader)
{
    return (struct span){reader->data, reader->end / 8};
}

/* Records a fault at the reader's place. */
PRINTF_LIKE(2, 3) void aper_fail(struct aper_reader *reader, const char *format, ...);

/* A NUMBER; or the index in an ENUMERATED or a CHOICE, which is `type->count` for one that the schema lacks. */
uint64_t aper_read_number(struct aper_reader *reader, const struct aper_type *type);

uint64_t aper_read_bits(struct aper_reader *reader, const struct aper_type *type, unsigned *size);
struct span aper_read_octets(struct aper_reader *reader, const struct aper_type *type);

/* The reader of a CHOICE's value: `reader` itself, or for an extension `inner`, which aper_end_choice closes. */
struct aper_reader *aper_begin_choice(struct aper_reader *reader, const struct aper_type *type, unsigned *index,
                                      struct aper_reader *inner);
void aper_end_choice(struct aper_reader *reader, const struct aper_type *type, unsigned index);

enum { APER_EXTENDED = 1 << APER_MAX_MEMBERS };

/* A bit for each member that follows, and APER_EXTENDED if extension additions come after them. */
unsigned aper_read_presence(struct aper_reader *reader, const struct aper_type *type);

/* Passes over the members from `first` on, and any additions. */
void aper_end_sequence(struct aper_reader *reader, const struct aper_type *type, unsigned presence, unsigned first);

/* Calls `visit`, which may be NULL, for each extension addition: with NULL for one that is absent. */
void aper_read_additions(struct aper_reader *reader, void (*visit)(void *context, const struct span *value),
                         void *context);

/* A zeroed one is at a list's start. */
struct aper_progress {
    size_t total;
    bool done;
};

/* How many items of the list come next, all of which the caller reads; 0 at its end. Only a list that may pass 64K
 * items has more than one run. The octets that are left could hold the run, so its size is safe to allocate by. */
size_t aper_read_run(struct aper_reader *reader, const struct aper_type *list, struct aper_progress *progress);

/* No more values of the type than this can still be read. */
static inline size_t aper_most_left(const struct aper_reader *reader, const struct aper_type *type)
{
    return (reader->end - reader->bit) / type->least_bits;
}

/* Reads `count` rows, and puts `type->leaves` numbers in `leaves` for each. */
void aper_read_rows(struct aper_reader *reader, const struct aper_type *type, size_t count, uint64_t *leaves);

/* The same for rows of two leaves, neither of more than 32 bits. Each becomes one number, its first leaf above. */
void aper_read_pairs(struct aper_reader *reader, const struct aper_type *type, size_t count, uint64_t *pairs);

/* Checks a value and passes over it. */
void aper_skip(struct aper_reader *reader, const struct aper_type *type);
