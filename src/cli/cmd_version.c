#include "cli/cli.h"

static bm_status run(cli_call *call, bm_error *error)
{
    BM_TRY(cli_parse(call, NULL, error));
    printf("bossmerge %s\n", bm_version());
    return BM_OK;
}

const cli_command cmd_version = {
    .name = "version",
    .position = 200,
    .summary = "Print the version",
    .example = "bossmerge version",
    .run = run,
};
