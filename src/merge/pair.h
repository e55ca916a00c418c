/* The merge of two graphs: interleave, drop redundant padding, emit. Every other merge is this. */
#ifndef BM_MERGE_PAIR_H
#define BM_MERGE_PAIR_H

#include "base/file.h"
#include "graph/graph.h"

typedef struct {
    const bm_graph *inputs[2]; /* in memory or opened on disk; the second may be NULL */
    const char *kernel;
    bool lcs;
    bool colors; /* then an input must have colours unless it has no k-mers; see bm_graph_paint */
    bm_padding padding;         /* of the result; BM_PADDING_ALL only if the inputs have it */
    bool stream;                /* read inputs that are on disk in every pass, not once */
    const char *scratch_folder; /* where a streaming merge keeps LCS; NULL for memory */

    /* An open output to fill, which the caller commits; with a team, only rank 0's is open. NULL
     * for a result in memory. */
    const bm_output *output;
} bm_pair;

/*
 * Collective over context->team. `merged` receives a result in memory, or NULL. `step` may be NULL;
 * its sizes and seconds are filled in.
 */
BM_MUST_USE bm_status bm_merge_pair(const bm_pair *pair, const bm_context *context,
                                    bm_graph **merged, bm_merge_step *step, bm_error *error);

/* Refuses graphs that differ in k, alphabet or strands, naming both values. */
BM_MUST_USE bm_status bm_check_compatible(const bm_shape *a, const char *a_name, const bm_shape *b,
                                          const char *b_name, bm_error *error);

#endif
