/* What is wrong with what a CBC does, and what to change. A finding never alters the answer. */
#pragma once

#include "mme/record.h"
#include "mme/setup.h"

/* A CBC that dials again sooner has made no pause. The standard gives no figure; less than this is within the
 * handshake of a distant CBC. */
#define REDIAL_PAUSE (250 * MILLISECOND)

enum finding_severity { FINDING_ERROR, FINDING_WARNING, FINDING_INFO };

/* "error", "warning", "info" */
extern const char *const finding_severity_names[];

enum finding_code {
    FINDING_PPID,
    FINDING_IE_CRITICALITY,
    FINDING_IE_ORDER,
    FINDING_IE_MISSING,
    FINDING_IE_UNKNOWN,
    FINDING_UNDECODABLE,
    FINDING_CONTENT_LAYOUT,
    FINDING_CONTENT_PADDING,
    FINDING_CONTENT_CODING,
    FINDING_IDENTIFIER_RESERVED,
    FINDING_CONCURRENT_MISSING,
    FINDING_ETWS_MISMATCH,
    FINDING_TIMING,
    FINDING_SERIAL_REUSED,
    FINDING_UPDATE_OVERLAPS,
    FINDING_UNKNOWN_CELL,
    FINDING_UNKNOWN_TAI,
    FINDING_CELL_OUTSIDE_TAIS,
    FINDING_MNC_ORDER,
    FINDING_STOP_UNKNOWN,
    FINDING_STOP_ALL_COLLATERAL,
    FINDING_COORDINATES,
    FINDING_5GS_IE,
    FINDING_UNEXPECTED_MESSAGE,
    FINDING_UNKNOWN_ENB,
    FINDING_ETWS_SAME_SERIAL,
    FINDING_LANGUAGE_MISSING,
    FINDING_PERIOD_4096,
    FINDING_SECURITY_INFORMATION,
    FINDING_DIAGNOSTICS,
    FINDING_GEO_FENCING_TRIGGER,
    FINDING_REDIAL_STORM,
    FINDING_SERIAL_RECENT,
    FINDING_RAT_SELECTOR,
    FINDING_LTE_IE,
    FINDING_LIST_TOO_LONG,
    FINDING_TEST_FLAG,
    FINDING_CODES,
};

/* By enum finding_code: "ppid", "ie-criticality" and so on. The list ends in NULL. */
extern const char *const finding_code_names[];

struct finding {
    const char *code; /* one of finding_code_names, so it lasts for ever */
    enum finding_severity severity;
    const char *clause; /* of this cause, as "TS 29.168 4.5.3.6"; it lasts for ever */
    const char *text;   /* one printable line: what is wrong, and what to change */
};

struct finding_list {
    const struct finding *items;
    size_t count;
};

/* The findings on a RECORD_PDU_IN, in `arena`; any other kind of record has none. Call it while the record is being
 * delivered, since it compares the request with what is on air before the cells act. With no `air` and `setup` there
 * are only those that the PDU alone shows, and the record needs only `kind`, `message` and `ppid`. */
struct finding_list findings_of(const struct record *pdu_in, const struct air *air, const struct setup *setup,
                                struct arena *arena);

/* How promptly the CBCs that were dropped last have come back. A zeroed one is ready, and there is nothing to free. */
struct redials {
    struct redialler {
        struct address host;
        uint32_t mme;
        uint32_t prompt; /* redials in a row */
        bool awaited;    /* it has not come back since it was dropped */
        sim_time dropped, told;
    } latest[64];
};

/* The findings on a RECORD_LINK_UP, in `arena`. Give it every record that is not a RECORD_PDU_IN, in order. */
struct finding_list findings_of_association(struct redials *redials, const struct record *record, struct arena *arena);

/* A new object: {"code", "severity", "clause", "text"}. */
json_t *finding_to_json(const struct finding *finding);

/* A new array of those. */
json_t *findings_to_json(struct finding_list list);
