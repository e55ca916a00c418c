#include "base/system.h"

#include "kernels/bits.h"

#include <limits.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

double bm_now(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double bm_lap(double *mark)
{
    const double before = *mark;
    *mark = bm_now();
    return *mark - before;
}

unsigned bm_allowed_cpus(void)
{
    return (unsigned)omp_get_num_procs();
}

static FILE *open_in(const char *folder, const char *name)
{
    char path[2 * PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    return fopen(path, "re");
}

/* The number after `key` on the first line of a file that starts with it, else `missing`. */
static uint64_t read_number(const char *folder, const char *name, const char *key, uint64_t missing)
{
    FILE *file = open_in(folder, name);
    if (!file)
        return missing;
    uint64_t number = missing;
    for (char line[256]; fgets(line, sizeof line, file);) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        char *end = NULL;
        const uint64_t value = strtoull(line + strlen(key), &end, 10);
        if (end != line + strlen(key))
            number = strstr(end, "kB") ? value * 1024 : value;
        break;
    }
    (void)fclose(file);
    return number;
}

uint64_t bm_peak_rss(void)
{
    /* getrusage alone would also count what the parent held before exec. */
    struct rusage usage = {0};
    (void)getrusage(RUSAGE_SELF, &usage);
    return read_number("/proc/self", "status", "VmHWM:", (uint64_t)usage.ru_maxrss * 1024);
}

typedef struct {
    const char *controller; /* as /proc/self/cgroup spells it */
    const char *mount, *limit;
    const char *throttle;          /* a lower limit, past which a process all but stops */
    const char *anonymous, *tmpfs; /* in memory.stat; the page cache does not count as used */
} cgroup_version;

static const cgroup_version cgroup_versions[] = {
    {"::", "sys/fs/cgroup", "memory.max", "memory.high", "anon ", "shmem "},
    {":memory:", "sys/fs/cgroup/memory", "memory.limit_in_bytes", NULL, "total_rss ",
     "total_shmem "},
};

/* The tightest of a group and its ancestors: Slurm sets the limit on the job, above the task. */
static uint64_t cgroup_room(const char *root, const cgroup_version *version, char *group)
{
    uint64_t room = UINT64_MAX;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char folder[PATH_MAX + 64];
        (void)snprintf(folder, sizeof folder, "%s/%s%s", root, version->mount, group);
        uint64_t limit = read_number(folder, version->limit, "", UINT64_MAX);
        if (version->throttle)
            limit = bm_min(limit, read_number(folder, version->throttle, "", UINT64_MAX));
        if (limit < UINT64_C(1) << 62) {
            const uint64_t used = read_number(folder, "memory.stat", version->anonymous, 0) +
                                  read_number(folder, "memory.stat", version->tmpfs, 0);
            room = bm_min(room, limit - bm_min(used, limit));
        }
    }
    return room;
}

uint64_t bm_available_memory_under(const char *root)
{
    uint64_t room = read_number(root, "proc/meminfo", "MemAvailable:", UINT64_MAX);
    FILE *groups = open_in(root, "proc/self/cgroup");
    if (!groups)
        return room;
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups);) {
        for (size_t v = 0; v < sizeof cgroup_versions / sizeof *cgroup_versions; v++) {
            const cgroup_version *version = &cgroup_versions[v];
            char *found = strstr(line, version->controller);
            if (found)
                room =
                    bm_min(room, cgroup_room(root, version, found + strlen(version->controller)));
        }
    }
    (void)fclose(groups);
    return room;
}

/* What an rlimit leaves, given the line of /proc/self/status that counts against it. */
static uint64_t rlimit_room(struct rlimit limit, const char *usage)
{
    if (limit.rlim_cur == RLIM_INFINITY)
        return UINT64_MAX;
    return limit.rlim_cur - bm_min(read_number("/proc/self", "status", usage, 0), limit.rlim_cur);
}

uint64_t bm_available_memory(void)
{
    struct rlimit space = {RLIM_INFINITY};
    struct rlimit data = {RLIM_INFINITY};
    (void)getrlimit(RLIMIT_AS, &space);
    (void)getrlimit(RLIMIT_DATA, &data);
    return bm_min(bm_available_memory_under(""),
                  bm_min(rlimit_room(space, "VmSize:"), rlimit_room(data, "VmData:")));
}
