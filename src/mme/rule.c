#include "mme/rule.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "sbcap/tables.h"
#include "util/json.h"
#include "util/limits.h"
#include "util/text.h"

enum { LONGEST_NAME = 200 };

/* What a list of ranges is of. */
struct range_kind {
    const char *key, *example;
    enum { OF_IES, OF_NUMBERS, OF_PLACES } of; /* the numbers have 16 bits */
    enum key_kind place;
};

static bool parse_bound(const char *text, struct key_defaults defaults, struct range_kind kind, uint64_t *bound)
{
    return kind.of == OF_PLACES ? key_parse(text, defaults, kind.place, bound)
                                : text_to_number(text, bound) && *bound <= UINT16_MAX;
}

/* "N", "N-M" or "N..M". A cell or a TAI may have its PLMN in front, and then only the dots make a range. */
static bool read_range(const struct field *field, struct key_defaults defaults, struct range_kind kind,
                       struct range *range)
{
    if (kind.of == OF_IES) {
        uint16_t ie = 0;
        bool valid = field_ie(field, &ie);
        *range = (struct range){ie, ie};
        return valid;
    }
    char text[64] = "";
    if (json_is_integer(field->value))
        snprintf(text, sizeof text, "%lld", (long long)json_integer_value(field->value));
    else if (json_is_string(field->value) && json_string_length(field->value) < sizeof text)
        snprintf(text, sizeof text, "%s", json_string_value(field->value));
    char *dots = strstr(text, ".."), *dash = strchr(text, '-'), *most = text;
    if (dots) {
        *dots = '\0';
        most = dots + 2;
    } else if (dash && dash == strrchr(text, '-')) {
        *dash = '\0';
        most = dash + 1;
    }
    enum radio radio = strncmp(text, NR_PREFIX, strlen(NR_PREFIX)) ? defaults.radio : RADIO_NR;
    return (parse_bound(text, defaults, kind, &range->least) &&
            parse_bound(most, defaults_of(range->least), kind, &range->most) && range->least <= range->most &&
            key_radio(range->least) == key_radio(range->most)) ||
           field_expected(field, "a number from 0 to %" PRIu64 ", or a rising range such as %s",
                          kind.of == OF_PLACES ? largest_number(kind.place, radio) : UINT16_MAX, kind.example);
}

static bool is_not_empty(const struct field *list)
{
    return !list->value || field_count(list) ||
           field_fail(list, "the list is empty, so the rule would do nothing; fill it, or leave \"%s\" out", list->key);
}

static bool read_ranges(const struct field *when, struct key_defaults defaults, struct range_kind kind,
                        struct arena *arena, struct ranges *ranges)
{
    const struct field *list = FIELD(when, kind.key);
    size_t count = field_count(list), kept = 0;
    struct range *items = arena_alloc(arena, count, sizeof *items);
    for (size_t i = 0; i < count; i++)
        if (!read_range(ITEM(list, i), defaults, kind, &items[i]))
            return false;
    qsort(items, count, sizeof *items, key_compare);
    for (size_t i = 0; i < count; i++) {
        if (!kept || items[i].least > items[kept - 1].most)
            items[kept++] = items[i];
        else if (items[i].most > items[kept - 1].most)
            items[kept - 1].most = items[i].most;
    }
    *ranges = (struct ranges){items, kept};
    return is_not_empty(list);
}

static bool read_requests(const struct field *list, struct condition *when)
{
    when->writes = when->stops = !list->value;
    for (size_t i = 0; i < field_count(list); i++) {
        int kind = 0;
        if (!field_choice(ITEM(list, i), NAMES("write-replace", "stop", "associate"), &kind))
            return false;
        *(bool *[]){&when->writes, &when->stops, &when->associates}[kind] = true;
    }
    if (when->associates && (when->writes || when->stops))
        return field_fail(list, "associate has actions of its own, so it cannot go with a request; make two rules");
    return is_not_empty(list);
}

static bool read_peers(const struct field *list, struct arena *arena, struct condition *when)
{
    struct address *peers = arena_alloc(arena, field_count(list), sizeof *peers);
    when->peers = peers;
    when->peer_count = field_count(list);
    for (size_t i = 0; i < when->peer_count; i++)
        if (!field_address(ITEM(list, i), 0, &peers[i]))
            return false;
    return is_not_empty(list);
}

static bool read_subjects(const struct field *field, const struct setup *setup, struct arena *arena,
                          struct condition *when)
{
    if (!field_mmes(FIELD(field, "mme"), setup, arena, &when->mmes))
        return false;
    when->has_radio = FIELD(field, "radio")->value;
    when->radio = setup_defaults(setup, when->mmes).radio;
    return field_radio(FIELD(field, "radio"), &when->radio) && read_peers(FIELD(field, "peer"), arena, when) &&
           read_requests(FIELD(field, "request"), when);
}

static bool read_condition(const struct field *field, const struct setup *setup, struct script *script,
                           struct condition *when)
{
    static const struct range_kind identifiers = {"message_identifier", "4370-4382", .of = OF_NUMBERS};
    static const struct range_kind serials = {"serial_number", "0x4010-0x401f", .of = OF_NUMBERS};
    static const struct range_kind tais = {"tac", "1-5", OF_PLACES, KEY_TAI};
    static const struct range_kind cells = {"cell", "257-259", OF_PLACES, KEY_CELL};
    static const struct range_kind ies = {.key = "has_ie"};
    struct arena *arena = &script->arena;
    if (!field_object(
            field, "a rule's condition",
            NAMES("mme", "radio", "peer", "request", identifiers.key, serials.key, tais.key, cells.key, ies.key)) ||
        !read_subjects(field, setup, arena, when))
        return false;
    struct key_defaults defaults = {setup->plmn, script->radio = when->radio};
    return (!when->associates || field_lacks(field, NAMES(identifiers.key, serials.key, tais.key, cells.key, ies.key),
                                             "is for a write or a stop; an association has only mme and peer")) &&
           read_ranges(field, defaults, identifiers, arena, &when->identifiers) &&
           read_ranges(field, defaults, serials, arena, &when->serials) &&
           read_ranges(field, defaults, tais, arena, &when->tais) &&
           read_ranges(field, defaults, cells, arena, &when->cells) &&
           read_ranges(field, defaults, ies, arena, &when->ies);
}

static bool read_actions(const struct field *list, const struct setup *setup, struct rule *rule)
{
    rule->action_count = field_count(list);
    if (rule->action_count > LIMIT_RULES)
        return field_fail(list, "more than the limit of %d actions in one rule", LIMIT_RULES);
    struct action *actions = arena_alloc(&rule->script->arena, rule->action_count, sizeof *actions);
    rule->actions = actions;
    for (size_t i = 0; i < rule->action_count; i++)
        if (!(rule->when.associates ? action_read_association : action_read)(ITEM(list, i), setup, rule->script,
                                                                             &actions[i]))
            return false;
    return field_required(list) && (rule->action_count || field_fail(list, "the list is empty; give an action"));
}

static struct rule *rule_new(const struct setup *setup)
{
    struct script *script = script_new(2 * (sizeof(struct rule) + sizeof(struct action)), setup);
    struct rule *rule = arena_alloc(&script->arena, 1, sizeof *rule);
    rule->script = script;
    rule->probability = 1;
    return rule;
}

static void quote_name(struct rule *rule)
{
    json_t *name = json_string(rule->name);
    rule->quoted_name = json_to_span(name, &rule->script->arena);
    json_decref(name);
}

static bool read_name(const struct field *field, struct rule *rule)
{
    rule->unnamed = !field->value;
    if (rule->unnamed)
        return true;
    if (!field_text(field, &rule->script->arena, &rule->name))
        return false;
    if (!*rule->name || strlen(rule->name) > LONGEST_NAME)
        return field_expected(field, "a name of 1 to %d octets", LONGEST_NAME);
    quote_name(rule);
    return true;
}

void rule_name_anew(struct rule *rule, const json_t *taken, size_t number)
{
    char name[32];
    do
        snprintf(name, sizeof name, "rule-%zu", number++);
    while (json_object_get(taken, name));
    rule->name = arena_strdup(&rule->script->arena, name);
    quote_name(rule);
}

struct rule *rule_read(const struct field *given, const struct setup *setup)
{
    if (!json_is_object(given->value)) {
        field_expected(given, "a rule, such as {when: {mme: mme-a}, then: {answer: silence}}");
        return NULL;
    }
    struct rule *rule = rule_new(setup);
    struct field field = *given;
    field.value = json_copy(given->value);
    /* So that what GET /rules gave can be put back. */
    json_object_del(field.value, "hits");
    if (field_object(&field, "a rule", NAMES("name", "when", "skip", "times", "probability", "then")) &&
        read_name(FIELD(&field, "name"), rule) &&
        read_condition(FIELD(&field, "when"), setup, rule->script, &rule->when) &&
        field_number(FIELD(&field, "skip"), 0, UINT32_MAX, &rule->skip) &&
        field_number(FIELD(&field, "times"), 1, UINT32_MAX, &rule->times) &&
        field_real(FIELD(&field, "probability"), 0, 1, &rule->probability) &&
        read_actions(FIELD(&field, "then"), setup, rule)) {
        json_object_del(field.value, "name");
        rule->text = json_to_span(field.value, &rule->script->arena);
        rule->digest = (uint64_t)crc32_z(0, rule->quoted_name.data, rule->quoted_name.len) << 31 ^
                       crc32_z(0, rule->text.data, rule->text.len);
    } else {
        rule_free(rule);
        rule = NULL;
    }
    json_decref(field.value);
    return rule;
}

static struct rule *read_only_name(const struct field *field, const struct setup *setup)
{
    struct rule *rule = rule_new(setup);
    if (read_name(field, rule))
        return rule;
    rule_free(rule);
    return NULL;
}

void rule_write(const struct rule *rule, bool with_hits, struct buf *out)
{
    buf_add_text(out, "{\"name\":");
    buf_add(out, rule->quoted_name.data, rule->quoted_name.len);
    buf_add_text(out, ",");
    buf_add(out, rule->text.data + strlen("{"), rule->text.len - strlen("{}"));
    if (with_hits) {
        buf_add_text(out, ",\"hits\":");
        buf_add_number(out, rule->hits);
    }
    buf_add_text(out, "}");
}

struct rule *rule_hold(struct rule *rule)
{
    rule->script->holders++;
    return rule;
}

void rule_free(struct rule *rule)
{
    script_release(rule->script);
}

static bool read_list(const struct field *list, const struct setup *setup, bool or_names, rule_vec *rules)
{
    size_t count = field_count(list);
    if (count > LIMIT_RULES)
        return field_fail(list, "more than the limit of %d rules", LIMIT_RULES);
    /* A name is false while it is only set aside for a later rule, and true once a rule has it. */
    json_t *names = json_object();
    for (size_t i = 0; i < count; i++) {
        const json_t *item = ITEM(list, i)->value, *name = json_is_string(item) ? item : json_object_get(item, "name");
        json_object_set_new(names, json_string_value(name), json_false());
    }
    bool valid = true;
    for (size_t i = 0; valid && i < count; i++) {
        const struct field *item = ITEM(list, i);
        struct rule *rule =
            or_names && json_is_string(item->value) ? read_only_name(item, setup) : rule_read(item, setup);
        valid = rule;
        if (!rule)
            break;
        vec_push(rules, rule);
        if (rule->unnamed)
            rule_name_anew(rule, names, i + 1);
        if (json_is_true(json_object_get(names, rule->name)))
            valid = field_fail(FIELD(item, "name"), "an earlier rule is named \"%s\" too", rule->name);
        json_object_set_new(names, rule->name, json_true());
    }
    json_decref(names);
    if (!valid)
        rules_free(rules);
    return valid;
}

bool rules_read(const struct field *list, const struct setup *setup, rule_vec *rules)
{
    return read_list(list, setup, false, rules);
}

bool rules_read_or_names(const struct field *list, const struct setup *setup, rule_vec *rules)
{
    return read_list(list, setup, true, rules);
}

void rules_free(rule_vec *rules)
{
    for (size_t i = 0; i < rules->count; i++)
        rule_free(rules->items[i]);
    vec_free(rules);
}

static int compare_to_range(const void *value, const void *item)
{
    const struct range *range = item;
    return *(const uint64_t *)value < range->least ? -1 : *(const uint64_t *)value > range->most;
}

static bool ranges_have(struct ranges ranges, uint64_t value)
{
    return !ranges.count || bsearch(&value, ranges.items, ranges.count, sizeof *ranges.items, compare_to_range);
}

static int compare_range_to(const void *range, const void *value)
{
    return -compare_to_range(value, range);
}

/* The keys are sorted once several rules have asked, so that many rules and many cells add up and do not multiply. */
static bool ranges_have_any(struct ranges ranges, struct subject_keys *values)
{
    enum { MOST_SCANS = 8 };
    if (values->scans < MOST_SCANS) {
        values->scans++;
        for (size_t i = 0; i < values->count; i++)
            if (ranges_have(ranges, values->keys[i]))
                return true;
        return false;
    }
    if (values->scans++ == MOST_SCANS)
        qsort(values->keys, values->count, sizeof *values->keys, key_compare);
    for (size_t i = 0; i < ranges.count; i++)
        if (bsearch(&ranges.items[i], values->keys, values->count, sizeof *values->keys, compare_range_to))
            return true;
    return false;
}

static bool has_any_ie(struct ranges wanted, struct subject *subject)
{
    const struct sbcap_envelope *envelope = &subject->record->message->envelope;
    struct subject_keys *ies = &subject->ies;
    if (wanted.count && !ies->keys) {
        ies->keys = arena_alloc(subject->arena, envelope->ies.count + envelope->extensions.count, sizeof *ies->keys);
        for (size_t i = 0; i < envelope->ies.count; i++)
            ies->keys[ies->count++] = envelope->ies.items[i].id;
        for (size_t i = 0; i < envelope->extensions.count; i++)
            ies->keys[ies->count++] = envelope->extensions.items[i].id;
    }
    return !wanted.count || ranges_have_any(wanted, ies);
}

static void add_key(struct subject_keys *values, uint64_t key)
{
    if (!values->count || values->keys[values->count - 1] != key)
        values->keys[values->count++] = key;
}

static void gather_places(const struct subject *subject, enum area_form form, struct subject_keys *places)
{
    const struct record *pdu_in = subject->record;
    const struct sbcap_message *message = pdu_in->message;
    places->keys = arena_take(subject->arena, (message->area.list.count + message->tais.count + pdu_in->cell_count) *
                                                  sizeof *places->keys);
    for (size_t i = 0; message->area.form == form && i < message->area.list.count; i++)
        add_key(places, message->area.list.keys[i]);
    for (size_t i = 0; form == AREA_TAIS && i < message->tais.count; i++)
        add_key(places, message->tais.keys[i]);
    for (size_t i = 0; i < pdu_in->cell_count; i++) {
        const struct cell *cell = &subject->network->cells.items[pdu_in->cells[i]];
        add_key(places, form == AREA_TAIS ? network_tai(subject->network, cell) : cell->key);
    }
}

/* Whether the request names one of those cells or TAIs, or addresses a cell that is one or is in one. */
static bool touches(struct ranges wanted, enum area_form form, struct subject *subject)
{
    struct subject_keys *places = form == AREA_TAIS ? &subject->tais : &subject->cells;
    if (wanted.count && !places->keys)
        gather_places(subject, form, places);
    return !wanted.count || ranges_have_any(wanted, places);
}

bool rule_matches(const struct rule *rule, struct subject *subject)
{
    const struct link *link = subject->record->link;
    const struct condition *when = &rule->when;
    const struct sbcap_message *message = subject->record->message;
    if (when->associates != (subject->record->kind == RECORD_LINK_UP) || (when->mmes && !when->mmes[link->mme]) ||
        (when->has_radio && when->radio != subject->radio))
        return false;
    bool from_peer = !when->peer_count;
    for (size_t i = 0; !from_peer && i < when->peer_count; i++)
        from_peer = peer_matches(&when->peers[i], &link->peer);
    if (when->associates)
        return from_peer;
    return from_peer && (message->type == SBCAP_STOP_REQUEST ? when->stops : when->writes) &&
           ranges_have(when->identifiers, message->message_identifier) &&
           ranges_have(when->serials, message->serial_number) && has_any_ie(when->ies, subject) &&
           touches(when->tais, AREA_TAIS, subject) && touches(when->cells, AREA_CELLS, subject);
}

const struct action *rule_take_turn(struct rule *rule, struct rng *rng)
{
    if (rule->skipped < rule->skip) {
        rule->skipped++;
        return NULL;
    }
    if (rule->probability < 1 && rng_fraction(rng) >= rule->probability)
        return NULL;
    uint64_t turn = rule->hits++;
    return &rule->actions[turn < rule->action_count ? turn : rule->action_count - 1];
}
