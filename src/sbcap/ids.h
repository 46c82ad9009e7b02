/* PLMNs, and the cells, tracking areas and nodes of both radios, as plain numbers that sort and hash, and how they are
 * written. In this program's names an "enb" is a node of either radio: an eNB or a gNB. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "util/field.h"

/* The three octets in S1AP's digit order, the first one highest: 001-01 is 0x00f110, and 310-410 is 0x134001. */
typedef uint32_t plmn_key;

enum radio { RADIO_LTE, RADIO_NR, RADIOS };
extern const char *const radio_names[]; /* "lte", "nr" */

/* LTE's keys, which journals hold, are a PLMN above 32 bits: a cell identity, a TAC, or an eNB's kind and id. NR's are
 * a PLMN above 36 bits, under a tag that is never 0: NR_PLACE, or a gNB's kind. So LTE's sort first. */
typedef uint64_t cell_key;
typedef uint64_t tai_key;
typedef uint64_t enb_key;

enum { CELL_BITS = 28, LARGEST_CELL = (1 << CELL_BITS) - 1, LARGEST_TAC = 0xffff, LARGEST_EAI = 0xffffff };
enum { NR_CELL_BITS = 36, LARGEST_NR_TAC = 0xffffff, LEAST_GNB_BITS = 22, MOST_GNB_BITS = 32 };
enum { KEY_TAG_SHIFT = 60, NR_PLACE = 1 };

/* An eNB's are in the order of the CHOICE. A gNB's kind is the length of its id, which is part of the id. */
enum enb_kind {
    ENB_MACRO,
    ENB_HOME,
    ENB_SHORT,
    ENB_LONG,
    ENB_KINDS,
    GNB_SHORTEST = ENB_KINDS,
    GNB_USUAL = GNB_SHORTEST + 24 - LEAST_GNB_BITS, /* where nothing gives a length */
    GNB_LONGEST = GNB_SHORTEST + MOST_GNB_BITS - LEAST_GNB_BITS,
};

/* Of eNBs alone. */
extern const char *const enb_kind_names[];

/* Where the three digits of a long MNC stand on the wire. */
enum mnc_order { MNC_ORDER_S1AP, MNC_ORDER_NAS };

/* A cell or a TAI. */
static inline uint64_t make_place(enum radio radio, plmn_key plmn, uint64_t number)
{
    return radio == RADIO_NR ? (uint64_t)NR_PLACE << KEY_TAG_SHIFT | (uint64_t)plmn << NR_CELL_BITS | number
                             : (uint64_t)plmn << 32 | number;
}

/* LTE's. */
static inline cell_key make_cell(plmn_key plmn, uint32_t identity)
{
    return make_place(RADIO_LTE, plmn, identity);
}

static inline tai_key make_tai(plmn_key plmn, uint32_t tac)
{
    return make_place(RADIO_LTE, plmn, tac);
}

static inline enb_key make_enb(plmn_key plmn, enum enb_kind kind, uint32_t id)
{
    return kind >= GNB_SHORTEST ? (uint64_t)kind << KEY_TAG_SHIFT | (uint64_t)plmn << NR_CELL_BITS | id
                                : (uint64_t)plmn << 32 | (uint32_t)kind << CELL_BITS | id;
}

/* Each of these three is of a cell, a TAI or a node. */
static inline enum radio key_radio(uint64_t key)
{
    return key >> KEY_TAG_SHIFT ? RADIO_NR : RADIO_LTE;
}

static inline plmn_key key_plmn(uint64_t key)
{
    return (plmn_key)(key >> (key_radio(key) == RADIO_NR ? NR_CELL_BITS : 32)) & 0xffffff;
}

/* The cell identity, the TAC or the node's id. */
static inline uint64_t key_number(uint64_t key)
{
    return key & (key_radio(key) == RADIO_NR ? (UINT64_C(1) << NR_CELL_BITS) - 1 : LARGEST_CELL);
}

/* The cell or the TAI of that number, on the key's radio and in its PLMN. */
static inline uint64_t place_beside(uint64_t key, uint64_t number)
{
    return make_place(key_radio(key), key_plmn(key), number);
}

uint64_t key_in_plmn(uint64_t key, plmn_key plmn);

static inline enum enb_kind enb_kind_of(enb_key enb)
{
    return (enum enb_kind)(key_radio(enb) == RADIO_NR ? enb >> KEY_TAG_SHIFT : enb >> CELL_BITS & 3);
}

static inline enum enb_kind gnb_kind(unsigned bits)
{
    return (enum enb_kind)(GNB_SHORTEST + bits - LEAST_GNB_BITS);
}

/* The width of that kind's id, and of what it leaves of a cell's identity. */
unsigned enb_kind_bits(enum enb_kind kind);
unsigned enb_local_bits(enum enb_kind kind);

/* "macro" and so on, or for a gNB "22-bit" and so on. */
const char *enb_kind_name(enum enb_kind kind);

/* The node of that kind whose id is the leading bits of the cell's identity. */
enb_key enb_of_cell(cell_key cell, enum enb_kind kind);

/* A name gives no kind, so it is read as this key: that of the macro eNB, or the longest gNB, with the same id. */
enb_key enb_as_named(enb_key enb);

/* "eNB" or "gNB"; "MME" or "IWF". */
const char *node_noun(enum radio radio);
const char *mme_noun(enum radio radio);

/* Between our digit order and the wire's. A two-digit MNC is the same in both. */
plmn_key plmn_to_wire(plmn_key plmn, enum mnc_order order);
plmn_key plmn_from_wire(plmn_key octets, enum mnc_order order);

/* Returned by value, so that `key_text(cell).text` can be an argument. */
struct id_text {
    char text[32];
};

/* "001-01". A nibble that is no digit shows, and is read back, as a hex letter. */
struct id_text plmn_text(plmn_key plmn);
bool plmn_parse(const char *text, plmn_key *plmn);

#define NR_PREFIX "nr:"

/* "001-01-257", or on NR "nr:001-01-257", for a cell, a TAI or a node (whose kind it leaves out). */
struct id_text key_text(uint64_t key);

enum key_kind { KEY_CELL, KEY_TAI, KEY_ENB };

uint64_t largest_number(enum key_kind kind, enum radio radio);

/* What a name takes where it gives none. */
struct key_defaults {
    plmn_key plmn;
    enum radio radio;
};

static inline struct key_defaults defaults_of(uint64_t key)
{
    return (struct key_defaults){key_plmn(key), key_radio(key)};
}

/* "MCC-MNC-N" or a bare N, which may be hex; with "nr:" or "lte:" before it, or not. */
bool key_parse(const char *text, struct key_defaults defaults, enum key_kind kind, uint64_t *key);

/* As the readers of util/field.h. */
bool field_plmn(const struct field *field, plmn_key *out);
bool field_radio(const struct field *field, enum radio *out);
bool field_key(const struct field *field, struct key_defaults defaults, enum key_kind kind, uint64_t *out);

/* Cells, TAIs, eNBs or EAIs. */
struct key_list {
    const uint64_t *keys;
    size_t count;
};

/* For qsort and bsearch. */
int key_compare(const void *a, const void *b);

/* `list` is sorted. */
bool key_list_has(struct key_list list, uint64_t key);
