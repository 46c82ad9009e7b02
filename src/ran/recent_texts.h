/* The texts that have lately gone on air, under their identifiers and serials. A handset that showed one takes the next
 * text under the same numbers for a repeat (TS 23.041 9.4.1.2.1). */
#pragma once

#include "sbcap/ids.h"
#include "util/duration.h"
#include "util/map.h"

/* There are only 1,024 message codes, so a serial may be used again after this many texts. */
enum { RECENT_TEXTS = 500 };

struct recent_text {
    uint32_t reference; /* the identifier, and then the serial */
    uint64_t digest;    /* of the pages */
    sim_time start;
    cell_key cell; /* one that had it */
};

/* A zeroed one is empty. */
struct recent_texts {
    struct recent_text ring[RECENT_TEXTS];
    uint64_t count;
    struct map slots; /* by reference */
};

/* It takes the place of any other under that reference. The same text again is not counted. */
void recent_texts_add(struct recent_texts *texts, const struct recent_text *text);

/* Or NULL. */
const struct recent_text *recent_texts_find(const struct recent_texts *texts, uint32_t reference);

void recent_texts_age(struct recent_texts *texts, sim_time by);

/* Leaves it empty. */
void recent_texts_free(struct recent_texts *texts);
