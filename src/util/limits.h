/* The limits that keep a peer, a profile or an API client from exhausting the process. Past each there is a quick
 * refusal that names it. docs/limits.md lists them for users. */
#pragma once

enum {
    LIMIT_PDU_OCTETS = 2 << 20,
    LIMIT_CELLS = 1000000,
    LIMIT_TRACKING_AREAS = 262144,
    LIMIT_MMES = 256,
    LIMIT_ASSOCIATIONS = 1024,
    LIMIT_RULES = 10000,
    LIMIT_RULES_TEXT_OCTETS = 8 << 20, /* those set through the API, as JSON */
    LIMIT_RULES_OCTETS = 64 << 20,     /* the same, in memory */
    LIMIT_PENDING = 100000,            /* delayed answers, indications and events */
    LIMIT_PENDING_OCTETS = 256 << 20,  /* what they hold */
    LIMIT_COPIES = 1000,
    LIMIT_BROADCASTS = 100000,        /* writes that are on air at once */
    LIMIT_CELL_BROADCASTS = 16000000, /* their cells, summed */
    LIMIT_CONTENT_OCTETS = 64 << 20,  /* their different contents, summed */
    LIMIT_HANDSETS = 1000,
    LIMIT_HTTP_BODY_OCTETS = 4 << 20,
    LIMIT_HTTP_BODY_VALUES = 500000, /* as a tree, a value can take a hundred times its text */
    LIMIT_HTTP_HEAD_OCTETS = 32 << 10,
    LIMIT_HTTP_HELD_OCTETS = 64 << 20, /* bodies and replies that are under way */
    LIMIT_HTTP_CONNECTIONS = 512,
    LIMIT_HTTP_WAITS = 256,
    LIMIT_PROFILE_OCTETS = 16 << 20,
    LIMIT_PROFILE_DEPTH = 32,
    LIMIT_PROFILE_VALUES = 1000000,
    LIMIT_SERVED_AREAS = 4000000, /* the tracking areas of each MME, summed */
    LIMIT_NAME_OCTETS = 255,      /* of a cell or an MME */
    LIMIT_CELL_FILES = 256,
    LIMIT_CELL_FILE_MIB = 16384, /* once unpacked */
    LIMIT_CELL_ROW_OCTETS = 64 << 10,
    LIMIT_GZIP_RATIO = 100,                 /* of a workbook too */
    LIMIT_WORKBOOK_MIB = 4096,              /* once unpacked */
    LIMIT_WORKBOOK_TEXT_OCTETS = 256 << 20, /* its shared strings, in memory */
    LIMIT_WORKBOOK_SHEETS = 1000,
    LIMIT_CAPTURE_FRAGMENTS = 65536, /* of messages that are not yet whole */
    LIMIT_CAPTURE_OCTETS = 32 << 20, /* in those */
    LIMIT_CAPTURE_RECENT = 65536,    /* chunks and requests that are remembered */
    LIMIT_DECODED_PDUS = 100,        /* in one reply of the API */
    LIMIT_WEBSOCKETS = 256,
    LIMIT_REPLY_SECONDS = 30, /* of a CBC or a driver, beside its timer */
    LIMIT_REPLY_OCTETS = 256 << 10,
    LIMIT_LINE_OCTETS = 256 << 10,  /* of its log or alarms */
    LIMIT_KEPT_CHARACTERS = 2000,   /* of a reply or a line */
    LIMIT_BACKLOG_OCTETS = 4 << 20, /* of a log file */
    LIMIT_MATCH_STEPS = 1000000,
    LIMIT_SECRET_OCTETS = 4 << 10,
    LIMIT_WAIVERS = 200,
    LIMIT_REPORT_RUNS = 2000,         /* in a report of the API that is not of a suite */
    LIMIT_RESULTS_OCTETS = 512 << 20, /* of a file to compare */
};
