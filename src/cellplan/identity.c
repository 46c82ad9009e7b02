#include "cellplan/identity.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "util/text.h"

static bool read_kind(const struct row_reader *reader, enum enb_kind *kind)
{
    static const char *const spellings[] = {
        "macro", "home", "short", "long", "macroenb", "homeenb",       "shortmacro",   "longmacro", "20",
        "28",    "18",   "21",    "enb",  "henb",     "shortmacroenb", "longmacroenb", NULL};
    *kind = reader->options->kind;
    if (!value_given(reader, COLUMN_KIND))
        return true;
    int index = text_index(word_of(value_numeral(reader, COLUMN_KIND).text).text, spellings);
    if (index < 0)
        return value_expected(
            reader, COLUMN_KIND,
            "macro, home, short or long; if the column means something else, set cells_file.columns.kind "
            "to false");
    *kind = index % ENB_KINDS;
    return true;
}

struct setting {
    char text[sizeof(struct quoted) + 32];
};

/* What to put under `columns`, to read one column and not another. */
static struct setting choosing(const struct header *header, enum column read, enum column unread)
{
    struct setting setting;
    if (header->guessed[read])
        snprintf(setting.text, sizeof setting.text, "%s: %s, %s: false", column_names[read],
                 quoted(header->heading[read]).text, column_names[unread]);
    else
        snprintf(setting.text, sizeof setting.text, "%s: false", column_names[unread]);
    return setting;
}

bool identity_agree(const struct row_reader *reader, struct identity *identity, enum column column, uint64_t value)
{
    if (identity->source != COLUMNS && identity->value != value)
        return problem_set(reader->problem,
                           "column \"%s\" makes this cell %" PRIu64 ", but column \"%s\" makes it %" PRIu64 "; "
                           "set columns: {%s} to go by the first, or columns: {%s} by the second",
                           reader->header->heading[identity->source], identity->value, reader->header->heading[column],
                           value, choosing(reader->header, identity->source, column).text,
                           choosing(reader->header, column, identity->source).text);
    *identity = (struct identity){column, value};
    return true;
}

bool identity_runs_together(const struct row_reader *reader, const char *text, size_t least)
{
    for (size_t i = 0; all_digits(text, least, SIZE_MAX) && i < reader->import->plmn_count; i++) {
        struct id_text plmn = plmn_text(reader->import->plmns[i]);
        size_t mnc_len = strlen(plmn.text) - strlen("001-");
        if (!strncmp(text, plmn.text, 3) && !strncmp(text + 3, plmn.text + 4, mnc_len))
            return true;
    }
    return false;
}

static bool read_ecgi(const struct row_reader *reader, enum enb_kind kind, uint64_t *out)
{
    const char *text = value_text(reader, COLUMN_ECGI), *dash = value_after_plmn(text, COLUMN_ECGI),
               *last = strrchr(text, '-');
    if (identity_runs_together(reader, text, strlen("268435455") + 1))
        return value_expected(reader, COLUMN_ECGI,
                              "clear, as it seems to start with the PLMN; write it as MCC-MNC-N, or if it is only the "
                              "identity, set columns: {eci: %s}",
                              quoted(reader->header->heading[COLUMN_ECGI]).text);
    if (dash == last)
        return value_global(reader, COLUMN_ECGI, "a cell identity", LARGEST_CELL, out);
    unsigned shift = CELL_BITS - enb_kind_bits(kind);
    uint64_t enb = 0, local = 0;
    bool good =
        value_to_number(reader, COLUMN_ECGI, numeral_of(dash + 1, (size_t)(last - dash - 1)).text,
                        "MCC-MNC-eNB-cell, with an eNB id", LARGEST_CELL >> shift, &enb) &&
        value_global(reader, COLUMN_ECGI, "MCC-MNC-eNB-cell, with a local id", (UINT64_C(1) << shift) - 1, &local);
    *out = enb << shift | local;
    return good;
}

static bool read_whole_identities(const struct row_reader *reader, enum enb_kind kind, struct identity *identity)
{
    uint64_t value = 0;
    if (value_given(reader, COLUMN_ECGI) &&
        !(read_ecgi(reader, kind, &value) && identity_agree(reader, identity, COLUMN_ECGI, value)))
        return false;
    return !value_given(reader, COLUMN_ECI) ||
           (value_number(reader, COLUMN_ECI, "a cell identity", LARGEST_CELL, &value) &&
            identity_agree(reader, identity, COLUMN_ECI, value));
}

/* Every column that speaks of the identity must say the same. */
static bool read_identity(const struct row_reader *reader, enum enb_kind kind, uint64_t *out)
{
    struct identity identity = {COLUMNS, 0};
    if (!read_whole_identities(reader, kind, &identity))
        return false;
    unsigned shift = CELL_BITS - enb_kind_bits(kind);
    uint64_t largest_local = (UINT64_C(1) << shift) - 1, enb = identity.value >> shift, value = 0;
    bool enb_known = value_given(reader, COLUMN_ENB) || identity.source != COLUMNS;
    if ((value_given(reader, COLUMN_ENB) || (!enb_known && header_has(reader->header, COLUMN_ENB))) &&
        !value_number(reader, COLUMN_ENB, "this kind of eNB's id", LARGEST_CELL >> shift, &enb))
        return false;
    if (value_given(reader, COLUMN_CELL)) {
        if (!value_number(reader, COLUMN_CELL, "a cell's id", LARGEST_CELL, &value) ||
            !identity_agree(reader, &identity, COLUMN_CELL,
                            enb_known && value <= largest_local ? enb << shift | value : value))
            return false;
        enb = enb_known ? enb : value >> shift;
    }
    if (value_given(reader, COLUMN_LOCAL) && (enb_known || identity.source != COLUMNS) &&
        (!value_number(reader, COLUMN_LOCAL, "a local id in this kind of eNB", largest_local, &value) ||
         !identity_agree(reader, &identity, COLUMN_LOCAL, enb << shift | value)))
        return false;
    if (identity.source == COLUMNS && (kind != ENB_HOME || !enb_known))
        return value_expected(reader, header_identity(reader->header), "the cell's id");
    *out = identity.source == COLUMNS ? enb : identity.value;
    return *out >> shift == enb || problem_set(reader->problem,
                                               "cell %" PRIu64 " is in %s eNB %" PRIu64 ", not in eNB %" PRIu64
                                               "; that kind of eNB has local ids from 0 to %" PRIu64,
                                               *out, enb_kind_names[kind], *out >> shift, enb, largest_local);
}

bool identity_read_lte(const struct row_reader *reader, enum enb_kind *kind, uint64_t *out)
{
    const struct header *header = reader->header;
    bool has_enb = header_has(header, COLUMN_ENB), whole = header_identity(header) <= COLUMN_ECI;
    /* Beside a gNB id, a cell id is a local one. */
    if (!whole && !has_enb && (value_given(reader, COLUMN_GNB) || header_identity(header) == COLUMN_LOCAL))
        return value_fail_without_column(reader, "the eNB id", COLUMN_ENB);
    if (!header_has(header, header_identity(header)))
        return value_fail_without_column(reader, "the cell's identity", COLUMN_ECI);
    return read_kind(reader, kind) && read_identity(reader, *kind, out);
}
