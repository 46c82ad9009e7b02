#include "ran/handset.h"

#include <string.h>

#include "cbs/area.h"
#include "cbs/content.h"
#include "cbs/identity.h"
#include "cbs/trigger.h"
#include "util/limits.h"
#include "util/rng.h"

enum {
    READABLE_OCTETS = 1 + CBS_MAX_PAGES * (CBS_PAGE_OCTETS + 1),
    MOST_KNOWN = 16 * HANDSET_MAX_ALERTS,
    SECONDS_MASK = INT32_MAX, /* a second is kept as a map's index, so it wraps round */
};

#define LONGEST_MEMORY (24 * HOUR)

/* ETWS's primary notification has its duplicates apart from the text (TS 23.041 8.2). */
enum part { TEXT, PRIMARY, PARTS };

/* One handset as it listens. */
struct listening {
    struct handsets *handsets;
    struct handset *handset;
    const struct cell_details *cell;
    sim_time now, clock;
};

/* What makes two warnings the same one: identifier and serial, within the serial's scope (TS 23.041 9.4.1.2.1). */
static uint64_t identity_of(const struct alert *alert, enum part part)
{
    enum cbs_scope scope = cbs_serial_of(alert->content.serial_number).scope;
    uint64_t place = scope == CBS_SCOPE_PLMN            ? key_plmn(alert->cell)
                     : scope == CBS_SCOPE_TRACKING_AREA ? alert->tai
                                                        : alert->cell;
    return rng_mix(place) ^
           ((uint64_t)part << 32 | (uint32_t)alert->content.message_identifier << 16 | alert->content.serial_number);
}

sim_time handset_memory(cell_key cell)
{
    struct id_text plmn = plmn_text(key_plmn(cell));
    return !strncmp(plmn.text, "440", 3) || !strncmp(plmn.text, "441", 3) ? HOUR : LONGEST_MEMORY;
}

/* Whether the handset has shown that part and still knows it. If so, it listens again once it has forgotten. */
static bool knows(const struct listening *listening, const struct alert *alert, enum part part)
{
    struct handset *handset = listening->handset;
    uint64_t identity = identity_of(alert, part);
    uint32_t until = map_get(&handset->known, identity);
    if (until == NO_INDEX)
        return false;
    sim_time second = listening->clock / SECOND, left = (until - second) & SECONDS_MASK;
    if (!left || left > LONGEST_MEMORY / SECOND) {
        map_remove(&handset->known, identity);
        return false;
    }
    handset->forgets = earlier(handset->forgets, (second + left) * SECOND);
    return true;
}

static void remember(const struct listening *listening, const struct alert *alert, enum part part)
{
    struct handset *handset = listening->handset;
    sim_time until = (listening->clock + handset_memory(alert->cell)) / SECOND;
    map_put(&handset->known, identity_of(alert, part), (uint32_t)(until & SECONDS_MASK));
    handset->forgets = earlier(handset->forgets, until * SECOND);
}

/* Forgets all but what is on the screen. */
static void prune_known(struct handset *handset)
{
    struct map kept = {0};
    for (size_t i = 0; i < handset->alerts.count; i++) {
        for (enum part part = 0; part < PARTS; part++) {
            uint64_t identity = identity_of(&handset->alerts.items[i], part);
            uint32_t until = map_get(&handset->known, identity);
            if (until != NO_INDEX)
                map_put(&kept, identity, until);
        }
    }
    map_free(&handset->known);
    handset->known = kept;
}

static struct span copy_of(struct span octets, size_t most)
{
    size_t len = octets.len < most ? octets.len : most;
    return (struct span){len ? xmemdup(octets.data, len) : NULL, len};
}

static void free_alert(const struct alert *alert)
{
    free((void *)alert->content.pages.data);
    free((void *)alert->content.coordinates.data);
}

static void show(const struct listening *listening, struct alert alert)
{
    struct handset *handset = listening->handset;
    alert.time = listening->now;
    alert.content.pages = copy_of(alert.content.pages, READABLE_OCTETS);
    alert.content.coordinates = (struct span){0};
    if (handset->alerts.count == HANDSET_MAX_ALERTS) {
        free_alert(handset->alerts.items);
        memmove(handset->alerts.items, handset->alerts.items + 1, --handset->alerts.count * sizeof alert);
    }
    vec_push(&handset->alerts, alert);
    listening->handsets->version++;

    if (handset->known.count >= MOST_KNOWN)
        prune_known(handset);
    if (alert.content.has_type)
        remember(listening, &alert, PRIMARY);
    if (alert.content.pages.len)
        remember(listening, &alert, TEXT);
}

static void drop_stored(struct handset *handset, size_t index)
{
    struct stored_warning *stored = handset->stored.items + index;
    free_alert(&stored->alert);
    memmove(stored, stored + 1, (--handset->stored.count - index) * sizeof *stored);
}

/* The place of the stored warning with that identifier and serial, or the number of those that are stored. */
static size_t find_stored(const struct handset *handset, const struct warning_content *content)
{
    size_t at = 0;
    for (; at < handset->stored.count; at++) {
        const struct warning_content *stored = &handset->stored.items[at].alert.content;
        if (stored->message_identifier == content->message_identifier &&
            stored->serial_number == content->serial_number)
            break;
    }
    return at;
}

static void store(const struct listening *listening, struct alert alert)
{
    struct handset *handset = listening->handset;
    alert.content.has_type = false;
    alert.content.pages = copy_of(alert.content.pages, READABLE_OCTETS);
    alert.content.coordinates = copy_of(alert.content.coordinates, CBS_AREA_OCTETS);
    if (handset->stored.count == HANDSET_MAX_STORED)
        drop_stored(handset, 0);
    vec_push(&handset->stored, (struct stored_warning){alert, listening->clock + LONGEST_MEMORY});
}

static bool can_read(const struct handset_place *place, const struct warning_content *content)
{
    if (!content->pages.len || cbs_coding_of(content->data_coding_scheme).protocol)
        return false;
    if (cbs_identifier_of(content->message_identifier).language_role != CBS_ADDITIONAL_LANGUAGE)
        return true;
    struct cbs_reading reading;
    cbs_read(content->data_coding_scheme, content->pages, &reading);
    for (size_t i = 0; i < place->language_count; i++)
        if (!strcmp(place->languages[i], reading.language))
            return true;
    return false;
}

/* A handset that cannot tell where it is counts as inside (TS 23.041 9.1.3.4.2). */
static bool is_inside(const struct listening *listening, struct span coordinates)
{
    const struct handset_place *place = &listening->handset->place;
    const struct cell_details *cell = listening->cell;
    if (!coordinates.len || (!place->placed && !cell->placed))
        return true;
    struct cbs_area area;
    cbs_area_read(coordinates, &area);
    return cbs_area_contains(&area, place->placed ? (struct cbs_point){place->lat, place->lon}
                                                  : (struct cbs_point){cell->lat, cell->lon});
}

static void hear_trigger(const struct listening *listening, struct span content)
{
    struct handset *handset = listening->handset;
    struct cbs_trigger trigger;
    cbs_trigger_read(content, &trigger);
    bool named[HANDSET_MAX_STORED] = {0}, inside[HANDSET_MAX_STORED] = {0}, inside_any = false;
    size_t count = handset->stored.count;
    for (size_t i = 0; i < count; i++) {
        const struct warning_content *stored = &handset->stored.items[i].alert.content;
        named[i] = cbs_trigger_names(&trigger, stored->message_identifier, stored->serial_number);
        inside_any |= inside[i] = named[i] && is_inside(listening, stored->coordinates);
    }
    for (size_t i = 0, at = 0; i < count; i++) {
        if (trigger.shared_area ? named[i] && inside_any : inside[i]) {
            show(listening, handset->stored.items[at].alert);
            drop_stored(handset, at);
        } else {
            at++;
        }
    }
}

static void hear_warning(const struct listening *listening, struct alert alert)
{
    struct handset *handset = listening->handset;
    struct warning_content *content = &alert.content;
    bool is_test = content->has_type && cbs_warning_type_of(content->warning_type).type == CBS_WARNING_TYPE_TEST;
    if (is_test || !cbs_identifier_of(content->message_identifier).shown)
        return;
    size_t stored = find_stored(handset, content);
    bool knows_text = knows(listening, &alert, TEXT), knows_primary = knows(listening, &alert, PRIMARY);
    /* A primary notification that comes after its text is discarded (TS 23.041 9.1.3.4.4). */
    if (knows_primary || knows_text || (stored < handset->stored.count && !content->pages.len))
        content->has_type = false;

    bool shows_text = !knows_text && can_read(&handset->place, content);
    if (shows_text && stored < handset->stored.count)
        drop_stored(handset, stored);
    /* Coordinates hold back the text alone: only a satellite's primary notification has them (TS 23.041 9.4.3.3.7). */
    if (shows_text && !is_inside(listening, content->coordinates)) {
        store(listening, alert);
        shows_text = false;
    }
    if (!shows_text)
        content->pages.len = 0;
    if (shows_text || content->has_type)
        show(listening, alert);
}

static bool has_shown(const struct handset *handset, const struct alert *alert)
{
    return map_get(&handset->known, identity_of(alert, TEXT)) != NO_INDEX ||
           map_get(&handset->known, identity_of(alert, PRIMARY)) != NO_INDEX;
}

static void listen_in_cell(struct handsets *handsets, struct handset *handset, const struct air *air, sim_time now)
{
    const struct cell *cell = &air->network->cells.items[handset->place.cell];
    const struct lineup *lineup = air_lineup(air, cell);
    struct listening listening = {handsets, handset, network_details(air->network, cell), now, now + handsets->aged};
    while (handset->stored.count && handset->stored.items[0].until <= listening.clock)
        drop_stored(handset, 0);
    bool forgetting = handset->forgets <= listening.clock;
    if (forgetting)
        handset->forgets = NEVER;
    for (uint32_t at = 0; at < lineup->count; at++) {
        const struct broadcast *broadcast = lineup->broadcasts[at];
        bool is_new = broadcast->id > handset->newest_heard;
        if (!is_new && !forgetting)
            continue;
        struct alert alert = {now, cell->key, network_tai(air->network, cell), broadcast->warning->content};
        if (is_new)
            handset->newest_heard = broadcast->id;
        else if (!has_shown(handset, &alert))
            continue;
        if (alert.content.message_identifier == CBS_GEO_FENCING_TRIGGER)
            hear_trigger(&listening, alert.content.pages);
        else
            hear_warning(&listening, alert);
    }
    handsets->forgets = earlier(handsets->forgets, handset->forgets);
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
        if (!handsets->all.count)
            handsets->forgets = NEVER;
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
        free_alert(&handset->alerts.items[i]);
    vec_free(&handset->alerts);
    while (handset->stored.count)
        drop_stored(handset, handset->stored.count - 1);
    vec_free(&handset->stored);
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
    handsets->forgets = NEVER;
    for (size_t i = 0; i < handsets->all.count; i++)
        listen_in_cell(handsets, handsets->all.items[i], air, now);
}

sim_time handsets_deadline(const struct handsets *handsets)
{
    return handsets->all.count && handsets->forgets != NEVER ? handsets->forgets - handsets->aged : NEVER;
}

void handsets_age(struct handsets *handsets, sim_time by)
{
    /* Nothing is remembered for longer, so a longer step would do no more. */
    handsets->aged += earlier(by, LONGEST_MEMORY);
}

void handsets_clear(struct handsets *handsets)
{
    for (size_t i = 0; i < handsets->all.count; i++)
        free_handset(handsets->all.items[i]);
    vec_free(&handsets->all);
    handsets->version++;
}
