/* Gives one action of a case its level, text, cells and timing. */
#include <inttypes.h>
#include <stdio.h>

#include "cbe/binder.h"
#include "cbe/test_text.h"
#include "cbs/coding.h"

/* A history may have many waits for the CBC's timer, and for it to dial again. */
enum { USUAL_COUNT = 60, HISTORY_COUNT = 300, LONGEST_PLAIN_PERIOD = 4095, MARK_LETTERS = 26 };

#define TOO_NEAR                                                                                                       \
    "The case needs eNBs that the CBC can tell apart, and other cells are within the overshoot of their shape."

bool bind_need(struct binder *binder, unsigned ability)
{
    binder->row_is_at_fault = ability >= CAN_ADDITIONAL_IDENTIFIERS || ability == CAN_SAME_IDENTIFIER;
    return cbc_can(binder->capabilities, ability) ||
           problem_set(binder->problem, "The case needs \"%s\", which the CBC cannot do.", ability_names[ability]);
}

bool bind_need_pool(struct binder *binder)
{
    if (!bind_need(binder, CAN_POOL))
        return false;
    EACH_RADIO (radio, binder->radios) {
        index_vec pool = area_home_pool(binder->binding->setup, binder->binding->mmes, radio);
        size_t count = pool.count;
        vec_free(&pool);
        if (count < 2)
            return problem_set(binder->problem,
                               "The case needs a pool, and the CBC is not associated with two %ss of one.",
                               mme_noun(radio));
    }
    return true;
}

bool bind_radios(struct binder *binder, enum coverage radios)
{
    binder->radios = radios;
    EACH_RADIO (radio, radios)
        if (!covers(binder->capabilities->radios, radio))
            return problem_set(binder->problem, "The case needs \"%s\" among the CBC file's \"radios\".",
                               radio_names[radio]);
    return true;
}

/* Takes the reference. The tester's own value stands, and a history has no steps that could use one. */
static void expect(struct binder *binder, const char *prefix, const char *name, json_t *value)
{
    char key[48];
    snprintf(key, sizeof key, "%s%s", prefix, name);
    if (!binder->history && !json_object_get(binder->expect, key))
        json_object_set(binder->expect, key, value);
    json_decref(value);
}

static uint16_t identifier_of(const struct binder *binder, int level, const struct case_info *info)
{
    return info->language && cbc_can(binder->capabilities, CAN_ADDITIONAL_IDENTIFIERS) ? levels[level].additional
                                                                                       : levels[level].local;
}

static bool is_in_use(const struct binder *binder, uint16_t identifier)
{
    for (size_t alert = 0; alert < MOST_ALERTS; alert++)
        for (size_t i = 0; binder->alerts[alert].in_use && i < binder->alerts[alert].state.infos.count; i++)
            if (binder->alerts[alert].state.infos.items[i].identifier == identifier)
                return true;
    return false;
}

/* For any level: the first that the CBC can do in all the alert's languages, and best one that no other alert has. */
static int choose_level(const struct binder *binder, const struct case_action *action, const struct case_info *info)
{
    int fallback = 0;
    /* A CBC may put a graver alert first, so the alerts of one entry are of one level. */
    if (action->further)
        return binder->alerts[action->alert - 1].state.infos.items[info - action->infos].level;
    for (int level = LEVEL_ETWS - 1; info->level == ANY && level >= 0; level--)
        fallback = cbc_can(binder->capabilities, CAN_FIRST_LEVEL + level) ? level : fallback;
    for (int level = 0; info->level == ANY && level < LEVEL_ETWS; level++) {
        bool fits = cbc_can(binder->capabilities, CAN_FIRST_LEVEL + level);
        for (size_t i = 0; i < action->info_count; i++)
            fits &= identifier_of(binder, level, &action->infos[i]) &&
                    !is_in_use(binder, identifier_of(binder, level, &action->infos[i]));
        if (fits)
            return level;
    }
    return info->level == ANY ? fallback : info->level;
}

/* `own` is the case's text, or NULL. The CBC file's stands in where the case asks for no more than a page. */
static bool write_text(struct binder *binder, const struct case_info *info, uint32_t pages, const char *own,
                       struct cbe_info *out)
{
    const struct capabilities *capabilities = binder->capabilities;
    bool any_will_do = pages <= 1 && info->edge == EDGE_NONE && !binder->plain;
    char mark[32];
    /* Once the letters have been round, the number moves on. */
    binder->number += binder->texts && binder->texts % MARK_LETTERS == 0;
    snprintf(mark, sizeof mark, "%04x-%u%c", (uint16_t)binder->binding->tag, binder->number % 100000,
             'a' + binder->texts++ % MARK_LETTERS);
    struct buf text = {0};
    bool ucs2 =
        test_text_write(&(struct test_text){.language = capabilities->languages[out->language],
                                            .mark = mark,
                                            .own = own || !any_will_do ? own : capabilities->texts[out->language],
                                            .pages = pages,
                                            .edge = info->edge,
                                            .ucs2 = capabilities->fixed.ucs2},
                        &text);
    out->text = arena_strdup(binder->arena, buf_text(&text));
    out->mark = arena_strdup(binder->arena, mark);
    out->ucs2 = capabilities->fixed.ucs2 == NOT_FIXED ? ucs2 : capabilities->fixed.ucs2;
    buf_free(&text);
    bool other_coding =
        own ? ucs2 && !out->ucs2 : info->edge != EDGE_NONE && capabilities->fixed.ucs2 == (info->edge != EDGE_UCS2);
    return !other_coding ||
           problem_set(binder->problem, "The case needs another coding than the one that the CBC is fixed to.");
}

static bool place(struct binder *binder, enum area area, struct cbe_area *out, const char *prefix)
{
    struct area_source source = binder_areas(binder);
    if ((area == AREA_EVERYWHERE && !bind_need(binder, CAN_EVERYWHERE)) || !area_pick(&source, area, out))
        return false;
    cell_set cells = cell_set_on(&out->cells, first_radio(binder->radios));
    size_t near = cell_set_on(&out->near, first_radio(binder->radios)).count;
    binder->spills |= binder->capabilities->radios == ON_BOTH &&
                      (out->extent != EXTENT_EXACT || cells.count + near < out->cells.count + out->near.count);
    if (binder->history || binder->plain)
        return true;
    /* The steps for these areas compare one request's cells with another's. */
    if (near && area >= AREA_PAIR && area <= AREA_CELL)
        return problem_set(binder->problem, TOO_NEAR);
    if (out->extent == EXTENT_EXACT && !near)
        expect(binder, prefix, "cells", cell_set_to_json(&cells));
    return true;
}

static bool bind_info(struct binder *binder, const struct case_action *action, const struct case_info *info,
                      struct cbe_info *out)
{
    const struct capabilities *capabilities = binder->capabilities;
    int level = choose_level(binder, action, info);
    uint16_t identifier = identifier_of(binder, level, info);
    if (!bind_need(binder, CAN_FIRST_LEVEL + level) ||
        (is_in_use(binder, identifier) && !bind_need(binder, CAN_SAME_IDENTIFIER)))
        return false;
    /* Only the ledger can judge a language that goes under the local identifier. */
    if (info->language && !cbc_can(capabilities, CAN_ADDITIONAL_IDENTIFIERS) &&
        !bind_need(binder, binder->history ? CAN_SAME_IDENTIFIER : CAN_ADDITIONAL_IDENTIFIERS))
        return false;
    binder->row_is_at_fault = true;
    if ((size_t)info->language >= capabilities->language_count || !identifier)
        return problem_set(binder->problem, "The case needs %d languages at a level that has them.",
                           info->language + 1);
    binder->row_is_at_fault = false;
    const char *language = capabilities->languages[info->language];
    *out = (struct cbe_info){.language = info->language, .level = level, .identifier = identifier};
    if (!write_text(binder, info, info->pages, info->text, out) || !place(binder, info->area, &out->area, info->prefix))
        return false;
    /* A handset shows the local language whatever the coding says, so a prefix for it may be left out. */
    bool unnamed = !info->language && (out->ucs2 || cbs_coding_of(cbs_scheme_for(false, language)).language_prefix);
    expect(binder, info->prefix, "language", unnamed ? json_pack("[ss]", language, "none") : json_string(language));
    expect(binder, info->prefix, "message_identifier", json_integer(identifier));
    expect(binder, info->prefix, "text", json_string(out->text));
    return true;
}

/* `slack` is by how many broadcasts the CBC may rightly ask for fewer. */
static void expect_timing(struct binder *binder, const char *prefix, const struct cbe_action *action, long long slack)
{
    const struct capabilities *capabilities = binder->capabilities;
    long long count = action->count;
    bool loose = count && capabilities->fixed.count == NOT_FIXED;
    slack = loose ? slack + capabilities->counts_by_expiry : 0;
    expect(binder, prefix, "period", json_integer(action->period));
    expect(binder, prefix, "count",
           slack ? json_sprintf("%lld-%lld", count > slack ? count - slack : 1, count + capabilities->counts_by_expiry)
                 : json_integer(count));
}

static bool bind_timing(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    const struct capabilities *capabilities = binder->capabilities;
    int fixed_count = capabilities->fixed.count;
    uint32_t period = capabilities->fixed.period ? capabilities->fixed.period
                      : action->period           ? action->period
                                                 : capabilities->period;
    if (action->period && period != action->period)
        return problem_set(binder->problem, "The case needs a period of its own, and the CBC's is fixed.");
    if (action->count && fixed_count != NOT_FIXED && (uint32_t)fixed_count != action->count)
        return problem_set(binder->problem, "The case needs a count of its own, and the CBC's is fixed.");
    bool continuous = action->continuous != ANY  ? action->continuous
                      : fixed_count != NOT_FIXED ? !fixed_count
                                                 : !cbc_can(capabilities, CAN_COUNTED);
    if ((period > LONGEST_PLAIN_PERIOD && !bind_need(binder, CAN_EXTENDED_PERIOD)) ||
        !bind_need(binder, continuous ? CAN_CONTINUOUS : CAN_COUNTED))
        return false;
    if (fixed_count != NOT_FIXED && continuous != !fixed_count)
        return problem_set(binder->problem, "The case needs a %s alert, and the CBC's count is fixed.",
                           continuous ? "continuous" : "counted");
    /* It must outlast a CBC that retries. */
    sim_time timer = capabilities->timer, usual = binder->history ? HISTORY_COUNT : USUAL_COUNT,
             count = action->count
                         ? action->count
                         : earlier(UINT16_MAX, usual + (timer > 5 * SECOND ? 20 * timer / (period * SECOND) : 0));
    out->period = period;
    out->count = (uint32_t)(continuous ? 0 : fixed_count != NOT_FIXED ? fixed_count : count);
    return true;
}

/* A CBC that is prepared with a period or a count has just the one for the whole case. */
static bool fits_prepared_timing(const struct binder *binder, const struct cbe_action *action)
{
    const struct cbe_action *first = &binder->alerts[0].state;
    bool differs = (binder->capabilities->prepared.period && action->period != first->period) ||
                   (binder->capabilities->prepared.count && action->count != first->count);
    return !first->id || !differs ||
           problem_set(binder->problem, "The case needs two timings, and the CBC is prepared with one.");
}

static bool fixed_or(int fixed, bool asked)
{
    return fixed == NOT_FIXED ? asked : fixed;
}

static bool bind_alert(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    const struct capabilities *capabilities = binder->capabilities;
    char id[32];
    snprintf(id, sizeof id, "mmesim-%012" PRIx64 "-%u", binder->binding->tag, ++binder->number);
    *out = (struct cbe_action){
        .verb = VERB_ALERT,
        .case_id = arena_strdup(binder->arena, binder->test_case),
        .iteration = binder->iteration,
        .id = arena_strdup(binder->arena, id),
        .message_code = 1 + (binder->number - 1) % 1023,
        .write_indication = fixed_or(capabilities->fixed.write_indication, action->write_indication),
        .stop_indication = fixed_or(capabilities->fixed.stop_indication, action->stop_indication),
        .brief = action->count,
        .expired = action->expired,
        .infos.count = action->info_count,
    };
    if (action->expired && !capabilities->told_of_expiry)
        return problem_set(binder->problem, "The case needs a CBC that is sent CAP with \"expires\".");
    if (!bind_timing(binder, action, out) || (action->info_count > 1 && !bind_need(binder, CAN_SEVERAL_LANGUAGES)))
        return false;
    for (size_t i = 0; i < action->info_count; i++)
        if (!bind_info(binder, action, &action->infos[i], &out->infos.items[i]))
            return false;
    /* A count of 0 means for ever only with the concurrent indicator (TS 36.413 8.12.1.3), which ETWS never has. */
    if (!out->count && out->infos.items[0].level == LEVEL_ETWS)
        return problem_set(binder->problem, "The case needs an ETWS warning, which must have a count.");
    binder->alerts[action->alert].in_use = true;
    expect_timing(binder, "", out, 0);
    expect(binder, "", "pages", json_string("needed"));
    out->rest = out->infos;
    binder->alerts[action->alert].first_info = action->infos;
    return true;
}

/* The alert as it stands. */
static struct cbe_action follow_up(const struct binder *binder, const struct case_action *action)
{
    struct cbe_action next = binder->alerts[action->alert].state;
    next.verb = action->verb;
    next.infos = next.rest;
    return next;
}

static bool bind_update(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    *out = follow_up(binder, action);
    struct cbe_info *first = out->infos.items;
    if (!bind_need(binder, CAN_UPDATE))
        return false;
    if (action->slower && binder->capabilities->fixed.period)
        return problem_set(binder->problem, "The case changes the period, and the CBC's is fixed.");
    if (((action->pages || action->text) &&
         !write_text(binder, binder->alerts[action->alert].first_info, action->pages, action->text, first)) ||
        (action->area != ANY && !place(binder, action->area, &first->area, "new_")))
        return false;
    struct area_source source = binder_areas(binder);
    for (size_t i = 0; i < out->infos.count; i++)
        if (!area_mend(&source, &out->infos.items[i].area))
            return false;
    if (action->slower) {
        out->period *= 2;
        out->count /= binder->capabilities->fixed.count == NOT_FIXED && out->count > 1 ? 2 : 1;
    }
    expect(binder, "new_", "text", json_string(or_empty(first->text)));
    /* The CBC may count the broadcasts so far towards the new number. */
    expect_timing(binder, "new_", out,
                  1 + action->periods + (action->wait + binder->capabilities->patience) / (out->period * SECOND));
    out->rest = out->infos;
    return true;
}

/* Takes out of the set whatever `less` has, unless that would leave nothing. */
static void subtract(struct arena *arena, cell_set *set, const cell_set *less)
{
    cell_set rest = {arena_copy(arena, set->items, set->count * sizeof *set->items), set->count, set->count};
    cell_set_remove(&rest, less);
    if (rest.count)
        *set = (cell_set){rest.items, rest.count, 0};
}

/* Takes the cancellation's area out of `staying`. Whether any cell ends, and whether any stays, goes to the flags. */
static void cut_area(struct arena *arena, const struct cbe_area *ending, struct cbe_area *staying, bool *ends,
                     bool *stays)
{
    size_t shared = cell_set_shared(&staying->cells, &ending->cells);
    *ends = !staying->cells.count || !ending->cells.count || shared;
    *stays = ending->cells.count && (!staying->cells.count || shared < staying->cells.count);
    staying->cut |= *ends;
    subtract(arena, &staying->cells, &ending->cells);
    subtract(arena, &staying->tais, &ending->tais);
}

static bool bind_cancel(struct binder *binder, const struct case_action *action, struct cbe_action *out)
{
    *out = follow_up(binder, action);
    const struct cbe_infos before = out->infos;
    out->infos.count = out->rest.count = 0;
    out->all = action->all;
    if ((action->all && !bind_need(binder, CAN_STOP_ALL)) ||
        (action->area != ANY && !bind_need(binder, CAN_PARTIAL_CANCEL)) ||
        (action->language != ANY && !bind_need(binder, CAN_CANCEL_LANGUAGE)))
        return false;
    for (size_t i = 0; i < before.count; i++) {
        struct cbe_info ending = before.items[i], staying = ending;
        bool ends = action->language == ANY || ending.language == action->language, stays = !ends;
        if (ends && action->area != ANY) {
            if (!place(binder, action->area, &ending.area, "stopped_"))
                return false;
            cut_area(binder->arena, &ending.area, &staying.area, &ends, &stays);
            ends |= !binder->history;
            size_t left = staying.area.cells.count;
            if (ends && stays && left && cell_set_shared(&staying.area.cells, &ending.area.near) == left)
                return problem_set(binder->problem, TOO_NEAR);
        }
        if (ends)
            out->infos.items[out->infos.count++] = ending;
        if (stays)
            out->rest.items[out->rest.count++] = staying;
    }
    return true;
}

/* So a history's next alert has the same identifier, and shows what serial the CBC gives that. After a fault the old
 * one may still be on air. */
static void note_cancellation(struct binder *binder, const struct case_action *action, const struct cbe_action *out)
{
    bool frees =
        cbc_can(binder->capabilities, CAN_SAME_IDENTIFIER) || !history_has_fault(binder->history, action->entry);
    for (size_t i = 0; i < MOST_ALERTS; i++) {
        if (i == action->alert ? out->rest.count : !action->all)
            continue;
        binder->alerts[i].state.rest.count = 0;
        binder->alerts[i].in_use &= !frees;
    }
}

bool bind_action(struct binder *binder, struct case_action *action, struct cbe_action *out)
{
    struct cbe_action *state = &binder->alerts[action->alert].state;
    action->skipped |= binder->history && action->verb == VERB_UPDATE && !state->rest.count;
    if (action->skipped)
        return true;
    if (!bind_radios(binder, action->radio))
        return false;
    if (action->verb == VERB_REPEAT) {
        *out = follow_up(binder, action);
        return binder->capabilities->takes_cap ||
               problem_set(binder->problem, "The case sends one CAP message twice, and the CBC is not sent CAP.");
    }
    bool good = action->verb == VERB_ALERT    ? bind_alert(binder, action, out)
                : action->verb == VERB_UPDATE ? bind_update(binder, action, out)
                                              : bind_cancel(binder, action, out);
    if (!good || !fits_prepared_timing(binder, out))
        return false;
    if (action->verb != VERB_CANCEL)
        *state = *out;
    state->rest = out->rest;
    if (action->verb == VERB_CANCEL && binder->history) {
        action->skipped = !out->infos.count && out->rest.count;
        note_cancellation(binder, action, out);
    }
    return true;
}
