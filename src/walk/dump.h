/* A graph spelled out as tab-separated lines. */
#ifndef BM_WALK_DUMP_H
#define BM_WALK_DUMP_H

#include "graph/graph.h"

typedef enum {
    BM_DUMP_BOSS,  /* per row: source node, W, W-, last */
    BM_DUMP_KMERS, /* per k-mer: the k-mer and, if there are any, its colours */
    BM_DUMP_LCS    /* per node: the node and its LCS */
} bm_dump_kind;

typedef bm_status bm_text_sink(const char *text, uint64_t size, bm_error *error);

/* Hands the lines of a graph in memory to `sink`, in order and many at a time. */
BM_MUST_USE bm_status bm_dump(const bm_graph *graph, bm_dump_kind kind, const bm_context *context,
                              bm_text_sink *sink, bm_error *error);

#endif
