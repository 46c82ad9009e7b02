/* A case made ready for one run: its values filled in, and its steps read. docs/case-format.md has the keys. */
#pragma once

#include "cases/evidence.h"
#include "cases/history.h"
#include "cases/radio.h"
#include "checks/check.h"

enum { PLAN_MAX_STEPS = 32, PLAN_MAX_OPTIONS = 4, PLAN_MAX_BASES = 4, ANY_CAUSE = 256 };

enum step_until { UNTIL_NOW, UNTIL_RESPONSE, UNTIL_INDICATION, UNTIL_SECOND_CBC, UNTIL_POOL };
enum step_pick { PICK_NOTHING, PICK_ENB, PICK_REFUSED };

struct step {
    const char *text;
    bool by_simulator;
    size_t group; /* the first of the steps that may come in any order with this one */

    /* The CBC's. */
    enum arrival_kind kind;
    const char *name;
    size_t bases[PLAN_MAX_BASES], base_count;  /* the steps in `of`, or in `beside` */
    size_t alert;                              /* the step that began what this one changes; or this one */
    enum { ANY_MME, OTHER_MME, SAME_MME } mme; /* where it can come, compared with its first base */
    sim_time within;                           /* or NEVER */
    bool retries;                              /* they are worth a note even if there are none */
    bool same_reference;                       /* it takes only a message with its first base's identifier and serial */
    check_vec checks;

    /* The simulator's. */
    sim_time after;
    enum step_until until;
    uint16_t unless, with; /* an IE of the first request that makes the step needless, or that it needs; or 0 */
    uint32_t shows_cause;  /* what the awaited PDU has if the fault is really staged; or ANY_CAUSE */
    uint16_t shows_ie;     /* the same; or 0 */
    enum step_pick pick;
    uint32_t pick_count;
    json_t *event, *rules; /* borrowed from the plan, and may have blanks; or NULL */
};

/* The case's common steps, then those of one option. */
struct case_path {
    const char *title;  /* NULL if the case has no options */
    const char *caveat; /* a warning for the CBC that takes this option, or NULL */
    struct step *steps;
    size_t count;
};

/* What may come besides the steps. */
enum stray_kind {
    STRAY_WRITE,
    STRAY_STOP,
    STRAY_ERROR_INDICATION,
    STRAY_OTHER,
    STRAY_DISCONNECT,
    STRAY_OTHER_CBC,
    STRAYS
};
enum stray_policy { STRAY_ALLOW, STRAY_WARN, STRAY_FAIL };
extern const char *const stray_names[];

struct plan {
    enum coverage radio;
    json_t *filled;     /* the case without its iterations and values */
    json_t *expectable; /* an array: the names that a tester can give for it */
    json_t *iteration;  /* {number, title}, or null */
    struct case_path paths[PLAN_MAX_OPTIONS];
    size_t path_count;
    struct history history; /* with one, the only path has no steps */
    enum stray_policy others[STRAYS];
    sim_time watch; /* added to the settling time */
    sim_time timer; /* cbc_timeout, or 0 if nobody gave it */
    evidence_vec evidence;
    bool fault;                                            /* the simulator does something other than accept */
    bool witness_timer, witness_association, witness_text; /* what a run needs for the point to show */
    struct arena arena;
};

/* Fills a zeroed plan, which needs plan_free whatever the result. `iteration` counts from 1, and 0 is the case's
 * default. `expect` is an object that plan_check_expect has passed, or NULL. It is on the radio of `where`, unless the
 * case has its own. */
bool plan_make(struct plan *plan, const struct field *test_case, size_t iteration, json_t *expect,
               struct key_defaults where);
void plan_free(struct plan *plan);

/* What the case is about, in a sentence with no full stop; its title, if it does not say. */
const char *plan_point(const struct plan *plan);

/* Whether the check of that id, which can fail a run or is manual, is what the case is about. */
bool plan_is_point(const struct plan *plan, const char *id);

/* Adds to the array each expected value that the point turns on, for a plan that was made with none. */
void plan_add_point_needs(const struct plan *plan, json_t *names);

/* Sets the problem unless each glob of `turns_on` names a check that the case can have. */
bool plan_check_point(const struct plan *plan, const struct field *turns_on);

/* The step of the CBC with that name, among the first `before` of the path; or `before`. */
size_t path_find_step(const struct case_path *path, size_t before, const char *name);

/* The values that a tester gave. `iteration` may stand among them, and is not looked at. */
bool plan_check_expect(const struct field *expect, struct key_defaults where);

/* Whether these MMEs and this network can stage the case; if not, the problem says why. */
bool plan_can_stage(json_t *test_case, const struct setup *setup, enum coverage radios, struct problem *problem);
