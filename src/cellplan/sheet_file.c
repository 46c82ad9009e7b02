/* A cell file that is a workbook: which sheet has the plan, and that sheet's rows. */
#include <strings.h>

#include "cellplan/reading.h"
#include "cellplan/sheet.h"
#include "util/text.h"

static bool sheet_is_sound(struct reading *reading, const struct sheet *sheet)
{
    if (!sheet->xml.failed)
        return true;
    reading->line = sheet->row;
    return reading_place(reading);
}

/* If it finds none, the sheet has failed or `miss` has the nearest. */
static bool find_header(struct reading *reading, struct sheet *sheet, struct near_miss *miss)
{
    while (reading_seeks_header(reading) && sheet_next_row(sheet, &reading->fields, 0)) {
        reading->line = sheet->row;
        if (reading_is_header(reading, miss))
            return true;
        reading_remark(reading, TITLE);
    }
    return false;
}

/* A row of dashes is a ruling only with nothing beside it. */
static bool is_comment(const struct reading *reading, const struct splitter *fields)
{
    const char *first = splitter_field(fields, 0);
    return (*first == '#' || splitter_filled(fields) == 1) && reading_is_comment(reading, first);
}

static bool take_row(struct reading *reading, unsigned number)
{
    reading->line = number;
    if (!is_comment(reading, &reading->fields))
        return reading_take_row(reading);
    reading_remark(reading, COMMENT);
    return true;
}

/* Surveys the first rows, and then takes them. */
static bool read_first_rows(struct reading *reading, struct sheet *sheet)
{
    struct numbered_row {
        struct splitter fields;
        unsigned number;
    } row = {0};
    VEC(struct numbered_row) ahead = {0};
    struct survey survey = reading_survey(reading);
    for (size_t octets = 0;
         survey_has_room(&survey, octets) && sheet_next_row(sheet, &row.fields, reading->header.width);) {
        row.number = sheet->row;
        octets += row.fields.text.len;
        vec_push(&ahead, row);
        if (!is_comment(reading, &row.fields) && !header_repeats(&reading->header, &row.fields))
            vec_push(&survey.rows, row.fields);
        row.fields = (struct splitter){0};
    }
    splitter_free(&row.fields);
    bool good = sheet_is_sound(reading, sheet) && reading_settle_header(reading, &survey);
    vec_free(&survey.rows);
    for (size_t i = 0; i < ahead.count; i++) {
        splitter_free(&reading->fields);
        reading->fields = ahead.items[i].fields;
        good = good && take_row(reading, ahead.items[i].number);
    }
    vec_free(&ahead);
    return good;
}

/* A sheet lists these after its rows. By then all but the first row of each are read with that value missing. */
static bool check_merged_cells(struct reading *reading, struct sheet *sheet, unsigned header_row)
{
    const struct header *header = &reading->header;
    for (struct merged_cells merged; sheet_next_merge(sheet, &merged);) {
        if (merged.first_row <= header_row || merged.first_row >= merged.last_row || merged.first_row >= reading->line)
            continue;
        for (enum column column = 0; column < COLUMNS; column++) {
            if (header->field_of[column] < merged.first_field || header->field_of[column] > merged.last_field)
                continue;
            reading->line = merged.first_row;
            problem_set(reading->problem,
                        "column \"%s\" is merged from here to row %u; unmerge it and fill in every row, or set "
                        "columns: {%s: false}",
                        header->heading[column], merged.last_row, column_names[column]);
            return reading_place(reading);
        }
    }
    return sheet_is_sound(reading, sheet);
}

static bool read_rows(struct reading *reading, struct sheet *sheet)
{
    struct near_miss miss = {0};
    if (!find_header(reading, sheet, &miss))
        return sheet_is_sound(reading, sheet) && reading_fail_without_header(reading, &miss);
    unsigned header_row = reading->line;
    bool good = read_first_rows(reading, sheet);
    while (good && sheet_next_row(sheet, &reading->fields, reading->header.width))
        good = take_row(reading, sheet->row);
    /* Merged cells may also be the cause of a row's fault. */
    return (good || !sheet->xml.failed) && check_merged_cells(reading, sheet, header_row) && good;
}

/* Choosing the sheet */

static void add_name(struct buf *names, const struct workbook_sheet *sheet)
{
    buf_printf(names, "%s\"%s\"%s", names->len ? ", " : "", sheet->name, sheet->hidden ? " (hidden)" : "");
}

/* The names of the sheets that have rows, but for one. The caller frees them. */
static struct buf names_without(const struct workbook *book, const struct workbook_sheet *left_out)
{
    struct buf names = {0};
    for (size_t i = 0; i < book->sheets.count; i++)
        if (book->sheets.items[i].part && &book->sheets.items[i] != left_out)
            add_name(&names, &book->sheets.items[i]);
    return names;
}

static const struct workbook_sheet *fail_with_names(struct reading *reading, struct buf names)
{
    problem_set(reading->problem, "%s: %s", reading->problem->text, names.len ? buf_text(&names) : "none");
    buf_free(&names);
    place_problem(reading->problem, &reading->place, 0);
    return NULL;
}

static const struct workbook_sheet *named_sheet(struct reading *reading, const struct workbook *book)
{
    for (size_t i = 0; i < book->sheets.count; i++)
        if (book->sheets.items[i].part && !strcasecmp(book->sheets.items[i].name, reading->options->sheet))
            return &book->sheets.items[i];
    problem_set(reading->problem, "no sheet is named \"%.100s\", as cells_file.sheet says; the workbook has",
                reading->options->sheet);
    return fail_with_names(reading, names_without(book, NULL));
}

/* Sets `nearest` to how near the sheet comes to having a plan. */
static bool look_at(const struct reading *reading, struct workbook *book, const struct workbook_sheet *which,
                    struct near_miss *nearest)
{
    struct reading look = {
        .place = {reading->place.file, which->name}, .options = reading->options, .problem = reading->problem};
    struct sheet sheet;
    sheet_open(&sheet, book, which);
    if (find_header(&look, &sheet, nearest))
        nearest->of_cells = sheet_next_row(&sheet, &look.fields, 0);
    bool good = sheet_is_sound(&look, &sheet);
    sheet_close(&sheet);
    splitter_free(&look.fields);
    return good;
}

/* The only sheet that lists cells; or with none, the nearest, whose reading tells what it lacks. */
static const struct workbook_sheet *likely_sheet(struct reading *reading, struct workbook *book)
{
    const struct workbook_sheet *best = NULL;
    size_t plans = 0, best_known = 0;
    struct buf names = {0};
    for (size_t i = 0; i < book->sheets.count; i++) {
        const struct workbook_sheet *sheet = &book->sheets.items[i];
        struct near_miss nearest = {0};
        if (!sheet->part || sheet->hidden || technology_of(sheet->name) == TECHNOLOGY_OTHER)
            continue;
        if (!look_at(reading, book, sheet, &nearest)) {
            buf_free(&names);
            return NULL;
        }
        if (nearest.of_cells || (!plans && nearest.known > best_known)) {
            best = sheet;
            best_known = nearest.known;
        }
        if (nearest.of_cells) {
            plans++;
            add_name(&names, sheet);
        }
    }
    if (plans > 1) {
        problem_set(
            reading->problem,
            "several sheets could be the plan; name one under cells_file.sheet, or list the file once for each");
        return fail_with_names(reading, names);
    }
    buf_free(&names);
    if (best)
        return best;
    problem_set(reading->problem, "no visible sheet has LTE cells under a header such as \"tac, eci\"; to read "
                                  "another, name it under cells_file.sheet. The workbook has");
    return fail_with_names(reading, names_without(book, NULL));
}

static const struct workbook_sheet *choose_sheet(struct reading *reading, struct workbook *book)
{
    if (reading->options->sheet)
        return named_sheet(reading, book);
    const struct workbook_sheet *first = book->sheets.items;
    if (book->sheets.count == 1 && first->part && technology_of(first->name) != TECHNOLOGY_OTHER)
        return first;
    const struct workbook_sheet *chosen = likely_sheet(reading, book);
    struct buf others = names_without(book, chosen);
    if (chosen && others.len)
        import_note(reading->import, &reading->place, 0, "sheet \"%s\" is read, and these are not: %s", chosen->name,
                    buf_text(&others));
    buf_free(&others);
    return chosen;
}

bool sheet_file_read(struct reading *reading, const struct input *input)
{
    struct workbook book;
    const struct workbook_sheet *chosen = NULL;
    bool good = (workbook_open(&book, input, reading->problem) || reading_place(reading)) &&
                (chosen = choose_sheet(reading, &book));
    if (good) {
        struct sheet sheet;
        reading->place.sheet = chosen->name;
        sheet_open(&sheet, &book, chosen);
        good = read_rows(reading, &sheet) && reading_conclude(reading);
        sheet_close(&sheet);
        reading->place.sheet = NULL;
    }
    workbook_close(&book);
    return good;
}
