#include "merge/padding_tree.h"

#include "base/memory.h"

/* Bit 0 of a record is `entry`; bits 2c + 1 and 2c + 2 say that edge c exists and is kept. */
void bm_padded_store(uint8_t *record, unsigned sigma, bm_padded_node node)
{
    record[0] = node.entry;
    for (uint64_t labels = node.labels & bm_mask(sigma); labels; labels &= labels - 1) {
        const unsigned c = bm_lowest(labels);
        record[(2 * c + 1) / 8] |= (uint8_t)(1U << (2 * c + 1) % 8);
        record[(2 * c + 2) / 8] |= (uint8_t)((node.kept >> c & 1) << (2 * c + 2) % 8);
    }
}

/* The planes are the bits of the records, in their order, and then three to work in. */
static uint64_t *plane(const bm_padding_tree *tree, unsigned which)
{
    return tree->planes + which * tree->stride;
}

static uint64_t *entries(const bm_padding_tree *tree)
{
    return plane(tree, 0);
}

static uint64_t *edges(const bm_padding_tree *tree, unsigned symbol)
{
    return plane(tree, 2 * symbol + 1);
}

static uint64_t *kept_edges(const bm_padding_tree *tree, unsigned symbol)
{
    return plane(tree, 2 * symbol + 2);
}

static uint64_t *scratch(const bm_padding_tree *tree, unsigned which)
{
    return plane(tree, 2 * tree->sigma + 1 + which);
}

/* The edges that stay inside the tree, in scratch plane 0. */
static const uint64_t *inner_edges(const bm_padding_tree *tree, unsigned symbol)
{
    uint64_t *restrict inner = scratch(tree, 0);
    const uint64_t *restrict all = edges(tree, symbol);
    const uint64_t *restrict leaving = entries(tree);
    for (uint64_t w = 0, words = bm_words(tree->count); w < words; w++)
        inner[w] = all[w] & ~leaving[w];
    return inner;
}

bm_status bm_padding_tree_init(bm_padding_tree *tree, const bm_kernel *kernel, unsigned sigma,
                               const uint8_t *records, uint64_t count, bm_error *error)
{
    *tree = (bm_padding_tree){kernel, sigma, count, bm_words(count) + 2};
    tree->bytes = 8 * tree->stride * (2 * sigma + 4);
    tree->planes = bm_alloc(tree->bytes, 1);
    if (!tree->planes)
        return bm_fail_memory(error);
    for (uint64_t index = 0; index < count; index++)
        for (unsigned byte = 0; byte < bm_padded_bytes(sigma); byte++)
            for (unsigned bits = *records++; bits; bits &= bits - 1)
                bm_set_bit(plane(tree, 8 * byte + bm_lowest(bits)), index);
    tree->ends_in[0] = 1;
    for (unsigned c = 0; c < sigma; c++)
        tree->ends_in[c + 1] = tree->ends_in[c] + bm_bits_count(inner_edges(tree, c), 0, count);
    return BM_OK;
}

void bm_padding_tree_release(bm_padding_tree *tree)
{
    bm_free(tree->planes);
    tree->planes = NULL;
}

bool bm_padding_tree_is_valid(const bm_padding_tree *tree, unsigned entry_depth)
{
    if (tree->ends_in[tree->sigma] != tree->count)
        return false;
    const uint64_t words = bm_words(tree->count);
    uint64_t *level = scratch(tree, 1);
    uint64_t *next = scratch(tree, 2);
    memset(level, 0, 8 * words);
    level[0] = 1;
    uint64_t reached = 1;
    for (unsigned depth = 0; depth < entry_depth; depth++) {
        next[0] = 0;
        for (unsigned c = 0; c < tree->sigma; c++)
            (void)tree->kernel->extract(next, tree->ends_in[c], level, inner_edges(tree, c), words);
        uint64_t *done = level;
        level = next;
        next = done;
        reached += bm_bits_count(level, 0, tree->count);
    }
    return reached == tree->count && memcmp(level, entries(tree), 8 * words) == 0;
}

/* Marks the nodes that have a kept edge, and returns how many they are. */
static uint64_t find_live(const bm_padding_tree *tree, uint64_t *restrict live)
{
    const uint64_t words = bm_words(tree->count);
    memset(live, 0, 8 * words);
    for (unsigned c = 0; c < tree->sigma; c++) {
        const uint64_t *restrict kept = kept_edges(tree, c);
        for (uint64_t w = 0; w < words; w++)
            live[w] |= kept[w];
    }
    return bm_bits_count(live, 0, tree->count);
}

void bm_padding_tree_prune(const bm_padding_tree *tree)
{
    const uint64_t words = bm_words(tree->count);
    const uint64_t *restrict leaving = entries(tree);
    uint64_t *live = scratch(tree, 1);
    uint64_t *restrict onward = scratch(tree, 2);
    /* Each round takes the dead ends one level up. */
    for (uint64_t before = tree->count, now; (now = find_live(tree, live)) < before; before = now) {
        for (unsigned c = 0; c < tree->sigma; c++) {
            bm_bits_append(onward, 0, live, tree->ends_in[c],
                           tree->ends_in[c + 1] - tree->ends_in[c]);
            uint64_t *restrict kept = kept_edges(tree, c);
            uint64_t *leads_on = scratch(tree, 0);
            tree->kernel->deposit(leads_on, onward, inner_edges(tree, c), words);
            for (uint64_t w = 0; w < words; w++)
                kept[w] &= leads_on[w] | leaving[w];
        }
    }
}

bm_padded_node bm_padding_tree_node(const bm_padding_tree *tree, uint64_t index)
{
    bm_padded_node node = {.entry = bm_bit(entries(tree), index)};
    for (unsigned c = 0; c < tree->sigma; c++) {
        node.labels |= (uint64_t)bm_bit(edges(tree, c), index) << c;
        node.kept |= (uint64_t)bm_bit(kept_edges(tree, c), index) << c;
    }
    return node;
}
