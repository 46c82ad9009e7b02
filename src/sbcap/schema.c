#include "sbcap/schema.h"

#include <pthread.h>
#include <stddef.h>

#include "sbcap/codec.h"

/* asn1c makes these from asn1/. */
extern struct asn_TYPE_descriptor_s asn_DEF_Area, asn_DEF_Bits16, asn_DEF_Bits8, asn_DEF_Body, asn_DEF_Cause,
    asn_DEF_CellsOfEnb, asn_DEF_Content, asn_DEF_Coordinates, asn_DEF_Count, asn_DEF_Diagnostics, asn_DEF_EaisOfEnb,
    asn_DEF_Enb, asn_DEF_Enbs, asn_DEF_ErrorBody, asn_DEF_EtwsType, asn_DEF_Flag, asn_DEF_Gnb, asn_DEF_LongPeriod,
    asn_DEF_Node, asn_DEF_Nodes, asn_DEF_NrArea, asn_DEF_NrCells, asn_DEF_NrStarted, asn_DEF_NrStopped, asn_DEF_NrTais,
    asn_DEF_Omc, asn_DEF_Pdu, asn_DEF_Period, asn_DEF_Security, asn_DEF_Started, asn_DEF_Stopped, asn_DEF_Tais,
    asn_DEF_TaisOfEnb;

#define KEPT(type, how, member)                                                                                        \
    {                                                                                                                  \
        &asn_DEF_##type, how, offsetof(struct sbcap_message, member), sizeof((struct sbcap_message){0}.member)         \
    }
#define BIT_ONLY(type)                                                                                                 \
    {                                                                                                                  \
        &asn_DEF_##type, KEPT_NOT, 0, 0                                                                                \
    }

const struct ie_binding ie_bindings[IE_LIMIT] = {
    [IE_CAUSE] = KEPT(Cause, KEPT_AS_NUMBER, cause),
    [IE_CRITICALITY_DIAGNOSTICS] = KEPT(Diagnostics, KEPT_AS_DIAGNOSTICS, diagnostics),
    [IE_DATA_CODING_SCHEME] = KEPT(Bits8, KEPT_AS_NUMBER, data_coding_scheme),
    [IE_MESSAGE_IDENTIFIER] = KEPT(Bits16, KEPT_AS_NUMBER, message_identifier),
    [IE_NUMBER_OF_BROADCASTS_REQUESTED] = KEPT(Count, KEPT_AS_NUMBER, broadcasts_requested),
    [IE_REPETITION_PERIOD] = KEPT(Period, KEPT_AS_NUMBER, repetition_period),
    [IE_SERIAL_NUMBER] = KEPT(Bits16, KEPT_AS_NUMBER, serial_number),
    [IE_LIST_OF_TAIS] = KEPT(Tais, KEPT_AS_KEYS, tais),
    [IE_WARNING_AREA_LIST] = KEPT(Area, KEPT_AS_AREA, area),
    [IE_WARNING_MESSAGE_CONTENT] = KEPT(Content, KEPT_AS_OCTETS, content),
    [IE_WARNING_SECURITY_INFORMATION] = KEPT(Security, KEPT_AS_OCTETS, security_information),
    [IE_WARNING_TYPE] = KEPT(EtwsType, KEPT_AS_NUMBER, warning_type),
    [IE_OMC_ID] = KEPT(Omc, KEPT_AS_OCTETS, omc_id),
    [IE_CONCURRENT_WARNING_MESSAGE_INDICATOR] = BIT_ONLY(Flag),
    [IE_EXTENDED_REPETITION_PERIOD] = KEPT(LongPeriod, KEPT_AS_NUMBER, extended_repetition_period),
    [IE_UNKNOWN_TRACKING_AREA_LIST] = KEPT(Tais, KEPT_AS_KEYS, unknown_tais),
    [IE_BROADCAST_SCHEDULED_AREA_LIST] = KEPT(Started, KEPT_AS_REPORT, report),
    [IE_SEND_WRITE_REPLACE_WARNING_INDICATION] = BIT_ONLY(Flag),
    [IE_BROADCAST_CANCELLED_AREA_LIST] = KEPT(Stopped, KEPT_AS_REPORT, report),
    [IE_SEND_STOP_WARNING_INDICATION] = BIT_ONLY(Flag),
    [IE_STOP_ALL_INDICATOR] = BIT_ONLY(Flag),
    [IE_GLOBAL_ENB_ID] = KEPT(Enb, KEPT_AS_KEY, enb),
    [IE_BROADCAST_EMPTY_AREA_LIST] = KEPT(Enbs, KEPT_AS_KEYS, empty_enbs),
    [IE_RESTARTED_CELL_LIST] = KEPT(CellsOfEnb, KEPT_AS_KEYS, cells),
    [IE_LIST_OF_TAIS_RESTART] = KEPT(TaisOfEnb, KEPT_AS_KEYS, tais),
    [IE_LIST_OF_EAIS_RESTART] = KEPT(EaisOfEnb, KEPT_AS_KEYS, eais),
    [IE_FAILED_CELL_LIST] = KEPT(CellsOfEnb, KEPT_AS_KEYS, cells),
    [IE_LIST_OF_5GS_TAIS] = KEPT(NrTais, KEPT_AS_KEYS, tais),
    [IE_WARNING_AREA_LIST_5GS] = KEPT(NrArea, KEPT_AS_AREA, area),
    [IE_GLOBAL_RAN_NODE_ID] = KEPT(Node, KEPT_AS_KEY, enb),
    [IE_GLOBAL_GNB_ID] = KEPT(Gnb, KEPT_AS_KEY, enb),
    [IE_RAT_SELECTOR_5GS] = BIT_ONLY(Flag),
    [IE_UNKNOWN_5GS_TRACKING_AREA_LIST] = KEPT(NrTais, KEPT_AS_KEYS, unknown_tais),
    [IE_BROADCAST_SCHEDULED_AREA_LIST_5GS] = KEPT(NrStarted, KEPT_AS_REPORT, report),
    [IE_BROADCAST_CANCELLED_AREA_LIST_5GS] = KEPT(NrStopped, KEPT_AS_REPORT, report),
    [IE_BROADCAST_EMPTY_AREA_LIST_5GS] = KEPT(Nodes, KEPT_AS_KEYS, empty_enbs),
    [IE_RESTARTED_CELL_LIST_NR] = KEPT(NrCells, KEPT_AS_KEYS, cells),
    [IE_FAILED_CELL_LIST_NR] = KEPT(NrCells, KEPT_AS_KEYS, cells),
    [IE_LIST_OF_5GS_TAI_FOR_RESTART] = KEPT(NrTais, KEPT_AS_KEYS, tais),
    [IE_WARNING_AREA_COORDINATES] = KEPT(Coordinates, KEPT_AS_OCTETS, coordinates),
    [IE_TEST_FLAG_5GS] = BIT_ONLY(Flag),
};

/* Written once, by sbcap_init, and constant from then on. */
static struct schema types;
static struct arena types_arena;
const struct schema *const schema = &types;

static void describe_types(void)
{
    types.pdu = aper_type_of(&asn_DEF_Pdu, &types_arena);
    types.body = aper_type_of(&asn_DEF_Body, &types_arena);
    types.error_body = aper_type_of(&asn_DEF_ErrorBody, &types_arena);
    for (unsigned id = 0; id < IE_LIMIT; id++) {
        if (ie_bindings[id].descriptor)
            types.ies[id] = aper_type_of(ie_bindings[id].descriptor, &types_arena);
    }
}

void sbcap_init(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, describe_types);
}
