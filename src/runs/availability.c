#include "runs/availability.h"

#include "cases/catalogue.h"
#include "util/members.h"

enum radio availability_usual_radio(const struct setup *setup, const struct tested_cbc *cbc)
{
    return cbc ? first_radio(cbc->radios) : setup_defaults(setup, NULL).radio;
}

bool availability_can_stage(const struct setup *setup, json_t *test_case, enum coverage radios, bool driven,
                            struct problem *problem)
{
    if (!driven && catalogue_has_history(test_case))
        return problem_set(problem,
                           "%s is a history, which mmesim submits itself; it needs a CBC file, given with --cbc, "
                           "and cannot be run by hand",
                           member_text(test_case, "id"));
    return plan_can_stage(test_case, setup, radios, problem);
}

static enum coverage profile_radios(const struct setup *setup)
{
    return !setup_has_radio(setup, NULL, RADIO_NR) ? ON_LTE : setup_has_radio(setup, NULL, RADIO_LTE) ? ON_BOTH : ON_NR;
}

static bool includes(enum coverage radios, enum coverage on)
{
    return coverage_join(radios, on) == radios;
}

/* A new array of the numbers of the iterations that have a run there; or NULL if the case has no such run. */
static json_t *iterations_on(json_t *test_case, enum coverage on)
{
    size_t rows = json_array_size(json_object_get(test_case, "iterations"));
    json_t *numbers = json_array();
    for (size_t row = 1; row <= rows; row++)
        if (case_coverage(test_case, row, first_radio(on)) == on)
            json_array_append_new(numbers, json_integer((json_int_t)row));
    if (json_array_size(numbers) || case_coverage(test_case, 0, first_radio(on)) == on)
        return numbers;
    json_decref(numbers);
    return NULL;
}

json_t *availability_by_radio(const struct setup *setup, const struct tested_cbc *cbc, json_t *cases)
{
    enum coverage radios = cbc ? cbc->radios : profile_radios(setup);
    json_t *lists = radios == ON_LTE ? NULL : json_object();
    for (enum coverage on = 0; lists && on <= ON_BOTH; on++) {
        json_t *ids = json_array();
        EACH_ITEM (test_case, includes(radios, on) ? cases : NULL) {
            json_t *numbers = iterations_on(test_case, on);
            if (numbers)
                json_array_append_new(ids, json_string(member_text(test_case, "id")));
            json_decref(numbers);
        }
        json_object_set_new(lists, coverage_names[on], ids);
    }
    return lists;
}

/* A new string with the reason, or null. A radio that the CBC file lacks can still be tested by hand. */
static json_t *why_unavailable(const struct setup *setup, const struct tested_cbc *cbc, json_t *test_case,
                               enum coverage on)
{
    struct problem problem;
    if (!availability_can_stage(setup, test_case, on, cbc, &problem))
        return json_string(problem.text);
    if (cbc && !includes(cbc->radios, on) && catalogue_has_history(test_case))
        return json_sprintf("%s%s needs %s among the CBC file's \"radios\"", member_text(test_case, "id"),
                            on == ON_BOTH ? ""
                            : on == ON_NR ? " on NR"
                                          : " on LTE",
                            on == ON_BOTH ? "lte and nr" : coverage_names[on]);
    return json_null();
}

/* Gives the case its `radios`: those of the profile that it has a run on. It is available if it is on any of them. */
static void add_radios(const struct setup *setup, const struct tested_cbc *cbc, json_t *test_case, json_t *json)
{
    json_t *radios = json_array();
    for (enum coverage on = 0; on <= ON_BOTH; on++) {
        json_t *numbers = includes(profile_radios(setup), on) ? iterations_on(test_case, on) : NULL;
        if (!numbers)
            continue;
        json_t *why = why_unavailable(setup, cbc, test_case, on);
        bool driven = cbc && includes(cbc->radios, on) && catalogue_can_drive(test_case);
        if (json_is_null(why))
            json_object_set_new(json, "unavailable", json_null());
        json_array_append_new(radios, json_pack("{ss so so sb}", "radio", coverage_names[on], "iterations", numbers,
                                                "unavailable", why, "driven", driven));
    }
    json_object_set_new(json, "radios", radios);
}

void availability_describe(const struct setup *setup, const struct tested_cbc *cbc, json_t *test_case, json_t *json)
{
    json_object_set_new(
        json, "unavailable",
        why_unavailable(setup, cbc, test_case, case_coverage(test_case, 0, availability_usual_radio(setup, cbc))));
    if (profile_radios(setup) != ON_LTE)
        add_radios(setup, cbc, test_case, json);
}
