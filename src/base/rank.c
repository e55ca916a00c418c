#include "base/rank.h"

#include "base/memory.h"

/* Select starts from the span of the last occurrence whose index is a multiple of this. */
#define HINT_STEP 4096

static uint64_t before_span(const bm_rank *rank, bool value, uint64_t span)
{
    return value ? rank->ones_before[span] : span * BM_RANK_SPAN - rank->ones_before[span];
}

/* Fills in the hints of one value, with the last span after them, and returns their end. */
static uint64_t *add_hints(bm_rank *rank, bool value, uint64_t *hints)
{
    const uint64_t last = rank->length / BM_RANK_SPAN;
    const uint64_t count = value ? rank->ones : rank->length - rank->ones;
    rank->hints[value] = hints;
    for (uint64_t index = 0, span = 0; index < count; index += HINT_STEP) {
        while (span < last && before_span(rank, value, span + 1) <= index)
            span++;
        *hints++ = span;
    }
    *hints++ = last;
    return hints;
}

bm_status bm_rank_init(bm_rank *rank, const uint64_t *bits, uint64_t length, bm_error *error)
{
    const uint64_t spans = length / BM_RANK_SPAN + 1;
    *rank = (bm_rank){.bits = bits,
                      .length = length,
                      .ones_before = BM_NEW(uint64_t, spans + length / HINT_STEP + 4)};
    if (!rank->ones_before)
        return bm_fail_memory(error);
    for (uint64_t s = 0; s < spans; s++) {
        rank->ones_before[s] = rank->ones;
        rank->ones += bm_bits_count(bits, s * BM_RANK_SPAN, bm_min((s + 1) * BM_RANK_SPAN, length));
    }
    (void)add_hints(rank, true, add_hints(rank, false, rank->ones_before + spans));
    return BM_OK;
}

void bm_rank_release(bm_rank *rank)
{
    bm_free(rank->ones_before);
    rank->ones_before = NULL;
}

uint64_t bm_select(const bm_rank *rank, bool value, uint64_t index)
{
    const uint64_t *hint = rank->hints[value] + index / HINT_STEP;
    uint64_t span = hint[0];
    for (uint64_t left = hint[1] - span + 1; left > 1; left -= left / 2)
        span += before_span(rank, value, span + left / 2) <= index ? left / 2 : 0;
    index -= before_span(rank, value, span);
    for (uint64_t w = span * (BM_RANK_SPAN / 64);; w++) {
        const uint64_t word = value ? rank->bits[w] : ~rank->bits[w];
        if (index < bm_popcount(word))
            return 64 * w + bm_word_select(word, (unsigned)index);
        index -= bm_popcount(word);
    }
}
