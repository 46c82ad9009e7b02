#include <stdio.h>
#include <string.h>

#include "config/sections.h"
#include "util/limits.h"
#include "util/text.h"

enum { SCTP_OVER_UDP_PORT = 9899, LETTERS = 26 };

static bool read_name(struct setup *setup, const struct field *field, struct mme_setup *mme)
{
    char usual[32];
    size_t index = 0;
    for (const struct mme_setup *other = setup->mmes; other < mme; other++)
        index += other->radio == mme->radio;
    if (index < LETTERS)
        snprintf(usual, sizeof usual, "%s-%c", mme_kind_names[mme->radio], (int)('a' + index));
    else
        snprintf(usual, sizeof usual, "%s-%zu", mme_kind_names[mme->radio], index + 1);
    mme->name = arena_strdup(&setup->arena, usual);
    if (!field_name(field, &setup->arena, &mme->name))
        return false;
    struct buf shown = {0};
    text_add_printable(&shown, mme->name);
    bool printable = shown.len && !strcmp(buf_text(&shown), mme->name);
    buf_free(&shown);
    if (!printable)
        return field_expected(field, "a name of printable characters");
    return setup_find_mme(setup, mme->name) == NO_INDEX ||
           field_fail(field, "there is already an MME named \"%s\"", mme->name);
}

static bool read_addresses(const struct field *field, struct mme_addresses *addresses)
{
    addresses->count = field_count(field);
    if (field->value && (!addresses->count || addresses->count > MME_MAX_ADDRESSES))
        return field_fail(field, "give from 1 to %d addresses", MME_MAX_ADDRESSES);
    struct address *items = addresses->items;
    for (size_t i = 0; i < addresses->count; i++) {
        if (!field_address(ITEM(field, i), i ? items[0].port : SBCAP_PORT, &items[i]))
            return false;
        if (items[i].port != items[0].port)
            return field_fail(ITEM(field, i), "the addresses of one SCTP endpoint share a port, and the first has %u",
                              items[0].port);
        for (size_t earlier = 0; earlier < i; earlier++)
            if (address_equal(&items[earlier], &items[i]))
                return field_fail(ITEM(field, i), "%s is given twice", address_text(&items[i]).text);
    }
    return true;
}

static bool clashes(const struct address *address, const struct mme_addresses *taken)
{
    for (const struct address *other = taken->items; other < taken->items + taken->count; other++)
        if (address->port && address->port == other->port && address->family == other->family &&
            (address_same_host(address, other) || address_is_any(address) || address_is_any(other)))
            return true;
    return false;
}

static bool read_links(struct setup *setup, const struct field *field, struct mme_setup *mme)
{
    struct field listen = field_member(field, "listen"), connect = field_member(field, "connect");
    uint32_t udp_port = SCTP_OVER_UDP_PORT;
    if (!read_addresses(&listen, &mme->listen) || !read_addresses(&connect, &mme->connect) ||
        !field_number(FIELD(field, "connect_udp_port"), 1, UINT16_MAX, &udp_port))
        return false;
    mme->connect_udp_port = (uint16_t)udp_port;
    for (size_t i = 0; i < mme->connect.count; i++)
        if (!mme->connect.items[i].port || address_is_any(&mme->connect.items[i]))
            return field_expected(ITEM(&connect, i), "the address and port at which the CBC listens");
    if (!listen.value && !connect.value)
        mme->listen.count = address_parse("127.0.0.1", SBCAP_PORT + (mme - setup->mmes), mme->listen.items);
    for (size_t i = 0; i < mme->listen.count; i++)
        for (const struct mme_setup *other = setup->mmes; other < mme; other++)
            if (clashes(&mme->listen.items[i], &other->listen))
                return field_fail(ITEM(&listen, i), "%s already listens on %s; give each MME its own address or port",
                                  other->name, address_text(&mme->listen.items[i]).text);
    return true;
}

bool section_mmes(struct profile_reading *reading, const struct field *mmes, const struct dialect *dialect)
{
    struct setup *setup = reading->setup;
    size_t count = field_count(mmes);
    if (!count)
        return field_fail(mmes, "give at least one MME, or leave this key out for the built-in ones");
    if (count > LIMIT_MMES)
        return field_fail(mmes, "a profile is limited to %d MMEs", LIMIT_MMES);
    const char **names = arena_alloc(&reading->scratch, count + 1, sizeof *names);
    reading->import.mme_names = names;
    reading->import.mme_areas = arena_alloc(&reading->scratch, count, sizeof *reading->import.mme_areas);
    setup->mmes = arena_alloc(&setup->arena, count, sizeof *setup->mmes);
    for (size_t i = 0; i < count; i++) {
        struct field field = field_item(mmes, i);
        struct mme_setup *mme = &setup->mmes[i];
        int kind = RADIO_LTE;
        mme->dialect = *dialect;
        if (!field_object(
                &field, "an MME",
                NAMES("name", "kind", "listen", "connect", "connect_udp_port", "tacs", "dialect", "indication")) ||
            !field_choice(FIELD(&field, "kind"), mme_kind_names, &kind))
            return false;
        mme->radio = kind;
        if (!read_name(setup, FIELD(&field, "name"), mme) || !read_links(setup, &field, mme) ||
            !dialect_read(FIELD(&field, "dialect"), &mme->dialect))
            return false;
        names[setup->mme_count++] = mme->name;
    }
    return true;
}

/* A tracking area, or a range of TACs as "1-50". */
static bool read_tai_range(const struct field *field, struct key_defaults defaults, tai_key *first, tai_key *last)
{
    const char *text = json_string_value(field->value), *dash = text ? strchr(text, '-') : NULL;
    if (!dash || strchr(dash + 1, '-')) {
        bool good = field_key(field, defaults, KEY_TAI, first);
        *last = *first;
        return good;
    }
    char low[16];
    return (snprintf(low, sizeof low, "%.*s", (int)(dash - text), text) < (int)sizeof low &&
            key_parse(low, defaults, KEY_TAI, first) && key_parse(dash + 1, defaults_of(*first), KEY_TAI, last) &&
            key_radio(*first) == key_radio(*last) && *first <= *last) ||
           field_expected(field, "a range of TACs from low to high, such as 1-50");
}

static bool read_tacs(struct profile_reading *reading, const struct field *tacs, enum radio radio,
                      struct mme_areas *areas)
{
    const struct setup *setup = reading->setup;
    if (tacs->value && !field_count(tacs))
        return field_fail(tacs, "give at least one tracking area, or leave this key out for all of them");
    for (size_t i = 0; i < field_count(tacs); i++) {
        tai_key first = 0, last = 0;
        if (!read_tai_range(ITEM(tacs, i), (struct key_defaults){setup->plmn, radio}, &first, &last))
            return false;
        if (key_radio(first) != radio)
            return field_fail(ITEM(tacs, i), "an MME serves LTE's tracking areas, and only \"kind: iwf\" those of 5GS");
        reading->import.area_count += last - first + 1;
        if (reading->import.area_count > LIMIT_SERVED_AREAS)
            return field_fail(ITEM(tacs, i), "the tracking areas of all MMEs together are limited to %d",
                              LIMIT_SERVED_AREAS);
        size_t before = areas->tais.count;
        for (tai_key tai = first; tai <= last; tai++)
            if (setup->learn || network_find_ta(&setup->network, tai) != NO_INDEX)
                vec_push(&areas->tais, tai);
        if (areas->tais.count == before)
            return field_fail(ITEM(tacs, i), "the network has no cell in tracking area %s%s%s", key_text(first).text,
                              first < last ? " to " : "", first < last ? key_text(last).text : "");
    }
    return true;
}

static struct key_list sorted_once(struct mme_areas *areas, struct arena *arena)
{
    tai_key *tais = areas->tais.items;
    size_t count = 0;
    if (areas->tais.count)
        qsort(tais, areas->tais.count, sizeof *tais, key_compare);
    for (size_t i = 0; i < areas->tais.count; i++)
        if (!count || tais[i] != tais[count - 1])
            tais[count++] = tais[i];
    return (struct key_list){arena_copy(arena, tais, count * sizeof *tais), count};
}

static void tell_of_unserved_areas(const struct profile_reading *reading)
{
    const struct setup *setup = reading->setup;
    size_t unserved = 0;
    tai_key example = 0;
    for (size_t ta = 0; ta < setup->network.tas.all.count; ta++) {
        tai_key tai = setup->network.tas.all.items[ta].key;
        size_t mme = 0;
        while (mme < setup->mme_count && !mme_serves_tai(&setup->mmes[mme], tai))
            mme++;
        if (mme == setup->mme_count && !unserved++)
            example = tai;
    }
    if (unserved)
        import_note(&reading->import, &(struct cell_place){.file = reading->path}, 0,
                    "no %s serves %zu of the tracking areas, such as %s", mme_noun(key_radio(example)), unserved,
                    key_text(example).text);
}

bool section_mme_areas(struct profile_reading *reading, const struct field *mmes)
{
    struct setup *setup = reading->setup;
    for (size_t i = 0; i < setup->mme_count; i++) {
        struct mme_areas *areas = &reading->import.mme_areas[i];
        if (i < field_count(mmes) && !read_tacs(reading, FIELD(ITEM(mmes, i), "tacs"), setup->mmes[i].radio, areas))
            return false;
        setup->mmes[i].tais = sorted_once(areas, &setup->arena);
    }
    if (reading->own_network)
        tell_of_unserved_areas(reading);
    return true;
}

bool section_mme_indications(struct profile_reading *reading, const struct field *mmes)
{
    struct setup *setup = reading->setup;
    for (size_t i = 0; i < setup->mme_count; i++)
        if (!setup_read_indication(setup, &setup->mmes[i], FIELD(ITEM(mmes, i), "indication")))
            return false;
    return true;
}
