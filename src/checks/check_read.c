#include <stdio.h>
#include <string.h>

#include "checks/check.h"
#include "sbcap/tables.h"
#include "util/members.h"
#include "util/text.h"

static const char *const level_names[] = {"must", "should", "given", "enough", "disputed", NULL};

static bool parse_bound(const char *text, enum check_value kind, uint64_t *bound)
{
    sim_time duration;
    if (kind != VALUE_SECONDS || !duration_parse(text, &duration))
        return text_to_number(text, bound);
    *bound = (uint64_t)(duration / SECOND);
    return duration % SECOND == 0;
}

/* 7, "0x1112", "4370-4382", or "2-" for two or more. */
static bool read_range(const struct field *field, enum check_value kind, struct arena *arena,
                       struct number_range *range)
{
    const char *text = "";
    if (!field_text(field, arena, &text))
        return false;
    char *first = arena_strdup(arena, text), *last = strchr(first, '-');
    if (last)
        *last++ = '\0';
    uint64_t low = 0, high = UINT32_MAX;
    if (!parse_bound(first, kind, &low) || ((!last || *last) && !parse_bound(last ? last : first, kind, &high)) ||
        low > high || high > UINT32_MAX)
        return field_expected(field, "a whole number, or a range such as 4370-4382 or 2-");
    *range = (struct number_range){(uint32_t)low, (uint32_t)high};
    return true;
}

/* A list, whose items may be lists, or text with commas as a command line has it. */
static void flatten(json_t *value, json_t *items)
{
    for (size_t i = 0; i < json_array_size(value); i++)
        flatten(json_array_get(value, i), items);
    if (!json_is_string(value) && !json_is_array(value))
        json_array_append(items, value);
    add_words(text_of(value), items);
}

static bool read_list(const struct field *field, struct key_defaults defaults, struct arena *arena, struct check *check)
{
    json_t *items = json_array();
    flatten(field->value, items);
    size_t count = json_array_size(items);
    struct number_range *ranges = arena_alloc(arena, count, sizeof *ranges);
    cell_key *cells = arena_alloc(arena, count, sizeof *cells);
    bool good = count || field_fail(field, "expected at least one value");
    for (size_t i = 0; good && i < count; i++) {
        struct field item = *field;
        item.value = json_array_get(items, i);
        good = check->kind->value == VALUE_CELLS ? field_key(&item, defaults, KEY_CELL, &cells[i])
                                                 : read_range(&item, check->kind->value, arena, &ranges[i]);
    }
    json_decref(items);
    check->ranges = ranges;
    check->range_count = count;
    check->cells = (cell_set){cells, count, count};
    cell_set_sort(&check->cells);
    return good;
}

/* Both 0 and 3 mean a cell (TS 23.041 9.4.1.2.1). */
static bool read_scope(const struct field *field, struct check *check)
{
    uint32_t bits = 0;
    if (!field_number(field, 0, 3, &bits))
        return field_choice(field, check->kind->choices, &check->choice);
    check->choice = (int)bits % 3;
    return true;
}

static bool read_value(const struct field *field, struct key_defaults defaults, struct arena *arena,
                       struct check *check)
{
    if (check->level == LEVEL_DISPUTED)
        return field_text(field, arena, &check->text);
    switch (check->kind->value) {
    case VALUE_FLAG:
        return json_is_true(field->value) || field_expected(field, "true, or \"any\" to check nothing");
    case VALUE_CHOICE:
    case VALUE_CHOICES:
        return field_choice(field, check->kind->choices, &check->choice);
    case VALUE_TEXT:
        return field_text(field, arena, &check->text);
    case VALUE_LANGUAGE:
        check->choice = field_count(field) == 2 && !strcmp(text_of(ITEM(field, 1)->value), "none");
        return field_language(check->choice ? ITEM(field, 0) : field, check->language);
    case VALUE_PAGES:
        return !strcmp(text_of(field->value), "needed") || read_list(field, defaults, arena, check);
    case VALUE_SCOPE:
        return read_scope(field, check);
    case VALUE_TIME:
        return field_duration(field, &check->duration);
    case VALUE_IE:
        return field_ie(field, &check->ie);
    default:
        return read_list(field, defaults, arena, check);
    }
}

static bool find_kind(const struct field *field, const char *name, struct check *check)
{
    const char *known[2 * IE_LIMIT] = {0};
    size_t count = 0;
    for (check->kind = check_kinds; check->kind->name; check->kind++) {
        if (!strcmp(name, check->kind->name) && check->level != LEVEL_DISPUTED)
            return true;
        if (check->level != LEVEL_DISPUTED)
            known[count++] = check->kind->name;
    }
    for (check->ie = 0; check->ie < IE_LIMIT; check->ie++) {
        const char *ie = sbcap_ie_name(check->ie);
        if (ie && !strcmp(name, ie))
            return true;
        if (ie)
            known[count++] = ie;
    }
    bool likely;
    return field_fail(field, "unknown check \"%.80s\"; did you mean \"%s\"?", name, text_nearest(name, known, &likely));
}

static bool read_check(const struct field *field, enum check_level level, struct key_defaults defaults,
                       struct arena *arena, check_vec *checks)
{
    struct check check = {.level = level, .name = field->key, .blank = blank_name(field->value)};
    if (!find_kind(field, field->key, &check))
        return false;
    const char *word = json_string_value(field->value);
    if (!field->value || (word && !strcmp(word, "any") && check.kind->value != VALUE_TEXT))
        return true;
    if (check.blank || check.kind->value != VALUE_CHOICES) {
        bool good = check.blank || read_value(field, defaults, arena, &check);
        vec_push(checks, check);
        return good;
    }
    for (size_t i = 0; i < field_count(field); i++) {
        if (!read_value(ITEM(field, i), defaults, arena, &check))
            return false;
        char name[80];
        snprintf(name, sizeof name, "%s.%s", field->key, check.kind->choices[check.choice]);
        check.name = arena_strdup(arena, name);
        vec_push(checks, check);
    }
    return true;
}

bool checks_read(const struct field *step, struct key_defaults defaults, struct arena *arena, check_vec *checks)
{
    for (enum check_level level = 0; level < CHECK_LEVELS; level++) {
        const struct field *group = FIELD(step, level_names[level]);
        if (group->value && !json_is_object(group->value))
            return field_expected(group, "a mapping of checks to their values");
        for (void *at = json_object_iter(group->value); at; at = json_object_iter_next(group->value, at))
            if (!read_check(FIELD(group, json_object_iter_key(at)), level, defaults, arena, checks))
                return false;
    }
    return true;
}

bool check_accepts(const char *name, const struct field *value, struct key_defaults defaults)
{
    struct arena arena = {0};
    struct check check = {0};
    bool good = find_kind(value, name, &check) && read_value(value, defaults, &arena, &check);
    arena_free(&arena);
    return good;
}
