#include "explore/tally.h"

#include "results/always.h"
#include "results/outcome.h"
#include "util/members.h"

enum { MOST_REASONS = 5, MOST_LIVE_ALERTS = 200 };

void tally_init(struct tally *tally)
{
    tally->outcomes = json_object();
    tally->unjudged = json_object();
    tally->live_alerts = json_array();
    for (const char *const *outcome = outcome_names; *outcome; outcome++)
        json_object_set_new(tally->outcomes, *outcome, json_integer(0));
}

void tally_free(struct tally *tally)
{
    json_decref(tally->outcomes);
    json_decref(tally->unjudged);
    json_decref(tally->live_alerts);
}

void tally_add_run(struct tally *tally, json_t *run)
{
    tally->needed_seconds += member_real(json_object_get(run, "driven"), "needed_seconds");
    EACH_ITEM (id, json_object_get(run, "live_alerts")) {
        if (json_array_size(tally->live_alerts) == MOST_LIVE_ALERTS)
            json_array_remove(tally->live_alerts, 0);
        json_array_append(tally->live_alerts, id);
    }
}

void tally_add_episode(struct tally *tally, const struct kinds *kinds, json_t *history, json_t *run, sim_time elapsed)
{
    const char *reason = member_text(run, "reason");
    tally->episodes++;
    member_count_up(tally->outcomes, member_text(run, "outcome"));
    if (member_is(run, "verdict", "inconclusive") &&
        (json_object_size(tally->unjudged) < MOST_REASONS || json_object_get(tally->unjudged, reason)))
        member_count_up(tally->unjudged, reason);
    EACH_ITEM (check, json_object_get(run, "checks"))
        tally->status_judged |=
            member_is(check, "id", always_ids[ALWAYS_STATUS]) && !member_is(check, "result", "unchecked");
    time_series_add(&tally->times, elapsed, json_object_get(run, "times"));
    EACH_ITEM (done, json_object_get(json_object_get(run, "episode"), "entries")) {
        kind_set met =
            member_flag(done, "met_alert") ? narrow_kinds_of_entry(kinds, json_array_get(history, done_index)) : 0;
        for (enum kind kind = 0; kind < KINDS; kind++)
            tally->tried[kind] += met >> kind & 1;
    }
}

void tally_describe(const struct tally *tally, const struct kinds *kinds, json_t *suite, json_t *notes)
{
    json_t *tried = json_array();
    for (enum kind kind = 0; kind < KINDS; kind++)
        json_array_append_new(tried,
                              json_pack("{ss ss sI sO?}", "kind", kind_rows[kind].name, "text", kind_rows[kind].words,
                                        "count", (json_int_t)tally->tried[kind], "why_not", kinds->why_not[kind]));
    json_object_update_new(suite, json_pack("{sI so so sf so so}", "episodes", (json_int_t)tally->episodes, "counts",
                                            json_copy(tally->outcomes), "live_alerts", json_copy(tally->live_alerts),
                                            "needed_seconds", tally->needed_seconds, "tried", tried, "times",
                                            time_series_json(&tally->times)));
    if (tally->episodes && !tally->status_judged)
        json_array_append_new(
            notes, json_string("Only the air was judged, since the CBC gave no status that proves anything."));
    for (void *at = json_object_iter(tally->unjudged); at; at = json_object_iter_next(tally->unjudged, at)) {
        long long count = json_integer_value(json_object_iter_value(at));
        json_array_append_new(notes, json_sprintf("%lld episode%s not judged to the end. %s", count,
                                                  count == 1 ? " was" : "s were", json_object_iter_key(at)));
    }
}
