#include "driver/redaction.h"

#include <ctype.h>
#include <stdlib.h>
#include <zlib.h>

#include "util/text.h"

/* Base64 is wrapped at any place, and its lines come one at a time. So a piece of it is hidden too: any run of
 * RUN_DIGITS, and a shorter one where a line cuts it off. Fewer than LEAST_DIGITS turn up in any text. */
enum { RUN_DIGITS = sizeof(uint64_t), LEAST_DIGITS = 5 };

enum { MOST_LAYERS = 3 };

#define DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

static uint64_t run_at(const char *at)
{
    uint64_t run;
    memcpy(&run, at, sizeof run);
    return run;
}

static void add_form(struct redaction *redaction, const char *text, bool base64)
{
    for (size_t i = 0; i < redaction->forms.count; i++)
        if (!strcmp(redaction->forms.items[i].text, text))
            return;
    vec_push(&redaction->forms, (struct hidden_form){xstrdup(text), base64});
    for (size_t i = 0, len = strlen(text); base64 && i + RUN_DIGITS <= len; i++)
        map_put(&redaction->digits, run_at(text + i), 0);
}

/* The digits that are the text's alone, when `before` other octets come first. `last` has the digits 62 and 63. */
static void add_base64(struct buf *out, const char *text, unsigned before, const char *last)
{
    static const char digits[] = DIGITS;
    unsigned bits = 0;
    int held = -(int)(before * 4 % 6);
    for (; *text; text++) {
        for (bits = bits << 8 | (uint8_t)*text, held += 8; held >= 6; held -= 6) {
            size_t digit = bits >> (held - 6) & 63;
            buf_add(out, digit < strlen(digits) ? &digits[digit] : &last[digit - strlen(digits)], 1);
        }
    }
}

void redaction_add(struct redaction *redaction, const char *secret)
{
    if (!*secret)
        return;
    struct buf form = {0};
    add_form(redaction, secret, false);
    /* As a web form has it. */
    for (const char *at = secret; *at; at++)
        buf_add(&form, *at == ' ' ? "+" : at, 1);
    add_form(redaction, buf_text(&form), false);
    for (unsigned way = 0; way < 2 * 3; way++) {
        form.len = 0;
        add_base64(&form, secret, way / 2, way % 2 ? "-_" : "+/");
        if (form.len >= LEAST_DIGITS)
            add_form(redaction, buf_text(&form), true);
    }
    buf_free(&form);
}

/* The value of so many hex digits, or -1. */
static long hex_at(const char *at, size_t count)
{
    long value = 0;
    for (size_t i = 0; i < count && value >= 0; i++)
        value = text_hex_digit(at[i]) < 0 ? -1 : 16 * value + text_hex_digit(at[i]);
    return value;
}

static size_t add_letter(struct buf *out, long letter, size_t len)
{
    if (letter <= 0 || letter > 0x10ffff)
        return 0;
    text_add_char(out, (uint32_t)letter);
    return len;
}

/* Each adds what the escape at that place stands for, and returns its length; or 0 if it is none. */
static size_t undo_json(const char *at, struct buf *out)
{
    static const char letters[] = "\"\\/'tnr", meanings[] = "\"\\/'\t\n\r";
    const char *letter = at[1] ? strchr(letters, at[1]) : NULL;
    if (at[1] != 'u')
        return letter ? add_letter(out, meanings[letter - letters], 2) : 0;
    long unit = hex_at(at + 2, 4), low = unit >> 10 == 0x36 && !strncmp(at + 6, "\\u", 2) ? hex_at(at + 8, 4) : 0;
    return low >> 10 == 0x37 ? add_letter(out, 0x10000 + ((unit & 0x3ff) << 10 | (low & 0x3ff)), 12)
                             : add_letter(out, unit, 6);
}

static size_t undo_xml(const char *at, struct buf *out)
{
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
    for (size_t i = 0; i < ARRAY_LEN(entities); i++)
        if (!strncmp(at, entities[i], strlen(entities[i])))
            return add_letter(out, "&<>\"'"[i], strlen(entities[i]));
    if (at[1] != '#')
        return 0;
    bool hex = tolower((unsigned char)at[2]) == 'x';
    char *end;
    long letter = strtol(at + 2 + hex, &end, hex ? 16 : 10);
    return *end == ';' ? add_letter(out, letter, (size_t)(end + 1 - at)) : 0;
}

static size_t undo_url(const char *at, struct buf *out)
{
    long octet = hex_at(at + 1, 2);
    if (octet <= 0)
        return 0;
    *buf_extend(out, 1) = (uint8_t)octet;
    return 3;
}

static const struct escaping {
    char first;
    size_t (*undo)(const char *at, struct buf *out);
} escapings[] = {{'\\', undo_json}, {'&', undo_xml}, {'%', undo_url}};

/* The text with some layers of escapes undone. */
struct layer {
    const char *text;
    size_t len;
    const uint32_t *origins; /* where each octet, and the end, is in the text as it came */
    bool *hidden;            /* for each octet of that */
    struct map *searched;    /* the depth at which each layer was, by its checksum */
};

static void hide(const struct layer *layer, const char *at, size_t len)
{
    for (size_t i = layer->origins[at - layer->text]; i < layer->origins[at + len - layer->text]; i++)
        layer->hidden[i] = true;
}

static void hide_cut_pieces(const struct redaction *redaction, const struct layer *layer, const char *line, size_t len)
{
    for (size_t i = 0; len >= LEAST_DIGITS - 1 && i < redaction->forms.count; i++) {
        const struct hidden_form *form = &redaction->forms.items[i];
        size_t whole = form->base64 ? strlen(form->text) : 0;
        for (size_t piece = LEAST_DIGITS - 1; piece < RUN_DIGITS && piece <= len && piece <= whole; piece++) {
            if (!memcmp(line + len - piece, form->text, piece))
                hide(layer, line + len - piece, piece);
            if (!memcmp(line, form->text + whole - piece, piece))
                hide(layer, line, piece);
        }
    }
}

static void hide_forms(const struct redaction *redaction, const struct layer *layer)
{
    for (size_t i = 0; i < redaction->forms.count; i++) {
        const char *form = redaction->forms.items[i].text;
        for (const char *at = layer->text; (at = strstr(at, form)); at += strlen(form))
            hide(layer, at, strlen(form));
    }
    for (const char *at = layer->text, *end; *(at += strcspn(at, DIGITS "+/-_")); at = end)
        for (end = at + strspn(at, DIGITS "+/-_"); end - at >= RUN_DIGITS; at++)
            if (map_get(&redaction->digits, run_at(at)) != NO_INDEX)
                hide(layer, at, RUN_DIGITS);
    for (const char *line = layer->text; *line;) {
        line += strspn(line, " \t\r\n");
        size_t len = strcspn(line, "\r\n");
        hide_cut_pieces(redaction, layer, line, len);
        line += len;
    }
}

/* `origins` has room for one more than the layer's length. */
static void undo_all(const struct escaping *kind, const struct layer *layer, struct buf *text, uint32_t *origins)
{
    for (size_t at = 0; at < layer->len;) {
        size_t made = text->len, len = layer->text[at] == kind->first ? kind->undo(layer->text + at, text) : 0;
        while (made < text->len)
            origins[made++] = layer->origins[at];
        if (!len) {
            len = (size_t)(strchrnul(layer->text + at + 1, kind->first) - layer->text) - at;
            buf_add(text, layer->text + at, len);
            memcpy(origins + made, layer->origins + at, len * sizeof *origins);
        }
        at += len;
    }
    origins[text->len] = layer->origins[layer->len];
}

/* One kind of escape is undone at a time, since a secret may itself look like another. Most orders give the same. */
static void hide_in_layers(const struct redaction *redaction, const struct layer *layer, unsigned depth)
{
    uint64_t checksum = (uint64_t)layer->len << 32 | crc32_z(0, (const Bytef *)layer->text, layer->len);
    uint32_t earlier_depth = map_get(layer->searched, checksum);
    if (earlier_depth <= depth)
        return;
    map_put(layer->searched, checksum, depth);
    if (earlier_depth == NO_INDEX)
        hide_forms(redaction, layer);
    for (size_t kind = 0; depth < MOST_LAYERS && kind < ARRAY_LEN(escapings); kind++) {
        if (!strchr(layer->text, escapings[kind].first))
            continue;
        struct buf text = {0};
        uint32_t *origins = xmalloc((layer->len + 1) * sizeof *origins);
        undo_all(&escapings[kind], layer, &text, origins);
        hide_in_layers(redaction, &(struct layer){buf_text(&text), text.len, origins, layer->hidden, layer->searched},
                       depth + 1);
        free(origins);
        buf_free(&text);
    }
}

void redaction_apply(const struct redaction *redaction, const char *text, struct buf *out)
{
    if (!redaction->forms.count) {
        buf_add_text(out, text);
        return;
    }
    size_t len = strlen(text);
    uint32_t *origins = xcalloc(len + 1, sizeof *origins);
    bool *hidden = xcalloc(len + 1, sizeof *hidden);
    for (uint32_t i = 0; i <= len; i++)
        origins[i] = i;
    struct map searched = {0};
    hide_in_layers(redaction, &(struct layer){text, len, origins, hidden, &searched}, 0);
    map_free(&searched);
    for (size_t i = 0; i < len; i++) {
        if (!hidden[i])
            buf_add(out, text + i, 1);
        else if (!i || !hidden[i - 1])
            buf_add_text(out, "[secret]");
    }
    free(origins);
    free(hidden);
}

void redaction_free(struct redaction *redaction)
{
    for (size_t i = 0; i < redaction->forms.count; i++)
        free(redaction->forms.items[i].text);
    vec_free(&redaction->forms);
    map_free(&redaction->digits);
}
