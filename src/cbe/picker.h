/* Gathers the eNBs and tracking areas of an area, for cbe/area.c. They start from one tracking area, its home. */
#pragma once

#include "cbe/area.h"

enum { LARGE_CELLS = 2000 };

struct picker {
    const struct area_source *source;
    const struct setup *setup;
    const struct network *network;
    const bool *mmes;
    enum radio radio;
    uint32_t home;   /* a tracking area */
    index_vec cells; /* of the area so far */
};

static inline const struct cell *picker_cell(const struct picker *picker, uint32_t index)
{
    return &picker->network->cells.items[index];
}

/* Of the MMEs that the CBC uses. */
bool picker_serves(const struct picker *picker, uint32_t mme, uint32_t ta);
size_t picker_servers_of(const struct picker *picker, uint32_t ta);

/* The radio's first tracking area that has a pool and two eNBs; or else the one that comes nearest to that. */
bool picker_find_home(struct picker *picker);

/* The tracking area after `after` that has cells under the same MMEs as home; or NO_INDEX. Home is the first. */
uint32_t picker_next_ta(const struct picker *picker, uint32_t after);

/* A cell of the tracking area's eNB from which the turn starts. It leaves enough eNBs after it for any area. */
uint32_t picker_first_site(const struct picker *picker, uint32_t ta);

void picker_add_ta(struct picker *picker, uint32_t ta);

/* The cells that the eNB of `site` has in that cell's tracking area. */
void picker_add_site(struct picker *picker, uint32_t site);

/* For an area that is no shape. With `by_tais` its units are tracking areas: all of each, or without `whole` one eNB.
 * Fails if the network has too few. */
bool picker_add_units(struct picker *picker, enum area area, bool by_tais, bool whole);
