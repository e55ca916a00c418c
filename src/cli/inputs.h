/* The input files of a command that takes either operands or --list. */
#ifndef BM_CLI_INPUTS_H
#define BM_CLI_INPUTS_H

#include "cli/cli.h"

typedef struct {
    bm_input *items;
    size_t count;          /* at least 1 */
    const char *list_path; /* that they came from, or NULL */
} cli_inputs;

/* `list_path` is NULL without --list. Collective: all ranks fail if one does. */
BM_MUST_USE bm_status cli_gather_inputs(const cli_call *call, const char *list_path,
                                        cli_inputs *inputs, bm_error *error);

/* Does nothing after a failure to gather. */
void cli_inputs_release(cli_inputs *inputs);

#endif
