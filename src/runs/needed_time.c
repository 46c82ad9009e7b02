#include "runs/needed_time.h"

#include "util/members.h"

void needed_time_add(struct needed_time *needed, sim_time from, sim_time to)
{
    vec_push(&needed->waits, (struct interval){from, to});
}

void needed_time_add_steps(struct needed_time *needed, const struct run *run, sim_time now)
{
    const struct step_matcher *matcher = run->seen.best;
    for (size_t i = 0; i < run->seen.arrivals.count; i++) {
        const struct arrival *request = run->seen.arrivals.items[i];
        sim_time until = request->answer_due == NEVER ? request->time + run->plan.timer : request->answer_due;
        needed_time_add(needed, request->time, earlier(now, until));
    }
    for (size_t i = 0; i < matcher->path->count; i++) {
        const struct step *step = &matcher->path->steps[i];
        const struct step_messages *taken = &matcher->taken[i];
        if (taken->done && !taken->skipped)
            needed_time_add(needed, taken->time - step->after, taken->time);
        if (taken->done && step->kind == ARRIVAL_ASSOCIATE)
            needed_time_add(needed, taken->time - REDIAL_PAUSE, taken->time);
    }
    EACH_ITEM (event, json_object_get(run->plan.filled, "prelude")) {
        sim_time after = 0;
        duration_parse(member_text(event, "after"), &after);
        needed_time_add(needed, run->began, earlier(now, run->began + after));
    }
    if (observation_is_complete(&run->seen))
        needed_time_add(needed, later(run->began, now - run->settle - run->plan.watch), now);
}

static int compare_starts(const void *a, const void *b)
{
    sim_time left = ((const struct interval *)a)->from, right = ((const struct interval *)b)->from;
    return (left > right) - (left < right);
}

sim_time needed_time_total(struct needed_time *needed)
{
    sim_time total = 0, covered = 0;
    if (needed->waits.count)
        qsort(needed->waits.items, needed->waits.count, sizeof *needed->waits.items, compare_starts);
    for (size_t i = 0; i < needed->waits.count; i++) {
        struct interval wait = needed->waits.items[i];
        total += later(0, wait.to - later(wait.from, covered));
        covered = later(covered, wait.to);
    }
    return total;
}

void needed_time_free(struct needed_time *needed)
{
    vec_free(&needed->waits);
}
