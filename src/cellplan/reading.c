#include "cellplan/reading.h"

#include <stdio.h>
#include <string.h>

#include "cellplan/row_radio.h"
#include "util/text.h"

enum { MOST_TITLE_ROWS = 100, ROWS_A_PROGRESS_LINE = 250000, BAD_ROWS_TOLD = 10 };
enum { MOST_CELLS_OF_AN_ENB = 12 /* that go undoubted */ };

static const struct {
    const char *before, *after;
} remarks[REMARKS] = {
    [TITLE] = {"skipped", "above the header"},
    [COMMENT] = {"skipped", "of comment"},
    [OTHER_RADIO] = {"skipped", "of other radios than "},
    [NSA] = {"skipped", "of NSA cells, which have no 5G core and broadcast no warning"},
    [UNWANTED_LTE] = {"skipped", "of LTE cells, since "},
    [OTHER_PLMN] = {"skipped", "of other operators than the profile's plmn"},
    [NOT_SERVING] = {"skipped", "of cells that are not in service"},
    [REPEAT] = {"skipped", "repeating a cell"},
    [NEAR_REPEAT] = {"skipped", "repeating a cell, with other values in a column that is not read"},
    [BAD] = {"skipped", "with a fault"},
    [FOREIGN] = {"loaded", "with a PLMN that the profile's plmn does not list"},
    [NO_PLMN] = {"loaded", "with no PLMN under the profile's, though other rows give another"},
    [UNCLEAR] = {"loaded", "with a radio or a state that is not understood"},
    [ON_ENB_0] = {"loaded", "with so small an identity that the cell is on eNB 0"},
    [ON_GNB_0] = {"loaded", "with so small an identity that the cell is on gNB 0"},
    [ROUND_NCI] = {"loaded", "with an NCI that ends in 00000, as it would if a spreadsheet had rounded it"},
    [DERIVED_LENGTH] = {"loaded", "whose gNB id and NCI show that the id is "},
    [OTHER_LENGTH] = {"loaded", "whose gNB id and NCI show another length than that"},
    [RUNS_ON] = {"read", "with a quoted field that runs over several lines"},
    [SHARED_AREA] = {"read", "naming a further MME for a tracking area; each MME serves all of that area"},
};

struct reading reading_start(struct cell_place place, const struct cell_file_options *options,
                             struct cell_import *import, struct problem *problem)
{
    return (struct reading){
        .place = place,
        .options = options,
        .import = import,
        .problem = problem,
        .repeats.earlier_cells = import->network->cells.count,
    };
}

void reading_free(struct reading *reading)
{
    splitter_free(&reading->fields);
    repeats_free(&reading->repeats);
    map_free(&reading->served);
}

void reading_remark(struct reading *reading, enum remark kind)
{
    if (!reading->remarks[kind].rows++)
        reading->remarks[kind].first_line = reading->line;
}

bool reading_place(struct reading *reading)
{
    return place_problem(reading->problem, &reading->place, reading->line);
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
        vec_push(&import->mme_areas[row->mmes[i]].tais, place_beside(row->plan.key, row->plan.tac));
        more = true;
    }
    if (known && more)
        reading_remark(reading, SHARED_AREA);
    return true;
}

bool reading_bad_row(struct reading *reading)
{
    if (!reading->options->skip_bad_rows)
        return reading_place(reading);
    reading_remark(reading, BAD);
    if (reading->remarks[BAD].rows <= BAD_ROWS_TOLD)
        import_tell(reading->import, false, &reading->place, reading->line, reading->problem->text);
    return true;
}

static void remark_on_identity(struct reading *reading, const struct cell_row *row)
{
    const struct header *header = &reading->header;
    bool on_node_0 = !key_number(enb_of_cell(row->plan.key, row->plan.enb_kind));
    if (key_radio(row->plan.key) == RADIO_LTE) {
        if (on_node_0 && !header_has(header, COLUMN_ENB) && !header->identity_chosen)
            reading_remark(reading, ON_ENB_0);
        return;
    }
    if (on_node_0 && !row->nr.has_gnb)
        reading_remark(reading, ON_GNB_0);
    if (row->nr.round)
        reading_remark(reading, ROUND_NCI);
    if (row->nr.length_derived && !reading->remarks[DERIVED_LENGTH].rows)
        reading->derived_kind = row->nr.kind;
    if (row->nr.length_derived)
        reading_remark(reading, row->nr.kind == reading->derived_kind ? DERIVED_LENGTH : OTHER_LENGTH);
}

static bool add_cell(struct reading *reading, const struct row_reader *reader, const struct cell_row *row)
{
    struct network *network = reading->import->network;
    uint32_t index = network_find_cell(network, row->plan.key);
    if (index != NO_INDEX) {
        enum repeat repeat = repeats_check(&reading->repeats, reader, index, row);
        if (repeat == REPEAT_CONFLICTS)
            return reading_bad_row(reading);
        reading_remark(reading, repeat == REPEAT_EXACT ? REPEAT : NEAR_REPEAT);
    } else {
        index = network_add_cell(network, &row->plan, reading->problem);
        if (index == NO_INDEX)
            return reading_place(reading);
        repeats_add(&reading->repeats, &reading->fields, reading->line);
        if (row->unclear)
            reading_remark(reading, UNCLEAR);
        remark_on_identity(reading, row);
        reading->nr_cells += key_radio(row->plan.key) == RADIO_NR;
        if (row->foreign)
            reading_remark(reading, FOREIGN);
        if (!row->has_plmn)
            reading_remark(reading, NO_PLMN);
        reading->several_plmns |= key_plmn(row->plan.key) != reading->import->plmns[0];
    }
    return serve(reading, index, row) || reading_place(reading);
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

bool reading_take_row(struct reading *reading)
{
    if (!splitter_filled(&reading->fields) || header_repeats(&reading->header, &reading->fields))
        return true;
    if (++reading->rows % ROWS_A_PROGRESS_LINE == 0) {
        char text[64];
        snprintf(text, sizeof text, "rows read: %zu, cells: %zu", reading->rows, reading->repeats.lines.count);
        import_tell(reading->import, true, &reading->place, 0, text);
    }
    if (reading->header.watched_field != NO_FIELD &&
        technology_of(splitter_field(&reading->fields, reading->header.watched_field)) == TECHNOLOGY_LTE) {
        problem_set(reading->problem,
                    "column %s has LTE here and other radios above; if it tells each cell's own, set columns: {radio: "
                    "%s}; if not, columns: {radio: false}",
                    reading->watched.text, reading->watched.text);
        return reading_place(reading);
    }
    struct row_reader reader = {&reading->header, &reading->fields, reading->options, reading->import,
                                reading->problem, &reading->place,  RADIO_LTE};
    struct cell_row row;
    enum row_kind kind = check_width(reading) ? cell_row_read(&reader, &row) : ROW_BAD;
    if (kind == ROW_CELL && key_radio(row.plan.key) == RADIO_NR && !row_check_unread_modes(&reader))
        kind = ROW_BAD;
    if (kind == ROW_CELL)
        return add_cell(reading, &reader, &row);
    if (kind == ROW_BAD)
        return reading_bad_row(reading);
    static const enum remark skipped[] = {[ROW_OTHER_RADIO] = OTHER_RADIO,
                                          [ROW_NSA] = NSA,
                                          [ROW_UNWANTED_LTE] = UNWANTED_LTE,
                                          [ROW_OTHER_PLMN] = OTHER_PLMN,
                                          [ROW_OUT_OF_SERVICE] = NOT_SERVING};
    reading_remark(reading, skipped[kind]);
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
bool reading_is_comment(const struct reading *reading, const char *line)
{
    if (line[0] != '#')
        return is_ruling(line);
    size_t capitals = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    if (!strncmp(line, "#N/A", 4) || (capitals && strspn(line + 1 + capitals, "!?")))
        return false;
    return line[1] == ' ' || !line[1] || reading->header.field_of[COLUMN_NAME] != 0;
}

/* The header */

bool reading_seeks_header(const struct reading *reading)
{
    return reading->remarks[TITLE].rows <= MOST_TITLE_ROWS;
}

bool reading_is_header(struct reading *reading, struct near_miss *miss)
{
    struct problem why = {0};
    const struct header *header = &reading->header;
    bool good = header_read(&reading->header, &reading->fields, reading->options, &why);
    if (reading->place.sheet)
        reading->header.of_sheet = technology_of_sheet(reading->place.sheet);
    if (header->known > miss->known)
        *miss = (struct near_miss){header->known, header_is_of_cells(header), reading->line, why};
    return good;
}

bool reading_fail_without_header(struct reading *reading, const struct near_miss *miss)
{
    bool in_sheet = reading->place.sheet;
    reading->line = miss->known ? miss->line : reading->remarks[TITLE].first_line;
    if (miss->known)
        problem_set(reading->problem, "%s", miss->why.text);
    else if (reading->line)
        problem_set(reading->problem,
                    "there is no header; a row above the cells must name the columns, as \"tac,eci,name,lat,lon\"%s",
                    in_sheet ? "" : ", parted by commas, semicolons or tabs");
    else
        problem_set(reading->problem, "the %s is empty", in_sheet ? "sheet" : "file");
    return reading_place(reading);
}

static void tell_of_unused_columns(struct reading *reading)
{
    struct buf unused = {0};
    header_add_unused(&reading->header, &reading->fields, &unused);
    if (unused.len)
        import_note(reading->import, &reading->place, reading->line, "these columns are not read: %s",
                    buf_text(&unused));
    buf_free(&unused);
}

struct survey reading_survey(struct reading *reading)
{
    return (struct survey){.header = &reading->header,
                           .headings = &reading->fields,
                           .options = reading->options,
                           .import = reading->import,
                           .place = &reading->place,
                           .line = reading->line};
}

bool reading_settle_header(struct reading *reading, const struct survey *survey)
{
    if (!survey_columns(survey, reading->problem))
        return reading_place(reading);
    tell_of_unused_columns(reading);
    repeats_watch(&reading->repeats, &reading->header, &reading->fields);
    reading->watched = quoted(splitter_field(&reading->fields, reading->header.watched_field));
    return true;
}

static const char *remark_ending(const struct reading *reading, enum remark kind)
{
    if (kind == OTHER_RADIO)
        return reading->options->reads_nr ? "LTE and NR" : "LTE";
    if (kind == UNWANTED_LTE)
        return reading->options->radio == FILE_OF_NR ? "cells_file.radio is nr" : "the profile has no MME";
    return kind == DERIVED_LENGTH ? enb_kind_name(reading->derived_kind) : "";
}

bool reading_conclude(struct reading *reading)
{
    for (size_t i = 0; i < REMARKS; i++) {
        size_t rows = reading->remarks[i].rows;
        if (rows && (i != NO_PLMN || reading->several_plmns))
            import_note(reading->import, &reading->place, 0, "%s %zu row%s %s%s (%s%s %u)", remarks[i].before, rows,
                        rows == 1 ? "" : "s", remarks[i].after, remark_ending(reading, i),
                        rows == 1 ? "" : "the first on ", place_unit(&reading->place), reading->remarks[i].first_line);
    }
    size_t cells = reading->repeats.lines.count, on_enb_0 = reading->remarks[ON_ENB_0].rows;
    const char *radios = reading->options->skips_lte ? "NR " : reading->options->reads_nr ? "LTE or NR " : "LTE ";
    if (on_enb_0 > MOST_CELLS_OF_AN_ENB && on_enb_0 > (cells - reading->nr_cells) / 2 &&
        header_identity(&reading->header) == COLUMN_CELL)
        header_fail_on_enb_0(&reading->header, on_enb_0 == cells ? "every cell" : "most cells", NULL, reading->problem);
    else if (cells || reading->remarks[REPEAT].rows || reading->may_be_empty)
        return true;
    else if (reading->remarks[NOT_SERVING].rows)
        problem_set(reading->problem, "no cell is in service; to load them all the same, set columns: {active: false}");
    else if (reading->remarks[OTHER_PLMN].rows)
        problem_set(reading->problem, "no %scell is of PLMN %s; set the profile's plmn to that of your operator",
                    radios, plmn_text(reading->import->plmns[0]).text);
    else if (reading->remarks[NSA].rows)
        problem_set(reading->problem, "every NR cell is NSA, so none can broadcast a warning; to load them all the "
                                      "same, set radio: nr and columns: {radio: false, nr_mode: false}");
    else if (reading->remarks[UNWANTED_LTE].rows && !reading->options->radio)
        problem_set(reading->problem, "the file has only LTE cells, and the profile has no MME; add one under mmes, or "
                                      "if they are NR cells, set cells_file.radio to nr");
    else
        problem_set(reading->problem, "the file has no %scell",
                    reading->remarks[OTHER_RADIO].rows || reading->remarks[UNWANTED_LTE].rows ? radios : "");
    return place_problem(reading->problem, &reading->place, 0);
}
