#include "cbe/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "util/limits.h"

enum { HEAP_KIB = 8192, OCTETS_A_STEP = 16 };

struct pattern {
    char *text;
    pcre2_code *code;
    pcre2_match_context *limits;
    pcre2_match_data *found;
    bool names_cr; /* so it sees each CRLF as it is, and not as LF */
};

struct cost {
    size_t octets, place;
};

/* PCRE2's own limit counts afresh at each place where it starts, and leaves out what a repeat runs over. */
static int count_step(pcre2_callout_block *step, void *context)
{
    struct cost *cost = context;
    cost->octets += OCTETS_A_STEP + (step->current_position > cost->place ? step->current_position - cost->place : 0);
    cost->place = step->current_position;
    return cost->octets / OCTETS_A_STEP > LIMIT_MATCH_STEPS ? PCRE2_ERROR_MATCHLIMIT : 0;
}

static pcre2_code *compile(const struct field *field, const char *text)
{
    int error;
    size_t at;
    pcre2_compile_context *settings = pcre2_compile_context_create(NULL);
    pcre2_set_newline(settings, PCRE2_NEWLINE_ANYCRLF);
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED,
                                     PCRE2_UTF | PCRE2_MULTILINE | PCRE2_AUTO_CALLOUT, &error, &at, settings);
    /* The callouts take room, and a very long pattern makes do with PCRE2's own limit. */
    if (!code)
        code =
            pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED, PCRE2_UTF | PCRE2_MULTILINE, &error, &at, settings);
    pcre2_compile_context_free(settings);
    PCRE2_UCHAR why[160];
    if (!code && pcre2_get_error_message(error, why, sizeof why))
        field_fail(field, "this is no regular expression: %s, at character %zu", (const char *)why, at + 1);
    return code;
}

bool pattern_read(const struct field *field, struct pattern **out)
{
    const char *text = json_string_value(field->value);
    if (!field->value)
        return true;
    if (!text || !*text)
        return field_expected(field, "a regular expression, as text");
    pcre2_code *code = compile(field, text);
    if (!code)
        return false;
    struct pattern *pattern = *out = xmalloc(sizeof *pattern);
    *pattern = (struct pattern){.text = xstrdup(text),
                                .code = code,
                                .limits = pcre2_match_context_create(NULL),
                                .found = pcre2_match_data_create_from_pattern(code, NULL)};
    for (const char *const *cr = NAMES("\r", "\\r", "\\x0d", "\\x0D", "\\015", "(*CR"); *cr; cr++)
        pattern->names_cr |= !!strstr(text, *cr);
    pcre2_set_match_limit(pattern->limits, LIMIT_MATCH_STEPS);
    pcre2_set_heap_limit(pattern->limits, HEAP_KIB);
    return true;
}

static bool is_passed_over(const struct pattern *pattern, const char *at)
{
    return !pattern->names_cr && at[0] == '\r' && at[1] == '\n';
}

static enum match search(const struct pattern *pattern, const char *text)
{
    struct buf seen = {0};
    if (strchr(text, '\r'))
        for (const char *at = text; *at; at++)
            buf_add(&seen, at, !is_passed_over(pattern, at));
    struct cost cost = {0};
    pcre2_set_callout(pattern->limits, count_step, &cost);
    int groups = pcre2_match(pattern->code, (PCRE2_SPTR)(seen.len ? buf_text(&seen) : text), PCRE2_ZERO_TERMINATED, 0,
                             0, pattern->found, pattern->limits);
    buf_free(&seen);
    return groups >= 0 ? MATCH_YES : groups == PCRE2_ERROR_NOMATCH ? MATCH_NO : MATCH_TOO_COSTLY;
}

/* What that group took in the last search, which was of this text. */
static struct span group_in(const struct pattern *pattern, const char *text, size_t group)
{
    const size_t *ends = pcre2_get_ovector_pointer(pattern->found) + 2 * group;
    if (ends[0] == PCRE2_UNSET)
        return (struct span){0};
    const char *start = text, *end;
    for (size_t i = 0; i < ends[0]; i++)
        start += 1 + is_passed_over(pattern, start);
    end = start;
    for (size_t i = ends[0]; i < ends[1]; i++)
        end += 1 + is_passed_over(pattern, end);
    return (struct span){(const uint8_t *)start, (size_t)(end - start)};
}

bool pattern_has_id(const struct pattern *pattern)
{
    return pcre2_substring_number_from_name(pattern->code, (PCRE2_SPTR) "id") != PCRE2_ERROR_NOSUBSTRING;
}

/* With (?J), several groups can have the name. Each entry of the table starts with its group's number. */
static struct span id_in(const struct pattern *pattern, const char *text)
{
    PCRE2_SPTR entry, last;
    struct span id = {0};
    int size = pcre2_substring_nametable_scan(pattern->code, (PCRE2_SPTR) "id", &entry, &last);
    for (; size > 0 && entry <= last && !id.data; entry += size)
        id = group_in(pattern, text, (size_t)entry[0] << 8 | entry[1]);
    return id;
}

enum match pattern_match(const struct pattern *pattern, const char *text, struct span *id)
{
    enum match match = search(pattern, text);
    if (id && match == MATCH_YES)
        *id = id_in(pattern, text);
    return match;
}

struct span pattern_part(const struct pattern *pattern, const char *text)
{
    return search(pattern, text) == MATCH_YES ? group_in(pattern, text, 0) : (struct span){0};
}

const char *pattern_text(const struct pattern *pattern)
{
    return pattern->text;
}

void pattern_free(struct pattern *pattern)
{
    if (!pattern)
        return;
    pcre2_match_data_free(pattern->found);
    pcre2_match_context_free(pattern->limits);
    pcre2_code_free(pattern->code);
    free(pattern->text);
    free(pattern);
}
