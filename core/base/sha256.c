#include "base/sha256.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { BLOCK = 64, ROUNDS = 64, WORDS = 8, LENGTH_BYTES = 8 };

/* The first 32 bits after the point of the first primes' square roots, and of their cube roots. */
static const uint32_t initial[WORDS] = {0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
                                        0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19};
static const uint32_t constants[ROUNDS] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2};

static uint32_t rotate(uint32_t word, int bits) {
  return word >> bits | word << (32 - bits);
}

static void schedule(const unsigned char *block, uint32_t w[ROUNDS]) {
  for (size_t t = 0; t < BLOCK / 4; t++, block += 4)
    w[t] = (uint32_t)block[0] << 24 | (uint32_t)block[1] << 16 | (uint32_t)block[2] << 8 | block[3];
  for (size_t t = BLOCK / 4; t < ROUNDS; t++) {
    uint32_t early = w[t - 15], late = w[t - 2];
    w[t] = w[t - 16] + (rotate(early, 7) ^ rotate(early, 18) ^ early >> 3) + w[t - 7] +
           (rotate(late, 17) ^ rotate(late, 19) ^ late >> 10);
  }
}

/* Section 6.2.2, with its letters. */
static void absorb(uint32_t hash[WORDS], const unsigned char *block) {
  uint32_t w[ROUNDS];
  schedule(block, w);
  uint32_t a = hash[0], b = hash[1], c = hash[2], d = hash[3];
  uint32_t e = hash[4], f = hash[5], g = hash[6], h = hash[7];
  for (size_t t = 0; t < ROUNDS; t++) {
    uint32_t choice = (e & f) ^ (~e & g), majority = (a & b) ^ (a & c) ^ (b & c);
    uint32_t t1 = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + constants[t] + w[t];
    uint32_t t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
    h = g, g = f, f = e, e = d + t1;
    d = c, c = b, b = a, a = t1 + t2;
  }
  const uint32_t worked[WORDS] = {a, b, c, d, e, f, g, h};
  for (size_t i = 0; i < WORDS; i++)
    hash[i] += worked[i];
}

void brink_sha256(const void *bytes, size_t count, char digits[BRINK_SHA256_DIGITS + 1]) {
  const unsigned char *message = bytes;
  size_t rest = count % BLOCK, whole = count - rest;
  uint32_t hash[WORDS];
  memcpy(hash, initial, sizeof hash);
  for (size_t at = 0; at < whole; at += BLOCK)
    absorb(hash, message + at);

  /* The padding is a one bit, zeros, and the length in bits, up to the end of a block. */
  unsigned char tail[2 * BLOCK] = {0};
  size_t end = rest + 1 + LENGTH_BYTES <= BLOCK ? BLOCK : sizeof tail;
  memcpy(tail, message + whole, rest);
  tail[rest] = 0x80;
  for (size_t i = 0; i < LENGTH_BYTES; i++)
    tail[end - 1 - i] = (unsigned char)((uint64_t)count * 8 >> 8 * i);
  for (size_t at = 0; at < end; at += BLOCK)
    absorb(hash, tail + at);

  for (size_t i = 0; i < WORDS; i++)
    snprintf(digits + 8 * i, 9, "%08" PRIx32, hash[i]);
}
