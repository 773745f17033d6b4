/* SHA-256 (FIPS 180-4), for digests that people check with sha256sum. */
#ifndef BRINK_BASE_SHA256_H
#define BRINK_BASE_SHA256_H

#include <stddef.h>

enum { BRINK_SHA256_DIGITS = 64 };

/* Writes the digest in lower-case hexadecimal, and a zero byte. */
void brink_sha256(const void *bytes, size_t count, char digits[BRINK_SHA256_DIGITS + 1]);

#endif
