/* The simulator's own CBC, behind the dashboard's "send a test alert". Each request goes over an association of its
 * own, on real SCTP, to one of the simulator's MMEs; the association ends shortly after the answer and its indications.
 * It runs on the signalling thread. */
#pragma once

#include "mme/sim.h"
#include "sctp/sctp.h"

struct own_cbc;

/* All are borrowed, and are read at each request. `listeners` has one for each MME of the setup: NULL for an MME that
 * only dials. */
struct own_cbc *own_cbc_new(struct event_base *base, struct transport *transport, struct sim *sim,
                            struct listener *const *listeners);

/* Before transport_free. Takes NULL. */
void own_cbc_free(struct own_cbc *own);

/* Starts to send what `body` describes, as one request for each radio that it is for: `mme` (default: those that serve
 * its area), `action` ("write", the default, or "stop"), and the keys of cbc/request.h. Returns a new object, which is
 * a SentAlert of web/openapi.json; or NULL, with the body's problem set and nothing sent. The answer shows among the
 * simulator's records like any other, and a failure to associate goes to the log. */
json_t *own_cbc_send(struct own_cbc *own, const struct field *body);

/* Whether an association that a listener has just accepted is one of these. */
bool own_cbc_owns(const struct own_cbc *own, const struct assoc *accepted);
