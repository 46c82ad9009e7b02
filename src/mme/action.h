/* What a rule tells an MME to do about a request or a new association: its `then`. */
#pragma once

#include "mme/event.h"

/* A wait, drawn evenly from `least` to `most`. */
struct delay {
    bool given;
    sim_time least, most;
};

sim_time delay_draw(struct delay delay, struct rng *rng);

enum indication_send { SEND_NOT_GIVEN, SEND_AUTO, SEND_ALWAYS, SEND_NEVER };
enum { DEFAULT_MAX_CELLS = 4096, MAX_CELLS_PER_ENB = SBCAP_MAX_CELLS + 1 };

/* A zeroed member was not given. */
struct indication_shape {
    enum indication_send send;
    struct delay delay;
    uint32_t max_cells, copies;
    bool has_form;
    enum area_form form;
    struct selection omit;
};

bool indication_shape_read(const struct field *field, const struct setup *setup, enum radio radio, struct arena *arena,
                           struct indication_shape *shape);

/* What `shape` gives, and `usual` for the rest. */
struct indication_shape indication_shape_over(const struct indication_shape *shape,
                                              const struct indication_shape *usual);

enum answer { ANSWER_ACCEPT, ANSWER_ERROR, ANSWER_SILENCE, ANSWER_ERROR_INDICATION };

struct action {
    enum answer answer;
    uint8_t cause;
    bool apply;
    struct delay delay;
    uint32_t copies;
    const uint16_t *not_understood;
    size_t not_understood_count;
    struct key_list unknown_tais; /* sorted */
    uint32_t unknown_first;       /* so many of the request's own TAIs are unknown */
    struct selection fail;
    struct indication_shape indication;
    const struct tamper *tamper;
    const struct sim_event *events;
    size_t event_count;
    const struct sim_event *association; /* what befalls a new one after `delay`; or NULL */
};

/* What an MME does with no rule. */
extern const struct action standard_action;

/* The first reads an action on a request, and the second one on a new association. */
bool action_read(const struct field *field, const struct setup *setup, struct script *script, struct action *action);
bool action_read_association(const struct field *field, const struct setup *setup, struct script *script,
                             struct action *action);
