/* What the files of the model CBC share. Alerts, messages and requests last as long as the CBC does. */
#pragma once

#include "cbs/area.h"
#include "model_cbc.h"
#include "sbcap/message.h"

#define RESPONSE_TIMER SECOND

/* A bit for each cell, by its index in the network. */
enum { MODEL_CELLS = 2560, CELL_WORDS = MODEL_CELLS / 64 };
struct cells {
    uint64_t words[CELL_WORDS];
};

struct cells cells_or(struct cells a, struct cells b);
struct cells cells_and(struct cells a, struct cells b);
struct cells cells_without(struct cells a, struct cells b);
size_t cells_count(struct cells cells);
void cells_add(struct cells *cells, uint32_t cell);

/* The first cell from that index on, or NO_INDEX. */
uint32_t cells_next(const struct cells *cells, uint32_t from);
struct cells cells_first(struct cells cells, size_t count);

struct model_alert {
    const char *id;
    unsigned queued;    /* actions */
    const char *status; /* as it was at `status_time` */
    sim_time status_time;
};

/* One version of an alert, in one language. */
struct model_message {
    struct model_cbc *cbc;
    struct model_alert *alert;
    struct model_message *previous;  /* the version that it replaces, or NULL */
    struct model_message *successor; /* one to write once this one's stops are over, or NULL */

    uint16_t identifier, serial;
    const char *language, *text;
    struct span coordinates;
    bool ucs2, everywhere, write_indication, stop_indication;
    uint32_t period, count;
    sim_time expires;

    struct cells area;       /* as it was submitted */
    struct cells wanted;     /* less what has been cancelled or replaced */
    struct cells written;    /* where it may be on air */
    struct cells accepted;   /* where an MME has taken it */
    struct cells unanswered; /* where the last request had no answer */
    struct cells reported, lost, reloaded;
    sim_time report_complete; /* unless another part of the indication comes */
    struct cells stop_to_follow;
    bool held_back, given_up, met_link_loss;
    const char *false_status; /* that a flaw gives it, or NULL */
};

/* A write or a stop for one pool. */
struct model_request {
    struct model_message *message;
    bool stop, stop_all;
    struct cells cells;
    bool names_no_area;
    uint32_t count; /* of broadcasts */
    enb_key enb;    /* of a reload, or 0 */
    unsigned pool;  /* a bit for each MME that may be asked */
    uint32_t first; /* the MME to begin with */

    enum { REQUEST_UNSENT, REQUEST_SENT, REQUEST_OVER } state;
    uint32_t mme; /* that was asked last */
    unsigned tries, tries_of[BENCH_MMES], answers_due[BENCH_MMES];
    bool answered, repeated;
};

struct association {
    struct model_cbc *cbc;
    uint32_t mme;
    struct cells cells; /* that the MME serves */
    sim_time usable;    /* or NEVER */
    bool was_lost;
};

struct model_cbc {
    struct suite_bench *bench;
    const struct setup *setup;
    const struct network *network;
    bool does[BEHAVIOURS];
    struct arena arena;

    struct association associations[BENCH_MMES];
    VEC(struct model_alert *) alerts;
    VEC(struct model_message *) messages;
    VEC(struct model_request *) requests;
    json_t *queue; /* an array of actions */
    struct cells failed, ever_failed;
    sim_time restarted[MODEL_CELLS];
    sim_time last_restart_of_gnb;
    sim_time queue_end, next_request;
    uint32_t prepared_period, prepared_count;
    unsigned codes, actions, cancels, turn;
    struct model_alert *reply_held; /* or NULL */
};

static inline sim_time model_now(const struct model_cbc *cbc)
{
    return bench_now(cbc->bench);
}

/* model_cbc.c */
PRINTF_LIKE(2, 3) void model_log(struct model_cbc *cbc, const char *format, ...);
void model_send(struct model_cbc *cbc, uint32_t mme, const struct sbcap_message *pdu);
tai_key model_tai(const struct model_cbc *cbc, uint32_t cell);
struct cells model_cells_in_tai(const struct model_cbc *cbc, tai_key tai);

/* "4370/0x4010" */
struct id_text message_name(const struct model_message *message);

/* model_areas.c, for an info of an action */
struct cells model_read_cells(const struct model_cbc *cbc, json_t *info);
struct span model_read_coordinates(struct model_cbc *cbc, json_t *info);

/* model_actions.c */
void model_act(void *context, json_t *action);
void model_release_reply(struct model_cbc *cbc);
uint16_t model_new_serial(struct model_cbc *cbc);

/* A copy that the CBC keeps, and has not written. */
struct model_message *message_copy(const struct model_message *message);
bool message_has_expired(const struct model_message *message);
bool message_is_live(const struct model_message *message);

/* The broadcasts that are left; 0 for a message with no end. */
uint32_t message_remaining(const struct model_message *message);

/* model_requests.c */

/* Sends as many requests like this one as its cells need. */
void model_request(struct model_request like);
void message_write(struct model_message *message, struct cells cells);
void message_stop(struct model_message *message, struct cells cells);
bool message_is_waiting(const struct model_message *message);

/* Writes it, unless the message still has a request under way. */
void message_release_successor(struct model_message *message);
void model_take_answer(struct model_cbc *cbc, uint32_t mme, const struct sbcap_message *answer);

/* model_indications.c */
void model_receive(void *context, uint32_t mme, struct span octets);
