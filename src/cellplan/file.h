/* A cell plan in CSV or in a workbook, added to a network. docs/cell-files.md has the forms that it takes. */
#pragma once

#include "ran/network.h"
#include "util/lines.h"

/* What a column can hold. */
enum column {
    COLUMN_RADIO,
    COLUMN_MCC,
    COLUMN_MNC,
    COLUMN_PLMN,
    COLUMN_TAC,
    COLUMN_ECGI,
    COLUMN_ECI,
    COLUMN_ENB,
    COLUMN_KIND,
    COLUMN_LOCAL,
    COLUMN_CELL, /* the whole identity; or, beside an eNB id, that or the local id */
    COLUMN_NAME,
    COLUMN_LAT,
    COLUMN_LON,
    COLUMN_EAI,
    COLUMN_MME,
    COLUMN_ACTIVE,
    /* These are only for NR rows, which take the columns above where the file lacks them. */
    COLUMN_NCGI,
    COLUMN_NCI,
    COLUMN_GNB,
    COLUMN_NR_CELL,
    COLUMN_GNB_BITS,
    COLUMN_NR_TAC,
    COLUMN_NR_MODE, /* SA or NSA */
    COLUMN_IWF,
    COLUMNS
};
extern const char *const column_names[];

enum other_plmns { OTHER_PLMNS_AUTO, OTHER_PLMNS_SKIP, OTHER_PLMNS_LOAD };

enum file_radio { FILE_OF_ANY, FILE_OF_LTE, FILE_OF_NR };

/* Zeroed options are the defaults. */
struct cell_file_options {
    const char *headings[COLUMNS]; /* in place of the usual ones; "" for a column that is not to be read */
    bool hex[COLUMNS];             /* its numbers are hex even without 0x */
    enum enb_kind kind;            /* of a row that gives none */
    enum other_plmns other_plmns;  /* by default they are skipped in a file with a radio column */
    bool skip_bad_rows;
    const char *sheet;     /* by default, the one that lists cells, or one for each radio */
    enum file_radio radio; /* the only one that is read, and that of a row that gives none */
    uint32_t gnb_bits;     /* of a row that gives none; or 0 */

    /* cell_file_read works these out, from `radio` and from whether there are MMEs and IWFs. */
    bool reads_nr, skips_lte;
};

/* What a file is read into. */
struct cell_import {
    struct network *network;
    const plmn_key *plmns; /* at least one; the first is for a file that names none */
    size_t plmn_count;
    const char *const *mme_names; /* NULL-ended */
    struct mme_areas {
        VEC(tai_key) tais;
        enum radio radio; /* NR for an IWF */
    } * mme_areas;     /* one for each name: gains the tracking areas of the rows that name it. The caller frees them */
    size_t area_count; /* summed over the MMEs */
    void (*tell)(void *context, bool progress, const char *line); /* as in struct profile_options; may be NULL */
    void *context;
};

/* Whether it has an MME; or for NR, an IWF. */
bool import_serves(const struct cell_import *import, enum radio radio);

/* Fails with the place and the cause, and then the network has the rows before that line. */
bool cell_file_read(const struct text_source *source, const struct cell_file_options *options,
                    struct cell_import *import, struct problem *problem);

struct cell_place {
    const char *file;
    const char *sheet; /* NULL in text */
};

/* "line"; or in a sheet, "row". */
const char *place_unit(const struct cell_place *place);

/* Puts "file:line: ", or "file: sheet "LTE", row 2: ", before the problem's text. Line 0 is left out. Returns false. */
bool place_problem(struct problem *problem, const struct cell_place *place, unsigned line);

/* Each tells the user the text, after its place. */
void import_tell(const struct cell_import *import, bool progress, const struct cell_place *place, unsigned line,
                 const char *text);
PRINTF_LIKE(4, 5)
void import_note(const struct cell_import *import, const struct cell_place *place, unsigned line, const char *format,
                 ...);
