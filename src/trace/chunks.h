/* From SCTP packets (RFC 9260, and RFC 8260's I-DATA) to the SBc-AP PDUs in them. Checksums are not looked at, since a
 * capture on the sender often has them blank. */
#pragma once

#include "trace/pieces.h"
#include "trace/recent.h"
#include "trace/wire.h"

/* Zero all but the trace. */
struct chunks {
    struct trace *trace;
    struct pieces pieces;
    struct recent seen;         /* chunks */
    struct recent taps;         /* the first to see each chunk on a path, and each fragment of IP */
    struct recent associations; /* by their tags and their paths */
    uint32_t association_count;
    struct buf whole;
};

/* Whether the octets are laid out as an SCTP packet, for a carrier that does not say what it holds. With `cut`, the
 * packet had more octets than these. */
bool chunks_look_like_sctp(struct span packet, bool cut);

/* `where` has the packet's place, time, hosts and tap. */
void chunks_take(struct chunks *chunks, struct span packet, bool cut, struct trace_pdu where);

/* Whether another tap than this was the first to see what the key stands for, between the same two addresses. */
bool chunks_seen_by_other_tap(struct chunks *chunks, uint64_t key, const struct trace_pdu *where);

void chunks_end(struct chunks *chunks);

/* Makes a key of another and the address, with its port. */
uint64_t key_with_address(uint64_t key, const struct address *address);
