/* Octets to and from SBc-AP messages. Safe on any thread once sbcap_init has returned. */
#pragma once

#include "sbcap/message.h"
#include "util/arena.h"

/* Readies asn1c's tables. Call it before threads start; calling it again does nothing. */
void sbcap_init(void);

/* Fills `message`, which then points into `arena` and `octets`. Returns false if the PDU cannot be decoded:
 * `message->undecodable` says why, and the rest holds what was read before the fault. An unknown procedure, or IEs
 * that are unknown, missing, repeated or out of order, do decode; sbcap/check.h weighs those. The message's radio is
 * NR if it has any 5GS IE. */
bool sbcap_decode(struct span octets, enum mnc_order order, struct arena *arena, struct sbcap_message *message);

/* Sets the problem to the octet, the IE and the cause of a failed sbcap_decode, and returns false. */
bool sbcap_why_undecodable(const struct sbcap_message *message, struct problem *problem);

/* Adds the PDU to `out`, with the IEs of `present` in the standard's order and with its criticalities. Fails if a
 * value is outside its range. */
bool sbcap_encode(const struct sbcap_message *message, enum mnc_order order, struct buf *out, struct problem *problem);

/* Adds a PDU of exactly these fields to `out`, whether or not they make sense. */
bool sbcap_encode_envelope(const struct sbcap_envelope *envelope, struct buf *out, struct problem *problem);
