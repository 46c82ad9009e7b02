#include "cbe/capabilities.h"

#include <ctype.h>

#include "util/limits.h"
#include "util/members.h"

const char *const addressing_names[] = {"cells", "tais", "polygon", "circle", "everywhere", NULL};

static bool read_languages(const struct field *list, struct capabilities *capabilities)
{
    json_t *usual = json_pack("[sss]", "en", "de", "fr");
    struct field tags = *list;
    tags.value = list->value ? list->value : usual;
    bool good = field_count(&tags) || field_fail(list, "give at least the local language");
    for (size_t i = 0; good && i < field_count(&tags); i++) {
        char language[3] = "";
        const char *tag = text_of(ITEM(&tags, i)->value);
        good = field_required(ITEM(&tags, i)) && field_language(ITEM(&tags, i), language);
        for (size_t other = 0; good && other < capabilities->language_count; other++)
            good = strcmp(language, capabilities->languages[other]) != 0 ||
                   field_fail(ITEM(&tags, i), "%s is here twice", language);
        if (!good || i >= MOST_LANGUAGES)
            continue;
        memcpy(capabilities->languages[i], language, sizeof language);
        capabilities->language_tags[i] = list->value ? tag : capabilities->languages[i];
        capabilities->language_count++;
    }
    json_decref(usual);
    return good;
}

static bool read_texts(const struct field *texts, struct capabilities *capabilities)
{
    const char *names[MOST_LANGUAGES + 1] = {0};
    for (size_t i = 0; i < capabilities->language_count; i++)
        names[i] = capabilities->languages[i];
    bool good = field_object(texts, "\"texts\", which go by the two letters of each of \"languages\"", names);
    for (size_t i = 0; good && names[i]; i++)
        good = field_alert_text(FIELD(texts, names[i]), &capabilities->texts[i]);
    return good;
}

static bool read_shapes(const struct field *list, struct capabilities *capabilities)
{
    capabilities->shapes = capabilities->addressing == BY_POLYGON  ? TAKES_POLYGON
                           : capabilities->addressing == BY_CIRCLE ? TAKES_CIRCLE
                                                                   : 0;
    for (size_t i = 0; i < field_count(list); i++) {
        int shape = 0;
        if (!field_required(ITEM(list, i)) ||
            !field_choice(ITEM(list, i), NAMES("polygon", "polygons", "circle"), &shape))
            return false;
        capabilities->shapes |= 1U << shape | (1U << shape == TAKES_POLYGONS ? TAKES_POLYGON : 0);
    }
    return !field_count(list) || cbc_can(capabilities, CAN_AREA) ||
           field_fail(list, "this CBC cannot be asked for an area, so it takes no shape");
}

static bool read_radios(const struct field *list, struct capabilities *capabilities)
{
    for (size_t i = 0; i < field_count(list); i++) {
        enum radio radio = RADIO_LTE;
        if (!field_required(ITEM(list, i)) || !field_radio(ITEM(list, i), &radio))
            return false;
        capabilities->radios = i ? coverage_join(capabilities->radios, (enum coverage)radio) : (enum coverage)radio;
    }
    return !list->value || field_count(list) || field_fail(list, "give lte, nr or both, or leave this out for lte");
}

/* As "500m" or "1.5km". */
static bool read_distance(const struct field *field, double *metres)
{
    enum { LONGEST = 100000 };
    const char *text = text_of(field->value);
    char *unit = NULL;
    if (!field->value || (json_is_number(field->value) && json_number_value(field->value) == 0))
        return true;
    *metres = strtod(text, &unit);
    bool has_number = unit != text && isdigit((unsigned char)*text);
    unit += strspn(unit, " ");
    *metres *= strcmp(unit, "km") ? 1 : 1000;
    return (has_number && (!strcmp(unit, "m") || !strcmp(unit, "km")) && *metres <= LONGEST) ||
           field_expected(field, "a distance of up to 100km, such as 500m or 2km");
}

static bool read_cannot(const struct field *list, struct capabilities *capabilities)
{
    for (size_t i = 0; i < field_count(list); i++) {
        int ability = 0;
        if (!field_required(ITEM(list, i)) || !field_choice(ITEM(list, i), ability_names, &ability))
            return false;
        capabilities->cannot |= 1U << ability;
    }
    capabilities->cannot |= (capabilities->addressing == BY_NOTHING) << CAN_AREA;
    if (!cbc_can(capabilities, CAN_AREA))
        capabilities->addressing = BY_NOTHING;
    if (!cbc_can(capabilities, CAN_COUNTED) && !cbc_can(capabilities, CAN_CONTINUOUS))
        return field_fail(list, "an alert is either counted or continuous, so this leaves none");
    for (unsigned level = 0; level < LEVEL_ETWS; level++)
        if (cbc_can(capabilities, CAN_FIRST_LEVEL + level))
            return true;
    return field_fail(list, "this leaves no level for a plain alert");
}

static bool read_fixed_flag(const struct field *field, int *out)
{
    bool flag = false;
    bool good = field_bool(field, &flag);
    *out = field->value ? flag : NOT_FIXED;
    return good;
}

/* Seconds, or a duration of whole ones. */
static bool read_period(const struct field *field, uint32_t *out)
{
    enum { LONGEST = 4095 };
    sim_time duration = 0;
    if (!duration_parse(text_of(field->value), &duration))
        return field_number(field, 1, LONGEST, out);
    *out = (uint32_t)(duration / SECOND);
    return (duration % SECOND == 0 && *out >= 1 && *out <= LONGEST) ||
           field_expected(field, "1 to %d whole seconds", LONGEST);
}

static bool read_fixed(const struct field *fixed, struct capabilities *capabilities)
{
    uint32_t count = 0;
    capabilities->fixed.ucs2 = NOT_FIXED;
    capabilities->prepared.period = member_is(fixed->value, "period", "prepare");
    capabilities->prepared.count = member_is(fixed->value, "count", "prepare");
    bool good =
        field_object(fixed, "\"fixed\"", NAMES("write_indication", "stop_indication", "period", "count", "coding")) &&
        read_fixed_flag(FIELD(fixed, "write_indication"), &capabilities->fixed.write_indication) &&
        read_fixed_flag(FIELD(fixed, "stop_indication"), &capabilities->fixed.stop_indication) &&
        (capabilities->prepared.period || read_period(FIELD(fixed, "period"), &capabilities->fixed.period)) &&
        (capabilities->prepared.count || field_number(FIELD(fixed, "count"), 0, UINT16_MAX, &count)) &&
        field_choice(FIELD(fixed, "coding"), NAMES("gsm7", "ucs2"), &capabilities->fixed.ucs2);
    capabilities->fixed.count = FIELD(fixed, "count")->value && !capabilities->prepared.count ? (int)count : NOT_FIXED;
    enum ability needed = count ? CAN_COUNTED : CAN_CONTINUOUS;
    return good && (capabilities->fixed.count == NOT_FIXED || cbc_can(capabilities, needed) ||
                    field_fail(FIELD(fixed, "count"), "this makes every alert %s, which is under \"cannot\"",
                               ability_names[needed]));
}

/* Whether the profile has them is seen once it is loaded. */
static bool check_mmes(const struct field *list)
{
    bool good = !list->value || field_count(list) || field_fail(list, "name at least one MME, or leave this out");
    for (size_t i = 0; good && i < field_count(list); i++)
        good = json_is_string(ITEM(list, i)->value) || field_expected(ITEM(list, i), "the name of an MME");
    return good;
}

static bool read_evidence(const struct field *evidence, struct capabilities *capabilities)
{
    if (!field_object(evidence, "\"evidence\"", line_kind_names))
        return false;
    for (size_t kind = 0; kind < LINE_KINDS; kind++) {
        const struct field *patterns = FIELD(evidence, line_kind_names[kind]);
        if (!field_object(patterns, "a kind of evidence", NAMES("log", "alarms")))
            return false;
        for (size_t stream = 0; stream < STREAMS; stream++) {
            const struct field *field = FIELD(patterns, source_names[stream]);
            if (!pattern_read(field, &capabilities->lines[stream][kind]))
                return false;
            if (field->value && pattern_match(capabilities->lines[stream][kind], "", NULL) == MATCH_YES)
                return field_fail(field, "this pattern matches where nothing is written, so it could prove nothing");
        }
    }
    return true;
}

/* A list of globs, or text with commas between them. */
static json_t *read_globs(const struct field *field)
{
    json_t *globs = json_array();
    for (size_t i = 0; i < field_count(field); i++)
        add_words(text_of(ITEM(field, i)->value), globs);
    if (json_array_size(globs))
        return globs;
    json_decref(globs);
    if (field_required(field))
        field_expected(field, "one or more globs, such as '*'");
    return NULL;
}

static bool read_waivers(const struct field *list, struct capabilities *capabilities)
{
    if (field_count(list) > LIMIT_WAIVERS)
        return field_fail(list, "a CBC file has at most %d waivers", LIMIT_WAIVERS);
    for (size_t i = 0; i < field_count(list); i++) {
        const struct field *waiver = ITEM(list, i), *reason = FIELD(waiver, "reason"), *cases = FIELD(waiver, "cases");
        enum radio radio = RADIOS;
        if (!field_required(waiver) || !field_object(waiver, "a waiver", NAMES("check", "cases", "radio", "reason")) ||
            (FIELD(waiver, "radio")->value && !field_radio(FIELD(waiver, "radio"), &radio)))
            return false;
        const char *words = text_of(reason->value);
        if (!words[strspn(words, " ")])
            return field_fail(reason, "a waiver needs a \"reason\", as text");
        json_t *check = read_globs(FIELD(waiver, "check"));
        json_t *named = !check ? NULL : cases->value ? read_globs(cases) : json_pack("[s]", "*");
        if (!named) {
            json_decref(check);
            return false;
        }
        json_array_append_new(capabilities->waivers,
                              json_pack("{so so ss* ss}", "check", check, "cases", named, "radio",
                                        radio == RADIOS ? NULL : radio_names[radio], "reason", words));
    }
    return true;
}

static bool read_wait(const struct field *field, sim_time least, sim_time *out)
{
    return !field->value || (field_duration(field, out) &&
                             ((*out >= least && *out <= HOUR) ||
                              field_expected(field, "a duration from %s to 1h", duration_text(least).text)));
}

/* Unless the file says otherwise, mmesim is as patient as the limits are. */
static bool read_limits(const struct field *limits, struct capabilities *capabilities)
{
    bool good = field_object(limits, "\"limits\"", time_names);
    for (enum time_kind kind = 0; good && kind < TIME_KINDS; kind++) {
        good = read_wait(FIELD(limits, time_names[kind]), MILLISECOND, &capabilities->limits[kind]);
        capabilities->patience = later(capabilities->patience, capabilities->limits[kind]);
    }
    return good;
}

bool capabilities_read(const struct field *root, struct capabilities *capabilities)
{
    *capabilities = (struct capabilities){.written = json_incref(root->value),
                                          .settle = 2 * SECOND,
                                          .patience = 5 * SECOND,
                                          .redial = MINUTE,
                                          .period = 2,
                                          .waivers = json_array()};
    const struct field *name = FIELD(root, "name");
    int addressing = BY_CELLS, on_demand = 0;
    capabilities->name = name->value ? json_string_value(name->value) : "Unnamed CBC";
    bool good = (capabilities->name || field_expected(name, "text")) &&
                read_wait(FIELD(root, "timer"), 250 * MILLISECOND, &capabilities->timer) &&
                read_wait(FIELD(root, "settle"), 0, &capabilities->settle) &&
                read_limits(FIELD(root, "limits"), capabilities) &&
                read_wait(FIELD(root, "patience"), 100 * MILLISECOND, &capabilities->patience) &&
                read_wait(FIELD(root, "redial"), 100 * MILLISECOND, &capabilities->redial) &&
                read_period(FIELD(root, "period"), &capabilities->period) &&
                read_languages(FIELD(root, "languages"), capabilities) &&
                read_texts(FIELD(root, "texts"), capabilities) &&
                read_distance(FIELD(root, "overshoot"), &capabilities->overshoot) &&
                field_choice(FIELD(root, "area"), addressing_names, &addressing) &&
                field_choice(FIELD(root, "associations"), NAMES("standing", "on-demand"), &on_demand);
    capabilities->addressing = addressing;
    capabilities->on_demand = on_demand;
    return good && read_radios(FIELD(root, "radios"), capabilities) && check_mmes(FIELD(root, "mmes")) &&
           read_cannot(FIELD(root, "cannot"), capabilities) && read_shapes(FIELD(root, "shapes"), capabilities) &&
           read_fixed(FIELD(root, "fixed"), capabilities) && read_evidence(FIELD(root, "evidence"), capabilities) &&
           read_waivers(FIELD(root, "waivers"), capabilities);
}

bool capabilities_read_states(const struct field *states, struct capabilities *capabilities)
{
    bool good = field_object(states, "\"states\"", NAMES("active", "partial", "failed", "uncertain", "stopped"));
    for (size_t state = 0; good && state < STATES; state++)
        good = pattern_read(FIELD(states, state_names[state]), &capabilities->states[state]);
    return good;
}

void capabilities_free(struct capabilities *capabilities)
{
    for (size_t stream = 0; stream < STREAMS; stream++)
        for (size_t kind = 0; kind < LINE_KINDS; kind++)
            pattern_free(capabilities->lines[stream][kind]);
    for (size_t state = 0; state < STATES; state++)
        pattern_free(capabilities->states[state]);
    json_decref(capabilities->waivers);
    json_decref(capabilities->written);
    json_decref(capabilities->shown);
}
