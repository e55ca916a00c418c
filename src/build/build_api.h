/* The public part of building. */
#ifndef BM_BUILD_BUILD_API_H
#define BM_BUILD_BUILD_API_H

#include "bossmerge.h"

/* ---- Building ---- */

#define BM_DEFAULT_K     31
#define BM_MAX_MIN_COUNT UINT32_MAX

typedef enum bm_coloring {
    BM_COLOR_BY_FILE = 0,   /* inputs that are given the same name share a colour */
    BM_COLOR_BY_RECORD = 1, /* named by the first word of its header */
    BM_COLOR_NONE = 2
} bm_coloring;

typedef struct bm_build_options {
    unsigned k;           /* 0: BM_DEFAULT_K */
    const char *alphabet; /* "dna" (or NULL), "protein", or the letters */
    bool forward_only;    /* only "dna" has two strands anyway */
    bool lcs;
    bm_padding padding;
    bm_coloring coloring;
    uint64_t min_count; /* of a k-mer within its colour, the stored strands together */
    uint64_t memory;    /* bytes that each process may hold; 0: all available */
    uint64_t reserved[8];
} bm_build_options;

/* What was read and what was left out. Inputs that a checkpoint covered are not read again. */
typedef struct bm_build_summary {
    uint64_t files, records, letters;
    uint64_t foreign_letters; /* outside the alphabet, such as N */
    uint64_t short_letters;   /* in runs shorter than k */
    uint64_t rare_kmers;      /* below min_count: once per colour, the strands as one */
    uint64_t reserved[10];
} bm_build_summary;

/*
 * Builds the graph of sequence files (see bm_sequences) into `output`. Teams and checkpoints work
 * as in bm_merge_files, and the report lists the merges of colours. `summary` and `report` may be
 * NULL.
 */
BM_API BM_MUST_USE bm_status bm_build_files(const bm_input *inputs, size_t count,
                                            const char *output, const bm_build_options *options,
                                            const bm_context *context, bm_build_summary *summary,
                                            bm_report **report, bm_error *error);

#endif
