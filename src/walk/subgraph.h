/* Narrowing an index to one colour, or to a smaller k. Its classes are of no use afterwards. */
#ifndef BM_WALK_SUBGRAPH_H
#define BM_WALK_SUBGRAPH_H

#include "graph/index.h"

BM_MUST_USE bm_status bm_keep_color(bm_index *index, const bm_colors *colors, uint64_t color,
                                    unsigned threads, bm_error *error);

/* Replaces the k-mers by their substrings of a smaller length `k`. `graph` has the LCS. */
BM_MUST_USE bm_status bm_shorten_kmers(bm_index *index, const bm_graph *graph, unsigned k,
                                       unsigned threads, bm_error *error);

#endif
