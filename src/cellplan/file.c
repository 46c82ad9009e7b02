#include "cellplan/file.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>

#include "cellplan/reading.h"
#include "cellplan/workbook.h"

const char *place_unit(const struct cell_place *place)
{
    return place->sheet ? "row" : "line";
}

bool place_problem(struct problem *problem, const struct cell_place *place, unsigned line)
{
    if (place->sheet && line)
        problem_set(problem, "sheet \"%s\", row %u: %s", place->sheet, line, problem->text);
    else if (place->sheet)
        problem_set(problem, "sheet \"%s\": %s", place->sheet, problem->text);
    return problem_place(problem, place->file, place->sheet ? 0 : line);
}

void import_tell(const struct cell_import *import, bool progress, const struct cell_place *place, unsigned line,
                 const char *text)
{
    struct problem message;
    problem_set(&message, "%s", text);
    place_problem(&message, place, line);
    if (import->tell)
        import->tell(import->context, progress, message.text);
}

void import_note(const struct cell_import *import, const struct cell_place *place, unsigned line, const char *format,
                 ...)
{
    char text[sizeof(struct problem)];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    import_tell(import, false, place, line, text);
}

/* A pipe cannot be opened twice, nor hold a workbook, which is read from its end. */
static bool is_seekable(const struct text_source *source)
{
    struct stat about;
    return source->in_memory || (!source->standard_input && !stat(source->name, &about) && S_ISREG(about.st_mode));
}

static bool read_file(struct reading *reading, const struct text_source *source)
{
    struct text_limits limits = {"a cell file", LIMIT_CELL_ROW_OCTETS, (uint64_t)LIMIT_CELL_FILE_MIB << 20};
    if (is_seekable(source)) {
        struct input input;
        if (!input_open(&input, source, limits, reading->problem))
            return false;
        bool is_workbook = workbook_recognise(&input), good = is_workbook && sheet_file_read(reading, &input);
        input_close(&input);
        if (is_workbook)
            return good;
    }
    if (!reading->options->sheet)
        return csv_file_read(reading, source, limits);
    problem_set(reading->problem, "this is no .xlsx file, so it has no sheets; leave out cells_file.sheet");
    return reading_place(reading);
}

bool import_serves(const struct cell_import *import, enum radio radio)
{
    for (size_t i = 0; import->mme_names[i]; i++)
        if (import->mme_areas[i].radio == radio)
            return true;
    return false;
}

bool cell_file_read(const struct text_source *source, const struct cell_file_options *options,
                    struct cell_import *import, struct problem *problem)
{
    struct cell_file_options settled = *options;
    settled.reads_nr = options->radio != FILE_OF_LTE && import_serves(import, RADIO_NR);
    settled.skips_lte = settled.reads_nr && (options->radio == FILE_OF_NR || !import_serves(import, RADIO_LTE));
    struct reading reading = reading_start((struct cell_place){.file = source->name}, &settled, import, problem);
    bool good = read_file(&reading, source);
    reading_free(&reading);
    return good;
}
