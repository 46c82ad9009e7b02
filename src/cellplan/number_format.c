#include "cellplan/number_format.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

enum { SHOWN_DIGITS = 15, SECONDS_A_DAY = 86400 };
enum { DAY_OF_1970 = 25569, DAY_OF_1904 = 1462, DAY_OF_10000 = 2958466 };

struct number_format number_format_built_in(uint32_t id)
{
    return (struct number_format){.date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
                                          (id >= 50 && id <= 58),
                                  .scientific = id == 11 || id == 48};
}

struct number_format number_format_of(const char *code)
{
    struct number_format format = {0};
    size_t zeros = 0;
    bool only_zeros = true;
    for (const char *at = code; *at && *at != ';'; at++) {
        if (*at == '"' || *at == '[') {
            at = strchr(at + 1, *at == '"' ? '"' : ']');
            if (!at)
                break;
        } else if (strchr("\\_*", *at)) {
            at += at[1] != '\0';
        } else {
            zeros += *at == '0';
            only_zeros &= *at == '0' || *at == '#';
            format.date |= strchr("dmyhs", tolower((uint8_t)*at)) != NULL;
            format.scientific |= tolower((uint8_t)*at) == 'e' && (at[1] == '+' || at[1] == '-');
        }
    }
    /* The letters are then a unit's, as in "0 m", or German for "General". */
    format.date &= !zeros && strcasecmp(code, "Standard") != 0;
    format.digits = only_zeros && zeros <= SHOWN_DIGITS ? (uint8_t)zeros : 0;
    return format;
}

/* A spreadsheet makes a date of "1-2". As a count of days, that would pass for an id. */
static void add_date(struct buf *out, double day)
{
    time_t seconds = (time_t)llround((day - DAY_OF_1970) * SECONDS_A_DAY);
    struct tm date;
    char text[32];
    const char *form = seconds % SECONDS_A_DAY ? "%Y-%m-%d %H:%M:%S" : "%Y-%m-%d";
    buf_add(out, text, strftime(text, sizeof text, form, gmtime_r(&seconds, &date)));
}

bool number_format_add(struct buf *out, const char *stored, struct number_format format, bool dates_from_1904)
{
    char *end;
    double number = strtod(stored, &end);
    if (end == stored || end[strspn(end, " \t\n")] || stored[strspn(stored, "0123456789+-.eE \t\n")])
        return false;
    if (format.date && number >= 0 && number < DAY_OF_10000)
        add_date(out, number + (dates_from_1904 ? DAY_OF_1904 : 0));
    else if (!format.digits && end - stored <= SHOWN_DIGITS && *stored != '0' && !stored[strspn(stored, "0123456789")])
        buf_add_text(out, stored);
    else
        buf_printf(out, "%0*.*g", format.digits, SHOWN_DIGITS, number == 0 ? 0 : number);
    return true;
}
