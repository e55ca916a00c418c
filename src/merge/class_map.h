/* Numbers the pairs of input classes that occur, by first appearance: they are the output's
 * classes. */
#ifndef BM_MERGE_CLASS_MAP_H
#define BM_MERGE_CLASS_MAP_H

#include "base/error.h"
#include "base/hash.h"

/* Each graph's class number plus one, or 0 if it lacks the k-mer; never 0 for both. */
static inline uint64_t bm_class_pair(uint32_t in_g0, uint32_t in_g1)
{
    return (uint64_t)in_g1 << 32 | in_g0;
}

typedef struct {
    uint64_t pair;
    uint64_t number; /* in a slot, its class; in `order`, the k-mer where it first appears */
} bm_class_entry;

typedef struct {
    bm_class_entry
        *slots; /* open addressing; frequent pairs come early and so get their own slot */
    unsigned shift;
    bm_class_entry *order;
    uint64_t count, capacity;
} bm_class_map;

BM_MUST_USE bm_status bm_class_map_init(bm_class_map *map, bm_error *error);
void bm_class_map_release(bm_class_map *map);

static inline uint64_t bm_class_map_home(const bm_class_map *map, uint64_t pair)
{
    return pair * UINT64_C(0x9e3779b97f4a7c15) >> map->shift;
}

/* The pair's slot, or the empty one where it would go. */
static inline bm_class_entry *bm_class_map_find(const bm_class_map *map, uint64_t pair)
{
    uint64_t slot = bm_class_map_home(map, pair);
    while (__builtin_expect(map->slots[slot].pair != pair, 0) && map->slots[slot].pair)
        slot = (slot + 1) & UINT64_MAX >> map->shift;
    return &map->slots[slot];
}

/* Adds a pair that is not there yet. */
BM_MUST_USE bm_status bm_class_map_add(bm_class_map *map, uint64_t pair, uint64_t kmer,
                                       bm_error *error);

/* Adds the `order` entries of other maps, in the order of their k-mers. Overwrites them. */
BM_MUST_USE bm_status bm_class_map_absorb(bm_class_map *map, bm_class_entry *entries,
                                          uint64_t count, bm_error *error);

#endif
