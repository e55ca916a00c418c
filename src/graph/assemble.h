/* Makes an in-memory graph from whole bit planes, as the builder and importers have them. */
#ifndef BM_GRAPH_ASSEMBLE_H
#define BM_GRAPH_ASSEMBLE_H

#include "graph/graph.h"

/* The sets of graph.h, each a plane of bm_words(nodes) words from bm_alloc, zero past the nodes. */
typedef struct {
    uint64_t nodes;
    const uint64_t *first[BM_MAX_LETTERS];
    const uint64_t *extra[BM_MAX_LETTERS];
    const uint64_t *padded, *entry; /* both NULL to have them found by a walk from the root */

    /* For a coloured graph. With one class, class_of may be NULL. */
    bm_colors *colors; /* moved into the graph, also on failure */
    uint64_t (*class_of)(void *user, uint64_t node, unsigned symbol); /* of a k-mer; in threads */
    void *user;
} bm_planes;

/*
 * Counts are verified, the other invariants are not, and classes keep their numbers. Merging the
 * result verifies the rest and numbers the classes by first appearance, as a finished graph must.
 */
BM_MUST_USE bm_status bm_graph_assemble(const bm_shape *shape, const bm_planes *planes,
                                        const char *name, unsigned threads, bm_graph **graph,
                                        bm_error *error);

/* The graph with the root alone. */
BM_MUST_USE bm_status bm_graph_empty(const bm_shape *shape, bm_graph **graph, bm_error *error);

/* Gives every k-mer of an uncoloured graph one colour, which costs nothing per k-mer. */
BM_MUST_USE bm_status bm_graph_paint(bm_graph *graph, const char *color, bm_error *error);

#endif
