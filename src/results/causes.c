#include "results/causes.h"

#include <ctype.h>

#include "results/no_effect.h"
#include "results/run_radio.h"
#include "util/field.h"
#include "util/members.h"
#include "util/text.h"

json_t *check_glob(const struct check_result *check)
{
    const char *id = check->counts_as ? check->counts_as : check->id, *dot = strchr(id, '.');
    return check->of_step && dot && strcmp(dot, ".seen") != 0 ? json_sprintf("*%s", dot) : json_string(id);
}

/* The CBC's log explains what did not happen. */
static bool is_of_an_absence(const struct check_result *check, enum fault_kind kind)
{
    return !check->message && (kind == FAULT_MISSING || kind == FAULT_STAYS || kind == FAULT_STOPS_WORKING);
}

json_t *failures_of(json_t *run, const struct check_list *sorted)
{
    json_t *failures = json_array();
    for (size_t i = 0; i < sorted->all.count; i++) {
        const struct check_result *check = &sorted->all.items[i];
        if (check->result != RESULT_FAIL && check->result != RESULT_WAIVED)
            continue;
        const struct check_result *lead = fault_lead(sorted, check);
        enum fault_kind kind = fault_shown_by(sorted, check);
        /* clang-format off */
        json_array_append_new(failures, json_pack("{ss so ss sb sb so so ss ss* ss* ss* so*}",
            "id", check->id,
            "cause", check_glob(check),
            "text", check->text,
            "point", check->point,
            "waived", check->result == RESULT_WAIVED,
            "expected", check_quote_json(check, check->expected),
            "seen", check_quote_json(check, check->seen),
            "fault", fault_rows[kind].name,
            "same_cause_as", check->same_cause_as,
            "counts_as", check->counts_as,
            "explained_by", lead == check ? NULL : lead->id,
            "log", lead == check && is_of_an_absence(check, kind) ? no_effect_telling_lines(run) : NULL));
        /* clang-format on */
    }
    return failures;
}

json_t *failure_lead(json_t *failures, json_t *failure)
{
    const char *id = member_text(failure, json_object_get(failure, "fault") ? "explained_by" : "same_cause_as");
    EACH_ITEM (other, *id ? failures : NULL)
        if (member_is(other, "id", id))
            return other;
    return failure;
}

bool failure_is_cause(json_t *failures, json_t *failure)
{
    return !member_flag(failure, "waived") && failure_lead(failures, failure) == failure;
}

static enum fault_kind fault_of(json_t *failure)
{
    return json_object_get(failure, "fault") ? fault_named(member_text(failure, "fault"))
                                             : fault_sought_by(member_text(failure, "id"));
}

enum fault_kind failure_fault(json_t *failures, json_t *lead)
{
    enum fault_kind worst = fault_of(lead);
    EACH_ITEM (failure, failures)
        if (failure_lead(failures, failure) == lead && fault_of(failure) < worst)
            worst = fault_of(failure);
    return worst;
}

/* One finding has many sentences, and each tells of another fault. Their numbers do not. */
json_t *cause_key(json_t *lead, enum fault_kind kind)
{
    enum { TELLING_WORDS = 6 };
    const char *check = member_text(lead, "cause");
    if (!strstr(check, ".no_finding."))
        return json_string(kind == FAULT_FORM || kind == FAULT_NOT_LOGGED ? check : fault_rows[kind].name);
    char initials[TELLING_WORDS + 1] = "";
    size_t count = 0;
    for (const char *at = member_text(lead, "seen"); *at && count < TELLING_WORDS;) {
        size_t len = strcspn(at, " ");
        if (isalpha((unsigned char)*at))
            initials[count++] = *at;
        at += len + (at[len] == ' ');
    }
    return json_sprintf("%s %s", check, initials);
}

json_t *lead_describe(json_t *run, json_t *lead, enum fault_kind kind)
{
    struct buf effect = {0};
    radio_add_words(&effect, fault_rows[kind].effect, run_is_on(run, "nr") ? RADIO_NR : RADIO_LTE);
    json_t *cause =
        json_pack("{ss ss ss ss ss ss}", "check", member_text(lead, "cause"), "text", member_text(lead, "text"),
                  "expected", member_text(lead, "expected"), "seen", member_text(lead, "seen"), "harm",
                  harm_names[fault_rows[kind].harm], "effect", buf_text(&effect));
    buf_free(&effect);
    return cause;
}

bool is_graver_or_commoner(json_t *item, json_t *other, const char *key, const char *const *gravest_first)
{
    int place = text_index(member_text(item, key), gravest_first),
        other_place = text_index(member_text(other, key), gravest_first);
    return place != other_place
               ? place < other_place
               : json_array_size(json_object_get(item, "runs")) > json_array_size(json_object_get(other, "runs"));
}

static bool comes_before(json_t *cause, json_t *other)
{
    return is_graver_or_commoner(cause, other, "harm", harm_names);
}

json_t *causes_sorted(json_t *by_key)
{
    json_t *causes = member_values(by_key);
    sort_items(causes, comes_before);
    return causes;
}

static json_t *counted_failures(json_t *line)
{
    return member_is(line, "outcome", "fail") ? json_object_get(line, "failures") : NULL;
}

/* A new object. It has each kind of harm on air that some run has shown, under its own name and under the check that
 * led to it. */
static json_t *find_harm_on_air(json_t *lines)
{
    json_t *shown = json_object();
    EACH_ITEM (line, lines) {
        json_t *failures = counted_failures(line);
        EACH_ITEM (lead, failures) {
            if (!failure_is_cause(failures, lead))
                continue;
            enum fault_kind kind = failure_fault(failures, lead);
            for (const char *const *key = NAMES(fault_rows[kind].name, member_text(lead, "cause"));
                 fault_is_on_air(kind) && *key; key++)
                if (!json_object_get(shown, *key))
                    json_object_set_new(shown, *key, json_integer(kind));
        }
    }
    return shown;
}

/* A departure that did no harm in one run is the same fault as where it did. */
static enum fault_kind with_harm_elsewhere(json_t *shown, json_t *lead)
{
    json_t *kind = json_object_get(shown, fault_rows[fault_sought_by(member_text(lead, "id"))].name);
    kind = kind ? kind : json_object_get(shown, member_text(lead, "cause"));
    return kind ? (enum fault_kind)json_integer_value(kind) : FAULT_FORM;
}

/* One that only the same cause fails needs no waiver of its own. */
static void add_check(json_t *cause, json_t *line, json_t *failure)
{
    json_t *checks = json_object_get(cause, "checks"), *found = NULL;
    if (json_object_get(failure, "same_cause_as"))
        return;
    EACH_ITEM (check, checks)
        found = member_is(check, "check", member_text(failure, "cause")) ? check : found;
    if (!found)
        json_array_append_new(checks, found = json_pack("{ss s{}}", "check", member_text(failure, "cause"), "on"));
    json_t *on = json_object_get(found, "on");
    const char *id = member_text(line, "case");
    bool alone = !json_object_get(on, id) || member_is(on, id, run_radio(line));
    json_object_set_new(on, id, json_string(alone ? run_radio(line) : "both"));
}

/* A new array, from the checks as add_check has gathered them. With `by_radio`, the cases that fail a check on one
 * radio have an item of their own, so that its waiver hides nothing on the other. */
static json_t *list_checks(json_t *gathered, bool by_radio)
{
    json_t *checks = json_array();
    EACH_ITEM (check, gathered) {
        json_t *on = json_object_get(check, "on");
        for (const char *const *radio = coverage_names; *radio; radio++) {
            json_t *cases = json_array();
            for (void *at = json_object_iter(on); at; at = json_object_iter_next(on, at))
                if (member_is(on, json_object_iter_key(at), *radio))
                    json_array_append_new(cases, json_string(json_object_iter_key(at)));
            if (json_array_size(cases))
                json_array_append_new(checks,
                                      json_pack("{ss sO ss*}", "check", member_text(check, "check"), "cases", cases,
                                                "radio", by_radio && strcmp(*radio, "both") != 0 ? *radio : NULL));
            json_decref(cases);
        }
    }
    return checks;
}

/* Whether the cause is absent on that radio, though one of the `cases` that have it was judged there too. */
static bool spares(json_t *cause, json_t *lines, const char *radio, json_t *cases)
{
    bool judged = false;
    if (json_object_get(json_object_get(cause, "cases_by_radio"), radio))
        return false;
    EACH_ITEM (line, lines) {
        if (!run_is_on(line, radio))
            continue;
        EACH_ITEM (failure, json_object_get(line, "failures"))
            if (member_flag(failure, "waived") && member_is(failure, "cause", member_text(cause, "check")))
                return false;
        EACH_ITEM (id, member_is(line, "verdict", "inconclusive") ? NULL : cases)
            judged |= member_is(line, "case", text_of(id));
    }
    return judged;
}

/* A run on both radios at once does not tell which of them has the fault. */
static void finish_cause(json_t *cause, json_t *lines, bool by_radio)
{
    json_t *lists = json_object_get(cause, "cases_by_radio");
    json_object_set_new(cause, "checks", list_checks(json_object_get(cause, "checks"), by_radio));
    if (!by_radio)
        json_object_del(cause, "cases_by_radio");
    else if (spares(cause, lines, "lte", json_object_get(lists, "nr")))
        json_object_set_new(cause, "only_on", json_string("nr"));
    else if (spares(cause, lines, "nr", json_object_get(lists, "lte")))
        json_object_set_new(cause, "only_on", json_string("lte"));
}

/* As an example. A check on what a message or a status holds says most, and then the ledger's. */
static int clarity_of(json_t *lead)
{
    const char *check = member_text(lead, "cause");
    if (json_object_get(lead, "counts_as"))
        return 0;
    return *check == '*' || !fnmatch("status.*", check, 0) ? 2 : !fnmatch("always.*", check, 0);
}

struct gathering {
    json_t *harm_on_air;
    json_t *causes, *examples; /* by key; for the second, how grave the one that is shown is */
};

static void add_lead(struct gathering *gathering, json_t *line, json_t *lead)
{
    json_t *failures = json_object_get(line, "failures");
    enum fault_kind own = failure_fault(failures, lead),
                    kind = own == FAULT_FORM ? with_harm_elsewhere(gathering->harm_on_air, lead) : own;
    json_t *key = cause_key(lead, kind), *cause = json_object_get(gathering->causes, text_of(key));
    if (!cause)
        json_object_set_new(
            gathering->causes, text_of(key),
            cause = json_pack("{sb s[] s{} s[] s[]}", "point", false, "cases", "cases_by_radio", "runs", "checks"));
    long long gravity = 3 * (FAULT_KINDS - own) + clarity_of(lead);
    if (gravity > member_number(gathering->examples, text_of(key))) {
        json_object_set_new(gathering->examples, text_of(key), json_integer(gravity));
        json_object_update_new(cause, lead_describe(line, lead, kind));
        json_object_update_new(cause, json_pack("{sO? sO? so}", "run", json_object_get(line, "id"), "case",
                                                json_object_get(line, "case"), "log", member_list(lead, "log")));
    }
    member_add_once(cause, "cases", json_object_get(line, "case"));
    radio_lists_add(json_object_get(cause, "cases_by_radio"), line);
    member_add_once(cause, "runs", json_object_get(line, "id"));
    add_check(cause, line, lead);
    EACH_ITEM (failure, failures) {
        if (failure_lead(failures, failure) != lead)
            continue;
        add_check(cause, line, failure);
        if (member_flag(failure, "point"))
            json_object_set_new(cause, "point", json_true());
    }
    json_decref(key);
}

json_t *causes_of(json_t *lines)
{
    struct gathering gathering = {find_harm_on_air(lines), json_object(), json_object()};
    EACH_ITEM (line, lines)
        EACH_ITEM (failure, counted_failures(line))
            if (failure_is_cause(counted_failures(line), failure))
                add_lead(&gathering, line, failure);
    json_t *causes = causes_sorted(gathering.causes);
    bool by_radio = runs_have_nr(lines);
    EACH_ITEM (cause, causes)
        finish_cause(cause, lines, by_radio);
    json_decref(gathering.harm_on_air);
    json_decref(gathering.causes);
    json_decref(gathering.examples);
    return causes;
}

/* In YAML's single quotes. */
static void add_quoted(struct buf *out, const char *text)
{
    struct buf line = {0};
    text_add_printable(&line, text);
    buf_add_text(out, "'");
    for (const char *at = buf_text(&line); *at; at++)
        buf_printf(out, *at == '\'' ? "%c'" : "%c", *at);
    buf_add_text(out, "'");
    buf_free(&line);
}

void causes_suggest_waivers(json_t *causes, struct buf *out)
{
    struct buf text = {0};
    buf_add_text(out, json_array_size(causes) ? "waivers:\n" : "");
    EACH_ITEM (cause, causes) {
        text.len = 0;
        buf_printf(&text, "Known departure from: %s", member_text(cause, "text"));
        EACH_ITEM (check, json_object_get(cause, "checks")) {
            buf_add_text(out, "  - check: ");
            add_quoted(out, member_text(check, "check"));
            buf_add_text(out, "\n    cases: [");
            EACH_ITEM (id, json_object_get(check, "cases"))
                buf_printf(out, "%s%s", !id_index ? "" : id_index % 6 ? ", " : ",\n            ", text_of(id));
            buf_add_text(out, "]\n");
            if (*member_text(check, "radio"))
                buf_printf(out, "    radio: %s\n", member_text(check, "radio"));
            buf_add_text(out, "    reason: ");
            add_quoted(out, buf_text(&text));
            buf_add_text(out, "\n");
        }
    }
    buf_free(&text);
}
