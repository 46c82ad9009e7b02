/* What `mmesim test`, `suite` and `explore` have in common: their files, and turning flags into a request. */
#pragma once

#include <stdio.h>

#include "report/report.h"
#include "runs/suite.h"
#include "util/flags.h"

extern const struct flag output_flags[];

/* A zeroed one has no file. */
struct outputs {
    FILE *files[REPORT_FORMATS];
    int form;
};

/* Once every input has been read, and before the CBC is started: refuses an output that is one of those, or another
 * output. Sets the flags' problem if it fails. */
bool outputs_check(struct outputs *outputs, struct flags *flags);

/* Before the runs, so that a wrong path does not waste them. Sets the flags' problem if it fails. */
bool outputs_open(struct outputs *outputs, struct flags *flags);

/* Each writes the files, and gives the exit status. `runs` are packed. */
int outputs_finish_suite(struct outputs *outputs, struct flags *flags, json_t *suite, json_t *runs);
int outputs_finish_run(struct outputs *outputs, struct flags *flags, const struct suites *suites, json_t *run);
void outputs_close(struct outputs *outputs);

/* As server_open, for a command whose operands are CBC-FILE [PROFILE]. */
struct server *open_for_cbc(struct flags *flags, int *status);

/* Sets a member of the request for each of the NULL-ended flags that was given, under its name without the dashes. */
void request_from_flags(json_t *request, const struct flags *flags, const char *const *names);

/* The judge names a field of its request, where the user knows a flag. */
void name_the_flag(struct problem *problem);
