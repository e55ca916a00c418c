#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE   ((size_t)2 << 20)
#define HEADER_SIZE ((size_t)64)

#ifdef BM_SANITIZE
#define MAP_FROM SIZE_MAX /* the sanitisers watch the heap only */
#else
#define MAP_FROM ((size_t)1 << 20)
#endif

/* Precedes each allocation. */
typedef struct {
    void *start;
    size_t mapped; /* 0 if it is from the heap */
} header;

static char *map_on_huge_pages(size_t size, header *origin)
{
    origin->mapped = size + 2 * HUGE_PAGE;
    origin->start =
        mmap(NULL, origin->mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (origin->start == MAP_FAILED)
        return NULL;
    /* The header lies before the huge pages, which the threads that use them are first to touch. */
    char *aligned = (char *)origin->start + HUGE_PAGE - (uintptr_t)origin->start % HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    /* A last huge page is worth its waste only if half of it is used. */
    (void)madvise(aligned, (size + HUGE_PAGE / 2) & ~(HUGE_PAGE - 1), MADV_HUGEPAGE);
#endif
    return aligned - HEADER_SIZE;
}

void *bm_alloc(uint64_t count, size_t item_size)
{
    size_t size = 0;
    if (__builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 2)
        return NULL;
    size += HEADER_SIZE + BM_SLACK_BYTES;
    header origin = {0};
    char *memory = NULL;
    if (size >= MAP_FROM)
        memory = map_on_huge_pages(size, &origin);
    else
        origin.start = memory = calloc(1, size);
    if (!memory)
        return NULL;
    memcpy(memory, &origin, sizeof origin);
    return memory + HEADER_SIZE;
}

void bm_free(void *memory)
{
    if (!memory)
        return;
    header origin;
    memcpy(&origin, (char *)memory - HEADER_SIZE, sizeof origin);
    if (origin.mapped)
        (void)munmap(origin.start, origin.mapped);
    else
        free(origin.start);
}

bm_status bm_grow(void *array, uint64_t *capacity, uint64_t needed, size_t item_size,
                  bm_error *error)
{
    if (needed <= *capacity)
        return BM_OK;
    const uint64_t doubled = *capacity < 8 ? 16 : 2 * *capacity;
    const uint64_t wanted = needed > doubled ? needed : doubled;
    void *grown = bm_alloc(wanted, item_size);
    if (!grown)
        return bm_fail_memory(error);
    void *old = NULL;
    memcpy(&old, array, sizeof old);
    if (old)
        memcpy(grown, old, *capacity * item_size);
    bm_free(old);
    memcpy(array, &grown, sizeof grown);
    *capacity = wanted;
    return BM_OK;
}

char *bm_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = length < 0 ? NULL : BM_NEW(char, (size_t)length + 1);
    if (text) {
        va_start(arguments, format);
        (void)vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}
