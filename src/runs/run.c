#include "runs/run.h"

#include <stdarg.h>
#include <stdio.h>

#include "evidence/handset_evidence.h"
#include "mme/event.h"
#include "runs/simulator_steps.h"
#include "sbcap/tables.h"
#include "util/json.h"

enum {
    MOST_ARRIVALS = 1000,
    MOST_HELD = 128 << 20,
    MOST_IN_SEQUENCE = 500,
    MOST_EVIDENCE_IN_SEQUENCE = 200, /* beyond those */
    MOST_REPEATS = 10,               /* so that a CBC that retries for ever still gets a verdict */
};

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
                        .checks = json_array(),
                        .patience = NEVER,
                        .redial = NEVER,
                        .left = NEVER,
                        .known = json_object(),
                        .fault = {.unanswered = NEVER, .answered_late = NEVER, .shown = NEVER},
                        .sequence = json_array(),
                        .findings = json_array(),
                        .words = json_array()};
    return run;
}

void run_make_matchers(struct run *run)
{
    for (size_t i = 0; i < run->plan.path_count; i++)
        run->matchers[i] = (struct step_matcher){
            .plan = &run->plan, .path = &run->plan.paths[i], .sim = run->sim, .picked = &run->picked};
    run->best = run->matchers;
}

bool run_begin(struct run *run, sim_time now, struct problem *problem)
{
    for (struct step_matcher *matcher = run->matchers; matcher < run->matchers + run->plan.path_count; matcher++) {
        matcher->progressed = now;
        matcher->mmes = run->mmes;
        matcher->driven = run->driven;
    }
    run->began = now;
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

static size_t steps_left(const struct step_matcher *matcher)
{
    size_t left = 0;
    for (size_t i = 0; i < matcher->path->count; i++)
        left += !matcher->taken[i].done && !matcher_is_moot(matcher, i);
    return left;
}

/* A path that has a place for every message beats one that has not, however many checks fail on it. */
static void choose_matcher(struct run *run)
{
    for (struct step_matcher *matcher = run->matchers; matcher < run->matchers + run->plan.path_count; matcher++) {
        struct tally tally = matcher_check(matcher, NULL);
        bool better = matcher == run->matchers            ? true
                      : tally.strays != run->tally.strays ? tally.strays < run->tally.strays
                      : tally.fails != run->tally.fails   ? tally.fails < run->tally.fails
                                                          : steps_left(matcher) < steps_left(run->best);
        if (better) {
            run->best = matcher;
            run->tally = tally;
        }
    }
}

static json_t *add_entry(struct run *run, sim_time time, const char *kind, const char *text)
{
    /* clang-format off */
    json_t *entry = json_pack("{sn ss sI ss sn sn sb sn so sb}",
        "id",
        "time", instant_text(time).text,
        "offset_ms", (json_int_t)((time - run->started) / MILLISECOND),
        "kind", kind,
        "mme", "peer",
        "ours", false,
        "type",
        "text", text_to_json(text),
        "aside", run->driven && !is_watching(run));
    /* clang-format on */
    json_array_append_new(run->sequence, entry);
    return entry;
}

void run_add_entry(struct run *run, sim_time now, const char *kind, const char *text)
{
    if (json_array_size(run->sequence) < MOST_IN_SEQUENCE + MOST_EVIDENCE_IN_SEQUENCE)
        add_entry(run, now, kind, text);
    else
        run->omitted++;
}

static void add_to_sequence(struct run *run, const struct record *record)
{
    if (json_array_size(run->sequence) >= MOST_IN_SEQUENCE) {
        run->omitted++;
        return;
    }
    struct buf text = {0};
    if (record->message)
        message_describe(record->message, &text);
    if (record->text)
        buf_printf(&text, "%s%s", text.len ? ": " : "", record->text);
    const struct link *link = record->link;
    json_object_update_new(add_entry(run, record->time, record_kind_names[record->kind], buf_text(&text)),
                           json_pack("{sI ss? ss? sb ss?}", "id", (json_int_t)record->id, "mme", record->mme_name,
                                     "peer", link ? link->peer_text.text : NULL, "ours", link && link->ours, "type",
                                     record->message ? sbcap_type_names[record->message->type] : NULL));
    buf_free(&text);
}

static void add_finding(struct run *run, const struct finding *finding, uint64_t message)
{
    for (size_t i = 0; i < json_array_size(run->findings); i++) {
        json_t *known = json_array_get(run->findings, i), *count = json_object_get(known, "count");
        if (!strcmp(json_string_value(json_object_get(known, "code")), finding->code)) {
            json_integer_set(count, json_integer_value(count) + 1);
            return;
        }
    }
    json_t *entry = finding_to_json(finding);
    json_object_set_new(entry, "message", message ? json_integer((json_int_t)message) : json_null());
    json_object_set_new(entry, "count", json_integer(1));
    json_array_append_new(run->findings, entry);
}

static void take(struct run *run, const struct record *record, const struct finding_list *findings)
{
    if (run->arrivals.count >= MOST_ARRIVALS || run->held > MOST_HELD) {
        run_interrupt(run, "More came from the CBC than a run can hold, which is 1,000 messages or 128 MiB.");
        return;
    }
    struct arrival *arrival = arrival_new(record, findings, sim_setup(run->sim), run->aged);
    uint64_t turns = run->best->turns;
    bool kept = false;
    for (size_t i = 0; i < run->plan.path_count; i++)
        kept |= matcher_take(&run->matchers[i], arrival);
    if (!kept) {
        arrival_free(arrival);
        return;
    }
    vec_push(&run->arrivals, arrival);
    run->held += arrival_size(arrival);
    run->rehearsal |= record->link->ours && !run->driven;
    if (arrival->answer_due > arrival->time)
        run->fault.unanswered = earlier(run->fault.unanswered, arrival->time);
    if (arrival->answer_due != NEVER && run->repeats <= MOST_REPEATS)
        run->answers_due = later(run->answers_due, arrival->answer_due);
    choose_matcher(run);
    run->repeats = run->best->turns == turns ? run->repeats + 1 : 0;
    if (run->repeats <= MOST_REPEATS)
        run->last_activity = record->time;
}

bool run_record(struct run *run, const struct record *record, const struct finding_list *findings)
{
    if (record->kind == RECORD_RESET)
        run_interrupt(run, "The simulator was reset.");
    if (record->kind == RECORD_RULES || run->interrupted)
        return false;
    add_to_sequence(run, record);
    if (!is_watching(run))
        return true;

    if (record->event && record->event->kind == EVENT_ADVANCE_CLOCK)
        run->aged = earlier(run->aged + record->event->duration, LONGEST_DURATION);
    for (size_t i = 0; findings && i < findings->count; i++)
        add_finding(run, &findings->items[i], record->message ? record->id : 0);
    run->heard += record->kind == RECORD_PDU_IN;
    if (record->kind == RECORD_PDU_OUT && sim_is_reporting(run->sim))
        run->last_activity = record->time;
    const struct arrival *first = matcher_first(run->best, 0);
    if (record->kind == RECORD_LINK_DOWN && !run->acting && !record->link->ours && first && first->mme == record->mme)
        run->left = earlier(run->left, record->time);
    if (record->kind == RECORD_PDU_OUT)
        simulator_see_sent(run, record);
    else if (record->kind == RECORD_NOTE)
        simulator_see_note(run, record);
    else if (record->kind == RECORD_PDU_IN || record->kind == RECORD_LINK_UP ||
             (record->kind == RECORD_LINK_DOWN && !run->acting))
        take(run, record, findings);
    return true;
}

static sim_time plus(sim_time time, sim_time wait)
{
    return wait == NEVER ? NEVER : time + wait;
}

sim_time run_due_close(const struct run *run)
{
    const struct step_matcher *matcher = run->best;
    if (run->interrupted || run->untried)
        return run->started;
    sim_time last = later(later(run->last_activity, matcher->progressed), run->asked), end = run->timeout;
    sim_time settle = run->settle + run->plan.watch;
    if (run->tally.may_mend)
        settle = later(settle, earlier(TIME_TO_MEND, run->patience));

    /* No answer of a driven run may fall into the next. */
    if (!steps_left(matcher))
        return earlier(end, later(last + settle, run->driven ? run->answers_due + run->settle : 0));
    if (simulator_next_step(run) && simulator_due(run) == NEVER)
        return earlier(end,
                       plus(later(last, run->answers_due), simulator_step_cannot_come(run) ? settle : run->patience));
    for (size_t i = 0; i < matcher->path->count; i++) {
        const struct step *step = &matcher->path->steps[i];
        if (!matcher_is_open(matcher, i) || step->by_simulator || run->unasked >> i & 1)
            continue;
        if (step->within != NEVER)
            end = earlier(end, later(matcher->progressed, run->asked) + step->within);
        else if (step->kind == ARRIVAL_ASSOCIATE)
            end = earlier(end, plus(last, run->redial));
        else
            end = earlier(end, plus(last + (run->fault.unanswered == NEVER ? 0 : run->plan.timer), run->patience));
    }
    return end;
}

void run_close(struct run *run, sim_time now)
{
    if (run->closed != NEVER)
        return;
    if (run->began != NEVER)
        run_check_handsets(run, now);
    run->closed = now;
    if (sim_is_staged(run->sim))
        sim_unstage(run->sim, now);
}

void run_free(struct run *run)
{
    for (size_t i = 0; i < PLAN_MAX_OPTIONS; i++)
        matcher_free(&run->matchers[i]);
    for (size_t i = 0; i < run->arrivals.count; i++)
        arrival_free(run->arrivals.items[i]);
    vec_free(&run->arrivals);
    vec_free(&run->picked);
    plan_free(&run->plan);
    vec_free(&run->fault.enbs);
    vec_free(&run->fault.tais);
    handsets_clear(&run->handsets);
    json_decref(run->expect);
    json_decref(run->driven);
    json_decref(run->checks);
    json_decref(run->known);
    json_decref(run->sequence);
    json_decref(run->findings);
    json_decref(run->words);
    free(run->inapplicable);
    free(run->interrupted);
    free(run->untried);
    free(run);
}
