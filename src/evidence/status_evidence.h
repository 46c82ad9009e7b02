/* Asks the CBC for an alert's status until it says what it should, and holds that against a check. */
#pragma once

#include "cbe/cbe.h"

struct status_query {
    struct cbe_alert *alert;
    sim_time until, next, pause;
    enum state said; /* by the last reply; STATES for none of them */
};

/* What the last reply says; STATES for none of them. */
enum state status_of_reply(struct cbe *cbe);

void status_begin(struct status_query *query, const struct cbe *cbe, sim_time now, struct cbe_alert *alert);

/* Call it at `*wake` and at each reply. True once the status is one of `states`, which has a bit for each, or the CBC's
 * patience has run out. The reply is then still in the CBE. */
bool status_is_final(struct status_query *query, struct cbe *cbe, sim_time now, unsigned states, sim_time *wake);

/* Add "active or partial", and what the final reply said. */
void status_describe_states(unsigned states, struct buf *out);
void status_describe_reply(const struct status_query *query, struct cbe *cbe, struct buf *out);

/* Settles the check by the final reply. */
void status_settle(const struct status_query *query, struct cbe *cbe, unsigned states, struct evidence *evidence);
