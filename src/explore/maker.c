#include "explore/maker.h"

#include <math.h>

#include "explore/histories.h"
#include "util/members.h"

enum { DRAFTS = 1000 };

static bool is_among(unsigned kind, kind_set kinds)
{
    return kinds >> kind & 1;
}

/* Each kind by itself, and the plainest requests during an outage. */
static bool is_basic(enum kind kind, unsigned circumstance)
{
    return circumstance == MET_NOTHING ||
           (kind == DO_ALERT && is_among(circumstance, KIND_RANGE(FIRST_OPTION, WITH_NO_END))) ||
           ((kind == DO_ALERT || kind == DO_CANCEL) && is_among(circumstance, KIND_RANGE(DO_MME_DOWN, DO_POOL_DOWN)));
}

/* Whether the CBC must work something out from what it remembers. */
static bool is_demanding(const struct meeting *meeting, unsigned circumstance)
{
    kind_set demanding = 0;
    if (meeting->kind == DO_CELL_RESTART)
        demanding = KIND_RANGE(DO_ALERT, DO_CELL_FAILURE) | KIND_RANGE(FIRST_OPTION, MET_OTHER_CELLS);
    else if (meeting->kind == DO_CELL_FAILURE)
        demanding = KIND_BIT(MET_OTHER_CELLS);
    else if (meeting->kind == DO_CANCEL && meeting->doubled)
        demanding = KIND_RANGE(DO_WRITE_SILENCE, DO_WRITE_SLOW);
    else if (is_among(meeting->kind, KIND_RANGE(DO_NEW_TEXT, DO_SLOWER)))
        demanding = KIND_BIT(DO_WAIT);
    else if (is_among(meeting->kind, KIND_RANGE(WITH_ONE_CELL, WITH_TWO_POOLS)))
        demanding = KIND_RANGE(DO_WRITE_REFUSAL, DO_WRITE_UNKNOWN_TAI) | KIND_BIT(WITH_WRITE_INDICATION);
    return is_among(circumstance, demanding);
}

/* After those two come the usual requests, whatever they meet. */
static double rank_of(const struct meeting *meeting, unsigned circumstance)
{
    const kind_set usual =
        KIND_BIT(DO_ALERT) | KIND_RANGE(DO_NEW_TEXT, DO_CANCEL) | KIND_RANGE(DO_WRITE_SILENCE, WITH_TWO_POOLS);
    return is_basic(meeting->kind, circumstance) ? 40
           : is_demanding(meeting, circumstance) ? 10
           : is_among(meeting->kind, usual)      ? 1
                                                 : 0.1;
}

/* What takes long counts for more, or it would always be put off. */
static double weight_of(const struct meeting *meeting, unsigned circumstance, const struct capabilities *capabilities)
{
    enum kind slow = circumstance < KINDS ? circumstance : meeting->kind;
    return rank_of(meeting, circumstance) * (1 + kind_seconds(slow, capabilities));
}

/* How much is left to learn from a meeting that there has been so often. */
static double doubt_after(double count)
{
    return 1 / ((1 + count) * (1 + count) * (1 + count));
}

/* Adds the draft's meetings to the counts, or with `step` -1 takes them off. Returns what they were worth. */
static double count_meetings(struct maker *maker, const struct draft *draft, const struct capabilities *capabilities,
                             int step)
{
    double worth = 0;
    for (const struct meeting *meeting = draft->meetings; meeting < draft->meetings + draft->meeting_count; meeting++) {
        for (kind_set left = meeting->circumstances; left; left &= left - 1) {
            unsigned circumstance = (unsigned)__builtin_ctzll(left);
            double *count = &maker->meetings[meeting->doubled][meeting->kind][circumstance],
                   share = ldexp(1, -3 * __builtin_popcountll(meeting->upsets & ~KIND_BIT(circumstance)));
            worth += weight_of(meeting, circumstance, capabilities) * share * doubt_after(*count);
            *count += step * share;
        }
    }
    return worth;
}

static json_t *write_entry(struct maker *maker, const struct kinds *kinds, const struct drafted_entry *drafted)
{
    json_t *entry = json_deep_copy(json_array_get(kinds->usable[drafted->kind], drafted->form));
    if (entry_alert(entry))
        entry_name_alert(entry, drafted->alert);
    for (enum kind option = FIRST_OPTION; option < KINDS; option++) {
        json_t *forms = kinds->usable[option];
        /* The alerts of an episode have one level, so that they share an identifier. */
        if (drafted->options >> option & 1 && json_array_size(forms))
            entry_add_option(
                entry, json_array_get(forms, (option == WITH_LEVEL ? maker->turns[option] : maker->turns[option]++) %
                                                 json_array_size(forms)));
    }
    return entry;
}

/* A third of the episodes are on each radio, and a third mix them: there most alerts are on both, and each fault or
 * event is on one or on both. */
static void add_radios(struct maker *maker, json_t *history)
{
    enum coverage episode = (enum coverage)(maker->episodes++ % (ON_BOTH + 1));
    EACH_ITEM (entry, history) {
        bool alert = member_is(entry, "cbe", "alert"),
             placed = json_object_get(entry, "next") || json_object_get(entry, "area") ||
                      (json_object_get(entry, "event") && !member_is(entry, "event", "mme-up"));
        enum coverage radio = episode;
        if (episode == ON_BOTH && (!alert || !rng_below(&maker->rng, 3)))
            radio = (enum coverage)rng_below(&maker->rng, ON_BOTH + !json_object_get(entry, "next"));
        if (episode != ON_LTE && (alert || placed))
            json_object_set_new(entry, "radio", json_string(coverage_names[radio]));
    }
}

/* Without each entry that the CBC cannot do after those before it. Takes the history. */
static json_t *keep_what_fits(json_t *history, const struct binding *binding)
{
    struct problem problem;
    if (history_fits(history, binding, &problem))
        return history;
    json_t *fitting = json_array();
    EACH_ITEM (entry, history)
        if (!json_array_append(fitting, entry) && !history_fits(fitting, binding, &problem))
            json_array_remove(fitting, json_array_size(fitting) - 1);
    json_decref(history);
    history = history_tidy(fitting);
    json_decref(fitting);
    return history;
}

json_t *maker_next(struct maker *maker, const struct kinds *kinds, const struct binding *binding)
{
    struct draft draft, best;
    double most = -1;
    for (size_t i = 0; i < DRAFTS; i++) {
        draft_draw(&draft, kinds, binding->capabilities, &maker->rng);
        double worth = count_meetings(maker, &draft, binding->capabilities, 1) / draft.seconds;
        count_meetings(maker, &draft, binding->capabilities, -1);
        if (worth > most || !i) {
            most = worth;
            best = draft;
        }
    }
    count_meetings(maker, &best, binding->capabilities, 1);
    json_t *history = json_array();
    for (size_t i = 0; i < best.count; i++)
        json_array_append_new(history, write_entry(maker, kinds, &best.entries[i]));
    maker->turns[WITH_LEVEL]++;
    if (setup_has_radio(binding->setup, binding->mmes, RADIO_LTE) &&
        setup_has_radio(binding->setup, binding->mmes, RADIO_NR))
        add_radios(maker, history);
    /* As in a run by itself, so that the episode does not depend on how many tries came before. */
    struct binding first = *binding;
    first.cases = 0;
    return keep_what_fits(history, &first);
}
