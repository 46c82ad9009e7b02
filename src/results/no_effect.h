/* The actions of a run that drew no request, with what the CBC wrote to its log meanwhile. That often holds the cause.
 */
#pragma once

#include <jansson.h>

#include "util/duration.h"

enum { NO_EFFECT_ACTIONS = 8 };

/* A zeroed one has none. */
struct no_effect {
    json_t *actions; /* an array, or NULL */
    struct {
        sim_time until;
        bool for_stop;
    } waits[NO_EFFECT_ACTIONS]; /* of each of those */
    bool listens;               /* the last of them is the last that was sent */
};

/* An action has been sent, which `text` describes. It calls for a write, or with `for_stop` a stop. */
void no_effect_begin(struct no_effect *none, sim_time now, sim_time patience, const char *text, bool for_stop);

/* The request may be for the last action, or for any that the CBC still has time for. */
void no_effect_take_request(struct no_effect *none, sim_time now, bool stop);
void no_effect_take_line(struct no_effect *none, const char *line);

/* A new array, as a run has it in `without_effect`. */
json_t *no_effect_json(const struct no_effect *none);

/* A new array of the few lines of the run's first such action that most look like trouble; or NULL. */
json_t *no_effect_telling_lines(json_t *run);
