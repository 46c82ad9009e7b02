/* Gives a history's events their cells and MMEs, which it names only by their roles. */
#include "cases/values.h"
#include "cbe/binder.h"
#include "util/members.h"
#include "util/text.h"

static bool has_role(enum mme_role role, uint32_t mme, const index_vec *pool)
{
    size_t place = 0;
    while (place < pool->count && pool->items[place] != mme)
        place++;
    bool in_pool = place < pool->count;
    return role == ROLE_ALL ||
           (role == ROLE_OTHERS ? !in_pool : in_pool && (role == ROLE_POOL || place == (size_t)role));
}

static bool bind_role(struct binder *binder, enum mme_role role, index_vec *out)
{
    const struct binding *binding = binder->binding;
    if (role == ROLE_SECOND && !bind_need_pool(binder))
        return false;
    *out = (index_vec){.items = arena_alloc(binder->arena, binding->setup->mme_count, sizeof *out->items)};
    EACH_RADIO (radio, binder->radios) {
        index_vec pool = area_home_pool(binding->setup, binding->mmes, radio);
        for (uint32_t mme = 0; role != ROLE_NONE && mme < binding->setup->mme_count; mme++)
            if (binding->mmes[mme] && binding->setup->mmes[mme].radio == radio && has_role(role, mme, &pool))
                out->items[out->count++] = mme;
        vec_free(&pool);
    }
    return true;
}

static bool needs_timer(json_t *rule)
{
    json_t *blanks = json_object();
    values_find_blanks(rule, blanks);
    bool needs = json_object_size(blanks);
    json_decref(blanks);
    return needs;
}

static bool bind_entry(struct binder *binder, const struct history_entry *entry, struct bound_entry *out)
{
    /* To bring every MME up needs no radio. */
    if (!bind_radios(binder, entry->radio) && entry->event != EVENT_MME_UP)
        return false;
    struct area_source source = binder_areas(binder);
    switch (entry->kind) {
    case ENTRY_CELLS:
        return area_pick_enbs(&source, entry->area, &out->cells) && bind_role(binder, entry->role, &out->mmes);
    case ENTRY_MMES:
        return bind_role(binder, entry->role, &out->mmes);
    case ENTRY_FAULT:
        return !needs_timer(entry->rule) ||
               problem_set(binder->problem,
                           "The case's fault needs a value that nobody gave, such as the CBC's \"timer\".");
    case ENTRY_RESTART:
        return binder->capabilities->restarts ||
               problem_set(binder->problem, "The case restarts the CBC, and its file has no \"restart\".");
    default:
        return true;
    }
}

static bool bind_handset_areas(struct binder *binder, json_t *names, struct bound_case *bound)
{
    struct area_source source = binder_areas(binder);
    bool good = true;
    EACH_ITEM (name, names) {
        enum area area = text_index(text_of(name), area_names);
        good = good && area_pick_enbs(&source, area, &bound->handset_areas[area]);
    }
    return good;
}

bool bind_history(struct binder *binder, const struct plan *plan, struct bound_case *bound)
{
    bool good = true;
    for (size_t i = 0; good && i < plan->history.count; i++)
        good = bind_entry(binder, &plan->history.entries[i], &bound->entries[i]);
    binder->radios = plan->radio;
    for (size_t i = 0; good && i < plan->evidence.count; i++)
        good = bind_handset_areas(binder, plan->evidence.items[i].in, bound) &&
               bind_handset_areas(binder, plan->evidence.items[i].outside, bound);
    return good;
}
