/* Does for a driven run what it cannot do itself: carries its actions to the CBC and the replies back, reads the CBC's
 * log and alarms, and runs the CBC if its file says how. It all happens on the event loop, and nothing waits. */
#pragma once

#include "driver/child.h"
#include "driver/file.h"
#include "runs/tested_cbc.h"

struct driver_host {
    void *context;

    /* Called before and after the tested CBC is told anything. Returns the time. */
    sim_time (*catch_up)(void *context);
};

struct driver;

/* All are borrowed but `variables`, an object of those that every command gets. Starts nothing yet. */
struct driver *driver_new(struct event_base *base, struct children *children, const struct cbc_file *file,
                          struct tested_cbc *cbc, json_t *variables, const struct driver_host *host);

/* The bodies of struct cbe_host's callbacks. The first driver_revive starts the file's commands. */
void driver_send(struct driver *driver, json_t *action);
void driver_hang_up(struct driver *driver);
void driver_revive(struct driver *driver, bool stuck);

/* Leaves its commands for children_free to stop. Takes NULL. */
void driver_free(struct driver *driver);
