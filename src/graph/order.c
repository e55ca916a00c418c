#include "graph/order.h"

#include "base/memory.h"

#define FAN_OUT 64

bm_status bm_require_lcs(const bm_graph *graph, bm_error *error)
{
    if (graph->has_lcs)
        return BM_OK;
    return bm_fail(error, BM_ERROR_DATA, "%s: has no LCS array; bossmerge merge --lcs adds one",
                   graph->name);
}

static uint8_t least_of(const uint8_t *values, uint64_t count)
{
    uint8_t least = UINT8_MAX;
    for (uint64_t i = 0; i < count; i++)
        least = values[i] < least ? values[i] : least;
    return least;
}

bm_status bm_order_tree_build(const uint8_t *lcs, uint64_t nodes, bm_order_tree *tree,
                              bm_error *error)
{
    *tree = (bm_order_tree){{lcs}, {nodes}};
    tree->minima = BM_NEW(uint8_t, nodes / (FAN_OUT - 1) + BM_ORDER_LEVELS);
    if (!tree->minima)
        return bm_fail_memory(error);
    uint8_t *next = tree->minima;
    for (unsigned level = 1; level < BM_ORDER_LEVELS; level++) {
        const uint64_t below = tree->sizes[level - 1];
        tree->levels[level] = next;
        tree->sizes[level] = bm_ceil_div(below, FAN_OUT);
        for (uint64_t at = 0; at < below; at += FAN_OUT)
            *next++ = least_of(tree->levels[level - 1] + at, bm_min(FAN_OUT, below - at));
    }
    return BM_OK;
}

void bm_order_tree_release(bm_order_tree *tree)
{
    bm_free(tree->minima);
    tree->minima = NULL;
}

uint64_t bm_order_first(const bm_order_tree *tree, uint64_t node, unsigned order)
{
    unsigned level = 0;
    uint64_t at = node;
    for (; tree->levels[level][at] >= order; at--) {
        if (at == 0)
            return 0;
        if (at % FAN_OUT == 0) {
            at /= FAN_OUT;
            level++;
        }
    }
    while (level--) {
        at = at * FAN_OUT + FAN_OUT - 1;
        while (tree->levels[level][at] >= order)
            at--;
    }
    return at;
}

uint64_t bm_order_end(const bm_order_tree *tree, uint64_t node, unsigned order)
{
    unsigned level = 0;
    uint64_t at = node + 1;
    while (at < tree->sizes[level] && tree->levels[level][at] >= order) {
        if (++at % FAN_OUT == 0) {
            at /= FAN_OUT;
            level++;
        }
    }
    if (at >= tree->sizes[level])
        return tree->sizes[0];
    while (level--) {
        at *= FAN_OUT;
        while (tree->levels[level][at] >= order)
            at++;
    }
    return at;
}
