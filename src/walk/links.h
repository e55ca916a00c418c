/* Finds which unitigs overlap, from 128-bit digests of the k-1 letters at their ends. */
#ifndef BM_WALK_LINKS_H
#define BM_WALK_LINKS_H

#include "base/error.h"
#include "base/hash.h"
#include "bossmerge.h"

typedef struct {
    bm_digest head, tail;
} bm_unitig_ends;

typedef struct {
    unsigned overlap;
    unsigned strands;
    bm_unitig_ends *ends; /* [unitig][strand] */
    uint64_t count, capacity;
} bm_links;

/* Adds the next strand of the next unitig. */
BM_MUST_USE bm_status bm_links_add(bm_links *links, const char *letters, uint64_t length,
                                   bm_error *error);

/* Calls options->link for each link, but not also for the same one on the other strand. */
BM_MUST_USE bm_status bm_links_report(const bm_links *links, const bm_unitig_options *options,
                                      bm_error *error);

void bm_links_release(bm_links *links);

#endif
