#include "cluster/launch.h"

#include <stdlib.h>
#include <string.h>

unsigned bm_launched_ranks(void)
{
    const char *alone = getenv("BOSSMERGE_ALONE");
    if (alone && *alone && strcmp(alone, "0") != 0)
        return 0;
    /* SLURM_NTASKS would not do: a batch script has it too, with no step running. */
    static const char *const variables[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE",
                                            "SLURM_STEP_NUM_TASKS"};
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        const char *value = getenv(variables[i]);
        const unsigned ranks = value ? (unsigned)strtoul(value, NULL, 10) : 0;
        if (ranks)
            return ranks;
    }
    return 0;
}
