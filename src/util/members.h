/* Reading the members of a case or a run, which a journal may have given back in any shape. */
#pragma once

#include <fnmatch.h>
#include <jansson.h>
#include <stdbool.h>
#include <string.h>

/* Empty if there is no such text. */
static inline const char *text_of(const json_t *value)
{
    const char *text = json_string_value(value);
    return text ? text : "";
}

static inline const char *member_text(const json_t *object, const char *key)
{
    return text_of(json_object_get(object, key));
}

static inline bool member_is(const json_t *object, const char *key, const char *text)
{
    return !strcmp(member_text(object, key), text);
}

/* A number that may have a fraction; or 0. */
static inline double member_real(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static inline bool member_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

/* A blank stands in a case for a value that is not known yet. Gives that value's name, or NULL for anything else. */
static inline const char *blank_name(const json_t *value)
{
    return json_string_value(json_object_get(value, "$"));
}

/* Adds one to a count, which starts from 0. */
static inline void member_count_up(json_t *object, const char *key)
{
    json_object_set_new(object, key, json_integer(json_integer_value(json_object_get(object, key)) + 1));
}

/* Whether the text fits a shell pattern, or one of a list of them, in either letter case. */
static inline bool globs_match(const json_t *globs, const char *text)
{
    bool found = json_is_string(globs) && !fnmatch(json_string_value(globs), text, FNM_CASEFOLD);
    for (size_t i = 0; !found && i < json_array_size(globs); i++)
        found = globs_match(json_array_get(globs, i), text);
    return found;
}

static inline long long member_number(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

/* A new reference to a copy of the list, which is empty if there is none. */
static inline json_t *member_list(const json_t *object, const char *key)
{
    const json_t *list = json_object_get(object, key);
    return json_is_array(list) ? json_deep_copy(list) : json_array();
}

/* Adds to the array each word of a list that commas or spaces part. */
static inline void add_words(const char *text, json_t *words)
{
    for (const char *at = text; *(at += strspn(at, ", ")); at += strcspn(at, ", "))
        json_array_append_new(words, json_stringn(at, strcspn(at, ", ")));
}

/* Declares `item`, and gives it each value of the array in turn. */
#define EACH_ITEM(item, array)                                                                                         \
    for (size_t item##_index = 0, item##_once = 1; item##_index < json_array_size(array);                              \
         item##_index++, item##_once = 1)                                                                              \
        for (json_t *item = json_array_get(array, item##_index); /* NOLINT(bugprone-macro-parentheses): a name */      \
             item##_once; item##_once = 0)

/* Adds the value to a list, unless it is the last there already. */
static inline void member_add_once(json_t *object, const char *key, json_t *value)
{
    json_t *list = json_object_get(object, key);
    if (!json_equal(json_array_get(list, json_array_size(list) - 1), value))
        json_array_append(list, value);
}

/* A new array of the object's values. */
static inline json_t *member_values(json_t *object)
{
    json_t *values = json_array();
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at))
        json_array_append(values, json_object_iter_value(at));
    return values;
}

/* By insertion, which keeps the order of equals. */
static inline void sort_items(json_t *array, bool (*comes_before)(json_t *item, json_t *other))
{
    EACH_ITEM (item, array) {
        size_t place = item_index;
        while (place && comes_before(item, json_array_get(array, place - 1)))
            place--;
        json_array_insert(array, place, item);
        json_array_remove(array, item_index + 1);
    }
}
