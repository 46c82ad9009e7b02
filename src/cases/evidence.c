#include "cases/evidence.h"

#include "util/members.h"

const char *const line_kind_names[] = {"no-answer",   "late-answer", "refused", "unknown-tai", "cells-failed",
                                       "enb-failure", "enb-restart", "bad-pdu", "link-lost",   NULL};
const char *const state_names[] = {"active",      "partial", "failed",   "uncertain", "stopped",
                                   "not-stopped", "reduced", "truthful", NULL};

enum { MOST_EVIDENCE = 32 };

static bool read_choices(const struct field *list, const char *const *names, unsigned *bits)
{
    for (size_t i = 0; i < field_count(list); i++) {
        int choice = 0;
        if (!field_choice(ITEM(list, i), names, &choice))
            return false;
        *bits |= 1U << choice;
    }
    return *bits || field_fail(list, "expected at least one value");
}

static bool read_handset(const struct field *field, struct evidence *evidence)
{
    evidence->in = FIELD(field, "in")->value;
    evidence->outside = FIELD(field, "outside")->value;
    evidence->shows = FIELD(field, "shows")->value;
    for (const char *const *key = NAMES("in", "outside", "shows"); *key; key++)
        if (FIELD(field, *key)->value && !json_is_array(FIELD(field, *key)->value))
            return field_expected(FIELD(field, *key), "a list of steps");
    return field_object(field, "a handset's check",
                        NAMES("handset", "text", "should", "in", "outside", "shows", "stays", "moves")) &&
           (json_array_size(evidence->in) ||
            field_fail(field, "a handset needs \"in\", the steps whose cells it is in")) &&
           field_bool(FIELD(field, "stays"), &evidence->stays) && field_bool(FIELD(field, "moves"), &evidence->moves);
}

/* `name` becomes the part of its id after the source. */
static bool read_source(const struct field *field, struct arena *arena, struct evidence *evidence, const char **name)
{
    const struct field *own = FIELD(field, source_names[evidence->source]);
    int names = -1;
    switch (evidence->source) {
    case SOURCE_STATUS:
        evidence->alert = "first";
        if (!field_text(FIELD(field, "alert"), arena, &evidence->alert))
            return false;
        *name = evidence->alert;
        return field_object(field, "a check of the status", NAMES("status", "text", "should", "alert")) &&
               read_choices(own, state_names, &evidence->choices);
    case SOURCE_WORKING:
        *name = "after-fault";
        return field_object(field, "the check that the CBC still works", NAMES("working", "text"));
    case SOURCE_CBE:
        *name = "order";
        return field_object(field, "the check of the order of steps and actions", NAMES("cbe", "text"));
    case SOURCE_HANDSET:
        return field_text(own, arena, name) && read_handset(field, evidence);
    default:
        if (!field_object(field, "a check of lines", NAMES(own->key, "text", "should", "names")) ||
            !read_choices(own, line_kind_names, &evidence->choices) ||
            !field_choice(FIELD(field, "names"), NAMES("enb", "tai", "place"), &names))
            return false;
        evidence->names = names + 1;
        *name = names < 0 ? text_of(ITEM(own, 0)->value) : NAMES("names-enb", "names-tai", "names-place")[names];
        return true;
    }
}

bool evidence_read(const struct field *list, struct arena *arena, evidence_vec *all)
{
    if (field_count(list) > MOST_EVIDENCE)
        return field_fail(list, "a case has at most %d checks of evidence", MOST_EVIDENCE);
    for (size_t i = 0; i < field_count(list); i++) {
        const struct field *field = ITEM(list, i);
        struct evidence evidence = {.result = RESULT_MANUAL};
        while ((int)evidence.source < EVIDENCE_SOURCES && !json_object_get(field->value, source_names[evidence.source]))
            evidence.source++;
        if ((int)evidence.source == EVIDENCE_SOURCES)
            return field_fail(field, "evidence needs one of the keys log, alarms, status, working, cbe and handset");
        /* So that an iteration can leave one out. */
        if (!FIELD(field, source_names[evidence.source])->value)
            continue;
        const char *name = "";
        if (!read_source(field, arena, &evidence, &name) || !field_required(FIELD(field, "text")) ||
            !field_text(FIELD(field, "text"), arena, &evidence.text) ||
            !field_bool(FIELD(field, "should"), &evidence.should))
            return false;
        struct buf id = {0};
        buf_printf(&id, "%s.%s", source_names[evidence.source], name);
        evidence.id = arena_strdup(arena, buf_text(&id));
        buf_free(&id);
        for (size_t other = 0; other < all->count; other++)
            if (!strcmp(all->items[other].id, evidence.id))
                return field_fail(field, "two checks are called %s", evidence.id);
        vec_push(all, evidence);
    }
    return true;
}

void evidence_settle(struct evidence *evidence, bool holds)
{
    evidence_set_result(evidence, holds ? RESULT_PASS : evidence->should ? RESULT_WARN : RESULT_FAIL);
}

void evidence_set_result(struct evidence *evidence, enum result result)
{
    evidence->result = result;
    evidence->settled = true;
}

void evidence_free(evidence_vec *all)
{
    for (size_t i = 0; i < all->count; i++) {
        buf_free(&all->items[i].expected);
        buf_free(&all->items[i].seen);
    }
    vec_free(all);
}
