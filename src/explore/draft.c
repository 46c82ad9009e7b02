#include "explore/draft.h"

#include "util/members.h"

_Static_assert(CIRCUMSTANCES < 64, "a kind_set has a bit for each");

/* The three eNBs on which entries meet, as bits. */
enum { ENBS = 3, ENB_A = 1, ENB_B = 2, ENB_C = 4, ALL_ENBS = 7 };
enum { MOST_DRAFTED_ALERTS = 4 };

#define AREA_OPTIONS KIND_RANGE(WITH_ONE_CELL, WITH_TWO_POOLS)
#define TEXT_OPTIONS KIND_RANGE(WITH_PAGES, WITH_CHARACTERS)
#define SUBMISSIONS KIND_RANGE(DO_ALERT, DO_EXPIRED_ALERT)
#define UPDATES KIND_RANGE(DO_NEW_TEXT, DO_SLOWER)
#define CANCELS KIND_RANGE(DO_CANCEL, DO_CANCEL_LANGUAGE)
#define NO_ANSWERS (KIND_RANGE(DO_WRITE_SILENCE, DO_WRITE_LATE) | KIND_RANGE(DO_STOP_SILENCE, DO_STOP_LATE))

/* These may keep an alert off the air or out of the three eNBs, or make it another. */
#define UPSETS                                                                                                         \
    (KIND_RANGE(WITH_CONCAVE, WITH_TWO_POOLS) | KIND_BIT(DO_MOVE) | KIND_BIT(DO_CANCEL_LANGUAGE) |                     \
     KIND_BIT(DO_CELL_FAILURE) | KIND_RANGE(DO_UNTOLD_FAILURE, DO_UNTOLD_RESTART) | KIND_BIT(DO_POOL_DOWN) |           \
     KIND_RANGE(DO_WRITE_REFUSAL, DO_WRITE_UNKNOWN_TAI) | KIND_BIT(DO_STOP_REFUSAL) | KIND_BIT(MET_NO_ANSWER))

/* With these one action makes several requests, and a fault meets only the first. */
#define SEVERAL_REQUESTS                                                                                               \
    (KIND_BIT(WITH_LANGUAGES) | KIND_RANGE(WITH_HUGE_AREA, WITH_EVERYWHERE) | KIND_BIT(WITH_TWO_POOLS))

struct drafted_alert {
    kind_set options;
    kind_set past[ENBS]; /* what it has had in each; none where it never was */
    double counted_from; /* when its broadcasts began, by the draft's seconds */
    unsigned periods;    /* new ones */
    unsigned enbs;       /* in which it is now; none once it has ended */
};

struct drawing {
    struct draft *draft;
    const struct kinds *kinds;
    const struct capabilities *capabilities;
    struct rng *rng;
    kind_set usable, options; /* the second are this episode's */

    struct drafted_alert alerts[MOST_DRAFTED_ALERTS];
    size_t alert_count, latest; /* the last to be acted on */
    bool has_many;
    kind_set outage;            /* the kind that has MMEs down, if any */
    kind_set earlier;           /* events since the last alert was submitted */
    kind_set last_met;          /* the last action, and its fault */
    unsigned failed, restarted; /* eNBs */
};

static bool one_in(struct drawing *drawing, unsigned count)
{
    return !rng_below(drawing->rng, count);
}

/* `among` is not empty. */
static enum kind pick(struct drawing *drawing, kind_set among)
{
    for (uint64_t skip = rng_below(drawing->rng, (uint64_t)__builtin_popcountll(among)); skip; skip--)
        among &= among - 1;
    return (enum kind)__builtin_ctzll(among);
}

static kind_set pick_some(struct drawing *drawing, kind_set among, uint64_t count)
{
    kind_set some = 0;
    for (; count && among & ~some; count--)
        some |= KIND_BIT(pick(drawing, among & ~some));
    return some;
}

static size_t pick_form(struct drawing *drawing, enum kind kind)
{
    /* As many as the CBC can take. */
    return kind == DO_MANY_ALERTS ? 0 : rng_below(drawing->rng, json_array_size(drawing->kinds->usable[kind]));
}

static const char *area_of(const struct drawing *drawing, enum kind kind, size_t form)
{
    return member_text(json_array_get(drawing->kinds->usable[kind], form), "area");
}

static unsigned enbs_of(const char *area)
{
    return !strcmp(area, "part") || !strcmp(area, "cell") ? ENB_A
           : !strcmp(area, "pair")                        ? ENB_A | ENB_B
           : !strcmp(area, "moved")                       ? ENB_B | ENB_C
                                                          : ALL_ENBS;
}

static void add_time(struct drawing *drawing, enum kind kind)
{
    drawing->draft->seconds += kind_seconds(kind, drawing->capabilities);
}

static void add_entry(struct drawing *drawing, struct drafted_entry entry)
{
    drawing->draft->entries[drawing->draft->count++] = entry;
    drawing->draft->seconds += duration_seconds(drawing->capabilities->settle) / 10;
    for (enum kind kind = 0; kind < KINDS; kind++)
        if ((KIND_BIT(entry.kind) | entry.options) >> kind & 1)
            add_time(drawing, kind);
}

static struct meeting *add_meeting(struct drawing *drawing, enum kind kind, bool doubled, kind_set circumstances)
{
    struct meeting *meeting = &drawing->draft->meetings[drawing->draft->meeting_count++];
    circumstances |= drawing->outage | KIND_BIT(MET_NOTHING);
    *meeting = (struct meeting){kind, doubled, circumstances, circumstances & UPSETS};
    return meeting;
}

/* What a request that is sent now leaves in its alert's past. */
static kind_set with_outage(const struct drawing *drawing, kind_set met)
{
    return met | (drawing->outage >> DO_POOL_DOWN & 1 ? KIND_BIT(MET_NO_ANSWER) : 0);
}

static kind_set past_in(const struct drafted_alert *alert, unsigned enbs)
{
    kind_set past = 0;
    for (unsigned enb = 0; enb < ENBS; enb++)
        past |= enbs >> enb & 1 ? alert->past[enb] : 0;
    return past;
}

/* A pause is whatever has used up some of the alert's broadcasts, and not only a wait. */
static kind_set pause_of(const struct drawing *drawing, const struct drafted_alert *alert)
{
    bool long_enough = drawing->draft->seconds - alert->counted_from >= kind_seconds(DO_WAIT, drawing->capabilities);
    return long_enough && !(alert->options & KIND_BIT(WITH_NO_END)) ? KIND_BIT(DO_WAIT) : 0;
}

static void add_past(struct drafted_alert *alert, unsigned enbs, kind_set kinds)
{
    for (unsigned enb = 0; enb < ENBS; enb++)
        alert->past[enb] |= enbs >> enb & 1 ? kinds : 0;
}

/* What the alerts besides that one add to its circumstances. */
static kind_set others_than(const struct drawing *drawing, const struct drafted_alert *alert)
{
    kind_set met = 0;
    for (const struct drafted_alert *other = drawing->alerts; other < drawing->alerts + drawing->alert_count; other++)
        met |= other == alert ? 0 : KIND_BIT(other->enbs ? MET_OTHER_ALERT : MET_ENDED_ALERT);
    return met;
}

/* Adds the fault for the next request, if there is one, and gives what that request then meets. */
static kind_set add_fault(struct drawing *drawing, kind_set fault, enum kind cause, kind_set past)
{
    if (!fault)
        return 0;
    enum kind kind = pick(drawing, fault);
    bool pool = json_array_size(drawing->kinds->usable[DO_MME_DOWN]) > 1 && !drawing->outage,
         twice = pool && fault & NO_ANSWERS && one_in(drawing, 2);
    for (int i = 0; i <= twice; i++)
        add_entry(drawing, (struct drafted_entry){kind, pick_form(drawing, kind), 0, 0});
    struct meeting *meeting = add_meeting(drawing, kind, twice, KIND_BIT(cause));
    meeting->upsets = past & (UPSETS | SEVERAL_REQUESTS);
    /* A fault is new by itself until it has met the plainest request, both with and without an MME to turn to. */
    if (cause != DO_ALERT && cause != DO_CANCEL)
        meeting->circumstances &= ~KIND_BIT(MET_NOTHING);
    return fault | (fault & NO_ANSWERS && (twice || !pool) ? KIND_BIT(MET_NO_ANSWER) : 0);
}

static kind_set pick_options(struct drawing *drawing, enum kind kind, kind_set needed)
{
    kind_set some = drawing->options & rng_next(drawing->rng) & ~KIND_BIT(WITH_AT_ONCE);
    if (drawing->options >> WITH_ETWS & 1)
        return some | needed | KIND_BIT(WITH_ETWS);
    if (kind != DO_ALERT || needed >> WITH_FEW_BROADCASTS & 1)
        some &= ~KIND_BIT(WITH_NO_END);
    if (kind == DO_MANY_ALERTS)
        some &= ~KIND_RANGE(WITH_LARGE_AREA, WITH_TWO_POOLS);
    return needed | (some & ~(AREA_OPTIONS | TEXT_OPTIONS)) | pick_some(drawing, some & AREA_OPTIONS, 1) |
           pick_some(drawing, some & TEXT_OPTIONS, 1);
}

/* NULL if there is no room for it. An ETWS warning replaces any other in its cells, so it is alone. */
static struct drafted_alert *add_alert(struct drawing *drawing, enum kind kind, kind_set needed, kind_set fault)
{
    bool etws = drawing->options >> WITH_ETWS & 1;
    if (drawing->alert_count == (etws ? 1 : MOST_DRAFTED_ALERTS) || (kind == DO_MANY_ALERTS && drawing->has_many) ||
        (etws && (kind != DO_ALERT || needed >> WITH_LANGUAGES & 1)))
        return NULL;
    kind_set options = pick_options(drawing, kind, needed), met = add_fault(drawing, fault, kind, options);
    struct drafted_alert *alert = &drawing->alerts[drawing->latest = drawing->alert_count++];
    unsigned enbs = options & (KIND_BIT(WITH_ONE_CELL) | KIND_BIT(WITH_TWO_TAS)) ? ENB_A : ENB_A | ENB_B;
    *alert = (struct drafted_alert){
        .options = options, .counted_from = drawing->draft->seconds, .enbs = kind == DO_EXPIRED_ALERT ? 0 : enbs};
    /* What a text says has no bearing on later entries. */
    add_past(alert, enbs, KIND_BIT(kind) | (options & ~TEXT_OPTIONS) | with_outage(drawing, met));
    add_entry(drawing, (struct drafted_entry){kind, pick_form(drawing, kind), drawing->latest, options});
    add_meeting(drawing, kind, false,
                (kind == DO_ALERT ? options : 0) | met | drawing->earlier | others_than(drawing, alert));
    if (options & AREA_OPTIONS)
        add_meeting(drawing, pick(drawing, options & AREA_OPTIONS), false,
                    (options & ~AREA_OPTIONS & ~TEXT_OPTIONS) | met);
    drawing->has_many |= kind == DO_MANY_ALERTS;
    drawing->earlier = 0;
    return alert;
}

/* Mostly the one that was last acted on, so that what happens to it adds up. Submits one if none will do. */
static struct drafted_alert *find_alert(struct drawing *drawing, enum kind kind)
{
    kind_set needed = kind_rows[kind].needs ? KIND_BIT(kind_rows[kind].needs) : 0;
    size_t first =
        drawing->alert_count && one_in(drawing, 4) ? rng_below(drawing->rng, drawing->alert_count) : drawing->latest;
    for (size_t i = 0; i < drawing->alert_count; i++) {
        struct drafted_alert *alert = &drawing->alerts[(first + i) % drawing->alert_count];
        if (alert->enbs && (alert->options & needed) == needed)
            return alert;
    }
    return add_alert(drawing, DO_ALERT, needed, 0);
}

static void add_change(struct drawing *drawing, struct drafted_alert *alert, enum kind kind, kind_set fault,
                       bool at_once)
{
    size_t form = pick_form(drawing, kind);
    const char *area = area_of(drawing, kind, form);
    unsigned before = alert->enbs, enbs = enbs_of(area);
    /* Each new period halves the count. */
    if ((kind == DO_CANCEL_PART && !(before & enbs)) || (kind == DO_SLOWER && alert->periods++ >= 2))
        return;
    kind_set past = past_in(alert, ALL_ENBS), met = add_fault(drawing, fault, kind, past);
    past |= pause_of(drawing, alert);
    if (kind == DO_NEW_TEXT || kind == DO_SLOWER)
        alert->counted_from = drawing->draft->seconds;
    drawing->latest = (size_t)(alert - drawing->alerts);
    add_entry(drawing, (struct drafted_entry){kind, form, drawing->latest, at_once ? KIND_BIT(WITH_AT_ONCE) : 0});
    /* Only the last action can still be under way. */
    add_meeting(drawing, kind, at_once, at_once ? drawing->last_met : past | met | others_than(drawing, alert));
    if (kind == DO_MOVE)
        add_past(alert, enbs & ~before, past & ~KIND_BIT(DO_WAIT));
    add_past(alert,
             kind == DO_CANCEL_PART ? before & enbs
             : kind == DO_MOVE      ? before ^ enbs
                                    : before,
             KIND_BIT(kind) | with_outage(drawing, met));
    if (kind == DO_MOVE || (kind == DO_CANCEL_PART && strcmp(area, "cell") != 0))
        alert->enbs = kind == DO_MOVE ? enbs : before & ~enbs;
    if (kind == DO_CANCEL_LANGUAGE)
        alert->options &= ~KIND_BIT(WITH_LANGUAGES);
    for (struct drafted_alert *each = drawing->alerts; each < drawing->alerts + drawing->alert_count; each++)
        if (kind == DO_CANCEL_ALL || (each == alert && (kind == DO_CANCEL || kind == DO_EXPIRY)))
            each->enbs = 0;
}

/* It hides what the last action did by itself, whose meetings are those from `first` on. */
static void add_action_at_once(struct drawing *drawing, struct drafted_alert *alert, size_t first)
{
    kind_set kinds = drawing->usable & (KIND_RANGE(DO_NEW_TEXT, DO_MOVE) | KIND_RANGE(DO_CANCEL, DO_CANCEL_PART));
    if (!kinds || !alert->enbs || !(drawing->options >> WITH_AT_ONCE & 1) || one_in(drawing, 2))
        return;
    while (first < drawing->draft->meeting_count)
        drawing->draft->meetings[first++].upsets |= KIND_BIT(WITH_AT_ONCE);
    add_change(drawing, alert, pick(drawing, kinds), 0, true);
}

static void add_action(struct drawing *drawing, enum kind kind, kind_set fault)
{
    bool submits = SUBMISSIONS >> kind & 1;
    struct drafted_alert *alert = submits ? NULL : find_alert(drawing, kind);
    size_t first = drawing->draft->meeting_count;
    if (submits)
        alert = add_alert(drawing, kind, 0, fault);
    else if (alert)
        add_change(drawing, alert, kind, fault, false);
    drawing->last_met = KIND_BIT(kind) | fault;
    if (alert && drawing->draft->meeting_count > first && kind != DO_REPEAT)
        add_action_at_once(drawing, alert, first);
}

/* What an event does to the account, also when it is one of those that put things right at the end. */
static void meet_event(struct drawing *drawing, enum kind kind, unsigned enbs, kind_set fault)
{
    struct drafted_alert *latest = &drawing->alerts[drawing->latest];
    unsigned live = 0;
    for (struct drafted_alert *alert = drawing->alerts; alert < drawing->alerts + drawing->alert_count; alert++)
        live |= alert->enbs;
    /* An outage is a circumstance only while it lasts, and pause_of tells of a wait. */
    kind_set past = past_in(latest, enbs),
             own = KIND_BIT(kind) & ~(KIND_RANGE(DO_MME_DOWN, DO_POOL_DOWN) | KIND_BIT(DO_WAIT));
    kind_set met = fault | (past ? others_than(drawing, latest) | pause_of(drawing, latest) : 0);
    bool elsewhere = live && enbs != ALL_ENBS && enbs & ~live;
    struct meeting *meeting = add_meeting(drawing, kind, past && !(latest->enbs & enbs),
                                          met | past | (elsewhere ? KIND_BIT(MET_OTHER_CELLS) : 0));
    if (!(live & enbs) && !elsewhere && kind != DO_CELL_RESTART)
        meeting->upsets |= KIND_BIT(MET_ENDED_ALERT);
    for (struct drafted_alert *alert = drawing->alerts; alert < drawing->alerts + drawing->alert_count; alert++)
        add_past(alert, alert->enbs & enbs, own | fault);
    drawing->earlier |= own;
}

/* No eNB restarts twice, since a CBC may take the second report for a copy. A failed one restarts at the end. */
static void add_cell_event(struct drawing *drawing, enum kind kind, kind_set fault)
{
    size_t form = pick_form(drawing, kind);
    unsigned enbs = enbs_of(area_of(drawing, kind, form));
    if (enbs & drawing->restarted)
        return;
    kind_set met = add_fault(drawing, fault, kind, 0);
    add_entry(drawing, (struct drafted_entry){kind, form, 0, 0});
    meet_event(drawing, kind, enbs, met);
    bool whole = strcmp(area_of(drawing, kind, form), "cell") != 0;
    if (kind == DO_CELL_RESTART) {
        drawing->restarted |= enbs;
        drawing->failed &= whole ? ~enbs : ALL_ENBS;
    } else if (kind != DO_UNTOLD_RESTART) {
        drawing->failed |= enbs;
    }
}

static void add_event(struct drawing *drawing, enum kind kind)
{
    bool down = kind == DO_MME_DOWN || kind == DO_POOL_DOWN;
    if (drawing->outage && (down || kind == DO_ABORT || kind == DO_SHUTDOWN))
        kind = DO_MME_UP;
    if (!(drawing->usable >> kind & 1) || (kind == DO_MME_UP && !drawing->outage))
        return;
    add_entry(drawing, (struct drafted_entry){kind, pick_form(drawing, kind), 0, 0});
    meet_event(drawing, kind, ALL_ENBS, 0);
    if (down || kind == DO_MME_UP)
        drawing->outage = kind == DO_MME_UP ? 0 : KIND_BIT(kind);
}

/* A fault comes just before something that makes the CBC send such a request. */
static void add_faulty_request(struct drawing *drawing, enum kind fault)
{
    kind_set causes =
        drawing->usable & (fault < DO_STOP_SILENCE ? KIND_BIT(DO_ALERT) | UPDATES | KIND_BIT(DO_CELL_RESTART)
                                                   : CANCELS | KIND_RANGE(DO_NEW_TEXT, DO_MOVE));
    if (!causes || drawing->outage >> DO_POOL_DOWN & 1)
        return;
    enum kind cause = pick(drawing, causes);
    if (cause != DO_CELL_RESTART)
        add_action(drawing, cause, KIND_BIT(fault));
    else if (find_alert(drawing, cause))
        add_cell_event(drawing, cause, KIND_BIT(fault));
}

static void add_kind(struct drawing *drawing, enum kind kind)
{
    /* A CBC may carry out a repeated update again, and nothing would tell the ledger that this had met the outage. */
    if (kind == DO_REPEAT && drawing->outage)
        return;
    if (kind <= DO_EXPIRY) {
        add_action(drawing, kind, 0);
    } else if (kind >= DO_WRITE_SILENCE) {
        add_faulty_request(drawing, kind);
    } else {
        if (!drawing->alert_count && !one_in(drawing, 4))
            add_alert(drawing, DO_ALERT, 0, 0);
        if (kind >= DO_CELL_FAILURE && kind <= DO_UNTOLD_RESTART)
            add_cell_event(drawing, kind, 0);
        else
            add_event(drawing, kind);
    }
}

/* What every history ends with, and what starting and ending it take. */
static void add_ending(struct drawing *drawing)
{
    if (!drawing->alert_count)
        add_alert(drawing, DO_ALERT, 0, 0);
    if (drawing->outage) {
        meet_event(drawing, DO_MME_UP, ALL_ENBS, 0);
        add_time(drawing, DO_MME_UP);
        drawing->outage = 0;
    }
    if (drawing->failed) {
        meet_event(drawing, DO_CELL_RESTART, drawing->failed, 0);
        add_time(drawing, DO_CELL_RESTART);
    }
    for (const struct drafted_alert *alert = drawing->alerts; alert < drawing->alerts + drawing->alert_count; alert++)
        if (alert->enbs)
            add_meeting(drawing, DO_CANCEL, false, past_in(alert, ALL_ENBS));
    drawing->draft->seconds += duration_seconds(drawing->capabilities->settle) + 0.5;
}

void draft_draw(struct draft *draft, const struct kinds *kinds, const struct capabilities *capabilities,
                struct rng *rng)
{
    struct drawing drawing = {.draft = draft, .kinds = kinds, .capabilities = capabilities, .rng = rng};
    draft->count = draft->meeting_count = 0;
    draft->seconds = 0;
    for (enum kind kind = 0; kind < KINDS; kind++)
        drawing.usable |= json_array_size(kinds->usable[kind]) ? KIND_BIT(kind) : 0;
    kind_set entries = drawing.usable & KIND_RANGE(0, FIRST_OPTION - 1),
             options = drawing.usable & KIND_RANGE(FIRST_OPTION, WITH_NO_END),
             chosen = KIND_BIT(DO_ALERT) | pick_some(&drawing, entries, 2 + rng_below(rng, 5));
    drawing.options = pick_some(&drawing, options, rng_below(rng, 7));
    if (drawing.options >> WITH_ETWS & 1)
        drawing.options &= KIND_BIT(WITH_ETWS) | KIND_RANGE(WITH_WRITE_INDICATION, WITH_STOP_INDICATION);
    drawing.options |= one_in(&drawing, 2) ? drawing.usable & KIND_BIT(WITH_AT_ONCE) : 0;
    size_t length = 2 + rng_below(rng, LONGEST_EPISODE - 3);
    for (size_t tries = 0; tries < LONGEST_EPISODE && draft->count < length; tries++)
        add_kind(&drawing, pick(&drawing, chosen));
    add_ending(&drawing);
}
