#include "explore/shrinker.h"

#include "explore/histories.h"
#include "util/members.h"
#include "util/text.h"

enum { MOST_KEYS = 64 };

/* What is taken out of the history: a bit for each entry, and one for each of `keys`. */
struct removal {
    uint64_t entries, keys;
};

/* One that an entry can do without. */
struct optional_key {
    size_t entry;
    const char *name;
    bool of_info; /* the first one's. With no name it stands for the other infos */
};

struct shrinker {
    json_t *history;
    size_t count;
    struct optional_key keys[MOST_KEYS];
    size_t key_count;

    VEC(struct removal) plan; /* each is tried on top of `removed` */
    size_t next;
    struct removal removed, trying;
    VEC(struct removal) passed;
    bool reproduced;
};

static uint64_t bit(size_t index)
{
    return UINT64_C(1) << index;
}

static uint64_t entries_below(size_t count)
{
    return count < MOST_ENTRIES ? bit(count) - 1 : UINT64_MAX;
}

static void add_key(struct shrinker *shrinker, size_t entry, const char *name, bool of_info)
{
    if (shrinker->key_count < MOST_KEYS)
        shrinker->keys[shrinker->key_count++] = (struct optional_key){entry, name, of_info};
}

/* An event keeps its area, or one eNB might restart twice. An alert that is waited for keeps its count. */
static void find_keys(struct shrinker *shrinker)
{
    const char *count = NULL;
    EACH_ITEM (entry, shrinker->history)
        count = member_is(entry, "wait", "expiry") ? "count" : count;
    EACH_ITEM (entry, shrinker->history) {
        json_t *infos = json_object_get(entry, "infos"), *info = json_array_get(infos, 0);
        bool whole = member_is(entry, "cbe", "alert") || member_is(entry, "cbe", "cancel");
        for (void *at = json_object_iter(entry); at; at = json_object_iter_next(entry, at)) {
            const char *name = json_object_iter_key(at);
            if (whole ? text_index(name, NAMES("cbe", "alert", "infos", count)) < 0
                      : text_index(name, NAMES("at_once", "via", "notify", "radio")) >= 0)
                add_key(shrinker, entry_index, name, false);
        }
        for (void *at = json_object_iter(info); at; at = json_object_iter_next(info, at))
            add_key(shrinker, entry_index, json_object_iter_key(at), true);
        if (json_array_size(infos) > 1)
            add_key(shrinker, entry_index, NULL, true);
    }
}

/* With `name` NULL, those that are about no alert. */
static uint64_t entries_about(const struct shrinker *shrinker, const char *name)
{
    uint64_t found = 0;
    EACH_ITEM (entry, shrinker->history)
        found |= !strcmp(or_empty(entry_alert(entry)), or_empty(name)) ? bit(entry_index) : 0;
    return found;
}

/* With an alert go its actions, and with an entry the faults that were set for it. */
static uint64_t with_dependants(const struct shrinker *shrinker, uint64_t entries)
{
    EACH_ITEM (entry, shrinker->history)
        if (entries >> entry_index & 1 && member_is(entry, "cbe", "alert"))
            entries |= entries_about(shrinker, entry_alert(entry));
    bool cause_goes = false;
    for (size_t i = shrinker->count; i--;) {
        if (json_object_get(json_array_get(shrinker->history, i), "next"))
            entries |= cause_goes ? bit(i) : 0;
        else
            cause_goes = entries >> i & 1;
    }
    return entries & entries_below(shrinker->count);
}

static void plan_entries(struct shrinker *shrinker, uint64_t entries)
{
    vec_push(&shrinker->plan, (struct removal){.entries = with_dependants(shrinker, entries)});
}

/* Most faults lie in one alert and the last thing that happened to it. */
static void plan_guesses(struct shrinker *shrinker, const char *blamed)
{
    uint64_t own = entries_about(shrinker, blamed), submission = own & -own, last = bit(shrinker->count - 1),
             neutral = entries_about(shrinker, NULL), faults = 0;
    for (size_t i = shrinker->count - 1; i-- && entry_prepares(json_array_get(shrinker->history, i));)
        faults |= bit(i);
    plan_entries(shrinker, ~submission);
    plan_entries(shrinker, ~(submission | faults | last));
    plan_entries(shrinker, ~(own | neutral));
}

static void make_plan(struct shrinker *shrinker, const char *blamed)
{
    if (blamed)
        plan_guesses(shrinker, blamed);
    vec_push(&shrinker->plan, (struct removal){.keys = UINT64_MAX});
    /* If the history itself passes, nothing more is tried. */
    plan_entries(shrinker, 0);
    for (size_t size = shrinker->count / 2; size; size = size > 3 ? size / 2 : size > 1)
        for (size_t first = 0; first < shrinker->count; first += size)
            plan_entries(shrinker, entries_below(first + size) & ~entries_below(first));
    for (int single = 0; single < 2; single++) {
        for (size_t i = 0; i < shrinker->key_count; i++) {
            uint64_t keys = bit(i);
            for (size_t at = 0; !single && at < shrinker->key_count; at++)
                keys |= shrinker->keys[at].entry == shrinker->keys[i].entry ? bit(at) : 0;
            vec_push(&shrinker->plan, (struct removal){.keys = keys});
        }
    }
}

struct shrinker *shrinker_new(json_t *history, const char *blamed)
{
    struct shrinker *shrinker = xmalloc(sizeof *shrinker);
    *shrinker = (struct shrinker){.history = history, .count = json_array_size(history)};
    find_keys(shrinker);
    make_plan(shrinker, blamed);
    return shrinker;
}

void shrinker_free(struct shrinker *shrinker)
{
    if (!shrinker)
        return;
    vec_free(&shrinker->plan);
    vec_free(&shrinker->passed);
    free(shrinker);
}

/* The keys of an entry that goes count as gone, so that removals compare. */
static struct removal together(const struct shrinker *shrinker, struct removal a, struct removal b)
{
    struct removal sum = {a.entries | b.entries, (a.keys | b.keys) & entries_below(shrinker->key_count)};
    for (size_t i = 0; i < shrinker->key_count; i++)
        sum.keys |= sum.entries >> shrinker->keys[i].entry & 1 ? bit(i) : 0;
    return sum;
}

static bool includes(struct removal whole, struct removal part)
{
    return !(part.entries & ~whole.entries) && !(part.keys & ~whole.keys);
}

static bool is_worth_trying(const struct shrinker *shrinker, struct removal removal)
{
    bool has_alert = false;
    EACH_ITEM (entry, shrinker->history)
        has_alert |= member_is(entry, "cbe", "alert") && !(removal.entries >> entry_index & 1);
    for (size_t i = 0; i < shrinker->passed.count; i++)
        if (includes(removal, shrinker->passed.items[i]))
            return false;
    return has_alert && !(shrinker->reproduced && includes(shrinker->removed, removal));
}

static void remove_key(json_t *entry, const struct optional_key *key)
{
    json_t *infos = json_object_get(entry, "infos");
    if (key->name)
        json_object_del(key->of_info ? json_array_get(infos, 0) : entry, key->name);
    while (!key->name && json_array_size(infos) > 1)
        json_array_remove(infos, 1);
    if (json_array_size(infos) == 1 && !json_object_size(json_array_get(infos, 0)))
        json_object_del(entry, "infos");
}

static json_t *apply(const struct shrinker *shrinker, struct removal removal)
{
    json_t *copy = json_deep_copy(shrinker->history);
    for (size_t i = 0; i < shrinker->key_count; i++)
        if (removal.keys >> i & 1)
            remove_key(json_array_get(copy, shrinker->keys[i].entry), &shrinker->keys[i]);
    for (size_t i = shrinker->count; i--;)
        if (removal.entries >> i & 1)
            json_array_remove(copy, i);
    json_t *tidy = history_tidy(copy);
    json_decref(copy);
    return tidy;
}

json_t *shrinker_next(struct shrinker *shrinker)
{
    while (shrinker->next < shrinker->plan.count) {
        shrinker->trying = together(shrinker, shrinker->removed, shrinker->plan.items[shrinker->next++]);
        if (is_worth_trying(shrinker, shrinker->trying))
            return apply(shrinker, shrinker->trying);
    }
    return NULL;
}

void shrinker_take(struct shrinker *shrinker, json_t *run)
{
    if (!run) {
        vec_push(&shrinker->passed, shrinker->trying);
        return;
    }
    json_t *entries = json_object_get(json_object_get(run, "episode"), "entries");
    uint64_t idle = 0;
    for (size_t i = 0, at = 0; i < shrinker->count; i++)
        if (!(shrinker->trying.entries >> i & 1) && !member_flag(json_array_get(entries, at++), "acted"))
            idle |= bit(i);
    shrinker->removed = together(shrinker, shrinker->trying, (struct removal){.entries = idle});
    shrinker->reproduced = true;
}
