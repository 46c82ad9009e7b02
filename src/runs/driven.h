/* The course of a driven run: wait for the CBC, see a plain alert arrive, stage the case and send its actions, weigh
 * the evidence, clean up, and after a fault or a sign of trouble see that the CBC still works. The judge calls it as
 * its pilot. */
#pragma once

#include "cbe/bind_case.h"
#include "cbe/cbe.h"
#include "evidence/log_evidence.h"
#include "runs/judge.h"

/* In their order. course.c has what each does. */
enum phase {
    PHASE_CONNECT,
    PHASE_CAST,
    PHASE_PLAIN,
    PHASE_PLAIN_ACTIVE,
    PHASE_PLAIN_HOLD,
    PHASE_PLAIN_STILL_ACTIVE,
    PHASE_PLAIN_CANCEL,
    PHASE_PLAIN_STOPPED,
    PHASE_PLAIN_LINES,
    PHASE_PREPARE,
    PHASE_RECONNECT,
    PHASE_ACT,
    PHASE_WEIGH,
    PHASE_CLEAN,
    PHASE_RECOVER,
    PHASE_AGAIN,
    PHASE_AGAIN_CANCEL,
    PHASE_QUIET,
    PHASE_OVER,
};

struct interval {
    sim_time from, to;
};

struct drive {
    struct sim *sim;
    struct judge *judge;
    const struct capabilities *capabilities;
    struct cbe cbe;
    struct log_evidence logs;
    struct binding binding;
    uint32_t alert_numbers;

    /* What the runs of one suite share. A run outside a suite starts afresh. */
    uint64_t suite;
    bool *mmes;      /* those that the CBC uses */
    bool mmes_known; /* so the next run waits for just those */
    bool gone;       /* it did not come back, so the next run does not wait */
    bool vetted;     /* a plain alert has reached our MMEs */
    bool probed;     /* so has one that had an indication, and outlasted the CBC's timer */
    bool unsafe;     /* one was taken and did not, so nothing more may be sent */
    unsigned untrue; /* a bit for each state that the status gave for the plain alert when it was not so */

    /* Of a CBC that its file starts. */
    char *cbc_ended;  /* how, or NULL */
    bool stale_links; /* it has been killed, and the MMEs may not know */

    /* The run. */
    struct run *run;
    json_t *test_case;
    struct case_actions script;
    uint32_t iteration;
    enum phase phase;
    sim_time entered, wake;
    size_t stage;        /* within the phase */
    size_t sent;         /* actions */
    size_t weighed;      /* actions whose status has been asked for */
    uint64_t broadcasts; /* the id of the last one before the run */
    sim_time last_heard; /* from the CBC, on SBc */
    sim_time last_acted; /* the last action was sent, or answered */
    bool withdrawn;      /* the CBC has given an alert up after the fault, in some cells or in all */
    bool dropped;        /* one of the CBC's associations has ended since the case began */
    bool checks_health;  /* the run ends with another plain alert */
    bool plain_arrived, cancel_taken, out_of_order;
    struct case_action plain;
    struct buf trouble;         /* what went wrong with the plain alert, or empty */
    struct buf other_text;      /* of a write that came in its place, or empty */
    struct evidence status;     /* one that the case does not list, while it is being asked for */
    VEC(struct interval) waits; /* those that the case needs */
};

/* Fills a zeroed drive, and makes it the judge's pilot. The capabilities are borrowed. Fails if they name an MME that
 * the simulator lacks, with a path in the CBC file. */
bool drive_init(struct drive *drive, struct sim *sim, struct judge *judge, const struct capabilities *capabilities,
                const struct cbe_host *host, sim_time now, struct problem *problem);
void drive_free(struct drive *drive);

/* The runs from now on are of that suite, or with 0 of none. */
void drive_set_suite(struct drive *drive, uint64_t suite);

/* Adds a sentence for each source of evidence that the plain alert has shown to prove nothing. */
void drive_add_notes(const struct drive *drive, json_t *notes);

/* A line of the CBC's log or alarms, in UTF-8. Call judge_tick afterwards. */
void drive_take_line(struct drive *drive, sim_time now, enum source stream, const char *line);

/* The process that the CBC file starts has ended, as `how` says; or with NULL it has started. */
void drive_set_cbc_ended(struct drive *drive, const char *how);

/* That process is dead, and is about to be started again. */
void drive_expect_new_cbc(struct drive *drive);

/*
 * Between its own files.
 */

/* Takes the run as far as it can go now. False once it is over. */
bool course_advance(struct drive *drive, sim_time now);

/* Each is a phase, and returns true once it is over. */
bool acting_act(struct drive *drive, sim_time now);
bool acting_weigh(struct drive *drive, sim_time now);

/* Whether `now` is before `time`, at which the drive then wakes. */
bool drive_waits(struct drive *drive, sim_time now, sim_time time);

/* Whether the CBC has been heard so lately that more of the same may be on its way. */
bool drive_waits_for_quiet(struct drive *drive, sim_time now);

/* Whether a broadcast that began during the run is on air. */
bool drive_is_on_air(const struct drive *drive);

/* Takes those off the air. */
void drive_clear_air(struct drive *drive, sim_time now);

/* Whether the CBC has met the case's fault. */
bool drive_met_fault(const struct drive *drive);

/* Settles the case's evidence of that source, or if it lists none adds the check `id`. */
void drive_judge(struct drive *drive, enum source source, const char *id, const char *text, const char *fault);
