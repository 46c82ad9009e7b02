/* The path that a cell file's rows take into the network, whether they come from CSV or from a sheet. A function that
 * returns false has set the problem, with its place. */
#pragma once

#include "cellplan/repeats.h"
#include "cellplan/survey.h"

/* Things that are no fault, but that the user hears of, once, with a count. */
enum remark {
    TITLE,
    COMMENT,
    OTHER_RADIO,
    NSA,
    UNWANTED_LTE,
    OTHER_PLMN,
    NOT_SERVING,
    REPEAT,
    NEAR_REPEAT,
    BAD,
    FOREIGN,
    NO_PLMN,
    UNCLEAR,
    ON_ENB_0,
    ON_GNB_0,
    ROUND_NCI,
    DERIVED_LENGTH,
    OTHER_LENGTH,
    RUNS_ON,
    SHARED_AREA,
    REMARKS
};

struct reading {
    struct cell_place place;
    const struct cell_file_options *options;
    struct cell_import *import;
    struct problem *problem;
    struct splitter fields; /* of the current row */
    unsigned line;          /* where that starts */
    struct header header;
    struct quoted watched; /* the heading of the header's watched field */
    size_t width;          /* of every row, once the first is read */
    struct {
        size_t rows;
        unsigned first_line;
    } remarks[REMARKS];
    size_t rows, nr_cells;
    bool several_plmns;         /* a cell is not in the profile's first */
    bool may_be_empty;          /* another sheet has given cells */
    enum enb_kind derived_kind; /* of the first gNB whose length was worked out */
    struct repeats repeats;
    struct map served; /* by a tracking area's index and an MME's; and with LIMIT_MMES, by any */
};

/* One is for one table: a text, or a sheet. */
struct reading reading_start(struct cell_place place, const struct cell_file_options *options,
                             struct cell_import *import, struct problem *problem);
void reading_free(struct reading *reading);

/* The two sources of rows. Each goes through the steps below, in their order. */
bool csv_file_read(struct reading *reading, const struct text_source *source, struct text_limits limits);
bool sheet_file_read(struct reading *reading, const struct input *input);

/* The nearest thing to a header so far, to say what is wrong with it if no better one comes. */
struct near_miss {
    size_t known;
    bool of_cells; /* it has a TAC and a cell's id, whatever else is wrong */
    unsigned line;
    struct problem why;
};

/* Whether a header may still come; and whether the current row is one. Neither sets the problem. */
bool reading_seeks_header(const struct reading *reading);
bool reading_is_header(struct reading *reading, struct near_miss *miss);
bool reading_fail_without_header(struct reading *reading, const struct near_miss *miss);

/* While the header is the current row. The caller adds the survey's rows, and frees them. */
struct survey reading_survey(struct reading *reading);
bool reading_settle_header(struct reading *reading, const struct survey *survey);

/* Whether a row that starts with this text is no cell's. */
bool reading_is_comment(const struct reading *reading, const char *line);
bool reading_take_row(struct reading *reading);

/* Tells the remarks, and fails if the file has given no cell. */
bool reading_conclude(struct reading *reading);

/* These are for the current row. A bad row's cause is in the problem, and it fails unless bad rows are skipped. */
void reading_remark(struct reading *reading, enum remark kind);
bool reading_bad_row(struct reading *reading);
bool reading_place(struct reading *reading);
