#include "explore/maker.h"

#include "explore/histories.h"
#include "util/members.h"

enum { DRAFTS = 200 };

/* Most for a kind that is new by itself. Then for an entry that obliges the CBC to send something. */
static double weight_of(const struct meeting *meeting, unsigned circumstance)
{
    const kind_set obliging = KIND_BIT(DO_ALERT) | KIND_RANGE(DO_NEW_TEXT, DO_CANCEL_PART) | KIND_BIT(DO_CELL_RESTART) |
                              KIND_RANGE(DO_WRITE_SILENCE, DO_STOP_REFUSAL);
    return circumstance == MET_NOTHING ? 8 : obliging >> meeting->kind & 1 ? 1 : 0.2;
}

/* Adds `step`, which is 1 or -1, to the count of each of the draft's meetings. Returns what they were worth. */
static double count_meetings(struct maker *maker, const struct draft *draft, int step)
{
    double worth = 0;
    for (const struct meeting *meeting = draft->meetings; meeting < draft->meetings + draft->meeting_count; meeting++) {
        for (kind_set left = meeting->circumstances; left; left &= left - 1) {
            unsigned circumstance = (unsigned)__builtin_ctzll(left);
            uint32_t *count = &maker->meetings[meeting->at_once][meeting->kind][circumstance];
            worth += weight_of(meeting, circumstance) / ((*count + 1.0) * (*count + 1.0));
            *count += (uint32_t)step;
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
            entry_add_option(entry, json_array_get(forms, (option == WITH_LEVEL ? maker->turns[option] : maker->turns[option]++) %
                                                              json_array_size(forms)));
    }
    return entry;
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
        double worth = count_meetings(maker, &draft, 1) / draft.seconds;
        count_meetings(maker, &draft, -1);
        if (worth > most || !i) {
            most = worth;
            best = draft;
        }
    }
    count_meetings(maker, &best, 1);
    json_t *history = json_array();
    for (size_t i = 0; i < best.count; i++)
        json_array_append_new(history, write_entry(maker, kinds, &best.entries[i]));
    maker->turns[WITH_LEVEL]++;
    /* As in a run by itself, so that the episode does not depend on how many tries came before. */
    struct binding first = *binding;
    first.cases = 0;
    return keep_what_fits(history, &first);
}
