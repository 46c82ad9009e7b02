#include "store/filter.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "findings/findings.h"
#include "sbcap/tables.h"
#include "util/text.h"

#define LIST_BIT(list) (1U << (list))

enum {
    OF_MESSAGES = LIST_BIT(JOURNAL_MESSAGES) | LIST_BIT(JOURNAL_EXPORT) | LIST_BIT(JOURNAL_FINDINGS),
    OF_ALL = OF_MESSAGES | LIST_BIT(JOURNAL_EVENTS),
    OF_PAGES = OF_ALL & ~LIST_BIT(JOURNAL_EXPORT),
};

static const struct {
    const char *name;
    unsigned lists;
} keys[] = {
    {"mme", OF_ALL},
    {"peer", OF_ALL},
    {"rule", OF_ALL},
    {"since", OF_ALL},
    {"until", OF_ALL},
    {"after", OF_ALL},
    {"before", OF_PAGES & ~LIST_BIT(JOURNAL_FINDINGS)},
    {"view", OF_ALL},
    {"limit", OF_PAGES},
    {"last", OF_PAGES},
    {"direction", OF_MESSAGES},
    {"radio", OF_MESSAGES},
    {"type", OF_MESSAGES},
    {"message_identifier", OF_MESSAGES},
    {"serial_number", OF_MESSAGES},
    {"code", LIST_BIT(JOURNAL_FINDINGS)},
    {"severity", LIST_BIT(JOURNAL_FINDINGS)},
    {"message", LIST_BIT(JOURNAL_FINDINGS)},
    {"kind", LIST_BIT(JOURNAL_EVENTS)},
};

struct journal_filter journal_filter_all(enum journal_list list)
{
    return (struct journal_filter){
        .list = list,
        .kind = FILTER_ANY,
        .type = FILTER_ANY,
        .radio = FILTER_ANY,
        .message_identifier = FILTER_ANY,
        .serial_number = FILTER_ANY,
        .since = FILTER_ANY,
        .until = FILTER_ANY,
        .limit = JOURNAL_DEFAULT_LIMIT,
    };
}

static bool check_keys(const struct field *query, enum journal_list list, const char *const *also)
{
    VEC(const char *) known = {0};
    for (size_t i = 0; i < ARRAY_LEN(keys); i++)
        if (keys[i].lists & LIST_BIT(list))
            vec_push(&known, keys[i].name);
    for (; also && *also; also++)
        vec_push(&known, *also);
    vec_push(&known, NULL);
    bool good = field_object(query, "a filter", known.items);
    vec_free(&known);
    return good;
}

static bool read_name(const struct field *field, char *out, size_t size)
{
    struct arena arena = {0};
    const char *text = NULL;
    bool good = field_text(field, &arena, &text);
    if (good && text && (!*text || snprintf(out, size, "%s", text) >= (int)size))
        good = field_expected(field, "a name of 1 to %zu octets", size - 1);
    arena_free(&arena);
    return good;
}

static bool read_named(const struct field *field, const char *const *names, char *out, size_t size)
{
    int index;
    return field_choice(field, names, &index) && read_name(field, out, size);
}

static bool read_peer(const struct field *field, struct journal_filter *filter)
{
    struct address address = {0};
    if (!field_address(field, 0, &address))
        return false;
    if (address.port) {
        filter->peer = address_text(&address);
    } else if (address.family) {
        filter->host = address_text(&address);
        filter->host.text[strlen(filter->host.text) - strlen("0")] = '\0';
    }
    return true;
}

static bool read_instant(const struct field *field, sim_time now, sim_time *out)
{
    if (!field->value)
        return true;
    const char *text = json_string_value(field->value);
    sim_time ago;
    if (text && duration_parse(text, &ago))
        *out = time_of_day(now) - ago;
    else if (!text || !instant_parse(text, out))
        return field_expected(field, "a time such as 2026-01-31T12:00:00Z, or a duration ago such as 10m");
    *out = *out < 0 ? 0 : *out;
    return true;
}

static bool read_id(const struct field *field, uint64_t min, uint64_t *out)
{
    if (!field->value)
        return true;
    *out = (uint64_t)json_integer_value(field->value);
    bool whole = json_is_integer(field->value) ||
                 (json_is_string(field->value) && text_to_number(json_string_value(field->value), out));
    return (whole && *out >= min && *out < INT64_MAX) || field_expected(field, "an id");
}

static bool read_sixteen_bits(const struct field *field, int *out)
{
    uint32_t number = 0;
    if (!field_number(field, 0, UINT16_MAX, &number))
        return false;
    *out = field->value ? (int)number : FILTER_ANY;
    return true;
}

static bool read_kind(const struct field *query, struct journal_filter *filter)
{
    if (filter->list != JOURNAL_EVENTS)
        return field_choice(FIELD(query, "direction"), NAMES("in", "out"), &filter->kind);
    if (!field_choice(FIELD(query, "kind"), record_kind_names + RECORD_LINK_UP, &filter->kind))
        return false;
    filter->kind += filter->kind == FILTER_ANY ? 0 : RECORD_LINK_UP;
    return true;
}

static bool read_paging(const struct field *query, struct journal_filter *filter)
{
    const struct field *limit = FIELD(query, "limit"), *last = FIELD(query, "last");
    if (limit->value && last->value)
        return field_fail(last, "give \"limit\" or \"last\", not both");
    int view = 0;
    bool good = field_choice(FIELD(query, "view"), NAMES("current", "all"), &view);
    filter->every_view = view;
    filter->newest = last->value;
    return good && read_id(FIELD(query, "after"), 0, &filter->after) &&
           read_id(FIELD(query, "before"), 1, &filter->before) &&
           field_number(last->value ? last : limit, 1, JOURNAL_LARGEST_LIMIT, &filter->limit);
}

bool journal_filter_read(const struct field *query, enum journal_list list, const char *const *also, sim_time now,
                         struct journal_filter *filter)
{
    *filter = journal_filter_all(list);
    return check_keys(query, list, also) && read_name(FIELD(query, "mme"), filter->mme, sizeof filter->mme) &&
           read_name(FIELD(query, "rule"), filter->rule, sizeof filter->rule) &&
           read_peer(FIELD(query, "peer"), filter) && read_instant(FIELD(query, "since"), now, &filter->since) &&
           read_instant(FIELD(query, "until"), now, &filter->until) && read_kind(query, filter) &&
           field_choice(FIELD(query, "radio"), radio_names, &filter->radio) &&
           field_choice(FIELD(query, "type"), sbcap_type_names, &filter->type) &&
           read_sixteen_bits(FIELD(query, "message_identifier"), &filter->message_identifier) &&
           read_sixteen_bits(FIELD(query, "serial_number"), &filter->serial_number) &&
           read_named(FIELD(query, "code"), finding_code_names, filter->code, sizeof filter->code) &&
           read_named(FIELD(query, "severity"), finding_severity_names, filter->severity, sizeof filter->severity) &&
           read_id(FIELD(query, "message"), 1, &filter->message) && read_paging(query, filter);
}
