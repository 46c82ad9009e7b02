/* What TS 29.168 says each message holds, and our names for its parts. Lists of names end in NULL. */
#pragma once

#include "sbcap/message.h"

/* By enum sbcap_type: "unknown", "write-replace-warning-request", "write-replace-warning-response",
 * "stop-warning-request", "stop-warning-response", "error-indication", "write-replace-warning-indication",
 * "stop-warning-indication", "pws-restart-indication", "pws-failure-indication". */
extern const char *const sbcap_type_names[];
extern const char *const sbcap_criticality_names[];
extern const char *const area_form_names[]; /* "cells", "tais", "eais" */

/* NULL for a number that the standard does not have. */
const char *sbcap_ie_name(unsigned id);
const char *sbcap_cause_name(unsigned cause);

/* "list-of-tais (IE 14)", or "IE 999". Returned by value, so that `sbcap_ie_label(id).text` can be an argument. */
struct ie_label {
    char text[64];
};
struct ie_label sbcap_ie_label(unsigned id);

/* The radio whose family the IE is of; or RADIOS, if both use it. */
enum radio sbcap_ie_radio(unsigned id);

/* The LTE IE that has the role of that name, such as "warning-area"; or 0. */
enum sbcap_ie sbcap_role_named(const char *name);

struct sbcap_ie_rule {
    enum sbcap_ie id;
    enum sbcap_criticality criticality;
    bool mandatory;
    bool extension; /* it belongs in the extension container */
};

struct sbcap_message_rule {
    enum sbcap_kind kind;
    uint8_t procedure;
    enum sbcap_criticality criticality;
    const struct sbcap_ie_rule *ies; /* in wire order */
    size_t count;
    const char *clause; /* that lists them, as "TS 29.168 4.3.4.2.1" */
};

/* NULL for SBCAP_UNKNOWN. */
const struct sbcap_message_rule *sbcap_message_rule(enum sbcap_type type);

/* SBCAP_UNKNOWN if the standard has no such message. */
enum sbcap_type sbcap_type_of(enum sbcap_kind kind, unsigned procedure);

/* NULL if that message does not have the IE. */
const struct sbcap_ie_rule *sbcap_ie_rule(enum sbcap_type type, unsigned id);

/* The same for an IE that arrived in that container: NULL too if it belongs in the other. */
const struct sbcap_ie_rule *sbcap_field_rule(enum sbcap_type type, unsigned id, bool extension);

/* As the readers of util/field.h. Each takes a name or a number. */
bool field_ie(const struct field *field, uint16_t *out);
bool field_cause(const struct field *field, uint8_t *out);
