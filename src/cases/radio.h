/* The radios that a case is run on, and what differs in it from one to the other. docs/5g.md has the rules. */
#pragma once

#include "results/run_radio.h"

/* What a run or an entry of a history is on: one radio, or both at once. It indexes coverage_names. */
enum coverage { ON_LTE = RADIO_LTE, ON_NR = RADIO_NR, ON_BOTH };

/* As the readers of util/field.h. */
bool field_coverage(const struct field *field, enum coverage *out);

static inline bool covers(enum coverage coverage, enum radio radio)
{
    return coverage == ON_BOTH || (enum radio)coverage == radio;
}

static inline enum coverage coverage_join(enum coverage a, enum coverage b)
{
    return a == b ? a : ON_BOTH;
}

static inline enum radio first_radio(enum coverage coverage)
{
    return coverage == ON_NR ? RADIO_NR : RADIO_LTE;
}

/* Declares `radio`, and gives it each of the coverage's in turn. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a name */
#define EACH_RADIO(radio, coverage)                                                                                    \
    for (enum radio radio = first_radio(coverage); radio < RADIOS && covers(coverage, radio); radio++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* What the case is on in that iteration, which counts from 1 and is 0 for its default. For one that makes sense on each
 * radio by itself, that is `wanted`. */
enum coverage case_coverage(json_t *test_case, size_t iteration, enum radio wanted);

/* A new copy of a filled case, with the values, the IEs and the words of that radio. */
json_t *case_on_radio(json_t *filled, enum radio radio);
