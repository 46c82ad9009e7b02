/* Between the files that make checks. Each function words its check whether or not it holds, and says whether it does.
 */
#pragma once

#include "checks/check.h"

typedef bool check_function(const struct check *check, const struct facts *facts, struct check_words *out);

#define CHECK_FUNCTION(name)                                                                                           \
    bool name(const struct check *check __attribute__((unused)), const struct facts *facts, struct check_words *out)

/* check_message.c */
check_function check_ie, check_alert_type, check_identifier, check_pages, check_edge, check_period, check_count,
    check_continuous, check_tais, check_cause, check_text, check_language, check_names_language, check_scope,
    check_area_form, check_tais_match, check_finding, check_well_formed, check_diagnoses, check_procedure;
extern const char *const presence_names[], *const scope_names[];

/* check_routing.c */
check_function check_cells, check_leaves, check_cell_count, check_enb_count, check_ta_count, check_reach, check_routing,
    check_back_to_mme, check_once, check_single, check_picked_enb;

/* check_against.c */
check_function check_same, check_different, check_area, check_periods, check_on_air, check_remaining, check_waited,
    check_after_silence, check_prompt;
extern const char *const aspect_names[], *const relation_names[];

void words_say(struct check_words *out, const char *text, const char *expected);
void words_quote(struct buf *out, const char *text);

/* Each words the expected and the seen value, and says whether they agree. */
bool check_in_ranges(const struct check *check, const char *text, uint64_t number, struct check_words *out);
bool check_same_cells(const cell_set *expected, const cell_set *seen, struct check_words *out);

static inline const struct arrival *first_of(const struct step_messages *taken)
{
    return taken->parts.items[0];
}
