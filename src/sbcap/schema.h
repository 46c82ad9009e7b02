/* Ties the types of asn1/ to the IEs, and to the members of struct sbcap_message. For this folder alone. */
#pragma once

#include <stddef.h>

#include "aper/type.h"
#include "sbcap/tables.h"

enum kept_as {
    KEPT_NOT, /* a flag */
    KEPT_AS_NUMBER,
    KEPT_AS_OCTETS,
    KEPT_AS_KEY,
    KEPT_AS_KEYS,
    KEPT_AS_AREA,
    KEPT_AS_REPORT,
    KEPT_AS_DIAGNOSTICS,
};

struct ie_binding {
    struct asn_TYPE_descriptor_s *descriptor;
    enum kept_as kept_as;
    size_t offset, size; /* of the member */
};

extern const struct ie_binding ie_bindings[IE_LIMIT];

/* Where a message of that radio keeps the IE's value. */
static inline size_t member_offset(unsigned id, enum radio radio)
{
    bool other = ie_bindings[id].kept_as >= KEPT_AS_KEY && sbcap_ie_radio(id) == !radio;
    return ie_bindings[id].offset +
           (other ? offsetof(struct sbcap_message, other_places) - offsetof(struct sbcap_message, places) : 0);
}

struct schema {
    const struct aper_type *pdu, *body, *error_body;
    const struct aper_type *ies[IE_LIMIT]; /* NULL for an id that the standard lacks */
};

extern const struct schema *const schema;

/* The positions of members in asn1/. A Head and a Field have the same three. A report has one for each area form. */
enum { FIELD_ID, FIELD_CRITICALITY, FIELD_VALUE };
enum { BODY_IES, BODY_EXTENSIONS, BODY_MEMBERS };
enum { GROUP_AREA, GROUP_CELLS, GROUP_REST };
enum { DIAGNOSTICS_PROCEDURE, DIAGNOSTICS_TRIGGER, DIAGNOSTICS_CRITICALITY, DIAGNOSTICS_IES, DIAGNOSTICS_REST };
enum { REPORT_REST = AREA_EAIS + 1 };
enum { NODE_PLMN, NODE_ID, NODE_REST };
enum { NODE_GNB, NODE_NG_ENB };
enum { NR_AREA_ECGIS, NR_AREA_CELLS, NR_AREA_TAI, NR_AREA_EAIS, NR_AREA_FORMS };

/* And of leaves in a row. */
enum { DIAGNOSIS_CRITICALITY, DIAGNOSIS_ID, DIAGNOSIS_MISSING };
enum { REPORTED_BROADCASTS = 2 };

/* As rows, an EAI has one leaf; a cell or a TAI its PLMN and number; an eNB its PLMN, kind and id. */
enum { EAI_LEAVES = 1, PLACE_LEAVES, ENB_LEAVES };

/* Of a cell or a TAI, or of a row that starts with one. */
static inline enum radio radio_of_place(const struct aper_type *type)
{
    while (type->members[0]->kind == APER_SEQUENCE)
        type = type->members[0];
    uint64_t largest = type->members[1]->range.upper;
    return largest == LARGEST_CELL || largest == LARGEST_TAC ? RADIO_LTE : RADIO_NR;
}

/* Rows pass between the engine and a message this many at a time, which stay in the processor's cache. */
enum { ROWS_AT_ONCE = 128 };

static inline size_t next_batch(size_t left)
{
    return left < ROWS_AT_ONCE ? left : ROWS_AT_ONCE;
}

static inline const struct aper_type *body_type(enum sbcap_type type)
{
    return type == SBCAP_ERROR_INDICATION ? schema->error_body : schema->body;
}
