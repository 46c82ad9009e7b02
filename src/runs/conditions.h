/* The conditions under which runs are made, for a report that must stand alone. web/openapi.json has their JSON. */
#pragma once

#include "runs/tested_cbc.h"

/* A new object. `cbc` may be NULL. It has no command, URL or secret of the CBC file. */
json_t *conditions_json(const struct sim *sim, const struct tested_cbc *cbc);

/* Adds, to each of its MMEs, the transports over which a CBC is associated now. */
void conditions_note_links(json_t *conditions, const struct sim *sim);
