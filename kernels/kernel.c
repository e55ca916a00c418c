#include "kernels/avx512.h"
#include "kernels/variants.h"

typedef struct {
    const bm_kernel *kernel;
    bool runs, fast;
} candidate;

/* From slowest to fastest; past the last, the kernel is NULL. */
static candidate candidate_at(unsigned index)
{
    const candidate all[] = {
        {&bm_kernel_paper, true, false},
        {&bm_kernel_portable, true, true},
#ifdef __x86_64__
        /* Before Zen 3, AMD runs pdep and pext in microcode. */
        {&bm_kernel_bmi2, __builtin_cpu_supports("bmi2"),
         !__builtin_cpu_is("amdfam15h") && !__builtin_cpu_is("amdfam17h")},
        {&bm_kernel_avx512, bm_has_avx512(), true},
#endif
    };
    for (unsigned i = 0; i < sizeof all / sizeof *all; i++)
        if (all[i].runs && index-- == 0)
            return all[i];
    return (candidate){0};
}

const bm_kernel *bm_kernel_at(unsigned index)
{
    return candidate_at(index).kernel;
}

const bm_kernel *bm_kernel_find(const char *name)
{
    const bool fastest = !name || strcmp(name, "auto") == 0;
    const bm_kernel *found = NULL;
    candidate next = candidate_at(0);
    for (unsigned index = 1; next.kernel; next = candidate_at(index++))
        if (fastest ? next.fast : strcmp(name, next.kernel->name) == 0)
            found = next.kernel;
    if (found && found->prepare)
        found->prepare();
    return found;
}
