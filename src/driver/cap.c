#include "driver/cap.h"

#include <ctype.h>
#include <libxml/xmlwriter.h>

#include "driver/template.h"
#include "sbcap/ids.h"
#include "util/members.h"
#include "util/text.h"

_Static_assert((int)CAP_CELLS == BY_CELLS && (int)CAP_TAIS == BY_TAIS && (int)CAP_POLYGON == BY_POLYGON &&
                   (int)CAP_CIRCLE == BY_CIRCLE && (int)CAP_NO_AREA == BY_NOTHING,
               "the default area");

static const char *const status_names[] = {"Actual", "Exercise", "System", "Test", "Draft", NULL};

static bool uses_count(json_t *templates)
{
    for (void *at = json_object_iter(templates); at; at = json_object_iter_next(templates, at))
        if (template_names(json_object_iter_value(at), "count"))
            return true;
    return false;
}

static bool read_area(const struct field *field, const struct capabilities *capabilities, struct cap_profile *profile)
{
    int area = (int)capabilities->addressing;
    if (!field_choice(field, NAMES("cells", "tais", "polygon", "circle", "none", "tacs", "ecis"), &area))
        return false;
    profile->area = area;
    profile->geocode = area == CAP_CELLS ? "ECGI" : area == CAP_ECIS ? "ECI" : area == CAP_TAIS ? "TAI" : "TAC";
    profile->nr_geocode = area == CAP_CELLS  ? "NCGI"
                          : area == CAP_ECIS ? "NCI"
                          : area == CAP_TAIS ? "5GS-TAI"
                                             : "5GS-TAC";
    return area == (int)capabilities->addressing || (area == CAP_TACS && capabilities->addressing == BY_TAIS) ||
           (area == CAP_ECIS && capabilities->addressing == BY_CELLS) ||
           field_fail(field, "this does not go with the file's own \"area\"");
}

static bool read_word(const struct field *field, const char *forbidden, const char **out)
{
    const char *text = text_of(field->value);
    *out = field->value ? text : *out;
    return !field->value || (*text && !strpbrk(text, forbidden)) ||
           field_expected(field, "text%s", *forbidden ? " with no space, comma, < or &" : "");
}

/* One word for every level, or a mapping of some levels to theirs. */
static bool read_statuses(const struct field *field, struct cap_profile *profile)
{
    bool by_level = json_is_object(field->value), good = !by_level || field_object(field, "\"status\"", level_names);
    for (size_t level = 0; good && level < LEVELS; level++)
        good =
            field_choice(by_level ? FIELD(field, level_names[level]) : field, status_names, &profile->statuses[level]);
    return good;
}

bool cap_read(const struct field *field, struct capabilities *capabilities, struct cap_profile *profile)
{
    int references = REFER_FULLY, description = 0;
    *profile = (struct cap_profile){.sender = "mmesim@test.invalid",
                                    .expires = true,
                                    .event = FIELD(field, "event")->value,
                                    .event_codes = FIELD(field, "event_codes")->value,
                                    .parameters = FIELD(field, "parameters")->value,
                                    .words = FIELD(field, "words")->value};
    bool good = field_object(field, "\"cap\"",
                             NAMES("sender", "status", "references", "text", "area", "geocode", "nr_geocode", "expires",
                                   "cancel_infos", "event", "event_codes", "parameters", "words")) &&
                read_word(FIELD(field, "sender"), " ,<&", &profile->sender) &&
                field_choice(FIELD(field, "references"), NAMES("full", "identifier", "same-identifier", "identifiers"),
                             &references) &&
                read_statuses(FIELD(field, "status"), profile) &&
                field_choice(FIELD(field, "text"), NAMES("instruction", "description"), &description) &&
                read_area(FIELD(field, "area"), capabilities, profile) &&
                read_word(FIELD(field, "geocode"), "", &profile->geocode) &&
                read_word(FIELD(field, "nr_geocode"), "", &profile->nr_geocode) &&
                field_bool(FIELD(field, "expires"), &profile->expires) &&
                field_bool(FIELD(field, "cancel_infos"), &profile->cancel_infos) &&
                template_check(FIELD(field, "event"), NULL) && template_check_all(FIELD(field, "event_codes"), NULL) &&
                template_check_all(FIELD(field, "parameters"), NULL) && template_check_words(FIELD(field, "words"));
    profile->references = references;
    profile->text_element = description ? "description" : "instruction";
    capabilities->counts_by_expiry = profile->expires && profile->parameters && !uses_count(profile->parameters) &&
                                     !uses_count(profile->event_codes);
    return good;
}

static void open_element(xmlTextWriter *writer, const char *name)
{
    xmlTextWriterStartElement(writer, (const xmlChar *)name);
}

static void put(xmlTextWriter *writer, const char *name, const char *text)
{
    xmlTextWriterWriteElement(writer, (const xmlChar *)name, (const xmlChar *)text);
}

static void put_pair(xmlTextWriter *writer, const char *element, const char *name, const char *value)
{
    open_element(writer, element);
    put(writer, "valueName", name);
    put(writer, "value", value);
    xmlTextWriterEndElement(writer);
}

/* cap_read has seen that every value is there. */
static const char *fill(json_t *template, json_t *values, struct buf *text)
{
    struct problem problem;
    text->len = 0;
    template_fill(template, values, ESCAPE_RAW, text, &problem);
    return buf_text(text);
}

static void put_pairs(xmlTextWriter *writer, const char *element, json_t *templates, json_t *values)
{
    struct buf text = {0};
    for (void *at = json_object_iter(templates); at; at = json_object_iter_next(templates, at))
        put_pair(writer, element, json_object_iter_key(at), fill(json_object_iter_value(at), values, &text));
    buf_free(&text);
}

static void add_point(struct buf *out, json_t *point)
{
    buf_printf(out, "%s%.5f,%.5f", out->len ? " " : "", json_number_value(json_array_get(point, 0)),
               json_number_value(json_array_get(point, 1)));
}

static void put_area(xmlTextWriter *writer, const struct cap_profile *profile, json_t *info)
{
    json_t *circle = json_object_get(info, "circle");
    struct buf text = {0};
    open_element(writer, "area");
    put(writer, "areaDesc", "Test area");
    if (member_is(info, "area", "polygon")) {
        EACH_ITEM (polygon, json_object_get(info, "polygons")) {
            text.len = 0;
            for (size_t i = 0; i <= json_array_size(polygon); i++)
                add_point(&text, json_array_get(polygon, i < json_array_size(polygon) ? i : 0));
            put(writer, "polygon", buf_text(&text));
        }
    } else if (member_is(info, "area", "circle")) {
        add_point(&text, circle);
        buf_printf(&text, " %.3f", json_number_value(json_array_get(circle, 2)));
        put(writer, "circle", buf_text(&text));
    } else {
        bool bare = profile->area == CAP_TACS || profile->area == CAP_ECIS;
        /* The writer would take tens of milliseconds over a long list. Names of cells need no escape. */
        EACH_ITEM (name, json_object_get(info, member_text(info, "area"))) {
            bool nr = !strncmp(text_of(name), NR_PREFIX, strlen(NR_PREFIX));
            buf_add_text(&text, "<geocode><valueName>");
            template_escape(&text, nr ? profile->nr_geocode : profile->geocode, ESCAPE_XML);
            buf_add_text(&text, "</valueName><value>");
            buf_add_text(&text, bare ? strrchr(text_of(name), '-') + 1 : text_of(name) + (nr ? strlen(NR_PREFIX) : 0));
            buf_add_text(&text, "</value></geocode>");
        }
        xmlTextWriterWriteRaw(writer, (const xmlChar *)buf_text(&text));
    }
    xmlTextWriterEndElement(writer);
    buf_free(&text);
}

/* As much of a locale's name, such as en_GB.UTF-8, as makes a tag of XML Schema's `language`. */
static const char *language_of(const char *locale, struct buf *tag)
{
    enum { LONGEST_PART = 8 };
    for (const char *at = locale;; at++) {
        int len = 0;
        while (isalnum((unsigned char)at[len]))
            len++;
        if (len && len <= LONGEST_PART)
            buf_printf(tag, "%s%.*s", tag->len ? "-" : "", len, at);
        at += len;
        if (!len || len > LONGEST_PART || (*at != '-' && *at != '_'))
            return buf_text(tag);
    }
}

static void put_info(xmlTextWriter *writer, const struct cap_profile *profile, json_t *action, json_t *info)
{
    json_t *values = template_values(action, info, profile->words);
    json_t *usual = json_pack("{ss ss ss ss ss}", "messageIdentifier", "{{message_identifier}}", "repetitionPeriod",
                              "{{period}}", "numberOfBroadcasts", "{{count}}", "writeIndication",
                              "{{write_indication}}", "stopIndication", "{{stop_indication}}");
    if (member_flag(action, "all"))
        json_object_set_new(usual, "stopAll", json_true());
    struct buf text = {0};
    open_element(writer, "info");
    const char *tag = member_text(values, "language_tag");
    put(writer, "language", member_is(info, "language_tag", tag) ? language_of(tag, &text) : tag);
    put(writer, "category", "Other");
    put(writer, "event", fill(profile->event ? profile->event : json_object_get(values, "level"), values, &text));
    for (const char *const *name = NAMES("urgency", "severity", "certainty"); *name; name++)
        put(writer, *name, member_text(values, *name));
    put_pairs(writer, "eventCode", profile->event_codes, values);
    if (profile->expires && *member_text(action, "expires"))
        put(writer, "expires", member_text(action, "expires"));
    put(writer, profile->text_element, member_text(info, "text"));
    put_pairs(writer, "parameter", profile->parameters ? profile->parameters : usual, values);
    if (!member_is(info, "area", "everywhere"))
        put_area(writer, profile, info);
    xmlTextWriterEndElement(writer);
    buf_free(&text);
    json_decref(usual);
    json_decref(values);
}

static void add_identifier(struct buf *out, const struct cap_profile *profile, json_t *action, long long version)
{
    buf_add_text(out, member_text(action, "id"));
    if (version && profile->references != REFER_BY_SAME_IDENTIFIER)
        buf_printf(out, ".%lld", version);
}

json_t *cap_identifier(const struct cap_profile *profile, json_t *action)
{
    struct buf text = {0};
    add_identifier(&text, profile, action,
                   member_number(action, member_is(action, "action", "status") ? "version_taken" : "version"));
    json_t *identifier = json_string(buf_text(&text));
    buf_free(&text);
    return identifier;
}

static void put_references(xmlTextWriter *writer, const struct cap_profile *profile, json_t *action)
{
    bool bare = profile->references == REFER_BY_IDENTIFIER || profile->references == REFER_BY_IDENTIFIERS;
    struct buf text = {0};
    EACH_ITEM (message, json_object_get(action, "previous")) {
        if (message_index && profile->references == REFER_BY_IDENTIFIER)
            continue;
        buf_printf(&text, "%s%s%s", message_index ? " " : "", bare ? "" : profile->sender, bare ? "" : ",");
        add_identifier(&text, profile, action, member_number(message, "version"));
        buf_printf(&text, "%s%s", bare ? "" : ",", bare ? "" : member_text(message, "sent"));
    }
    if (text.len)
        put(writer, "references", buf_text(&text));
    buf_free(&text);
}

void cap_write(const struct cap_profile *profile, json_t *action, struct buf *out)
{
    bool cancel = member_is(action, "action", "cancel");
    xmlBuffer *buffer = xmlBufferCreate();
    xmlBufferSetAllocationScheme(buffer, XML_BUFFER_ALLOC_DOUBLEIT);
    xmlTextWriter *writer = xmlNewTextWriterMemory(buffer, 0);
    int level = text_index(member_text(json_array_get(json_object_get(action, "infos"), 0), "level"), level_names);
    xmlTextWriterStartDocument(writer, NULL, "UTF-8", NULL);
    xmlTextWriterStartElementNS(writer, NULL, (const xmlChar *)"alert",
                                (const xmlChar *)"urn:oasis:names:tc:emergency:cap:1.2");
    put(writer, "identifier", member_text(action, "cap_identifier"));
    put(writer, "sender", profile->sender);
    put(writer, "sent", member_text(action, "sent"));
    put(writer, "status", status_names[profile->statuses[level < 0 ? 0 : level]]);
    put(writer, "msgType", cancel ? "Cancel" : member_is(action, "action", "update") ? "Update" : "Alert");
    put(writer, "scope", "Public");
    put(writer, "note", "This is a test of a Cell Broadcast Centre.");
    put_references(writer, profile, action);
    if (!cancel || profile->cancel_infos || !member_flag(action, "whole") || member_flag(action, "all"))
        EACH_ITEM (info, json_object_get(action, "infos"))
            put_info(writer, profile, action, info);
    xmlTextWriterEndDocument(writer);
    xmlFreeTextWriter(writer);
    buf_add(out, xmlBufferContent(buffer), (size_t)xmlBufferLength(buffer));
    xmlBufferFree(buffer);
}
