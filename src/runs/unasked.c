#include "runs/unasked.h"

#include <string.h>

#include "results/outcome.h"

/* Whether that step is the last of its alert's writes. */
static bool is_last_write(const struct step_matcher *matcher, size_t index)
{
    const struct step *steps = matcher->path->steps;
    for (size_t i = matcher->path->count; i--;)
        if (!steps[i].by_simulator && steps[i].kind == ARRIVAL_WRITE && steps[i].alert == steps[index].alert)
            return i == index;
    return false;
}

/* Where the steps leave that step's alert, less the cells in which no MME started it. */
static cell_set cells_due(const struct step_matcher *matcher, size_t index)
{
    const struct step *steps = matcher->path->steps;
    cell_set started = {0};
    size_t last = index;
    for (size_t i = 0; i < matcher->path->count; i++) {
        if (steps[i].by_simulator || steps[i].alert != steps[index].alert)
            continue;
        last = i;
        for (size_t part = 0; steps[i].kind == ARRIVAL_WRITE && part < matcher->taken[i].parts.count; part++)
            if (matcher->taken[i].parts.items[part]->applied)
                cell_set_add(&started, &matcher->taken[i].parts.items[part]->cells);
        cell_set_remove(&started, &matcher->taken[i].refused);
    }
    cell_set left = matcher_cells_left(matcher, last);
    cell_set_keep(&left, &started);
    vec_free(&started);
    return left;
}

static bool could_end(const struct arrival *stop, const struct arrival *write)
{
    return stop->kind == ARRIVAL_STOP && stop->applied && !stop->ours && stop->id > write->id &&
           (arrival_same_reference(stop, write) || sbcap_has(&stop->message, IE_STOP_ALL_INDICATOR)) &&
           arrival_lasts_until(write, stop->air_time);
}

/* Leaves only the cells that work and lack the write's warning. */
static void keep_those_without(const struct air *air, const struct arrival *write, cell_set *cells)
{
    size_t kept = 0;
    for (size_t i = 0; i < cells->count; i++) {
        uint32_t index = network_find_cell(air->network, cells->items[i]);
        const struct cell *cell = index == NO_INDEX ? NULL : &air->network->cells.items[index];
        if (cell && cell_state(air->network, cell) != CELL_FAILED &&
            !air_find(air, cell, write->message.message_identifier, write->message.serial_number))
            cells->items[kept++] = cells->items[i];
    }
    cells->count = kept;
}

/* Adds the cells in which the steps leave an alert that a stop has since ended. Returns the first such stop, or NULL.
 */
static const struct arrival *find_withdrawal(const struct run *run, cell_set *cells)
{
    const struct step_matcher *matcher = run->seen.best;
    const struct arrival *first = NULL;
    for (size_t step = 0; step < matcher->path->count; step++) {
        const struct arrival *write = matcher_first(matcher, step);
        if (!write || !is_last_write(matcher, step))
            continue;
        cell_set gone = cells_due(matcher, step), stopped = {0};
        keep_those_without(sim_air(run->sim), write, &gone);
        for (size_t i = 0; i < run->seen.arrivals.count; i++) {
            const struct arrival *stop = run->seen.arrivals.items[i];
            if (!could_end(stop, write) || !cell_set_shared(&stop->cells, &gone))
                continue;
            cell_set_add(&stopped, &stop->cells);
            first = first ? first : stop;
        }
        cell_set_keep(&gone, &stopped);
        cell_set_add(cells, &gone);
        vec_free(&gone);
        vec_free(&stopped);
    }
    return first;
}

static bool may_give_up(const struct plan *plan)
{
    const unsigned on_air = 1U << STATE_ACTIVE | 1U << STATE_PARTIAL;
    for (size_t i = 0; i < plan->evidence.count; i++)
        if (plan->evidence.items[i].source == SOURCE_STATUS && !(plan->evidence.items[i].choices & ~on_air))
            return false;
    return true;
}

/* Where the case fails on any further message of that kind, that says it all. */
static bool was_let_pass(const struct run *run, enum stray_kind kind)
{
    return run->seen.best->strays[kind].count && run->plan.others[kind] != STRAY_FAIL;
}

static void fail(struct run *run, const char *id, const char *text, const struct arrival *message, struct buf *seen)
{
    check_list_add(&run->driven.checks, &(struct check_result){.id = id,
                                                               .text = text,
                                                               .result = RESULT_FAIL,
                                                               .seen = buf_text(seen),
                                                               .source = SOURCE_CBE,
                                                               .message = arrival_message(message)});
    buf_free(seen);
}

bool unasked_check_stops(struct run *run, bool after_fault)
{
    cell_set cells = {0};
    const struct arrival *stop = was_let_pass(run, STRAY_STOP) ? find_withdrawal(run, &cells) : NULL;
    bool given_up = stop && after_fault && may_give_up(&run->plan);
    if (stop && !given_up) {
        struct buf seen = {0};
        buf_printf(&seen, "%s ended it in ", stop->summary);
        cell_set_describe(&cells, &seen);
        fail(run, "cbe.kept", "The CBC leaves the alert on air until it is cancelled", stop, &seen);
    }
    vec_free(&cells);
    return given_up;
}

static bool says_what_a_step_does(const struct step_matcher *matcher, const struct arrival *write)
{
    for (size_t i = 0; i < matcher->path->count; i++) {
        const struct arrival *step = matcher_first(matcher, i);
        if (step && step->kind == ARRIVAL_WRITE && !strcmp(step->text, write->text) &&
            step->message.message_identifier == write->message.message_identifier)
            return true;
    }
    return false;
}

void unasked_check_writes(struct run *run)
{
    for (size_t i = 0; was_let_pass(run, STRAY_WRITE) && i < run->seen.arrivals.count; i++) {
        const struct arrival *write = run->seen.arrivals.items[i];
        if (write->kind != ARRIVAL_WRITE || write->ours || says_what_a_step_does(run->seen.best, write))
            continue;
        struct buf seen = {0};
        buf_printf(&seen, "%s has another identifier or text", write->summary);
        fail(run, "cbe.submitted", "The CBC writes only the alerts that were submitted", write, &seen);
        return;
    }
}
