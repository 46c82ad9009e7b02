/* A CBC file's secrets. */
#pragma once

#include "driver/redaction.h"
#include "util/field.h"

/* Zeroed, it has none. */
struct secrets {
    json_t *values;             /* by name */
    struct redaction redaction; /* of those, and of the file's passwords */
};

/* Reads `{NAME: {file: PATH} or {env: VARIABLE}}`. No problem ever quotes a secret. */
bool secrets_read(const struct field *field, const char *folder, struct secrets *secrets);

void secrets_free(struct secrets *secrets);

/* Adds `path`, taken from `folder` unless it is absolute. */
void path_from(const char *folder, const char *path, struct buf *out);
