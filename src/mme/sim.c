#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "mme/event.h"
#include "mme/state.h"
#include "sbcap/codec.h"
#include "util/limits.h"

static const struct origin nowhere = {.mme = NO_INDEX};

static void start_timeline(struct sim *sim, sim_time now)
{
    struct problem problem;
    struct field timeline = field_root(sim->setup->timeline, &problem);
    for (size_t i = 0; i < field_count(&timeline); i++) {
        struct sim_event *event = event_read_alone(ITEM(&timeline, i), sim->setup, EVENT_IN_TIMELINE);
        pending_add_event(sim, now + event->after, &nowhere, event);
        event_release(event);
    }
}

struct sim *sim_new(struct setup *setup, const struct sim_host *host, sim_time now, uint64_t last_record)
{
    sbcap_init();
    struct sim *sim = xcalloc(1, sizeof *sim);
    sim->setup = setup;
    sim->host = *host;
    sim->last_record = last_record;
    sim->rng.state = setup->seed;
    sim->next_stall_end = NEVER;
    setup->network.plmn = setup->plmn;
    air_init(&sim->air, &setup->network, setup->cell_capacity);
    sim->mmes = arena_alloc(&sim->arena, setup->mme_count, sizeof *sim->mmes);
    sim->usual_shapes = arena_alloc(&sim->arena, setup->mme_count, sizeof *sim->usual_shapes);
    for (size_t i = 0; i < setup->mme_count; i++) {
        struct problem problem;
        struct field indication = field_root(setup->mmes[i].indication, &problem);
        indication_shape_read(&indication, setup, setup->mmes[i].radio, &sim->arena, &sim->usual_shapes[i]);
        sim->mmes[i].up = true;
    }
    backlog_clear(sim);
    rulebook_init(sim);
    start_timeline(sim, now);
    return sim;
}

void sim_free(struct sim *sim)
{
    if (!sim)
        return;
    for (struct mme_state *mme = sim->mmes; mme < sim->mmes + sim->setup->mme_count; mme++) {
        for (size_t i = 0; i < mme->links.count; i++)
            free(mme->links.items[i]);
        vec_free(&mme->links);
    }
    pending_cancel_all(sim);
    long_reports_clear(sim);
    backlog_clear(sim);
    heap_free(&sim->pending);
    rulebook_free(&sim->rules);
    handsets_clear(&sim->handsets);
    air_free(&sim->air);
    route_free(&sim->route);
    batch_free(&sim->reply.answer);
    batch_free(&sim->reply.indications);
    buf_free(&sim->text);
    buf_free(&sim->pdu);
    arena_free(&sim->scratch);
    arena_free(&sim->pdu_scratch);
    arena_free(&sim->arena);
    free(sim);
}

void sim_emit(struct sim *sim, sim_time now, struct record *record)
{
    record->id = ++sim->last_record;
    record->time = now;
    if (record->link)
        record->mme = record->link->mme;
    if (record->mme != NO_INDEX) {
        record->mme_name = sim->setup->mmes[record->mme].name;
        record->dialect = &sim->mmes[record->mme].dialect;
    }
    sim->host.record(sim->host.context, record);
}

PRINTF_LIKE(4, 0)
static void emit_sentence(struct sim *sim, sim_time now, struct record record, const char *format, va_list args)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, args);
    record.text = text;
    sim_emit(sim, now, &record);
}

static int compare_link_id(const void *id, const void *link)
{
    return key_compare(id, &(*(struct link *const *)link)->id);
}

static struct link *find_link(const struct sim *sim, uint32_t mme, uint64_t id)
{
    const struct mme_state *state = &sim->mmes[mme];
    struct link **found = state->links.count
                              ? bsearch(&id, state->links.items, state->links.count, sizeof *found, compare_link_id)
                              : NULL;
    return found ? *found : NULL;
}

void sim_say(struct sim *sim, sim_time now, enum record_kind kind, const struct origin *origin, const char *format, ...)
{
    origin = origin ? origin : &nowhere;
    struct record record = {.kind = kind, .mme = origin->mme, .rule = origin->rule, .request = origin->request};
    record.link = origin->link ? find_link(sim, origin->mme, origin->link) : NULL;
    va_list args;
    va_start(args, format);
    emit_sentence(sim, now, record, format, args);
    va_end(args);
}

void sim_note(struct sim *sim, sim_time now, const struct link *link, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    emit_sentence(sim, now, (struct record){.kind = RECORD_NOTE, .mme = NO_INDEX, .link = link}, format, args);
    va_end(args);
}

void sim_remark(struct sim *sim, sim_time now, const struct link *link, const char *format, ...)
{
    struct record record = {.kind = RECORD_NOTE, .mme = NO_INDEX, .link = link, .routine = true};
    va_list args;
    va_start(args, format);
    emit_sentence(sim, now, record, format, args);
    va_end(args);
}

/* The host has yet to take the link, so even what is due at once waits for a tick. */
static void act_on_new_link(struct sim *sim, sim_time now, const struct origin *origin, const struct action *action)
{
    struct problem problem;
    if (!pending_has_room(sim, action->event_count + (action->association != NULL), &problem)) {
        sim_say(sim, now, RECORD_NOTE, origin, "the rule did nothing: %s", problem.text);
        return;
    }
    for (size_t i = 0; i < action->event_count; i++)
        pending_add_event(sim, now + action->events[i].after, origin, &action->events[i]);
    if (action->association)
        pending_add_event(sim, now + delay_draw(action->delay, &sim->rng), origin, action->association);
}

struct link *sim_link_open(struct sim *sim, sim_time now, const struct link *link)
{
    struct mme_state *mme = &sim->mmes[link->mme];
    if (!mme->up)
        return NULL;
    if (sim->link_count >= LIMIT_ASSOCIATIONS) {
        sim_say(sim, now, RECORD_NOTE, &(struct origin){.mme = link->mme},
                "refused %s: more than the limit of %d associations", address_text(&link->peer).text,
                LIMIT_ASSOCIATIONS);
        return NULL;
    }
    struct sim_link *opened = xcalloc(1, sizeof *opened);
    opened->link = *link;
    opened->link.id = ++sim->last_link;
    opened->link.peer_text = address_text(&link->peer);
    opened->link.stalled = false;
    opened->link.since = now;
    vec_push(&mme->links, &opened->link);
    sim->link_count++;
    struct record up = {.kind = RECORD_LINK_UP, .link = &opened->link};
    const struct action *action = rulebook_decide(sim, &up);
    struct origin origin = {.mme = link->mme, .link = opened->link.id, .rule = up.rule};
    sim_say(sim, now, RECORD_LINK_UP, &origin, "association up over %s%s", link->transport,
            link->ours ? ", from the simulator's own CBC" : "");
    if (action)
        act_on_new_link(sim, now, &origin, action);
    return &opened->link;
}

void sim_link_close(struct sim *sim, sim_time now, struct link *link, const char *why)
{
    struct mme_state *mme = &sim->mmes[link->mme];
    size_t kept = 0;
    for (size_t i = 0; i < mme->links.count; i++)
        if (mme->links.items[i] != link)
            mme->links.items[kept++] = mme->links.items[i];
    mme->links.count = kept;
    sim->link_count--;
    char text[256];
    snprintf(text, sizeof text, "association down: %s", why);
    sim_emit(sim, now, &(struct record){.kind = RECORD_LINK_DOWN, .link = link, .text = text});
    free(link);
}

void sim_control_link(struct sim *sim, sim_time now, struct link *link, enum link_action action, sim_time until)
{
    sim->host.control(sim->host.context, link, action);
    if (action == LINK_ABORT || action == LINK_SHUTDOWN) {
        link->dropped = true;
        sim_link_close(sim, now, link, action == LINK_ABORT ? "aborted by the MME" : "shut down by the MME");
        return;
    }
    link->stalled = action == LINK_STALL;
    ((struct sim_link *)link)->stall_ends = until;
    if (link->stalled)
        sim->next_stall_end = earlier(sim->next_stall_end, until);
}

bool sim_set_up(struct sim *sim, sim_time now, uint32_t index, bool up, struct problem *problem)
{
    struct mme_state *mme = &sim->mmes[index];
    if (mme->up == up)
        return true;
    if (!sim->host.set_up(sim->host.context, index, up, problem) && up)
        return false;
    mme->up = up;
    while (mme->links.count)
        sim_control_link(sim, now, mme->links.items[0], LINK_ABORT, NEVER);
    return true;
}

/* Resumes the associations whose stalls end by `end`. */
static void end_stalls(struct sim *sim, sim_time now, sim_time end)
{
    sim->next_stall_end = NEVER;
    for (struct mme_state *mme = sim->mmes; mme < sim->mmes + sim->setup->mme_count; mme++) {
        for (size_t i = 0; i < mme->links.count; i++) {
            struct sim_link *each = (struct sim_link *)mme->links.items[i];
            if (each->link.stalled && each->stall_ends <= end) {
                sim_remark(sim, now, &each->link, "the stall is over, and the MME reads again");
                sim_control_link(sim, now, &each->link, LINK_RESUME, NEVER);
            } else if (each->link.stalled) {
                sim->next_stall_end = earlier(sim->next_stall_end, each->stall_ends);
            }
        }
    }
}

void sim_tick(struct sim *sim, sim_time now)
{
    air_expire(&sim->air, now);
    long_reports_work(sim, now);
    backlog_work(sim, now);
    if (handsets_deadline(&sim->handsets) <= now)
        handsets_listen(&sim->handsets, &sim->air, now);
    for (struct heap_node *due; (due = heap_take(&sim->pending, now));)
        pending_run(sim, now, (struct pending *)due);
    if (sim->next_stall_end <= now)
        end_stalls(sim, now, now);
}

sim_time sim_deadline(const struct sim *sim)
{
    sim_time due = earlier(earlier(heap_deadline(&sim->pending), air_deadline(&sim->air)),
                           earlier(handsets_deadline(&sim->handsets), sim->next_stall_end));
    due = sim->reports.all.count ? earlier(due, sim->reports.due) : due;
    return sim->backlog.count ? earlier(due, sim->backlog.slice_ends) : due;
}

void sim_reset(struct sim *sim, sim_time now)
{
    struct network *network = &sim->setup->network;
    pending_cancel_all(sim);
    long_reports_clear(sim);
    backlog_clear(sim);
    handsets_clear(&sim->handsets);
    air_clear(&sim->air);
    for (uint32_t i = 0; network->failed_cells; i++)
        if (network->lineups.items[i] == LINEUP_FAILED)
            air_set_failed(&sim->air, i, false);
    network_forget_learnt(network);
    rulebook_reset(sim);
    sim->rng.state = sim->setup->seed;
    sim_say(sim, now, RECORD_RESET, NULL, "reset to the profile");
    end_stalls(sim, now, NEVER);
    for (uint32_t i = 0; i < sim->setup->mme_count; i++) {
        struct problem problem;
        if (!sim_set_up(sim, now, i, true, &problem))
            sim_say(sim, now, RECORD_NOTE, &(struct origin){.mme = i}, "stays down: %s", problem.text);
    }
}

struct setup *sim_setup(const struct sim *sim)
{
    return sim->setup;
}

struct air *sim_air(struct sim *sim)
{
    return &sim->air;
}

struct handsets *sim_handsets(struct sim *sim)
{
    return &sim->handsets;
}

const struct mme_state *sim_mme(const struct sim *sim, uint32_t mme)
{
    return &sim->mmes[mme];
}

size_t sim_pending_count(const struct sim *sim)
{
    return sim->pending.nodes.count + sim->backlog.count + sim->reports.all.count;
}

bool sim_is_reporting(const struct sim *sim)
{
    return sim->reports.all.count;
}

uint64_t sim_last_record(const struct sim *sim)
{
    return sim->last_record;
}
