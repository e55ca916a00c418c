#include "base/error.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *bm_version(void)
{
    return BM_VERSION;
}

/* A message that is too long loses its middle, since the cause is at its end. */
static void fit(bm_error *error, const char *text)
{
    const size_t length = strlen(text);
    const size_t half = sizeof error->message / 2 - 2;
    if (length < sizeof error->message)
        memcpy(error->message, text, length + 1);
    else
        (void)snprintf(error->message, sizeof error->message, "%.*s...%.*s", (int)half, text,
                       (int)half, text + length - half);
}

void bm_error_set(bm_error *error, bm_status status, int cause, const char *format, ...)
{
    if (!error)
        return;
    char text[3 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (cause)
        (void)snprintf(text + strlen(text), sizeof text - strlen(text), ": %s", strerror(cause));
    fit(error, text);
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
