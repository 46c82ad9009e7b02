#include "cases/validate.h"

#include "cases/values.h"
#include "mme/event.h"
#include "mme/rule.h"
#include "sbcap/codec.h"

static const char any_mme[] = "mme";

static void rename_mmes(json_t *tree)
{
    for (size_t i = 0; i < json_array_size(tree); i++)
        rename_mmes(json_array_get(tree, i));
    for (void *at = json_object_iter(tree); at; at = json_object_iter_next(tree, at))
        rename_mmes(json_object_iter_value(at));
    for (const char *const *key = NAMES("mme", "via"); *key; key++)
        if (json_object_get(tree, *key))
            json_object_set_new(tree, *key, json_string(any_mme));
}

/* A new reference to the tree with stand-ins for what a run will know; or NULL if it is absent or needs more. */
static json_t *with_stand_ins(json_t *tree)
{
    json_t *stand_ins = json_pack("{ss ss s[s] s[i] ss ss}", "mme", any_mme, "each_mme", any_mme, "serving", any_mme,
                                  "picked", 1, "late", "1s", "cbc_timeout", "1s");
    json_t *trial = tree ? values_supply(tree, stand_ins) : NULL, *blanks = json_object();
    values_find_blanks(trial, blanks);
    if (json_object_size(blanks)) {
        json_decref(trial);
        trial = NULL;
    }
    rename_mmes(trial);
    json_decref(blanks);
    json_decref(stand_ins);
    return trial;
}

static bool check_rules(const struct field *written, const struct setup *setup)
{
    struct field trial = *written;
    trial.value = with_stand_ins(written->value);
    rule_vec rules = {0};
    bool good = rules_read(&trial, setup, &rules);
    rules_free(&rules);
    json_decref(trial.value);
    return good;
}

static bool check_event(const struct field *written, const struct setup *setup)
{
    struct field trial = *written;
    trial.value = with_stand_ins(written->value);
    sim_time after;
    bool good = !trial.value || event_check(&trial, setup, EVENT_IN_API, &after);
    json_decref(trial.value);
    return good;
}

static bool check_events(const struct field *events, const struct setup *setup)
{
    bool good = true;
    for (size_t i = 0; good && i < field_count(events); i++)
        good = check_event(ITEM(events, i), setup);
    return good;
}

bool case_validate(const struct field *filled, const struct plan *plan)
{
    sbcap_init();
    struct mme_setup mme = {.name = any_mme, .radio = first_radio(plan->radio)};
    const struct setup setup = {.learn = true, .mmes = &mme, .mme_count = 1};
    const struct field *steps = FIELD(filled, "steps");
    bool good = check_rules(FIELD(filled, "rules"), &setup);
    for (size_t i = 0; good && i < field_count(steps); i++)
        good =
            check_rules(FIELD(ITEM(steps, i), "rules"), &setup) && check_event(FIELD(ITEM(steps, i), "event"), &setup);
    const struct field *entries = FIELD(filled, "history");
    for (size_t i = 0; good && i < plan->history.count; i++) {
        struct field rule = field_item(entries, i);
        rule.value = plan->history.entries[i].rule;
        good = check_rules(&rule, &setup);
    }
    return good && check_events(FIELD(filled, "prelude"), &setup) && check_events(FIELD(filled, "finally"), &setup);
}
