#include "cases/plan.h"

#include <string.h>

#include "cases/catalogue.h"
#include "cases/values.h"
#include "results/always.h"
#include "sbcap/tables.h"
#include "util/members.h"
#include "util/text.h"

const char *const stray_names[] = {"write", "stop", "error-indication", "other", "disconnect", "other-cbc", NULL};

static const char *const cbc_kinds[] = {"write", "stop", "error-indication", "associate", NULL};

/* The blanks that a run fills as it goes, and the one that follows from cbc_timeout. */
static const char *const run_values[] = {"mme", "picked", "serving", "each_mme", "late", NULL};

/* A duration that nobody gave keeps its default. */
static bool read_time(const struct field *field, sim_time *out)
{
    return blank_name(field->value) || field_duration(field, out);
}

static bool read_words(const struct field *field, const char **out)
{
    *out = json_string_value(field->value);
    return field_required(field) && (*out || field_expected(field, "text"));
}

static bool check_sentences(const struct field *list)
{
    const char *text;
    if (list->value && !json_is_array(list->value))
        return field_expected(list, "a list of sentences");
    for (size_t i = 0; i < field_count(list); i++)
        if (!read_words(ITEM(list, i), &text))
            return false;
    return true;
}

size_t path_find_step(const struct case_path *path, size_t before, const char *name)
{
    size_t index = 0;
    while (index < before && !(name && path->steps[index].name && !strcmp(name, path->steps[index].name)))
        index++;
    return index;
}

static bool read_bases(const struct field *field, struct case_path *path, size_t index)
{
    struct step *step = &path->steps[index];
    const struct field *of = FIELD(field, "of"), *beside = FIELD(field, "beside"), *names = of->value ? of : beside;
    if (of->value && beside->value)
        return field_fail(beside, "a step has \"of\" or \"beside\", not both");
    if (field_count(names) > PLAN_MAX_BASES)
        return field_fail(names, "a step is compared with at most %d others", PLAN_MAX_BASES);
    for (size_t i = 0; i < field_count(names); i++) {
        step->bases[step->base_count] = path_find_step(path, index, json_string_value(ITEM(names, i)->value));
        if (step->bases[step->base_count++] == index)
            return field_expected(ITEM(names, i), "the name of an earlier step of the CBC");
    }
    if (step->same_reference && !step->base_count)
        return field_fail(field, "\"same_reference\" needs the earlier step in \"of\"");
    step->alert = of->value && step->base_count ? path->steps[step->bases[0]].alert : index;

    for (size_t i = 0; i < step->checks.count; i++) {
        const struct check *check = &step->checks.items[i];
        if (!strcmp(check->name, "routing") && check->choice >= ROUTING_POOL)
            step->mme = check->choice == ROUTING_POOL ? OTHER_MME : SAME_MME;
        if (!step->base_count && (check->kind->traits & CHECK_COMPARES || step->mme != ANY_MME))
            return field_fail(field, "the check \"%s\" compares steps, so name the earlier one in \"of\" or \"beside\"",
                              check->name);
    }
    return true;
}

static bool read_cbc_step(struct plan *plan, const struct field *field, struct key_defaults where,
                          struct case_path *path, size_t index)
{
    struct step *step = &path->steps[index];
    int kind = 0;
    bool any_order = false;
    if (!field_object(field, "a step of the CBC",
                      NAMES("cbc", "name", "text", "of", "beside", "any_order", "within", "retries", "must", "should",
                            "given", "enough", "disputed", "same_reference")) ||
        !field_required(FIELD(field, "cbc")) || !field_choice(FIELD(field, "cbc"), cbc_kinds, &kind))
        return false;
    step->kind = (enum arrival_kind)kind;
    step->name = cbc_kinds[kind];
    if (!field_text(FIELD(field, "name"), &plan->arena, &step->name) ||
        !read_words(FIELD(field, "text"), &step->text) || !field_bool(FIELD(field, "any_order"), &any_order) ||
        !read_time(FIELD(field, "within"), &step->within) || !field_bool(FIELD(field, "retries"), &step->retries) ||
        !field_bool(FIELD(field, "same_reference"), &step->same_reference) ||
        !checks_read(field, where, &plan->arena, &step->checks))
        return false;
    if (path_find_step(path, index, step->name) < index)
        return field_fail(field, "two steps are called \"%s\"; give this one a \"name\"", step->name);
    if (any_order && (!index || path->steps[index - 1].by_simulator))
        return field_fail(FIELD(field, "any_order"), "the step before this one is not the CBC's");
    if (any_order)
        step->group = path->steps[index - 1].group;
    return read_bases(field, path, index);
}

static bool read_standard_ie(const struct field *field, uint16_t *ie)
{
    return field_ie(field, ie) && (*ie < IE_LIMIT || field_expected(field, "an IE that the standard has"));
}

static bool read_simulator_step(const struct field *field, struct step *step)
{
    int until = -1;
    const struct field *pick = FIELD(field, "pick"), *shows = FIELD(field, "shows");
    const char *pick_word = json_string_value(pick->value);
    step->by_simulator = true;
    step->shows_cause = ANY_CAUSE;
    step->event = FIELD(field, "event")->value;
    step->rules = FIELD(field, "rules")->value;
    if (!field_object(field, "a step of the simulator",
                      NAMES("simulator", "until", "after", "unless", "with", "shows", "pick", "event", "rules")) ||
        !read_words(FIELD(field, "simulator"), &step->text) || !read_time(FIELD(field, "after"), &step->after) ||
        !field_choice(FIELD(field, "until"), NAMES("response", "indication", "second-cbc", "pool"), &until) ||
        !read_standard_ie(FIELD(field, "unless"), &step->unless) ||
        !read_standard_ie(FIELD(field, "with"), &step->with) ||
        !field_object(shows, "\"shows\"", NAMES("cause", "ie")) ||
        !field_number(FIELD(shows, "cause"), 0, UINT8_MAX, &step->shows_cause) ||
        !read_standard_ie(FIELD(shows, "ie"), &step->shows_ie))
        return false;
    step->until = (enum step_until)(until + 1);
    if (pick_word && !strcmp(pick_word, "refused")) {
        step->pick = PICK_REFUSED;
    } else if (pick->value) {
        step->pick = PICK_ENB;
        if (!field_number(pick, 1, UINT16_MAX, &step->pick_count))
            return field_expected(pick, "a number of eNBs, or \"refused\"");
    }
    return true;
}

static bool read_steps(struct plan *plan, const struct field *steps, bool option, struct key_defaults where,
                       struct case_path *path)
{
    if (path->count + field_count(steps) > PLAN_MAX_STEPS)
        return field_fail(steps, "a case has at most %d steps", PLAN_MAX_STEPS);
    for (size_t i = 0; i < field_count(steps); i++) {
        const struct field *field = ITEM(steps, i);
        size_t index = path->count++;
        path->steps[index] = (struct step){.group = index, .alert = index, .within = NEVER};
        bool by_simulator = FIELD(field, "simulator")->value;
        plan->fault |= by_simulator;
        if (by_simulator && (option || !index))
            return field_fail(field, "a step of the simulator cannot come first, or within an option");
        if (by_simulator ? !read_simulator_step(field, &path->steps[index])
                         : !read_cbc_step(plan, field, where, path, index))
            return false;
    }
    return true;
}

static bool read_paths(struct plan *plan, const struct field *root, struct key_defaults where)
{
    const struct field *options = FIELD(root, "options");
    if (field_count(options) > PLAN_MAX_OPTIONS)
        return field_fail(options, "a case has at most %d options", PLAN_MAX_OPTIONS);
    do {
        const struct field *option = ITEM(options, plan->path_count);
        struct case_path *path = &plan->paths[plan->path_count++];
        path->steps = arena_alloc(&plan->arena, PLAN_MAX_STEPS, sizeof *path->steps);
        if (!read_steps(plan, FIELD(root, "steps"), false, where, path))
            return false;
        if (option->value && !(field_object(option, "an option", NAMES("title", "caveat", "steps")) &&
                               field_text(FIELD(option, "caveat"), &plan->arena, &path->caveat) &&
                               read_words(FIELD(option, "title"), &path->title) &&
                               read_steps(plan, FIELD(option, "steps"), true, where, path)))
            return false;
        if (!path->count && !plan->history.given)
            return field_fail(root, "a case needs at least one step, or a history");
    } while (plan->path_count < field_count(options));
    return true;
}

static bool read_history(struct plan *plan, const struct field *root)
{
    if (!history_read(FIELD(root, "history"), plan->radio, &plan->arena, &plan->history))
        return false;
    if (plan->radio == ON_BOTH && !plan->history.given)
        return field_fail(FIELD(root, "radio"),
                          "only a history can be on both radios, since a step is one radio's request");
    plan->fault |= history_has_fault(&plan->history, plan->history.count);
    return !plan->history.given ||
           field_lacks(root, NAMES("steps", "actions", "options", "others", "rules", "prelude", "finally"),
                       "does not go with a history, whose entries say all that happens");
}

static bool read_others(struct plan *plan, const struct field *others)
{
    if (!field_object(others, "\"others\"", stray_names))
        return false;
    for (size_t kind = 0; kind < STRAYS; kind++) {
        int policy = kind < STRAY_DISCONNECT && !plan->history.given ? STRAY_FAIL : STRAY_ALLOW;
        if (!field_choice(FIELD(others, stray_names[kind]), NAMES("allow", "warn", "fail"), &policy))
            return false;
        plan->others[kind] = (enum stray_policy)policy;
    }
    return true;
}

static bool read_witnesses(struct plan *plan, const struct field *list)
{
    for (size_t i = 0; i < field_count(list); i++) {
        int which = 0;
        if (!field_choice(ITEM(list, i), NAMES("timer", "association", "text"), &which))
            return false;
        *(bool *[]){&plan->witness_timer, &plan->witness_association, &plan->witness_text}[which] = true;
    }
    return true;
}

static bool has_step(const struct plan *plan, const char *name)
{
    bool found = !strcmp(name, EVIDENCE_NOW);
    for (const struct case_path *path = plan->paths; path < plan->paths + plan->path_count; path++)
        found |= path_find_step(path, path->count, name) < path->count;
    return found;
}

/* In a history, a handset is in areas and shows alerts. An alert may have been taken out, so any name will do. */
static bool check_handset_name(const struct plan *plan, const char *key, const struct field *name)
{
    int area;
    if (!plan->history.given)
        return has_step(plan, text_of(name->value)) || field_expected(name, "the name of a step of the CBC");
    if (!strcmp(key, "shows"))
        return json_is_string(name->value) || field_expected(name, "the name of an alert");
    return field_required(name) && field_choice(name, area_names, &area);
}

static bool check_handsets(const struct plan *plan, const struct field *evidence)
{
    for (size_t i = 0; i < field_count(evidence); i++) {
        for (const char *const *key = NAMES("in", "outside", "shows"); *key; key++) {
            const struct field *item = ITEM(evidence, i), *steps = FIELD(item, *key);
            for (size_t at = 0; at < field_count(steps); at++)
                if (!check_handset_name(plan, *key, ITEM(steps, at)))
                    return false;
        }
        if (plan->history.given && !field_lacks(ITEM(evidence, i), NAMES("moves", "cbe"), "is for a case with steps"))
            return false;
    }
    return true;
}

struct needs {
    bool pool;
    uint32_t tais, enbs, cells;
};

static bool read_needs(const struct field *field, struct needs *needs)
{
    *needs = (struct needs){.cells = 1};
    return field_object(field, "\"needs\"", NAMES("pool", "tais", "enbs", "cells")) &&
           field_bool(FIELD(field, "pool"), &needs->pool) &&
           field_number(FIELD(field, "tais"), 1, UINT32_MAX, &needs->tais) &&
           field_number(FIELD(field, "enbs"), 1, UINT32_MAX, &needs->enbs) &&
           field_number(FIELD(field, "cells"), 1, UINT32_MAX, &needs->cells);
}

/* A blank must be one that somebody can fill, or else it is a slip of the pen. */
static bool list_expectable(struct plan *plan, const struct field *test_case, json_t *tree, json_t *values)
{
    /* A value that the case gives by default can still be given by the tester. */
    json_t *others = json_copy(values), *blanks = json_object();
    for (const char *const *name = values_expectable; *name; name++)
        json_object_del(others, *name);
    json_object_del(others, "late");
    json_t *resolved = values_resolve(tree, others);
    values_find_blanks(resolved, blanks);
    bool good = resolved || field_fail(test_case, "the case's values refer to each other without end");
    for (void *at = json_object_iter(blanks); good && at; at = json_object_iter_next(blanks, at)) {
        const char *name = json_object_iter_key(at);
        if (text_index(name, values_expectable) < 0 && text_index(name, run_values) < 0)
            good = field_fail(test_case, "$%s has no value; give it one under \"values\"", name);
    }
    plan->expectable = json_array();
    for (const char *const *name = values_expectable; *name; name++)
        if (json_object_get(blanks, *name) || (!strcmp(*name, "cbc_timeout") && json_object_get(blanks, "late")))
            json_array_append_new(plan->expectable, json_string(*name));
    json_decref(resolved);
    json_decref(blanks);
    json_decref(others);
    return good;
}

static json_t *given_values(json_t *expect)
{
    json_t *given = json_object();
    for (const char *const *name = values_expectable; *name; name++)
        if (json_object_get(expect, *name) && !json_is_null(json_object_get(expect, *name)))
            json_object_set(given, *name, json_object_get(expect, *name));
    const char *text = json_string_value(json_object_get(given, "cbc_timeout"));
    sim_time timeout = 0;
    if (text && duration_parse(text, &timeout))
        json_object_set_new(given, "late",
                            json_string(duration_text(earlier(timeout + timeout / 2, LONGEST_DURATION)).text));
    return given;
}

static bool fill(struct plan *plan, const struct field *test_case, json_t *row, json_t *expect)
{
    json_t *tree = json_copy(test_case->value), *values = json_object(), *given = given_values(expect);
    json_object_update(values, json_object_get(tree, "values"));
    json_object_update(values, json_object_get(row, "values"));
    json_object_del(tree, "values");
    json_object_del(tree, "iterations");
    duration_parse(member_text(given, "cbc_timeout"), &plan->timer);
    bool good = list_expectable(plan, test_case, tree, values);
    if (good) {
        for (void *at = json_object_iter(given); at; at = json_object_iter_next(given, at))
            json_object_del(values, json_object_iter_key(at));
        json_t *resolved = values_resolve(tree, values);
        json_t *fitted = resolved ? case_on_radio(resolved, first_radio(plan->radio)) : NULL;
        plan->filled = fitted ? values_supply(fitted, given) : NULL;
        json_decref(fitted);
        good = plan->filled || field_fail(test_case, "the case's values refer to each other without end");
        json_decref(resolved);
    }
    json_decref(given);
    json_decref(values);
    json_decref(tree);
    return good;
}

bool plan_make(struct plan *plan, const struct field *test_case, size_t iteration, json_t *expect,
               struct key_defaults where)
{
    json_t *rows = json_object_get(test_case->value, "iterations");
    const struct field *values = FIELD(test_case, "values");
    uint32_t number = 0;
    if (!field_object(test_case, "a case",
                      NAMES("id", "origin", "title", "about", "instructions", "automatic", "manual", "needs", "values",
                            "iterations", "default_iteration", "rules", "dialect", "steps", "options", "others",
                            "watch", "finally", "point", "turns_on", "witness", "evidence", "prelude", "actions",
                            "requires", "history", "radio")) ||
        !field_coverage(FIELD(test_case, "radio"), &plan->radio) ||
        !field_number(FIELD(test_case, "default_iteration"), 1, (uint32_t)json_array_size(rows), &number))
        return false;
    if (values->value && !json_is_object(values->value))
        return field_expected(values, "a mapping of names to values");
    number = iteration ? (uint32_t)iteration : number;
    json_t *row = number ? json_array_get(rows, number - 1) : NULL;
    plan->iteration = row ? json_pack("{sIss}", "number", (json_int_t)number, "title",
                                      json_string_value(json_object_get(row, "title")))
                          : json_null();
    plan->radio = case_coverage(test_case->value, number, where.radio);
    where.radio = first_radio(plan->radio);
    if (!fill(plan, test_case, row, expect))
        return false;

    struct field root = *test_case;
    root.value = plan->filled;
    const char *text;
    struct needs needs;
    struct dialect dialect = {0};
    plan->fault = field_count(FIELD(&root, "rules")) || field_count(FIELD(&root, "prelude"));
    return read_words(FIELD(&root, "title"), &text) && field_text(FIELD(&root, "about"), &plan->arena, &text) &&
           field_text(FIELD(&root, "automatic"), &plan->arena, &text) &&
           check_sentences(FIELD(&root, "instructions")) && check_sentences(FIELD(&root, "manual")) &&
           read_needs(FIELD(test_case, "needs"), &needs) && dialect_read(FIELD(&root, "dialect"), &dialect) &&
           read_history(plan, &root) && read_others(plan, FIELD(&root, "others")) &&
           read_time(FIELD(&root, "watch"), &plan->watch) && field_text(FIELD(&root, "point"), &plan->arena, &text) &&
           check_sentences(FIELD(&root, "turns_on")) && read_witnesses(plan, FIELD(&root, "witness")) &&
           read_paths(plan, &root, where) && evidence_read(FIELD(&root, "evidence"), &plan->arena, &plan->evidence) &&
           check_handsets(plan, FIELD(&root, "evidence"));
}

const char *plan_point(const struct plan *plan)
{
    return member_text(plan->filled, *member_text(plan->filled, "point") ? "point" : "title");
}

/* A check of the ledger is the point only where a case says so in as many words, or in a history that says nothing. */
static bool names_always(json_t *glob)
{
    return !strncmp(text_of(glob), "always.", strlen("always."));
}

bool plan_is_point(const struct plan *plan, const char *id)
{
    json_t *globs = json_object_get(plan->filled, "turns_on");
    int always = text_index(id, always_ids);
    if (always < 0)
        return !json_array_size(globs) || globs_match(globs, id);
    if (plan->history.given && !json_array_size(globs))
        return always < ALWAYS_STATUS;
    EACH_ITEM (glob, globs)
        if (names_always(glob) && globs_match(glob, id))
            return true;
    return false;
}

/* A new array, with the id of every check that can be a point. */
static json_t *possible_ids(const struct plan *plan)
{
    json_t *ids = json_array();
    for (const struct case_path *path = plan->paths; path < plan->paths + plan->path_count; path++) {
        for (const struct step *step = path->steps; step < path->steps + path->count; step++) {
            if (!step->by_simulator)
                json_array_append_new(ids, json_sprintf("%s.seen", step->name));
            for (size_t i = 0; i < step->checks.count; i++)
                if (step->checks.items[i].level == LEVEL_MUST)
                    json_array_append_new(ids, json_sprintf("%s.%s", step->name, step->checks.items[i].name));
        }
    }
    for (size_t kind = 0; kind < STRAYS; kind++)
        if (plan->others[kind] == STRAY_FAIL)
            json_array_append_new(ids, json_sprintf("unexpected.%s", stray_names[kind]));
    for (size_t i = 0; i < plan->evidence.count; i++)
        json_array_append_new(ids, json_string(plan->evidence.items[i].id));
    for (size_t i = 0; i < json_array_size(json_object_get(plan->filled, "manual")); i++)
        json_array_append_new(ids, json_sprintf("manual.%zu", i + 1));
    return ids;
}

bool plan_check_point(const struct plan *plan, const struct field *turns_on)
{
    json_t *ids = possible_ids(plan);
    bool good = true;
    for (size_t i = 0; good && i < field_count(turns_on); i++) {
        good = false;
        EACH_ITEM (id, ids)
            good |= globs_match(ITEM(turns_on, i)->value, text_of(id));
        for (const char *const *id = always_ids; *id; id++)
            good |= names_always(ITEM(turns_on, i)->value) && globs_match(ITEM(turns_on, i)->value, *id);
        if (!good)
            field_fail(ITEM(turns_on, i), "\"%.80s\" names no check of this case that can fail it",
                       text_of(ITEM(turns_on, i)->value));
    }
    json_decref(ids);
    return good;
}

void plan_free(struct plan *plan)
{
    for (size_t i = 0; i < plan->path_count; i++)
        for (size_t step = 0; step < plan->paths[i].count; step++)
            vec_free(&plan->paths[i].steps[step].checks);
    evidence_free(&plan->evidence);
    history_free(&plan->history);
    json_decref(plan->filled);
    json_decref(plan->expectable);
    json_decref(plan->iteration);
    arena_free(&plan->arena);
    *plan = (struct plan){0};
}

bool plan_check_expect(const struct field *expect, struct key_defaults where)
{
    struct field known = *expect;
    known.value = json_copy(expect->value);
    json_object_del(known.value, "iteration");
    bool good = field_object(&known, "the expected values", values_expectable);
    json_decref(known.value);

    sim_time timeout;
    for (const char *const *name = values_expectable; good && *name; name++) {
        const struct field *value = FIELD(expect, *name);
        /* All but these two are a check's name, with or without a word before it. */
        const char *check =
            strchr(*name, '_') && strcmp(*name, "message_identifier") != 0 ? strchr(*name, '_') + 1 : *name;
        if (value->value)
            good = strcmp(*name, "cbc_timeout") ? check_accepts(check, value, where) : field_duration(value, &timeout);
    }
    return good;
}

static bool has_pool(const struct setup *setup, enum radio radio)
{
    uint32_t *pools = xcalloc(setup->mme_count + 1, sizeof *pools);
    setup_find_pools(setup, pools);
    bool found = false;
    for (size_t i = 0; i < setup->mme_count; i++)
        found |= pools[i] != NO_INDEX && setup->mmes[i].radio == radio;
    free(pools);
    return found;
}

/* Counts no further than the case needs. */
static struct needs served_by(const struct mme_setup *mme, const struct network *network, const struct needs *needs)
{
    struct needs served = {0};
    for (size_t i = 0; i < network->tas.all.count && (served.tais < needs->tais || served.cells < needs->cells); i++) {
        const struct cell_group *ta = &network->tas.all.items[i];
        if (ta->cell_count && mme_serves_tai(mme, ta->key)) {
            served.tais++;
            served.cells += ta->cell_count;
        }
    }
    for (uint32_t i = 0; i < network->enbs.all.count && served.enbs < needs->enbs; i++)
        served.enbs += mme_serves_enb(mme, network, i);
    return served;
}

static bool can_stage_on(json_t *test_case, const struct setup *setup, enum radio radio, struct problem *problem)
{
    const char *core = mme_noun(radio);
    const char *id = json_string_value(json_object_get(test_case, "id"));
    struct field root = field_root(test_case, problem);
    struct needs needs;
    if (!read_needs(FIELD(&root, "needs"), &needs))
        return false;
    if (!setup_has_radio(setup, NULL, radio))
        return problem_set(
            problem, "%s needs an %s, and this profile has none; the built-in profile \"both-radios\" has", id, core);
    if (needs.pool && !has_pool(setup, radio))
        return problem_set(problem, "%s needs a pool, and this profile has none; give two %ss the same tacs", id, core);
    for (size_t i = 0; i < setup->mme_count; i++) {
        if (setup->mmes[i].radio != radio)
            continue;
        struct needs served = served_by(&setup->mmes[i], &setup->network, &needs);
        if (setup->learn || (served.tais >= needs.tais && served.enbs >= needs.enbs && served.cells >= needs.cells))
            return true;
    }
    struct buf wanted = {0};
    if (needs.tais)
        buf_printf(&wanted, " in %u tracking areas", needs.tais);
    if (needs.enbs)
        buf_printf(&wanted, " on %u %ss", needs.enbs, node_noun(radio));
    problem_set(problem, "%s needs an %s with at least %u cell%s%s, and this profile has none; use a larger one%s%s",
                id, core, needs.cells, needs.cells == 1 ? "" : "s", buf_text(&wanted),
                radio == RADIO_LTE ? ", such as the built-in profile \"national\"" : "",
                catalogue_has_history(test_case) ? "" : ", or for a run by hand give --learn");
    buf_free(&wanted);
    return false;
}

bool plan_can_stage(json_t *test_case, const struct setup *setup, enum coverage radios, struct problem *problem)
{
    EACH_RADIO (radio, radios)
        if (!can_stage_on(test_case, setup, radio, problem))
            return false;
    return true;
}

static void add_need(json_t *names, const char *name)
{
    EACH_ITEM (known, names)
        if (!strcmp(text_of(known), name))
            return;
    if (text_index(name, values_expectable) >= 0)
        json_array_append_new(names, json_string(name));
}

void plan_add_point_needs(const struct plan *plan, json_t *names)
{
    if (plan->witness_timer)
        add_need(names, "cbc_timeout");
    if (plan->witness_text)
        add_need(names, "text");
    json_t *globs = json_object_get(plan->filled, "turns_on");
    struct buf id = {0};
    for (const struct case_path *path = plan->paths; path < plan->paths + plan->path_count; path++) {
        for (const struct step *step = path->steps; step < path->steps + path->count; step++) {
            for (size_t i = 0; i < step->checks.count; i++) {
                const struct check *check = &step->checks.items[i];
                id.len = 0;
                buf_printf(&id, "%s.%s", step->name, check->name);
                if (check->blank &&
                    (check->level == LEVEL_ENOUGH || (check->level == LEVEL_MUST && globs_match(globs, buf_text(&id)))))
                    add_need(names, check->blank);
            }
        }
    }
    buf_free(&id);
}
