#include "build/import_classes.h"

#include "base/hash.h"
#include "base/memory.h"
#include "kernels/bits.h"

static bm_status grow(bm_class_table *table, bm_error *error)
{
    if (!table->list)
        table->list = BM_NEW(uint32_t, table->colors.count);
    const uint64_t count = bm_max(2 * table->slot_count, 4);
    bm_class_slot *slots = table->list ? BM_NEW(bm_class_slot, count) : NULL;
    if (!slots)
        return bm_fail_memory(error);
    for (uint64_t old = 0; old < table->slot_count; old++) {
        uint64_t at = table->slots[old].hash & (count - 1);
        if (!table->slots[old].number)
            continue;
        while (slots[at].number)
            at = (at + 1) & (count - 1);
        slots[at] = table->slots[old];
    }
    bm_free(table->slots);
    table->slots = slots;
    table->slot_count = count;
    return BM_OK;
}

bm_status bm_class_table_find(bm_class_table *table, const uint32_t *list, uint64_t count,
                              uint32_t *class_id, bm_error *error)
{
    if (2 * table->colors.classes >= table->slot_count)
        BM_TRY(grow(table, error));
    const uint64_t hash = bm_hash(list, count * sizeof *list, 0);
    for (uint64_t at = hash;; at++) {
        bm_class_slot *slot = table->slots + (at & (table->slot_count - 1));
        if (!slot->number) {
            BM_TRY(bm_colors_add_class(&table->colors, list, count, error));
            *slot = (bm_class_slot){hash, table->colors.classes};
        }
        *class_id = (uint32_t)(slot->number - 1);
        if (slot->hash == hash && bm_colors_list(&table->colors, *class_id, table->list) == count &&
            memcmp(table->list, list, count * sizeof *list) == 0)
            return BM_OK;
    }
}

void bm_class_table_release(bm_class_table *table)
{
    bm_colors_release(&table->colors);
    bm_free(table->slots);
    bm_free(table->list);
    *table = (bm_class_table){0};
}
