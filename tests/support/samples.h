/* Seeded random inputs for merges: related and unrelated runs, repeats, cycles and scraps. */
#ifndef TESTS_SUPPORT_SAMPLES_H
#define TESTS_SUPPORT_SAMPLES_H

#include "support/reference.h"

#define SAMPLE_MAX_RUNS 1024

/* Runs whose `color` is the input that they belong to, in ascending order. */
typedef struct {
    bm_shape shape;
    reference_run runs[SAMPLE_MAX_RUNS];
    size_t count;
    uint32_t inputs;
} sample;

/* Gives each input a few runs of up to about `length` letters beyond k. */
void sample_make(sample *made, const bm_shape *shape, uint32_t inputs, size_t length);
void sample_release(sample *made);

/* The reference graph of inputs [from, to), with a colour for each if `colored`. */
bm_graph *sample_graph(const sample *made, uint32_t from, uint32_t to, bool colored, bool lcs);

#endif
