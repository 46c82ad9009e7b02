/* Which records a read is after. Query strings and the flags of "mmesim export" both come through here. */
#pragma once

#include "util/field.h"

/* What is being read, which decides the keys. Every one takes `mme`, `peer` (an address, with or without its port),
 * `rule`, `since` and `until` (RFC 3339, or a duration that long ago; `until` is exclusive), `after` and `view`
 * (current or all). All but an export take `limit`, or `last` for the newest so many. Messages and events take
 * `before`. */
enum journal_list {
    JOURNAL_MESSAGES, /* also `direction`, `radio`, `type`, `message_identifier` and `serial_number` */
    JOURNAL_EXPORT,   /* the same */
    JOURNAL_FINDINGS, /* the same, for the message that raised it; also `code`, `severity` and `message` (an id) */
    JOURNAL_EVENTS,   /* every record that is not a message; also `kind` */
};

enum { JOURNAL_DEFAULT_LIMIT = 100, JOURNAL_LARGEST_LIMIT = 1000, FILTER_ANY = -1 };

/* A value that can be copied and sent to another thread. An empty text, or FILTER_ANY, matches everything. */
struct journal_filter {
    enum journal_list list;
    char mme[256], rule[256];
    struct address_text peer, host; /* `host` runs up to the port, as "127.0.0.1:" */
    int kind;                       /* enum record_kind, which covers `direction` */
    int type;                       /* enum sbcap_type */
    int radio;                      /* enum radio */
    int message_identifier, serial_number;
    sim_time since, until; /* times of day */
    char code[64], severity[16];
    uint64_t message; /* or 0 */
    bool every_view;

    uint64_t after, before; /* ids, or 0 */
    uint32_t limit;
    bool newest; /* the last `limit` that match, still oldest first */
};

/* The filter that matches everything. */
struct journal_filter journal_filter_all(enum journal_list list);

/* Reads an object of strings or numbers. Any other key is refused, unless it is among the NULL-ended `also`, which may
 * be NULL. */
bool journal_filter_read(const struct field *query, enum journal_list list, const char *const *also, sim_time now,
                         struct journal_filter *filter);
