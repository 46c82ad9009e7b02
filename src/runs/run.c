#include "runs/run.h"

#include <stdarg.h>
#include <stdio.h>

#include "mme/event.h"
#include "runs/history_steps.h"
#include "runs/simulator_steps.h"

/* A request for several MMEs comes in parts, so a check that one more part would mend keeps the run open this long. */
#define TIME_TO_MEND (5 * SECOND)

#define DEFAULT_SETTLE (2 * SECOND)

struct run *run_new(uint64_t id, struct sim *sim, sim_time now)
{
    struct run *run = xmalloc(sizeof *run);
    *run = (struct run){.id = id,
                        .sim = sim,
                        .started = now,
                        .began = NEVER,
                        .closed = NEVER,
                        .ended = NEVER,
                        .timeout = NEVER,
                        .settle = DEFAULT_SETTLE,
                        .simulator = {.known = json_object()},
                        .words = json_array()};
    run->handsets = (struct handset_evidence){.seen = &run->seen, .evidence = &run->plan.evidence};
    sequence_init(&run->sequence, now);
    return run;
}

void run_take_plan(struct run *run)
{
    observation_init(&run->seen, &run->plan, run->sim, &run->simulator.picked, run->driven.mmes);
}

bool run_begin(struct run *run, sim_time now, struct problem *problem)
{
    for (size_t i = 0; i < run->plan.path_count; i++)
        run->seen.matchers[i].progressed = now;
    run->began = now;
    run->sequence.aside = false;
    return simulator_stage(run, now, problem);
}

void run_interrupt(struct run *run, const char *why)
{
    if (!run->interrupted)
        run->interrupted = xstrdup(why);
}

void run_give_up(struct run *run, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    if (!run->untried && vasprintf(&run->untried, format, args) < 0)
        run->untried = xstrdup(format);
    va_end(args);
}

static bool is_watching(const struct run *run)
{
    return run->began != NEVER && run->closed == NEVER;
}

static void take(struct run *run, const struct record *record, const struct finding_list *findings)
{
    if (!observation_take(&run->seen, record, findings))
        run_interrupt(run, "More came from the CBC than a run can hold, which is 1,000 messages or 128 MiB.");
}

bool run_record(struct run *run, const struct record *record, const struct finding_list *findings, bool aside)
{
    if (record->kind == RECORD_RESET)
        run_interrupt(run, "The simulator was reset.");
    if (record->kind == RECORD_RULES || run->interrupted)
        return false;
    /* The steps are of one radio. What a shape or the whole network brings about on the other is the ledger's. */
    bool elsewhere = record->link && !run->plan.history.given &&
                     !covers(run->plan.radio, sim_setup(run->sim)->mmes[record->link->mme].radio);
    sequence_add_record(&run->sequence, record, aside || elsewhere);
    if (aside || !is_watching(run))
        return true;

    if (record->event && record->event->kind == EVENT_ADVANCE_CLOCK)
        run->seen.aged = earlier(run->seen.aged + record->event->duration, LONGEST_DURATION);
    sequence_add_findings(&run->sequence, record, findings);
    if (elsewhere)
        return true;
    run->seen.heard += record->kind == RECORD_PDU_IN;
    if (record->kind == RECORD_PDU_OUT && sim_is_reporting(run->sim))
        run->seen.last_activity = record->time;
    const struct arrival *first = matcher_first(run->seen.best, 0);
    if (record->link && record->kind == RECORD_LINK_DOWN && !run->simulator.acting && !record->link->ours && first &&
        first->mme == record->mme)
        run->seen.left = earlier(run->seen.left, record->time);
    if (run->plan.history.given)
        history_see_record(run, record);
    else if (record->kind == RECORD_PDU_OUT)
        simulator_see_sent(run, record);
    else if (record->kind == RECORD_NOTE)
        simulator_see_note(run, record);
    else if (record->kind == RECORD_PDU_IN || record->kind == RECORD_LINK_UP ||
             (record->kind == RECORD_LINK_DOWN && !run->simulator.acting))
        take(run, record, findings);
    return true;
}

static sim_time plus(sim_time time, sim_time wait)
{
    return wait == NEVER ? NEVER : time + wait;
}

sim_time run_due_close(const struct run *run)
{
    const struct step_matcher *matcher = run->seen.best;
    if (run->interrupted || run->untried)
        return run->started;
    sim_time last = later(later(run->seen.last_activity, matcher->progressed), run->driven.asked), end = run->timeout;
    const struct capabilities *cbc = run->driven.cbc;
    sim_time patience = cbc ? cbc->patience : NEVER, redial = cbc ? cbc->redial : NEVER;
    sim_time settle = run->settle + run->plan.watch;
    if (run->seen.tally.may_mend)
        settle = later(settle, earlier(TIME_TO_MEND, patience));

    /* No answer of a driven run may fall into the next. */
    if (!observation_steps_left(matcher))
        return earlier(end, later(last + settle, cbc ? run->seen.answers_due + run->settle : 0));
    if (simulator_next_step(run) && simulator_due(run) == NEVER)
        return earlier(end,
                       plus(later(last, run->seen.answers_due), simulator_step_cannot_come(run) ? settle : patience));
    for (size_t i = 0; i < matcher->path->count; i++) {
        const struct step *step = &matcher->path->steps[i];
        if (!matcher_is_open(matcher, i) || step->by_simulator || run->driven.unasked >> i & 1)
            continue;
        if (step->within != NEVER)
            end = earlier(end, matcher_waiting_since(matcher) + step->within);
        else if (step->kind == ARRIVAL_ASSOCIATE)
            end = earlier(end, plus(last, redial));
        else
            end = earlier(end, plus(last + (run->seen.unanswered == NEVER ? 0 : run->plan.timer), patience));
    }
    return end;
}

sim_time run_step_allowed_until(const struct run *run)
{
    const struct step_matcher *best = run->seen.best;
    sim_time until = 0;
    for (size_t i = 0; is_watching(run) && i < best->path->count; i++)
        if (matcher_is_open(best, i) && best->path->steps[i].within != NEVER && !(run->driven.unasked >> i & 1))
            until = later(until, matcher_waiting_since(best) + best->path->steps[i].within);
    return until;
}

void run_close(struct run *run, sim_time now)
{
    if (run->closed != NEVER)
        return;
    if (run->began != NEVER && !run->interrupted && !run->untried && run->history.next == run->plan.history.count)
        handset_evidence_settle(&run->handsets, now);
    run->closed = now;
    run->sequence.aside = run->driven.cbc;
    if (sim_is_staged(run->sim))
        sim_unstage(run->sim, now);
}

void run_free(struct run *run)
{
    observation_free(&run->seen);
    plan_free(&run->plan);
    vec_free(&run->simulator.picked);
    json_decref(run->simulator.known);
    handset_evidence_free(&run->handsets);
    check_list_free(&run->driven.checks);
    violations_free(&run->driven.always.violations);
    json_decref(run->driven.live_alerts);
    json_decref(run->driven.drawings);
    json_decref(run->driven.no_effect.actions);
    action_times_free(&run->driven.times);
    vec_free(&run->history.failed);
    json_decref(run->episode.failed);
    json_decref(run->episode.late);
    sequence_free(&run->sequence);
    json_decref(run->expect);
    json_decref(run->words);
    free(run->inapplicable);
    free(run->interrupted);
    free(run->untried);
    free(run);
}
