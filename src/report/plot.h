/* How long a CBC took to put alerts on air and to take them off, for the HTML report. */
#pragma once

#include <jansson.h>

#include "util/buf.h"

extern const char plot_style[];

/* A table, and a plot of the time to air as the hours go by. They are the subject's `times`. */
void put_times(struct buf *out, json_t *subject);
