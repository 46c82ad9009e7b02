/* Plays the PDUs of a trace to a simulator, for the findings that need a network and what is on air. */
#pragma once

#include "trace/trace.h"

struct replay;

/* Borrows the setup, and drops its rules and its timeline: the trace tells what happened. */
struct replay *replay_new(struct setup *setup);

/* The MME or IWF that listens at either end of the PDU. Or else one that serves every tracking area, of the PDU's radio
 * if the profile has that, and with the dialect of that radio's first. */
const struct mme_setup *replay_mme(const struct replay *replay, const struct trace_pdu *pdu, enum radio radio);

/* The PDU's findings, in `arena`. A request then takes effect, as does a failure or a restart of cells. */
struct finding_list replay_take(struct replay *replay, const struct trace_pdu *pdu, const struct sbcap_message *message,
                                struct arena *arena);

void replay_free(struct replay *replay);
