/* What has changed from one suite to another. docs/reports.md has the rules, and web/openapi.json the JSON. */
#pragma once

#include <jansson.h>

/* A new object. Both suites have lines for their `runs`. */
json_t *suites_compare(json_t *old, json_t *new);
