#include "results/summary.h"

#include "results/always.h"
#include "results/outcome.h"
#include "util/members.h"
#include "util/text.h"

static json_t *quote_of(const struct check_result *check, const char *value)
{
    struct buf quote = {0};
    check_quote(check, value, &quote);
    json_t *text = json_string(buf_text(&quote));
    buf_free(&quote);
    return text;
}

/* One departure shows in every step that has the check, so the step's name is no part of its cause. */
static json_t *cause_of(const struct check_result *check)
{
    const char *dot = strchr(check->id, '.');
    bool of_a_step = check->of_step && dot && strcmp(dot, ".seen") != 0;
    return json_sprintf("%s%s", of_a_step ? "*" : "", of_a_step ? dot : check->id);
}

json_t *run_brief(json_t *run)
{
    json_t *copy = json_object();
    for (const char *const *key = NAMES("id", "case", "title", "point", "iteration", "started", "ended", "state",
                                        "outcome", "verdict", "reason", "rehearsal", "suite", "driven", "counts");
         *key; key++)
        json_object_set_new(copy, *key, json_deep_copy(json_object_get(run, *key)));
    return copy;
}

static json_t *failures_of(json_t *run)
{
    json_t *failures = json_array();
    struct check_list checks = run_result_read(run).checks;
    check_list_sort(&checks);
    for (size_t i = 0; i < checks.all.count; i++) {
        const struct check_result *check = &checks.all.items[i];
        if (check->result != RESULT_FAIL && check->result != RESULT_WAIVED)
            continue;
        /* clang-format off */
        json_array_append_new(failures, json_pack("{ss so ss sb sb so so ss*}",
            "id", check->id,
            "cause", cause_of(check),
            "text", check->text,
            "point", check->point,
            "waived", check->result == RESULT_WAIVED,
            "expected", quote_of(check, check->expected),
            "seen", quote_of(check, check->seen),
            "same_cause_as", check->same_cause_as));
        /* clang-format on */
    }
    check_list_free(&checks);
    return failures;
}

void summary_take_run(json_t *suite, json_t *run)
{
    json_t *line = run_brief(run), *runs = json_object_get(suite, "runs");
    json_object_set_new(line, "failures", failures_of(run));
    json_object_set_new(line, "live_alerts", member_list(run, "live_alerts"));
    size_t at = 0;
    while (at < json_array_size(runs) && member_number(json_array_get(runs, at), "id") != member_number(run, "id"))
        at++;
    if (at < json_array_size(runs))
        json_array_set_new(runs, at, line);
    else
        json_array_append_new(runs, line);
}

static void add_cause(json_t *causes, json_t *run, json_t *failure)
{
    /* Each case asks for the status under one id, and each wrong belief is a cause of its own. */
    const char *check = member_text(failure, "cause");
    struct buf key = {0};
    buf_printf(&key, "%s %s", check, strncmp(check, "status.", strlen("status.")) ? "" : member_text(failure, "text"));
    json_t *cause = json_object_get(causes, buf_text(&key));
    if (!cause) {
        cause = json_pack("{ss ss ss ss sb s[] s[]}", "check", check, "text", member_text(failure, "text"), "expected",
                          member_text(failure, "expected"), "seen", member_text(failure, "seen"), "point", false,
                          "cases", "runs");
        json_object_set_new(causes, buf_text(&key), cause);
    }
    buf_free(&key);
    if (member_flag(failure, "point"))
        json_object_set_new(cause, "point", json_true());
    for (int list = 0; list < 2; list++) {
        json_t *values = json_object_get(cause, list ? "runs" : "cases"),
               *value = json_object_get(run, list ? "id" : "case");
        if (!json_equal(json_array_get(values, json_array_size(values) - 1), value))
            json_array_append(values, value);
    }
}

/* What the ledger found comes first, in order of harm; and then the commonest. */
static bool comes_before(json_t *cause, json_t *other)
{
    unsigned harm = (unsigned)text_index(member_text(cause, "check"), always_ids),
             other_harm = (unsigned)text_index(member_text(other, "check"), always_ids);
    return harm != other_harm
               ? harm < other_harm
               : json_array_size(json_object_get(cause, "runs")) > json_array_size(json_object_get(other, "runs"));
}

static json_t *find_causes(json_t *runs)
{
    json_t *by_check = json_object(), *causes = json_array();
    EACH_ITEM (run, runs)
        EACH_ITEM (failure, member_is(run, "outcome", "fail") ? json_object_get(run, "failures") : NULL)
            if (!member_flag(failure, "waived") && !json_object_get(failure, "same_cause_as"))
                add_cause(by_check, run, failure);
    for (void *at = json_object_iter(by_check); at; at = json_object_iter_next(by_check, at)) {
        json_t *cause = json_object_iter_value(at);
        size_t place = json_array_size(causes);
        while (place && comes_before(cause, json_array_get(causes, place - 1)))
            place--;
        json_array_insert(causes, place, cause);
    }
    json_decref(by_check);
    return causes;
}

/* A run that was cut short has not shown that the departure is gone. */
static json_t *count_waiver(json_t *waiver, json_t *runs)
{
    json_int_t covered = 0;
    bool judged = false;
    EACH_ITEM (run, runs) {
        if (!globs_match(json_object_get(waiver, "cases"), member_text(run, "case")))
            continue;
        judged |= !member_is(run, "verdict", "inconclusive");
        EACH_ITEM (failure, json_object_get(run, "failures"))
            covered += member_flag(failure, "waived") &&
                       waiver_names(json_object_get(waiver, "check"), member_text(failure, "id"));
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
        json_array_append_new(waivers, count_waiver(waiver, NULL));
    json_object_update_new(suite,
                           json_pack("{ss? so so}", "verdict", member_is(suite, "state", "ended") ? verdict : NULL,
                                     "waivers", waivers, "causes", find_causes(json_object_get(suite, "runs"))));
}

void summary_make(json_t *suite)
{
    if (summary_is_exploration(suite)) {
        make_exploration(suite);
        return;
    }
    json_t *runs = json_object_get(suite, "runs"), *counts = json_object(), *waivers = json_array(),
           *live = json_array();
    bool ended = member_is(suite, "state", "ended"), stopped = *member_text(suite, "stopped"), stale = false;
    long long needed = 0;
    for (const char *const *outcome = outcome_names; *outcome; outcome++)
        json_object_set_new(counts, *outcome, json_integer(0));
    EACH_ITEM (run, runs) {
        member_count_up(counts, member_text(run, "outcome"));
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
    const char *verdict = member_number(counts, "fail") || stale             ? "fail"
                          : member_number(counts, "inconclusive") || stopped ? "inconclusive"
                                                                             : "pass";
    json_object_update_new(suite, json_pack("{ss? so so so sf}", "verdict", ended ? verdict : NULL, "counts", counts,
                                            "waivers", waivers, "causes", find_causes(runs), "needed_seconds",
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

/* In YAML's single quotes. */
static void add_quoted(struct buf *out, const char *text)
{
    struct buf line = {0};
    text_add_printable(&line, text);
    buf_add_text(out, "'");
    for (const char *at = buf_text(&line); *at; at++)
        buf_printf(out, *at == '\'' ? "%c'" : "%c", *at);
    buf_add_text(out, "'");
    buf_free(&line);
}

void summary_suggest_waivers(json_t *suite, struct buf *out)
{
    struct buf text = {0};
    EACH_ITEM (cause, json_object_get(suite, "causes")) {
        buf_add_text(out, cause_index ? "  - check: " : "waivers:\n  - check: ");
        add_quoted(out, member_text(cause, "check"));
        buf_add_text(out, "\n    cases: [");
        EACH_ITEM (id, json_object_get(cause, "cases"))
            buf_printf(out, "%s%s", !id_index ? "" : id_index % 6 ? ", " : ",\n            ", text_of(id));
        buf_add_text(out, "]\n    reason: ");
        text.len = 0;
        buf_printf(&text, "Known departure from: %s", member_text(cause, "text"));
        add_quoted(out, buf_text(&text));
        buf_add_text(out, "\n");
    }
    buf_free(&text);
}
