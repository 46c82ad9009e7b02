#include "explore/explorer.h"

#include <stdio.h>

#include "explore/histories.h"
#include "explore/maker.h"
#include "explore/story.h"
#include "explore/tally.h"
#include "results/always.h"
#include "results/run_result.h"
#include "util/members.h"

#define USUAL_LENGTH (5 * MINUTE)

enum { KEPT_EPISODES = 256, MOST_FAILURES = 50, MOST_NOT_BEGUN = 5 };

struct explorer {
    const struct binding *binding;
    uint32_t seed, most_episodes, first_number;
    sim_time started, length, settle; /* the last two may be NEVER */
    json_t *without;

    struct kinds kinds;
    struct maker maker;
    struct tally tally;

    /* The run that is going on. */
    json_t *history, *test_case;
    sim_time run_started;

    /* The latest runs, for what comes late. Only one that left nothing behind has its history. */
    struct {
        uint64_t run;
        json_t *history;
    } recent[KEPT_EPISODES];
    size_t runs;
    bool afresh;
    unsigned not_begun; /* in a row */
    json_t *halt;

    struct failure *failure; /* in hand, or NULL */
    sim_time found;          /* when */
    json_t *failures, *found_run;
    uint64_t unshrunk;
};

static bool read_without(const struct field *field, json_t *globs)
{
    for (size_t i = 0; i < field_count(field); i++)
        add_words(text_of(ITEM(field, i)->value), globs);
    const char *names[KINDS + 1] = {0};
    for (enum kind kind = 0; kind < KINDS; kind++)
        names[kind] = kind_rows[kind].name;
    EACH_ITEM (glob, globs) {
        bool found = false;
        for (enum kind kind = 0; kind < KINDS; kind++)
            found |= globs_match(glob, names[kind]);
        struct field word = *field;
        word.value = glob;
        if (!found)
            return field_unknown(&word, "kind of entry", names);
    }
    return !field->value || json_array_size(globs) || field_expected(field, "kinds of entry, or globs such as stop-*");
}

struct explorer *explorer_new(const struct field *request, const struct binding *binding, sim_time now)
{
    struct explorer *explorer = xcalloc(1, sizeof *explorer);
    explorer->binding = binding;
    explorer->seed = (uint32_t)(rng_mix((uint64_t)now) % 1000000);
    explorer->first_number = 1;
    explorer->started = now;
    explorer->length = FIELD(request, "episodes")->value ? NEVER : USUAL_LENGTH;
    explorer->settle = NEVER;
    explorer->without = json_array();
    explorer->failures = json_array();
    kinds_init(&explorer->kinds);
    tally_init(&explorer->tally);
    if (field_object(request, "an exploration",
                     NAMES("for", "episodes", "seed", "without", "settle", "first_number")) &&
        field_duration(FIELD(request, "for"), &explorer->length) &&
        (explorer->length || field_expected(FIELD(request, "for"), "a duration of more than 0")) &&
        field_number(FIELD(request, "episodes"), 1, UINT32_MAX, &explorer->most_episodes) &&
        field_number(FIELD(request, "seed"), 0, UINT32_MAX, &explorer->seed) &&
        field_number(FIELD(request, "first_number"), 1, INT32_MAX, &explorer->first_number) &&
        field_duration(FIELD(request, "settle"), &explorer->settle) &&
        read_without(FIELD(request, "without"), explorer->without)) {
        explorer->maker.rng.state = explorer->seed;
        return explorer;
    }
    explorer_free(explorer);
    return NULL;
}

void explorer_free(struct explorer *explorer)
{
    if (!explorer)
        return;
    for (size_t i = 0; i < KEPT_EPISODES; i++)
        json_decref(explorer->recent[i].history);
    kinds_free(&explorer->kinds);
    tally_free(&explorer->tally);
    failure_free(explorer->failure);
    json_t *all[] = {explorer->without, explorer->history,  explorer->test_case,
                     explorer->halt,    explorer->failures, explorer->found_run};
    for (size_t i = 0; i < ARRAY_LEN(all); i++)
        json_decref(all[i]);
    free(explorer);
}

static sim_time time_left(const struct explorer *explorer, sim_time now)
{
    return explorer->length == NEVER ? NEVER : explorer->started + explorer->length - now;
}

static bool has_room(const struct explorer *explorer, sim_time now, uint64_t more)
{
    return time_left(explorer, now) > 0 &&
           (!explorer->most_episodes || explorer->tally.episodes + more <= explorer->most_episodes);
}

bool explorer_goes_on(const struct explorer *explorer, sim_time now)
{
    return !explorer->failure && has_room(explorer, now, 2);
}

/* Whether the history has each entry of the known one, in that order. */
static bool contains(const struct kinds *kinds, json_t *history, json_t *known)
{
    size_t matched = 0;
    EACH_ITEM (entry, history)
        matched += matched < json_array_size(known) &&
                   !(kinds_of_entry(kinds, json_array_get(known, matched)) & ~kinds_of_entry(kinds, entry));
    return matched == json_array_size(known);
}

static bool count_as_known(struct explorer *explorer)
{
    EACH_ITEM (known, explorer->failures) {
        if (failure_is_of(member_text(known, "check"), explorer->failure->check) &&
            contains(&explorer->kinds, explorer->failure->history, json_object_get(known, "history"))) {
            member_count_up(known, "again");
            return true;
        }
    }
    return false;
}

static void drop_failure(struct explorer *explorer)
{
    failure_free(explorer->failure);
    explorer->failure = NULL;
}

void explorer_stop(struct explorer *explorer, sim_time now)
{
    if (explorer->failure && !count_as_known(explorer)) {
        char id[32];
        snprintf(id, sizeof id, "FOUND-%zu", explorer->first_number + json_array_size(explorer->failures));
        json_t *told = story_tell(explorer->failure, &explorer->kinds, id), *run = json_copy(explorer->failure->run);
        json_object_del(run, "episode");
        json_object_update_new(run, json_pack("{ss sO}", "case", id, "title", json_object_get(told, "title")));
        json_object_update_new(
            told, json_pack("{so so sO si sI sf sf}", "file", json_null(), "command",
                            json_sprintf("mmesim test %s PROFILE --cases found.yaml --cbc CBC-FILE", id), "run",
                            json_object_get(run, "id"), "again", 0, "episode", (json_int_t)explorer->tally.episodes,
                            "found_after", duration_seconds(explorer->found - explorer->started), "shrunk_after",
                            duration_seconds(now - explorer->started)));
        json_array_append_new(explorer->failures, told);
        json_decref(explorer->found_run);
        explorer->found_run = run;
    }
    drop_failure(explorer);
}

/* The first is one plain alert, which shows which MMEs the CBC uses. */
static json_t *next_episode(struct explorer *explorer, sim_time now)
{
    if (explorer->halt || !has_room(explorer, now, 1))
        return NULL;
    return explorer->kinds.usable[DO_ALERT] ? maker_next(&explorer->maker, &explorer->kinds, explorer->binding)
                                            : history_tidy(NULL);
}

/* A try has the eNBs that the case will have by itself. So has a shape, whose cells differ from place to place. */
static uint32_t turn_of(const struct explorer *explorer)
{
    kind_set all = 0;
    EACH_ITEM (entry, explorer->history)
        all |= kinds_of_entry(&explorer->kinds, entry);
    return explorer->failure || all & KIND_RANGE(WITH_CONCAVE, WITH_TWO_POOLS) ? 0 : (uint32_t)explorer->tally.episodes;
}

bool explorer_next(struct explorer *explorer, sim_time now, struct explorer_order *order)
{
    json_t *history =
        explorer->failure ? failure_next(explorer->failure, explorer->binding, time_left(explorer, now)) : NULL;
    if (!history) {
        explorer_stop(explorer, now);
        history = next_episode(explorer, now);
    }
    json_decref(explorer->history);
    json_decref(explorer->test_case);
    explorer->history = history;
    explorer->test_case = history ? history_as_case(history) : NULL;
    explorer->run_started = now;
    *order = (struct explorer_order){explorer->test_case, explorer->settle, turn_of(explorer),
                                     explorer->afresh || explorer->failure};
    return history;
}

/* Fails the run for what an earlier episode's alert did during it, unless that one was known to have left something.
 * Gives the history of that episode, borrowed; or NULL. */
static json_t *take_late(struct explorer *explorer, json_t *run)
{
    json_t *earlier = NULL;
    EACH_ITEM (late, json_object_get(json_object_get(run, "episode"), "late")) {
        size_t at = 0;
        while (at < KEPT_EPISODES && explorer->recent[at].run != (uint64_t)member_number(late, "run"))
            at++;
        if (member_is(run, "outcome", "fail") || (at < KEPT_EPISODES && !explorer->recent[at].history))
            continue;
        struct run_result result = run_result_read(run);
        always_add_late(&(struct violation){.kind = (enum violation_kind)member_number(late, "kind"),
                                            .message = (uint64_t)member_number(late, "message"),
                                            .seen = (char *)member_text(late, "seen")},
                        &result.checks);
        run_result_waive(&result, explorer->binding->capabilities->waivers);
        run_result_write(&result, run);
        check_list_free(&result.checks);
        earlier = at < KEPT_EPISODES ? explorer->recent[at].history : NULL;
    }
    return earlier;
}

static void take_episode(struct explorer *explorer, sim_time now, json_t *run)
{
    json_t *earlier = take_late(explorer, run),
           *previous = explorer->recent[(explorer->runs - 1) % KEPT_EPISODES].history;
    bool began = member_flag(json_object_get(run, "episode"), "began"), failed = failure_check_of(run);
    tally_add_episode(&explorer->tally, &explorer->kinds, explorer->history, run, now - explorer->started);
    if (began && !explorer->kinds.usable[DO_ALERT])
        kinds_fit(&explorer->kinds, explorer->binding, explorer->without);
    explorer->not_begun = began || failed ? 0 : explorer->not_begun + 1;
    if (explorer->not_begun == (explorer->kinds.usable[DO_ALERT] ? MOST_NOT_BEGUN : 1))
        explorer->halt = json_sprintf("No episode could begin. %s", member_text(run, "reason"));
    if (!failed)
        return;
    explorer->failure = failure_new(explorer->history, run, earlier ? earlier : previous, now - explorer->run_started);
    explorer->found = now;
    bool known = count_as_known(explorer), full = json_array_size(explorer->failures) == MOST_FAILURES;
    explorer->unshrunk += full && !known;
    if (known || full)
        drop_failure(explorer);
}

/* A failure that had come by then stands. */
static bool undo_interruption(json_t *run)
{
    if (!json_object_get(json_object_get(run, "episode"), "failed"))
        return false;
    json_object_set_new(run, "interrupted", json_null());
    struct run_result result = run_result_read(run);
    run_result_write(&result, run);
    check_list_free(&result.checks);
    return true;
}

void explorer_take(struct explorer *explorer, sim_time now, json_t *run)
{
    bool is_try = explorer->failure;
    tally_add_run(&explorer->tally, run);
    if (*member_text(run, "interrupted") && !undo_interruption(run))
        return;
    if (is_try)
        failure_take(explorer->failure, explorer->history, run, now - explorer->run_started);
    else
        take_episode(explorer, now, run);
    bool began = member_flag(json_object_get(run, "episode"), "began");
    explorer->afresh = member_is(run, "outcome", "fail") || json_array_size(json_object_get(run, "live_alerts")) ||
                       (!began && !member_is(run, "outcome", "not-applicable"));
    size_t at = explorer->runs++ % KEPT_EPISODES;
    json_decref(explorer->recent[at].history);
    explorer->recent[at].run = (uint64_t)member_number(run, "id");
    explorer->recent[at].history = explorer->afresh || is_try ? NULL : history_cut(explorer->history, run);
}

const char *explorer_halt(const struct explorer *explorer)
{
    return json_string_value(explorer->halt);
}

json_t *explorer_take_found_run(struct explorer *explorer)
{
    json_t *run = explorer->found_run;
    explorer->found_run = NULL;
    return run;
}

void explorer_describe(const struct explorer *explorer, json_t *suite, json_t *notes)
{
    const struct failure *failure = explorer->failure;
    json_object_update_new(
        suite, json_pack("{sI sI so ss? so}", "seed", (json_int_t)explorer->seed, "planned",
                         (json_int_t)explorer->most_episodes, "planned_seconds",
                         explorer->length == NEVER ? json_null() : json_real(duration_seconds(explorer->length)),
                         "shrinking", failure ? failure->check : NULL, "failures", json_deep_copy(explorer->failures)));
    tally_describe(&explorer->tally, &explorer->kinds, suite, notes);
    if (explorer->unshrunk)
        json_array_append_new(notes, json_sprintf("After %d failures, %llu more were only counted.", MOST_FAILURES,
                                                  (unsigned long long)explorer->unshrunk));
}
