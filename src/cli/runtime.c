/* Defaults for the OpenMP runtime, which reads them before main starts. */
#include <stdlib.h>

/*
 * libgomp spins for milliseconds at a barrier. On a busy machine that takes the core from the very
 * thread it waits for, and a merge runs ten times slower. Some microseconds cover the gaps between
 * passes.
 */
__attribute__((constructor(101))) static void limit_spinning(void)
{
    if (!getenv("OMP_WAIT_POLICY"))
        (void)setenv("GOMP_SPINCOUNT", "4000", 0);
}
