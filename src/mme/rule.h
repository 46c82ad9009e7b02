/* Rules: which requests or associations each one is for, and whose turn it is. */
#pragma once

#include "mme/action.h"
#include "mme/record.h"

struct range {
    uint64_t least, most;
};

/* Sorted and apart. With none, anything matches. */
struct ranges {
    const struct range *items;
    size_t count;
};

struct condition {
    const bool *mmes; /* for each MME; or NULL for all */
    bool has_radio;
    enum radio radio; /* also of a name that gives none */
    const struct address *peers;
    size_t peer_count;
    bool writes, stops;
    bool associates; /* then it is for no request */
    struct ranges identifiers, serials, tais, cells, ies;
};

/* It lies in its script. Rules may be read on any thread, as events may. */
struct rule {
    struct script *script;
    const char *name;        /* NULL until rule_name_anew, if it was written with none */
    struct span quoted_name; /* as JSON */
    bool unnamed;            /* it was written with none */
    struct span text;        /* the rest of it, as a JSON object */
    uint64_t digest;         /* 63 bits, of what was written; journals keep it */
    bool from_api;
    struct condition when;
    uint32_t skip, times; /* 0 times: no end */
    double probability;
    const struct action *actions;
    size_t action_count; /* 0: it is only the name of a rule to keep */
    uint64_t skipped, hits;
};

typedef VEC(struct rule *) rule_vec;

/* A new rule, or NULL. */
struct rule *rule_read(const struct field *field, const struct setup *setup);

/* Names it "rule-N", with the first N from `number` on that `taken`, an object keyed by names, does not have. */
void rule_name_anew(struct rule *rule, const json_t *taken, size_t number);

/* Adds it as it was written, with its name first, and with its `hits` last if they are wanted. */
void rule_write(const struct rule *rule, bool with_hits, struct buf *out);

/* Each hold ends with a rule_free. */
struct rule *rule_hold(struct rule *rule);
void rule_free(struct rule *rule);

/* Fills the empty `rules`, each with a name, or leaves it empty. */
bool rules_read(const struct field *list, const struct setup *setup, rule_vec *rules);

/* The same, where an item may also be only a name. */
bool rules_read_or_names(const struct field *list, const struct setup *setup, rule_vec *rules);
void rules_free(rule_vec *rules);

/* The cells, the TAIs or the IEs of a request, gathered when a rule first asks. */
struct subject_keys {
    uint64_t *keys;
    size_t count;
    unsigned scans;
};

/* One request or new association, as the rules see it in turn. Its lists start zeroed, and end up in `arena`. */
struct subject {
    const struct record *record; /* a RECORD_PDU_IN with its `cells` filled in, or a RECORD_LINK_UP */
    const struct network *network;
    struct arena *arena;
    enum radio radio; /* of its MME */
    struct subject_keys cells, tais, ies;
};

/* Whether the rule's `when` holds. */
bool rule_matches(const struct rule *rule, struct subject *subject);

/* Counts a match, and returns the action whose turn it is; or NULL if the rule lets this one pass. */
const struct action *rule_take_turn(struct rule *rule, struct rng *rng);

static inline bool rule_is_spent(const struct rule *rule)
{
    return rule->times && rule->hits >= rule->times;
}
