#include "config/case_files.h"

#include <dirent.h>
#include <errno.h>

#include "cases/action.h"
#include "cases/catalogue.h"
#include "cases/plan.h"
#include "cases/validate.h"
#include "cases/values.h"
#include "config/document.h"
#include "sbcap/tables.h"
#include "util/assets.h"
#include "util/log.h"
#include "util/members.h"
#include "util/text.h"

enum { MOST_NESTING = 64, MOST_NODES = 1000000, MOST_ITERATIONS = 2000, LONGEST_ID = 40 };

struct loader {
    json_t *cases, *fragments;
    json_t *replaced;              /* a key for the id of each case that the user has written */
    VEC(struct document) built_in; /* kept, so that their cases can be made again with a user's fragments */
    size_t nodes;                  /* made for the case in hand */
    struct problem *problem;
};

/* Lays `over` on `base`: mappings merge, the lists that tell a story join, and any other value is replaced. Neither's
 * members are changed, since they may be shared. */
static void merge(json_t *base, json_t *over)
{
    for (void *at = json_object_iter(over); at; at = json_object_iter_next(over, at)) {
        const char *key = json_object_iter_key(at);
        json_t *value = json_object_iter_value(at), *old = json_object_get(base, key);
        bool joins = json_is_array(old) && json_is_array(value) &&
                     text_index(key, NAMES("steps", "instructions", "manual", "actions", "history", "evidence",
                                           "turns_on")) >= 0;
        bool merges = json_is_object(old) && json_is_object(value);
        json_t *result = joins || merges ? json_copy(old) : json_incref(value);
        if (joins)
            json_array_extend(result, value);
        else if (merges)
            merge(result, value);
        json_object_set_new(base, key, result);
    }
}

static json_t *expand(struct loader *loader, const struct field *field, unsigned depth);

static bool use_fragment(struct loader *loader, const struct field *name, unsigned depth, json_t *into)
{
    /* A fault within a fragment is told at the place that uses it. */
    struct field fragment = *name;
    fragment.value = json_object_get(loader->fragments, text_of(name->value));
    if (!fragment.value) {
        const char **names = xcalloc(json_object_size(loader->fragments) + 1, sizeof *names), **next = names;
        for (void *at = json_object_iter(loader->fragments); at; at = json_object_iter_next(loader->fragments, at))
            *next++ = json_object_iter_key(at);
        field_unknown(name, "fragment", names);
        free(names);
        return false;
    }
    json_t *expanded = expand(loader, &fragment, depth + 1);
    merge(into, expanded);
    json_decref(expanded);
    return expanded != NULL;
}

/* A new reference to the tree with every `use` replaced by its fragments; or NULL. */
static json_t *expand(struct loader *loader, const struct field *field, unsigned depth)
{
    json_t *tree = field->value;
    if (depth > MOST_NESTING || ++loader->nodes > MOST_NODES) {
        field_fail(field, "the fragments use each other without end, or make a case that is too large");
        return NULL;
    }
    if (!json_is_array(tree) && !json_is_object(tree))
        return tree ? json_incref(tree) : json_null();

    json_t *result = json_is_array(tree) ? json_array() : json_object(), *own = json_object();
    const struct field *use = FIELD(field, "use");
    bool good = true;
    for (size_t i = 0; good && i < json_array_size(tree); i++)
        good = !json_array_append_new(result, expand(loader, ITEM(field, i), depth + 1));
    for (size_t i = 0; good && i < field_count(use); i++)
        good = use_fragment(loader, ITEM(use, i), depth, result);
    for (void *at = json_object_iter(tree); good && at; at = json_object_iter_next(tree, at)) {
        const char *key = json_object_iter_key(at);
        /* So that a check is one, whether it names an IE's role or LTE's IE. */
        const char *name = sbcap_role_named(key) ? sbcap_ie_name(sbcap_role_named(key)) : key;
        good = !strcmp(key, "use") || !json_object_set_new(own, name, expand(loader, FIELD(field, key), depth + 1));
    }
    merge(result, own);
    json_decref(own);
    if (good)
        return result;
    json_decref(result);
    return NULL;
}

static bool add_rows(const struct field *table, json_t *rows);

static json_t *join_rows(json_t *left, json_t *right)
{
    json_t *values = json_object();
    json_object_update(values, json_object_get(left, "values"));
    json_object_update(values, json_object_get(right, "values"));
    const char *first = member_text(left, "title"), *second = member_text(right, "title");
    return json_pack("{so so}", "title", json_sprintf("%s%s%s", first, *first && *second ? ", " : "", second), "values",
                     values);
}

/* Every row of the first table with every row of the next, and so on. */
static bool add_combinations(const struct field *tables, json_t *rows)
{
    json_t *combined = json_pack("[{}]");
    bool good = true;
    for (size_t i = 0; good && i < field_count(tables); i++) {
        json_t *factor = json_array(), *next = json_array();
        good = add_rows(ITEM(tables, i), factor);
        if (good && json_array_size(combined) * json_array_size(factor) > MOST_ITERATIONS)
            good = field_fail(tables, "a case has at most %d iterations", MOST_ITERATIONS);
        for (size_t left = 0; good && left < json_array_size(combined); left++)
            EACH_ITEM (right, factor)
                json_array_append_new(next, join_rows(json_array_get(combined, left), right));
        json_decref(factor);
        json_decref(combined);
        combined = next;
    }
    json_array_extend(rows, combined);
    json_decref(combined);
    return good;
}

static json_t *with_prefix(json_t *row, const char *prefix)
{
    json_t *values = values_resolve(json_object_get(row, "values"), json_object_get(row, "values"));
    json_t *renamed = json_object();
    struct buf name = {0};
    for (void *at = json_object_iter(values); at; at = json_object_iter_next(values, at)) {
        name.len = 0;
        buf_printf(&name, "%s%s", prefix, json_object_iter_key(at));
        json_object_set(renamed, buf_text(&name), json_object_iter_value(at));
    }
    buf_free(&name);
    json_decref(values);
    return json_pack("{ss so}", "title", member_text(row, "title"), "values", renamed);
}

static bool add_rows(const struct field *table, json_t *rows)
{
    bool good = true;
    if (json_is_array(table->value)) {
        for (size_t i = 0; good && i < field_count(table); i++)
            good = add_rows(ITEM(table, i), rows);
        return good;
    }
    if (!field_object(table, "a table of iterations", NAMES("title", "values", "rows", "each", "prefix")))
        return false;
    const struct field *values = FIELD(table, "values"), *prefix = FIELD(table, "prefix");
    if (values->value && !json_is_object(values->value))
        return field_expected(values, "a mapping of names to values");
    size_t first = json_array_size(rows);
    if (FIELD(table, "rows")->value)
        good = add_rows(FIELD(table, "rows"), rows);
    else if (FIELD(table, "each")->value)
        good = add_combinations(FIELD(table, "each"), rows);
    else if (*member_text(table->value, "title"))
        json_array_append_new(rows, join_rows(NULL, table->value));
    else
        return field_fail(table, "an iteration needs a \"title\", as text");
    for (size_t i = first; prefix->value && i < json_array_size(rows); i++)
        json_array_set_new(rows, i, with_prefix(json_array_get(rows, i), text_of(prefix->value)));
    return good && (json_array_size(rows) <= MOST_ITERATIONS ||
                    field_fail(table, "a case has at most %d iterations", MOST_ITERATIONS));
}

static bool check_id(const struct field *id)
{
    const char *text = text_of(id->value);
    size_t len = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_");
    return field_required(id) && ((len && len <= LONGEST_ID && !text[len] && *text != '-') ||
                                  field_expected(id, "an id of letters, digits and hyphens, such as LAB-1"));
}

/* Only the globs that the case itself has are held to name a check, since it may have turned a fragment's off. */
static bool check_iteration(const struct field *test_case, const struct field *written, size_t iteration,
                            enum radio radio)
{
    struct plan plan = {0};
    bool good = plan_make(&plan, test_case, iteration, NULL, (struct key_defaults){.radio = radio});
    struct field filled = *test_case;
    filled.value = plan.filled;
    good = good && case_validate(&filled, &plan) && actions_check(&filled, &plan) &&
           (iteration || plan_check_point(&plan, FIELD(written, "turns_on")));
    plan_free(&plan);
    return good;
}

/* A new reference to the case with its fragments laid down and its table made rows; or NULL. */
static json_t *make_case(struct loader *loader, const struct field *written, const char *origin)
{
    loader->nodes = 0;
    struct field test_case = *written;
    test_case.value = expand(loader, written, 0);
    json_t *rows = json_array();
    const struct field *table = FIELD(&test_case, "iterations");
    bool good = test_case.value && check_id(FIELD(&test_case, "id")) && (!table->value || add_rows(table, rows));
    json_object_set_new(test_case.value, "iterations", rows);
    json_object_set_new(test_case.value, "origin", json_string(origin));
    if (good)
        return test_case.value;
    json_decref(test_case.value);
    return NULL;
}

static bool check_case_on(const struct field *written, json_t *made, enum radio radio)
{
    struct field test_case = *written;
    test_case.value = made;
    bool good = true;
    for (size_t i = 0; good && i <= json_array_size(json_object_get(made, "iterations")); i++)
        good = check_iteration(&test_case, written, i, radio);
    return good;
}

/* One that holds only with LTE's IEs, as when it spoils one with a value of that shape, is for LTE alone. */
static bool check_case(const struct field *written, json_t *made)
{
    if (!check_case_on(written, made, RADIO_LTE))
        return false;
    if (!json_object_get(made, "radio") && !check_case_on(written, made, RADIO_NR))
        json_object_set_new(made, "radio", json_string(radio_names[RADIO_LTE]));
    return true;
}

static void put_case(json_t *cases, json_t *made)
{
    if (json_array_set(cases, catalogue_index(cases, member_text(made, "id")), made))
        json_array_append(cases, made);
}

/* A case that was written before there were actions and evidence gets them from the built-in fragments that it uses,
 * and they need not fit it. It then does without them. */
static bool check_own_case(const struct field *written, json_t *made)
{
    if (check_case(written, made))
        return true;
    if (json_object_get(made, "history"))
        return false;
    struct problem first = *written->problem;
    for (const char *const *key = NAMES("actions", "evidence"); *key && !FIELD(written, *key)->value; key++) {
        if (json_object_del(made, *key) || !check_case(written, made))
            continue;
        log_warning("%s runs only by hand, since what its fragments give does not fit it: %s", member_text(made, "id"),
                    first.text);
        return true;
    }
    *written->problem = first;
    return false;
}

static bool add_case(struct loader *loader, const struct field *written, const char *origin, bool built_in)
{
    if (!json_is_object(written->value))
        return field_expected(written, "a case, as a mapping of keys to values");
    json_t *made = make_case(loader, written, origin);
    /* The tests try every iteration of the built-in cases, so no start of the program need spend the time. */
    bool good = made && (built_in || check_own_case(written, made));
    if (good)
        put_case(loader->cases, made);
    json_decref(made);
    return good;
}

/* Adds to `changed` each built-in case that the fragments now in force make into another, unless the user has a case
 * of that id. */
static bool remake_cases(struct loader *loader, const struct document *built_in, json_t *changed)
{
    struct field root = field_root(built_in->root, loader->problem);
    const struct field *cases = FIELD(&root, "cases");
    bool good = true;
    for (size_t i = 0; good && i < field_count(cases); i++) {
        const struct field *written = ITEM(cases, i);
        const char *id = member_text(written->value, "id");
        json_t *before = json_array_get(loader->cases, catalogue_index(loader->cases, id));
        if (json_object_get(loader->replaced, member_text(before, "id")))
            continue;
        json_t *made = make_case(loader, written, member_text(before, "origin"));
        bool differs = made && !json_equal(made, before);
        good = made && (!differs || check_case(written, made));
        if (!good)
            problem_set(loader->problem, "these fragments break the built-in case %s: %s", id,
                        problem_describe(loader->problem));
        if (good && differs) {
            json_object_set_new(made, "origin", json_string("user"));
            json_array_append(changed, made);
        }
        json_decref(made);
    }
    return good;
}

/* A file may have taken a built-in fragment's name for its own cases, so it loads whatever that does to ours. */
static void apply_fragments(struct loader *loader, const struct document *document)
{
    json_t *changed = json_array();
    bool good = true;
    for (size_t i = 0; good && i < loader->built_in.count; i++)
        good = remake_cases(loader, &loader->built_in.items[i], changed);
    size_t count = json_array_size(changed);
    for (size_t i = 0; good && i < count; i++)
        put_case(loader->cases, json_array_get(changed, i));
    if (good && count)
        log_warning("%s redefines a built-in fragment, which changes %s%s", document->name,
                    member_text(json_array_get(changed, 0), "id"), count > 1 ? " and other built-in cases" : "");
    json_decref(changed);
    if (!good)
        log_warning("%s: the built-in cases stay as they are, since %s", document->name, loader->problem->text);
}

/* Takes the document. */
static bool add_document(struct loader *loader, struct document *document, bool built_in)
{
    struct field root = field_root(document->root, loader->problem);
    const struct field *fragments = FIELD(&root, "fragments"), *cases = FIELD(&root, "cases");
    uint32_t version = 1;
    bool redefines = false;
    bool good = field_object(&root, "a case file", NAMES("version", "fragments", "cases", "origin")) &&
                field_number(FIELD(&root, "version"), 1, UINT32_MAX, &version) &&
                (version == 1 || field_fail(FIELD(&root, "version"), "this mmesim reads case files of version 1")) &&
                (!fragments->value || json_is_object(fragments->value) ||
                 field_expected(fragments, "a mapping of names to fragments"));
    for (void *at = json_object_iter(fragments->value); good && at; at = json_object_iter_next(fragments->value, at)) {
        const char *name = json_object_iter_key(at);
        good = json_is_object(json_object_iter_value(at)) ||
               field_expected(FIELD(fragments, name), "a fragment, as a mapping of keys to values");
        json_t *known = json_object_get(loader->fragments, name);
        redefines |= known && !json_equal(known, json_object_iter_value(at));
    }
    json_object_update(loader->fragments, fragments->value);

    for (size_t i = 0; good && i < field_count(cases); i++) {
        const struct field *written = ITEM(cases, i), *id = FIELD(written, "id");
        if (id->value && json_is_array(cases->value) && catalogue_index(cases->value, text_of(id->value)) < i)
            good = field_fail(id, "this file has another case %s", text_of(id->value));
        else
            good = add_case(loader, written, built_in ? member_text(document->root, "origin") : "user", built_in);
        if (good && !built_in)
            json_object_set_new(loader->replaced, text_of(id->value), json_true());
    }
    if (good && !field_count(cases) && !json_object_size(fragments->value))
        log_warning("%s: the file %s, so it adds no case", document->name,
                    root.value ? "has nothing under \"cases\"" : "is empty");
    if (good && !built_in && redefines)
        apply_fragments(loader, document);
    if (!good)
        document_blame(document, loader->problem);
    if (built_in)
        vec_push(&loader->built_in, *document);
    else
        document_free(document);
    return good;
}

static bool add_file(struct loader *loader, const char *path)
{
    struct document document = {0};
    return document_load(&document, path, loader->problem) && add_document(loader, &document, false);
}

static int is_case_file(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && dot && text_index(dot, NAMES(".yaml", ".yml", ".json")) >= 0;
}

static bool add_path(struct loader *loader, const struct field *field)
{
    const char *path = json_string_value(field->value);
    if (!path)
        return field_expected(field, "the path of a folder or a file");
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, is_case_file, alphasort);
    if (count < 0)
        return errno == ENOTDIR ? add_file(loader, path)
                                : problem_set(loader->problem, "%s: %s", path, strerror(errno));
    bool good = count || problem_set(loader->problem, "%s: the folder has no .yaml file of cases", path);
    struct buf name = {0};
    for (int i = 0; i < count; i++) {
        name.len = 0;
        buf_printf(&name, "%s/%s", path, entries[i]->d_name);
        good = good && add_file(loader, buf_text(&name));
        free(entries[i]);
    }
    free(entries);
    buf_free(&name);
    return good;
}

json_t *case_files_load(const struct field *paths, struct problem *problem)
{
    static const char folder[] = "profiles/cases/";
    struct loader loader = {
        .cases = json_array(), .fragments = json_object(), .replaced = json_object(), .problem = problem};
    bool good = true;
    for (const struct asset *asset = assets; good && asset->name; asset++) {
        struct document document = {0};
        if (!strncmp(asset->name, folder, sizeof folder - 1))
            good = document_parse(&document, asset->name, (struct span){(const uint8_t *)asset->data, asset->size},
                                  problem) &&
                   add_document(&loader, &document, true);
    }
    for (size_t i = 0; good && paths && i < field_count(paths); i++) {
        struct field path = field_item(paths, i);
        path.problem = problem;
        good = add_path(&loader, &path);
    }
    json_decref(loader.fragments);
    json_decref(loader.replaced);
    for (size_t i = 0; i < loader.built_in.count; i++)
        document_free(&loader.built_in.items[i]);
    vec_free(&loader.built_in);
    if (good)
        return loader.cases;
    json_decref(loader.cases);
    return NULL;
}
