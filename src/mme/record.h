/* The one stream of what happened, which feeds the log, the journal, the websocket and the judge. A record and all
 * that it points to last only for the call that delivers it. */
#pragma once

#include "mme/dialect.h"
#include "ran/air.h"
#include "sbcap/message.h"

/* An association between an MME and a CBC. */
struct link {
    uint64_t id; /* grows with each one */
    uint32_t mme;
    struct address local, peer;
    struct address_text peer_text;
    const char *transport; /* "kernel", "raw" or "udp" */
    bool ours;             /* the CBC is the simulator's own, sending a test alert */
    bool stalled;
    bool dropped;     /* the MME is ending it */
    uint16_t streams; /* how many the MME can send on; past them it sends on stream 0 */
    sim_time since;
    void *handle; /* the host's */
};

enum record_kind {
    RECORD_PDU_IN,  /* delivered once a rule is chosen, and before the cells act on it */
    RECORD_PDU_OUT, /* the transport has taken it */
    RECORD_LINK_UP,
    RECORD_LINK_DOWN,
    RECORD_EVENT, /* delivered before the event takes effect */
    RECORD_NOTE,  /* something went otherwise than asked: an answer was dropped, a limit was reached */
    RECORD_RULES, /* the rules changed */
    RECORD_RESET, /* delivered after it */
};

/* "in", "out", "association-up", "association-down", "event", "note", "rules", "reset" */
extern const char *const record_kind_names[];

struct record {
    enum record_kind kind;
    uint64_t id; /* one sequence for every kind */
    sim_time time;
    uint32_t mme;            /* or NO_INDEX */
    const char *mme_name;    /* or NULL */
    const struct link *link; /* or NULL */
    const char *rule;        /* the name of the deciding rule, or NULL */

    /* For a PDU that came in, what the MME does about it, as "accept", "silence", "error 7 (mme-capacity-exceeded)"
     * or "accept after 12s". For one that went out, "tampered" or NULL. For any other kind, a sentence. */
    const char *text;

    /* PDUs. */
    struct span octets;
    uint16_t stream;
    uint32_t ppid;
    const struct sbcap_message *message; /* as sbcap_decode left it */
    const struct dialect *dialect;       /* the MME's at that moment */
    uint64_t request;                    /* going out: the id of the PDU that led to it, or 0 */

    /* A write or a stop that came in: the cells that it addresses through this MME, whether or not they will act on
     * it. */
    const uint32_t *cells;
    size_t cell_count;
    const bool *refuses; /* for each, whether the rule makes it fail; or NULL */
    bool applied;        /* the cells are about to act on it */
    bool silent;         /* nothing will be sent in answer */
    sim_time delay;      /* before the answer */

    bool routine;                  /* RECORD_NOTE: it is only news, and nothing is amiss */
    const struct sim_event *event; /* RECORD_EVENT (mme/event.h) */
};

/* Adds the record's log line, as
 *     mme-a <- 127.0.0.1:40312 write-replace 4370/0x4010, 3 cells: silence (rule "late-once") */
void record_describe(const struct record *record, struct buf *out);

/* Adds the part of that line which tells the message, as "write-replace 4370/0x4010, 3 cells". */
void message_describe(const struct sbcap_message *message, struct buf *out);

/* Adds "7 (mme-capacity-exceeded)". */
void cause_describe(uint8_t cause, struct buf *out);

/* A write's period in seconds, as an eNB reads it: IE 21 overrides IE 10, whose 4096 is 4095. */
uint32_t request_period(const struct sbcap_message *request);

/* What an eNB broadcasts of a write: no text without a coding scheme, or whose timing sends none (TS 36.413 8.12.1). */
struct warning_content request_content(const struct sbcap_message *request);

/* Of a PDU: how many cells a request addresses, or an indication lists; or -1. */
int64_t record_cells(const struct record *record);
