/* A cell file that is text: its lines into rows. */
#include <string.h>

#include "cellplan/reading.h"

/* OpenCelliD's files for one country come without it. */
static const char opencellid_header[] =
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal";

struct csv_file {
    struct reading *reading;
    struct lines *lines;
    struct problem lines_problem; /* it waits until the lines before it are read */
    struct buf ahead;             /* the lines that the survey has read, each terminated */
    size_t ahead_given;
    unsigned last_line;
};

static const char *next_line(struct csv_file *csv, size_t *len)
{
    if (csv->ahead_given < csv->ahead.len) {
        const char *line = (const char *)csv->ahead.data + csv->ahead_given;
        *len = strlen(line);
        csv->ahead_given += *len + 1;
        csv->last_line++;
        return line;
    }
    const char *line = lines_next(csv->lines, len);
    csv->last_line = lines_number(csv->lines);
    return line;
}

static bool read_to_the_end(struct csv_file *csv)
{
    return !lines_failed(csv->lines) || problem_set(csv->reading->problem, "%s", csv->lines_problem.text);
}

static bool read_rows(struct csv_file *csv)
{
    struct reading *reading = csv->reading;
    size_t len, row_octets = 0;
    for (const char *line; (line = next_line(csv, &len));) {
        bool continued = reading->fields.in_row;
        reading->line = continued ? reading->line : csv->last_line;
        if (!continued && reading_is_comment(reading, line)) {
            reading_remark(reading, COMMENT);
            continue;
        }
        row_octets = (continued ? row_octets + 1 : 0) + len;
        if (row_octets > LIMIT_CELL_ROW_OCTETS)
            break;
        enum split split = splitter_feed(&reading->fields, line, len);
        if (split == SPLIT_STRAY_QUOTE && continued) {
            problem_set(reading->problem, "a quote opens in this row and is not closed before the next, on line %u",
                        csv->last_line);
            return reading_place(reading);
        }
        if (split == SPLIT_STRAY_QUOTE) {
            problem_set(reading->problem, "a quote stands inside a value; put the value in quotes, and double its own");
            if (!reading_bad_row(reading))
                return false;
        } else if (split == SPLIT_ROW) {
            if (continued)
                reading_remark(reading, RUNS_ON);
            if (!reading_take_row(reading))
                return false;
        }
    }
    if (!read_to_the_end(csv))
        return false;
    if (!reading->fields.in_row)
        return true;
    problem_set(reading->problem, "a quote opens in this row and is not closed%s",
                row_octets > LIMIT_CELL_ROW_OCTETS ? " within the limit on a row's size" : "");
    return reading_place(reading);
}

static bool is_header(struct reading *reading, const char *line, size_t len, struct near_miss *miss)
{
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        splitter_start(&reading->fields, *delimiter);
        if (splitter_feed(&reading->fields, line, len) == SPLIT_ROW && reading_is_header(reading, miss))
            return true;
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
           reading->fields.starts.count == reading->header.width && technology_of(splitter_field(&reading->fields, 0));
}

/* Keeps the lines, for read_rows to read again. */
static void read_ahead(struct csv_file *csv, struct survey *survey)
{
    struct reading *reading = csv->reading;
    struct splitter row = {0};
    size_t len;
    for (const char *line; survey_has_room(survey, csv->ahead.len) && (line = lines_next(csv->lines, &len));) {
        buf_add(&csv->ahead, line, len + 1);
        if (!row.in_row && reading_is_comment(reading, line))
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

static bool settle_header(struct csv_file *csv)
{
    struct survey survey = reading_survey(csv->reading);
    read_ahead(csv, &survey);
    bool good = reading_settle_header(csv->reading, &survey);
    for (size_t i = 0; i < survey.rows.count; i++)
        splitter_free(&survey.rows.items[i]);
    vec_free(&survey.rows);
    return good;
}

static bool find_header(struct csv_file *csv)
{
    struct reading *reading = csv->reading;
    struct near_miss miss = {0};
    const char *line;
    for (size_t len; reading_seeks_header(reading) && (line = next_line(csv, &len));) {
        reading->line = csv->last_line;
        if (!line[strspn(line, " \t,;|\"")])
            continue;
        if (is_header(reading, line, len, &miss))
            return !strcmp(line, opencellid_header) || settle_header(csv);
        if (!miss.known && is_opencellid_row(reading, line, len))
            return reading_take_row(reading);
        reading_remark(reading, TITLE);
    }
    return read_to_the_end(csv) && reading_fail_without_header(reading, &miss);
}

bool csv_file_read(struct reading *reading, const struct text_source *source, struct text_limits limits)
{
    struct csv_file csv = {.reading = reading};
    csv.lines = lines_open(source, limits, &csv.lines_problem);
    if (!csv.lines)
        return problem_set(reading->problem, "%s", csv.lines_problem.text);
    bool good = find_header(&csv) && read_rows(&csv) && reading_conclude(reading);
    lines_close(csv.lines);
    buf_free(&csv.ahead);
    return good;
}
