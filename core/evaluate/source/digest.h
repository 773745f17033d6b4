/* FNV-1a (Fowler, Noll and Vo), to notice changes. Journals hold its results, so it is fixed. */
#ifndef BRINK_EVALUATE_SOURCE_DIGEST_H
#define BRINK_EVALUATE_SOURCE_DIGEST_H

#include <stddef.h>
#include <stdint.h>

#define BRINK_EMPTY_DIGEST UINT64_C(0xcbf29ce484222325)

static inline uint64_t brink_digest(uint64_t digest, const void *bytes, size_t count) {
  for (size_t i = 0; i < count; i++)
    digest = (digest ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
  return digest;
}

#endif
