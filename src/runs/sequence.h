/* What a run shows of itself: all that happened in it, in order, and the findings on its messages. */
#pragma once

#include "findings/findings.h"

struct sequence {
    json_t *entries, *findings; /* arrays, as the API shows them */
    size_t omitted;
    sim_time started;
    bool aside; /* what happens now is before or after the case */
};

void sequence_init(struct sequence *sequence, sim_time now);
void sequence_add_record(struct sequence *sequence, const struct record *record, bool aside);
void sequence_add_findings(struct sequence *sequence, const struct record *record, const struct finding_list *findings);

/* For what is no record: `kind` is "action", "reply", or one of source_names. */
void sequence_add(struct sequence *sequence, sim_time now, const char *kind, const char *text);

/* Notes that the check of that id has failed on what sequence_add was last given. */
void sequence_blame(struct sequence *sequence, const char *check);

/* A new array of the entries so far, which stays as it is while the sequence grows. */
json_t *sequence_entries(const struct sequence *sequence);

void sequence_free(struct sequence *sequence);
