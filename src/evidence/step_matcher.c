#include "evidence/step_matcher.h"

#include <stdio.h>
#include <string.h>

size_t matcher_current(const struct step_matcher *matcher)
{
    size_t step = 0;
    while (step < matcher->path->count && matcher->taken[step].done)
        step++;
    return step;
}

bool matcher_is_open(const struct step_matcher *matcher, size_t step)
{
    return !matcher->taken[step].done && matcher->path->steps[step].group <= matcher_current(matcher);
}

void matcher_mark_done(struct step_matcher *matcher, size_t step, sim_time now)
{
    matcher->taken[step].done = true;
    matcher->taken[step].asked = matcher->asked;
    matcher->taken[step].since = matcher_waiting_since(matcher);
    matcher->taken[step].time = matcher->progressed = now;
    matcher->taken[step].turn = ++matcher->turns;
}

const struct arrival *matcher_first(const struct step_matcher *matcher, size_t step)
{
    return matcher->taken[step].parts.count ? matcher->taken[step].parts.items[0] : NULL;
}

size_t matcher_step_of(const struct step_matcher *matcher, uint64_t message)
{
    for (size_t step = 0; step < matcher->path->count; step++)
        for (size_t i = 0; i < matcher->taken[step].parts.count; i++)
            if (matcher->taken[step].parts.items[i]->id == message)
                return step;
    return SIZE_MAX;
}

cell_set matcher_cells_left(const struct step_matcher *matcher, size_t last)
{
    const struct step *steps = matcher->path->steps;
    cell_set left = {0};
    for (size_t i = 0; i <= last; i++) {
        if (steps[i].by_simulator || steps[i].alert != steps[last].alert)
            continue;
        if (steps[i].kind == ARRIVAL_WRITE)
            cell_set_add(&left, &matcher->taken[i].cells);
        else if (steps[i].kind == ARRIVAL_STOP)
            cell_set_remove(&left, &matcher->taken[i].cells);
    }
    return left;
}

/* Steps that may come in any order are timed only against each other. */
static sim_time previous_time(const struct step_matcher *matcher, size_t step)
{
    const struct case_path *path = matcher->path;
    size_t group = path->steps[step].group;
    bool grouped = group + 1 < path->count && path->steps[group + 1].group == group;
    const struct step_messages *previous = NULL;
    for (const struct step_messages *other = matcher->taken + (grouped ? group : 0);
         other < matcher->taken + path->count; other++)
        if (other->parts.count && other->turn < matcher->taken[step].turn &&
            (!previous || other->turn > previous->turn))
            previous = other;
    return previous ? previous->time : NEVER;
}

/* What a check of the time before the step counts from, or NEVER. */
static sim_time start_of_gap(const struct step_matcher *matcher, size_t step, const struct check *check)
{
    sim_time previous = previous_time(matcher, step), asked = matcher->taken[step].asked;
    if (!asked || !(check->kind->traits & CHECK_FROM_ACTION || matcher->taken[step].turn == 1))
        return previous;
    return previous == NEVER ? asked : later(previous, asked);
}

/* The cells that the step's messages must reach between them, or NULL if nobody has said. */
static const cell_set *expected_cells(const struct step *step)
{
    for (size_t i = 0; i < step->checks.count; i++)
        if (!step->checks.items[i].blank && !strcmp(step->checks.items[i].name, "cells"))
            return &step->checks.items[i].cells;
    return NULL;
}

enum holding { CHECK_HOLDS, CHECK_BROKEN, CHECK_TOO_EARLY };

/* Leaves in `facts` and `out` the first comparison that does not hold, or else the last. */
static enum holding make_check(const struct step_matcher *matcher, const struct step *step, const struct check *check,
                               struct facts *facts, struct check_words *out)
{
    unsigned traits = check->kind->traits;
    size_t messages = traits & CHECK_EACH ? facts->step->parts.count : 1;
    size_t bases = traits & CHECK_COMPARES ? step->base_count : 1;
    enum holding holding = CHECK_TOO_EARLY;
    for (size_t i = 0; i < messages * bases; i++) {
        const struct step_messages *base = step->base_count ? &matcher->taken[step->bases[i % bases]] : NULL;
        facts->base = base && base->done ? base : NULL;
        facts->message = facts->step->parts.items[i / bases];
        if (!facts->base && (traits & CHECK_COMPARES || step->mme != ANY_MME))
            continue;
        if (traits & CHECK_GAP && facts->previous == NEVER)
            continue;
        out->text.len = out->expected.len = out->seen.len = 0;
        if (!check->kind->holds(check, facts, out))
            return CHECK_BROKEN;
        holding = CHECK_HOLDS;
    }
    return holding;
}

/* Of steps that may come in any order one comes first, so that it has nothing to be timed against is no gap. */
static void tell_why_not_made(const struct step_matcher *matcher, size_t index, const struct check *check,
                              struct check_result *result, struct check_words *out)
{
    bool timed = check->kind->traits & CHECK_GAP, first_of_several = timed && matcher->taken[index].turn > 1;
    out->text.len = 0;
    buf_printf(&out->text, "The step's check \"%s\"", check->name);
    result->text = buf_text(&out->text);
    result->expected = NULL;
    result->seen = !timed             ? "the step that it is compared with has not come"
                   : first_of_several ? "it came first of the steps that are timed against each other"
                                      : "nothing came before it that it could be timed against";
    result->result = first_of_several ? RESULT_NOT_APPLICABLE : RESULT_UNCHECKED;
    result->point &= !first_of_several;
}

static void add_result(const struct step_matcher *matcher, size_t index, const struct check *check,
                       enum holding holding, const struct facts *facts, struct check_words *out,
                       struct check_list *checks)
{
    bool broken = holding == CHECK_BROKEN, enough = check->level == LEVEL_ENOUGH, must = check->level == LEVEL_MUST;
    struct buf id = {0}, routing = {0};
    if (broken && must && out->fanned_out)
        buf_printf(&routing, "%s.routing", matcher->path->steps[index].name);
    buf_printf(&id, "%s.%s%s", matcher->path->steps[index].name, enough ? "enough." : "", check->name);
    if (check->blank)
        buf_printf(&out->text, " (no %s was given)", check->blank);
    struct buf text = {0};
    radio_add_words(&text, buf_text(&out->text), first_radio(matcher->plan->radio));
    struct check_result result = {.id = buf_text(&id),
                                  .text = buf_text(&text),
                                  .result = !broken  ? RESULT_PASS
                                            : enough ? RESULT_UNCHECKED
                                            : must   ? RESULT_FAIL
                                                     : RESULT_WARN,
                                  .expected = check->blank || !out->expected.len ? NULL : buf_text(&out->expected),
                                  .seen = buf_text(&out->seen),
                                  .lacks = check->blank,
                                  .counts_as = routing.len ? buf_text(&routing) : NULL,
                                  .differs_at = check->blank || holding == CHECK_TOO_EARLY ? 0 : out->differs_at,
                                  .point =
                                      enough || (must && !check->blank && plan_is_point(matcher->plan, buf_text(&id))),
                                  .source = SOURCE_SBC,
                                  .of_step = true,
                                  .step = index,
                                  .message = arrival_message(facts->message)};
    /* A driven run has every value that its actions ask for. */
    if (check->blank)
        result.result = matcher->driven ? RESULT_NOT_APPLICABLE : RESULT_UNCHECKED;
    result.point &= !(check->blank && matcher->driven);
    if (holding == CHECK_TOO_EARLY)
        tell_why_not_made(matcher, index, check, &result, out);
    check_list_add(checks, &result);
    if (out->nearly && !broken) {
        buf_add_text(&id, ".exact");
        result.id = buf_text(&id);
        result.text = EXACT_TEXT;
        result.result = RESULT_WARN;
        result.point = false;
        check_list_add(checks, &result);
    }
    buf_free(&id);
    buf_free(&routing);
    buf_free(&text);
}

static void check_step(const struct step_matcher *matcher, size_t index, struct tally *tally, struct check_list *checks)
{
    const struct step *step = &matcher->path->steps[index];
    cell_set left = {0};
    struct facts facts = {.sim = matcher->sim,
                          .step = &matcher->taken[index],
                          .expected = expected_cells(step),
                          .picked = matcher->picked,
                          .mmes = matcher->mmes,
                          .left = &left};
    struct check_words out = {0};
    for (const struct check *check = step->checks.items; check && check < step->checks.items + step->checks.count;
         check++) {
        if (check->blank && !checks)
            continue;
        if (check->kind->traits & CHECK_LEFT && !left.items)
            left = matcher_cells_left(matcher, index);
        facts.previous = check->kind->traits & CHECK_GAP ? start_of_gap(matcher, index, check) : NEVER;
        out.nearly = out.fanned_out = false;
        out.differs_at = 0;
        enum holding holding = make_check(matcher, step, check, &facts, &out);
        bool broken = holding == CHECK_BROKEN && !check->blank, fails = broken && check->level == LEVEL_MUST;
        tally->fails += fails;
        tally->may_mend |= fails && check->kind->traits & CHECK_MENDS;
        if (broken && check->level == LEVEL_GIVEN && tally->unmet == SIZE_MAX)
            tally->unmet = checks ? checks->all.count : 0;
        if (checks)
            add_result(matcher, index, check, holding, &facts, &out, checks);
    }
    buf_free(&out.text);
    buf_free(&out.expected);
    buf_free(&out.seen);
    vec_free(&left);
}

static void add_strays(const struct step_matcher *matcher, size_t kind, struct buf *out)
{
    buf_add_text(out, matcher->strays[kind].first->summary);
    if (matcher->strays[kind].count > 1)
        buf_printf(out, ", and %zu more", matcher->strays[kind].count - 1);
}

struct tally matcher_check(const struct step_matcher *matcher, struct check_list *checks)
{
    static const char *const texts[STRAYS] = {
        "The CBC sends no other write",
        "The CBC sends no other stop",
        "The CBC sends no Error Indication that the case does not call for",
        "The CBC sends nothing undecodable, and nothing that only an MME sends",
        "The CBC keeps its association",
        "The CBC that did not start the alert sends nothing",
    };
    struct tally tally = {.unmet = SIZE_MAX};
    for (size_t i = 0; i < matcher->path->count; i++)
        if (matcher->taken[i].parts.count && !(matcher->driven && matcher_first(matcher, i)->ours))
            check_step(matcher, i, &tally, checks);

    for (size_t kind = 0; kind < STRAYS; kind++) {
        enum stray_policy policy = matcher->plan->others[kind];
        const struct arrival *first = matcher->strays[kind].first;
        tally.strays += first && policy == STRAY_FAIL;
        if (!checks || policy == STRAY_ALLOW)
            continue;
        char id[48];
        snprintf(id, sizeof id, "unexpected.%s", stray_names[kind]);
        struct buf seen = {0};
        if (first)
            add_strays(matcher, kind, &seen);
        enum result result = !first ? RESULT_PASS : policy == STRAY_FAIL ? RESULT_FAIL : RESULT_WARN;
        check_list_add(checks, &(struct check_result){.id = id,
                                                      .text = texts[kind],
                                                      .result = result,
                                                      .source = SOURCE_SBC,
                                                      .expected = "none",
                                                      .seen = first ? buf_text(&seen) : "none",
                                                      .point = policy == STRAY_FAIL && plan_is_point(matcher->plan, id),
                                                      .message = arrival_message(first)});
        buf_free(&seen);
    }
    tally.fails += tally.strays;
    return tally;
}

/* It is for expected cells that the step still lacks. */
static bool is_owed(const struct step_matcher *matcher, size_t index, const struct arrival *arrival)
{
    return arrival_is_more_of(arrival, expected_cells(&matcher->path->steps[index]), &matcher->taken[index].served);
}

/* Once the alert or the network has moved on, the same request again is no longer a part or a retry of the step. But a
 * CBC may see one part of the area through, with a rewrite or a failover, before it turns to the next. */
static bool is_closed(const struct step_matcher *matcher, size_t index, const struct arrival *arrival)
{
    const struct step *steps = matcher->path->steps;
    bool more = is_owed(matcher, index, arrival) ||
                (arrival->kind == ARRIVAL_STOP && !cell_set_shared(&matcher->taken[index].cells, &arrival->cells));
    for (size_t i = index + 1; i < matcher->path->count; i++) {
        if (!matcher->taken[i].done || matcher->taken[i].skipped || steps[i].group == steps[index].group)
            continue;
        if (more && !steps[i].by_simulator && !cell_set_shared(&matcher->taken[i].cells, &arrival->cells))
            continue;
        if (steps[i].by_simulator ? steps[i].event != NULL : steps[i].alert == steps[index].alert)
            return true;
    }
    return false;
}

/* Of the steps that said the same, one that it is owed to, or else the last. */
static size_t find_twin(const struct step_matcher *matcher, const struct arrival *arrival)
{
    size_t twin = SIZE_MAX;
    for (size_t i = 0; arrival->kind < ARRIVAL_ASSOCIATE && i < matcher->path->count; i++) {
        if (!matcher_first(matcher, i) || !arrival_same_request(matcher_first(matcher, i), arrival) ||
            is_closed(matcher, i, arrival))
            continue;
        if (is_owed(matcher, i, arrival))
            return i;
        twin = i;
    }
    return twin;
}

static bool could_be(const struct step_matcher *matcher, size_t index, const struct arrival *arrival)
{
    const struct step *step = &matcher->path->steps[index];
    if (step->by_simulator || step->kind != arrival->kind || !matcher_is_open(matcher, index))
        return false;
    const struct arrival *base = matcher_first(matcher, step->bases[0]);
    if (step->same_reference && !arrival_same_reference(base, arrival))
        return false;
    return step->mme == ANY_MME || (base && (base->mme == arrival->mme) == (step->mme == SAME_MME));
}

static size_t fails_as(struct step_matcher *matcher, size_t index, const struct arrival *arrival)
{
    struct tally tally = {0};
    step_messages_add(&matcher->taken[index], arrival);
    matcher->taken[index].asked = matcher->asked;
    check_step(matcher, index, &tally, NULL);
    step_messages_free(&matcher->taken[index]);
    matcher->taken[index] = (struct step_messages){0};
    return tally.fails;
}

/* Of steps that may come in any order, the one that it fits best. */
static size_t find_step(struct step_matcher *matcher, const struct arrival *arrival)
{
    size_t best = SIZE_MAX, fewest = SIZE_MAX;
    for (size_t i = 0; i < matcher->path->count; i++) {
        size_t fails = could_be(matcher, i, arrival) ? fails_as(matcher, i, arrival) : SIZE_MAX;
        if (fails < fewest) {
            best = i;
            fewest = fails;
        }
    }
    return best;
}

/* Both are stops, of alerts that the CBC gave one identifier and serial. So nothing tells the two apart. */
static bool stop_alike(const struct step_matcher *matcher, size_t a, size_t b)
{
    const struct step *steps = matcher->path->steps;
    return steps[a].kind == ARRIVAL_STOP && steps[b].kind == ARRIVAL_STOP && steps[a].alert != steps[b].alert &&
           arrival_same_reference(matcher_first(matcher, steps[a].alert), matcher_first(matcher, steps[b].alert));
}

bool matcher_is_moot(const struct step_matcher *matcher, size_t step)
{
    for (size_t i = 0; i < matcher->path->count; i++)
        if (matcher->taken[i].done && stop_alike(matcher, i, step))
            return true;
    return false;
}

/* It says the same as `twin`, and the step `next` could take it too. That step may be one that writes the alert to
 * more cells, so only a retry or a part stays with the twin. A part is for cells that the twin is owed; or it comes
 * promptly, either for another MME's cells or as something that `next` cannot be. */
static bool belongs_to_twin(struct step_matcher *matcher, size_t twin, size_t next, const struct arrival *arrival)
{
    const struct step *step = &matcher->path->steps[next];
    const struct step_messages *taken = &matcher->taken[twin];
    if (step->alert != matcher->path->steps[twin].alert)
        return !stop_alike(matcher, twin, next);
    if (is_owed(matcher, twin, arrival))
        return true;
    if (step->mme != ANY_MME)
        return false;
    for (size_t i = 0; i < taken->parts.count; i++)
        if (cell_set_equal(&taken->parts.items[i]->served, &arrival->served))
            return true;
    if (arrival->time - taken->time >= SECOND || cell_set_shared(&taken->served, &arrival->served))
        return false;
    return arrival->mme != taken->parts.items[0]->mme || fails_as(matcher, next, arrival);
}

static bool used_link(const struct step_matcher *matcher, uint64_t link)
{
    for (size_t step = 0; step < matcher->path->count; step++)
        for (size_t i = 0; i < matcher->taken[step].parts.count; i++)
            if (matcher->taken[step].parts.items[i]->link == link)
                return true;
    return false;
}

/* SBc-AP does not name a CBC. Another host is another one, and so is a second association with the same MME. */
static bool from_other_cbc(const struct step_matcher *matcher, const struct arrival *arrival)
{
    const struct arrival *first = matcher_first(matcher, 0);
    return matcher->plan->others[STRAY_OTHER_CBC] != STRAY_ALLOW && first && first->link != arrival->link &&
           (first->mme == arrival->mme || first->ours != arrival->ours ||
            !address_same_host(&first->peer, &arrival->peer));
}

static void add_stray(struct step_matcher *matcher, size_t kind, const struct arrival *arrival)
{
    if (!matcher->strays[kind].count++)
        matcher->strays[kind].first = arrival;
}

bool matcher_take(struct step_matcher *matcher, const struct arrival *arrival)
{
    if (arrival->kind == ARRIVAL_DISCONNECT) {
        if (matcher->plan->others[STRAY_DISCONNECT] == STRAY_ALLOW || !used_link(matcher, arrival->link))
            return false;
        add_stray(matcher, STRAY_DISCONNECT, arrival);
        return true;
    }
    if (arrival->kind != ARRIVAL_ASSOCIATE && from_other_cbc(matcher, arrival)) {
        add_stray(matcher, STRAY_OTHER_CBC, arrival);
        return true;
    }
    size_t twin = find_twin(matcher, arrival), next = find_step(matcher, arrival);
    if (twin != SIZE_MAX && (next == SIZE_MAX || belongs_to_twin(matcher, twin, next, arrival))) {
        step_messages_add(&matcher->taken[twin], arrival);
    } else if (next != SIZE_MAX) {
        step_messages_add(&matcher->taken[next], arrival);
        matcher_mark_done(matcher, next, arrival->time);
    } else if (arrival->kind == ARRIVAL_ASSOCIATE) {
        return false;
    } else {
        add_stray(matcher, arrival->kind == ARRIVAL_OTHER ? STRAY_OTHER : (size_t)arrival->kind, arrival);
    }
    return true;
}

static void note_retries(const struct step_matcher *matcher, size_t index, bool ended, json_t *notes)
{
    enum { TIMED = 10 };
    const struct step *step = &matcher->path->steps[index];
    const struct step_messages *taken = &matcher->taken[index];
    const struct arrival *first = taken->parts.items[0];
    struct buf times = {0};
    size_t retries = 0;
    for (size_t i = 1; i < taken->parts.count; i++) {
        const struct arrival *part = taken->parts.items[i];
        sim_time elapsed = part->time - first->time;
        /* The same request for each MME of a pool, all of which accept it, is no retry. */
        if (!cell_set_equal(&first->cells, &part->cells) || (part->mme != first->mme && first->accepted))
            continue;
        if (++retries <= TIMED)
            buf_printf(&times, "%s%s at %s", retries > 1 ? ", " : "",
                       duration_text(elapsed - elapsed % MILLISECOND).text, part->mme_name);
    }
    if (retries)
        json_array_append_new(notes, json_sprintf("The %s was repeated %zu time%s, after %s%s", step->name, retries,
                                                  retries == 1 ? "" : "s", buf_text(&times),
                                                  retries > TIMED ? ", and so on." : "."));
    else if (step->retries && ended)
        json_array_append_new(notes,
                              json_sprintf("The %s was not repeated while the run watched.%s", step->name,
                                           matcher->plan->timer ? ""
                                                                : " Give cbc_timeout to make it watch for longer "
                                                                  "than the CBC's timer."));
    buf_free(&times);
}

void matcher_add_notes(const struct step_matcher *matcher, bool ended, json_t *notes)
{
    for (size_t i = 0; i < matcher->path->count; i++)
        if (matcher->taken[i].parts.count && matcher->path->steps[i].kind <= ARRIVAL_STOP)
            note_retries(matcher, i, ended, notes);
    for (size_t i = 0; matcher->driven && i < matcher->path->count; i++)
        if (matcher_first(matcher, i) && matcher_first(matcher, i)->ours)
            json_array_append_new(notes, json_sprintf("The %s came from mmesim's own CBC, so its checks are not made.",
                                                      matcher->path->steps[i].name));
    for (size_t kind = 0; kind < STRAYS; kind++) {
        if (!matcher->strays[kind].count || matcher->plan->others[kind] != STRAY_ALLOW)
            continue;
        struct buf strays = {0};
        add_strays(matcher, kind, &strays);
        json_array_append_new(notes, json_sprintf("The CBC also sent %s, which the case allows.", buf_text(&strays)));
        buf_free(&strays);
    }
}

void matcher_free(struct step_matcher *matcher)
{
    for (size_t i = 0; i < PLAN_MAX_STEPS; i++)
        step_messages_free(&matcher->taken[i]);
}
