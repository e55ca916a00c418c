#include "walk/links.h"

#include "base/memory.h"
#include "kernels/bits.h"

bm_status bm_links_add(bm_links *links, const char *letters, uint64_t length, bm_error *error)
{
    BM_TRY(BM_RESERVE(links->ends, links->capacity, links->count + 1, error));
    const bm_digest none = {0};
    links->ends[links->count++] = (bm_unitig_ends){
        .head = bm_digest_add(none, letters, links->overlap),
        .tail = bm_digest_add(none, letters + length - links->overlap, links->overlap),
    };
    return BM_OK;
}

/* `slots` is an open hash table of the strands, numbered from 1, by their heads. */
static bm_status report_from(const bm_links *links, const uint64_t *slots, uint64_t mask,
                             uint64_t from, const bm_unitig_options *options, bm_error *error)
{
    const bm_digest tail = links->ends[from].tail;
    const unsigned strands = links->strands;
    for (uint64_t at = tail.low & mask; slots[at]; at = (at + 1) & mask) {
        const uint64_t to = slots[at] - 1;
        const bool is_mirror = strands == 2 && (to ^ 1) < from;
        if (is_mirror || memcmp(&links->ends[to].head, &tail, sizeof tail) != 0)
            continue;
        const bm_link link = {from / strands, to / strands, from % strands, to % strands};
        BM_TRY(options->link(&link, options->user, error));
    }
    return BM_OK;
}

bm_status bm_links_report(const bm_links *links, const bm_unitig_options *options, bm_error *error)
{
    const uint64_t mask = bm_mask(bm_width_for(2 * links->count + 1));
    uint64_t *slots = BM_NEW(uint64_t, mask + 1);
    if (!slots)
        return bm_fail_memory(error);
    for (uint64_t strand = 0; strand < links->count; strand++) {
        uint64_t at = links->ends[strand].head.low & mask;
        while (slots[at])
            at = (at + 1) & mask;
        slots[at] = strand + 1;
    }
    bm_status status = BM_OK;
    for (uint64_t from = 0; status == BM_OK && from < links->count; from++)
        status = report_from(links, slots, mask, from, options, error);
    bm_free(slots);
    return status;
}

void bm_links_release(bm_links *links)
{
    bm_free(links->ends);
    links->ends = NULL;
}
