#include "cases/values.h"

#include <string.h>

enum { MOST_HOPS = 8, MOST_NODES = 200000 };

/* clang-format off */
const char *const values_expectable[] = {
    "message_identifier", "language", "text", "pages", "cells", "period", "count", "scope", "cbc_timeout",
    "new_text", "new_cells", "new_period", "new_count", "stopped_cells",
    "second_message_identifier", "second_language", "second_text", "second_cells",
    "third_message_identifier", "third_language", "third_text",
    NULL,
};
/* clang-format on */

struct filling {
    json_t *values;
    bool literal;
    size_t nodes;
};

static const char *reference(const json_t *value)
{
    const char *text = json_string_value(value);
    if (text && text[0] == '$' && text[1] && !text[1 + strspn(text + 1, "abcdefghijklmnopqrstuvwxyz_")])
        return text + 1;
    return blank_name(value);
}

static json_t *fill(json_t *tree, struct filling *filling, unsigned hops)
{
    if (hops > MOST_HOPS || ++filling->nodes > MOST_NODES)
        return NULL;
    const char *name = filling->literal ? blank_name(tree) : reference(tree);
    if (name) {
        json_t *value = json_object_get(filling->values, name);
        if (!value)
            return json_pack("{ss}", "$", name);
        return filling->literal ? json_incref(value) : fill(value, filling, hops + 1);
    }
    if (!json_is_array(tree) && !json_is_object(tree))
        return json_copy(tree);

    json_t *copy = json_is_array(tree) ? json_array() : json_object();
    int faults = 0;
    for (size_t i = 0; !faults && i < json_array_size(tree); i++)
        faults = json_array_append_new(copy, fill(json_array_get(tree, i), filling, hops));
    for (void *at = json_object_iter(tree); !faults && at; at = json_object_iter_next(tree, at))
        faults = json_object_set_new(copy, json_object_iter_key(at), fill(json_object_iter_value(at), filling, hops));
    if (!faults)
        return copy;
    json_decref(copy);
    return NULL;
}

json_t *values_resolve(json_t *tree, json_t *values)
{
    return fill(tree, &(struct filling){.values = values}, 0);
}

json_t *values_supply(json_t *tree, json_t *given)
{
    return fill(tree, &(struct filling){.values = given, .literal = true}, 0);
}

void values_find_blanks(json_t *tree, json_t *names)
{
    if (blank_name(tree))
        json_object_set_new(names, blank_name(tree), json_true());
    for (size_t i = 0; i < json_array_size(tree); i++)
        values_find_blanks(json_array_get(tree, i), names);
    for (void *at = json_object_iter(tree); at; at = json_object_iter_next(tree, at))
        values_find_blanks(json_object_iter_value(at), names);
}
