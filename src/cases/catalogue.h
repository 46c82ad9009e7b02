/* The array of cases that config/case_files.h loads. */
#pragma once

#include "util/field.h"

/* The position of the case with that id, in either letter case; or the array's size. */
size_t catalogue_index(json_t *cases, const char *id);

/* The case that the field names, borrowed; or NULL, with the nearest id in the problem. */
json_t *catalogue_find(json_t *cases, const struct field *id);

/* A new object, as the API shows a case but without `unavailable` and `last_run`. */
json_t *catalogue_describe(json_t *test_case);

/* The same, an iteration at a time, since a case may have hundreds. It starts from zero. False if it was whole. */
struct description {
    json_t *json;
    size_t iterations;
};

bool catalogue_describe_more(json_t *test_case, struct description *description);

/* A case with a history runs only with a CBC file, and one with neither that nor actions only by hand. */
bool catalogue_has_history(json_t *test_case);
bool catalogue_can_drive(json_t *test_case);
