/* One XML part of a workbook, an element at a time. Names are compared without their namespaces, which differ between
 * transitional and strict OOXML. */
#pragma once

#include <libxml/xmlreader.h>

#include "cellplan/archive.h"

enum { XML_MOST_DEPTH = 32 };

/* A zeroed one is closed. It must not move while it is open. */
struct xml_part {
    struct archive *archive;
    struct problem *problem;
    char name[64];
    bool failed; /* the problem is set, with no place, and there are no more elements */

    xmlTextReader *reader;
    const xmlNode *node;
    int type, depth;
    unsigned attributes[XML_MOST_DEPTH + 1]; /* of the open elements, summed down to each depth */
    struct {
        size_t octets, attributes; /* since the last node; and in the last tag */
        size_t comment_octets;     /* 0 outside a comment */
        int dashes;                /* in a row, not counting those that open a comment */
        uint8_t last[2];           /* white space aside */
    } fed;
};

/* Stops at the root element, whose depth is 0. Close it even after a failure. */
bool xml_open(struct xml_part *xml, struct archive *archive, const char *name, struct problem *problem);

/* Moves to the next child of the open element at `depth`. Returns false at that element's end, and on a failure. */
bool xml_child(struct xml_part *xml, int depth);

/* The same, to the next child of that name. */
bool xml_find(struct xml_part *xml, int depth, const char *name);

/* These are of the element that was last moved to. An absent attribute is "". */
bool xml_is(const struct xml_part *xml, const char *name);
const char *xml_attribute(const struct xml_part *xml, const char *name);
bool xml_flag(const struct xml_part *xml, const char *name);

/* Adds the element's text, and moves to its end. Fails if that makes `out` longer than a row may be. */
void xml_add_text(struct xml_part *xml, struct buf *out);

/* Marks the part as failed, with a problem that is already set; or with "the workbook is damaged". Return false. */
bool xml_stop(struct xml_part *xml);
PRINTF_LIKE(2, 3) bool xml_damaged(struct xml_part *xml, const char *format, ...);

/* Reads to the end, where the checksum is, and returns whether all was sound. */
bool xml_finish(struct xml_part *xml);
void xml_close(struct xml_part *xml);
