/*
 * A reimplementation of the merge of Muggli, Alipanahi and Boucher (2019), as a baseline: a
 * most-significant-first radix refinement over edges, on one thread. It packs its symbols, as the
 * published space bound assumes, and reads plain arrays where VariMerge reads a wavelet tree.
 */
#ifndef MUGGLI_H
#define MUGGLI_H

#include "graph/graph.h"

/*
 * A graph as BOSS rows, the form that the algorithm works on. Symbol 0 is $; letters count from 1.
 */
typedef struct {
    uint64_t count;
    unsigned sigma, symbol_width, class_width;
    uint64_t *labels;  /* W, packed */
    uint64_t *first;   /* W- */
    uint64_t *last;    /* set at each node's last row */
    uint64_t *classes; /* packed: 1 + the colour class, or 0 for padding; NULL if uncoloured */
    uint64_t ending_in[BM_MAX_LETTERS + 1]; /* the first row whose node ends in each symbol */
} boss_rows;

BM_MUST_USE bm_status rows_from_graph(const bm_graph *graph, boss_rows *rows, bm_error *error);
void rows_release(boss_rows *rows);

/* Both graphs' rows, cut into the same number of groups. A group is a 0 per row, then a 1. */
typedef struct {
    uint64_t groups;
    uint64_t *unary[2];
} partition;

/* The size of the group at bit *at of one side of a partition; moves *at to the next group. */
static inline uint64_t next_group(const uint64_t *unary, uint64_t *at)
{
    uint64_t end = *at, word;
    while (!(word = bm_peek(unary, end) & bm_mask(BM_PEEK_BITS)))
        end += BM_PEEK_BITS;
    end += bm_lowest(word);
    const uint64_t size = end - *at;
    *at = end + 1;
    return size;
}

/* Rows grouped by their node's last k-2 symbols, by their node, and by their whole edge. */
typedef struct {
    partition suffixes, nodes, edges;
    uint64_t working_bytes; /* the most that columns and partitions filled at one time */
} merge_plan;

BM_MUST_USE bm_status plan_merge(const boss_rows rows[2], unsigned k, merge_plan *plan,
                                 bm_error *error);
void plan_release(merge_plan *plan);

/* Writes the merged graph. As in the publication, padding that has become redundant stays. */
BM_MUST_USE bm_status execute_plan(const merge_plan *plan, const boss_rows rows[2],
                                   bm_graph *const graphs[2], bm_graph **merged, bm_error *error);

#endif
