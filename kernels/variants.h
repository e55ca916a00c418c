/* The kernels that kernel.c chooses from. */
#ifndef BM_KERNELS_VARIANTS_H
#define BM_KERNELS_VARIANTS_H

#include "kernels/kernel.h"

/* A pass over a stretch of limited size, of whose positions `ones` are G1's. */
typedef void bm_tile_pass(const bm_stretch *tile, uint64_t ones, bm_subarray *subarrays);

/*
 * Makes a pass in tiles of at most `positions` positions, a multiple of 8, and `symbols` symbols.
 */
void bm_stretch_split(const bm_stretch *stretch, uint64_t positions, unsigned symbols,
                      bm_tile_pass *pass, bm_subarray *subarrays);

extern const bm_kernel bm_kernel_paper;
extern const bm_kernel bm_kernel_portable;
void bm_portable_deposit_items(uint32_t *target, const uint32_t *source, const uint64_t *mask,
                               uint64_t words);
uint64_t bm_portable_extract_items(uint32_t *target, const uint32_t *source, const uint64_t *mask,
                                   uint64_t words);

/* On x86-64 only. */
extern const bm_kernel bm_kernel_bmi2;
extern const bm_kernel bm_kernel_avx512;
void bm_bmi2_deposit(uint64_t *target, const uint64_t *source, const uint64_t *mask,
                     uint64_t words);
uint64_t bm_bmi2_extract(uint64_t *target, uint64_t to, const uint64_t *source,
                         const uint64_t *mask, uint64_t words);
void bm_avx512_deposit_items(uint32_t *target, const uint32_t *source, const uint64_t *mask,
                             uint64_t words);
uint64_t bm_avx512_extract_items(uint32_t *target, const uint32_t *source, const uint64_t *mask,
                                 uint64_t words);

#endif
