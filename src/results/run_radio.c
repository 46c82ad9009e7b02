#include "results/run_radio.h"

#include <ctype.h>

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

void radio_add_words(struct buf *out, const char *text, enum radio radio)
{
    static const char *const on_nr[][2] = {
        {"Global eNB ID", "Global RAN Node ID"},
        {"List of TAIs", "List of 5GS TAIs"},
        {"Warning Area List", "Warning Area List 5GS"},
        {"Empty Area List", "Empty Area List 5GS"},
        {"TS 36.413", "TS 38.413"},
        {"An eNB", "A gNB"},
        {"an eNB", "a gNB"},
        {"eNB", "gNB"},
        {"MME", "IWF"},
    };
    for (const char *at = text; *at;) {
        size_t i = radio == RADIO_NR && (at == text || !isalnum((unsigned char)at[-1])) ? 0 : ARRAY_LEN(on_nr);
        while (i < ARRAY_LEN(on_nr) && strncmp(at, on_nr[i][0], strlen(on_nr[i][0])) != 0)
            i++;
        if (i < ARRAY_LEN(on_nr))
            buf_add_text(out, on_nr[i][1]);
        else
            buf_add(out, at, 1);
        at += i < ARRAY_LEN(on_nr) ? strlen(on_nr[i][0]) : 1;
    }
}
