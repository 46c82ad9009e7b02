#include "runs/tested_cbc.h"

#include <inttypes.h>
#include <stdio.h>

#include "runs/driven.h"
#include "util/json.h"
#include "util/rng.h"

bool tested_cbc_init(struct tested_cbc *cbc, struct sim *sim, const struct capabilities *capabilities,
                     const struct cbe_host *host, sim_time now, struct problem *problem)
{
    const struct setup *setup = sim_setup(sim);
    bool *mmes = xcalloc(setup->mme_count + 1, sizeof *mmes);
    struct ledger *ledger = ledger_new(sim, capabilities, mmes);
    *cbc = (struct tested_cbc){
        .sim = sim,
        .capabilities = capabilities,
        .cbe = {.host = *host, .capabilities = capabilities},
        .ledger = ledger,
        .logs = {capabilities, &setup->network, {ledger_faults(ledger), capabilities->patience}},
        .binding = {.capabilities = capabilities, .setup = setup, .mmes = mmes, .tag = rng_mix(now) >> 16},
        .mmes = mmes};
    snprintf(cbc->unknown_id, sizeof cbc->unknown_id, "mmesim-%012" PRIx64 "-0", cbc->binding.tag);
    struct field root = field_root(capabilities->written, problem);
    const struct field *named = FIELD(&root, "mmes");
    for (size_t i = 0; i < field_count(named); i++) {
        uint32_t mme = 0;
        if (!field_mme(ITEM(named, i), setup, &mme))
            return false;
        if (!covers(capabilities->radios, setup->mmes[mme].radio))
            return field_fail(ITEM(named, i), "this needs %s among \"radios\"", radio_names[setup->mmes[mme].radio]);
        mmes[mme] = true;
    }
    bool has[RADIOS] = {0};
    EACH_RADIO (radio, capabilities->radios)
        has[radio] = setup_has_radio(setup, named->value ? mmes : NULL, radio);
    cbc->radios = !has[RADIO_NR] ? ON_LTE : has[RADIO_LTE] ? ON_BOTH : ON_NR;
    cbc->binding.radio = first_radio(cbc->radios);
    return has[RADIO_LTE] || has[RADIO_NR] ||
           field_fail(FIELD(&root, "radios"), "the CBC has only %s, and the profile has no %s",
                      coverage_names[capabilities->radios], mme_noun(first_radio(capabilities->radios)));
}

void tested_cbc_free(struct tested_cbc *cbc)
{
    log_evidence_free(&cbc->logs);
    ledger_free(cbc->ledger);
    cbe_free(&cbc->cbe);
    free(cbc->mmes);
    free(cbc->ended);
}

void tested_cbc_start_afresh(struct tested_cbc *cbc, uint64_t suite)
{
    cbc->suite = suite;
    cbc->known = (struct suite_knowledge){0};
    cbc->binding.cases = 0;
    cbc->cbe.given_up[0] = cbc->cbe.given_up[1] = cbc->more_runs = cbc->needs_restart = false;
    ledger_forget_serials(cbc->ledger);
    log_evidence_forgive(&cbc->logs);
}

void tested_cbc_add_notes(const struct tested_cbc *cbc, json_t *notes)
{
    if (cbc->radios != cbc->capabilities->radios)
        json_array_append_new(notes, json_sprintf("Nothing was run on %s, since the CBC has no %s in this profile.",
                                                  cbc->radios == ON_LTE ? "NR" : "LTE",
                                                  cbc->radios == ON_LTE ? "IWF" : "MME"));
    log_evidence_add_notes(&cbc->logs, notes);
    for (enum state state = 0; state < STATES; state++) {
        const char *of = state == STATE_ACTIVE ? "the plain alert once that was cancelled" : "the plain alert on air";
        if ((cbc->known.untrue | cbc->known.unknown) >> state & 1)
            json_array_append_new(
                notes,
                json_sprintf("The status \"%s\" proves nothing, since the CBC also gave it for %s.", state_names[state],
                             cbc->known.unknown >> state & 1 ? "an alert that was never submitted" : of));
    }
    if (ledger_note(cbc->ledger))
        json_array_append_new(notes, text_to_json(ledger_note(cbc->ledger)));
}

sim_time tested_cbc_associated_since(const struct tested_cbc *cbc, uint32_t mme)
{
    const struct mme_state *state = sim_mme(cbc->sim, mme);
    for (size_t i = 0; i < state->links.count; i++)
        if (!state->links.items[i]->ours)
            return state->links.items[i]->since;
    return NEVER;
}

void tested_cbc_mark_links_stale(struct tested_cbc *cbc)
{
    for (uint32_t mme = 0; mme < sim_setup(cbc->sim)->mme_count; mme++) {
        const struct mme_state *state = sim_mme(cbc->sim, mme);
        for (size_t i = 0; i < state->links.count; i++)
            if (state->links.items[i]->id > cbc->last_stale_link)
                cbc->last_stale_link = state->links.items[i]->id;
    }
}

bool tested_cbc_record(struct tested_cbc *cbc, const struct record *record)
{
    if (record->kind == RECORD_PDU_IN || record->kind == RECORD_LINK_DOWN || record->kind == RECORD_EVENT)
        cbc->last_heard = record->time;
    if (cbc->driven)
        driven_record(cbc->driven, record);
    return ledger_record(cbc->ledger, record);
}

void tested_cbc_take_reply(struct tested_cbc *cbc, sim_time now, enum reply_kind kind, const char *text, json_t *picked)
{
    if (cbc->driven && cbc->cbe.call == CALL_WAITING)
        driven_take_reply(cbc->driven, now, kind, text, picked);
}

/* The run whose PDU the line is about, by what it names or else by the lag; or 0 if that PDU may have been odd. */
static uint64_t run_not_understood(const struct tested_cbc *cbc, sim_time now, enum source stream, uint64_t named)
{
    const struct log_lag *lag = &cbc->logs.lag;
    uint64_t run = named ? named : ledger_run_told_at(cbc->ledger, now - lag->worst[stream]);
    bool odd = run == lag->faults->odd_run || now <= log_lag_covers(lag, stream, lag->faults->odd_time);
    return odd ? 0 : run;
}

void tested_cbc_take_line(struct tested_cbc *cbc, sim_time now, enum source stream, const char *line)
{
    unsigned kinds = log_evidence_kinds(&cbc->logs, stream, line), owed = 0;
    for (enum line_kind kind = 0; kind < LINE_KINDS; kind++)
        if (kinds >> kind & 1)
            owed |= (unsigned)log_lag_take(&cbc->logs.lag, now, stream, kind) << kind;
    if (!cbc->driven)
        return;
    uint64_t named = kinds ? ledger_run_named_in(cbc->ledger, line) : 0;
    uint64_t run = (kinds & ~owed) >> KIND_BAD_PDU & 1 ? run_not_understood(cbc, now, stream, named) : 0;
    if (driven_take_line(cbc->driven, now, stream, line, named) && run)
        ledger_report_line(cbc->ledger, now, run, line);
}

void tested_cbc_set_ended(struct tested_cbc *cbc, const char *how)
{
    free(cbc->ended);
    cbc->ended = how ? xstrdup(how) : NULL;
}

void tested_cbc_expect_restart(struct tested_cbc *cbc)
{
    tested_cbc_set_ended(cbc, NULL);
    tested_cbc_mark_links_stale(cbc);
    cbc->known.gone = cbc->cbe.given_up[0] = cbc->cbe.given_up[1] = false;
    ledger_forget_serials(cbc->ledger);
}
