/* Carrying out events. */
#include "mme/event.h"
#include "mme/state.h"

enum { MOST_RESTART_TAIS = SBCAP_MAX_RESTART_CELLS };

struct firing {
    struct sim *sim;
    sim_time now;
    struct origin origin;
    json_t *written;
    struct sim_event event;
    struct problem *problem;
};

/* Puts the event in the stream of records, with the sentence in `sim->text`. */
static void announce(const struct firing *firing, uint32_t mme)
{
    struct record record = {.kind = RECORD_EVENT, .mme = mme, .rule = firing->origin.rule, .event = firing->written};
    record.request = firing->origin.request;
    record.text = buf_text(&firing->sim->text);
    sim_emit(firing->sim, firing->now, &record);
}

/* Sends it through each MME of `via`, or else the first that is up and serves the eNB. Returns how many CBCs got it. */
static size_t notify(const struct firing *firing, uint32_t enb, const struct sbcap_message *message)
{
    struct sim *sim = firing->sim;
    const bool *via = firing->event.via;
    struct origin origin = {.request = firing->origin.request, .rule = firing->origin.rule};
    struct batch batch = {0};
    size_t told = 0;
    for (; origin.mme < sim->setup->mme_count; origin.mme++) {
        if (!sim->mmes[origin.mme].up ||
            !(via ? via[origin.mme] : mme_serves_enb(&sim->setup->mmes[origin.mme], &sim->setup->network, enb)))
            continue;
        if (sim->mmes[origin.mme].links.count) {
            batch_add(sim, firing->now, &origin, &batch, message, firing->event.tamper);
            told += batch_send(sim, firing->now, &origin, &batch, 0, UINT64_MAX);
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

/* One Failure or Restart Indication for the eNB's picked cells; more if its lists cannot hold them. Returns false if
 * there was something to tell and no CBC heard it. */
static bool tell_of_enb(const struct firing *firing, uint32_t enb, const bool *picked)
{
    const struct network *network = &firing->sim->setup->network;
    bool restart = firing->event.kind == EVENT_CELL_RESTART, heard = true;
    for (uint32_t at = network->enbs.all.items[enb].first_cell; at != NO_INDEX;) {
        uint64_t cells[SBCAP_MAX_RESTART_CELLS], tais[MOST_RESTART_TAIS];
        uint64_t eais[SBCAP_MAX_RESTART_EAIS + NETWORK_MAX_EAIS_A_CELL];
        struct sbcap_message message = {
            .enb = network->enbs.all.items[enb].key, .cells = {cells, 0}, .tais = {tais, 0}, .eais = {eais, 0}};
        for (; at != NO_INDEX && message.cells.count < ARRAY_LEN(cells); at = network->cells.items[at].next_in_enb) {
            const struct cell *cell = &network->cells.items[at];
            if (!picked[at])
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
        message.type = restart ? SBCAP_RESTART_INDICATION : SBCAP_FAILURE_INDICATION;
        message.present =
            IE_BIT(IE_GLOBAL_ENB_ID) |
            (restart ? IE_BIT(IE_RESTARTED_CELL_LIST) | IE_BIT(IE_LIST_OF_TAIS_RESTART) : IE_BIT(IE_FAILED_CELL_LIST)) |
            (message.eais.count ? IE_BIT(IE_LIST_OF_EAIS_RESTART) : 0);
        if (message.cells.count && !notify(firing, enb, &message))
            heard = false;
    }
    return heard;
}

static bool change_cells(const struct firing *firing)
{
    struct sim *sim = firing->sim;
    const struct network *network = &sim->setup->network;
    uint32_t *all = arena_alloc(&sim->scratch, network->cells.count, sizeof *all);
    for (uint32_t i = 0; i < network->cells.count; i++)
        all[i] = i;
    const bool *picked =
        selection_pick(&firing->event.selection, network, all, network->cells.count, &sim->rng, &sim->scratch);
    size_t count = 0;
    cell_key last = 0;
    for (size_t i = 0; i < network->cells.count; i++) {
        count += picked[i];
        last = picked[i] ? network->cells.items[i].key : last;
    }
    if (!count)
        return problem_set(firing->problem, "the selection holds no cell at present");

    bool fails = firing->event.kind == EVENT_CELL_FAILURE;
    if (count == 1)
        buf_printf(&sim->text, "cell %s %s", key_text(last).text, fails ? "fails" : "restarts");
    else
        buf_printf(&sim->text, "%zu cells %s", count, fails ? "fail" : "restart");
    announce(firing, NO_INDEX);
    for (uint32_t i = 0; i < network->cells.count; i++)
        if (picked[i])
            air_set_failed(&sim->air, i, fails);
    size_t unheard = 0;
    for (uint32_t enb = 0; firing->event.notify && enb < network->enbs.all.count; enb++)
        unheard += !tell_of_enb(firing, enb, picked);
    if (unheard)
        sim_say(sim, firing->now, RECORD_NOTE, NULL,
                "no CBC was told about %zu eNB%s: the MME that would tell has no association; \"via\" names others",
                unheard, unheard == 1 ? "" : "s");
    return true;
}

static bool is_meant(const struct firing *firing, const struct link *link)
{
    if (firing->event.peer.family)
        return peer_matches(&firing->event.peer, &link->peer);
    return firing->event.mme != NO_INDEX || link->id == firing->origin.link;
}

/* An association event, or a send. */
static void act_on_links(const struct firing *firing, uint32_t index)
{
    static const char *const deeds[] = {"aborts", "shuts down", "stops reading", "resumes reading"};
    struct sim *sim = firing->sim;
    const struct sim_event *event = &firing->event;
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
    struct batch batch = {.ppid = event->ppid};
    batch_add_octets(&batch, event->pdus[mme->dialect.mnc_order]);
    for (size_t i = 0; i < count; i++) {
        if (event->kind == EVENT_SEND)
            batch_send(sim, firing->now, &origin, &batch, links[i]->id, links[i]->id);
        else
            sim_control_link(sim, firing->now, links[i], event->action, timed ? firing->now + event->duration : NEVER);
    }
    batch_free(&batch);
}

static bool fire(const struct firing *firing)
{
    struct sim *sim = firing->sim;
    const struct sim_event *event = &firing->event;
    uint32_t mme = event->mme == NO_INDEX ? firing->origin.mme : event->mme;
    sim->text.len = 0;
    switch (event->kind) {
    case EVENT_CELL_FAILURE:
    case EVENT_CELL_RESTART:
        return change_cells(firing);
    case EVENT_MME_DOWN:
    case EVENT_MME_UP:
        buf_add_text(&sim->text, event->kind == EVENT_MME_UP ? "comes up" : "goes down");
        announce(firing, mme);
        return sim_set_up(sim, firing->now, mme, event->kind == EVENT_MME_UP, firing->problem);
    case EVENT_ASSOCIATION:
    case EVENT_SEND:
        act_on_links(firing, mme);
        break;
    case EVENT_ADVANCE_CLOCK:
        buf_printf(&sim->text, "the broadcasts age by %s", duration_text(event->duration).text);
        announce(firing, NO_INDEX);
        air_age(&sim->air, event->duration);
        air_expire(&sim->air, firing->now);
        break;
    }
    return true;
}

void event_fire(struct sim *sim, sim_time now, const struct origin *origin, json_t *written, int source)
{
    struct problem problem;
    struct field field = field_root(written, &problem);
    struct firing firing = {.sim = sim, .now = now, .origin = *origin, .written = written, .problem = &problem};
    if (!event_read(&field, sim->setup, source, &sim->scratch, &firing.event) || !fire(&firing))
        sim_say(sim, now, RECORD_NOTE, origin, "the event %s did nothing: %s",
                json_string_value(json_object_get(written, "event")), problem.text);
    arena_reset(&sim->scratch);
}

bool sim_event(struct sim *sim, sim_time now, const struct field *event)
{
    struct problem problem;
    struct firing firing = {sim, now, {.mme = NO_INDEX}, json_deep_copy(event->value), {0}, &problem};
    air_expire(&sim->air, now);
    bool done = event_read(event, sim->setup, EVENT_IN_API, &sim->scratch, &firing.event);
    if (done && !(firing.event.after ? pending_has_room(sim, 1, &problem) : fire(&firing)))
        done = field_fail(event, "%s", problem.text);
    if (done && firing.event.after) {
        enum { TREE_OCTETS_A_CHARACTER = 16 };
        pending_add_event(sim, now + firing.event.after, &firing.origin, firing.written, EVENT_IN_API,
                          TREE_OCTETS_A_CHARACTER * json_dumpb(firing.written, NULL, 0, JSON_COMPACT));
    }
    json_decref(firing.written);
    arena_reset(&sim->scratch);
    return done;
}
