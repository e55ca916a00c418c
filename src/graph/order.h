/*
 * The LCS array, searched. The nodes that share their last d letters are a range in which only the
 * first has an LCS below d; finding its ends is all that a variable-order graph needs.
 */
#ifndef BM_GRAPH_ORDER_H
#define BM_GRAPH_ORDER_H

#include "graph/graph.h"

#define BM_ORDER_LEVELS 12

/* Level 0 is the LCS array. Each later one has the minima of 64 entries of the one before. */
typedef struct {
    const uint8_t *levels[BM_ORDER_LEVELS];
    uint64_t sizes[BM_ORDER_LEVELS];
    uint8_t *minima;
} bm_order_tree;

static inline const uint8_t *bm_graph_lcs(const bm_graph *graph)
{
    return graph->memory[BM_LCS];
}

/* Refuses a graph without LCS, and says how to add it. */
BM_MUST_USE bm_status bm_require_lcs(const bm_graph *graph, bm_error *error);

/* `lcs` starts with 0 and must outlive the tree. */
BM_MUST_USE bm_status bm_order_tree_build(const uint8_t *lcs, uint64_t nodes, bm_order_tree *tree,
                                          bm_error *error);
void bm_order_tree_release(bm_order_tree *tree);

/* The first node, and the one past the last, that share their last `order` letters with `node`. */
uint64_t bm_order_first(const bm_order_tree *tree, uint64_t node, unsigned order);
uint64_t bm_order_end(const bm_order_tree *tree, uint64_t node, unsigned order);

#endif
