#include "cbc/request.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "cbs/area.h"
#include "cbs/content.h"
#include "cbs/identity.h"
#include "sbcap/codec.h"
#include "util/members.h"
#include "util/text.h"
#include "util/vec.h"

#define DEFAULT_TEXT "This is a test alert. No action is needed."

enum {
    DEFAULT_PERIOD = 10,
    COUNT_WITHOUT_CONCURRENCY = 100, /* where 0 would broadcast nothing */
    LONGEST_PLAIN_PERIOD = 4095,
    LONGEST_PERIOD = 131071,
};

const struct flag cbc_area_flags[] = {
    {"--identifier", "N", "Message Identifier (default 4370)", false},
    {"--serial", "N", "Serial Number (default 0x4010)", false},
    {"--cells", "LIST", "Warning Area List of cells, as 257,258 or 257..259 or 001-01-257", true},
    {"--tais", "LIST", "Warning Area List of tracking areas", true},
    {"--eais", "LIST", "Warning Area List of emergency areas", true},
    {"--tacs", "LIST", "List of TAIs, by which the MME picks eNBs", true},
    {"--everywhere", NULL, "Name no area, and so reach every cell of the MME", false},
    {"--radio", "lte|nr", "With nr, use the 5GS IEs, for a PWS-IWF (default: nr if a name starts with nr:)", false},
    {"--plmn", "MCC-MNC", "The PLMN of a bare number (default 001-01)", false},
    {"--indication", NULL, "Ask for the indication, and wait for it", false},
    {0},
};

const struct flag cbc_write_flags[] = {
    {"--text", "TEXT", "What the warning says, up to 15 pages (default: a test alert)", false},
    {"--language", "XX", "Its language, as two letters", false},
    {"--coding-scheme", "N", "Data Coding Scheme (default: the most compact that fits)", false},
    {"--period", "SECONDS", "Between broadcasts (default 10)", false},
    {"--count", "N", "Broadcasts to make (default 0, until stopped; 100 if not concurrent)", false},
    {"--no-concurrent", NULL, "Leave out the concurrent indicator, and so replace what is on air", false},
    {"--enb", "ID", "Global eNB ID, to reload one macro eNB", false},
    {"--gnb", "ID", "Global RAN Node ID, to reload one gNB", false},
    {"--gnb-bits", "N", "The length of that id, from 22 to 32 (default 24)", false},
    {"--test", NULL, "Test Flag 5GS: an IWF answers, and nothing goes on air", false},
    {"--etws", "TYPE", "Warning Type: earthquake, tsunami, earthquake-and-tsunami, test or other", false},
    {"--circle", "LAT,LON,METRES", "A circle of Warning Area Coordinates; may be repeated", true},
    {"--polygon", "LAT,LON,...", "A polygon of three points or more; may be repeated", true},
    {0},
};

const struct flag cbc_stop_flags[] = {
    {"--all", NULL, "Stop-All: end every warning in the area", false},
    {0},
};

/* Where a body's key and its flag differ by more than the dashes. */
static const struct {
    const char *key, *flag;
} renamed[] = {
    {"message_identifier", "--identifier"},
    {"serial_number", "--serial"},
    {"coding_scheme", "--coding-scheme"},
    {"gnb_bits", "--gnb-bits"},
    {"circles", "--circle"},
    {"polygons", "--polygon"},
};

static const char *const keys[] = {"text",          "language",   "coding_scheme", "message_identifier",
                                   "serial_number", "plmn",       "tacs",          "cells",
                                   "tais",          "eais",       "period",        "count",
                                   "indication",    "enb",        "etws",          "circles",
                                   "polygons",      "concurrent", "all",           "radio",
                                   "gnb",           "gnb_bits",   "test"};

struct reader {
    const struct field *source;
    bool from_flags;
    struct cbc_request *request;
    struct sbcap_message *message;
    struct arena *arena;
};

static struct field member(const struct reader *reader, const char *key)
{
    if (!reader->from_flags)
        return field_member(reader->source, key);
    for (size_t i = 0; i < ARRAY_LEN(renamed); i++)
        if (!strcmp(key, renamed[i].key))
            return field_member(reader->source, renamed[i].flag);
    char *flag = arena_alloc(reader->arena, strlen(key) + sizeof "--", 1);
    stpcpy(stpcpy(flag, "--"), key);
    return field_member(reader->source, flag);
}

#define KEY(reader, key) ((const struct field[]){member(reader, key)})

/* A repeated flag's values have no index that its user would know. */
static struct field item_of(const struct reader *reader, const struct field *list, size_t index)
{
    struct field item = field_item(list, index), plain = *list;
    plain.value = item.value;
    return reader->from_flags ? plain : item;
}

static void add_ie(const struct reader *reader, enum sbcap_ie ie, bool wanted)
{
    if (wanted)
        sbcap_add_role(reader->message, ie);
}

static struct span keep(const struct reader *reader, struct buf *octets)
{
    struct span kept = {octets->len ? arena_copy(reader->arena, octets->data, octets->len) : NULL, octets->len};
    buf_free(octets);
    return kept;
}

typedef VEC(uint64_t) key_vec;

static struct key_defaults defaults_for(const struct reader *reader)
{
    return (struct key_defaults){reader->request->plmn, reader->message->radio};
}

static size_t most_in_list(enum radio radio, enum area_form form)
{
    return radio == RADIO_LTE || form == AREA_EAIS ? SBCAP_MAX_CELLS
           : form == AREA_CELLS                    ? SBCAP_MAX_NR_CELLS
                                                   : SBCAP_MAX_NR_TAIS;
}

static bool parse_key(const struct field *item, const char *text, enum area_form form, struct key_defaults defaults,
                      uint64_t *key)
{
    enum key_kind kind = form == AREA_CELLS ? KEY_CELL : KEY_TAI;
    if (form == AREA_EAIS)
        return (text_to_number(text, key) && *key <= LARGEST_EAI) ||
               field_fail(item, "\"%s\" is not an emergency area (up to %d)", text, LARGEST_EAI);
    if (!key_parse(text, defaults, kind, key))
        return field_fail(item, "\"%s\" is not %s, up to %" PRIu64 ")", text,
                          form == AREA_CELLS ? "a cell (N or MCC-MNC-N" : "a tracking area (TAC or MCC-MNC-TAC",
                          largest_number(kind, defaults.radio));
    return key_radio(*key) == defaults.radio ||
           field_fail(item, "\"%s\" is not on the radio %s, and one request is for one radio", text,
                      radio_names[defaults.radio]);
}

/* "A" or "A..B". */
static bool add_range(const struct field *item, char *word, enum area_form form, struct key_defaults defaults,
                      key_vec *out)
{
    char *dots = strstr(word, "..");
    if (dots)
        *dots = '\0';
    const char *end = dots ? dots + 2 : word;
    uint64_t first = 0, last = 0;
    if (!parse_key(item, word, form, defaults, &first) || !parse_key(item, end, form, defaults_of(first), &last))
        return false;
    if (last < first || key_plmn(last) != key_plmn(first))
        return field_fail(item, "the range %s..%s must run upwards, within one PLMN", word, end);
    if (out->count + (last - first) >= most_in_list(defaults.radio, form))
        return field_fail(item, "a list holds at most %zu", most_in_list(defaults.radio, form));
    for (uint64_t key = first; key <= last; key++)
        vec_push(out, key);
    return true;
}

/* A copy that strtok_r may cut up. */
static bool read_words(const struct reader *reader, const struct field *item, char **words)
{
    const char *text = "";
    if (!field_text(item, reader->arena, &text))
        return false;
    *words = arena_strdup(reader->arena, text);
    return text[strspn(text, ", ")] || field_expected(item, "a value");
}

/* Most of a long list is bare numbers, which need not be spelt out and parsed while signalling waits. False for
 * anything else, and for what add_range must refuse. */
static bool add_bare_cell(const json_t *value, struct key_defaults defaults, key_vec *out)
{
    uint64_t number = (uint64_t)json_integer_value(value);
    if (!json_is_integer(value) || number > largest_number(KEY_CELL, defaults.radio) ||
        out->count >= most_in_list(defaults.radio, AREA_CELLS))
        return false;
    vec_push(out, make_place(defaults.radio, defaults.plmn, number));
    return true;
}

static bool read_keys(const struct reader *reader, const struct field *list, enum area_form form, struct key_list *out)
{
    key_vec found = {0};
    bool sound = true;
    for (size_t i = 0; sound && i < field_count(list); i++) {
        if (form == AREA_CELLS && add_bare_cell(json_array_get(list->value, i), defaults_for(reader), &found))
            continue;
        struct field item = item_of(reader, list, i);
        char *words, *rest;
        sound = read_words(reader, &item, &words);
        for (char *word; sound && (word = strtok_r(words, ", ", &rest)); words = NULL)
            sound = add_range(&item, word, form, defaults_for(reader), &found);
    }
    if (found.count)
        *out =
            (struct key_list){arena_copy(reader->arena, found.items, found.count * sizeof *found.items), found.count};
    vec_free(&found);
    return sound;
}

/* Unless it is given, the first name in any list tells it; and so does what only NR has. */
static bool find_radio(const struct reader *reader, enum radio *radio)
{
    if (member(reader, "gnb").value || json_is_true(member(reader, "test").value))
        *radio = RADIO_NR;
    for (const char *const *key = NAMES("tacs", "cells", "tais"); *key; key++)
        if (!strncasecmp(text_of(ITEM(KEY(reader, *key), 0)->value), NR_PREFIX, strlen(NR_PREFIX)))
            *radio = RADIO_NR;
    return field_radio(KEY(reader, "radio"), radio);
}

static bool read_radio(const struct reader *reader)
{
    reader->message->radio = reader->request->radio;
    if (!find_radio(reader, &reader->message->radio))
        return false;
    add_ie(reader, IE_RAT_SELECTOR_5GS, reader->message->radio == RADIO_NR);
    return true;
}

enum radio cbc_radio_of_flags(const struct flags *flags)
{
    struct arena arena = {0};
    enum radio radio = RADIO_LTE;
    find_radio(&(struct reader){.source = &flags->given, .from_flags = true, .arena = &arena}, &radio);
    arena_free(&arena);
    return radio;
}

static bool read_areas(const struct reader *reader)
{
    struct sbcap_message *message = reader->message;
    if (!field_plmn(KEY(reader, "plmn"), &reader->request->plmn) ||
        !read_keys(reader, KEY(reader, "tacs"), AREA_TAIS, &message->tais))
        return false;
    const char *const *forms = NAMES("cells", "tais", "eais");
    for (enum area_form form = AREA_CELLS; form <= AREA_EAIS; form++) {
        struct field list = member(reader, forms[form]);
        if (!field_count(&list))
            continue;
        if (message->area.list.count)
            return field_fail(&list, "a Warning Area List has one form, and %s is given too; List of TAIs is %s",
                              member(reader, forms[message->area.form]).key, member(reader, "tacs").key);
        message->area.form = form;
        if (!read_keys(reader, &list, form, &message->area.list))
            return false;
    }
    if (message->radio == RADIO_NR && message->area.form == AREA_TAIS && message->area.list.count > 1)
        return field_fail(KEY(reader, "tais"), "Warning Area List 5GS holds one tracking area; give several in %s",
                          member(reader, "tacs").key);
    add_ie(reader, IE_LIST_OF_TAIS, message->tais.count);
    add_ie(reader, IE_WARNING_AREA_LIST, message->area.list.count);
    return true;
}

static bool read_etws(const struct reader *reader)
{
    int type = -1;
    if (!field_choice(KEY(reader, "etws"), cbs_warning_type_names, &type))
        return false;
    if (type < 0)
        return true;
    add_ie(reader, IE_WARNING_TYPE, true);
    reader->request->message_identifier = (uint16_t)(CBS_FIRST_ETWS + type);
    reader->message->warning_type =
        cbs_warning_type_octets((struct cbs_warning_type){.type = (uint8_t)type, .user_alert = true, .popup = true});
    return true;
}

/* Gives the problem that another layer has just set the field's name. */
static bool blame(const struct field *field)
{
    struct problem cause = *field->problem;
    return field_fail(field, "%s", cause.text);
}

/* An ETWS primary notification needs no text. */
static bool read_content(const struct reader *reader)
{
    const char *text = sbcap_has(reader->message, IE_WARNING_TYPE) ? NULL : DEFAULT_TEXT, *language = NULL;
    uint32_t given_scheme = UINT32_MAX;
    if (!field_text(KEY(reader, "text"), reader->arena, &text) ||
        !field_text(KEY(reader, "language"), reader->arena, &language) ||
        !field_number(KEY(reader, "coding_scheme"), 0, UINT8_MAX, &given_scheme))
        return false;
    if (language && (strlen(language) != 2 || strspn(language, "abcdefghijklmnopqrstuvwxyz") != 2))
        return field_expected(KEY(reader, "language"), "two lower-case letters, as \"en\"");
    if (!text)
        return true;
    int scheme = given_scheme == UINT32_MAX ? CBS_NO_SCHEME : (int)given_scheme;
    struct buf content = {0};
    bool sound = cbs_write(text, language, &scheme, &content, reader->source->problem);
    reader->message->content = keep(reader, &content);
    reader->message->data_coding_scheme = (uint8_t)scheme;
    add_ie(reader, IE_DATA_CODING_SCHEME, true);
    add_ie(reader, IE_WARNING_MESSAGE_CONTENT, true);
    return sound || blame(KEY(reader, "text"));
}

/* A number of seconds, or a duration that comes to one. */
static bool read_period(const struct field *field, uint32_t *period)
{
    sim_time duration;
    if (!json_is_string(field->value) || !duration_parse(json_string_value(field->value), &duration))
        return field_number(field, 0, LONGEST_PERIOD, period);
    *period = (uint32_t)(duration / SECOND);
    return (!(duration % SECOND) && duration <= LONGEST_PERIOD * SECOND) ||
           field_expected(field, "whole seconds, up to %d", LONGEST_PERIOD);
}

static bool read_timing(const struct reader *reader)
{
    struct sbcap_message *message = reader->message;
    bool concurrent = !sbcap_has(message, IE_WARNING_TYPE) && !member(reader, "no-concurrent").value;
    if (!field_bool(KEY(reader, "concurrent"), &concurrent))
        return false;
    uint32_t period = DEFAULT_PERIOD, count = concurrent ? 0 : COUNT_WITHOUT_CONCURRENCY;
    if (!read_period(KEY(reader, "period"), &period) || !field_number(KEY(reader, "count"), 0, UINT16_MAX, &count))
        return false;
    message->repetition_period = (uint16_t)(period < LONGEST_PLAIN_PERIOD ? period : LONGEST_PLAIN_PERIOD);
    message->extended_repetition_period = period;
    message->broadcasts_requested = (uint16_t)count;
    add_ie(reader, IE_REPETITION_PERIOD, true);
    add_ie(reader, IE_EXTENDED_REPETITION_PERIOD, period > LONGEST_PLAIN_PERIOD);
    add_ie(reader, IE_NUMBER_OF_BROADCASTS_REQUESTED, true);
    add_ie(reader, IE_CONCURRENT_WARNING_MESSAGE_INDICATOR, concurrent);
    return true;
}

static bool read_shape(const struct reader *reader, const struct field *item, bool circle, struct cbs_area *area)
{
    double numbers[2 * CBS_MAX_POINTS];
    size_t count = 0;
    char *words, *rest, *end;
    if (!read_words(reader, item, &words))
        return false;
    for (char *word; (word = strtok_r(words, ", ", &rest)); words = NULL) {
        if (count == ARRAY_LEN(numbers))
            return field_fail(item, "a shape has at most %d points", CBS_MAX_POINTS);
        numbers[count] = strtod(word, &end);
        if (*end || !isfinite(numbers[count++]))
            return field_fail(item, "\"%s\" is not a number", word);
    }
    if (circle ? count != 3 : count % 2)
        return field_expected(item, "%s", circle ? "LAT,LON,METRES" : "pairs of LAT,LON");
    struct cbs_point points[CBS_MAX_POINTS];
    for (size_t i = 0; i < count / 2; i++)
        points[i] = (struct cbs_point){numbers[2 * i], numbers[2 * i + 1]};
    return (circle ? cbs_area_add_circle(area, points[0], numbers[2], item->problem)
                   : cbs_area_add_polygon(area, points, count / 2, item->problem)) ||
           blame(item);
}

static bool read_coordinates(const struct reader *reader)
{
    struct cbs_area area = {0};
    for (int circle = 0; circle <= 1; circle++) {
        struct field list = member(reader, circle ? "circles" : "polygons");
        for (size_t i = 0; i < field_count(&list); i++) {
            struct field item = item_of(reader, &list, i);
            if (!read_shape(reader, &item, circle, &area))
                return false;
        }
    }
    struct buf octets = {0};
    cbs_area_write(&area, &octets);
    reader->message->coordinates = keep(reader, &octets);
    add_ie(reader, IE_WARNING_AREA_COORDINATES, area.shape_count);
    return true;
}

static bool read_node(const struct reader *reader)
{
    bool nr = reader->message->radio == RADIO_NR;
    const struct field *node = KEY(reader, nr ? "gnb" : "enb"), *other = KEY(reader, nr ? "enb" : "gnb");
    enb_key *key = &reader->message->enb;
    uint32_t bits = enb_kind_bits(GNB_USUAL);
    if (other->value)
        return field_fail(other, "this is for the radio %s", radio_names[!nr]);
    if (member(reader, "gnb_bits").value && !(nr && node->value))
        return field_fail(KEY(reader, "gnb_bits"), "this needs %s", member(reader, "gnb").key);
    add_ie(reader, IE_GLOBAL_ENB_ID, node->value);
    if (!field_key(node, defaults_for(reader), KEY_ENB, key) ||
        !field_number(KEY(reader, "gnb_bits"), LEAST_GNB_BITS, MOST_GNB_BITS, &bits))
        return false;
    if (node->value && key_radio(*key) != reader->message->radio)
        return field_expected(node, "the id of %s", nr ? "a gNB" : "an eNB");
    if (!nr || !node->value)
        return true;
    *key = make_enb(key_plmn(*key), gnb_kind(bits), (uint32_t)key_number(*key));
    return !(key_number(*key) >> bits) || field_fail(node, "that id has more than %u bits; give its length in %s", bits,
                                                     member(reader, "gnb_bits").key);
}

static bool read_write(const struct reader *reader)
{
    bool test = false;
    if (!field_bool(KEY(reader, "test"), &test))
        return false;
    if (test && reader->message->radio == RADIO_LTE)
        return field_fail(KEY(reader, "test"), "this is for the radio nr");
    add_ie(reader, IE_TEST_FLAG_5GS, test);
    return read_node(reader) && read_etws(reader) && read_content(reader) && read_timing(reader) &&
           read_coordinates(reader);
}

static bool read_request(struct cbc_request *request, const struct field *source, bool from_flags)
{
    const struct reader *reader = &(struct reader){source, from_flags, request, &request->message, &request->arena};
    request->message = (struct sbcap_message){.type = request->stop ? SBCAP_STOP_REQUEST : SBCAP_WRITE_REQUEST,
                                              .present = IE_BIT(IE_MESSAGE_IDENTIFIER) | IE_BIT(IE_SERIAL_NUMBER)};
    bool indication = false, all = false;
    if (!read_radio(reader) || !read_areas(reader) || !field_bool(KEY(reader, "indication"), &indication) ||
        !(request->stop ? field_bool(KEY(reader, "all"), &all) : read_write(reader)))
        return false;
    add_ie(reader, IE_STOP_ALL_INDICATOR, all);
    add_ie(reader, request->stop ? IE_SEND_STOP_WARNING_INDICATION : IE_SEND_WRITE_REPLACE_WARNING_INDICATION,
           indication);
    uint32_t identifier = request->message_identifier, serial = request->serial_number;
    if (!field_number(KEY(reader, "message_identifier"), 0, UINT16_MAX, &identifier) ||
        !field_number(KEY(reader, "serial_number"), 0, UINT16_MAX, &serial))
        return false;
    request->message.message_identifier = (uint16_t)identifier;
    request->message.serial_number = (uint16_t)serial;
    return true;
}

bool cbc_request_from_flags(struct cbc_request *request, const struct flags *flags)
{
    return read_request(request, &flags->given, true);
}

bool cbc_request_from_body(struct cbc_request *request, const struct field *body, const char *const *other_keys)
{
    size_t others = 0;
    while (other_keys[others])
        others++;
    const char **known = arena_alloc(&request->arena, others + ARRAY_LEN(keys) + 1, sizeof *known);
    memcpy(known, other_keys, others * sizeof *known);
    memcpy(known + others, keys, sizeof keys);
    return field_object(body, "a test alert", known) && read_request(request, body, false);
}

bool cbc_request_encode(struct cbc_request *request, struct buf *out, struct problem *problem)
{
    return sbcap_encode(&request->message, request->mnc_order, out, problem);
}

void cbc_request_free(struct cbc_request *request)
{
    arena_free(&request->arena);
}
