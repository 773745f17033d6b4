/* From a file to UTF-8 text. */
#ifndef BRINK_TABLE_DECODE_H
#define BRINK_TABLE_DECODE_H

#include <stdint.h>

#include "base/text.h"

/* Appends the file's bytes, up to the limit on a table's size. */
brink_status brink_table_load(const char *path, brink_text *bytes);

/* Appends the bytes as UTF-8, with "\n" for each line end and no byte-order mark. They may be
 * UTF-8, UTF-16, UTF-32, or else Windows-1252, which extends Latin-1. */
brink_status brink_table_decode(const char *bytes, size_t length, brink_text *text);

/* Reads one character and moves `*at` past it. A byte that is no UTF-8 is taken as Windows-1252, so
 * that files joined from both still read. */
int32_t brink_character_next(const char **at, const char *end);

#endif
