#include "mme/setup.h"

#include <string.h>

#include "mme/event.h"
#include "mme/rule.h"
#include "util/limits.h"

static bool keep(json_t **kept, const struct field *field, bool valid)
{
    if (valid) {
        json_decref(*kept);
        *kept = json_deep_copy(field->value);
    }
    return valid;
}

bool setup_read_rules(struct setup *setup, const struct field *rules)
{
    rule_vec read = {0};
    bool valid = rules_read(rules, setup, &read);
    rules_free(&read);
    return keep(&setup->rules, rules, valid);
}

bool setup_read_timeline(struct setup *setup, const struct field *timeline)
{
    if (field_count(timeline) > LIMIT_PENDING)
        return field_fail(timeline, "more than the limit of %d pending events", LIMIT_PENDING);
    bool valid = true;
    sim_time at;
    for (size_t i = 0; valid && i < field_count(timeline); i++)
        valid = event_check(ITEM(timeline, i), setup, EVENT_IN_TIMELINE, &at);
    return keep(&setup->timeline, timeline, valid);
}

bool setup_read_indication(struct setup *setup, struct mme_setup *mme, const struct field *indication)
{
    struct arena arena = {0};
    struct indication_shape shape = {0};
    bool valid = indication_shape_read(indication, setup, mme->radio, &arena, &shape);
    arena_free(&arena);
    return keep(&mme->indication, indication, valid);
}

uint32_t setup_find_mme(const struct setup *setup, const char *name)
{
    for (uint32_t i = 0; i < setup->mme_count; i++)
        if (!strcmp(setup->mmes[i].name, name))
            return i;
    return NO_INDEX;
}

bool field_mme(const struct field *field, const struct setup *setup, uint32_t *out)
{
    struct arena arena = {0};
    const char *name = NULL;
    bool valid = field_text(field, &arena, &name);
    if (name && setup_find_mme(setup, name) != NO_INDEX) {
        *out = setup_find_mme(setup, name);
    } else if (name) {
        const char **names = arena_alloc(&arena, setup->mme_count + 1, sizeof *names);
        for (size_t i = 0; i < setup->mme_count; i++)
            names[i] = setup->mmes[i].name;
        valid = field_unknown(field, "MME", names);
    }
    arena_free(&arena);
    return valid;
}

const char *const mme_kind_names[] = {"mme", "iwf", NULL};

bool setup_has_radio(const struct setup *setup, const bool *mmes, enum radio radio)
{
    for (size_t i = 0; i < setup->mme_count; i++)
        if ((!mmes || mmes[i]) && setup->mmes[i].radio == radio)
            return true;
    return false;
}

struct key_defaults setup_defaults(const struct setup *setup, const bool *mmes)
{
    bool nr = setup_has_radio(setup, mmes, RADIO_NR) && !setup_has_radio(setup, mmes, RADIO_LTE);
    return (struct key_defaults){setup->plmn, nr ? RADIO_NR : RADIO_LTE};
}

bool mme_serves_tai(const struct mme_setup *mme, tai_key tai)
{
    return mme->tais.count ? key_list_has(mme->tais, tai) : key_radio(tai) == mme->radio;
}

bool mme_serves_ta(const struct mme_setup *mme, const struct network *network, uint32_t ta)
{
    tai_key tai = network->tas.all.items[ta].key;
    return ta >= network->tas.configured ? key_radio(tai) == mme->radio : mme_serves_tai(mme, tai);
}

bool mme_serves_enb(const struct mme_setup *mme, const struct network *network, uint32_t enb)
{
    const struct cell *cells = network->cells.items;
    if (!mme->tais.count)
        return key_radio(network->enbs.all.items[enb].key) == mme->radio;
    for (uint32_t at = network->enbs.all.items[enb].first_cell; at != NO_INDEX; at = cells[at].next_in_enb)
        if (mme_serves_ta(mme, network, cells[at].ta))
            return true;
    return false;
}

/* Puts the pools of two different MMEs together, under the first member of either. */
static void merge_pools(const struct setup *setup, uint32_t *pools, uint32_t a, uint32_t b)
{
    uint32_t of_a = pools[a] == NO_INDEX ? a : pools[a];
    uint32_t of_b = pools[b] == NO_INDEX ? b : pools[b];
    if (of_a == of_b)
        return;
    for (uint32_t i = 0; i < setup->mme_count; i++)
        if (i == a || i == b || pools[i] == of_a || pools[i] == of_b)
            pools[i] = of_a < of_b ? of_a : of_b;
}

void setup_find_pools(const struct setup *setup, uint32_t *pools)
{
    struct map first_to_serve = {0};
    for (uint32_t i = 0; i < setup->mme_count; i++)
        pools[i] = NO_INDEX;
    for (uint32_t i = 0; i < setup->mme_count; i++) {
        struct key_list tais = setup->mmes[i].tais;
        for (uint32_t other = 0; !tais.count && other < setup->mme_count; other++)
            if (setup->mmes[other].radio == setup->mmes[i].radio)
                merge_pools(setup, pools, i, other);
        for (size_t t = 0; t < tais.count; t++) {
            uint32_t other = map_get(&first_to_serve, tais.keys[t]);
            if (other == NO_INDEX)
                map_put(&first_to_serve, tais.keys[t], i);
            else
                merge_pools(setup, pools, i, other);
        }
    }
    map_free(&first_to_serve);
}

void setup_free(struct setup *setup)
{
    for (size_t i = 0; i < setup->mme_count; i++)
        json_decref(setup->mmes[i].indication);
    json_decref(setup->rules);
    json_decref(setup->timeline);
    network_free(&setup->network);
    arena_free(&setup->arena);
    *setup = (struct setup){0};
}
