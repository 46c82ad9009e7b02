#include "evidence/log_names.h"

#include <ctype.h>
#include <strings.h>

#include "util/field.h"
#include "util/text.h"

static bool is_one_of(const char *word, size_t len, const char *const *words)
{
    for (; *words; words++)
        if (strlen(*words) == len && !strncasecmp(word, *words, len))
            return true;
    return false;
}

static size_t run_of(const char *at, const char *end, int (*is)(int))
{
    size_t len = 0;
    while (at + len < end && is((unsigned char)at[len]))
        len++;
    return len;
}

/* How much of the text is the key's PLMN and the mark after it, as in 001-01-7, 001/01/7 or 00101:7. */
static size_t plmn_length(const char *at, const char *end, uint64_t key)
{
    struct id_text name = key_text(make_cell(key_plmn(key), 0));
    const char *next = at;
    int marks = 0;
    for (const char *want = name.text; *want && marks < 2; want++) {
        bool mark = next < end && *next && strchr("-/:.", *next);
        if (*want == '-' ? ++marks == 2 && !mark : next == end || *next != *want)
            return 0;
        next += *want != '-' || mark;
    }
    return (size_t)(next - at);
}

/* -1 if the word is no number; else whether it is that one. Digits alone are decimal, unless a zero pads them. */
static int spells(const char *word, size_t len, uint64_t number)
{
    bool prefixed = len > 2 && !strncasecmp(word, "0x", 2), digits = false;
    uint64_t decimal = 0, hex = 0;
    bool letters = prefixed;
    for (size_t i = prefixed ? 2 : 0; i < len; i++) {
        int digit = text_hex_digit(word[i]);
        if (digit < 0 || len > 12)
            return -1;
        letters |= digit > 9;
        digits |= digit <= 9;
        decimal = 10 * decimal + (uint64_t)digit;
        hex = 16 * hex + (uint64_t)digit;
    }
    if (!digits && !prefixed)
        return -1;
    return (!letters && decimal == number) || ((letters || *word == '0') && hex == number);
}

/* How much of the text is numbers joined into one thing: a time, a date, an address, or a name in another PLMN. Two
 * with a slash between are rather one number in two notations. */
static size_t compound_length(const char *at, const char *end)
{
    size_t len = run_of(at, end, isalnum), first = len, joints = 0;
    while (isdigit((unsigned char)*at) && at + len + 1 < end && strchr("-/:.", at[len]) &&
           isdigit((unsigned char)at[len + 1])) {
        len += 1 + run_of(at + len + 1, end, isalnum);
        joints++;
    }
    return joints > 1 || (joints && at[first] != '/') ? len : 0;
}

/* Whether the next word makes a count of the number before it. */
static bool is_counted(const char *at, const char *end)
{
    at += run_of(at, end, isblank);
    return is_one_of(
        at, run_of(at, end, isalpha),
        NAMES("cell", "cells", "of", "times", "ms", "s", "seconds", "alerts", "messages", "retries", "attempts"));
}

bool line_names(const char *line, struct span id, uint64_t key, enum named_kind kind)
{
    const char *const *openers =
        kind == NAMED_CELL  ? NAMES("cell", "cells", "cellid", "ecgi", "ecgis", "eci", "ncgi", "ncgis", "nci")
        : kind == NAMED_ENB ? NAMES("enb", "enbs", "enbid", "enodeb", "enodebs", "enodebid", "globalenbid", "gnb",
                                    "gnbs", "gnbid", "gnodeb", "gnodebs", "gnodebid", "globalgnbid", "node", "nodes")
                            : NAMES("tai", "tais", "tac", "tacs", "ta", "tas", "area", "areas");
    const char *const *fillers =
        NAMES("id", "ids", "list", "and", "macro", "home", "short", "long", "code", "plmn", "nr");
    const char *at = id.data ? (const char *)id.data : line, *end = at + (id.data ? id.len : strlen(line));
    bool listing = id.data, first = true, in_plmn = false;
    while (at < end) {
        size_t plmn = listing ? plmn_length(at, end, key) : 0, compound = compound_length(at, end),
               len = run_of(at, end, isalnum), letters = run_of(at, end, isalpha);
        in_plmn &= !plmn && !compound;
        if (plmn || compound || !len) {
            at += plmn ? plmn : compound ? compound : 1;
            first &= !compound || plmn;
            continue;
        }
        if (is_one_of(at, letters, openers)) {
            listing = first = true;
            in_plmn = false;
            at += letters;
            continue;
        }
        int spelt = spells(at, len, key_number(key));
        if (listing && spelt > 0 && !in_plmn && (first || !is_counted(at + len, end)))
            return true;
        bool filler = is_one_of(at, len, fillers), verb = first && is_one_of(at, len, NAMES("unknown", "failed"));
        listing &= id.data || spelt >= 0 || filler || verb;
        first &= filler;
        in_plmn = spelt < 0 ? is_one_of(at, len, NAMES("plmn", "mcc", "mnc")) : in_plmn;
        at += len;
    }
    return false;
}
