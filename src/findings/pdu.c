/* The findings on the frame and the IEs of any PDU. */
#include "findings/state.h"
#include "sbcap/check.h"
#include "sbcap/codec.h"
#include "sbcap/tables.h"

/* That of the table which lists its IEs. */
static const char *clause_of_message(const struct findings *findings)
{
    return sbcap_message_rule(findings->message->type)->clause;
}

static void check_ppid(struct findings *findings)
{
    uint32_t ppid = findings->record->ppid;
    if (ppid == __builtin_bswap32(SBCAP_PPID))
        findings_add(findings, FINDING_PPID, "TS 29.168 4.1.3",
                     "the SCTP PPID is %u, which is 24 byte-swapped; send htonl(24)", ppid);
    else if (ppid != SBCAP_PPID)
        findings_add(findings, FINDING_PPID, "TS 29.168 4.1.3",
                     "the SCTP PPID is %u; send 24, since an MME may discard any other", ppid);
}

static const char *consequence(enum sbcap_criticality criticality)
{
    return criticality == SBCAP_REJECT   ? "it is marked reject, so the message is refused"
           : criticality == SBCAP_NOTIFY ? "it is marked notify, so it is skipped and reported"
                                         : "it is marked ignore, so it is skipped";
}

static bool is_carried_out(const struct findings *findings)
{
    const struct dialect *dialect = findings->record->dialect;
    return sbcap_check(findings->message, dialect && dialect->any_ie_order, findings->arena).carry_out;
}

static bool names_area(const struct sbcap_message *request)
{
    return sbcap_has_role(request, IE_LIST_OF_TAIS) || sbcap_has_role(request, IE_WARNING_AREA_LIST) ||
           sbcap_has_role(request, IE_GLOBAL_ENB_ID);
}

/* What an MME makes of a request, given that it goes by the criticality of the 5GS IEs. */
static const char *fate_without_5gs(const struct findings *findings, const struct sbcap_flaw *flaw)
{
    const struct sbcap_message *request = findings->message;
    if (!is_carried_out(findings))
        return "";
    if (flaw->id == IE_TEST_FLAG_5GS)
        return ", and the test goes on air as a real warning";
    if (names_area(request))
        return ", and the LTE area alone counts";
    return request->type == SBCAP_STOP_REQUEST
               ? ", and with no LTE area the stop acts in every LTE cell of the MME"
               : ", and with no LTE area the warning goes on air in every LTE cell of the MME";
}

static void tell_5gs(struct findings *findings, const struct sbcap_flaw *flaw)
{
    findings_add(findings, FINDING_5GS_IE,
                 flaw->id == IE_TEST_FLAG_5GS ? "TS 29.168 4.3.4.3.15" : clause_of_message(findings),
                 "%s is for 5GS, and may not go to an MME: %s%s; send it only to a PWS-IWF",
                 sbcap_ie_label(flaw->id).text, consequence(flaw->criticality), fate_without_5gs(findings, flaw));
}

static void tell_lte(struct findings *findings, const struct sbcap_flaw *flaw)
{
    const struct sbcap_message *request = findings->message;
    const char *fate = !is_carried_out(findings) || sbcap_is_for_ng_enbs(request) ? ""
                       : names_area(request)                                      ? ", and the 5GS area alone counts"
                       : request->type == SBCAP_STOP_REQUEST
                           ? ", and with no 5GS area the stop acts in every NR cell"
                           : ", and with no 5GS area the warning goes on air in every NR cell";
    findings_add(findings, FINDING_LTE_IE, clause_of_message(findings),
                 "%s is for LTE, and may not go to a PWS-IWF: %s%s; send %s in its place",
                 sbcap_ie_label(flaw->id).text, consequence(flaw->criticality), fate,
                 sbcap_ie_label(sbcap_ie_on(RADIO_NR, request->type, flaw->id)).text);
}

/* A trace with no profile may be of a network that has ng-eNBs. */
static void check_radio_type(struct findings *findings, bool simulated)
{
    const struct sbcap_message *request = findings->message;
    bool lists_cells = request->area.form == AREA_CELLS && request->area.list.count;
    enum radio of_cells = lists_cells ? key_radio(request->area.list.keys[0]) : RADIOS;
    enum radio of_node = sbcap_has(request, IE_GLOBAL_RAN_NODE_ID) ? key_radio(request->enb) : RADIOS;
    if (sbcap_is_for_ng_enbs(request) && (simulated || of_cells == RADIO_NR || of_node == RADIO_NR))
        findings_add(findings, FINDING_RAT_SELECTOR, "TS 29.168 4.3.4.3.10",
                     "without %s the request is for ng-eNBs alone, so it reaches no NR cell; add that IE",
                     sbcap_ie_label(IE_RAT_SELECTOR_5GS).text);
    else if (!sbcap_is_for_ng_enbs(request) && (of_cells == RADIO_LTE || of_node == RADIO_LTE))
        findings_add(findings, FINDING_RAT_SELECTOR, "TS 29.168 4.3.4.3.10",
                     "with %s the request is for gNBs alone, and it names %s; name NR cells and gNBs",
                     sbcap_ie_label(IE_RAT_SELECTOR_5GS).text, of_cells == RADIO_LTE ? "E-UTRA cells" : "an ng-eNB");
    if (sbcap_is_test(request))
        findings_add(findings, FINDING_TEST_FLAG, "TS 29.168 4.3.4.3.15",
                     "with %s the write is answered as usual, and nothing goes on air; leave it out of a real warning",
                     sbcap_ie_label(IE_TEST_FLAG_5GS).text);
}

/* LTE's lists hold 65,535, and so do these by the standard's tables, but not by its ASN.1. */
static void check_list_length(struct findings *findings)
{
    const struct sbcap_message *message = findings->message;
    int ie = message->undecodable.ie;
    if (message->undecodable.items && (ie == IE_LIST_OF_5GS_TAIS || ie == IE_WARNING_AREA_LIST_5GS))
        findings_add(findings, FINDING_LIST_TOO_LONG, "TS 29.168 4.4.7",
                     "%s has %zu %s, and holds at most %zu, so nothing of the request is carried out; split the area "
                     "over several requests",
                     sbcap_ie_label(ie).text, message->undecodable.items, ie == IE_LIST_OF_5GS_TAIS ? "TAIs" : "items",
                     message->undecodable.most_items);
}

static void tell_flaw(void *context, const struct sbcap_flaw *flaw)
{
    struct findings *findings = context;
    const struct sbcap_ie_rule *rule = sbcap_ie_rule(findings->message->type, flaw->id);
    struct ie_label ie = sbcap_ie_label(flaw->id);
    const char *then = consequence(flaw->criticality);
    switch (flaw->kind) {
    case SBCAP_FLAW_UNKNOWN:
        if (rule)
            findings_add(findings, FINDING_IE_UNKNOWN, "TS 29.168 4.5.3.4.3",
                         "%s is in the wrong container, and %s; send it among the %s", ie.text, then,
                         rule->extension ? "extensions" : "ordinary IEs");
        else
            findings_add(findings, FINDING_IE_UNKNOWN, "TS 29.168 4.5.3.4.3",
                         "%s is no part of this message, and %s; leave it out", ie.text, then);
        break;
    case SBCAP_FLAW_UNKNOWN_VALUE:
        findings_add(findings, FINDING_IE_UNKNOWN, "TS 29.168 4.5.3.4.3",
                     "%s holds an alternative that Release 18 lacks, and %s; use one that the standard has", ie.text,
                     then);
        break;
    case SBCAP_FLAW_NESTED:
        findings_add(findings, FINDING_IE_UNKNOWN, "TS 29.168 4.5.3.4.3",
                     "extension %u inside an IE's value is not in the standard, and %s; leave it out", flaw->id, then);
        break;
    case SBCAP_FLAW_OTHER_RADIO:
        (findings->message->radio == RADIO_LTE ? tell_5gs : tell_lte)(findings, flaw);
        break;
    case SBCAP_FLAW_MISSING:
        findings_add(findings, FINDING_IE_MISSING, "TS 29.168 4.5.3.5", "%s is mandatory, and missing; add it",
                     ie.text);
        break;
    case SBCAP_FLAW_REPEATED:
        findings_add(findings, FINDING_IE_ORDER, "TS 29.168 4.5.3.6", "%s is repeated; send it once", ie.text);
        break;
    case SBCAP_FLAW_ORDER:
        findings_add(findings, FINDING_IE_ORDER, "TS 29.168 4.5.3.6", "%s is out of order; send it before %s", ie.text,
                     sbcap_ie_label(flaw->after).text);
        break;
    case SBCAP_FLAW_CRITICALITY:
        findings_add(findings, FINDING_IE_CRITICALITY, clause_of_message(findings), "%s is marked %s; mark it %s",
                     ie.text, sbcap_criticality_names[flaw->criticality], sbcap_criticality_names[rule->criticality]);
        break;
    }
}

/* What an Error Indication must say of the message that it is about. */
static void check_subject(struct findings *findings)
{
    const struct sbcap_message *message = findings->message;
    const struct sbcap_diagnostics *diagnostics = &message->diagnostics;
    bool named = diagnostics->has_procedure && diagnostics->has_trigger;
    bool is_logical =
        message->cause == CAUSE_SEMANTIC_ERROR || message->cause == CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE;
    if (diagnostics->count && !(named && diagnostics->has_criticality))
        findings_add(findings, FINDING_DIAGNOSTICS,
                     diagnostics->ies[0].missing ? "TS 29.168 4.5.3.5" : "TS 29.168 4.5.3.4.3",
                     "the diagnostics name an IE, but not all of its message; give the procedure code, the triggering "
                     "message and the procedure's criticality");
    else if (is_logical && !named)
        findings_add(findings, FINDING_DIAGNOSTICS, "TS 29.168 4.5.4",
                     "cause %u is a logical error, and nothing says in which message; add diagnostics with the "
                     "procedure code and the triggering message",
                     message->cause);
}

static void check_diagnosed_ies(struct findings *findings)
{
    const struct sbcap_diagnostics *diagnostics = &findings->message->diagnostics;
    for (size_t i = 0; i < diagnostics->count; i++)
        if (diagnostics->ies[i].criticality == SBCAP_IGNORE)
            findings_add(findings, FINDING_DIAGNOSTICS, "TS 29.168 4.3.4.3.3",
                         "the diagnostics report %s as ignore; report only IEs that are marked reject or notify",
                         sbcap_ie_label(diagnostics->ies[i].id).text);
}

void findings_in_frame(struct findings *findings, bool from_cbc)
{
    const struct sbcap_message *message = findings->message;
    const struct sbcap_message_rule *rules = sbcap_message_rule(message->type);
    bool cbc_sends = message->type == SBCAP_WRITE_REQUEST || message->type == SBCAP_STOP_REQUEST ||
                     message->type == SBCAP_ERROR_INDICATION;
    check_ppid(findings);
    if (message->undecodable.cause) {
        struct problem problem;
        check_list_length(findings);
        sbcap_why_undecodable(message, &problem);
        findings_add(findings, FINDING_UNDECODABLE,
                     message->undecodable.octet ? "TS 29.168 4.5.2" : "TS 29.168 4.5.3.4.2",
                     "%s; check the aligned-PER encoding there", problem.text);
        return;
    }
    if (!rules) {
        findings_add(findings, FINDING_UNEXPECTED_MESSAGE,
                     sbcap_type_of(SBCAP_INITIATING, message->envelope.procedure) ? "TS 29.168 4.3.2"
                                                                                  : "TS 29.168 4.5.3.4.1",
                     "SBc-AP has no %s with procedure code %u; check the code and the kind of PDU",
                     message->envelope.kind == SBCAP_INITIATING   ? "initiating message"
                     : message->envelope.kind == SBCAP_SUCCESSFUL ? "successful outcome"
                                                                  : "unsuccessful outcome",
                     message->envelope.procedure);
        return;
    }
    if (from_cbc && !cbc_sends) {
        findings_add(findings, FINDING_UNEXPECTED_MESSAGE, "TS 29.168 4.5.4",
                     "only an MME sends %s; send only a write, a stop or an Error Indication",
                     sbcap_type_names[message->type]);
        return;
    }
    if (message->envelope.criticality != rules->criticality)
        findings_add(findings, FINDING_IE_CRITICALITY, clause_of_message(findings),
                     "the procedure is marked %s; mark it %s", sbcap_criticality_names[message->envelope.criticality],
                     sbcap_criticality_names[rules->criticality]);
    sbcap_find_flaws(message, tell_flaw, findings);
    if (sbcap_is_request(message) && message->radio == RADIO_NR)
        check_radio_type(findings, from_cbc);
    if (message->type == SBCAP_ERROR_INDICATION && !message->present)
        findings_add(findings, FINDING_IE_MISSING, "TS 29.168 4.3.3B.2",
                     "the Error Indication does not say what was wrong; add a cause, diagnostics or both");
    if (message->type == SBCAP_ERROR_INDICATION)
        check_subject(findings);
    check_diagnosed_ies(findings);
}
