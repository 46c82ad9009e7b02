/* The SBc-AP PDUs in what people bring: a capture, or a dump as some tool printed it. docs/traces.md has the forms. */
#pragma once

#include <stdatomic.h>

#include "findings/findings.h"
#include "util/input.h"

/* It lasts only for the call that delivers it. */
struct trace_pdu {
    struct span octets;
    uint64_t place; /* the line on which it starts; or in a capture, the packet that completes it. Both count from 1 */
    uint32_t ppid;  /* SBCAP_PPID where it is not known */

    /* Only a capture has the rest. */
    bool captured;
    sim_time time;
    struct address from, to;
    uint16_t stream;
    uint32_t association; /* the same in both directions and on every path; from 1 */
    uint64_t tap;         /* a key of where it was seen: the interface, the link's header, the tunnels and the hops */
};

/* What is passed over, and counted. */
enum trace_skip {
    SKIP_TEXT,
    SKIP_OTHER_HEX,
    SKIP_OTHER_LINK,
    SKIP_NOT_SCTP,
    SKIP_ESP,
    SKIP_IPCOMP,
    SKIP_MACSEC,
    SKIP_WIREGUARD,
    SKIP_OPENVPN,
    SKIP_L2TP,
    SKIP_OTHER_GRE,
    SKIP_TOO_DEEP,
    SKIP_CUT,
    SKIP_MALFORMED,
    SKIP_NO_DATA,
    SKIP_OTHER_PROTOCOL,
    SKIP_OTHER_PPID,
    SKIP_RETRANSMITTED,
    SKIP_COPY,
    SKIP_INCOMPLETE,
    SKIP_TOO_LARGE,
    TRACE_SKIPS,
};

/* Where a reader puts what it finds. The caller sets the first group of members, and zeroes the rest. */
struct trace {
    void *context;
    void (*pdu)(void *context, const struct trace_pdu *pdu);
    /* A line of a dump that cannot be read. `column` counts from 1, and is 0 where none is to blame. */
    void (*fault)(void *context, uint64_t line, size_t column, const char *cause);
    /* What was assumed about a line. */
    void (*note)(void *context, uint64_t line, const char *text);
    uint16_t port;                /* PPID 0 is SBc-AP on this port, as it is on SBCAP_PORT */
    size_t most_octets;           /* of a PDU in a dump; 0 for LIMIT_PDU_OCTETS */
    const atomic_bool *cancelled; /* another thread sets it to end the reading; or NULL */

    bool stop; /* a callback sets it to hear no more */
    bool is_capture;
    uint64_t packets, pdus;
    struct {
        uint64_t count, first; /* the place of the first */
    } skipped[TRACE_SKIPS];
    char other_link[64]; /* the name of the first link layer that was skipped */
};

/* Reads a capture, a dump, or the bare octets of one PDU, whichever the source holds. Fails with "name: cause" or
 * "name:line: cause" if it cannot be read to its end, having given all that came before. */
bool trace_read(struct trace *trace, const struct text_source *source, struct problem *problem);

/* For a word of the command line: the file of that name, if there is one and the word is not just hex; or else the
 * word itself. */
struct text_source trace_source_of(const char *word);

/* Sets `out` to "skipped 3 packets that are not SCTP (the first in packet 7)"; or returns false if there were none. */
bool trace_tell_skipped(const struct trace *trace, enum trace_skip kind, struct problem *out);

/* Sets `out` to "line 2, column 3: cause". */
void trace_tell_line(uint64_t line, size_t column, const char *cause, struct problem *out);

/* A new object: {"type", "pdu", "warning", "findings"}. */
json_t *trace_pdu_to_json(struct span octets, enum mnc_order order, const struct sbcap_message *message,
                          struct finding_list findings);

/* The findings that the PDU shows by itself, in `arena`. */
struct finding_list trace_findings(const struct trace_pdu *pdu, const struct sbcap_message *message,
                                   struct arena *arena);

/* For the readers. */

static inline bool trace_stopped(const struct trace *trace)
{
    return trace->stop || (trace->cancelled && *trace->cancelled);
}

static inline void trace_give(struct trace *trace, const struct trace_pdu *pdu)
{
    if (!trace_stopped(trace)) {
        trace->pdus++;
        trace->pdu(trace->context, pdu);
    }
}

static inline void trace_skip(struct trace *trace, enum trace_skip kind, uint64_t place)
{
    if (!trace->skipped[kind].count++ || place < trace->skipped[kind].first)
        trace->skipped[kind].first = place;
}
