#include "results/summary.h"

#include "results/causes.h"
#include "results/outcome.h"
#include "results/remarks.h"
#include "results/run_radio.h"
#include "results/times.h"
#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

json_t *run_brief(json_t *run)
{
    json_t *copy = json_object();
    for (const char *const *key = NAMES("id", "case", "title", "point", "iteration", "started", "ended", "state",
                                        "outcome", "verdict", "reason", "rehearsal", "suite", "driven", "counts");
         *key; key++)
        json_object_set_new(copy, *key, json_deep_copy(json_object_get(run, *key)));
    run_copy_radio(run, copy);
    return copy;
}

json_t *suite_brief(json_t *suite)
{
    json_t *brief = json_copy(suite);
    for (const char *const *key = NAMES("runs", "causes", "waivers", "notes", "failures", "tried", "times", "scope",
                                        "conditions", "findings", "warnings");
         *key; key++)
        json_object_del(brief, *key);
    json_t *copy = json_deep_copy(brief);
    json_decref(brief);
    return copy;
}

json_t *summary_line(json_t *run)
{
    json_t *line = run_brief(run), *times = json_object_get(run, "times");
    struct check_list checks = run_result_read(run).checks;
    check_list_sort(&checks);
    json_object_set_new(line, "failures", failures_of(run, &checks));
    json_object_set_new(line, "live_alerts", member_list(run, "live_alerts"));
    remarks_take_run(line, run, &checks);
    if (times)
        json_object_set_new(line, "times", json_deep_copy(times));
    check_list_free(&checks);
    return line;
}

double seconds_between(const char *from, const char *to)
{
    sim_time start, end;
    return instant_parse(from, &start) && instant_parse(to, &end) ? duration_seconds(later(end - start, 0)) : 0;
}

void summary_take_run(json_t *suite, json_t *run)
{
    json_t *line = summary_line(run), *runs = json_object_get(suite, "runs");
    size_t at = 0;
    while (at < json_array_size(runs) && member_number(json_array_get(runs, at), "id") != member_number(run, "id"))
        at++;
    if (at < json_array_size(runs))
        json_array_set_new(runs, at, line);
    else
        json_array_append_new(runs, line);
}

/* A run that was cut short has not shown that the departure is gone. */
static json_t *count_waiver(json_t *waiver, json_t *runs)
{
    json_t *globs = json_object_get(waiver, "check");
    json_int_t covered = 0;
    bool judged = false;
    EACH_ITEM (run, runs) {
        if (!waiver_is_for(waiver, member_text(run, "case"), run_radio(run)))
            continue;
        judged |= !member_is(run, "verdict", "inconclusive");
        EACH_ITEM (failure, json_object_get(run, "failures"))
            covered += member_flag(failure, "waived") &&
                       (waiver_names(globs, member_text(failure, "id")) ||
                        (*member_text(failure, "counts_as") && waiver_names(globs, member_text(failure, "counts_as"))));
    }
    json_t *counted = json_copy(waiver);
    json_object_update_new(counted, json_pack("{sI sb}", "covered", covered, "stale", judged && !covered));
    return counted;
}

bool summary_is_exploration(json_t *suite)
{
    return member_is(suite, "kind", "exploration");
}

/* Its counts are of episodes, and it meets a waiver's departure only by chance. */
static void make_exploration(json_t *suite)
{
    json_t *counts = json_object_get(suite, "counts"), *waivers = json_array();
    long long unjudged = member_number(counts, "inconclusive") + member_number(counts, "not-applicable");
    const char *verdict = member_number(counts, "fail") ? "fail"
                          : *member_text(suite, "stopped") || 2 * unjudged >= member_number(suite, "episodes")
                              ? "inconclusive"
                              : "pass";
    EACH_ITEM (waiver, json_object_get(suite, "waivers"))
        if (!json_object_get(waiver, "radio"))
            json_array_append_new(waivers, count_waiver(waiver, NULL));
    json_object_update_new(suite,
                           json_pack("{ss? so so}", "verdict", member_is(suite, "state", "ended") ? verdict : NULL,
                                     "waivers", waivers, "causes", causes_of(json_object_get(suite, "runs"))));
}

static json_t *times_of(json_t *lines)
{
    struct time_series *series = xcalloc(1, sizeof *series);
    const char *start = member_text(json_array_get(lines, 0), "started");
    EACH_ITEM (line, lines)
        time_series_add(series, (sim_time)(seconds_between(start, member_text(line, "ended")) * SECOND),
                        json_object_get(line, "times"));
    json_t *times = time_series_json(series);
    free(series);
    return times;
}

/* A new object, for the runs on that radio; or with NULL, for all. */
static json_t *count_outcomes(json_t *runs, const char *radio)
{
    json_t *counts = json_object();
    for (const char *const *outcome = outcome_names; *outcome; outcome++)
        json_object_set_new(counts, *outcome, json_integer(0));
    EACH_ITEM (run, runs)
        if (!radio || run_is_on(run, radio))
            member_count_up(counts, member_text(run, "outcome"));
    return counts;
}

static json_t *count_by_radio(json_t *runs)
{
    json_t *by_radio = json_object();
    for (const char *const *radio = coverage_names; *radio; radio++)
        EACH_ITEM (run, runs)
            if (run_is_on(run, *radio) && !json_object_get(by_radio, *radio))
                json_object_set_new(by_radio, *radio, count_outcomes(runs, *radio));
    return by_radio;
}

void summary_make(json_t *suite)
{
    if (summary_is_exploration(suite)) {
        make_exploration(suite);
        return;
    }
    json_t *runs = json_object_get(suite, "runs"), *counts = count_outcomes(runs, NULL), *waivers = json_array(),
           *live = json_array();
    bool ended = member_is(suite, "state", "ended"), stopped = *member_text(suite, "stopped"), stale = false;
    long long needed = 0;
    EACH_ITEM (run, runs) {
        json_array_extend(live, json_object_get(run, "live_alerts"));
        needed += (long long)(1000 * member_real(json_object_get(run, "driven"), "needed_seconds"));
    }
    EACH_ITEM (waiver, json_object_get(suite, "waivers")) {
        json_t *counted = count_waiver(waiver, runs);
        /* The case that it is for may be among those that have not run. */
        if (!ended || stopped)
            json_object_set_new(counted, "stale", json_false());
        stale |= member_flag(counted, "stale");
        json_array_append_new(waivers, counted);
    }
    json_object_set_new(suite, "live_alerts", live);
    json_object_set_new(suite, "times", times_of(runs));
    remarks_count(suite);
    if (runs_have_nr(runs))
        json_object_set_new(suite, "counts_by_radio", count_by_radio(runs));
    const char *verdict = member_number(counts, "fail") || stale             ? "fail"
                          : member_number(counts, "inconclusive") || stopped ? "inconclusive"
                                                                             : "pass";
    json_object_update_new(suite, json_pack("{ss? so so so sf}", "verdict", ended ? verdict : NULL, "counts", counts,
                                            "waivers", waivers, "causes", causes_of(runs), "needed_seconds",
                                            (double)needed / 1000));
}

const char *summary_outcome(json_t *suite)
{
    json_t *counts = json_object_get(suite, "counts");
    if (!member_is(suite, "verdict", "pass"))
        return member_text(suite, "verdict");
    if (member_number(counts, "open"))
        return "open";
    return member_number(counts, "pass") || member_number(counts, "waived") ? "pass" : "not-applicable";
}

void summary_describe_live_alerts(json_t *subject, struct buf *out)
{
    json_t *ids = json_object_get(subject, "live_alerts");
    bool one = json_array_size(ids) == 1;
    if (!json_array_size(ids))
        return;
    buf_printf(out, "%s may still be live in the CBC, so cancel %s there: ", one ? "This alert" : "These alerts",
               one ? "it" : "them");
    EACH_ITEM (id, ids)
        buf_printf(out, "%s%s", id_index ? ", " : "", text_of(id));
    buf_add_text(out, ".");
}

json_t *summary_copy(json_t *suite)
{
    json_t *copy = json_copy_sharing(suite, "runs");
    json_object_set_new(copy, "runs", json_copy(json_object_get(suite, "runs")));
    return copy;
}

bool only_names(json_t *only, const char *id, size_t row)
{
    bool found = false;
    EACH_ITEM (choice, only) {
        const char *text = text_of(choice), *slash = strrchr(text, '/');
        uint64_t number = 0;
        bool numbered = slash && text_to_number(slash + 1, &number) && number;
        json_t *glob = json_stringn(text, numbered ? (size_t)(slash - text) : strlen(text));
        found |= globs_match(glob, id) && (row == SIZE_MAX || row == (numbered ? number : 0));
        json_decref(glob);
    }
    return found;
}
