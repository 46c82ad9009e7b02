#include "unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cbs/area.h"
#include "cbs/identity.h"
#include "cbs/json.h"
#include "cbs/near.h"
#include "cbs/trigger.h"
#include "sbcap/codec.h"
#include "util/rng.h"
#include "util/text.h"

enum { STRIDE = CBS_PAGE_OCTETS + 1 };

static struct cbs_reading reading;
static struct buf content;
static struct problem problem;

static int forget_content(void **state)
{
    (void)state;
    buf_free(&content);
    return 0;
}

static void set_content(const char *hex)
{
    size_t bad;
    content.len = 0;
    assert_true(buf_add_unhex(&content, hex, &bad));
}

/* One page that starts with `hex`, all of it in use, and is then filled with the two octets of `filler`. */
static void read_one_page(int scheme, const char *hex, uint16_t filler)
{
    size_t bad;
    set_content("01");
    assert_true(buf_add_unhex(&content, hex, &bad));
    uint8_t used = (uint8_t)(content.len - 1);
    while (content.len < STRIDE) {
        uint8_t octet = (uint8_t)(content.len % 2 ? filler >> 8 : filler);
        buf_add(&content, &octet, 1);
    }
    buf_add(&content, &used, 1);
    cbs_read(scheme, buf_span(&content), &reading);
}

/* Writes the text, reads it back with no fault, and returns the scheme. */
static int round_trip(const char *text, const char *language, int scheme)
{
    content.len = 0;
    if (!cbs_write(text, language, &scheme, &content, &problem))
        fail_msg("%s", problem.text);
    cbs_read(scheme, buf_span(&content), &reading);
    assert_string_equal(reading.text, text);
    for (int kind = 0; kind < CBS_FAULTS; kind++)
        assert_string_equal(reading.faults[kind], "");
    return scheme;
}

static const char *refusal(const char *text, const char *language, int scheme)
{
    content.len = 0;
    assert_false(cbs_write(text, language, &scheme, &content, &problem));
    assert_int_equal(content.len, 0);
    return problem.text;
}

static const char *repeated(const char *piece, size_t count, const char *end)
{
    static char text[8192];
    char *at = text;
    while (count--)
        at = stpcpy(at, piece);
    stpcpy(at, end);
    return text;
}

TEST(test_gsm7_is_packed_from_the_lowest_bit_and_filled_with_cr)
{
    assert_int_equal(round_trip("hellohello", NULL, CBS_NO_SCHEME), 0x0f);
    assert_int_equal(content.len, 1 + STRIDE);
    assert_memory_equal(content.data, "\x01\xe8\x32\x9b\xfd\x46\x97\xd9\xec\x77\xa3\xd1\x68\x34\x1a\x8d\x46", 17);
    assert_int_equal(content.data[STRIDE], 9);
}

TEST(test_gsm7_characters_have_the_standards_septets)
{
    static const struct {
        uint32_t code;
        uint8_t septet;
        bool escaped;
    } known[] = {
        {'@', 0x00, false},   {0xa3, 0x01, false}, {'$', 0x02, false},   {0xc7, 0x09, false}, {'\n', 0x0a, false},
        {0x394, 0x10, false}, {'_', 0x11, false},  {0x39e, 0x1a, false}, {0xdf, 0x1e, false}, {' ', 0x20, false},
        {0xa4, 0x24, false},  {0xa1, 0x40, false}, {0xa7, 0x5f, false},  {0xbf, 0x60, false}, {0xe0, 0x7f, false},
        {'\f', 0x0a, true},   {'^', 0x14, true},   {'{', 0x28, true},    {'}', 0x29, true},   {'\\', 0x2f, true},
        {'[', 0x3c, true},    {'~', 0x3d, true},   {']', 0x3e, true},    {'|', 0x40, true},   {0x20ac, 0x65, true},
    };
    uint8_t septets[2];
    for (size_t i = 0; i < ARRAY_LEN(known); i++) {
        assert_int_equal(gsm7_char(known[i].septet, known[i].escaped), known[i].code);
        assert_int_equal(gsm7_septets(known[i].code, septets), 1 + known[i].escaped);
        assert_int_equal(septets[known[i].escaped], known[i].septet);
    }
    assert_int_equal(gsm7_septets('`', septets), 0);
    assert_int_equal(gsm7_char('A', true), 'A');
}

TEST(test_a_text_that_ends_on_an_octet_boundary_gains_and_loses_nothing)
{
    for (size_t len = 0; len < 20; len++) {
        round_trip(repeated("a", len, "b"), NULL, CBS_NO_SCHEME);
        round_trip(repeated("a", len, "@"), NULL, CBS_NO_SCHEME);
    }
}

TEST(test_pages_hold_93_septets_or_41_ucs2_characters)
{
    static const struct {
        const char *piece, *language;
        size_t a_page;
    } forms[] = {{"a", NULL, 93}, {"a", "sl", 90}, {"€", NULL, 46}, {"д", NULL, 41}, {"д", "ru", 40}, {"🌊", NULL, 20}};
    for (size_t i = 0; i < ARRAY_LEN(forms); i++) {
        for (size_t pages = 1; pages <= CBS_MAX_PAGES; pages++) {
            round_trip(repeated(forms[i].piece, pages * forms[i].a_page, ""), forms[i].language, CBS_NO_SCHEME);
            assert_int_equal(reading.page_count, pages);
            assert_int_equal(cbs_page_text(&reading, pages - 1).len, forms[i].a_page * strlen(forms[i].piece));
        }
        assert_contains(
            refusal(repeated(forms[i].piece, 15 * forms[i].a_page + 1, ""), forms[i].language, CBS_NO_SCHEME),
            "needs 16 pages");
    }
}

TEST(test_a_line_break_at_the_end_of_a_page_is_not_taken_for_filler)
{
    round_trip(repeated("a", 92, "\r\nb"), NULL, CBS_NO_SCHEME);
    assert_int_equal(cbs_page_text(&reading, 1).len, 3);
}

TEST(test_ucs2_is_big_endian_and_joins_surrogates)
{
    read_one_page(0x48, "0041 0434 05d0 d83c df0a", 0x000d);
    assert_string_equal(reading.text, "Aдא🌊");
    assert_string_equal(reading.faults[CBS_FAULT_PADDING], "");
    read_one_page(0x48, "0041 d83c 0042 df0a", 0x000d);
    assert_string_equal(reading.text, "A\uFFFDB\uFFFD");
    assert_contains(reading.faults[CBS_FAULT_CODING], "half of a surrogate pair");
}

TEST(test_each_scheme_has_its_alphabet)
{
    static const struct {
        uint8_t scheme;
        bool reserved;
        const char *name;
    } known[] = {
        {0x00, false, "gsm7"},       {0x0f, false, "gsm7"},       {0x10, false, "gsm7"},  {0x11, false, "ucs2"},
        {0x12, true, "gsm7"},        {0x25, true, "gsm7"},        {0x3f, true, "gsm7"},   {0x40, false, "gsm7"},
        {0x44, false, "8-bit"},      {0x48, false, "ucs2"},       {0x4c, true, "gsm7"},   {0x59, false, "ucs2"},
        {0x68, false, "compressed"}, {0x70, false, "compressed"}, {0x80, true, "gsm7"},   {0x94, false, "8-bit"},
        {0x98, false, "ucs2"},       {0xf1, false, "gsm7"},       {0xf4, false, "8-bit"}, {0xc0, true, "gsm7"},
        {0xd0, false, "8-bit"},      {0xe5, false, "8-bit"},      {0xf8, true, "gsm7"},   {0xff, true, "gsm7"},
    };
    for (size_t i = 0; i < ARRAY_LEN(known); i++) {
        assert_string_equal(cbs_coding_name(cbs_coding_of(known[i].scheme)), known[i].name);
        assert_int_equal(cbs_coding_of(known[i].scheme).reserved, known[i].reserved);
    }
}

TEST(test_the_language_comes_from_the_scheme_or_opens_the_text)
{
    const char *named[] = {"de", "en", "it", "fr", "es", "nl", "sv", "da", "pt", "fi",
                           "no", "el", "tr", "hu", "pl", "cs", "he", "ar", "ru", "is"};
    for (size_t i = 0; i < ARRAY_LEN(named); i++) {
        assert_int_equal(round_trip("Flood", named[i], CBS_NO_SCHEME), i < 15 ? i : 0x20 + i - 15);
        assert_string_equal(reading.language, named[i]);
    }
    assert_int_equal(round_trip("Poplava", "SL", CBS_NO_SCHEME), 0x10);
    assert_string_equal(reading.language, "sl");
    read_one_page(0x11, "f23a 0434", 0x000d);
    assert_string_equal(reading.language, "ru");
    assert_string_equal(reading.text, "д");
    round_trip("Flood", NULL, CBS_NO_SCHEME);
    assert_string_equal(reading.language, "");
}

TEST(test_a_page_that_lacks_its_promised_language_is_all_text)
{
    round_trip("Flood", NULL, CBS_NO_SCHEME);
    cbs_read(0x10, buf_span(&content), &reading);
    assert_string_equal(reading.text, "Flood");
    assert_string_equal(reading.language, "");
    assert_contains(reading.faults[CBS_FAULT_CODING], "two letters of its language");
}

TEST(test_a_user_data_header_is_skipped_and_compressed_text_is_not_shown)
{
    read_one_page(0x98, "03 010203 0041", 0x000d);
    assert_string_equal(reading.text, "A");
    read_one_page(0x94, "50 41", 0);
    assert_contains(reading.faults[CBS_FAULT_LAYOUT], "header of 80 octets");
    read_one_page(0x68, "0041", 0);
    assert_string_equal(reading.text, "");
    assert_int_equal(reading.page_count, 1);
}

TEST(test_a_malformed_content_is_shown_as_far_as_it_goes)
{
    static const struct {
        int scheme;
        enum cbs_fault kind;
        const char *hex, *text, *fault;
    } cases[] = {
        {0x0f, CBS_FAULT_LAYOUT, "00", "", "page count is 0"},
        {0x48, CBS_FAULT_LAYOUT, "10 0041", "A", "page count is 16"},
        {0x48, CBS_FAULT_LAYOUT, "02 0041 0042 00", "AB", "has 6 octets, but its page count of 2 needs 167"},
        {0x80, CBS_FAULT_CODING, "01 e8329bfd06", "hello", "0x80 is reserved"},
        {CBS_NO_SCHEME, CBS_FAULT_CODING, "01 e8329bfd06", "hello", "no Data Coding Scheme"},
        {0x0f, CBS_FAULT_CODING, "01 c10d", "A ", "ends in an escape"},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        set_content(cases[i].hex);
        cbs_read(cases[i].scheme, buf_span(&content), &reading);
        assert_string_equal(reading.text, cases[i].text);
        assert_contains(reading.faults[cases[i].kind], cases[i].fault);
    }
}

TEST(test_wrong_fillers_and_lengths_are_faults)
{
    read_one_page(0x48, "0041", 0);
    assert_string_equal(reading.text, "A");
    assert_contains(reading.faults[CBS_FAULT_PADDING], "filled with 0x0000");
    read_one_page(0x48, "0041 00", 0x000d);
    assert_contains(reading.faults[CBS_FAULT_CODING], "3 octets of UCS-2");
    round_trip("Flood", NULL, CBS_NO_SCHEME);
    content.data[STRIDE] = 93;
    cbs_read(0x0f, buf_span(&content), &reading);
    assert_string_equal(reading.text, "Flood");
    assert_contains(reading.faults[CBS_FAULT_LAYOUT], "93 of its octets");
}

TEST(test_a_gsm7_page_filled_with_whole_octets_is_told_so)
{
    for (size_t septets = 1; septets <= 92; septets++) {
        round_trip(repeated("a", septets, ""), NULL, CBS_NO_SCHEME);
        size_t used = content.data[STRIDE];
        memset(content.data + 1 + used, 0x0d, CBS_PAGE_OCTETS - used);
        cbs_read(0x0f, buf_span(&content), &reading);
        assert_contains(reading.faults[CBS_FAULT_PADDING], "the octet 0x0d after its text; fill it with CR, packed");
    }
    round_trip("Flood", NULL, CBS_NO_SCHEME);
    memset(content.data + 6, ' ', CBS_PAGE_OCTETS - 5);
    content.data[STRIDE] = CBS_PAGE_OCTETS;
    cbs_read(0x0f, buf_span(&content), &reading);
    assert_contains(reading.faults[CBS_FAULT_PADDING], "the octet 0x20");
    read_one_page(0x48, "0041", 0x0d0d);
    assert_contains(reading.faults[CBS_FAULT_PADDING], "filled with 0x0d0d after its text; fill it with CR, as 0x000d");
}

TEST(test_a_trigger_names_as_many_warnings_as_its_length_and_its_page_hold)
{
    struct cbs_trigger trigger;
    uint8_t octets[1 + STRIDE] = {1, 0x21, 0x40, 0x11, 0x13, 0x40, 0x10, 0x11, 0x20, 0x40, 0x21};
    assert_true(cbs_trigger_read((struct span){octets, sizeof octets}, &trigger) && trigger.shared_area);
    assert_true(trigger.count == 2 && cbs_trigger_names(&trigger, 4371, 0x4010) &&
                cbs_trigger_names(&trigger, 4384, 0x4021) && !cbs_trigger_names(&trigger, 4371, 0x4021));
    assert_false(cbs_trigger_read((struct span){octets, 10}, &trigger));
    assert_int_equal(trigger.count, 1);
    assert_false(cbs_trigger_read((struct span){octets, 2}, &trigger));
    octets[0] = 2;
    assert_false(cbs_trigger_read((struct span){octets, sizeof octets}, &trigger));
    assert_contains(trigger.fault, "2 pages");
    octets[1] = 0x1f;
    assert_false(cbs_trigger_read((struct span){octets, sizeof octets}, &trigger) || trigger.shared_area);
    assert_int_equal(trigger.count, CBS_MAX_TRIGGERED);
}

TEST(test_a_text_that_cannot_be_written_is_refused_with_the_cause)
{
    assert_contains(refusal("", NULL, CBS_NO_SCHEME), "empty");
    assert_contains(refusal("caf\xe9", NULL, CBS_NO_SCHEME), "not UTF-8");
    assert_contains(refusal("a", "eng", CBS_NO_SCHEME), "two letters");
    assert_contains(refusal("д", NULL, 0x01), "lacks U+0434");
    assert_contains(refusal("a", NULL, 0x10), "so give one");
    assert_contains(refusal("a", "de", 0x01), "use 0x00");
    assert_contains(refusal("a", NULL, 0x60), "compressed");
}

TEST(test_random_texts_come_back_in_every_scheme_that_holds_them)
{
    static const char *const pieces[] = {"a", " ", "\n", "\ra", "€", "[", "é", "@a", "д", "中", "🌊"};
    static const uint8_t schemes[] = {0x01, 0x10, 0x40, 0x90, 0xf0, 0x11, 0x44, 0x48, 0x94, 0x98};
    struct rng rng = {1};
    for (int round = 0; round < 1000; round++) {
        size_t scheme = rng_below(&rng, ARRAY_LEN(schemes));
        struct buf text = {0};
        for (size_t count = 1 + rng_below(&rng, 250); count--;)
            buf_add_text(&text, pieces[rng_below(&rng, scheme < 5 ? 8 : ARRAY_LEN(pieces))]);
        round_trip(buf_text(&text), schemes[scheme] >> 4 == 1 ? "uk" : NULL, schemes[scheme]);
        buf_free(&text);
    }
}

TEST(test_any_octets_read_as_valid_text_and_json)
{
    struct rng rng = {2};
    for (int round = 0; round < 4096; round++) {
        size_t len = round % 3 ? 1 + STRIDE * rng_below(&rng, 17) : 1 + rng_below(&rng, 1400);
        uint8_t *octets = xmalloc(len);
        for (size_t i = 0; i < len; i++)
            octets[i] = (uint8_t)rng_next(&rng);
        struct span span = {octets, len};
        json_t *json =
            cbs_warning_to_json(&(struct cbs_warning){.scheme = round % 256, .content = span, .coordinates = span});
        assert_true(json_is_string(json_object_get(json, "text")));
        assert_int_equal(json_array_size(json_object_get(json, "page_texts")),
                         json_integer_value(json_object_get(json, "pages")));
        json_decref(json);
        free(octets);
    }
}

TEST(test_identifiers_have_their_names_and_languages)
{
    static const struct {
        uint16_t first, last;
        enum cbs_language_role role;
        const char *name;
    } known[] = {
        {4352, 4359, CBS_NO_LANGUAGE_ROLE, "ETWS"},        {4370, 4370, CBS_LOCAL_LANGUAGE, "Presidential"},
        {4371, 4372, CBS_LOCAL_LANGUAGE, "Extreme"},       {4373, 4378, CBS_LOCAL_LANGUAGE, "Severe"},
        {4379, 4379, CBS_LOCAL_LANGUAGE, "AMBER"},         {4380, 4380, CBS_LOCAL_LANGUAGE, "Monthly test"},
        {4381, 4381, CBS_LOCAL_LANGUAGE, "Exercise"},      {4382, 4382, CBS_LOCAL_LANGUAGE, "Operator"},
        {4396, 4396, CBS_LOCAL_LANGUAGE, "Public Safety"}, {4397, 4397, CBS_ADDITIONAL_LANGUAGE, "Public Safety"},
        {4398, 4398, CBS_LOCAL_LANGUAGE, "local test"},    {4399, 4399, CBS_ADDITIONAL_LANGUAGE, "local test"},
        {4400, 4400, CBS_NO_LANGUAGE_ROLE, "Geo-fencing"}, {4401, 4422, CBS_NO_LANGUAGE_ROLE, "ePWS"},
        {6400, 6400, CBS_LOCAL_LANGUAGE, "EU-Info"},
    };
    for (size_t i = 0; i < ARRAY_LEN(known); i++) {
        for (uint16_t id = known[i].first; id <= known[i].last; id++) {
            struct cbs_identifier identifier = cbs_identifier_of(id);
            assert_contains(identifier.name, known[i].name);
            assert_int_equal(identifier.language_role, known[i].role);
            assert_true(identifier.warning && !identifier.reserved &&
                        identifier.etws == (id <= 4359 || (id >= 4412 && id <= 4422)));
        }
    }
    for (uint16_t id = 4370; id <= 4382; id++) {
        assert_contains(cbs_identifier_of(id + 13).name, cbs_identifier_of(id).name);
        assert_int_equal(cbs_identifier_of(id + 13).language_role, CBS_ADDITIONAL_LANGUAGE);
    }
    assert_true(cbs_identifier_of(4369).reserved && cbs_identifier_of(4423).reserved &&
                cbs_identifier_of(65535).reserved);
    assert_false(cbs_identifier_of(50).warning || cbs_identifier_of(50).reserved);
}

TEST(test_a_serial_and_a_warning_type_part_into_their_fields)
{
    struct cbs_serial serial = cbs_serial_of(0xaab7);
    assert_string_equal(cbs_scope_name(serial.scope), "tracking-area");
    assert_int_equal(serial.message_code, 0x2ab);
    assert_int_equal(serial.update_number, 7);
    assert_string_equal(cbs_scope_name(cbs_serial_of(0x4010).scope), "plmn");
    assert_string_equal(cbs_scope_name(cbs_serial_of(0x0010).scope), "cell");
    assert_string_equal(cbs_scope_name(cbs_serial_of(0xc010).scope), "cell");

    struct cbs_warning_type type = cbs_warning_type_of(0x0300);
    assert_string_equal(cbs_warning_type_name(type), "tsunami");
    assert_true(type.user_alert && !type.popup);
    assert_int_equal(cbs_warning_type_octets((struct cbs_warning_type){3, false, true}), 0x0680);
    assert_string_equal(cbs_warning_type_name(cbs_warning_type_of(0x0a00)), "reserved");
}

static struct cbs_area area;

static bool inside(double lat, double lon)
{
    return cbs_area_contains(&area, (struct cbs_point){lat, lon});
}

TEST(test_coordinates_are_tagged_items_of_22_bit_angles)
{
    area = (struct cbs_area){.has_wait = true, .wait = 30};
    assert_true(cbs_area_add_circle(&area, (struct cbs_point){45, -90}, 1000, &problem));
    content.len = 0;
    cbs_area_write(&area, &content);
    assert_int_equal(content.len, 13);
    assert_memory_equal(content.data, "\x10\x0c\x1e\x30\x28\xc0\x00\x01\x00\x00\x00\x00\x40", 13);
    assert_true(cbs_area_read(buf_span(&content), &area));
    assert_true(area.wait == 30 && area.points[0].lat == 45 && area.points[0].lon == -90 &&
                area.shapes[0].radius == 1000);
    /* A kilometre is 0.00899 degrees of latitude, and at 45 degrees 0.01272 of longitude. */
    assert_true(inside(45.0089, -90) && inside(45, -90.0126));
    assert_false(inside(45.0091, -90) || inside(45, -90.0128));
}

TEST(test_a_polygon_holds_its_inside_and_its_edge_even_across_the_date_line)
{
    area = (struct cbs_area){0};
    assert_true(inside(1, 1));
    const struct cbs_point notched[] = {{0, 0}, {0, 4}, {4, 4}, {2, 2}, {4, 0}};
    const struct cbs_point pacific[] = {{-20, 178}, {-20, -178}, {-15, -178}, {-15, 178}};
    assert_true(cbs_area_add_polygon(&area, notched, 5, &problem) && cbs_area_add_polygon(&area, pacific, 4, &problem));
    assert_true(inside(1, 2) && inside(0, 2) && inside(4, 4) && inside(-17, 179) && inside(-17, -179));
    assert_false(inside(3, 2) || inside(2, 5) || inside(-17, 0) || inside(-17, 177));
}

TEST(test_malformed_coordinates_keep_the_shapes_that_can_be_read)
{
    static const char *const cases[][2] = {
        {"30", "one octet"},
        {"3028 00", "with 3 octets left"},
        {"3000", "has length 0"},
        {"7008", "has tag 7"},
        {"1008", "the wait at octet 10"},
        {"3010 0000", "the circle at octet 10"},
        {"2020 000000000000", "has 1 points"},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        set_content(repeated("3028c000010000000040", 1, cases[i][0]));
        assert_false(cbs_area_read(buf_span(&content), &area));
        assert_int_equal(area.shape_count, 1);
        assert_contains(area.fault, cases[i][1]);
    }
    set_content("100c1e");
    assert_false(cbs_area_read(buf_span(&content), &area));
    assert_contains(area.fault, "no polygon and no circle");
}

TEST(test_shapes_that_the_ie_cannot_hold_are_refused)
{
    static const struct cbs_point points[CBS_MAX_POINTS];
    area = (struct cbs_area){0};
    assert_false(cbs_area_add_polygon(&area, points, 2, &problem));
    assert_false(cbs_area_add_polygon(&area, points, 186, &problem));
    assert_false(cbs_area_add_circle(&area, (struct cbs_point){91, 0}, 1, &problem));
    assert_false(cbs_area_add_circle(&area, (struct cbs_point){NAN, 0}, 1, &problem));
    assert_false(cbs_area_add_circle(&area, points[0], 0, &problem));
    while (cbs_area_add_circle(&area, points[0], 1, &problem))
        continue;
    assert_int_equal(area.shape_count, 102);
    assert_contains(problem.text, "at most 1024");
}

/* The reading of the request of that name in osmo-cbc.jsonl. Returns its line, for json_decref. */
static json_t *read_osmo_cbc(const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/tests/data/vectors/osmo-cbc.jsonl", getenv("srcdir") ? getenv("srcdir") : ".");
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    json_t *vector = NULL;
    do {
        json_decref(vector);
        vector = json_loadf(file, JSON_DISABLE_EOF_CHECK, NULL);
        assert_non_null(vector);
    } while (strcmp(json_string_value(json_object_get(vector, "name")), name) != 0);
    fclose(file);
    set_content(json_string_value(json_object_get(vector, "hex")));
    struct arena arena = {0};
    struct sbcap_message message;
    sbcap_init();
    assert_true(sbcap_decode(buf_span(&content), MNC_ORDER_S1AP, &arena, &message));
    cbs_read(message.data_coding_scheme, message.content, &reading);
    arena_free(&arena);
    return vector;
}

TEST(test_osmo_cbcs_contents_read_as_a_handset_shows_them)
{
    json_t *vector = read_osmo_cbc("write-one-page");
    assert_string_equal(reading.text, json_string_value(json_object_get(vector, "text")));
    assert_string_equal(reading.language, "en");
    json_decref(vector);

    vector = read_osmo_cbc("write-four-pages");
    const char *first = json_string_value(json_object_get(vector, "first_page"));
    assert_int_equal(reading.page_count, 4);
    assert_true(span_equal(cbs_page_text(&reading, 0), (struct span){(const uint8_t *)first, strlen(first)}));
    assert_null(strstr(reading.text + strlen(first), "Line"));
    assert_contains(reading.faults[CBS_FAULT_PADDING], "spare bits");
    json_decref(vector);

    json_decref(read_osmo_cbc("write-no-pages"));
    assert_string_equal(reading.text, "");
    assert_contains(reading.faults[CBS_FAULT_LAYOUT], "page count is 0");
}

TEST(test_a_warnings_json_has_every_key)
{
    round_trip("Flood", "en", CBS_NO_SCHEME);
    json_t *json = cbs_warning_to_json(&(struct cbs_warning){
        4352, 0x4012, 0x01, buf_span(&content), true, 0x0180, {(const uint8_t *)"\x30\x28\xc0\0\x01\0\0\0\0\x40", 10}});
    json_t *wanted =
        json_pack("{si si ss s{ss si si} ss ss ss si s[s] s{ss sb sb} s{sn s[{ss sf sf sf}]}}", "message_identifier",
                  4352, "serial_number", 0x4012, "name", "ETWS earthquake warning", "serial", "scope", "plmn",
                  "message_code", 1, "update_number", 2, "text", "Flood", "language", "en", "coding", "gsm7", "pages",
                  1, "page_texts", "Flood", "etws", "type", "earthquake", "user_alert", 1, "popup", 1, "geometry",
                  "wait", "shapes", "type", "circle", "lat", 45.0, "lon", -90.0, "radius", 1000.0);
    assert_true(json_equal(json, wanted));
    json_decref(json);
    json = cbs_warning_to_json(&(struct cbs_warning){.scheme = CBS_NO_SCHEME});
    assert_int_equal(json_object_size(json), json_object_size(wanted));
    assert_true(json_is_null(json_object_get(json, "text")) && json_is_null(json_object_get(json, "geometry")));
    json_decref(json);
    json_decref(wanted);
}

TEST(test_only_what_gsm7_lacks_and_line_breaks_have_near_equals)
{
    static const struct {
        const char *asked, *seen;
        bool near;
    } rows[] = {
        {"Köln", "Köln", true},
        {"“Go” – it’s late…", "\"Go\" - it's late...", true},
        {"a—-b", "a---b", true},
        {"Škofja Łąka, Győr, đ", "Skofja Laka, Györ, dj", true},
        {"one\r\ntwo\n\nthree", "one\ntwo three", true},
        {"Köln", "Koln", false},
        {"Köln", "Kvln", false},
        {"Škofja", "?kofja", false},
        {"Škofja", "kofja", false},
        {"\"Go\"", "“Go”", false},
        {"A & B", "A &amp; B", false},
        {"5 €", "5 e", false},
        {"one\ntwo", "onetwo", false},
        {"one\ntwo", "one", false},
        {"one", "one two", false},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++)
        if (cbs_reads_nearly_as(rows[i].seen, rows[i].asked) != rows[i].near)
            fail_msg("%s for %s", rows[i].seen, rows[i].asked);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_gsm7_is_packed_from_the_lowest_bit_and_filled_with_cr),
        cmocka_unit_test(test_gsm7_characters_have_the_standards_septets),
        cmocka_unit_test(test_a_text_that_ends_on_an_octet_boundary_gains_and_loses_nothing),
        cmocka_unit_test(test_pages_hold_93_septets_or_41_ucs2_characters),
        cmocka_unit_test(test_a_line_break_at_the_end_of_a_page_is_not_taken_for_filler),
        cmocka_unit_test(test_ucs2_is_big_endian_and_joins_surrogates),
        cmocka_unit_test(test_each_scheme_has_its_alphabet),
        cmocka_unit_test(test_the_language_comes_from_the_scheme_or_opens_the_text),
        cmocka_unit_test(test_a_page_that_lacks_its_promised_language_is_all_text),
        cmocka_unit_test(test_a_user_data_header_is_skipped_and_compressed_text_is_not_shown),
        cmocka_unit_test(test_a_malformed_content_is_shown_as_far_as_it_goes),
        cmocka_unit_test(test_wrong_fillers_and_lengths_are_faults),
        cmocka_unit_test(test_a_gsm7_page_filled_with_whole_octets_is_told_so),
        cmocka_unit_test(test_a_trigger_names_as_many_warnings_as_its_length_and_its_page_hold),
        cmocka_unit_test(test_a_text_that_cannot_be_written_is_refused_with_the_cause),
        cmocka_unit_test(test_random_texts_come_back_in_every_scheme_that_holds_them),
        cmocka_unit_test(test_any_octets_read_as_valid_text_and_json),
        cmocka_unit_test(test_identifiers_have_their_names_and_languages),
        cmocka_unit_test(test_a_serial_and_a_warning_type_part_into_their_fields),
        cmocka_unit_test(test_coordinates_are_tagged_items_of_22_bit_angles),
        cmocka_unit_test(test_a_polygon_holds_its_inside_and_its_edge_even_across_the_date_line),
        cmocka_unit_test(test_malformed_coordinates_keep_the_shapes_that_can_be_read),
        cmocka_unit_test(test_shapes_that_the_ie_cannot_hold_are_refused),
        cmocka_unit_test(test_osmo_cbcs_contents_read_as_a_handset_shows_them),
        cmocka_unit_test(test_a_warnings_json_has_every_key),
        cmocka_unit_test(test_only_what_gsm7_lacks_and_line_breaks_have_near_equals),
    };
    return cmocka_run_group_tests(tests, NULL, forget_content);
}
