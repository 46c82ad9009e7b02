#include "explore/failure.h"

#include <ctype.h>

#include "explore/histories.h"
#include "results/always.h"
#include "util/members.h"
#include "util/text.h"

enum { MOST_SHRINKS = 40 };

/* A CBC that has stopped working fails one of two checks, by whether it had met a fault. */
bool failure_is_of(const char *check, const char *other)
{
    size_t len = strlen("working.");
    return !strcmp(check, other) || (!strncmp(check, "working.", len) && !strncmp(other, check, len));
}

static json_t *find_failed(json_t *run, const char *id)
{
    EACH_ITEM (check, json_object_get(run, "checks"))
        if (failure_is_of(member_text(check, "id"), id) && member_is(check, "result", "fail"))
            return check;
    return NULL;
}

/* A CBC that has stopped working explains the rest. Then comes what failed first, in order of harm. */
const char *failure_check_of(json_t *run)
{
    json_t *first = json_object_get(json_object_get(run, "episode"), "failed"), *found = NULL;
    if (!member_is(run, "outcome", "fail"))
        return NULL;
    for (const char *const *id = NAMES("working.after-case", "cbc.associates"); *id && !found; id++)
        found = find_failed(run, *id);
    for (int any = 0; any < 2; any++)
        for (const char *const *id = always_ids; *id && !found; id++)
            found = any || globs_match(first, *id) ? find_failed(run, *id) : NULL;
    return json_string_value(json_object_get(found, "id"));
}

/* The name, in the cut history, of the alert that the check names; or else of the last that was acted on. */
static const char *find_blamed(const struct failure *failure)
{
    const char *seen = member_text(find_failed(failure->run, failure->check), "seen"), *last = NULL;
    size_t at = 0;
    EACH_ITEM (done, json_object_get(json_object_get(failure->run, "episode"), "entries")) {
        const char *id = member_text(done, "alert"), *named = *id ? strstr(seen, id) : NULL;
        const char *name = member_flag(done, "acted") ? entry_alert(json_array_get(failure->history, at++)) : NULL;
        if (name && named && !isdigit((unsigned char)named[strlen(id)]))
            return name;
        last = name ? name : last;
    }
    return last;
}

static void keep(struct failure *failure, json_t *history, json_t *run, sim_time took)
{
    json_t *cut = history_cut(history, run);
    json_decref(failure->history);
    json_decref(failure->run);
    failure->history = cut;
    failure->run = json_incref(run);
    failure->took = took;
    char *check = xstrdup(member_text(find_failed(run, failure->check), "id"));
    free(failure->check);
    failure->check = check;
}

/* Takes the history. */
static void begin_shrinking(struct failure *failure, json_t *whole, const char *blamed)
{
    shrinker_free(failure->shrinker);
    json_decref(failure->whole);
    failure->whole = whole;
    failure->shrinker = whole ? shrinker_new(whole, blamed) : NULL;
}

/* A new copy of the history. A wrong timing may need no more of some entries than the time that they take, so it gets a
 * pause to stand for them. */
static json_t *with_pause(const struct failure *failure)
{
    json_t *history = json_copy(failure->history);
    size_t place = json_array_size(history) - 1;
    while (place && entry_prepares(json_array_get(history, place - 1)))
        place--;
    if (place > 1 && !strcmp(failure->check, always_ids[ALWAYS_TIMING]))
        json_array_insert_new(history, place, json_pack("{ss}", "wait", "5s"));
    return history;
}

struct failure *failure_new(json_t *history, json_t *run, json_t *earlier, sim_time took)
{
    struct failure *failure = xmalloc(sizeof *failure);
    *failure = (struct failure){.check = xstrdup(failure_check_of(run)), .earlier = json_incref(earlier)};
    keep(failure, history, run, took);
    begin_shrinking(failure, with_pause(failure), find_blamed(failure));
    return failure;
}

void failure_free(struct failure *failure)
{
    if (!failure)
        return;
    begin_shrinking(failure, NULL, NULL);
    json_decref(failure->history);
    json_decref(failure->run);
    json_decref(failure->earlier);
    free(failure->check);
    free(failure);
}

/* For a failure that its own episode does not bring back. */
static bool join_earlier(struct failure *failure, const struct binding *binding)
{
    struct problem problem;
    if (failure->reproduced || !failure->earlier)
        return false;
    json_t *whole = history_join(failure->earlier, failure->history, binding->capabilities->patience);
    json_decref(failure->earlier);
    failure->earlier = NULL;
    bool fits = history_fits(whole, binding, &problem);
    if (fits)
        begin_shrinking(failure, json_incref(whole), NULL);
    json_decref(whole);
    return fits;
}

static json_t *next_shorter(struct failure *failure, const struct binding *binding)
{
    struct problem problem;
    do {
        for (json_t *history; (history = shrinker_next(failure->shrinker)); json_decref(history))
            if (history_fits(history, binding, &problem))
                return history;
    } while (join_earlier(failure, binding));
    return NULL;
}

json_t *failure_next(struct failure *failure, const struct binding *binding, sim_time left)
{
    bool has_time = failure->shrinks++ < MOST_SHRINKS && left > (CONFIRMING_TRIES + 1) * failure->took;
    json_t *history = failure->shrinker && has_time ? next_shorter(failure, binding) : NULL;
    if (history)
        return history;
    begin_shrinking(failure, NULL, NULL);
    return failure->tries < CONFIRMING_TRIES ? json_incref(failure->history) : NULL;
}

void failure_take(struct failure *failure, json_t *history, json_t *run, sim_time took)
{
    bool same = member_is(run, "outcome", "fail") && find_failed(run, failure->check);
    failure->reproduced |= same;
    if (failure->shrinker) {
        shrinker_take(failure->shrinker, same ? run : NULL);
        if (same)
            keep(failure, history, run, took);
        return;
    }
    failure->tries++;
    failure->failed += same;
    if (same) {
        json_decref(failure->run);
        failure->run = json_incref(run);
    }
}

json_t *failure_seen(const struct failure *failure)
{
    return json_object_get(find_failed(failure->run, failure->check), "seen");
}
