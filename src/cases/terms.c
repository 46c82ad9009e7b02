#include "cases/terms.h"

#include "cbs/content.h"
#include "util/text.h"

const char *const area_names[] = {"home",        "wide",    "two-tas",      "pair",   "moved",     "part",
                                  "cell",        "large",   "everywhere",   "huge",   "vast",      "highest-cell",
                                  "highest-tac", "concave", "two-polygons", "circle", "two-pools", NULL};

/* clang-format off */
const char *const ability_names[] = {
    "update", "pool", "area", "everywhere", "partial-cancel", "cancel-language", "several-languages",
    "same-identifier", "stop-all", "extended-period", "continuous", "counted", "additional-identifiers",
    "level-1", "level-2", "level-3", "amber", "monthly-test", "exercise", "operator", "level-4", "local-test",
    "eu-info", "etws", NULL,
};

/* TS 23.041 9.4.1.2.2 ties 4371 and 4375 to these three values. The rest are ours. */
const struct level levels[LEVELS] = {
    {4370, 4383, "Extreme", "Immediate", "Observed"},
    {4371, 4384, "Extreme", "Immediate", "Observed"},
    {4375, 4388, "Severe", "Immediate", "Observed"},
    {4379, 4392, "Severe", "Immediate", "Observed"},
    {4380, 4393, "Minor", "Unknown", "Unknown"},
    {4381, 4394, "Minor", "Unknown", "Unknown"},
    {4382, 4395, "Minor", "Unknown", "Unknown"},
    {4396, 4397, "Moderate", "Expected", "Likely"},
    {4398, 4399, "Minor", "Unknown", "Unknown"},
    {6400, 0, "Minor", "Future", "Possible"},
    {4352, 0, "Extreme", "Immediate", "Observed"},
};
/* clang-format on */

/* XML has no way to write the others. */
static bool is_printable(uint32_t letter)
{
    return letter < ' ' ? strchr("\t\n\r", (int)letter) != NULL : letter != 0xfffe && letter != 0xffff;
}

bool field_alert_text(const struct field *field, const char **out)
{
    const char *text = json_string_value(field->value);
    if (!field->value)
        return true;
    if (!text || !text[strspn(text, " \t\r\n")])
        return field_expected(field, "the text of an alert");
    for (const char *at = text; *at;) {
        uint32_t letter = text_next_char(&at);
        if (!is_printable(letter))
            return field_fail(field, "CAP cannot carry the character U+%04X", letter);
    }
    struct buf whole = {0}, content = {0};
    struct problem problem;
    int scheme = CBS_NO_SCHEME;
    /* With the longest mark, and a language that needs a prefix on each page. */
    buf_printf(&whole, TEST_TEXT_START "0000-00000a: %s", text);
    bool fits = cbs_write(buf_text(&whole), "sl", &scheme, &content, &problem);
    buf_free(&whole);
    buf_free(&content);
    *out = text;
    return fits || field_fail(field, "behind \"" TEST_TEXT_START "\" and its mark, %s", problem.text);
}
