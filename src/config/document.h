/* A YAML or JSON file as a JSON tree that remembers its lines, so that what util/field.h refuses is told as
 * "file:line: cause".
 *
 * An unquoted scalar becomes a number only if that number prints as the same text. So 01, 0x10, 1e10 and 1.50 stay
 * strings, which the readers of util/field.h still take as numbers. Only true and false are booleans: "no" is a
 * language. An alias shares its anchor's value, so copy a part of the tree before changing it. */
#pragma once

#include "util/field.h"
#include "util/map.h"

/* A zeroed document is empty. */
struct document {
    json_t *root; /* NULL if the file holds no value */
    char *name;
    char sha256[65]; /* of the file, in hex; from document_load */
    unsigned root_line;
    struct map lines;
};

/* Each fails with "name:line: cause", or "name: cause", and then leaves the document empty. Where the encoding had to
 * be guessed, the user is told so on standard error. */
bool document_load(struct document *document, const char *path, struct problem *problem);
bool document_parse(struct document *document, const char *name, struct span octets, struct problem *problem);

/* As document_load with no word to the user, for a look at what kind of file it is before it is loaded. */
bool document_glance(struct document *document, const char *path);

/* The line of the field at `path`, as a problem has it; for an absent field, that of its nearest parent. */
unsigned document_line(const struct document *document, const char *path);

/* Turns a problem with one of the document's fields into "name:line: cause", with no path. Returns false. */
bool document_blame(const struct document *document, struct problem *problem);

void document_free(struct document *document);
