#include "findings/state.h"

#include <stdarg.h>
#include <stdio.h>

enum { LISTED_OF_A_CODE = 4, MOST_FINDINGS = FINDING_CODES * (LISTED_OF_A_CODE + 1) };

const char *const finding_severity_names[] = {"error", "warning", "info", NULL};

#define CODES(ROW)                                                                                                     \
    ROW(PPID, "ppid", ERROR)                                                                                           \
    ROW(IE_CRITICALITY, "ie-criticality", WARNING)                                                                     \
    ROW(IE_ORDER, "ie-order", ERROR)                                                                                   \
    ROW(IE_MISSING, "ie-missing", ERROR)                                                                               \
    ROW(IE_UNKNOWN, "ie-unknown", WARNING)                                                                             \
    ROW(UNDECODABLE, "undecodable", ERROR)                                                                             \
    ROW(CONTENT_LAYOUT, "content-layout", ERROR)                                                                       \
    ROW(CONTENT_PADDING, "content-padding", WARNING)                                                                   \
    ROW(CONTENT_CODING, "content-coding", ERROR)                                                                       \
    ROW(IDENTIFIER_RESERVED, "identifier-reserved", WARNING)                                                           \
    ROW(CONCURRENT_MISSING, "concurrent-missing", WARNING)                                                             \
    ROW(ETWS_MISMATCH, "etws-mismatch", ERROR)                                                                         \
    ROW(TIMING, "timing", ERROR)                                                                                       \
    ROW(SERIAL_REUSED, "serial-reused", ERROR)                                                                         \
    ROW(UPDATE_OVERLAPS, "update-overlaps", WARNING)                                                                   \
    ROW(UNKNOWN_CELL, "unknown-cell", WARNING)                                                                         \
    ROW(UNKNOWN_TAI, "unknown-tai", WARNING)                                                                           \
    ROW(CELL_OUTSIDE_TAIS, "cell-outside-tais", ERROR)                                                                 \
    ROW(MNC_ORDER, "mnc-order", ERROR)                                                                                 \
    ROW(STOP_UNKNOWN, "stop-unknown", WARNING)                                                                         \
    ROW(STOP_ALL_COLLATERAL, "stop-all-collateral", WARNING)                                                           \
    ROW(COORDINATES, "coordinates", ERROR)                                                                             \
    ROW(5GS_IE, "5gs-ie", ERROR)                                                                                       \
    ROW(UNEXPECTED_MESSAGE, "unexpected-message", ERROR)                                                               \
    ROW(UNKNOWN_ENB, "unknown-enb", WARNING)                                                                           \
    ROW(ETWS_SAME_SERIAL, "etws-same-serial", ERROR)                                                                   \
    ROW(LANGUAGE_MISSING, "language-missing", ERROR)                                                                   \
    ROW(PERIOD_4096, "period-4096", WARNING)                                                                           \
    ROW(SECURITY_INFORMATION, "security-information", WARNING)                                                         \
    ROW(DIAGNOSTICS, "diagnostics", WARNING)                                                                           \
    ROW(GEO_FENCING_TRIGGER, "geo-fencing-trigger", ERROR)                                                             \
    ROW(REDIAL_STORM, "redial-storm", WARNING)                                                                         \
    ROW(SERIAL_RECENT, "serial-recent", WARNING)                                                                       \
    ROW(RAT_SELECTOR, "rat-selector", ERROR)                                                                           \
    ROW(LTE_IE, "lte-ie", ERROR)                                                                                       \
    ROW(LIST_TOO_LONG, "list-too-long", ERROR)                                                                         \
    ROW(TEST_FLAG, "test-flag", INFO)

#define NAME(code, name, severity) [FINDING_##code] = (name),
#define SEVERITY(code, name, severity) [FINDING_##code] = FINDING_##severity,

const char *const finding_code_names[FINDING_CODES + 1] = {CODES(NAME)};
static const enum finding_severity severities[FINDING_CODES] = {CODES(SEVERITY)};

static void append(struct findings *findings, enum finding_code code, const char *clause, const char *text)
{
    if (!findings->items)
        findings->items = arena_take(findings->arena, MOST_FINDINGS * sizeof *findings->items);
    findings->items[findings->count++] = (struct finding){
        .code = finding_code_names[code],
        .severity = severities[code],
        .clause = clause,
        .text = arena_strdup(findings->arena, text),
    };
}

void findings_add(struct findings *findings, enum finding_code code, const char *clause, const char *format, ...)
{
    if (findings->raised[code]++ >= LISTED_OF_A_CODE)
        return;
    char text[512];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    append(findings, code, clause, text);
}

static const char *first_clause(const struct findings *findings, enum finding_code code)
{
    const struct finding *finding = findings->items;
    while (finding->code != finding_code_names[code])
        finding++;
    return finding->clause;
}

static void count_unlisted(struct findings *findings)
{
    for (enum finding_code code = 0; findings->count && code < FINDING_CODES; code++) {
        if (findings->raised[code] > LISTED_OF_A_CODE) {
            char text[96];
            snprintf(text, sizeof text, "the PDU has %u more of this kind; mend those above to see the rest",
                     findings->raised[code] - LISTED_OF_A_CODE);
            append(findings, code, first_clause(findings, code), text);
        }
    }
}

struct finding_list findings_of(const struct record *pdu_in, const struct air *air, const struct setup *setup,
                                struct arena *arena)
{
    if (pdu_in->kind != RECORD_PDU_IN)
        return (struct finding_list){0};
    struct findings findings = {.record = pdu_in, .message = pdu_in->message, .arena = arena};
    enum sbcap_type type = pdu_in->message->type;
    findings_in_frame(&findings, setup);
    if (type == SBCAP_WRITE_REQUEST)
        findings_in_warning(&findings);
    if (air && setup && (type == SBCAP_WRITE_REQUEST || type == SBCAP_STOP_REQUEST)) {
        findings_in_area(&findings, setup);
        findings_on_air(&findings, air);
    }
    count_unlisted(&findings);
    return (struct finding_list){findings.items, findings.count};
}

json_t *finding_to_json(const struct finding *finding)
{
    return json_pack("{ss ss ss ss}", "code", finding->code, "severity", finding_severity_names[finding->severity],
                     "clause", finding->clause, "text", finding->text);
}

json_t *findings_to_json(struct finding_list list)
{
    json_t *json = json_array();
    for (size_t i = 0; i < list.count; i++)
        json_array_append_new(json, finding_to_json(&list.items[i]));
    return json;
}
