/* XXH3, whose values are part of the file format. */
#ifndef BM_BASE_HASH_H
#define BM_BASE_HASH_H

#include <stdint.h>

typedef struct {
    uint64_t low, high;
} bm_digest;

uint64_t bm_hash(const void *data, uint64_t size, uint64_t seed);

/* The digest of `before` followed by `data`. Start a chain from a zeroed digest. */
bm_digest bm_digest_add(bm_digest before, const void *data, uint64_t size);

void bm_digest_text(bm_digest digest, char text[33]);

/* Scrambles a number for a hash table. Not part of any format. */
static inline uint64_t bm_mix(uint64_t x)
{
    x = (x ^ x >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    return (x ^ x >> 29) * UINT64_C(0xbf58476d1ce4e5b9);
}

#endif
