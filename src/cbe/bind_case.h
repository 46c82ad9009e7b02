/* Fits a case to one CBC and one network: its actions get their levels, texts and cells, and its checks the values
 * that follow from those. */
#pragma once

#include "cases/action.h"

struct binding {
    const struct capabilities *capabilities;
    const struct setup *setup;
    const bool *mmes;  /* those that the CBC uses */
    unsigned tag;      /* goes into every id, and differs from one start of the program to the next */
    uint32_t *numbers; /* of alerts so far */
};

/* Replaces `plan` by that of the case with its expected values, and fills the script. `expect` has the tester's values,
 * and gains the rest. With `iteration` 0 it takes the case's default, or else the first that the CBC can do. If it
 * cannot, the problem says why in a sentence, and the plan is that of the case by hand. */
bool bind_case(const struct binding *binding, json_t *test_case, uint32_t iteration, json_t *expect, struct plan *plan,
               struct case_actions *script, struct problem *problem);

/* Casts the plain alert that shows that the CBC works, into an action that is then the caller's to release. With
 * `reported`, it asks for the write's indication. */
bool bind_plain(const struct binding *binding, bool reported, struct case_action *action, struct problem *problem);
