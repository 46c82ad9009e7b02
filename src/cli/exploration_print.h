/* An exploration, in the form of runs/suite.h, as text on standard output. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* One line that is written over on a terminal, and elsewhere a new one every half minute. */
struct progress {
    bool on_terminal, shown;
    double next; /* seconds */
};

void progress_print(struct progress *progress, json_t *suite);

/* Before anything else is printed. */
void progress_clear(struct progress *progress);

void exploration_print_start(json_t *suite);

/* Its story, what was wrong, and the command that runs it again. */
void exploration_print_failure(json_t *failure);

void exploration_print_end(json_t *suite);
