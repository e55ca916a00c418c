#include "cli/inputs.h"

#include "base/memory.h"
#include "bossmerge.h"
#include "merge/team.h"

static bm_status gather(const cli_call *call, const char *list_path, cli_inputs *inputs,
                        bm_error *error)
{
    const char *command = call->command->name;
    if (list_path && call->count)
        return bm_fail(error, BM_ERROR_USAGE, "%s takes files or --list, not both", command);
    if (list_path)
        return bm_list_read(list_path, &inputs->items, &inputs->count, error);
    if (!call->count)
        return bm_fail(error, BM_ERROR_USAGE,
                       "%s needs input files or --list; see bossmerge %s --help", command, command);
    inputs->items = BM_NEW(bm_input, call->count);
    if (!inputs->items)
        return bm_fail_memory(error);
    for (; inputs->count < call->count; inputs->count++)
        inputs->items[inputs->count].path = call->arguments[inputs->count];
    return BM_OK;
}

bm_status cli_gather_inputs(const cli_call *call, const char *list_path, cli_inputs *inputs,
                            bm_error *error)
{
    *inputs = (cli_inputs){.list_path = list_path};
    const bm_status status =
        bm_team_agree(bm_team_of(&call->context), gather(call, list_path, inputs, error), error);
    if (status != BM_OK)
        cli_inputs_release(inputs);
    return status;
}

void cli_inputs_release(cli_inputs *inputs)
{
    if (inputs->list_path)
        bm_list_free(inputs->items);
    else
        bm_free(inputs->items);
    *inputs = (cli_inputs){0};
}
