#include "driver/secrets.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>

#include "util/files.h"
#include "util/limits.h"
#include "util/members.h"
#include "util/text.h"

void path_from(const char *folder, const char *path, struct buf *out)
{
    buf_printf(out, "%s%s%s", *path == '/' ? "" : folder, *path == '/' ? "" : "/", path);
}

/* The digits that are the text's alone, when `before` other octets come first. */
static void add_base64(struct buf *out, const char *text, unsigned before)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    unsigned bits = 0;
    int held = -(int)(before * 4 % 6);
    for (; *text; text++)
        for (bits = bits << 8 | (uint8_t)*text, held += 8; held >= 6; held -= 6)
            buf_add(out, &digits[bits >> (held - 6) & 63], 1);
}

static void add_form(struct secrets *secrets, const char *form)
{
    size_t at = 0;
    while (json_string_length(json_array_get(secrets->forms, at)) > strlen(form))
        at++;
    json_array_insert_new(secrets->forms, at, json_string(form));
}

void secrets_hide(struct secrets *secrets, const char *text)
{
    /* Fewer digits than this turn up in any text. */
    enum { LEAST_DIGITS = 5 };
    if (!secrets->forms)
        secrets->forms = json_array();
    if (*text)
        add_form(secrets, text);
    struct buf form = {0};
    for (unsigned before = 0; before < 3; before++) {
        form.len = 0;
        add_base64(&form, text, before);
        if (form.len >= LEAST_DIGITS)
            add_form(secrets, buf_text(&form));
    }
    buf_free(&form);
}

static bool read_file(const struct field *field, const char *folder, struct buf *value)
{
    struct buf path = {0};
    path_from(folder, text_of(field->value), &path);
    files_note_input(buf_text(&path));
    FILE *file = fopen(buf_text(&path), "re");
    value->len = file ? fread(buf_room(value, LIMIT_SECRET_OCTETS + 2), 1, LIMIT_SECRET_OCTETS + 2, file) : 0;
    bool good = (file && !ferror(file)) || field_fail(field, "cannot read %s: %s", buf_text(&path), strerror(errno));
    if (file)
        fclose(file);
    buf_free(&path);
    return good;
}

static bool read_secret(const struct field *field, const char *folder, struct buf *value)
{
    static const char mark[] = "\xef\xbb\xbf";
    const struct field *file = FIELD(field, "file"), *variable = FIELD(field, "env");
    if (json_object_size(field->value) != 1 || !json_is_string(file->value ? file->value : variable->value))
        return field_fail(field, "a secret is {file: PATH} or {env: VARIABLE}, so that it does not stand in this file");
    const char *text = variable->value ? getenv(text_of(variable->value)) : "";
    if (!text)
        return field_fail(variable, "the environment has no %.80s", text_of(variable->value));
    buf_add_text(value, text);
    if (file->value && !read_file(file, folder, value))
        return false;
    while (value->len && isspace(value->data[value->len - 1]))
        value->len--;
    if (!strncmp(buf_text(value), mark, strlen(mark)))
        memmove(value->data, value->data + strlen(mark), value->len -= strlen(mark));
    return (value->len && value->len <= LIMIT_SECRET_OCTETS && strcspn(buf_text(value), "\r\n") == value->len &&
            text_is_utf8(buf_text(value))) ||
           field_fail(field, "a secret must be one line of 1 to %d characters, in UTF-8", LIMIT_SECRET_OCTETS);
}

bool secrets_read(const struct field *field, const char *folder, struct secrets *secrets)
{
    secrets->values = json_object();
    bool good =
        !field->value || json_is_object(field->value) || field_fail(field, "expected a mapping of names to secrets");
    struct buf value = {0};
    for (void *at = json_object_iter(field->value); good && at; at = json_object_iter_next(field->value, at)) {
        value.len = 0;
        good = read_secret(FIELD(field, json_object_iter_key(at)), folder, &value);
        if (good) {
            json_object_set_new(secrets->values, json_object_iter_key(at), json_string(buf_text(&value)));
            secrets_hide(secrets, buf_text(&value));
        }
    }
    buf_free(&value);
    return good;
}

/* The length of a sequence that sets a terminal's colours, or 0. */
static size_t colour_length(const char *at)
{
    size_t len = at[0] == '\033' && at[1] == '[' ? 2 + strspn(at + 2, "0123456789;") : 0;
    return len && at[len] == 'm' ? len + 1 : 0;
}

/* The value of so many hex digits, or -1. */
static long hex_at(const char *at, size_t count)
{
    long value = 0;
    for (size_t i = 0; i < count && value >= 0; i++)
        value = text_hex_digit(at[i]) < 0 ? -1 : 16 * value + text_hex_digit(at[i]);
    return value;
}

/* How much of the text is an escape of JSON, XML or a URL for the character that has those octets; or 0. */
static size_t escape_length(const char *at, uint32_t letter, const char *octets, size_t count)
{
    static const char *const entities[] = {
        ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['"'] = "&quot;", ['\''] = "&apos;"};
    const char *entity = letter < ARRAY_LEN(entities) ? entities[letter] : NULL;
    if (entity && !strncmp(at, entity, strlen(entity)))
        return strlen(entity);
    if (at[0] == '&' && at[1] == '#') {
        bool hex = tolower((unsigned char)at[2]) == 'x';
        char *end;
        return strtoul(at + 2 + hex, &end, hex ? 16 : 10) == letter && *end == ';' ? (size_t)(end + 1 - at) : 0;
    }
    if (at[0] == '\\' && at[1] == 'u' && letter > UINT16_MAX) {
        bool pair = hex_at(at + 2, 4) == 0xd7c0 + (letter >> 10) && !strncmp(at + 6, "\\u", 2) &&
                    hex_at(at + 8, 4) == 0xdc00 + (letter & 0x3ff);
        return pair ? 12 : 0;
    }
    if (at[0] == '\\' && at[1] == 'u')
        return hex_at(at + 2, 4) == letter ? 6 : 0;
    if (at[0] == '\\')
        return at[1] == (letter == '\t' ? 't' : *octets) && count == 1 ? 2 : 0;
    size_t len = 0;
    while (len < 3 * count && at[len] == '%' && hex_at(at + len + 1, 2) == (uint8_t)octets[len / 3])
        len += 3;
    return len == 3 * count ? len : *at == '+' && letter == ' ';
}

/* How much of the text is the secret, with any of its characters escaped; or 0. Each writer escapes different ones. */
static size_t spelt_length(const char *text, const char *secret, size_t secret_len)
{
    if (*text != *secret && !strchr("&\\%+", *text))
        return 0;
    const char *at = text;
    for (const char *next = secret; *next;) {
        const char *octets = next;
        uint32_t letter = text_next_char(&next);
        size_t count = (size_t)(next - octets), len = escape_length(at, letter, octets, count);
        if (!len && strncmp(at, octets, count) != 0)
            return strncmp(text, secret, secret_len) ? 0 : secret_len;
        at += len ? len : count;
    }
    return (size_t)(at - text);
}

void secrets_redact(const struct secrets *secrets, struct span octets, struct buf *out)
{
    struct buf whole = {0}, next = {0};
    for (size_t i = 0; i < octets.len; i++)
        *buf_extend(&next, 1) = octets.data[i] ? octets.data[i] : 0xff;
    for (const char *at = buf_text(&next); *at;) {
        size_t colour = colour_length(at);
        at += colour;
        if (!colour)
            text_add_char(&whole, text_next_char(&at));
    }
    for (const char *at = buf_text(&whole); *at;) {
        size_t len = 0;
        EACH_ITEM (form, secrets->forms)
            len = len ? len : spelt_length(at, text_of(form), json_string_length(form));
        if (len)
            buf_add_text(out, "[secret]");
        else
            buf_add(out, at, 1);
        at += len ? len : 1;
    }
    buf_free(&whole);
    buf_free(&next);
}

void secrets_free(struct secrets *secrets)
{
    json_decref(secrets->values);
    json_decref(secrets->forms);
}
