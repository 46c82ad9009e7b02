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
    return run->seen.heard || run->seen.best->turns || (run->driven.cbc && run->began != NEVER);
}

static json_t *step_json(const struct run *run, size_t index)
{
    const struct step *step = &run->seen.best->path->steps[index];
    const struct step_messages *taken = &run->seen.best->taken[index];
    json_t *messages = json_array();
    for (size_t i = 0; i < taken->parts.count; i++)
        json_array_append_new(messages, json_integer((json_int_t)taken->parts.items[i]->id));
    if (taken->done && taken->record)
        json_array_append_new(messages, json_integer((json_int_t)taken->record));
    const char *state = taken->skipped || run->inapplicable || (!taken->done && matcher_is_moot(run->seen.best, index))
                            ? "skipped"
                        : taken->done                            ? "done"
                        : is_closed(run)                         ? "missed"
                        : matcher_is_open(run->seen.best, index) ? "current"
                                                                 : "pending";
    return json_pack("{ss ss ss ss? so}", "text", step->text, "actor", step->by_simulator ? "simulator" : "cbc",
                     "state", state, "time", taken->done && !taken->skipped ? instant_text(taken->time).text : NULL,
                     "messages", messages);
}

static json_t *entry_json(const struct run *run, size_t index)
{
    bool done = index < run->history.next, skipped = run->inapplicable || (done && run->history.entries[index].skipped);
    uint64_t record = run->history.entries[index].record;
    sim_time time = run->history.entries[index].time;
    const char *state = skipped                                             ? "skipped"
                        : done                                              ? "done"
                        : is_closed(run)                                    ? "missed"
                        : index == run->history.next && run->began != NEVER ? "current"
                                                                            : "pending";
    return json_pack("{so ss ss ss? so}", "text", text_to_json(run->plan.history.entries[index].text), "actor",
                     "simulator", "state", state, "time", time && !skipped ? instant_text(time).text : NULL, "messages",
                     record ? json_pack("[I]", (json_int_t)record) : json_array());
}

/* A step that is the point and has come; and, with `missed`, those that were the CBC's to do when the run closed. The
 * steps after those never had their turn. Returns whether any was missed. */
static bool add_seen(const struct run *run, bool missed, struct check_list *checks)
{
    bool any = false;
    struct buf id = {0};
    for (size_t i = 0; i < run->seen.best->path->count; i++) {
        const struct step *step = &run->seen.best->path->steps[i];
        const struct arrival *first = matcher_first(run->seen.best, i);
        if (step->by_simulator)
            continue;
        id.len = 0;
        buf_printf(&id, "%s.seen", step->name);
        struct check_result check = {.id = buf_text(&id),
                                     .text = step->text,
                                     .result = RESULT_PASS,
                                     .expected = "it happens",
                                     .source = SOURCE_SBC,
                                     .of_step = true,
                                     .step = i};
        check.point = plan_is_point(&run->plan, check.id);
        char seen[80];
        sim_time took = first ? first->time - run->seen.best->taken[i].since : 0;
        if (took > step->within) {
            snprintf(seen, sizeof seen, "after %.20s, and not within %.20s",
                     duration_text(took - took % MILLISECOND).text, duration_text(step->within).text);
            check.result = RESULT_FAIL;
            check.seen = seen;
            check.message = arrival_message(first);
            check_list_add(checks, &check);
        } else if (first && check.point) {
            check.seen = first->summary;
            check.message = arrival_message(first);
            check_list_add(checks, &check);
        } else if (!first && matcher_is_moot(run->seen.best, i)) {
            any = true;
        } else if (missed && matcher_is_open(run->seen.best, i) && !(run->driven.unasked >> i & 1)) {
            sim_time waited = run->closed - matcher_waiting_since(run->seen.best);
            snprintf(seen, sizeof seen, "not in %s", duration_text(waited - waited % MILLISECOND).text);
            check.result = RESULT_FAIL;
            check.seen = seen;
            check_list_add(checks, &check);
            any = true;
        }
    }
    buf_free(&id);
    return any;
}

static void add_witnesses(const struct run *run, struct check_list *checks)
{
    sim_time timer = run->plan.timer, since = run->seen.unanswered;
    if (run->plan.witness_timer && since != NEVER) {
        /* Its timer starts before its request gets here, and it may leave when that runs out. */
        const char *gap = !timer                                        ? "no cbc_timeout was given"
                          : run->closed - since < timer                 ? "the run ended first"
                          : run->seen.left - since < timer - timer / 10 ? "the CBC left first"
                                                                        : NULL;
        check_list_add(checks, &(struct check_result){.id = "witness.timer",
                                                      .text = "The run outlasts the CBC's timer",
                                                      .result = gap ? RESULT_UNCHECKED : RESULT_PASS,
                                                      .seen = gap ? gap : "it did",
                                                      .source = SOURCE_SBC,
                                                      .point = true});
    }
    if (run->plan.witness_text && !json_object_get(run->expect, "text"))
        check_list_add(checks, &(struct check_result){.id = "witness.text",
                                                      .text = "The run knows which text was submitted",
                                                      .result = RESULT_UNCHECKED,
                                                      .seen = "no text was given",
                                                      .source = SOURCE_SBC,
                                                      .point = true});
    bool left = run->seen.left != NEVER;
    if (run->plan.witness_association)
        check_list_add(checks, &(struct check_result){
                                   .id = "witness.association",
                                   .text = "The CBC stays associated, so that what it does about the fault can show",
                                   .result = left ? RESULT_UNCHECKED : RESULT_PASS,
                                   .seen = left ? "a CBC left" : "it stayed",
                                   .source = SOURCE_SBC,
                                   .point = true});
}

/* The first check of the point that failed on SBc, or NULL. */
static const char *find_failed_point(const struct check_list *checks)
{
    for (size_t i = 0; i < checks->all.count; i++)
        if (checks->all.items[i].point && checks->all.items[i].result == RESULT_FAIL)
            return checks->all.items[i].id;
    return NULL;
}

/* What a handset shows follows from what came on SBc, so its failure would only tell the same fault again. */
static void adjust_for_handset(const struct evidence *evidence, const char *failed_point, struct check_result *check)
{
    if (!evidence->settled) {
        check->result = RESULT_UNCHECKED;
        check->seen = "the case did not get that far";
    }
    check->same_cause_as = check->result == RESULT_FAIL ? failed_point : NULL;
}

static void add_evidence(const struct run *run, struct check_list *checks)
{
    const char *failed_point = find_failed_point(checks);
    struct buf text = {0};
    for (size_t i = 0; i < run->plan.evidence.count; i++) {
        struct evidence *evidence = &run->plan.evidence.items[i];
        bool handset = evidence->source == SOURCE_HANDSET;
        if (handset && !is_closed(run))
            continue;
        text.len = 0;
        buf_printf(&text, "%s%s", handset ? "Simulated handset: " : "", evidence->text);
        struct check_result check = {.id = evidence->id,
                                     .text = buf_text(&text),
                                     .result = evidence->result,
                                     .expected = evidence->expected.len ? buf_text(&evidence->expected) : NULL,
                                     .seen = evidence->seen.len ? buf_text(&evidence->seen) : NULL,
                                     .source = evidence->source,
                                     .point = plan_is_point(&run->plan, evidence->id)};
        if (handset)
            adjust_for_handset(evidence, failed_point, &check);
        check.point &= check.result != RESULT_NOT_APPLICABLE;
        check_list_add(checks, &check);
    }
    EACH_ITEM (manual, json_object_get(run->plan.filled, "manual")) {
        text.len = 0;
        buf_printf(&text, "manual.%zu", manual_index + 1);
        check_list_add(checks, &(struct check_result){.id = buf_text(&text),
                                                      .text = text_of(manual),
                                                      .result = RESULT_MANUAL,
                                                      .source = SOURCE_PERSON,
                                                      .point = plan_is_point(&run->plan, buf_text(&text))});
    }
    buf_free(&text);
}

/* The option is known once the CBC has done a step that only some options have. */
static bool has_option(const struct run *run)
{
    json_t *common = json_object_get(run->plan.filled, "steps");
    size_t shared = json_is_array(common) ? json_array_size(common) : json_is_object(common);
    return run->seen.best->turns > shared || (is_closed(run) && run->seen.best->turns == run->seen.best->path->count);
}

/* Adds what SBc has shown. Returns a new sentence on why that did not try the case, or null. */
static json_t *add_wire(const struct run *run, struct check_list *checks)
{
    if (!has_heard(run))
        return text_to_json(run->untried ? run->untried : "Nothing came from a CBC.");
    struct tally tally = matcher_check(run->seen.best, checks);
    bool unmet = tally.unmet != SIZE_MAX;
    const char *excuse = observation_excuse(&run->seen);
    bool missed = add_seen(run, is_closed(run) && !run->interrupted && !run->untried && !unmet && !excuse, checks);
    if (run->seen.best->path->caveat && has_option(run))
        check_list_add(checks, &(struct check_result){.id = "option.caveat",
                                                      .text = run->seen.best->path->caveat,
                                                      .result = RESULT_WARN,
                                                      .source = SOURCE_SBC});
    if (is_closed(run))
        add_witnesses(run, checks);

    size_t current = matcher_current(run->seen.best);
    if (run->untried)
        return text_to_json(run->untried);
    if (unmet) {
        const struct check_result *given = &checks->all.items[tally.unmet];
        return json_sprintf("The run did not try the case, which needs this: %s (expected %s; seen %s).", given->text,
                            or_empty(given->expected), or_empty(given->seen));
    }
    if (excuse)
        return json_string(excuse);
    if (simulator_step_cannot_come(run))
        return json_sprintf("The run did not try the case: the CBC's request did not allow the step \"%s\".",
                            simulator_next_step(run)->text);
    if (current < run->seen.best->path->count && !missed)
        return json_sprintf("The run ended before this step: %s.", run->seen.best->path->steps[current].text);
    return json_null();
}

static json_t *notes_json(const struct run *run)
{
    json_t *notes = json_array();
    matcher_add_notes(run->seen.best, is_closed(run), notes);
    for (void *at = json_object_iter(run->expect); at && !run->driven.cbc;
         at = json_object_iter_next(run->expect, at)) {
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
    bool complete = observation_is_complete(&run->seen) && run->history.next == run->plan.history.count;
    return !run->seen.heard ? "waiting" : complete ? "settling" : "running";
}

/* Whether the simulator's own CBC stood in for the one under test. */
static bool is_rehearsal(const struct run *run)
{
    for (size_t i = 0; !run->driven.cbc && i < run->seen.arrivals.count; i++)
        if (run->seen.arrivals.items[i]->ours)
            return true;
    return false;
}

static void add_always(const struct run *run, struct check_list *checks)
{
    const struct always_results *always = &run->driven.always;
    size_t first = checks->all.count;
    for (size_t i = 0; i < always->violations.count; i++)
        always->violations.items[i].step = matcher_step_of(run->seen.best, always->violations.items[i].message);
    always_add_checks(always, run->driven.cbc->waivers, member_text(run->plan.filled, "id"), checks);
    for (struct check_result *check = checks->all.items + first; check < checks->all.items + checks->all.count; check++)
        check->point = check->source == SOURCE_LEDGER && plan_is_point(&run->plan, check->id);
}

static json_t *driven_json(const struct run_driving *driven)
{
    return driven->cbc
               ? json_pack("{ss sf}", "cbc", driven->cbc->name, "needed_seconds", duration_seconds(driven->needed))
               : json_null();
}

json_t *run_json(const struct run *run)
{
    json_t *test_case = run->plan.filled, *steps = json_array();
    struct check_list checks = {0};
    json_t *untried = add_wire(run, &checks);
    for (size_t i = 0; i < run->driven.checks.all.count; i++)
        check_list_add(&checks, &run->driven.checks.all.items[i]);
    if (!run->inapplicable)
        add_evidence(run, &checks);
    if (run->driven.cbc && !run->inapplicable)
        add_always(run, &checks);
    for (size_t i = 0; i < run->seen.best->path->count; i++)
        json_array_append_new(steps, step_json(run, i));
    for (size_t i = 0; i < run->plan.history.count; i++)
        json_array_append_new(steps, entry_json(run, i));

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
        "rehearsal", is_rehearsal(run),
        "suite", run->driven.suite ? json_integer((json_int_t)run->driven.suite) : json_null(),
        "driven", driven_json(&run->driven),
        "counts",
        "about", member_text(test_case, "about"),
        "instructions", member_list(test_case, "instructions"),
        "expect", json_copy(run->expect),
        "option", has_option(run) ? run->seen.best->path->title : NULL,
        "steps", steps,
        "checks", json_array(),
        "notes", notes_json(run),
        "findings", json_deep_copy(run->sequence.findings),
        "sequence", sequence_entries(&run->sequence),
        "sequence_omitted", (json_int_t)run->sequence.omitted,
        "inapplicable", text_to_json(run->inapplicable),
        "interrupted", text_to_json(run->interrupted),
        "untried", has_ended(run) ? untried : json_null());
    /* clang-format on */
    json_decref(untried);
    if (run->plan.radio != ON_LTE)
        json_object_set_new(json, "radio", json_string(coverage_names[run->plan.radio]));
    json_object_set_new(json, "live_alerts",
                        run->driven.live_alerts ? json_deep_copy(run->driven.live_alerts) : json_array());
    json_object_set_new(json, "times", action_times_json(&run->driven.times));
    json_object_set_new(json, "without_effect", no_effect_json(&run->driven.no_effect));
    json_object_set_new(json, "drawings", run->driven.drawings ? json_deep_copy(run->driven.drawings) : json_array());

    struct run_result result = run_result_read(json);
    result.checks = checks;
    run_result_waive(&result, run->driven.cbc ? run->driven.cbc->waivers : NULL);
    struct problem problem;
    EACH_ITEM (said, run->words) {
        struct field word = field_root(json_object_get(said, "word"), &problem);
        run_result_take_word(&result, &word, member_text(said, "time"));
    }
    run_result_write(&result, json);
    check_list_free(&result.checks);
    return json;
}
