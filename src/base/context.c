#include "base/context.h"

#include <omp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

unsigned bm_threads(const bm_context *context)
{
    const unsigned asked = context ? context->threads : 0;
    return (unsigned)bm_min(asked ? asked : (unsigned)omp_get_max_threads(), BM_MAX_THREADS);
}

bm_status bm_parallel(unsigned threads, uint64_t count, bm_task *run, void *state, bm_error *error)
{
    if (threads < 2 || count < 2) {
        for (uint64_t task = 0; task < count; task++)
            BM_TRY(run(state, task, 0, error));
        return BM_OK;
    }
    _Atomic uint64_t next = 0;
    uint64_t failed_task = count;
    bm_status status = BM_OK;
#pragma omp parallel num_threads(threads)
    {
        bm_error own;
        for (uint64_t task; (task = atomic_fetch_add(&next, 1)) < count;) {
            const bm_status result = run(state, task, (unsigned)omp_get_thread_num(), &own);
            if (result == BM_OK)
                continue;
            atomic_store(&next, count);
#pragma omp critical(bm_parallel)
            if (task < failed_task) {
                failed_task = task;
                status = bm_fail(error, result, "%s", own.message);
            }
        }
    }
    return status;
}

static void notify(const bm_context *context, const bm_event *event)
{
    if (context && context->notify) {
#pragma omp critical(bm_notify)
        context->notify(event, context->user);
    }
}

BM_PRINTF(3, 0)
static void tell(const bm_context *context, bm_event_kind kind, const char *format,
                 va_list arguments)
{
    bm_error line;
    char text[sizeof line.message];
    (void)vsnprintf(text, sizeof text, format, arguments);
    bm_error_set(&line, BM_OK, 0, "%s", text); /* keeps it to one line */
    notify(context, &(bm_event){.kind = kind, .text = line.message});
}

void bm_progress(const bm_context *context, const char *work, uint64_t done, uint64_t total)
{
    notify(context, &(bm_event){BM_EVENT_PROGRESS, work, done, total});
}

void bm_note(const bm_context *context, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(context, BM_EVENT_NOTE, format, arguments);
    va_end(arguments);
}

void bm_warn(const bm_context *context, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(context, BM_EVENT_WARNING, format, arguments);
    va_end(arguments);
}
