#include "explore/story.h"

#include "results/always.h"
#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

static const char *const harms[ALWAYS_CHECKS] = {
    [ALWAYS_ASKED] = "Something goes on air that was not asked for",
    [ALWAYS_REACHES] = "An alert is missing from the air",
    [ALWAYS_ENDS] = "An alert is on air after its end",
    [ALWAYS_ONCE] = "A handset shows a text twice, or misses a new one",
    [ALWAYS_TIMING] = "An alert has the wrong timing",
    [ALWAYS_STATUS] = "The CBC's status is untrue",
    [ALWAYS_UNDERSTANDS] = "The CBC does not understand a PDU",
    [ALWAYS_IN_TIME] = "The CBC is slower than its limits",
};

static json_t *title_of(const struct failure *failure, const struct kinds *kinds)
{
    enum { MOST_NAMED = 4 };
    int check = text_index(failure->check, always_ids);
    const char *words[KINDS + 1];
    size_t count = 0, alerts = 0;
    kind_set named = KIND_BIT(DO_ALERT);
    EACH_ITEM (entry, failure->history) {
        kind_set own = narrow_kinds_of_entry(kinds, entry) & ~named;
        if (member_is(entry, "cbe", "alert") && alerts++ == 1)
            words[count++] = "a second alert";
        for (enum kind kind = 0; kind < KINDS; kind++)
            if (own >> kind & 1)
                words[count++] = kind_rows[kind].words;
        named |= own;
    }
    struct buf title = {0};
    buf_add_text(&title, check >= 0                                  ? harms[check]
                         : !strcmp(failure->check, "cbc.associates") ? "The CBC does not associate again"
                                                                     : "The CBC stops working");
    buf_add_text(&title, count ? "" : ", with a plain alert");
    for (size_t i = 0; i < count && i < MOST_NAMED; i++)
        buf_printf(&title, "%s%s", !i ? ", with " : i == count - 1 ? " and " : ", ", words[i]);
    buf_add_text(&title, count > MOST_NAMED ? " and more" : "");
    json_t *json = json_string(buf_text(&title));
    buf_free(&title);
    return json;
}

/* Each line is a step of the run. An alert's first has its id, which the check names. */
static json_t *story_of(json_t *run)
{
    json_t *episode = json_object_get(run, "episode"), *story = json_array(), *ids = json_object();
    EACH_ITEM (done, json_object_get(episode, "entries")) {
        const char *text = member_text(json_array_get(json_object_get(run, "steps"), done_index), "text"),
                   *id = member_text(done, "alert");
        if (member_flag(done, "acted"))
            json_array_append_new(story, *id && !json_object_get(ids, id) ? json_sprintf("%s (%s)", text, id)
                                                                          : json_string(text));
        json_object_set_new(ids, id, json_true());
    }
    if (!json_array_size(story))
        json_array_append_new(story, json_string("A plain alert is submitted, and then cancelled"));
    if (member_flag(episode, "mended"))
        json_array_append_new(story, json_string("Whatever is down or has failed comes back"));
    if (member_flag(episode, "began") && !*member_text(run, "untried"))
        json_array_append_new(story, json_string("Whatever is left is cancelled"));
    json_decref(ids);
    return story;
}

/* In YAML's flow style, of which JSON's strings and numbers are a part. */
static void write_value(json_t *value, struct buf *out)
{
    const char *text = text_of(value);
    if (json_is_object(value)) {
        buf_add_text(out, "{");
        for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
            buf_printf(out, "%s%s: ", at == json_object_iter(value) ? "" : ", ", json_object_iter_key(at));
            write_value(json_object_iter_value(at), out);
        }
        buf_add_text(out, "}");
    } else if (json_is_array(value)) {
        EACH_ITEM (item, value) {
            buf_add_text(out, item_index ? ", " : "[");
            write_value(item, out);
        }
        buf_add_text(out, "]");
    } else if (*text && !text[strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789-$")]) {
        buf_add_text(out, text);
    } else {
        buf_add_json(out, json_incref(value));
    }
}

static json_t *repeatability_of(const struct failure *failure)
{
    if (!failure->tries)
        return json_string("The exploration was stopped before this case could be tried by itself.");
    return json_sprintf("By itself it failed %u of %u tries%s.", failure->failed, failure->tries,
                        failure->failed ? ""
                                        : ", so it may depend on timing, or on what the CBC had been through before");
}

json_t *story_tell(const struct failure *failure, const struct kinds *kinds, const char *id)
{
    return json_pack("{ss ss so so sO? sI sO si si so}", "case", id, "check", failure->check, "title",
                     title_of(failure, kinds), "story", story_of(failure->run), "seen", failure_seen(failure),
                     "entries", (json_int_t)json_array_size(failure->history), "history", failure->history, "failed",
                     failure->failed, "tries", failure->tries, "repeatability", repeatability_of(failure));
}

void story_write_cases(json_t *failures, struct buf *out)
{
    buf_printf(out, "version: 1\ncases:%s\n", json_array_size(failures) ? "" : " []");
    EACH_ITEM (failure, failures) {
        buf_printf(out, "  - id: %s\n    title: ", member_text(failure, "case"));
        write_value(json_object_get(failure, "title"), out);
        buf_printf(out, "\n    about: The explorer found that this fails %s.\n    history:\n",
                   member_text(failure, "check"));
        EACH_ITEM (entry, json_object_get(failure, "history")) {
            buf_add_text(out, "      - ");
            write_value(entry, out);
            buf_add_text(out, "\n");
        }
    }
}
