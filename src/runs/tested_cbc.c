#include "runs/tested_cbc.h"

#include "runs/driven.h"
#include "util/rng.h"

bool tested_cbc_init(struct tested_cbc *cbc, struct sim *sim, const struct capabilities *capabilities,
                     const struct cbe_host *host, sim_time now, struct problem *problem)
{
    const struct setup *setup = sim_setup(sim);
    bool *mmes = xcalloc(setup->mme_count + 1, sizeof *mmes);
    *cbc = (struct tested_cbc){
        .sim = sim,
        .capabilities = capabilities,
        .cbe = {.host = *host, .capabilities = capabilities},
        .logs.capabilities = capabilities,
        .binding = {.capabilities = capabilities, .setup = setup, .mmes = mmes, .tag = (uint16_t)rng_mix(now)},
        .mmes = mmes};
    struct field root = field_root(capabilities->written, problem);
    const struct field *named = FIELD(&root, "mmes");
    for (size_t i = 0; i < field_count(named); i++) {
        uint32_t mme = 0;
        if (!field_mme(ITEM(named, i), setup, &mme))
            return false;
        mmes[mme] = true;
    }
    return true;
}

void tested_cbc_free(struct tested_cbc *cbc)
{
    log_evidence_free(&cbc->logs);
    buf_free(&cbc->cbe.reply);
    free(cbc->mmes);
    free(cbc->ended);
}

void tested_cbc_start_afresh(struct tested_cbc *cbc, uint64_t suite)
{
    cbc->suite = suite;
    cbc->known = (struct suite_knowledge){0};
    log_evidence_forgive(&cbc->logs);
}

void tested_cbc_add_notes(const struct tested_cbc *cbc, json_t *notes)
{
    log_evidence_add_notes(&cbc->logs, notes);
    for (enum state state = 0; state < STATES; state++)
        if (cbc->known.untrue >> state & 1)
            json_array_append_new(
                notes,
                json_sprintf("The status \"%s\" proves nothing, since the CBC also gave it for the plain alert %s.",
                             state_names[state], state == STATE_ACTIVE ? "once that was cancelled" : "on air"));
}

sim_time tested_cbc_associated_since(const struct tested_cbc *cbc, uint32_t mme)
{
    const struct mme_state *state = sim_mme(cbc->sim, mme);
    for (size_t i = 0; i < state->links.count; i++)
        if (!state->links.items[i]->ours)
            return state->links.items[i]->since;
    return NEVER;
}

void tested_cbc_record(struct tested_cbc *cbc, const struct record *record)
{
    if (!cbc->driven)
        return;
    if (record->kind == RECORD_PDU_IN || record->kind == RECORD_LINK_DOWN)
        cbc->last_heard = record->time;
    driven_record(cbc->driven, record);
}

void tested_cbc_take_reply(struct tested_cbc *cbc, sim_time now, enum reply_kind kind, const char *text, json_t *picked)
{
    if (cbc->driven && cbe_take_reply(&cbc->cbe, kind, text, picked))
        driven_see_reply(cbc->driven, now);
}

void tested_cbc_take_line(struct tested_cbc *cbc, sim_time now, enum source stream, const char *line)
{
    if (cbc->driven)
        driven_take_line(cbc->driven, now, stream, line);
}

void tested_cbc_set_ended(struct tested_cbc *cbc, const char *how)
{
    free(cbc->ended);
    cbc->ended = how ? xstrdup(how) : NULL;
}

void tested_cbc_expect_restart(struct tested_cbc *cbc)
{
    tested_cbc_set_ended(cbc, NULL);
    cbc->stale_links = true;
    cbc->known.gone = false;
}
