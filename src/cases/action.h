/* What a case says that the CBE does. docs/case-format.md has the keys. */
#pragma once

#include "cases/plan.h"
#include "cases/terms.h"

enum { MOST_ACTIONS = 64, MOST_ALERTS = 24, ANY = -1, ADDITIONAL_OR_LOCAL = MOST_LANGUAGES };

/* A case has only the first three, and a history the first four. */
enum verb { VERB_ALERT, VERB_UPDATE, VERB_CANCEL, VERB_REPEAT, VERB_PREPARE, VERB_STATUS, VERB_RESTART, VERB_RESET };
extern const char *const verb_names[];

/* One language of an alert. */
struct case_info {
    int level;    /* of `levels`, or ANY */
    int language; /* a position among the CBC's, or ADDITIONAL_OR_LOCAL */
    uint32_t pages;
    const char *text; /* the case's own, or NULL */
    enum edge edge;
    enum area area;
    const char *prefix; /* of the expected values that it gives: "", "second_" or "third_" */
};

struct case_action {
    enum verb verb;
    size_t alert;      /* its position among the case's */
    json_t *causes;    /* the names of the steps that it should bring about; borrowed from the plan, or NULL */
    const char *after; /* a step that it waits for, besides those that earlier actions cause; or NULL */
    uint32_t periods;  /* since the alert */
    sim_time wait;     /* since the action before */

    enum coverage radio; /* of its area. For a change it is the alert's, unless the entry has its own */

    /* In a history. */
    size_t entry;
    bool further; /* its entry has had an alert already */
    bool skipped; /* it has nothing to act on */
    bool expired;

    /* An alert. */
    struct case_info infos[MOST_LANGUAGES];
    size_t info_count;
    uint32_t period; /* or 0 for the CBC's usual one */
    uint32_t count;  /* the same */
    int continuous;  /* or ANY */
    bool write_indication, stop_indication;
    bool by_simulator; /* the simulator's own CBC starts it */
    bool may_refuse;

    /* What an update changes, or a cancellation is limited to. */
    uint32_t pages;     /* of a new text, or 0 */
    const char *text;   /* a new text of the case's own, or NULL */
    int area, language; /* or ANY */
    bool slower, all;
};

struct case_actions {
    struct case_action items[MOST_ACTIONS];
    size_t count;
    const char *alerts[MOST_ALERTS]; /* their names, borrowed from the plan; the further ones of an entry have none */
    size_t alert_count;
    uint32_t requires; /* abilities that its actions do not show */
};

/* `filled` is the plan's case. */
bool case_actions_read(const struct field *filled, const struct plan *plan, struct case_actions *all);

/* The alert's position, or `alert_count`. */
size_t case_actions_find_alert(const struct case_actions *all, const char *name);

/* Whether case_actions_read would succeed. */
bool actions_check(const struct field *filled, const struct plan *plan);
