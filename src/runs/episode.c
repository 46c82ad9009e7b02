#include "runs/episode.h"

#include "util/json.h"
#include "util/members.h"

enum { MOST_LATE = 16 };

bool episode_ends_at_failure(struct run *run)
{
    struct episode_progress *episode = &run->episode;
    if (!episode->given || episode->failed || episode->violations == run->driven.always.violations.count)
        return episode->failed;
    episode->violations = run->driven.always.violations.count;
    json_t *json = run_json(run), *failed = json_array();
    EACH_ITEM (check, json_object_get(json, "checks"))
        if (member_is(check, "result", "fail"))
            json_array_append(failed, json_object_get(check, "id"));
    if (json_array_size(failed))
        episode->failed = json_incref(failed);
    if (episode->failed && run->closed == NEVER)
        run_give_up(run, "The history was cut short there.");
    json_decref(failed);
    json_decref(json);
    return episode->failed;
}

void episode_take_late(struct run *run, const struct violation *violation)
{
    json_t *late = run->episode.late = run->episode.late ? run->episode.late : json_array();
    if (json_array_size(late) < MOST_LATE)
        json_array_append_new(late, json_pack("{sI si sI so}", "run", (json_int_t)violation->run, "kind",
                                              violation->kind, "message", (json_int_t)violation->message, "seen",
                                              text_to_json(violation->seen)));
}

json_t *episode_json(const struct run *run)
{
    json_t *entries = json_array();
    for (size_t i = 0; i < run->plan.history.count; i++) {
        bool fault = run->plan.history.entries[i].kind == ENTRY_FAULT,
             acted = fault ? run->history.entries[i].record != 0
                           : run->history.entries[i].time && !run->history.entries[i].skipped;
        json_array_append_new(entries, json_pack("{sb sb ss}", "acted", acted, "met_alert",
                                                 acted && (fault || run->history.entries[i].met_alert), "alert",
                                                 run->history.entries[i].alert));
    }
    return json_pack("{so sb sb sO* sO*}", "entries", entries, "began", run->began != NEVER, "mended",
                     run->history.mended, "failed", run->episode.failed, "late", run->episode.late);
}
