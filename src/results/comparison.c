#include "results/comparison.h"

#include <math.h>

#include "results/causes.h"
#include "results/run_radio.h"
#include "util/field.h"
#include "util/members.h"
#include "util/text.h"

struct comparing {
    json_t *result;
    bool fewer_checks;  /* the old suite is of a release that made fewer */
    bool by_radio;      /* one of the two has a run that is not on LTE */
    json_t *causes[2];  /* by key: those that have been gained, and those that have been lost */
    json_t *present[2]; /* the keys of all causes in the old suite, and in the new */
};

/* Lower is better. A run that was not judged has no rank. */
static int rank_of(json_t *line)
{
    return text_index(member_text(line, "outcome"), NAMES("pass", "waived", "open", "fail"));
}

/* A failure that is no longer seen has been mended only if the case's point was judged. */
static bool is_judged(json_t *line)
{
    return rank_of(line) >= 0 && !member_is(line, "outcome", "open");
}

static json_t *failures_in(json_t *line)
{
    return rank_of(line) < 0 ? NULL : json_object_get(line, "failures");
}

/* One check can fail for different faults. An earlier release did not tell those apart. */
static bool has_failure(const struct comparing *comparing, json_t *line, json_t *failure)
{
    const char *fault = member_text(failure, "fault");
    EACH_ITEM (other, failures_in(line))
        if (member_is(other, "id", member_text(failure, "id")))
            return comparing->fewer_checks || member_is(other, "fault", fault) || fault_named(fault) == FAULT_FORM;
    return false;
}

/* Whether the other run lacks all of the failures that the lead explains; or with `any`, one of them. */
static bool lacks(const struct comparing *comparing, json_t *other_line, json_t *failures, json_t *lead, bool any)
{
    EACH_ITEM (failure, failures)
        if (failure_lead(failures, failure) == lead && has_failure(comparing, other_line, failure) != any)
            return any;
    return !any;
}

static json_t *run_name(json_t *line)
{
    long long iteration = (long long)fmin(fabs(member_real(json_object_get(line, "iteration"), "number")), INT32_MAX);
    return iteration ? json_sprintf("%s/%lld%s", member_text(line, "case"), iteration, run_radio_suffix(line))
                     : run_case_on_radio(line);
}

/* A new array of the checks that lead what the run has gained against the other; or with `lost`, what the other has
 * lost. Each also goes to its cause. A known fault is gained afresh if it fails a further check. */
static json_t *find_changes(struct comparing *comparing, json_t *line, json_t *other, bool lost)
{
    json_t *checks = json_array(), *failures = lost && !is_judged(other) ? NULL : failures_in(line);
    EACH_ITEM (lead, failures) {
        if (failure_lead(failures, lead) != lead ||
            !lacks(comparing, other, failures, lead, !lost && !comparing->fewer_checks))
            continue;
        enum fault_kind kind = failure_fault(failures, lead);
        json_t *key = cause_key(lead, kind), *cause = json_object_get(comparing->causes[lost], text_of(key));
        if (!cause) {
            json_object_set_new(comparing->causes[lost], text_of(key), cause = lead_describe(line, lead, kind));
            json_object_update_new(cause, json_pack("{sb s[] s[]}", "in_both",
                                                    json_object_get(comparing->present[lost], text_of(key)) != NULL,
                                                    "cases", "runs"));
            if (comparing->by_radio)
                json_object_set_new(cause, "cases_by_radio", json_object());
        }
        if (comparing->by_radio)
            radio_lists_add(json_object_get(cause, "cases_by_radio"), line);
        member_add_once(cause, "cases", json_object_get(line, "case"));
        member_add_once(cause, "runs", json_object_get(line, "id"));
        json_array_append_new(checks, json_string(member_text(lead, "id")));
        json_decref(key);
    }
    return checks;
}

/* The list that the change belongs in, or NULL for none. */
static const char *classify(json_t *old, json_t *new, bool gained, bool lost)
{
    int before = rank_of(old), now = rank_of(new);
    if (!old)
        return member_is(new, "outcome", "fail") ? "worse" : "added";
    if (!new)
        return "gone";
    if (before < 0)
        return member_is(new, "outcome", "fail")                        ? "worse"
               : now >= 0                                               ? "added"
               : member_is(old, "outcome", member_text(new, "outcome")) ? NULL
               : member_is(new, "outcome", "inconclusive")              ? "worse"
                                                                        : "gone";
    if (now < 0 || (member_is(old, "outcome", "fail") && !is_judged(new) && !gained))
        return member_is(old, "outcome", "fail") ? "gone" : "worse";
    return now > before || gained ? "worse" : now < before || lost ? "better" : NULL;
}

/* Either line may be NULL. */
static void compare_runs(struct comparing *comparing, json_t *old, json_t *new)
{
    json_t *line = new ? new : old, *lost = find_changes(comparing, old, new, true),
           *gained = rank_of(old) >= 0 || member_is(new, "outcome", "fail") ? find_changes(comparing, new, old, false)
                                                                            : json_array();
    const char *list = classify(old, new, json_array_size(gained), json_array_size(lost));
    /* clang-format off */
    json_t *change = json_pack("{so ss ss sO? sO? sO? ss so so}",
        "name", run_name(line),
        "case", member_text(line, "case"),
        "title", member_text(line, "title"),
        "run", json_object_get(line, "id"),
        "old", json_object_get(old, "outcome"),
        "new", json_object_get(new, "outcome"),
        "reason", member_text(new, "reason"),
        "gained", gained,
        "lost", lost);
    /* clang-format on */
    run_copy_radio(line, change);
    if (list)
        json_array_append(json_object_get(comparing->result, list), change);
    else
        member_count_up(comparing->result, "unchanged");
    json_decref(change);
}

/* A new object of its lines. The keys of their causes go in `present`. */
static json_t *index_runs(json_t *suite, json_t *present)
{
    json_t *by_name = json_object();
    EACH_ITEM (line, json_object_get(suite, "runs")) {
        json_t *name = run_name(line), *failures = failures_in(line);
        json_object_set(by_name, text_of(name), line);
        json_decref(name);
        EACH_ITEM (lead, failures) {
            json_t *key = failure_lead(failures, lead) == lead ? cause_key(lead, failure_fault(failures, lead)) : NULL;
            if (key)
                json_object_set_new(present, text_of(key), json_true());
            json_decref(key);
        }
    }
    return by_name;
}

static json_t *describe_side(json_t *suite)
{
    json_t *times = json_object_get(suite, "times");
    return json_pack("{sO? ss ss sI s{sO? sO?}}", "id", json_object_get(suite, "id"), "cbc",
                     member_text(json_object_get(suite, "cbc"), "name"), "started", member_text(suite, "started"),
                     "runs", (json_int_t)json_array_size(json_object_get(suite, "runs")), "times", "to_air",
                     json_object_get(times, "to_air"), "off_air", json_object_get(times, "off_air"));
}

static bool differs(json_t *old, json_t *new, const char *key)
{
    return json_object_get(old, key) && json_object_get(new, key) &&
           !json_equal(json_object_get(old, key), json_object_get(new, key));
}

static json_t *find_notes(json_t *old, json_t *new, bool unfinished)
{
    json_t *notes = json_array(), *before = json_object_get(old, "conditions"),
           *now = json_object_get(new, "conditions");
    bool had_nr = runs_have_nr(json_object_get(old, "runs")), has_nr = runs_have_nr(json_object_get(new, "runs"));
    const struct {
        bool holds;
        const char *text;
    } all[] = {
        {unfinished, "The new suite did not run to its end."},
        {(!before && now) || differs(before, now, "version"),
         "The two are of different releases of mmesim, so a new failure may be one that the earlier could not see."},
        {differs(json_object_get(before, "cbc_file"), json_object_get(now, "cbc_file"), "sha256"),
         "The CBC file has changed."},
        {differs(before, now, "network"), "The network has changed."},
        {has_nr && !had_nr, "Only the new suite has runs on NR, so each failure there counts as worse."},
        {had_nr && !has_nr, "Only the old suite has runs on NR."},
        {differs(json_object_get(old, "scope"), json_object_get(new, "scope"), "iterations"),
         "One has every iteration, and the other one of each case."},
    };
    for (size_t i = 0; i < ARRAY_LEN(all); i++)
        if (all[i].holds)
            json_array_append_new(notes, json_string(all[i].text));
    return notes;
}

json_t *suites_compare(json_t *old, json_t *new)
{
    bool unfinished = *member_text(new, "stopped") || !member_is(new, "state", "ended"), shared = false;
    json_t *result =
        json_pack("{sn so so so s[] s[] s[] s[] si}", "verdict", "old", describe_side(old), "new", describe_side(new),
                  "notes", find_notes(old, new, unfinished), "worse", "better", "added", "gone", "unchanged", 0);
    struct comparing comparing = {.result = result,
                                  .fewer_checks = !json_object_get(old, "conditions"),
                                  .by_radio = runs_have_nr(json_object_get(old, "runs")) ||
                                              runs_have_nr(json_object_get(new, "runs")),
                                  .causes = {json_object(), json_object()},
                                  .present = {json_object(), json_object()}};
    json_t *old_runs = index_runs(old, comparing.present[0]), *new_runs = index_runs(new, comparing.present[1]);
    for (void *at = json_object_iter(new_runs); at; at = json_object_iter_next(new_runs, at)) {
        json_t *before = json_object_get(old_runs, json_object_iter_key(at));
        shared |= rank_of(before) >= 0 && rank_of(json_object_iter_value(at)) >= 0;
        compare_runs(&comparing, before, json_object_iter_value(at));
    }
    for (void *at = json_object_iter(old_runs); at; at = json_object_iter_next(old_runs, at))
        if (!json_object_get(new_runs, json_object_iter_key(at)))
            compare_runs(&comparing, json_object_iter_value(at), NULL);
    if (!shared)
        json_array_append_new(json_object_get(result, "notes"), json_string("No case was judged in both."));
    const char *verdict = json_array_size(json_object_get(result, "worse"))    ? "worse"
                          : unfinished || !shared                              ? "inconclusive"
                          : json_array_size(json_object_get(result, "better")) ? "better"
                                                                               : "same";
    json_object_update_new(result,
                           json_pack("{ss s{so so}}", "verdict", verdict, "causes", "gained",
                                     causes_sorted(comparing.causes[0]), "lost", causes_sorted(comparing.causes[1])));
    for (int side = 0; side < 2; side++) {
        json_decref(comparing.causes[side]);
        json_decref(comparing.present[side]);
    }
    json_decref(old_runs);
    json_decref(new_runs);
    return result;
}
