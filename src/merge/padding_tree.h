/*
 * The padded nodes of a merged graph, in order, as a small BOSS graph of their own: a record of a
 * few bits each, which every rank can hold in full.
 */
#ifndef BM_MERGE_PADDING_TREE_H
#define BM_MERGE_PADDING_TREE_H

#include "base/error.h"

typedef struct {
    uint64_t labels; /* of its edges, as a set of symbols */
    uint64_t cut;    /* those of them that go */
    bool entry;      /* it has one $, so its edges leave the tree */
} bm_padded_node;

/* A record's size. */
static inline uint64_t bm_padded_bytes(unsigned sigma)
{
    return sigma / 4 + 1;
}

/* Into a zeroed record. */
void bm_padded_store(uint8_t *record, unsigned sigma, bm_padded_node node);
bm_padded_node bm_padded_load(const uint8_t *record, unsigned sigma);

/*
 * If `prune`, cuts each edge to a node whose own edges are all cut. `is_tree` says whether the
 * records are a tree with its entry nodes, and only those, at `entry_depth`. Adds its working space
 * to `bytes`.
 */
BM_MUST_USE bm_status bm_padding_tree_walk(uint8_t *records, uint64_t count, unsigned sigma,
                                           unsigned entry_depth, bool prune, bool *is_tree,
                                           uint64_t *bytes, bm_error *error);

#endif
