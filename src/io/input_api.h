/* The public part of reading sequences and lists. */
#ifndef BM_IO_INPUT_API_H
#define BM_IO_INPUT_API_H

#include "bossmerge.h"

/* ---- Reading sequences and lists ---- */

/*
 * A reader of FASTA, FASTQ or the segments of GFA, plain or packed with gzip, BGZF, xz, bzip2 or
 * zstd. Formats are told by content. One thread uses a reader at a time.
 */
typedef struct bm_sequences bm_sequences;

/* A record, or a piece of one. Its strings last until the reader's next call. */
typedef struct bm_sequence {
    const char *name;    /* the header's first word; NULL when the file has no more records */
    const char *letters; /* as in the file, less blanks and line ends; printable ASCII, then NUL */
    size_t length;
    bool starts, ends; /* whether this is the first, and the last, piece of its record */
    uint64_t reserved[4];
} bm_sequence;

/* `path` may be a pipe, or "-" for standard input. */
BM_API BM_MUST_USE bm_status bm_sequences_open(const char *path, bm_sequences **reader,
                                               bm_error *error);

/*
 * Reads the next record or, if `most` is not 0, its next piece of at most that many letters. Pieces
 * do not overlap, and the last may be empty. After a failure the reader can only be freed.
 */
BM_API BM_MUST_USE bm_status bm_sequences_next(bm_sequences *reader, size_t most,
                                               bm_sequence *sequence, bm_error *error);

BM_API void bm_sequences_free(bm_sequences *reader);

/*
 * Reads a list with one PATH or NAME<TAB>PATH a line, and verifies that the files exist. A relative
 * path is taken from the current folder, else from the list's.
 */
BM_API BM_MUST_USE bm_status bm_list_read(const char *path, bm_input **inputs, size_t *count,
                                          bm_error *error);

BM_API void bm_list_free(bm_input *inputs);

#endif
