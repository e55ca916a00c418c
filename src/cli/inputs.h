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

/*
 * Collective. `-o *.fa` makes the first file the output. So this fails if `path`, the value of
 * `option`, holds sequences and is not an input.
 */
BM_MUST_USE bm_status cli_spare_sequences(const cli_call *call, const cli_inputs *inputs,
                                          const char *option, const char *path, bm_error *error);

/* Whether `path` is one of the inputs, or their list. */
bool cli_is_input(const cli_inputs *inputs, const char *path);

/* Does nothing after a failure to gather. */
void cli_inputs_release(cli_inputs *inputs);

#endif
