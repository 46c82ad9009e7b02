/* The texts of the alerts that mmesim submits. Each begins by saying that it is a test. */
#pragma once

#include "cases/terms.h"
#include "checks/check.h"

struct test_text {
    const char *language; /* two letters */
    const char *mark;     /* a few characters that tell it from every other text */
    const char *own;      /* a user's text, in place of the pages and the edge; or NULL */
    unsigned pages;       /* with or without a language prefix on each */
    enum edge edge;
    int ucs2; /* 1 or 0 for a CBC that has only that coding; otherwise negative */
};

/* Adds the text, and returns whether it has a character that needs UCS-2. */
bool test_text_write(const struct test_text *sample, struct buf *out);

/* Where in a text that a CBC wrote something of the form of a mark stands, as "8f3a-12b"; or NULL. */
const char *test_text_find_mark(const char *text);
