#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "config/generate.h"
#include "config/sections.h"
#include "util/limits.h"
#include "util/text.h"

enum { MOST_PLMNS = 64, NO_TAC = LARGEST_NR_TAC + 1 };

bool field_name(const struct field *field, struct arena *arena, const char **out)
{
    return !field->value ||
           (field_text(field, arena, out) && (strlen(*out) <= LIMIT_NAME_OCTETS ||
                                              field_fail(field, "a name is limited to %d octets", LIMIT_NAME_OCTETS)));
}

/* "001-01", or {mcc: 001, mnc: 01}. Every digit must be written, since 01 and 001 are two networks. */
static bool read_plmn(struct profile_reading *reading, const struct field *field, plmn_key *plmn)
{
    if (!json_is_object(field->value))
        return field_plmn(field, plmn);
    const char *mcc = "", *mnc = "";
    if (!field_object(field, "a PLMN", NAMES("mcc", "mnc")) ||
        !field_text(FIELD(field, "mcc"), &reading->scratch, &mcc) ||
        !field_text(FIELD(field, "mnc"), &reading->scratch, &mnc))
        return false;
    struct id_text joined;
    snprintf(joined.text, sizeof joined.text, "%.8s-%.8s", mcc, mnc);
    return plmn_parse(joined.text, plmn) ||
           field_fail(field, "expected an mcc of three digits and an mnc of two or three, such as 001 and 01");
}

bool section_plmn(struct profile_reading *reading, const struct field *field)
{
    size_t count = field_count(field);
    if (!count || count > MOST_PLMNS)
        return field_fail(field, "give from 1 to %d PLMNs", MOST_PLMNS);
    plmn_key *plmns = arena_alloc(&reading->scratch, count, sizeof *plmns);
    for (size_t i = 0; i < count; i++) {
        if (!read_plmn(reading, ITEM(field, i), &plmns[i]))
            return false;
        if (strpbrk(plmn_text(plmns[i]).text, "abcdef"))
            return field_expected(ITEM(field, i), "a PLMN of decimal digits, such as 001-01");
    }
    reading->import.plmns = plmns;
    reading->import.plmn_count = count;
    reading->setup->plmn = plmns[0];
    return true;
}

/* The keys that an eNB gives its cells, and that a cell may give itself. `eais` is where a list of them is kept. */
static bool read_surroundings(const struct field *field, struct cell_plan *plan, uint32_t *eais)
{
    struct field lat = field_member(field, "lat"), lon = field_member(field, "lon"), list = field_member(field, "eais");
    if (lat.value || lon.value) {
        plan->placed = true;
        if (!field_required(&lat) || !field_required(&lon) || !field_real(&lat, -90, 90, &plan->lat) ||
            !field_real(&lon, -180, 180, &plan->lon))
            return false;
    }
    if (list.value) {
        plan->eais = eais;
        plan->eai_count = field_count(&list);
        if (plan->eai_count > NETWORK_MAX_EAIS_A_CELL)
            return field_fail(&list, "a cell is limited to %d EAIs", NETWORK_MAX_EAIS_A_CELL);
        for (size_t i = 0; i < plan->eai_count; i++)
            if (!field_number(ITEM(&list, i), 0, LARGEST_EAI, &eais[i]))
                return false;
    }
    return field_number(FIELD(field, "tac"), 0, (uint32_t)largest_number(KEY_TAI, key_radio(plan->key)), &plan->tac);
}

/* `plan` is what the eNB gives, with the key of its local id 0. An absent `field` is the eNB's one cell. */
static bool read_cell(struct profile_reading *reading, const struct field *field, struct cell_plan plan)
{
    uint32_t eais[NETWORK_MAX_EAIS_A_CELL];
    uint32_t largest = (1U << enb_local_bits(plan.enb_kind)) - 1, local = largest ? 1 : 0;
    bool detailed = json_is_object(field->value);
    struct field id = detailed ? field_member(field, "id") : *field;
    if (detailed &&
        (!field_object(field, "a cell", NAMES("id", "name", "tac", "lat", "lon", "eais")) ||
         !field_name(FIELD(field, "name"), &reading->scratch, &plan.name) || !read_surroundings(field, &plan, eais)))
        return false;
    if (!field_number(&id, 0, largest, &local))
        return largest ? field_expected(&id, "the cell's local id in a %s %s, from 0 to %u",
                                        enb_kind_name(plan.enb_kind), node_noun(key_radio(plan.key)), largest)
                       : field_fail(&id, "a home eNB has one cell, whose identity is the eNB's id; leave this out");
    if (plan.tac == NO_TAC)
        return field_fail(field, "this cell has no tac, though others have one; give it or its %s one",
                          node_noun(key_radio(plan.key)));
    plan.key |= local;
    return network_add_cell(&reading->setup->network, &plan, field->problem) != NO_INDEX ||
           field_fail(field, "%s", field->problem->text);
}

/* Where no eNB has a TAC, all are in TAC 1. Where some have, one without is more likely an oversight. */
static uint32_t usual_tac(const struct field *enbs)
{
    for (size_t i = 0; i < field_count(enbs); i++)
        if (FIELD(ITEM(enbs, i), "tac")->value)
            return NO_TAC;
    return 1;
}

static bool read_kind(const struct field *field, enum radio radio, enum enb_kind *out)
{
    int kind = ENB_MACRO;
    uint32_t bits = LEAST_GNB_BITS;
    bool good =
        radio == RADIO_LTE
            ? field_object(field, "an eNB", NAMES("id", "kind", "plmn", "tac", "lat", "lon", "eais", "cells")) &&
                  field_choice(FIELD(field, "kind"), enb_kind_names, &kind)
            : field_object(field, "a gNB", NAMES("id", "bits", "plmn", "tac", "lat", "lon", "eais", "cells")) &&
                  field_required(FIELD(field, "bits")) &&
                  field_number(FIELD(field, "bits"), LEAST_GNB_BITS, MOST_GNB_BITS, &bits);
    *out = radio == RADIO_LTE ? (enum enb_kind)kind : gnb_kind(bits);
    return good;
}

static bool read_enb(struct profile_reading *reading, const struct field *field, enum radio radio, uint32_t tac)
{
    uint32_t eais[NETWORK_MAX_EAIS_A_CELL], id = 0;
    struct cell_plan plan = {.tac = tac};
    struct field cells = field_member(field, "cells"), own_plmn = field_member(field, "plmn");
    plmn_key plmn = reading->setup->plmn;
    if (!read_kind(field, radio, &plan.enb_kind) || !field_required(FIELD(field, "id")) ||
        !field_number(FIELD(field, "id"), 0, UINT32_MAX >> (32 - enb_kind_bits(plan.enb_kind)), &id) ||
        !read_plmn(reading, &own_plmn, &plmn))
        return false;
    plan.key = make_place(radio, plmn, (uint64_t)id << enb_local_bits(plan.enb_kind));
    if (!read_surroundings(field, &plan, eais))
        return false;
    if (!cells.value)
        return read_cell(reading, &cells, plan);
    if (!field_count(&cells))
        return field_fail(&cells, "%s needs a cell", radio == RADIO_NR ? "a gNB" : "an eNB");
    for (size_t i = 0; i < field_count(&cells); i++)
        if (!read_cell(reading, ITEM(&cells, i), plan))
            return false;
    return true;
}

static bool read_columns(struct profile_reading *reading, const struct field *file, struct cell_file_options *options)
{
    struct field columns = field_member(file, "columns"), hex = field_member(file, "hex");
    if (!field_object(&columns, "a cell file's columns", column_names))
        return false;
    for (size_t i = 0; i < COLUMNS; i++) {
        struct field heading = field_member(&columns, column_names[i]);
        if (json_is_false(heading.value))
            options->headings[i] = "";
        else if (!field_text(&heading, &reading->scratch, &options->headings[i]))
            return false;
    }
    for (size_t i = 0; i < field_count(&hex); i++) {
        int column = 0;
        if (!field_choice(ITEM(&hex, i), column_names, &column))
            return false;
        options->hex[column] = true;
    }
    return true;
}

static const char *beside_profile(struct profile_reading *reading, const char *path)
{
    const char *slash = strrchr(reading->path, '/');
    size_t folder = slash && path[0] != '/' ? (size_t)(slash + 1 - reading->path) : 0;
    char *joined = arena_alloc(&reading->scratch, folder + strlen(path) + 1, 1);
    memcpy(mempcpy(joined, reading->path, folder), path, strlen(path) + 1);
    return joined;
}

static bool read_cell_file(struct profile_reading *reading, const struct field *field)
{
    if (reading->options->no_files)
        return field_fail(field, "only a profile that is a file can name a cells_file");
    struct cell_file_options options = {0};
    struct text_source source = {.name = "", .encoding_key = "cells_file.encoding"};
    int kind = ENB_MACRO, other_plmns = -1, radio = -1, skip_bad_rows = 0;
    bool detailed = json_is_object(field->value);
    struct field path = detailed ? field_member(field, "path") : *field;
    if (detailed && (!field_object(field, "a cell file",
                                   NAMES("path", "sheet", "encoding", "columns", "hex", "kind", "other_plmns",
                                         "bad_rows", "radio", "gnb_bits")) ||
                     !field_choice(FIELD(field, "radio"), radio_names, &radio) ||
                     !field_number(FIELD(field, "gnb_bits"), LEAST_GNB_BITS, MOST_GNB_BITS, &options.gnb_bits) ||
                     !field_text(FIELD(field, "sheet"), &reading->scratch, &options.sheet) ||
                     !field_text(FIELD(field, "encoding"), &reading->scratch, &source.encoding) ||
                     !field_choice(FIELD(field, "kind"), enb_kind_names, &kind) ||
                     !field_choice(FIELD(field, "other_plmns"), NAMES("skip", "load"), &other_plmns) ||
                     !field_choice(FIELD(field, "bad_rows"), NAMES("stop", "skip"), &skip_bad_rows) ||
                     !read_columns(reading, field, &options)))
        return false;
    if (!field_required(&path) || !field_text(&path, &reading->scratch, &source.name))
        return false;
    if (radio == RADIO_NR && !import_serves(&reading->import, RADIO_NR))
        return field_fail(FIELD(field, "radio"), "NR cells need an IWF; add one under mmes, with kind: iwf");
    source.name = beside_profile(reading, source.name);
    if (access(source.name, R_OK))
        return field_fail(&path, "%s cannot be read: %s", source.name, strerror(errno));
    options.kind = kind;
    options.radio = FILE_OF_LTE + radio;
    options.other_plmns = OTHER_PLMNS_SKIP + other_plmns;
    options.skip_bad_rows = skip_bad_rows;
    reading->in_cell_file = !cell_file_read(&source, &options, &reading->import, field->problem);
    return !reading->in_cell_file;
}

bool section_network(struct profile_reading *reading, const struct field *field)
{
    struct setup *setup = reading->setup;
    struct field files = field_member(field, "cells_file");
    struct field generate = field_member(field, "generate");
    if (field_count(&files) > LIMIT_CELL_FILES)
        return field_fail(&files, "a profile is limited to %d cell files", LIMIT_CELL_FILES);
    if (generate.value && !generate_network(&generate, setup->plmn, &setup->network))
        return false;
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        struct field nodes = field_member(field, radio == RADIO_NR ? "gnbs" : "enbs");
        uint32_t tac = usual_tac(&nodes);
        for (size_t i = 0; i < field_count(&nodes); i++)
            if (!read_enb(reading, ITEM(&nodes, i), radio, tac))
                return false;
    }
    for (size_t i = 0; i < setup->mme_count; i++)
        reading->import.mme_areas[i].radio = setup->mmes[i].radio;
    for (size_t i = 0; i < field_count(&files); i++)
        if (!read_cell_file(reading, ITEM(&files, i)))
            return false;
    return setup->network.cells.count || setup->learn ||
           field_fail(field, "the network has no cell; give it enbs, gnbs, a cells_file, generate, or learn: true");
}
