#include "cbe/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "util/limits.h"

enum { HEAP_KIB = 8192 };

struct pattern {
    char *text;
    pcre2_code *code;
    pcre2_match_context *limits;
    pcre2_match_data *found;
};

static pcre2_code *compile(const struct field *field, const char *text, uint32_t options)
{
    int error;
    size_t at;
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED, options | PCRE2_UTF | PCRE2_MULTILINE,
                                     &error, &at, NULL);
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
    pcre2_code *code = compile(field, text, 0);
    if (!code)
        return false;
    pcre2_code_free(code);

    /* PCRE2 counts afresh at each place where it starts. With one start, the limit holds for the whole text.
     * Nor does it count the characters that a repeat takes, unless it has to give them back. */
    struct buf whole = {0};
    buf_printf(&whole, "(?s:.*?)\\K(?:%s\\E)", text);
    code = compile(field, buf_text(&whole), PCRE2_ANCHORED | PCRE2_NO_AUTO_POSSESS);
    buf_free(&whole);
    if (!code)
        return false;
    struct pattern *pattern = *out = xmalloc(sizeof *pattern);
    *pattern = (struct pattern){.text = xstrdup(text),
                                .code = code,
                                .limits = pcre2_match_context_create(NULL),
                                .found = pcre2_match_data_create_from_pattern(code, NULL)};
    pcre2_set_match_limit(pattern->limits, LIMIT_MATCH_STEPS);
    pcre2_set_heap_limit(pattern->limits, HEAP_KIB);
    return true;
}

enum match pattern_match(const struct pattern *pattern, const char *text, struct span *id)
{
    int groups =
        pcre2_match(pattern->code, (PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED, 0, 0, pattern->found, pattern->limits);
    if (groups < 0)
        return groups == PCRE2_ERROR_NOMATCH ? MATCH_NO : MATCH_TOO_COSTLY;
    int group = pcre2_substring_number_from_name(pattern->code, (PCRE2_SPTR) "id");
    const size_t *ends = pcre2_get_ovector_pointer(pattern->found) + 2 * (size_t)(group > 0 ? group : 0);
    if (id)
        *id = group > 0 && group < groups && ends[0] != PCRE2_UNSET
                  ? (struct span){(const uint8_t *)text + ends[0], ends[1] - ends[0]}
                  : (struct span){0};
    return MATCH_YES;
}

struct span pattern_part(const struct pattern *pattern, const char *text)
{
    if (pattern_match(pattern, text, NULL) != MATCH_YES)
        return (struct span){0};
    const size_t *ends = pcre2_get_ovector_pointer(pattern->found);
    return (struct span){(const uint8_t *)text + ends[0], ends[1] > ends[0] ? ends[1] - ends[0] : 0};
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
