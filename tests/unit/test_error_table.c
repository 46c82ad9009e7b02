/* TS 29.168 clause 4.5, row by row. */
#include "pdus.h"
#include "sbcap/check.h"
#include "sbcap/tables.h"

#define ERROR_INDICATION(ies) PDU("initiating", 2, "ignore", ies)
#define CELL_WITH(criticality)                                                                                         \
    "['warning-area-list','ignore',{'cells':[{'plmn':'001-01','id':1,'ext':[[77,'" criticality "','00']]}]}]"

static struct arena arena;

static struct sbcap_verdict verdict_on(const char *pdu, bool any_order)
{
    struct sbcap_message message;
    sbcap_decode(octets_of(pdu, &arena), MNC_ORDER_S1AP, &arena, &message);
    sbcap_read_as(&message, RADIO_LTE);
    return sbcap_check(&message, any_order, &arena);
}

/* `expected` has whether it is carried out, the reply and its cause, the procedure, trigger and criticality of the
 * diagnostics, and then their IEs. */
static void expect(const char *pdu, const char *expected)
{
    struct sbcap_verdict verdict = verdict_on(pdu, false);
    const struct sbcap_diagnostics *diagnostics = &verdict.diagnostics;
    struct buf text = {0};
    buf_add_text(&text, verdict.carry_out ? "done" : "not done");
    if (verdict.reply != SBCAP_REPLY_NONE)
        buf_printf(&text, ", %s %d", verdict.reply == SBCAP_REPLY_RESPONSE ? "response" : "EI", verdict.cause);
    if (diagnostics->has_procedure || diagnostics->has_trigger || diagnostics->has_criticality)
        buf_printf(&text, ", about %d %d %s", diagnostics->procedure, diagnostics->trigger,
                   sbcap_criticality_names[diagnostics->criticality]);
    for (size_t i = 0; i < diagnostics->count; i++)
        buf_printf(&text, ", %d %s%s", diagnostics->ies[i].id, sbcap_criticality_names[diagnostics->ies[i].criticality],
                   diagnostics->ies[i].missing ? " missing" : "");
    assert_string_equal(buf_text(&text), expected);
    assert_int_equal(verdict.has_diagnostics, diagnostics->has_procedure || diagnostics->count);
    buf_free(&text);
}

TEST(test_a_sound_request_is_carried_out_whatever_its_criticalities)
{
    expect(STOP(REFERENCE), "done, response 0");
    expect(PDU("initiating", 1, "notify", IDENTIFIER ",['serial-number','ignore',1]"), "done, response 0");
    assert_null(verdict_on(STOP(REFERENCE), false).fault);
}

TEST(test_what_cannot_be_decoded_or_breaks_a_range_gets_an_error_indication)
{
    expect("ff", "not done, EI 13");
    expect(WRITE(REFERENCE ",[10,'reject','1001']"), "not done, EI 13");
}

TEST(test_an_unknown_procedure_goes_by_its_criticality)
{
    expect(PDU("initiating", 9, "reject", ""), "not done, EI 5, about 9 0 reject");
    expect(PDU("unsuccessful", 0, "notify", REFERENCE), "not done, EI 5, about 0 2 notify");
    expect("{'kind':'initiating','procedure':9,'criticality':'reject','body':'ff'}",
           "not done, EI 5, about 9 0 reject");
    expect(PDU("initiating", 9, "ignore", ""), "not done");
}

TEST(test_an_unknown_ie_goes_by_its_criticality)
{
    expect(STOP(REFERENCE ",[99,'reject','00']"), "not done, response 1, 99 reject");
    expect(STOP(REFERENCE ",[99,'notify','00']"), "done, response 0, 99 notify");
    expect(STOP("[99,'ignore','00']," REFERENCE ",[99,'ignore','00']"), "done, response 0");
    expect(STOP(REFERENCE THEN_EXTENSIONS "[99,'reject','00']"), "not done, response 1, 99 reject");
}

TEST(test_so_does_all_else_that_an_mme_does_not_comprehend)
{
    expect(STOP(REFERENCE ",[10,'reject','ffff']"), "not done, response 1, 10 reject");
    expect(STOP(REFERENCE THEN_EXTENSIONS "['stop-all-indicator','reject',true]"), "not done, response 1, 27 reject");
    expect(STOP(REFERENCE ",[15,'reject','800100']"), "not done, response 1, 15 reject");
    expect(STOP(REFERENCE "," CELL_WITH("reject")), "not done, response 1, 77 reject");
    expect(STOP(REFERENCE "," CELL_WITH("ignore")), "done, response 0");
    expect(STOP(REFERENCE THEN_EXTENSIONS "['rat-selector-5gs','ignore',true]"), "done, response 0");
    expect(STOP(REFERENCE THEN_EXTENSIONS "['rat-selector-5gs','reject',true]"), "not done, response 1, 38 reject");
}

TEST(test_missing_ies_are_named)
{
    expect(WRITE(REFERENCE), "not done, response 6, 10 reject missing, 7 reject missing");
    assert_string_equal(verdict_on(WRITE(REFERENCE), false).fault, "repetition-period (IE 10) is missing");
}

TEST(test_without_identifier_or_serial_an_error_indication_answers)
{
    expect(STOP(IDENTIFIER), "not done, EI 6, about 1 0 reject, 11 reject missing");
    expect(STOP(SERIAL ",[99,'reject','00']"), "not done, EI 1, about 1 0 reject, 99 reject, 5 reject missing");
}

TEST(test_ies_out_of_order_or_repeated_are_falsely_constructed)
{
    expect(STOP(SERIAL "," IDENTIFIER), "not done, response 18");
    expect(STOP(REFERENCE "," SERIAL), "not done, response 18");
    assert_true(verdict_on(STOP(SERIAL "," IDENTIFIER), true).carry_out);
    assert_false(verdict_on(STOP(REFERENCE "," SERIAL), true).carry_out);
}

TEST(test_a_stray_response_is_dropped_and_a_stray_indication_named)
{
    expect(PDU("successful", 0, "reject", REFERENCE ",['cause','reject',0]"), "not done");
    expect(PDU("successful", 1, "reject", SERIAL ",[99,'reject','00']"), "not done");
    expect(PDU("initiating", 4, "ignore", REFERENCE), "not done, EI 15, about 4 0 ignore");
    expect(PDU("initiating", 5, "reject", ""), "not done, EI 15, about 5 0 reject");
}

TEST(test_an_error_indication_is_never_answered)
{
    expect(ERROR_INDICATION("['cause','ignore',1]"), "not done");
    expect(ERROR_INDICATION("[99,'reject','00']"), "not done");
    expect(ERROR_INDICATION("[1,'ignore','0000']"), "not done");
    expect("00024008", "not done");
    expect(PDU("successful", 2, "reject", ""), "not done");
}

TEST(test_full_diagnostics_still_name_the_ie_that_decides)
{
    struct buf pdu = {0};
    buf_add_text(&pdu, "{'kind':'initiating','procedure':1,'criticality':'reject','ies':[" REFERENCE);
    for (int id = 100; id < 400; id++)
        buf_printf(&pdu, ",[%d,'notify','00']", id);
    buf_add_text(&pdu, ",[99,'reject','00']]}");
    struct sbcap_verdict verdict = verdict_on(buf_text(&pdu), false);
    assert_int_equal(verdict.diagnostics.count, SBCAP_MAX_DIAGNOSED_IES);
    assert_int_equal(verdict.diagnostics.ies[SBCAP_MAX_DIAGNOSED_IES - 1].id, 99);
    buf_free(&pdu);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_sound_request_is_carried_out_whatever_its_criticalities),
        cmocka_unit_test(test_what_cannot_be_decoded_or_breaks_a_range_gets_an_error_indication),
        cmocka_unit_test(test_an_unknown_procedure_goes_by_its_criticality),
        cmocka_unit_test(test_an_unknown_ie_goes_by_its_criticality),
        cmocka_unit_test(test_so_does_all_else_that_an_mme_does_not_comprehend),
        cmocka_unit_test(test_missing_ies_are_named),
        cmocka_unit_test(test_without_identifier_or_serial_an_error_indication_answers),
        cmocka_unit_test(test_ies_out_of_order_or_repeated_are_falsely_constructed),
        cmocka_unit_test(test_a_stray_response_is_dropped_and_a_stray_indication_named),
        cmocka_unit_test(test_an_error_indication_is_never_answered),
        cmocka_unit_test(test_full_diagnostics_still_name_the_ie_that_decides),
    };
    sbcap_init();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    arena_free(&arena);
    return failed;
}
