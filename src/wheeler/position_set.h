/*
 * A set of positions that finds a position's neighbours in a few steps, however far they are: a bit
 * array under summaries, in each of which a bit stands for a word below that is not zero.
 */
#ifndef BM_WHEELER_POSITION_SET_H
#define BM_WHEELER_POSITION_SET_H

#include "base/error.h"
#include "kernels/bits.h"

#define BM_NO_POSITION UINT64_MAX

typedef struct {
    uint64_t *level[11]; /* level[0] is the bit array, and the allocation that holds them all */
    unsigned levels;
    uint64_t bytes;
} bm_position_set;

/* An empty set for positions up to and with `last`. Release it with bm_free(set->level[0]). */
BM_MUST_USE bm_status bm_positions_init(bm_position_set *set, uint64_t last, bm_error *error);

static inline bool bm_positions_has(const bm_position_set *set, uint64_t at)
{
    return bm_bit(set->level[0], at);
}

void bm_positions_add(bm_position_set *set, uint64_t at);
void bm_positions_remove(bm_position_set *set, uint64_t at);

/* The nearest member at or after `at`, or BM_NO_POSITION. */
uint64_t bm_positions_next(const bm_position_set *set, uint64_t at);

/* The nearest member at or before `at`, or 0 if there is none. */
uint64_t bm_positions_previous(const bm_position_set *set, uint64_t at);

/*
 * Removes and returns the next member from `at` on, or else the first of all, or BM_NO_POSITION.
 * Work that is taken in such sweeps reads memory in order.
 */
uint64_t bm_positions_take(bm_position_set *set, uint64_t at);

#endif
