#include "store/spreadsheet.h"

#include "store/item.h"
#include "util/json.h"
#include "util/text.h"

/* Keys of the message's item, or else of its warning. */
static const char *const columns[] = {
    "id",
    "time",
    "mme",
    "peer",
    "local",
    "direction",
    "type",
    "message_identifier",
    "serial_number",
    "cause",
    "rule",
    "outcome",
    "request",
    "findings",
    "stream",
    "ppid",
    "size",
    "summary",
    "language",
    "text",
    "radio",
};

static bool is_among(uint32_t character, const char *set)
{
    while (*set)
        if (text_next_char(&set) == character)
            return true;
    return false;
}

/* An apostrophe goes before whatever would start a formula, wherever a cell might begin. That is not only at the start:
 * a spreadsheet that splits at semicolons or tabs does not honour these quotes. */
static void add_text(struct buf *out, const char *raw)
{
    struct buf printable = {0};
    text_add_printable_lines(&printable, raw);
    const char *text = buf_text(&printable);
    buf_add_text(out, "\"");
    for (bool may_begin = true; *text;) {
        uint32_t character = text_next_char(&text);
        if (may_begin && is_among(character, "=+-@\uff1d\uff0b\uff0d\uff20"))
            buf_add_text(out, "'");
        may_begin = is_among(character, ";\t\r\n") || (may_begin && (character <= ' ' || character == '"'));
        if (character == '"')
            buf_add_text(out, "\"");
        text_add_char(out, character);
    }
    buf_add_text(out, "\"");
    buf_free(&printable);
}

static void add_value(struct buf *out, json_t *value)
{
    if (json_is_string(value)) {
        add_text(out, json_string_value(value));
    } else if (json_is_integer(value)) {
        buf_add_json(out, json_incref(value));
    } else if (json_array_size(value)) {
        struct buf words = {0};
        for (size_t i = 0; i < json_array_size(value); i++)
            buf_printf(&words, "%s%s", i ? " " : "", json_string_value(json_array_get(value, i)));
        add_text(out, buf_text(&words));
        buf_free(&words);
    }
}

static void end_column(struct buf *out, size_t column)
{
    buf_add_text(out, column + 1 < ARRAY_LEN(columns) ? "," : "\r\n");
}

void spreadsheet_add_header(struct buf *out)
{
    for (size_t i = 0; i < ARRAY_LEN(columns); i++) {
        buf_add_text(out, columns[i]);
        end_column(out, i);
    }
}

void spreadsheet_add_message(const struct row *row, struct buf *out)
{
    json_t *item = row_item(row), *warning = row_warning(row);
    for (size_t i = 0; i < ARRAY_LEN(columns); i++) {
        json_t *value = json_object_get(item, columns[i]);
        add_value(out, value ? value : json_object_get(warning, columns[i]));
        end_column(out, i);
    }
    json_decref(item);
    json_decref(warning);
}
