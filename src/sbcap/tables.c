#include "sbcap/tables.h"

#include <stdio.h>
#include <string.h>

#include "util/text.h"

const char *const sbcap_type_names[] = {
    "unknown",
    "write-replace-warning-request",
    "write-replace-warning-response",
    "stop-warning-request",
    "stop-warning-response",
    "error-indication",
    "write-replace-warning-indication",
    "stop-warning-indication",
    "pws-restart-indication",
    "pws-failure-indication",
    NULL,
};

static const char *const cause_names[] = {
    "message-accepted",
    "parameter-not-recognised",
    "parameter-value-invalid",
    "valid-message-not-identified",
    "tracking-area-not-valid",
    "unrecognised-message",
    "missing-mandatory-element",
    "mme-capacity-exceeded",
    "mme-memory-exceeded",
    "warning-broadcast-not-supported",
    "warning-broadcast-not-operational",
    "message-reference-already-used",
    "unspecified-error",
    "transfer-syntax-error",
    "semantic-error",
    "message-not-compatible-with-receiver-state",
    "abstract-syntax-error-reject",
    "abstract-syntax-error-ignore-and-notify",
    "abstract-syntax-error-falsely-constructed-message",
    NULL,
};

const char *const sbcap_criticality_names[] = {"reject", "ignore", "notify", NULL};
const char *const area_form_names[] = {"cells", "tais", "eais", NULL};

static const char *const ie_names[IE_LIMIT] = {
    [IE_CAUSE] = "cause",
    [IE_CRITICALITY_DIAGNOSTICS] = "criticality-diagnostics",
    [IE_DATA_CODING_SCHEME] = "data-coding-scheme",
    [IE_MESSAGE_IDENTIFIER] = "message-identifier",
    [IE_NUMBER_OF_BROADCASTS_REQUESTED] = "number-of-broadcasts-requested",
    [IE_REPETITION_PERIOD] = "repetition-period",
    [IE_SERIAL_NUMBER] = "serial-number",
    [IE_LIST_OF_TAIS] = "list-of-tais",
    [IE_WARNING_AREA_LIST] = "warning-area-list",
    [IE_WARNING_MESSAGE_CONTENT] = "warning-message-content",
    [IE_WARNING_SECURITY_INFORMATION] = "warning-security-information",
    [IE_WARNING_TYPE] = "warning-type",
    [IE_OMC_ID] = "omc-id",
    [IE_CONCURRENT_WARNING_MESSAGE_INDICATOR] = "concurrent-warning-message-indicator",
    [IE_EXTENDED_REPETITION_PERIOD] = "extended-repetition-period",
    [IE_UNKNOWN_TRACKING_AREA_LIST] = "unknown-tracking-area-list",
    [IE_BROADCAST_SCHEDULED_AREA_LIST] = "broadcast-scheduled-area-list",
    [IE_SEND_WRITE_REPLACE_WARNING_INDICATION] = "send-write-replace-warning-indication",
    [IE_BROADCAST_CANCELLED_AREA_LIST] = "broadcast-cancelled-area-list",
    [IE_SEND_STOP_WARNING_INDICATION] = "send-stop-warning-indication",
    [IE_STOP_ALL_INDICATOR] = "stop-all-indicator",
    [IE_GLOBAL_ENB_ID] = "global-enb-id",
    [IE_BROADCAST_EMPTY_AREA_LIST] = "broadcast-empty-area-list",
    [IE_RESTARTED_CELL_LIST] = "restarted-cell-list",
    [IE_LIST_OF_TAIS_RESTART] = "list-of-tais-restart",
    [IE_LIST_OF_EAIS_RESTART] = "list-of-eais-restart",
    [IE_FAILED_CELL_LIST] = "failed-cell-list",
    [IE_LIST_OF_5GS_TAIS] = "list-of-5gs-tais",
    [IE_WARNING_AREA_LIST_5GS] = "warning-area-list-5gs",
    [IE_GLOBAL_RAN_NODE_ID] = "global-ran-node-id",
    [IE_GLOBAL_GNB_ID] = "global-gnb-id",
    [IE_RAT_SELECTOR_5GS] = "rat-selector-5gs",
    [IE_UNKNOWN_5GS_TRACKING_AREA_LIST] = "unknown-5gs-tracking-area-list",
    [IE_BROADCAST_SCHEDULED_AREA_LIST_5GS] = "broadcast-scheduled-area-list-5gs",
    [IE_BROADCAST_CANCELLED_AREA_LIST_5GS] = "broadcast-cancelled-area-list-5gs",
    [IE_BROADCAST_EMPTY_AREA_LIST_5GS] = "broadcast-empty-area-list-5gs",
    [IE_RESTARTED_CELL_LIST_NR] = "restarted-cell-list-nr",
    [IE_FAILED_CELL_LIST_NR] = "failed-cell-list-nr",
    [IE_LIST_OF_5GS_TAI_FOR_RESTART] = "list-of-5gs-tai-for-restart",
    [IE_WARNING_AREA_COORDINATES] = "warning-area-coordinates",
    [IE_TEST_FLAG_5GS] = "test-flag-5gs",
};

#define MANDATORY(id)                                                                                                  \
    {                                                                                                                  \
        id, SBCAP_REJECT, true, false                                                                                  \
    }
#define OPTIONAL(id, criticality)                                                                                      \
    {                                                                                                                  \
        id, criticality, false, false                                                                                  \
    }
#define EXTENSION(id, criticality)                                                                                     \
    {                                                                                                                  \
        id, criticality, false, true                                                                                   \
    }

/* TS 29.168 4.3.4.2. Row order is wire order. */
static const struct sbcap_ie_rule write_request[] = {
    MANDATORY(IE_MESSAGE_IDENTIFIER),
    MANDATORY(IE_SERIAL_NUMBER),
    OPTIONAL(IE_LIST_OF_TAIS, SBCAP_REJECT),
    OPTIONAL(IE_WARNING_AREA_LIST, SBCAP_IGNORE),
    MANDATORY(IE_REPETITION_PERIOD),
    OPTIONAL(IE_EXTENDED_REPETITION_PERIOD, SBCAP_REJECT),
    MANDATORY(IE_NUMBER_OF_BROADCASTS_REQUESTED),
    OPTIONAL(IE_WARNING_TYPE, SBCAP_IGNORE),
    OPTIONAL(IE_WARNING_SECURITY_INFORMATION, SBCAP_IGNORE),
    OPTIONAL(IE_DATA_CODING_SCHEME, SBCAP_IGNORE),
    OPTIONAL(IE_WARNING_MESSAGE_CONTENT, SBCAP_IGNORE),
    OPTIONAL(IE_OMC_ID, SBCAP_IGNORE),
    OPTIONAL(IE_CONCURRENT_WARNING_MESSAGE_INDICATOR, SBCAP_REJECT),
    OPTIONAL(IE_SEND_WRITE_REPLACE_WARNING_INDICATION, SBCAP_IGNORE),
    OPTIONAL(IE_GLOBAL_ENB_ID, SBCAP_IGNORE),
    OPTIONAL(IE_WARNING_AREA_COORDINATES, SBCAP_IGNORE),
    EXTENSION(IE_LIST_OF_5GS_TAIS, SBCAP_IGNORE),
    EXTENSION(IE_WARNING_AREA_LIST_5GS, SBCAP_IGNORE),
    EXTENSION(IE_GLOBAL_RAN_NODE_ID, SBCAP_IGNORE),
    EXTENSION(IE_RAT_SELECTOR_5GS, SBCAP_IGNORE),
    EXTENSION(IE_TEST_FLAG_5GS, SBCAP_REJECT),
};

static const struct sbcap_ie_rule response[] = {
    MANDATORY(IE_MESSAGE_IDENTIFIER),
    MANDATORY(IE_SERIAL_NUMBER),
    MANDATORY(IE_CAUSE),
    OPTIONAL(IE_CRITICALITY_DIAGNOSTICS, SBCAP_IGNORE),
    OPTIONAL(IE_UNKNOWN_TRACKING_AREA_LIST, SBCAP_IGNORE),
    EXTENSION(IE_UNKNOWN_5GS_TRACKING_AREA_LIST, SBCAP_IGNORE),
};

static const struct sbcap_ie_rule stop_request[] = {
    MANDATORY(IE_MESSAGE_IDENTIFIER),
    MANDATORY(IE_SERIAL_NUMBER),
    OPTIONAL(IE_LIST_OF_TAIS, SBCAP_REJECT),
    OPTIONAL(IE_WARNING_AREA_LIST, SBCAP_IGNORE),
    OPTIONAL(IE_OMC_ID, SBCAP_IGNORE),
    OPTIONAL(IE_SEND_STOP_WARNING_INDICATION, SBCAP_IGNORE),
    OPTIONAL(IE_STOP_ALL_INDICATOR, SBCAP_REJECT),
    EXTENSION(IE_LIST_OF_5GS_TAIS, SBCAP_IGNORE),
    EXTENSION(IE_WARNING_AREA_LIST_5GS, SBCAP_IGNORE),
    EXTENSION(IE_RAT_SELECTOR_5GS, SBCAP_IGNORE),
};

static const struct sbcap_ie_rule error_indication[] = {
    OPTIONAL(IE_CAUSE, SBCAP_IGNORE),
    OPTIONAL(IE_CRITICALITY_DIAGNOSTICS, SBCAP_IGNORE),
};

static const struct sbcap_ie_rule write_indication[] = {
    MANDATORY(IE_MESSAGE_IDENTIFIER),
    MANDATORY(IE_SERIAL_NUMBER),
    OPTIONAL(IE_BROADCAST_SCHEDULED_AREA_LIST, SBCAP_REJECT),
    EXTENSION(IE_BROADCAST_SCHEDULED_AREA_LIST_5GS, SBCAP_IGNORE),
    EXTENSION(IE_BROADCAST_EMPTY_AREA_LIST, SBCAP_IGNORE),
    EXTENSION(IE_BROADCAST_EMPTY_AREA_LIST_5GS, SBCAP_IGNORE),
};

static const struct sbcap_ie_rule stop_indication[] = {
    MANDATORY(IE_MESSAGE_IDENTIFIER),
    MANDATORY(IE_SERIAL_NUMBER),
    OPTIONAL(IE_BROADCAST_CANCELLED_AREA_LIST, SBCAP_REJECT),
    OPTIONAL(IE_BROADCAST_EMPTY_AREA_LIST, SBCAP_IGNORE),
    EXTENSION(IE_BROADCAST_CANCELLED_AREA_LIST_5GS, SBCAP_IGNORE),
    EXTENSION(IE_BROADCAST_EMPTY_AREA_LIST_5GS, SBCAP_IGNORE),
};

static const struct sbcap_ie_rule restart_indication[] = {
    MANDATORY(IE_RESTARTED_CELL_LIST),
    MANDATORY(IE_GLOBAL_ENB_ID),
    MANDATORY(IE_LIST_OF_TAIS_RESTART),
    OPTIONAL(IE_LIST_OF_EAIS_RESTART, SBCAP_REJECT),
    EXTENSION(IE_RESTARTED_CELL_LIST_NR, SBCAP_IGNORE),
    EXTENSION(IE_LIST_OF_5GS_TAI_FOR_RESTART, SBCAP_IGNORE),
    EXTENSION(IE_GLOBAL_GNB_ID, SBCAP_IGNORE),
};

static const struct sbcap_ie_rule failure_indication[] = {
    MANDATORY(IE_FAILED_CELL_LIST),
    MANDATORY(IE_GLOBAL_ENB_ID),
    EXTENSION(IE_FAILED_CELL_LIST_NR, SBCAP_IGNORE),
    EXTENSION(IE_GLOBAL_GNB_ID, SBCAP_IGNORE),
};

#define ROWS(rules) rules, ARRAY_LEN(rules)

static const struct sbcap_message_rule messages[SBCAP_TYPES] = {
    [SBCAP_WRITE_REQUEST] = {SBCAP_INITIATING, 0, SBCAP_REJECT, ROWS(write_request), "TS 29.168 4.3.4.2.1"},
    [SBCAP_WRITE_RESPONSE] = {SBCAP_SUCCESSFUL, 0, SBCAP_REJECT, ROWS(response), "TS 29.168 4.3.4.2.2"},
    [SBCAP_STOP_REQUEST] = {SBCAP_INITIATING, 1, SBCAP_REJECT, ROWS(stop_request), "TS 29.168 4.3.4.2.3"},
    [SBCAP_STOP_RESPONSE] = {SBCAP_SUCCESSFUL, 1, SBCAP_REJECT, ROWS(response), "TS 29.168 4.3.4.2.4"},
    [SBCAP_ERROR_INDICATION] = {SBCAP_INITIATING, 2, SBCAP_IGNORE, ROWS(error_indication), "TS 29.168 4.3.4.2A.1"},
    [SBCAP_WRITE_INDICATION] = {SBCAP_INITIATING, 3, SBCAP_IGNORE, ROWS(write_indication), "TS 29.168 4.3.4.2.5"},
    [SBCAP_STOP_INDICATION] = {SBCAP_INITIATING, 4, SBCAP_IGNORE, ROWS(stop_indication), "TS 29.168 4.3.4.2.6"},
    [SBCAP_RESTART_INDICATION] = {SBCAP_INITIATING, 5, SBCAP_IGNORE, ROWS(restart_indication), "TS 29.168 4.3.4.2.7"},
    [SBCAP_FAILURE_INDICATION] = {SBCAP_INITIATING, 6, SBCAP_IGNORE, ROWS(failure_indication), "TS 29.168 4.3.4.2.8"},
};

const char *sbcap_ie_name(unsigned id)
{
    return id < IE_LIMIT ? ie_names[id] : NULL;
}

const char *sbcap_cause_name(unsigned cause)
{
    return cause < ARRAY_LEN(cause_names) ? cause_names[cause] : NULL;
}

struct ie_label sbcap_ie_label(unsigned id)
{
    struct ie_label label;
    if (sbcap_ie_name(id))
        snprintf(label.text, sizeof label.text, "%s (IE %u)", sbcap_ie_name(id), id);
    else
        snprintf(label.text, sizeof label.text, "IE %u", id);
    return label;
}

/* By LTE's IE. A request names its node by IE 36 in place of 37. */
static const struct {
    const char *name;
    enum sbcap_ie on_nr;
} roles[IE_LIMIT] = {
    [IE_LIST_OF_TAIS] = {"tracking-areas", IE_LIST_OF_5GS_TAIS},
    [IE_WARNING_AREA_LIST] = {"warning-area", IE_WARNING_AREA_LIST_5GS},
    [IE_GLOBAL_ENB_ID] = {"ran-node", IE_GLOBAL_GNB_ID},
    [IE_UNKNOWN_TRACKING_AREA_LIST] = {"unknown-tracking-areas", IE_UNKNOWN_5GS_TRACKING_AREA_LIST},
    [IE_BROADCAST_SCHEDULED_AREA_LIST] = {"scheduled-areas", IE_BROADCAST_SCHEDULED_AREA_LIST_5GS},
    [IE_BROADCAST_CANCELLED_AREA_LIST] = {"cancelled-areas", IE_BROADCAST_CANCELLED_AREA_LIST_5GS},
    [IE_BROADCAST_EMPTY_AREA_LIST] = {"empty-nodes", IE_BROADCAST_EMPTY_AREA_LIST_5GS},
    [IE_RESTARTED_CELL_LIST] = {"restarted-cells", IE_RESTARTED_CELL_LIST_NR},
    [IE_LIST_OF_TAIS_RESTART] = {"restarted-tracking-areas", IE_LIST_OF_5GS_TAI_FOR_RESTART},
    [IE_FAILED_CELL_LIST] = {"failed-cells", IE_FAILED_CELL_LIST_NR},
};

enum sbcap_ie sbcap_ie_on(enum radio radio, enum sbcap_type type, enum sbcap_ie ie)
{
    if (radio == RADIO_LTE || ie >= IE_LIMIT || !roles[ie].name)
        return ie;
    bool reports_node = type == SBCAP_RESTART_INDICATION || type == SBCAP_FAILURE_INDICATION;
    return ie == IE_GLOBAL_ENB_ID && !reports_node ? IE_GLOBAL_RAN_NODE_ID : roles[ie].on_nr;
}

enum radio sbcap_ie_radio(unsigned id)
{
    if ((id >= IE_LIST_OF_5GS_TAIS && id <= IE_LIST_OF_5GS_TAI_FOR_RESTART) || id == IE_TEST_FLAG_5GS)
        return RADIO_NR;
    return id < IE_LIMIT && roles[id].name ? RADIO_LTE : RADIOS;
}

enum sbcap_ie sbcap_role_named(const char *name)
{
    for (unsigned id = 0; id < IE_LIMIT; id++)
        if (roles[id].name && !strcmp(name, roles[id].name))
            return id;
    return 0;
}

const struct sbcap_message_rule *sbcap_message_rule(enum sbcap_type type)
{
    return type == SBCAP_UNKNOWN ? NULL : &messages[type];
}

enum sbcap_type sbcap_type_of(enum sbcap_kind kind, unsigned procedure)
{
    for (enum sbcap_type type = SBCAP_WRITE_REQUEST; type < SBCAP_TYPES; type++) {
        if (messages[type].kind == kind && messages[type].procedure == procedure)
            return type;
    }
    return SBCAP_UNKNOWN;
}

const struct sbcap_ie_rule *sbcap_ie_rule(enum sbcap_type type, unsigned id)
{
    for (size_t i = 0; i < messages[type].count; i++) {
        if (messages[type].ies[i].id == id)
            return &messages[type].ies[i];
    }
    return NULL;
}

const struct sbcap_ie_rule *sbcap_field_rule(enum sbcap_type type, unsigned id, bool extension)
{
    const struct sbcap_ie_rule *rule = sbcap_ie_rule(type, id);
    bool before_release_17 = type == SBCAP_WRITE_INDICATION && id == IE_BROADCAST_EMPTY_AREA_LIST;
    return rule && (rule->extension == extension || before_release_17) ? rule : NULL;
}

static bool is_name(const struct field *field)
{
    uint64_t number;
    return json_is_string(field->value) && !text_to_number(json_string_value(field->value), &number);
}

bool field_ie(const struct field *field, uint16_t *out)
{
    uint32_t id = 0;
    if (is_name(field)) {
        const char *names[IE_LIMIT] = {0};
        uint16_t ids[IE_LIMIT] = {0};
        size_t count = 0;
        for (unsigned i = 0; i < IE_LIMIT; i++) {
            if (ie_names[i]) {
                ids[count] = i;
                names[count++] = ie_names[i];
            }
        }
        int index = text_index(json_string_value(field->value), names);
        if (index < 0)
            return field_unknown(field, "IE", names);
        id = ids[index];
    } else if (!field_number(field, 0, UINT16_MAX, &id)) {
        return false;
    }
    if (field->value)
        *out = id;
    return true;
}

bool field_cause(const struct field *field, uint8_t *out)
{
    uint32_t cause = 0;
    if (is_name(field)) {
        int index = text_index(json_string_value(field->value), cause_names);
        if (index < 0)
            return field_unknown(field, "cause", cause_names);
        cause = index;
    } else if (!field_number(field, 0, UINT8_MAX, &cause)) {
        return false;
    }
    if (field->value)
        *out = cause;
    return true;
}
