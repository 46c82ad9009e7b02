#include "util/letter_case.h"

#include <ctype.h>
#include <locale.h>
#include <pthread.h>
#include <wctype.h>

#include "util/text.h"

static locale_t unicode; /* 0 on a system without that locale, where only ASCII has cases */

static void open_locale(void)
{
    unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

/* By way of the capital, so that Greek's two small sigmas and Turkish's two small i's each become one. */
static uint32_t next_folded(const char **text)
{
    if (!(**text & 0x80))
        return (uint32_t)tolower(*(*text)++);
    uint32_t letter = text_next_char(text);
    return unicode ? towlower_l(towupper_l(letter, unicode), unicode) : letter;
}

bool text_has_in_any_case(const char *text, const char *part)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_locale);
    if (!*part)
        return true;
    uint32_t first = next_folded(&part);
    while (*text) {
        if (next_folded(&text) != first)
            continue;
        const char *at = text, *wanted = part;
        bool same = true;
        while (same && *wanted)
            same = *at && next_folded(&at) == next_folded(&wanted);
        if (same)
            return true;
    }
    return false;
}
