#include "graph/node_set.h"

static bool is_bitmap(uint64_t count)
{
    return count >= BM_SET_BITMAP_UNITS;
}

void bm_set_encode(uint16_t *stored, const uint64_t *plane, uint64_t count)
{
    if (is_bitmap(count)) {
        memcpy(stored, plane, 2 * BM_SET_BITMAP_UNITS);
        return;
    }
    const uint16_t *end = stored + count;
    for (uint64_t w = 0; stored < end; w++)
        for (uint64_t word = plane[w]; word; word &= word - 1)
            *stored++ = (uint16_t)(64 * w + bm_lowest(word));
}

void bm_set_decode(const uint16_t *stored, uint64_t count, uint64_t from, uint64_t to,
                   uint64_t *bits, uint64_t at)
{
    if (!is_bitmap(count)) {
        for (uint64_t i = 0; i < count; i++)
            if (stored[i] >= from && stored[i] < to)
                bm_set_bit(bits, at + stored[i] - from);
        return;
    }
    for (uint64_t i = from, taken = 0; i < to; i += taken) {
        taken = bm_min(bm_min(16 - i % 16, to - i), 64 - (at + i - from) % 64);
        const uint64_t unit = (uint64_t)stored[i / 16] >> i % 16 & bm_mask(taken);
        bits[(at + i - from) / 64] |= unit << (at + i - from) % 64;
    }
}

bool bm_set_has(const uint16_t *stored, uint64_t count, uint64_t member)
{
    if (is_bitmap(count))
        return stored[member / 16] >> member % 16 & 1;
    for (; count > 1; count -= count / 2)
        stored += stored[count / 2] <= member ? count / 2 : 0;
    return count && *stored == member;
}

bool bm_set_is_valid(const uint16_t *stored, uint64_t count, uint64_t limit)
{
    if (!is_bitmap(count)) {
        for (uint64_t i = 1; i < count; i++)
            if (stored[i - 1] >= stored[i])
                return false;
        return count == 0 || stored[count - 1] < limit;
    }
    uint64_t members = 0;
    for (uint64_t unit = 0; unit < BM_SET_BITMAP_UNITS; unit++) {
        if (stored[unit] & ~bm_mask(limit - bm_min(limit, 16 * unit)))
            return false;
        members += bm_popcount(stored[unit]);
    }
    return members == count;
}

uint64_t bm_set_overlap(const uint16_t *stored, uint64_t count, const uint64_t *plane)
{
    uint64_t shared = 0;
    for (uint64_t i = 0; i < bm_set_units(count); i++) {
        if (!is_bitmap(count))
            shared += bm_bit(plane, stored[i]);
        else if (stored[i]) /* the last block's plane may end early */
            shared += bm_popcount(stored[i] & plane[i / 4] >> 16 * (i % 4));
    }
    return shared;
}
