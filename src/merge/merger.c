#include "merge/merger.h"

#include "base/memory.h"

#ifdef BM_TINY
#define POSITIONS_PER_THREAD 1
#define POSITIONS_PER_PART   64
#define LEAST_BUFFER_WORDS   256
#else
/* With fewer, a thread costs more than it saves. */
#define POSITIONS_PER_THREAD (UINT64_C(1) << 18)
#define POSITIONS_PER_PART   (UINT64_C(1) << 17)
#define LEAST_BUFFER_WORDS   8
#endif
#define PARTS_PER_THREAD 8 /* so that a slow thread holds nobody up */

uint64_t bm_slice_start(const bm_merger *merger, uint64_t rank)
{
    const uint64_t word = bm_part_start(bm_words(merger->length), rank, bm_team_size(merger->team));
    return bm_min(64 * word, merger->length);
}

uint64_t bm_merger_part_start(const bm_merger *merger, uint64_t part)
{
    const uint64_t words = bm_words(merger->to - merger->from);
    return bm_min(merger->from + 64 * bm_part_start(words, part, merger->part_count), merger->to);
}

bm_status bm_buffer_reserve(bm_buffer *buffer, uint64_t words, bm_error *error)
{
    if (words <= buffer->capacity)
        return BM_OK;
    uint64_t *grown = BM_NEW(uint64_t, words);
    if (!grown)
        return bm_fail_memory(error);
    if (buffer->words)
        memcpy(grown, buffer->words, 8 * buffer->capacity);
    bm_free(buffer->words);
    *buffer = (bm_buffer){grown, words};
    return BM_OK;
}

static bm_status allocate_buffers(bm_merger *merger, bool lcs, bm_error *error)
{
    uint64_t words = bm_words(merger->to - merger->base);
    if (merger->team) /* room for what a rank borrows, and for passes that are a little uneven */
        words += words / 128 + bm_min(3 * BM_BLOCK_WORDS, words / 32);
    bm_buffer *buffers[] = {&merger->z, &merger->b, &merger->old_b, &merger->spare};
    for (size_t i = 0; i < 4; i++)
        BM_TRY(bm_buffer_reserve(buffers[i], bm_max(words, LEAST_BUFFER_WORDS), error));
    return lcs ? bm_spill_init(&merger->lcs, 64 * words, merger->spill_folder, error) : BM_OK;
}

bm_status bm_merger_init(bm_merger *merger, bool lcs, bm_error *error)
{
    const unsigned rank = bm_team_rank(merger->team);
    merger->length = bm_input_of(merger, 0)->nodes + bm_input_of(merger, 1)->nodes;
    merger->from = bm_slice_start(merger, rank);
    merger->to = bm_slice_start(merger, rank + 1);
    merger->base = merger->from - bm_min(merger->from, BM_GROUP_REACH);

    const uint64_t positions = merger->to - merger->from;
    const uint64_t threads =
        bm_min(bm_threads(merger->context), positions / POSITIONS_PER_THREAD + 1);
    BM_ASSUME(threads > 0);
    merger->threads = (unsigned)threads;
    merger->part_count =
        threads == 1
            ? 1
            : threads * bm_min(PARTS_PER_THREAD, positions / threads / POSITIONS_PER_PART + 1);
    merger->workers = BM_NEW(bm_worker, threads);
    merger->parts = BM_NEW(bm_part, merger->part_count + 1);
    merger->gathered =
        BM_NEW(uint64_t, (uint64_t)BM_GATHERED_PER_RANK * bm_team_size(merger->team));
    if (!merger->workers || !merger->parts || !merger->gathered)
        return bm_fail_memory(error);
    for (unsigned t = 0; t < threads; t++)
        for (unsigned side = 0; side < 2; side++)
            bm_reader_init(&merger->workers[t].readers[side], &merger->sources[side]);
    return allocate_buffers(merger, lcs, error);
}

void bm_merger_release(bm_merger *merger)
{
    for (unsigned side = 0; side < 2; side++) {
        for (unsigned t = 0; merger->workers && t < merger->threads; t++)
            bm_reader_release(&merger->workers[t].readers[side]);
        bm_source_release(&merger->sources[side]);
    }
    bm_free(merger->workers);
    bm_free(merger->parts);
    bm_free(merger->gathered);
    bm_free(merger->z.words);
    bm_free(merger->b.words);
    bm_free(merger->old_b.words);
    bm_free(merger->spare.words);
    bm_spill_release(&merger->lcs);
}

uint64_t bm_merger_working_bytes(const bm_merger *merger)
{
    return 8 * (merger->z.capacity + merger->b.capacity + merger->old_b.capacity +
                merger->spare.capacity) +
           bm_source_sample_bytes(&merger->sources[0]) +
           bm_source_sample_bytes(&merger->sources[1]) +
           (merger->part_count + 1) * sizeof(bm_part) + merger->counter_bytes;
}

bm_point bm_point_at(const bm_merger *merger, bm_point known, uint64_t position)
{
    const uint64_t here = bm_position(known) - merger->base;
    const uint64_t there = position - merger->base;
    const uint64_t ones = known.node[1] + bm_bits_count(merger->z.words, here, there) -
                          bm_bits_count(merger->z.words, there, here);
    return (bm_point){{position - ones, ones}};
}

bm_status bm_successors(const bm_merger *merger, bm_reader *readers, bm_point point,
                        bm_point *successors, bm_error *error)
{
    for (unsigned side = 0; side < 2; side++) {
        bm_reader *reader = &readers[side];
        BM_TRY(bm_reader_cover_next(reader, point.node[side], 1, error));
        for (unsigned c = 0; c < merger->shape->sigma; c++)
            successors[c].node[side] =
                reader->graph->ends_in[c] + bm_reader_rank(reader, c, point.node[side]);
    }
    return BM_OK;
}

void bm_merger_gather(bm_merger *merger, const uint64_t *mine, unsigned count)
{
    bm_team_gather(merger->team, mine, merger->gathered, count * sizeof *mine);
}

uint64_t bm_merger_prefix_sum(bm_merger *merger, uint64_t mine, uint64_t *total)
{
    bm_merger_gather(merger, &mine, 1);
    uint64_t before = 0;
    uint64_t sum = 0;
    for (unsigned rank = 0; rank < bm_team_size(merger->team); sum += merger->gathered[rank++])
        if (rank == bm_team_rank(merger->team))
            before = sum;
    if (total)
        *total = sum;
    return before;
}

static bm_status heed_alarm(const bm_merger *merger, bm_error *error)
{
    return merger->alarm && merger->alarm->transport->alarmed(merger->alarm)
               ? bm_fail(error, BM_CANCELLED, "another rank has failed")
               : BM_OK;
}

bm_status bm_merger_run(bm_merger *merger, uint64_t tasks, bm_task *run, void *state,
                        bm_error *error)
{
    bm_status status = heed_alarm(merger, error);
    if (status == BM_OK)
        status = bm_parallel_ranges(merger->threads, tasks, run, state, error);
    return bm_team_agree(merger->team, status, error);
}

bm_status bm_merger_run_in_order(bm_merger *merger, uint64_t tasks, bm_task *run, void *state,
                                 bm_error *error)
{
    bm_status status = heed_alarm(merger, error);
    if (status == BM_OK)
        status = bm_parallel(merger->threads, tasks, run, state, error);
    return bm_team_agree(merger->team, status, error);
}

static bm_status count_ones(void *state, uint64_t part, unsigned worker, bm_error *error)
{
    (void)worker;
    (void)error;
    bm_merger *merger = state;
    merger->parts[part].start.node[1] =
        bm_bits_count(merger->z.words, bm_merger_part_start(merger, part) - merger->base,
                      bm_merger_part_start(merger, part + 1) - merger->base);
    return BM_OK;
}

bm_status bm_merger_locate_parts(bm_merger *merger, bm_error *error)
{
    BM_TRY(bm_merger_run(merger, merger->part_count, count_ones, merger, error));
    uint64_t ones = 0;
    for (uint64_t part = 0; part < merger->part_count; part++)
        ones += merger->parts[part].start.node[1];
    ones = bm_merger_prefix_sum(merger, ones, NULL);
    for (uint64_t part = 0; part <= merger->part_count; part++) {
        const uint64_t own = merger->parts[part].start.node[1];
        merger->parts[part].start = (bm_point){{bm_merger_part_start(merger, part) - ones, ones}};
        ones += own;
    }
    return BM_OK;
}

bm_status bm_merger_hold(bm_merger *merger, bm_point from, bm_point to, bm_error *error)
{
    for (unsigned side = 0; side < 2; side++) {
        const bm_graph *graph = bm_input_of(merger, side);
        /* Readers look up to a block past their cursor. */
        const uint64_t end = bm_min(to.node[side] / BM_BLOCK_NODES + 2, graph->blocks);
        if (!merger->stream || graph->memory[BM_FIRST])
            BM_TRY(bm_source_hold(&merger->sources[side], from.node[side] / BM_BLOCK_NODES, end,
                                  merger->threads, error));
    }
    return BM_OK;
}

/* Posts the words of positions [from, to) that lie in `owner`'s slice, of every array. */
static bm_status post_loan(const bm_merger *merger, bm_mail *mail, unsigned peer, unsigned owner,
                           uint64_t from, uint64_t to, bm_error *error)
{
    from = bm_max(from, bm_slice_start(merger, owner));
    to = bm_min(to, bm_slice_start(merger, owner + 1));
    if (from >= to)
        return BM_OK;
    const uint64_t words = bm_words(to - from);
    const bm_buffer *buffers[] = {&merger->z, &merger->b, &merger->old_b, &merger->spare};
    for (size_t i = 0; i < 4; i++)
        BM_TRY(bm_mail_add(mail, peer, bm_word_of(merger, buffers[i], from), 8 * words, error));
    if (!merger->lcs.bytes)
        return BM_OK;
    return bm_mail_add(mail, peer, merger->lcs.bytes + (from - merger->base), 64 * words, error);
}

static bm_status make_room_until(bm_merger *merger, uint64_t end, bm_error *error)
{
    const uint64_t words = bm_words(end - merger->base);
    bm_buffer *buffers[] = {&merger->z, &merger->b, &merger->old_b, &merger->spare};
    for (size_t i = 0; i < 4; i++)
        BM_TRY(bm_buffer_reserve(buffers[i], words, error));
    if (!merger->lcs.bytes || 64 * words <= merger->lcs.size)
        return BM_OK;
    bm_spill grown;
    BM_TRY(bm_spill_init(&grown, 64 * words, merger->spill_folder, error));
    memcpy(grown.bytes, merger->lcs.bytes, merger->lcs.size);
    bm_spill_release(&merger->lcs);
    merger->lcs = grown;
    return BM_OK;
}

bm_status bm_merger_borrow(bm_merger *merger, uint64_t end, bm_error *error)
{
    if (!merger->team)
        return BM_OK;
    const unsigned me = merger->team->rank;
    const uint64_t wanted[] = {merger->base, bm_max(merger->to, bm_min(end, merger->length))};
    bm_merger_gather(merger, wanted, 2);
    bm_mail sends = {0};
    bm_mail receives = {0};
    bm_status status = make_room_until(merger, wanted[1], error);
    for (unsigned peer = 0; peer < merger->team->size && status == BM_OK; peer++) {
        const uint64_t *theirs = merger->gathered + 2 * (size_t)peer;
        if (peer != me)
            status = post_loan(merger, &sends, peer, me, theirs[0], theirs[1], error);
        if (peer != me && status == BM_OK)
            status = post_loan(merger, &receives, peer, peer, wanted[0], wanted[1], error);
    }
    return bm_team_deliver(merger->team, status, &sends, &receives, error);
}

bm_status bm_merger_blame(const bm_merger *merger, unsigned side, const char *fault,
                          bm_error *error)
{
    if (side > 1 && bm_input_of(merger, 1)->nodes > 1)
        return bm_fail(error, BM_ERROR_DATA, "%s or %s: not a valid graph: %s",
                       bm_input_of(merger, 0)->name, bm_input_of(merger, 1)->name, fault);
    return bm_fail_graph(error, bm_input_of(merger, side % 2), "%s", fault);
}
