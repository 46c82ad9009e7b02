#include "cellplan/archive.h"

#include <errno.h>
#include <stdlib.h>
#include <zip.h>

#include "util/limits.h"

/* libzip holds the whole list of parts, in several times its size. A workbook's has a few KiB. */
enum { MOST_DIRECTORY_OCTETS = 4 << 20 };

struct archive {
    const struct input *input;
    struct problem *problem;
    zip_t *zip;
    zip_error_t error;
    uint64_t offset;
    uint64_t packed, unpacked; /* the octets read so far */
    zip_file_t *part;
    uint64_t part_left; /* of its declared size */
};

static zip_int64_t read_source(struct archive *archive, void *out, zip_uint64_t len)
{
    if (!archive->zip && archive->packed > MOST_DIRECTORY_OCTETS) {
        zip_error_set(&archive->error, ZIP_ER_READ, EFBIG);
        return -1;
    }
    ssize_t got = input_read_at(archive->input, archive->offset, out, len);
    if (got < 0)
        zip_error_set(&archive->error, ZIP_ER_READ, errno);
    archive->offset += got < 0 ? 0 : (uint64_t)got;
    archive->packed += got < 0 ? 0 : (uint64_t)got;
    return got;
}

static zip_int64_t on_source(void *context, void *data, zip_uint64_t len, zip_source_cmd_t command)
{
    struct archive *archive = context;
    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
    case ZIP_SOURCE_READ:
        return read_source(archive, data, len);
    case ZIP_SOURCE_SEEK: {
        zip_int64_t offset =
            zip_source_seek_compute_offset(archive->offset, archive->input->size, data, len, &archive->error);
        archive->offset = offset < 0 ? archive->offset : (uint64_t)offset;
        return offset < 0 ? -1 : 0;
    }
    case ZIP_SOURCE_TELL:
        return (zip_int64_t)archive->offset;
    case ZIP_SOURCE_STAT:
        ((zip_stat_t *)data)->size = archive->input->size;
        ((zip_stat_t *)data)->valid |= ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_ERROR:
        return zip_error_to_data(&archive->error, data, len);
    default:
        return 0;
    }
}

static bool fail(struct archive *archive, zip_error_t *error)
{
    if (!archive->zip && archive->packed > MOST_DIRECTORY_OCTETS)
        return problem_set(archive->problem, "a workbook's list of parts is limited to %d MiB",
                           MOST_DIRECTORY_OCTETS >> 20);
    if (zip_error_code_zip(error) == ZIP_ER_NOPASSWD)
        return problem_set(archive->problem, "this zip archive is encrypted; unpack it, or save it with no password");
    return problem_set(archive->problem, "the workbook is damaged or was cut short: %s", zip_error_strerror(error));
}

struct archive *archive_open(const struct input *input, struct problem *problem)
{
    struct archive *archive = xmalloc(sizeof *archive);
    *archive = (struct archive){.input = input, .problem = problem};
    zip_error_t error;
    zip_error_init(&error);
    zip_error_init(&archive->error);
    zip_source_t *source = zip_source_function_create(on_source, archive, &error);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!archive->zip) {
        fail(archive, &error);
        zip_source_free(source);
        archive_close(archive);
        archive = NULL;
    }
    zip_error_fini(&error);
    return archive;
}

static void close_part(struct archive *archive)
{
    if (archive->part)
        zip_fclose(archive->part);
    archive->part = NULL;
}

void archive_close(struct archive *archive)
{
    if (!archive)
        return;
    close_part(archive);
    zip_discard(archive->zip);
    zip_error_fini(&archive->error);
    free(archive);
}

/* ECMA-376 part 2 compares the names of parts without regard to case. */
static zip_int64_t locate(struct archive *archive, const char *name)
{
    zip_int64_t index = zip_name_locate(archive->zip, name, 0);
    return index >= 0 ? index : zip_name_locate(archive->zip, name, ZIP_FL_NOCASE);
}

bool archive_has(struct archive *archive, const char *name)
{
    return locate(archive, name) >= 0;
}

static bool has_room(struct archive *archive, uint64_t octets, uint64_t packed)
{
    uint64_t by_ratio = input_most_unpacked(packed), most = (uint64_t)LIMIT_WORKBOOK_MIB << 20;
    return octets <= (by_ratio < most ? by_ratio : most) - archive->unpacked ||
           problem_set(archive->problem,
                       "a workbook is limited to unpacking to %d times its size, and to %d MiB; if this one is sound, "
                       "save the sheet as CSV",
                       LIMIT_GZIP_RATIO, LIMIT_WORKBOOK_MIB);
}

/* The ratio is to what has been read, so that neither a false size nor padding puts the refusal off. */
bool archive_count(struct archive *archive, uint64_t octets)
{
    if (!has_room(archive, octets, archive->packed < archive->input->size ? archive->packed : archive->input->size))
        return false;
    archive->unpacked += octets;
    return true;
}

bool archive_open_part(struct archive *archive, const char *name)
{
    close_part(archive);
    zip_int64_t index = locate(archive, name);
    if (index < 0)
        return problem_set(archive->problem, "the workbook is damaged: it has no part %.100s", name);
    zip_stat_t about;
    if (zip_stat_index(archive->zip, (zip_uint64_t)index, 0, &about) ||
        !(archive->part = zip_fopen_index(archive->zip, (zip_uint64_t)index, 0)))
        return fail(archive, zip_get_error(archive->zip));
    archive->part_left = about.size;
    return has_room(archive, about.size, archive->input->size);
}

ssize_t archive_read(struct archive *archive, void *out, size_t len)
{
    zip_int64_t got = zip_fread(archive->part, out, len);
    if (got < 0) {
        fail(archive, zip_file_get_error(archive->part));
        return -1;
    }
    if ((uint64_t)got > archive->part_left) {
        problem_set(archive->problem, "the workbook is damaged: a part unpacks to more than the size that it declares");
        return -1;
    }
    archive->part_left -= (uint64_t)got;
    return archive_count(archive, (uint64_t)got) ? got : -1;
}
