/* The CBC's log and alarms, held against a run's evidence. A line counts only if it comes after the fault. */
#pragma once

#include "evidence/log_lag.h"

/* What one check has heard. */
struct heard {
    size_t matches, lines;
    struct buf first; /* the first few lines that matched; or, with no pattern, that came */
    cell_set named;
};

/* A zeroed one needs only the first three. */
struct log_evidence {
    const struct capabilities *capabilities;
    const struct network *network;
    struct log_lag lag;
    char *lost[STREAMS];               /* why the stream is not being read, or NULL */
    char *deaf[STREAMS];               /* why it was not at some time in the run, or NULL */
    char *absent[STREAMS];             /* why it has no lines to give for now, though none is lost; or NULL */
    const char *part_missed[STREAMS];  /* why some of a line in the run could not be read, or NULL */
    char *spoilt[STREAMS][LINE_KINDS]; /* why the pattern proves nothing, or NULL */

    /* Of the run. */
    evidence_vec *evidence;
    const bool *fault_shown;  /* by a step of the simulator */
    struct buf quote;         /* of the last line that was taken */
    VEC(struct heard) checks; /* for each of its evidence */
};

/* `why` is NULL once the stream is being read again. */
void log_evidence_set_lost(struct log_evidence *logs, enum source stream, const char *why);

/* As for a file that is not there. A line that comes later counts, but the lack of one proves nothing. */
void log_evidence_set_absent(struct log_evidence *logs, enum source stream, const char *why);

/* For a line of which some could not be read; `why` is a constant. In this run, the lack of a match proves nothing. */
void log_evidence_miss_part(struct log_evidence *logs, enum source stream, const char *why);

/* At the start of each run: the lines that were lost before it no longer matter. */
void log_evidence_listen(struct log_evidence *logs);

/* Whether a stream that has patterns has been lost since then. */
bool log_evidence_missed_guard(const struct log_evidence *logs);

/* A bit for each kind of fault that the line tells of, by the patterns that are trusted. */
unsigned log_evidence_kinds(struct log_evidence *logs, enum source stream, const char *line);

/* Until when a late line about an earlier fault could pass for one of those checks; or with NULL, spoil a pattern. */
sim_time log_evidence_owed_until(const struct log_evidence *logs, const evidence_vec *evidence);

/* Why a line of that kind could have come unseen since log_evidence_listen, as a constant; or NULL. */
const char *log_evidence_blind_to(const struct log_evidence *logs, enum line_kind kind);

/* For a line that came while nothing was wrong: each pattern that matches it is spoilt. */
void log_evidence_guard(struct log_evidence *logs, enum source stream, const char *line);

/* Trusts every pattern again. */
void log_evidence_forgive(struct log_evidence *logs);

/* Adds a sentence for each spoilt pattern. */
void log_evidence_add_notes(const struct log_evidence *logs, json_t *notes);

/* For one run, in this order. If the line is evidence, the second gives what of it belongs in the run's sequence, which
 * lasts until the next call; or else NULL. */
void log_evidence_begin(struct log_evidence *logs, evidence_vec *evidence, const bool *fault_shown);
const char *log_evidence_take(struct log_evidence *logs, enum source stream, const char *line);
bool log_evidence_awaits(const struct log_evidence *logs);
void log_evidence_settle(struct log_evidence *logs);

void log_evidence_free(struct log_evidence *logs);
