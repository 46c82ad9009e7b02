#include "cellplan/survey.h"

#include "cellplan/row_radio.h"
#include "util/text.h"

enum { SURVEYED_ROWS = 1000, SURVEYED_OCTETS = 256 << 10 };

bool survey_has_room(const struct survey *survey, size_t octets)
{
    return survey->rows.count < SURVEYED_ROWS && octets < SURVEYED_OCTETS;
}

/* What the rows come to under one header. */
struct trial {
    size_t cells, faults, on_enb_0;
    size_t with_plmn, elsewhere; /* rows that give a PLMN; and one that is not the profile's first */
    bool several_enbs;
};

static struct row_reader reader_of(const struct survey *survey, const struct header *header, size_t row,
                                   struct problem *problem)
{
    return (struct row_reader){
        header, &survey->rows.items[row], survey->options, survey->import, problem, survey->place, RADIO_LTE};
}

static struct trial try_header(const struct survey *survey, const struct header *header)
{
    struct trial trial = {0};
    struct problem ignored;
    enb_key first = 0;
    for (size_t i = 0; i < survey->rows.count; i++) {
        struct row_reader reader = reader_of(survey, header, i, &ignored);
        if (survey->only_lte && survey->options->reads_nr && row_radio(&reader) != TECHNOLOGY_LTE)
            continue;
        struct cell_row row;
        enum row_kind kind = cell_row_read(&reader, &row);
        trial.faults += kind == ROW_BAD;
        trial.elsewhere += kind == ROW_OTHER_PLMN;
        if (kind != ROW_CELL)
            continue;
        trial.with_plmn += row.has_plmn;
        trial.elsewhere += key_plmn(row.plan.key) != survey->import->plmns[0];
        enb_key enb = enb_of_cell(row.plan.key, row.plan.enb_kind);
        first = trial.cells++ ? first : enb;
        trial.several_enbs |= enb != first;
        trial.on_enb_0 += !key_number(enb);
    }
    return trial;
}

static bool fits(struct trial trial, struct trial before)
{
    return trial.cells && trial.cells >= before.cells && trial.faults <= before.faults;
}

/* A slip in a few rows must not hide what a column is. Once it is read, those rows are refused. */
static bool mostly_fits(struct trial trial, struct trial before)
{
    return trial.cells && 2 * trial.cells >= before.cells;
}

static const char *heading_at(const struct survey *survey, size_t field)
{
    return splitter_field(survey->headings, field);
}

static bool is_open(const struct survey *survey, enum column column)
{
    return !header_has(survey->header, column) && !survey->options->headings[column];
}

static bool is_spare(const struct survey *survey, size_t field)
{
    return *heading_at(survey, field) && !header_reads(survey->header, field);
}

static struct header with(const struct survey *survey, struct header header, enum column column, size_t field)
{
    header_put(&header, column, field, heading_at(survey, field), survey->options);
    header.guessed[column] = true;
    return header;
}

static struct header without(struct header header, enum column column)
{
    header.field_of[column] = NO_FIELD;
    return header;
}

static void adopt(const struct survey *survey, enum column column, size_t field, const char *as)
{
    *survey->header = with(survey, *survey->header, column, field);
    import_note(survey->import, survey->place, survey->line,
                "column \"%.47s\" is read as %s, going by its values; to confirm that, set columns: {%s: %s}; to "
                "leave it unread, {%s: false}",
                heading_at(survey, field), as, column_names[column], quoted(heading_at(survey, field)).text,
                column_names[column]);
}

/* Radios */

/* Here NR counts among the other radios. "SA" or "NSA" alone is left to find_nr_mode. */
static enum technology technology_at(const struct survey *survey, const char *text, size_t *of_nr)
{
    enum technology radio = survey->options->reads_nr ? technology_with_nr(text) : technology_of(text);
    if (radio != TECHNOLOGY_NR && radio != TECHNOLOGY_NSA)
        return radio;
    struct word word = word_of(text);
    if (nr_mode_of(text) != NR_UNSAID && !word_has(&word, NAMES("nr", "5g", "gn")))
        return TECHNOLOGY_UNKNOWN;
    ++*of_nr;
    return TECHNOLOGY_OTHER;
}

static void find_radio(const struct survey *survey)
{
    struct header *header = survey->header;
    bool of_lte = header_has(header, COLUMN_ECGI) || header_has(header, COLUMN_ECI) || header_has(header, COLUMN_ENB);
    bool of_nr = header_is_of_nr(header) || header->of_sheet == TECHNOLOGY_NR || survey->options->radio == FILE_OF_NR;
    size_t best = NO_FIELD, best_kinds = 0;
    for (size_t field = 0; field < header->filled; field++) {
        size_t counts[TECHNOLOGIES] = {0}, nr_rows = 0;
        for (size_t i = 0; is_spare(survey, field) && i < survey->rows.count; i++) {
            const char *text = splitter_field(&survey->rows.items[i], field);
            counts[technology_at(survey, text, &nr_rows)] += *text != '\0';
        }
        /* A plan of NR cells may name the radio of their anchors. */
        if (survey->options->reads_nr && of_nr && !nr_rows && !header_has(header, COLUMN_CELL))
            continue;
        /* Alone, these are as likely a column of duplex modes. */
        if (counts[TECHNOLOGY_LTE] || counts[TECHNOLOGY_OTHER])
            counts[TECHNOLOGY_LTE] += counts[TECHNOLOGY_LTE_IMPLIED];
        size_t kinds = !!counts[TECHNOLOGY_LTE] + !!counts[TECHNOLOGY_OTHER];
        if (kinds <= best_kinds || counts[TECHNOLOGY_UNKNOWN] > counts[TECHNOLOGY_LTE] + counts[TECHNOLOGY_OTHER])
            continue;
        /* A plan of LTE cells may say to which other radio each falls back. */
        struct word word = word_of(heading_at(survey, field));
        if (!counts[TECHNOLOGY_LTE] && of_lte &&
            !word_has(&word, NAMES("type", "tech", "system", "radio", "network"))) {
            header->watched_field = field;
            continue;
        }
        best = field;
        best_kinds = kinds;
    }
    if (best != NO_FIELD) {
        header->watched_field = NO_FIELD;
        adopt(survey, COLUMN_RADIO, best, "the radio technology");
    }
}

static bool names_mode(const char *heading)
{
    struct word word = word_of(heading);
    return word_has(&word, NAMES("mode", "type", "option", "deploy", "architecture", "network", "nsa"));
}

/* "SA" may as well be a region, so a column with no NSA in its first rows needs a heading that fits. */
static void find_nr_mode(const struct survey *survey)
{
    for (size_t field = 0; field < survey->header->filled; field++) {
        size_t counts[NR_NSA + 1] = {0};
        for (size_t i = 0; is_spare(survey, field) && i < survey->rows.count; i++) {
            struct row_reader reader = reader_of(survey, survey->header, i, &(struct problem){0});
            const char *text = splitter_field(reader.fields, field);
            if (*text && row_radio(&reader) == TECHNOLOGY_NR)
                counts[nr_mode_of(text)]++;
        }
        bool says_mode = counts[NR_NSA] || (counts[NR_SA] && names_mode(heading_at(survey, field)));
        if (says_mode && counts[NR_SA] + counts[NR_NSA] >= counts[NOT_NR]) {
            adopt(survey, COLUMN_NR_MODE, field, "whether an NR cell is SA or NSA");
            return;
        }
    }
}

/* Other radios have FDD and TDD too, so such a column gives way to one that names the radios. */
static bool only_implies_radio(const struct survey *survey)
{
    bool implied = !survey->options->headings[COLUMN_RADIO];
    for (size_t i = 0; implied && i < survey->rows.count; i++)
        implied = technology_of(splitter_field(&survey->rows.items[i], survey->header->field_of[COLUMN_RADIO])) ==
                  TECHNOLOGY_LTE_IMPLIED;
    return implied;
}

static enum service service_at(const struct survey *survey, size_t row, size_t field)
{
    return service_of(splitter_field(&survey->rows.items[row], field), service_heading_of(heading_at(survey, field)));
}

/* Only one column is read, so the user hears of another that would leave out more cells. */
static void tell_of_other_states(const struct survey *survey, size_t read)
{
    for (size_t field = 0; field < survey->header->filled; field++) {
        for (size_t i = 0; is_spare(survey, field) && i < survey->rows.count; i++) {
            if (service_at(survey, i, field) != OUT_OF_SERVICE || service_at(survey, i, read) == OUT_OF_SERVICE)
                continue;
            import_note(survey->import, survey->place, survey->line,
                        "column \"%.47s\" marks further cells as out of service, and they are loaded; to go by it "
                        "instead, name it under cells_file.columns.active",
                        heading_at(survey, field));
            break;
        }
    }
}

/* Of several such columns, the first that takes a cell out of service. */
static void find_service(const struct survey *survey)
{
    size_t best = NO_FIELD;
    for (size_t field = 0; field < survey->header->filled; field++) {
        size_t counts[OUT_OF_SERVICE + 1] = {0};
        for (size_t i = 0; is_spare(survey, field) && i < survey->rows.count; i++)
            counts[service_at(survey, i, field)] += *splitter_field(&survey->rows.items[i], field) != '\0';
        size_t known = counts[IN_SERVICE] + counts[OUT_OF_SERVICE];
        bool usable = (known && known >= counts[SERVICE_UNKNOWN]) ||
                      (counts[OUT_OF_SERVICE] && service_heading_of(heading_at(survey, field)));
        if (usable && (best == NO_FIELD || counts[OUT_OF_SERVICE]))
            best = field;
        if (usable && counts[OUT_OF_SERVICE])
            break;
    }
    if (best == NO_FIELD)
        return;
    adopt(survey, COLUMN_ACTIVE, best, "whether a cell is in service");
    tell_of_other_states(survey, best);
}

/* Positions */

/* A cell's own position goes before that of its site. */
static size_t find_degrees(const struct survey *survey, const char *const *inside, const char *const *at_edge)
{
    size_t found = NO_FIELD;
    for (size_t field = 0; field < survey->header->filled; field++) {
        struct word word = word_of(heading_at(survey, field));
        if (is_spare(survey, field) && (word_has(&word, inside) || word_has_edge(&word, at_edge)) &&
            !word_has_edge(&word, NAMES("id")) &&
            (found == NO_FIELD || word_has(&word, NAMES("cell", "sector", "antenna"))))
            found = field;
    }
    return found;
}

static void find_position(const struct survey *survey)
{
    size_t lat = find_degrees(survey, NAMES("latitud", "breitengrad"), NAMES("lat"));
    size_t lon = find_degrees(survey, NAMES("longitud", "ngengrad"), NAMES("lon", "lng", "long"));
    if (lat == NO_FIELD || lon == NO_FIELD || lat == lon)
        return;
    struct header placed = with(survey, with(survey, *survey->header, COLUMN_LAT, lat), COLUMN_LON, lon);
    if (!fits(try_header(survey, &placed), try_header(survey, survey->header))) {
        import_note(survey->import, survey->place, survey->line,
                    "the cells have no positions, since not every row has decimal degrees under %s and %s",
                    quoted(heading_at(survey, lat)).text, quoted(heading_at(survey, lon)).text);
        return;
    }
    adopt(survey, COLUMN_LAT, lat, "the latitude");
    adopt(survey, COLUMN_LON, lon, "the longitude");
}

/* Identities */

static bool names_another_cell(const struct word *word)
{
    return word_has(word, NAMES("nr", "ncgi", "old", "donor", "parent", "gsm", "umts", "2g", "3g", "5g"));
}

static bool names_identity(const struct word *word)
{
    return (word_has(word, NAMES("ecellid", "cgi", "cellidentity", "globalcell", "longcell")) ||
            word_has_edge(word, NAMES("eci"))) &&
           !names_another_cell(word);
}

/* Looks for a column with whole identities in it. Values show one by lying in their rows' eNBs, or by ending in their
 * rows' local ids. */
static bool find_identity(const struct survey *survey, struct trial before, struct problem *problem)
{
    struct header *header = survey->header;
    enum column own = header_identity(header);
    bool has_enb = header_has(header, COLUMN_ENB), on_enb_0 = before.on_enb_0 == before.cells;
    for (size_t field = 0; field < header->filled; field++) {
        const char *heading = heading_at(survey, field);
        if (!is_spare(survey, field) || topic_of(heading))
            continue;
        struct word word = word_of(heading);
        struct header beside = with(survey, *header, COLUMN_ECGI, field);
        struct header alone = without(without(beside, COLUMN_LOCAL), COLUMN_CELL);
        struct trial trial = try_header(survey, &alone);
        if (!mostly_fits(trial, before) || trial.on_enb_0 > trial.cells / 2)
            continue;
        bool agrees = fits(try_header(survey, &beside), trial);
        bool shown = trial.several_enbs || word_has(&word, NAMES("cell", "ci", "id"));
        if (!names_identity(&word) && !(shown && (has_enb || (on_enb_0 && agrees))))
            continue;
        if (header->by_sector || (agrees && on_enb_0)) {
            *header = without(*header, COLUMN_LOCAL);
            header->by_sector = false;
            adopt(survey, COLUMN_ECGI, field, "the cell's whole identity");
            return true;
        }
        if (!agrees)
            return problem_set(problem,
                               "column \"%.47s\" seems to hold the cells' identities, and column \"%s\" gives others; "
                               "set columns: {ecgi: %s, %s: false} to go by the first, or columns: {%s: %s} by the "
                               "second",
                               heading, header->heading[own], quoted(heading).text, column_names[own],
                               column_names[own], quoted(header->heading[own]).text);
    }
    return true;
}

/* Ids that all fall on eNB 0 are local ones, if another column can give their eNBs. */
static bool find_enb(const struct survey *survey, struct trial before, struct problem *problem)
{
    enum { ANY_NUMBERS = 1, OF_A_SITE, OF_AN_ENB };
    struct header *header = survey->header;
    enum column own = header_identity(header);
    size_t best = NO_FIELD, best_rank = 0, rivals = 0;
    for (size_t field = 0; field < header->filled; field++) {
        struct word word = word_of(heading_at(survey, field));
        size_t rank = word_has(&word, NAMES("gnb", "gnode"))         ? ANY_NUMBERS
                      : word_has(&word, NAMES("enb", "node", "bts")) ? OF_AN_ENB
                      : word_has(&word, NAMES("site", "station"))    ? OF_A_SITE
                                                                     : ANY_NUMBERS;
        bool is_free = is_spare(survey, field) || (rank > ANY_NUMBERS && field == header->field_of[COLUMN_NAME]);
        if (!is_free || rank < best_rank || topic_of(heading_at(survey, field)))
            continue;
        struct header local = with(survey, without(*header, own), COLUMN_ENB, field);
        header_put(&local, COLUMN_LOCAL, header->field_of[own], header->heading[own], survey->options);
        struct trial trial = try_header(survey, &local);
        if (!mostly_fits(trial, before) || trial.on_enb_0 == trial.cells)
            continue;
        rivals = rank == best_rank ? rivals + 1 : 0;
        best = rivals ? best : field;
        best_rank = rank;
    }
    if (best == NO_FIELD || (own != COLUMN_CELL && best_rank == ANY_NUMBERS))
        return true;
    if (own != COLUMN_CELL || best_rank == ANY_NUMBERS || rivals)
        return header_fail_on_enb_0(header, "every cell", heading_at(survey, best), problem);
    if (best == header->field_of[COLUMN_NAME])
        *header = without(*header, COLUMN_NAME);
    adopt(survey, COLUMN_ENB, best, "the eNB id");
    return true;
}

/* Beside an eNB id and a local one, a further column of cell ids is read too, so that each row holds them together. */
static void find_second_id(const struct survey *survey, struct trial before)
{
    const struct header *header = survey->header;
    enum column own = header_identity(header), second = own == COLUMN_CELL ? COLUMN_LOCAL : COLUMN_CELL;
    if (own <= COLUMN_ECI || !header_has(header, COLUMN_ENB) || !is_open(survey, second))
        return;
    for (size_t field = 0; field < header->filled; field++) {
        if (!is_spare(survey, field) || !names_cell_id(heading_at(survey, field)))
            continue;
        struct header alone = with(survey, without(*header, own), second, field);
        if (mostly_fits(try_header(survey, &alone), before)) {
            adopt(survey, second, field, "the cell's id");
            return;
        }
    }
}

static bool settle_identity(const struct survey *survey, struct problem *problem)
{
    const struct header *header = survey->header;
    struct trial before = try_header(survey, header);
    if (!before.cells || header->identity_chosen)
        return true;
    bool exact = header_has(header, COLUMN_ECI) || header_has(header, COLUMN_ECGI);
    if (!exact && is_open(survey, COLUMN_ECGI) && !find_identity(survey, before, problem))
        return false;
    if (!header->guessed[COLUMN_ECGI] && before.on_enb_0 == before.cells && is_open(survey, COLUMN_ENB) &&
        !find_enb(survey, before, problem))
        return false;
    find_second_id(survey, before);
    return true;
}

/* PLMNs */

static size_t count_values(const struct survey *survey, size_t field, bool (*test)(const char *text))
{
    size_t count = 0;
    for (size_t i = 0; i < survey->rows.count; i++)
        count += test(splitter_field(&survey->rows.items[i], field));
    return count;
}

static bool starts_with_plmn(const char *text)
{
    return plmn_prefix(text);
}

static bool could_be_mnc(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    return digits >= 1 && digits <= 3 && (!text[digits] || text[digits] == '.');
}

/* Whether the column has ids that start with the cell's PLMN: its heading says so, or they end in the cell's own. */
static bool has_global_ids(const struct survey *survey, size_t field, struct trial before)
{
    struct word word = word_of(heading_at(survey, field));
    if (topic_of(word.text) || names_another_cell(&word) || !count_values(survey, field, starts_with_plmn))
        return false;
    if (text_index(word.text, NAMES("cgi", "ltecgi", "4gcgi", "gci", "globalcellid", "cellglobalid", "globalenbid",
                                    "globalenodebid")) >= 0)
        return true;
    struct header beside = with(survey, without(*survey->header, COLUMN_RADIO), COLUMN_ECGI, field);
    return !header_has(survey->header, COLUMN_ECGI) && 2 * try_header(survey, &beside).with_plmn > before.cells;
}

/* Cells go under the profile's PLMN only if no column gives their own. */
static bool find_plmn(const struct survey *survey, struct problem *problem)
{
    struct header *header = survey->header;
    struct trial before = try_header(survey, header);
    const char *ecgi = survey->options->headings[COLUMN_ECGI];
    if (!is_open(survey, COLUMN_PLMN) || header_has(header, COLUMN_MCC) || before.with_plmn || before.elsewhere)
        return true;
    for (size_t field = 0; field < header->filled; field++) {
        if (!is_spare(survey, field))
            continue;
        bool named =
            text_index(word_of(heading_at(survey, field)).text, NAMES("servingplmn", "homeplmn", "hplmn", "primaryplmn",
                                                                      "cellplmn", "plmnidentity", "plmncode")) >= 0;
        if (!named && ((ecgi && !*ecgi) || !has_global_ids(survey, field, before)))
            continue;
        struct header placed = with(survey, *header, COLUMN_PLMN, field);
        struct trial trial = try_header(survey, &placed);
        if (named && !trial.elsewhere && !fits(trial, before))
            continue;
        adopt(survey, COLUMN_PLMN, field, "the PLMN");
        header->plmn_optional = !named && !trial.elsewhere;
        return true;
    }
    for (size_t field = 0; is_open(survey, COLUMN_MNC) && field < header->filled; field++)
        if (is_spare(survey, field) && !strcmp(word_of(heading_at(survey, field)).text, "net") &&
            count_values(survey, field, could_be_mnc))
            return header_fail_on_half(COLUMN_MNC, heading_at(survey, field), problem);
    return true;
}

bool survey_columns(const struct survey *survey, struct problem *problem)
{
    if (is_open(survey, COLUMN_RADIO) || only_implies_radio(survey))
        find_radio(survey);
    if (is_open(survey, COLUMN_ACTIVE))
        find_service(survey);
    if (survey->options->reads_nr && is_open(survey, COLUMN_NR_MODE))
        find_nr_mode(survey);
    struct survey of_lte = *survey;
    of_lte.only_lte = true;
    if (!settle_identity(&of_lte, problem) || !find_plmn(survey, problem))
        return false;
    if (is_open(survey, COLUMN_LAT) && is_open(survey, COLUMN_LON))
        find_position(survey);
    return true;
}
