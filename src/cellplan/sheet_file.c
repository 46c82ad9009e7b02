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

/* The names of the sheets that have rows, but for two. The caller frees them. */
static struct buf names_without(const struct workbook *book, const struct workbook_sheet *one,
                                const struct workbook_sheet *other)
{
    struct buf names = {0};
    for (size_t i = 0; i < book->sheets.count; i++)
        if (book->sheets.items[i].part && &book->sheets.items[i] != one && &book->sheets.items[i] != other)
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
    return fail_with_names(reading, names_without(book, NULL, NULL));
}

/* Sets `nearest` to how near the sheet comes to having a plan, and `radio` to whose plan that is. */
static bool look_at(const struct reading *reading, struct workbook *book, const struct workbook_sheet *which,
                    struct near_miss *nearest, enum radio *radio)
{
    struct reading look = {
        .place = {reading->place.file, which->name}, .options = reading->options, .problem = reading->problem};
    struct sheet sheet;
    sheet_open(&sheet, book, which);
    bool has_header = find_header(&look, &sheet, nearest);
    if (has_header)
        nearest->of_cells = sheet_next_row(&sheet, &look.fields, 0);
    bool of_nr = technology_of_sheet(which->name) == TECHNOLOGY_NR || (has_header && header_is_of_nr(&look.header));
    *radio = reading->options->reads_nr && of_nr ? RADIO_NR : RADIO_LTE;
    bool good = sheet_is_sound(&look, &sheet);
    sheet_close(&sheet);
    splitter_free(&look.fields);
    return good;
}

static bool is_named_for_no_radio_read(const struct cell_file_options *options, const char *name)
{
    enum technology radio = options->reads_nr ? technology_of_sheet(name) : technology_of(name);
    return radio == TECHNOLOGY_OTHER || radio == TECHNOLOGY_NSA || (radio == TECHNOLOGY_LTE && options->skips_lte);
}

/* The sheets that list one radio's cells. A mixed one counts as LTE's. */
struct sheet_candidates {
    const struct workbook_sheet *last;
    size_t count;
    struct buf names;
};

/* Sets `nearest` to the sheet that comes nearest to listing cells. */
static bool find_candidates(struct reading *reading, struct workbook *book, struct sheet_candidates *found,
                            const struct workbook_sheet **nearest)
{
    size_t best_known = 0;
    for (size_t i = 0; i < book->sheets.count; i++) {
        const struct workbook_sheet *sheet = &book->sheets.items[i];
        struct near_miss miss = {0};
        enum radio radio;
        if (!sheet->part || sheet->hidden || is_named_for_no_radio_read(reading->options, sheet->name))
            continue;
        if (!look_at(reading, book, sheet, &miss, &radio))
            return false;
        if (miss.known > best_known) {
            *nearest = sheet;
            best_known = miss.known;
        }
        if (miss.of_cells) {
            found[radio].last = sheet;
            found[radio].count++;
            add_name(&found[radio].names, sheet);
        }
    }
    return true;
}

/* For each radio, the only sheet that lists its cells; or with none at all, the nearest, whose reading tells what it
 * lacks. */
static bool likely_sheets(struct reading *reading, struct workbook *book, const struct workbook_sheet **chosen)
{
    const struct cell_file_options *options = reading->options;
    struct sheet_candidates found[RADIOS] = {0};
    const struct workbook_sheet *nearest = NULL;
    bool good = find_candidates(reading, book, found, &nearest);
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        bool wanted = good && (radio == RADIO_NR || !options->skips_lte || !found[RADIO_NR].count);
        chosen[radio] = wanted ? found[radio].last : NULL;
        if (wanted && found[radio].count > 1) {
            problem_set(reading->problem, "several sheets could be the plan; name one under cells_file.sheet, or list "
                                          "the file once for each");
            good = fail_with_names(reading, found[radio].names);
        } else {
            buf_free(&found[radio].names);
        }
    }
    if (!good || chosen[RADIO_LTE] || chosen[RADIO_NR])
        return good;
    chosen[RADIO_LTE] = nearest;
    if (nearest)
        return true;
    problem_set(reading->problem,
                "no visible sheet has %s cells under a header such as \"tac, %s\"; to read another, name it under "
                "cells_file.sheet. The workbook has",
                options->skips_lte  ? "NR"
                : options->reads_nr ? "LTE or NR"
                                    : "LTE",
                options->skips_lte ? "nci" : "eci");
    return fail_with_names(reading, names_without(book, NULL, NULL));
}

/* Sets one of `chosen`, or both. */
static bool choose_sheets(struct reading *reading, struct workbook *book, const struct workbook_sheet **chosen)
{
    if (reading->options->sheet) {
        chosen[0] = named_sheet(reading, book);
        return chosen[0];
    }
    const struct workbook_sheet *first = book->sheets.items;
    if (book->sheets.count == 1 && first->part && !is_named_for_no_radio_read(reading->options, first->name)) {
        chosen[0] = first;
        return true;
    }
    if (!likely_sheets(reading, book, chosen))
        return false;
    const struct workbook_sheet *lte = chosen[RADIO_LTE], *nr = chosen[RADIO_NR];
    struct buf others = names_without(book, lte, nr);
    if (others.len && lte && nr)
        import_note(reading->import, &reading->place, 0, "sheets \"%s\" and \"%s\" are read, and these are not: %s",
                    lte->name, nr->name, buf_text(&others));
    else if (others.len && (lte || nr))
        import_note(reading->import, &reading->place, 0, "sheet \"%s\" is read, and these are not: %s",
                    (lte ? lte : nr)->name, buf_text(&others));
    buf_free(&others);
    return true;
}

static bool read_sheet(const struct reading *of_file, struct workbook *book, const struct workbook_sheet *which)
{
    struct reading reading = reading_start((struct cell_place){of_file->place.file, which->name}, of_file->options,
                                           of_file->import, of_file->problem);
    reading.may_be_empty = reading.repeats.earlier_cells > of_file->repeats.earlier_cells;
    struct sheet sheet;
    sheet_open(&sheet, book, which);
    bool good = read_rows(&reading, &sheet) && reading_conclude(&reading);
    sheet_close(&sheet);
    reading_free(&reading);
    return good;
}

bool sheet_file_read(struct reading *reading, const struct input *input)
{
    struct workbook book;
    const struct workbook_sheet *chosen[RADIOS] = {NULL};
    bool good = (workbook_open(&book, input, reading->problem) || reading_place(reading)) &&
                choose_sheets(reading, &book, chosen);
    for (size_t i = 0; good && i < RADIOS; i++)
        good = !chosen[i] || read_sheet(reading, &book, chosen[i]);
    workbook_close(&book);
    return good;
}
