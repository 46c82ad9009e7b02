/* The parts of a workbook's zip archive. It unpacks only so much in all, whatever sizes the archive declares. */
#pragma once

#include "util/input.h"

struct archive;

/* The input and the problem must outlive the archive. Every failure sets that problem, with no place. */
struct archive *archive_open(const struct input *input, struct problem *problem);
void archive_close(struct archive *archive);

bool archive_has(struct archive *archive, const char *name);

/* One part is open at a time. Reading gives 0 at its end, once its checksum is found right, and -1 on a failure. */
bool archive_open_part(struct archive *archive, const char *name);
ssize_t archive_read(struct archive *archive, void *out, size_t len);

/* Counts octets against the limit, for text that the parts give by reference. */
bool archive_count(struct archive *archive, uint64_t octets);
