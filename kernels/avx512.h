/* What the AVX-512 code needs of the processor, and its loops for bits.c and items.c. */
#ifndef BM_KERNELS_AVX512_H
#define BM_KERNELS_AVX512_H

#include "kernels/bits.h"

#ifdef __x86_64__

#define BM_AVX512                                                                                  \
    __attribute__((target("avx512f,avx512bw,avx512dq,avx512vbmi,avx512vbmi2,avx512vpopcntdq,"      \
                          "bmi,bmi2")))

/* Ice Lake, Zen 4 and later. Every processor with these two has the rest. */
static inline bool bm_has_avx512(void)
{
    return __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512vpopcntdq");
}

/* Each takes whole vectors of 8 words. */
uint64_t bm_avx512_count(const uint64_t *bits, uint64_t vectors);
void bm_avx512_shift(uint64_t *target, const uint64_t *source, unsigned shift, uint64_t vectors);
void bm_avx512_ripple(uint64_t *result, const uint64_t *marks, const uint64_t *targets,
                      uint64_t vectors, bool *carry);

/* Unpacks whole vectors of 16 items from bit `at`. An item must lie within four bytes. */
#define BM_AVX512_UNPACK_BITS 25
void bm_avx512_unpack(uint32_t *items, const uint64_t *packed, uint64_t at, unsigned width,
                      uint64_t vectors);

#endif

#endif
