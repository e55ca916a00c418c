/* Whether a graph with both strands really has them. */
#ifndef BM_WALK_STRANDS_H
#define BM_WALK_STRANDS_H

#include "graph/graph.h"

/*
 * Fails unless each k-mer's reverse complement is there with the same colours; a graph with one
 * strand always passes. Takes linear time, and misses a fault with a chance of 2^-64.
 */
BM_MUST_USE bm_status bm_check_strands(const bm_graph *graph, const bm_context *context,
                                       bm_error *error);

BM_MUST_USE bm_status bm_fail_strands(const bm_graph *graph, bm_error *error);

#endif
