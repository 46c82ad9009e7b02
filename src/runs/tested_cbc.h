/* The CBC under test: what is known of it from one driven run to the next, and where its driver reports. */
#pragma once

#include "cbe/bind_case.h"
#include "cbe/cbe.h"
#include "evidence/log_evidence.h"
#include "mme/sim.h"

/* What the runs of one suite have found out. A run outside a suite starts afresh. */
struct suite_knowledge {
    bool mmes_known;      /* so the next run waits for just those */
    bool gone;            /* it did not come back, so the next run does not wait */
    bool vetted;          /* a plain alert has reached our MMEs */
    bool reached[RADIOS]; /* one has been sent on that radio */
    bool lines_tried;     /* the patterns have been tried on it, which holds though the CBC is started again */
    bool probed;          /* so has one that had an indication, and outlasted the CBC's timer */
    bool cancels;         /* it has ended one */
    const char *halt;     /* why nothing more may be sent, as a constant sentence; or NULL */
    unsigned untrue;      /* a bit for each state that the status gave for the plain alert when it was not so */
    unsigned unknown;     /* the same, for the one that it gave for an alert that was never submitted */
    bool asked_for_unknown;
    bool forgets;     /* it has no status for an alert that has been cancelled */
    sim_time slowest; /* from an action to its first request, of late */
    cell_key picked;  /* the last cell that a step of the simulator has picked */
};

struct tested_cbc {
    struct sim *sim;
    const struct capabilities *capabilities;
    struct cbe cbe;
    struct ledger *ledger;
    struct log_evidence logs;
    struct binding binding;
    char unknown_id[32];  /* of the form that alerts have, and that none has */
    bool *mmes;           /* those that it uses */
    enum coverage radios; /* those of its file for which the profile has an MME or an IWF */
    sim_time last_heard;  /* on SBc */

    uint64_t suite; /* or 0 */
    bool more_runs; /* the suite has one after this */
    struct suite_knowledge known;

    /* Of a CBC that its file starts. */
    char *ended; /* how, or NULL */

    uint64_t last_stale_link; /* it has been restarted, and the MMEs may not know that these are dead; or 0 */
    bool needs_restart;       /* the next run begins with one, if the file allows, and with a plain alert */
    bool used;                /* it has been sent an alert since it was last reset */

    struct driven *driven; /* the run that is going on, or NULL */
};

/* Fills `cbc`, which needs tested_cbc_free whatever the result. The capabilities are borrowed. Fails if they name an
 * MME that the simulator lacks, or only radios that it lacks, with a path in the CBC file. */
bool tested_cbc_init(struct tested_cbc *cbc, struct sim *sim, const struct capabilities *capabilities,
                     const struct cbe_host *host, sim_time now, struct problem *problem);
void tested_cbc_free(struct tested_cbc *cbc);

/* Forgets what earlier runs have found out. The runs from now on are of that suite, or with 0 of none. */
void tested_cbc_start_afresh(struct tested_cbc *cbc, uint64_t suite);

/* Adds a sentence for each source of evidence that the plain alert has shown to prove nothing. */
void tested_cbc_add_notes(const struct tested_cbc *cbc, json_t *notes);

/* When the MME's first association with it began, or NEVER. */
sim_time tested_cbc_associated_since(const struct tested_cbc *cbc, uint32_t mme);

/* It is about to be restarted, so its present associations will be dead. */
void tested_cbc_mark_links_stale(struct tested_cbc *cbc);

/* For the judge, with every record. Returns as ledger_record does. */
bool tested_cbc_record(struct tested_cbc *cbc, const struct record *record);

/*
 * For the driver, which calls judge_tick afterwards.
 */

/* `picked` is as for cbe_take_reply. */
void tested_cbc_take_reply(struct tested_cbc *cbc, sim_time now, enum reply_kind kind, const char *text,
                           json_t *picked);

/* A line of its log or alarms, in UTF-8. */
void tested_cbc_take_line(struct tested_cbc *cbc, sim_time now, enum source stream, const char *line);

/* The process that the CBC file starts has ended, as `how` says; or with NULL it has started. */
void tested_cbc_set_ended(struct tested_cbc *cbc, const char *how);

/* That process is dead, and is about to be started again. */
void tested_cbc_expect_restart(struct tested_cbc *cbc);
