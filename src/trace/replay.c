#include "trace/replay.h"

#include "mme/sim.h"

struct replay {
    struct setup *setup;
    struct sim *sim;
    struct link **links; /* one for each MME */
    bool has_radio[RADIOS];
    sim_time now;
    struct arena *arena;
    struct finding_list findings;
};

static void on_record(void *context, const struct record *record)
{
    struct replay *replay = context;
    if (record->kind == RECORD_PDU_IN)
        replay->findings = findings_of(record, sim_air(replay->sim), replay->setup, replay->arena);
}

/* The trace has the real answers. */
static bool discard(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                    struct problem *problem)
{
    (void)context, (void)link, (void)stream, (void)ppid, (void)octets, (void)problem;
    return true;
}

/* One for each radio, behind the profile's own. */
static void add_stand_ins(struct setup *setup)
{
    struct mme_setup *mmes = arena_alloc(&setup->arena, setup->mme_count + RADIOS, sizeof *mmes);
    memcpy(mmes, setup->mmes, setup->mme_count * sizeof *mmes);
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        mmes[setup->mme_count] = (struct mme_setup){.name = "the network", .radio = radio};
        const struct mme_setup *first = mmes;
        while (first->radio != radio)
            first++;
        mmes[setup->mme_count++].dialect = first->dialect;
    }
    setup->mmes = mmes;
}

struct replay *replay_new(struct setup *setup)
{
    json_decref(setup->rules);
    json_decref(setup->timeline);
    setup->rules = setup->timeline = NULL;
    struct replay *replay = xcalloc(1, sizeof *replay);
    for (enum radio radio = 0; radio < RADIOS; radio++)
        replay->has_radio[radio] = setup_has_radio(setup, NULL, radio);
    add_stand_ins(setup);
    replay->setup = setup;
    replay->sim = sim_new(setup, &(struct sim_host){.context = replay, .record = on_record, .send = discard}, 0, 0);
    replay->links = xcalloc(setup->mme_count, sizeof *replay->links);
    for (uint32_t i = 0; i < setup->mme_count; i++)
        replay->links[i] = sim_link_open(replay->sim, 0, &(struct link){.mme = i, .transport = "a trace"});
    return replay;
}

/* One that listens on every address says nothing of which host in the field it stands for. */
static bool listens_at(const struct mme_setup *mme, const struct address *end)
{
    for (const struct address *own = mme->listen.items; own < mme->listen.items + mme->listen.count; own++)
        if (own->port == end->port && (address_is_any(own) ? address_is_loopback(end) : address_same_host(own, end)))
            return true;
    return false;
}

const struct mme_setup *replay_mme(const struct replay *replay, const struct trace_pdu *pdu, enum radio radio)
{
    const struct mme_setup *mmes = replay->setup->mmes, *stand_in = mmes + replay->setup->mme_count - RADIOS;
    for (const struct mme_setup *mme = mmes; pdu->captured && mme < stand_in; mme++)
        if (listens_at(mme, &pdu->to) || listens_at(mme, &pdu->from))
            return mme;
    return stand_in + (replay->has_radio[radio] ? radio : !radio);
}

/* A cell that fails or restarts has lost its warnings. */
static void clear_cells(struct replay *replay, struct key_list cells)
{
    for (size_t i = 0; i < cells.count; i++) {
        uint32_t cell = network_find_cell(&replay->setup->network, cells.keys[i]);
        if (cell == NO_INDEX)
            continue;
        air_set_failed(sim_air(replay->sim), cell, true);
        air_set_failed(sim_air(replay->sim), cell, false);
    }
}

struct finding_list replay_take(struct replay *replay, const struct trace_pdu *pdu, const struct sbcap_message *message,
                                struct arena *arena)
{
    replay->now = pdu->time > replay->now ? pdu->time : replay->now;
    sim_tick(replay->sim, replay->now);
    if (message->type == SBCAP_RESTART_INDICATION || message->type == SBCAP_FAILURE_INDICATION)
        clear_cells(replay, message->cells);
    if (message->type != SBCAP_WRITE_REQUEST && message->type != SBCAP_STOP_REQUEST)
        return trace_findings(pdu, message, arena);
    replay->arena = arena;
    struct link *link = replay->links[replay_mme(replay, pdu, message->radio) - replay->setup->mmes];
    sim_receive(replay->sim, replay->now, link, pdu->stream, pdu->ppid, pdu->octets);
    return replay->findings;
}

void replay_free(struct replay *replay)
{
    sim_free(replay->sim);
    free(replay->links);
    free(replay);
}
