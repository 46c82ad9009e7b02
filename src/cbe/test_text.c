#include "cbe/test_text.h"

#include <ctype.h>

#include "cbs/content.h"
#include "util/text.h"

enum { UCS2_A_PAGE = CBS_PAGE_OCTETS / 2, PREFIX_SEPTETS = 3 };

/* "Test", in languages that GSM 7-bit cannot write. */
static const struct {
    const char *language, *word;
} native_words[] = {{"ar", "اختبار"}, {"bg", "тест"}, {"el", "δοκιμή"}, {"he", "בדיקה"}, {"ja", "テスト"},
                    {"ko", "테스트"}, {"ru", "тест"}, {"uk", "тест"},   {"zh", "测试"}};

static const char *native_word(const struct test_text *sample)
{
    if (!sample->ucs2 || sample->edge == EDGE_SPARE_BITS || sample->edge == EDGE_ESCAPE)
        return NULL;
    for (size_t i = 0; i < ARRAY_LEN(native_words); i++)
        if (!strcmp(sample->language, native_words[i].language))
            return native_words[i].word;
    return sample->edge == EDGE_UCS2 ? "тест" : NULL;
}

/* Blanks at its ends are left out, since a reader of XML may trim them. */
static bool write_own(const struct test_text *sample, struct buf *out)
{
    static const char blanks[] = " \t\r\n";
    bool ucs2 = false;
    buf_printf(out, TEST_TEXT_START "%s: %s", sample->mark, sample->own + strspn(sample->own, blanks));
    while (strchr(blanks, out->data[out->len - 1]))
        out->len--;
    for (const char *at = buf_text(out); *at;)
        ucs2 |= !gsm7_septets(text_next_char(&at), (uint8_t[2]){0});
    return ucs2;
}

bool test_text_write(const struct test_text *sample, struct buf *out)
{
    if (sample->own)
        return write_own(sample, out);
    const char *word = native_word(sample);
    size_t prefix = cbs_coding_of(cbs_scheme_for(false, sample->language)).language_prefix ? PREFIX_SEPTETS : 0;
    size_t earlier_pages = sample->pages - 1, length = earlier_pages * CBS_PAGE_SEPTETS + 40;
    if (word || sample->ucs2 > 0)
        length = earlier_pages ? earlier_pages * UCS2_A_PAGE + 20 : 36;
    else if (sample->edge == EDGE_SPARE_BITS)
        length = 47 - prefix;
    else if (sample->edge == EDGE_ESCAPE)
        length = CBS_PAGE_SEPTETS - 1 - prefix;

    /* The parts are numbered, so that a page that is lost, repeated or out of order shows. */
    struct buf whole = {0};
    buf_printf(&whole, TEST_TEXT_START "%s%s%s", sample->mark, word ? " " : "", word ? word : "");
    for (unsigned part = 1; whole.len < 4 * length; part++)
        buf_printf(&whole, ", no action needed %u", part);
    const char *at = buf_text(&whole);
    for (size_t i = 1; i <= length; i++) {
        uint32_t letter = text_next_char(&at);
        text_add_char(out, i == length && letter == ' ' ? '.' : letter);
    }
    if (sample->edge == EDGE_ESCAPE)
        buf_add_text(out, "€ is what this test costs.");
    buf_free(&whole);
    return word;
}

const char *test_text_find_mark(const char *text)
{
    enum { TAG_DIGITS = 4 };
    const char *mark = strstr(text, TEST_TEXT_START);
    mark = mark ? mark + strlen(TEST_TEXT_START) : "";
    if (strspn(mark, "0123456789abcdef") != TAG_DIGITS || mark[TAG_DIGITS] != '-')
        return NULL;
    size_t digits = strspn(mark + TAG_DIGITS + 1, "0123456789");
    return digits && islower((unsigned char)mark[TAG_DIGITS + 1 + digits]) ? mark : NULL;
}
