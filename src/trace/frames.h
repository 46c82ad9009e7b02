/* From frames, through their link layer, IP and any tunnels, to SCTP. */
#pragma once

#include "trace/chunks.h"

/* Zero all but the trace in `chunks`. */
struct frames {
    struct chunks chunks;
    struct buf datagram; /* the last that was put together */
};

/* By libpcap's DLT_ number. NULL for one that is not read. */
const struct link_layer *link_layer_of(int type);

/* For a frame that comes with no word of its link layer: the one under which it is a sound IP or SCTP packet, or NULL.
 */
const struct link_layer *link_layer_guess(struct span frame);

/* The size of such a frame by its IP header, of which a start is enough; or 0. */
size_t frame_size(struct span start);

/* `where` has the frame's place and time, and its interface as the tap. `cut` says that the frame had more octets than
 * these. */
void frames_take(struct frames *frames, const struct link_layer *link, struct span frame, bool cut,
                 struct trace_pdu where);

void frames_end(struct frames *frames);
