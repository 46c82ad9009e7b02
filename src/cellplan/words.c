#include "cellplan/words.h"

#include <ctype.h>
#include <string.h>

#include "util/field.h"
#include "util/text.h"

struct word word_of(const char *text)
{
    struct word word;
    size_t len = 0;
    for (; *text && len < sizeof word.text - 1; text++) {
        if (!strncmp(text, "\xc2\xa0", 2) || !strncmp(text, "\xc2\xb0", 2)) /* a no-break space, a degree sign */
            text++;
        else if (isalnum((uint8_t)*text) || (uint8_t)*text >= 0x80)
            word.text[len++] = (char)tolower((uint8_t)*text);
    }
    word.text[len] = '\0';
    return word;
}

bool word_has(const struct word *word, const char *const *parts)
{
    for (; *parts; parts++)
        if (strstr(word->text, *parts))
            return true;
    return false;
}

bool word_has_edge(const struct word *word, const char *const *parts)
{
    size_t len = strlen(word->text);
    for (; *parts; parts++) {
        size_t part = strlen(*parts);
        if (part <= len && (!strncmp(word->text, *parts, part) || !strcmp(word->text + len - part, *parts)))
            return true;
    }
    return false;
}

static bool is_among(const char *text, const char *const *names)
{
    return text_index(text, names) >= 0;
}

/* Steps over the longest of the names that the text starts with. */
static bool take_name(const char **text, const char *const *names)
{
    size_t longest = 0;
    for (; *names; names++)
        if (strlen(*names) > longest && !strncmp(*text, *names, strlen(*names)))
            longest = strlen(*names);
    *text += longest;
    return longest;
}

static const char *const bands[] = {"450",  "600",  "700",  "800",  "850",  "900", "1800",
                                    "1900", "2100", "2300", "2600", "3500", NULL};
static const char *const lte[] = {"lte", "4g", "eutran", "eutra", "tdlte", "ltea", "lteadvanced", "ltem", NULL};

/* Names of one kind of radio, with any bands and modes, as "4G LTE FDD"; or a letter and a band, as "L1800". */
static bool names_radio(const char *text, const char *const *names, const char *letters)
{
    if (*text && strchr(letters, *text) && is_among(text + 1, bands))
        return true;
    bool named = false;
    while (*text) {
        if (take_name(&text, names))
            named = true;
        else if (!take_name(&text, NAMES("fdd", "tdd")) &&
                 !(named && (take_name(&text, bands) || take_name(&text, NAMES("sa", "nsa")))))
            return false;
    }
    return named;
}

/* A duplex mode alone; or LTE with a radio that shares its carrier. */
static bool implies_lte(const char *text)
{
    bool named = false, mode = false, shared = false;
    while (*text) {
        if (take_name(&text, lte))
            named = true;
        else if (take_name(&text, NAMES("fdd", "tdd")))
            mode = true;
        else if (take_name(&text, NAMES("nr", "5g", "nsa", "dss", "nbiot")))
            shared = true;
        else if (!take_name(&text, bands))
            return false;
    }
    return named || (mode && !shared);
}

enum technology technology_of(const char *text)
{
    static const char *const others[] = {"gsm",  "umts",  "cdma",    "nr",       "2g",   "3g",   "5g",
                                         "utra", "wcdma", "geran",   "utran",    "evdo", "hspa", "edge",
                                         "gprs", "nbiot", "tdscdma", "cdma2000", "dcs",  NULL};
    struct word word = word_of(text);
    return names_radio(word.text, lte, "l")        ? TECHNOLOGY_LTE
           : names_radio(word.text, others, "gun") ? TECHNOLOGY_OTHER
           : implies_lte(word.text)                ? TECHNOLOGY_LTE_IMPLIED
                                                   : TECHNOLOGY_UNKNOWN;
}

enum nr_mode nr_mode_of(const char *text)
{
    struct word word = word_of(text);
    bool named = false, sa = false, nsa = false;
    if (word.text[0] == 'n' && is_among(word.text + 1, bands))
        return NR_UNSAID;
    for (const char *at = word.text; *at;) {
        if (take_name(&at, NAMES("nsa", "nonstandalone", "endc")))
            nsa = true;
        else if (take_name(&at, NAMES("sa", "standalone")))
            sa = true;
        else if (take_name(&at, NAMES("nr", "5g", "gnb", "gnodeb", "newradio", "ngran")) ||
                 (named && take_name(&at, bands)))
            named = true;
        else if ((named || sa || nsa) && at[0] == 'n' && isdigit((uint8_t)at[1])) /* a band, as n78 */
            at += 1 + strspn(at + 1, "0123456789");
        else if (!take_name(&at, NAMES("fdd", "tdd", "dss", "only", "and", "mode", "fr1", "fr2", "mmwave")))
            return NOT_NR;
    }
    return sa ? NR_SA : nsa ? NR_NSA : named ? NR_UNSAID : NOT_NR;
}

enum technology technology_with_nr(const char *text)
{
    enum nr_mode mode = nr_mode_of(text);
    if (mode)
        return mode == NR_NSA ? TECHNOLOGY_NSA : TECHNOLOGY_NR;
    enum technology radio = technology_of(text);
    return !radio && is_among(word_of(text).text, NAMES("enb", "enodeb")) ? TECHNOLOGY_LTE : radio;
}

bool names_only_duplex(const char *text)
{
    struct word word = word_of(text);
    return !word_has(&word, lte);
}

enum technology technology_of_sheet(const char *name)
{
    struct word word = word_of(name), radio = {""};
    size_t len = 0;
    for (const char *at = word.text; *at;)
        if (!take_name(&at, NAMES("cell", "cells", "site", "sites", "plan", "list", "data", "export")))
            radio.text[len++] = *at++;
    /* "SA" may as well be a region. */
    return strcmp(radio.text, "sa") ? technology_with_nr(radio.text) : TECHNOLOGY_UNKNOWN;
}

bool names_cell_id(const char *heading)
{
    struct word word = word_of(heading);
    bool cell = false, id = false;
    for (const char *text = word.text; *text;) {
        if (take_name(&text, NAMES("cell", "cel", "cellule", "celda", "cella", "celula", "zelle", "zellen", "lcr")))
            cell = true;
        else if (take_name(&text, NAMES("id", "identifier", "identifiant")))
            id = true;
        else if (take_name(&text, NAMES("ci", "cid")))
            cell = id = true;
        else if (!take_name(&text, NAMES("local", "logical", "lte", "4g", "of", "de")))
            return false;
    }
    return cell && id;
}

static const char *const surely_in[] = {"inservice", "onair", NULL};
static const char *const surely_out[] = {"outofservice",   "notinservice", "offair", "notonair",
                                         "decommissioned", "dismantled",   NULL};
static const char *const in_states[] = {"active",   "activated", "enabled",   "operational", "live", "inuse",
                                        "unlocked", "unblock",   "unblocked", "online",      "up",   "on",
                                        "ok",       "aktiv",     "actif",     "activo",      NULL};
static const char *const out_states[] = {"inactive", "deactive", "deactivated", "notactive", "disabled", "locked",
                                         "block",    "blocked",  "halted",      "offline",   "down",     "off",
                                         "oos",      "planned",  "retired",     "removed",   "deleted",  "inaktiv",
                                         "inactif",  "inactivo", NULL};

/* A spreadsheet saves these in its own language. */
static const char *const yeses[] = {"true", "yes", "y",         "t",    "1",  "wahr",      "ja",
                                    "vrai", "oui", "verdadero", "vero", "si", "s\xc3\xad", NULL};
static const char *const noes[] = {"false", "no", "n", "f", "0", "00", "falsch", "nein", "faux", "non", "falso", NULL};

enum service_heading service_heading_of(const char *heading)
{
    static const char *const states[] = {"",        "admin",  "administrative", "op",        "oper", "operational",
                                         "service", "active", "activation",     "lifecycle", NULL};
    struct word word = word_of(heading);
    char *text = word.text;
    for (const char *const *start = NAMES("is", "cell", "site"); *start; start++)
        text += strncmp(text, *start, strlen(*start)) ? 0 : strlen(*start);
    if (is_among(text, surely_in) || is_among(text, in_states))
        return SERVICE_YES;
    if (is_among(text, surely_out) || is_among(text, out_states))
        return SERVICE_NO;
    char *ending = strstr(text, "stat");
    if (!ending || !is_among(ending, NAMES("state", "status")))
        return SERVICE_UNNAMED;
    *ending = '\0';
    if (is_among(text, surely_in))
        return SERVICE_YES;
    return is_among(text, states) ? SERVICE_STATE : SERVICE_UNNAMED;
}

enum service service_of(const char *text, enum service_heading heading)
{
    struct word word = word_of(text);
    /* A node prints "CELL_ACTIVE" or "1 (UNLOCKED)". */
    const char *state = word.text + strspn(word.text, "0123456789");
    take_name(&state, NAMES("cell"));
    if (is_among(word.text, surely_in) || (heading && is_among(state, in_states)))
        return IN_SERVICE;
    if (is_among(word.text, surely_out) || (heading && is_among(state, out_states)))
        return OUT_OF_SERVICE;
    /* "1.0" and "0.0" have lost their points. */
    bool yes = is_among(word.text, yeses) || !strcmp(text, "1.0");
    if (heading < SERVICE_YES || (!yes && !is_among(word.text, noes)))
        return SERVICE_UNKNOWN;
    return yes == (heading == SERVICE_YES) ? IN_SERVICE : OUT_OF_SERVICE;
}

enum topic topic_of(const char *heading)
{
    struct word word = word_of(heading);
    if (word_has(&word, NAMES("azimuth", "bearing", "tilt", "height", "antenna", "beam", "gain", "power", "altitude",
                              "elevation", "range", "radius", "sample", "signal", "rsrp", "date", "time", "created",
                              "changeable", "comment", "note", "remark", "neighbo", "target")) ||
        is_among(word.text, NAMES("", "id", "no", "nr", "row", "index", "unit")))
        return TOPIC_DETAIL;
    return word_has(&word, NAMES("pci", "physical", "arfcn", "band", "freq", "carrier", "channel", "prach"))
               ? TOPIC_CARRIER
               : TOPIC_UNKNOWN;
}
