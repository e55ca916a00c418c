/* Spells a graph's node sets out as BOSS rows. */
#include "base/memory.h"
#include "muggli.h"

/* The sparse sets of one block, as bitmaps. */
typedef uint64_t block_sets[BM_MAX_LETTERS + 1][BM_BLOCK_WORDS + 2];

static void add_block(const bm_graph *graph, uint64_t block, block_sets sets, boss_rows *rows)
{
    const bm_shape *shape = &graph->shape;
    const unsigned padded = bm_padded_set(shape);
    for (unsigned set = 0; set <= padded; set++) {
        memset(sets[set], 0, sizeof sets[set]);
        bm_graph_add_set(graph, block, set, sets[set]);
    }
    uint64_t next_kmer[BM_MAX_LETTERS] = {0};
    for (unsigned c = 1; c < shape->sigma; c++)
        next_kmer[c] = next_kmer[c - 1] + bm_count_in(graph, block, bm_kmer_column(shape, c - 1));

    unsigned symbol = 0;
    for (uint64_t i = 0; i < bm_nodes_in(graph, block); i++) {
        const uint64_t node = block * BM_BLOCK_NODES + i, first_row = rows->count;
        for (; symbol < shape->sigma && graph->ends_in[symbol] <= node; symbol++)
            if (graph->ends_in[symbol] == node)
                rows->ending_in[symbol + 1] = first_row;

        uint64_t firsts = 0, letters = 0;
        for (unsigned c = 0; c < shape->sigma; c++) {
            firsts |= (uint64_t)bm_bit(bm_first_plane(graph, c), node) << c;
            letters |= (uint64_t)bm_bit(sets[c], i) << c;
        }
        for (letters |= firsts; letters; letters &= letters - 1, rows->count++) {
            const unsigned c = bm_lowest(letters);
            bm_packed_put(rows->labels, rows->count, rows->symbol_width, c + 1);
            bm_packed_put(rows->first, rows->count, 1, firsts >> c & 1);
            if (rows->classes && !bm_bit(sets[padded], i))
                bm_packed_put(rows->classes, rows->count, rows->class_width,
                              1 + bm_class_in(graph, block, next_kmer[c]++));
        }
        rows->count += rows->count == first_row; /* a $ row */
        bm_set_bit(rows->last, rows->count - 1);
    }
}

bm_status rows_from_graph(const bm_graph *graph, boss_rows *rows, bm_error *error)
{
    const uint64_t most = bm_graph_edges(graph) + graph->nodes;
    *rows = (boss_rows){.sigma = graph->shape.sigma,
                        .symbol_width = bm_width_for(graph->shape.sigma + 1),
                        .class_width = bm_width_for(graph->colors.classes + 1)};
    rows->labels = BM_NEW(uint64_t, bm_words(most * rows->symbol_width));
    rows->first = BM_NEW(uint64_t, bm_words(most));
    rows->last = BM_NEW(uint64_t, bm_words(most));
    if (graph->colors.count)
        rows->classes = BM_NEW(uint64_t, bm_words(most * rows->class_width) + 1);
    block_sets *sets = BM_NEW(block_sets, 1);
    const bool allocated = sets && rows->labels && rows->first && rows->last &&
                           (rows->classes || !graph->colors.count);
    for (uint64_t block = 0; allocated && block < graph->blocks; block++)
        add_block(graph, block, *sets, rows);
    bm_free(sets);
    return allocated ? BM_OK : bm_fail_memory(error);
}

void rows_release(boss_rows *rows)
{
    bm_free(rows->labels);
    bm_free(rows->first);
    bm_free(rows->last);
    bm_free(rows->classes);
}
