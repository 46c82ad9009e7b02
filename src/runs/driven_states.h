/* Between the files of a driven run. Each state has a function, which does what is due and returns the next state; or
 * STAY, once it has said through driven_waits when to come again. A reply or a record also brings it back. */
#pragma once

#include "evidence/status_evidence.h"
#include "runs/driven.h"
#include "runs/needed_time.h"

enum driven_state {
    /* before_case.c */
    RESTARTING,
    ASSOCIATING,
    RESETTING,
    ASKING_FOR_UNKNOWN,
    PLAIN_ARRIVING,
    PLAIN_ACTIVE,
    PLAIN_HOLDING,
    PLAIN_STILL_ACTIVE,
    PLAIN_ENDING,
    PLAIN_STOPPED,
    PLAIN_LINES,
    PREPARING,
    STAGING,

    /* during_history.c, which goes on at AWAITING_AIR */
    HISTORY_QUIETING,
    HISTORY_STATUSES,
    HISTORY_ENTRY,
    HISTORY_REPLY,
    HISTORY_RESTARTING,
    HISTORY_MENDING,

    /* during_case.c */
    AWAITING_TURN,
    STATUS_BETWEEN_ACTIONS,
    AWAITING_TIME,
    AWAITING_REPLY,
    WATCHING,
    AWAITING_AIR,
    CHECKING_STATUS,
    CHECKING_OTHER_STATUSES,
    CHECKING_LINES,

    /* after_case.c. A run that is stopped goes straight to the first. */
    CLOSING,
    CANCELLING,
    STATUS_ONCE_CANCELLED,
    RESTORING,
    RECOVERING,
    HEALTH_ARRIVING,
    HEALTH_STATUS,
    HEALTH_ENDING,
    ENDING,

    OVER,
    STAY,
};

#define ASTRAY "The CBC took a plain alert, and it did not reach mmesim's MMEs. It may have gone to another network"

/* After the CBC's timer has run out, what it then does or logs has this long to come. */
#define TIME_TO_REACT (250 * MILLISECOND)

/* The slot after the case's alerts is that of the plain one. */
enum { PLAIN_ALERT = MOST_ALERTS };

/* The alert with no fault that shows that the CBC works. */
struct plain_alert {
    struct cbe_action action;
    enum { PLAIN_PREPARING, PLAIN_SENT } stage; /* the first is for a CBC with a prepared timing */
    bool astray;                                /* it was taken, and did not arrive */
    bool undecodable;      /* a write has come that cannot be decoded, so the CBC does send to mmesim */
    struct buf trouble;    /* what went wrong with it, or empty */
    struct buf other_text; /* of a write that came in its place, or empty */
};

/* What has happened since the case began, for the states after it. */
struct case_events {
    bool action_failed; /* an action was not taken */
    bool status_failed; /* a status could not be had */
    bool dropped;       /* one of the CBC's associations has ended */
    bool out_of_order;  /* a step came before its action */
    bool cancel_lost;   /* an alert stayed on air, and the driver cannot say whether the CBC got its cancellation */
    bool restarted;     /* the history has restarted the CBC */
};

/* What the next entry of a history waits for. */
struct history_waits {
    sim_time until;
    sim_time disturbed;          /* when the CBC last had reason to dial again */
    uint64_t armed;              /* the faults that were, when the last action was sent */
    bool associated[LIMIT_MMES]; /* when the case began */
};

struct driven {
    struct tested_cbc *cbc;
    const struct capabilities *capabilities;
    struct cbe *cbe;
    struct run *run;
    json_t *test_case;
    uint32_t iteration;

    enum driven_state state;
    sim_time entered, wake;
    sim_time last_acted; /* the last action was sent, or answered */
    sim_time unheard;    /* it was sent, if no request has come since; or 0 */
    bool overlaps;       /* it came at once */
    sim_time case_over;  /* its steps are, and its evidence is due */

    struct bound_case bound;
    size_t sent; /* of its actions */
    struct cbe_alert alerts[MOST_ALERTS + 1];
    struct status_query query; /* its alert is NULL between queries */
    unsigned status_checked;   /* a bit for each alert whose status has settled since anything happened */
    unsigned status_untrue;    /* and for each whose status has been found wrong */
    unsigned no_replies;       /* to actions, in a row */
    bool lines_tried;          /* the plain alert is not the first, and need not try the patterns again */
    bool may_retry;            /* the action under way may be sent again if the CBC is busy */
    bool cancel_taken;         /* since driven_begin_cancelling */
    uint64_t broadcasts;       /* the id of the last one before the run */
    struct plain_alert plain;
    struct case_events events;
    struct history_waits history;
    struct needed_time waits;
};

typedef void state_entry(struct driven *driven, sim_time now);
typedef enum driven_state state_function(struct driven *driven, sim_time now);

state_entry enter_restarting, enter_associating, enter_resetting, enter_asking_for_unknown, enter_plain_arriving,
    enter_preparing, enter_awaiting_air, enter_health_arriving;
state_function on_restarting, on_associating, on_resetting, on_asking_for_unknown, on_plain_arriving, on_plain_active,
    on_plain_holding, on_plain_still_active, on_plain_ending, on_plain_stopped, on_plain_lines, on_preparing,
    on_staging;
state_function on_history_quieting, on_history_statuses, on_history_entry, on_history_reply, on_history_restarting,
    on_history_mending;
state_function on_awaiting_turn, on_status_between_actions, on_awaiting_time, on_awaiting_reply, on_watching,
    on_awaiting_air, on_checking_status, on_checking_other_statuses, on_checking_lines;
state_function on_closing, on_cancelling, on_status_once_cancelled, on_restoring, on_recovering, on_health_arriving,
    on_health_status, on_health_ending, on_ending;

/*
 * driven.c
 */

/* Whether `now` is before `time`, at which the run then wakes. */
bool driven_waits(struct driven *driven, sim_time now, sim_time time);

/* Whether the CBC has been heard so lately that more of the same may be on its way, or has only just associated. */
bool driven_waits_for_quiet(struct driven *driven, sim_time now);

/* Whether it waits for the MMEs that the CBC is known to use, or else for all. If not, `*any` says whether it has one.
 */
bool driven_waits_for_associations(struct driven *driven, sim_time now, bool *any);

/* Whether the CBC has met the case's fault. */
bool driven_met_fault(const struct driven *driven);

/* Settles the case's evidence of that source, or if it lists none adds the check `id`. `fault` is NULL if it holds. */
void driven_add_check(struct driven *driven, enum source source, const char *id, const char *text, const char *fault);

/* Ends the CBC's associations from before its last restart. A killed process sends no ABORT over UDP, so they would
 * pass for those of the next. */
void driven_abort_stale_links(struct driven *driven, sim_time now);

/*
 * during_history.c, history_checks.c
 */

state_entry driven_begin_history;

/* Brings up the MMEs that a history has left down. True until the CBC is back, so that its alerts can be cancelled. */
bool driven_waits_for_mended_mmes(struct driven *driven, sim_time now);

/* Once its entries are over: the warnings for near equals in a text, and for alerts that changed their order. */
state_entry driven_add_history_checks;

/*
 * driven_alerts.c
 */

/* Gives the run up, since the driver failed on the last action. */
void driven_give_up_action(struct driven *driven);

/* `alert` is NULL from VERB_PREPARE on. */
void driven_send(struct driven *driven, sim_time now, struct cbe_alert *alert, const struct cbe_action *action);

/* The case's; or, of a history with none, an action that has only the case's id. */
struct cbe_action driven_first_alert(const struct driven *driven);

/* VERB_PREPARE, VERB_RESTART or VERB_RESET. */
void driven_send_about_case(struct driven *driven, sim_time now, enum verb verb);

/* Adds "WHAT: " and the start of the last reply. */
void driven_quote_reply(struct driven *driven, const char *what, struct buf *out);

/* Also gives the ledger's view of an alert that was never sent, which is zeroed. */
struct alert_standing driven_standing(struct driven *driven, sim_time now, const struct cbe_alert *alert);

/* Sends a plain alert; and waits for its reply and its write. What goes wrong is left in its `trouble`. */
void driven_send_plain(struct driven *driven, sim_time now, bool reported);
bool driven_waits_for_plain(struct driven *driven, sim_time now);

/* An action that changes nothing on air may still be in the CBC's queue. Whether it waits for that, by how long the CBC
 * has been seen to take. */
bool driven_waits_for_queue(struct driven *driven, sim_time now);

/* Cancels every alert through the CBC, and waits for the air to clear and the CBC's timers to run out. Then takes off
 * whatever stays, and sets `*left` to a bit for each alert that did. */
state_entry driven_begin_cancelling;
bool driven_waits_for_cancellations(struct driven *driven, sim_time now, unsigned *left);

/* Takes off the air whatever began during the run. */
void driven_clear_air(struct driven *driven, sim_time now);

/* Lists in the run the alerts that the CBC may still hold. */
void driven_note_live_alerts(struct driven *driven, sim_time now);

/*
 * driven_status.c
 */

/* Asks for the alert's status until it is one that the ledger allows, and one of `states` unless that is 0. Returns
 * true once it is, or the CBC's patience has run out; the ledger has then judged it, and `query` has what it said. */
bool driven_has_status(struct driven *driven, sim_time now, struct cbe_alert *alert, unsigned states);

/* Whether it waits for the status of an alert that has not been asked for since anything happened. */
bool driven_waits_for_statuses(struct driven *driven, sim_time now);

/* As driven_has_status, and then settles the check, whose states may stand for several. */
bool driven_settle_status(struct driven *driven, sim_time now, struct cbe_alert *alert, struct evidence *evidence);
