#include "util/json.h"

#include "util/text.h"

json_t *text_to_json(const char *text)
{
    if (!text)
        return json_null();
    json_t *string = json_string(text);
    if (string)
        return string;
    struct buf clean = {0};
    while (*text)
        text_add_char(&clean, text_next_char(&text));
    string = json_string(buf_text(&clean));
    buf_free(&clean);
    return string;
}

static int add_dumped(const char *text, size_t size, void *out)
{
    buf_add(out, text, size);
    return 0;
}

/* jansson escapes only C0. */
void buf_add_json_as(struct buf *out, const json_t *value, size_t flags)
{
    struct buf raw = {0};
    json_dump_callback(value, add_dumped, &raw, flags | JSON_ENCODE_ANY);
    text_add_printable_lines(out, buf_text(&raw));
    buf_free(&raw);
}

void print_json(const json_t *value, size_t flags)
{
    struct buf text = {0};
    buf_add_json_as(&text, value, flags);
    puts(buf_text(&text));
    buf_free(&text);
}

void buf_add_json(struct buf *out, json_t *value)
{
    buf_add_json_rounded(out, value, 15);
}

/* Whether it is a long list, or an object with one among its members or theirs. */
static bool has_long_list(json_t *value)
{
    enum { LONG_LIST = 4096 };
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        if (has_long_list(json_object_iter_value(at)))
            return true;
    return json_array_size(value) >= LONG_LIST;
}

/* Adds nothing, and returns false, unless it is a list of whole numbers from 0 up. */
static bool add_numbers(struct buf *out, json_t *list)
{
    size_t start = out->len;
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *item = json_array_get(list, i);
        if (!json_is_integer(item) || json_integer_value(item) < 0) {
            out->len = start;
            return false;
        }
        buf_add_text(out, i ? "," : "[");
        buf_add_number(out, (uint64_t)json_integer_value(item));
    }
    buf_add_text(out, "]");
    return true;
}

/* jansson gives each number to snprintf. For a run that expects a whole network's cells, that would keep the journal
 * busy for long enough to hold signalling up. */
static void add_value(struct buf *out, json_t *value, int digits)
{
    bool by_parts = has_long_list(value);
    if (by_parts && json_is_object(value)) {
        const char *before = "{";
        for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at), before = ",") {
            buf_add_text(out, before);
            buf_add_json(out, json_string(json_object_iter_key(at)));
            buf_add_text(out, ":");
            add_value(out, json_object_iter_value(at), digits);
        }
        buf_add_text(out, "}");
    } else if (!by_parts || !add_numbers(out, value)) {
        buf_add_json_as(out, value, JSON_COMPACT | JSON_REAL_PRECISION(digits));
    }
}

void buf_add_json_rounded(struct buf *out, json_t *value, int digits)
{
    add_value(out, value, digits);
    json_decref(value);
}

struct span json_to_span(json_t *value, struct arena *arena)
{
    struct buf text = {0};
    buf_add_json(&text, json_incref(value));
    struct span kept = {arena_copy(arena, buf_text(&text), text.len + 1), text.len};
    buf_free(&text);
    return kept;
}

json_t *buf_to_json(struct buf *text)
{
    json_t *value = json_loads(buf_text(text), 0, NULL);
    buf_free(text);
    return value;
}

json_t *json_copy_sharing(json_t *object, const char *shared)
{
    json_t *copy = object ? json_object() : NULL;
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        json_t *value = json_object_iter_value(at);
        json_object_set_new(copy, key, strcmp(key, shared) ? json_deep_copy(value) : json_incref(value));
    }
    return copy;
}
