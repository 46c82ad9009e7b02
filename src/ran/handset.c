#include "ran/handset.h"

#include <string.h>

#include "cbs/area.h"
#include "cbs/content.h"
#include "cbs/identity.h"
#include "util/limits.h"
#include "util/rng.h"

enum {
    GEO_FENCING_TRIGGER = 4400, /* speaks to the handset, and is not shown */
    READABLE_OCTETS = 1 + CBS_MAX_PAGES * (CBS_PAGE_OCTETS + 1),
    MOST_KNOWN = 16 * HANDSET_MAX_ALERTS,
};

/* What makes two warnings the same one: identifier and serial, within the serial's scope (TS 23.041 9.4.1.2.1). */
static uint64_t identity_of(const struct alert *alert)
{
    enum cbs_scope scope = cbs_serial_of(alert->content.serial_number).scope;
    uint64_t place = scope == CBS_SCOPE_PLMN            ? key_plmn(alert->cell)
                     : scope == CBS_SCOPE_TRACKING_AREA ? alert->tai
                                                        : alert->cell;
    return rng_mix(place) ^ ((uint32_t)alert->content.message_identifier << 16 | alert->content.serial_number);
}

static bool reads_language(const struct handset_place *place, const struct warning_content *content)
{
    if (cbs_identifier_of(content->message_identifier).language_role != CBS_ADDITIONAL_LANGUAGE)
        return true;
    struct cbs_reading reading;
    cbs_read(content->data_coding_scheme, content->pages, &reading);
    for (size_t i = 0; i < place->language_count; i++)
        if (!strcmp(place->languages[i], reading.language))
            return true;
    return false;
}

/* A handset that cannot tell where it is shows the warning, as real ones do. */
static bool is_inside(const struct handset_place *place, const struct cell_details *cell, struct span coordinates)
{
    if (!coordinates.len || (!place->placed && !cell->placed))
        return true;
    struct cbs_area area;
    cbs_area_read(coordinates, &area);
    return cbs_area_contains(&area, place->placed ? (struct cbs_point){place->lat, place->lon}
                                                  : (struct cbs_point){cell->lat, cell->lon});
}

static void show(struct handset *handset, struct alert alert)
{
    struct span *pages = &alert.content.pages;
    pages->len = pages->len < READABLE_OCTETS ? pages->len : READABLE_OCTETS;
    pages->data = xmemdup(pages->data, pages->len);
    alert.content.coordinates = (struct span){0};
    if (handset->alerts.count == HANDSET_MAX_ALERTS) {
        free((void *)handset->alerts.items[0].content.pages.data);
        memmove(handset->alerts.items, handset->alerts.items + 1, --handset->alerts.count * sizeof alert);
    }
    vec_push(&handset->alerts, alert);

    if (handset->known.count >= MOST_KNOWN) {
        map_free(&handset->known);
        for (size_t i = 0; i < handset->alerts.count; i++)
            map_put(&handset->known, identity_of(&handset->alerts.items[i]), 0);
    }
    map_put(&handset->known, identity_of(&alert), 0);
}

static void listen_in_cell(struct handsets *handsets, struct handset *handset, const struct air *air, sim_time now)
{
    const struct cell *cell = &air->network->cells.items[handset->place.cell];
    const struct lineup *lineup = air_lineup(air, cell);
    for (uint32_t at = 0; at < lineup->count; at++) {
        const struct broadcast *broadcast = lineup->broadcasts[at];
        if (broadcast->id <= handset->newest_heard)
            continue;
        handset->newest_heard = broadcast->id;
        const struct warning_content *content = &broadcast->warning->content;
        struct alert alert = {now, cell->key, network_tai(air->network, cell), *content};
        if (content->message_identifier != GEO_FENCING_TRIGGER &&
            map_get(&handset->known, identity_of(&alert)) == NO_INDEX && reads_language(&handset->place, content) &&
            is_inside(&handset->place, network_details(air->network, cell), content->coordinates)) {
            show(handset, alert);
            handsets->version++;
        }
    }
}

struct handset *handsets_find(const struct handsets *handsets, const char *name)
{
    for (size_t i = 0; i < handsets->all.count; i++)
        if (!strcmp(handsets->all.items[i]->name, name))
            return handsets->all.items[i];
    return NULL;
}

struct handset *handsets_put(struct handsets *handsets, const struct air *air, sim_time now, const char *name,
                             const struct handset_place *place, struct problem *problem)
{
    struct handset *handset = handsets_find(handsets, name);
    if (!handset) {
        if (handsets->all.count >= LIMIT_HANDSETS) {
            problem_set(problem, "more than the limit of %d handsets; remove one first", LIMIT_HANDSETS);
            return NULL;
        }
        handset = xcalloc(1, sizeof *handset);
        handset->name = xstrdup(name);
        vec_push(&handsets->all, handset);
    }
    handset->place = *place;
    handset->newest_heard = 0;
    handsets->version++;
    listen_in_cell(handsets, handset, air, now);
    return handset;
}

static void free_handset(struct handset *handset)
{
    for (size_t i = 0; i < handset->alerts.count; i++)
        free((void *)handset->alerts.items[i].content.pages.data);
    vec_free(&handset->alerts);
    map_free(&handset->known);
    free(handset->name);
    free(handset);
}

void handsets_remove(struct handsets *handsets, struct handset *handset)
{
    size_t kept = 0;
    for (size_t i = 0; i < handsets->all.count; i++)
        if (handsets->all.items[i] != handset)
            handsets->all.items[kept++] = handsets->all.items[i];
    handsets->all.count = kept;
    handsets->version++;
    free_handset(handset);
}

void handsets_listen(struct handsets *handsets, const struct air *air, sim_time now)
{
    for (size_t i = 0; i < handsets->all.count; i++)
        listen_in_cell(handsets, handsets->all.items[i], air, now);
}

void handsets_clear(struct handsets *handsets)
{
    for (size_t i = 0; i < handsets->all.count; i++)
        free_handset(handsets->all.items[i]);
    vec_free(&handsets->all);
    handsets->version++;
}
