/* The areas that actions name, picked from the user's own network. */
#pragma once

#include "cbe/action.h"
#include "cbe/capabilities.h"
#include "mme/setup.h"
#include "ran/cell_set.h"

/* Fills `out`, with its lists in the arena. Every cell is under the same ones of `mmes`, which marks those that the CBC
 * uses. Where the network has room, each `turn` starts from other eNBs. Fails if the network or the CBC does not allow
 * it. */
bool area_pick(enum area area, const struct setup *setup, const bool *mmes, enum addressing addressing, uint32_t turn,
               struct arena *arena, struct cbe_area *out, struct problem *problem);

/* Whether two of `mmes` serve the cells that area_pick takes. */
bool area_has_pool(const struct setup *setup, const bool *mmes);

/* The first of those MMEs. */
uint32_t area_home_mme(const struct setup *setup, const bool *mmes);
