#include "http/views.h"

#include "cbs/json.h"
#include "store/journal.h"
#include "util/json.h"
#include "util/text.h"

enum { SHOWN_TAIS = 100 };

/* json_pack takes its integers through varargs, where the type must be exact. */
static json_t *count(uint64_t number)
{
    return json_integer((json_int_t)number);
}

/* RFC 3339; null for NEVER. */
static json_t *view_instant(sim_time instant)
{
    return instant == NEVER ? json_null() : json_string(instant_text(instant).text);
}

static json_t *journal_health(const struct journal_status *status)
{
    return json_pack("{sb sb so so so so so}", "durable", status->durable, "failing", status->failing, "error",
                     text_to_json(status->failing ? status->error : NULL), "records", count(status->records),
                     "messages", count(status->messages), "stored", count(status->stored), "lost", count(status->lost));
}

/* NULL for LTE, whose objects have no `radio`. */
static const char *radio_of(uint64_t key)
{
    return key_radio(key) == RADIO_NR ? radio_names[RADIO_NR] : NULL;
}

bool scene_has_nr(const struct scene *scene)
{
    const struct setup *setup = sim_setup(scene->sim);
    return setup->network.nr_cells || setup_has_radio(setup, NULL, RADIO_NR);
}

struct nr_totals count_nr_cells(const struct network *network)
{
    struct nr_totals totals = {.by_state[CELL_IDLE] = network->nr_cells};
    for (size_t i = 0; i < network->cells.count; i++) {
        const struct cell *cell = &network->cells.items[i];
        enum cell_state state = cell_state(network, cell);
        if (state != CELL_IDLE && key_radio(cell->key) == RADIO_NR) {
            totals.by_state[state]++;
            totals.by_state[CELL_IDLE]--;
        }
    }
    return totals;
}

/* A write is for one radio, so a broadcast's first cell tells that of them all. */
uint32_t count_active_nr_cells(const struct network *network, const struct warning *warning)
{
    if (!network->nr_cells || network->nr_cells == network->cells.count)
        return network->nr_cells ? warning->active_cells : 0;
    uint32_t cells = 0;
    for (const struct broadcast *broadcast = warning->oldest; broadcast; broadcast = broadcast->next)
        if (broadcast->active_cells && key_radio(network->cells.items[broadcast->cells.items[0]].key) == RADIO_NR)
            cells += broadcast->active_cells;
    return cells;
}

static json_t *nr_health(const struct setup *setup)
{
    struct nr_totals totals = count_nr_cells(&setup->network);
    size_t iwfs = 0;
    for (uint32_t i = 0; i < setup->mme_count; i++)
        iwfs += setup->mmes[i].radio == RADIO_NR;
    return json_pack("{so so so so}", "iwfs", count(iwfs), "cells", count(setup->network.nr_cells),
                     "broadcasting_cells", count(totals.by_state[CELL_BROADCASTING]), "failed_cells",
                     count(totals.by_state[CELL_FAILED]));
}

json_t *view_health(const struct scene *scene, sim_time now)
{
    const struct setup *setup = sim_setup(scene->sim);
    const struct air *air = sim_air(scene->sim);
    struct journal_status journal = journal_status(scene->journal);
    size_t associations = 0;
    for (uint32_t i = 0; i < setup->mme_count; i++)
        associations += sim_mme(scene->sim, i)->links.count;
    return json_pack("{ss ss so so so ss sb so so so so so so sb so so so so*}", "status",
                     journal.failing ? "degraded" : "ok", "version", PACKAGE_VERSION, "time", view_instant(now),
                     "started", view_instant(scene->started), "uptime", count((now - scene->started) / SECOND), "plmn",
                     plmn_text(setup->plmn).text, "learn", setup->learn, "mmes", count(setup->mme_count),
                     "associations", count(associations), "cells", count(setup->network.cells.count),
                     "broadcasting_cells", count(air->broadcasting_cells), "failed_cells",
                     count(setup->network.failed_cells), "stand_in_cells", count(setup->network.stand_ins),
                     "cell_names", setup->network.has_names || setup->network.stand_ins, "warnings",
                     count(air->warning_count), "pending", count(sim_pending_count(scene->sim)), "journal",
                     journal_health(&journal), "nr", scene_has_nr(scene) ? nr_health(setup) : NULL);
}

static json_t *view_addresses(const struct mme_addresses *addresses)
{
    json_t *list = json_array();
    for (size_t i = 0; i < addresses->count; i++)
        json_array_append_new(list, json_string(address_text(&addresses->items[i]).text));
    return list;
}

static json_t *view_associations(const struct mme_state *state)
{
    json_t *list = json_array();
    for (size_t i = 0; i < state->links.count; i++) {
        const struct link *link = state->links.items[i];
        json_array_append_new(list,
                              json_pack("{so ss ss ss? sb sb so}", "id", count(link->id), "peer", link->peer_text.text,
                                        "local", address_text(&link->local).text, "transport", link->transport, "ours",
                                        link->ours, "stalled", link->stalled, "since", view_instant(link->since)));
    }
    return list;
}

static void add_endpoint(json_t *view, const struct scene *scene, uint32_t index)
{
    struct mme_endpoint endpoint = {0};
    scene->find_endpoint(scene->context, index, &endpoint);
    json_t *transports = json_array();
    for (size_t i = 0; i < ARRAY_LEN(endpoint.transports); i++)
        if (endpoint.transports[i])
            json_array_append_new(transports, json_string(endpoint.transports[i]));
    json_object_set_new(view, "listen", view_addresses(&endpoint.listen));
    json_object_set_new(view, "transports", transports);
    json_object_set_new(view, "udp_port", endpoint.udp_port ? count(endpoint.udp_port) : json_null());
}

static void add_tais(json_t *view, struct key_list tais)
{
    json_t *list = tais.count ? json_array() : json_null();
    for (size_t i = 0; i < tais.count && i < SHOWN_TAIS; i++)
        json_array_append_new(list, json_string(key_text(tais.keys[i]).text));
    json_object_set_new(view, "tais", list);
    json_object_set_new(view, "tai_count", tais.count ? count(tais.count) : json_null());
}

static json_t *total(const uint64_t *by_type)
{
    uint64_t sum = 0;
    for (size_t type = 0; type < SBCAP_TYPES; type++)
        sum += by_type[type];
    return count(sum);
}

json_t *view_mmes(const struct scene *scene)
{
    const struct setup *setup = sim_setup(scene->sim);
    uint32_t *pools = xcalloc(setup->mme_count + 1, sizeof *pools);
    setup_find_pools(setup, pools);
    json_t *list = json_array();
    for (uint32_t i = 0; i < setup->mme_count; i++) {
        const struct mme_setup *mme = &setup->mmes[i];
        const struct mme_state *state = sim_mme(scene->sim, i);
        json_t *view = json_pack("{so ss so so so so so so so}", "name", text_to_json(mme->name), "state",
                                 state->up ? "up" : "down", "pool",
                                 text_to_json(pools[i] == NO_INDEX ? NULL : setup->mmes[pools[i]].name), "associations",
                                 view_associations(state), "received", total(state->received), "sent",
                                 total(state->sent), "dropped", count(state->dropped), "dialect",
                                 dialect_to_json(&state->dialect), "connect", view_addresses(&mme->connect));
        if (mme->radio == RADIO_NR)
            json_object_set_new(view, "kind", json_string(mme_kind_names[mme->radio]));
        add_endpoint(view, scene, i);
        add_tais(view, mme->tais);
        json_array_append_new(list, view);
    }
    free(pools);
    return list;
}

static json_t *with_timing(json_t *view, const struct broadcast *broadcast, sim_time now)
{
    json_object_set_new(view, "sent", count(broadcast_sent(broadcast, now)));
    json_object_set_new(view, "requested", count(broadcast->requested));
    json_object_set_new(view, "period", count(broadcast->period));
    json_object_set_new(view, "started", view_instant(broadcast->start));
    json_object_set_new(view, "next", view_instant(broadcast_next(broadcast, now)));
    return view;
}

static json_t *view_broadcasts(const struct air *air, const struct cell *cell, sim_time now)
{
    json_t *list = json_array();
    const struct lineup *lineup = air_lineup(air, cell);
    for (uint32_t at = 0; at < lineup->count; at++) {
        const struct warning *warning = lineup->broadcasts[at]->warning;
        json_t *view = json_pack("{so si si}", "warning", count(warning->id), "message_identifier",
                                 warning->content.message_identifier, "serial_number", warning->content.serial_number);
        json_array_append_new(list, with_timing(view, lineup->broadcasts[at], now));
    }
    return list;
}

static json_t *degrees(bool placed, double value)
{
    return placed ? json_real(value) : json_null();
}

json_t *view_cell(const struct scene *scene, uint32_t index, sim_time now)
{
    const struct air *air = sim_air(scene->sim);
    const struct cell *cell = &air->network->cells.items[index];
    const struct cell_details *details = network_details(air->network, cell);
    enb_key enb = network_enb_key(air->network, cell);
    json_t *eais = json_array();
    for (size_t i = 0; i < details->eai_count; i++)
        json_array_append_new(eais, count(details->eais[i]));
    return json_pack("{ss ss* so ss so ss so so so so sb sb so so}", "ecgi", key_text(cell->key).text, "radio",
                     radio_of(cell->key), "enb", count(key_number(enb)), "enb_kind", enb_kind_name(enb_kind_of(enb)),
                     "tac", count(key_number(network_tai(air->network, cell))), "state",
                     cell_state_names[cell_state(air->network, cell)], "name", text_to_json(details->name), "lat",
                     degrees(details->placed, details->lat), "lon", degrees(details->placed, details->lon), "eais",
                     eais, "learnt", cell->learnt, "stand_in", cell->stand_in, "index", count(index), "broadcasts",
                     view_broadcasts(air, cell, now));
}

static json_t *view_content(const struct warning_content *content)
{
    return cbs_warning_to_json(&(struct cbs_warning){
        .message_identifier = content->message_identifier,
        .serial_number = content->serial_number,
        .scheme = content->pages.len ? content->data_coding_scheme : CBS_NO_SCHEME,
        .content = content->pages,
        .has_type = content->has_type,
        .warning_type = content->warning_type,
        .coordinates = content->coordinates,
    });
}

json_t *view_warning(const struct scene *scene, const struct warning *warning, sim_time now)
{
    json_t *view = view_content(&warning->content);
    json_object_set_new(view, "id", count(warning->id));
    json_object_set_new(view, "active_cells", count(warning->active_cells));
    uint32_t nr_cells = count_active_nr_cells(&sim_setup(scene->sim)->network, warning);
    if (nr_cells)
        json_object_set_new(view, "active_nr_cells", count(nr_cells));
    return with_timing(view, warning->oldest, now);
}

static json_t *view_alert(const struct alert *alert)
{
    json_t *view = view_content(&alert->content);
    json_object_set_new(view, "time", view_instant(alert->time));
    json_object_set_new(view, "cell", json_string(key_text(alert->cell).text));
    return view;
}

json_t *view_handset(const struct scene *scene, const struct handset *handset)
{
    const struct handset_place *place = &handset->place;
    const struct cell *cell = &sim_setup(scene->sim)->network.cells.items[place->cell];
    json_t *languages = json_array(), *alerts = json_array();
    for (size_t i = 0; i < place->language_count; i++)
        json_array_append_new(languages, json_string(place->languages[i]));
    for (size_t i = 0; i < handset->alerts.count; i++)
        json_array_append_new(alerts, view_alert(&handset->alerts.items[i]));
    return json_pack("{so ss ss* so so so so}", "name", text_to_json(handset->name), "cell", key_text(cell->key).text,
                     "radio", radio_of(cell->key), "languages", languages, "lat", degrees(place->placed, place->lat),
                     "lon", degrees(place->placed, place->lon), "alerts", alerts);
}
