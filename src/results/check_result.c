#include "results/check_result.h"

#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

const char *const result_names[] = {"pass", "fail", "warn", "manual", "unchecked", "waived", "not-applicable", NULL};
const char *const source_names[] = {"log",     "alarms", "status", "working", "cbe",
                                    "handset", "sbc",    "person", "ledger",  NULL};

enum { QUOTED_CHARACTERS = 200, LEDGER_CHARACTERS = 400, LEAD_OCTETS = 20 };

void check_list_add(struct check_list *list, const struct check_result *check)
{
    struct check_result copy = *check;
    const char **texts[] = {&copy.id,     &copy.text,      &copy.expected,  &copy.seen,          &copy.lacks,
                            &copy.waiver, &copy.word_time, &copy.word_note, &copy.same_cause_as, &copy.counts_as,
                            &copy.fault};
    for (size_t i = 0; i < ARRAY_LEN(texts); i++)
        if (*texts[i])
            *texts[i] = arena_strdup(&list->texts, *texts[i]);
    vec_push(&list->all, copy);
}

struct check_result *check_list_find(const struct check_list *list, const char *id)
{
    for (size_t i = 0; i < list->all.count; i++)
        if (!strcmp(list->all.items[i].id, id))
            return &list->all.items[i];
    return NULL;
}

size_t check_list_count(const struct check_list *list, enum result result)
{
    size_t count = 0;
    for (size_t i = 0; i < list->all.count; i++)
        count += list->all.items[i].result == result;
    return count;
}

static int rank_of(const struct check_result *check)
{
    static const int ranks[RESULTS] = {
        [RESULT_FAIL] = 0,   [RESULT_WAIVED] = 1,         [RESULT_WARN] = 2, [RESULT_UNCHECKED] = 3,
        [RESULT_MANUAL] = 4, [RESULT_NOT_APPLICABLE] = 5, [RESULT_PASS] = 6};
    return ranks[check->result] + (check->point ? 0 : RESULTS);
}

/* By insertion, which keeps the order of equals. */
void check_list_sort(struct check_list *list)
{
    struct check_result *all = list->all.items;
    for (size_t i = 1; i < list->all.count; i++) {
        struct check_result check = all[i];
        size_t at = i;
        for (; at && rank_of(&all[at - 1]) > rank_of(&check); at--)
            all[at] = all[at - 1];
        all[at] = check;
    }
}

static json_t *check_to_json(const struct check_result *check)
{
    /* clang-format off */
    json_t *json = json_pack("{ss ss ss sb ss so so ss? so so ss* ss* ss* ss*}",
        "id", check->id,
        "text", check->text,
        "result", result_names[check->result],
        "point", check->point,
        "source", source_names[check->source],
        "expected", text_to_json(check->expected),
        "seen", text_to_json(check->seen),
        "lacks", check->lacks,
        "step", check->of_step ? json_integer((json_int_t)check->step) : json_null(),
        "message", check->message ? json_integer((json_int_t)check->message) : json_null(),
        "waiver", check->waiver,
        "same_cause_as", check->same_cause_as,
        "counts_as", check->counts_as,
        "fault", check->fault);
    /* clang-format on */
    if (check->differs_at)
        json_object_set_new(json, "differs_at", json_integer((json_int_t)check->differs_at));
    if (check->late)
        json_object_set_new(json, "late", json_true());
    if (check->word_time)
        json_object_set_new(json, "recorded",
                            json_pack("{ss ss}", "time", check->word_time, "note", or_empty(check->word_note)));
    return json;
}

json_t *check_list_to_json(const struct check_list *list)
{
    json_t *checks = json_array();
    for (size_t i = 0; i < list->all.count; i++)
        json_array_append_new(checks, check_to_json(&list->all.items[i]));
    return checks;
}

static const char *text_or_null(json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

void check_list_from_json(json_t *checks, struct check_list *list)
{
    EACH_ITEM (check, checks) {
        int result = text_index(member_text(check, "result"), result_names),
            source = text_index(member_text(check, "source"), source_names);
        json_t *word = json_object_get(check, "recorded");
        check_list_add(list, &(struct check_result){.id = member_text(check, "id"),
                                                    .text = member_text(check, "text"),
                                                    .result = result < 0 ? RESULT_UNCHECKED : result,
                                                    .source = source < 0 ? SOURCE_SBC : source,
                                                    .expected = text_or_null(check, "expected"),
                                                    .seen = text_or_null(check, "seen"),
                                                    .lacks = text_or_null(check, "lacks"),
                                                    .point = member_flag(check, "point"),
                                                    .of_step = json_is_integer(json_object_get(check, "step")),
                                                    .step = (size_t)member_number(check, "step"),
                                                    .message = (uint64_t)member_number(check, "message"),
                                                    .waiver = text_or_null(check, "waiver"),
                                                    .word_time = word ? member_text(word, "time") : NULL,
                                                    .word_note = text_or_null(word, "note"),
                                                    .same_cause_as = text_or_null(check, "same_cause_as"),
                                                    .counts_as = text_or_null(check, "counts_as"),
                                                    .fault = text_or_null(check, "fault"),
                                                    .differs_at = (size_t)member_number(check, "differs_at"),
                                                    .late = member_flag(check, "late")});
    }
}

void check_list_free(struct check_list *list)
{
    vec_free(&list->all);
    arena_free(&list->texts);
}

json_t *checks_in_order(json_t *run)
{
    struct check_list list = {0};
    check_list_from_json(json_object_get(run, "checks"), &list);
    check_list_sort(&list);
    json_t *ordered = check_list_to_json(&list);
    check_list_free(&list);
    return ordered;
}

void check_quote(const struct check_result *check, const char *value, struct buf *out)
{
    const char *expected = or_empty(check->expected), *seen = or_empty(check->seen);
    size_t alike = 0;
    while (expected[alike] && expected[alike] == seen[alike])
        alike++;
    value = or_empty(value);
    bool quoted = *value == '"',
         skips = alike > (check->differs_at ? 2 : 4) * (size_t)LEAD_OCTETS && expected[alike] != seen[alike];
    if (skips) {
        for (value += alike - LEAD_OCTETS; (*value & 0xc0) == 0x80;)
            value++;
        buf_add_text(out, quoted ? "\"..." : "...");
    }
    struct buf part = {0};
    buf_add(&part, value, check->source == SOURCE_LOG ? strcspn(value, "\n") : strlen(value));
    buf_add_text(&part, value[part.len] ? " ..." : "");
    size_t before = out->len;
    size_t most = check->source == SOURCE_LEDGER ? LEDGER_CHARACTERS : QUOTED_CHARACTERS;
    text_add_start(out, buf_text(&part),
                   skips               ? 3 * (size_t)LEAD_OCTETS
                   : check->differs_at ? 4 * (size_t)LEAD_OCTETS
                                       : most);
    buf_add_text(out, quoted && out->len - before != part.len ? "\"" : "");
    buf_free(&part);
}

json_t *check_quote_json(const struct check_result *check, const char *value)
{
    struct buf quote = {0};
    check_quote(check, value, &quote);
    json_t *text = json_string(buf_text(&quote));
    buf_free(&quote);
    return text;
}
