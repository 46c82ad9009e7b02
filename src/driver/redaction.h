/* Keeps given texts out of whatever a CBC says. docs/cbc-file.md lists the forms in which they are found. */
#pragma once

#include "util/buf.h"
#include "util/map.h"
#include "util/vec.h"

struct hidden_form {
    char *text;
    bool base64;
};

/* Zeroed, it hides nothing. */
struct redaction {
    VEC(struct hidden_form) forms;
    struct map digits; /* each run of eight digits in a form that is base64 */
};

void redaction_add(struct redaction *redaction, const char *secret);

/* Adds the text, which is UTF-8, with "[secret]" for each secret. */
void redaction_apply(const struct redaction *redaction, const char *text, struct buf *out);

void redaction_free(struct redaction *redaction);
