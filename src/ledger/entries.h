/* Between the ledger's own files. */
#pragma once

#include "ledger/ledger.h"

/* So that a CBC that retries for ever still runs out of time. */
enum { MOST_REPEATS = 20 };

enum { RECENT_RESTARTS = 32 };

/* What the CBC has heard of a text in a cell. */
enum told {
    TOLD_NOTHING, /* it has not asked */
    TOLD_WAITING, /* its write has no answer */
    TOLD_ACCEPTED,
    TOLD_REFUSED,
    TOLD_LOST, /* the cell did not start it, or has failed or restarted since */
    TOLD_STOP_WAITING,
    TOLD_STOP_REFUSED,
    TOLD_STOPPED,
};

/* What has been reported of a cell, for the drawing of a shape. */
enum cell_fault { CELL_RIGHT, CELL_MISSED, CELL_EXTRA, CELL_SHUT_OUT };

/* One text in one cell. */
struct cell_entry {
    bool listed : 1;          /* among the text's `cells` */
    bool asked : 1;           /* at some time */
    bool wanted : 1;          /* it must be on air here */
    bool allowed : 1;         /* it may be */
    bool on_air : 1;          /* when the air was last looked at */
    bool excused : 1;         /* it is wanted, and the CBC is not to blame if it is missing */
    bool may_stay : 1;        /* it is not allowed, and that is excused or has been reported */
    bool confirmed : 1;       /* an MME has accepted it with the timing that is asked for now */
    uint8_t told;             /* enum told */
    uint8_t stop_prompt;      /* the alert's `prompts` at the last stop for it */
    uint8_t fault : 2;        /* enum cell_fault */
    bool may_keep_period : 1; /* it has the period from before an update, and that is excused */
    bool in_question : 1;     /* an update or a late report has come since an MME last accepted it here */
    uint8_t unused : 4;       /* so that there is no padding, and entries compare as octets */
    uint16_t reference;       /* under which it last went on air here, from 1; or 0 */
};

static inline bool entries_are_equal(const struct cell_entry *a, const struct cell_entry *b)
{
    return !memcmp(a, b, sizeof *a);
}

/* An identifier, a serial and a content that a write of the text had. */
struct reference {
    uint16_t identifier, serial;
    uint64_t digest;
    bool has_text, went_on_air;
};

/* A request, as a violation names it. */
struct cause {
    uint64_t message; /* or 0 */
    sim_time time;
    char summary[120];
};

/* The cells of a text, or of all an alert's texts. A run asks at every tick, so they are counted only after a change.
 */
struct cell_counts {
    bool fresh;
    size_t wanted, off_air;
    size_t lost_besides;           /* not wanted, but the CBC was free to add them */
    size_t up_to_date;             /* wanted and accepted, and not in question */
    size_t thought_failed;         /* of those that are wanted */
    size_t told[TOLD_STOPPED + 1]; /* of those that are wanted */
    size_t unstopped;              /* not wanted, and the CBC has not heard that they have ended */
    size_t stops_to_send, refused_stops;
};

/* One language of one version of an alert. */
struct text_entry {
    struct alert_entry *alert;
    uint64_t number; /* grows with each one */

    /* Asked. */
    char *text, *mark;
    int language;
    uint16_t identifier;
    enum extent extent;
    enum coverage radios;
    struct shape shape; /* if it was asked for as one; borrowed while the alert is live */
    bool ended;         /* in every cell */
    bool moved;
    uint32_t period, count, earlier_period;
    sim_time may_lapse;                /* from then on the CBC need not start it; or NEVER */
    sim_time earliest_end, latest_end; /* of its broadcasts; the second is 0 until a write has come */

    /* On air, and told. Once its run has ended, `by_cell` is empty. */
    VEC(struct cell_entry) by_cell; /* by the network's index */
    index_vec cells;                /* those that are listed; for a large area, none once the run has ended */
    VEC(struct reference) references;
    struct cause last_write, last_stop, lost_by;
    char *nearly; /* how it reads, if some characters are replaced by their near equals; or NULL */

    /* What the air came to when it was last looked at. */
    size_t on_air, missing, staying, mistimed;
    struct cell_counts counts;
    bool cleared;       /* it has left every cell in which it has ended */
    unsigned reported;  /* a bit for each kind of violation */
    bool needs_drawing; /* a cell has a fault */
};

/* What an MME has shown of itself since an alert's last action, or a restart of its cells. */
struct mme_entry {
    bool absent; /* it had no association */
    bool silent, refused;
    bool left_unanswered[2]; /* a write; a stop. These outlast an action that comes while the CBC is still waiting */
};

struct alert_entry {
    char *id;
    uint64_t run;
    bool plain, live, expired;
    bool has_primary;     /* a primary notification of it has gone on air */
    uint64_t first_write; /* or 0 */
    VEC(struct text_entry *) texts;
    struct mme_entry *mmes;

    /* Its last action. */
    enum verb verb;
    sim_time first_asked, asked;
    bool awaits_reply, must_take;
    enum reply_kind reply;
    bool cancelled, partly_cancelled;
    bool was_right; /* the air was as asked when that action was sent, with no request on its way */
    bool stop_came, stop_failed, write_failed, told_of_enb;
    unsigned stop_excused; /* a bit for each radio on which it failed, and the CBC need not take it to another MME */
    bool stop_lost;        /* it failed, and not only by a late answer */
    bool timed;            /* its time to take effect is yet to be noted, and it has met no fault */

    sim_time prompted; /* the CBC last had reason to send something: an action, or a restart */
    sim_time busy;     /* it last did or heard something, or its timer runs out */
    uint8_t prompts;   /* how often the CBC has had new reason to send something, modulo 256 */
    unsigned repeats;  /* requests since the last that brought it nearer to what was asked */
    bool troubled;     /* a request has failed, an association was lost, or a PDU was odd */
    bool lost_cells;   /* the CBC has been told that some have failed or restarted */
};

/* A request that may yet be answered or reported on. */
struct request_entry {
    uint64_t id;
    struct text_entry *text;
    bool stop, staged, late, answered;
    bool allows_time;  /* the CBC has its patience again from the answer */
    index_vec cells;   /* until it is answered */
    index_vec failing; /* those in which it will fail, until that is reported */
    cell_set tais;
};

/* When a run first sent the CBC a PDU. */
struct run_start {
    uint64_t run;
    sim_time time;
};

struct ledger {
    struct sim *sim;
    const struct network *network;
    const struct capabilities *capabilities;
    const bool *mmes;

    uint64_t run; /* or 0 */
    char *case_id;
    bool stops_fail_over;
    bool has_failed;                  /* the run has, and is to end soon */
    VEC(struct alert_entry *) alerts; /* oldest first */
    size_t first_live;                /* those from here on are the run's */
    bool old_texts_stay;              /* a late write may have put one of the others on air */
    uint64_t texts, first_serial;     /* numbers of texts: the last, and the first whose serials count */
    uint64_t first_since_restart;     /* and the first since a run last restarted the CBC */
    VEC(struct request_entry) requests;
    size_t request_cells;

    /* Since the air was last looked at. */
    uint64_t air_version;
    bool changed;       /* an entry has */
    bool cells_upset;   /* cells have failed or restarted */
    struct cause acted; /* the last request that the cells carried out */

    sim_time timers_end, last_activity, allowed_until;
    struct told_faults faults;
    VEC(bool) thought_failed; /* by cell: the CBC has been told of its failure, and not of its restart */
    struct {
        enb_key enb;
        sim_time time;
    } restarts[RECENT_RESTARTS]; /* that it was told of, the latest first */
    bool restarting;             /* no failure has been reported since the first of those */
    struct action_times times;
    VEC(struct run_start) starts;
    violation_vec violations;
    json_t *drawings; /* an array */
    char *note;
};

/* Declares `text`, and gives it each text of the run's alerts in turn. `break` does not end it. */
#define EACH_LIVE_TEXT(text, ledger)                                                                                   \
    for (size_t alert_at = (ledger)->first_live; alert_at < (ledger)->alerts.count; alert_at++)                        \
        for (size_t text_at = 0, once = 1; text_at < (ledger)->alerts.items[alert_at]->texts.count;                    \
             text_at++, once = 1)                                                                                      \
            for (struct text_entry *text = /* NOLINT(bugprone-macro-parentheses): a name */                            \
                 (ledger)->alerts.items[alert_at]->texts.items[text_at];                                               \
                 once; once = 0)

/*
 * ledger.c
 */

/* Makes `by_cell` at least that long. */
void text_make_room(struct text_entry *text, size_t cells);

/* Lists the cell, if it is not yet. Only for a live text. */
static inline struct cell_entry *text_list_cell(struct text_entry *text, uint32_t cell)
{
    if (cell >= text->by_cell.count)
        text_make_room(text, (size_t)cell + 1);
    struct cell_entry *entry = &text->by_cell.items[cell];
    if (!entry->listed) {
        vec_push(&text->cells, cell);
        entry->listed = true;
    }
    return entry;
}

/* NULL unless the cell is listed and the text live. */
static inline struct cell_entry *text_cell(const struct text_entry *text, uint32_t cell)
{
    return cell < text->by_cell.count && text->by_cell.items[cell].listed ? &text->by_cell.items[cell] : NULL;
}

/* When the air was last looked at, it was not as asked in some cell. */
static inline bool text_is_wrong(const struct text_entry *text)
{
    return text->missing || text->staying || text->mistimed;
}

static inline bool text_has_shape(const struct text_entry *text)
{
    return text->shape.polygon_count || text->shape.radius > 0;
}

/* For a violation that is about to be reported. */
static inline void text_mark_cell(struct text_entry *text, struct cell_entry *entry, enum cell_fault fault)
{
    entry->fault = fault;
    text->needs_drawing = text_has_shape(text);
}

/* Adds the text's drawing to the ledger's, if it needs one, and starts afresh. It is in drawing.c. */
void ledger_draw(struct ledger *ledger, struct text_entry *text);

struct alert_entry *ledger_find_alert(const struct ledger *ledger, const char *id);

/* The CBC has its patience from `time` on; and so it has for the run's alerts, which may stand in one queue. */
void alert_allow_time(struct ledger *ledger, struct alert_entry *alert, sim_time time);

/* The CBC has new reason to send something, so the MMEs get a new chance. */
void alert_prompt(struct ledger *ledger, struct alert_entry *alert, sim_time now, bool at_once);

/*
 * violations.c
 */

static inline void cell_sample_add(struct cell_sample *sample, const struct network *network, uint32_t cell)
{
    if (sample->count < ARRAY_LEN(sample->first))
        sample->first[sample->count] = network->cells.items[cell].key;
    sample->count++;
}

static inline void cell_sample_add_all(struct cell_sample *sample, const struct network *network, const uint32_t *cells,
                                       size_t count)
{
    for (; count && sample->count < ARRAY_LEN(sample->first); count--)
        cell_sample_add(sample, network, *cells++);
    sample->count += count;
}

struct cause request_cause(const struct record *record);

/* Reports "ALERT WHAT in CELLS since TIME, by CAUSE". A cause with no message is the alert's last action, which had no
 * effect. `cells` may be NULL. */
PRINTF_LIKE(6, 7)
void report_violation(struct ledger *ledger, struct text_entry *text, enum violation_kind kind,
                      const struct cell_sample *cells, const struct cause *cause, const char *format, ...);

void report_slowness(struct ledger *ledger, const struct alert_entry *alert, enum time_kind kind,
                     const struct cause *last);
void report_unknown_write(struct ledger *ledger, const struct record *record, const char *text);

/*
 * on_air.c, requests.c, writes.c, told.c
 */

uint64_t content_digest(struct span pages);

/* The position of the text's reference for that content, from 1; or 0. */
size_t text_find_reference(const struct text_entry *text, const struct warning_content *content);

/* Brings the entries up to date with the air. */
void ledger_look_at_air(struct ledger *ledger, sim_time now);

/* As ledger_record, for a PDU from the CBC. */
bool ledger_take_request(struct ledger *ledger, const struct record *record);

struct cbs_reading;

/* Holds a write that the cells are about to carry out against what was asked. */
void ledger_check_write(struct ledger *ledger, struct text_entry *text, const struct record *record,
                        const struct cbs_reading *reading, size_t reference);

/* For every other record. */
void ledger_take_news(struct ledger *ledger, const struct record *record);

void ledger_add_fault(struct ledger *ledger, enum line_kind kind, sim_time due);
void ledger_drop_requests(struct ledger *ledger, size_t count);
