#include "sbcap/ids.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "util/text.h"

enum { FILLER = 0xf, DIGITS = 6 };

const char *const radio_names[] = {"lte", "nr", NULL};
const char *const enb_kind_names[] = {"macro", "home", "short", "long", NULL};

uint64_t key_in_plmn(uint64_t key, plmn_key plmn)
{
    return key ^ (uint64_t)(key_plmn(key) ^ plmn) << (key_radio(key) == RADIO_NR ? NR_CELL_BITS : 32);
}

unsigned enb_kind_bits(enum enb_kind kind)
{
    static const uint8_t bits[ENB_KINDS] = {20, 28, 18, 21};
    return kind < ENB_KINDS ? bits[kind] : LEAST_GNB_BITS + kind - GNB_SHORTEST;
}

unsigned enb_local_bits(enum enb_kind kind)
{
    return (kind < ENB_KINDS ? CELL_BITS : NR_CELL_BITS) - enb_kind_bits(kind);
}

const char *enb_kind_name(enum enb_kind kind)
{
    static const char *const lengths[] = {"22-bit", "23-bit", "24-bit", "25-bit", "26-bit", "27-bit",
                                          "28-bit", "29-bit", "30-bit", "31-bit", "32-bit"};
    return kind < ENB_KINDS ? enb_kind_names[kind] : lengths[kind - GNB_SHORTEST];
}

enb_key enb_of_cell(cell_key cell, enum enb_kind kind)
{
    return make_enb(key_plmn(cell), kind, (uint32_t)(key_number(cell) >> enb_local_bits(kind)));
}

enb_key enb_as_named(enb_key enb)
{
    return make_enb(key_plmn(enb), key_radio(enb) == RADIO_NR ? GNB_LONGEST : ENB_MACRO, (uint32_t)key_number(enb));
}

const char *node_noun(enum radio radio)
{
    return radio == RADIO_NR ? "gNB" : "eNB";
}

const char *mme_noun(enum radio radio)
{
    return radio == RADIO_NR ? "IWF" : "MME";
}

/* Digits are packed two to an octet, low nibble first. */
static unsigned shift_of(int digit)
{
    return 16 - digit / 2 * 8 + digit % 2 * 4;
}

static unsigned digit_at(plmn_key plmn, int digit)
{
    return plmn >> shift_of(digit) & 0xf;
}

/* Turns the three MNC digits round by `places`. */
static plmn_key rotate_mnc(plmn_key plmn, int places)
{
    plmn_key rotated = plmn & 0xff0f00;
    for (int i = 0; i < 3; i++) {
        if (digit_at(plmn, 3 + i) == FILLER)
            return plmn;
        rotated |= digit_at(plmn, 3 + i) << shift_of(3 + (i + places) % 3);
    }
    return rotated;
}

plmn_key plmn_to_wire(plmn_key plmn, enum mnc_order order)
{
    return order == MNC_ORDER_NAS ? rotate_mnc(plmn, 1) : plmn;
}

plmn_key plmn_from_wire(plmn_key octets, enum mnc_order order)
{
    return order == MNC_ORDER_NAS ? rotate_mnc(octets, 2) : octets;
}

struct id_text plmn_text(plmn_key plmn)
{
    struct id_text out = {""};
    char *at = out.text;
    for (int i = 0; i < DIGITS; i++) {
        if (i == 3)
            *at++ = '-';
        if (i != 3 || digit_at(plmn, i) != FILLER)
            *at++ = "0123456789abcdef"[digit_at(plmn, i)];
    }
    return out;
}

static bool parse_plmn(const char *text, size_t len, plmn_key *plmn)
{
    if ((len != 6 && len != 7) || text[3] != '-')
        return false;
    plmn_key parsed = 0;
    for (int i = 0; i < DIGITS; i++) {
        int digit = i == 3 && len == 6 ? FILLER : text_hex_digit(text[i < 3 ? (size_t)i : len - DIGITS + i]);
        if (digit < 0)
            return false;
        parsed |= (plmn_key)digit << shift_of(i);
    }
    *plmn = parsed;
    return true;
}

bool plmn_parse(const char *text, plmn_key *plmn)
{
    return parse_plmn(text, strlen(text), plmn);
}

struct id_text key_text(uint64_t key)
{
    /* A list may have tens of thousands, and snprintf would take most of the time. */
    struct id_text out;
    char digits[24] = "", *first = digits + sizeof digits - 1;
    for (uint64_t rest = key_number(key); rest || !*first; rest /= 10)
        *--first = (char)('0' + rest % 10);
    *--first = '-';
    stpcpy(stpcpy(stpcpy(out.text, key_radio(key) == RADIO_NR ? NR_PREFIX : ""), plmn_text(key_plmn(key)).text), first);
    return out;
}

uint64_t largest_number(enum key_kind kind, enum radio radio)
{
    static const uint64_t largest[][RADIOS] = {[KEY_CELL] = {LARGEST_CELL, (UINT64_C(1) << NR_CELL_BITS) - 1},
                                               [KEY_TAI] = {LARGEST_TAC, LARGEST_NR_TAC},
                                               [KEY_ENB] = {LARGEST_CELL, UINT32_MAX}};
    return largest[kind][radio];
}

/* Passes over the radio at the start of a name, if it has one. */
static enum radio take_radio(const char **text, enum radio usual)
{
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        size_t len = strlen(radio_names[radio]);
        if (!strncasecmp(*text, radio_names[radio], len) && (*text)[len] == ':') {
            *text += len + 1;
            return radio;
        }
    }
    return usual;
}

static bool make_named(struct key_defaults where, enum key_kind kind, uint64_t number, uint64_t *key)
{
    if (number > largest_number(kind, where.radio))
        return false;
    uint64_t place = make_place(where.radio, where.plmn, number);
    *key = kind == KEY_ENB ? enb_as_named(place) : place;
    return true;
}

bool key_parse(const char *text, struct key_defaults defaults, enum key_kind kind, uint64_t *key)
{
    defaults.radio = take_radio(&text, defaults.radio);
    const char *dash = strrchr(text, '-');
    uint64_t number;
    return (!dash || parse_plmn(text, (size_t)(dash - text), &defaults.plmn)) &&
           text_to_number(dash ? dash + 1 : text, &number) && make_named(defaults, kind, number, key);
}

bool field_plmn(const struct field *field, plmn_key *out)
{
    if (!field->value || (json_is_string(field->value) && plmn_parse(json_string_value(field->value), out)))
        return true;
    return field_expected(field, "a PLMN as MCC-MNC, with three digits and then two or three, such as 001-01");
}

bool field_radio(const struct field *field, enum radio *out)
{
    int radio = (int)*out;
    bool good = field_choice(field, radio_names, &radio);
    *out = radio;
    return good;
}

bool field_key(const struct field *field, struct key_defaults defaults, enum key_kind kind, uint64_t *out)
{
    static const char *const nouns[][RADIOS] = {[KEY_CELL] = {"a cell", "an NR cell"},
                                                [KEY_TAI] = {"a tracking area", "a 5GS tracking area"},
                                                [KEY_ENB] = {"an eNB", "a gNB"}};
    const char *text = json_string_value(field->value);
    if (!field->value || (text ? key_parse(text, defaults, kind, out)
                               : json_is_integer(field->value) &&
                                     make_named(defaults, kind, (uint64_t)json_integer_value(field->value), out)))
        return true;
    enum radio radio = text ? take_radio(&text, defaults.radio) : defaults.radio;
    return field_expected(field, "%s: a number from 0 to %" PRIu64 ", alone or as MCC-MNC-N", nouns[kind][radio],
                          largest_number(kind, radio));
}

int key_compare(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

bool key_list_has(struct key_list list, uint64_t key)
{
    return list.count && bsearch(&key, list.keys, list.count, sizeof key, key_compare);
}
