/* TS 29.168 clause 4.5: what an MME or an IWF does about a PDU that it received. */
#pragma once

#include "sbcap/message.h"
#include "util/arena.h"

enum sbcap_reply { SBCAP_REPLY_NONE, SBCAP_REPLY_RESPONSE, SBCAP_REPLY_ERROR_INDICATION };

struct sbcap_verdict {
    bool carry_out;         /* only ever a request */
    enum sbcap_reply reply; /* a Response only if the message is a request with its identifier and serial */
    enum sbcap_cause cause;
    bool has_diagnostics;
    struct sbcap_diagnostics diagnostics; /* as the reply carries them */
    const char *fault;                    /* in a few words, for the log; NULL if there is none */
};

/* `message` is what sbcap_decode left, whatever it returned. `any_order` forgives IEs out of order, but not repeated
 * ones. The verdict points into `arena`. */
struct sbcap_verdict sbcap_check(const struct sbcap_message *message, bool any_order, struct arena *arena);

/* What is amiss with the IEs of a message that decoded to a known type, which the verdict and the findings share. */
enum sbcap_flaw_kind {
    SBCAP_FLAW_UNKNOWN,       /* the message has no such IE in that container */
    SBCAP_FLAW_UNKNOWN_VALUE, /* it holds an alternative of a later release */
    SBCAP_FLAW_NESTED,        /* it stands in an extension container inside a value */
    SBCAP_FLAW_OTHER_RADIO,   /* in a request: a 5GS IE at an MME, or one of LTE's at an IWF */
    SBCAP_FLAW_MISSING,
    SBCAP_FLAW_REPEATED,
    SBCAP_FLAW_ORDER,
    SBCAP_FLAW_CRITICALITY,
};

struct sbcap_flaw {
    enum sbcap_flaw_kind kind;
    uint16_t id;
    enum sbcap_criticality criticality; /* as it was sent; the standard's for one that is missing */
    uint16_t after;                     /* out of order: the IE that it should have come before */
};

/* Calls `visit` for each flaw, in the order of the wire, and for the missing IEs last. */
void sbcap_find_flaws(const struct sbcap_message *message, void (*visit)(void *context, const struct sbcap_flaw *flaw),
                      void *context);
