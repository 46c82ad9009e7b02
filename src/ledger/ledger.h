/* One account of each alert: what was asked of the CBC, what is on air, and what the CBC was told. From these it knows
 * at each moment whether the air is right, and lays each violation to the run that submitted the alert, however late it
 * comes. docs/suites.md has the checks, and what is fair to a CBC.
 *
 * A write is tied to its alert by the mark in its text, and a stop by the identifier and serial of such a write. It
 * only reads the simulator. */
#pragma once

#include "cbe/cbe.h"
#include "mme/sim.h"
#include "results/always.h"
#include "results/times.h"

struct ledger;

/* All are borrowed. `mmes` marks those that the CBC uses. */
struct ledger *ledger_new(struct sim *sim, const struct capabilities *capabilities, const bool *mmes);

/* Takes NULL. */
void ledger_free(struct ledger *ledger);

/* The CBC may have lost count of its serials, through no fault of its own. */
void ledger_forget_serials(struct ledger *ledger);

/* The run restarts the CBC, and so shows whether it keeps count. No later run is held to the serials from before. */
void ledger_take_restart(struct ledger *ledger);

/*
 * What happens.
 */

/* Alerts from now on are that run's. Once it ends, they must stay off the air. */
void ledger_begin_run(struct ledger *ledger, uint64_t run, const char *case_id);
void ledger_end_run(struct ledger *ledger);

/* An alert, an update or a cancellation has been sent; and what came of it. `expires` may be NEVER. */
void ledger_ask(struct ledger *ledger, sim_time now, const struct cbe_action *action, sim_time expires, bool plain);
void ledger_take_reply(struct ledger *ledger, sim_time now, enum reply_kind reply);

/* The CBC was not ready for it, which is allowed, so it is sent again and is not timed. */
void ledger_take_retry(struct ledger *ledger);

/* For the action that has just been sent: the CBC's refusal of it excuses no cell that it has a way to. */
void ledger_demand_taking(struct ledger *ledger, const char *id);

/* For the rest of the run, a cancellation is not waited for where a text has already been reported as left on air. */
void ledger_expect_no_better(struct ledger *ledger);

/* Whether the record is of a request about a plain alert, or about one of an earlier run. Such a request is no part of
 * the case that is going on. */
bool ledger_is_aside(const struct ledger *ledger, const struct record *record);

/* For every record. Returns as ledger_is_aside does. */
bool ledger_record(struct ledger *ledger, const struct record *record);

/*
 * Whether the air is right.
 */

/* Looks at the air. Call it after every call into the simulator and at the deadline, which may be NEVER. */
void ledger_check(struct ledger *ledger, sim_time now);
sim_time ledger_deadline(const struct ledger *ledger);

/* The case itself gives the CBC until then, which may be 0 or NEVER. */
void ledger_allow_until(struct ledger *ledger, sim_time time);

/* Whether something is not yet as it was asked for, and the CBC still has time to make it so. */
bool ledger_is_waiting(const struct ledger *ledger);

/* When the CBC's timer runs out for the last request that got no answer in time; in the past if there is none. */
sim_time ledger_timers_end(const struct ledger *ledger);

/* When the CBC last did or heard anything about an alert. */
sim_time ledger_last_activity(const struct ledger *ledger);

/* Gives those found since the last call. The caller frees them. */
violation_vec ledger_take_violations(struct ledger *ledger);
bool ledger_has_violations(const struct ledger *ledger);

/* The same for the times of the actions that have met no fault. */
struct action_times ledger_take_times(struct ledger *ledger);

/* When the CBC was last told of a restart of an eNB that has one of those cells; or 0, if that was not lately. */
sim_time ledger_last_restart_of(const struct ledger *ledger, const cell_set *cells);

/* A new array, with a drawing of each shape of the run in which cells were missed or too many. web/openapi.json has
 * its form. */
json_t *ledger_take_drawings(struct ledger *ledger);

/* A sentence on what came from before this program started, which is no run's fault; or NULL. */
const char *ledger_note(const struct ledger *ledger);

/*
 * One alert of the run, by its id.
 */

struct alert_standing {
    uint64_t written; /* the id of its first write, or 0 */
    sim_time ends;    /* its last broadcast, at the latest; 0 if it has no end or was never written */
    struct {
        const char *asked, *seen; /* borrowed; or NULL */
    } nearly;                     /* a text that went on air with near equals in place of some characters */
    bool stop_came;               /* so has a stop, since its last action */
    bool stopping;                /* and it has yet to ask for the stop in some cells that it was told have the alert */
    bool on_air;
    bool withdrawn; /* the CBC has stopped it unasked, in some cells or in all */
    bool may_have_run_out;
    bool wrong;      /* it is or has been missing or left on air, which makes its status moot */
    unsigned states; /* a bit for each that the CBC's status may give, by what it was told */
};

struct alert_standing ledger_standing(struct ledger *ledger, sim_time now, const char *id);

/* The status has settled on a state that is none of those. `expected` and `seen` are the two, in words. */
void ledger_report_status(struct ledger *ledger, sim_time now, const char *id, const char *expected, const char *seen);

/*
 * What the CBC has had reason to log.
 */

struct fault {
    enum line_kind kind;
    sim_time due; /* from when its line can be written */
};

enum { RECENT_FAULTS = 64 };

struct told_faults {
    /* Since ledger_begin_case. */
    unsigned kinds;      /* a bit for each */
    cell_set enbs, tais; /* those that an MME reported as failed, and as unknown */

    /* Ever. Fault N is at N modulo RECENT_FAULTS. */
    struct fault recent[RECENT_FAULTS];
    uint64_t count;

    /* The last PDU that a CBC may fairly not understand: spoilt, repeated, late, or about what it never asked for. */
    sim_time odd_time;
    uint64_t odd_run;
};

/* With `stops_fail_over`, one MME's silence about a stop is no excuse while another of its pool is associated. That is
 * for a history, in which the other would answer. */
void ledger_begin_case(struct ledger *ledger, bool stops_fail_over);
const struct told_faults *ledger_faults(const struct ledger *ledger);

/* The run of the alert whose id or serial the line has, with the present run first; or 0. */
uint64_t ledger_run_named_in(const struct ledger *ledger, const char *line);

/* The run in which the CBC was last sent a PDU by that time, or 0. */
uint64_t ledger_run_told_at(const struct ledger *ledger, sim_time time);

/* The CBC has logged that it cannot understand a PDU of that run. */
void ledger_report_line(struct ledger *ledger, sim_time now, uint64_t run, const char *line);
