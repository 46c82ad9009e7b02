/* What the words in a cell file's headings and values mean. */
#pragma once

#include <stdbool.h>

/* A heading or a word, reduced to what tells it from others: "eNB-ID" and "enb_id" are both "enbid". */
struct word {
    char text[64];
};
struct word word_of(const char *text);

/* Whether the word has one of the NULL-ended parts in it; or at its start or its end. */
bool word_has(const struct word *word, const char *const *parts);
bool word_has_edge(const struct word *word, const char *const *parts);

/* "LTE", "GSM", or with a band, "UMTS 2100". "FDD" and "LTE/NR" imply LTE, but are also found in columns that do not
 * give the row's radio. */
enum technology {
    TECHNOLOGY_UNKNOWN,
    TECHNOLOGY_LTE,
    TECHNOLOGY_LTE_IMPLIED,
    TECHNOLOGY_OTHER,
    TECHNOLOGY_NR,
    TECHNOLOGY_NSA,
    TECHNOLOGIES
};

/* To the first, NR is one of the other radios. Only the second gives NR and NSA. */
enum technology technology_of(const char *text);
enum technology technology_with_nr(const char *text);

/* "TDD" or "FDD 1800", which NR has too. */
bool names_only_duplex(const char *text);

/* The radio in the name of a sheet, as in "NR cells". */
enum technology technology_of_sheet(const char *name);

/* What a name of NR says of the cell's core. "5G" says nothing, and a cell that is "SA/NSA" has a 5G core. */
enum nr_mode { NOT_NR, NR_UNSAID, NR_SA, NR_NSA };
enum nr_mode nr_mode_of(const char *text);

/* Whether the heading says "cell id" in other words, or in another order. */
bool names_cell_id(const char *heading);

/* What a heading lets its values say of whether a cell is in service. */
enum service_heading {
    SERVICE_UNNAMED, /* only what can be said of nothing else: "off air" */
    SERVICE_STATE,   /* "Status": also "locked" */
    SERVICE_YES,     /* "Active": also "no" and "0" */
    SERVICE_NO,      /* "Disabled" */
};
enum service_heading service_heading_of(const char *heading);

enum service { SERVICE_UNKNOWN, IN_SERVICE, OUT_OF_SERVICE };
enum service service_of(const char *text, enum service_heading heading);

/* What a column that is not read is about, as far as its heading tells. */
enum topic {
    TOPIC_UNKNOWN,
    TOPIC_CARRIER, /* it holds no id of ours, but rows that differ in it are different cells */
    TOPIC_DETAIL,  /* one cell may have a row for each antenna, neighbour or measurement */
};
enum topic topic_of(const char *heading);
