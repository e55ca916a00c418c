#include "cli/cli.h"

#include "bossmerge.h"

static bm_status run(cli_call *call, bm_error *error)
{
    const char *output = NULL;
    int method = BM_METHOD_REFINE;
    const cli_option options[] = {
        {"output", 'o', "OUT", "the merged automaton: HDF5 if it ends in .h5, else DOT", true,
         .text = &output},
        {"method", 0, "refine|2sat", "how to find the order (default: refine)", .choice = &method},
        {0},
    };
    BM_TRY(cli_parse(call, options, error));
    const bm_automaton_merge_options chosen = {.method = (bm_automaton_method)method};
    return bm_automaton_merge_files((const char *const *)call->arguments, call->count, output,
                                    &chosen, &call->context, error);
}

const cli_command cmd_wheeler_merge = {
    .name = "wheeler merge",
    .position = 100,
    .summary = "Merge Wheeler automata into one for the union of their languages",
    .operands = "A B...",
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .details =
        "refine joins the states that no order tells apart, and takes any size. 2sat keeps\n"
        "every state, and takes up to 10^9 pairs of states. More than two inputs are merged\n"
        "in turn. Exit status 3 means that no Wheeler order keeps the orders of both inputs;\n"
        "another Wheeler automaton for the union language may still exist.",
    .example = "bossmerge wheeler merge -o ab.dot a.dot b.dot",
    .run = run,
};
