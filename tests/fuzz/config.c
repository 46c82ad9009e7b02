/* Profiles and cell files: each gives a sound network, or a refusal that names the file. */
#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "cellplan/file.h"
#include "config/profile.h"
#include "fuzz.h"
#include "util/log.h"

#define NAME "input"

static void check_refusal(const struct problem *problem)
{
    check_sentence(problem->text);
    INVARIANT(!strncmp(problem->text, NAME ":", strlen(NAME ":")));
}

static void on_tell(void *context, bool progress, const char *line)
{
    (void)context, (void)progress;
    check_sentence(line);
}

static void on_record(void *context, const struct record *record)
{
    (void)context;
    INVARIANT(record->text);
}

static bool on_set_up(void *context, uint32_t mme, bool up, struct problem *problem)
{
    (void)context, (void)mme, (void)up, (void)problem;
    return true;
}

/* A profile that is accepted starts, and plays its whole timeline. */
static void read_profile(struct span octets, bool learn)
{
    enum { MOST_CELLS_PLAYED = 10000 };
    struct setup setup = {0};
    struct problem problem;
    struct profile_options options = {.learn = learn, .no_files = true, .tell = on_tell};
    if (!profile_parse(NAME, octets, &options, &setup, &problem)) {
        check_refusal(&problem);
        INVARIANT(!setup.mme_count && !setup.network.cells.count);
        return;
    }
    if (setup.network.cells.count <= MOST_CELLS_PLAYED) {
        struct sim *sim = sim_new(&setup, &(struct sim_host){.record = on_record, .set_up = on_set_up}, 0, 0);
        struct field rules = field_root(setup.rules, &problem);
        INVARIANT(setup.mme_count && sim_rule_count(sim) == field_count(&rules));
        sim_tick(sim, LONGEST_DURATION);
        INVARIANT(!sim_pending_count(sim));
        check_network(&setup.network);
        sim_free(sim);
    }
    setup_free(&setup);
}

/* The bits of `choices` set the options. */
static void read_cells(struct span octets, uint8_t choices, enum radio second_mme)
{
    static const plmn_key plmns[] = {0x00f110, 0x134001};
    struct mme_areas areas[2] = {[1].radio = second_mme};
    struct network network = {0};
    struct problem problem;
    struct cell_import import = {.network = &network,
                                 .plmns = plmns,
                                 .plmn_count = choices & 1 ? 2 : 1,
                                 .mme_names = NAMES("mme-a", "mme-b"),
                                 .mme_areas = areas,
                                 .tell = on_tell};
    struct cell_file_options options = {.skip_bad_rows = choices & 2,
                                        .hex = {[COLUMN_TAC] = choices & 4, [COLUMN_ECI] = choices & 4},
                                        .gnb_bits = choices & 4 ? 0 : 24,
                                        .kind = choices >> 3 & 3,
                                        .other_plmns = (choices >> 5 & 3) % 3};
    struct text_source source = {
        .name = NAME, .in_memory = true, .octets = octets, .encoding = choices & 0x80 ? "ISO-8859-2" : NULL};
    if (!cell_file_read(&source, &options, &import, &problem))
        check_refusal(&problem);
    check_network(&network);
    network_free(&network);
    for (size_t i = 0; i < ARRAY_LEN(areas); i++)
        vec_free(&areas[i].tais);
}

/* A mutation of a packed workbook hardly ever gets past its checksums. So the step's text is packed here, in place of
 * the part whose letter is the verb. */
static const struct {
    uint8_t verb;
    const char *name, *text;
} parts[] = {
    {'R', "_rels/.rels", "<r><Relationship Type='officeDocument' Target='xl/workbook.xml'/></r>"},
    {'w', "xl/workbook.xml", "<workbook><sheets><sheet name='LTE' id='1'/></sheets></workbook>"},
    {'r', "xl/_rels/workbook.xml.rels",
     "<r><Relationship Id='1' Type='worksheet' Target='sheet.xml'/><Relationship Id='2' Type='worksheet' "
     "Target='sheet.xml'/><Relationship Type='sharedStrings' Target='strings.xml'/>"
     "<Relationship Type='styles' Target='styles.xml'/></r>"},
    {'y', "xl/styles.xml",
     "<s><numFmts><numFmt numFmtId='164' formatCode='000'/></numFmts><cellXfs><xf/><xf numFmtId='164'/>"
     "<xf numFmtId='14'/><xf numFmtId='11'/></cellXfs></s>"},
    {'t', "xl/strings.xml", "<sst><si><t>tac</t></si><si><t>eci</t></si><si><t>name</t></si></sst>"},
    {'s', "xl/sheet.xml",
     "<w><sheetData><row><c t='s'><v>0</v></c><c t='s'><v>1</v></c><c t='s'><v>2</v></c></row>"
     "<row><c s='1'><v>1</v></c><c s='2'><v>257</v></c><c t='s'><v>2</v></c></row></sheetData></w>"},
};

static void read_packed(const struct step *step)
{
    zip_source_t *packed = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(packed, ZIP_TRUNCATE, NULL);
    INVARIANT(zip);
    zip_source_keep(packed);
    for (size_t i = 0; i < ARRAY_LEN(parts); i++) {
        struct span text = parts[i].verb == step->verb
                               ? step->rest
                               : (struct span){(const uint8_t *)parts[i].text, strlen(parts[i].text)};
        INVARIANT(zip_file_add(zip, parts[i].name, zip_source_buffer(zip, text.data, text.len, 0), 0) >= 0);
        zip_set_file_compression(zip, i, ZIP_CM_STORE, 0);
    }
    zip_stat_t about;
    INVARIANT(!zip_close(zip) && !zip_source_stat(packed, &about) && !zip_source_open(packed));
    uint8_t *octets = xmalloc(about.size);
    INVARIANT(zip_source_read(packed, octets, about.size) == (zip_int64_t)about.size);
    zip_source_close(packed);
    zip_source_free(packed);
    read_cells((struct span){octets, about.size}, step->operand, RADIO_NR);
    free(octets);
}

static void play(void *context, const struct step *step)
{
    (void)context;
    if (step->verb == 'p')
        read_profile(step->rest, step->operand & 1);
    else if (step->verb && strchr("Rwryts", step->verb))
        read_packed(step);
    else
        read_cells(step->rest, step->operand, step->verb == 'n' ? RADIO_NR : RADIO_LTE);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    log_configure(LOG_LEVEL_ERROR, false);
    play_steps((struct span){data, size}, play, NULL);
    return 0;
}
