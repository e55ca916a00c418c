#include "merge/recolor.h"

#include "base/memory.h"

/* k-mers handled at a time, so that their classes and pairs stay in the L1 cache. */
#define BATCH             bm_min(BM_BLOCK_NODES / 2, 1024)
#define PREFETCH_DISTANCE 16

/* A block's k-mers are numbered below this. */
#define KMERS_PER_BLOCK (BM_BLOCK_NODES * BM_MAX_LETTERS)

bm_status bm_recolor_init(bm_recolor *colors, bm_overlay *merged, bm_error *error)
{
    const uint64_t words = BM_PLANE_STRIDE * merged->merger->shape->sigma;
    *colors = (bm_recolor){
        .merged = merged,
        .present = {BM_NEW(uint64_t, words), BM_NEW(uint64_t, words)},
        .scratch = BM_NEW(uint64_t, 2 * BM_PLANE_STRIDE),
        .classes = {BM_NEW(uint32_t, BATCH + 1), BM_NEW(uint32_t, BATCH + 1)},
        .pairs = BM_NEW(uint64_t, BATCH + PREFETCH_DISTANCE),
    };
    if (!colors->present[0] || !colors->present[1] || !colors->scratch || !colors->classes[0] ||
        !colors->classes[1] || !colors->pairs)
        return bm_fail_memory(error);
    return bm_class_map_init(&colors->seen, error);
}

void bm_recolor_release(bm_recolor *colors)
{
    for (unsigned side = 0; side < 2; side++) {
        bm_free(colors->present[side]);
        bm_free(colors->classes[side]);
    }
    bm_free(colors->scratch);
    bm_free(colors->pairs);
    bm_class_map_release(&colors->seen);
}

/* Fills `present`. Symbol c's k-mers are numbers starts[c] to starts[c + 1] - 1. */
static void list_kmers(const bm_recolor *colors, uint64_t *starts)
{
    const bm_overlay *merged = colors->merged;
    const bm_shape *shape = merged->merger->shape;
    const uint64_t words = bm_words(merged->nodes);
    const uint64_t *restrict padded = bm_block_set(&merged->block, bm_padded_set(shape));
    uint64_t *restrict kmers = colors->scratch;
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

/* ---- Inputs with one class each: the pair is in `present`, so 64 k-mers take one step ---- */

static bool both_have_one_class(const bm_recolor *colors)
{
    const bm_reader *readers = colors->merged->readers;
    return !readers[0].graph->colors.class_width && !readers[1].graph->colors.class_width;
}

/* Code 1 is a k-mer of G0 alone, 2 one of G1 alone, and 3 one of both. */
static uint64_t pair_of_code(unsigned code)
{
    return bm_class_pair(code & 1, code >> 1);
}

static inline uint64_t with_code(const bm_recolor *colors, uint64_t w, unsigned code)
{
    const uint64_t in_g0 = colors->present[0][w];
    const uint64_t in_g1 = colors->present[1][w];
    return (code & 1 ? in_g0 : ~in_g0) & (code & 2 ? in_g1 : ~in_g1);
}

static bm_status survey_codes(bm_recolor *colors, uint64_t first_kmer, uint64_t count,
                              bm_error *error)
{
    uint64_t missing[4] = {0};
    for (unsigned code = 1; code < 4; code++)
        missing[code] = bm_class_map_find(&colors->seen, pair_of_code(code))->pair ? 0 : UINT64_MAX;
    for (uint64_t w = 0; w < bm_words(count) && (missing[1] | missing[2] | missing[3]);) {
        uint64_t fresh = 0;
        for (unsigned code = 1; code < 4; code++)
            fresh |= with_code(colors, w, code) & missing[code];
        if (!fresh) {
            w++;
            continue;
        }
        const uint64_t kmer = 64 * w + bm_lowest(fresh);
        const unsigned code =
            bm_bit(colors->present[0], kmer) + 2U * bm_bit(colors->present[1], kmer);
        missing[code] = 0;
        BM_TRY(bm_class_map_add(&colors->seen, pair_of_code(code), first_kmer + kmer, error));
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

static void assign_codes(const bm_recolor *colors, const bm_class_map *map, uint64_t count,
                         uint64_t *restrict packed)
{
    uint64_t low[4] = {0}; /* all ones if that bit of the code's class is set */
    uint64_t high[4] = {0};
    for (unsigned code = 1; code < 4; code++) {
        const uint64_t class_id = bm_class_map_find(map, pair_of_code(code))->number;
        low[code] = -(class_id & 1);
        high[code] = -(class_id >> 1);
    }
    const uint64_t words = bm_words(count);
    const bool wide = map->count > 2;
    for (uint64_t w = 0; w < words; w++) {
        uint64_t lows = 0;
        uint64_t highs = 0;
        for (unsigned code = 1; code < 4; code++) {
            lows |= with_code(colors, w, code) & low[code];
            highs |= with_code(colors, w, code) & high[code];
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

/* Goes through one graph's k-mers of one symbol. */
typedef struct {
    bm_reader *reader;
    unsigned symbol;
    uint64_t block, passed; /* of the symbol's k-mers in that block */
} class_cursor;

static bm_status seek(const bm_recolor *colors, class_cursor *cursor, uint64_t node,
                      bm_error *error)
{
    bm_reader *reader = cursor->reader;
    const uint64_t count = node % BM_BLOCK_NODES;
    const uint64_t from = node - count;
    cursor->block = node / BM_BLOCK_NODES;
    cursor->passed = 0;
    if (!reader->graph->colors.class_width || !count)
        return BM_OK;
    uint64_t *edges = colors->scratch;
    uint64_t *padded = colors->scratch + BM_PLANE_STRIDE;
    BM_TRY(bm_reader_cover(reader, from, node, error));
    bm_bits_append(edges, 0, bm_reader_plane(reader, cursor->symbol), from - reader->window.base,
                   count);
    memset(padded, 0, 8 * bm_words(count));
    BM_TRY(bm_reader_add_set(reader, cursor->symbol, from, count, edges, error));
    BM_TRY(bm_reader_add_set(reader, bm_padded_set(&reader->graph->shape), from, count, padded,
                             error));
    for (uint64_t w = 0; w < bm_words(count); w++)
        cursor->passed += bm_popcount(edges[w] & ~padded[w]);
    return BM_OK;
}

/* Writes the next `count` class numbers, plus one. */
static bm_status take(class_cursor *cursor, uint64_t count, uint32_t *restrict classes,
                      bm_error *error)
{
    const bm_graph *graph = cursor->reader->graph;
    const unsigned width = graph->colors.class_width;
    const unsigned column = bm_kmer_column(&graph->shape, cursor->symbol);
    for (uint64_t i = 0; !width && i < count; i++)
        classes[i] = 1;
    while (width && count) {
        if (cursor->block == graph->blocks)
            return bm_fail_graph(error, graph, "%s", "it has more k-mers than colour classes");
        const uint64_t here = bm_count_in(graph, cursor->block, column);
        if (cursor->passed >= here) {
            cursor->block++;
            cursor->passed = 0;
            continue;
        }
        uint64_t first = cursor->passed;
        for (unsigned c = 0; c < cursor->symbol; c++)
            first += bm_count_in(graph, cursor->block, bm_kmer_column(&graph->shape, c));
        const void *packed = NULL;
        BM_TRY(bm_reader_section(cursor->reader, BM_CLASSES, cursor->block, &packed, error));
        const uint64_t taken = bm_min(count, here - cursor->passed);
        for (uint64_t i = 0; i < taken; i++)
            classes[i] = (uint32_t)bm_packed_get(packed, first + i, width) + 1;
        cursor->passed += taken;
        classes += taken;
        count -= taken;
    }
    return BM_OK;
}

/* Fills `pairs` for `count` k-mers of one symbol, from number `from`. */
static bm_status pair_up(const bm_recolor *colors, class_cursor *cursors, uint64_t from,
                         uint64_t count, bm_error *error)
{
    for (unsigned side = 0; side < 2; side++)
        BM_TRY(take(&cursors[side], bm_bits_count(colors->present[side], from, from + count),
                    colors->classes[side], error));
    const uint32_t *next0 = colors->classes[0];
    const uint32_t *next1 = colors->classes[1];
    uint64_t *restrict pairs = colors->pairs;
    for (uint64_t done = 0; done < count; done += 64) {
        uint64_t in_g0 = bm_word_at(colors->present[0], from + done);
        uint64_t in_g1 = bm_word_at(colors->present[1], from + done);
        for (uint64_t i = done; i < bm_min(done + 64, count); i++, in_g0 >>= 1, in_g1 >>= 1) {
            pairs[i] =
                bm_class_pair(*next0 & -(uint32_t)(in_g0 & 1), *next1 & -(uint32_t)(in_g1 & 1));
            next0 += in_g0 & 1;
            next1 += in_g1 & 1;
        }
    }
    return BM_OK;
}

static inline const bm_class_entry *look_up(const bm_class_map *map, const uint64_t *pair)
{
    __builtin_prefetch(&map->slots[bm_class_map_home(map, pair[PREFETCH_DISTANCE])]);
    return bm_class_map_find(map, *pair);
}

static bm_status survey_pairs(bm_recolor *colors, uint64_t first_kmer, uint64_t count,
                              bm_error *error)
{
    const uint64_t *pairs = colors->pairs;
    bm_class_map seen = colors->seen; /* a copy can stay in registers */
    for (uint64_t i = 0; i < count; i++) {
        if (__builtin_expect(look_up(&seen, pairs + i)->pair != 0, 1))
            continue;
        for (unsigned side = 0; side < 2; side++) {
            const bm_graph *graph = colors->merged->readers[side].graph;
            const uint32_t number = (uint32_t)(pairs[i] >> 32 * side);
            if (number > graph->colors.classes || !pairs[i])
                return bm_fail_graph(
                    error, graph, "a k-mer has colour class %u, which does not exist", number - 1);
        }
        BM_TRY(bm_class_map_add(&colors->seen, pairs[i], first_kmer + i, error));
        seen = colors->seen;
    }
    return BM_OK;
}

static void assign_pairs(const bm_recolor *colors, bm_class_map map, uint64_t from, uint64_t count,
                         uint64_t *packed)
{
    const unsigned width = bm_width_for(map.count);
    const uint64_t *pairs = colors->pairs;
    uint64_t at = from * width;
    uint64_t tail = bm_peek(packed, at / 8 * 8) & bm_mask(at % 8);
    for (uint64_t i = 0; i < count; i++, at += width) {
        tail |= look_up(&map, pairs + i)->number << at % 8;
        memcpy((unsigned char *)packed + at / 8, &tail, sizeof tail);
        tail >>= (at % 8 + width) & 56;
    }
    packed[at / 64] &= bm_mask(at % 64);
}

/* Surveys the block's k-mers, numbered from `first_kmer`, or with a map assigns their classes. */
static bm_status recolor(bm_recolor *colors, bm_point start, uint64_t first_kmer,
                         const bm_class_map *map, bm_error *error)
{
    bm_overlay *merged = colors->merged;
    const unsigned sigma = merged->merger->shape->sigma;
    uint64_t starts[BM_MAX_LETTERS + 1] = {0};
    list_kmers(colors, starts);
    if (both_have_one_class(colors)) {
        if (map)
            assign_codes(colors, map, starts[sigma], merged->block.classes);
        return map ? BM_OK : survey_codes(colors, first_kmer, starts[sigma], error);
    }
    for (unsigned c = 0; c < sigma; c++) {
        class_cursor cursors[2] = {{&merged->readers[0], c}, {&merged->readers[1], c}};
        for (unsigned side = 0; side < 2; side++)
            BM_TRY(seek(colors, &cursors[side], start.node[side], error));
        for (uint64_t from = starts[c]; from < starts[c + 1]; from += BATCH) {
            const uint64_t count = bm_min(BATCH, starts[c + 1] - from);
            BM_TRY(pair_up(colors, cursors, from, count, error));
            if (map)
                assign_pairs(colors, *map, from, count, merged->block.classes);
            else
                BM_TRY(survey_pairs(colors, first_kmer + from, count, error));
        }
    }
    return BM_OK;
}

bm_status bm_recolor_survey(bm_recolor *colors, uint64_t index, bm_point start, bm_error *error)
{
    return recolor(colors, start, index * KMERS_PER_BLOCK, NULL, error);
}

bm_status bm_recolor_assign(bm_recolor *colors, const bm_class_map *map, bm_point start,
                            bm_error *error)
{
    bm_block *block = &colors->merged->block;
    if (!block->classes)
        block->classes =
            BM_NEW(uint64_t, BM_BLOCK_WORDS * block->shape->sigma * bm_width_for(map->count) + 2);
    return block->classes ? recolor(colors, start, 0, map, error) : bm_fail_memory(error);
}
