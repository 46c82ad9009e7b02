/* The CBE's side of a driven run: it sends actions to the CBC one at a time, remembers what became of each alert, asks
 * for the status, and cancels whatever is left. It does no I/O; its host does. */
#pragma once

#include "cases/action.h"
#include "runs/run.h"
#include "util/limits.h"

enum reply_kind {
    REPLY_TAKEN,
    REPLY_REFUSED, /* the driver ended, and says that the CBC did not take it */
    REPLY_BROKEN,  /* the driver hung or flooded its output, so it is not known */
};

/* No callback may call back in. */
struct cbe_host {
    void *context;

    /* Starts to send the action, which is borrowed. The reply comes through cbe_take_reply, within a limit. */
    void (*send)(void *context, json_t *action);

    /* Gives up the action under way, which then gets no reply. */
    void (*hang_up)(void *context);

    /* Starts again whatever of the CBC file's commands has ended; with `stuck`, the CBC itself even if it has not. */
    void (*revive)(void *context, bool stuck);

    /* Has the simulator's own CBC send a write, as own_cbc_send does. */
    bool (*send_own)(void *context, const struct field *body);
};

struct alert_state {
    json_t *last;     /* the alert or its last update, as it was sent; NULL before that */
    json_t *rest;     /* the infos that the CBC may still have on air */
    json_t *previous; /* an array of {version, sent} */
    json_t *reply, *picked;
    sim_time sent;
    bool in_doubt; /* its last cancellation has not been taken */
    bool cancelled_again;
};

/* Of a reply or a line, a run keeps this many. */
enum { KEPT_CHARACTERS = LIMIT_KEPT_CHARACTERS };

/* The slot after the case's alerts is that of the plain one. */
enum { PLAIN_ALERT = MOST_ALERTS };

struct cbe {
    struct cbe_host host;
    const struct capabilities *capabilities;
    struct run *run;
    struct alert_state alerts[MOST_ALERTS + 1];

    /* The action under way. */
    enum { CALL_NONE, CALL_WAITING, CALL_ANSWERED } call;
    struct alert_state *calling; /* or NULL */
    bool quietly;                /* its reply does not go into the sequence */
    enum reply_kind reply_kind;
    struct buf reply;

    /* The status that is being asked for. */
    sim_time poll_until, next_poll, pause;
    enum state said; /* by the status that was last settled; STATES for none */

    /* Each is set when it happens, and the drive clears it. */
    bool action_failed; /* an action was not taken */
    bool status_failed; /* a status could not be had */
};

/* `json` is an action as it was cast, and is borrowed. `rest` is what it leaves on air. `alert` is NULL for `prepare`.
 */
void cbe_send(struct cbe *cbe, sim_time now, struct alert_state *alert, json_t *json, json_t *rest);

/* `picked` is an object of values taken from the reply, or NULL; it is borrowed. */
void cbe_take_reply(struct cbe *cbe, sim_time now, enum reply_kind kind, const char *text, json_t *picked);

/* Whether a reply has come, which is then in `reply_kind` and `reply`. True once for each. */
bool cbe_answered(struct cbe *cbe);

void cbe_hang_up(struct cbe *cbe);

/* Cancels the next alert that the CBC may still hold, and returns false if there is none. With `again`, also one that
 * has been cancelled once. */
bool cbe_cancel_next(struct cbe *cbe, sim_time now, bool again);

/* Asks for the alert's status until it is one of `states` or the CBC's patience has run out. Call it until it returns
 * true, at `*wake` and at each reply. It then has settled the evidence. */
bool cbe_check_status(struct cbe *cbe, sim_time now, struct alert_state *alert, unsigned states,
                      struct evidence *evidence, sim_time *wake);

/* Forgets the alert. */
void alert_state_clear(struct alert_state *alert);
