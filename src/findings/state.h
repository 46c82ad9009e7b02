/* What the files that make findings share. */
#pragma once

#include "findings/findings.h"

struct findings {
    const struct record *record;
    const struct sbcap_message *message;
    struct arena *arena;
    struct finding *items;
    size_t count;
    uint32_t raised[FINDING_CODES];
};

/* Past a few of one code, they are only counted. `clause` is the deepest that covers this cause, and is not copied. */
PRINTF_LIKE(4, 5)
void findings_add(struct findings *findings, enum finding_code code, const char *clause, const char *format, ...);

/* The wording or the clause for the message's radio. */
static inline const char *by_radio(const struct findings *findings, const char *lte, const char *nr)
{
    return findings->message->radio == RADIO_NR ? nr : lte;
}

/* What a gNB does with a write, and with a stop. */
#define CLAUSE_OF_NR_WRITE "TS 23.041 9.1.3.5.2"
#define CLAUSE_OF_NR_STOP "TS 23.041 9.1.3.5.3"

/* The frame and the IEs of any PDU. */
void findings_in_frame(struct findings *findings, bool from_cbc);

/* What a write says. */
void findings_in_warning(struct findings *findings);

/* A write's or a stop's area, against the network and what is on air. */
void findings_in_area(struct findings *findings, const struct setup *setup);
void findings_on_air(struct findings *findings, const struct air *air);
