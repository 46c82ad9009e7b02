/* Follows a CBC along one path of a case: which message is which step, and what the checks make of them. */
#pragma once

#include "cases/plan.h"

struct step_matcher {
    const struct plan *plan;
    const struct case_path *path;
    const struct sim *sim;
    const cell_set *picked;
    const bool *mmes; /* as in struct facts */
    bool driven;      /* so the simulator's own CBC is part of the staging, and is not judged */
    struct step_messages taken[PLAN_MAX_STEPS];
    uint64_t turns;
    sim_time progressed; /* when a step was last done */
    sim_time asked;      /* when an action was last sent; 0 in a run by hand */
    struct {
        const struct arrival *first;
        size_t count;
    } strays[STRAYS];
};

/* Makes it a step, a part of one, or a stray. False if the case takes no interest in it, and so has not kept it. */
bool matcher_take(struct step_matcher *matcher, const struct arrival *arrival);

/* The first step that is not done, or the path's count. */
size_t matcher_current(const struct step_matcher *matcher);

/* Whether the CBC could do that step next. */
bool matcher_is_open(const struct step_matcher *matcher, size_t step);
void matcher_mark_done(struct step_matcher *matcher, size_t step, sim_time now);

struct tally {
    size_t strays, fails; /* the first are among the second */
    bool may_mend;
    size_t unmet; /* the position of the first `given` that does not hold, or SIZE_MAX */
};

/* Checks the steps so far and what came besides. Each check is added to `checks`, unless that is NULL. */
struct tally matcher_check(const struct step_matcher *matcher, struct check_list *checks);

/* The step that has the message, or SIZE_MAX. */
size_t matcher_step_of(const struct step_matcher *matcher, uint64_t message);

/* Adds a sentence for each step's retries, and for what was allowed to come besides. */
void matcher_add_notes(const struct step_matcher *matcher, bool ended, json_t *notes);

void matcher_free(struct step_matcher *matcher);

/* The first message of the step, or NULL. */
const struct arrival *matcher_first(const struct step_matcher *matcher, size_t step);

/* The time from which the next step counts: that of the last step, or of the last action if that is later. */
static inline sim_time matcher_waiting_since(const struct step_matcher *matcher)
{
    return later(matcher->progressed, matcher->asked);
}

/* Where the CBC has asked for the step's alert to be, by the end of that step. The caller frees the set. */
cell_set matcher_cells_left(const struct step_matcher *matcher, size_t last);

/* Whether the step is a stop that an earlier stop has made needless, since their alerts share a reference. */
bool matcher_is_moot(const struct step_matcher *matcher, size_t step);
