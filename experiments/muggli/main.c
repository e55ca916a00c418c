/* muggli A.h5 B.h5 OUT.h5 [REPORT.json]: the baseline as a program, on bossmerge's files. */
#include "base/system.h"
#include "muggli.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    bm_graph *inputs[2], *unpruned, *merged;
    boss_rows rows[2];
    merge_plan plan;
    bm_seconds seconds;
} merge_run;

static const bm_context one_thread = {.threads = 1};

static bm_status read_inputs(merge_run *run, char *const paths[2], bm_error *error)
{
    for (unsigned g = 0; g < 2; g++) {
        BM_TRY(bm_graph_load(paths[g], &one_thread, &run->inputs[g], error));
        BM_TRY(rows_from_graph(run->inputs[g], &run->rows[g], error));
    }
    const bm_graph *a = run->inputs[0], *b = run->inputs[1];
    if (a->shape.k != b->shape.k || a->shape.both_strands != b->shape.both_strands ||
        strcmp(a->shape.letters, b->shape.letters) != 0 || !a->colors.count != !b->colors.count)
        return bm_fail(error, BM_ERROR_DATA,
                       "%s and %s differ in k, alphabet, strands or in having colours", paths[0],
                       paths[1]);
    return BM_OK;
}

static bm_status merge(merge_run *run, char *const paths[3], bm_error *error)
{
    const double start = bm_now();
    double mark = start;
    BM_TRY(read_inputs(run, paths, error));
    run->seconds.read = bm_lap(&mark);
    BM_TRY(plan_merge(run->rows, run->inputs[0]->shape.k, &run->plan, error));
    run->seconds.interleave = bm_lap(&mark);
    BM_TRY(execute_plan(&run->plan, run->rows, run->inputs, &run->unpruned, error));
    run->seconds.emit = bm_lap(&mark);
    /*
     * No part of the published algorithm: our format wants no stale padding, and ordered classes.
     */
    BM_TRY(bm_merge(run->unpruned, NULL, NULL, &one_thread, &run->merged, error));
    run->seconds.padding = bm_lap(&mark);
    BM_TRY(bm_graph_save(run->merged, paths[2], &one_thread, error));
    run->seconds.write = bm_lap(&mark);
    run->seconds.total = mark - start;
    return BM_OK;
}

/* The keys of `bossmerge merge --report` that apply. `interleave` is the planning phase. */
static bm_status write_report(const merge_run *run, const char *path, bm_error *error)
{
    FILE *file = fopen(path, "w");
    if (!file)
        return bm_fail_errno(error, "%s: cannot write", path);
    const bm_seconds *s = &run->seconds;
    const bm_graph *a = run->inputs[0], *b = run->inputs[1];
    const int written = fprintf(
        file,
        "{\"kernel\": \"muggli\", \"threads\": 1, \"ranks\": 1, \"peak_rss_bytes\": %" PRIu64 ",\n"
        " \"seconds\": {\"read\": %.6f, \"interleave\": %.6f, \"emit\": %.6f, \"padding\": %.6f,"
        " \"write\": %.6f, \"total\": %.6f},\n"
        " \"tree\": [{\"first_input\": 0, \"inputs\": 2, \"height\": 1, \"input_nodes\": %" PRIu64
        ", \"input_edges\": %" PRIu64 ", \"working_bytes\": %" PRIu64
        ", \"compute_seconds\": %.6f}]}\n",
        bm_peak_rss(), s->read, s->interleave, s->emit, s->padding, s->write, s->total,
        a->nodes + b->nodes, bm_graph_edges(a) + bm_graph_edges(b), run->plan.working_bytes,
        s->interleave + s->emit + s->padding);
    if (fclose(file) != 0 || written < 0)
        return bm_fail_errno(error, "%s: cannot write", path);
    return BM_OK;
}

int main(int argc, char **argv)
{
    if (argc != 4 && argc != 5) {
        fputs("A reimplementation of the merge of Muggli et al.\n"
              "Usage: muggli A.h5 B.h5 OUT.h5 [REPORT.json]\n",
              stderr);
        return 2;
    }
    merge_run run = {0};
    bm_error error;
    bm_status status = merge(&run, argv + 1, &error);
    if (status == BM_OK && argc == 5)
        status = write_report(&run, argv[4], &error);
    if (status != BM_OK)
        fprintf(stderr, "muggli: %s\n", error.message);
    for (unsigned g = 0; g < 2; g++) {
        bm_graph_free(run.inputs[g]);
        rows_release(&run.rows[g]);
    }
    plan_release(&run.plan);
    bm_graph_free(run.unpruned);
    bm_graph_free(run.merged);
    return status != BM_OK;
}
