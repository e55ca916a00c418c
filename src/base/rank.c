#include "base/rank.h"

#include "base/memory.h"

bm_status bm_rank_init(bm_rank *rank, const uint64_t *bits, uint64_t length, bm_error *error)
{
    const uint64_t spans = length / BM_RANK_SPAN + 1;
    *rank = (bm_rank){.bits = bits, .length = length, .ones_before = BM_NEW(uint64_t, spans)};
    if (!rank->ones_before)
        return bm_fail_memory(error);
    for (uint64_t s = 0; s < spans; s++) {
        rank->ones_before[s] = rank->ones;
        rank->ones += bm_bits_count(bits, s * BM_RANK_SPAN, bm_min((s + 1) * BM_RANK_SPAN, length));
    }
    return BM_OK;
}

void bm_rank_release(bm_rank *rank)
{
    bm_free(rank->ones_before);
    rank->ones_before = NULL;
}

static uint64_t before_span(const bm_rank *rank, bool value, uint64_t span)
{
    return value ? rank->ones_before[span] : span * BM_RANK_SPAN - rank->ones_before[span];
}

uint64_t bm_select(const bm_rank *rank, bool value, uint64_t index)
{
    uint64_t span = 0;
    for (uint64_t left = rank->length / BM_RANK_SPAN + 1; left > 1; left -= left / 2)
        span += before_span(rank, value, span + left / 2) <= index ? left / 2 : 0;
    index -= before_span(rank, value, span);
    for (uint64_t w = span * (BM_RANK_SPAN / 64);; w++) {
        const uint64_t word = value ? rank->bits[w] : ~rank->bits[w];
        if (index < bm_popcount(word))
            return 64 * w + bm_word_select(word, (unsigned)index);
        index -= bm_popcount(word);
    }
}
