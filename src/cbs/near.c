#include "cbs/near.h"

#include <string.h>

#include "util/text.h"

/* Any character of `from` may become `to`. The alphabet's 0x09 is drawn as a capital, and many take it for the small
 * letter. */
/* clang-format off */
static const struct {
    const char *from, *to;
} equals[] = {
    {"‘’‚‛′´`‹›", "'"}, {"“”„‟″«»", "\""}, {"‐‑‒–—―−", "-"}, {"—", "--"}, {"…", "..."}, {"•·", "*"}, {"•·", "-"},
    {"\t\u00a0\u2009\u202f", " "}, {"\u00ad\u200b", ""}, {"×", "x"}, {"°º", "o"},
    {"áâãāăą", "a"}, {"ÀÁÂÃĀĂĄ", "A"}, {"á", "à"}, {"çćĉċč", "c"}, {"ĆĈĊČ", "C"}, {"ç", "Ç"}, {"Ç", "ç"},
    {"ďđð", "d"}, {"ĎĐÐ", "D"}, {"đ", "dj"}, {"Đ", "Dj"}, {"êëēĕėęě", "e"}, {"ÈÊËĒĔĖĘĚ", "E"},
    {"ĝğġģ", "g"}, {"ĜĞĠĢ", "G"}, {"ĥħ", "h"}, {"ĤĦ", "H"}, {"íîïĩīĭįı", "i"}, {"ÌÍÎÏĨĪĬĮİ", "I"}, {"í", "ì"},
    {"ĵ", "j"}, {"Ĵ", "J"}, {"ķ", "k"}, {"Ķ", "K"}, {"ĺļľŀł", "l"}, {"ĹĻĽĿŁ", "L"}, {"ńņň", "n"}, {"ŃŅŇ", "N"},
    {"óôõōŏő", "o"}, {"ÒÓÔÕŌŎŐ", "O"}, {"ó", "ò"}, {"ő", "ö"}, {"Ő", "Ö"}, {"œ", "oe"}, {"Œ", "OE"},
    {"ŕŗř", "r"}, {"ŔŖŘ", "R"}, {"śŝşšș", "s"}, {"ŚŜŞŠȘ", "S"}, {"ţťŧț", "t"}, {"ŢŤŦȚ", "T"}, {"þ", "th"}, {"Þ", "Th"},
    {"úûũūŭůűų", "u"}, {"ÙÚÛŨŪŬŮŰŲ", "U"}, {"ú", "ù"}, {"ű", "ü"}, {"Ű", "Ü"}, {"ŵ", "w"}, {"Ŵ", "W"},
    {"ýÿŷ", "y"}, {"ÝŸŶ", "Y"}, {"źżž", "z"}, {"ŹŻŽ", "Z"},
};
/* clang-format on */

/* Bounds the work on a text that is made to match in many ways. No text of 15 pages needs so many. */
enum { MOST_TRIES = 4000 };

static bool matches(const char *seen, const char *asked, unsigned *tries);

/* Breaks and the spaces after them may have become any number of either, but at least one. */
static bool matches_break(const char *seen, const char *asked, unsigned *tries)
{
    static const char blanks[] = "\r\n ";
    size_t len = strspn(seen, blanks);
    return len && matches(seen + len, asked + strspn(asked, blanks), tries);
}

static bool matches(const char *seen, const char *asked, unsigned *tries)
{
    while (*asked && *asked != '\r' && *asked != '\n') {
        const char *letter = asked;
        text_next_char(&asked);
        size_t len = (size_t)(asked - letter);
        if (!strncmp(seen, letter, len)) {
            seen += len;
            continue;
        }
        if (++*tries > MOST_TRIES)
            return false;
        for (size_t i = 0; i < ARRAY_LEN(equals); i++) {
            size_t replaced = strlen(equals[i].to);
            if (memmem(equals[i].from, strlen(equals[i].from), letter, len) && !strncmp(seen, equals[i].to, replaced) &&
                matches(seen + replaced, asked, tries))
                return true;
        }
        return false;
    }
    return *asked ? matches_break(seen, asked, tries) : !*seen;
}

bool cbs_reads_nearly_as(const char *seen, const char *asked)
{
    unsigned tries = 0;
    return matches(seen, asked, &tries);
}
