/* Reading numbers and names out of text, and making any octets safe to show. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "util/buf.h"

/* The digit's value, or -1. */
int text_hex_digit(char digit);

/* The whole of `text` as a number: decimal (leading zeros do not make it octal), or hex after 0x. */
bool text_to_number(const char *text, uint64_t *number);

/* The position of `text` in the NULL-ended `names`, or -1. */
int text_index(const char *text, const char *const *names);

/* The one of the NULL-ended `names` that `text` is closest to, or NULL if there are none. `*likely` tells whether it
 * is close enough to be what was meant; if none is, a name that starts with the words of `text` goes first. */
const char *text_nearest(const char *text, const char *const *names, bool *likely);

/* Adds the NULL-ended `names` as "a, b or c". */
void text_add_choices(struct buf *out, const char *const *names);

/* Reads the character at `*text`, which is not the terminator, and moves past it. An octet that is not part of valid
 * UTF-8 reads as U+FFFD. */
uint32_t text_next_char(const char **text);
void text_add_char(struct buf *out, uint32_t code_point);
bool text_is_utf8(const char *text);

/* The octets of the whole characters with which both start. */
size_t text_shared_start(const char *text, const char *other);

/* The number of the first character in which the two differ, from 1; or 0. */
size_t text_first_difference(const char *text, const char *other);

/* Adds at most that many characters of `text`, as valid UTF-8, and "..." if there are more. */
void text_add_start(struct buf *out, const char *text, size_t characters);

/* Adds `text` as one line of valid UTF-8: control characters and direction overrides become escapes. */
void text_add_printable(struct buf *out, const char *text);

/* The same, but tabs and line ends stay. The escapes are JSON's, so JSON keeps its values. */
void text_add_printable_lines(struct buf *out, const char *text);

/* Writes what text_add_printable adds. */
void text_print(FILE *file, const char *text);

/* The ending of a noun that is counted. */
static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
