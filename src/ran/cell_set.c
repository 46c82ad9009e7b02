#include "ran/cell_set.h"

#include <string.h>

#include "ran/network.h"

void cell_set_sort(cell_set *set)
{
    set->count = keys_sort(set->items, set->count);
}

/* For keys that are asked about in rising order, with `*at` starting from 0. */
static bool has_next(const cell_set *set, size_t *at, cell_key key)
{
    while (*at < set->count && set->items[*at] < key)
        ++*at;
    return *at < set->count && set->items[*at] == key;
}

/* The two are merged in place, from the end. */
void cell_set_add(cell_set *set, const cell_set *more)
{
    size_t own = set->count, other = more->count, to = own + other - cell_set_shared(set, more);
    if (to == own)
        return;
    vec_reserve(set, to);
    set->count = to;
    while (own && other) {
        cell_key ours = set->items[own - 1], theirs = more->items[other - 1];
        set->items[--to] = ours > theirs ? ours : theirs;
        own -= ours >= theirs;
        other -= theirs >= ours;
    }
    memcpy(set->items, more->items, other * sizeof *set->items);
}

void cell_set_add_keys(cell_set *set, struct key_list keys)
{
    cell_set more = {xmemdup(keys.keys, keys.count * sizeof *keys.keys), keys.count, keys.count};
    cell_set_sort(&more);
    if (set->count) {
        cell_set_add(set, &more);
        vec_free(&more);
    } else {
        vec_free(set);
        *set = more;
    }
}

/* A set that shares its cells has no capacity. */
static void stop_sharing(cell_set *set)
{
    if (set->count && !set->capacity)
        *set = (cell_set){xmemdup(set->items, set->count * sizeof *set->items), set->count, set->count};
}

void cell_set_borrow(cell_set *set, const cell_set *more)
{
    if (!set->count) {
        *set = (cell_set){more->items, more->count, 0};
    } else if (set->capacity) {
        cell_set_add(set, more);
    } else if (cell_set_shared(set, more) < more->count) {
        stop_sharing(set);
        cell_set_add(set, more);
    }
}

void cell_set_let_go(cell_set *set)
{
    if (set->capacity)
        vec_free(set);
}

static void filter(cell_set *set, const cell_set *other, bool wanted)
{
    size_t kept = 0, at = 0;
    stop_sharing(set);
    for (size_t i = 0; i < set->count; i++)
        if (has_next(other, &at, set->items[i]) == wanted)
            set->items[kept++] = set->items[i];
    set->count = kept;
}

void cell_set_remove(cell_set *set, const cell_set *less)
{
    filter(set, less, false);
}

void cell_set_keep(cell_set *set, const cell_set *other)
{
    filter(set, other, true);
}

static size_t count_below(const cell_set *set, cell_key key)
{
    size_t low = 0, high = set->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (set->items[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* It walks only where the two overlap, since a nationwide set may be held against each of hundreds of parts. */
size_t cell_set_shared(const cell_set *a, const cell_set *b)
{
    if (!a->count || !b->count)
        return 0;
    if (cell_set_equal(a, b))
        return a->count;
    if (a->count < b->count)
        return cell_set_shared(b, a);
    /* With no branch on the keys, whose order between the two sets cannot be foretold. The larger set goes by in
     * strides, whose comparisons do not wait for each other. */
    enum { STRIDE = 8 };
    size_t shared = 0, i = count_below(a, b->items[0]), j = count_below(b, a->items[0]);
    while (i + STRIDE < a->count && j < b->count) {
        size_t below = 0;
#pragma GCC unroll 8
        for (size_t k = 0; k < STRIDE; k++)
            below += a->items[i + k] < b->items[j];
        i += below;
        shared += below < STRIDE && a->items[i] == b->items[j];
        j += below < STRIDE;
    }
    while (i < a->count && j < b->count) {
        cell_key ours = a->items[i], theirs = b->items[j];
        shared += ours == theirs;
        i += ours <= theirs;
        j += theirs <= ours;
    }
    return shared;
}

bool cell_set_equal(const cell_set *a, const cell_set *b)
{
    return a->count == b->count && (!a->count || !memcmp(a->items, b->items, a->count * sizeof *a->items));
}

json_t *cell_set_to_json(const cell_set *set)
{
    json_t *names = json_array();
    for (size_t i = 0; i < set->count; i++)
        json_array_append_new(names, json_string(key_text(set->items[i]).text));
    return names;
}

void cell_set_describe(const cell_set *set, struct buf *out)
{
    cell_set_describe_rest(set, &(cell_set){0}, 0, out);
}

void cell_set_describe_rest(const cell_set *set, const cell_set *less, size_t shared, struct buf *out)
{
    struct cell_sample rest = {.count = set->count - shared};
    for (size_t i = 0, at = 0, named = 0; named < rest.count && named < ARRAY_LEN(rest.first); i++)
        if (!has_next(less, &at, set->items[i]))
            rest.first[named++] = set->items[i];
    if (rest.count)
        cell_sample_describe(&rest, out);
    else
        buf_add_text(out, "no cell");
}

void cell_sample_describe(const struct cell_sample *cells, struct buf *out)
{
    buf_printf(out, "%zu cell%s (", cells->count, cells->count == 1 ? "" : "s");
    for (size_t i = 0; i < cells->count && i < ARRAY_LEN(cells->first); i++)
        buf_printf(out, "%s%s", i ? ", " : "", key_text(cells->first[i]).text);
    buf_add_text(out, cells->count > ARRAY_LEN(cells->first) ? ", ...)" : ")");
}

cell_set cell_set_on(const cell_set *set, enum radio radio)
{
    size_t lte = set->count;
    while (lte && key_radio(set->items[lte - 1]) == RADIO_NR)
        lte--;
    return radio == RADIO_LTE || !set->count ? (cell_set){set->items, lte, 0}
                                             : (cell_set){set->items + lte, set->count - lte, 0};
}
