#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *bm_version(void)
{
    return BM_VERSION;
}

void bm_error_set(bm_error *error, bm_status status, int cause, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    if (cause) {
        const size_t used = strlen(error->message);
        (void)snprintf(error->message + used, sizeof error->message - used, ": %s",
                       strerror(cause));
    }
    for (char *c = error->message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
    error->status = status;
}

void bm_error_prefix(bm_error *error, const char *prefix)
{
    if (!error)
        return;
    const bm_error inner = *error;
    bm_error_set(error, inner.status, 0, "%s: %s", prefix, inner.message);
}
