/* Writing HTML and XML so that nothing becomes markup but what the program itself spells. */
#pragma once

#include <jansson.h>

#include "util/buf.h"

/* Escaped, and as one printable line. */
void put_text(struct buf *out, const char *text);

/* The same, for its first `len` octets. */
void put_start(struct buf *out, const char *text, size_t len);

/* The same, with an HTML line break for each of its own. */
void put_lines(struct buf *out, const char *text);

/* A member that is a time in RFC 3339, to the second: 2030-01-31 12:00:00 UTC. */
void put_time(struct buf *out, json_t *object, const char *key);

/* Adds `markup`, in which {key} is that member of `object`, escaped, and {} is the object itself. */
void put(struct buf *out, json_t *object, const char *markup);

/* The same, if the member is there and is neither null nor false. */
void put_if(struct buf *out, json_t *object, const char *key, const char *markup);

/* Nothing at all for an empty list. */
void put_list(struct buf *out, json_t *list, const char *before, const char *each, const char *after);

/* The items, with commas between. */
void put_joined(struct buf *out, json_t *list);
