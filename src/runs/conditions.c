#include "runs/conditions.h"

#include "util/json.h"
#include "util/members.h"

static json_t *duration_json(sim_time duration)
{
    return duration ? json_string(duration_text(duration).text) : json_null();
}

static json_int_t count_on(const struct cell_groups *groups, enum radio radio)
{
    json_int_t count = 0;
    for (size_t i = 0; i < groups->all.count; i++)
        count += key_radio(groups->all.items[i].key) == radio;
    return count;
}

static json_t *mmes_json(const struct sim *sim)
{
    const struct setup *setup = sim_setup(sim);
    json_t *mmes = json_array(), *usual = dialect_to_json(&(struct dialect){0});
    uint32_t *pools = xcalloc(setup->mme_count + 1, sizeof *pools);
    setup_find_pools(setup, pools);
    for (uint32_t i = 0; i < setup->mme_count; i++) {
        const struct mme_setup *mme = &setup->mmes[i];
        json_t *dialect = dialect_to_json(&sim_mme(sim, i)->dialect);
        for (void *at = json_object_iter(usual); at; at = json_object_iter_next(usual, at))
            if (json_equal(json_object_iter_value(at), json_object_get(dialect, json_object_iter_key(at))))
                json_object_del(dialect, json_object_iter_key(at));
        json_int_t areas = mme->tais.count ? (json_int_t)mme->tais.count : count_on(&setup->network.tas, mme->radio);
        json_array_append_new(mmes, json_pack("{so ss* so sI so s[]}", "name", text_to_json(mme->name), "kind",
                                              mme->radio == RADIO_NR ? "iwf" : NULL, "pool",
                                              text_to_json(pools[i] == NO_INDEX ? NULL : setup->mmes[pools[i]].name),
                                              "tracking_areas", areas, "dialect", dialect, "transports"));
    }
    free(pools);
    json_decref(usual);
    return mmes;
}

static json_t *cbc_file_json(const struct capabilities *capabilities)
{
    json_t *languages = json_array(), *limits = json_object();
    for (size_t i = 0; i < capabilities->language_count; i++)
        json_array_append_new(languages, json_string(capabilities->language_tags[i]));
    for (enum time_kind kind = 0; kind < TIME_KINDS; kind++)
        if (capabilities->limits[kind])
            json_object_set_new(limits, time_names[kind], json_real(duration_seconds(capabilities->limits[kind])));
    /* clang-format off */
    json_t *json = json_pack("{ss? so ss so so si ss sf so ss so sb sb sb}",
        "sha256", capabilities->sha256,
        "timer", duration_json(capabilities->timer),
        "settle", duration_text(capabilities->settle).text,
        "patience", duration_json(capabilities->patience),
        "redial", duration_json(capabilities->redial),
        "period", (int)capabilities->period,
        "area", addressing_names[capabilities->addressing],
        "overshoot", capabilities->overshoot,
        "languages", languages,
        "associations", capabilities->on_demand ? "on-demand" : "standing",
        "limits", limits,
        "status", capabilities->has_status,
        "log", capabilities->has_stream[SOURCE_LOG],
        "alarms", capabilities->has_stream[SOURCE_ALARMS]);
    /* clang-format on */
    json_object_update_new(json, json_deep_copy(capabilities->shown));
    return json;
}

/* The radios are the CBC's; or with no CBC file, the profile's. */
static void add_nr(json_t *conditions, const struct setup *setup, const struct tested_cbc *cbc)
{
    const struct network *network = &setup->network;
    json_t *radios = json_array();
    EACH_RADIO (radio, cbc ? cbc->radios : ON_BOTH)
        if (setup_has_radio(setup, NULL, radio))
            json_array_append_new(radios, json_string(radio_names[radio]));
    json_object_set_new(conditions, "radios", radios);
    json_object_set_new(json_object_get(conditions, "network"), "nr",
                        json_pack("{sI sI sI}", "cells", (json_int_t)network->nr_cells, "gnbs",
                                  count_on(&network->enbs, RADIO_NR), "tracking_areas",
                                  count_on(&network->tas, RADIO_NR)));
}

json_t *conditions_json(const struct sim *sim, const struct tested_cbc *cbc)
{
    const struct setup *setup = sim_setup(sim);
    const struct network *network = &setup->network;
    /* clang-format off */
    json_t *json = json_pack("{ss s{ss sI sI sI sb sI} so so}",
        "version", PACKAGE_VERSION,
        "network",
            "plmn", plmn_text(setup->plmn).text,
            "cells", (json_int_t)(network->cells.count - network->nr_cells),
            "enbs", count_on(&network->enbs, RADIO_LTE),
            "tracking_areas", count_on(&network->tas, RADIO_LTE),
            "learn", setup->learn,
            "seed", (json_int_t)setup->seed,
        "mmes", mmes_json(sim),
        "cbc_file", cbc ? cbc_file_json(cbc->capabilities) : json_null());
    /* clang-format on */
    if (network->nr_cells || setup_has_radio(setup, NULL, RADIO_NR))
        add_nr(json, setup, cbc);
    conditions_note_links(json, sim);
    return json;
}

void conditions_note_links(json_t *conditions, const struct sim *sim)
{
    EACH_ITEM (mme, json_object_get(conditions, "mmes")) {
        const struct mme_state *state = sim_mme(sim, (uint32_t)mme_index);
        json_t *transports = json_object_get(mme, "transports");
        for (size_t i = 0; i < state->links.count; i++) {
            const struct link *link = state->links.items[i];
            if (!link->ours && link->transport && !globs_match(transports, link->transport))
                json_array_append_new(transports, json_string(link->transport));
        }
    }
}
