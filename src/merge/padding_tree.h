/*
 * The padded nodes of a merged graph, in order, as a small BOSS graph of their own. It takes a few
 * bits a node, so every rank holds all of it, and is walked a level at a time, 64 nodes a step.
 */
#ifndef BM_MERGE_PADDING_TREE_H
#define BM_MERGE_PADDING_TREE_H

#include "base/error.h"
#include "kernels/kernel.h"

typedef struct {
    uint64_t labels; /* of its edges, as a set of symbols */
    uint64_t kept;   /* those of them that stay */
    bool entry;      /* it has one $, so its edges leave the tree */
} bm_padded_node;

/* Nodes travel as records of this size. */
static inline uint64_t bm_padded_bytes(unsigned sigma)
{
    return sigma / 4 + 1;
}

/* Into a zeroed record. */
void bm_padded_store(uint8_t *record, unsigned sigma, bm_padded_node node);

typedef struct {
    const bm_kernel *kernel;
    unsigned sigma;
    uint64_t count, stride;
    uint64_t *planes;
    uint64_t bytes; /* that the planes take */
    uint64_t ends_in[BM_MAX_LETTERS + 1];
} bm_padding_tree;

BM_MUST_USE bm_status bm_padding_tree_init(bm_padding_tree *tree, const bm_kernel *kernel,
                                           unsigned sigma, const uint8_t *records, uint64_t count,
                                           bm_error *error);
void bm_padding_tree_release(bm_padding_tree *tree);

/* Whether the nodes are one tree, with the entry nodes, and only those, at `entry_depth`. */
bool bm_padding_tree_is_valid(const bm_padding_tree *tree, unsigned entry_depth);

/* Keeps only the edges of a valid tree that lead on to a kept edge of an entry node. */
void bm_padding_tree_prune(const bm_padding_tree *tree);

bm_padded_node bm_padding_tree_node(const bm_padding_tree *tree, uint64_t index);

#endif
