#include "cellplan/workbook.h"

#include "util/field.h"
#include "util/limits.h"
#include "util/map.h"
#include "util/text.h"

enum { MOST_PATH_OCTETS = 1024, MOST_STYLES = 1 << 18 /* Excel has at most 65,490 */ };

static const char COMPOUND_FILE[] = "\xd0\xcf\x11\xe0", SAVE_AGAIN[] = "save it as .xlsx or CSV";

/* Kinds of file */

static bool starts_with(const struct input *input, const char *start)
{
    return input->octets.len >= strlen(start) && !memcmp(input->octets.data, start, strlen(start));
}

bool workbook_recognise(const struct input *input)
{
    return input->size && !input->unpacker && (starts_with(input, "PK\3\4") || starts_with(input, COMPOUND_FILE));
}

/* An encrypted workbook is in the same container as an .xls one, whose directory names its streams (MS-CFB 2.2). */
static bool refuse_compound_file(const struct input *input, struct problem *problem)
{
    static const char stream[] = "E\0n\0c\0r\0y\0p\0t";
    uint8_t head[52] = {0}, directory[4096];
    input_read_at(input, 0, head, sizeof head);
    uint64_t sector = head[48] | head[49] << 8 | head[50] << 16 | (uint64_t)head[51] << 24;
    ssize_t len = input_read_at(input, (sector + 1) << (head[30] & 15), directory, sizeof directory);
    return len > 0 && memmem(directory, (size_t)len, stream, sizeof stream)
               ? problem_set(problem, "this workbook is encrypted; %s, with no password", SAVE_AGAIN)
               : problem_set(problem, "this is an .xls workbook, or an encrypted one; %s, with no password",
                             SAVE_AGAIN);
}

static bool refuse_other_zip(struct workbook *book)
{
    return archive_has(book->archive, "content.xml")
               ? problem_set(book->problem, "this is an OpenDocument file, such as .ods; %s", SAVE_AGAIN)
               : problem_set(book->problem,
                             "this is a zip archive, but no workbook; unpack it, and name the cell file");
}

/* Relationships */

/* The parts that the package or the workbook refers to, beside the sheets. */
struct related {
    char *workbook, *strings, *styles;
};

static size_t folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

static char *resolve(const char *source, const char *target)
{
    struct buf path = {0};
    buf_add(&path, source, *target == '/' ? 0 : folder_length(source));
    for (size_t len; *(target += strspn(target, "/")); target += len) {
        len = strcspn(target, "/");
        if (len == 2 && !strncmp(target, "..", 2)) {
            path.len -= path.len > 0;
            path.len = folder_length(buf_text(&path));
        } else if (len > 1 || *target != '.') {
            buf_add(&path, target, len + (target[len] == '/'));
        }
    }
    return (char *)buf_text(&path);
}

static char **place_for(struct workbook *book, const struct xml_part *xml, struct related *related)
{
    const char *type = xml_attribute(xml, "Type"), *id = xml_attribute(xml, "Id");
    type += folder_length(type);
    for (size_t i = 0; !strcmp(type, "worksheet") && i < book->sheets.count; i++)
        if (!strcmp(book->sheets.items[i].id, id))
            return &book->sheets.items[i].part;
    return !strcmp(type, "officeDocument")  ? &related->workbook
           : !strcmp(type, "sharedStrings") ? &related->strings
           : !strcmp(type, "styles")        ? &related->styles
                                            : NULL;
}

/* `source` is the part that has them, or "" for the package. */
static bool read_relationships(struct workbook *book, const char *source, struct related *related)
{
    struct buf name = {0};
    buf_printf(&name, "%.*s_rels/%s.rels", (int)folder_length(source), source, source + folder_length(source));
    struct xml_part xml;
    xml_open(&xml, book->archive, buf_text(&name), book->problem);
    buf_free(&name);
    while (xml_find(&xml, 0, "Relationship")) {
        char **place = place_for(book, &xml, related);
        const char *target = xml_attribute(&xml, "Target");
        if (place && strlen(target) > MOST_PATH_OCTETS)
            xml_damaged(&xml, "a part's name is limited to %d octets", MOST_PATH_OCTETS);
        else if (place && !*place)
            *place = resolve(source, target);
    }
    bool good = xml_finish(&xml);
    xml_close(&xml);
    return good;
}

/* The parts */

static void read_sheet_list(struct workbook *book, struct xml_part *xml)
{
    while (xml_find(xml, 1, "sheet")) {
        const char *name = xml_attribute(xml, "name"), *id = xml_attribute(xml, "id");
        if (book->sheets.count == LIMIT_WORKBOOK_SHEETS) {
            problem_set(book->problem, "a workbook is limited to %d sheets; save the plan's as CSV",
                        LIMIT_WORKBOOK_SHEETS);
            xml_stop(xml);
        } else if (strlen(name) > LIMIT_NAME_OCTETS || strlen(id) > LIMIT_NAME_OCTETS) {
            xml_damaged(xml, "a sheet's name is limited to %d octets", LIMIT_NAME_OCTETS);
        } else {
            bool hidden = text_index(xml_attribute(xml, "state"), NAMES("hidden", "veryHidden")) >= 0;
            vec_push(&book->sheets, (struct workbook_sheet){xstrdup(name), xstrdup(id), NULL, hidden});
        }
    }
}

static void read_workbook(struct workbook *book, struct xml_part *xml)
{
    if (!xml_is(xml, "workbook")) {
        problem_set(book->problem, "this is an Office document, but no workbook");
        xml_stop(xml);
    }
    while (xml_child(xml, 0)) {
        if (xml_is(xml, "workbookPr"))
            book->dates_from_1904 |= xml_flag(xml, "date1904");
        else if (xml_is(xml, "calcPr"))
            book->uncalculated = xml_flag(xml, "fullCalcOnLoad");
        else if (xml_is(xml, "sheets"))
            read_sheet_list(book, xml);
    }
}

/* The UTF-16 unit that the text starts with an escape for; or 0. */
static uint32_t escaped_unit(const char *text)
{
    bool escape = text[0] == '_' && text[1] == 'x' && strnlen(text, 7) == 7 && text[6] == '_';
    uint32_t unit = 0;
    for (int i = 2; escape && i < 6; i++) {
        escape = text_hex_digit(text[i]) >= 0;
        unit = unit << 4 | (uint32_t)text_hex_digit(text[i]);
    }
    return escape && (unit < 0xd800 || unit > 0xdfff) ? unit : 0;
}

void workbook_unescape(struct buf *text)
{
    const char *at = buf_text(text);
    if (!strstr(at, "_x") && !strchr(at, '\r'))
        return;
    struct buf plain = {0};
    for (uint32_t last = 0, character; *at; last = character) {
        character = escaped_unit(at);
        if (character)
            at += strlen("_x000A_");
        else
            character = text_next_char(&at);
        if (character != '\n' || last != '\r')
            text_add_char(&plain, character == '\r' ? '\n' : character);
    }
    buf_free(text);
    *text = plain;
}

void workbook_add_string(struct xml_part *xml, struct buf *out)
{
    for (int depth = xml->depth; xml_child(xml, depth);) {
        if (xml_is(xml, "t"))
            xml_add_text(xml, out);
        else if (xml_is(xml, "r"))
            while (xml_find(xml, depth + 1, "t"))
                xml_add_text(xml, out);
    }
}

static void read_strings(struct workbook *book, struct xml_part *xml)
{
    struct buf text = {0};
    for (; xml_find(xml, 0, "si"); text.len = 0) {
        workbook_add_string(xml, &text);
        workbook_unescape(&text);
        vec_push(&book->string_starts, (uint32_t)book->strings.len);
        buf_add(&book->strings, buf_text(&text), text.len + 1);
        if (book->strings.len + book->string_starts.count * sizeof(uint32_t) > LIMIT_WORKBOOK_TEXT_OCTETS) {
            problem_set(book->problem, "a workbook's different texts are limited to %d MiB; save the sheet as CSV",
                        LIMIT_WORKBOOK_TEXT_OCTETS >> 20);
            xml_stop(xml);
        }
    }
    buf_free(&text);
}

static void read_styles(struct workbook *book, struct xml_part *xml)
{
    VEC(struct number_format) custom = {0};
    struct map by_id = {0};
    while (xml_child(xml, 0)) {
        bool defines = xml_is(xml, "numFmts"), uses = xml_is(xml, "cellXfs");
        while ((defines || uses) && xml_find(xml, 1, defines ? "numFmt" : "xf")) {
            uint32_t id = (uint32_t)strtoul(xml_attribute(xml, "numFmtId"), NULL, 10), index = map_get(&by_id, id);
            if (custom.count + book->formats.count == MOST_STYLES) {
                xml_damaged(xml, "styles are limited to %d", MOST_STYLES);
            } else if (defines) {
                map_put(&by_id, id, (uint32_t)custom.count);
                vec_push(&custom, number_format_of(xml_attribute(xml, "formatCode")));
            } else {
                vec_push(&book->formats, index < custom.count ? custom.items[index] : number_format_built_in(id));
            }
        }
    }
    vec_free(&custom);
    map_free(&by_id);
}

static bool read_part(struct workbook *book, const char *name, void (*read)(struct workbook *, struct xml_part *))
{
    struct xml_part xml;
    if (xml_open(&xml, book->archive, name, book->problem))
        read(book, &xml);
    bool good = xml_finish(&xml);
    xml_close(&xml);
    return good;
}

/* Some writers refer to strings or styles that they leave out. A cell that needs a string then fails. */
static bool read_if_there(struct workbook *book, const char *name, void (*read)(struct workbook *, struct xml_part *))
{
    return !name || !archive_has(book->archive, name) || read_part(book, name, read);
}

static bool read_parts(struct workbook *book, struct related *related)
{
    if (archive_has(book->archive, "_rels/.rels") && !read_relationships(book, "", related))
        return false;
    if (!related->workbook)
        return refuse_other_zip(book);
    if (!strcasecmp(related->workbook + folder_length(related->workbook), "workbook.bin"))
        return problem_set(book->problem, "this is an .xlsb workbook; %s", SAVE_AGAIN);
    return read_part(book, related->workbook, read_workbook) && read_relationships(book, related->workbook, related) &&
           read_if_there(book, related->styles, read_styles) && read_if_there(book, related->strings, read_strings);
}

bool workbook_open(struct workbook *book, const struct input *input, struct problem *problem)
{
    *book = (struct workbook){.problem = problem};
    if (starts_with(input, COMPOUND_FILE))
        return refuse_compound_file(input, problem);
    struct related related = {0};
    bool good = (book->archive = archive_open(input, problem)) && read_parts(book, &related);
    free(related.workbook);
    free(related.strings);
    free(related.styles);
    return good;
}

void workbook_close(struct workbook *book)
{
    for (size_t i = 0; i < book->sheets.count; i++) {
        free(book->sheets.items[i].name);
        free(book->sheets.items[i].id);
        free(book->sheets.items[i].part);
    }
    vec_free(&book->sheets);
    buf_free(&book->strings);
    vec_free(&book->string_starts);
    vec_free(&book->formats);
    archive_close(book->archive);
}
