/* Memory that is freed all at once. An arena starts zeroed, and belongs to one thread at a time. */
#ifndef QSI_ARENA_H
#define QSI_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct arena {
  struct arena_piece *last;
  bool failed; /* some request has returned NULL: check once, after several */
} arena;

/* Not initialised. */
void *arena_take(arena *arena, size_t count, size_t size);
#define TAKE(arena, count, type) ((type *)arena_take(arena, count, sizeof(type)))

void arena_free(arena *arena);

#endif
