#include "wheeler/position_set.h"

#include "base/memory.h"

bm_status bm_positions_init(bm_position_set *set, uint64_t last, bm_error *error)
{
    *set = (bm_position_set){0};
    uint64_t starts[sizeof set->level / sizeof *set->level], words = 0;
    do {
        starts[set->levels++] = words;
        last /= 64;
        words += last + 1;
    } while (last);
    uint64_t *memory = BM_NEW(uint64_t, words);
    if (!memory)
        return bm_fail_memory(error);
    for (unsigned i = 0; i < set->levels; i++)
        set->level[i] = memory + starts[i];
    set->bytes = words * sizeof *memory;
    return BM_OK;
}

void bm_positions_add(bm_position_set *set, uint64_t at)
{
    for (unsigned i = 0; i < set->levels && !bm_bit(set->level[i], at); i++, at /= 64)
        bm_set_bit(set->level[i], at);
}

void bm_positions_remove(bm_position_set *set, uint64_t at)
{
    for (unsigned i = 0; i < set->levels; i++, at /= 64) {
        bm_clear_bit(set->level[i], at);
        if (set->level[i][at / 64])
            return;
    }
}

static unsigned highest(uint64_t word)
{
    return 63 - (unsigned)__builtin_clzll(word);
}

uint64_t bm_positions_next(const bm_position_set *set, uint64_t at)
{
    for (unsigned i = 0; i < set->levels; i++, at /= 64) {
        /* In a summary, the bit at `at` stands for the word that has just been searched. */
        const uint64_t word = set->level[i][at / 64] & ~bm_mask(at % 64 + (i > 0));
        if (!word)
            continue;
        at = at / 64 * 64 + bm_lowest(word);
        while (i-- > 0)
            at = at * 64 + bm_lowest(set->level[i][at]);
        return at;
    }
    return BM_NO_POSITION;
}

uint64_t bm_positions_previous(const bm_position_set *set, uint64_t at)
{
    for (unsigned i = 0; i < set->levels; i++, at /= 64) {
        const uint64_t word = set->level[i][at / 64] & bm_mask(at % 64 + (i == 0));
        if (!word)
            continue;
        at = at / 64 * 64 + highest(word);
        while (i-- > 0)
            at = at * 64 + highest(set->level[i][at]);
        return at;
    }
    return 0;
}

uint64_t bm_positions_take(bm_position_set *set, uint64_t at)
{
    at = bm_positions_next(set, at);
    if (at == BM_NO_POSITION)
        at = bm_positions_next(set, 0);
    if (at != BM_NO_POSITION)
        bm_positions_remove(set, at);
    return at;
}
