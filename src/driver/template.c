#include "driver/template.h"

#include <ctype.h>

#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

static const char *const escape_names[] = {"raw", "xml", "json", "url", NULL};

/* clang-format off */
static const char *const value_names[] = {
    "action", "case", "iteration", "id", "message_code", "version", "sent", "expires", "period", "count",
    "write_indication", "stop_indication", "whole", "all", "previous", "reply", "infos",
    "language", "language_tag", "level", "message_identifier", "severity", "urgency", "certainty", "text", "coding",
    "area", "cells", "tais", "polygon", "polygons", "circle", "cap_identifier", NULL,
};
/* clang-format on */

void template_escape(struct buf *out, const char *text, enum escape escape)
{
    if (escape == ESCAPE_RAW) {
        buf_add_text(out, text);
        return;
    }
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (escape == ESCAPE_XML && strchr("&<>\"'\t\n\r", *at))
            buf_printf(out, "&#%u;", *at);
        else if (escape == ESCAPE_JSON && (*at == '"' || *at == '\\'))
            buf_printf(out, "\\%c", *at);
        else if (escape == ESCAPE_JSON && *at < ' ')
            buf_printf(out, "\\u%04x", *at);
        else if (escape == ESCAPE_URL && !isalnum(*at) && !strchr("-._~", *at))
            buf_printf(out, "%%%02X", *at);
        else
            buf_add(out, at, 1);
    }
}

/* A list is its items with commas between, and null is nothing. */
static void add_plain(struct buf *out, json_t *value)
{
    EACH_ITEM (item, value) {
        buf_add_text(out, item_index ? "," : "");
        add_plain(out, item);
    }
    if (json_is_string(value))
        buf_add_text(out, text_of(value));
    else if (!json_is_array(value) && !json_is_null(value))
        buf_add_json_rounded(out, json_incref(value), COORDINATE_DIGITS);
}

json_t *template_values(json_t *action, json_t *info, json_t *words)
{
    json_t *values = json_copy(action);
    json_object_update(values, info);
    struct buf ours = {0};
    for (const char *const *name = value_names; *name; name++) {
        if (!json_object_get(values, *name))
            json_object_set_new(values, *name, json_null());
        if (!json_object_get(words, *name))
            continue;
        ours.len = 0;
        add_plain(&ours, json_object_get(values, *name));
        json_t *theirs = json_object_get(json_object_get(words, *name), buf_text(&ours));
        if (theirs)
            json_object_set(values, *name, theirs);
    }
    buf_free(&ours);
    return values;
}

struct slot {
    const char *start, *end; /* of the braces */
    char name[64];
    int escape; /* or -1 */
};

/* Finds the next {{name}} or {{name|escape}}. Other braces are text, as those of JSON. */
static bool find_slot(const char *text, struct slot *slot)
{
    for (const char *open = text; (open = strstr(open, "{{")); open++) {
        const char *name = open + 2 + strspn(open + 2, " ");
        size_t len = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.|");
        const char *close = name + len + strspn(name + len, " ");
        if (!len || len >= sizeof slot->name || strncmp(close, "}}", 2) != 0)
            continue;
        *slot = (struct slot){.start = open, .end = close + 2, .escape = -1};
        memcpy(slot->name, name, len);
        char *bar = strchr(slot->name, '|');
        if (bar && (slot->escape = text_index(bar + 1, escape_names)) >= 0)
            *bar = '\0';
        return true;
    }
    return false;
}

static json_t *find_value(json_t *values, const char *name)
{
    size_t len = strcspn(name, ".");
    json_t *value = json_object_getn(values, name, len);
    return name[len] ? json_object_get(value, name + len + 1) : json_is_object(value) ? NULL : value;
}

bool template_check(const struct field *field, json_t *more)
{
    if (json_is_object(field->value) || json_is_array(field->value))
        return field_fail(field, "expected text; put quotes round a template that starts with a brace");
    struct slot slot;
    for (const char *at = text_of(field->value); (at = strstr(at, "{{")); at++)
        if (isalpha((unsigned char)at[2 + strspn(at + 2, " ")]) && (!find_slot(at, &slot) || slot.start != at))
            return field_fail(field, "write a value as {{name}} or {{name|json}}");
    for (const char *at = text_of(field->value); find_slot(at, &slot); at = slot.end) {
        if (!strcmp(slot.name, "port") && json_is_false(json_object_get(more, "port")))
            return field_fail(field, "{{port}} is the port that \"start\" is given, and this file has no \"start\"");
        if (text_index(slot.name, value_names) >= 0 || find_value(more, slot.name))
            continue;
        bool likely;
        const char *nearest = text_nearest(slot.name, value_names, &likely);
        return likely
                   ? field_fail(field, "{{%s}} is no value; did you mean {{%s}}?", slot.name, nearest)
                   : field_fail(field, "{{%s}} is no value that an action has, or that this file declares", slot.name);
    }
    return true;
}

bool template_names(json_t *template, const char *name)
{
    struct slot slot;
    for (const char *at = text_of(template); find_slot(at, &slot); at = slot.end)
        if (!strcmp(slot.name, name))
            return true;
    return false;
}

bool template_check_all(const struct field *field, json_t *more)
{
    bool good =
        !field->value || json_is_object(field->value) || field_fail(field, "expected a mapping of names to values");
    for (void *at = json_object_iter(field->value); good && at; at = json_object_iter_next(field->value, at))
        good = template_check(FIELD(field, json_object_iter_key(at)), more);
    return good;
}

bool template_check_words(const struct field *field)
{
    bool good = field_object(field, "\"words\"", value_names);
    for (void *at = json_object_iter(field->value); good && at; at = json_object_iter_next(field->value, at))
        good = template_check_all(FIELD(field, json_object_iter_key(at)), NULL);
    return good;
}

static void add_value(struct buf *out, json_t *value, enum escape escape)
{
    if (escape == ESCAPE_JSON && !json_is_string(value)) {
        buf_add_json_rounded(out, json_incref(value), COORDINATE_DIGITS);
        return;
    }
    struct buf plain = {0};
    add_plain(&plain, value);
    template_escape(out, buf_text(&plain), escape);
    buf_free(&plain);
}

/* XML has its declaration at the very start of a document, and nowhere else. */
static void drop_declaration(struct buf *out, size_t start)
{
    const char *text = buf_text(out) + start, *end = strstr(text, "?>\n");
    size_t len = end && !strncmp(text, "<?xml", strlen("<?xml")) ? (size_t)(end - text) + strlen("?>\n") : 0;
    out->len -= len;
    memmove(out->data + start, text + len, out->len - start);
}

bool template_fill(json_t *template, json_t *values, enum escape escape, struct buf *out, struct problem *problem)
{
    if (template && !json_is_string(template))
        add_plain(out, template);
    const char *at = text_of(template);
    for (struct slot slot; find_slot(at, &slot); at = slot.end) {
        json_t *value = find_value(values, slot.name);
        if (!value)
            return problem_set(problem, "{{%s}} has no value, since the alert's first reply did not match its pattern",
                               slot.name);
        /* These two are already what they stand in. */
        bool whole =
            (escape == ESCAPE_XML && !strcmp(slot.name, "cap")) || (escape == ESCAPE_URL && !strcmp(slot.name, "url"));
        buf_add(out, at, (size_t)(slot.start - at));
        size_t start = out->len;
        add_value(out, value, slot.escape >= 0 ? (enum escape)slot.escape : whole ? ESCAPE_RAW : escape);
        if (escape == ESCAPE_XML && whole && slot.escape < 0 && start)
            drop_declaration(out, start);
        /* A root may be written with its slash. */
        if (escape == ESCAPE_URL && whole && *slot.end == '/' && out->len && out->data[out->len - 1] == '/')
            out->len--;
    }
    buf_add_text(out, at);
    return true;
}
