/* What the first octets of an SBc-AP PDU tell without decoding it. That is how one is found among other octets. */
#pragma once

#include "util/buf.h"

/* No more than these are needed to tell the start of a PDU. */
enum { OUTLINE_TELLING_OCTETS = 12 };

/* Whether the octets start as a PDU does, as far as its first IE. Other octets hardly ever do. */
bool outline_starts(struct span octets);

/* The same, for as many of those octets as there are, which must include the first of the length. */
bool outline_may_start(struct span octets);

/* The size of the PDU by its own length. Where that is given in fragments and the octets end early, it is some number
 * past their end. 0 if they cannot be the start of a PDU of any procedure. */
size_t outline_size(struct span octets);

static inline bool outline_is_whole(struct span octets)
{
    return octets.len && outline_size(octets) == octets.len;
}

/* Whether the octets start as a PDU does, or are as many as one with a list of IEs says that it has. */
bool outline_is_pdu(struct span octets);
