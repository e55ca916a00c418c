/* Numbers the distinct colour sets among the rows of a matrix. */
#ifndef BM_BUILD_IMPORT_CLASSES_H
#define BM_BUILD_IMPORT_CLASSES_H

#include "graph/colors.h"

typedef struct {
    uint64_t hash;
    uint64_t number; /* the class plus 1; 0 in a free slot */
} bm_class_slot;

/* Starts zeroed. All names are added to `colors` before the first class. */
typedef struct {
    bm_colors colors;
    bm_class_slot *slots;
    uint64_t slot_count;
    uint32_t *list;
} bm_class_table;

/* The class of `count` ascending colours, which is added if it is new. */
BM_MUST_USE bm_status bm_class_table_find(bm_class_table *table, const uint32_t *list,
                                          uint64_t count, uint32_t *class_id, bm_error *error);

void bm_class_table_release(bm_class_table *table);

#endif
