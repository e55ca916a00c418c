/*
 * Finished nodes of the tree, as graph files in the work folder. A file's name has a hash of the
 * output's path, which keeps runs apart, and one of all that went into it, so it cannot be stale.
 */
#ifndef BM_MERGE_CHECKPOINT_H
#define BM_MERGE_CHECKPOINT_H

#include "base/error.h"
#include "base/hash.h"

#include <limits.h>

typedef struct {
    const char *folder;
    uint64_t run;
} bm_checkpoints;

/* Rank 0 does this and hands `run` on: ranks may know the output's folder by different names. */
uint64_t bm_checkpoint_run(const char *output);

void bm_checkpoint_path(const bm_checkpoints *store, bm_digest identity, char path[PATH_MAX]);

/* The nodes of the checkpoint if it is there and every checksum holds, else 0. */
uint64_t bm_checkpoint_find(const bm_checkpoints *store, bm_digest identity, unsigned threads);

void bm_checkpoint_remove(const bm_checkpoints *store, bm_digest identity);

/* Removes all files of this run, and the unfinished outputs that a killed attempt has left. */
void bm_checkpoint_remove_all(const bm_checkpoints *store, const char *output);

#endif
