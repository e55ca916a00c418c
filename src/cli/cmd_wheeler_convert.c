#include "cli/cli.h"

#include "io/automaton_file.h"

static bm_status load(const cli_call *call, bm_automaton **automaton, bm_error *error)
{
    const char *path = call->arguments[0];
    if (!bm_container_has_format(path, BM_GRAPH_FORMAT))
        return bm_automaton_load(path, &call->context, automaton, error);
    bm_graph *graph = NULL;
    BM_TRY(bm_graph_load(path, &call->context, &graph, error));
    const bm_status status = bm_automaton_from_graph(graph, &call->context, automaton, error);
    bm_graph_free(graph);
    return status;
}

static bm_status run(cli_call *call, bm_error *error)
{
    const char *path = NULL;
    const cli_option options[] = {
        {"output", 'o', "OUT", "HDF5 if it ends in .h5, else DOT", true, .text = &path},
        {0},
    };
    BM_TRY(cli_parse(call, options, error));
    bm_output output;
    BM_TRY(bm_output_open(&output, path, error));
    bm_automaton *automaton = NULL;
    bm_status status = load(call, &automaton, error);
    if (status == BM_OK)
        status = bm_automaton_commit(automaton, path, &output, error);
    bm_output_discard(&output);
    bm_automaton_free(automaton);
    return status;
}

const cli_command cmd_wheeler_convert = {
    .name = "wheeler convert",
    .position = 103,
    .summary = "Write an automaton, or a de Bruijn graph, as a DOT or HDF5 automaton",
    .operands = "IN",
    .least_operands = 1,
    .most_operands = 1,
    .details = "A de Bruijn graph's nodes become states, all accepting, and its root the start.",
    .example = "bossmerge wheeler convert -o a.h5 a.dot",
    .run = run,
};
