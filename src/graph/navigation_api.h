/* The public part of moving about in a graph. */
#ifndef BM_GRAPH_NAVIGATION_API_H
#define BM_GRAPH_NAVIGATION_API_H

#include "bossmerge.h"

/*
 * ---- Navigation ----
 *
 * A node of order d is a string of d letters that the graph spells, and its edges are the strings
 * of d+1 letters. The graph itself has order k-1; lower orders, from 1, need LCS. Padding is never
 * shown. Letters may have either case, and U is T in DNA. Functions that return a bool give false,
 * and leave their result alone, if there is no such node, edge or order.
 */

/* An index for taking steps in a graph, of about 4 bits per node and letter of the alphabet. */
typedef struct bm_navigator bm_navigator;

/* A value to copy freely. Only those that came from the navigator may be passed to it. */
typedef struct bm_node {
    uint64_t first, end; /* the stored nodes that end in it; at order k-1, just number `first` */
    unsigned order;
} bm_node;

/* The graph must outlive its navigator. */
BM_API BM_MUST_USE bm_status bm_navigator_create(const bm_graph *graph, const bm_context *context,
                                                 bm_navigator **navigator, bm_error *error);

BM_API void bm_navigator_free(bm_navigator *navigator);

/* Stored node `number`, in colexicographic order below bm_graph_info.nodes, unless it is padding.
 */
BM_API bool bm_node_at(const bm_navigator *navigator, uint64_t number, bm_node *node);

/* The node that is the first `order` letters of `label`. */
BM_API bool bm_find_node(const bm_navigator *navigator, const char *label, unsigned order,
                         bm_node *node);

/* Whether the first k letters of `kmer` are an edge, and if `source` is not NULL, from where. */
BM_API bool bm_find_kmer(const bm_navigator *navigator, const char *kmer, bm_node *source);

/* Writes the node's letters and a NUL: at most BM_MAX_K bytes. */
BM_API void bm_node_label(const bm_navigator *navigator, bm_node node, char *label);

/* The number of edges that leave. Unless NULL, `letters` gets their last letters and a NUL. */
BM_API unsigned bm_outdegree(const bm_navigator *navigator, bm_node node,
                             char letters[BM_MAX_LETTERS + 1]);

/* The number of edges that enter. Unless NULL, `sources` gets the nodes they leave, in order. */
BM_API unsigned bm_indegree(const bm_navigator *navigator, bm_node node,
                            bm_node sources[BM_MAX_LETTERS]);

/* Along the edge that leaves `node` and ends in `letter`, to a node of the same order. */
BM_API bool bm_forward(const bm_navigator *navigator, bm_node node, char letter, bm_node *next);

/* Against the edge that enters `node` and starts with `letter`. Takes about `order` steps. */
BM_API bool bm_backward(const bm_navigator *navigator, bm_node node, char letter,
                        bm_node *previous);

/*
 * The number of colours of the k-mer that leaves `node`, of order k-1, and ends in `letter`; 0 if
 * there is none. Writes them, ascending, to `colors`, which has room for all of the graph's.
 */
BM_API uint64_t bm_edge_colors(const bm_navigator *navigator, bm_node node, char letter,
                               uint32_t *colors);

/* The node that is the last `order` letters of `node`. */
BM_API bool bm_shorter(const bm_navigator *navigator, bm_node node, unsigned order,
                       bm_node *shorter);

/* The number of nodes of a higher `order` that end in `node`. Writes the first `capacity`. */
BM_API uint64_t bm_longer(const bm_navigator *navigator, bm_node node, unsigned order,
                          bm_node *longer, uint64_t capacity);

#endif
