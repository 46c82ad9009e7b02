/* The shapes that try a CBC's choice of cells. Each leaves out a cell that a box or a hull round it would take in. */
#pragma once

#include "cases/terms.h"
#include "cbe/shape.h"

struct shape_order {
    enum area area; /* AREA_CONCAVE, AREA_TWO_POLYGONS or AREA_CIRCLE */
    const struct network *network;
    const bool *served; /* for each tracking area, whether the CBC reaches it */
    uint32_t left_out;  /* a cell that has a position */
    double overshoot;   /* it is further outside than this, in metres */
};

/* Fills `shape`, in the arena. False if no size of it has cells on both of its sides. */
bool test_shape_place(const struct shape_order *order, struct arena *arena, struct shape *shape);
