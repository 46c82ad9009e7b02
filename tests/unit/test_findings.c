/* Findings, as the core's own records raise them. */
#include "config/profile.h"
#include "findings/findings.h"
#include "pdus.h"
#include "util/text.h"

#define NETWORK                                                                                                        \
    "network: {enbs: [{id: 1, tac: 1, cells: [1, 2]}, {id: 2, tac: 2, cells: [1]}, {id: 3, tac: 3, cells: [1]}]}\n"    \
    "mmes: [{name: near, listen: '127.0.0.1:1', tacs: [1, 2]}, {name: far, listen: '127.0.0.1:2', tacs: [3]}]\n"

#define TAIS(list) ",['list-of-tais','reject',[" list "]]"
#define AREA(form, list) ",['warning-area-list','ignore',{'" form "':[" list "]}]"
#define TIMING(period, count)                                                                                          \
    ",['repetition-period','reject'," #period "],['number-of-broadcasts-requested','reject'," #count "]"
#define NUMBERS(identifier, serial)                                                                                    \
    "['message-identifier','reject'," #identifier "],['serial-number','reject'," #serial "]"
#define CONTENT(scheme, hex)                                                                                           \
    ",['data-coding-scheme','ignore'," #scheme "],['warning-message-content','ignore','" hex "']"
#define CONCURRENT ",['concurrent-warning-message-indicator','reject',true]"
#define ETWS_TYPE(octets) ",['warning-type','ignore'," #octets "]"
#define ENB(id) ",['global-enb-id','ignore','" id "']"
#define STOP_ALL ",['stop-all-indicator','reject',true]"

/* A page of UCS-2 with one character. */
#define TEN(hex) hex hex hex hex hex hex hex hex hex hex
#define PAGE(first, filler, used) "01" first TEN(filler filler filler filler) used
#define TEXT CONTENT(72, PAGE("0041", "000d", "02"))
#define OTHER_TEXT CONTENT(72, PAGE("0042", "000d", "02"))
#define TRIGGER(hex)                                                                                                   \
    CONTENT(68, "01" hex TEN("00000000000000") "000000000000"                                                          \
                                               "06")
#define ERROR_INDICATION(cause, diagnostics)                                                                           \
    PDU("initiating", 2, "ignore",                                                                                     \
        "['cause','ignore'," #cause "],['criticality-diagnostics','ignore',{" diagnostics "}]")
#define OF_AN_INDICATION "'procedure':3,'trigger':'initiating','criticality':'ignore'"
#define DIAGNOSED(criticality, error) "'ies':[{'criticality':'" criticality "','id':5,'error':'" error "'}]"
#define USUAL TIMING(60, 0) TEXT CONCURRENT

static struct {
    struct setup setup;
    struct sim *sim;
    struct link *link;
    struct arena arena;
    struct finding_list found;
    struct redials redials;
    bool ever_raised[FINDING_CODES];
} rig;

static void keep_findings(void *context, const struct record *record)
{
    (void)context;
    struct finding_list found = findings_of(record, rig.sim ? sim_air(rig.sim) : NULL, &rig.setup, &rig.arena);
    if (record->kind == RECORD_PDU_IN)
        rig.found = found;
    else
        assert_int_equal(found.count, 0);
}

static bool drop_pdu(void *context, const struct link *link, uint16_t stream, uint32_t ppid, struct span octets,
                     struct problem *problem)
{
    (void)context, (void)link, (void)stream, (void)ppid, (void)octets, (void)problem;
    return true;
}

static void stop(void)
{
    if (rig.sim)
        sim_free(rig.sim);
    rig.sim = NULL;
    setup_free(&rig.setup);
    rig.setup = (struct setup){0};
    arena_free(&rig.arena);
}

/* The CBC is associated with the profile's first MME. */
static void start(const char *profile)
{
    static const struct sim_host host = {.record = keep_findings, .send = drop_pdu};
    struct problem problem;
    stop();
    if (!profile_parse("test.yaml", (struct span){(const uint8_t *)profile, strlen(profile)}, NULL, &rig.setup,
                       &problem))
        fail_msg("%s", problem.text);
    rig.sim = sim_new(&rig.setup, &host, 0, 0);
    rig.link = sim_link_open(rig.sim, 0, &(struct link){.transport = "udp"});
}

/* `codes` are all that the PDU raises, and `words` are in "clause: text" of one. */
static void expect_on(uint32_t ppid, struct span octets, const char *codes, const char *words)
{
    sim_receive(rig.sim, 0, rig.link, 0, ppid, octets);
    struct buf raised = {0}, texts = {0};
    for (size_t i = 0; i < rig.found.count; i++) {
        buf_printf(&raised, "%s%s", i ? " " : "", rig.found.items[i].code);
        buf_printf(&texts, "%s: %s\n", rig.found.items[i].clause, rig.found.items[i].text);
        rig.ever_raised[text_index(rig.found.items[i].code, finding_code_names)] = true;
    }
    assert_string_equal(buf_text(&raised), codes);
    assert_contains(buf_text(&texts), words);
    buf_free(&raised);
    buf_free(&texts);
}

static void expect(const char *pdu, const char *codes, const char *words)
{
    expect_on(SBCAP_PPID, octets_of(pdu, &rig.arena), codes, words);
}

static void expect_none(const char *pdu)
{
    expect(pdu, "", "");
}

static void expect_afresh(const char *pdu, const char *codes, const char *words)
{
    start(NETWORK);
    expect(pdu, codes, words);
}

TEST(test_conforming_requests_raise_nothing)
{
    start(NETWORK);
    expect_none(WRITE(REFERENCE TAIS("'001-01-2','001-01-1'") AREA("cells", "'001-01-257','001-01-513'") USUAL));
    expect_none(WRITE(REFERENCE USUAL));
    expect_none(WRITE(REFERENCE USUAL ENB("001-01-1")));
    expect_none(
        WRITE(NUMBERS(4370, 16416) TAIS("'001-01-1'") AREA("tais", "'001-01-1'") TIMING(0, 1) OTHER_TEXT CONCURRENT));
    expect_none(STOP(REFERENCE AREA("cells", "'001-01-257'")));
    expect_none(STOP(REFERENCE));
    expect_none(WRITE(NUMBERS(4370, 16401) TIMING(60, 0) OTHER_TEXT CONCURRENT));
    expect_none(WRITE(NUMBERS(4353, 16400) TIMING(0, 0) ETWS_TYPE(896)));
    expect_none(WRITE(NUMBERS(4353, 16400) TIMING(0, 0) ETWS_TYPE(896)));
    expect_none(WRITE(NUMBERS(4353, 16416) TIMING(5, 3) TEXT));
    expect_none(WRITE(NUMBERS(4359, 16400) TIMING(5, 3) ETWS_TYPE(2432) TEXT));
    expect_none(WRITE(NUMBERS(4359, 16400) TIMING(5, 3) TEXT));
    expect_none(WRITE(NUMBERS(4413, 16400) TIMING(4095, 3) ETWS_TYPE(384) TEXT));
    expect_none(WRITE(NUMBERS(4383, 16400) TIMING(60, 0) CONTENT(17, PAGE("f23a", "000d", "02")) CONCURRENT));
    expect_none(WRITE(NUMBERS(4400, 16400) TIMING(60, 0) TRIGGER("10c011124010") CONCURRENT));
    expect_none(ERROR_INDICATION(1, OF_AN_INDICATION "," DIAGNOSED("reject", "not-understood")));
    expect_none(ERROR_INDICATION(15, "'procedure':3,'trigger':'initiating'"));
    expect_none(PDU("initiating", 2, "ignore", "['cause','ignore',1]"));
}

TEST(test_what_is_not_the_cbc_s_fault_raises_nothing)
{
    start(NETWORK);
    expect_none(WRITE(REFERENCE TAIS("'001-01-1'") AREA("cells", "'001-01-257','001-01-769'") USUAL));
    start(NETWORK "rules: [{then: {unknown_tais: [1]}}]");
    expect_none(WRITE(REFERENCE TAIS("'001-01-1'") AREA("cells", "'001-01-257'") USUAL));
    start("network: {learn: true}");
    expect_none(WRITE(REFERENCE TAIS("'001-01-8','001-01-9'") AREA("cells", "'001-01-99999'") USUAL));
    expect_none(STOP(REFERENCE TAIS("'001-01-9','001-01-7'") AREA("cells", "'001-01-99999'")));
}

TEST(test_a_wrong_ppid_is_told_from_a_swapped_one)
{
    start(NETWORK);
    expect_on(0, octets_of(WRITE(REFERENCE USUAL), &rig.arena), "ppid", "PPID is 0; send 24");
    expect_on(24 << 24, octets_of(STOP(REFERENCE), &rig.arena), "ppid", "byte-swapped");
}

TEST(test_faults_in_the_frame)
{
    expect_afresh(WRITE(REFERENCE ",[10,'reject','1001']"), "undecodable", "octet 23, in repetition-period (IE 10)");
    expect(PDU("initiating", 9, "ignore", ""), "unexpected-message",
           "4.5.3.4.1: SBc-AP has no initiating message with procedure code 9");
    expect(PDU("unsuccessful", 0, "reject", ""), "unexpected-message", "4.3.2: SBc-AP has no unsuccessful outcome");
    expect("800100", "undecodable", "4.5.3.4.2: ");
    expect(PDU("initiating", 4, "ignore", REFERENCE), "unexpected-message", "4.5.4: only an MME sends");
    expect(PDU("initiating", 0, "ignore", REFERENCE USUAL), "ie-criticality",
           "4.3.4.2.1: the procedure is marked ignore");
    expect(WRITE(IDENTIFIER ",['serial-number','notify',16400]" USUAL), "ie-criticality", "mark it reject");
    expect(WRITE(SERIAL "," IDENTIFIER USUAL), "ie-order", "before serial-number");
    expect(WRITE(REFERENCE USUAL CONCURRENT), "ie-order", "repeated");
    expect(WRITE(REFERENCE TEXT CONCURRENT), "ie-missing ie-missing", "repetition-period");
    expect(STOP(SERIAL), "ie-missing", "4.5.3.5: message-identifier");
    expect(WRITE(REFERENCE TIMING(60, 0) CONCURRENT), "ie-missing", "nothing to broadcast");
    expect(PDU("initiating", 2, "ignore", ""), "ie-missing", "4.3.3B.2: the Error Indication does not say");
    expect(WRITE(REFERENCE USUAL ",[99,'reject','00']"), "ie-unknown", "refused");
    expect(WRITE(REFERENCE USUAL ",['rat-selector-5gs','ignore',true]"), "ie-unknown", "among the extensions");
}

TEST(test_a_5gs_ie_is_told_with_what_an_mme_then_does)
{
#define NR THEN_EXTENSIONS "['rat-selector-5gs','ignore',true]"
    expect_afresh(WRITE(REFERENCE USUAL NR), "5gs-ie", "goes on air in every LTE cell");
    expect(WRITE(REFERENCE TAIS("'001-01-1'") USUAL NR), "5gs-ie", "the LTE area alone counts");
    expect(STOP(REFERENCE NR), "5gs-ie", "the stop acts in every LTE cell");
    expect(WRITE(REFERENCE USUAL NR ",['test-flag-5gs','reject',true]"), "5gs-ie 5gs-ie",
           "it is skipped; send it only to a PWS-IWF\nTS 29.168 4.3.4.3.15: test-flag-5gs");
    expect(WRITE(REFERENCE USUAL THEN_EXTENSIONS "['test-flag-5gs','ignore',true]"), "ie-criticality 5gs-ie",
           "the test goes on air as a real warning");
}

TEST(test_faults_in_diagnostics)
{
    expect_afresh(ERROR_INDICATION(1, OF_AN_INDICATION "," DIAGNOSED("ignore", "not-understood")), "diagnostics",
                  "4.3.4.3.3: the diagnostics report message-identifier (IE 5) as ignore");
    expect(ERROR_INDICATION(1, DIAGNOSED("reject", "not-understood")), "diagnostics", "4.5.3.4.3: ");
    expect(ERROR_INDICATION(6, "'procedure':3," DIAGNOSED("reject", "missing")), "diagnostics", "4.5.3.5: ");
    expect(PDU("initiating", 2, "ignore", "['cause','ignore',14]"), "diagnostics", "4.5.4: cause 14");
}

TEST(test_faults_in_the_content)
{
    expect_afresh(WRITE(REFERENCE TIMING(60, 0) CONTENT(72, PAGE("0041", "000d", "53")) CONCURRENT), "content-layout",
                  "9.3.20: page 1 says that 83");
    expect_afresh(WRITE(REFERENCE TIMING(60, 0) CONTENT(72, "010041") CONCURRENT), "content-layout", "needs 84");
    expect_afresh(WRITE(REFERENCE TIMING(60, 0) CONTENT(72, PAGE("0041", "0000", "02")) CONCURRENT), "content-padding",
                  "with CR");
    expect_afresh(WRITE(REFERENCE TIMING(60, 0) CONTENT(72, PAGE("0041", "000d", "03")) CONCURRENT), "content-coding",
                  "even number");
    expect_afresh(WRITE(REFERENCE USUAL ",['warning-area-coordinates','ignore','3028c1']"), "coordinates", "9.3.63: ");
    expect_afresh(WRITE(REFERENCE TIMING(60, 0) CONTENT(224, PAGE("0041", "000d", "02")) CONCURRENT), "content-coding",
                  "0xe0 is for WAP data");
    expect_afresh(WRITE(NUMBERS(4383, 1) USUAL), "language-missing", "with coding scheme 0x48");
    expect_afresh(WRITE(NUMBERS(4400, 1) TIMING(60, 0) TRIGGER("108011124010") CONCURRENT), "geo-fencing-trigger",
                  "length is 4");
}

TEST(test_faults_in_identifier_and_timing)
{
    expect_afresh(WRITE(NUMBERS(4360, 1) USUAL), "identifier-reserved", "is reserved");
    expect(WRITE(NUMBERS(50, 1) USUAL), "identifier-reserved", "not for public warnings");
    expect(WRITE(REFERENCE TIMING(60, 5) TEXT), "concurrent-missing", "9.3.32: without");
    expect(WRITE(REFERENCE TIMING(60, 0) TEXT), "concurrent-missing timing", "give a count");
    expect(WRITE(REFERENCE TIMING(0, 2) TEXT CONCURRENT), "timing", "8.12.1.3: with a period of 0 and a count of 2");
    expect(WRITE(NUMBERS(4352, 1) TIMING(0, 1) ETWS_TYPE(896)), "etws-mismatch",
           "says tsunami, and identifier 4352 says earthquake");
    expect(WRITE(NUMBERS(4352, 1) TIMING(0, 1) ETWS_TYPE(384) CONCURRENT), "etws-mismatch", "leave out the concurrent");
    expect(WRITE(REFERENCE TIMING(0, 1) ETWS_TYPE(384)), "etws-mismatch", "not for ETWS");
    expect(WRITE(NUMBERS(4357, 1) TIMING(0, 1) ETWS_TYPE(2944)), "etws-mismatch", "type 5 is reserved");
    expect(WRITE(NUMBERS(4357, 1) TIMING(4096, 1) ETWS_TYPE(384)), "period-4096", "makes it 4095");
    expect(WRITE(NUMBERS(4352, 1) TIMING(0, 1)
                     ETWS_TYPE(384) ",['warning-security-information','ignore','" TEN("0000000000") "']"),
           "security-information", "IE 17");
}

TEST(test_faults_in_the_area)
{
    expect_afresh(WRITE(REFERENCE AREA("cells", "'001-01-257','001-01-9','001-01-8'") USUAL), "unknown-cell",
                  "cell 001-01-9 and 1 more are");
    expect(WRITE(REFERENCE TAIS("'001-01-1','001-01-9'") USUAL), "unknown-tai",
           "4.3.4.3.6: TAI 001-01-9 is not in the network");
    expect(WRITE(REFERENCE AREA("tais", "'001-01-9'") USUAL), "unknown-tai", "9.1.3.4.2: TAI 001-01-9");
    expect(WRITE(REFERENCE TAIS("'001-01-3'") USUAL), "unknown-tai", "not served by near");
    expect(WRITE(REFERENCE TAIS("'001-01-1'") AREA("cells", "'001-01-257','001-01-513'") USUAL), "cell-outside-tais",
           "cell 001-01-513 is");
    expect(WRITE(REFERENCE TAIS("'001-01-1'") AREA("tais", "'001-01-2'") USUAL), "cell-outside-tais", "TAI 001-01-2");
    expect(WRITE(REFERENCE USUAL ENB("001-01-9")), "unknown-enb", "macro eNB 001-01-9");
    expect(WRITE(REFERENCE USUAL ENB("001-01-3")), "unknown-enb", "near serves no");
}

TEST(test_the_other_mnc_order_is_recognised)
{
    start("plmn: 310-410\n" NETWORK);
    expect(STOP(REFERENCE ",[14,'reject','0000001300140001']"), "mnc-order",
           "as 310-410 with the MNC's digits in the other order; send the octets 134001");
    expect(STOP(REFERENCE ",[14,'reject','0000001300140009']"), "unknown-tai", "310-041-9");
    start("plmn: 310-410\ndialect: {mnc_order: nas}\n" NETWORK);
    expect(STOP(REFERENCE AREA("cells", "'310-410-257'")), "mnc-order", "130014, or set the dialect mnc_order to s1ap");
}

TEST(test_a_request_is_held_against_what_is_on_air)
{
    expect_afresh(STOP(REFERENCE), "stop-unknown", "4370/0x4010 is on air in none");
    expect_none(WRITE(REFERENCE AREA("cells", "'001-01-258'") USUAL));
    expect_none(STOP(REFERENCE AREA("cells", "'001-01-257'") STOP_ALL));
    expect(STOP(REFERENCE AREA("cells", "'001-01-257'")), "stop-unknown", "");
    expect(STOP(NUMBERS(4370, 16401)), "stop-unknown", "but 0x4010 is");
    expect(WRITE(REFERENCE TIMING(60, 0) OTHER_TEXT CONCURRENT), "serial-reused", "cell 001-01-258");
    expect(WRITE(NUMBERS(4370, 16401) USUAL), "update-overlaps", "4370/0x4010 is still on air");
    expect(STOP(REFERENCE STOP_ALL), "stop-all-collateral", "4370/0x4011");
    expect(WRITE(REFERENCE USUAL), "serial-recent", "");
    expect_none(STOP(REFERENCE STOP_ALL));
    start("dialect: {new_update_number: replace}\n" NETWORK);
    expect_none(WRITE(REFERENCE USUAL));
    expect_none(WRITE(NUMBERS(4370, 16401) USUAL));
}

TEST(test_a_new_text_under_a_serial_that_handsets_remember_is_found)
{
    const char *other = WRITE(REFERENCE TIMING(60, 0) OTHER_TEXT CONCURRENT);
    expect_afresh(WRITE(REFERENCE USUAL), "", "");
    expect_none(STOP(REFERENCE));
    expect_none(WRITE(REFERENCE USUAL));
    expect_none(STOP(REFERENCE));
    air_age(sim_air(rig.sim), 23 * HOUR);
    expect(other, "serial-recent", "4370/0x4010 had another text 23h ago");
    expect_none(STOP(REFERENCE));
    air_age(sim_air(rig.sim), 24 * HOUR);
    expect_none(WRITE(REFERENCE USUAL));
    expect_none(STOP(REFERENCE));

    /* A CBC that takes its codes in turn comes round at last. */
    for (uint32_t reference = 0; reference < RECENT_TEXTS; reference++)
        recent_texts_add(&sim_air(rig.sim)->recent, &(struct recent_text){.reference = reference});
    expect_none(other);

    /* This serial's scope is the cell. */
    expect_afresh(WRITE(NUMBERS(4370, 16) AREA("cells", "'001-01-257'") USUAL), "", "");
    expect_none(STOP(NUMBERS(4370, 16)));
    expect_none(WRITE(NUMBERS(4370, 16) AREA("cells", "'001-01-258'") TIMING(60, 0) OTHER_TEXT CONCURRENT));
    expect_none(STOP(NUMBERS(4370, 16)));
    expect(WRITE(NUMBERS(4370, 16) USUAL), "serial-recent", "in cell 001-01-258");
}

TEST(test_etws_in_two_writes_under_one_serial_loses_the_second)
{
    const char *primary = WRITE(NUMBERS(4352, 1) TIMING(0, 1) ETWS_TYPE(384));
    const char *secondary = WRITE(NUMBERS(4352, 1) TIMING(60, 5) TEXT);
    const char *both = WRITE(NUMBERS(4352, 1) TIMING(60, 5) ETWS_TYPE(384) TEXT);
    expect_afresh(primary, "", "");
    expect(secondary, "etws-same-serial", "its text is never broadcast");
    expect(both, "etws-same-serial", "its text is never broadcast");
    expect_none(STOP(NUMBERS(4352, 1)));
    expect_none(secondary);
    expect(primary, "etws-same-serial", "its primary notification is never broadcast");
    start("dialect: {same_serial: retime}\n" NETWORK);
    expect_none(primary);
    expect_none(secondary);
}

/* So many associations of one CBC, each after `pause` and each ended after `life`. Returns how many raise a finding. */
static size_t associate(size_t times, sim_time pause, sim_time life, struct link link)
{
    static sim_time now = HOUR;
    size_t raised = 0;
    while (times--) {
        link.peer.family = AF_INET;
        link.peer.port++;
        struct record record = {.kind = RECORD_LINK_UP, .time = link.since = now += pause, .link = &link};
        struct finding_list found = findings_of_association(&rig.redials, &record, &rig.arena);
        raised += found.count;
        if (found.count)
            rig.ever_raised[text_index(found.items->code, finding_code_names)] = true;
        record = (struct record){.kind = RECORD_LINK_DOWN, .time = now += life, .link = &link};
        assert_int_equal(findings_of_association(&rig.redials, &record, &rig.arena).count, 0);
    }
    return raised;
}

TEST(test_a_storm_is_five_prompt_redials_after_drops_and_is_told_once_a_second)
{
    const struct link dropped = {.dropped = true};
    assert_int_equal(associate(20, 250 * MILLISECOND, 0, dropped), 0);
    assert_int_equal(associate(20, 0, SECOND, dropped), 0);
    assert_int_equal(associate(20, 0, 0, (struct link){.dropped = false}), 0);
    assert_int_equal(associate(20, 0, 0, (struct link){.dropped = true, .ours = true}), 0);
    assert_int_equal(associate(5, MILLISECOND, 0, dropped), 0);
    assert_int_equal(associate(1, MILLISECOND, 0, dropped), 1);
    assert_int_equal(associate(3000, MILLISECOND, 0, dropped), 3);
    findings_of_association(&rig.redials, &(struct record){.kind = RECORD_RESET}, &rig.arena);
    assert_int_equal(associate(5, 249 * MILLISECOND, 0, dropped), 0);

    /* Each host and each MME counts by itself, and a crowd of them does not hide a later storm. */
    for (uint32_t i = 1; i < 200; i++) {
        assert_int_equal(associate(3, 1, 0, (struct link){.dropped = true, .mme = i}), 0);
        assert_int_equal(associate(3, 1, 0, (struct link){.dropped = true, .mme = i, .peer.ip = {1}}), 0);
    }
    assert_int_equal(associate(6, 1, 0, (struct link){.dropped = true, .peer.ip = {2}}), 1);
}

TEST(test_a_huge_request_gives_a_short_list)
{
    enum { MANY = 60000 };
    start(NETWORK);
    struct buf octets = {0};
    struct problem problem;
    uint64_t *cells = arena_alloc(&rig.arena, MANY, sizeof *cells);
    struct sbcap_field *fields = arena_alloc(&rig.arena, MANY, sizeof *fields);
    for (size_t i = 0; i < MANY; i++) {
        cells[i] = make_cell(rig.setup.plmn, 1000 + i);
        fields[i] = (struct sbcap_field){100 + i, SBCAP_IGNORE, {0}};
    }
    struct sbcap_message message = {
        SBCAP_STOP_REQUEST, IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER) | IE_BIT(IE_WARNING_AREA_LIST),
        .area.list = {cells, MANY}};
    assert_true(sbcap_encode(&message, MNC_ORDER_S1AP, &octets, &problem));
    expect_on(SBCAP_PPID, buf_span(&octets), "unknown-cell", "and 59999 more");
    octets.len = 0;
    assert_true(
        sbcap_encode_envelope(&(struct sbcap_envelope){.procedure = 1, .ies = {fields, MANY}}, &octets, &problem));
    expect_on(SBCAP_PPID, buf_span(&octets),
              "ie-unknown ie-unknown ie-unknown ie-unknown ie-missing ie-missing ie-unknown", "59996 more");
    buf_free(&octets);
}

TEST(test_the_requests_of_osmo_cbc)
{
    /* Its one-page text ends in 0x68: the filler runs on into the five spare bits. */
    static const char *const expected[][3] = {
        {"write-one-page", "ppid content-padding", "five spare bits"},
        {"stop", "ppid", ""},
        {"write-four-pages", "ppid content-padding", "five spare bits"},
        {"write-etws", "ppid security-information", ""},
        {"write-no-pages", "ppid content-layout", "page count is 0"},
    };
    json_t *vectors = load_vectors("osmo-cbc.jsonl");
    assert_int_equal(json_array_size(vectors), ARRAY_LEN(expected));
    start(NETWORK);
    for (size_t i = 0; i < ARRAY_LEN(expected); i++)
        expect_on(0, vector_named(vectors, expected[i][0], &rig.arena), expected[i][1], expected[i][2]);
    json_decref(vectors);
}

#define FOR_NR THEN_EXTENSIONS "['rat-selector-5gs','ignore',true]"

TEST(test_the_traps_of_an_iwf)
{
    start("network: {gnbs: [{id: 1, bits: 24, tac: 1, cells: [1]}]}\nmmes: [{kind: iwf}]\n");
    expect_none(WRITE(REFERENCE USUAL FOR_NR));
    expect(WRITE(REFERENCE USUAL), "rat-selector", "reaches no NR cell");
    expect(WRITE(REFERENCE AREA("cells", "'001-01-257'") USUAL FOR_NR), "lte-ie", "in every NR cell");
    expect(WRITE(REFERENCE USUAL FOR_NR ",['test-flag-5gs','reject',true]"), "test-flag", "nothing goes on air");
    expect(WRITE(REFERENCE TIMING(0, 2) TEXT CONCURRENT FOR_NR), "timing", "TS 38.413 8.9.1.4");
    expect(WRITE(REFERENCE TIMING(60, 0) CONCURRENT FOR_NR), "ie-missing", "TS 38.413 8.9.1.2");
    expect(STOP(REFERENCE THEN_EXTENSIONS "[34,'ignore','0800']"), "list-too-long undecodable", "has 2049 TAIs");
}

TEST(test_the_tests_above_raise_every_code)
{
    for (enum finding_code code = 0; code < FINDING_CODES; code++) {
        if (!rig.ever_raised[code])
            fail_msg("no test raises %s", finding_code_names[code]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_conforming_requests_raise_nothing),
        cmocka_unit_test(test_what_is_not_the_cbc_s_fault_raises_nothing),
        cmocka_unit_test(test_a_wrong_ppid_is_told_from_a_swapped_one),
        cmocka_unit_test(test_faults_in_the_frame),
        cmocka_unit_test(test_a_5gs_ie_is_told_with_what_an_mme_then_does),
        cmocka_unit_test(test_faults_in_diagnostics),
        cmocka_unit_test(test_faults_in_the_content),
        cmocka_unit_test(test_faults_in_identifier_and_timing),
        cmocka_unit_test(test_faults_in_the_area),
        cmocka_unit_test(test_the_other_mnc_order_is_recognised),
        cmocka_unit_test(test_a_request_is_held_against_what_is_on_air),
        cmocka_unit_test(test_a_new_text_under_a_serial_that_handsets_remember_is_found),
        cmocka_unit_test(test_etws_in_two_writes_under_one_serial_loses_the_second),
        cmocka_unit_test(test_a_storm_is_five_prompt_redials_after_drops_and_is_told_once_a_second),
        cmocka_unit_test(test_a_huge_request_gives_a_short_list),
        cmocka_unit_test(test_the_requests_of_osmo_cbc),
        cmocka_unit_test(test_the_traps_of_an_iwf),
        cmocka_unit_test(test_the_tests_above_raise_every_code),
    };
    sbcap_init();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    stop();
    return failed;
}
