/* What a CBC writes: any octets become UTF-8, a secret stays hidden under escapes, and a pattern points into the text.
 */
#include "cbe/pattern.h"
#include "driver/plain_text.h"
#include "driver/redaction.h"
#include "driver/template.h"
#include "fuzz.h"
#include "util/limits.h"
#include "util/text.h"

struct script {
    struct redaction redaction;
    struct pattern *pattern;
    struct plain_lines lines;
    struct buf text, safe;
};

static void check_text(struct script *script)
{
    script->safe.len = 0;
    redaction_apply(&script->redaction, buf_text(&script->text), &script->safe);
    const char *safe = buf_text(&script->safe);
    INVARIANT(strlen(safe) == script->safe.len && text_is_utf8(safe));
    struct span id = {0};
    if (script->pattern && pattern_match(script->pattern, safe, &id) == MATCH_YES && id.data)
        INVARIANT(id.data >= script->safe.data && id.data + id.len <= script->safe.data + script->safe.len);
    script->text.len = 0;
}

/* Each two bits of `layers` are one escape. */
static void hide_and_find(struct script *script, const char *secret, uint8_t layers)
{
    redaction_add(&script->redaction, secret);
    struct buf text = {0}, next = {0};
    buf_add_text(&text, secret);
    for (int layer = 0; layer < 3; layer++, next.len = 0) {
        template_escape(&next, buf_text(&text), layers >> 2 * layer & 3);
        text.len = 0;
        buf_add_text(&text, buf_text(&next));
    }
    redaction_apply(&script->redaction, buf_text(&text), &next);
    INVARIANT(!strcmp(buf_text(&next), "[secret]"));
    buf_free(&text);
    buf_free(&next);
}

static void play(void *context, const struct step *step)
{
    enum { MOST_FORMS = 32 };
    struct script *script = context;
    if (step->verb == 'l') {
        for (size_t i = 0; i < step->rest.len; i++) {
            if (plain_lines_add(&script->lines, step->rest.data[i])) {
                plain_lines_take(&script->lines, &script->text);
                check_text(script);
            }
        }
        return;
    }
    plain_text_add(&script->text, step->rest);
    bool short_enough = script->text.len && script->text.len <= LIMIT_SECRET_OCTETS;
    if (step->verb == 's' && short_enough && script->redaction.forms.count < MOST_FORMS) {
        hide_and_find(script, buf_text(&script->text), step->operand);
    } else if (step->verb == 'p' && short_enough) {
        struct problem problem;
        struct field field = field_root(json_string(buf_text(&script->text)), &problem);
        pattern_free(script->pattern);
        script->pattern = NULL;
        pattern_read(&field, &script->pattern);
        json_decref(field.value);
    }
    check_text(script);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* Only an input's first step can be long, so there is a secret and a pattern before it. */
    struct script script = {0};
    static const uint8_t first[] = "s0to\"k&n word\n@p0^a(?<id>.*)b$";
    play_steps((struct span){first, sizeof first - 1}, play, &script);
    play_steps((struct span){data, size}, play, &script);
    redaction_free(&script.redaction);
    pattern_free(script.pattern);
    plain_lines_free(&script.lines);
    buf_free(&script.text);
    buf_free(&script.safe);
    return 0;
}
