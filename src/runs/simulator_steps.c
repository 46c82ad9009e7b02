#include "runs/simulator_steps.h"

#include "cases/values.h"
#include "runs/history_steps.h"
#include "util/members.h"

/* A new array of the rules, in which each that names no radio is for the run's. */
static json_t *rules_on_radio(const struct field *rules, enum coverage radio)
{
    json_t *all = json_array();
    for (size_t i = 0; i < field_count(rules); i++) {
        json_t *rule = json_deep_copy(ITEM(rules, i)->value);
        json_object_update_missing_new(rule, json_pack("{s{}}", "when"));
        json_object_update_missing_new(json_object_get(rule, "when"),
                                       json_pack("{ss}", "radio", coverage_names[radio]));
        json_array_append_new(all, rule);
    }
    return all;
}

bool simulator_set_rules(struct run *run, sim_time now, json_t *rules, struct problem *problem)
{
    struct field root = field_root(run->plan.filled, problem), staged = field_member(&root, "rules");
    if (rules)
        staged.value = rules;
    bool narrowed = run->plan.radio != ON_BOTH && setup_has_radio(sim_setup(run->sim), NULL, RADIO_NR);
    staged.value = narrowed ? rules_on_radio(&staged, run->plan.radio) : json_incref(staged.value);
    bool good = sim_stage(run->sim, now, &staged, FIELD(&root, "dialect"));
    json_decref(staged.value);
    return good;
}

const struct step *simulator_next_step(const struct run *run)
{
    size_t current = matcher_current(run->seen.best);
    const struct case_path *path = run->seen.best->path;
    return current < path->count && path->steps[current].by_simulator ? &path->steps[current] : NULL;
}

static bool waits_for_pdu(const struct step *step)
{
    return step->until == UNTIL_RESPONSE || step->until == UNTIL_INDICATION;
}

/* The CBC's step that the simulator's next ones follow. */
static const struct step_messages *last_of_cbc(const struct run *run)
{
    size_t last = matcher_current(run->seen.best);
    while (last && run->seen.best->path->steps[last - 1].by_simulator)
        last--;
    return last ? &run->seen.best->taken[last - 1] : NULL;
}

static bool led_to(const struct step_messages *step, const struct record *record)
{
    for (size_t i = 0; step && i < step->parts.count; i++)
        if (step->parts.items[i]->id == record->request)
            return true;
    return false;
}

static bool shows_fault(const struct step *step, const struct sbcap_message *message)
{
    return (step->shows_cause == ANY_CAUSE || (sbcap_has(message, IE_CAUSE) && message->cause == step->shows_cause)) &&
           (!step->shows_ie || sbcap_has(message, step->shows_ie));
}

void simulator_see_sent(struct run *run, const struct record *record)
{
    enum sbcap_type type = record->message->type;
    enum step_until sent =
        type == SBCAP_WRITE_RESPONSE || type == SBCAP_STOP_RESPONSE ? UNTIL_RESPONSE : UNTIL_INDICATION;
    const struct case_path *path = run->seen.best->path;
    if (!led_to(last_of_cbc(run), record))
        return;
    for (size_t step = matcher_current(run->seen.best); step < path->count && path->steps[step].by_simulator; step++) {
        if (path->steps[step].until != sent || run->seen.best->taken[step].record)
            continue;
        if (!shows_fault(&path->steps[step], record->message)) {
            run->simulator.misfired = true;
            continue;
        }
        run->simulator.fault_shown = true;
        for (size_t i = 0; i < run->plan.path_count; i++)
            run->seen.matchers[i].taken[step].record = record->id;
    }
}

static void give_up_step(struct run *run, const struct step *step, const char *why)
{
    run_give_up(run, "The simulator could not play its step \"%s\": %s.", step->text, why);
}

/* A note on the step's event, or on the delayed PDU that it waits for, says that no CBC got it. The case is then not
 * tried, and neither a pass nor a missing reaction would mean anything. */
void simulator_see_note(struct run *run, const struct record *record)
{
    const struct step *step = simulator_next_step(run);
    if (!step)
        return;
    const struct step_messages *current = &run->seen.best->taken[matcher_current(run->seen.best)],
                               *last = last_of_cbc(run);
    bool awaited =
        waits_for_pdu(step) && !current->record && last->parts.items[last->parts.count - 1]->id == record->request;
    /* Of the notes on a request, only those that its association did not live to see have no link. */
    if (run->simulator.acting || (awaited && !record->link))
        give_up_step(run, step, record->text);
}

static const struct arrival *first_request(const struct run *run)
{
    return run->seen.best->taken[0].parts.items[0];
}

/* The names of the MMEs that have an association and serve the first of the cells. */
static json_t *serving(const struct run *run, const cell_set *cells)
{
    const struct setup *setup = sim_setup(run->sim);
    uint32_t cell = cells->count ? network_find_cell(&setup->network, cells->items[0]) : NO_INDEX;
    json_t *names = json_array();
    for (uint32_t mme = 0; cell != NO_INDEX && mme < setup->mme_count; mme++)
        if (sim_mme(run->sim, mme)->links.count &&
            mme_serves_enb(&setup->mmes[mme], &setup->network, setup->network.cells.items[cell].enb))
            json_array_append_new(names, json_string(setup->mmes[mme].name));
    return names;
}

static bool is_needless(const struct run *run, const struct step *step)
{
    const struct sbcap_message *request = &first_request(run)->message;
    return (step->unless && sbcap_has(request, step->unless)) || (step->with && !sbcap_has(request, step->with));
}

/* In a driven run the first CBC is the simulator's own, which leaves once it has its answer. */
static bool has_second_cbc(const struct run *run)
{
    const struct mme_state *mme = sim_mme(run->sim, first_request(run)->mme);
    size_t others = 0;
    for (size_t i = 0; i < mme->links.count; i++)
        others += !mme->links.items[i]->ours;
    return first_request(run)->ours ? others > 0 : mme->links.count > 1;
}

bool simulator_step_cannot_come(const struct run *run)
{
    const struct step *step = simulator_next_step(run);
    if (!step || !waits_for_pdu(step) || is_needless(run, step) ||
        run->seen.best->taken[matcher_current(run->seen.best)].record)
        return false;
    const struct step_messages *last = last_of_cbc(run);
    bool coming = false, silent = false;
    for (size_t i = 0; i < last->parts.count; i++) {
        const struct arrival *part = last->parts.items[i];
        bool asks = sbcap_has(&part->message, IE_SEND_WRITE_REPLACE_WARNING_INDICATION) ||
                    sbcap_has(&part->message, IE_SEND_STOP_WARNING_INDICATION);
        silent |= part->answer_due == NEVER;
        coming |=
            part->answer_due != NEVER && !part->fault && (step->until == UNTIL_RESPONSE || (asks && part->cells.count));
    }
    /* After a silence, a retry may yet draw it. */
    return run->simulator.misfired || (!coming && (!silent || run->seen.tally.fails));
}

sim_time simulator_due(const struct run *run)
{
    const struct step *step = simulator_next_step(run);
    if (!step || run->interrupted || run->untried || run->closed != NEVER)
        return NEVER;
    if (is_needless(run, step))
        return run->seen.best->progressed;
    bool ready = !waits_for_pdu(step) || run->seen.best->taken[matcher_current(run->seen.best)].record;
    if (step->until == UNTIL_SECOND_CBC) {
        ready = has_second_cbc(run);
    } else if (step->until == UNTIL_POOL) {
        json_t *names = serving(run, &first_request(run)->cells);
        ready = json_array_size(names) > 1;
        json_decref(names);
    }
    return ready ? run->seen.best->progressed + step->after : NEVER;
}

/* The first cell after that one, if it is in the same tracking area as the first of all; or else 0. */
static size_t start_of_pick(const struct network *network, const cell_set *cells, cell_key after)
{
    size_t start = 0;
    while (start < cells->count && cells->items[start] <= after)
        start++;
    if (!start || start == cells->count)
        return 0;
    uint32_t first = network_find_cell(network, cells->items[0]),
             next = network_find_cell(network, cells->items[start]);
    return first != NO_INDEX && next != NO_INDEX && network->cells.items[first].ta == network->cells.items[next].ta
               ? start
               : 0;
}

/* Every cell of the first eNBs that carry all the alerts so far, under the MME that was asked first. */
static void pick_enbs(struct run *run, uint32_t count)
{
    const struct network *network = &sim_setup(run->sim)->network;
    cell_set shared = {0};
    cell_set_add(&shared, &first_request(run)->cells);
    for (size_t i = 1; i < run->seen.best->path->count; i++) {
        const struct step_messages *taken = &run->seen.best->taken[i];
        if (run->seen.best->path->steps[i].kind == ARRIVAL_WRITE && cell_set_shared(&shared, &taken->cells))
            cell_set_keep(&shared, &taken->cells);
    }
    size_t start = start_of_pick(network, &shared, run->simulator.pick_after);
    for (size_t turn = 0; count && turn < shared.count; turn++) {
        size_t i = (start + turn) % shared.count;
        uint32_t index = network_find_cell(network, shared.items[i]);
        if (index == NO_INDEX ||
            key_list_has((struct key_list){run->simulator.picked.items, run->simulator.picked.count}, shared.items[i]))
            continue;
        for (uint32_t cell = network->enbs.all.items[network->cells.items[index].enb].first_cell; cell != NO_INDEX;
             cell = network->cells.items[cell].next_in_enb)
            vec_push(&run->simulator.picked, network->cells.items[cell].key);
        cell_set_sort(&run->simulator.picked);
        count--;
    }
    vec_free(&shared);
}

static bool pick(struct run *run, const struct step *step, struct problem *problem)
{
    json_object_set_new(run->simulator.known, "mme", json_string(first_request(run)->mme_name));
    if (step->pick == PICK_NOTHING)
        return true;
    run->simulator.picked.count = 0;
    if (step->pick == PICK_REFUSED)
        cell_set_add(&run->simulator.picked, &first_request(run)->refused);
    else
        pick_enbs(run, step->pick_count);
    if (!run->simulator.picked.count)
        return problem_set(problem, "the alert is in no cell of this network");
    json_t *cells = json_array();
    for (size_t i = 0; i < run->simulator.picked.count; i++)
        json_array_append_new(cells, json_string(key_text(run->simulator.picked.items[i]).text));
    json_object_set_new(run->simulator.known, "picked", cells);
    json_object_set_new(run->simulator.known, "serving", serving(run, &run->simulator.picked));
    return true;
}

bool simulator_fire(struct run *run, sim_time now, json_t *event, struct problem *problem)
{
    json_t *filled = values_supply(event, run->simulator.known);
    struct field field = field_root(filled, problem);
    run->simulator.acting = true;
    bool fired = sim_event(run->sim, now, &field);
    run->simulator.acting = false;
    json_decref(filled);
    return fired;
}

static bool act(struct run *run, sim_time now, const struct step *step, struct problem *problem)
{
    if (!pick(run, step, problem))
        return false;
    json_t *rules = step->rules ? values_supply(step->rules, run->simulator.known) : NULL;
    bool staged = !rules || simulator_set_rules(run, now, rules, problem);
    json_decref(rules);
    return staged && (!step->event || simulator_fire(run, now, step->event, problem));
}

bool simulator_do_due_steps(struct run *run, sim_time now)
{
    bool played = false;
    for (; simulator_due(run) <= now; played = true) {
        const struct step *step = simulator_next_step(run);
        size_t index = matcher_current(run->seen.best);
        uint64_t next_record = sim_last_record(run->sim) + 1;
        bool needless = is_needless(run, step);
        struct problem problem;
        if (!needless && !act(run, now, step, &problem))
            give_up_step(run, step, problem_describe(&problem));
        if (run->interrupted || run->untried)
            continue;
        run->simulator.misfired = false;
        if (step->event && !needless)
            run->simulator.fault_shown = true;
        for (struct step_matcher *matcher = run->seen.matchers; matcher < run->seen.matchers + run->plan.path_count;
             matcher++) {
            matcher_mark_done(matcher, index, now);
            matcher->taken[index].skipped = needless;
            if (step->event && !needless)
                matcher->taken[index].record = next_record;
        }
    }
    return played;
}

static bool fire_prelude(struct run *run, sim_time now, const struct field *events, struct problem *problem)
{
    const struct setup *setup = sim_setup(run->sim);
    bool *up = xcalloc(setup->mme_count + 1, sizeof *up), good = true;
    for (uint32_t mme = 0; mme < setup->mme_count; mme++)
        up[mme] = sim_mme(run->sim, mme)->up;
    for (size_t i = 0; good && i < field_count(events); i++) {
        json_t *event = ITEM(events, i)->value;
        if (!blank_name(json_object_get(event, "mme"))) {
            good = simulator_fire(run, now, event, problem);
            continue;
        }
        for (uint32_t mme = 0; good && mme < setup->mme_count; mme++) {
            json_object_set_new(run->simulator.known, "each_mme", json_string(setup->mmes[mme].name));
            good = !up[mme] || simulator_fire(run, now, event, problem);
        }
    }
    free(up);
    return good;
}

bool simulator_stage(struct run *run, sim_time now, struct problem *problem)
{
    struct field root = field_root(run->plan.filled, problem);
    if (!simulator_set_rules(run, now, NULL, problem))
        return false;
    if (field_count(FIELD(&root, "prelude")))
        run->simulator.fault_shown = true;
    if (fire_prelude(run, now, FIELD(&root, "prelude"), problem))
        return true;
    sim_unstage(run->sim, now);
    return false;
}

json_t *simulator_last_events(const struct run *run)
{
    struct problem problem;
    struct field root = field_root(run->plan.filled, &problem);
    const struct field *written = FIELD(&root, "finally");
    json_t *events = history_mending_events(run);
    for (size_t i = 0; run->began != NEVER && i < field_count(written); i++) {
        json_t *event = values_supply(ITEM(written, i)->value, run->simulator.known), *blanks = json_object();
        values_find_blanks(event, blanks);
        if (!json_object_size(blanks))
            json_array_append(events, event);
        json_decref(blanks);
        json_decref(event);
    }
    return events;
}

void simulator_undo(struct sim *sim, sim_time now, json_t *events)
{
    struct problem problem;
    EACH_ITEM (event, events) {
        struct field field = field_root(event, &problem);
        if (!sim_event(sim, now, &field))
            sim_note(sim, now, NULL, "the case's last event was refused: %s", problem_describe(&problem));
    }
}
