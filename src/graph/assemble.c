#include "graph/assemble.h"

#include "base/context.h"
#include "base/memory.h"
#include "base/rank.h"
#include "graph/writer.h"

typedef struct {
    bm_graph *graph;
    bm_planes planes;
    bm_block *blocks; /* one per thread */
} assembly;

/* Marks the nodes that `node`, which has `dollars` $s, leads to while a $ is left. */
static void mark_padding(const bm_shape *shape, const bm_rank *first, uint64_t node,
                         unsigned dollars, uint64_t *padded, uint64_t *entry)
{
    bm_set_bit(padded, node);
    if (dollars == 1) {
        bm_set_bit(entry, node);
        return;
    }
    uint64_t ends_in = 1;
    for (unsigned c = 0; c < shape->sigma; ends_in += first[c++].ones)
        if (bm_bit(first[c].bits, node))
            mark_padding(shape, first, ends_in + bm_rank1(&first[c], node), dollars - 1, padded,
                         entry);
}

static bm_status find_padding(const bm_graph *graph, const bm_planes *planes, uint64_t *padded,
                              uint64_t *entry, bm_error *error)
{
    const bm_shape *shape = &graph->shape;
    bm_rank first[BM_MAX_LETTERS] = {0};
    bm_status status = BM_OK;
    uint64_t nodes = 1;
    for (unsigned c = 0; c < shape->sigma && status == BM_OK; nodes += first[c++].ones)
        status = bm_rank_init(&first[c], planes->first[c], planes->nodes, error);
    if (status == BM_OK && nodes == planes->nodes) /* otherwise indexing says what is wrong */
        mark_padding(shape, first, 0, shape->k - 1, padded, entry);
    for (unsigned c = 0; c < shape->sigma; c++)
        bm_rank_release(&first[c]);
    return status;
}

static bm_status fetch_block(const assembly *work, uint64_t index, bm_block *block, bm_error *error)
{
    const bm_shape *shape = &work->graph->shape;
    const bm_planes *planes = &work->planes;
    if (!block->planes)
        BM_TRY(bm_block_init(block, shape, error));
    const uint64_t words = bm_words(bm_nodes_in(work->graph, index));
    for (unsigned p = 0; p < shape->sigma + bm_set_count(shape); p++) {
        const uint64_t *plane = p == 2 * shape->sigma ? planes->padded : planes->entry;
        if (p < 2 * shape->sigma)
            plane = p < shape->sigma ? planes->first[p] : planes->extra[p - shape->sigma];
        uint64_t *copy = block->planes + p * BM_PLANE_STRIDE;
        memcpy(copy, plane + index * BM_BLOCK_WORDS, 8 * words);
        memset(copy + words, 0, 8 * (BM_BLOCK_WORDS - words));
    }
    return BM_OK;
}

static bm_status count_block(void *state, uint64_t index, unsigned worker, bm_error *error)
{
    const assembly *work = state;
    BM_TRY(fetch_block(work, index, &work->blocks[worker], error));
    bm_block_count(&work->blocks[worker], work->graph, index);
    return BM_OK;
}

static bm_status fetch_classes(const assembly *work, uint64_t index, bm_block *block,
                               bm_error *error)
{
    const bm_graph *graph = work->graph;
    const uint64_t kmers = bm_kmers_in(graph, index);
    bm_free(block->classes);
    block->classes = BM_NEW(uint64_t, bm_words(kmers * graph->colors.class_width));
    if (!block->classes)
        return bm_fail_memory(error);
    const uint64_t *padded = bm_block_set(block, bm_padded_set(&graph->shape));
    uint64_t kmer = 0;
    for (unsigned c = 0; c < graph->shape.sigma; c++) {
        for (uint64_t w = 0; w < BM_BLOCK_WORDS; w++) {
            uint64_t edges = (bm_block_first(block, c)[w] | bm_block_set(block, c)[w]) & ~padded[w];
            for (; edges; edges &= edges - 1) {
                const uint64_t node = index * BM_BLOCK_NODES + 64 * w + bm_lowest(edges);
                bm_packed_put(block->classes, kmer++, graph->colors.class_width,
                              work->planes.class_of(work->planes.user, node, c));
            }
        }
    }
    return BM_OK;
}

static bm_status store_block(void *state, uint64_t index, unsigned worker, bm_error *error)
{
    const assembly *work = state;
    const bm_graph *graph = work->graph;
    bm_block *block = &work->blocks[worker];
    BM_TRY(fetch_block(work, index, block, error));
    if (graph->colors.class_width)
        BM_TRY(fetch_classes(work, index, block, error));
    BM_TRY(bm_writer_put(&(bm_writer){.graph = work->graph, .fd = -1}, index, block, error));
    bm_stored_block stored = {{bm_first_plane(graph, 0) + index * BM_BLOCK_WORDS},
                              graph->plane_words};
    for (bm_section section = BM_SETS; section < BM_SECTIONS; section++)
        stored.data[section] =
            (const char *)graph->memory[section] + bm_section_start(graph, index, section);
    return bm_block_verify(graph, index, &stored, error);
}

static bm_status store_blocks(assembly *work, unsigned threads, bm_error *error)
{
    bm_graph *graph = work->graph;
    BM_TRY(bm_parallel(threads, graph->blocks, count_block, work, error));
    BM_TRY(bm_graph_index(graph, error));
    for (bm_section section = 0; section < BM_SECTIONS; section++)
        BM_TRY(bm_graph_allocate(graph, section, error));
    return bm_parallel(threads, graph->blocks, store_block, work, error);
}

bm_status bm_graph_assemble(const bm_shape *shape, const bm_planes *planes, const char *name,
                            unsigned threads, bm_graph **graph, bm_error *error)
{
    threads += !threads;
    assembly work = {.planes = *planes, .blocks = BM_NEW(bm_block, threads)};
    const uint64_t words = bm_words(planes->nodes);
    uint64_t *found = BM_NEW(uint64_t, planes->padded ? 0 : 2 * words);
    bm_status status = work.blocks && found
                           ? bm_graph_create(shape, planes->nodes, name, &work.graph, error)
                           : bm_fail_memory(error);
    if (planes->colors && status == BM_OK) {
        work.graph->colors = *planes->colors;
        *planes->colors = (bm_colors){0};
    } else if (planes->colors) {
        bm_colors_release(planes->colors);
    }
    if (status == BM_OK && !planes->padded) {
        work.planes.padded = found;
        work.planes.entry = found + words;
        status = find_padding(work.graph, planes, found, found + words, error);
    }
    if (status == BM_OK)
        status = store_blocks(&work, threads, error);
    for (unsigned t = 0; work.blocks && t < threads; t++)
        bm_block_release(&work.blocks[t]);
    bm_free(work.blocks);
    bm_free(found);
    if (status != BM_OK)
        bm_graph_free(work.graph);
    *graph = status == BM_OK ? work.graph : NULL;
    return status;
}

bm_status bm_graph_empty(const bm_shape *shape, bm_graph **graph, bm_error *error)
{
    static const uint64_t none[3] = {0};
    bm_planes planes = {.nodes = 1};
    for (unsigned c = 0; c < shape->sigma; c++)
        planes.first[c] = planes.extra[c] = none;
    return bm_graph_assemble(shape, &planes, "the empty graph", 1, graph, error);
}

bm_status bm_graph_paint(bm_graph *graph, const char *color, bm_error *error)
{
    static const uint32_t only_color[] = {0};
    BM_TRY(bm_colors_add_name(&graph->colors, color, error));
    return bm_graph_kmers(graph) ? bm_colors_add_class(&graph->colors, only_color, 1, error)
                                 : BM_OK;
}
