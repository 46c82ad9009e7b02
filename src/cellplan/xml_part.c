#include "cellplan/xml_part.h"

#include <stdarg.h>
#include <stdio.h>

#include "util/limits.h"

/* libxml2 takes quadratic time in each of these. No spreadsheet comes near them. */
enum { MOST_NODE_OCTETS = 256 << 10, MOST_COMMENT_OCTETS = 4 << 10, MOST_ATTRIBUTES = 256, MOST_NAMES = 20000 };

bool xml_stop(struct xml_part *xml)
{
    xml->failed = true;
    return false;
}

bool xml_damaged(struct xml_part *xml, const char *format, ...)
{
    char cause[200];
    va_list args;
    va_start(args, format);
    vsnprintf(cause, sizeof cause, format, args);
    va_end(args);
    if (!xml->failed)
        problem_set(xml->problem, "the workbook is damaged: %s (in %s); open it in a spreadsheet and save it again",
                    cause, xml->name);
    return xml_stop(xml);
}

/* For each "--" within a comment, libxml2 copies all of it into an error, and goes on. */
static bool screen_comment(struct xml_part *xml, uint8_t octet)
{
    bool opens = octet == '-' && xml->fed.last[1] == '!' && xml->fed.last[0] == '<';
    if (!opens && !xml->fed.comment_octets)
        return true;
    xml->fed.comment_octets = octet == '>' && xml->fed.dashes >= 2 ? 0 : xml->fed.comment_octets + 1;
    xml->fed.dashes = opens ? -1 : octet == '-' ? xml->fed.dashes + 1 : 0;
    return xml->fed.comment_octets <= MOST_COMMENT_OCTETS ||
           xml_damaged(xml, "an XML comment is limited to %d KiB", MOST_COMMENT_OCTETS >> 10);
}

/* Finds what the parser must not see, since it has done the work by the time that it gives a node. */
static bool screen(struct xml_part *xml, const uint8_t *octets, size_t len)
{
    uint8_t *last = xml->fed.last;
    for (size_t i = 0; i < len; i++) {
        uint8_t octet = octets[i];
        if (!screen_comment(xml, octet))
            return false;
        if (octet && octet <= ' ')
            continue;
        if (!octet || (!last[1] && octet != '<' && octet != 0xef))
            return xml_damaged(xml, "this is not XML in UTF-8");
        if (octet == 'D' && last[1] == '!' && last[0] == '<')
            return xml_damaged(xml, "a DTD is not allowed");
        if (octet == '<')
            xml->fed.attributes = 0;
        else if (last[1] == '=' && (octet == '"' || octet == '\'') && ++xml->fed.attributes > MOST_ATTRIBUTES)
            return xml_damaged(xml, "an element is limited to %d attributes", MOST_ATTRIBUTES);
        last[0] = last[1];
        last[1] = octet;
    }
    return (xml->fed.octets += len) <= MOST_NODE_OCTETS ||
           xml_damaged(xml, "a tag or a text is limited to %d KiB", MOST_NODE_OCTETS >> 10);
}

/* A failure is given as the end, of which libxml2 prints nothing. */
static int feed(void *context, char *out, int room)
{
    struct xml_part *xml = context;
    if (xml->failed)
        return 0;
    ssize_t len = archive_read(xml->archive, out, (size_t)room);
    if (len < 0)
        xml_stop(xml);
    return len > 0 && screen(xml, (const uint8_t *)out, (size_t)len) ? (int)len : 0;
}

static bool check_element(struct xml_part *xml)
{
    if (xml->depth > XML_MOST_DEPTH)
        return xml_damaged(xml, "elements are limited to %d levels", XML_MOST_DEPTH);
    unsigned count = xml->depth ? xml->attributes[xml->depth - 1] : 0;
    xml->attributes[xml->depth] = count += (unsigned)xmlTextReaderAttributeCount(xml->reader);
    return count <= MOST_ATTRIBUTES ||
           xml_damaged(xml, "an element and its parents are limited to %d attributes", MOST_ATTRIBUTES);
}

static bool next_node(struct xml_part *xml)
{
    int status = xml->failed ? 0 : xmlTextReaderRead(xml->reader);
    xml->fed.octets = 0;
    if (status < 0) {
        const xmlError *error = xmlGetLastError();
        const char *cause = error && error->message ? error->message : "the XML is not well formed";
        xml_damaged(xml, "%.*s", (int)strcspn(cause, "\n"), cause);
    }
    if (status <= 0 || xml->failed)
        return false;
    xml->node = xmlTextReaderCurrentNode(xml->reader);
    /* For a text, the reader's own answer costs a search through the elements above it. */
    xml->type = xml->node->type == XML_TEXT_NODE ? XML_READER_TYPE_TEXT : xmlTextReaderNodeType(xml->reader);
    xml->depth = xmlTextReaderDepth(xml->reader);
    if (xml->node->doc && xmlDictSize(xml->node->doc->dict) > MOST_NAMES)
        return xml_damaged(xml, "a part is limited to %d different names", MOST_NAMES);
    return xml->type != XML_READER_TYPE_ELEMENT || check_element(xml);
}

bool xml_open(struct xml_part *xml, struct archive *archive, const char *name, struct problem *problem)
{
    *xml = (struct xml_part){.archive = archive, .problem = problem};
    snprintf(xml->name, sizeof xml->name, "%s", name);
    if (!archive_open_part(archive, name))
        return xml_stop(xml);
    xmlInitParser();
    xml->reader = xmlReaderForIO(feed, NULL, xml, NULL, NULL,
                                 XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_COMPACT | XML_PARSE_NOERROR |
                                     XML_PARSE_NOWARNING);
    while (xml->reader && next_node(xml))
        if (xml->type == XML_READER_TYPE_ELEMENT)
            return true;
    return xml_damaged(xml, "there is no XML");
}

static bool next_inside(struct xml_part *xml, int depth)
{
    bool closed = xml->failed || (xml->depth == depth &&
                                  (xml->type != XML_READER_TYPE_ELEMENT || xmlTextReaderIsEmptyElement(xml->reader)));
    return !closed && next_node(xml) && xml->depth > depth;
}

bool xml_child(struct xml_part *xml, int depth)
{
    while (next_inside(xml, depth))
        if (xml->type == XML_READER_TYPE_ELEMENT && xml->depth == depth + 1)
            return true;
    return false;
}

bool xml_find(struct xml_part *xml, int depth, const char *name)
{
    while (xml_child(xml, depth))
        if (xml_is(xml, name))
            return true;
    return false;
}

bool xml_is(const struct xml_part *xml, const char *name)
{
    return !strcmp((const char *)xml->node->name, name);
}

const char *xml_attribute(const struct xml_part *xml, const char *name)
{
    for (const xmlAttr *attribute = xml->node->properties; attribute; attribute = attribute->next)
        if (!strcmp((const char *)attribute->name, name) && attribute->children && attribute->children->content)
            return (const char *)attribute->children->content;
    return "";
}

bool xml_flag(const struct xml_part *xml, const char *name)
{
    const char *value = xml_attribute(xml, name);
    return !strcmp(value, "1") || !strcmp(value, "true");
}

void xml_add_text(struct xml_part *xml, struct buf *out)
{
    for (int depth = xml->depth; next_inside(xml, depth);) {
        if ((xml->type == XML_READER_TYPE_TEXT || xml->type == XML_READER_TYPE_CDATA) && xml->node->content)
            buf_add_text(out, (const char *)xml->node->content);
        if (out->len > LIMIT_CELL_ROW_OCTETS) {
            problem_set(xml->problem, "a value is limited to %d KiB", LIMIT_CELL_ROW_OCTETS >> 10);
            xml_stop(xml);
        }
    }
}

bool xml_finish(struct xml_part *xml)
{
    while (next_node(xml))
        continue;
    return !xml->failed;
}

void xml_close(struct xml_part *xml)
{
    xmlFreeTextReader(xml->reader);
    xml->reader = NULL;
}
