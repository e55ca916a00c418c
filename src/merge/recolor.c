#include "merge/recolor.h"

#include "base/memory.h"
#include "merge/class_cursor.h"

/* k-mers handled at a time, so that their classes stay in the L1 cache. */
#ifdef BM_TINY
#define BATCH 70
#else
#define BATCH 1024
#endif

/* A block's k-mers are numbered below this. */
#define KMERS_PER_BLOCK (BM_BLOCK_NODES * BM_MAX_LETTERS)

/* Consecutive k-mers of one symbol, sorted by kind. */
typedef struct bm_kmer_batch {
    uint32_t inputs[2][BATCH]; /* each graph's classes, in its own order */
    uint64_t counts[BM_KMER_KINDS];
    uint16_t places[BM_KMER_KINDS][BATCH]; /* in the batch */
    uint32_t alone[2][BATCH];
    uint64_t pairs[BATCH];
    uint32_t outputs[BATCH];
} kmer_batch;

bm_status bm_recolor_init(bm_recolor *colors, bm_overlay *merged, bm_error *error)
{
    const uint64_t words = BM_PLANE_STRIDE * merged->merger->shape->sigma;
    *colors = (bm_recolor){
        merged, {BM_NEW(uint64_t, words), BM_NEW(uint64_t, words)}, BM_NEW(kmer_batch, 1)};
    return colors->present[0] && colors->present[1] && colors->batch ? BM_OK
                                                                     : bm_fail_memory(error);
}

void bm_recolor_release(bm_recolor *colors)
{
    bm_free(colors->present[0]);
    bm_free(colors->present[1]);
    bm_free(colors->batch);
}

/* Fills `present`. Symbol c's k-mers are numbers starts[c] to starts[c + 1] - 1. */
static void list_kmers(const bm_recolor *colors, uint64_t *starts)
{
    const bm_overlay *merged = colors->merged;
    const bm_shape *shape = merged->merger->shape;
    const uint64_t words = bm_words(merged->nodes);
    const uint64_t *restrict padded = bm_block_set(&merged->block, bm_padded_set(shape));
    uint64_t kmers[BM_BLOCK_WORDS];
    starts[0] = 0;
    for (unsigned c = 0; c < shape->sigma; c++) {
        const uint64_t *edges[2] = {bm_overlay_edges(merged, 0, c), bm_overlay_edges(merged, 1, c)};
        for (uint64_t w = 0; w < words; w++)
            kmers[w] = (edges[0][w] | edges[1][w]) & ~padded[w];
        for (unsigned side = 0; side < 2; side++)
            starts[c + 1] = merged->merger->kernel->extract(colors->present[side], starts[c],
                                                            edges[side], kmers, words);
    }
}

/* Those of 64 k-mers that are of one kind. */
static inline uint64_t of_kind(uint64_t in_g0, uint64_t in_g1, unsigned kind)
{
    return (kind == 1 ? ~in_g0 : in_g0) & (kind == 0 ? ~in_g1 : in_g1);
}

/* ---- Inputs with one class each: a k-mer's kind tells its class, so 64 take one step ---- */

static bool both_have_one_class(const bm_recolor *colors)
{
    const bm_reader *readers = colors->merged->readers;
    return !readers[0].graph->colors.class_width && !readers[1].graph->colors.class_width;
}

static bm_status survey_kinds(const bm_recolor *colors, bm_sightings *seen, uint64_t first_kmer,
                              uint64_t count, bm_error *error)
{
    for (unsigned kind = 0; kind < BM_KMER_KINDS; kind++) {
        for (uint64_t w = 0; w < bm_words(count) && !seen->firsts[kind].count; w++) {
            const uint64_t kmers = of_kind(colors->present[0][w], colors->present[1][w], kind);
            if (kmers)
                BM_TRY(bm_sightings_add(seen, colors->merged->merger,
                                        bm_class_pair(kind != 1, kind != 0),
                                        first_kmer + 64 * w + bm_lowest(kmers), error));
        }
    }
    return BM_OK;
}

/* Moves bit i of the low half to bit 2i. */
static inline uint64_t spread(uint64_t half)
{
    half &= UINT32_MAX;
    half = (half | half << 16) & UINT64_C(0x0000ffff0000ffff);
    half = (half | half << 8) & UINT64_C(0x00ff00ff00ff00ff);
    half = (half | half << 4) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    half = (half | half << 2) & UINT64_C(0x3333333333333333);
    return (half | half << 1) & UINT64_C(0x5555555555555555);
}

static void assign_kinds(const bm_recolor *colors, const bm_class_numbers *numbers, uint64_t count,
                         uint64_t *restrict packed)
{
    /* A kind that does not occur gets any number. */
    const uint64_t ids[BM_KMER_KINDS] = {
        numbers->alone[0][0] - 1U, numbers->alone[1][0] - 1U,
        bm_class_map_find(&numbers->shared, bm_class_pair(1, 1))->number};
    const uint64_t *restrict in_g0 = colors->present[0];
    const uint64_t *restrict in_g1 = colors->present[1];
    const bool wide = numbers->count > 2;
    for (uint64_t w = 0, words = bm_words(count); w < words; w++) {
        uint64_t lows = 0;
        uint64_t highs = 0;
        for (unsigned kind = 0; kind < BM_KMER_KINDS; kind++) {
            lows |= of_kind(in_g0[w], in_g1[w], kind) & -(ids[kind] & 1);
            highs |= of_kind(in_g0[w], in_g1[w], kind) & -(ids[kind] >> 1 & 1);
        }
        if (wide) {
            packed[2 * w] = spread(lows) | spread(highs) << 1;
            packed[2 * w + 1] = spread(lows >> 32) | spread(highs >> 32) << 1;
        } else {
            packed[w] = lows;
        }
    }
}

/* ---- Any inputs ---- */

/* Reads `count` k-mers from number `from`, and prefetches their slots in `shared`. */
static bm_status fill_batch(const bm_recolor *colors, bm_class_cursor *cursors, uint64_t from,
                            uint64_t count, bm_class_map shared, bm_error *error)
{
    kmer_batch *batch = colors->batch;
    for (unsigned side = 0; side < 2; side++)
        BM_TRY(bm_class_cursor_take(&cursors[side],
                                    bm_bits_count(colors->present[side], from, from + count),
                                    batch->inputs[side], error));
    const uint32_t *inputs[2] = {batch->inputs[0], batch->inputs[1]};
    uint64_t counts[BM_KMER_KINDS] = {0};
    for (uint64_t done = 0; done < count; done += 64) {
        const uint64_t in[2] = {bm_word_at(colors->present[0], from + done) & bm_mask(count - done),
                                bm_word_at(colors->present[1], from + done) &
                                    bm_mask(count - done)};
        for (uint64_t todo = in[0] & in[1]; todo; todo &= todo - 1) {
            const uint64_t below = ~todo & (todo - 1);
            const uint64_t pair = bm_class_pair(inputs[0][bm_popcount(in[0] & below)] + 1,
                                                inputs[1][bm_popcount(in[1] & below)] + 1);
            bm_class_map_prefetch(&shared, pair);
            batch->pairs[counts[BM_IN_BOTH]] = pair;
            batch->places[BM_IN_BOTH][counts[BM_IN_BOTH]++] = (uint16_t)(done + bm_lowest(todo));
        }
        for (unsigned side = 0; side < 2; side++) {
            for (uint64_t todo = in[side] & ~in [!side]; todo; todo &= todo - 1) {
                batch->alone[side][counts[side]] =
                    inputs[side][bm_popcount(in[side] & ~todo & (todo - 1))];
                batch->places[side][counts[side]++] = (uint16_t)(done + bm_lowest(todo));
            }
            inputs[side] += bm_popcount(in[side]);
        }
    }
    memcpy(batch->counts, counts, sizeof counts);
    return BM_OK;
}

static bm_status survey_batch(const bm_recolor *colors, bm_sightings *seen, uint64_t first_kmer,
                              bm_error *error)
{
    const kmer_batch *batch = colors->batch;
    const bm_merger *merger = colors->merged->merger;
    for (unsigned side = 0; side < 2; side++) {
        const uint64_t *known = seen->alone[side];
        for (uint64_t i = 0, count = batch->counts[side]; i < count; i++)
            if (__builtin_expect(!bm_bit(known, batch->alone[side][i]), 0))
                BM_TRY(bm_sightings_add(seen, merger,
                                        (uint64_t)(batch->alone[side][i] + 1) << 32 * side,
                                        first_kmer + batch->places[side][i], error));
    }
    for (uint64_t i = 0, count = batch->counts[BM_IN_BOTH]; i < count; i++)
        if (__builtin_expect(!bm_class_map_find(&seen->shared, batch->pairs[i])->pair, 0))
            BM_TRY(bm_sightings_add(seen, merger, batch->pairs[i],
                                    first_kmer + batch->places[BM_IN_BOTH][i], error));
    return BM_OK;
}

static void assign_batch(kmer_batch *restrict batch, const bm_class_numbers *numbers, uint64_t from,
                         uint64_t count, uint64_t *restrict packed)
{
    for (unsigned side = 0; side < 2; side++) {
        const uint32_t *restrict ids = numbers->alone[side];
        for (uint64_t i = 0; i < batch->counts[side]; i++)
            batch->outputs[batch->places[side][i]] = ids[batch->alone[side][i]] - 1;
    }
    const bm_class_map shared = numbers->shared;
    for (uint64_t i = 0; i < batch->counts[BM_IN_BOTH]; i++)
        batch->outputs[batch->places[BM_IN_BOTH][i]] =
            (uint32_t)bm_class_map_find(&shared, batch->pairs[i])->number;

    const unsigned width = bm_width_for(numbers->count);
    uint64_t at = from * width;
    uint64_t tail = bm_peek(packed, at / 8 * 8) & bm_mask(at % 8);
    for (uint64_t i = 0; i < count; i++, at += width) {
        tail |= (uint64_t)batch->outputs[i] << at % 8;
        memcpy((unsigned char *)packed + at / 8, &tail, sizeof tail);
        tail >>= (at % 8 + width) & 56;
    }
    packed[at / 64] &= bm_mask(at % 64);
}

/*
 * Surveys the block's k-mers, numbered from `first_kmer`, or without `seen` assigns their classes.
 */
static bm_status recolor(const bm_recolor *colors, bm_point start, bm_sightings *seen,
                         uint64_t first_kmer, const bm_class_numbers *numbers, bm_error *error)
{
    bm_overlay *merged = colors->merged;
    const unsigned sigma = merged->merger->shape->sigma;
    uint64_t starts[BM_MAX_LETTERS + 1] = {0};
    list_kmers(colors, starts);
    if (both_have_one_class(colors)) {
        if (seen)
            return survey_kinds(colors, seen, first_kmer, starts[sigma], error);
        assign_kinds(colors, numbers, starts[sigma], merged->block.classes);
        return BM_OK;
    }
    for (unsigned c = 0; c < sigma; c++) {
        bm_class_cursor cursors[2];
        for (unsigned side = 0; side < 2; side++)
            BM_TRY(bm_class_cursor_seek(&cursors[side], &merged->readers[side], c, start.node[side],
                                        error));
        for (uint64_t from = starts[c]; from < starts[c + 1]; from += BATCH) {
            const uint64_t count = bm_min(BATCH, starts[c + 1] - from);
            BM_TRY(fill_batch(colors, cursors, from, count, seen ? seen->shared : numbers->shared,
                              error));
            if (seen)
                BM_TRY(survey_batch(colors, seen, first_kmer + from, error));
            else
                assign_batch(colors->batch, numbers, from, count, merged->block.classes);
        }
    }
    return BM_OK;
}

bm_status bm_recolor_survey(const bm_recolor *colors, bm_sightings *seen, uint64_t index,
                            bm_point start, bm_error *error)
{
    return recolor(colors, start, seen, index * KMERS_PER_BLOCK, NULL, error);
}

bm_status bm_recolor_assign(const bm_recolor *colors, const bm_class_numbers *numbers,
                            bm_point start, bm_error *error)
{
    bm_block *block = &colors->merged->block;
    if (!block->classes)
        block->classes = BM_NEW(
            uint64_t, BM_BLOCK_WORDS * block->shape->sigma * bm_width_for(numbers->count) + 2);
    return block->classes ? recolor(colors, start, NULL, 0, numbers, error) : bm_fail_memory(error);
}
