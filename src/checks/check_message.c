/* Checks on what one message holds. */
#include <string.h>
#include <strings.h>

#include "cbs/content.h"
#include "cbs/identity.h"
#include "cbs/near.h"
#include "checks/check_functions.h"
#include "sbcap/tables.h"
#include "util/text.h"

const char *const presence_names[] = {"absent", "present", NULL};

CHECK_FUNCTION(check_ie)
{
    const struct sbcap_message *message = &facts->message->message;
    const char *name = sbcap_ie_name(sbcap_ie_on(message->radio, message->type, check->ie));
    bool present = sbcap_has_role(message, check->ie);
    buf_add_text(&out->seen, presence_names[present]);
    if (check->level == LEVEL_DISPUTED) {
        buf_printf(&out->text, "IE %s is accepted present or absent. %s", name, check->text);
        return false;
    }
    buf_printf(&out->text, "IE %s is %s", name, presence_names[check->choice]);
    buf_add_text(&out->expected, presence_names[check->choice]);
    return present == check->choice;
}

CHECK_FUNCTION(check_alert_type)
{
    uint16_t identifier = facts->message->message.message_identifier;
    bool good =
        check_in_ranges(check, "The Message Identifier is of the kind that the case calls for", identifier, out);
    buf_printf(&out->seen, ", %s", cbs_identifier_of(identifier).name);
    return good;
}

CHECK_FUNCTION(check_identifier)
{
    return check_in_ranges(check, "The Message Identifier is as expected", facts->message->message.message_identifier,
                           out);
}

CHECK_FUNCTION(check_pages)
{
    const struct arrival *message = facts->message;
    if (check->range_count || check->blank)
        return check_in_ranges(check,
                               check->level == LEVEL_ENOUGH ? "The text is as long as the case calls for"
                                                            : "The number of pages is as expected",
                               message->pages, out);
    struct buf content = {0};
    struct problem problem;
    int scheme = message->message.data_coding_scheme;
    const char *prefix = cbs_coding_of((uint8_t)scheme).language_prefix ? message->language : NULL;
    uint32_t needed = cbs_write(message->text, prefix, &scheme, &content, &problem) ? content.data[0] : CBS_MAX_PAGES;
    buf_free(&content);
    return check_in_ranges(&(struct check){.ranges = &(struct number_range){1, needed}, .range_count = 1},
                           "The text takes no more pages than its coding needs", message->pages, out);
}

const char *const edge_names[] = {"spare-bits", "escape", "ucs2", NULL};

CHECK_FUNCTION(check_edge)
{
    static const char *const wordings[] = {
        [EDGE_SPARE_BITS] = "The text is in GSM 7-bit, and leaves seven spare bits in its last octet",
        [EDGE_ESCAPE] = "The text is in GSM 7-bit, and has an escaped character that does not fit on its page",
        [EDGE_UCS2] = "The text is in UCS-2",
    };
    struct cbs_reading reading;
    cbs_read(facts->message->message.data_coding_scheme, facts->message->content, &reading);
    bool holds[] = {[EDGE_UCS2] = reading.coding.alphabet == CBS_UCS2};
    size_t septets = 0;
    const char *at = reading.text;
    for (size_t page = 0; reading.coding.alphabet == CBS_GSM7 && page < reading.page_count; page++) {
        uint8_t units[2];
        const char *first = at;
        holds[EDGE_ESCAPE] |=
            septets == CBS_PAGE_SEPTETS - 1 && *at && gsm7_septets(text_next_char(&first), units) == 2;
        for (septets = reading.coding.language_prefix ? 3 : 0; at < reading.text + reading.page_ends[page];)
            septets += gsm7_septets(text_next_char(&at), units);
        holds[EDGE_SPARE_BITS] = septets % 8 == 7;
    }
    words_say(out, wordings[check->choice], edge_names[check->choice]);
    buf_printf(&out->seen, "%s%s, in %s", holds[check->choice] ? "" : "no ", edge_names[check->choice],
               cbs_coding_name(reading.coding));
    return holds[check->choice];
}

CHECK_FUNCTION(check_period)
{
    return check_in_ranges(check, "The repetition period, in seconds, is as expected", facts->message->period, out);
}

/* An action has the alert's end as well as its count. A CBC that queues it may work the count out from that end, which
 * is cut to the second. A range that is asked for allows one fewer already. */
static uint32_t lost_in_queue(const struct facts *facts, struct number_range asked)
{
    const sim_time prompt = 500 * MILLISECOND;
    sim_time queued = facts->message->time - facts->step->asked, period = facts->message->period * SECOND;
    bool loose = asked.low < asked.high;
    if (!facts->step->asked || !period || !asked.low || (queued < prompt && !loose))
        return 0;
    return (uint32_t)earlier(asked.low - 1, (queued + SECOND + period - 1) / period - loose);
}

CHECK_FUNCTION(check_count)
{
    struct check allowed = *check;
    struct number_range range;
    if (check->range_count == 1) {
        range = check->ranges[0];
        range.low -= lost_in_queue(facts, range);
        allowed.ranges = &range;
    }
    return check_in_ranges(&allowed, "The number of broadcasts is as expected",
                           facts->message->message.broadcasts_requested, out);
}

CHECK_FUNCTION(check_continuous)
{
    uint16_t count = facts->message->message.broadcasts_requested;
    words_say(out, check->choice ? "The alert runs until it is stopped" : "The alert has a set number of broadcasts",
              check->choice ? "0 broadcasts requested" : "1 or more broadcasts requested");
    buf_add_number(&out->seen, count);
    return (count == 0) == check->choice;
}

CHECK_FUNCTION(check_tais)
{
    return check_in_ranges(check, "List of TAIs has as many as the case calls for", facts->message->message.tais.count,
                           out);
}

CHECK_FUNCTION(check_cause)
{
    const struct sbcap_message *message = &facts->message->message;
    bool good = check_in_ranges(check, "The cause is one that the case allows", message->cause, out);
    if (sbcap_has(message, IE_CAUSE))
        return good;
    out->seen.len = 0;
    buf_add_text(&out->seen, "no cause");
    return false;
}

CHECK_FUNCTION(check_text)
{
    buf_add_text(&out->text, "A handset reads the expected text");
    words_quote(&out->expected, check->text ? check->text : "");
    words_quote(&out->seen, facts->message->text);
    bool holds = check->text && cbs_reads_nearly_as(facts->message->text, check->text);
    out->nearly |= holds && strcmp(check->text, facts->message->text) != 0;
    out->differs_at = check->text ? text_first_difference(check->text, facts->message->text) : 0;
    return holds;
}

CHECK_FUNCTION(check_language)
{
    const char *language = facts->message->language;
    words_say(out, "The coding scheme, or the start of the text, gives the expected language", "");
    buf_printf(&out->expected, "%s%s", check->language, check->choice ? ", or none" : "");
    buf_add_text(&out->seen, *language ? language : "none");
    return *language ? !strcasecmp(check->language, language) : check->choice;
}

CHECK_FUNCTION(check_names_language)
{
    const char *language = facts->message->language;
    bool needed =
        cbs_identifier_of(facts->message->message.message_identifier).language_role == CBS_ADDITIONAL_LANGUAGE;
    words_say(out, "An alert in an additional language says which, or no handset shows it", needed ? "a language" : "");
    buf_add_text(&out->seen, *language ? language : "none");
    return *language || !needed;
}

/* In the order of their values in the serial. */
const char *const scope_names[] = {"cell", "plmn", "tracking-area", NULL};

CHECK_FUNCTION(check_scope)
{
    const char *scope = cbs_scope_name(cbs_serial_of(facts->message->message.serial_number).scope);
    words_say(out, "The serial's geographical scope is as expected", scope_names[check->choice]);
    buf_add_text(&out->seen, scope);
    return !strcmp(scope, scope_names[check->choice]);
}

CHECK_FUNCTION(check_area_form)
{
    const struct sbcap_message *message = &facts->message->message;
    bool listed = sbcap_has_role(message, IE_WARNING_AREA_LIST);
    buf_printf(&out->text, "The area is given as a Warning Area List of %s", area_form_names[check->choice]);
    buf_add_text(&out->expected, area_form_names[check->choice]);
    buf_add_text(&out->seen, listed ? area_form_names[message->area.form] : "no list");
    return listed && (int)message->area.form == check->choice;
}

CHECK_FUNCTION(check_tais_match)
{
    const struct arrival *message = facts->message;
    bool listed = sbcap_has_role(&message->message, IE_LIST_OF_TAIS);
    words_say(out, "List of TAIs, if there is one, is that of the listed cells", "the cells' TAIs");
    buf_add_text(&out->seen, !listed ? "no list" : message->tais_match ? "the cells' TAIs" : "other TAIs");
    return !listed || message->tais_match;
}

CHECK_FUNCTION(check_finding)
{
    const char *finding = facts->message->findings[check->choice];
    buf_printf(&out->text, "It does not raise the finding %s", finding_code_names[check->choice]);
    buf_add_text(&out->expected, "none");
    buf_add_text(&out->seen, finding ? finding : "none");
    return !finding;
}

CHECK_FUNCTION(check_well_formed)
{
    const char *fault = facts->message->fault;
    words_say(out, "The request has no fault for which an MME refuses it (TS 29.168 4.5)", "none");
    buf_add_text(&out->seen, fault ? fault : "none");
    return !fault;
}

static void add_diagnosed(struct buf *out, struct sbcap_diagnosed_ie ie)
{
    const char *name = sbcap_ie_name(ie.id);
    buf_printf(out, "%sIE %u (%s), %s, %s", out->len ? "; " : "", ie.id, name ? name : "unknown",
               sbcap_criticality_names[ie.criticality], ie.missing ? "missing" : "not understood");
}

CHECK_FUNCTION(check_diagnoses)
{
    const struct sbcap_diagnostics *diagnostics = &facts->message->message.diagnostics;
    buf_add_text(&out->text, "Criticality Diagnostics names the spoilt IE, and no other");
    add_diagnosed(&out->expected, (struct sbcap_diagnosed_ie){check->ie, SBCAP_REJECT, false});
    for (size_t i = 0; i < diagnostics->count; i++)
        add_diagnosed(&out->seen, diagnostics->ies[i]);
    if (!diagnostics->count)
        buf_add_text(&out->seen, "no IE");
    return span_equal(buf_span(&out->expected), buf_span(&out->seen));
}

static void add_procedure(struct buf *out, const struct sbcap_diagnostics *diagnostics)
{
    static const char *const triggers[] = {"initiating message", "successful outcome", "unsuccessful outcome",
                                           "outcome"};
    if (diagnostics->has_procedure)
        buf_printf(out, "procedure %u", diagnostics->procedure);
    else
        buf_add_text(out, "no procedure code");
    buf_printf(out, ", %s, %s", diagnostics->has_trigger ? triggers[diagnostics->trigger] : "no triggering message",
               diagnostics->has_criticality ? sbcap_criticality_names[diagnostics->criticality]
                                            : "no procedure criticality");
}

/* Every indication is an initiating message whose procedure is marked ignore. */
CHECK_FUNCTION(check_procedure)
{
    buf_add_text(&out->text, "Criticality Diagnostics has the indication's procedure code, triggering message and "
                             "procedure criticality (TS 29.168 4.5.3.4.3)");
    add_procedure(&out->expected,
                  &(struct sbcap_diagnostics){.has_procedure = true,
                                              .has_trigger = true,
                                              .has_criticality = true,
                                              .procedure = check->range_count ? (uint8_t)check->ranges[0].low : 0,
                                              .trigger = SBCAP_INITIATING,
                                              .criticality = SBCAP_IGNORE});
    add_procedure(&out->seen, &facts->message->message.diagnostics);
    return span_equal(buf_span(&out->expected), buf_span(&out->seen));
}
