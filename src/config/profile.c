#include "config/profile.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "config/document.h"
#include "config/sections.h"
#include "util/assets.h"

enum { PROFILE_VERSION = 1, MOST_WARNINGS_A_CELL = 65535 };

static const char *const profile_keys[] = {"version", "plmn",  "seed",     "network", "mmes",
                                           "dialect", "rules", "timeline", NULL};

static const struct asset *find_carried(const char *name)
{
    char path[128];
    snprintf(path, sizeof path, "profiles/%s.yaml", name);
    return strchr(name, '/') ? NULL : asset_find(path);
}

static bool open_carried(struct document *document, const struct asset *asset, struct problem *problem)
{
    return document_parse(document, asset->name, (struct span){(const uint8_t *)asset->data, asset->size}, problem);
}

static bool fail_as_missing(const char *path, struct problem *problem)
{
    static const char folder[] = "profiles/";
    struct buf names = {0};
    for (const struct asset *asset = assets; asset->name; asset++) {
        if (strncmp(asset->name, folder, strlen(folder)) != 0)
            continue;
        const char *name = asset->name + strlen(folder), *end = name + strcspn(name, "./");
        if (!strcmp(end, ".yaml"))
            buf_printf(&names, "%s%.*s", names.len ? ", " : "", (int)(end - name), name);
    }
    problem_set(problem, "there is no such file, and the built-in profiles are %s", buf_text(&names));
    buf_free(&names);
    return problem_place(problem, path, 0);
}

static bool open_profile(struct document *document, const char *path, struct problem *problem)
{
    if (!path)
        return open_carried(document, find_carried("default"), problem);
    struct stat status;
    bool found = !stat(path, &status), missing = !found && errno == ENOENT;
    const struct asset *carried = find_carried(path);
    if (carried && (!found || S_ISDIR(status.st_mode)))
        return open_carried(document, carried, problem);
    return missing ? fail_as_missing(path, problem) : document_load(document, path, problem);
}

/* The version comes first: a later one may have keys that this program does not know. */
static bool check_outline(const struct field *profile)
{
    uint32_t version = PROFILE_VERSION;
    struct field field = field_member(profile, "version");
    if (!field_number(&field, 1, UINT32_MAX, &version))
        return field_expected(&field, "%d", PROFILE_VERSION);
    if (version > PROFILE_VERSION)
        return field_fail(&field, "this mmesim reads profiles of version %d; version %u needs a newer one",
                          PROFILE_VERSION, version);
    return field_object(profile, "a profile", profile_keys) &&
           field_object(FIELD(profile, "network"), "the network",
                        NAMES("enbs", "gnbs", "cells_file", "generate", "learn", "warnings_per_cell"));
}

static struct field given_or_usual(const struct field *profile, const struct field *usual, const char *key)
{
    return field_member(field_member(profile, key).value ? profile : usual, key);
}

static bool read_sections(struct profile_reading *reading, const struct field *profile, const struct field *usual)
{
    struct setup *setup = reading->setup;
    struct field network = field_member(profile, "network");
    struct field plmn = given_or_usual(profile, usual, "plmn"), mmes = given_or_usual(profile, usual, "mmes");
    struct dialect dialect = {0};
    uint32_t seed = 0;
    if (!check_outline(profile) || !section_plmn(reading, &plmn) ||
        !field_number(FIELD(profile, "seed"), 0, UINT32_MAX, &seed) ||
        !field_bool(FIELD(&network, "learn"), &setup->learn) ||
        !field_number(FIELD(&network, "warnings_per_cell"), 1, MOST_WARNINGS_A_CELL, &setup->cell_capacity) ||
        !dialect_read(FIELD(profile, "dialect"), &dialect) || !section_mmes(reading, &mmes, &dialect))
        return false;
    setup->seed = seed;
    /* The built-in cells would contradict a CBC that has the same ids in other tracking areas. */
    setup->learn |= reading->options->learn;
    reading->own_network = setup->learn || FIELD(&network, "enbs")->value || FIELD(&network, "gnbs")->value ||
                           FIELD(&network, "cells_file")->value || FIELD(&network, "generate")->value;

    /* The built-in MMEs' tracking areas suit only the built-in network. On any other they serve all. */
    struct field areas = reading->own_network ? field_member(profile, "mmes") : mmes;
    return section_network(reading, reading->own_network ? &network : FIELD(usual, "network")) &&
           section_mme_areas(reading, &areas) && section_mme_indications(reading, &mmes) &&
           setup_read_rules(setup, FIELD(profile, "rules")) && setup_read_timeline(setup, FIELD(profile, "timeline"));
}

/* Frees the document. */
static bool read_profile(struct document *document, const struct profile_options *given, struct setup *setup,
                         struct problem *problem)
{
    struct profile_options options = given ? *given : (struct profile_options){0};
    struct profile_reading reading = {
        .path = document->name,
        .options = &options,
        .setup = setup,
        .import = {.network = &setup->network, .tell = options.tell, .context = options.context},
    };
    if (!document->root)
        import_note(&reading.import, &(struct cell_place){.file = document->name}, 0,
                    "the profile is empty, so every key takes its default");
    struct document built_in = {0};
    bool good = open_profile(&built_in, NULL, problem);
    struct field profile = field_root(document->root, problem), usual = field_root(built_in.root, problem);
    if (good && !read_sections(&reading, &profile, &usual))
        good = !reading.in_cell_file && document_blame(document, problem);
    for (size_t i = 0; reading.import.mme_areas && i < setup->mme_count; i++)
        vec_free(&reading.import.mme_areas[i].tais);
    arena_free(&reading.scratch);
    document_free(&built_in);
    document_free(document);
    if (!good) {
        setup_free(setup);
        *setup = (struct setup){0};
    }
    return good;
}

bool profile_load(const char *path, const struct profile_options *options, struct setup *setup, struct problem *problem)
{
    /* Every key takes its default, and so the built-in network does not count as the user's own. */
    if (!path)
        return profile_parse("the built-in profile", (struct span){(const uint8_t *)"{}", 2}, options, setup, problem);
    struct document document = {0};
    return open_profile(&document, path, problem) && read_profile(&document, options, setup, problem);
}

bool profile_parse(const char *name, struct span octets, const struct profile_options *options, struct setup *setup,
                   struct problem *problem)
{
    struct document document = {0};
    return document_parse(&document, name, octets, problem) && read_profile(&document, options, setup, problem);
}

struct profile_rules {
    struct document document;
    struct rule_change *change;
};

/* A pipe would now be empty, and so end every rule; or it would wait for a writer. */
static bool can_read_again(const char *path, struct problem *problem)
{
    struct stat status;
    if (!path || stat(path, &status) || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode))
        return true;
    problem_set(problem, "it is not a regular file, so it cannot be read again");
    return problem_place(problem, path, 0);
}

struct profile_rules *profile_rules_read(const char *path, const struct setup *setup, struct problem *problem)
{
    struct profile_rules read = {0};
    if (!can_read_again(path, problem) || !open_profile(&read.document, path, problem))
        return NULL;
    struct field profile = field_root(read.document.root, problem);
    read.change = check_outline(&profile) ? rule_change_read_profile(FIELD(&profile, "rules"), setup) : NULL;
    if (read.change)
        return xmemdup(&read, sizeof read);
    document_blame(&read.document, problem);
    document_free(&read.document);
    return NULL;
}

bool profile_rules_apply(struct profile_rules *rules, struct sim *sim, sim_time now, struct problem *problem)
{
    return sim_reload_rules(sim, now, rules->change, problem) ||
           problem_place(problem, rules->document.name, document_line(&rules->document, "rules"));
}

void profile_rules_free(struct profile_rules *rules)
{
    if (!rules)
        return;
    document_free(&rules->document);
    rule_change_free(rules->change);
    free(rules);
}
