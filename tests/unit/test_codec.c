#include "pdus.h"
#include "sbcap/check.h"
#include "sbcap/tables.h"
#include "util/limits.h"
#include "util/rng.h"

enum { TEST_PLMN = 0x00f110 };

static struct arena arena;
static struct buf out;
static struct problem problem;
static json_t *vectors;

static struct span vector_octets(const char *name)
{
    return vector_named(vectors, name, &arena);
}

static struct sbcap_message decoded(struct span octets)
{
    struct sbcap_message message;
    assert_true(sbcap_decode(octets, MNC_ORDER_S1AP, &arena, &message));
    return message;
}

static bool encode(const struct sbcap_message *message, enum mnc_order order)
{
    out.len = 0;
    return sbcap_encode(message, order, &out, &problem);
}

static bool out_is(struct span octets)
{
    return span_equal(buf_span(&out), octets);
}

TEST(test_every_vector_encodes_again_from_its_envelope_and_its_struct)
{
    assert_int_equal(json_array_size(vectors), 52);
    for (size_t i = 0; i < json_array_size(vectors); i++) {
        const char *name = vector_text(json_array_get(vectors, i), "name");
        struct span octets = vector_octets(name);
        struct sbcap_message message = decoded(octets);
        out.len = 0;
        assert_true(sbcap_encode_envelope(&message.envelope, &out, &problem) && out_is(octets));
        /* A struct keeps no value of an unknown IE. */
        if (!strstr(name, "unknown-ie") && !strstr(name, "extension"))
            assert_true(encode(&message, MNC_ORDER_S1AP) && out_is(octets));
    }
}

TEST(test_a_write_has_its_values)
{
    struct sbcap_message write = decoded(vector_octets("write-cells"));
    assert_int_equal(write.type, SBCAP_WRITE_REQUEST);
    assert_int_equal(__builtin_popcountll(write.present), 9);
    assert_true(write.message_identifier == 4370 && write.serial_number == 0x4010);
    assert_true(write.repetition_period == 60 && write.broadcasts_requested == 10);
    assert_true(write.data_coding_scheme == 1 && write.content.len == 84);
    assert_true(write.tais.count == 1 && write.tais.keys[0] == make_tai(TEST_PLMN, 1));
    assert_true(write.area.form == AREA_CELLS && write.area.list.count == 3);
    assert_int_equal(write.area.list.keys[2], make_cell(TEST_PLMN, 513));
    assert_int_equal(decoded(vector_octets("write-eais")).area.list.keys[1], LARGEST_EAI);
    assert_int_equal(decoded(vector_octets("write-enb-long")).enb, make_enb(TEST_PLMN, ENB_LONG, 1752286));
    assert_int_equal(decoded(vector_octets("write-extended-period-131071")).extended_repetition_period, 131071);
    assert_int_equal(decoded(vector_octets("write-coordinates")).coordinates.len, 10);
    write = decoded(vector_octets("write-etws"));
    assert_true(write.warning_type == 384 && write.security_information.len == 50 && write.omc_id.len == 3);
    write = decoded(vector_octets("write-cell-with-extension"));
    assert_true(write.nested.count == 1 && write.nested.items[0].id == 998);
    assert_int_equal(write.area.list.keys[1], make_cell(TEST_PLMN, 258));
}

TEST(test_what_an_mme_sends_has_its_values)
{
    struct sbcap_report report = decoded(vector_octets("stop-indication-tais")).report;
    assert_true(report.count == 3 && report.rows[2].form == AREA_TAIS && report.rows[2].broadcasts == 65535);
    assert_true(report.rows[2].area == make_tai(TEST_PLMN, 1) && report.rows[2].cell == make_cell(TEST_PLMN, 513));
    assert_int_equal(decoded(vector_octets("stop-indication-empty")).empty_enbs.keys[2],
                     make_enb(TEST_PLMN, ENB_HOME, 3));
    assert_int_equal(decoded(vector_octets("write-response-unknown-tai")).unknown_tais.keys[1],
                     make_tai(TEST_PLMN, 99));
    struct sbcap_message message = decoded(vector_octets("restart"));
    assert_true(message.cells.count == 2 && message.tais.count == 1 && message.eais.keys[0] == 7);
    message = decoded(vector_octets("error-missing-ie"));
    assert_true(message.cause == 6 && message.diagnostics.has_trigger && message.diagnostics.count == 1);
    assert_true(message.diagnostics.ies[0].id == 11 && message.diagnostics.ies[0].missing);
}

TEST(test_the_empty_list_of_a_write_indication_may_stand_in_either_container)
{
    struct sbcap_message message = decoded(vector_octets("write-indication-empty"));
    assert_false(message.empty_list_as_ie);
    message.empty_list_as_ie = true;
    assert_true(encode(&message, MNC_ORDER_S1AP));
    message = decoded(buf_span(&out));
    assert_true(message.empty_list_as_ie && message.empty_enbs.count == 1);
    assert_true(message.envelope.ies.count == 4 && message.envelope.extensions.count == 0);
}

TEST(test_the_nas_order_moves_the_digits_of_a_long_mnc)
{
    struct sbcap_message message = decoded(vector_octets("write-three-digit-mnc"));
    assert_true(encode(&message, MNC_ORDER_NAS));
    assert_int_equal(key_plmn(decoded(buf_span(&out)).tais.keys[0]), 0x130014);
    assert_true(sbcap_decode(buf_span(&out), MNC_ORDER_NAS, &arena, &message));
    assert_string_equal(key_text(message.area.list.keys[0]).text, "310-410-268435455");
}

TEST(test_a_value_out_of_range_is_refused_and_adds_nothing)
{
    const uint64_t cells[] = {1, 2, LARGEST_CELL + 1};
    const struct sbcap_reported_cell rows[] = {{.form = AREA_CELLS}, {.form = AREA_TAIS}, {.form = AREA_CELLS}};
    const struct {
        struct sbcap_message message;
        const char *cause;
    } wrong[] = {
        {{SBCAP_WRITE_REQUEST, IE_BIT(IE_REPETITION_PERIOD), .repetition_period = 4097},
         "repetition-period (IE 10): a value of 4097 is outside its range, 0 to 4096"},
        {{SBCAP_WRITE_REQUEST, .present = IE_BIT(IE_WARNING_MESSAGE_CONTENT)}, "a size of 0 is outside"},
        {{SBCAP_STOP_REQUEST, .present = IE_BIT(IE_LIST_OF_TAIS)}, "a size of 0 is outside"},
        {{SBCAP_FAILURE_INDICATION, IE_BIT(IE_FAILED_CELL_LIST), .cells = {cells, 257}}, "a size of 257"},
        {{SBCAP_FAILURE_INDICATION, IE_BIT(IE_FAILED_CELL_LIST), .cells = {cells, 3}}, "a value of 268435456"},
        {{SBCAP_WRITE_INDICATION, IE_BIT(IE_BROADCAST_SCHEDULED_AREA_LIST), .report = {rows, 3}}, "stand together"},
        {{SBCAP_STOP_REQUEST, .present = IE_BIT(IE_LIST_OF_5GS_TAIS)}, "(IE 34): a size of 0 is outside"},
        {{.type = SBCAP_UNKNOWN}, "unknown type"},
    };
    for (size_t i = 0; i < ARRAY_LEN(wrong); i++) {
        out.len = 0;
        buf_add_text(&out, "kept");
        assert_false(sbcap_encode(&wrong[i].message, MNC_ORDER_S1AP, &out, &problem));
        assert_contains(problem.text, wrong[i].cause);
        assert_string_equal(buf_text(&out), "kept");
    }
}

TEST(test_a_fault_gives_its_octet_its_ie_and_its_cause)
{
    static const struct {
        const char *pdu;
        size_t octet;
        int ie;
        const char *cause;
    } faults[] = {
        {"", 0, -1, "end in the middle"},
        {"60", 0, -1, "an index of 3"},
        {"800100", 0, -1, "neither an initiating message nor an outcome"},
        {"0001c003000000", 2, -1, "an index of 3"},
        {"000100c5", 3, -1, "0xc5 cannot start a length"},
        {"000100c4000000", 3, -1, "a length is 65536 octets, with only 3 left"},
        {"0001000300ffff", 5, -1, "count is 65535"},
        {"00010003000000ff", 7, -1, "1 octet is left over"},
        {STOP("[5,'reject','111213']"), 13, 5, "1 octet is left over"},
        {STOP(REFERENCE ",[27,'reject','']"), 23, 27, "empty"},
        {STOP(REFERENCE ",[11,'reject','40']"), 24, 11, "end in the middle"},
        {STOP("[15,'ignore','00fffe00']"), 12, 15, "count is 65535"},
        {STOP("[19,'ignore','f800']"), 11, 19, "a size of 32 is outside its range, 1 to 20"},
        {WRITE("[10,'reject','1001']"), 11, 10, "a value of 4097 is outside its range, 0 to 4096"},
        {WRITE("[21,'reject','c000000001']"), 11, 21, "takes 4 octets"},
        {WRITE("[21,'reject','8001f000']"), 11, 21, "a value of 131072"},
        {WRITE(THEN_EXTENSIONS "[34,'ignore','0000']"), 13, 34, "count is 1"},
    };
    for (size_t i = 0; i < ARRAY_LEN(faults); i++) {
        struct sbcap_message message;
        assert_false(sbcap_decode(octets_of(faults[i].pdu, &arena), MNC_ORDER_S1AP, &arena, &message));
        assert_contains(message.undecodable.cause, faults[i].cause);
        assert_int_equal(message.undecodable.octet, faults[i].octet);
        assert_int_equal(message.undecodable.ie, faults[i].ie);
        assert_int_equal(message.type, SBCAP_UNKNOWN);
    }
}

/* A stop whose area is fragmented, inside a body that is fragmented too. */
static struct span large_stop(size_t count)
{
    uint64_t *cells = arena_alloc(&arena, count, sizeof *cells);
    for (size_t i = 0; i < count; i++)
        cells[i] = make_cell(TEST_PLMN, i);
    struct sbcap_message stop = {SBCAP_STOP_REQUEST, IE_BIT(IE_WARNING_AREA_LIST), .area.list = {cells, count}};
    assert_true(encode(&stop, MNC_ORDER_S1AP));
    return (struct span){arena_copy(&arena, out.data, out.len), out.len};
}

TEST(test_the_octet_of_a_fault_counts_the_lengths_of_fragments)
{
    enum { CELLS = 20000, COUNT_AT = 12 };
    struct span octets = large_stop(CELLS);
    struct sbcap_message message;
    /* The count is one less than the cells. Taking one more off leaves the last cell's seven octets over. */
    assert_int_equal(octets.data[COUNT_AT] << 8 | octets.data[COUNT_AT + 1], CELLS - 1);
    ((uint8_t *)octets.data)[COUNT_AT + 1]--;
    assert_false(sbcap_decode(octets, MNC_ORDER_S1AP, &arena, &message));
    assert_int_equal(message.undecodable.octet, octets.len - 7);
}

TEST(test_memory_follows_the_octets_that_arrived)
{
    struct arena own = {0};
    struct sbcap_message message;
    struct span large = large_stop(SBCAP_MAX_CELLS);
    assert_false(sbcap_decode(octets_of(STOP("[15,'ignore','00fffe00']"), &arena), MNC_ORDER_S1AP, &own, &message));
    assert_in_range(own.used, 0, 512);
    assert_true(sbcap_decode(large, MNC_ORDER_S1AP, &own, &message));
    assert_in_range(own.used, 0, 4 * large.len);
    struct span huge = {arena_alloc(&arena, LIMIT_PDU_OCTETS + 1, 1), LIMIT_PDU_OCTETS + 1};
    assert_false(sbcap_decode(huge, MNC_ORDER_S1AP, &own, &message));
    assert_contains(message.undecodable.cause, "the limit for a PDU is 2097152");
    arena_free(&own);
}

TEST(test_wrong_json_names_the_field_and_the_cause)
{
    static const char *const wrong[][2] = {
        {"[]", "expected a PDU"},
        {"{'pdu':null}", "pdu: \"pdu\" is missing"},
        {"{'kind':'initiating','procedure':1,'criticality':'reject'}", "\"ies\" is missing"},
        {PDU("first", 1, "reject", ""), "kind: "},
        {PDU("initiating", 256, "reject", ""), "procedure: expected a whole number from 0 to 255"},
        {PDU("initiating", 2, "ignore", THEN_EXTENSIONS SERIAL), "no extension container"},
        {STOP("['serial-number',1]"), "ies[0]: expected an IE as [name, criticality, value]"},
        {STOP("[null,'reject','00']"), "ies[0][0]: "},
        {STOP("['serial-numbre','reject',1]"), "did you mean \"serial-number\"?"},
        {STOP("['serial-number','maybe',1]"), "ies[0][1]: "},
        {STOP("['serial-number',null,1]"), "ies[0][1]: "},
        {STOP("['serial-number','reject',-1]"), "from 0 to 65535, not -1"},
        {STOP("['cause','reject',null]"), "ies[0][2]: "},
        {STOP("['stop-all-indicator','reject',false]"), "expected true"},
        {STOP("['omc-id','reject','']"), "expected 1 to 20 octets, not 0"},
        {STOP("[99,'reject','0g']"), "ies[0][2]: "},
        {STOP("['list-of-tais','reject',['001-01-1','001-01-65536']]"), "ies[0][2][1]: expected MCC-MNC-N"},
        {STOP("['list-of-tais','reject',[1]]"), "expected MCC-MNC-N"},
        {STOP("['list-of-tais','reject',[{'tac':1}]]"), "\"plmn\" is missing"},
        {STOP("['list-of-tais','reject',[{'plmn':'001-01','tac':1,'additions':['00']}]]"), "unknown key"},
        {STOP("['list-of-tais','reject',[{'plmn':'001-01','tac':1,'ext':[" SERIAL "]}]]"), "[id, criticality, hex]"},
        {STOP("['warning-area-list','ignore',{'eais':[1],'tais':[]}]"), "exactly one key: cells, tais or eais"},
        {STOP("['warning-area-list','ignore',{'cell':[]}]"), "did you mean \"cells\"?"},
        {STOP("['global-gnb-id','ignore',{'plmn':'001-01','id':{'gnb':{'bits':22,'value':4194304}}}]"), "to 4194303"},
    };
    for (size_t i = 0; i < ARRAY_LEN(wrong); i++) {
        struct field pdu = field_root(json_from_quoted(wrong[i][0]), &problem);
        out.len = 0;
        if (sbcap_from_json(&pdu, MNC_ORDER_S1AP, &out))
            fail_msg("%s was accepted", wrong[i][0]);
        assert_contains(problem_describe(&problem), wrong[i][1]);
        assert_int_equal(out.len, 0);
        json_decref(pdu.value);
    }
}

TEST(test_one_value_may_be_written_in_short)
{
    static const struct {
        unsigned ie;
        const char *value, *hex;
    } values[] = {
        {IE_SERIAL_NUMBER, "'0x4010'", "4010"},
        {IE_CAUSE, "'transfer-syntax-error'", "0d"},
        {IE_LIST_OF_TAIS, "98", "00000000f1100062"},
        {IE_GLOBAL_ENB_ID, "1", "0000f11000000010"},
        {999, "1", NULL},
    };
    for (size_t i = 0; i < ARRAY_LEN(values); i++) {
        struct field value = field_root(json_from_quoted(values[i].value), &problem);
        struct span encoded;
        bool spelt = sbcap_value_from_json(values[i].ie, &value, TEST_PLMN, MNC_ORDER_S1AP, &arena, &encoded);
        assert_true(values[i].hex ? spelt && span_equal(encoded, octets_of(values[i].hex, &arena)) : !spelt);
        json_decref(value.value);
    }
}

static size_t mutate(uint8_t *octets, size_t len, struct rng *rng)
{
    size_t at = rng_below(rng, len);
    switch (rng_below(rng, 8)) {
    case 0:
        return at + 1;
    case 1:
        memmove(octets + at, octets + at + 1, len - at - 1);
        return len;
    case 2:
        octets[at] = (uint8_t)rng_next(rng);
        return len;
    default:
        octets[at] ^= 1 << rng_below(rng, 8);
        return len;
    }
}

/* The two decoders agree, and what one shows means the same once it is encoded again. Returns whether it decodes. */
static bool check_mutant(struct span octets, struct arena *scratch)
{
    struct sbcap_message message;
    bool decodes = sbcap_decode(octets, MNC_ORDER_S1AP, scratch, &message);
    assert_in_range(scratch->used, 0, 2048 + 16 * octets.len);
    assert_in_range(message.undecodable.octet, 0, octets.len);
    assert_true(decodes || !sbcap_check(&message, false, scratch).carry_out);
    struct field pdu = field_root(sbcap_to_json(octets, MNC_ORDER_S1AP, &problem), &problem);
    assert_int_equal(pdu.value != NULL, decodes);
    if (!decodes)
        return false;
    sbcap_check(&message, false, scratch);
    out.len = 0;
    if (!sbcap_from_json(&pdu, MNC_ORDER_S1AP, &out))
        fail_msg("%s", problem_describe(&problem));
    json_t *again = sbcap_to_json(buf_span(&out), MNC_ORDER_S1AP, &problem);
    assert_true(json_equal(pdu.value, again));
    json_decref(again);
    json_decref(pdu.value);
    return true;
}

TEST(test_seeded_mutations_of_the_vectors_are_handled_soundly)
{
    enum { OF_EACH = 600 };
    struct rng rng = {1};
    struct arena scratch = {0};
    size_t tried = 0, decodable = 0;
    for (size_t i = 0; i < json_array_size(vectors); i++) {
        struct span original = octets_of(vector_text(json_array_get(vectors, i), "hex"), &arena);
        for (int n = 0; n < OF_EACH && original.len < 1000; n++, tried++) {
            uint8_t changed[1000];
            size_t len = original.len;
            memcpy(changed, original.data, len);
            for (uint64_t changes = 1 + rng_below(&rng, 3); changes; changes--)
                len = mutate(changed, len, &rng);
            /* Of exactly its size, so that the sanitizer sees a read past the end. */
            uint8_t *exact = xmemdup(changed, len);
            decodable += check_mutant((struct span){exact, len}, &scratch);
            free(exact);
            arena_reset(&scratch);
        }
    }
    assert_in_range(decodable, tried / 10, tried * 9 / 10);
    arena_free(&scratch);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_vector_encodes_again_from_its_envelope_and_its_struct),
        cmocka_unit_test(test_a_write_has_its_values),
        cmocka_unit_test(test_what_an_mme_sends_has_its_values),
        cmocka_unit_test(test_the_empty_list_of_a_write_indication_may_stand_in_either_container),
        cmocka_unit_test(test_the_nas_order_moves_the_digits_of_a_long_mnc),
        cmocka_unit_test(test_a_value_out_of_range_is_refused_and_adds_nothing),
        cmocka_unit_test(test_a_fault_gives_its_octet_its_ie_and_its_cause),
        cmocka_unit_test(test_the_octet_of_a_fault_counts_the_lengths_of_fragments),
        cmocka_unit_test(test_memory_follows_the_octets_that_arrived),
        cmocka_unit_test(test_wrong_json_names_the_field_and_the_cause),
        cmocka_unit_test(test_one_value_may_be_written_in_short),
        cmocka_unit_test(test_seeded_mutations_of_the_vectors_are_handled_soundly),
    };
    sbcap_init();
    vectors = load_vectors("pdus.jsonl");
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    json_decref(vectors);
    buf_free(&out);
    arena_free(&arena);
    return failed;
}
