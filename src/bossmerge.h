/*
 * bossmerge: build, merge and use succinct (BOSS) de Bruijn graphs and Wheeler automata.
 *
 * Conventions
 * - A function that can fail returns a bm_status and, unless that is BM_OK, describes the failure
 *   in its last argument. The library neither prints nor exits.
 * - Zero is the default of every option, so `bm_merge_options options = {0};` is complete. A NULL
 *   options or context pointer means all defaults. `reserved` fields must stay zero.
 * - What a function returns through a `T **` is the caller's to release with the matching _free,
 *   which accepts NULL. Returned `const` pointers live as long as the object they came from.
 * - k is the length of the stored k-mers, which are the graph's edges; nodes have k-1 symbols.
 * - Objects may be read from many threads at once.
 */
#ifndef BOSSMERGE_H
#define BOSSMERGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BM_VERSION "1.0.0"

#if defined(__GNUC__)
#define BM_API      __attribute__((visibility("default")))
#define BM_MUST_USE __attribute__((warn_unused_result))
#else
#define BM_API
#define BM_MUST_USE
#endif

/* ---- Limits ---- */

#define BM_MIN_K       2
#define BM_MAX_K       255
#define BM_MAX_LETTERS 64
#define BM_MAX_THREADS 4096

/* ---- Errors and context ---- */

typedef enum bm_status {
    BM_OK = 0,
    BM_ERROR_DATA = 1,   /* an input is malformed, damaged or incompatible */
    BM_ERROR_IO = 2,     /* reading or writing failed */
    BM_ERROR_MEMORY = 3, /* an allocation failed */
    BM_ERROR_USAGE = 4,  /* an option or argument is out of range */
    BM_NO_ORDER = 5      /* the states have no Wheeler order */
} bm_status;

typedef struct bm_error {
    bm_status status;
    char message[2044]; /* one line that names the file and the cause */
} bm_error;

typedef enum bm_event_kind {
    BM_EVENT_PROGRESS = 0, /* `done` of `total` steps of the work named by `text` */
    BM_EVENT_NOTE = 1,     /* a finished phase, or a choice that the library made */
    BM_EVENT_WARNING = 2
} bm_event_kind;

typedef struct bm_event {
    bm_event_kind kind;
    const char *text;
    uint64_t done, total;
} bm_event;

/* Processes that work as one; see bm_team_from_mpi. */
typedef struct bm_team bm_team;

/* What a call may use, and where it reports. */
typedef struct bm_context {
    unsigned threads;     /* 0: OMP_NUM_THREADS, else the CPUs that the process may use */
    const char *work_dir; /* for intermediate files; NULL: beside the output */
    void (*notify)(const bm_event *event, void *user); /* never called by two threads at once */
    void *user;
    bm_team *team; /* makes bm_merge_files and bm_build_files collective; NULL: this process */
    uint64_t reserved[8];
} bm_context;

/* The version of the library in use, as BM_VERSION spells it. */
BM_API const char *bm_version(void);

/* Deletes the unfinished files of calls in progress. Safe in a signal handler. */
BM_API void bm_remove_unfinished_files(void);

/* ---- Graphs ---- */

typedef struct bm_graph bm_graph;

typedef enum bm_padding {
    BM_PADDING_MINIMAL = 0, /* only a node that no k-mer enters has a $-padded path */
    BM_PADDING_ALL = 1      /* every run of letters has one, as in the paper */
} bm_padding;

typedef struct bm_graph_info {
    unsigned k;
    const char *letters; /* the alphabet, sorted */
    bool both_strands;
    bm_padding padding;
    bool has_lcs;
    unsigned format_version;
    uint64_t nodes, rows;
    uint64_t kmers; /* each strand counted */
    uint64_t colors, color_classes;
    char digest[33]; /* hexadecimal; equal for equal rows and colours, however they were made */
    uint64_t reserved[8];
} bm_graph_info;

/* Reads a whole graph into memory, verifying its checksums and its structure. */
BM_API BM_MUST_USE bm_status bm_graph_load(const char *path, const bm_context *context,
                                           bm_graph **graph, bm_error *error);

/* Writes beside `path`, syncs and renames, so that a failure leaves an older file intact. */
BM_API BM_MUST_USE bm_status bm_graph_save(const bm_graph *graph, const char *path,
                                           const bm_context *context, bm_error *error);

/* Verifies the BOSS invariants that loading cannot see, for about the cost of a merge. */
BM_API BM_MUST_USE bm_status bm_graph_check(const bm_graph *graph, const bm_context *context,
                                            bm_error *error);

BM_API void bm_graph_describe(const bm_graph *graph, bm_graph_info *info);

/* NULL if the graph has no such colour. */
BM_API const char *bm_graph_color_name(const bm_graph *graph, uint64_t color);

BM_API void bm_graph_free(bm_graph *graph);

/* ---- Merging ---- */

/* An input file. A NULL name stands for the file's name without folder and extensions. */
typedef struct bm_input {
    const char *path;
    const char *name;
} bm_input;

typedef struct bm_merge_options {
    bool lcs;           /* give the output an LCS array, even if an input has none */
    bool no_colors;     /* leave the inputs' colours out */
    bool stream;        /* leave inputs on disk, even if they fit in memory */
    const char *kernel; /* paper, portable, bmi2 or avx512; NULL or auto: the fastest here */
    uint64_t memory;    /* bytes that the merge may hold before it streams; 0: all available */
    uint64_t reserved[8];
} bm_merge_options;

/* Wall seconds by phase. */
typedef struct bm_seconds {
    double read;       /* opening, reading and verifying inputs */
    double interleave; /* phases 1 and 2 */
    double padding;    /* finding the padding that has become redundant */
    double emit;       /* phase 3, with colours and LCS */
    double write;      /* creating, syncing and renaming outputs */
    double wait;       /* for other ranks; overlaps the phases of a shared merge */
    double total;
    double reserved[4];
} bm_seconds;

/* One merge of the tree. */
typedef struct bm_merge_step {
    uint64_t first_input, inputs; /* the inputs below it */
    uint64_t height;              /* 1 for a merge of two inputs */
    uint64_t first_rank, ranks;
    uint64_t resumed; /* 1 if an earlier run's result was used, which leaves the rest 0 */
    uint64_t input_nodes, input_edges, output_nodes, output_edges, color_classes;
    uint64_t passes, dense_passes; /* the dense ones scan all of Z */
    uint64_t streamed;
    uint64_t working_bytes; /* Z, B and the counters: the most on one rank */
    uint64_t padding_bytes; /* for removing padding */
    bm_seconds seconds;
    uint64_t reserved[8];
} bm_merge_step;

/* What a run did. The library allocates it, so fields can be added at its end. */
typedef struct bm_report {
    const char *kernel;
    unsigned threads, ranks;
    bm_seconds seconds;      /* of this rank */
    uint64_t peak_rss_bytes; /* the most on one rank */
    size_t step_count;
    bm_merge_step *steps; /* children before parents */
} bm_report;

BM_API void bm_report_free(bm_report *report);

/* The union of two graphs, with b's colours after a's. `b` may be NULL, to add LCS to `a`. */
BM_API BM_MUST_USE bm_status bm_merge(const bm_graph *a, const bm_graph *b,
                                      const bm_merge_options *options, const bm_context *context,
                                      bm_graph **merged, bm_error *error);

/*
 * Merges graph files, with colours in input order, into `output`, which may be one of them.
 * With a work_dir or a team, finished merges are checkpoints that a repeated call goes on from.
 * `report` may be NULL.
 */
BM_API BM_MUST_USE bm_status bm_merge_files(const bm_input *inputs, size_t count,
                                            const char *output, const bm_merge_options *options,
                                            const bm_context *context, bm_report **report,
                                            bm_error *error);

/* ---- Clusters ---- */

/*
 * A team of the ranks of an MPI communicator, given as MPI_Comm_c2f(communicator). MPI must have
 * been started with MPI_THREAD_FUNNELED or more. Collective, as is bm_team_free. A library built
 * without MPI returns BM_ERROR_USAGE.
 */
BM_API BM_MUST_USE bm_status bm_team_from_mpi(int communicator, bm_team **team, bm_error *error);

BM_API void bm_team_free(bm_team *team);

#ifdef __cplusplus
}
#endif

#endif
