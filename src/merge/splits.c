/* The list of a pass's splits: writing it into Z and B, and reading it off them. */
#include "merge/interleave.h"

/* The LCS of this many splits is written before it may leave memory. */
#define LCS_SPLITS 256

uint64_t bm_splits_capacity(const bm_merger *merger)
{
    /* While they are found, each also has a byte for its symbol. */
    return 8 * bm_min(merger->spare.capacity, merger->old_b.capacity) / (sizeof(bm_split) + 1);
}

void bm_splits_touching(const bm_split *list, uint64_t count, uint64_t from, uint64_t to,
                        uint64_t *first, uint64_t *end)
{
    *first = *end = 0;
    if (from == to)
        return;
    for (uint64_t step = UINT64_C(1) << bm_width_for(count); step; step /= 2) {
        if (*first + step <= count && bm_position(list[*first + step - 1].end) <= from)
            *first += step;
        if (*end + step <= count && bm_position(list[*end + step - 1].parent) < to)
            *end += step;
    }
}

typedef struct {
    const bm_merger *merger;
    const bm_split *list;
    uint64_t count;
    unsigned h;
} application;

/* Inside a block, G0's nodes come first. Writes what of the block lies in positions [from, to). */
static inline void write_block(uint64_t *z, uint64_t base, bm_point start, bm_point end,
                               uint64_t from, uint64_t to)
{
    const uint64_t ones_from = end.node[0] + start.node[1];
    from = bm_max(from, bm_position(start));
    to = bm_min(to, bm_position(end));
    if (from >= to)
        return;
    const uint64_t middle = bm_min(bm_max(ones_from, from), to);
    if (from / 64 == to / 64) {
        uint64_t *word = z + (from - base) / 64;
        const uint64_t below_end = UINT64_C(1) << to % 64;
        *word = (*word & ~(below_end - (UINT64_C(1) << from % 64))) |
                (below_end - (UINT64_C(1) << middle % 64));
    } else {
        bm_bits_fill(z, from - base, middle - base, false);
        bm_bits_fill(z, middle - base, to - base, true);
    }
}

static bm_status apply_in_part(void *state, uint64_t part, unsigned worker, bm_error *error)
{
    (void)worker;
    (void)error;
    const application *pass = state;
    const bm_merger *merger = pass->merger;
    const uint64_t base = merger->base;
    const uint64_t from = bm_merger_part_start(merger, part);
    const uint64_t to = bm_merger_part_start(merger, part + 1);
    uint64_t first = 0;
    uint64_t end = 0;
    bm_splits_touching(pass->list, pass->count, from, to, &first, &end);

    uint64_t rested = from;
    for (uint64_t i = first; i < end; i++) {
        const bm_split *split = &pass->list[i];
        if (i == first || bm_position(split[-1].parent) != bm_position(split->parent))
            write_block(merger->z.words, base, split->parent, split->start, from, to);
        write_block(merger->z.words, base, split->start, split->end, from, to);
        const uint64_t start = bm_position(split->start);
        if (start < from || start >= to)
            continue;
        bm_set_bit(merger->b.words, start - base);
        if (merger->lcs.bytes)
            merger->lcs.bytes[start - base] = (uint8_t)(pass->h - 1);
        if (merger->lcs.in_file && i % LCS_SPLITS == 0) {
            bm_spill_rest(&merger->lcs, rested - base, start - base);
            rested = start;
        }
    }
    bm_spill_rest(&merger->lcs, rested - base, to - base);
    return BM_OK;
}

bm_status bm_splits_apply(bm_merger *merger, const bm_split *list, uint64_t count, unsigned h,
                          bm_error *error)
{
    return bm_parallel_ranges(merger->threads, merger->part_count, apply_in_part,
                              &(application){merger, list, count, h}, error);
}

typedef struct {
    const bm_merger *merger;
    bm_point before, after; /* the nearest old start before the slice, and new start after it */
} collection;

/* The last set bit of the slice before `position`, or the length if there is none. */
static uint64_t previous_in_slice(const bm_merger *merger, const bm_buffer *bits, uint64_t position)
{
    for (uint64_t end = position; end > merger->from; end = (end - 1) / 64 * 64)
        if (*bm_word_of(merger, bits, end - 1) & bm_mask((end - 1) % 64 + 1))
            return merger->base + bm_bits_previous(bits->words, end - 1 - merger->base);
    return merger->length;
}

static uint64_t next_start(const bm_merger *merger, uint64_t position)
{
    return merger->base +
           bm_bits_next(merger->b.words, position - merger->base, merger->to - merger->base);
}

static bm_status collect_in_part(void *state, uint64_t part, unsigned worker, bm_error *error)
{
    (void)worker;
    (void)error;
    const collection *around = state;
    const bm_merger *merger = around->merger;
    bm_split *split = (bm_split *)merger->spare.words;
    for (uint64_t earlier = 0; earlier < part; earlier++)
        split += merger->parts[earlier].new_starts;
    const uint64_t *z = merger->z.words;
    const uint64_t end = bm_position(merger->parts[part + 1].start) - merger->base;
    uint64_t ones = merger->parts[part].start.node[1];
    for (uint64_t w = bm_words(bm_position(merger->parts[part].start) - merger->base);
         w < bm_words(end); ones += bm_popcount(z[w++])) {
        const bm_point word = {{merger->base + 64 * w - ones, ones}};
        uint64_t starts = merger->b.words[w] & ~merger->old_b.words[w];
        for (; starts; starts &= starts - 1, split++) {
            const uint64_t start = bm_position(word) + bm_lowest(starts);
            const uint64_t parent = previous_in_slice(merger, &merger->old_b, start);
            const uint64_t next = next_start(merger, start + 1);
            split->start = bm_point_at(merger, word, start);
            split->parent = parent < start ? bm_point_at(merger, word, parent) : around->before;
            split->end = next < merger->to ? bm_point_at(merger, word, next) : around->after;
        }
    }
    return BM_OK;
}

/* Learns how far the blocks at the slice's ends reach, and whether every rank's list will fit. */
static bool look_around(bm_merger *merger, uint64_t count, collection *around)
{
    enum { OVERFLOWS, LAST_OLD, LAST_OLD_ONES, FIRST_NEW, FIRST_NEW_ONES, FIELDS };
    uint64_t mine[FIELDS] = {[OVERFLOWS] = count > bm_splits_capacity(merger),
                             [LAST_OLD] = previous_in_slice(merger, &merger->old_b, merger->to),
                             [FIRST_NEW] = next_start(merger, merger->from)};
    if (mine[LAST_OLD] < merger->to)
        mine[LAST_OLD_ONES] =
            bm_point_at(merger, merger->parts[merger->part_count].start, mine[LAST_OLD]).node[1];
    if (mine[FIRST_NEW] < merger->to)
        mine[FIRST_NEW_ONES] = bm_point_at(merger, merger->parts[0].start, mine[FIRST_NEW]).node[1];
    else
        mine[FIRST_NEW] = merger->length;
    bm_merger_gather(merger, mine, FIELDS);

    *around = (collection){merger, .after = bm_subarray_start(merger, merger->shape->sigma)};
    for (unsigned rank = 0; rank < bm_team_size(merger->team); rank++) {
        const uint64_t *theirs = merger->gathered + (size_t)FIELDS * rank;
        if (theirs[OVERFLOWS])
            return false;
        if (theirs[LAST_OLD] < merger->from)
            around->before =
                (bm_point){{theirs[LAST_OLD] - theirs[LAST_OLD_ONES], theirs[LAST_OLD_ONES]}};
        if (theirs[FIRST_NEW] >= merger->to && theirs[FIRST_NEW] < bm_position(around->after))
            around->after =
                (bm_point){{theirs[FIRST_NEW] - theirs[FIRST_NEW_ONES], theirs[FIRST_NEW_ONES]}};
    }
    return true;
}

bm_status bm_splits_collect(bm_merger *merger, bm_splits *splits, bm_error *error)
{
    BM_TRY(bm_merger_locate_parts(merger, error));
    splits->count = 0;
    for (uint64_t part = 0; part < merger->part_count; part++)
        splits->count += merger->parts[part].new_starts;
    collection around;
    splits->known = look_around(merger, splits->count, &around);
    return splits->known ? bm_parallel_ranges(merger->threads, merger->part_count, collect_in_part,
                                              &around, error)
                         : BM_OK;
}
