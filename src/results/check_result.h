/* What came of one check, and a run's list of those. */
#pragma once

#include <jansson.h>

#include "util/arena.h"
#include "util/buf.h"
#include "util/vec.h"

enum result {
    RESULT_PASS,
    RESULT_FAIL,
    RESULT_WARN,
    RESULT_MANUAL,
    RESULT_UNCHECKED,
    RESULT_WAIVED,
    RESULT_NOT_APPLICABLE,
    RESULTS
};
extern const char *const result_names[];

/* Where a check looks. The first two are streams of lines, and a case's evidence can name the first six. */
enum source {
    SOURCE_LOG,
    SOURCE_ALARMS,
    SOURCE_STATUS,
    SOURCE_WORKING,
    SOURCE_CBE,
    SOURCE_HANDSET,
    SOURCE_SBC,
    SOURCE_PERSON,
    SOURCE_LEDGER,
};
enum { STREAMS = SOURCE_STATUS, EVIDENCE_SOURCES = SOURCE_SBC };
extern const char *const source_names[];

/* Every text but the first two may be NULL. */
struct check_result {
    const char *id, *text;
    enum result result;
    enum source source;
    const char *expected, *seen;
    const char *lacks; /* the expected value that nobody gave */
    bool point;
    bool of_step;
    size_t step;
    uint64_t message;                  /* or 0 */
    const char *waiver;                /* the reason of the one that covers it */
    const char *word_time, *word_note; /* of a person's word on it */
    const char *same_cause_as;         /* the id of a failed check that tells of the same fault */
    const char *counts_as;             /* the id of a check whose fault it shows, though the run may lack that one */
    const char *fault;                 /* the name of the kind that the ledger has traced to it */
    size_t differs_at;                 /* the first character of a text that is not as expected, from 1; or 0 */
    bool late;                         /* it failed after its run had ended */
};

/* A zeroed list is empty. */
struct check_list {
    VEC(struct check_result) all;
    struct arena texts;
};

/* Copies the check and its texts. */
void check_list_add(struct check_list *list, const struct check_result *check);

/* The first with that id, or NULL. */
struct check_result *check_list_find(const struct check_list *list, const char *id);

size_t check_list_count(const struct check_list *list, enum result result);

/* Puts the point first, and within that what most needs a reader. */
void check_list_sort(struct check_list *list);

/* To and from the array `checks` of a run. The first gives a new reference. */
json_t *check_list_to_json(const struct check_list *list);
void check_list_from_json(json_t *checks, struct check_list *list);

void check_list_free(struct check_list *list);

/* A new array of the run's checks, as check_list_sort leaves them. */
json_t *checks_in_order(json_t *run);

/* Adds enough of `value`, which is the check's `expected` or `seen`, for a sentence. Two that start alike are quoted
 * from where they part. */
void check_quote(const struct check_result *check, const char *value, struct buf *out);

/* The same, as a new string. */
json_t *check_quote_json(const struct check_result *check, const char *value);

static inline const char *or_empty(const char *text)
{
    return text ? text : "";
}
