/* The files that this process reads and writes, so that it writes none over another. Safe on any thread. */
#pragma once

#include "util/problem.h"

/* The file need not exist yet. */
void files_note_input(const char *path);

/* Notes a journal, with the files that SQLite keeps beside it; or fails as files_claim_output does. */
bool files_claim_journal(const char *path, struct problem *problem);

/* Notes the output of that flag; or fails if it is, under any name, a file that has been noted. A device such as
 * /dev/null may be named any number of times. */
bool files_claim_output(const char *flag, const char *path, struct problem *problem);
