/*
 * Which padding the merged graph keeps. The padded nodes form a tree under the root, whose last
 * level, the entry nodes, leads to nodes that no k-mer entered. If a k-mer of the other graph now
 * enters one, that edge is cut, and so is every padded node that then leads nowhere.
 */
#ifndef BM_MERGE_PADDING_H
#define BM_MERGE_PADDING_H

#include "merge/merger.h"

/* An edge that goes, from a node that stays. */
typedef struct {
    uint64_t position, symbol;
} bm_cut;

typedef struct {
    bm_cut *list; /* of all ranks, by position */
    uint64_t count;
} bm_cuts;

/*
 * Collective. Verifies the inputs' nodes and padding, and leaves in merger->spare the starts of the
 * merged nodes that stay: all of them unless `prune`. The caller frees cuts->list.
 */
BM_MUST_USE bm_status bm_settle_padding(bm_merger *merger, bool prune, bm_cuts *cuts,
                                        bm_error *error);

#endif
