/* What `mmesim test`, `suite` and `explore` have in common: their files, and turning flags into a request. */
#pragma once

#include <stdio.h>

#include "util/flags.h"

extern const struct flag output_flags[];

enum { OUTPUTS = 3 };

/* A zeroed one has no file. */
struct outputs {
    FILE *files[OUTPUTS];
};

/* Before the runs, so that a wrong path does not waste them. Sets the flags' problem if it fails. */
bool outputs_open(struct outputs *outputs, struct flags *flags);

/* Writes the files, and gives the exit status. `suite` is NULL for a single run. */
int outputs_finish(struct outputs *outputs, struct flags *flags, json_t *suite, json_t *runs);
void outputs_close(struct outputs *outputs);

/* As server_open, for a command whose operands are CBC-FILE [PROFILE]. */
struct server *open_for_cbc(struct flags *flags, int *status);

/* Sets a member of the request for each of the NULL-ended flags that was given, under its name without the dashes. */
void request_from_flags(json_t *request, const struct flags *flags, const char *const *names);

/* The judge names a field of its request, where the user knows a flag. */
void name_the_flag(struct problem *problem);
