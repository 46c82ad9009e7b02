#include "mme/dialect.h"

#include <stddef.h>

#include "util/limits.h"

#define MAX_MESSAGE "max_message"

/* A key's values stand in the order of the member's, so the first is the default. A key with none is a boolean. */
static const struct {
    const char *name;
    const char *values[4];
    size_t offset;
    bool is_enum;
} keys[] = {
    {"unknown_tais_with_error", {NULL}, offsetof(struct dialect, unknown_tais_with_error), false},
    {"new_update_number", {"concurrent", "replace"}, offsetof(struct dialect, update_replaces), false},
    {"same_serial", {"keep", "retime"}, offsetof(struct dialect, retime), false},
    {"stop_unknown", {"accept", "error"}, offsetof(struct dialect, stop_unknown_errs), false},
    {"write_empty_list", {"extension", "ie", "omit"}, offsetof(struct dialect, write_empty_list), true},
    {"empty_list_scope", {"addressed", "all"}, offsetof(struct dialect, empty_list_all), false},
    {"mnc_order", {"s1ap", "nas"}, offsetof(struct dialect, mnc_order), true},
    {"ie_order", {"strict", "lenient"}, offsetof(struct dialect, any_ie_order), false},
    {"ppid", {"lenient", "strict"}, offsetof(struct dialect, strict_ppid), false},
};

bool dialect_read(const struct field *field, struct dialect *dialect)
{
    const char *names[ARRAY_LEN(keys) + 2] = {[ARRAY_LEN(keys)] = MAX_MESSAGE};
    for (size_t i = 0; i < ARRAY_LEN(keys); i++)
        names[i] = keys[i].name;
    if (!field_object(field, "a dialect", names))
        return false;
    for (size_t i = 0; i < ARRAY_LEN(keys); i++) {
        const struct field *given = FIELD(field, keys[i].name);
        void *member = (char *)dialect + keys[i].offset;
        int value = 0;
        if (!given->value)
            continue;
        if (!(keys[i].values[0] ? field_choice(given, keys[i].values, &value) : field_bool(given, member)))
            return false;
        if (keys[i].is_enum)
            *(int *)member = value;
        else if (keys[i].values[0])
            *(bool *)member = value;
    }
    return field_number(FIELD(field, MAX_MESSAGE), 0, LIMIT_PDU_OCTETS, &dialect->max_message);
}

json_t *dialect_to_json(const struct dialect *dialect)
{
    json_t *object = json_pack("{sI}", MAX_MESSAGE, (json_int_t)dialect->max_message);
    for (size_t i = 0; i < ARRAY_LEN(keys); i++) {
        const void *member = (const char *)dialect + keys[i].offset;
        int value = keys[i].is_enum ? *(const int *)member : *(const bool *)member;
        json_object_set_new(object, keys[i].name,
                            keys[i].values[0] ? json_string(keys[i].values[value]) : json_boolean(value));
    }
    return object;
}
