/* Some of the cells, as a rule or an event names them. */
#pragma once

#include "mme/setup.h"
#include "ran/air.h"
#include "util/rng.h"

#define SELECTION_KEYS "cells", "enbs", "gnbs", "tacs", "radio", "on_air", "first_enbs", "first_cells", "percent"

/* The cells that any list names, or all if there is no list; then narrowed by each other key, in the order above. */
struct selection {
    bool given;
    struct key_list cells, enbs, tais; /* sorted, each once; the eNBs and gNBs as they are named */
    const uint32_t *found;             /* the indices of `cells`, sorted; or NULL where the network learns */
    bool has_radio;
    enum radio radio;
    bool on_air;
    uint32_t first_enbs, first_cells; /* 0: all */
    double percent;
};

/* Reads the keys of a selection from a mapping that may have others. It must have at least one. A name that gives no
 * radio is of the selection's own, or else of `usual`. */
bool selection_read_keys(const struct field *field, const struct setup *setup, enum radio usual, struct arena *arena,
                         struct selection *selection);

/* Reads a mapping that is a selection alone, or is absent. */
bool selection_read(const struct field *field, const struct setup *setup, enum radio usual, struct arena *arena,
                    struct selection *selection);

/* Tells, in `arena`, whether each of `cells` is selected. `concerned`, which may be NULL, has a flag for each: a
 * percentage is then drawn from those alone. */
bool *selection_pick(const struct selection *selection, const struct network *network, const uint32_t *cells,
                     const bool *concerned, size_t count, struct rng *rng, struct arena *arena);

static inline bool selection_is_a_share(const struct selection *selection)
{
    return selection->given && selection->percent < 100;
}

/* Fills the empty `cells` with those of the whole network that are selected, in its order. Returns how many it had to
 * look at, which for a selection with a list is no more than the list names. */
size_t selection_find(const struct selection *selection, const struct network *network, struct rng *rng,
                      struct arena *scratch, index_vec *cells);
