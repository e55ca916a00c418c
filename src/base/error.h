/* Filling in a bm_error, and passing a failure up. */
#ifndef BM_BASE_ERROR_H
#define BM_BASE_ERROR_H

#include "bossmerge.h"

#include <errno.h>

#define BM_PRINTF(text, first) __attribute__((format(printf, text, first)))

/* Returns from the calling function if `call` fails. */
#define BM_TRY(call)                                                                               \
    do {                                                                                           \
        const bm_status tried_ = (call);                                                           \
        if (tried_ != BM_OK)                                                                       \
            return tried_;                                                                         \
    } while (0)

/* `cause` is an errno value to append, or 0. Control characters become '?', to keep one line. */
void bm_error_set(bm_error *error, bm_status status, int cause, const char *format, ...)
    BM_PRINTF(4, 5);

/* These are macros so that the compiler and the analyser see which status comes back. */
#define bm_fail(error, status, ...)                                                                \
    (bm_error_set(error, status, 0, __VA_ARGS__), (bm_status)(status))
#define bm_fail_errno(error, ...)                                                                  \
    (bm_error_set(error, BM_ERROR_IO, errno, __VA_ARGS__), (bm_status)BM_ERROR_IO)
#define bm_fail_memory(error) bm_fail(error, BM_ERROR_MEMORY, "out of memory")

/* Puts "prefix: " before the message of a failure that did not know its file. */
void bm_error_prefix(bm_error *error, const char *prefix);

#endif
