/*
 * Phases 1 and 2 of the paper: Z, the order of both graphs' nodes, and B, where they differ. Pass h
 * sorts by the last h symbols. It is either dense, a scan of all of Z, or sparse, a visit to the
 * blocks that can split. Both give the same Z and B.
 */
#ifndef BM_MERGE_INTERLEAVE_H
#define BM_MERGE_INTERLEAVE_H

#include "merge/merger.h"

/* Collective. Leaves z, b, old_b and the LCS as merger.h describes them. */
BM_MUST_USE bm_status bm_interleave(bm_merger *merger, bm_error *error);

/* Collective. Needs located parts; leaves the B that it started from in old_b. */
BM_MUST_USE bm_status bm_dense_pass(bm_merger *merger, bm_error *error);

/* A block that a pass has split off from its parent block, and that is not the first of them. */
typedef struct {
    bm_point parent, start, end;
} bm_split;

/*
 * The splits of the last pass that touch this rank's slice, in order. They lie in the spare buffer,
 * which sparse passes have no other use for, as they change Z and B in place.
 */
typedef struct {
    uint64_t count;
    bool known; /* false if there were too many to list */
} bm_splits;

/* The most splits that this rank can list. */
uint64_t bm_splits_capacity(const bm_merger *merger);

/* The range [*first, *end) of the splits that change any of positions [from, to). */
void bm_splits_touching(const bm_split *list, uint64_t count, uint64_t from, uint64_t to,
                        uint64_t *first, uint64_t *end);

/* Writes the splits of pass h into Z, B and the LCS. */
BM_MUST_USE bm_status bm_splits_apply(bm_merger *merger, const bm_split *list, uint64_t count,
                                      unsigned h, bm_error *error);

/* Collective. Lists the splits of the dense pass just made, from B and the old B. */
BM_MUST_USE bm_status bm_splits_collect(bm_merger *merger, bm_splits *splits, bm_error *error);

/* Collective. Replaces the splits with those of the next pass, and overwrites old_b. */
BM_MUST_USE bm_status bm_splits_advance(bm_merger *merger, bm_splits *splits, bm_error *error);

#endif
