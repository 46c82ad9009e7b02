/* Sets of cells, for comparing the areas of requests. */
#pragma once

#include <jansson.h>

#include "sbcap/ids.h"
#include "util/vec.h"

/* Sorted, with no cell twice. A zeroed set is empty, and vec_free frees one. */
typedef VEC(cell_key) cell_set;

/* Makes a set of cells that were pushed in any order. */
void cell_set_sort(cell_set *set);

void cell_set_add(cell_set *set, const cell_set *more);
void cell_set_add_keys(cell_set *set, struct key_list keys); /* in any order */
void cell_set_remove(cell_set *set, const cell_set *less);

/* As cell_set_add, but an empty set shares the cells of `more`, which must outlive it, until it has to change: a
 * nationwide set is megabytes. Such a set may also be kept or removed from, and is freed with cell_set_let_go. */
void cell_set_borrow(cell_set *set, const cell_set *more);
void cell_set_let_go(cell_set *set);

/* Leaves only the cells that are also in `other`. */
void cell_set_keep(cell_set *set, const cell_set *other);

/* Those of the radio. It shares the set's memory, and is not to be changed or freed. */
cell_set cell_set_on(const cell_set *set, enum radio radio);

/* How many cells are in both. */
size_t cell_set_shared(const cell_set *a, const cell_set *b);
bool cell_set_equal(const cell_set *a, const cell_set *b);

/* A new array of the keys, as texts. */
json_t *cell_set_to_json(const cell_set *set);

/* Adds "2 cells (001-01-257, 001-01-258)", naming the first few. */
void cell_set_describe(const cell_set *set, struct buf *out);

/* The same for the cells of `set` that are not in `less`. `shared` is what cell_set_shared gave for the two. */
void cell_set_describe_rest(const cell_set *set, const cell_set *less, size_t shared, struct buf *out);

/* A few cells by name, and how many there are. A zeroed one has none. */
struct cell_sample {
    cell_key first[6];
    size_t count;
};

/* In the words of cell_set_describe. */
void cell_sample_describe(const struct cell_sample *cells, struct buf *out);
