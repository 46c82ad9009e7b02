#include "report/markup.h"

#include "util/members.h"
#include "util/text.h"

void put_text(struct buf *out, const char *text)
{
    struct buf line = {0};
    text_add_printable(&line, text);
    for (const char *at = buf_text(&line); *at;) {
        uint32_t letter = text_next_char(&at);
        if (letter == '&' || letter == '<' || letter == '>' || letter == '"' || letter == '\'')
            buf_printf(out, "&#%u;", letter);
        else /* XML has no way to write these two. */
            text_add_char(out, letter == 0xfffe || letter == 0xffff ? 0xfffd : letter);
    }
    buf_free(&line);
}

void put_start(struct buf *out, const char *text, size_t len)
{
    struct buf start = {0};
    buf_add(&start, text, len);
    put_text(out, buf_text(&start));
    buf_free(&start);
}

void put_lines(struct buf *out, const char *text)
{
    for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
        put_start(out, text, (size_t)(end - text));
        buf_add_text(out, "<br>");
    }
    put_text(out, text);
}

void put_time(struct buf *out, json_t *object, const char *key)
{
    const char *date = member_text(object, key), *clock = strchr(date, 'T');
    if (!clock)
        return;
    put_start(out, date, (size_t)(clock - date));
    buf_add_text(out, " ");
    put_start(out, clock + 1, strcspn(clock + 1, ".Z"));
    buf_add_text(out, " UTC");
}

void put(struct buf *out, json_t *object, const char *markup)
{
    for (const char *open; (open = strchr(markup, '{')); markup = strchr(open, '}') + 1) {
        buf_add(out, markup, (size_t)(open - markup));
        size_t len = strcspn(open + 1, "}");
        json_t *value = len ? json_object_getn(object, open + 1, len) : object;
        if (json_is_integer(value))
            buf_printf(out, "%lld", (long long)json_integer_value(value));
        else if (json_is_real(value))
            buf_printf(out, "%.1f", json_real_value(value));
        else
            put_text(out, text_of(value));
    }
    buf_add_text(out, markup);
}

void put_if(struct buf *out, json_t *object, const char *key, const char *markup)
{
    json_t *value = json_object_get(object, key);
    if (value && !json_is_null(value) && !json_is_false(value))
        put(out, object, markup);
}

void put_list(struct buf *out, json_t *list, const char *before, const char *each, const char *after)
{
    if (!json_array_size(list))
        return;
    buf_add_text(out, before);
    EACH_ITEM (item, list)
        put(out, item, each);
    buf_add_text(out, after);
}

void put_joined(struct buf *out, json_t *list)
{
    EACH_ITEM (item, list)
        put(out, item, item_index ? ", {}" : "{}");
}
