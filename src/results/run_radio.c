#include "results/run_radio.h"

#include "util/members.h"

const char *const coverage_names[] = {"lte", "nr", "both", NULL};

const char *run_radio(json_t *run)
{
    return member_is(run, "radio", "nr") ? "nr" : member_is(run, "radio", "both") ? "both" : "lte";
}

bool run_is_on(json_t *run, const char *radio)
{
    return !strcmp(run_radio(run), radio);
}

void run_copy_radio(json_t *run, json_t *to)
{
    if (!run_is_on(run, "lte"))
        json_object_set_new(to, "radio", json_string(run_radio(run)));
}

bool runs_have_nr(json_t *runs)
{
    EACH_ITEM (run, runs)
        if (!run_is_on(run, "lte"))
            return true;
    return false;
}

const char *radio_title(const char *radio)
{
    return !strcmp(radio, "nr") ? "NR" : !strcmp(radio, "both") ? "both radios" : "LTE";
}

const char *run_radio_suffix(json_t *run)
{
    return run_is_on(run, "nr") ? " on NR" : run_is_on(run, "both") ? " on both radios" : "";
}

json_t *run_case_on_radio(json_t *run)
{
    return json_sprintf("%s%s", member_text(run, "case"), run_radio_suffix(run));
}

void radio_lists_add(json_t *lists, json_t *run)
{
    if (!json_object_get(lists, run_radio(run)))
        json_object_set_new(lists, run_radio(run), json_array());
    member_add_once(lists, run_radio(run), json_object_get(run, "case"));
}
