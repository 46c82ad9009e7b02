#include "results/no_effect.h"

#include "util/field.h"
#include "util/json.h"
#include "util/members.h"
#include "util/text.h"

/* Past the first lines, only those that look like trouble are kept. */
enum { FIRST_LINES = 12, MOST_LINES = 24, TELLING_LINES = 3, LINE_CHARACTERS = 300 };

static bool looks_like_trouble(const char *line)
{
    for (const char *const *word = NAMES("err", "fail", "cannot", "can't", "could not", "couldn't", "unable",
                                         "exception", "invalid", "reject", "refus", "fatal", "panic", "assert", "drop");
         *word; word++)
        if (strcasestr(line, *word))
            return true;
    return false;
}

void no_effect_begin(struct no_effect *none, sim_time now, sim_time patience, const char *text, bool for_stop)
{
    none->actions = none->actions ? none->actions : json_array();
    size_t count = json_array_size(none->actions);
    none->listens = count < NO_EFFECT_ACTIONS;
    if (!none->listens)
        return;
    none->waits[count].until = now + patience;
    none->waits[count].for_stop = for_stop;
    json_array_append_new(none->actions, json_pack("{so ss s[] si}", "action", text_to_json(text), "time",
                                                   instant_text(now).text, "log", "omitted", 0));
}

void no_effect_take_request(struct no_effect *none, sim_time now, bool stop)
{
    for (size_t count = json_array_size(none->actions), at = count; at--;) {
        bool last = at + 1 == count && none->listens;
        if (none->waits[at].for_stop != stop || (now >= none->waits[at].until && !last))
            continue;
        json_array_remove(none->actions, at);
        memmove(&none->waits[at], &none->waits[at + 1], (NO_EFFECT_ACTIONS - 1 - at) * sizeof *none->waits);
        none->listens &= !last;
    }
}

void no_effect_take_line(struct no_effect *none, const char *line)
{
    if (!none->listens)
        return;
    json_t *action = json_array_get(none->actions, json_array_size(none->actions) - 1),
           *lines = json_object_get(action, "log");
    if (json_array_size(lines) >= (looks_like_trouble(line) ? MOST_LINES : FIRST_LINES)) {
        member_count_up(action, "omitted");
        return;
    }
    struct buf start = {0};
    text_add_start(&start, line, LINE_CHARACTERS);
    json_array_append_new(lines, json_string(buf_text(&start)));
    buf_free(&start);
}

json_t *no_effect_json(const struct no_effect *none)
{
    return none->actions ? json_deep_copy(none->actions) : json_array();
}

json_t *no_effect_telling_lines(json_t *run)
{
    json_t *lines = json_object_get(json_array_get(json_object_get(run, "without_effect"), 0), "log"),
           *telling = json_array_size(lines) ? json_array() : NULL;
    for (int any = 0; any < 2 && !json_array_size(telling); any++)
        EACH_ITEM (line, lines)
            if (json_array_size(telling) < TELLING_LINES && (any || looks_like_trouble(text_of(line))))
                json_array_append_new(telling, json_copy(line));
    return telling;
}
