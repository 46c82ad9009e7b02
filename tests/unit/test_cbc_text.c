/* From a CBC's octets to text without secrets, and what a pattern finds in that. */
#include "unit.h"

#include "cbe/pattern.h"
#include "driver/plain_text.h"
#include "driver/redaction.h"
#include "util/limits.h"

#define OCTETS(text) ((struct span){(const uint8_t *)(text), sizeof(text) - 1})

/* Each line is followed by "|", or by "!" if some of it could not be read. */
static void assert_lines(struct span octets, const char *expected)
{
    struct plain_lines lines = {0};
    struct buf out = {0};
    for (size_t i = 0; i < octets.len; i++)
        if (plain_lines_add(&lines, octets.data[i]))
            buf_add_text(&out, plain_lines_take(&lines, &out) ? "!" : "|");
    assert_string_equal(buf_text(&out), expected);
    buf_free(&out);
    plain_lines_free(&lines);
}

TEST(test_lines_end_in_any_way_and_a_hole_takes_none_with_it)
{
    assert_lines(OCTETS("a\nbc\r\n\r\nd\ref"), "a|bc|d|");
    assert_lines(OCTETS("\0\0\0one\n\0\0two\n\xef\xbb\xbfthree\n"), "one|two|three|");
    assert_lines(OCTETS("ab\0c\xff\n"), "ab\uFFFDc\uFFFD|");
    assert_lines(OCTETS("\033[1;31mred\033[m\033[K \033]0;title\a\033(Bx\033[?25l\n"), "red x|");
}

/* The halves of č, U+010D, and of 上, U+4E0A, look like line ends. */
TEST(test_lines_in_utf16_are_read_with_or_without_their_mark)
{
    assert_lines(OCTETS("\xff\xfen\0o\0\x0d\x01\r\0\n\0\x1f\x04\x0a\x4e\x3c\xd8\x0a\xdf\n\0"), "noč|П上🌊|");
    assert_lines(OCTETS("\xfe\xff\0n\0o\x01\x0d\0\r\0\n\x04\x1f\x4e\x0a\0\n\0x\0\n"), "noč|П上|x|");
    assert_lines(OCTETS("\nn\0o\0\x0d\x01\r\0\n\0"), "noč|");
    assert_lines(OCTETS("\0n\0o\x01\x0d\0\n"), "noč|");
    assert_lines(OCTETS("plain\nw\0i\0\n\0tail: cut\nw\0o\0\n\0"), "plain|wi|tail: cut|wo|");
    assert_lines(OCTETS("x\0 and then a long line of ASCII\nnext\n"), "x\uFFFD and then a long line of ASCII|next|");
}

TEST(test_a_line_that_cannot_be_read_whole_says_so)
{
    assert_lines(OCTETS("cbc: w\0o\0r\0d\0\n"), "cbc: w\uFFFDo\uFFFDr\uFFFDd\uFFFD!");
    struct buf octets = {0}, expected = {0};
    memset(buf_extend(&octets, LIMIT_LINE_OCTETS), 'x', LIMIT_LINE_OCTETS);
    buf_printf(&expected, "%s|", buf_text(&octets));
    buf_add_text(&octets, "\n");
    assert_lines(buf_span(&octets), buf_text(&expected));
    octets.len--, expected.len--;
    buf_add_text(&octets, "more\nnext\n");
    buf_add_text(&expected, "!next|");
    assert_lines(buf_span(&octets), buf_text(&expected));
    buf_free(&octets);
    buf_free(&expected);
}

TEST(test_a_reply_may_have_a_mark_or_be_in_utf16)
{
    const struct span replies[] = {OCTETS("\xef\xbb\xbfon\r\n"), OCTETS("\xff\xfeo\0n\0\r\0\n\0"),
                                   OCTETS("\0o\0n\0\r\0\n"), OCTETS("o\0n\0\r\0\n\0")};
    for (size_t i = 0; i < ARRAY_LEN(replies); i++) {
        struct buf out = {0};
        plain_text_add(&out, replies[i]);
        assert_string_equal(buf_text(&out), "on\r\n");
        buf_free(&out);
    }
}

static void assert_hidden(const char *secret, const char *text, const char *expected)
{
    struct redaction redaction = {0};
    struct buf plain = {0}, out = {0};
    redaction_add(&redaction, secret);
    plain_text_add(&plain, (struct span){(const uint8_t *)text, strlen(text)});
    redaction_apply(&redaction, buf_text(&plain), &out);
    assert_string_equal(buf_text(&out), expected);
    buf_free(&plain);
    buf_free(&out);
    redaction_free(&redaction);
}

TEST(test_a_secret_is_hidden_however_it_is_spelt)
{
    static const char *const rows[][2] = {
        {"a pä&s/s word.", "a [secret]."},
        {"p\\u00e4&s\\/s word", "[secret]"},
        {"p&#228;&amp;s/s word", "[secret]"},
        {"p%C3%A4%26s%2fs+word", "[secret]"},
        {"pä&\033[31ms/\033[Ks word", "[secret]"},
        {"cMOkJnMvcyB3b3Jk", "[secret]"},
        {"dTpww6Qmcy9zIHdvcmQ=", "dTp[secret]Q="},
        {"pä&s/s wor \xff", "pä&s/s wor \uFFFD"},
        {"\\\"p\\\\u00e4&s\\\\\\/s word\\\"", "\\\"[secret]\\\""},
        {"p%25C3%25A4%2526s%252Fs%2Bword", "[secret]"},
        {"pä\\u0026amp;amp;s/s word", "[secret]"},
        {"cMOkJnMv\r\n  cyB3b3Jk", "[secret]\r\n  [secret]"},
        {"AAAAcMOk\nJnMvcyB3b3Jk", "AAAA[secret]\n[secret]"},
        {"cMOkJnMvcyB3\\nb3Jk\"", "[secret]\\n[secret]\""},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++)
        assert_hidden("pä&s/s word", rows[i][0], rows[i][1]);
    assert_hidden("a?>b>>c??", "YT8-Yj4-Yz8_ YT8%2BYj4%2BYz8%2F", "[secret] [secret]");
    assert_hidden("a%41\\n\"", "a%41\\\\n\\\"", "[secret]");
}

static struct pattern *pattern_of(const char *text)
{
    struct problem problem;
    struct pattern *pattern = NULL;
    struct field field = field_root(json_string(text), &problem);
    if (!pattern_read(&field, &pattern))
        fail_msg("%s", problem.text);
    json_decref(field.value);
    return pattern;
}

TEST(test_a_pattern_knows_crlf_and_all_of_pcre2)
{
    static const char reply[] = "HTTP/1.1 201 Created\r\nLocation: /alerts/41\r\n\r\nstate:\r\nžive\r\n";
    static const char *const rows[][2] = {
        {"^Location: /alerts/(?<id>\\d+)$", "41"}, {"alerts/(?<id>.+)", "41"},
        {"alerts/(?<id>[^\\n]+)", "41"},           {"alerts/(?<id>.+)\\r\\n", "41"},
        {"alerts/(?<id>.+)\\r?$", "41"},           {"^state.*\\n(?<id>.*)$", "žive"},
        {"(*UCP)^(?<id>\\w+ve)$", "žive"},         {"(?x) s/ (?<id> 41 ) # the number", "41"},
        {"(?J)no(?<id>ne)|/(?'id'41)", "41"},      {"(?<id>41)\\Q", "41"},
    };
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        struct pattern *pattern = pattern_of(rows[i][0]);
        struct span id = {0};
        if (pattern_match(pattern, reply, &id) != MATCH_YES || !pattern_has_id(pattern) ||
            !span_equal(id, (struct span){(const uint8_t *)rows[i][1], strlen(rows[i][1])}))
            fail_msg("%s took \"%.*s\"", rows[i][0], (int)id.len, id.data ? (const char *)id.data : "");
        pattern_free(pattern);
    }
}

TEST(test_the_match_limit_holds_for_a_whole_text_and_lets_the_longest_be_searched)
{
    static const struct {
        const char *pattern;
        enum match match;
    } rows[] = {{"b$", MATCH_YES},
                {"(?i)\\s*refused", MATCH_NO},
                {"a*+[cd]", MATCH_TOO_COSTLY},
                {"(a+)+[cd]", MATCH_TOO_COSTLY}};
    struct buf text = {0};
    memset(buf_extend(&text, LIMIT_REPLY_OCTETS), 'a', LIMIT_REPLY_OCTETS);
    buf_add_text(&text, "b");
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        struct pattern *pattern = pattern_of(rows[i].pattern);
        if (pattern_match(pattern, buf_text(&text), NULL) != rows[i].match)
            fail_msg("%s", rows[i].pattern);
        pattern_free(pattern);
    }
    buf_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_lines_end_in_any_way_and_a_hole_takes_none_with_it),
        cmocka_unit_test(test_lines_in_utf16_are_read_with_or_without_their_mark),
        cmocka_unit_test(test_a_line_that_cannot_be_read_whole_says_so),
        cmocka_unit_test(test_a_reply_may_have_a_mark_or_be_in_utf16),
        cmocka_unit_test(test_a_secret_is_hidden_however_it_is_spelt),
        cmocka_unit_test(test_a_pattern_knows_crlf_and_all_of_pcre2),
        cmocka_unit_test(test_the_match_limit_holds_for_a_whole_text_and_lets_the_longest_be_searched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
