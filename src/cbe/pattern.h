/* Users' regular expressions (PCRE2), held against text that a CBC wrote. A CRLF is a line end as LF is. */
#pragma once

#include "util/field.h"

struct pattern;

enum match {
    MATCH_NO,
    MATCH_YES,
    MATCH_TOO_COSTLY, /* the match limit was reached, so it is not known */
};

/* Leaves `*out` alone if the field is absent. */
bool pattern_read(const struct field *field, struct pattern **out);

/* `text` is UTF-8. `id`, which may be NULL, gets what the group called "id" took; or no data if there is none. */
enum match pattern_match(const struct pattern *pattern, const char *text, struct span *id);

/* The part of the text that it matches; or no data. */
struct span pattern_part(const struct pattern *pattern, const char *text);

bool pattern_has_id(const struct pattern *pattern);
const char *pattern_text(const struct pattern *pattern);

/* Takes NULL. */
void pattern_free(struct pattern *pattern);
