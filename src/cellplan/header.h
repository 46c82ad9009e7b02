/* Which field of a cell file's rows holds what, told from its headings. */
#pragma once

#include "cellplan/file.h"
#include "cellplan/splitter.h"
#include "cellplan/words.h"

#define NO_FIELD SIZE_MAX

struct header {
    size_t field_of[COLUMNS]; /* or NO_FIELD */
    bool hex[COLUMNS];
    char heading[COLUMNS][48]; /* as the file has it, for messages */
    size_t width, filled;      /* its fields; and those up to the last that has a heading */
    size_t known;              /* how many headings have a meaning */

    bool guessed[COLUMNS];    /* told from its values */
    bool by_sector;           /* the local id is only a sector's number */
    bool loose_cell;          /* the cell id may be a name */
    bool identity_chosen;     /* by the user, and so not doubted */
    bool plmn_optional;       /* a row whose PLMN column holds none is in the profile's */
    uint32_t ids_of[RADIOS];  /* a bit for each column of ids whose heading is of that radio alone */
    enum technology of_sheet; /* by its name */
    enum service_heading service;
    size_t watched_field; /* one that is not read and has had only other radios than LTE in it; or NO_FIELD */
};

/* Reads the row as a header. Fails if it lacks a column that is needed, or has one twice, and even then sets `known`.
 */
bool header_read(struct header *header, const struct splitter *row, const struct cell_file_options *options,
                 struct problem *problem);

static inline bool header_has(const struct header *header, enum column column)
{
    return header->field_of[column] != NO_FIELD;
}

/* NR's column for LTE's, and LTE's for NR's. One that has no twin gives itself. */
enum column column_twin(enum column column);

/* Where a row of that radio has what an LTE row has in `column`. */
enum column header_column(const struct header *header, enum radio radio, enum column column);

/* Whether it has headings of NR's, and none for ids that are only LTE's. */
bool header_is_of_nr(const struct header *header);

/* Whether it has a TAC and a cell's id, of either radio. */
bool header_is_of_cells(const struct header *header);

void header_put(struct header *header, enum column column, size_t field, const char *heading,
                const struct cell_file_options *options);
bool header_reads(const struct header *header, size_t field);

/* Sets the problem to say that the column under `heading`, which is read as `given`, lacks its other half. */
bool header_fail_on_half(enum column given, const char *heading, struct problem *problem);

/* The surest of the columns that give a cell's id. */
enum column header_identity(const struct header *header);

/* Adds the row's headings that are not read, as "a, b". */
void header_add_unused(const struct header *header, const struct splitter *row, struct buf *out);

/* Whether the row is its header again, as where two files were joined. */
bool header_repeats(const struct header *header, const struct splitter *row);

/* A heading as the value of a key under `columns`, for a message that tells what to set there. */
struct quoted {
    char text[80];
};
struct quoted quoted(const char *heading);

/* Sets the problem to say that `which`, as "every cell", is on eNB 0, and what to set. `enb_heading` may be NULL. */
bool header_fail_on_enb_0(const struct header *header, const char *which, const char *enb_heading,
                          struct problem *problem);
