/* The octets that a CBC writes, as plain UTF-8: with no byte-order mark, and nothing that steers a terminal. A zero,
 * and an octet that is not UTF-8, become U+FFFD. */
#pragma once

#include "util/buf.h"

/* Adds a whole reply, which may be in UTF-16. */
void plain_text_add(struct buf *out, struct span octets);

enum line_form { FORM_UNKNOWN, FORM_UTF8, FORM_UTF16 };

/* Cuts a stream into lines. Each may be in UTF-8 or UTF-16, since a log is joined in the middle, and others than the
 * CBC add to it. Zeros before a line are passed over: a log that is cut under its writer has a hole of them. A zeroed
 * one is at the start of a stream. */
struct plain_lines {
    struct buf octets;
    enum line_form form;
    bool started, was_utf16, big_endian, after_zero;
    size_t ascii_run; /* of the last octets */
    const char *flaw;
};

/* Takes the next octet, and says whether it ends a line that is not empty. plain_lines_take must then be called. */
bool plain_lines_add(struct plain_lines *lines, uint8_t octet);

/* Adds the line, or what there is of it. Returns why some of it could not be read, as a constant; or NULL. */
const char *plain_lines_take(struct plain_lines *lines, struct buf *out);

void plain_lines_free(struct plain_lines *lines);
