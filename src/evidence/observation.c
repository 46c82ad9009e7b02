#include "evidence/observation.h"

enum {
    MOST_ARRIVALS = 1000,
    MOST_HELD = 128 << 20,
    MOST_REPEATS = 10, /* so that a CBC that retries for ever still gets a verdict */
};

void observation_init(struct observation *seen, const struct plan *plan, struct sim *sim, const cell_set *picked,
                      const bool *mmes)
{
    *seen = (struct observation){.plan = plan, .sim = sim, .best = seen->matchers, .unanswered = NEVER, .left = NEVER};
    for (size_t i = 0; i < plan->path_count; i++)
        seen->matchers[i] = (struct step_matcher){
            .plan = plan, .path = &plan->paths[i], .sim = sim, .picked = picked, .mmes = mmes, .driven = mmes};
}

size_t observation_steps_left(const struct step_matcher *matcher)
{
    size_t left = 0;
    for (size_t i = 0; i < matcher->path->count; i++)
        left += !matcher->taken[i].done && !matcher_is_moot(matcher, i);
    return left;
}

bool observation_is_complete(const struct observation *seen)
{
    return matcher_current(seen->best) == seen->best->path->count;
}

static bool retry_was_answered(const struct observation *seen, const struct step_messages *tries)
{
    for (size_t i = 1; i < tries->parts.count; i++) {
        const struct arrival *first = tries->parts.items[0], *retry = tries->parts.items[i];
        if (first->answer_due != NEVER && retry->time < first->answer_due && retry->mme == first->mme &&
            cell_set_shared(&first->served, &retry->served) &&
            (!seen->plan->timer || first->answer_due <= retry->time + seen->plan->timer + SHORTEST_TIMER))
            return true;
    }
    return false;
}

const char *observation_excuse(const struct observation *seen)
{
    const struct step_matcher *best = seen->best;
    size_t current = matcher_current(best);
    const struct step *step = &best->path->steps[current];
    if (current == best->path->count || !step->base_count)
        return NULL;
    if (step->mme == OTHER_MME && retry_was_answered(seen, &best->taken[step->bases[0]]))
        return "The run did not try the case: the CBC asked the same MME again, and the late answer came in time for "
               "that, so it had no reason to turn to another.";
    const struct arrival *write = matcher_first(best, step->bases[0]);
    if (best->driven && step->alert != current && write && write->kind == ARRIVAL_WRITE && write->period &&
        !arrival_lasts_until(write, matcher_waiting_since(best) + seen->aged + write->period * SECOND))
        return RUN_OUT;
    return NULL;
}

/* Grows with each step, and with each part of one that is for more cells. */
static uint64_t progress_of(const struct step_matcher *matcher)
{
    uint64_t progress = matcher->turns;
    for (size_t i = 0; i < matcher->path->count; i++)
        progress += matcher->taken[i].served.count;
    return progress;
}

/* A path that has a place for every message beats one that has not, however many checks fail on it. */
static void choose_best(struct observation *seen)
{
    for (struct step_matcher *each = seen->matchers; each < seen->matchers + seen->plan->path_count; each++) {
        struct tally tally = matcher_check(each, NULL);
        bool better = each == seen->matchers               ? true
                      : tally.strays != seen->tally.strays ? tally.strays < seen->tally.strays
                      : tally.fails != seen->tally.fails
                          ? tally.fails < seen->tally.fails
                          : observation_steps_left(each) < observation_steps_left(seen->best);
        if (better) {
            seen->best = each;
            seen->tally = tally;
        }
    }
}

bool observation_take(struct observation *seen, const struct record *record, const struct finding_list *findings)
{
    if (seen->arrivals.count >= MOST_ARRIVALS || seen->held > MOST_HELD)
        return false;
    struct arrival *arrival = arrival_new(record, findings, sim_setup(seen->sim), seen->aged);
    uint64_t progress = progress_of(seen->best);
    bool kept = false;
    for (size_t i = 0; i < seen->plan->path_count; i++)
        kept |= matcher_take(&seen->matchers[i], arrival);
    if (!kept) {
        arrival_free(arrival);
        return true;
    }
    vec_push(&seen->arrivals, arrival);
    seen->held += arrival_size(arrival);
    if (arrival->answer_due > arrival->time)
        seen->unanswered = earlier(seen->unanswered, arrival->time);
    if (arrival->answer_due != NEVER && seen->repeats <= MOST_REPEATS)
        seen->answers_due = later(seen->answers_due, arrival->answer_due);
    choose_best(seen);
    seen->repeats = progress_of(seen->best) == progress ? seen->repeats + 1 : 0;
    if (seen->repeats <= MOST_REPEATS)
        seen->last_activity = record->time;
    return true;
}

void observation_free(struct observation *seen)
{
    for (size_t i = 0; i < PLAN_MAX_OPTIONS; i++)
        matcher_free(&seen->matchers[i]);
    for (size_t i = 0; i < seen->arrivals.count; i++)
        arrival_free(seen->arrivals.items[i]);
    vec_free(&seen->arrivals);
}
