/* An SBc-AP message (TS 29.168) as plain values. Every pointer in one is borrowed. */
#pragma once

#include "sbcap/ids.h"
#include "util/buf.h"

enum { SBCAP_PORT = 29168, SBCAP_PPID = 24 };

/* Seconds. Repetition Period can be encoded as one more, which no CBC may send (4.4.5). */
enum { SBCAP_LONGEST_PERIOD = 4095 };

/* The most that one list can hold. */
enum {
    SBCAP_MAX_CELLS = 65535,
    SBCAP_MAX_EMPTY_ENBS = 256,
    SBCAP_MAX_RESTART_CELLS = 256,
    SBCAP_MAX_RESTART_EAIS = 256,
    SBCAP_MAX_DIAGNOSED_IES = 256,
    SBCAP_MAX_NR_CELLS = 16384, /* in a request or a restart */
    SBCAP_MAX_NR_TAIS = 2048,   /* as the ASN.1 has it; the tables of 4.3.4.2 say 65535 */
    SBCAP_MAX_EMPTY_GNBS = 65535,
};

enum sbcap_type {
    SBCAP_UNKNOWN, /* undecodable, or a procedure or outcome that the standard lacks */
    SBCAP_WRITE_REQUEST,
    SBCAP_WRITE_RESPONSE,
    SBCAP_STOP_REQUEST,
    SBCAP_STOP_RESPONSE,
    SBCAP_ERROR_INDICATION,
    SBCAP_WRITE_INDICATION,
    SBCAP_STOP_INDICATION,
    SBCAP_RESTART_INDICATION,
    SBCAP_FAILURE_INDICATION,
    SBCAP_TYPES,
};

enum sbcap_kind { SBCAP_INITIATING, SBCAP_SUCCESSFUL, SBCAP_UNSUCCESSFUL, SBCAP_OUTCOME /* a trigger only */ };
enum sbcap_criticality { SBCAP_REJECT, SBCAP_IGNORE, SBCAP_NOTIFY };

enum sbcap_ie {
    IE_CAUSE = 1,
    IE_CRITICALITY_DIAGNOSTICS = 2,
    IE_DATA_CODING_SCHEME = 3,
    IE_MESSAGE_IDENTIFIER = 5,
    IE_NUMBER_OF_BROADCASTS_REQUESTED = 7,
    IE_REPETITION_PERIOD = 10,
    IE_SERIAL_NUMBER = 11,
    IE_LIST_OF_TAIS = 14,
    IE_WARNING_AREA_LIST = 15,
    IE_WARNING_MESSAGE_CONTENT = 16,
    IE_WARNING_SECURITY_INFORMATION = 17,
    IE_WARNING_TYPE = 18,
    IE_OMC_ID = 19,
    IE_CONCURRENT_WARNING_MESSAGE_INDICATOR = 20,
    IE_EXTENDED_REPETITION_PERIOD = 21,
    IE_UNKNOWN_TRACKING_AREA_LIST = 22,
    IE_BROADCAST_SCHEDULED_AREA_LIST = 23,
    IE_SEND_WRITE_REPLACE_WARNING_INDICATION = 24,
    IE_BROADCAST_CANCELLED_AREA_LIST = 25,
    IE_SEND_STOP_WARNING_INDICATION = 26,
    IE_STOP_ALL_INDICATOR = 27,
    IE_GLOBAL_ENB_ID = 28,
    IE_BROADCAST_EMPTY_AREA_LIST = 29,
    IE_RESTARTED_CELL_LIST = 30,
    IE_LIST_OF_TAIS_RESTART = 31,
    IE_LIST_OF_EAIS_RESTART = 32,
    IE_FAILED_CELL_LIST = 33,
    IE_LIST_OF_5GS_TAIS = 34,
    IE_WARNING_AREA_LIST_5GS = 35,
    IE_GLOBAL_RAN_NODE_ID = 36,
    IE_GLOBAL_GNB_ID = 37,
    IE_RAT_SELECTOR_5GS = 38,
    IE_UNKNOWN_5GS_TRACKING_AREA_LIST = 39,
    IE_BROADCAST_SCHEDULED_AREA_LIST_5GS = 40,
    IE_BROADCAST_CANCELLED_AREA_LIST_5GS = 41,
    IE_BROADCAST_EMPTY_AREA_LIST_5GS = 42,
    IE_RESTARTED_CELL_LIST_NR = 43,
    IE_FAILED_CELL_LIST_NR = 44,
    IE_LIST_OF_5GS_TAI_FOR_RESTART = 45,
    IE_WARNING_AREA_COORDINATES = 46,
    IE_TEST_FLAG_5GS = 47,
    IE_LIMIT,
};

#define IE_BIT(ie) (UINT64_C(1) << (ie))

enum sbcap_cause {
    CAUSE_MESSAGE_ACCEPTED,
    CAUSE_PARAMETER_NOT_RECOGNISED,
    CAUSE_PARAMETER_VALUE_INVALID,
    CAUSE_VALID_MESSAGE_NOT_IDENTIFIED,
    CAUSE_TRACKING_AREA_NOT_VALID,
    CAUSE_UNRECOGNISED_MESSAGE,
    CAUSE_MISSING_MANDATORY_ELEMENT,
    CAUSE_MME_CAPACITY_EXCEEDED,
    CAUSE_MME_MEMORY_EXCEEDED,
    CAUSE_WARNING_BROADCAST_NOT_SUPPORTED,
    CAUSE_WARNING_BROADCAST_NOT_OPERATIONAL,
    CAUSE_MESSAGE_REFERENCE_ALREADY_USED,
    CAUSE_UNSPECIFIED_ERROR,
    CAUSE_TRANSFER_SYNTAX_ERROR,
    CAUSE_SEMANTIC_ERROR,
    CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE,
    CAUSE_ABSTRACT_SYNTAX_ERROR_REJECT,
    CAUSE_ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY,
    CAUSE_ABSTRACT_SYNTAX_ERROR_FALSELY_CONSTRUCTED_MESSAGE,
};

/* One IE as it stands in its container, with its value still encoded. */
struct sbcap_field {
    uint16_t id;
    enum sbcap_criticality criticality;
    struct span value;
};

struct sbcap_fields {
    struct sbcap_field *items;
    size_t count;
};

/* A PDU opened as far as its containers. */
struct sbcap_envelope {
    enum sbcap_kind kind;
    uint8_t procedure;
    enum sbcap_criticality criticality;
    struct sbcap_fields ies, extensions;
};

enum area_form { AREA_CELLS, AREA_TAIS, AREA_EAIS };

/* At an IWF, the cells may be E-UTRA ones, and there is just one TAI. */
struct sbcap_area {
    enum area_form form;
    struct key_list list;
};

/* One cell of a Broadcast Scheduled or Cancelled Area List. To encode, rows of one form and area stand together. */
struct sbcap_reported_cell {
    cell_key cell;
    uint64_t area; /* the TAI or EAI that it is listed under */
    enum area_form form;
    uint16_t broadcasts; /* in a cancelled list */
};

struct sbcap_report {
    const struct sbcap_reported_cell *rows;
    size_t count;
};

struct sbcap_diagnosed_ie {
    uint16_t id;
    enum sbcap_criticality criticality;
    bool missing; /* or else not understood */
};

struct sbcap_diagnostics {
    bool has_procedure, has_trigger, has_criticality;
    uint8_t procedure;
    enum sbcap_kind trigger;
    enum sbcap_criticality criticality;
    const struct sbcap_diagnosed_ie *ies;
    size_t count;
};

/* The IEs that name places come in two families, one for each radio. These are the values of one family. */
#define SBCAP_PLACES                                                                                                   \
    struct key_list tais;         /* IE 14 or 31; 34 or 45 */                                                          \
    struct key_list unknown_tais; /* 22; 39 */                                                                         \
    struct key_list cells;        /* 30 or 33; 43 or 44 */                                                             \
    struct key_list empty_enbs;   /* 29; 42 */                                                                         \
    struct sbcap_area area;       /* 15; 35 */                                                                         \
    struct sbcap_report report;   /* 23 or 25; 40 or 41 */                                                             \
    enb_key enb;                  /* 28; 36 or 37. In IE 36 or 42 an eNB's key is an ng-eNB's */                       \
    struct sbcap_fields nested;   /* from extension containers inside values, all unknown: a few of each criticality */

struct sbcap_places {
    SBCAP_PLACES
};

struct sbcap_message {
    enum sbcap_type type;

    /* IE_BIT of each IE of this type of message that is there and has been understood. A flag has no other value. */
    uint64_t present;
    enum radio radio; /* whose family of IEs counts */

    uint16_t message_identifier, serial_number;
    uint16_t repetition_period, broadcasts_requested, warning_type;
    uint32_t extended_repetition_period;
    uint8_t cause, data_coding_scheme;
    struct span content, security_information, omc_id, coordinates;
    union {
        struct {
            SBCAP_PLACES
        };
        struct sbcap_places places;
    };
    struct sbcap_places other_places; /* the other family's: a CBC's mistake, or the dummies of an IWF */
    struct key_list eais;             /* IE 32 */
    struct sbcap_diagnostics diagnostics;

    /* Write-Replace Warning Indication: IE 29 stands among the ordinary IEs, as before Release 17. */
    bool empty_list_as_ie;

    /* Only decoding sets the rest. */
    struct sbcap_envelope envelope;
    struct {
        const char *cause;        /* NULL unless the PDU cannot be decoded or breaks a range */
        size_t octet;             /* from the PDU's first, which is 0 */
        int ie;                   /* the id of the IE that holds it, or -1 */
        size_t items, most_items; /* if the fault is a list that is too long; or else 0 */
    } undecodable;
};

static inline bool sbcap_has(const struct sbcap_message *message, enum sbcap_ie ie)
{
    return message->present & IE_BIT(ie);
}

/* The IE that has the role of that LTE one on the radio. An IE that both radios use is its own answer. */
enum sbcap_ie sbcap_ie_on(enum radio radio, enum sbcap_type type, enum sbcap_ie ie);

/* Whether the message has the IE with that role on its own radio. */
static inline bool sbcap_has_role(const struct sbcap_message *message, enum sbcap_ie ie)
{
    return sbcap_has(message, message->radio == RADIO_LTE ? ie : sbcap_ie_on(message->radio, message->type, ie));
}

/* Marks that IE as present. */
static inline void sbcap_add_role(struct sbcap_message *message, enum sbcap_ie ie)
{
    message->present |= IE_BIT(sbcap_ie_on(message->radio, message->type, ie));
}

static inline bool sbcap_is_request(const struct sbcap_message *message)
{
    return message->type == SBCAP_WRITE_REQUEST || message->type == SBCAP_STOP_REQUEST;
}

/* Makes that radio's family the one that counts, as it does for an MME or an IWF whatever a request holds. */
static inline void sbcap_read_as(struct sbcap_message *message, enum radio radio)
{
    if (message->radio == radio)
        return;
    struct sbcap_places places = message->places;
    message->places = message->other_places;
    message->other_places = places;
    message->radio = radio;
}

/* Without RAT Selector 5GS, a request to an IWF is for ng-eNBs alone (4.3.4.3.10). */
static inline bool sbcap_is_for_ng_enbs(const struct sbcap_message *request)
{
    return request->radio == RADIO_NR && !sbcap_has(request, IE_RAT_SELECTOR_5GS);
}

/* To an IWF it means that nothing is to go on air (4.3.4.3.15). */
static inline bool sbcap_is_test(const struct sbcap_message *request)
{
    return request->radio == RADIO_NR && sbcap_has(request, IE_TEST_FLAG_5GS);
}
