#include "merge/class_map.h"

#include "base/memory.h"

#define FIRST_SLOT_BITS 8

/* Collisions cost more than cache misses while the table is small, and less once it is large. */
static bool is_crowded(const bm_class_map *map)
{
    const uint64_t slots = UINT64_C(1) << (64 - map->shift);
    return map->count * (slots < 65536 ? 8 : 2) >= slots;
}

static bm_status resize(bm_class_map *map, unsigned slot_bits, bm_error *error)
{
    bm_class_entry *slots = BM_NEW(bm_class_entry, UINT64_C(1) << slot_bits);
    if (!slots)
        return bm_fail_memory(error);
    bm_free(map->slots);
    map->slots = slots;
    map->shift = 64 - slot_bits;
    for (uint64_t i = 0; i < map->count; i++)
        *bm_class_map_find(map, map->order[i].pair) = (bm_class_entry){map->order[i].pair, i};
    return BM_OK;
}

bm_status bm_class_map_init(bm_class_map *map, bm_error *error)
{
    *map = (bm_class_map){0};
    return resize(map, FIRST_SLOT_BITS, error);
}

void bm_class_map_release(bm_class_map *map)
{
    bm_free(map->slots);
    bm_free(map->order);
    *map = (bm_class_map){0};
}

bm_status bm_class_map_add(bm_class_map *map, uint64_t pair, uint64_t kmer, bm_error *error)
{
    if (is_crowded(map))
        BM_TRY(resize(map, 64 - map->shift + 1, error));
    BM_TRY(BM_RESERVE(map->order, map->capacity, map->count + 1, error));
    *bm_class_map_find(map, pair) = (bm_class_entry){pair, map->count};
    map->order[map->count++] = (bm_class_entry){pair, kmer};
    return BM_OK;
}

/* The end of the ascending run that starts at `from`. */
static uint64_t run_end(const bm_class_entry *entries, uint64_t from, uint64_t count)
{
    uint64_t end = from + (from < count);
    while (end < count && entries[end - 1].number < entries[end].number)
        end++;
    return end;
}

/* Each map's entries are one ascending run, so merging neighbouring runs sorts them in a few
 * rounds. */
static const bm_class_entry *sort_by_kmer(bm_class_entry *entries, bm_class_entry *spare,
                                          uint64_t count)
{
    while (run_end(entries, 0, count) < count) {
        for (uint64_t out = 0; out < count;) {
            const uint64_t middle = run_end(entries, out, count);
            const uint64_t end = run_end(entries, middle, count);
            for (uint64_t left = out, right = middle; out < end; out++) {
                const bool take_left =
                    right == end || (left < middle && entries[left].number < entries[right].number);
                spare[out] = entries[take_left ? left++ : right++];
            }
        }
        bm_class_entry *sorted = spare;
        spare = entries;
        entries = sorted;
    }
    return entries;
}

bm_status bm_class_map_absorb(bm_class_map *map, bm_class_entry *entries, uint64_t count,
                              bm_error *error)
{
    bm_class_entry *spare = BM_NEW(bm_class_entry, count);
    if (!spare)
        return bm_fail_memory(error);
    const bm_class_entry *sorted = sort_by_kmer(entries, spare, count);
    bm_status status = BM_OK;
    for (uint64_t i = 0; i < count && status == BM_OK; i++)
        if (!bm_class_map_find(map, sorted[i].pair)->pair)
            status = bm_class_map_add(map, sorted[i].pair, sorted[i].number, error);
    bm_free(spare);
    return status;
}
