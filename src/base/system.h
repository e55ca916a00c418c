/* What the operating system says about time, memory and processors. */
#ifndef BM_BASE_SYSTEM_H
#define BM_BASE_SYSTEM_H

#include <stdint.h>

/* Seconds on a clock that only goes forward. */
double bm_now(void);

/* The seconds since *mark, which moves to now. */
double bm_lap(double *mark);

uint64_t bm_peak_rss(void);

/* Bytes that this process can still take: the least left by the machine, cgroups and rlimits. */
uint64_t bm_available_memory(void);

/* The same for the machine and cgroups alone, with /proc and /sys looked up under `root`. */
uint64_t bm_available_memory_under(const char *root);

/* The CPUs that this process may run on. */
unsigned bm_allowed_cpus(void);

#endif
