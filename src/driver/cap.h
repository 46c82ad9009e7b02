/* An action as a CAP 1.2 message, in the profile that a CBC file's `cap` describes. */
#pragma once

#include "cbe/capabilities.h"

struct cap_profile {
    const char *sender;
    enum { REFER_FULLY, REFER_BY_IDENTIFIER, REFER_BY_SAME_IDENTIFIER, REFER_BY_IDENTIFIERS } references;
    enum { CAP_CELLS, CAP_TAIS, CAP_POLYGON, CAP_CIRCLE, CAP_NO_AREA, CAP_TACS, CAP_ECIS } area;
    const char *text_element, *geocode, *nr_geocode;
    int statuses[LEVELS]; /* of CAP's words, for each level */
    bool expires, cancel_infos;
    json_t *event, *event_codes, *parameters, *words; /* borrowed from the file; or NULL for the usual ones */
};

/* Also sets the capabilities' `counts_by_expiry`. */
bool cap_read(const struct field *field, struct capabilities *capabilities, struct cap_profile *profile);

/* The action must have its "cap_identifier". */
void cap_write(const struct cap_profile *profile, json_t *action, struct buf *out);

/* A new string: the identifier of the action's message; or, for a status, of the latest that the CBC took. */
json_t *cap_identifier(const struct cap_profile *profile, json_t *action);
