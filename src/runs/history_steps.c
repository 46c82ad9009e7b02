#include "runs/history_steps.h"

#include "runs/simulator_steps.h"
#include "util/members.h"

static bool has_cbc(const struct run *run, uint32_t mme)
{
    const struct mme_state *state = sim_mme(run->sim, mme);
    for (size_t i = 0; i < state->links.count; i++)
        if (!state->links.items[i]->ours)
            return true;
    return false;
}

bool history_has_outage(const struct run *run)
{
    return memchr(run->history.down, true, sizeof run->history.down);
}

static json_t *mme_event(const struct run *run, enum event_kind kind, uint32_t mme)
{
    return json_pack("{ss ss}", "event", event_kind_names[kind], "mme", sim_setup(run->sim)->mmes[mme].name);
}

/* Takes the event. */
static void fire(struct run *run, sim_time now, json_t *event)
{
    struct problem problem;
    if (!simulator_fire(run, now, event, &problem))
        run_give_up(run, "The simulator could not fire the event %s: %s.", member_text(event, "event"),
                    problem_describe(&problem));
    run->simulator.fault_shown = true;
    json_decref(event);
}

static bool change_mmes(struct run *run, sim_time now, const struct history_entry *entry, const index_vec *mmes)
{
    bool any = false;
    for (size_t i = 0; i < mmes->count; i++) {
        uint32_t mme = mmes->items[i];
        if (entry->event == EVENT_MME_UP     ? !run->history.down[mme]
            : entry->event == EVENT_MME_DOWN ? !sim_mme(run->sim, mme)->up
                                             : !has_cbc(run, mme))
            continue;
        json_t *event = mme_event(run, entry->event, mme);
        if (entry->event == EVENT_ASSOCIATION)
            json_object_set_new(event, "action", json_string(entry->orderly ? "shutdown" : "abort"));
        run->history.down[mme] = entry->event == EVENT_MME_DOWN;
        fire(run, now, event);
        any = true;
    }
    return any;
}

/* A new array of the MMEs that report on the cells: those of `named` that are up; or with none named, for each cell the
 * first that has the CBC. */
static json_t *find_reporters(const struct run *run, const cell_set *cells, const index_vec *named)
{
    const struct setup *setup = sim_setup(run->sim);
    bool reports[LIMIT_MMES] = {0};
    for (size_t i = 0; i < named->count; i++)
        reports[named->items[i]] =
            sim_mme(run->sim, named->items[i])->up && setup->mmes[named->items[i]].radio == key_radio(cells->items[0]);
    for (uint32_t i = 0, last_ta = NO_INDEX; !named->count && i < cells->count; i++) {
        uint32_t ta = setup->network.cells.items[network_find_cell(&setup->network, cells->items[i])].ta, mme = 0;
        while (ta != last_ta && mme < setup->mme_count &&
               !(has_cbc(run, mme) && mme_serves_ta(&setup->mmes[mme], &setup->network, ta)))
            mme++;
        if (ta != last_ta && mme < setup->mme_count)
            reports[mme] = true;
        last_ta = ta;
    }
    json_t *names = json_array();
    for (uint32_t mme = 0; mme < setup->mme_count; mme++)
        if (reports[mme])
            json_array_append_new(names, json_string(setup->mmes[mme].name));
    return names;
}

static json_t *cell_event(enum event_kind kind, const cell_set *cells)
{
    return json_pack("{ss so}", "event", event_kind_names[kind], "cells", cell_set_to_json(cells));
}

static void change_cells_of_radio(struct run *run, sim_time now, const struct history_entry *entry,
                                  const struct bound_entry *bound)
{
    json_t *event = cell_event(entry->event, &bound->cells), *via = find_reporters(run, &bound->cells, &bound->mmes);
    bool told = json_array_size(via) && entry->notify;
    json_object_set(event, told ? "via" : "notify", told ? via : json_false());
    json_decref(via);
    if (entry->event == EVENT_CELL_FAILURE)
        cell_set_add(&run->history.failed, &bound->cells);
    else if (told)
        cell_set_remove(&run->history.failed, &bound->cells);
    fire(run, now, event);
    /* As with a CBC that associates only to send. During an outage it is what the history asks for. */
    if (entry->notify && !told && !history_has_outage(run))
        run_give_up(run,
                    "The run did not try the case: the CBC had no association on which to be told of the event %s.",
                    event_kind_names[entry->event]);
}

static void change_cells(struct run *run, sim_time now, const struct history_entry *entry,
                         const struct bound_entry *bound)
{
    EACH_RADIO (radio, ON_BOTH) {
        struct bound_entry part = {cell_set_on(&bound->cells, radio), bound->mmes};
        if (part.cells.count)
            change_cells_of_radio(run, now, entry, &part);
    }
}

static void stage_faults(struct run *run, sim_time now)
{
    json_t *rules = json_array();
    struct problem problem;
    for (size_t i = 0; i < run->plan.history.count; i++)
        if (run->history.armed >> i & 1)
            json_array_append(rules, run->plan.history.entries[i].rule);
    if (!simulator_set_rules(run, now, rules, &problem))
        run_give_up(run, "The case cannot be staged: %s.", problem_describe(&problem));
    json_decref(rules);
}

bool history_stage_entry(struct run *run, sim_time now, const struct history_entry *entry,
                         const struct bound_entry *bound)
{
    size_t index = (size_t)(entry - run->plan.history.entries);
    uint64_t next_record = sim_last_record(run->sim) + 1;
    if (entry->kind == ENTRY_FAULT) {
        run->history.armed |= UINT64_C(1) << index;
        stage_faults(run, now);
        return true;
    }
    if (entry->kind == ENTRY_CELLS)
        change_cells(run, now, entry, bound);
    else if (!change_mmes(run, now, entry, &bound->mmes))
        return false;
    run->history.entries[index].record = next_record;
    return true;
}

void history_drop_faults(struct run *run, sim_time now)
{
    if (!run->history.armed)
        return;
    run->history.armed = 0;
    stage_faults(run, now);
}

void history_see_record(struct run *run, const struct record *record)
{
    if (record->kind != RECORD_PDU_IN)
        return;
    for (size_t i = 0; record->rule && i < run->plan.history.count; i++) {
        if (!member_is(run->plan.history.entries[i].rule, "name", record->rule))
            continue;
        run->history.armed &= ~(UINT64_C(1) << i);
        run->history.entries[i].record = record->id;
    }
    run->simulator.fault_shown |= record->rule || dialect_is_too_large(record->dialect, record->octets.len);
    if (record->rule && (record->silent || record->delay))
        run->seen.unanswered = earlier(run->seen.unanswered, record->time);
    if (record->delay)
        run->seen.answers_due = later(run->seen.answers_due, record->time + record->delay);
}

bool history_mend_mmes(struct run *run, sim_time now)
{
    bool any = history_has_outage(run);
    for (uint32_t mme = 0; mme < LIMIT_MMES; mme++)
        if (run->history.down[mme])
            fire(run, now, mme_event(run, EVENT_MME_UP, mme));
    memset(run->history.down, false, sizeof run->history.down);
    return any;
}

bool history_mend_cells(struct run *run, sim_time now)
{
    struct bound_entry failed = {.cells = run->history.failed};
    bool any = failed.cells.count;
    run->history.failed = (cell_set){0};
    if (any)
        change_cells(run, now, &(struct history_entry){.event = EVENT_CELL_RESTART, .notify = true}, &failed);
    vec_free(&failed.cells);
    return any;
}

json_t *history_mending_events(const struct run *run)
{
    json_t *events = json_array();
    for (uint32_t mme = 0; mme < LIMIT_MMES; mme++)
        if (run->history.down[mme])
            json_array_append_new(events, mme_event(run, EVENT_MME_UP, mme));
    if (run->history.failed.count)
        json_array_append_new(events, cell_event(EVENT_CELL_RESTART, &run->history.failed));
    return events;
}
