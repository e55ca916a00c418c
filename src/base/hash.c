#include "base/hash.h"

#include <stdio.h>
#include <xxhash.h>
#ifdef BM_HAVE_XXH_DISPATCH
#include <xxh_x86dispatch.h> /* picks AVX2 or AVX-512 at run time */
#endif

uint64_t bm_hash(const void *data, uint64_t size, uint64_t seed)
{
    return XXH3_64bits_withSeed(data, size, seed);
}

bm_digest bm_digest_add(bm_digest before, const void *data, uint64_t size)
{
    const XXH128_hash_t part = XXH3_128bits(data, size);
    const uint64_t chain[] = {before.low, before.high, part.low64, part.high64};
    const XXH128_hash_t whole = XXH3_128bits(chain, sizeof chain);
    return (bm_digest){whole.low64, whole.high64};
}

void bm_digest_text(bm_digest digest, char text[33])
{
    (void)snprintf(text, 33, "%016llx%016llx", (unsigned long long)digest.high,
                   (unsigned long long)digest.low);
}
