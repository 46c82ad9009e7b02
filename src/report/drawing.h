/* The drawings of a run's shapes, with the cells that were missed and those too many. */
#pragma once

#include <jansson.h>

#include "util/buf.h"

/* Rules for the report's <style>. */
extern const char drawing_style[];

void put_drawings(struct buf *out, json_t *run);
