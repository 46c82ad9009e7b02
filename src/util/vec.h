/* A growing array of any type. A zeroed one is empty. The macros evaluate `vec` more than once, and a push may move
 * the items. */
#pragma once

#include <stdlib.h>

#include "util/alloc.h"

#define VEC(type)                                                                                                      \
    struct {                                                                                                           \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type */                                                  \
        size_t count, capacity;                                                                                        \
    }

#define vec_reserve(vec, needed)                                                                                       \
    ((vec)->items && (needed) <= (vec)->capacity                                                                       \
         ? (void)0                                                                                                     \
         : (void)((vec)->items = xgrow((vec)->items, &(vec)->capacity, (needed), sizeof *(vec)->items)))

#define vec_push(vec, ...) (vec_reserve(vec, (vec)->count + 1), (void)((vec)->items[(vec)->count++] = (__VA_ARGS__)))

#define vec_free(vec) (free((vec)->items), (vec)->items = NULL, (void)((vec)->count = (vec)->capacity = 0))
