/* The table of checks, and the wording that they share. */
#include "checks/check_functions.h"
#include "sbcap/tables.h"
#include "util/text.h"

void words_say(struct check_words *out, const char *text, const char *expected)
{
    buf_add_text(&out->text, text);
    buf_add_text(&out->expected, expected);
}

void words_quote(struct buf *out, const char *text)
{
    buf_add_text(out, "\"");
    text_add_printable(out, text);
    buf_add_text(out, "\"");
}

bool check_in_ranges(const struct check *check, const char *text, uint64_t number, struct check_words *out)
{
    bool found = false;
    buf_add_text(&out->text, text);
    for (size_t i = 0; i < check->range_count; i++) {
        struct number_range range = check->ranges[i];
        found |= number >= range.low && number <= range.high;
        buf_printf(&out->expected, "%s%u", i ? ", " : "", range.low);
        if (range.high == UINT32_MAX)
            buf_add_text(&out->expected, " or more");
        else if (range.high != range.low)
            buf_printf(&out->expected, " to %u", range.high);
    }
    buf_add_number(&out->seen, number);
    return found;
}

bool check_same_cells(const cell_set *expected, const cell_set *seen, struct check_words *out)
{
    size_t shared = cell_set_shared(expected, seen);
    cell_set_describe(expected, &out->expected);
    cell_set_describe(seen, &out->seen);
    if (shared && shared < expected->count) {
        buf_add_text(&out->seen, "; lacking ");
        cell_set_describe_rest(expected, seen, shared, &out->seen);
    }
    if (shared && shared < seen->count) {
        buf_add_text(&out->seen, "; with an extra ");
        cell_set_describe_rest(seen, expected, shared, &out->seen);
    }
    return shared == expected->count && shared == seen->count;
}

static const char *const routings[] = {"one", "every", "pool", "same", NULL};
static const char *const runs[] = {"counted", "continuous", NULL};

const struct check_kind check_kinds[] = {
    {"alert_type", check_alert_type, NULL, VALUE_RANGES, 0},
    {"message_identifier", check_identifier, NULL, VALUE_RANGES, 0},
    {"pages", check_pages, NULL, VALUE_PAGES, 0},
    {"edge", check_edge, edge_names, VALUE_CHOICE, 0},
    {"period", check_period, NULL, VALUE_SECONDS, 0},
    {"count", check_count, NULL, VALUE_RANGES, 0},
    {"runs", check_continuous, runs, VALUE_CHOICE, 0},
    {"text", check_text, NULL, VALUE_TEXT, 0},
    {"language", check_language, NULL, VALUE_LANGUAGE, 0},
    {"names_language", check_names_language, NULL, VALUE_FLAG, 0},
    {"scope", check_scope, scope_names, VALUE_SCOPE, 0},
    {"tai_count", check_tais, NULL, VALUE_RANGES, 0},
    {"tais_match", check_tais_match, NULL, VALUE_FLAG, CHECK_EACH},
    {"area_form", check_area_form, area_form_names, VALUE_CHOICE, CHECK_EACH},
    {"well_formed", check_well_formed, NULL, VALUE_FLAG, CHECK_EACH},
    {"no_finding", check_finding, finding_code_names, VALUE_CHOICES, CHECK_EACH},
    {"cause_in", check_cause, NULL, VALUE_RANGES, CHECK_EACH},
    {"diagnoses", check_diagnoses, NULL, VALUE_IE, CHECK_EACH},
    {"procedure", check_procedure, NULL, VALUE_RANGES, CHECK_EACH},
    {"cells", check_cells, NULL, VALUE_CELLS, CHECK_MENDS},
    {"leaves", check_leaves, NULL, VALUE_CELLS, CHECK_MENDS | CHECK_LEFT},
    {"cell_count", check_cell_count, NULL, VALUE_RANGES, 0},
    {"enb_count", check_enb_count, NULL, VALUE_RANGES, 0},
    {"ta_count", check_ta_count, NULL, VALUE_RANGES, 0},
    {"reach", check_reach, NULL, VALUE_FLAG, CHECK_MENDS},
    {"routing", check_routing, routings, VALUE_CHOICE, CHECK_MENDS},
    {"back_to_mme", check_back_to_mme, NULL, VALUE_FLAG, CHECK_EACH | CHECK_COMPARES},
    {"once", check_once, NULL, VALUE_FLAG, 0},
    {"single", check_single, NULL, VALUE_FLAG, 0},
    {"picked_enb", check_picked_enb, NULL, VALUE_FLAG, CHECK_EACH},
    {"same", check_same, aspect_names, VALUE_CHOICES, CHECK_COMPARES},
    {"different", check_different, aspect_names, VALUE_CHOICES, CHECK_COMPARES},
    {"area", check_area, relation_names, VALUE_CHOICE, CHECK_COMPARES | CHECK_MENDS},
    {"periods", check_periods, NULL, VALUE_RANGES, CHECK_COMPARES},
    {"on_air", check_on_air, NULL, VALUE_FLAG, CHECK_COMPARES},
    {"remaining_count", check_remaining, NULL, VALUE_FLAG, CHECK_COMPARES},
    {"waited", check_waited, NULL, VALUE_TIME, CHECK_GAP},
    {"after_silence", check_after_silence, NULL, VALUE_FLAG, CHECK_GAP},
    {"prompt", check_prompt, NULL, VALUE_TIME, CHECK_GAP | CHECK_FROM_ACTION},
    {NULL, check_ie, presence_names, VALUE_CHOICE, CHECK_EACH},
};
