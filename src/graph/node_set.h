/*
 * A block's part of a sparse set of nodes: their 16-bit offsets, ascending, or a bitmap where that
 * would be no shorter. The number of members tells which.
 */
#ifndef BM_GRAPH_NODE_SET_H
#define BM_GRAPH_NODE_SET_H

#include "graph/graph.h"

#define BM_SET_BITMAP_UNITS (BM_BLOCK_NODES / 16)

/* The 16-bit units that a set of `count` members takes. */
static inline uint64_t bm_set_units(uint64_t count)
{
    return bm_min(count, BM_SET_BITMAP_UNITS);
}

/* Stores the `count` set bits of a block's plane. */
void bm_set_encode(uint16_t *stored, const uint64_t *plane, uint64_t count);

/* Sets bit `at` + i - `from` of `bits` for each member i in [from, to). */
void bm_set_decode(const uint16_t *stored, uint64_t count, uint64_t from, uint64_t to,
                   uint64_t *bits, uint64_t at);

bool bm_set_has(const uint16_t *stored, uint64_t count, uint64_t member);

/* Whether `stored` is `count` distinct members below `limit`. */
bool bm_set_is_valid(const uint16_t *stored, uint64_t count, uint64_t limit);

/* How many members are set in a block's plane. */
uint64_t bm_set_overlap(const uint16_t *stored, uint64_t count, const uint64_t *plane);

#endif
