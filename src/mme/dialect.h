/* The ways in which an MME may depart from the standard, as real equipment and the test cases do. */
#pragma once

#include "sbcap/ids.h"

enum empty_list_place { EMPTY_LIST_EXTENSION, EMPTY_LIST_IE, EMPTY_LIST_OMIT };

/* A zeroed dialect is the default one. profiles/strict.yaml has the standard's. */
struct dialect {
    bool unknown_tais_with_error;
    bool update_replaces;   /* new_update_number: replace */
    bool retime;            /* same_serial: retime */
    bool stop_unknown_errs; /* stop_unknown: error */
    enum empty_list_place write_empty_list;
    bool empty_list_all; /* empty_list_scope: all */
    enum mnc_order mnc_order;
    bool any_ie_order;    /* ie_order: lenient */
    bool strict_ppid;     /* ppid: strict */
    uint32_t max_message; /* in octets; or 0 for any */
};

static inline bool dialect_is_too_large(const struct dialect *dialect, size_t octets)
{
    return dialect->max_message && octets > dialect->max_message;
}

/* Lays the keys that `field` gives over `dialect`. */
bool dialect_read(const struct field *field, struct dialect *dialect);

/* A new object with every key. */
json_t *dialect_to_json(const struct dialect *dialect);
