/* The CBE's side of a driven run: it sends actions to the CBC one at a time, and remembers what became of each alert.
 * It does no I/O; its host does. */
#pragma once

#include "cbe/action.h"
#include "util/limits.h"

enum reply_kind {
    REPLY_TAKEN,
    REPLY_REFUSED, /* the driver ended, and says that the CBC did not take it */
    REPLY_BUSY,    /* the same, since it refused the connection or answered 503; so it may yet */
    REPLY_BROKEN,  /* the driver hung or flooded its output, so it is not known */
};

/* No callback may call back in. */
struct cbe_host {
    void *context;

    /* Starts to send the action, which is borrowed. The reply comes through tested_cbc_take_reply, within a limit. */
    void (*send)(void *context, json_t *action);

    /* Gives up the action under way, which then gets no reply. */
    void (*hang_up)(void *context);

    /* Starts again whatever of the CBC file's commands has ended; with `stuck`, the CBC itself even if it has not. */
    void (*revive)(void *context, bool stuck);

    /* Has the simulator's own CBC send a write, as own_cbc_send does. */
    bool (*send_own)(void *context, const struct field *body);
};

/* A zeroed one has not been submitted. */
struct cbe_alert {
    struct cbe_action last; /* the alert or its last update; but `rest` is what the CBC may still have on air */
    struct cbe_history history;
    json_t *message;      /* its last action as it was sent, or NULL */
    bool refused;         /* the CBC did not take its first action */
    bool reply_lost;      /* the CBC may yet act on something that it has not replied to */
    bool cancel_in_doubt; /* its last cancellation has not been taken */
    bool cleaned_up;      /* it has had the cancellation that ends a run */
};

/* Of a reply or a line, a run keeps this many. */
enum { KEPT_CHARACTERS = LIMIT_KEPT_CHARACTERS };

struct cbe {
    struct cbe_host host;
    const struct capabilities *capabilities;

    /* The action under way, or the last one. */
    enum { CALL_NONE, CALL_WAITING, CALL_ANSWERED } call;
    enum verb verb;
    struct cbe_alert *alert; /* or NULL */
    enum reply_kind reply_kind;
    struct buf reply;

    /* For a CBC that is busy. */
    json_t *json;  /* of that action */
    sim_time sent; /* its first try */
    unsigned tries;
    sim_time retry;   /* or 0 */
    bool given_up[2]; /* it stayed busy for actions, or for the status, so it is not waited for again */
};

/* The action is copied, but what it points to must last as long as the alert. `alert` is NULL from VERB_PREPARE on.
 * VERB_REPEAT sends the alert's last message again. */
void cbe_send(struct cbe *cbe, sim_time now, struct cbe_alert *alert, const struct cbe_action *action);

void cbe_ask_status(struct cbe *cbe, sim_time now, struct cbe_alert *alert);

/* For REPLY_BUSY: whether the action is to be sent again, which cbe_tick then does. Otherwise take the reply. */
bool cbe_retry(struct cbe *cbe, sim_time now);

/* Returns when it next has work, or NEVER. */
sim_time cbe_tick(struct cbe *cbe, sim_time now);

/* `picked` is an object of values taken from the reply, or NULL; it is borrowed. A reply that is busy counts as
 * refused. */
void cbe_take_reply(struct cbe *cbe, enum reply_kind kind, const char *text, json_t *picked);

/* Whether a reply has come, which is then in `reply_kind` and `reply`. True once for each. */
bool cbe_answered(struct cbe *cbe);

void cbe_hang_up(struct cbe *cbe);
void cbe_free(struct cbe *cbe);

static inline bool cbe_alert_was_sent(const struct cbe_alert *alert)
{
    return alert->history.sent.count;
}

/* Whether the CBC may still hold some of it, as far as its replies tell. */
bool cbe_alert_is_held(const struct cbe_alert *alert);

/* The action that cancels all that is left of it. */
struct cbe_action cbe_alert_cancellation(const struct cbe_alert *alert);

void cbe_alert_clear(struct cbe_alert *alert);
