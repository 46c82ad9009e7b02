/* The areas that actions name, picked from the user's own network. */
#pragma once

#include "cbe/capabilities.h"
#include "mme/setup.h"
#include "ran/cell_set.h"

/* A unit is an eNB; or, for a CBC that is asked by tracking areas, one of those. */
enum area {
    AREA_HOME,    /* two eNBs of one tracking area, or all of it */
    AREA_WIDE,    /* three eNBs */
    AREA_TWO_TAS, /* a unit in each of two tracking areas */
    AREA_PAIR,    /* the first two units */
    AREA_MOVED,   /* the second and the third */
    AREA_PART,    /* the first */
    AREA_LARGE,   /* 2,000 cells or more */
    AREA_EVERYWHERE,
};
extern const char *const area_names[];

/* Sets `cells`, `tais` and `polygon` in `info`, and `circle` for a CBC that takes those; all null for everywhere. Every
 * cell is under the same ones of `mmes`, which marks those that the CBC uses. Sets `*exact` to whether the CBC must
 * address just those cells. Fails if the network or the CBC does not allow it. */
bool area_pick(enum area area, const struct setup *setup, const bool *mmes, enum addressing addressing, json_t *info,
               bool *exact, struct problem *problem);

/* Whether two of `mmes` serve the cells that area_pick takes. */
bool area_has_pool(const struct setup *setup, const bool *mmes);

/* The first of those MMEs. */
uint32_t area_home_mme(const struct setup *setup, const bool *mmes);
