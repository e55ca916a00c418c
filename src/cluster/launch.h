/* Starting MPI in a program, and only under a launcher: it costs a good part of a second. */
#ifndef BM_CLUSTER_LAUNCH_H
#define BM_CLUSTER_LAUNCH_H

#include "base/error.h"

/* The ranks that mpirun or srun started; 0 without a launcher, or with BOSSMERGE_ALONE=1. */
unsigned bm_launched_ranks(void);

/* The team of all launched ranks, or NULL if this process is alone. */
BM_MUST_USE bm_status bm_launch_join(bm_team **team, bm_error *error);

void bm_launch_leave(bm_team *team);

#endif
