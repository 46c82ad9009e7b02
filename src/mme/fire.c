/* Carrying out events, a slice at a time. */
#include "mme/state.h"

/* Effort is counted in cells looked at, and not by a clock, so that a run repeats. A slice's takes about half of it. */
enum { EVENT_EFFORT = 400, ENB_EFFORT = 40, PDU_EFFORT = 1500, OCTETS_AN_EFFORT = 4, SLICE_EFFORT = 200000 };
#define SLICE (4 * MILLISECOND)

struct firing {
    STAILQ_ENTRY(firing) next;
    struct sim *sim;
    sim_time now;
    struct origin origin; /* the rule's name is its own copy */
    const struct sim_event *event;

    /* The cells that it changed and their eNBs, both sorted; how many of those have told of it; and how many in vain.
     */
    index_vec cells, enbs;
    size_t told, unheard[RADIOS];
};

const struct sim_event *event_hold(struct sim *sim, const struct sim_event *event)
{
    struct script *script = event->script;
    script->holders++;
    if (!script->waiting++)
        sim->pending_octets += script->counted = arena_size(&script->arena);
    return event;
}

void event_let_go(struct sim *sim, const struct sim_event *event)
{
    if (!event)
        return;
    if (!--event->script->waiting)
        sim->pending_octets -= event->script->counted;
    script_release(event->script);
}

static struct firing *firing_new(struct sim *sim, const struct origin *origin, const struct sim_event *event)
{
    struct firing *firing = xmalloc(sizeof *firing);
    *firing = (struct firing){.sim = sim, .origin = *origin, .event = event_hold(sim, event)};
    firing->origin.rule = origin->rule ? xstrdup(origin->rule) : NULL;
    sim->backlog.count++;
    return firing;
}

static size_t octets_to_tell(const struct firing *firing)
{
    return firing->enbs.count ? (firing->cells.capacity + firing->enbs.capacity) * sizeof(uint32_t) : 0;
}

static void firing_free(struct firing *firing)
{
    struct sim *sim = firing->sim;
    sim->backlog.count--;
    sim->pending_octets -= octets_to_tell(firing);
    event_let_go(sim, firing->event);
    vec_free(&firing->cells);
    vec_free(&firing->enbs);
    free((void *)firing->origin.rule);
    free(firing);
}

static size_t send_batch(const struct firing *firing, const struct origin *origin, const struct batch *batch,
                         uint64_t first, uint64_t last)
{
    size_t links = batch_send(firing->sim, firing->now, origin, batch, first, last);
    firing->sim->backlog.effort += links * (PDU_EFFORT + batch->octets.len / OCTETS_AN_EFFORT);
    return links;
}

/* Puts the event in the stream of records, with the sentence in `sim->text`. */
static void announce(const struct firing *firing, uint32_t mme)
{
    struct record record = {.kind = RECORD_EVENT, .mme = mme, .rule = firing->origin.rule, .event = firing->event};
    record.request = firing->origin.request;
    record.text = buf_text(&firing->sim->text);
    firing->sim->backlog.effort += firing->event->text.len / OCTETS_AN_EFFORT;
    sim_emit(firing->sim, firing->now, &record);
}

/* Sends it through each MME of `via` that is of its radio, or else the first that is up and serves the eNB. Returns how
 * many CBCs got it. */
static size_t notify(const struct firing *firing, uint32_t enb, const struct sbcap_message *message)
{
    struct sim *sim = firing->sim;
    const bool *via = firing->event->via;
    struct origin origin = {.request = firing->origin.request, .rule = firing->origin.rule};
    struct batch batch = {0};
    size_t told = 0;
    for (; origin.mme < sim->setup->mme_count; origin.mme++) {
        if (!sim->mmes[origin.mme].up || sim->setup->mmes[origin.mme].radio != message->radio ||
            !(via ? via[origin.mme] : mme_serves_enb(&sim->setup->mmes[origin.mme], &sim->setup->network, enb)))
            continue;
        if (sim->mmes[origin.mme].links.count) {
            batch_add(sim, firing->now, &origin, &batch, message, firing->event->tamper);
            told += send_batch(firing, &origin, &batch, 0, UINT64_MAX);
            batch_clear(&batch);
        }
        if (!via)
            break;
    }
    batch_free(&batch);
    return told;
}

static void add_once(uint64_t *keys, size_t *count, uint64_t key)
{
    for (size_t i = 0; i < *count; i++)
        if (keys[i] == key)
            return;
    keys[(*count)++] = key;
}

static int compare_indices(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* An IWF fills LTE's mandatory IEs with zeros (TS 29.168 4.3.4.2.7, 4.3.4.2.8). These are the least that encode. */
static void add_ies(struct sbcap_message *message)
{
    static const uint64_t zero = 0;
    bool restart = message->type == SBCAP_RESTART_INDICATION;
    const enum sbcap_ie ies[] = {IE_GLOBAL_ENB_ID, restart ? IE_RESTARTED_CELL_LIST : IE_FAILED_CELL_LIST,
                                 IE_LIST_OF_TAIS_RESTART};
    for (size_t i = 0; i < ARRAY_LEN(ies) - !restart; i++) {
        message->present |= IE_BIT(ies[i]);
        sbcap_add_role(message, ies[i]);
    }
    message->present |= message->eais.count ? IE_BIT(IE_LIST_OF_EAIS_RESTART) : 0;
    message->other_places = (struct sbcap_places){.tais = {&zero, 1}, .cells = {&zero, 1}};
}

/* One Failure or Restart Indication for the eNB's changed cells; more if its lists cannot hold them. Returns false if
 * there was something to tell and no CBC heard it. */
static bool tell_of_enb(const struct firing *firing, uint32_t enb)
{
    const struct network *network = &firing->sim->setup->network;
    const struct cell_group *group = &network->enbs.all.items[enb];
    bool restart = firing->event->kind == EVENT_CELL_RESTART, heard = true;
    size_t most_cells = key_radio(group->key) == RADIO_NR ? group->cell_count : SBCAP_MAX_RESTART_CELLS;
    uint64_t *cells = xrealloc(NULL, most_cells, sizeof *cells);
    for (uint32_t at = group->first_cell; at != NO_INDEX;) {
        uint64_t tais[SBCAP_MAX_NR_TAIS], eais[SBCAP_MAX_RESTART_EAIS + NETWORK_MAX_EAIS_A_CELL];
        struct sbcap_message message = {.type = restart ? SBCAP_RESTART_INDICATION : SBCAP_FAILURE_INDICATION,
                                        .radio = key_radio(group->key),
                                        .enb = group->key,
                                        .cells = {cells, 0},
                                        .tais = {tais, 0},
                                        .eais = {eais, 0}};
        for (; at != NO_INDEX && message.cells.count < most_cells && message.tais.count < ARRAY_LEN(tais);
             at = network->cells.items[at].next_in_enb) {
            const struct cell *cell = &network->cells.items[at];
            if (!bsearch(&at, firing->cells.items, firing->cells.count, sizeof at, compare_indices))
                continue;
            const struct cell_details *details = network_details(network, cell);
            size_t eai_count = message.eais.count;
            for (size_t i = 0; restart && i < details->eai_count; i++)
                add_once(eais, &eai_count, details->eais[i]);
            if (eai_count > SBCAP_MAX_RESTART_EAIS)
                break;
            message.eais.count = eai_count;
            add_once(tais, &message.tais.count, network_tai(network, cell));
            cells[message.cells.count++] = cell->key;
        }
        add_ies(&message);
        if (message.cells.count && !notify(firing, enb, &message))
            heard = false;
    }
    free(cells);
    return heard;
}

/* Goes on while there is effort to spare, and returns whether every eNB has told. */
static bool tell(struct firing *firing)
{
    struct sim *sim = firing->sim;
    for (; firing->told < firing->enbs.count; firing->told++) {
        if (sim->backlog.effort >= SLICE_EFFORT)
            return false;
        sim->backlog.effort += ENB_EFFORT;
        uint32_t enb = firing->enbs.items[firing->told];
        if (!tell_of_enb(firing, enb))
            firing->unheard[key_radio(sim->setup->network.enbs.all.items[enb].key)]++;
    }
    for (enum radio radio = 0; radio < RADIOS; radio++)
        if (firing->unheard[radio])
            sim_say(sim, firing->now, RECORD_NOTE, NULL,
                    "no CBC was told about %zu %s%s: the %s that would tell has no association; \"via\" names others",
                    firing->unheard[radio], node_noun(radio), firing->unheard[radio] == 1 ? "" : "s", mme_noun(radio));
    return true;
}

static bool change_cells(struct firing *firing, struct problem *problem)
{
    struct sim *sim = firing->sim;
    const struct network *network = &sim->setup->network;
    index_vec *cells = &firing->cells, *enbs = &firing->enbs;
    sim->backlog.effort += selection_find(&firing->event->selection, network, &sim->rng, &sim->scratch, cells);
    if (!cells->count)
        return problem_set(problem, "the selection holds no cell at present");

    bool fails = firing->event->kind == EVENT_CELL_FAILURE;
    if (cells->count == 1)
        buf_printf(&sim->text, "cell %s %s", key_text(network->cells.items[cells->items[0]].key).text,
                   fails ? "fails" : "restarts");
    else
        buf_printf(&sim->text, "%zu cells %s", cells->count, fails ? "fail" : "restart");
    announce(firing, NO_INDEX);
    air_set_all_failed(&sim->air, cells->items, cells->count, fails);
    for (size_t i = 0; firing->event->notify && i < cells->count; i++) {
        uint32_t enb = network->cells.items[cells->items[i]].enb;
        if (!enbs->count || enbs->items[enbs->count - 1] != enb)
            vec_push(enbs, enb);
    }
    indices_sort(enbs);
    return true;
}

static bool is_meant(const struct firing *firing, const struct link *link)
{
    if (firing->event->peer.family)
        return peer_matches(&firing->event->peer, &link->peer);
    return firing->event->mme != NO_INDEX || link->id == firing->origin.link;
}

/* An association event, or a send. */
static void act_on_links(const struct firing *firing, uint32_t index)
{
    static const char *const deeds[] = {"aborts", "shuts down", "stops reading", "resumes reading"};
    struct sim *sim = firing->sim;
    const struct sim_event *event = firing->event;
    const struct mme_state *mme = &sim->mmes[index];
    struct link **links = arena_alloc(&sim->scratch, mme->links.count, sizeof *links);
    size_t count = 0;
    for (size_t i = 0; i < mme->links.count; i++)
        if (is_meant(firing, mme->links.items[i]))
            links[count++] = mme->links.items[i];
    bool timed = event->kind == EVENT_ASSOCIATION && event->duration != NEVER;
    buf_printf(&sim->text, "%s %zu association%s%s%s",
               event->kind == EVENT_SEND ? "sends a PDU on" : deeds[event->action], count, count == 1 ? "" : "s",
               timed ? " for " : "", timed ? duration_text(event->duration).text : "");
    announce(firing, index);

    struct origin origin = {.mme = index, .request = firing->origin.request, .rule = firing->origin.rule};
    sim->backlog.effort += mme->links.count + (event->kind == EVENT_SEND ? 0 : count * PDU_EFFORT);
    struct batch batch = {.ppid = event->ppid};
    batch_add_octets(&batch, event->pdus[mme->dialect.mnc_order]);
    for (size_t i = 0; i < count; i++) {
        if (event->kind == EVENT_SEND)
            send_batch(firing, &origin, &batch, links[i]->id, links[i]->id);
        else
            sim_control_link(sim, firing->now, links[i], event->action, timed ? firing->now + event->duration : NEVER);
    }
    batch_free(&batch);
}

static bool take_effect(struct firing *firing, struct problem *problem)
{
    struct sim *sim = firing->sim;
    const struct sim_event *event = firing->event;
    uint32_t mme = event->mme == NO_INDEX ? firing->origin.mme : event->mme;
    sim->text.len = 0;
    switch (event->kind) {
    case EVENT_CELL_FAILURE:
    case EVENT_CELL_RESTART:
        return change_cells(firing, problem);
    case EVENT_MME_DOWN:
    case EVENT_MME_UP:
        buf_add_text(&sim->text, event->kind == EVENT_MME_UP ? "comes up" : "goes down");
        announce(firing, mme);
        return sim_set_up(sim, firing->now, mme, event->kind == EVENT_MME_UP, problem);
    case EVENT_ASSOCIATION:
    case EVENT_SEND:
        act_on_links(firing, mme);
        break;
    case EVENT_ADVANCE_CLOCK:
        buf_printf(&sim->text, "the broadcasts age by %s", duration_text(event->duration).text);
        announce(firing, NO_INDEX);
        sim->backlog.effort += sim->air.broadcast_count;
        air_age(&sim->air, event->duration);
        air_expire(&sim->air, firing->now);
        handsets_age(&sim->handsets, event->duration);
        handsets_listen(&sim->handsets, &sim->air, firing->now);
        break;
    }
    return true;
}

/* Makes the event take effect. If it has eNBs, the firing then joins those that are telling. */
static bool begin(struct firing *firing, sim_time now, struct problem *problem)
{
    long_reports_finish(firing->sim, now, NO_INDEX);
    struct sim *sim = firing->sim;
    firing->now = now;
    sim->backlog.effort += EVENT_EFFORT;
    bool done = take_effect(firing, problem);
    arena_reset(&sim->scratch);
    if (firing->enbs.count) {
        STAILQ_INSERT_TAIL(&sim->backlog.telling, firing, next);
        sim->backlog.tellings_begun++;
        sim->pending_octets += octets_to_tell(firing);
    }
    return done;
}

/* Returns whether all have told. */
static bool go_on_telling(struct backlog *backlog, sim_time now)
{
    for (struct firing *firing; (firing = STAILQ_FIRST(&backlog->telling));) {
        firing->now = now;
        if (!tell(firing))
            return false;
        STAILQ_REMOVE_HEAD(&backlog->telling, next);
        backlog->tellings_ended++;
        firing_free(firing);
    }
    return true;
}

static void start_slice(struct backlog *backlog, sim_time now)
{
    backlog->slice_ends = now + SLICE;
    backlog->effort = 0;
}

void backlog_work(struct sim *sim, sim_time now)
{
    struct backlog *backlog = &sim->backlog;
    if (backlog->count && now >= backlog->slice_ends)
        start_slice(backlog, now);
    while (go_on_telling(backlog, now) && backlog->effort < SLICE_EFFORT && !STAILQ_EMPTY(&backlog->due)) {
        struct firing *firing = STAILQ_FIRST(&backlog->due);
        struct problem problem;
        STAILQ_REMOVE_HEAD(&backlog->due, next);
        if (!begin(firing, now, &problem))
            sim_say(sim, now, RECORD_NOTE, &firing->origin, "the event %s did nothing: %s",
                    event_kind_names[firing->event->kind], problem.text);
        if (!firing->enbs.count)
            firing_free(firing);
    }
}

static void free_all(struct firings *firings)
{
    for (struct firing *firing = STAILQ_FIRST(firings), *after; firing; firing = after) {
        after = STAILQ_NEXT(firing, next);
        firing_free(firing);
    }
    STAILQ_INIT(firings);
}

void backlog_clear(struct sim *sim)
{
    free_all(&sim->backlog.telling);
    free_all(&sim->backlog.due);
    sim->backlog.tellings_ended = sim->backlog.tellings_begun;
    sim->backlog.slice_ends = 0;
}

void event_fire(struct sim *sim, sim_time now, const struct origin *origin, const struct sim_event *event)
{
    struct firing *firing = firing_new(sim, origin, event);
    STAILQ_INSERT_TAIL(&sim->backlog.due, firing, next);
    backlog_work(sim, now);
}

void events_fire(struct sim *sim, sim_time now, const struct origin *origin, const struct action *action)
{
    for (const struct sim_event *event = action->events; event && event < action->events + action->event_count;
         event++) {
        struct problem problem;
        if (event->after) {
            pending_add_event(sim, now + event->after, origin, event);
        } else if (!sim->backlog.count || pending_has_room(sim, 1, &problem)) {
            event_fire(sim, now, origin, event);
        } else {
            sim_say(sim, now, RECORD_NOTE, origin, "the rule's events from number %td on did nothing: %s",
                    event - action->events + 1, problem.text);
            return;
        }
    }
}

/* Its caller waits to hear whether it took effect, so it goes before those that are due, and has a slice to itself. */
bool sim_fire(struct sim *sim, sim_time now, const struct sim_event *event, struct problem *problem)
{
    static const struct origin nowhere = {.mme = NO_INDEX};
    bool tells = event->notify && (event->kind == EVENT_CELL_FAILURE || event->kind == EVENT_CELL_RESTART);
    air_expire(&sim->air, now);
    if (!pending_has_room(sim, event->after || (tells && sim->backlog.count), problem))
        return false;
    if (event->after) {
        pending_add_event(sim, now + event->after, &nowhere, event);
        return true;
    }
    struct firing *firing = firing_new(sim, &nowhere, event);
    bool done = begin(firing, now, problem);
    if (!firing->enbs.count)
        firing_free(firing);
    start_slice(&sim->backlog, now);
    go_on_telling(&sim->backlog, now);
    return done;
}

bool sim_event(struct sim *sim, sim_time now, const struct field *event)
{
    struct problem problem;
    struct sim_event *read = event_read_alone(event, sim->setup, EVENT_IN_API);
    bool done = read && (sim_fire(sim, now, read, &problem) || field_fail(event, "%s", problem.text));
    event_release(read);
    return done;
}

uint64_t sim_tellings_begun(const struct sim *sim)
{
    return sim->backlog.tellings_begun;
}

uint64_t sim_tellings_ended(const struct sim *sim)
{
    return sim->backlog.tellings_ended;
}
