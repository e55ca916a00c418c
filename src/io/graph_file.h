/* Graphs as HDF5 files; docs/format.md describes them. */
#ifndef BM_IO_GRAPH_FILE_H
#define BM_IO_GRAPH_FILE_H

#include "graph/graph.h"
#include "io/container.h"

/* Reads the directory and colours. The sections stay on disk, for a bm_reader. */
BM_MUST_USE bm_status bm_graph_open(const char *path, bm_graph **graph, bm_error *error);

/* Lays out the file of an indexed graph and sets graph->file_offset. */
BM_MUST_USE bm_status bm_graph_file_create(bm_graph *graph, const bm_output *output,
                                           bm_container *container, bm_error *error);

/* Reads every block once, for its checksums and its structure. */
BM_MUST_USE bm_status bm_graph_verify_blocks(const bm_graph *graph, unsigned threads,
                                             bm_error *error);

/* Gives an indexed graph a nameless file in `folder`, with its sections end to end. */
BM_MUST_USE bm_status bm_graph_open_scratch(bm_graph *graph, const char *folder, bm_error *error);

/* Moves the sections of an in-memory graph to such a file. */
BM_MUST_USE bm_status bm_graph_spill(bm_graph *graph, const char *folder, bm_error *error);

/* Writes all of a graph to an open output, which the caller commits. */
BM_MUST_USE bm_status bm_graph_write(const bm_graph *graph, const bm_output *output,
                                     bm_error *error);

#endif
