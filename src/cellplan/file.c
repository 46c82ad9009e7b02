#include "cellplan/file.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cellplan/repeats.h"
#include "cellplan/survey.h"
#include "util/text.h"

enum { MOST_TITLE_ROWS = 100, ROWS_A_PROGRESS_LINE = 250000, BAD_ROWS_TOLD = 10 };
enum { SURVEYED_ROWS = 1000, SURVEYED_OCTETS = 256 << 10, MOST_CELLS_OF_AN_ENB = 12 /* that go undoubted */ };

/* OpenCelliD's files for one country come without it. */
static const char opencellid_header[] =
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal";

/* Things that are no fault, but that the user hears of, once, with a count. */
enum remark {
    TITLE,
    COMMENT,
    OTHER_RADIO,
    OTHER_PLMN,
    NOT_SERVING,
    REPEAT,
    NEAR_REPEAT,
    BAD,
    FOREIGN,
    NO_PLMN,
    UNCLEAR,
    ON_ENB_0,
    RUNS_ON,
    SHARED_AREA,
    REMARKS
};

static const struct {
    const char *before, *after;
} remarks[REMARKS] = {
    [TITLE] = {"skipped", "above the header"},
    [COMMENT] = {"skipped", "of comment"},
    [OTHER_RADIO] = {"skipped", "of other radios than LTE"},
    [OTHER_PLMN] = {"skipped", "of other operators than the profile's plmn"},
    [NOT_SERVING] = {"skipped", "of cells that are not in service"},
    [REPEAT] = {"skipped", "repeating a cell"},
    [NEAR_REPEAT] = {"skipped", "repeating a cell, with other values in a column that is not read"},
    [BAD] = {"skipped", "with a fault"},
    [FOREIGN] = {"loaded", "with a PLMN that the profile's plmn does not list"},
    [NO_PLMN] = {"loaded", "with no PLMN under the profile's, though other rows give another"},
    [UNCLEAR] = {"loaded", "with a radio or a state that is not understood"},
    [ON_ENB_0] = {"loaded", "with so small an identity that the cell is on eNB 0"},
    [RUNS_ON] = {"read", "with a quoted field that runs over several lines"},
    [SHARED_AREA] = {"read", "naming a further MME for a tracking area; each MME serves all of that area"},
};

struct reading {
    const struct text_source *source;
    const struct cell_file_options *options;
    struct cell_import *import;
    struct problem *problem;
    struct lines *lines;
    struct problem lines_problem; /* it waits until the lines before it are read */
    struct buf ahead;             /* the lines that the survey has read, each terminated */
    size_t ahead_given;
    unsigned last_line;
    struct splitter fields;
    struct header header;
    struct quoted watched; /* the heading of the header's watched field */
    size_t width;          /* of every row, once the first is read */
    unsigned line;         /* where the current row starts */
    struct {
        size_t rows;
        unsigned first_line;
    } remarks[REMARKS];
    size_t rows;
    bool several_plmns; /* a cell is not in the profile's first */
    struct repeats repeats;
    struct map served; /* by a tracking area's index and an MME's; and with LIMIT_MMES, by any */
};

static void tell(const struct cell_import *import, bool progress, const char *name, unsigned line, const char *text)
{
    struct problem message;
    problem_set(&message, "%s", text);
    problem_place(&message, name, line);
    if (import->tell)
        import->tell(import->context, progress, message.text);
}

void import_note(const struct cell_import *import, const char *name, unsigned line, const char *format, ...)
{
    char text[sizeof(struct problem)];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    tell(import, false, name, line, text);
}

static void remark(struct reading *reading, enum remark kind)
{
    if (!reading->remarks[kind].rows++)
        reading->remarks[kind].first_line = reading->line;
}

static bool place(struct reading *reading)
{
    return problem_place(reading->problem, reading->source->name, reading->line);
}

static const char *next_line(struct reading *reading, size_t *len)
{
    if (reading->ahead_given < reading->ahead.len) {
        const char *line = (const char *)reading->ahead.data + reading->ahead_given;
        *len = strlen(line);
        reading->ahead_given += *len + 1;
        reading->last_line++;
        return line;
    }
    const char *line = lines_next(reading->lines, len);
    reading->last_line = lines_number(reading->lines);
    return line;
}

static bool read_to_the_end(struct reading *reading)
{
    return !lines_failed(reading->lines) || problem_set(reading->problem, "%s", reading->lines_problem.text);
}

/* Rows */

static bool serve(struct reading *reading, uint32_t cell, const struct cell_row *row)
{
    struct cell_import *import = reading->import;
    uint64_t area = (uint64_t)import->network->cells.items[cell].ta << 32;
    bool known = map_get(&reading->served, area | LIMIT_MMES) != NO_INDEX, more = false;
    for (size_t i = 0; i < row->mme_count; i++) {
        if (map_get(&reading->served, area | row->mmes[i]) != NO_INDEX)
            continue;
        if (++import->area_count > LIMIT_SERVED_AREAS)
            return problem_set(reading->problem, "the tracking areas of all MMEs together are limited to %d",
                               LIMIT_SERVED_AREAS);
        map_put(&reading->served, area | row->mmes[i], 0);
        map_put(&reading->served, area | LIMIT_MMES, 0);
        vec_push(&import->mme_areas[row->mmes[i]].tais, make_tai(key_plmn(row->plan.key), row->plan.tac));
        more = true;
    }
    if (known && more)
        remark(reading, SHARED_AREA);
    return true;
}

/* Returns whether the reading goes on. */
static bool bad_row(struct reading *reading)
{
    if (!reading->options->skip_bad_rows)
        return place(reading);
    remark(reading, BAD);
    if (reading->remarks[BAD].rows <= BAD_ROWS_TOLD)
        tell(reading->import, false, reading->source->name, reading->line, reading->problem->text);
    return true;
}

static bool add_cell(struct reading *reading, const struct row_reader *reader, const struct cell_row *row)
{
    struct network *network = reading->import->network;
    uint32_t index = network_find_cell(network, row->plan.key);
    if (index != NO_INDEX) {
        enum repeat repeat = repeats_check(&reading->repeats, reader, index, &row->plan);
        if (repeat == REPEAT_CONFLICTS)
            return bad_row(reading);
        remark(reading, repeat == REPEAT_EXACT ? REPEAT : NEAR_REPEAT);
    } else {
        index = network_add_cell(network, &row->plan, reading->problem);
        if (index == NO_INDEX)
            return place(reading);
        repeats_add(&reading->repeats, &reading->fields, reading->line);
        if (row->unclear)
            remark(reading, UNCLEAR);
        if (!key_number(enb_of_cell(row->plan.key, row->plan.enb_kind)) && !header_has(reader->header, COLUMN_ENB) &&
            !reader->header->identity_chosen)
            remark(reading, ON_ENB_0);
        if (row->foreign)
            remark(reading, FOREIGN);
        if (!row->has_plmn)
            remark(reading, NO_PLMN);
        reading->several_plmns |= key_plmn(row->plan.key) != reading->import->plmns[0];
    }
    return serve(reading, index, row) || place(reading);
}

/* A field too many or too few moves the others into the wrong columns, where they may still look right. So every row
 * must be as wide as the first, which may differ from the header only by a delimiter at the end. */
static bool check_width(struct reading *reading)
{
    const struct header *header = &reading->header;
    size_t width = reading->fields.starts.count;
    if (!reading->width && width >= header->filled && width <= header->width + 1 &&
        splitter_filled(&reading->fields) <= header->width)
        reading->width = width;
    if (width == reading->width && splitter_filled(&reading->fields) <= header->width)
        return true;
    size_t usual = reading->width && width != reading->width ? reading->width : header->width;
    return problem_set(reading->problem, "this row has %zu field%s, where %s %zu%s", width, width == 1 ? "" : "s",
                       usual == header->width ? "the header has" : "the rows above have", usual,
                       width < usual ? ""
                                     : "; a value with the delimiter in it, such as a decimal comma, needs quotes");
}

static bool take_row(struct reading *reading)
{
    if (!splitter_filled(&reading->fields) || header_repeats(&reading->header, &reading->fields))
        return true;
    if (++reading->rows % ROWS_A_PROGRESS_LINE == 0) {
        char text[64];
        snprintf(text, sizeof text, "rows read: %zu, cells: %zu", reading->rows, reading->repeats.lines.count);
        tell(reading->import, true, reading->source->name, 0, text);
    }
    if (reading->header.watched_field != NO_FIELD &&
        radio_of(splitter_field(&reading->fields, reading->header.watched_field)) == RADIO_LTE) {
        problem_set(reading->problem,
                    "column %s has LTE here and other radios above; if it tells each cell's own, set columns: {radio: "
                    "%s}; if not, columns: {radio: false}",
                    reading->watched.text, reading->watched.text);
        return place(reading);
    }
    struct row_reader reader = {&reading->header, &reading->fields, reading->options, reading->import,
                                reading->problem};
    struct cell_row row;
    enum row_kind kind = check_width(reading) ? cell_row_read(&reader, &row) : ROW_BAD;
    if (kind == ROW_CELL)
        return add_cell(reading, &reader, &row);
    if (kind == ROW_BAD)
        return bad_row(reading);
    remark(reading, kind == ROW_OTHER_RADIO ? OTHER_RADIO : kind == ROW_OTHER_PLMN ? OTHER_PLMN : NOT_SERVING);
    return true;
}

/* What a database's client draws round a table: "----+----", and "(2 rows)" under it. */
static bool is_ruling(const char *line)
{
    size_t digits = *line == '(' ? strspn(line + 1, "0123456789") : 0;
    return digits ? text_index(line + 1 + digits, NAMES(" row)", " rows)")) >= 0
                  : !line[strspn(line, "+-|: ")] && strstr(line, "---");
}

/* A spreadsheet's errors, as #REF! and #N/A, are values. So is "#5" where the rows start with a name. */
static bool is_comment(const struct reading *reading, const char *line)
{
    if (line[0] != '#')
        return is_ruling(line);
    size_t capitals = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    if (!strncmp(line, "#N/A", 4) || (capitals && strspn(line + 1 + capitals, "!?")))
        return false;
    return line[1] == ' ' || !line[1] || reading->header.field_of[COLUMN_NAME] != 0;
}

static bool read_rows(struct reading *reading)
{
    size_t len, row_octets = 0;
    for (const char *line; (line = next_line(reading, &len));) {
        bool continued = reading->fields.in_row;
        reading->line = continued ? reading->line : reading->last_line;
        if (!continued && is_comment(reading, line)) {
            remark(reading, COMMENT);
            continue;
        }
        row_octets = (continued ? row_octets + 1 : 0) + len;
        if (row_octets > LIMIT_CELL_ROW_OCTETS)
            break;
        enum split split = splitter_feed(&reading->fields, line, len);
        if (split == SPLIT_STRAY_QUOTE && continued) {
            problem_set(reading->problem, "a quote opens in this row and is not closed before the next, on line %u",
                        reading->last_line);
            return place(reading);
        }
        if (split == SPLIT_STRAY_QUOTE) {
            problem_set(reading->problem, "a quote stands inside a value; put the value in quotes, and double its own");
            if (!bad_row(reading))
                return false;
        } else if (split == SPLIT_ROW) {
            if (continued)
                remark(reading, RUNS_ON);
            if (!take_row(reading))
                return false;
        }
    }
    if (!read_to_the_end(reading))
        return false;
    if (!reading->fields.in_row)
        return true;
    problem_set(reading->problem, "a quote opens in this row and is not closed%s",
                row_octets > LIMIT_CELL_ROW_OCTETS ? " within the limit on a row's size" : "");
    return place(reading);
}

/* The header */

/* The nearest thing to a header so far, to say what is wrong with it if no better one comes. */
struct near_miss {
    size_t known;
    unsigned line;
    struct problem why;
};

static bool is_header(struct reading *reading, const char *line, size_t len, struct near_miss *miss)
{
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        struct problem why;
        splitter_start(&reading->fields, *delimiter);
        if (splitter_feed(&reading->fields, line, len) != SPLIT_ROW)
            continue;
        if (header_read(&reading->header, &reading->fields, reading->options, &why))
            return true;
        if (reading->header.known > miss->known)
            *miss = (struct near_miss){reading->header.known, reading->line, why};
    }
    return false;
}

static bool is_opencellid_row(struct reading *reading, const char *line, size_t len)
{
    struct problem why;
    splitter_start(&reading->fields, ',');
    splitter_feed(&reading->fields, opencellid_header, strlen(opencellid_header));
    return header_read(&reading->header, &reading->fields, reading->options, &why) &&
           splitter_feed(&reading->fields, line, len) == SPLIT_ROW &&
           reading->fields.starts.count == reading->header.width && radio_of(splitter_field(&reading->fields, 0));
}

static void tell_of_unused_columns(struct reading *reading)
{
    struct buf unused = {0};
    header_add_unused(&reading->header, &reading->fields, &unused);
    if (unused.len)
        import_note(reading->import, reading->source->name, reading->line, "these columns are not read: %s",
                    buf_text(&unused));
    buf_free(&unused);
}

/* Keeps the lines, for read_rows to read again. */
static void read_ahead(struct reading *reading, struct survey *survey)
{
    struct splitter row = {0};
    size_t len;
    for (const char *line; survey->rows.count < SURVEYED_ROWS && reading->ahead.len < SURVEYED_OCTETS &&
                           (line = lines_next(reading->lines, &len));) {
        buf_add(&reading->ahead, line, len + 1);
        if (!row.in_row && is_comment(reading, line))
            continue;
        if (!row.in_row)
            splitter_start(&row, splitter_delimiter(&reading->fields));
        if (splitter_feed(&row, line, len) == SPLIT_ROW && splitter_filled(&row) &&
            row.starts.count >= reading->header.filled && !header_repeats(&reading->header, &row)) {
            vec_push(&survey->rows, row);
            row = (struct splitter){0};
        }
    }
    splitter_free(&row);
}

static bool settle_header(struct reading *reading)
{
    struct survey survey = {.header = &reading->header,
                            .headings = &reading->fields,
                            .options = reading->options,
                            .import = reading->import,
                            .name = reading->source->name,
                            .line = reading->line};
    read_ahead(reading, &survey);
    bool good = survey_columns(&survey, reading->problem);
    for (size_t i = 0; i < survey.rows.count; i++)
        splitter_free(&survey.rows.items[i]);
    vec_free(&survey.rows);
    if (!good)
        return place(reading);
    tell_of_unused_columns(reading);
    repeats_watch(&reading->repeats, &reading->header, &reading->fields);
    reading->watched = quoted(splitter_field(&reading->fields, reading->header.watched_field));
    return true;
}

static bool find_header(struct reading *reading)
{
    struct near_miss miss = {0};
    const char *line;
    for (size_t len; reading->remarks[TITLE].rows <= MOST_TITLE_ROWS && (line = next_line(reading, &len));) {
        reading->line = reading->last_line;
        if (!line[strspn(line, " \t,;|\"")])
            continue;
        if (is_header(reading, line, len, &miss))
            return !strcmp(line, opencellid_header) || settle_header(reading);
        if (!miss.known && is_opencellid_row(reading, line, len))
            return take_row(reading);
        remark(reading, TITLE);
    }
    if (!read_to_the_end(reading))
        return false;
    reading->line = miss.known ? miss.line : reading->remarks[TITLE].first_line;
    problem_set(reading->problem, "%s",
                miss.known      ? miss.why.text
                : reading->line ? "there is no header; a row above the cells must name the columns, as "
                                  "\"tac,eci,name,lat,lon\", parted by commas, semicolons or tabs"
                                : "the file is empty");
    return place(reading);
}

static bool conclude(struct reading *reading)
{
    const char *name = reading->source->name;
    for (size_t i = 0; i < REMARKS; i++) {
        size_t rows = reading->remarks[i].rows;
        if (rows && (i != NO_PLMN || reading->several_plmns))
            import_note(reading->import, name, 0, "%s %zu row%s %s (%sline %u)", remarks[i].before, rows,
                        rows == 1 ? "" : "s", remarks[i].after, rows == 1 ? "" : "the first on ",
                        reading->remarks[i].first_line);
    }
    size_t cells = reading->repeats.lines.count, on_enb_0 = reading->remarks[ON_ENB_0].rows;
    if (on_enb_0 > MOST_CELLS_OF_AN_ENB && on_enb_0 > cells / 2 && header_identity(&reading->header) == COLUMN_CELL)
        header_fail_on_enb_0(&reading->header, on_enb_0 == cells ? "every cell" : "most cells", NULL, reading->problem);
    else if (cells || reading->remarks[REPEAT].rows)
        return true;
    else if (reading->remarks[NOT_SERVING].rows)
        problem_set(reading->problem, "no cell is in service; to load them all the same, set columns: {active: false}");
    else if (reading->remarks[OTHER_PLMN].rows)
        problem_set(reading->problem, "no LTE cell is of PLMN %s; set the profile's plmn to that of your operator",
                    plmn_text(reading->import->plmns[0]).text);
    else
        problem_set(reading->problem, "the file has no %scell", reading->remarks[OTHER_RADIO].rows ? "LTE " : "");
    return problem_place(reading->problem, name, 0);
}

bool cell_file_read(const struct text_source *source, const struct cell_file_options *options,
                    struct cell_import *import, struct problem *problem)
{
    struct text_limits limits = {"a cell file", LIMIT_CELL_ROW_OCTETS, (uint64_t)LIMIT_CELL_FILE_MIB << 20};
    struct reading reading = {
        .source = source,
        .options = options,
        .import = import,
        .problem = problem,
        .repeats.earlier_cells = import->network->cells.count,
    };
    reading.lines = lines_open(source, limits, &reading.lines_problem);
    if (!reading.lines)
        return problem_set(problem, "%s", reading.lines_problem.text);
    bool good = find_header(&reading) && read_rows(&reading) && conclude(&reading);
    lines_close(reading.lines);
    splitter_free(&reading.fields);
    buf_free(&reading.ahead);
    repeats_free(&reading.repeats);
    map_free(&reading.served);
    return good;
}
