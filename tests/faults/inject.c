#include "faults/inject.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

fault *injected;

static bool fails(call_kind kind)
{
    if (!injected || !(injected->kinds & kind) || ++injected->calls != injected->chosen)
        return false;
    if (injected->signal)
        (void)raise(injected->signal);
    errno = injected->cause;
    return true;
}

#define WRAP(kind, type, name, failure, parameters, arguments)                                     \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return fails(kind) ? (failure) : __real_##name arguments;                                  \
    }

WRAP(ALLOCATIONS, void *, calloc, NULL, (size_t count, size_t size), (count, size))
WRAP(READS, ssize_t, pread, -1, (int fd, void *data, size_t size, off_t at), (fd, data, size, at))
WRAP(WRITES, ssize_t, pwrite, -1, (int fd, const void *data, size_t size, off_t at),
     (fd, data, size, at))
WRAP(WRITES, int, ftruncate, -1, (int fd, off_t size), (fd, size))
WRAP(WRITES, int, posix_fallocate, errno, (int fd, off_t at, off_t size), (fd, at, size))

int __real_open(const char *path, int flags, ...);
int __real_close(int fd);
int __real_rename(const char *from, const char *to);

static struct stat synced;

/* Only noted, as thousands of real ones would take minutes. */
int __wrap_fsync(int fd)
{
    return fails(WRITES) ? -1 : fstat(fd, &synced);
}

/* A checkpoint needs no sync. Any other file must have had one. */
int __wrap_rename(const char *from, const char *to)
{
    struct stat found;
    if (!strstr(to, "bossmerge-") && (stat(from, &found) != 0 || found.st_ino != synced.st_ino))
        abort();
    return fails(WRITES) ? -1 : __real_rename(from, to);
}

int __wrap_open(const char *path, int flags, ...)
{
    const bool creates = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE;
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = creates ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return fails(creates ? WRITES : READS) ? -1 : __real_open(path, flags, mode);
}

/* Even a close that fails releases the descriptor. */
int __wrap_close(int fd)
{
    const bool written = (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY;
    const int result = __real_close(fd);
    return written && fails(WRITES) ? -1 : result;
}
