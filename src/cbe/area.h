/* The areas that actions name, picked from the user's own network. */
#pragma once

#include "cbe/action.h"
#include "cbe/capabilities.h"
#include "mme/setup.h"
#include "ran/cell_set.h"

/* All are borrowed. */
struct area_source {
    const struct setup *setup;
    const bool *mmes; /* those that the CBC uses */
    const struct capabilities *capabilities;
    uint32_t turn;       /* where the network has room, each turn starts from other eNBs */
    struct arena *arena; /* for the lists */
    struct problem *problem;
    enum coverage radios;
};

/* But for a shape or the whole network, every cell of one radio is under the same MMEs. Fails if the network or the CBC
 * does not allow it. */
bool area_pick(const struct area_source *source, enum area area, struct cbe_area *out);

/* The cells of that area for an event or a handset, however the CBC is asked. Where a unit of the area is a whole
 * tracking area, one eNB stands for it. */
bool area_pick_enbs(const struct area_source *source, enum area area, cell_set *cells);

/* Makes the tracking areas and the shape fit the cells again, if the area has been cut. */
bool area_mend(const struct area_source *source, struct cbe_area *area);

/* Those of `mmes` that serve the radio's area "home", in the profile's order. The caller frees the list. */
index_vec area_home_pool(const struct setup *setup, const bool *mmes, enum radio radio);
