/*
 * The colours of one output block (section 3.6 of the paper, on classes). A k-mer's class follows
 * from the pair of classes that it has in the inputs, so the cost does not grow with the colours.
 * One per thread.
 */
#ifndef BM_MERGE_RECOLOR_H
#define BM_MERGE_RECOLOR_H

#include "merge/classes.h"
#include "merge/overlay.h"

typedef struct {
    bm_overlay *merged;
    uint64_t *present[2]; /* a bit per k-mer of the block: that graph has it */
    struct bm_kmer_batch *batch;
} bm_recolor;

BM_MUST_USE bm_status bm_recolor_init(bm_recolor *colors, bm_overlay *merged, bm_error *error);
void bm_recolor_release(bm_recolor *colors);

/* Adds to `seen` the pairs of the block just made, which is block `index` and starts at `start`. */
BM_MUST_USE bm_status bm_recolor_survey(const bm_recolor *colors, bm_sightings *seen,
                                        uint64_t index, bm_point start, bm_error *error);

/* Packs the classes that `numbers` gives its k-mers into the block. */
BM_MUST_USE bm_status bm_recolor_assign(const bm_recolor *colors, const bm_class_numbers *numbers,
                                        bm_point start, bm_error *error);

#endif
