/* A CBC file: what the CBC is, and how to reach it. docs/cbc-file.md has the keys. */
#pragma once

#include "config/document.h"
#include "driver/cap.h"
#include "driver/endpoint.h"

/* How actions get to the CBC, how it is asked for its status, or how it is restarted or reset. */
struct channel {
    const char *command; /* or NULL */
    bool by_start;       /* for a restart or a reset: the process of `start` is killed, and started again */
    struct endpoint http;
    sim_time timeout;
};

/* Where lines come from: a file or a command; or, with neither, nowhere. */
struct line_source {
    const char *file, *command;
};

struct cbc_file {
    struct document document;
    char *folder;
    struct capabilities capabilities;
    struct secrets secrets;
    struct cap_profile cap;
    struct channel submit, status, restart, reset;
    struct line_source streams[STREAMS];
    const char *start; /* the command that runs the CBC, or NULL */
};

/* NULL, with "file:line: cause" in the problem, if anything is wrong. Runs nothing, and sends nothing. */
struct cbc_file *cbc_file_load(const char *path, struct problem *problem);

/* Whether the file is meant as a CBC file, and not as a profile. */
bool cbc_file_is_one(const char *path);

/* Takes NULL. */
void cbc_file_free(struct cbc_file *file);
