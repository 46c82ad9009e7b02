#include "cellplan/sheet.h"

#include <ctype.h>
#include <limits.h>

#include "util/field.h"
#include "util/limits.h"
#include "util/text.h"

/* The depths of the elements. */
enum { IN_SHEET, IN_LIST, IN_ROW, IN_CELL };
enum { MOST_COLUMNS = 16384 };

/* ECMA-376 part 1, 18.18.11. An error, a date and a formula's text are stored as they are shown. */
enum cell_type { CELL_UNTYPED, CELL_NUMBER, CELL_SHARED, CELL_BOOLEAN };
static const char *const cell_types[] = {"", "n", "s", "b", "inlineStr", "str", "e", "d", NULL};

void sheet_open(struct sheet *sheet, struct workbook *book, const struct workbook_sheet *which)
{
    *sheet = (struct sheet){.book = book};
    sheet->in_rows = xml_open(&sheet->xml, book->archive, which->part, book->problem) &&
                     xml_find(&sheet->xml, IN_SHEET, "sheetData");
}

void sheet_close(struct sheet *sheet)
{
    xml_close(&sheet->xml);
    buf_free(&sheet->stored);
    buf_free(&sheet->text);
}

/* Reads "AB12", and returns what follows it; or NULL. */
static const char *read_reference(const char *text, size_t *field, unsigned *row)
{
    size_t column = 0;
    for (; isalpha((uint8_t)*text) && column <= MOST_COLUMNS; text++)
        column = column * 26 + (size_t)(toupper((uint8_t)*text) - 'A' + 1);
    char *end;
    *field = column - 1;
    *row = (unsigned)strtoul(text, &end, 10);
    return column && column <= MOST_COLUMNS ? end : NULL;
}

static struct number_format format_of(const struct sheet *sheet)
{
    size_t style = strtoul(xml_attribute(&sheet->xml, "s"), NULL, 10);
    return style < sheet->book->formats.count ? sheet->book->formats.items[style] : (struct number_format){0};
}

static const char *shared_string(struct sheet *sheet, const char *stored)
{
    const struct workbook *book = sheet->book;
    uint64_t index;
    if (text_to_number(stored, &index) && index < book->string_starts.count)
        return (const char *)book->strings.data + book->string_starts.items[index];
    xml_damaged(&sheet->xml, "there is no shared string \"%.20s\"", stored);
    return "";
}

/* The text of the cell that the part is at, valid until the next. */
static const char *read_cell(struct sheet *sheet, enum stored_as *stored_as)
{
    struct xml_part *xml = &sheet->xml;
    int type = text_index(xml_attribute(xml, "t"), cell_types);
    if (type < 0)
        xml_damaged(xml, "a cell has the unknown type \"%.20s\"", xml_attribute(xml, "t"));
    struct number_format format = format_of(sheet);
    bool formula = false, has_value = false, numeric = type <= CELL_NUMBER;
    sheet->stored.len = sheet->text.len = 0;
    while (xml_child(xml, IN_CELL)) {
        if (xml_is(xml, "f")) {
            formula = true;
        } else if (xml_is(xml, "v") || xml_is(xml, "is")) {
            has_value = true;
            sheet->stored.len = 0;
            (xml_is(xml, "v") ? xml_add_text : workbook_add_string)(xml, &sheet->stored);
        }
    }
    workbook_unescape(&sheet->stored);
    const char *stored = buf_text(&sheet->stored);
    *stored_as = STORED_AS_TEXT;
    /* A library that cannot calculate stores nothing for a formula, or 0. */
    if (formula && (!has_value || (numeric && (!*stored || (sheet->book->uncalculated && !strcmp(stored, "0")))))) {
        *stored_as = STORED_AS_FORMULA;
        return "=";
    }
    if (!*stored || type > CELL_BOOLEAN)
        return stored;
    if (type == CELL_SHARED)
        return shared_string(sheet, stored);
    if (type == CELL_BOOLEAN)
        return text_index(stored, NAMES("0", "false")) < 0 ? "TRUE" : "FALSE";
    if (!number_format_add(&sheet->text, stored, format, sheet->book->dates_from_1904))
        return stored;
    bool shows_zeros = format.digits > 1 && !strchr(buf_text(&sheet->text), '.');
    *stored_as = format.scientific ? STORED_AS_SCIENTIFIC : shows_zeros ? STORED_AS_TEXT : STORED_AS_NUMBER;
    return buf_text(&sheet->text);
}

/* A gap costs as much work as the empty cells that it stands for, so it counts as their XML would. */
static bool fill_to(struct sheet *sheet, struct splitter *fields, size_t count)
{
    if (count <= fields->starts.count)
        return true;
    size_t gap = count - fields->starts.count;
    splitter_add_empty(fields, gap);
    return archive_count(sheet->book->archive, gap * strlen("<c/>")) || xml_stop(&sheet->xml);
}

static void read_row(struct sheet *sheet, struct splitter *fields, size_t width)
{
    struct xml_part *xml = &sheet->xml;
    uint64_t number;
    sheet->row = text_to_number(xml_attribute(xml, "r"), &number) && number && number < UINT_MAX ? (unsigned)number
                                                                                                 : sheet->row + 1;
    splitter_clear(fields);
    for (size_t next = 0; xml_find(xml, IN_ROW, "c");) {
        const char *reference = xml_attribute(xml, "r");
        size_t field = next;
        unsigned row;
        if ((*reference && !read_reference(reference, &field, &row)) || field < next || field >= MOST_COLUMNS) {
            xml_damaged(xml, "cell \"%.20s\" is out of order, or past the last column", reference);
            return;
        }
        next = field + 1;
        enum stored_as stored_as;
        const char *text = read_cell(sheet, &stored_as);
        if (!*text || xml->failed || (width && field >= width))
            continue;
        if (!fill_to(sheet, fields, field))
            return;
        splitter_add(fields, text, stored_as);
        if (!archive_count(sheet->book->archive, strlen(text))) {
            xml_stop(xml);
        } else if (fields->text.len > LIMIT_CELL_ROW_OCTETS) {
            problem_set(xml->problem, "a row is limited to %d KiB", LIMIT_CELL_ROW_OCTETS >> 10);
            xml_stop(xml);
        }
    }
}

bool sheet_next_row(struct sheet *sheet, struct splitter *fields, size_t width)
{
    struct xml_part *xml = &sheet->xml;
    while (sheet->in_rows && xml_find(xml, IN_LIST, "row")) {
        read_row(sheet, fields, width);
        if (!xml->failed && splitter_filled(fields))
            return fill_to(sheet, fields, width);
    }
    sheet->in_rows = false;
    return false;
}

bool sheet_next_merge(struct sheet *sheet, struct merged_cells *merged)
{
    struct xml_part *xml = &sheet->xml;
    bool in_list = !sheet->in_rows && xml->depth > IN_LIST;
    sheet->in_rows = false;
    sheet->row = xml->failed ? sheet->row : 0;
    for (; in_list || xml_find(xml, IN_SHEET, "mergeCells"); in_list = false) {
        while (xml_find(xml, IN_LIST, "mergeCell")) {
            const char *rest = read_reference(xml_attribute(xml, "ref"), &merged->first_field, &merged->first_row);
            if (rest && *rest == ':' && read_reference(rest + 1, &merged->last_field, &merged->last_row))
                return true;
        }
    }
    xml_finish(xml);
    return false;
}
