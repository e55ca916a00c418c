/* The graphs (.dbg) and colour matrices (.sd_vector) of VariMerge, by Muggli et al. */
#ifndef BM_IO_VARIMERGE_H
#define BM_IO_VARIMERGE_H

#include "io/varimerge_sdsl.h"

/* A whole file. Free `bytes` with bm_free, also after a failure. */
typedef struct {
    const char *path;
    unsigned char *bytes;
    uint64_t size;
} bm_varimerge_file;

BM_MUST_USE bm_status bm_varimerge_load(const char *path, bm_varimerge_file *file, bm_error *error);

/* A row is 2 * symbol + flag, with $ACGT as 0 to 4 and flag 0 for W- = 1, and then this mark. */
#define BM_VARIMERGE_SAME_NODE 0x80 /* as the row before */

typedef struct {
    unsigned k;
    bool has_root;
    uint64_t nodes, row_count;
    uint8_t *rows; /* free with bm_free, also after a failure */
} bm_varimerge_graph;

static inline unsigned bm_varimerge_symbol(uint8_t row)
{
    return (row & (BM_VARIMERGE_SAME_NODE - 1U)) / 2;
}

BM_MUST_USE bm_status bm_varimerge_read_graph(const bm_varimerge_file *file,
                                              bm_varimerge_graph *graph, bm_error *error);

typedef struct {
    uint64_t colors;
    bm_sdsl_sparse ones;
    uint64_t row, next_one;
} bm_varimerge_matrix;

/* `file` must outlive the matrix. */
BM_MUST_USE bm_status bm_varimerge_open_matrix(const bm_varimerge_file *file, uint64_t rows,
                                               bm_varimerge_matrix *matrix, bm_error *error);

/* Writes the next row's colours to `list`, which has room for all. */
BM_MUST_USE bm_status bm_varimerge_next_colors(bm_varimerge_matrix *matrix, uint32_t *list,
                                               uint64_t *count, bm_error *error);

#endif
