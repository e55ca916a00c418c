/* Rank and select over a bit array that someone else owns, in a seventh of its space. */
#ifndef BM_BASE_RANK_H
#define BM_BASE_RANK_H

#include "base/error.h"
#include "kernels/bits.h"

#define BM_RANK_SPAN 512

typedef struct {
    const uint64_t *bits;
    uint64_t length, ones;
    uint64_t *ones_before;    /* per BM_RANK_SPAN bits */
    const uint64_t *hints[2]; /* for select, by value; in the same allocation */
} bm_rank;

BM_MUST_USE bm_status bm_rank_init(bm_rank *rank, const uint64_t *bits, uint64_t length,
                                   bm_error *error);
void bm_rank_release(bm_rank *rank);

/* The set bits before `at`, which may equal the length. */
static inline uint64_t bm_rank1(const bm_rank *rank, uint64_t at)
{
    uint64_t count = rank->ones_before[at / BM_RANK_SPAN];
    for (uint64_t w = at / BM_RANK_SPAN * (BM_RANK_SPAN / 64); w < at / 64; w++)
        count += bm_popcount(rank->bits[w]);
    return count + bm_popcount(rank->bits[at / 64] & bm_mask(at % 64));
}

/* The position of occurrence `index`, from 0, of `value`; there must be that many. */
uint64_t bm_select(const bm_rank *rank, bool value, uint64_t index);

#endif
