/* The findings on what a write says. */
#include "cbs/area.h"
#include "cbs/content.h"
#include "cbs/identity.h"
#include "cbs/trigger.h"
#include "findings/state.h"
#include "sbcap/tables.h"

static void check_trigger(struct findings *findings)
{
    struct cbs_trigger trigger;
    if (!cbs_trigger_read(findings->message->content, &trigger))
        findings_add(findings, FINDING_GEO_FENCING_TRIGGER, "TS 23.041 9.1.3.4.2", "%s", trigger.fault);
}

static void check_content(struct findings *findings)
{
    static const enum finding_code codes[CBS_FAULTS] = {
        [CBS_FAULT_LAYOUT] = FINDING_CONTENT_LAYOUT,
        [CBS_FAULT_PADDING] = FINDING_CONTENT_PADDING,
        [CBS_FAULT_CODING] = FINDING_CONTENT_CODING,
    };
    const struct sbcap_message *write = findings->message;
    bool has_scheme = sbcap_has(write, IE_DATA_CODING_SCHEME);
    bool is_trigger = write->message_identifier == CBS_GEO_FENCING_TRIGGER;
    int scheme = write->data_coding_scheme;
    struct cbs_reading reading;
    /* A trigger has pages like any content, but octets in them whatever its scheme says. */
    cbs_read(!has_scheme ? CBS_NO_SCHEME : is_trigger ? CBS_SCHEME_8BIT : scheme, write->content, &reading);
    for (enum cbs_fault fault = 0; fault < CBS_FAULTS; fault++) {
        if (reading.faults[fault][0] && !(is_trigger && fault == CBS_FAULT_PADDING))
            findings_add(findings, codes[fault], reading.clauses[fault], "%s", reading.faults[fault]);
    }
    if (is_trigger)
        check_trigger(findings);
    if (has_scheme && !reading.language[0] &&
        cbs_identifier_of(write->message_identifier).language_role == CBS_ADDITIONAL_LANGUAGE)
        findings_add(findings, FINDING_LANGUAGE_MISSING, "TS 23.041 9.4.1.2.3",
                     "identifier %u is shown only to those who have chosen its language, and with coding scheme 0x%02x "
                     "this text names none; use the language's own scheme, or 0x10 or 0x11 with its two letters",
                     write->message_identifier, write->data_coding_scheme);
}

static void check_timing(struct findings *findings)
{
    const struct sbcap_message *write = findings->message;
    uint32_t period = request_period(write);
    if (!sbcap_has(write, IE_REPETITION_PERIOD) || !sbcap_has(write, IE_NUMBER_OF_BROADCASTS_REQUESTED) ||
        air_timing_broadcasts(period, write->broadcasts_requested,
                              sbcap_has(write, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR)))
        return;
    const char *clause = by_radio(findings, "TS 36.413 8.12.1.3", "TS 38.413 8.9.1.4");
    if (period)
        findings_add(findings, FINDING_TIMING, clause,
                     "a count of 0 runs until stopped only with the concurrent indicator, so this text is never "
                     "broadcast; add the indicator, or give a count");
    else
        findings_add(
            findings, FINDING_TIMING, clause,
            "with a period of 0 and a count of %u this text is never broadcast; give a period, or a count of 1",
            write->broadcasts_requested);
}

static void check_etws(struct findings *findings, struct cbs_identifier identifier)
{
    const struct sbcap_message *write = findings->message;
    unsigned id = write->message_identifier;
    struct cbs_warning_type type = cbs_warning_type_of(write->warning_type);
    if (identifier.etws && sbcap_has(write, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR))
        findings_add(findings, FINDING_ETWS_MISMATCH, "TS 23.041 9.3.32",
                     "identifier %u is for ETWS, whose warnings never run side by side; leave out the concurrent "
                     "indicator",
                     id);
    if (!sbcap_has(write, IE_WARNING_TYPE))
        return;
    if (!identifier.etws)
        findings_add(findings, FINDING_ETWS_MISMATCH, "TS 23.041 9.3.24",
                     "Warning Type makes an ETWS primary notification, and identifier %u is not for ETWS; leave it "
                     "out, or use 4352 to 4356",
                     id);
    else if (id < CBS_FIRST_ETWS + CBS_WARNING_TYPES && type.type != id - CBS_FIRST_ETWS)
        findings_add(findings, FINDING_ETWS_MISMATCH, "TS 23.041 9.3.24",
                     "Warning Type says %s, and identifier %u says %s; make the two agree", cbs_warning_type_name(type),
                     id, cbs_warning_type_names[id - CBS_FIRST_ETWS]);
    else if (type.type >= CBS_WARNING_TYPES)
        findings_add(findings, FINDING_ETWS_MISMATCH, "TS 23.041 9.3.24", "warning type %u is reserved; use 0 to 4",
                     type.type);
}

static void check_identifier(struct findings *findings)
{
    const struct sbcap_message *write = findings->message;
    unsigned id = write->message_identifier;
    struct cbs_identifier identifier = cbs_identifier_of(id);
    if (!identifier.warning)
        findings_add(findings, FINDING_IDENTIFIER_RESERVED, "TS 23.041 9.4.1.2.2",
                     "identifier %u is %s, so a handset %s; use 4352 to 4356, 4370 to 4422, or 6400", id,
                     identifier.reserved ? "reserved" : "not for public warnings",
                     identifier.shown ? "shows it only if its user has chosen it" : "shows nothing for it");
    else if (!identifier.etws && write->content.len && !sbcap_has(write, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR))
        findings_add(findings, FINDING_CONCURRENT_MISSING, "TS 23.041 9.3.32",
                     "without the concurrent indicator this alert ends every other one in its cells; add %s",
                     sbcap_ie_label(IE_CONCURRENT_WARNING_MESSAGE_INDICATOR).text);
    check_etws(findings, identifier);
}

static void check_coordinates(struct findings *findings)
{
    struct cbs_area area;
    if (!cbs_area_read(findings->message->coordinates, &area))
        findings_add(findings, FINDING_COORDINATES, "TS 23.041 9.3.63", "%s", area.fault);
}

void findings_in_warning(struct findings *findings)
{
    const struct sbcap_message *write = findings->message;
    if (sbcap_has(write, IE_MESSAGE_IDENTIFIER))
        check_identifier(findings);
    if (write->content.len) {
        check_content(findings);
        check_timing(findings);
    } else if (!sbcap_has(write, IE_WARNING_TYPE)) {
        findings_add(findings, FINDING_IE_MISSING, by_radio(findings, "TS 36.413 8.12.1.2", "TS 38.413 8.9.1.2"),
                     "the write has nothing to broadcast; add Warning Message Content, or for ETWS a Warning Type");
    }
    if (write->repetition_period > SBCAP_LONGEST_PERIOD)
        findings_add(findings, FINDING_PERIOD_4096, "TS 29.168 4.4.5",
                     "a Repetition Period of 4096 may no longer be sent, and the MME makes it 4095; send at most 4095, "
                     "and a longer period in %s",
                     sbcap_ie_label(IE_EXTENDED_REPETITION_PERIOD).text);
    if (sbcap_has(write, IE_WARNING_SECURITY_INFORMATION))
        findings_add(findings, FINDING_SECURITY_INFORMATION, "TS 23.041 9.1.3.4.2",
                     "a CBC may not send a timestamp or a signature, and a handset ignores them; leave out %s",
                     sbcap_ie_label(IE_WARNING_SECURITY_INFORMATION).text);
    if (write->coordinates.len)
        check_coordinates(findings);
}
