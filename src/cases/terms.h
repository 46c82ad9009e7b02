/* The words that cases and CBC files share: areas, abilities and levels of alert. */
#pragma once

#include "util/field.h"

enum { MOST_LANGUAGES = 3 };

/* A unit is an eNB; or, for a CBC that is asked by tracking areas, one of those. */
enum area {
    AREA_HOME,    /* two eNBs of one tracking area, or all of it */
    AREA_WIDE,    /* three eNBs */
    AREA_TWO_TAS, /* a unit in each of two tracking areas */
    AREA_PAIR,    /* the first two units */
    AREA_MOVED,   /* the second and the third */
    AREA_PART,    /* the first */
    AREA_CELL,    /* one cell of its eNB */
    AREA_LARGE,   /* 2,000 cells or more */
    AREA_EVERYWHERE,
    AREA_HUGE,         /* more cells than a list of 65,536 octets holds */
    AREA_VAST,         /* more than a list of NR cells holds */
    AREA_HIGHEST_CELL, /* the unit with the highest cell identity */
    AREA_HIGHEST_TAC,  /* a unit in the tracking area with the highest code */

    /* These are asked for as shapes on the map, whatever the CBC's usual way. */
    AREA_CONCAVE,
    AREA_TWO_POLYGONS,
    AREA_CIRCLE,
    AREA_TWO_POOLS,
    AREAS
};
extern const char *const area_names[];

/* What a CBC may be unable to do. The levels follow, in the order of `levels`. */
enum ability {
    CAN_UPDATE,
    CAN_POOL,
    CAN_AREA,
    CAN_EVERYWHERE,
    CAN_PARTIAL_CANCEL,
    CAN_CANCEL_LANGUAGE,
    CAN_SEVERAL_LANGUAGES,
    CAN_SAME_IDENTIFIER,
    CAN_STOP_ALL,
    CAN_EXTENDED_PERIOD,
    CAN_CONTINUOUS,
    CAN_COUNTED,
    CAN_ADDITIONAL_IDENTIFIERS,
    CAN_FIRST_LEVEL,
};
extern const char *const ability_names[];

/* A kind of alert, and how CAP asks for it. */
struct level {
    uint16_t local, additional; /* its identifiers; the second may be 0 */
    const char *severity, *urgency, *certainty;
};
enum { LEVEL_ETWS = 10, LEVELS };
extern const struct level levels[LEVELS];
#define level_names (ability_names + CAN_FIRST_LEVEL)

/* How every text starts. Its mark comes next. */
#define TEST_TEXT_START "TEST only "

/* Reads a user's own text for an alert, which is borrowed. It must fit in 15 pages behind that start. */
bool field_alert_text(const struct field *field, const char **out);
