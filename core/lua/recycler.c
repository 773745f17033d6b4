#include "lua/recycler.h"

#include <stdlib.h>

#ifdef __SANITIZE_ADDRESS__
enum { MAX_SPARE_BYTES = 0 }; /* reuse would hide a use after free */
#else
enum { MAX_SPARE_BYTES = 4 << 20 };
#endif

static void **list_for(brink_recycler *recycler, size_t size) {
  size_t words = size / sizeof(void *);
  return size % sizeof(void *) == 0 && words < BRINK_RECYCLED_SIZES ? &recycler->spare[words]
                                                                    : NULL;
}

static void *take(brink_recycler *recycler, size_t size) {
  void **list = list_for(recycler, size);
  void *block = list ? *list : NULL;
  if (!block)
    return malloc(size);
  *list = *(void **)block;
  recycler->bytes -= size;
  return block;
}

static void give(brink_recycler *recycler, void *block, size_t size) {
  void **list = list_for(recycler, size);
  if (!list || recycler->bytes + size > MAX_SPARE_BYTES) {
    free(block);
    return;
  }
  *(void **)block = *list;
  *list = block;
  recycler->bytes += size;
}

void *brink_recycle(void *recycler, void *block, size_t old_size, size_t new_size) {
  if (new_size > 0)
    return block ? realloc(block, new_size) : take(recycler, new_size);
  if (block)
    give(recycler, block, old_size);
  return NULL;
}

void brink_recycler_clear(brink_recycler *recycler) {
  for (size_t words = 1; words < BRINK_RECYCLED_SIZES; words++)
    while (recycler->spare[words])
      free(take(recycler, words * sizeof(void *)));
}
