/* A case's checks on simulated handsets. They are the run's own, and never show among the user's. */
#pragma once

#include "cbe/bind_case.h"
#include "evidence/observation.h"

/* A zeroed one needs only the first two, which are borrowed. */
struct handset_evidence {
    const struct observation *seen;
    evidence_vec *evidence;
    bool area_is_known;       /* mmesim chose it round the cells, so coordinates must take in a handset at each */
    struct handsets handsets; /* each named by its check */

    /* In a history; both are borrowed. The handsets stand in its areas, and show what its actions ask for. */
    const struct bound_case *history;
    const struct capabilities *capabilities;
};

/* Puts each handset that stays into its cell once that is known, and lets those that are there listen. */
void handset_evidence_listen(struct handset_evidence *checks, sim_time now);

/* Settles each check by what is on air now, if every step is done. */
void handset_evidence_settle(struct handset_evidence *checks, sim_time now);

void handset_evidence_free(struct handset_evidence *checks);
