#include "cellplan/header.h"

#include <stdio.h>
#include <string.h>

#include "util/text.h"

const char *const column_names[] = {
    "radio", "mcc", "mnc", "plmn",   "tac",  "ecgi", "eci", "enb",     "kind",     "local",  "cell",    "name", "lat",
    "lon",   "eai", "mme", "active", "ncgi", "nci",  "gnb", "nr_cell", "gnb_bits", "nr_tac", "nr_mode", "iwf",  NULL};

/* A loose alias may mean something else, so it counts only in a file that has no usual one for that column. A spare
 * one counts only where the header would not do without it. */
static const struct {
    const char *const *usual, *const *loose, *const *spare;
} aliases[COLUMNS] = {
    [COLUMN_RADIO] = {.usual = NAMES("radio"), .loose = NAMES("rat", "technology", "tech")},
    [COLUMN_MCC] = {.usual = NAMES("mcc", "mobilecountrycode")},
    [COLUMN_MNC] = {.usual = NAMES("mnc", "mobilenetworkcode"), .loose = NAMES("net")},
    [COLUMN_PLMN] = {.usual = NAMES("plmn", "plmnid", "mccmnc")},
    [COLUMN_TAC] = {.usual = NAMES("tac", "trackingareacode", "trackingarea", "tai"),
                    .loose = NAMES("area", "lac", "lactac", "taclac"),
                    .spare = NAMES("trackingareaid", "taccode", "tacid", "ltetac")},
    [COLUMN_ECGI] = {.usual = NAMES("ecgi", "eutrancgi"), .spare = NAMES("cgi", "globalcellid", "cellglobalid")},
    [COLUMN_ECI] = {.usual = NAMES("eci", "ecid", "cellidentity", "eutrancellid", "eutrancellidentity"),
                    .spare = NAMES("ecellid", "longcellid", "lteci", "ltecellid", "eutracelid")},
    [COLUMN_ENB] = {.usual = NAMES("enb", "enbid", "enodeb", "enodebid"),
                    .spare = NAMES("enbno", "enbnumber", "enodebno", "enodebnumber", "lnbts", "lnbtsid", "idenb",
                                   "idenodeb")},
    [COLUMN_KIND] = {.usual = NAMES("enbkind", "enbtype", "enbidtype", "enodebtype"), .loose = NAMES("kind")},
    [COLUMN_LOCAL] = {.usual = NAMES("local", "localid", "localcell", "localcellid", "celllocalid", "lcid", "lcrid"),
                      .loose = NAMES("sector", "sectorid")},
    [COLUMN_CELL] = {.usual = NAMES("cellid", "ci", "cid"), .loose = NAMES("cell"), .spare = NAMES("idcell")},
    [COLUMN_NAME] = {.usual = NAMES("name", "cellname"), .loose = NAMES("sitename", "site", "label")},
    [COLUMN_LAT] = {.usual = NAMES("lat", "latitude")},
    [COLUMN_LON] = {.usual = NAMES("lon", "lng", "long", "longitude")},
    [COLUMN_EAI] = {.usual = NAMES("eai", "eais", "emergencyarea", "emergencyareaid", "emergencyareaids")},
    [COLUMN_MME] = {.usual = NAMES("mme", "mmes", "mmename")},
    [COLUMN_NCGI] = {.usual = NAMES("ncgi", "nrcgi", "5gcgi", "nrcellglobalid", "nrcellglobalidentity")},
    [COLUMN_NCI] = {.usual = NAMES("nci", "nrci", "nrcellidentity", "5gnci", "nrnci", "5gcellidentity")},
    [COLUMN_GNB] = {.usual = NAMES("gnb", "gnbid", "gnodeb", "gnodebid"),
                    .loose = NAMES("gnbno", "gnbnumber", "gnodebno", "gnodebnumber", "nrbts", "nrbtsid", "idgnb",
                                   "idgnodeb")},
    [COLUMN_NR_CELL] = {.usual = NAMES("nrcellid", "5gcellid", "nrlocalcellid", "nrcelllocalid")},
    [COLUMN_GNB_BITS] = {.usual = NAMES("gnbbits", "gnbidbits", "gnblength", "gnbidlength", "gnbidlen", "gnbidsize",
                                        "gnbidbitlength", "gnbidlengthbit", "gnbidlengthbits", "gnodebidbits",
                                        "gnodebidlength", "gnodebidlen", "gnodebidlengthbit", "gnodebidlengthbits"),
                         .loose = NAMES("bits", "idbits", "idlength", "bitlength")},
    [COLUMN_NR_TAC] = {.usual = NAMES("nrtac", "5gstac", "5gtac", "tac5g", "tac5gs", "tacnr", "5gstai", "nrtai",
                                      "fivegstac", "5gstrackingareacode", "nrtrackingareacode")},
    [COLUMN_NR_MODE] = {.usual = NAMES("nrmode", "sansa", "nsasa")},
    [COLUMN_IWF] = {.usual = NAMES("iwf", "iwfs", "iwfname", "pwsiwf")},
};

/* LTE's columns that NR has its own of. A mixed plan may instead head one for both radios. */
static const struct {
    enum column lte, nr;
    const char *const *both;
} twins[] = {
    {COLUMN_ECGI, COLUMN_NCGI, NAMES("ecgincgi", "ncgiecgi")},
    {COLUMN_ECI, COLUMN_NCI, NAMES("ecinci", "ncieci")},
    {COLUMN_ENB, COLUMN_GNB,
     NAMES("enbgnb", "enbgnbid", "enbidgnbid", "gnbenbid", "enodebgnodeb", "enodebgnodebid", "enodebidgnodebid")},
    {COLUMN_CELL, COLUMN_NR_CELL, NULL},
    {COLUMN_TAC, COLUMN_NR_TAC, NULL},
    {COLUMN_MME, COLUMN_IWF, NAMES("mmeiwf", "iwfmme")},
};

enum column column_twin(enum column column)
{
    for (size_t i = 0; i < ARRAY_LEN(twins); i++)
        if (column == twins[i].lte || column == twins[i].nr)
            return column == twins[i].lte ? twins[i].nr : twins[i].lte;
    return column;
}

static bool has_either(const struct header *header, enum column column)
{
    return header_has(header, column) || header_has(header, column_twin(column));
}

enum column header_column(const struct header *header, enum radio radio, enum column column)
{
    if (radio == RADIO_LTE)
        return column;
    /* Beside either kind of NR identity, both of LTE's are another cell's, such as an anchor's. */
    bool has_own = column == COLUMN_ECGI || column == COLUMN_ECI
                       ? header_has(header, COLUMN_NCGI) || header_has(header, COLUMN_NCI)
                       : header_has(header, column_twin(column));
    return has_own ? column_twin(column) : column;
}

bool header_is_of_nr(const struct header *header)
{
    return !header->ids_of[RADIO_LTE] &&
           (header->ids_of[RADIO_NR] || header_has(header, COLUMN_GNB_BITS) || header_has(header, COLUMN_NR_TAC));
}

static bool has_whole_ids(const struct header *header)
{
    return has_either(header, COLUMN_ECGI) || has_either(header, COLUMN_ECI) || has_either(header, COLUMN_CELL);
}

bool header_is_of_cells(const struct header *header)
{
    return has_either(header, COLUMN_TAC) && (has_whole_ids(header) || header_has(header, COLUMN_LOCAL));
}

static enum column columns_read(const struct cell_file_options *options)
{
    return options->reads_nr ? COLUMNS : COLUMN_NCGI;
}

/* How well a heading fits a column. A file may have a number in both decimal and hex; the first is then read. */
enum fit { NO_FIT, LOOSE_HEX, LOOSE, USUAL_HEX, USUAL, CHOSEN };

static bool cut_ending(struct word *word, const char *const *endings)
{
    size_t len = strlen(word->text);
    for (; *endings; endings++) {
        if (len > strlen(*endings) && !strcmp(word->text + len - strlen(*endings), *endings)) {
            word->text[len - strlen(*endings)] = '\0';
            return true;
        }
    }
    return false;
}

struct heading {
    struct word whole, bare; /* `bare` lacks the unit of "ECI (hex)" or "lat_deg" */
    bool hex;
};

static struct heading heading_of(const char *text)
{
    struct heading heading = {word_of(text), word_of(text), false};
    heading.hex = cut_ending(&heading.bare, NAMES("hex", "hexadecimal"));
    if (!heading.hex)
        cut_ending(&heading.bare, NAMES("decimaldegrees", "dec", "decimal", "deg", "degrees", "dd", "wgs84"));
    return heading;
}

static bool is_named(const struct heading *heading, const char *const *names)
{
    return names && text_index(heading->bare.text, names) >= 0;
}

static bool is_named_for_both(const struct heading *heading, enum column column)
{
    for (size_t i = 0; i < ARRAY_LEN(twins); i++)
        if (twins[i].lte == column)
            return is_named(heading, twins[i].both);
    return false;
}

static enum fit fit_of(const struct heading *heading, enum column column, const struct cell_file_options *options,
                       bool with_spares)
{
    for (size_t i = 0; i < COLUMNS; i++)
        if (options->headings[i] && *heading->whole.text &&
            !strcmp(word_of(options->headings[i]).text, heading->whole.text))
            return i == column ? CHOSEN : NO_FIT;
    if (options->headings[column])
        return NO_FIT;
    if (is_named(heading, aliases[column].usual) || (options->reads_nr && is_named_for_both(heading, column)))
        return heading->hex ? USUAL_HEX : USUAL;
    if (is_named(heading, aliases[column].loose) || (with_spares && is_named(heading, aliases[column].spare)))
        return heading->hex ? LOOSE_HEX : LOOSE;
    return NO_FIT;
}

static bool add_unknown_headings(const struct header *header, const struct splitter *row, struct problem *problem)
{
    struct buf unused = {0};
    header_add_unused(header, row, &unused);
    if (unused.len)
        problem_set(problem, "%s; these headings are not known: %s", problem->text, buf_text(&unused));
    buf_free(&unused);
    return false;
}

static bool lacks(const struct header *header, const struct splitter *row, const char *what, enum column column,
                  struct problem *problem)
{
    problem_set(problem, "no column holds %s: head one \"%s\", or name it under cells_file.columns.%s", what,
                column_names[column], column_names[column]);
    return add_unknown_headings(header, row, problem);
}

/* The columns that come in pairs. */
static const struct {
    const char *what;
    enum column other;
} halves[COLUMNS] = {
    [COLUMN_LAT] = {"the latitude", COLUMN_LON},
    [COLUMN_LON] = {"the longitude", COLUMN_LAT},
    [COLUMN_MCC] = {"the MCC", COLUMN_MNC},
    [COLUMN_MNC] = {"the MNC", COLUMN_MCC},
};

bool header_fail_on_half(enum column given, const char *heading, struct problem *problem)
{
    enum column other = halves[given].other;
    return problem_set(problem,
                       "column \"%.47s\" is read as %s, but no column holds %s: head one \"%s\", or name it under "
                       "cells_file.columns.%s; or to read neither, set columns: {%s: false}",
                       heading, halves[given].what, halves[other].what, column_names[other], column_names[other],
                       column_names[given]);
}

static bool check_columns(const struct header *header, const struct splitter *row, struct problem *problem)
{
    bool whole = has_whole_ids(header), nr = header_is_of_nr(header);
    if (!whole && header_has(header, COLUMN_LOCAL) && !has_either(header, COLUMN_ENB))
        return lacks(header, row, nr ? "the gNB id" : "the eNB id", nr ? COLUMN_GNB : COLUMN_ENB, problem);
    if (!whole && !header_has(header, COLUMN_LOCAL))
        return has_either(header, COLUMN_ENB)
                   ? lacks(header, row, "the cell's local id", COLUMN_LOCAL, problem)
                   : lacks(header, row, "the cell's identity", nr ? COLUMN_NCI : COLUMN_ECI, problem);
    if (!has_either(header, COLUMN_TAC))
        return lacks(header, row, "the tracking area code", COLUMN_TAC, problem);
    for (enum column column = 0; column < COLUMNS; column++) {
        if (halves[column].what && header_has(header, column) && !header_has(header, halves[column].other)) {
            header_fail_on_half(column, header->heading[column], problem);
            return add_unknown_headings(header, row, problem);
        }
    }
    return true;
}

/* A sector's number need not be its local id, and a plain "cell" may be its name. They give way to surer columns.
 * With no MCC beside it, "net" may be a network's name, which the survey tells from its values. */
static void drop_doubtful(struct header *header, const enum fit *fits)
{
    bool exact = header_has(header, COLUMN_ECGI) || header_has(header, COLUMN_ECI);
    if (fits[COLUMN_LOCAL] <= LOOSE && (exact || header_has(header, COLUMN_CELL)))
        header->field_of[COLUMN_LOCAL] = NO_FIELD;
    if (fits[COLUMN_CELL] <= LOOSE && (exact || (header_has(header, COLUMN_ENB) && header_has(header, COLUMN_LOCAL))))
        header->field_of[COLUMN_CELL] = NO_FIELD;
    if (fits[COLUMN_MNC] <= LOOSE && !header_has(header, COLUMN_MCC))
        header->field_of[COLUMN_MNC] = NO_FIELD;
}

void header_put(struct header *header, enum column column, size_t field, const char *heading,
                const struct cell_file_options *options)
{
    header->field_of[column] = field;
    header->hex[column] = heading_of(heading).hex || options->hex[column];
    snprintf(header->heading[column], sizeof header->heading[column], "%s", heading);
    if (column == COLUMN_ACTIVE) {
        header->service = service_heading_of(heading);
        if (options->headings[column] && header->service != SERVICE_NO)
            header->service = SERVICE_YES;
    }
}

/* "Cell identity" and "ECI/NCI" are read as LTE's columns, but tell nothing of a row's radio. */
static void find_own_ids(struct header *header, const enum fit *fits)
{
    static const enum column ids[] = {COLUMN_ECGI, COLUMN_ECI, COLUMN_ENB, COLUMN_CELL};
    for (size_t i = 0; i < ARRAY_LEN(ids); i++) {
        struct heading heading = heading_of(header->heading[ids[i]]);
        bool named = word_has(&heading.bare, NAMES("eci", "ecgi", "ecell", "eutra", "lte", "enb", "enode", "lnbts"));
        if (header_has(header, ids[i]) && ids[i] != COLUMN_CELL && (named || fits[ids[i]] == CHOSEN) &&
            !is_named_for_both(&heading, ids[i]))
            header->ids_of[RADIO_LTE] |= 1U << ids[i];
        if (header_has(header, column_twin(ids[i])))
            header->ids_of[RADIO_NR] |= 1U << column_twin(ids[i]);
    }
}

static bool match_headings(struct header *header, const struct splitter *row, const struct cell_file_options *options,
                           bool with_spares, struct problem *problem)
{
    *header = (struct header){.width = row->starts.count, .filled = splitter_filled(row), .watched_field = NO_FIELD};
    enum fit fits[COLUMNS] = {NO_FIT};
    size_t rivals[COLUMNS] = {0};
    memset(header->field_of, 0xff, sizeof header->field_of);
    for (size_t field = 0; field < header->filled; field++) {
        if (!*splitter_field(row, field))
            continue;
        struct heading heading = heading_of(splitter_field(row, field));
        for (enum column column = 0; *heading.whole.text && column < columns_read(options); column++) {
            enum fit fit = fit_of(&heading, column, options, with_spares);
            if (fit && fit == fits[column])
                rivals[column] = field;
            if (fit <= fits[column])
                continue;
            header->known += !fits[column];
            fits[column] = fit;
            rivals[column] = 0;
            header_put(header, column, field, splitter_field(row, field), options);
        }
    }
    drop_doubtful(header, fits);
    header->by_sector = header_has(header, COLUMN_LOCAL) && fits[COLUMN_LOCAL] <= LOOSE;
    header->identity_chosen = fits[header_identity(header)] == CHOSEN;
    header->loose_cell = fits[COLUMN_CELL] <= LOOSE;
    find_own_ids(header, fits);
    for (enum column column = 0; column < columns_read(options); column++) {
        const char *chosen = options->headings[column];
        if (chosen && *chosen && !fits[column])
            return problem_set(problem, "no column is headed \"%s\", which cells_file.columns.%s names", chosen,
                               column_names[column]);
        if (rivals[column] && header_has(header, column))
            return problem_set(problem,
                               "the columns \"%s\" and \"%.47s\" both stand for %s; remove one, or choose under "
                               "cells_file.columns.%s",
                               header->heading[column], splitter_field(row, rivals[column]), column_names[column],
                               column_names[column]);
    }
    return check_columns(header, row, problem);
}

/* NR's columns alone can make a header do, which must not cost the LTE rows of a mixed plan their spare headings. */
static bool serves_lte(const struct header *header)
{
    enum column own = header_identity(header);
    return header_has(header, COLUMN_TAC) && header_has(header, own) &&
           (own != COLUMN_LOCAL || header_has(header, COLUMN_ENB));
}

static bool names_nr_ids(const struct splitter *row)
{
    for (size_t field = 0; field < splitter_filled(row); field++) {
        struct heading heading = heading_of(splitter_field(row, field));
        for (enum column column = COLUMN_NCGI; column <= COLUMN_NR_CELL; column++)
            if (is_named(&heading, aliases[column].usual))
                return true;
    }
    return false;
}

bool header_read(struct header *header, const struct splitter *row, const struct cell_file_options *options,
                 struct problem *problem)
{
    bool good = match_headings(header, row, options, false, problem);
    if ((good && serves_lte(header)) || match_headings(header, row, options, true, problem))
        return true;
    if (good)
        return match_headings(header, row, options, false, problem);
    if (!options->reads_nr && !options->radio && !header_is_of_cells(header) && names_nr_ids(row))
        problem_set(problem, "%s; to load NR cells, add an IWF under mmes, with kind: iwf", problem->text);
    return false;
}

enum column header_identity(const struct header *header)
{
    static const enum column sources[] = {COLUMN_ECGI, COLUMN_ECI, COLUMN_CELL, COLUMN_LOCAL};
    size_t i = 0;
    while (i + 1 < ARRAY_LEN(sources) && !header_has(header, sources[i]))
        i++;
    return sources[i];
}

bool header_reads(const struct header *header, size_t field)
{
    for (size_t column = 0; column < COLUMNS; column++)
        if (header->field_of[column] == field)
            return true;
    return false;
}

struct quoted quoted(const char *heading)
{
    struct quoted out;
    snprintf(out.text, sizeof out.text, "\"%.*s\"", (int)sizeof out.text - 3, heading);
    /* Punctuation does not matter in a heading, and these two would need escapes. */
    for (char *at = out.text + 1; at[1]; at++)
        *at = *at == '"' || *at == '\\' ? ' ' : *at;
    return out;
}

bool header_fail_on_enb_0(const struct header *header, const char *which, const char *enb_heading,
                          struct problem *problem)
{
    const char *own = header->heading[header_identity(header)];
    return problem_set(problem,
                       "column \"%s\" puts %s on eNB 0, so it seems to hold local ids; %sset columns: {enb: %s, "
                       "local: %s}; or if they are whole identities, columns: {eci: %s}",
                       own, which, enb_heading ? "" : "add a column of eNB ids if there is none, and ",
                       quoted(enb_heading ? enb_heading : "eNB").text, quoted(own).text, quoted(own).text);
}

void header_add_unused(const struct header *header, const struct splitter *row, struct buf *out)
{
    for (size_t field = 0; field < header->filled; field++)
        if (*splitter_field(row, field) && !header_reads(header, field))
            buf_printf(out, "%s%s", out->len ? ", " : "", splitter_field(row, field));
}

bool header_repeats(const struct header *header, const struct splitter *row)
{
    for (size_t column = 0; column < COLUMNS; column++)
        if (header_has(header, column) && strncasecmp(splitter_field(row, header->field_of[column]),
                                                      header->heading[column], sizeof header->heading[column] - 1) != 0)
            return false;
    return true;
}
