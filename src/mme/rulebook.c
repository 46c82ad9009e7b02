/* The rules in force: the profile's, what the API has made of them, and a test case's in their place. */
#include <string.h>

#include "mme/state.h"
#include "util/json.h"
#include "util/limits.h"

static const rule_vec *in_force(const struct sim *sim)
{
    return sim->rules.is_staged ? &sim->rules.staged : &sim->rules.user;
}

static void clear_stage(struct sim *sim)
{
    rules_free(&sim->rules.staged);
    sim->rules.is_staged = false;
    sim->rules.version++;
    for (size_t i = 0; i < sim->setup->mme_count; i++)
        sim->mmes[i].dialect = sim->setup->mmes[i].dialect;
}

void rulebook_free(struct rulebook *book)
{
    rules_free(&book->profile);
    rules_free(&book->user);
    rules_free(&book->staged);
}

void rulebook_init(struct sim *sim)
{
    struct problem problem;
    struct field rules = field_root(sim->setup->rules, &problem);
    rules_read(&rules, sim->setup, &sim->rules.profile);
    rulebook_reset(sim);
}

void rulebook_reset(struct sim *sim)
{
    struct rulebook *book = &sim->rules;
    rules_free(&book->user);
    for (size_t i = 0; i < book->profile.count; i++) {
        struct rule *rule = rule_hold(book->profile.items[i]);
        rule->from_api = false;
        rule->hits = rule->skipped = 0;
        vec_push(&book->user, rule);
    }
    clear_stage(sim);
}

const struct action *rulebook_decide(struct sim *sim, struct record *record)
{
    const rule_vec *rules = in_force(sim);
    const struct sim_exemption *exemption = &sim->rules.exemption;
    if (sim->rules.is_staged && rules->count && exemption->is_exempt &&
        exemption->is_exempt(exemption->context, record))
        return NULL;
    struct subject subject = {.record = record,
                              .network = &sim->setup->network,
                              .arena = &sim->scratch,
                              .radio = sim->setup->mmes[record->link->mme].radio};
    for (size_t i = 0; i < rules->count; i++) {
        struct rule *rule = rules->items[i];
        if (rule_is_spent(rule) || !rule_matches(rule, &subject))
            continue;
        sim->rules.version++;
        const struct action *action = rule_take_turn(rule, &sim->rng);
        if (action) {
            record->rule = rule->name;
            return action;
        }
    }
    return NULL;
}

bool sim_rules_may_change(const struct sim *sim, struct problem *problem)
{
    return !sim->rules.is_staged ||
           problem_set(problem, "a test case is running with rules of its own; finish the run first");
}

static void announce(struct sim *sim, sim_time now, const char *change)
{
    size_t count = in_force(sim)->count;
    sim->rules.version++;
    sim_say(sim, now, RECORD_RULES, NULL, "%s; %zu rule%s in force", change, count, count == 1 ? "" : "s");
}

/* Adds each rule's place, under its name. */
static json_t *add_places(json_t *places, const rule_vec *rules)
{
    for (size_t i = 0; i < rules->count; i++)
        json_object_set_new_nocheck(places, rules->items[i]->name, json_integer((json_int_t)i));
    return places;
}

/* The rule of that name, by the places that add_places gave; or NULL. */
static struct rule *find_placed(const json_t *places, const rule_vec *rules, const char *name)
{
    const json_t *place = json_object_get(places, name);
    return place && rules->count ? rules->items[json_integer_value(place)] : NULL;
}

struct rule_change {
    bool is_list;
    rule_vec rules; /* once it is made, those that were in force before */
};

struct rule_change *rule_change_read(const struct field *field, bool is_list, const struct setup *setup)
{
    struct rule_change change = {.is_list = is_list};
    if (is_list) {
        if (!(json_is_array(field->value) ? rules_read_or_names(field, setup, &change.rules)
                                          : field_expected(field, "a list of rules")))
            return NULL;
    } else {
        struct rule *rule = rule_read(field, setup);
        if (!rule)
            return NULL;
        vec_push(&change.rules, rule);
    }
    return xmemdup(&change, sizeof change);
}

void rule_change_free(struct rule_change *change)
{
    rules_free(&change->rules);
    free(change);
}

/* Fills `next` with the list's rules, and with those in force that it only names. */
static bool follow_list(const rule_vec *user, const rule_vec *list, rule_vec *next, struct problem *problem)
{
    json_t *places = NULL;
    for (size_t i = 0; i < list->count; i++) {
        struct rule *rule = list->items[i];
        if (!rule->action_count) {
            places = places ? places : add_places(json_object(), user);
            rule = find_placed(places, user, rule->name);
        }
        if (!rule) {
            struct field root = field_root(NULL, problem), item = {.parent = &root, .index = i, .problem = problem};
            field_fail(&item, "there is no rule named \"%s\" to keep", list->items[i]->name);
            break;
        }
        vec_push(next, rule);
    }
    json_decref(places);
    return next->count == list->count;
}

/* Fills `next` with the rule, and then those in force that have other names. */
static void put_first(const rule_vec *user, struct rule *rule, rule_vec *next)
{
    if (rule->unnamed) {
        json_t *taken = add_places(json_object(), user);
        rule_name_anew(rule, taken, user->count + 1);
        json_decref(taken);
    }
    vec_push(next, rule);
    for (size_t i = 0; i < user->count; i++)
        if (strcmp(user->items[i]->name, rule->name) != 0)
            vec_push(next, user->items[i]);
}

/* The first `given` of the rules are about to become the API's. */
static bool fits(const rule_vec *rules, size_t given, struct problem *problem)
{
    size_t text = 0, octets = 0;
    for (size_t i = 0; i < rules->count && (i < given || rules->items[i]->from_api); i++) {
        text += rules->items[i]->quoted_name.len + rules->items[i]->text.len;
        octets += rules->items[i]->script->arena.used;
    }
    if (rules->count > LIMIT_RULES)
        return problem_set(problem, "more than the limit of %d rules", LIMIT_RULES);
    if (text <= LIMIT_RULES_TEXT_OCTETS && octets <= LIMIT_RULES_OCTETS)
        return true;
    bool of_text = text > LIMIT_RULES_TEXT_OCTETS;
    return problem_set(
        problem, "the rules set through the API would pass the limit of %d MiB %s; delete or shorten some",
        (of_text ? LIMIT_RULES_TEXT_OCTETS : LIMIT_RULES_OCTETS) >> 20, of_text ? "of JSON" : "of memory");
}

bool sim_change_rules(struct sim *sim, sim_time now, struct rule_change *change, struct problem *problem)
{
    rule_vec *user = &sim->rules.user, next = {0};
    size_t given = change->rules.count;
    if (!sim_rules_may_change(sim, problem))
        return false;
    if (!change->is_list)
        put_first(user, change->rules.items[0], &next);
    if ((change->is_list && !follow_list(user, &change->rules, &next, problem)) || !fits(&next, given, problem)) {
        vec_free(&next);
        return false;
    }
    for (size_t i = 0; i < next.count; i++)
        rule_hold(next.items[i])->from_api |= i < given;
    for (size_t i = 0; i < user->count; i++)
        vec_push(&change->rules, user->items[i]);
    vec_free(user);
    *user = next;
    sim->text.len = 0;
    if (change->is_list)
        buf_add_text(&sim->text, "the rules were replaced");
    else
        buf_printf(&sim->text, "rule \"%s\" was put first", change->rules.items[0]->name);
    announce(sim, now, buf_text(&sim->text));
    return true;
}

static bool read_and_change(struct sim *sim, sim_time now, const struct field *field, bool is_list)
{
    struct rule_change *change = rule_change_read(field, is_list, sim->setup);
    if (!change)
        return false;
    bool changed = sim_change_rules(sim, now, change, field->problem);
    rule_change_free(change);
    return changed;
}

bool sim_put_rules(struct sim *sim, sim_time now, const struct field *rules)
{
    return read_and_change(sim, now, rules, true);
}

bool sim_post_rule(struct sim *sim, sim_time now, const struct field *rule)
{
    return read_and_change(sim, now, rule, false);
}

bool sim_delete_rule(struct sim *sim, sim_time now, const char *name, struct problem *problem)
{
    rule_vec *user = &sim->rules.user;
    if (!sim_rules_may_change(sim, problem))
        return false;
    size_t at = 0;
    while (at < user->count && strcmp(user->items[at]->name, name) != 0)
        at++;
    if (at == user->count)
        return problem_set(problem, "there is no rule named \"%s\"", name);
    sim->text.len = 0;
    buf_printf(&sim->text, "rule \"%s\" was deleted", name);
    rule_free(user->items[at]);
    memmove(user->items + at, user->items + at + 1, (--user->count - at) * sizeof *user->items);
    announce(sim, now, buf_text(&sim->text));
    return true;
}

void rulebook_fill(struct sim *sim, sim_time now, rule_vec front, rule_vec behind)
{
    json_t *places = add_places(json_object(), &front), *taken = add_places(json_copy(places), &sim->rules.profile);
    size_t number = front.count + 1, hidden = 0;
    const char *first_hidden = NULL;
    for (size_t i = 0; i < behind.count; i++) {
        struct rule *rule = behind.items[i];
        const struct rule *namesake = find_placed(places, &front, rule->name);
        if (namesake && rule->unnamed && !span_equal(namesake->text, rule->text)) {
            rule_name_anew(rule, taken, number++);
            json_object_set_new(taken, rule->name, json_true());
        } else if (namesake) {
            first_hidden = hidden++ ? first_hidden : namesake->name;
            rule_free(rule);
            continue;
        }
        vec_push(&front, rule);
    }
    json_decref(places);
    json_decref(taken);
    vec_free(&behind);
    rules_free(&sim->rules.user);
    sim->rules.user = front;
    sim->rules.version++;
    if (hidden)
        sim_note(sim, now, NULL,
                 "not in force: the profile's rule \"%s\"%s (%zu in all), as the API has set one of the same name",
                 first_hidden, hidden > 1 ? " and others" : "", hidden);
}

struct rule_change *rule_change_read_profile(const struct field *rules, const struct setup *setup)
{
    struct rule_change change = {.is_list = true};
    return rules_read(rules, setup, &change.rules) ? xmemdup(&change, sizeof change) : NULL;
}

bool sim_reload_rules(struct sim *sim, sim_time now, struct rule_change *change, struct problem *problem)
{
    struct rulebook *book = &sim->rules;
    rule_vec read = change->rules, front = {0}, behind = {0};
    size_t from_api = 0;
    while (from_api < book->user.count && book->user.items[from_api]->from_api)
        from_api++;
    if (from_api + read.count > LIMIT_RULES)
        return problem_set(problem, "with those set through the API, more than the limit of %d rules", LIMIT_RULES);
    for (size_t i = 0; i < from_api; i++)
        vec_push(&front, rule_hold(book->user.items[i]));
    for (size_t i = 0; i < read.count; i++)
        vec_push(&behind, rule_hold(read.items[i]));
    change->rules = book->profile;
    book->profile = read;
    rulebook_fill(sim, now, front, behind);
    announce(sim, now, "the profile's rules were read again");
    return true;
}

size_t sim_rule_count(const struct sim *sim)
{
    return in_force(sim)->count;
}

const char *sim_rule_name(const struct sim *sim, size_t index)
{
    return in_force(sim)->items[index]->name;
}

uint64_t sim_rule_hits(const struct sim *sim, size_t index)
{
    return in_force(sim)->items[index]->hits;
}

void sim_write_rule(const struct sim *sim, size_t index, struct buf *out)
{
    rule_write(in_force(sim)->items[index], true, out);
}

json_t *sim_rule_json(const struct sim *sim, size_t index)
{
    struct buf text = {0};
    sim_write_rule(sim, index, &text);
    return buf_to_json(&text);
}

uint64_t sim_rules_version(const struct sim *sim)
{
    return sim->rules.version;
}

bool sim_stage(struct sim *sim, sim_time now, const struct field *rules, const struct field *dialect)
{
    rule_vec read = {0};
    struct dialect trial = {0};
    if ((dialect && !dialect_read(dialect, &trial)) || (rules && !rules_read(rules, sim->setup, &read)))
        return false;
    clear_stage(sim);
    sim->rules.staged = read;
    sim->rules.is_staged = true;
    for (size_t i = 0; dialect && i < sim->setup->mme_count; i++)
        dialect_read(dialect, &sim->mmes[i].dialect);
    announce(sim, now, "a test case is staged");
    return true;
}

void sim_unstage(struct sim *sim, sim_time now)
{
    if (!sim->rules.is_staged)
        return;
    clear_stage(sim);
    announce(sim, now, "the test case's rules are withdrawn");
}

void sim_set_exemption(struct sim *sim, struct sim_exemption exemption)
{
    sim->rules.exemption = exemption;
}

bool sim_is_staged(const struct sim *sim)
{
    return sim->rules.is_staged;
}
