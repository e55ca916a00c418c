#include "merge/interleave.h"

/* The LCS of this many positions is written before it may leave memory. */
#define LCS_STRETCH (UINT64_C(1) << 20)

/* How the number of splits, over all ranks, has been going. */
typedef struct {
    uint64_t last, before_last;
    uint64_t room; /* for listing them, on all ranks together */
} trend;

static void record(trend *splits, uint64_t count)
{
    splits->before_last = splits->last;
    splits->last = count;
}

/* A sparse pass that runs out of room is wasted, so one is not tried if the growth says it will. */
static bool next_will_fit(const trend *splits)
{
    const double growth = (double)splits->last / (double)bm_max(splits->before_last, 1);
    return splits->last <= splits->room &&
           (!splits->before_last || growth * (double)splits->last <= (double)splits->room);
}

static void keep_b_as_old(bm_merger *merger)
{
    memcpy(merger->old_b.words, merger->b.words, 8 * bm_words(merger->to - merger->base));
}

/* Pass 1, the paper's Z^1: the one block of all nodes splits by their last symbol. */
static bm_status first_pass(bm_merger *merger, bm_splits *splits, uint64_t *total, bm_error *error)
{
    if (merger->from == 0 && merger->to > 0) {
        bm_set_bit(merger->b.words, 0);
        bm_set_bit(merger->old_b.words, 0);
        bm_set_bit(merger->z.words, 1); /* the second root */
    }
    bm_split list[BM_MAX_LETTERS];
    *total = 0;
    for (unsigned c = 0; c < merger->shape->sigma; c++) {
        list[*total] = (bm_split){.start = bm_subarray_start(merger, c),
                                  .end = bm_subarray_start(merger, c + 1)};
        *total += bm_position(list[*total].start) < bm_position(list[*total].end);
    }
    uint64_t too_small = 0;
    (void)bm_merger_prefix_sum(merger, *total > bm_splits_capacity(merger), &too_small);
    *splits = (bm_splits){*total, !too_small};
    if (splits->known)
        memcpy(merger->spare.words, list, *total * sizeof *list);
    return bm_splits_apply(merger, list, *total, 1, error);
}

typedef struct {
    bm_merger *merger;
    unsigned h;
} pass_state;

/* Counts the block starts that a dense pass has added, whose LCS is h - 1. */
static bm_status note_new_starts(void *state, uint64_t part, unsigned worker, bm_error *error)
{
    (void)worker;
    (void)error;
    const pass_state *pass = state;
    const bm_merger *merger = pass->merger;
    const uint64_t *b = merger->b.words;
    const uint64_t *old_b = merger->old_b.words;
    const uint64_t from = bm_merger_part_start(merger, part) - merger->base;
    const uint64_t to = bm_merger_part_start(merger, part + 1) - merger->base;
    merger->parts[part].new_starts = bm_bits_count(b, from, to) - bm_bits_count(old_b, from, to);

    uint8_t *lcs = merger->lcs.bytes;
    for (uint64_t at = from; lcs && at < to; at += LCS_STRETCH) {
        const uint64_t end = bm_min(at + LCS_STRETCH, to);
        for (uint64_t w = at / 64; w < bm_words(end); w++)
            for (uint64_t starts = b[w] & ~old_b[w]; starts; starts &= starts - 1)
                lcs[64 * w + bm_lowest(starts)] = (uint8_t)(pass->h - 1);
        bm_spill_rest(&merger->lcs, at, end);
    }
    return BM_OK;
}

static bm_status dense_pass(bm_merger *merger, unsigned h, uint64_t *total, bm_error *error)
{
    BM_TRY(bm_merger_locate_parts(merger, error));
    BM_TRY(bm_dense_pass(merger, error));
    merger->dense_passes++;
    BM_TRY(bm_merger_run(merger, merger->part_count, note_new_starts, &(pass_state){merger, h},
                         error));
    uint64_t count = 0;
    for (uint64_t part = 0; part < merger->part_count; part++)
        count += merger->parts[part].new_starts;
    (void)bm_merger_prefix_sum(merger, count, total);
    return BM_OK;
}

/* Makes pass h from the splits of the one before, unless their successors are too many to list. */
static bm_status sparse_pass(bm_merger *merger, unsigned h, bm_splits *splits, uint64_t *total,
                             bm_error *error)
{
    if (!splits->known)
        BM_TRY(bm_splits_collect(merger, splits, error));
    if (splits->known)
        BM_TRY(bm_splits_advance(merger, splits, error));
    if (!splits->known)
        return BM_OK;
    if (h == merger->shape->k - 1)
        keep_b_as_old(merger);
    (void)bm_merger_prefix_sum(merger, splits->count, total);
    return bm_splits_apply(merger, (const bm_split *)merger->spare.words, splits->count, h, error);
}

bm_status bm_interleave(bm_merger *merger, bm_error *error)
{
    const unsigned order = merger->shape->k - 1;
    const bool literal = merger->kernel->literal;
    trend counts = {0};
    bm_splits splits;
    (void)bm_merger_prefix_sum(merger, bm_splits_capacity(merger), &counts.room);
    BM_TRY(first_pass(merger, &splits, &counts.last, error));
    merger->passes = 1;

    for (unsigned h = 2; h <= order; h++) {
        if (counts.last == 0 &&
            !literal) { /* a pass that splits nothing is followed by more such */
            keep_b_as_old(merger);
            break;
        }
        uint64_t total = 0;
        if (!literal && next_will_fit(&counts) && (splits.known || merger->dense_passes))
            BM_TRY(sparse_pass(merger, h, &splits, &total, error));
        else
            splits.known = false;
        if (!splits.known)
            BM_TRY(dense_pass(merger, h, &total, error));
        record(&counts, total);
        merger->passes++;
        bm_progress(merger->context, "interleaving", h, order);
    }
    return BM_OK;
}
