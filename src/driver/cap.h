/* An action as a CAP 1.2 message, in the profile that a CBC file's `cap` describes. */
#pragma once

#include "cbe/capabilities.h"

struct cap_profile {
    const char *sender;
    enum { REFER_FULLY, REFER_BY_IDENTIFIER, REFER_BY_SAME_IDENTIFIER } references;
    enum { CAP_CELLS, CAP_TAIS, CAP_POLYGON, CAP_CIRCLE, CAP_NO_AREA, CAP_TACS } area;
    const char *text_element, *geocode;
    bool expires, cancel_infos;
    json_t *event, *event_codes, *parameters, *words; /* borrowed from the file; or NULL for the usual ones */
};

/* Also sets the capabilities' `counts_by_expiry`. */
bool cap_read(const struct field *field, struct capabilities *capabilities, struct cap_profile *profile);

void cap_write(const struct cap_profile *profile, json_t *action, struct buf *out);
