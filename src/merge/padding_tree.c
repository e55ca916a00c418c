#include "merge/padding_tree.h"

#include "base/memory.h"
#include "base/rank.h"

/* Bit 0 of a record is `entry`; bits 2c + 1 and 2c + 2 say that edge c exists and is cut. */

static void set_flag(uint8_t *record, unsigned bit)
{
    record[bit / 8] |= (uint8_t)(1U << bit % 8);
}

static uint64_t flag(const uint8_t *record, unsigned bit)
{
    return record[bit / 8] >> bit % 8 & 1;
}

void bm_padded_store(uint8_t *record, unsigned sigma, bm_padded_node node)
{
    if (node.entry)
        set_flag(record, 0);
    for (uint64_t labels = node.labels & bm_mask(sigma); labels; labels &= labels - 1) {
        const unsigned c = bm_lowest(labels);
        set_flag(record, 2 * c + 1);
        if (node.cut >> c & 1)
            set_flag(record, 2 * c + 2);
    }
}

bm_padded_node bm_padded_load(const uint8_t *record, unsigned sigma)
{
    bm_padded_node node = {.entry = flag(record, 0)};
    for (unsigned c = 0; c < sigma; c++) {
        node.labels |= flag(record, 2 * c + 1) << c;
        node.cut |= flag(record, 2 * c + 2) << c;
    }
    return node;
}

typedef struct {
    uint8_t *records;
    uint64_t count, words;
    unsigned sigma;
    uint64_t *inner; /* per symbol, a plane of the edges that stay inside the tree */
    bm_rank ranks[BM_MAX_LETTERS];
    uint64_t ends_in[BM_MAX_LETTERS + 1];
} tree;

static uint8_t *record_of(const tree *padding, uint64_t index)
{
    return padding->records + index * bm_padded_bytes(padding->sigma);
}

static bm_status index_edges(tree *padding, bm_error *error)
{
    for (uint64_t index = 0; index < padding->count; index++) {
        const bm_padded_node node = bm_padded_load(record_of(padding, index), padding->sigma);
        for (uint64_t labels = node.entry ? 0 : node.labels; labels; labels &= labels - 1)
            bm_set_bit(padding->inner + bm_lowest(labels) * padding->words, index);
    }
    padding->ends_in[0] = 1;
    for (unsigned c = 0; c < padding->sigma; c++) {
        BM_TRY(bm_rank_init(&padding->ranks[c], padding->inner + c * padding->words, padding->count,
                            error));
        padding->ends_in[c + 1] = padding->ends_in[c] + padding->ranks[c].ones;
    }
    return BM_OK;
}

/* Returns the nodes below and with `index` that are at a depth they may have. */
static uint64_t visit(const tree *padding, uint64_t index, unsigned depth_left, bool prune,
                      bool *leads_nowhere)
{
    uint8_t *record = record_of(padding, index);
    bm_padded_node node = bm_padded_load(record, padding->sigma);
    if (node.entry != (depth_left == 0))
        return 0;
    uint64_t visited = 1;
    for (uint64_t labels = node.entry ? 0 : node.labels; labels; labels &= labels - 1) {
        const unsigned c = bm_lowest(labels);
        bool dead_end = false;
        visited += visit(padding, padding->ends_in[c] + bm_rank1(&padding->ranks[c], index),
                         depth_left - 1, prune, &dead_end);
        if (dead_end && prune) {
            node.cut |= UINT64_C(1) << c;
            set_flag(record, 2 * c + 2);
        }
    }
    *leads_nowhere = node.cut == node.labels;
    return visited;
}

bm_status bm_padding_tree_walk(uint8_t *records, uint64_t count, unsigned sigma,
                               unsigned entry_depth, bool prune, bool *is_tree, uint64_t *bytes,
                               bm_error *error)
{
    tree padding = {.count = count, .words = bm_words(count), .sigma = sigma};
    padding.records = records;
    padding.inner = BM_NEW(uint64_t, padding.words * sigma);
    *bytes += 8 * (padding.words + count / BM_RANK_SPAN + 1) * sigma;
    const bm_status status = padding.inner ? index_edges(&padding, error) : bm_fail_memory(error);
    bool empty = false;
    *is_tree = status == BM_OK && padding.ends_in[sigma] == count &&
               visit(&padding, 0, entry_depth, prune, &empty) == count;
    for (unsigned c = 0; c < sigma; c++)
        bm_rank_release(&padding.ranks[c]);
    bm_free(padding.inner);
    return status;
}
