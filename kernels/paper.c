/* The paper's main procedure (section 3.1) as it is printed: one node at a time. */
#include "kernels/variants.h"

/* The labels of a node's edges that have W- = 1, as a set of symbols. */
static uint64_t first_labels(const bm_stretch *stretch, unsigned graph, uint64_t node)
{
    uint64_t labels = 0;
    for (unsigned c = 0; c < stretch->sigma; c++)
        labels |= (uint64_t)bm_bit(stretch->first[graph] + c * stretch->stride[graph], node) << c;
    return labels;
}

static void write_bit(uint64_t *bits, uint64_t at, bool value)
{
    const uint64_t earlier = at % 64 ? bits[at / 64] : 0;
    bits[at / 64] = earlier | (uint64_t)value << at % 64;
}

static void pass(const bm_stretch *shared, bm_subarray *subarrays)
{
    const bm_stretch stretch = *shared;
    uint64_t i[2] = {stretch.cursor[0], stretch.cursor[1]};

    /* A block's id is its number in this stretch; block_id[c] is where c was last seen. */
    uint64_t id = 1;
    uint64_t block_id[BM_KERNEL_MAX_SYMBOLS];
    for (unsigned c = 0; c < stretch.sigma; c++)
        block_id[c] = subarrays[c].new_block ? 0 : id;

    for (uint64_t p = stretch.from; p < stretch.from + stretch.count; p++) {
        id += bm_bit(stretch.b, p);
        const bool b = bm_bit(stretch.z, p); /* the current node is from graph G_b */
        for (uint64_t labels = first_labels(&stretch, b, i[b]++); labels; labels &= labels - 1) {
            const unsigned c = bm_lowest(labels);
            const uint64_t q = subarrays[c].f++;
            write_bit(subarrays[c].z, q, b);
            write_bit(subarrays[c].b, q, block_id[c] != id); /* a block of the new Z starts */
            block_id[c] = id;
        }
    }
    for (unsigned c = 0; c < stretch.sigma; c++)
        subarrays[c].new_block = block_id[c] != id;
}

/* The paper differs from the word kernels in phase 1 only. */
static void deposit(uint64_t *target, const uint64_t *source, const uint64_t *mask, uint64_t words)
{
    bm_kernel_find(NULL)->deposit(target, source, mask, words);
}

static uint64_t extract(uint64_t *target, uint64_t to, const uint64_t *source, const uint64_t *mask,
                        uint64_t words)
{
    return bm_kernel_find(NULL)->extract(target, to, source, mask, words);
}

const bm_kernel bm_kernel_paper = {"paper", true, pass, deposit, extract};
