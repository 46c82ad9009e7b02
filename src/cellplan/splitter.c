#include "cellplan/splitter.h"

#include <string.h>

/* Beside ASCII's, the spaces that come with text pasted from a web page: no-break, narrow, and zero-width. */
static const char *const wide_spaces[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xe3\x80\x80"};

/* The length of the space that the text starts with, or ends in; or 0. */
static size_t space_at(const char *text, size_t len, bool end)
{
    if (!len)
        return 0;
    uint8_t edge = (uint8_t)text[end ? len - 1 : 0];
    if (edge < 0x80)
        return edge == ' ' || edge == '\t' || edge == '\n';
    for (size_t i = 0; i < ARRAY_LEN(wide_spaces); i++) {
        size_t width = strlen(wide_spaces[i]);
        if (len >= width && !memcmp(end ? text + len - width : text, wide_spaces[i], width))
            return width;
    }
    return 0;
}

static void end_field(void *field, size_t len, void *context)
{
    struct splitter *splitter = context;
    const char *text = field;
    for (size_t width; (width = space_at(text, len, false)); len -= width)
        text += width;
    for (size_t width; (width = space_at(text, len, true));)
        len -= width;
    vec_push(&splitter->starts, splitter->text.len);
    char *copy = (char *)buf_extend(&splitter->text, len + 1);
    for (size_t i = 0; i < len; i++)
        copy[i] = text[i] == '\n' ? ' ' : text[i];
    copy[len] = '\0';
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    ((struct splitter *)context)->in_row = false;
}

void splitter_start(struct splitter *splitter, char delimiter)
{
    csv_free(&splitter->parser);
    csv_init(&splitter->parser, CSV_STRICT | CSV_REPALL_NL);
    csv_set_blk_size(&splitter->parser, 4096);
    csv_set_delim(&splitter->parser, (unsigned char)delimiter);
    splitter->in_row = false;
}

char splitter_delimiter(struct splitter *splitter)
{
    return (char)csv_get_delim(&splitter->parser);
}

enum split splitter_feed(struct splitter *splitter, const char *line, size_t len)
{
    if (!splitter->in_row)
        splitter_clear(splitter);
    splitter->in_row = true;
    if (csv_parse(&splitter->parser, line, len, end_field, end_row, splitter) == len &&
        csv_parse(&splitter->parser, "\n", 1, end_field, end_row, splitter) == 1)
        return splitter->in_row ? SPLIT_UNFINISHED : SPLIT_ROW;
    splitter_start(splitter, splitter_delimiter(splitter));
    return SPLIT_STRAY_QUOTE;
}

void splitter_clear(struct splitter *splitter)
{
    splitter->text.len = splitter->starts.count = splitter->stored_as.len = 0;
}

void splitter_add(struct splitter *splitter, const char *text, enum stored_as stored_as)
{
    end_field((char *)text, strlen(text), splitter);
    *buf_extend(&splitter->stored_as, 1) = (uint8_t)stored_as;
}

void splitter_add_empty(struct splitter *splitter, size_t count)
{
    size_t start = splitter->text.len, first = splitter->starts.count;
    memset(buf_extend(&splitter->text, count), 0, count);
    memset(buf_extend(&splitter->stored_as, count), STORED_AS_TEXT, count);
    vec_reserve(&splitter->starts, first + count);
    splitter->starts.count += count;
    for (size_t i = 0; i < count; i++)
        splitter->starts.items[first + i] = start + i;
}

enum stored_as splitter_stored_as(const struct splitter *splitter, size_t index)
{
    return index < splitter->stored_as.len ? splitter->stored_as.data[index] : STORED_AS_TEXT;
}

const char *splitter_field(const struct splitter *splitter, size_t index)
{
    return index < splitter->starts.count ? (const char *)splitter->text.data + splitter->starts.items[index] : "";
}

size_t splitter_filled(const struct splitter *splitter)
{
    size_t count = splitter->starts.count;
    while (count && !*splitter_field(splitter, count - 1))
        count--;
    return count;
}

void splitter_free(struct splitter *splitter)
{
    csv_free(&splitter->parser);
    buf_free(&splitter->text);
    vec_free(&splitter->starts);
    buf_free(&splitter->stored_as);
}
