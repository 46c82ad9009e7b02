/* To JSON from any octets, and from JSON to text in which no control character stands raw. */
#pragma once

#include <jansson.h>

#include "util/arena.h"
#include "util/buf.h"

/* A new string, with U+FFFD for what is not UTF-8; null for NULL. */
json_t *text_to_json(const char *text);

/* A new deep copy of an object, but for the member `shared`, which the two then share. Takes NULL. */
json_t *json_copy_sharing(json_t *object, const char *shared);

/* Adds `value` as jansson's flags say. */
void buf_add_json_as(struct buf *out, const json_t *value, size_t flags);
/* The same on standard output, with a line end. */
void print_json(const json_t *value, size_t flags);

/* Adds `value` in compact form, and releases it. */
void buf_add_json(struct buf *out, json_t *value);
/* The same, with real numbers cut to that many significant digits. */
void buf_add_json_rounded(struct buf *out, json_t *value, int digits);

/* The compact form of `value`, in the arena and terminated. */
struct span json_to_span(json_t *value, struct arena *arena);

/* A new tree of the JSON in `text`, which is freed. */
json_t *buf_to_json(struct buf *text);
