/* The bytes of a file or pipe, unpacked if they start like gzip, BGZF, xz, bzip2 or zstd. */
#ifndef BM_IO_DECOMPRESS_H
#define BM_IO_DECOMPRESS_H

#include "base/error.h"

typedef struct bm_source bm_source;

/* What messages call `path`: "-" is standard input. */
const char *bm_source_name(const char *path);

BM_MUST_USE bm_status bm_source_open(const char *path, bm_source **source, bm_error *error);

/* Gives fewer than `size` bytes only at the end. A damaged or cut archive is BM_ERROR_DATA. */
BM_MUST_USE bm_status bm_source_read(bm_source *source, char *data, size_t size, size_t *got,
                                     bm_error *error);

/* Whether this is an archive in which no damage has been found so far. */
bool bm_source_is_sound_archive(const bm_source *source);

/* How far the file has been read, before unpacking. */
uint64_t bm_source_bytes_read(const bm_source *source);

void bm_source_free(bm_source *source);

#endif
