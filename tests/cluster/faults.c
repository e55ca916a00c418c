/*
 * Preloaded into the program, to make it fail at a known point. With FAULT="RANK N kill" that rank
 * is killed in place of its N-th rename, which would finish a checkpoint or the output; with
 * "RANK N fail" the rename fails. FAULT_DELAY_MS slows each rename of the other ranks.
 */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static unsigned long number_in(const char *variable)
{
    const char *value = getenv(variable);
    return value ? strtoul(value, NULL, 10) : 0;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
__attribute__((visibility("default"))) int rename(const char *from, const char *to)
{
    static unsigned long renames;
    char *fault = getenv("FAULT");
    if (fault && strstr(from, ".partial")) {
        if (strtoul(fault, &fault, 10) != number_in("OMPI_COMM_WORLD_RANK")) {
            (void)usleep((useconds_t)(1000 * number_in("FAULT_DELAY_MS")));
        } else if (++renames == strtoul(fault, &fault, 10)) {
            if (strstr(fault, "kill"))
                (void)raise(SIGKILL);
            errno = EDQUOT;
            return -1;
        }
    }
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
