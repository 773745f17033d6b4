#include "criterion/common/qsi/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { CACHE_LINE = 64 };

typedef struct arena_piece {
  struct arena_piece *previous;
} arena_piece;

void *arena_take(arena *arena, size_t count, size_t size) {
  size_t extra = sizeof(arena_piece) + CACHE_LINE;
  arena_piece *piece = count <= (SIZE_MAX - extra) / size ? malloc(count * size + extra) : NULL;
  if (!piece) {
    arena->failed = true;
    return NULL;
  }
  piece->previous = arena->last;
  arena->last = piece;
  char *memory = (char *)(piece + 1);
  return memory + CACHE_LINE - (uintptr_t)memory % CACHE_LINE;
}

void arena_free(arena *arena) {
  while (arena->last) {
    arena_piece *piece = arena->last;
    arena->last = piece->previous;
    free(piece);
  }
}
