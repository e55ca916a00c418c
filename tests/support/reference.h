/* The graph of some strings, worked out from the definitions by sorting text. For small inputs. */
#ifndef TESTS_SUPPORT_REFERENCE_H
#define TESTS_SUPPORT_REFERENCE_H

#include "graph/graph.h"

/*
 * A run of the alphabet's letters. Its reverse complement is added if the shape has both strands.
 */
typedef struct {
    const char *letters;
    uint32_t color;
} reference_run;

bm_shape reference_shape(unsigned k, const char *letters, bool both_strands, bm_padding padding);

/* Uncoloured if `colors` is 0; otherwise the colours are named c0, c1 and so on. */
bm_graph *reference_graph(const bm_shape *shape, const reference_run *runs, size_t count,
                          uint32_t colors, bool lcs);

/* Requires two in-memory graphs to be equal byte for byte, but for the names of their colours. */
void require_same_graph(const bm_graph *got, const bm_graph *wanted);

#endif
