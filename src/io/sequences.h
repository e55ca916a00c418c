/* What a build asks of a bm_sequences beyond its records. */
#ifndef BM_IO_SEQUENCES_H
#define BM_IO_SEQUENCES_H

#include "bossmerge.h"

/* The shortest overlap that a GFA 1 link has stated so far, or UINT64_MAX. */
uint64_t bm_sequences_least_overlap(const bm_sequences *reader);

/* How far the file has been read, before unpacking. */
uint64_t bm_sequences_bytes_read(const bm_sequences *reader);

#endif
