#include "cli/inputs.h"

#include "base/file.h"
#include "base/memory.h"
#include "bossmerge.h"
#include "merge/team.h"

#include <string.h>
#include <sys/stat.h>

static bool is_regular_file(const char *path)
{
    struct stat file;
    return strcmp(path, "-") != 0 && stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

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

bool cli_is_input(const cli_inputs *inputs, const char *path)
{
    bool is_input = inputs->list_path && bm_same_file(path, inputs->list_path);
    for (size_t i = 0; i < inputs->count && !is_input; i++)
        is_input = bm_same_file(path, inputs->items[i].path);
    return is_input;
}

static bm_status spare_sequences(const cli_inputs *inputs, const char *option, const char *path,
                                 bm_error *error)
{
    bm_sequences *reader = NULL;
    bm_sequence first = {0};
    bm_status status = bm_sequences_open(path, &reader, error);
    if (status == BM_OK)
        status = bm_sequences_next(reader, 1, &first, error);
    const bool holds_sequences = status == BM_OK && first.length > 0;
    bm_sequences_free(reader);
    if (holds_sequences && !cli_is_input(inputs, path))
        return bm_fail(
            error, BM_ERROR_USAGE,
            "%s holds sequences, which %s would replace; give another name, or delete it", path,
            option);
    return status == BM_ERROR_MEMORY ? status : BM_OK;
}

bm_status cli_spare_sequences(const cli_call *call, const cli_inputs *inputs, const char *option,
                              const char *path, bm_error *error)
{
    const bool looks = cli_is_speaker(call) && is_regular_file(path);
    return bm_team_agree(bm_team_of(&call->context),
                         looks ? spare_sequences(inputs, option, path, error) : BM_OK, error);
}

void cli_inputs_release(cli_inputs *inputs)
{
    if (inputs->list_path)
        bm_list_free(inputs->items);
    else
        bm_free(inputs->items);
    *inputs = (cli_inputs){0};
}
