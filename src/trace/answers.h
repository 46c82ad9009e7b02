/* Pairs the requests of a capture with their answers. A request is given up as unanswered at the end, or once
 * LIMIT_CAPTURE_RECENT later ones have come. */
#pragma once

#include "trace/recent.h"
#include "trace/trace.h"

struct asking {
    uint64_t place;
    sim_time time;
    struct address from, to;
    enum sbcap_type type;
    bool has_reference;
    uint16_t message_identifier, serial_number;
    /* The packet of a response that fits it and came before any such request, as when taps' clocks differ; or 0. */
    uint32_t early_response;

    /* The rest is for the pairing. Each link is a number in the order of the askings, or NO_INDEX. */
    bool open;
    uint8_t procedure;
    uint32_t number, earlier_alike, earlier_on_association;
    uint64_t digest;
};

/* Zero all but the first two members. */
struct answers {
    void (*unanswered)(void *context, const struct asking *request);
    void *context;
    VEC(struct asking) ring;
    uint32_t count;
    struct recent latest, early_responses;
};

/* Returns what the PDU answers, valid until the next call; or NULL. */
const struct asking *answers_take(struct answers *answers, const struct trace_pdu *pdu,
                                  const struct sbcap_message *message);

/* Tells of the requests that are still unanswered, oldest first, and frees. */
void answers_end(struct answers *answers);
