/* A run as JSON, with the checks that it has made. */
#include <stdio.h>

#include "results/outcome.h"
#include "runs/simulator_steps.h"
#include "util/json.h"
#include "util/members.h"

static bool has_ended(const struct run *run)
{
    return run->ended != NEVER;
}

static bool is_closed(const struct run *run)
{
    return run->closed != NEVER;
}

/* A driven run has seen the plain alert arrive, so there a CBC that sends nothing has failed. */
static bool has_heard(const struct run *run)
{
    return run->heard || run->best->turns || (run->driven && run->began != NEVER);
}

static json_t *step_json(const struct run *run, size_t index)
{
    const struct step *step = &run->best->path->steps[index];
    const struct step_messages *taken = &run->best->taken[index];
    json_t *messages = json_array();
    for (size_t i = 0; i < taken->parts.count; i++)
        json_array_append_new(messages, json_integer((json_int_t)taken->parts.items[i]->id));
    if (taken->done && taken->record)
        json_array_append_new(messages, json_integer((json_int_t)taken->record));
    const char *state = taken->skipped || run->inapplicable || (!taken->done && matcher_is_moot(run->best, index))
                            ? "skipped"
                        : taken->done                       ? "done"
                        : is_closed(run)                    ? "missed"
                        : matcher_is_open(run->best, index) ? "current"
                                                            : "pending";
    return json_pack("{ss ss ss ss? so}", "text", step->text, "actor", step->by_simulator ? "simulator" : "cbc",
                     "state", state, "time", taken->done && !taken->skipped ? instant_text(taken->time).text : NULL,
                     "messages", messages);
}

/* A step that is the point and has come; and, with `missed`, those that were the CBC's to do when the run closed. The
 * steps after those never had their turn. Returns whether any was missed. */
static bool add_seen(const struct run *run, bool missed, json_t *checks)
{
    bool any = false;
    struct buf id = {0};
    for (size_t i = 0; i < run->best->path->count; i++) {
        const struct step *step = &run->best->path->steps[i];
        const struct arrival *first = matcher_first(run->best, i);
        if (step->by_simulator)
            continue;
        id.len = 0;
        buf_printf(&id, "%s.seen", step->name);
        struct check_result check = {
            .id = buf_text(&id), .text = step->text, .result = "pass", .expected = "it happens", .step = &i};
        check.point = plan_is_point(&run->plan, check.id);
        char seen[80];
        if (first && check.point) {
            check.seen = first->summary;
            check.message = arrival_message(first);
            checks_add(checks, &check);
        } else if (!first && matcher_is_moot(run->best, i)) {
            any = true;
        } else if (missed && matcher_is_open(run->best, i) && !(run->unasked >> i & 1)) {
            sim_time waited = run->closed - later(run->best->progressed, run->asked);
            snprintf(seen, sizeof seen, "not in %s", duration_text(waited - waited % MILLISECOND).text);
            check.result = "fail";
            check.seen = seen;
            checks_add(checks, &check);
            any = true;
        }
    }
    buf_free(&id);
    return any;
}

static void add_witnesses(const struct run *run, json_t *checks)
{
    sim_time timer = run->plan.timer, since = run->fault.unanswered;
    if (run->plan.witness_timer && since != NEVER) {
        /* Its timer starts before its request gets here, and it may leave when that runs out. */
        const char *gap = !timer                                   ? "no cbc_timeout was given"
                          : run->closed - since < timer            ? "the run ended first"
                          : run->left - since < timer - timer / 10 ? "the CBC left first"
                                                                   : NULL;
        checks_add(checks, &(struct check_result){.id = "witness.timer",
                                                  .text = "The run outlasts the CBC's timer",
                                                  .result = gap ? "unchecked" : "pass",
                                                  .seen = gap ? gap : "it did",
                                                  .point = true});
    }
    if (run->plan.witness_text && !json_object_get(run->expect, "text"))
        checks_add(checks, &(struct check_result){.id = "witness.text",
                                                  .text = "The run knows which text was submitted",
                                                  .result = "unchecked",
                                                  .seen = "no text was given",
                                                  .point = true});
    bool left = run->left != NEVER;
    if (run->plan.witness_association)
        checks_add(checks, &(struct check_result){
                               .id = "witness.association",
                               .text = "The CBC stays associated, so that what it does about the fault can show",
                               .result = left ? "unchecked" : "pass",
                               .seen = left ? "a CBC left" : "it stayed",
                               .point = true});
}

static void add_evidence(const struct run *run, json_t *checks)
{
    /* Once the point has failed on SBc, a handset's failure would only tell the same fault again. */
    bool told = false;
    EACH_ITEM (check, checks)
        told |= member_flag(check, "point") && member_is(check, "result", "fail");
    struct buf text = {0};
    for (size_t i = 0; i < run->plan.evidence.count; i++) {
        struct evidence *evidence = &run->plan.evidence.items[i];
        bool handset = evidence->source == SOURCE_HANDSET;
        if (handset && (!evidence->result || (told && !strcmp(evidence->result, "fail"))))
            continue;
        text.len = 0;
        buf_printf(&text, "%s%s", handset ? "Simulated handset: " : "", evidence->text);
        checks_add(checks,
                   &(struct check_result){.id = evidence->id,
                                          .text = buf_text(&text),
                                          .result = evidence->result ? evidence->result : "manual",
                                          .expected = evidence->expected.len ? buf_text(&evidence->expected) : NULL,
                                          .seen = evidence->seen.len ? buf_text(&evidence->seen) : NULL,
                                          .source = source_names[evidence->source],
                                          .point = plan_is_point(&run->plan, evidence->id)});
    }
    EACH_ITEM (manual, json_object_get(run->plan.filled, "manual")) {
        text.len = 0;
        buf_printf(&text, "manual.%zu", manual_index + 1);
        checks_add(checks, &(struct check_result){.id = buf_text(&text),
                                                  .text = text_of(manual),
                                                  .result = "manual",
                                                  .source = "person",
                                                  .point = plan_is_point(&run->plan, buf_text(&text))});
    }
    buf_free(&text);
}

/* The option is known once the CBC has done a step that only some options have. */
static bool has_option(const struct run *run)
{
    json_t *common = json_object_get(run->plan.filled, "steps");
    size_t shared = json_is_array(common) ? json_array_size(common) : json_is_object(common);
    return run->best->turns > shared || (is_closed(run) && run->best->turns == run->best->path->count);
}

/* Adds what SBc has shown. Returns a new sentence on why that did not try the case, or null. */
static json_t *add_wire(const struct run *run, json_t *checks)
{
    if (!has_heard(run))
        return text_to_json(run->untried ? run->untried : "Nothing came from a CBC.");
    struct tally tally = matcher_check(run->best, checks);
    json_t *unmet = json_array_get(checks, tally.unmet);
    bool missed = add_seen(run, is_closed(run) && !run->interrupted && !run->untried && !unmet, checks);
    if (run->best->path->caveat && has_option(run))
        checks_add(checks,
                   &(struct check_result){.id = "option.caveat", .text = run->best->path->caveat, .result = "warn"});
    if (is_closed(run))
        add_witnesses(run, checks);

    size_t current = matcher_current(run->best);
    if (run->untried)
        return text_to_json(run->untried);
    if (unmet)
        return json_sprintf("The run did not try the case, which needs this: %s (expected %s; seen %s).",
                            member_text(unmet, "text"), member_text(unmet, "expected"), member_text(unmet, "seen"));
    if (simulator_step_cannot_come(run))
        return json_sprintf("The run did not try the case: the CBC's request did not allow the step \"%s\".",
                            simulator_next_step(run)->text);
    if (current < run->best->path->count && !missed)
        return json_sprintf("The run ended before this step: %s.", run->best->path->steps[current].text);
    return json_null();
}

static json_t *notes_json(const struct run *run)
{
    json_t *notes = json_array();
    matcher_add_notes(run->best, is_closed(run), notes);
    for (void *at = json_object_iter(run->expect); at && !run->driven; at = json_object_iter_next(run->expect, at)) {
        const char *name = json_object_iter_key(at);
        bool used = !strcmp(name, "iteration");
        EACH_ITEM (expectable, run->plan.expectable)
            used |= !strcmp(name, text_of(expectable));
        if (!used)
            json_array_append_new(notes, json_sprintf("This case has no use for the expected %s.", name));
    }
    return notes;
}

static const char *state_of(const struct run *run)
{
    if (has_ended(run))
        return "ended";
    return !run->heard ? "waiting" : matcher_current(run->best) < run->best->path->count ? "running" : "settling";
}

json_t *run_json(const struct run *run)
{
    json_t *test_case = run->plan.filled, *checks = json_array(), *steps = json_array();
    json_t *untried = add_wire(run, checks);
    EACH_ITEM (check, run->checks)
        json_array_append_new(checks, json_copy(check));
    if (!run->inapplicable)
        add_evidence(run, checks);
    for (size_t i = 0; i < run->best->path->count; i++)
        json_array_append_new(steps, step_json(run, i));

    /* clang-format off */
    json_t *json = json_pack("{sI ss ss ss so ss ss? ss sn sn sn sb so so sn ss so so ss? so so so so so sI so so sO}",
        "id", (json_int_t)run->id,
        "case", member_text(test_case, "id"),
        "title", member_text(test_case, "title"),
        "point", plan_point(&run->plan),
        "iteration", json_deep_copy(run->plan.iteration),
        "started", instant_text(run->started).text,
        "ended", has_ended(run) ? instant_text(run->ended).text : NULL,
        "state", state_of(run),
        "outcome", "verdict", "reason",
        "rehearsal", run->rehearsal,
        "suite", run->suite ? json_integer((json_int_t)run->suite) : json_null(),
        "driven", run->driven ? json_deep_copy(run->driven) : json_null(),
        "counts",
        "about", member_text(test_case, "about"),
        "instructions", member_list(test_case, "instructions"),
        "expect", json_copy(run->expect),
        "option", has_option(run) ? run->best->path->title : NULL,
        "steps", steps,
        "checks", checks,
        "notes", notes_json(run),
        "findings", json_deep_copy(run->findings),
        "sequence", json_deep_copy(run->sequence),
        "sequence_omitted", (json_int_t)run->omitted,
        "inapplicable", text_to_json(run->inapplicable),
        "interrupted", text_to_json(run->interrupted),
        "untried", has_ended(run) ? untried : json_null());
    /* clang-format on */
    json_decref(untried);

    outcome_waive(json, run->waivers);
    struct problem problem;
    EACH_ITEM (said, run->words) {
        struct field word = field_root(json_object_get(said, "word"), &problem);
        outcome_record(json, &word, member_text(said, "time"));
    }
    outcome_decide(json);
    return json;
}
