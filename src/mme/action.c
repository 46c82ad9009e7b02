#include "mme/action.h"

#include <stdio.h>
#include <string.h>

#include "sbcap/tables.h"
#include "util/limits.h"

enum { MOST_EVENTS = 1000 };

const struct action standard_action = {.answer = ANSWER_ACCEPT, .apply = true, .copies = 1};

sim_time delay_draw(struct delay delay, struct rng *rng)
{
    if (delay.least == delay.most)
        return delay.least;
    return delay.least + (sim_time)rng_below(rng, (uint64_t)(delay.most - delay.least) + 1);
}

static bool read_delay(const struct field *field, struct delay *delay)
{
    if (!field->value)
        return true;
    char least[64];
    snprintf(least, sizeof least, "%s", json_is_string(field->value) ? json_string_value(field->value) : "");
    char *dots = strstr(least, "..");
    if (dots)
        *dots = '\0';
    if (json_string_length(field->value) >= sizeof least || !duration_parse(least, &delay->least) ||
        !duration_parse(dots ? dots + 2 : least, &delay->most))
        return field_expected(field, "a duration with a unit (ms, s, m or h), such as 12s, or a range such as 2s..5s");
    delay->given = true;
    return delay->least <= delay->most || field_expected(field, "a range with the shorter time first");
}

static bool read_max_cells(const struct field *field, uint32_t *max_cells)
{
    if (json_is_string(field->value) && !strcmp(json_string_value(field->value), "per-enb")) {
        *max_cells = MAX_CELLS_PER_ENB;
        return true;
    }
    return field_number(field, 1, SBCAP_MAX_CELLS, max_cells) ||
           field_expected(field, "per-enb, or a whole number from 1 to %d", SBCAP_MAX_CELLS);
}

bool indication_shape_read(const struct field *field, const struct setup *setup, enum radio radio, struct arena *arena,
                           struct indication_shape *shape)
{
    int send = -1, form = AREA_CELLS;
    bool valid = field_object(field, "an indication", NAMES("send", "delay", "max_cells", "form", "copies", "omit")) &&
                 field_choice(FIELD(field, "send"), NAMES("auto", "always", "never"), &send) &&
                 read_delay(FIELD(field, "delay"), &shape->delay) &&
                 read_max_cells(FIELD(field, "max_cells"), &shape->max_cells) &&
                 field_choice(FIELD(field, "form"), area_form_names, &form) &&
                 field_number(FIELD(field, "copies"), 1, LIMIT_COPIES, &shape->copies) &&
                 selection_read(FIELD(field, "omit"), setup, radio, arena, &shape->omit);
    shape->send = SEND_AUTO + send;
    shape->has_form = FIELD(field, "form")->value;
    shape->form = form;
    return valid;
}

struct indication_shape indication_shape_over(const struct indication_shape *shape,
                                              const struct indication_shape *usual)
{
    return (struct indication_shape){
        .send = shape->send ? shape->send : usual->send,
        .delay = shape->delay.given ? shape->delay : usual->delay,
        .max_cells = shape->max_cells ? shape->max_cells : usual->max_cells,
        .copies = shape->copies ? shape->copies : usual->copies,
        .has_form = shape->has_form || usual->has_form,
        .form = shape->has_form ? shape->form : usual->form,
        .omit = shape->omit.given ? shape->omit : usual->omit,
    };
}

static bool read_not_understood(const struct field *list, struct arena *arena, struct action *action)
{
    size_t count = field_count(list);
    if (count > SBCAP_MAX_DIAGNOSED_IES)
        return field_fail(list, "Criticality Diagnostics can name at most %d IEs", SBCAP_MAX_DIAGNOSED_IES);
    uint16_t *ies = arena_alloc(arena, count, sizeof *ies);
    action->not_understood = ies;
    action->not_understood_count = count;
    for (size_t i = 0; i < count; i++)
        if (!field_ie(ITEM(list, i), &ies[i]))
            return false;
    return true;
}

/* Either of `answer` and `cause` follows from the other, and both from `not_understood`. */
static bool read_answer(const struct field *field, struct action *action)
{
    const struct field *cause = FIELD(field, "cause");
    action->cause = action->not_understood_count ? CAUSE_PARAMETER_NOT_RECOGNISED : CAUSE_MESSAGE_ACCEPTED;
    if (!field_cause(cause, &action->cause))
        return false;
    int answer = action->cause ? ANSWER_ERROR : ANSWER_ACCEPT;
    if (!field_choice(FIELD(field, "answer"), NAMES("accept", "error", "silence", "error-indication"), &answer))
        return false;
    action->answer = answer;
    action->apply = answer == ANSWER_ACCEPT;
    if (action->cause && (answer == ANSWER_ACCEPT || answer == ANSWER_SILENCE))
        return field_fail(cause->value ? cause : FIELD(field, "not_understood"),
                          "this needs the answer error or error-indication");
    if (answer == ANSWER_ERROR && cause->value && !action->cause)
        return field_fail(cause, "cause 0 means accepted; give another, or use the answer accept");
    if (!action->cause && !cause->value && (answer == ANSWER_ERROR || answer == ANSWER_ERROR_INDICATION))
        action->cause = CAUSE_UNSPECIFIED_ERROR;
    return true;
}

static bool read_unknown_tais(const struct field *field, struct key_defaults defaults, struct arena *arena,
                              struct action *action)
{
    if (json_is_object(field->value))
        return field_object(field, "unknown_tais", NAMES("first")) && field_required(FIELD(field, "first")) &&
               field_number(FIELD(field, "first"), 1, SBCAP_MAX_CELLS, &action->unknown_first);
    size_t count = field_count(field);
    if (count > SBCAP_MAX_CELLS)
        return field_fail(field, "Unknown Tracking Area List holds at most %d TAIs", SBCAP_MAX_CELLS);
    tai_key *tais = arena_alloc(arena, count, sizeof *tais);
    for (size_t i = 0, on_nr = 0; i < count; i++) {
        if (!field_key(ITEM(field, i), defaults, KEY_TAI, &tais[i]))
            return false;
        if ((on_nr += key_radio(tais[i]) == RADIO_NR) > SBCAP_MAX_NR_TAIS)
            return field_fail(field, "Unknown 5GS Tracking Area List holds at most %d TAIs", SBCAP_MAX_NR_TAIS);
    }
    qsort(tais, count, sizeof *tais, key_compare);
    action->unknown_tais = (struct key_list){tais, count};
    return true;
}

static bool read_events(const struct field *list, const struct setup *setup, struct script *script,
                        struct action *action)
{
    size_t count = field_count(list);
    if (count > MOST_EVENTS)
        return field_fail(list, "more than the limit of %d events in one action", MOST_EVENTS);
    struct sim_event *events = arena_alloc(&script->arena, count, sizeof *events);
    action->events = events;
    action->event_count = count;
    for (size_t i = 0; i < count; i++)
        if (!event_read(ITEM(list, i), setup, EVENT_IN_RULE, script, &events[i]))
            return false;
    return true;
}

#define REQUEST_KEYS                                                                                                   \
    "answer", "cause", "apply", "copies", "not_understood", "unknown_tais", "fail", "indication", "tamper"

bool action_read_association(const struct field *field, const struct setup *setup, struct script *script,
                             struct action *action)
{
    const char *const *deeds = NAMES("accept", "abort", "shutdown", "stall");
    int deed = 0;
    *action = standard_action;
    if (!field_lacks(field, NAMES(REQUEST_KEYS),
                     "is for a write or a stop; an association takes association, delay, for and events") ||
        !field_object(field, "an action on an association", NAMES("association", "delay", "for", "events")) ||
        !field_choice(FIELD(field, "association"), deeds, &deed) ||
        !read_delay(FIELD(field, "delay"), &action->delay) ||
        !read_events(FIELD(field, "events"), setup, script, action))
        return false;
    if (!deed)
        return field_lacks(field, NAMES("delay", "for"), "needs \"association\" to be abort, shutdown or stall");
    struct field as_event = *field;
    as_event.value =
        json_pack("{ss ss sO*}", "event", "association", "action", deeds[deed], "for", FIELD(field, "for")->value);
    struct sim_event *event = arena_take(&script->arena, sizeof *event);
    action->association = event;
    bool valid = event_read(&as_event, setup, EVENT_IN_RULE, script, event);
    json_decref(as_event.value);
    return valid;
}

bool action_read(const struct field *field, const struct setup *setup, struct script *script, struct action *action)
{
    struct arena *arena = &script->arena;
    *action = standard_action;
    return field_lacks(field, NAMES("association"),
                       "needs \"when: {request: associate}\"; after a request, use the event association") &&
           field_object(field, "a rule's action", NAMES(REQUEST_KEYS, "delay", "events")) &&
           read_not_understood(FIELD(field, "not_understood"), arena, action) && read_answer(field, action) &&
           read_delay(FIELD(field, "delay"), &action->delay) && field_bool(FIELD(field, "apply"), &action->apply) &&
           field_number(FIELD(field, "copies"), 1, LIMIT_COPIES, &action->copies) &&
           read_unknown_tais(FIELD(field, "unknown_tais"), (struct key_defaults){setup->plmn, script->radio}, arena,
                             action) &&
           selection_read(FIELD(field, "fail"), setup, script->radio, arena, &action->fail) &&
           indication_shape_read(FIELD(field, "indication"), setup, script->radio, arena, &action->indication) &&
           tamper_read(FIELD(field, "tamper"), setup, TAMPER_RESPONSE, arena, &action->tamper) &&
           read_events(FIELD(field, "events"), setup, script, action);
}
