/* What is made of a line that a CBC has written. */
#include "unit.h"

#include "evidence/log_names.h"

/* Number 12 in 001-01. */
#define KEY ((uint64_t)0x00f110 << 32 | 12)

static void assert_mentions(const char *const *lines, bool enb, bool expected)
{
    for (; *lines; lines++)
        if (line_names(*lines, (struct span){0}, KEY, enb ? NAMED_ENB : NAMED_TAI) != expected)
            fail_msg("%s: \"%s\"", expected ? "missed" : "wrongly taken", *lines);
}

TEST(test_a_number_names_an_enb_only_where_it_is_listed_as_one)
{
    assert_mentions(NAMES("eNB 12 has failed", "failed eNBs: 001-01-7, 001-01-12", "enb_id=0x0000c", "ENB12 down",
                          "eNodeB id 7 and 12", "{\"enbId\": 12}", "Global eNB ID: macro 00101-12"),
                    true, true);
    assert_mentions(NAMES("eNB 112 has failed", "eNB failed 12:30:05", "eNB 7, 12 cells lost", "site 12 has failed",
                          "2026-03-12 eNB 7 failed", "eNB 7 at 10.0.0.12", "eNB 002-02-12", "TAC 12 is unknown",
                          "eNB 7 failed after 12 s", "eNB 7 mnc 12", "eNB", ""),
                    true, false);
}

TEST(test_the_same_holds_for_a_tracking_area)
{
    assert_mentions(NAMES("unknown TAI 001-01-12", "tac=0x000C", "unknown tracking areas: 3, 12"), false, true);
    assert_mentions(NAMES("eNB 12 has failed", "unknown TAI 001-01-120", "12 unknown TAIs"), false, false);
}

TEST(test_a_marked_place_is_the_only_one_that_counts)
{
    const char *line = "site 12, not eNB 7";
    struct span marked = {(const uint8_t *)line + strlen("site "), 2};
    assert_true(line_names(line, marked, KEY, NAMED_ENB));
    assert_false(line_names(line, marked, KEY - 5, NAMED_ENB));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_number_names_an_enb_only_where_it_is_listed_as_one),
        cmocka_unit_test(test_the_same_holds_for_a_tracking_area),
        cmocka_unit_test(test_a_marked_place_is_the_only_one_that_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
